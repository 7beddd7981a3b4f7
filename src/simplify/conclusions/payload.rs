//! Which inputs exist only when a guard holds, like the payload of a field that the guard tests for.
//!
//! If the symbols that fail the guard have none of the parameters of the subject's bound, then whatever is reachable
//! only through that bound is unconstrained when the guard fails.

use petgraph::graph::{DiGraph, NodeIndex};

use super::dominators;
use crate::index::Id;
use crate::scheme::graph::{Across, Conditional, Graph, StateId};
use crate::signature::{Signature, SymbolId};

/// How far above an input its guard is looked for.
const FARTHEST: usize = 256;

/// The greatest symbol that is below `bound` and fails `guard`. It exists because the guard is prime.
pub(super) fn greatest_failing(signature: &Signature, guard: SymbolId, bound: SymbolId) -> SymbolId {
    signature.glb(signature.greatest_failing(guard), bound)
}

/// The dominators of a graph in which each state is two nodes: itself, and below it its bound.
pub(super) struct Payloads<'a> {
    signature: &'a Signature,
    graph: &'a Graph,
    dominators: Option<Vec<Option<NodeIndex>>>,
}

fn itself(state: StateId) -> NodeIndex {
    NodeIndex::new(1 + 2 * state.index())
}

fn bound_of(state: StateId) -> NodeIndex {
    NodeIndex::new(2 + 2 * state.index())
}

impl<'a> Payloads<'a> {
    pub(super) fn new(signature: &'a Signature, graph: &'a Graph) -> Self {
        Self { signature, graph, dominators: None }
    }

    /// Whether the arguments of the subject's bound are unconstrained when the guard fails.
    pub(super) fn vanish(&self, conditional: &Conditional) -> bool {
        self.graph.bound(conditional.subject).is_some_and(|bound| {
            let failing = greatest_failing(self.signature, conditional.guard, bound.symbol);
            let slots = self.signature.slots(bound.symbol);
            !slots.is_empty() && slots.iter().all(|slot| self.signature.position(failing, slot).is_none())
        })
    }

    /// Whether `input` is reachable only through the bound of the subject, at the label that the guard tests.
    pub(super) fn is_inside(&mut self, input: StateId, conditional: &Conditional) -> bool {
        let graph = self.graph;
        let by_label = conditional.across == Across::SameLabel;
        // Of a row, only direct children are taken, through states that mix no labels.
        let keeps_label = |state: StateId| graph.is_row(state) && graph.conditionals_of(state).is_empty();
        let dominators =
            self.dominators.get_or_insert_with(|| dominators::immediate(&references(graph), NodeIndex::new(0)));
        let above = std::iter::successors(Some(itself(input)), |node| dominators[node.index()]).take(FARTHEST);
        let state_of = |node: NodeIndex| node.index().checked_sub(1).map(|at| StateId::new(at / 2));
        let mut above = above.skip_while(|&it| {
            it != bound_of(conditional.subject) && state_of(it).is_some_and(|it| !by_label || keeps_label(it))
        });
        above.next() == Some(bound_of(conditional.subject))
    }
}

fn references(graph: &Graph) -> DiGraph<(), ()> {
    let mut references = DiGraph::with_capacity(1 + 2 * graph.states.len(), graph.weight());
    (0..=2 * graph.states.len()).for_each(|_| _ = references.add_node(()));
    references.extend_with_edges(graph.roots.iter().map(|root| (NodeIndex::new(0), itself(root.state))));
    for state in graph.states.ids() {
        references.add_edge(itself(state), bound_of(state), ());
        references.extend_with_edges(graph.children(state).map(|child| (bound_of(state), itself(child))));
        let sides = graph.conditionals_of(state).iter().flat_map(|it| [it.lower, it.upper]);
        references.extend_with_edges(sides.map(|side| (itself(state), itself(side))));
    }
    references
}
