//! States that are *hidden* under a condition: no caller can reach them while it holds.
//!
//! The meet of the demands on an input may lack a parameter that one of them has, as the meet of a record and a variant
//! does, and so may the join of the terms at an output. The argument is then compared with nothing.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::atoms::Assumptions;
use super::context::Contexts;
use super::facts::{Fact, FactId, Facts, Sink, Source, Status, arguments};
use super::lookup::Lookup;
use crate::index::{Arena, Id};
use crate::scheme::graph::{Across, Graph, StateId, combined};
use crate::signature::{Signature, SymbolId};

/// One way in which a state is reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Way {
    /// It is a root or an inner variable, or a term at an inner variable has it.
    Always,
    /// It is a field or the tail of this row.
    Row(StateId),
    /// It is the argument at this position of the term that the fact puts on this state.
    Argument(FactId, StateId, usize),
}

/// Buffers that are kept between runs.
#[derive(Clone, Debug, Default)]
pub(super) struct Ways {
    /// For each state, the meet or the join of the symbols of all its facts.
    merged: Arena<StateId, Option<SymbolId>>,
    /// The states under an argument that some condition may hide.
    doubtful: FixedBitSet,
    /// Sorted. It is empty if no state is doubtful.
    ways: Vec<(StateId, Way)>,
}

/// The state that `fact` puts a term on, and the symbol and the arguments of that term.
fn bounded<'g>(signature: &Signature, graph: &'g Graph, fact: &Fact) -> Option<(StateId, SymbolId, &'g [StateId])> {
    match (fact.source, fact.sink) {
        (Source::Term(term), Sink::Output(output)) if fact.sink.inner(graph).is_none() => {
            Some((output, graph.symbol(signature, term), arguments(graph, term)))
        }
        (Source::Input(input), sink) => sink.term(signature, graph).map(|(symbol, own)| (input, symbol, own)),
        (Source::Term(_), _) => None,
    }
}

impl Ways {
    pub(super) fn compute(&mut self, signature: &Signature, graph: &Graph, facts: &Facts, lookup: &Lookup) {
        let terms = || facts.present().filter_map(|(id, fact)| Some((id, bounded(signature, graph, fact)?)));
        self.ways.clear();
        self.merged.reset(graph.states.len(), None);
        for (_, (state, symbol, _)) in terms() {
            let with = |known| combined(signature, graph.states[state].polarity, known, symbol);
            self.merged[state] = Some(self.merged[state].map_or(symbol, with));
        }
        let mut pending = Vec::new();
        for (_, (state, symbol, own)) in terms() {
            let Some(merged) = self.merged[state].filter(|&it| it != symbol) else { continue };
            let lost = signature.slots(symbol).iter().zip(own).filter(|it| signature.position(merged, it.0).is_none());
            pending.extend(lost.map(|it| *it.1));
        }
        if pending.is_empty() {
            return;
        }
        self.doubtful.clear();
        self.doubtful.grow(graph.states.len());
        while let Some(state) = pending.pop() {
            if self.doubtful.put(state.index()) {
                continue;
            }
            pending.extend(graph.row(state).into_iter().flat_map(|_| graph.children(state)));
            let own = lookup.at(state, graph.states[state].polarity);
            pending.extend(own.filter_map(|id| bounded(signature, graph, &facts.all[id])).flat_map(|it| it.2));
        }
        self.ways.extend(graph.roots.iter().map(|root| (root.state, Way::Always)));
        for (id, (state, _, own)) in terms() {
            self.ways.extend(own.iter().enumerate().map(|(at, &argument)| (argument, Way::Argument(id, state, at))));
        }
        for (_, fact) in facts.present() {
            if let Some(inner) = fact.sink.inner(graph) {
                let own = if let Source::Term(term) = fact.source { arguments(graph, term) } else { &[] };
                self.ways.extend(own.iter().chain([&inner]).map(|&state| (state, Way::Always)));
            }
        }
        for row in graph.states.ids().filter(|&state| graph.row(state).is_some()) {
            self.ways.extend(graph.children(row).map(|child| (child, Way::Row(row))));
        }
        self.ways.sort_unstable();
    }

    fn to(&self, state: StateId) -> impl Iterator<Item = Way> {
        let own = &self.ways[self.ways.partition_point(|it| it.0 < state)..];
        own.iter().take_while(move |it| it.0 == state).map(|it| it.1)
    }
}

/// The search for a hidden state in one fact. The other facts alone may hide it.
pub(super) struct Hiding<'a> {
    pub(super) signature: &'a Signature,
    pub(super) graph: &'a Graph,
    pub(super) facts: &'a Facts,
    pub(super) lookup: &'a Lookup,
    pub(super) contexts: &'a Contexts,
    pub(super) ways: &'a Ways,
    pub(super) subject: FactId,
    pub(super) steps: usize,
}

impl Hiding<'_> {
    /// Whether the fact's own condition hides its input, its output, or a state that it tests.
    pub(super) fn hides_a_part(&mut self, most_steps: usize) -> bool {
        if self.ways.ways.is_empty() {
            return false;
        }
        let facts = self.facts;
        let fact = facts.all[self.subject];
        let assumed = self.contexts.assumptions(self.signature, self.graph, facts, &fact).through(Across::AllLabels);
        let input = if let Source::Input(input) = fact.source { Some(input) } else { None };
        let output = if let Sink::Output(output) = fact.sink { Some(output) } else { None };
        let mut parts = assumed.iter().map(|atom| facts.tests.of(atom).subject).chain(input).chain(output);
        parts.any(|part| self.is_hidden(part, &assumed, most_steps))
    }

    /// Whether each way from a root to `state` passes an argument that is lost under `assumed`.
    fn is_hidden(&mut self, state: StateId, assumed: &Assumptions, most_steps: usize) -> bool {
        let ways = self.ways;
        let mut seen = FxHashSet::default();
        let mut pending = vec![state];
        while let Some(state) = pending.pop() {
            if !ways.doubtful.contains(state.index()) || self.steps >= most_steps {
                return false;
            } else if !seen.insert(state) {
                continue;
            }
            for way in ways.to(state) {
                self.steps += 1;
                match way {
                    Way::Always => return false,
                    Way::Row(row) => pending.push(row),
                    Way::Argument(id, holder, position) => {
                        let is_open = id != self.subject && self.facts.status[id] != Status::Absent;
                        pending.extend((is_open && !self.is_lost(id, position, *assumed)).then_some(holder));
                    }
                }
            }
        }
        true
    }

    /// Whether the other terms on the state of a fact take away its parameter at `position`, when it holds.
    fn is_lost(&mut self, id: FactId, position: usize, mut assumed: Assumptions) -> bool {
        let Self { signature, graph, facts, .. } = *self;
        let Some((state, symbol, _)) = bounded(signature, graph, &facts.all[id]) else { return false };
        if graph.has_sort_row(state) {
            return false;
        }
        for atom in facts.all[id].condition.iter() {
            self.contexts.assume(signature, facts, &mut assumed, atom.through(Across::AllLabels));
        }
        let polarity = graph.states[state].polarity;
        let subject = self.subject;
        let mut merged = symbol;
        self.steps += self.lookup.holding(facts, (state, polarity), &assumed, |other| {
            if let Some((_, its, _)) = bounded(signature, graph, &facts.all[other]).filter(|_| other != subject) {
                merged = combined(signature, polarity, merged, its);
            }
        });
        signature.position(merged, &signature.slots(symbol)[position]).is_none()
    }
}
