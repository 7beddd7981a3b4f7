//! Satisfiability of dual Horn formulas in linear time (Dowling and Gallier).
//!
//! Falsehood spreads: once the plain flags of a clause are all false, so is its negated flag, and a clause that has
//! none is a conflict. Every other flag can stay true. Each false flag keeps the clause that made it so.

use super::{Flag, Formula, Literal};

/// The end of a list.
const END: u32 = u32::MAX;

/// The state of one propagation, with tables that the next one reuses.
#[derive(Debug, Default)]
pub(crate) struct Propagation {
    /// The first clause that takes part.
    from: usize,
    /// For each flag, its latest entry in `occurrences`.
    latest: Vec<u32>,
    /// A flag, a clause in which it is not negated, and the flag's entry before this one.
    occurrences: Vec<(Flag, u32, u32)>,
    /// For each clause, how many of its plain flags have not spread yet.
    waiting: Vec<u32>,
    is_false: Vec<bool>,
    /// The false flags in order, each with its clause unless it was assumed.
    falsified: Vec<(Flag, Option<usize>)>,
    /// How many of `falsified` have spread.
    spread: usize,
}

impl Propagation {
    /// Propagates in the clauses from `from` on, whose flags are below `flags`. Returns a clause in conflict, if any.
    pub(crate) fn start(&mut self, formula: &Formula, from: usize, flags: usize) -> Option<usize> {
        for (flag, _) in self.falsified.drain(..) {
            self.is_false[flag.index()] = false;
        }
        for (flag, ..) in self.occurrences.drain(..) {
            self.latest[flag.index()] = END;
        }
        if self.latest.len() < flags {
            self.latest.resize(flags, END);
            self.is_false.resize(flags, false);
        }
        self.waiting.clear();
        (self.from, self.spread) = (from, 0);
        let mut conflict = None;
        for (offset, clause) in formula.clauses_from(from).enumerate() {
            let before = self.occurrences.len();
            for literal in clause.iter().filter(|literal| !literal.is_negated()) {
                let latest = &mut self.latest[literal.flag().index()];
                let previous = std::mem::replace(latest, self.occurrences.len() as u32);
                self.occurrences.push((literal.flag(), offset as u32, previous));
            }
            self.waiting.push((self.occurrences.len() - before) as u32);
            if self.occurrences.len() == before {
                conflict = conflict.or(self.fire(clause, from + offset));
            }
        }
        conflict.or_else(|| self.run(formula))
    }

    /// Makes these flags false as well. Returns a clause in conflict, if any.
    #[cfg(feature = "systems")]
    pub(crate) fn assume(&mut self, formula: &Formula, flags: impl IntoIterator<Item = Flag>) -> Option<usize> {
        for flag in flags {
            self.falsify(flag, None);
        }
        self.run(formula)
    }

    /// Goes back to when `count` flags were false.
    #[cfg(feature = "systems")]
    pub(crate) fn retract(&mut self, count: usize) {
        for (position, (flag, _)) in (count..).zip(self.falsified.drain(count..)) {
            self.is_false[flag.index()] = false;
            let mut entry = if position < self.spread { self.latest[flag.index()] } else { END };
            while let Some(&(_, offset, previous)) = self.occurrences.get(entry as usize) {
                self.waiting[offset as usize] += 1;
                entry = previous;
            }
        }
        self.spread = self.spread.min(count);
    }

    /// The false flags, each after those that it follows from, and with its clause unless it was assumed.
    pub(crate) fn falsified(&self) -> &[(Flag, Option<usize>)] {
        &self.falsified
    }

    pub(crate) fn is_false(&self, flag: Flag) -> bool {
        self.is_false[flag.index()]
    }

    fn run(&mut self, formula: &Formula) -> Option<usize> {
        let mut conflict = None;
        while let (None, Some(&(flag, _))) = (conflict, self.falsified.get(self.spread)) {
            self.spread += 1;
            let mut entry = self.latest[flag.index()];
            while let Some(&(_, offset, previous)) = self.occurrences.get(entry as usize) {
                let index = self.from + offset as usize;
                self.waiting[offset as usize] -= 1;
                if self.waiting[offset as usize] == 0 {
                    conflict = self.fire(formula.clause(index), index).or(conflict);
                }
                entry = previous;
            }
        }
        conflict
    }

    /// Draws the conclusion of a clause whose plain flags are false, or returns it if it has none.
    fn fire(&mut self, clause: &[Literal], index: usize) -> Option<usize> {
        let Some(negated) = clause.iter().find(|literal| literal.is_negated()) else { return Some(index) };
        self.falsify(negated.flag(), Some(index));
        None
    }

    fn falsify(&mut self, flag: Flag, clause: Option<usize>) {
        if !std::mem::replace(&mut self.is_false[flag.index()], true) {
            self.falsified.push((flag, clause));
        }
    }
}
