//! The *context* of a state: the atoms that hold whenever a caller can reach it.
//!
//! A caller reaches an argument of a term only if the term's fact holds, and only if the input that the term bounds
//! has that parameter. So the payload of a field has the field's presence in its context.

use super::atoms::{Assumptions, Atom, Condition};
use super::facts::{Fact, Facts, Sink, Source, Status, arguments, bound_varies};
use super::lookup::Lookup;
use crate::index::Arena;
use crate::limits::{Limit, Meter};
use crate::scheme::Polarity;
use crate::scheme::graph::{Across, Graph, LabelId, StateId};
use crate::signature::{Signature, SymbolId};

/// How far above a state its holders are looked at.
pub(super) const LONGEST_PATH: usize = 12;
/// The most cases into which the ways to a state split a proof.
const MOST_CASES: usize = 6;

/// What refers to a state.
#[derive(Clone, Copy, Debug)]
pub(super) enum Holder {
    Nothing,
    /// One term alone, which bounds this state. The number is that of a slot of the symbol.
    Term(StateId, SymbolId, u32),
    /// One row alone, at this label or as its tail.
    Row(StateId, Option<LabelId>),
    /// A root, a term that is not tied to the state that it bounds, or several things.
    Other,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Contexts {
    /// `None` for a state that no caller reaches.
    of: Arena<StateId, Option<Condition>>,
    holders: Arena<StateId, Holder>,
    /// Each condition under which a state is reached, sorted. It is empty if they are all contexts.
    arrivals: Vec<(StateId, Condition)>,
    pending: Vec<StateId>,
    /// Whether a state is reached under atoms that its context lacks, but which may imply others.
    may_grow: bool,
}

impl Contexts {
    /// The first round takes each condition as it is written. The second adds the contexts that the first has found for
    /// its subjects, since different conditions may have those in common.
    pub(super) fn compute(
        &mut self,
        signature: &Signature,
        graph: &Graph,
        (facts, lookup): (&Facts, &Lookup),
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        self.round(signature, graph, (facts, lookup), None, meter)?;
        if self.may_grow {
            let first = std::mem::take(self);
            self.round(signature, graph, (facts, lookup), Some(&first), meter)?;
        }
        let contexts = &self.of;
        if self.arrivals.iter().all(|&(state, arrival)| contexts[state] == Some(arrival)) {
            self.arrivals.clear();
        }
        self.arrivals.sort_unstable();
        self.arrivals.dedup();
        Ok(())
    }

    fn round(
        &mut self,
        signature: &Signature,
        graph: &Graph,
        (facts, lookup): (&Facts, &Lookup),
        known: Option<&Self>,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let implied = |fact: &Fact| {
            let assumed = known.map(|known| known.premises(signature, facts, fact).through(Across::AllLabels));
            assumed.iter().flat_map(Assumptions::iter).collect::<Condition>()
        };
        self.may_grow = false;
        self.of.reset(graph.states.len(), None);
        self.holders.reset(graph.states.len(), Holder::Nothing);
        self.pending.clear();
        self.arrivals.clear();
        for root in &graph.roots {
            self.hold(root.state, Holder::Other);
            self.reach(graph, root.state, Condition::EMPTY);
        }
        for (_, fact) in facts.present() {
            if let (Source::Term(term), Sink::Output(state)) | (Source::Input(state), Sink::Demand(term)) =
                (fact.source, fact.sink)
            {
                let is_tied = fact.across == Across::SameLabel || !bound_varies(graph, term);
                for (position, &argument) in (0..).zip(arguments(graph, term)) {
                    let holder = Holder::Term(state, graph.symbol(signature, term), position);
                    self.hold(argument, if is_tied { holder } else { Holder::Other });
                }
            }
            if let Some(inner) = fact.sink.inner(graph) {
                self.hold(inner, Holder::Other);
                self.reach(graph, inner, implied(fact));
                self.may_grow = true;
            }
        }
        for (row, (fields, tail)) in graph.states.ids().filter_map(|state| Some((state, graph.row(state)?))) {
            fields.iter().for_each(|&(label, field)| self.hold(field, Holder::Row(row, Some(label))));
            self.hold(tail, Holder::Row(row, None));
        }
        while let Some(state) = self.pending.pop() {
            let context = self.of[state].unwrap_or(Condition::EMPTY);
            let mut steps = 1;
            if graph.row(state).is_some() {
                for child in graph.children(state) {
                    self.reach(graph, child, context);
                    steps += 1;
                }
            }
            for id in lookup.at(state, Polarity::Positive).chain(lookup.at(state, Polarity::Negative)) {
                if facts.status[id] != Status::Absent {
                    let mut fact = facts.all[id];
                    if known.is_some() && !fact.condition.is_empty() {
                        fact.condition.extend(implied(&fact).iter());
                    }
                    self.descend(signature, graph, facts, &fact, (state, context));
                }
                steps += 1;
            }
            meter.spend(steps)?;
        }
        Ok(())
    }

    /// Passes the context of `state` on to the arguments of the term that `fact` bounds it by.
    fn descend(
        &mut self,
        signature: &Signature,
        graph: &Graph,
        facts: &Facts,
        fact: &Fact,
        (state, context): (StateId, Condition),
    ) {
        match (fact.source, fact.sink) {
            (Source::Term(term), _) => {
                let mut context = context;
                context.extend(fact.condition.iter());
                arguments(graph, term).iter().for_each(|&argument| self.reach(graph, argument, context));
            }
            (_, Sink::Demand(term)) => {
                let symbol = graph.symbol(signature, term);
                for (slot, &argument) in signature.slots(symbol).iter().zip(arguments(graph, term)) {
                    let mut context = context.through(fact.across);
                    for (test, guard) in facts.tests.on(state) {
                        if signature.position(signature.glb(signature.greatest_failing(guard), symbol), slot).is_none()
                        {
                            context.insert(Atom::new(test, fact.across));
                        }
                    }
                    context.extend(fact.condition.iter());
                    self.reach(graph, argument, context);
                }
            }
            _ => {}
        }
    }

    #[inline]
    fn reach(&mut self, graph: &Graph, state: StateId, context: Condition) {
        let keeps_label = graph.has_sort_row(state) && graph.row(state).is_none();
        let context = if keeps_label { context } else { context.through(Across::AllLabels) };
        self.arrivals.push((state, context));
        let common = Some(self.of[state].map_or(context, |known| known.common(&context)));
        self.may_grow |= self.of[state].is_some_and(|known| common != Some(known) && common != Some(context));
        if std::mem::replace(&mut self.of[state], common) != common {
            self.pending.push(state);
        }
    }

    fn hold(&mut self, state: StateId, holder: Holder) {
        self.holders[state] = if let Holder::Nothing = self.holders[state] { holder } else { Holder::Other };
    }

    pub(super) fn holder(&self, state: StateId) -> Holder {
        self.holders[state]
    }

    /// `state`, and then in turn the one state that holds the last.
    pub(super) fn outwards(&self, state: StateId) -> impl Iterator<Item = StateId> {
        let holder = |&state: &StateId| match self.holders[state] {
            Holder::Term(parent, ..) | Holder::Row(parent, _) => Some(parent),
            Holder::Nothing | Holder::Other => None,
        };
        std::iter::successors(Some(state), holder).take(LONGEST_PATH)
    }

    /// Conditions of which one holds whenever a caller reaches `state`, if there are several and one has `atom`.
    pub(super) fn cases(&self, state: StateId, atom: Atom) -> Option<Vec<Condition>> {
        self.outwards(state).take_while(|_| !self.arrivals.is_empty()).find_map(|state| {
            let own = &self.arrivals[self.arrivals.partition_point(|it| it.0 < state)..];
            let own = &own[..own.partition_point(|it| it.0 == state)];
            let cases = own.iter().map(|it| it.1.through(Across::AllLabels));
            ((2..=MOST_CASES).contains(&own.len()) && cases.clone().any(|it| it.implies(atom))).then(|| cases.collect())
        })
    }

    /// Whether a caller reaches `state` only under some condition.
    pub(super) fn is_guarded(&self, state: StateId) -> bool {
        self.of[state].is_some_and(|context| !context.is_empty())
    }

    /// Adds `atom` to `assumed`, with the weaker tests on its subject and the context of that.
    pub(super) fn assume(&self, signature: &Signature, facts: &Facts, assumed: &mut Assumptions, atom: Atom) {
        if assumed.implies(atom) || !assumed.insert(atom) {
            return;
        }
        let test = facts.tests.of(atom);
        for (other, _) in facts.tests.on(test.subject).filter(|&(_, guard)| signature.leq(guard, test.guard)) {
            assumed.insert(Atom::new(other, atom.across()));
        }
        self.assume_reached(signature, facts, assumed, (test.subject, atom.across()));
    }

    /// Adds the context of a state, which is seen through a constraint of class `across`.
    #[inline]
    pub(super) fn assume_reached(
        &self,
        signature: &Signature,
        facts: &Facts,
        assumed: &mut Assumptions,
        (state, across): (StateId, Across),
    ) {
        for atom in self.of[state].iter().flat_map(|context| context.iter()) {
            self.assume(signature, facts, assumed, atom.through(across));
        }
    }

    /// What holds whenever `fact` puts a value in its sink.
    fn premises(&self, signature: &Signature, facts: &Facts, fact: &Fact) -> Assumptions {
        let mut assumed = Assumptions::EMPTY;
        for atom in fact.condition.iter() {
            self.assume(signature, facts, &mut assumed, atom);
        }
        if let Source::Input(input) = fact.source {
            self.assume_reached(signature, facts, &mut assumed, (input, fact.across));
        }
        assumed
    }

    /// What holds whenever `fact` has an effect.
    pub(super) fn assumptions(&self, signature: &Signature, graph: &Graph, facts: &Facts, fact: &Fact) -> Assumptions {
        let mut assumed = self.premises(signature, facts, fact);
        if let (Sink::Output(output), None) = (fact.sink, fact.sink.inner(graph)) {
            self.assume_reached(signature, facts, &mut assumed, (output, Across::SameLabel));
        }
        assumed
    }
}
