//! A graph as a list of facts, each with the condition under which it holds.
//!
//! A fact speaks of one label at a time. A part of it is *tied* if it is taken at that label: a source of class
//! [`Across::SameLabel`], an atom of that class, or a sink of sort row. A tie that has only one part says nothing, and
//! [`Fact::normalized`] removes it.

use super::atoms::{Condition, Tests};
use crate::index::{Arena, id};
use crate::scheme::Polarity;
use crate::scheme::graph::{Across, Graph, LabelId, StateId};
use crate::signature::{Signature, SymbolId};

id!(pub(super) FactId);
id!(pub(super) DescentId);

/// The lower side of a fact.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Source {
    /// The bound of this positive state.
    Term(StateId),
    /// This negative state.
    Input(StateId),
}

/// The upper side of a fact.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Sink {
    /// This positive state, or this negative one if it is an inner variable that stays.
    Output(StateId),
    /// The bound of this negative state.
    Demand(StateId),
    /// The greatest symbol that fails this guard, with neutral arguments. The guard would lead to that clash.
    Fails(SymbolId, DescentId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Fact {
    pub(super) condition: Condition,
    pub(super) sink: Sink,
    pub(super) source: Source,
    pub(super) across: Across,
}

/// Whether a fact is part of the scheme.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    Stated,
    /// It is part of the scheme under a condition that was too long to keep, so it has none.
    Approximate,
    Absent,
}

/// Two bounds that were compared, and how that came about.
#[derive(Clone, Copy, Debug)]
pub(super) struct Descent {
    pub(super) lower: StateId,
    pub(super) upper: StateId,
    pub(super) place: Option<Within>,
}

/// A place inside two bounds that were compared.
#[derive(Clone, Copy, Debug)]
pub(super) struct Within {
    pub(super) parent: DescentId,
    /// A slot of the lower bound.
    pub(super) slot: u32,
    /// The field, if the slot takes a row and this is not its tail.
    pub(super) label: Option<LabelId>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Facts {
    pub(super) all: Arena<FactId, Fact>,
    pub(super) status: Arena<FactId, Status>,
    pub(super) tests: Tests,
    pub(super) descents: Arena<DescentId, Descent>,
}

impl Facts {
    pub(super) fn clear(&mut self) {
        self.all.clear();
        self.status.clear();
        self.tests.clear();
        self.descents.clear();
    }

    pub(super) fn push(&mut self, fact: Fact, status: Status) -> FactId {
        self.status.push(status);
        self.all.push(fact)
    }

    /// The facts that are part of the scheme.
    pub(super) fn present(&self) -> impl Iterator<Item = (FactId, &Fact)> {
        self.all.iter().filter(|&(id, _)| self.status[id] != Status::Absent)
    }
}

/// Whether the bound of `state` differs from label to label.
#[inline]
pub(super) fn bound_varies(graph: &Graph, state: StateId) -> bool {
    graph.has_sort_row(state)
        && graph.children(state).any(|child| graph.has_sort_row(child) && graph.row(child).is_none())
}

/// The arguments of the bound of `state`.
#[inline]
pub(super) fn arguments(graph: &Graph, state: StateId) -> &[StateId] {
    graph.bounds_of(state).first().map_or(&[], |bound| bound.arguments.of(&graph.arguments))
}

impl Source {
    /// Its class at its own label.
    #[inline]
    pub(super) fn across(self, graph: &Graph) -> Across {
        let varies = match self {
            Self::Term(state) => bound_varies(graph, state),
            Self::Input(state) => graph.has_sort_row(state),
        };
        if varies { Across::SameLabel } else { Across::AllLabels }
    }
}

impl Sink {
    /// The inner variable that it is, if it is one.
    #[inline]
    pub(super) fn inner(self, graph: &Graph) -> Option<StateId> {
        match self {
            Self::Output(state) if graph.states[state].polarity == Polarity::Negative => Some(state),
            _ => None,
        }
    }

    /// Whether it differs from label to label.
    #[inline]
    pub(super) fn varies(self, graph: &Graph) -> bool {
        match self {
            Self::Output(state) => graph.has_sort_row(state),
            Self::Demand(state) => bound_varies(graph, state),
            Self::Fails(..) => false,
        }
    }

    /// Its symbol and its arguments, if it is a term. Neutral arguments may be left out.
    #[inline]
    pub(super) fn term<'g>(self, signature: &Signature, graph: &'g Graph) -> Option<(SymbolId, &'g [StateId])> {
        match self {
            Self::Output(_) => None,
            Self::Demand(state) => Some((graph.symbol(signature, state), arguments(graph, state))),
            Self::Fails(guard, _) => Some((signature.greatest_failing(guard), &[])),
        }
    }
}

impl Fact {
    /// How many of its source and its atoms are tied.
    #[inline]
    pub(super) fn tied_premises(&self) -> usize {
        usize::from(self.across == Across::SameLabel) + self.condition.at_label()
    }

    /// The same fact without a tie that has only one part. A term stays at its label.
    #[inline]
    pub(super) fn normalized(self, graph: &Graph) -> Self {
        if self.tied_premises() != 1 || self.sink.varies(graph) {
            return self;
        }
        let across = if let Source::Term(_) = self.source { self.across } else { Across::AllLabels };
        Self { across, condition: self.condition.through(Across::AllLabels), ..self }
    }

    /// Whether a graph can say it. With no condition, it must be a flow or a bound of a state of the right sort, or
    /// lead from a plain input to a plain inner variable.
    pub(super) fn is_expressible(&self, graph: &Graph) -> bool {
        !self.condition.is_empty()
            || match (self.source, self.sink) {
                (Source::Input(input), Sink::Output(state)) if !graph.has_sort_row(input) => {
                    self.sink.inner(graph).is_none() || !graph.has_sort_row(state)
                }
                (_, Sink::Output(_)) => self.sink.inner(graph).is_none(),
                (_, sink) => self.across == Across::SameLabel || !sink.varies(graph),
            }
    }
}
