//! The constraints of record literals, selections and updates. Each makes one row, however many fields it has.

use super::origin::Role;
use super::vocabulary::Word;
use super::{Inference, Typed};
use crate::lang::Span;
use crate::lang::syntax::{Expr, ExprId, Field, Ident, Operator};
use crate::{Sort, Ty};

impl<'p> Inference<'p> {
    /// `r.a.b` is `r <= {a: Pre {b: Pre result; Any}; Any}`.
    pub(super) fn selection(&mut self, whole: ExprId, target: Option<Ty>) -> Typed<Ty> {
        let mut expr = whole;
        let result = self.or_fresh(target);
        let mut demand = result;
        while let Expr::Select(record, label) = self.program[expr]
            && self.goes_on(whole, expr)
        {
            let origin = Role::Select.at(label.span);
            let (field, others) =
                (self.term(Word::Present, &[demand], origin)?, self.term(Word::AnyField, &[], origin)?);
            self.fields.push((label.name, field));
            (expr, demand) = (record, self.row_term(Word::Record, self.fields.len() - 1, others, origin)?);
        }
        self.check(expr, demand)?;
        Ok(result)
    }

    pub(super) fn record(&mut self, span: Span, fields: &[Field]) -> Typed<Ty> {
        let base = self.fields.len();
        let value = Role::Value.at(span);
        self.push_present(fields)?;
        let absent = self.term(Word::Absent, &[], value)?;
        self.row_term(Word::Record, base, absent, value)
    }

    fn push_present(&mut self, fields: &[Field]) -> Typed<()> {
        for field in fields {
            let content = self.infer(field.value)?;
            let present = self.term(Word::Present, &[content], Role::Value.at(field.label.span))?;
            self.fields.push((field.label.name, present));
        }
        Ok(())
    }

    /// The record that `expr` changes, with the fields that it sets and those that it removes.
    ///
    /// `r @ {a = e}` is `{r with a = e}`: a literal decides both conditionals of `@` at every label.
    pub(super) fn as_update(&self, expr: ExprId) -> Option<(ExprId, &'p [Field], &'p [Ident])> {
        let program = self.program;
        match program[expr] {
            Expr::With(old, fields) => Some((old, &program[fields], &[])),
            Expr::Without(old, labels) => Some((old, &[], &program[labels])),
            Expr::Binary { operator: Operator::Override, left, right, .. } => match program[right] {
                Expr::Record(fields) => Some((left, &program[fields], &[])),
                _ => None,
            },
            _ => None,
        }
    }

    /// The type of `expr` if it is `{l = e} @ r`. The literal decides the conditionals of `@` at the other labels, where
    /// the row of `r` is passed on. That leaves `r <= {l: 'f; 'r}`, and the two conditionals on `'f`.
    pub(super) fn defaults(&mut self, expr: ExprId) -> Typed<Option<Ty>> {
        let program = self.program;
        let Expr::Binary { operator: Operator::Override, at, left, right } = program[expr] else { return Ok(None) };
        let Expr::Record(fields) = program[left] else { return Ok(None) };
        let origin = Role::Operator(Operator::Override).at(at);
        let base = self.fields.len();
        self.push_present(&program[fields])?;
        self.mark_operand(left, base)?;
        let found = self.infer(right)?;
        let mut results = self.fields.split_off(base);
        for (label, result) in &mut results {
            let given = self.variable_beside(Word::Absent, Sort::Plain, at)?;
            let default = std::mem::replace(result, self.variable_beside(Word::Absent, Sort::Plain, at)?);
            let content = self.solver.variable();
            let either = self.term(Word::Either, &[content], origin)?;
            let present = self.term(Word::Present, &[content], origin)?;
            self.solver.subtype(given, either, origin)?;
            self.conditional(Word::Absent, [given, default, *result], origin)?;
            self.conditional(Word::Present, [given, present, *result], origin)?;
            self.fields.push((*label, given));
        }
        let others = self.variable_beside(Word::Absent, Sort::Row, at)?;
        let ignored = self.solver.variable();
        let either = self.term(Word::Either, &[ignored], origin)?;
        self.solver.subtype(others, either, origin)?;
        let demand = self.row_term(Word::Record, base, others, origin)?;
        self.solver.subtype(found, demand, origin)?;
        self.fields.extend(results);
        self.row_term(Word::Record, base, others, origin).map(Some)
    }

    /// A nest of updates around `old` is `old <= {l1: Any; …; 'r}`, and has the type `{l1: …; …; 'r}`.
    pub(super) fn updates(&mut self, whole: ExprId) -> Typed<Ty> {
        let program = self.program;
        let outermost = self.chain.len();
        let base = self.fields.len();
        let mut old = whole;
        let mut span = program.span(whole);
        while let Some((inner, ..)) = self.as_update(old)
            && self.goes_on(whole, old)
        {
            self.chain.push(old);
            (span, old) = (program.span(old), inner);
        }
        let found = self.infer(old)?;
        while self.chain.len() > outermost
            && let Some((_, added, removed)) = self.chain.pop().and_then(|update| self.as_update(update))
        {
            self.push_present(added)?;
            for label in removed {
                let absent = self.term(Word::Absent, &[], Role::Removal.at(label.span))?;
                self.fields.push((label.name, absent));
            }
        }
        if let Expr::Binary { right, .. } = program[whole] {
            self.mark_operand(right, base)?;
        }
        // The last update of a label is the one that counts.
        let mut changed = self.fields.split_off(base);
        changed.reverse();
        changed.sort_by_key(|field| field.0);
        changed.dedup_by_key(|field| field.0);

        let origin = Role::Update.at(span);
        let others = self.variable_beside(Word::Absent, Sort::Row, span)?;
        let any = self.term(Word::AnyField, &[], origin)?;
        self.fields.extend(changed.iter().map(|&(label, _)| (label, any)));
        let demand = self.row_term(Word::Record, base, others, origin)?;
        self.deliver(found, Some(demand), span)?;
        self.fields.extend(changed);
        self.row_term(Word::Record, base, others, Role::Value.at(program.span(whole)))
    }
}
