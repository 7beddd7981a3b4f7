//! The closure of the general scheme below every instance of the other at once.
//!
//! It is Def. 19, where some bounds are parts of an instance that is known only through its constraints. A guard on
//! such a part is assumed to hold, and whatever follows from the conclusion is checked under that assumption alone.
//! If no fact fails, the closure below each real instance succeeds, so the general scheme has that instance.

use rustc_hash::FxHashMap;

use super::agenda::{Agenda, Cause, FactId, Path, PathId};
use super::fact::{Claim, Endpoint, Fact, Projection, Rigid};
use super::system::{At, LabelId, Spread, System, TermAt};
use super::view::View;
use super::world::{Assumption, Worlds};
use crate::index::Id;
use crate::limits::Limit;
use crate::scheme::Polarity;
use crate::signature::terms::TermId;
use crate::signature::{KindId, Slot, Sort, SymbolId};

/// How many of the named labels, at the end, are spare: neither scheme has them.
pub(super) const SPARE_LABELS: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Goal {
    /// Generic labels stand for all that are not named, and enclosing variables may be anything that helps.
    Prove,
    /// The spare labels stand for them, so that each failure describes one instance.
    Refute,
    /// As `Prove`, but enclosing variables may be anything at all. Only what depends on the instance can fail.
    Confine,
}

/// A fact that could not be shown.
#[derive(Clone, Copy)]
pub(super) struct Failure {
    pub(super) fact: FactId,
    /// The symbols that are in the wrong order. There are none if a rigid variable escapes.
    pub(super) symbols: Option<(SymbolId, SymbolId)>,
}

/// The facts that end in a variable of the general scheme, and those that start from it.
#[derive(Default)]
struct Meeting {
    arriving: Vec<FactId>,
    leaving: Vec<FactId>,
}

pub(super) struct Search<'s, 'm> {
    general: &'s System,
    pub(super) worlds: &'s mut Worlds<'m>,
    goal: Goal,
    /// The longest path of a [`Rigid`].
    memory: usize,
    pub(super) agenda: Agenda,
    meetings: FxHashMap<TermAt, Meeting>,
    failures: Vec<Failure>,
}

/// One side of a comparison, as a world sees it.
#[derive(Clone, Copy)]
enum Operand<'v> {
    Own(TermAt),
    Rigid(&'v View<'v>),
    Outside,
}

impl<'s, 'm> Search<'s, 'm> {
    pub(super) fn new(
        general: &'s System,
        worlds: &'s mut Worlds<'m>,
        kind: KindId,
        goal: Goal,
        memory: usize,
    ) -> Result<Self, Limit> {
        let (agenda, meetings, failures) = Default::default();
        let mut search = Self { general, worlds, goal, memory, agenda, meetings, failures };
        let members = vec![search.worlds.system.place(search.worlds.system.root, At::Plain)];
        search
            .state(search.own(general.root, At::Plain), Endpoint::Rigid(Rigid { members, path: Vec::new(), kind }))?;
        for (position, constraint) in general.constraints.iter().enumerate() {
            for at in general.spread_of(constraint).map_or(vec![At::Plain], |spread| search.labels(spread, 0)) {
                match constraint.guard {
                    Some((_, subject)) => search.state(search.own(subject, at), Endpoint::Guard(position, at))?,
                    None => search.state(search.own(constraint.lower, at), search.own(constraint.upper, at))?,
                }
            }
        }
        Ok(search)
    }

    /// Goes on to the next failure. If the first call finds none, the general scheme subsumes the other.
    pub(super) fn next_failure(&mut self) -> Result<Option<Failure>, Limit> {
        while self.failures.is_empty() {
            let Some(id) = self.agenda.next(&self.general.signature, self.worlds.meter)? else { break };
            let fact = self.agenda.records[id].fact.clone();
            match (self.variable(&fact.claim.lower), self.variable(&fact.claim.upper)) {
                (Some(variable), _) => {
                    let meeting = self.meetings.entry(variable).or_default();
                    meeting.leaving.push(id);
                    meeting.arriving.clone().into_iter().try_for_each(|arriving| self.chain(arriving, id))?;
                }
                (None, Some(variable)) => {
                    let meeting = self.meetings.entry(variable).or_default();
                    meeting.arriving.push(id);
                    meeting.leaving.clone().into_iter().try_for_each(|leaving| self.chain(id, leaving))?;
                }
                (None, None) => self.check(id, &fact)?,
            }
        }
        Ok(self.failures.pop())
    }

    fn own(&self, term: TermId, at: At) -> Endpoint {
        self.side(self.general.place(term, at))
    }

    fn side(&self, place: TermAt) -> Endpoint {
        if self.goal == Goal::Confine && self.general.is_enclosing(place) {
            Endpoint::Outside
        } else {
            Endpoint::Own(place)
        }
    }

    /// The variable that a side is, with all generic labels taken for one.
    fn variable(&self, side: &Endpoint) -> Option<TermAt> {
        let &Endpoint::Own(place) = side else { return None };
        self.general.head(place).is_none().then_some(TermAt { at: place.at.min(At::Generic(0)), ..place })
    }

    fn labels(&self, spread: Spread, free: u8) -> Vec<At> {
        let named = self.worlds.named - SPARE_LABELS;
        match self.goal {
            Goal::Refute => spread.labels(named, &[named, named + 1].map(|spare| At::Named(LabelId::new(spare)))),
            Goal::Prove | Goal::Confine => spread.labels(named, &[At::Generic(free)]),
        }
    }

    fn state(&mut self, lower: Endpoint, upper: Endpoint) -> Result<(), Limit> {
        let fact = Fact { claim: Claim { lower, upper, is_tainted: false }, given: Vec::new() };
        self.agenda.add(fact, Cause::default(), self.worlds.meter)
    }

    fn chain(&mut self, arriving: FactId, leaving: FactId) -> Result<(), Limit> {
        let (first, second) = (&self.agenda.records[arriving], &self.agenda.records[leaving]);
        let paths = [first.cause.paths[0], second.cause.paths[1]];
        let cause = Cause { premises: [Some(arriving), Some(leaving)], paths, guard: None };
        self.agenda.add(first.fact.then(&second.fact), cause, self.worlds.meter)
    }

    fn view<'f>(
        &mut self,
        side: &'f Endpoint,
        given: &[Assumption],
        polarity: Polarity,
    ) -> Result<Option<View<'f>>, Limit> {
        let Endpoint::Rigid(rigid) = side else { return Ok(None) };
        let world = self.worlds.assuming(given)?;
        View::new(self.worlds, &world, rigid, polarity).map(Some)
    }

    fn head(&self, operand: Operand) -> Option<SymbolId> {
        match operand {
            Operand::Own(place) => self.general.head(place),
            Operand::Rigid(view) => Some(view.head),
            Operand::Outside => None,
        }
    }

    /// Checks a fact of which neither side is a variable.
    fn check(&mut self, id: FactId, fact: &Fact) -> Result<(), Limit> {
        if self.worlds.assuming(&fact.given)?.is_empty {
            return Ok(());
        }
        let input = self.view(&fact.claim.lower, &fact.given, Polarity::Negative)?;
        let lower = Operand::new(&fact.claim.lower, &input);
        if let Endpoint::Guard(position, at) = fact.claim.upper {
            return self.fire(id, fact, lower, position, at);
        }
        // An input may have any symbol below its bound. Which one matters if a conditional bears on it.
        let is_sensitive = |view: &&View| view.bounds().is_guarded || (self.memory > 1 && view.has_variable());
        let Some(view) = input.as_ref().filter(is_sensitive) else {
            return self.compare(id, fact, lower, self.head(lower));
        };
        let signature = &self.general.signature;
        let symbols = signature.symbols_below(view.head);
        self.worlds.meter.spend(symbols.len())?;
        for symbol in symbols {
            if !signature.is_bottom(symbol) {
                let case = Fact { claim: fact.claim.clone(), given: view.assume(self.worlds, symbol, &fact.given) };
                if !self.worlds.assuming(&case.given)?.is_empty {
                    let input = self.view(&fact.claim.lower, &case.given, Polarity::Negative)?;
                    self.compare(id, &case, Operand::new(&fact.claim.lower, &input), Some(symbol))?;
                }
            }
        }
        Ok(())
    }

    fn taints(&self, operand: Operand) -> bool {
        self.goal == Goal::Confine && matches!(operand, Operand::Rigid(view) if view.has_variable())
    }

    /// States the conclusion of a conditional, if `subject` may meet its guard.
    fn fire(&mut self, id: FactId, fact: &Fact, subject: Operand, position: usize, at: At) -> Result<(), Limit> {
        let constraint = self.general.constraints[position];
        let may_hold =
            |&guard: &SymbolId| self.head(subject).is_none_or(|head| self.general.signature.leq(guard, head));
        let Some(guard) = constraint.guard.map(|(guard, _)| guard).filter(may_hold) else { return Ok(()) };
        let (given, guard) = match subject {
            Operand::Rigid(view) => (view.assume(self.worlds, guard, &fact.given), Some(guard)),
            Operand::Own(_) | Operand::Outside => (fact.given.clone(), None),
        };
        let (lower, upper) = (self.own(constraint.lower, at), self.own(constraint.upper, at));
        let claim = Claim { lower, upper, is_tainted: fact.claim.is_tainted || self.taints(subject) };
        let cause = Cause { premises: [Some(id), None], paths: [None; 2], guard };
        self.agenda.add(Fact { claim, given }, cause, self.worlds.meter)
    }

    /// Def. 18, where the lower side has the symbol `small`, or any symbol if it is outside.
    fn compare(&mut self, id: FactId, fact: &Fact, lower: Operand, small: Option<SymbolId>) -> Result<(), Limit> {
        let signature = &self.general.signature;
        let output = self.view(&fact.claim.upper, &fact.given, Polarity::Positive)?;
        let upper = Operand::new(&fact.claim.upper, &output);
        let large = self.head(upper);
        if small.is_some_and(|it| signature.is_bottom(it))
            || large.is_some_and(|it| signature.is_top(it))
            || matches!((lower, upper), (Operand::Rigid(input), Operand::Rigid(output)) if input.flows_to(output))
        {
            return Ok(());
        }
        let is_tainted = fact.claim.is_tainted || self.taints(lower) || self.taints(upper);
        let symbols = small.zip(large);
        if symbols.map_or(is_tainted, |(small, large)| !signature.leq(small, large)) {
            // Under an enclosing scope, a clash that is the same for every instance is the solver's to find.
            self.failures.extend((is_tainted || self.goal != Goal::Confine).then_some(Failure { fact: id, symbols }));
            return Ok(());
        }
        let Some((small, large)) = small.or(large).zip(large.or(small)) else { return Ok(()) };
        let paths = self.agenda.records[id].cause.paths;
        let free = self.agenda.records[id].free;
        for slot in signature.slots(small).iter().filter(|slot| signature.position(large, slot).is_some()) {
            for at in self.labels_of([lower, upper], slot, free) {
                // The position of a parameter differs among the symbols that share it.
                let step = Projection { slot: Slot { parameter: 0, ..*slot }, at };
                let ends =
                    [(lower, paths[0], (small, Polarity::Negative)), (upper, paths[1], (large, Polarity::Positive))];
                let mut children =
                    ends.map(|(operand, parent, through)| self.child(operand, Path { parent, through, step }, free));
                children.rotate_left(usize::from(slot.contravariant));
                let [(lower, lower_path), (upper, upper_path)] = children;
                let cause = Cause { premises: [Some(id), None], paths: [lower_path, upper_path], guard: None };
                let fact = Fact { claim: Claim { lower, upper, is_tainted }, given: fact.given.clone() };
                self.agenda.add(fact, cause, self.worlds.meter)?;
            }
        }
        Ok(())
    }

    fn labels_of(&self, operands: [Operand; 2], slot: &Slot, free: u8) -> Vec<At> {
        if slot.sort == Sort::Plain {
            return vec![At::Plain];
        }
        let mut spread = Spread::default();
        for operand in operands {
            match operand {
                Operand::Own(place) => {
                    if let Some(row) = self.general.argument(place, slot) {
                        self.general.spread(row, &mut spread);
                    }
                }
                // Later assumptions may bring bounds with other labels.
                Operand::Rigid(view) if self.memory > 0 && view.has_variable() => spread = Spread::Everywhere,
                Operand::Rigid(view) => self.worlds.spread(&view.bounds().terms, slot, &mut spread),
                Operand::Outside => {}
            }
        }
        self.labels(spread, free)
    }

    fn child(&mut self, operand: Operand, path: Path, free: u8) -> (Endpoint, Option<PathId>) {
        match operand {
            Operand::Own(place) => {
                let child =
                    self.general.child(place, &path.step.slot, path.step.at).expect("both symbols have the slot");
                (self.side(child), None)
            }
            Operand::Rigid(view) => (
                Endpoint::Rigid(view.child(self.worlds, path.step, self.memory, free)),
                Some(self.agenda.paths.push(path)),
            ),
            Operand::Outside => (Endpoint::Outside, None),
        }
    }
}

impl<'v> Operand<'v> {
    fn new(side: &Endpoint, view: &'v Option<View<'v>>) -> Self {
        match (side, view) {
            (_, Some(view)) => Self::Rigid(view),
            (&Endpoint::Own(place), _) => Self::Own(place),
            _ => Self::Outside,
        }
    }
}
