//! The components of a graph: the states of sort row that are connected label by label.

use petgraph::unionfind::UnionFind;

use crate::index::Id;
use crate::scheme::graph::{Across, Graph, StateId};

pub(super) struct Components(UnionFind<u32>);

impl Components {
    /// A state of shape `Row` is in the component of its tail, if that has sort row.
    pub(super) fn of(graph: &Graph) -> Self {
        let mut components = Self(UnionFind::new(graph.states.len()));
        let mut link = |left: StateId, right: StateId| {
            if graph.has_sort_row(left) && graph.has_sort_row(right) {
                components.unite(left, right);
            }
        };
        for state in graph.states.ids().filter(|&state| graph.has_sort_row(state)) {
            graph.children(state).filter(|&child| graph.row(child).is_none()).for_each(|child| link(state, child));
        }
        graph.flows.iter().filter(|flow| flow.across == Across::SameLabel).for_each(|flow| link(flow.own, flow.other));
        for conditional in &graph.conditionals {
            link(conditional.lower, conditional.upper);
            if conditional.across == Across::SameLabel {
                link(conditional.subject, conditional.lower);
                link(conditional.subject, conditional.upper);
            }
        }
        components
    }

    /// The state that stands for the component of `state`.
    pub(super) fn leader(&mut self, state: StateId) -> StateId {
        StateId::new(self.0.find_mut(state.index() as u32) as usize)
    }

    pub(super) fn unite(&mut self, left: StateId, right: StateId) {
        self.0.union(left.index() as u32, right.index() as u32);
    }
}
