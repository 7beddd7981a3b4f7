//! Elimination of flags from any formula, by resolution (Davis and Putnam).
//!
//! The flag with the fewest resolvents goes first. No live clause ever contains another.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::formula::Numbering;
use super::{Flag, Formula, Literal};
use crate::limits::{Limit, Meter};

/// Eliminates the flags in `local`. The clauses come out sorted.
pub(super) fn eliminate<'f>(
    clauses: impl Iterator<Item = &'f [Literal]>,
    local: Range<usize>,
    meter: &mut Meter,
) -> Result<Formula, Limit> {
    let mut numbering = Numbering::default();
    let mut given = Formula::new();
    for clause in clauses {
        given.add_clause(clause.iter().map(|&literal| numbering.dense(literal)));
    }
    let flags = || (0..numbering.len() as u32).map(Flag::new);
    let mut state = Resolution {
        clauses: Formula::new(),
        is_live: Vec::new(),
        lists: vec![Lists::default(); 2 * numbering.len()],
        goes: flags().map(|flag| local.contains(&numbering.original(flag.into()).flag().index())).collect(),
        touched: Vec::new(),
        is_false: false,
    };
    given.clauses().try_for_each(|clause| state.add(clause, meter))?;
    state.touched = flags().collect();
    state.run(meter)?;
    if state.is_false {
        return Ok(Formula::contradiction());
    }
    let live = state.clauses.clauses().zip(&state.is_live).filter(|(_, is_live)| **is_live);
    let result: Formula = live.map(|(clause, _)| clause.iter().map(|&literal| numbering.original(literal))).collect();
    let mut sorted: Vec<_> = result.clauses().collect();
    sorted.sort_unstable();
    Ok(sorted.into_iter().map(|clause| clause.iter().copied()).collect())
}

/// The clauses of one literal. Dead ones are dropped when a list is read.
#[derive(Clone, Default)]
struct Lists {
    occurrences: Vec<u32>,
    /// How many of those are live.
    live: i64,
    /// Each clause is filed under one of its literals, which is enough to find it from a clause that contains it.
    filed: Vec<u32>,
}

struct Resolution {
    clauses: Formula,
    is_live: Vec<bool>,
    lists: Vec<Lists>,
    /// Whether each flag is yet to be eliminated.
    goes: Vec<bool>,
    /// The flags whose cost may have changed.
    touched: Vec<Flag>,
    is_false: bool,
}

/// Whether each literal of `part` is in `whole`. Both are sorted. Counts the literals that it looks for.
fn contains(whole: &[Literal], part: &[Literal], steps: &mut usize) -> bool {
    *steps += 1;
    part.len() <= whole.len()
        && part.iter().inspect(|_| *steps += 1).all(|literal| whole.binary_search(literal).is_ok())
}

impl Resolution {
    fn run(&mut self, meter: &mut Meter) -> Result<(), Limit> {
        let mut queue = BinaryHeap::new();
        let mut resolvent = Formula::new();
        while !self.is_false {
            self.touched.sort_unstable();
            self.touched.dedup();
            let touched = self.touched.iter().filter(|flag| self.goes[flag.index()]);
            queue.extend(touched.map(|&flag| Reverse((self.cost(flag), flag))));
            self.touched.clear();
            let Some(Reverse((cost, flag))) = queue.pop() else { break };
            if cost != self.cost(flag) || !std::mem::take(&mut self.goes[flag.index()]) {
                continue;
            }
            let [plain, negated] = [flag.into(), !flag].map(|literal| self.remove_all(literal));
            for (&left, &right) in plain.iter().flat_map(|left| negated.iter().map(move |right| (left, right))) {
                let both = self.clauses.clause(left as usize).iter().chain(self.clauses.clause(right as usize));
                meter.spend(both.size_hint().0)?;
                resolvent.truncate(0);
                resolvent.add_clause(both.copied().filter(|literal| literal.flag() != flag));
                resolvent.clauses().try_for_each(|clause| self.add(clause, meter))?;
            }
        }
        Ok(())
    }

    /// The number of resolvents on a flag.
    fn cost(&self, flag: Flag) -> i64 {
        let [plain, negated] = [flag.into(), !flag].map(|literal: Literal| self.lists[literal.index()].live);
        plain * negated
    }

    /// Adds a clause unless it contains a live one, and removes those that contain it.
    fn add(&mut self, clause: &[Literal], meter: &mut Meter) -> Result<(), Limit> {
        let Self { clauses, is_live, lists, .. } = self;
        let Some(&rarest) = clause.iter().min_by_key(|literal| lists[literal.index()].live) else {
            self.is_false = true;
            return Ok(());
        };
        let mut steps = clause.len();
        let is_implied = clause.iter().any(|literal| {
            let filed = &mut lists[literal.index()].filed;
            filed.retain(|&other| is_live[other as usize]);
            filed.iter().any(|&other| contains(clause, clauses.clause(other as usize), &mut steps))
        });
        if is_implied {
            return meter.spend(steps);
        }
        let others = &mut lists[rarest.index()].occurrences;
        others.retain(|&other| is_live[other as usize]);
        let is_weaker = |&other: &u32| contains(clauses.clause(other as usize), clause, &mut steps);
        let weaker: Vec<_> = others.iter().copied().filter(is_weaker).collect();
        meter.spend(steps)?;
        for other in weaker {
            self.remove(other);
        }

        let index = self.clauses.len() as u32;
        self.clauses.add_clause(clause.iter().copied());
        self.is_live.push(true);
        self.lists[rarest.index()].filed.push(index);
        for literal in clause {
            let lists = &mut self.lists[literal.index()];
            lists.occurrences.push(index);
            lists.live += 1;
            self.touched.push(literal.flag());
        }
        Ok(())
    }

    fn remove(&mut self, index: u32) {
        self.is_live[index as usize] = false;
        for literal in self.clauses.clause(index as usize) {
            self.lists[literal.index()].live -= 1;
            self.touched.push(literal.flag());
        }
    }

    /// Removes the clauses of a literal, and returns them.
    fn remove_all(&mut self, literal: Literal) -> Vec<u32> {
        let mut removed = std::mem::take(&mut self.lists[literal.index()].occurrences);
        removed.retain(|&index| self.is_live[index as usize]);
        for &index in &removed {
            self.remove(index);
        }
        removed
    }
}
