//! The rules for operators and predefined functions. Comparisons and `failwith` have their ML types.

use super::expression::Role;
use super::{Value, Walk};
use crate::lang::Span;
use crate::lang::syntax::{Builtin, ExprId, Operator};
use crate::systems::domain::{Checked, Event, Records};
use crate::systems::unifier::{Atom, Binary};

impl Walk<'_> {
    /// `left operator right`
    pub(super) fn binary(
        &mut self,
        whole: ExprId,
        operator: Operator,
        at: Span,
        operands: [ExprId; 2],
        target: Value,
    ) -> Checked {
        if self.rules.records == Records::Literal && matches!(operator, Operator::Override | Operator::Merge) {
            return self.rebuild(whole, target);
        }
        let [left, right] = self.operands(operator, target, at)?;
        self.check(operands[0], left)?;
        self.check(operands[1], right)
    }

    /// `(operator)`
    pub(super) fn section(&mut self, operator: Operator, target: Value, at: Span) -> Checked {
        let [first, rest] = self.halves(target, Binary::Arrow, Role::Makes, at)?;
        let [second, result] = self.halves(rest, Binary::Arrow, Role::Makes, at)?;
        let [left, right] = self.operands(operator, result, at)?;
        self.flow(first, left, at, None)?;
        self.flow(second, right, at, None)
    }

    /// Where the operands go, if the result goes to `target`.
    fn operands(&mut self, operator: Operator, target: Value, at: Span) -> Checked<[Value; 2]> {
        use Operator::*;
        match operator {
            Pair => self.halves(target, Binary::Pair, Role::Makes, at),
            Cons => Ok([self.element(target, Role::Makes, at)?, target]),
            Or | And | Add | Subtract | Multiply => {
                let atom = if matches!(operator, Or | And) { Atom::Bool } else { Atom::Int };
                self.atom(target, atom, Role::Makes, at)?;
                Ok([self.of_atom(atom, at); 2])
            }
            Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual => {
                self.atom(target, Atom::Bool, Role::Makes, at)?;
                Ok([self.fresh(at); 2])
            }
            Append => {
                let [left, right, result] = self.domain.append(&mut self.types, at);
                self.unify(result, target.ty, at)?;
                Ok([self.place(left), self.place(right)])
            }
            Override | Merge => {
                self.require(Records::Relational, "concatenation", at)?;
                let record = self.types.record(target.ty, at);
                self.or_explain(record, Role::Makes, at)?;
                let operands = [self.place(target.ty), self.place(target.ty)];
                let ([left, right], is_symmetric) = (operands.map(|value| value.place), operator == Merge);
                self.domain.observe(Event::Concatenate { left, right, to: target.place, is_symmetric, at });
                Ok(operands)
            }
            Send => Err(self.unsupported("first-class messages", at)),
        }
    }

    pub(super) fn builtin(&mut self, builtin: Builtin, at: Span) -> Checked<Value> {
        let function = self.fresh(at);
        let [parameter, result] = self.halves(function, Binary::Arrow, Role::Makes, at)?;
        match builtin {
            Builtin::Not | Builtin::Succ => {
                self.atom(parameter, if builtin == Builtin::Not { Atom::Bool } else { Atom::Int }, Role::Takes, at)?;
                self.unify(parameter.ty, result.ty, at)?;
            }
            Builtin::Add => self.section(Operator::Add, function, at)?,
            Builtin::Failwith => self.atom(parameter, Atom::String, Role::Takes, at)?,
            Builtin::Fst | Builtin::Snd => {
                let halves = self.halves(parameter, Binary::Pair, Role::Takes, at)?;
                self.flow(halves[usize::from(builtin == Builtin::Snd)], result, at, Some(at))?;
            }
        }
        Ok(function)
    }
}
