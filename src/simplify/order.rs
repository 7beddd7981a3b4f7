//! Numbering the states of a graph by its shape alone, so that the text does not depend on the order of constraints.
//!
//! A walk from the roots does that, except among conditionals with the same subject and guard. Those are put in the
//! order of a hash of what their sides reach. Sides with equal hashes are nearly always symmetric.

use super::rebuild::Rebuilder;
use crate::index::{Arena, Id};
use crate::scheme::graph::{Graph, StateId};

/// How far the hash looks from a state.
const ROUNDS: usize = 8;

/// The same on every platform, unlike the hashers of the tables.
fn mix(left: u64, right: u64) -> u64 {
    (left.rotate_left(23) ^ right).wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(31)
}

pub(crate) fn renumber(graph: &mut Graph, rebuilder: &mut Rebuilder) {
    if graph.conditionals.is_sorted_by(|left, right| (left.subject, left.guard) != (right.subject, right.guard)) {
        return rebuilder.sweep(graph);
    }
    let hashes = hashes(graph);
    graph.conditionals.sort_by_key(|it| (it.subject, it.guard, it.across, hashes[it.lower], hashes[it.upper]));
    rebuilder.sweep(graph);
}

fn hashes(graph: &Graph) -> Arena<StateId, u64> {
    let outline = |state: StateId| {
        let (data, symbol) = (graph.states[state], graph.bound(state).map_or(0, |bound| 1 + bound.symbol.index()));
        [data.polarity as usize, data.sort as usize, data.kind.index(), symbol]
            .into_iter()
            .fold(0, |hash, it| mix(hash, it as u64))
    };
    let mut hashes: Arena<StateId, u64> = graph.states.ids().map(outline).collect();
    // What a path of children reaches from a root is told apart by the first such path.
    let mut reached = crate::index::Table::<StateId, ()>::default();
    reached.extend(graph.roots.iter().map(|root| (root.state, ())));
    let mut next = 0;
    while let Some((&state, ())) = reached.get_index(next) {
        next += 1;
        hashes[state] = mix(hashes[state], next as u64);
        reached.extend(graph.children(state).map(|child| (child, ())));
    }
    for _ in 0..ROUNDS {
        // Sums do not depend on the order of their terms.
        let mut around: Arena<StateId, u64> = graph.states.ids().map(|_| 0).collect();
        let mut add = |state: StateId, hash: u64| around[state] = around[state].wrapping_add(hash);
        for state in graph.states.ids() {
            for (position, child) in (1..).zip(graph.children(state)) {
                add(state, mix(mix(position, hashes[child]), 1));
                add(child, mix(mix(position, hashes[state]), 2));
            }
        }
        graph.flows.iter().for_each(|flow| add(flow.own, mix(mix(flow.across as u64, hashes[flow.other]), 3)));
        for it in &graph.conditionals {
            let sides = [it.subject, it.lower, it.upper];
            let whole = sides
                .iter()
                .fold(mix(it.guard.index() as u64, it.across as u64), |hash, &side| mix(hash, hashes[side]));
            (4..).zip(sides).for_each(|(role, side)| add(side, mix(whole, role)));
        }
        hashes = hashes.iter().map(|(state, &hash)| mix(hash, around[state])).collect();
    }
    hashes
}
