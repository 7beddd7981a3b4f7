//! Minimization (Defs. 24 to 27): states of a canonical graph that play the same part are merged.
//!
//! Two states stay apart unless they have the same polarity, kind, sort, flows, symbol and labels, equivalent
//! children, and equivalent conditionals. A conditional is an element of the partition too, so that the two sides of
//! its conclusion are compared as a pair.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use super::Sites;
use super::partition::{Partition, Role};
use super::rebuild::Rebuilder;
use crate::index::{Arena, Id};
use crate::scheme::graph::{Graph, StateId};

/// Buffers that are kept between runs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Minimizer {
    partition: Partition,
    leaders: Vec<Option<StateId>>,
    leader_of: Arena<StateId, StateId>,
}

impl Minimizer {
    /// Merges what can be merged, and says whether there was any.
    pub(crate) fn run(&mut self, graph: &mut Graph, sites: Sites, rebuilder: &mut Rebuilder) -> bool {
        let states = graph.states.len();
        self.refine(graph, sites);
        if self.partition.is_discrete() {
            return false;
        }
        self.leaders.clear();
        self.leaders.resize(states + graph.conditionals.len(), None);
        self.leader_of.clear();
        let mut merged = false;
        for state in graph.states.ids() {
            let leader = *self.leaders[self.partition.block(state.index())].get_or_insert(state);
            self.leader_of.push(leader);
            merged |= leader != state;
            // A site that is right for only one of the states would mislead.
            if let crate::scheme::graph::StateShape::Bounds(bounds) = graph.states[leader].shape
                && graph.bound(state).map(|it| it.site) != graph.bound(leader).map(|it| it.site)
            {
                graph.bounds[bounds.range()].iter_mut().for_each(|bound| bound.site = None);
            }
        }
        if merged {
            rebuilder.run(graph, |state| self.leader_of[state]);
        }
        merged
    }

    fn refine(&mut self, graph: &Graph, sites: Sites) {
        let states = graph.states.len();
        let outline = |state: StateId| {
            let data = &graph.states[state];
            let bound = graph.bound(state);
            let site = bound.and_then(|bound| bound.site).filter(|_| sites == Sites::KeepApart);
            (bound.map(|bound| bound.symbol), data.polarity, data.kind, data.sort, graph.row(state).is_some(), site)
        };
        let flows = |state| graph.flows_of(state).iter().map(|flow| (flow.other, flow.across));
        let labels = |state| graph.row(state).map_or(&[][..], |(fields, _)| fields).iter().map(|&(label, _)| label);
        let guard = |element: usize| {
            element.checked_sub(states).map(|at| graph.conditionals[at]).map(|it| (it.guard, it.across))
        };
        let hash = |element: usize| {
            let mut hasher = FxHasher::default();
            if element < states {
                let state = StateId::new(element);
                outline(state).hash(&mut hasher);
                flows(state).for_each(|flow| flow.hash(&mut hasher));
                labels(state).for_each(|label| label.hash(&mut hasher));
            }
            guard(element).hash(&mut hasher);
            hasher.finish()
        };
        self.partition.reset(states + graph.conditionals.len(), hash, |left, right| {
            if left >= states || right >= states {
                return guard(left) == guard(right);
            }
            let (left, right) = (StateId::new(left), StateId::new(right));
            outline(left) == outline(right) && flows(left).eq(flows(right)) && labels(left).eq(labels(right))
        });
        if self.partition.is_discrete() {
            return;
        }
        for state in graph.states.ids() {
            for (position, child) in (0..).zip(graph.children(state)) {
                self.partition.add_edge(state.index(), Role::Child(position), child.index());
            }
        }
        for (element, conditional) in (states..).zip(&graph.conditionals) {
            self.partition.add_edge(conditional.subject.index(), Role::Member, element);
            self.partition.add_edge(element, Role::Child(0), conditional.lower.index());
            self.partition.add_edge(element, Role::Child(1), conditional.upper.index());
        }
        self.partition.refine();
    }
}
