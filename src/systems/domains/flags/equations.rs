//! Conditional equations, as flags of the formula (Simon, section 5). `spec/equations.md` has the argument.
//!
//! One side of an equation is ground, so it comes apart into equations `variable = ground`. Each of those is a flag that
//! is never negated, and a clause has one at most. The theory of unification then says one thing: that two equations
//! with one variable and different types are not both true. That is resolved into the formula when the definition of
//! the variable is closed.

use std::ops::Not;

use rustc_hash::FxHashMap;

use super::explain::{Cause, Reason};
use super::ground::Ground;
use super::path::{Path, Paths};
use super::replay::{Clauses, Item, Opened, Replay};
use crate::flags::{Flag, Formula, Literal};
use crate::index::Id;
use crate::lang::Span;
use crate::limits::{Limit, Meter};
use crate::systems::domain::{Checked, Definition, Guard, Place};
use crate::systems::unifier::Ty;
use crate::systems::written::show_both;

/// When an equation must hold: if the flag `read` is true, and the flag `skipped` is false.
#[derive(Clone, Copy, Debug)]
pub(super) struct Condition {
    read: Option<Flag>,
    /// The promise that some branch around the value is not taken.
    skipped: Option<Flag>,
    reason: Reason,
}

/// `variable = ground`
#[derive(Clone, Copy, Debug)]
pub(super) struct Equation {
    pub(super) variable: Ty,
    pub(super) ground: Ground,
    /// The construct that has the ground type.
    pub(super) origin: Span,
}

impl Equation {
    pub(super) fn sides(&self) -> (Ty, Ground) {
        (self.variable, self.ground)
    }
}

/// An equation of a scheme, and the path to its variable if that is quantified.
#[derive(Clone, Debug)]
pub(super) struct Kept {
    pub(super) equation: Equation,
    pub(super) path: Option<Path>,
}

impl Kept {
    /// The path, in the scheme of a top-level definition.
    pub(super) fn own_path(&self) -> &Path {
        self.path.as_ref().expect("nothing encloses a top-level definition")
    }
}

/// The position of the equation of a clause, where those from `first` on are the flags of equations.
pub(super) fn equation_of(clause: &[Literal], first: u32) -> Option<usize> {
    clause.last()?.flag().number().checked_sub(first).map(|position| position as usize)
}

/// Each pair of clauses whose equations exclude each other, and that no false flag can satisfy instead.
///
/// `variable` gives the variable of the equation at a position, if it is to be solved. Those of one variable are
/// neighbours, and have different types.
pub(super) fn exclusions<Variable: PartialEq>(
    formula: &Formula,
    first: u32,
    variable: impl Fn(usize) -> Option<Variable>,
    meter: &mut Meter,
) -> Result<Vec<[usize; 2]>, Limit> {
    let mut asked = Vec::new();
    for (index, clause) in formula.clauses().enumerate() {
        if let Some(equation) = equation_of(clause, first)
            && !clause.iter().any(|each| each.is_negated())
            && variable(equation).is_some()
        {
            asked.push((equation, index));
        }
    }
    asked.sort_unstable();
    let mut pairs = Vec::new();
    for group in asked.chunk_by(|left, right| variable(left.0) == variable(right.0)) {
        for &(equation, left) in group {
            for &(_, right) in &group[group.partition_point(|other| other.0 <= equation)..] {
                meter.spend(formula.clause(left).len() + formula.clause(right).len())?;
                pairs.push([left, right]);
            }
        }
    }
    Ok(pairs)
}

/// What is left of two clauses whose equations exclude each other.
pub(super) fn resolvent(formula: &Formula, pair: [usize; 2]) -> impl Iterator<Item = Literal> {
    pair.into_iter().flat_map(|index| formula.clause(index).iter().rev().skip(1).copied())
}

impl Replay {
    fn new_flag(&mut self) -> Flag {
        self.flags += 1;
        Flag::new(self.flags - 1)
    }

    /// The condition that `guard` holds, and so does the condition around it.
    pub(super) fn condition(&mut self, guard: Guard, outer: Option<Place>) -> Condition {
        match guard {
            Guard::Read { record, label } => {
                let read = self.layouts.slot(self.sites[record], Some(label)).read();
                Condition { read, skipped: None, reason: Reason::NONE }
            }
            Guard::Taken { subject, label, unless, at } => {
                let outer = outer.map(|outer| self.conditions[&outer]);
                let mut skipped = self.layouts.slot(self.sites[subject], Some(label)).flag(unless);
                if let Some(earlier) = outer.and_then(|outer| outer.skipped) {
                    let either = self.new_flag();
                    self.clauses.add([!either, earlier.into(), skipped.into()], Reason::NONE);
                    skipped = either;
                }
                let reason = self.reasons.origin(Cause::Tested(unless.opposite()), Some(label), at);
                Condition { read: outer.and_then(|outer| outer.read), skipped: Some(skipped), reason }
            }
        }
    }

    /// Makes `ty` equal to `ground` under a condition.
    pub(super) fn state(&mut self, condition: Place, ty: Ty, ground: Ty, item: &mut Item<'_>) -> Result<(), Limit> {
        let Condition { read, skipped, reason } = self.conditions[&condition];
        let holds = self.new_flag();
        self.clauses
            .add([holds.into()].into_iter().chain(read.map(Not::not)).chain(skipped.map(Literal::from)), reason);
        let ground = (self.grounds.of(ground, item.types), item.types.origin(ground));
        self.equate(holds, ty, ground, item)
    }

    /// Makes `condition` imply that `ty` is `ground`, which comes from `origin`.
    fn equate(
        &mut self,
        condition: Flag,
        ty: Ty,
        (ground, origin): (Ground, Span),
        item: &mut Item<'_>,
    ) -> Result<(), Limit> {
        let before = self.equations.len();
        let ask = |variable, ground| self.equations.push((condition, Equation { variable, ground, origin }));
        if !self.grounds.decompose(ty, ground, item.types, ask)? {
            self.equations.truncate(before);
            let ground = self.grounds.make(ground, item.types, origin);
            let reason = self.differ([ground, ty], item)?;
            self.clauses.add([!condition], reason);
        }
        Ok(())
    }

    fn differ(&mut self, sides: [Ty; 2], item: &mut Item<'_>) -> Result<Reason, Limit> {
        let texts = show_both(sides, item.types, item.labels)?;
        Ok(self.reasons.difference(texts, sides.map(|side| item.types.origin(side))))
    }

    /// A flag for each equation of a scheme, at its instance `ty`.
    pub(super) fn copy_equations(
        &mut self,
        definition: Definition,
        ty: Ty,
        item: &mut Item<'_>,
    ) -> Result<Vec<Flag>, Limit> {
        let count = self.schemes[definition].equations.len();
        let mut flags = Vec::with_capacity(count);
        for position in 0..count {
            let Kept { equation, ref path } = self.schemes[definition].equations[position];
            let side = path.as_ref().map_or(Ok(equation.variable), |path| path.follow(ty, item.types))?;
            let flag = self.new_flag();
            self.equate(flag, side, (equation.ground, equation.origin), item)?;
            flags.push(flag);
        }
        Ok(flags)
    }

    /// The flag that stands, outside a definition, for one of its equations on an enclosing variable.
    pub(super) fn move_out(&mut self, equation: Equation) -> Flag {
        let flag = self.new_flag();
        self.equations.push((flag, equation));
        flag
    }

    /// Gives a flag, after all the others, to each distinct equation of a definition whose type has these paths.
    ///
    /// The only equation on a local variable that the type does not show can always hold, so it is left out.
    pub(super) fn number_equations(&mut self, opened: Opened, paths: &Paths, item: &mut Item<'_>) -> Vec<Equation> {
        let asked = &mut self.equations[opened.equations..];
        asked.sort_by_cached_key(|(_, it)| (it.variable.index() as u64) << 32 | it.ground.index() as u64);
        let mut distinct = Vec::with_capacity(asked.len());
        for on_variable in asked.chunk_by(|left, right| left.1.variable == right.1.variable) {
            let Equation { variable, ground, .. } = on_variable[0].1;
            let is_alone = on_variable.iter().all(|(_, other)| other.ground == ground);
            if is_alone && !paths.reach(variable) && item.types.depth(variable) > item.depth {
                continue;
            }
            for same in on_variable.chunk_by(|left, right| left.1.ground == right.1.ground) {
                distinct.push(same[0].1);
                for &(condition, _) in same {
                    self.clauses.add([!condition, Flag::new(self.flags).into()], Reason::NONE);
                }
                self.flags += 1;
            }
        }
        self.equations.truncate(opened.equations);
        distinct
    }

    /// Solves the equations on the variables of a definition, and drops those that its type does not show.
    /// Their flags start at `first` in its projected clauses.
    pub(super) fn project_equations(
        &mut self,
        clauses: &mut Clauses,
        (equations, first): (&[Equation], u32),
        paths: &Paths,
        item: &mut Item<'_>,
    ) -> Checked<Vec<Kept>> {
        let is_local: Vec<_> = equations.iter().map(|each| item.types.depth(each.variable) > item.depth).collect();
        // An equation can be excluded only by another on the same variable, and that is its neighbour.
        let variable = |position: usize| {
            let variable = equations[position].variable;
            let neighbours = [position.wrapping_sub(1), position + 1];
            let is_shared =
                neighbours.iter().any(|&other| equations.get(other).is_some_and(|it| it.variable == variable));
            (is_shared && is_local[position]).then_some(variable)
        };
        let pairs = exclusions(&clauses.formula, first, variable, &mut item.types.meter)?;
        if !pairs.is_empty() {
            self.resolve(clauses, &pairs, (equations, first), item)?;
        }

        let mut is_used = vec![false; equations.len()];
        for position in clauses.formula.clauses().filter_map(|clause| equation_of(clause, first)) {
            is_used[position] = true;
        }
        let mut kept = Vec::with_capacity(equations.len());
        let mut flags = vec![None; equations.len()];
        for (position, &equation) in equations.iter().enumerate().filter(|&(position, _)| is_used[position]) {
            let path = if is_local[position] { paths.to(equation.variable, item.types)? } else { None };
            if path.is_some() || !is_local[position] {
                flags[position] = Some(Flag::new(first + kept.len() as u32));
                kept.push(Kept { equation, path });
            }
        }
        if kept.len() < equations.len() {
            *clauses = renumbered(clauses, first, &flags);
        }
        Ok(kept)
    }

    /// Adds the resolvents of some pairs of clauses, and keeps the formula in canonical form.
    fn resolve(
        &mut self,
        clauses: &mut Clauses,
        pairs: &[[usize; 2]],
        (equations, first): (&[Equation], u32),
        item: &mut Item<'_>,
    ) -> Checked {
        let mut all = clauses.formula.clone();
        all.extend(pairs.iter().map(|&pair| resolvent(&clauses.formula, pair)));
        let end = first as usize + equations.len();
        let formula = self.backend.project(&all, 0, end..end, &mut item.types.meter)?;

        let sources: FxHashMap<_, _> = (0..all.len()).rev().map(|index| (all.clause(index), index)).collect();
        let mut reasons = Vec::with_capacity(formula.len());
        for clause in formula.clauses() {
            let source = sources[clause];
            let Some(&pair) = source.checked_sub(clauses.formula.len()).map(|position| &pairs[position]) else {
                reasons.push(clauses.reasons[source]);
                continue;
            };
            let sides = pair.map(|index| {
                let position = equation_of(clauses.formula.clause(index), first).expect("it was resolved on one");
                self.grounds.make(equations[position].ground, item.types, equations[position].origin)
            });
            let difference = self.differ(sides, item)?;
            let reason = self.reasons.of_exclusion(pair.map(|index| clauses.reasons[index]), difference);
            if clause.is_empty() {
                return Err(self.reasons.refute(Reason::NONE, reason, item.labels).into());
            }
            reasons.push(reason);
        }
        *clauses = Clauses { formula, reasons };
        Ok(())
    }
}

/// The clauses with these flags for their equations. One whose equation has no flag is dropped.
fn renumbered(clauses: &Clauses, first: u32, flags: &[Option<Flag>]) -> Clauses {
    let mut result = Clauses::default();
    for (clause, &reason) in clauses.formula.clauses().zip(&clauses.reasons) {
        match equation_of(clause, first).map(|position| flags[position]) {
            None => result.add(clause.iter().copied(), reason),
            Some(Some(flag)) => result.add(clause[..clause.len() - 1].iter().copied().chain([flag.into()]), reason),
            Some(None) => {}
        }
    }
    result
}

#[cfg(test)]
mod tests;
