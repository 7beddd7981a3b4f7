//! Which states of a graph are recursive, and which reach no cycle.

use fixedbitset::FixedBitSet;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::graph::{Graph, StateId};
use crate::index::{Arena, Id};

/// What a state reaches in one step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Edges {
    Children,
    /// Also the two sides of the conclusion of each of its conditionals.
    ChildrenAndConclusions,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Visit {
    Unseen,
    Open,
    WellFounded,
    ReachesCycle,
}

/// Buffers of a depth-first search, which are kept between runs.
#[derive(Clone, Debug, Default)]
pub(crate) struct WellFounded {
    visits: Arena<StateId, Visit>,
    pending: Vec<StateId>,
    order: Vec<StateId>,
}

impl WellFounded {
    /// The states that reach no cycle, each after all that it reaches.
    pub(crate) fn states(&mut self, graph: &Graph, edges: Edges) -> &[StateId] {
        let Self { visits, pending, order } = self;
        visits.reset(graph.states.len(), Visit::Unseen);
        order.clear();
        // Most edges lead to later states, so the last are looked at first.
        pending.extend(graph.states.ids());
        while let Some(&state) = pending.last() {
            let height = pending.len();
            if let Visit::Unseen | Visit::Open = visits[state] {
                visits[state] = Visit::Open;
                let mut visit = Visit::WellFounded;
                let mut reach = |next: StateId| match visits[next] {
                    Visit::Unseen => pending.push(next),
                    Visit::Open | Visit::ReachesCycle => visit = Visit::ReachesCycle,
                    Visit::WellFounded => {}
                };
                graph.children(state).for_each(&mut reach);
                if edges == Edges::ChildrenAndConclusions {
                    graph.conditionals_of(state).iter().flat_map(|it| [it.lower, it.upper]).for_each(reach);
                }
                if pending.len() > height {
                    continue;
                }
                visits[state] = visit;
                if visit == Visit::WellFounded {
                    order.push(state);
                }
            }
            pending.pop();
        }
        order
    }
}

impl Graph {
    /// The states that contain themselves, through arguments and fields.
    pub(crate) fn recursive_states(&self) -> FixedBitSet {
        let mut recursive = FixedBitSet::with_capacity(self.states.len());
        if WellFounded::default().states(self, Edges::Children).len() == self.states.len() {
            return recursive;
        }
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
