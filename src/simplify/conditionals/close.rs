//! Closure under assumptions, and the collection of what a caller can observe of it.
//!
//! Each conclusion is added with its atom as a condition, and the rules of Def. 19 join the conditions of their
//! premises. Only an *exposed* state gives facts: a root, or an argument of a term in a fact. An exposed negative state
//! is a source, since a caller can put any value there.

use std::collections::VecDeque;

use super::atoms::{Atom, Condition, LONGEST, Test};
use super::facts::{Descent, DescentId, Fact, Facts, Sink, Source, Status, Within, arguments};
use super::least::{Least, Novelty};
use crate::index::{Arena, id};
use crate::limits::{Limit, Meter};
use crate::scheme::Polarity;
use crate::scheme::graph::{Across, Graph, LabelId, StateId, lookup};
use crate::signature::{Signature, Sort};

id!(HeldId);
id!(LinkId);

/// Which inner variables are removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Removal {
    /// All of them. What is derived under too long a condition is an approximate fact.
    All,
    /// Those whose removal leaves every condition a single atom.
    WithoutConjunctions,
    /// Those of them whose removal takes no term apart.
    WithoutDecomposition,
}

/// What closure has needed to remove inner variables.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Needed {
    conjunction: bool,
    decomposition: bool,
}

impl Removal {
    /// The next that removes fewer variables of a graph for which this one has `needed` so much.
    pub(super) fn lesser(self, needed: Needed) -> Option<Self> {
        match self {
            Self::All if needed.conjunction => Some(Self::WithoutConjunctions),
            Self::All | Self::WithoutConjunctions if needed.decomposition => Some(Self::WithoutDecomposition),
            _ => None,
        }
    }
}

/// What a run of closure has found, besides its facts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Outcome {
    Complete,
    /// Some of [`Closer::compared_rows`] list different labels. The graph must be expanded and closed again.
    Misaligned,
    /// A clash is derived under a condition that was too long to keep.
    Approximate,
}

/// A source at a state.
#[derive(Clone, Copy, Debug)]
struct Value {
    source: Source,
    across: Across,
    /// The last negative state that it passed.
    via: StateId,
}

#[derive(Clone, Copy, Debug)]
enum Event {
    Arrival(StateId, Value),
    /// A positive state is below a negative one, or is exposed if the two are the same.
    Link(StateId, StateId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Key {
    Arrival(StateId, Source, Across),
    Link(StateId, StateId),
}

/// When an event happens, and inside which bounds. The condition is `None` if it was too long to keep.
#[derive(Clone, Copy, Debug)]
struct Premise {
    condition: Option<Condition>,
    place: Option<Within>,
}

const ALWAYS: Premise = Premise { condition: Some(Condition::EMPTY), place: None };

#[derive(Clone, Copy, Debug, Default)]
struct Marks {
    is_exposed: bool,
    held: Option<HeldId>,
    links: Option<LinkId>,
}

/// Buffers that are kept between runs.
#[derive(Clone, Debug, Default)]
pub(super) struct Closer {
    /// By the length of the condition, with the unknown ones last.
    pending: [VecDeque<(Event, Premise)>; LONGEST + 2],
    least: Least<Key>,
    marks: Arena<StateId, Marks>,
    /// The values at each positive state and the links from it, as linked lists.
    held: Arena<HeldId, (Value, Option<Condition>, Option<HeldId>)>,
    links: Arena<LinkId, (StateId, Premise, Option<LinkId>)>,
    /// The inner variables that stay.
    stays: Arena<StateId, bool>,
    /// The pairs of rows that were compared, of which one at least has a tail of sort row.
    pub(super) compared_rows: Vec<[StateId; 2]>,
    /// The caller clears it.
    pub(super) needed: Needed,
}

struct Closure<'a> {
    signature: &'a Signature,
    graph: &'a Graph,
    removal: Removal,
    buffers: &'a mut Closer,
    facts: &'a mut Facts,
    outcome: Outcome,
    /// Whether a variable was found to stay after values had passed it.
    is_stale: bool,
    steps: usize,
}

impl Closer {
    /// Puts the facts of a canonical graph in `facts`.
    pub(super) fn run(
        &mut self,
        signature: &Signature,
        graph: &Graph,
        removal: Removal,
        facts: &mut Facts,
        meter: &mut Meter,
    ) -> Result<Outcome, Limit> {
        self.stays.reset(graph.states.len(), false);
        loop {
            meter.spend(graph.states.len())?;
            self.pending.iter_mut().for_each(VecDeque::clear);
            self.least.clear();
            self.marks.reset(graph.states.len(), Marks::default());
            self.held.clear();
            self.links.clear();
            self.compared_rows.clear();
            facts.clear();
            let outcome = Outcome::Complete;
            let mut closure =
                Closure { signature, graph, removal, buffers: self, facts, outcome, is_stale: false, steps: 0 };
            closure.run(meter)?;
            if !closure.is_stale {
                let outcome = closure.outcome;
                facts.tests.finish();
                return Ok(outcome);
            }
        }
    }
}

impl Closure<'_> {
    fn run(&mut self, meter: &mut Meter) -> Result<(), Limit> {
        for root in &self.graph.roots {
            self.expose(root.state);
        }
        while let Some((event, premise)) = self.buffers.pending.iter_mut().find_map(VecDeque::pop_front) {
            let key = match event {
                Event::Arrival(state, value) => Key::Arrival(state, value.source, value.across),
                Event::Link(lower, upper) => Key::Link(lower, upper),
            };
            match (self.buffers.least.offer(key, premise.condition), event) {
                (Novelty::Known, _) => {}
                (Novelty::TooMany, _) => self.schedule(event, Premise { condition: None, ..premise }),
                (Novelty::New, Event::Link(lower, upper)) => self.link(lower, upper, premise),
                (Novelty::New, Event::Arrival(state, value)) => match self.graph.states[state].polarity {
                    Polarity::Positive => self.hold(state, value, premise.condition),
                    Polarity::Negative => self.consume(state, value, premise),
                },
            }
            meter.spend(std::mem::take(&mut self.steps))?;
        }
        Ok(())
    }

    #[inline]
    fn schedule(&mut self, event: Event, premise: Premise) {
        self.steps += 1;
        self.buffers.pending[premise.condition.map_or(LONGEST + 1, |it| it.len())].push_back((event, premise));
    }

    fn expose(&mut self, state: StateId) {
        let graph = self.graph;
        if std::mem::replace(&mut self.buffers.marks[state].is_exposed, true) {
            return;
        }
        if graph.row(state).is_some() {
            for child in graph.children(state) {
                self.expose(child);
            }
        } else if graph.states[state].polarity == Polarity::Positive {
            self.schedule(Event::Link(state, state), ALWAYS);
        } else {
            let source = Source::Input(state);
            self.schedule(Event::Arrival(state, Value { source, across: source.across(graph), via: state }), ALWAYS);
        }
    }

    fn record(&mut self, value: Value, sink: Sink, condition: Option<Condition>) {
        let graph = self.graph;
        let status = if condition.is_some() { Status::Stated } else { Status::Approximate };
        let condition = condition.unwrap_or(Condition::EMPTY);
        self.facts.push(Fact { condition, sink, source: value.source, across: value.across }.normalized(graph), status);
        if let (Source::Term(term), _) | (_, Sink::Demand(term)) = (value.source, sink) {
            for &argument in arguments(graph, term) {
                self.expose(argument);
            }
        }
    }

    /// The conjunction of `condition` and `atoms`, or `None` if it is unknown or too long.
    #[inline]
    fn conjoin(&mut self, condition: Option<Condition>, mut atoms: impl Iterator<Item = Atom>) -> Option<Condition> {
        let mut condition = condition?;
        let fits = atoms.all(|atom| condition.insert(atom));
        self.buffers.needed.conjunction |= condition.len() > 1;
        (fits && (self.removal == Removal::All || condition.len() <= 1)).then_some(condition)
    }

    /// Schedules an event that a value causes after it has passed `via`. That variable stays, if it must.
    #[inline]
    fn derive(&mut self, event: Event, premise: Premise, via: StateId) {
        if premise.condition.is_some() || self.removal == Removal::All {
            self.schedule(event, premise);
        } else {
            self.buffers.stays[via] = true;
            self.is_stale = true;
            self.expose(via);
        }
    }

    fn link(&mut self, lower: StateId, upper: StateId, premise: Premise) {
        let Closer { marks, links, .. } = &mut *self.buffers;
        marks[lower].links = Some(links.push((upper, premise, marks[lower].links)));
        let mut next = marks[lower].held;
        if self.graph.bound(lower).is_some() {
            let source = Source::Term(lower);
            let value = Value { source, across: source.across(self.graph), via: upper };
            self.send(value, Some(Condition::EMPTY), upper, premise);
        }
        while let Some((value, condition, older)) = next.map(|held| self.buffers.held[held]) {
            self.send(value, condition, upper, premise);
            next = older;
        }
    }

    fn hold(&mut self, state: StateId, value: Value, condition: Option<Condition>) {
        let Closer { marks, held, .. } = &mut *self.buffers;
        marks[state].held = Some(held.push((value, condition, marks[state].held)));
        let mut next = marks[state].links;
        while let Some((upper, premise, older)) = next.map(|link| self.buffers.links[link]) {
            self.send(value, condition, upper, premise);
            next = older;
        }
    }

    /// Takes a value over a link.
    #[inline]
    fn send(&mut self, value: Value, own: Option<Condition>, upper: StateId, link: Premise) {
        if self.graph.states[upper].polarity == Polarity::Positive {
            self.steps += 1;
            return self.record(value, Sink::Output(upper), own);
        }
        let condition = own.and_then(|own| self.conjoin(link.condition, own.iter()));
        self.derive(Event::Arrival(upper, value), Premise { condition, ..link }, value.via);
    }

    /// Whether a value cannot pass `state` without speaking of two labels at once, which no fact can.
    fn would_mix_labels(&self, state: StateId, value: Value, condition: Option<Condition>) -> bool {
        let graph = self.graph;
        let at_label = condition.map_or(0, |it| it.at_label());
        let is_tied = value.across == Across::SameLabel;
        let is_term = matches!(value.source, Source::Term(_));
        if at_label + usize::from(is_tied) < 2 && !(is_tied && is_term) {
            return false;
        }
        graph.flows_of(state).iter().any(|flow| flow.across == Across::AllLabels)
            || graph.conditionals_of(state).iter().any(|conditional| conditional.across == Across::AllLabels)
            || is_term && at_label > 1 && graph.children(state).any(|child| graph.row(child).is_some())
    }

    /// Applies the constraints of a negative state to a value.
    fn consume(&mut self, state: StateId, value: Value, premise: Premise) {
        let signature = self.signature;
        let graph = self.graph;
        let condition = premise.condition;
        let is_inner = condition != Some(Condition::EMPTY);
        let is_decomposed = matches!(value.source, Source::Term(_)) && !arguments(graph, state).is_empty();
        self.buffers.needed.decomposition |= is_decomposed;
        let stays = self.buffers.stays[state] || is_decomposed && self.removal == Removal::WithoutDecomposition;
        if is_inner && (stays || self.would_mix_labels(state, value, condition)) {
            self.record(value, Sink::Output(state), condition);
            return self.expose(state);
        }
        let (Source::Term(own) | Source::Input(own)) = value.source;
        let symbol = graph.symbol(signature, own);
        if graph.bound(state).is_some() {
            if let Source::Input(_) = value.source {
                self.record(value, Sink::Demand(state), condition);
            } else {
                let descent = self.facts.descents.push(Descent { lower: own, upper: state, place: premise.place });
                if !signature.leq(symbol, graph.symbol(signature, state)) {
                    return self.clash(descent, condition);
                }
                self.decompose(descent, condition);
            }
        }
        for flow in graph.flows_of(state) {
            let value = Value { across: value.across.min(flow.across), via: state, ..value };
            let condition = condition.map(|it| it.through(flow.across));
            self.schedule(Event::Arrival(flow.other, value), Premise { condition, place: None });
        }
        self.steps += graph.conditionals_of(state).len();
        for conditional in graph.conditionals_of(state).iter().filter(|it| signature.leq(it.guard, symbol)) {
            let mut condition = condition.map(|it| it.through(conditional.across));
            if let Source::Input(subject) = value.source {
                let test = self.facts.tests.intern(Test { subject, guard: conditional.guard });
                condition =
                    self.conjoin(condition, [Atom::new(test, value.across.min(conditional.across))].into_iter());
            }
            self.derive(Event::Link(conditional.lower, conditional.upper), Premise { condition, place: None }, state);
        }
    }

    /// A condition that leads to a clash must not hold: where its other atoms do, the last one fails.
    fn clash(&mut self, descent: DescentId, condition: Option<Condition>) {
        let Some((condition, atom)) = condition.and_then(|it| Some((it, it.iter().next_back()?))) else {
            if self.outcome == Outcome::Complete {
                self.outcome = Outcome::Approximate;
            }
            return;
        };
        let Test { subject, guard } = self.facts.tests.of(atom);
        let value = Value { source: Source::Input(subject), across: atom.across(), via: subject };
        self.record(value, Sink::Fails(guard, descent), Some(condition.without(atom)));
    }

    /// Def. 18.
    fn decompose(&mut self, parent: DescentId, condition: Option<Condition>) {
        let signature = self.signature;
        let graph = self.graph;
        let Descent { lower, upper, .. } = self.facts.descents[parent];
        let slots = signature.slots(graph.symbol(signature, lower));
        let upper_symbol = graph.symbol(signature, upper);
        for ((position, slot), &own) in (0..).zip(slots).zip(arguments(graph, lower)) {
            let Some(other) = signature.position(upper_symbol, slot) else { continue };
            let its = arguments(graph, upper)[other];
            let sides = if slot.contravariant { [its, own] } else { [own, its] };
            let place = Within { parent, slot: position, label: None };
            match slot.sort {
                Sort::Plain => self.relate(sides, condition, place),
                Sort::Row => self.relate_rows(sides, condition.map(|it| it.through(Across::AllLabels)), place),
            }
        }
    }

    #[inline]
    fn relate(&mut self, [lower, upper]: [StateId; 2], condition: Option<Condition>, place: Within) {
        if !self.graph.is_neutral(lower) && !self.graph.is_neutral(upper) {
            self.schedule(Event::Link(lower, upper), Premise { condition, place: Some(place) });
        }
    }

    fn relate_rows(&mut self, rows: [StateId; 2], condition: Option<Condition>, place: Within) {
        let graph = self.graph;
        let (Some((left, lower)), Some((right, upper))) = (graph.row(rows[0]), graph.row(rows[1])) else { return };
        // Against a neutral tail, only the labels in front of that tail matter.
        let lists: [&[(LabelId, StateId)]; 2] = match (graph.is_neutral(lower), graph.is_neutral(upper)) {
            (true, true) if right.len() < left.len() => [&[], right],
            (true, _) => [left, &[]],
            (false, true) => [&[], right],
            (false, false) => [left, right],
        };
        self.steps += lists[0].len() + lists[1].len();
        let only_right = lists[1].iter().filter(|field| lookup(lists[0], field.0).is_none());
        let mut is_aligned = true;
        for &(label, _) in lists[0].iter().chain(only_right) {
            let sides = [lookup(left, label).unwrap_or(lower), lookup(right, label).unwrap_or(upper)];
            if sides.iter().any(|&side| graph.has_sort_row(side) && !graph.is_neutral(side)) {
                is_aligned = false;
            } else {
                self.relate(sides, condition, Within { label: Some(label), ..place });
            }
        }
        self.relate([lower, upper], condition, place);
        if !is_aligned {
            self.outcome = Outcome::Misaligned;
        }
        if !is_aligned || graph.has_sort_row(lower) && graph.has_sort_row(upper) {
            self.buffers.compared_rows.push(rows);
        }
    }
}
