//! Equations that hold under a condition (Simon 2014, section 5): between a value and the field that it is stored in,
//! and between a branch of `when` and its result.
//!
//! Such an equation waits until its definition is closed. If one side then has no flags, which means no variable and
//! no record, the domain gets it. Otherwise its sides are unified, as in a system without conditional equations.

use super::{Value, Walk};
use crate::lang::Span;
use crate::lang::syntax::{Expr, ExprId};
use crate::systems::domain::{Checked, Definition, Event, Guard, Place, Records};
use crate::systems::unifier::Ty;

/// An equation between the type of a value and that of its target.
#[derive(Clone, Copy, Debug)]
pub(super) struct Waiting {
    from: Value,
    to: Value,
    guard: Guard,
    /// Its guard, with those around it.
    condition: Place,
    /// The type of the outermost target. A `when` in a branch or a field passes its values straight on to that.
    destination: Ty,
    is_in_field: bool,
    at: Span,
}

impl Walk<'_> {
    /// Checks an expression whose value goes to `target`, where its type matters only if `guard` holds.
    pub(super) fn check_guarded(&mut self, expr: ExprId, target: Value, guard: Guard) -> Checked {
        let at = self.program.span(expr);
        let is_field = matches!(guard, Guard::Read { .. });
        // A record has flags. Checking it in place saves a copy of them at each level of a nested literal.
        let is_record = matches!(self.program[expr], Expr::Record(_) | Expr::With(..) | Expr::Without(..));
        if self.rules.records < Records::Conditional || (is_field && is_record) {
            let value = if is_field { target } else { self.place(target.ty) };
            if !is_field {
                self.observe_flow(value, target, guard);
            }
            return self.check(expr, value);
        }
        let outer = self.guarded.filter(|outer| outer.from.place == target.place);
        let equation = Waiting {
            from: self.fresh(at),
            to: target,
            guard,
            condition: self.domain.observe(Event::Condition { guard, outer: outer.map(|outer| outer.condition) }),
            destination: outer.map_or(target.ty, |outer| outer.destination),
            is_in_field: outer.map_or(is_field, |outer| outer.is_in_field),
            at,
        };
        let before = self.guarded.replace(equation);
        self.check(expr, equation.from)?;
        self.guarded = before;
        self.waiting.push(equation);
        Ok(())
    }

    /// Decides how to state each equation that has waited since there were `count`.
    pub(super) fn state_equations(&mut self, count: usize) -> Checked {
        for Waiting { from, to, guard, condition, destination, is_in_field, at } in self.waiting.split_off(count) {
            if self.types.is_ground(from.ty)? {
                self.domain.observe(Event::Equation { condition, ty: destination, ground: from.ty });
            } else if !is_in_field && self.types.is_ground(destination)? {
                // In a field this would let two reads exclude each other, which no dual Horn clause can say.
                self.domain.observe(Event::Equation { condition, ty: from.ty, ground: destination });
            } else {
                self.unify(from.ty, to.ty, at)?;
                self.observe_flow(from, to, guard);
            }
        }
        Ok(())
    }

    fn observe_flow(&mut self, from: Value, to: Value, guard: Guard) {
        self.domain.observe(match guard {
            Guard::Read { .. } => Event::Flow { from: from.place, to: to.place, through: None },
            Guard::Taken { subject, label, unless, .. } => {
                Event::Branch { from: from.place, to: to.place, subject, label, unless }
            }
        });
    }

    /// Puts into the type of a finished top-level definition the equations that hold under no condition.
    pub(super) fn substitute_equations(&mut self, definition: Definition) -> Checked {
        if self.domain.has_certain_equations(definition) {
            self.types.enter();
            let ty = self.types.instantiate(&self.definitions[definition].scheme)?.root;
            self.types.leave();
            self.domain.substitute(&mut self.types, &self.labels, definition, ty)?;
            self.definitions[definition].scheme = self.types.generalize(ty)?;
        }
        Ok(())
    }
}
