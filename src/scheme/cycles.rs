//! Which states of a graph are recursive.

use fixedbitset::FixedBitSet;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::graph::{Graph, StateId};
use crate::index::Id;

impl Graph {
    /// The states that contain themselves, through arguments and fields.
    pub(crate) fn recursive_states(&self) -> FixedBitSet {
        let mut recursive = FixedBitSet::with_capacity(self.states.len());
        let mut containment = DiGraph::<(), ()>::with_capacity(self.states.len(), self.arguments.len());
        for _ in self.states.ids() {
            containment.add_node(());
        }
        for state in self.states.ids() {
            for child in self.children(state) {
                containment.add_edge(NodeIndex::new(state.index()), NodeIndex::new(child.index()), ());
            }
        }
        for component in kosaraju_scc(&containment) {
            let first = StateId::new(component[0].index());
            if component.len() > 1 || self.children(first).any(|child| child == first) {
                recursive.extend(component.iter().map(|node| node.index()));
            }
        }
        recursive
    }
}
