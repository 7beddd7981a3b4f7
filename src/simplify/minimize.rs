//! Minimization (Defs. 24 to 27): states of a canonical graph that play the same part are merged.
//!
//! Two states stay apart unless they have the same polarity, kind, sort, flows, symbol and labels, equivalent
//! children, and equivalent conditionals. As in Dovier, Piazza and Policriti, "An Efficient Algorithm for Computing
//! Bisimulation Equivalence", the states that reach no cycle are classed from the leaves up, and partition refinement
//! classes the rest.

use std::hash::{BuildHasher, Hash, Hasher};

use indexmap::map::RawEntryApiV1;
use indexmap::map::raw_entry_v1::RawEntryMut;
use rustc_hash::{FxBuildHasher, FxHasher};

use super::Sites;
use super::partition::{Partition, Role};
use super::rebuild::Rebuilder;
use crate::index::{Arena, Id, Run, Table, shorten};
use crate::scheme::cycles::{Edges, WellFounded};
use crate::scheme::graph::{Across, Graph, StateId, StateShape};
use crate::signature::SymbolId;

/// A conditional without its subject, and with the representatives of its sides.
type Conclusion = (SymbolId, Across, StateId, StateId);

/// Buffers that are kept between runs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Minimizer {
    well_founded: WellFounded,
    /// One state of the class of each. `None` until the class is known.
    representative: Arena<StateId, Option<StateId>>,
    /// The representatives of the well-founded classes, with their sorted conclusions. The table hashes what they say.
    classes: Table<(StateId, Run<Conclusion>), ()>,
    conclusions: Vec<Conclusion>,
    partition: Partition,
    /// The first state of the class of each representative.
    leaders: Arena<StateId, Option<StateId>>,
    leader_of: Arena<StateId, StateId>,
}

/// What tells states apart without a look at their children and conditionals.
#[derive(Clone, Copy)]
struct Outlines<'a> {
    graph: &'a Graph,
    sites: Sites,
}

impl Outlines<'_> {
    #[inline]
    fn head(self, state: StateId) -> impl Eq + Hash {
        let data = &self.graph.states[state];
        let bound = self.graph.bound(state);
        let site = bound.and_then(|bound| bound.site).filter(|_| self.sites == Sites::KeepApart);
        (bound.map(|bound| bound.symbol), data.polarity, data.kind, data.sort, self.graph.row(state).is_some(), site)
    }

    #[inline]
    fn flows(self, state: StateId) -> impl Iterator<Item = impl Eq + Hash> {
        self.graph.flows_of(state).iter().map(|flow| (flow.other, flow.across))
    }

    #[inline]
    fn labels(self, state: StateId) -> impl Iterator<Item = impl Eq + Hash> {
        self.graph.row(state).map_or(&[][..], |(fields, _)| fields).iter().map(|&(label, _)| label)
    }

    #[inline]
    fn hasher(self, state: StateId) -> FxHasher {
        let mut hasher = FxHasher::default();
        self.head(state).hash(&mut hasher);
        self.flows(state).for_each(|flow| flow.hash(&mut hasher));
        self.labels(state).for_each(|label| label.hash(&mut hasher));
        hasher
    }

    fn are_equal(self, left: StateId, right: StateId) -> bool {
        self.head(left) == self.head(right)
            && self.flows(left).eq(self.flows(right))
            && self.labels(left).eq(self.labels(right))
    }
}

impl Minimizer {
    /// Merges what can be merged, and says whether there was any.
    pub(crate) fn run(&mut self, graph: &mut Graph, sites: Sites, rebuilder: &mut Rebuilder) -> bool {
        let outlines = Outlines { graph, sites };
        if self.class_well_founded(outlines) < graph.states.len() {
            self.class_the_rest(outlines);
        } else if self.classes.len() == graph.states.len() {
            return false;
        }
        self.leaders.reset(graph.states.len(), None);
        self.leader_of.clear();
        let mut merged = false;
        for state in graph.states.ids() {
            let leader = *self.leaders[self.representative[state].unwrap_or(state)].get_or_insert(state);
            self.leader_of.push(leader);
            merged |= leader != state;
            // A site that is right for only one of the states would mislead.
            if leader != state
                && let StateShape::Bounds(bounds) = graph.states[leader].shape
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

    /// Classes the states that reach no cycle, and counts them.
    fn class_well_founded(&mut self, outlines: Outlines<'_>) -> usize {
        let Self { well_founded, representative, classes, conclusions, .. } = self;
        let graph = outlines.graph;
        representative.reset(graph.states.len(), None);
        shorten(classes, 0);
        conclusions.clear();
        let states = well_founded.states(graph, Edges::ChildrenAndConclusions);
        let mut own = Vec::new();
        for &state in states {
            let class = |state: StateId| representative[state].unwrap_or(state);
            let mut hasher = outlines.hasher(state);
            graph.children(state).for_each(|child| class(child).hash(&mut hasher));
            own.clear();
            if !graph.conditionals_of(state).is_empty() {
                let conditionals = graph.conditionals_of(state).iter();
                own.extend(conditionals.map(|it| (it.guard, it.across, class(it.lower), class(it.upper))));
                own.sort_unstable();
                own.dedup();
                own.hash(&mut hasher);
            }
            let hash = hasher.finish();
            let is_alike = |&(other, its): &(StateId, Run<Conclusion>)| {
                outlines.are_equal(state, other)
                    && graph.children(state).map(class).eq(graph.children(other).map(class))
                    && its.of(conclusions) == own
            };
            representative[state] = Some(match classes.raw_entry_mut_v1().from_hash(hash, is_alike) {
                RawEntryMut::Occupied(known) => known.key().0,
                RawEntryMut::Vacant(new) => {
                    new.insert_hashed_nocheck(hash, (state, Run::append(conclusions, own.iter().copied())), ());
                    state
                }
            });
        }
        states.len()
    }

    /// A conditional is an element of the partition too, so that the two sides of its conclusion are compared as a pair.
    fn class_the_rest(&mut self, outlines: Outlines<'_>) {
        let Self { representative, partition, leaders, .. } = self;
        let graph = outlines.graph;
        let states = graph.states.len();
        let guard = |element: usize| {
            element.checked_sub(states).map(|at| graph.conditionals[at]).map(|it| (it.guard, it.across))
        };
        let hash = |element: usize| match representative.values().get(element) {
            Some(Some(known)) => FxBuildHasher.hash_one(known),
            Some(None) => outlines.hasher(StateId::new(element)).finish(),
            None => FxBuildHasher.hash_one(guard(element)),
        };
        partition.reset(states + graph.conditionals.len(), hash, |left, right| {
            if left >= states || right >= states {
                return guard(left) == guard(right);
            }
            let (left, right) = (StateId::new(left), StateId::new(right));
            representative[left] == representative[right]
                && (representative[left].is_some() || outlines.are_equal(left, right))
        });
        let is_open = |state: StateId| representative[state].is_none();
        for state in graph.states.ids().filter(|&state| is_open(state)) {
            for (position, child) in (0..).zip(graph.children(state)) {
                partition.add_edge(state.index(), Role::Child(position), child.index());
            }
        }
        for (element, conditional) in (states..).zip(&graph.conditionals).filter(|(_, it)| is_open(it.subject)) {
            partition.add_edge(conditional.subject.index(), Role::Member, element);
            partition.add_edge(element, Role::Child(0), conditional.lower.index());
            partition.add_edge(element, Role::Child(1), conditional.upper.index());
        }
        partition.refine();
        leaders.reset(states + graph.conditionals.len(), None);
        for state in graph.states.ids() {
            let block = &mut leaders.values_mut()[partition.block(state.index())];
            representative[state] = Some(*block.get_or_insert(state));
        }
    }
}
