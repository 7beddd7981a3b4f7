//! Replacing the deepest parts of a large scheme by the unknown type. See `spec/cutoff.md`.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;

use super::{Simplifier, Sites};
use crate::index::{Arena, Id};
use crate::limits::{Limit, Meter};
use crate::scheme::Polarity;
use crate::scheme::graph::{Across, Conditional, EnclosingId, Graph, Root, StateId};
use crate::signature::{KindId, Signature, Sort};

/// The parts at this depth or less always stay.
const LEAST_DEPTH: usize = 1;

impl Simplifier {
    /// Cuts a collected graph at the greatest depth that leaves it a minimal form of at most this `weight`.
    pub(crate) fn cut_off(
        &mut self,
        signature: &Signature,
        graph: &mut Graph,
        weight: usize,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        if graph.weight() <= weight {
            return Ok(());
        }
        self.canonize(signature, graph, meter)?;
        let mut minimal = graph.without_sites();
        self.minimize(&mut minimal, Sites::Merge, meter)?;
        if minimal.weight() > weight {
            meter.spend(graph.weight())?;
            let depth = Depths::new(signature, &minimal).greatest_within(&minimal, weight);
            Depths::new(signature, graph).cut(graph, depth);
            self.rebuilder.sweep(graph);
        }
        Ok(())
    }
}

/// The depth of each state that the roots reach.
struct Depths {
    of: Arena<StateId, Option<usize>>,
    /// The types that have other types inside them. Only these are cut.
    is_compound: FixedBitSet,
}

impl Depths {
    fn new(signature: &Signature, graph: &Graph) -> Self {
        let mut is_compound = FixedBitSet::with_capacity(graph.states.len());
        is_compound.extend(graph.states.ids().filter(|&it| compound(signature, graph, it)).map(Id::index));
        let mut of: Arena<StateId, Option<usize>> = graph.states.ids().map(|_| None).collect();
        let mut pending: VecDeque<(StateId, usize)> = graph.roots.iter().map(|root| (root.state, 0)).collect();
        while let Some((state, depth)) = pending.pop_front() {
            if of[state].is_some() {
                continue;
            }
            of[state] = Some(depth);
            let polarity = |state: StateId| graph.states[state].polarity;
            let is_function = graph.children(state).any(|child| polarity(child) != polarity(state));
            for child in graph.children(state) {
                let is_result = is_function && polarity(child) == polarity(state);
                match is_compound.contains(child.index()) && !is_result {
                    true => pending.push_back((child, depth + 1)),
                    false => pending.push_front((child, depth)),
                }
            }
            pending.extend(
                graph.conditionals_of(state).iter().flat_map(|it| [(it.lower, depth + 1), (it.upper, depth + 1)]),
            );
        }
        Self { of, is_compound }
    }

    fn greatest_within(&self, graph: &Graph, weight: usize) -> usize {
        let mut at_depth = vec![0; graph.states.len() + 2];
        for (state, depth) in self.of.iter().filter_map(|(state, depth)| Some((state, (*depth)?))) {
            at_depth[depth] += 1 + graph.children(state).count() + graph.flows_of(state).len() / 2;
            at_depth[depth + 1] += graph.conditionals_of(state).len();
        }
        let mut total = 0;
        let fitting = at_depth.iter().take_while(|&&added| {
            total += added;
            total <= weight
        });
        fitting.count().saturating_sub(1).max(LEAST_DEPTH)
    }

    /// Drops the bounds and conditionals below `depth`. What they supplied comes from the unknown type.
    fn cut(&self, graph: &mut Graph, depth: usize) {
        let is_deep = |state: StateId| self.of[state].is_none_or(|own| own > depth);
        let is_cut = |state: &StateId| is_deep(*state) && self.is_compound.contains(state.index());
        let cut: Vec<StateId> = self.of.ids().filter(is_cut).collect();
        let stays = |it: &Conditional| self.of[it.subject].is_some_and(|own| own < depth);
        let dropped = graph.conditionals.iter().filter(|it| !stays(it)).flat_map(|it| [it.lower, it.upper]);
        let lost = reached(graph, cut.iter().flat_map(|&state| graph.children(state)).chain(dropped).collect());

        let is_positive = |state: &StateId| graph.states[*state].polarity == Polarity::Positive;
        let lost_flows = graph.flows.iter().filter(|flow| lost.contains(flow.own.index())).map(|flow| flow.other);
        let unsupplied: Vec<StateId> = lost_flows.chain(cut.iter().copied()).filter(is_positive).collect();
        cut.iter().for_each(|&state| graph.set_bounds(state, []));
        graph.conditionals.retain(stays);
        for state in unsupplied {
            let unknown = unknown_root(graph, graph.states[state].kind);
            graph.add_flow(unknown, state, Across::AllLabels);
        }
        graph.finish();
    }
}

/// The states in `pending` and under them.
fn reached(graph: &Graph, mut pending: Vec<StateId>) -> FixedBitSet {
    let mut reached = FixedBitSet::with_capacity(graph.states.len());
    while let Some(state) = pending.pop() {
        if !reached.put(state.index()) {
            pending.extend(graph.children(state));
            pending.extend(graph.conditionals_of(state).iter().flat_map(|it| [it.lower, it.upper]));
        }
    }
    reached
}

/// Whether `state` is an ordinary type with another inside it. What a tag holds is part of its union.
fn compound(signature: &Signature, graph: &Graph, state: StateId) -> bool {
    let is_ordinary = |state: StateId| graph.states[state].kind == KindId::FIRST && graph.row(state).is_none();
    let is_held = |symbol| signature.tags().is_some_and(|tags| tags.of_constructor(symbol).is_some());
    let has_argument = |state: StateId| graph.bound(state).is_some_and(|bound| !bound.arguments.is_empty());
    let has_type = |child: StateId| graph.row(child).is_none() || graph.children(child).any(has_argument);
    is_ordinary(state)
        && !graph.bound(state).is_some_and(|it| is_held(it.symbol))
        && graph.children(state).any(has_type)
}

/// The root from which the unknown type of `kind` flows. The roots of unknown types stay last, and in order.
fn unknown_root(graph: &mut Graph, kind: KindId) -> StateId {
    let enclosing = Some(EnclosingId::unknown(kind));
    let key = |root: &Root| (root.enclosing, graph.states[root.state].polarity);
    let wanted = (enclosing, Polarity::Negative);
    let at = graph.roots.iter().position(|root| root.is_unknown() && key(root) >= wanted).unwrap_or(graph.roots.len());
    if graph.roots.get(at).is_none_or(|root| key(root) != wanted) {
        let state = graph.add_state(Polarity::Negative, kind, Sort::Plain);
        graph.roots.insert(at, Root { state, enclosing });
    }
    graph.roots[at].state
}
