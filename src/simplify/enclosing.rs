//! What a scheme needs to keep of the enclosing variables that its scope has used. See `spec/scopes.md`.

use fixedbitset::FixedBitSet;

use super::rebuild::Rebuilder;
use crate::index::Id;
use crate::scheme::Polarity;
use crate::scheme::graph::{Graph, Root, StateId};

fn own_roots(graph: &Graph) -> impl Iterator<Item = StateId> {
    graph.roots.iter().filter(|root| root.enclosing.is_none()).map(|root| root.state)
}

/// Whether the graph does more with an enclosing variable than pass its values on to the scheme's own roots.
pub(crate) fn is_constrained(graph: &Graph) -> bool {
    graph.roots.iter().filter(|root| root.enclosing.is_some()).any(|&Root { state, .. }| {
        graph.states[state].polarity == Polarity::Positive
            || graph.has_sort_row(state)
            || !graph.bounds_of(state).is_empty()
            || !graph.conditionals_of(state).is_empty()
    })
}

/// Whether nothing that a use passes in can come out anywhere, so that all instances would be alike. A use
/// gets its values from the scheme's type, and from the lower side of any conclusion.
pub(crate) fn takes_no_input(graph: &Graph) -> bool {
    let is_input = |state| graph.states[state].polarity == Polarity::Negative && graph.is_linked(state);
    let sources = || own_roots(graph).chain(graph.conditionals.iter().map(|conditional| conditional.lower));
    if sources().all(|source| graph.children(source).next().is_none()) {
        return !sources().any(is_input);
    }
    let mut seen = FixedBitSet::with_capacity(graph.states.len());
    let mut pending = sources().collect::<Vec<_>>();
    while let Some(state) = pending.pop() {
        if is_input(state) {
            return false;
        }
        pending.extend(graph.children(state).filter(|child| !seen.put(child.index())));
    }
    true
}

/// The roots of enclosing variables that no flow or conditional connects to the scheme's own roots.
pub(crate) fn unconnected_roots(graph: &Graph) -> Vec<Root> {
    let enclosing = graph.roots.iter().copied().filter(|root| root.enclosing.is_some());
    if enclosing.clone().all(|root| graph.flow_between(root.state, graph.roots[0].state).is_some()) {
        return Vec::new();
    }
    let below =
        |state| graph.children(state).chain(graph.conditionals_of(state).iter().flat_map(|it| [it.lower, it.upper]));
    let mut parents: Vec<_> =
        graph.states.ids().flat_map(|parent| below(parent).map(move |child| (child, parent))).collect();
    parents.sort_unstable();
    // A state is kept if a kept one contains it. It is involved if it contains a state with a flow to a kept one.
    let [mut kept, mut involved] = [(); 2].map(|()| FixedBitSet::with_capacity(graph.states.len()));
    let mut to_keep = own_roots(graph).collect::<Vec<_>>();
    let mut to_involve = Vec::<StateId>::new();
    while !to_keep.is_empty() || !to_involve.is_empty() {
        if let Some(state) = to_keep.pop().filter(|state| !kept.put(state.index())) {
            to_keep.extend(below(state));
            to_involve.extend(graph.flows_of(state).iter().map(|flow| flow.other));
        }
        if let Some(state) = to_involve.pop().filter(|state| !involved.put(state.index())) {
            to_keep.push(state);
            let own = &parents[parents.partition_point(|it| it.0 < state)..];
            to_involve.extend(own.iter().take_while(|it| it.0 == state).map(|it| it.1));
        }
    }
    enclosing.filter(|root| !involved.contains(root.state.index())).collect()
}

/// Drops `roots`, which are in the order of the graph's, and what only they reach.
pub(crate) fn drop_roots(graph: &mut Graph, roots: &[Root], rebuilder: &mut Rebuilder) {
    let mut roots = roots.iter().peekable();
    graph.roots.retain(|root| roots.next_if_eq(&root).is_none());
    rebuilder.sweep(graph);
}
