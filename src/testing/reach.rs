//! What the cases of a run reached. A law that never meets the hard case shows nothing.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;

use super::ReferenceSolver;
use crate::model::reference::closure::{Fact, Type, TypeData};

/// Something that a case may reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Event {
    /// The constraints have a solution, or the program is accepted.
    Satisfiable,
    /// A variable occurs in one of its own bounds, or a ground type is infinite.
    Recursive,
    /// A row variable has other bounds at a named label than at the rest.
    ExpandsRow,
    /// A conditional fires during closure.
    FiresConditional,
    /// The simplified scheme has a conditional.
    KeepsConditional,
    /// Closure relates a row variable to a plain variable at every label.
    MixesSorts,
    /// Mutants of members fell on both sides of the boundary of the denotation.
    CrossesBoundary,
    /// Two different ground types are ordered.
    Ordered,
    /// A call clashed, and so was undone.
    Clashes,
    /// An accepted program ran to a value.
    Evaluates,
    /// A rejected program would have gone wrong at run time.
    GoesWrong,
    /// A `let` of an accepted program was inlined.
    Inlines,
    /// An annotation was accepted under an enclosing variable, and held once that variable was known.
    Annotates,
    /// An annotation was refused because a variable of it would escape.
    Escapes,
    /// Subsumption answered `Yes`.
    Subsumes,
    /// Subsumption answered `No`.
    DoesNotSubsume,
    /// Subsumption answered `Unknown`, or reached a limit.
    Undecided,
    /// The plain notation wrote an operator.
    HasOperator,
    /// Widening changed the scheme.
    Widens,
}

/// How many cases of a run reached each [`Event`]. It displays as a line of shares.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Reach {
    cases: usize,
    counts: BTreeMap<Event, usize>,
}

impl Reach {
    /// How many cases ran.
    pub fn cases(&self) -> usize {
        self.cases
    }

    /// How many of them reached `event`.
    pub fn count(&self, event: Event) -> usize {
        self.counts.get(&event).copied().unwrap_or(0)
    }

    /// The share of the cases that reached `event`, from 0 to 1.
    pub fn share(&self, event: Event) -> f64 {
        self.count(event) as f64 / self.cases.max(1) as f64
    }

    pub(super) fn add_case(&mut self, mut events: Vec<Event>) {
        events.sort_unstable();
        events.dedup();
        self.cases += 1;
        events.into_iter().for_each(|event| *self.counts.entry(event).or_default() += 1);
    }
}

impl fmt::Display for Reach {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} cases", self.cases)?;
        self.counts.keys().try_for_each(|&event| write!(formatter, ", {event:?} {:.2}%", 100.0 * self.share(event)))
    }
}

/// What the closure of a satisfiable scheme went through.
pub(super) fn events_of(reference: &ReferenceSolver) -> Vec<Event> {
    let closure = &reference.closure;
    let (rows, plain): (Vec<_>, Vec<_>) = reference.variables.values().iter().partition(|copies| copies.len() > 1);
    let heads = |variable: Type| {
        let of = |fact: &Fact| match *fact {
            Fact::Below(lower, upper) => (closure.head(lower), closure.head(upper)),
            Fact::When { guard, .. } => (Some(guard), Some(guard)),
        };
        closure.facts_on(variable).iter().map(of).collect::<BTreeSet<_>>()
    };
    let expands = rows.iter().any(|copies| {
        let rest = heads(copies[copies.len() - 1]);
        copies.iter().any(|&copy| !heads(copy).is_subset(&rest))
    });
    let mixes = rows.iter().flat_map(|copies| closure.facts_on(copies[copies.len() - 1])).any(|fact| {
        matches!(fact, Fact::Below(lower, upper) if plain.iter().any(|it| it.contains(lower) || it.contains(upper)))
    });
    let reached = [
        (Event::Satisfiable, true),
        (Event::Recursive, is_recursive(reference)),
        (Event::ExpandsRow, expands),
        (Event::FiresConditional, closure.has_fired),
        (Event::MixesSorts, mixes),
    ];
    reached.into_iter().filter(|&(_, holds)| holds && reference.is_satisfiable()).map(|(event, _)| event).collect()
}

/// Whether there is a cycle that leads from terms to their arguments, and from variables to their constructed bounds.
fn is_recursive(reference: &ReferenceSolver) -> bool {
    let closure = &reference.closure;
    let mut graph = DiGraphMap::<Type, ()>::new();
    for (own, form) in closure.forms.iter() {
        if let TypeData::Term(_, arguments) = form {
            graph.extend(arguments.iter().flatten().map(|&argument| (own, argument)));
        }
        for &fact in closure.facts_on(own) {
            let Fact::Below(lower, upper) = fact else { continue };
            graph.extend([lower, upper].into_iter().filter(|&it| closure.head(it).is_some()).map(|it| (own, it)));
        }
    }
    tarjan_scc(&graph).iter().any(|component| component.len() > 1)
}
