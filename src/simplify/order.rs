//! Numbering the states of a graph by its shape alone, so that nothing depends on the order of constraints.
//!
//! A walk from the roots does that, except among conditionals with the same subject and guard. Those are put in the
//! order of a hash of what their sides reach, which is refined until it tells them apart. Where it cannot, they are
//! taken to be symmetric: one is put first, and refinement goes on from that choice.

use super::rebuild::Rebuilder;
use crate::index::{Arena, Id, Table};
use crate::limits::{Limit, Meter};
use crate::scheme::graph::{Conditional, Graph, StateId};

/// The most rounds of refinement, so that the cost is linear. Conditionals that are still alike keep their order.
const MOST_ROUNDS: usize = 32;

type Hashes = Arena<StateId, u64>;

/// The same on every platform, unlike the hashers of the tables.
fn mix(left: u64, right: u64) -> u64 {
    (left.rotate_left(23) ^ right).wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(31)
}

/// Also drops the states that no root reaches. On an error the graph has only its conditionals in another order.
pub(crate) fn renumber(graph: &mut Graph, rebuilder: &mut Rebuilder, meter: &mut Meter) -> Result<(), Limit> {
    if !graph.conditionals.is_sorted_by(|left, right| (left.subject, left.guard) != (right.subject, right.guard)) {
        sort_conditionals(graph, meter)?;
    }
    rebuilder.sweep(graph);
    Ok(())
}

fn sort_conditionals(graph: &mut Graph, meter: &mut Meter) -> Result<(), Limit> {
    let mut hashes = outlines(graph);
    let mut classes = 0;
    for _ in 0..MOST_ROUNDS {
        meter.spend(graph.weight() / 4)?;
        hashes = refined(graph, &hashes);
        let key = |it: &Conditional| (it.subject, it.guard, it.across, hashes[it.lower], hashes[it.upper]);
        graph.conditionals.sort_by_key(key);
        let alike = graph.conditionals.windows(2).filter(|pair| key(&pair[0]) == key(&pair[1])).map(|pair| pair[0]);
        let Some(first) = alike.min_by_key(|it| [it.subject, it.lower, it.upper].map(|side| hashes[side])) else {
            break;
        };
        let mut distinct = hashes.values().to_vec();
        distinct.sort_unstable();
        distinct.dedup();
        if std::mem::replace(&mut classes, distinct.len()) == distinct.len() {
            for side in [first.lower, first.upper] {
                hashes[side] = mix(hashes[side], 0);
            }
        }
    }
    Ok(())
}

/// A hash of each state alone. What a path of children reaches from a root is told apart by the first such path.
fn outlines(graph: &Graph) -> Hashes {
    let labels_of = |state| graph.row(state).into_iter().flat_map(|(fields, _)| fields).map(|field| field.0);
    // The numbers of the labels have gaps where simplification has dropped one, so only their ranks may count.
    let mut ranked: Vec<_> = graph.states.ids().flat_map(labels_of).collect();
    ranked.sort_unstable();
    ranked.dedup();
    let outline = |state: StateId| {
        let data = graph.states[state];
        let symbol = graph.bound(state).map_or(0, |bound| 1 + bound.symbol.index());
        let labels = labels_of(state).map(|label| ranked.partition_point(|&it| it < label));
        let parts = [data.polarity as usize, data.sort as usize, data.kind.index(), symbol].into_iter().chain(labels);
        parts.fold(0, |hash, part| mix(hash, part as u64))
    };
    let mut hashes: Hashes = graph.states.ids().map(outline).collect();
    let mut reached = Table::<StateId, ()>::default();
    reached.extend(graph.roots.iter().map(|root| (root.state, ())));
    let mut next = 0;
    while let Some((&state, ())) = reached.get_index(next) {
        next += 1;
        hashes[state] = mix(hashes[state], next as u64);
        reached.extend(graph.children(state).map(|child| (child, ())));
    }
    hashes
}

/// The hash of each state with those of its neighbours.
fn refined(graph: &Graph, hashes: &Hashes) -> Hashes {
    // Sums do not depend on the order of their terms.
    let mut around: Hashes = graph.states.ids().map(|_| 0).collect();
    let mut add = |state: StateId, hash: u64| around[state] = around[state].wrapping_add(hash);
    for state in graph.states.ids() {
        for (position, child) in (1..).zip(graph.children(state)) {
            add(state, mix(mix(position, hashes[child]), 1));
            add(child, mix(mix(position, hashes[state]), 2));
        }
    }
    for flow in &graph.flows {
        add(flow.own, mix(mix(flow.across as u64, hashes[flow.other]), 3));
    }
    for it in &graph.conditionals {
        let sides = [it.subject, it.lower, it.upper];
        let whole =
            sides.iter().fold(mix(it.guard.index() as u64, it.across as u64), |hash, &side| mix(hash, hashes[side]));
        for (role, side) in (4..).zip(sides) {
            add(side, mix(whole, role));
        }
    }
    hashes.iter().map(|(state, &hash)| mix(hash, around[state])).collect()
}
