//! The constraints of expressions.
//!
//! An expression is typed against a *target* when its context has one: the variable that joins the branches of an
//! `if`, or what an operator demands. It then makes no variable for its own result. A whole application, literal or
//! update is one constraint. Chains are loops, so only nesting takes stack.

use super::environment::Meaning;
use super::origin::Role;
use super::vocabulary::Word;
use super::{Inference, Typed};
use crate::lang::syntax::{Expr, ExprId, Field, Ident, Name, Operator};
use crate::lang::{Diagnostic, Span};
use crate::{Sort, Ty};

impl Inference<'_> {
    /// A type of `expr`.
    pub(super) fn infer(&mut self, expr: ExprId) -> Typed<Ty> {
        self.expression(expr, None)
    }

    /// Makes `target` a type of `expr`.
    pub(super) fn check(&mut self, expr: ExprId, target: Ty) -> Typed<()> {
        self.expression(expr, Some(target)).map(drop)
    }

    /// A type of `expr`, which is the target if there is one.
    pub(super) fn expression(&mut self, expr: ExprId, target: Option<Ty>) -> Typed<Ty> {
        if let Expr::Var(name) = self.program[expr] {
            let span = self.program.span(expr);
            let found = self.variable(name, span)?;
            return self.deliver(found, target, span);
        }
        let height = self.environment.height();
        let found = crate::stack::deeper(|| self.compound(expr, target))?;
        self.environment.leave(height);
        Ok(found)
    }

    pub(super) fn deliver(&mut self, found: Ty, target: Option<Ty>, at: Span) -> Typed<Ty> {
        let Some(target) = target else { return Ok(found) };
        self.solver.subtype(found, target, Role::Passage.at(at))?;
        Ok(target)
    }

    pub(super) fn or_fresh(&mut self, target: Option<Ty>) -> Ty {
        target.unwrap_or_else(|| self.solver.variable())
    }

    /// Like [`expression`](Self::expression), but leaves the names of a chain of `let` bound.
    fn compound(&mut self, mut expr: ExprId, mut target: Option<Ty>) -> Typed<Ty> {
        let program = self.program;
        loop {
            let (span, value) = (program.span(expr), Role::Value.at(program.span(expr)));
            let found = match program[expr] {
                Expr::Let(_, body) | Expr::LetPattern { body, .. } | Expr::LetRec(_, body) => {
                    self.local_definition(expr)?;
                    expr = body;
                    continue;
                }
                Expr::If(test, then, otherwise) => {
                    let demand = self.term(Word::Bool, &[], Role::Test.at(program.span(test)))?;
                    self.check(test, demand)?;
                    let join = self.or_fresh(target);
                    self.check(then, join)?;
                    (expr, target) = (otherwise, Some(join));
                    continue;
                }
                Expr::Apply(..) => return self.application(expr, target),
                Expr::Select(..) => return self.selection(expr, target),
                Expr::Match(subject, cases) => return self.matching(span, subject, &program[cases], target),
                Expr::When { .. } => return self.when(expr, target),
                Expr::Var(name) => self.variable(name, span)?,
                Expr::Int(_) => self.term(Word::Int, &[], value)?,
                Expr::Bool(_) => self.term(Word::Bool, &[], value)?,
                Expr::String(_) => self.term(Word::String, &[], value)?,
                Expr::Unit => self.term(Word::Unit, &[], value)?,
                Expr::Bits(_) => self.term(Word::Bits, &[], value)?,
                Expr::Operator(operator) => self.operator(operator, span)?,
                Expr::Fun(..) => self.function(expr)?,
                Expr::Binary { operator: Operator::Pair, .. } => self.tuple(expr)?,
                Expr::Binary { operator: Operator::Cons, .. } => self.prepending(expr)?,
                Expr::Binary { .. } => self.operations(expr)?,
                Expr::Record(fields) => self.record(span, None, &program[fields])?,
                Expr::With(record, fields) => self.record(span, Some(record), &program[fields])?,
                Expr::Without(record, labels) => self.removal(span, record, &program[labels])?,
                Expr::Tag(tag, payload) => self.tag(span, tag, payload)?,
                Expr::List(elements) => self.list(span, &program[elements])?,
            };
            return self.deliver(found, target, span);
        }
    }

    fn variable(&mut self, name: Name, span: Span) -> Typed<Ty> {
        Ok(match self.environment.get(name) {
            Meaning::Type(shared) => *shared,
            Meaning::Scheme(scheme) => self.solver.instantiate(scheme, Role::Use.at(span))?,
            Meaning::Unsimplified(tree) => self.solver.instantiate_tree(tree, &[], Role::Use.at(span))?,
            Meaning::Bottom => self.solver.variable(),
            Meaning::Undefined => {
                let builtin = name.builtin().ok_or_else(|| Diagnostic::unbound(&self.program[name], span))?;
                self.builtin(builtin, span)?
            }
        })
    }

    /// Joins each link of the chain above `base` to the type that waits for it, from the last link to the first.
    fn fold_chain(&mut self, base: usize, word: Word, mut right: Ty) -> Typed<Ty> {
        while self.chain.len() > base
            && let (Some(link), Some(left)) = (self.chain.pop(), self.types.pop())
        {
            right = self.term(word, &[left, right], Role::Value.at(self.program.span(link)))?;
        }
        Ok(right)
    }

    fn function(&mut self, mut expr: ExprId) -> Typed<Ty> {
        let base = self.chain.len();
        while let Expr::Fun(pattern, body) = self.program[expr] {
            let parameter = self.pattern(pattern)?;
            self.types.push(parameter);
            self.chain.push(expr);
            expr = body;
        }
        let result = self.infer(expr)?;
        self.fold_chain(base, Word::Arrow, result)
    }

    fn tuple(&mut self, mut expr: ExprId) -> Typed<Ty> {
        let base = self.chain.len();
        while let Expr::Binary { operator: Operator::Pair, left, right, .. } = self.program[expr] {
            let first = self.infer(left)?;
            self.types.push(first);
            self.chain.push(expr);
            expr = right;
        }
        let last = self.infer(expr)?;
        self.fold_chain(base, Word::Pair, last)
    }

    /// `f a b` is `f <= a -> b -> result`.
    fn application(&mut self, whole: ExprId, target: Option<Ty>) -> Typed<Ty> {
        let (program, base, mut callee) = (self.program, self.chain.len(), whole);
        while let Expr::Apply(function, _) = program[callee] {
            self.chain.push(callee);
            callee = function;
        }
        let (function, first) = (self.infer(callee)?, self.types.len());
        for link in (base..self.chain.len()).rev() {
            if let Expr::Apply(_, argument) = program[self.chain[link]] {
                let argument = self.infer(argument)?;
                self.types.push(argument);
            }
        }
        let result = self.or_fresh(target);
        let mut demand = result;
        for (link, argument) in (base..).zip((first..self.types.len()).rev()) {
            if let Expr::Apply(callee, _) = program[self.chain[link]] {
                demand =
                    self.term(Word::Arrow, &[self.types[argument], demand], Role::Callee.at(program.span(callee)))?;
            }
        }
        self.chain.truncate(base);
        self.types.truncate(first);
        self.solver.subtype(function, demand, Role::Call.at(program.span(callee)))?;
        Ok(result)
    }

    /// `r.a.b` is `r <= {a: Pre {b: Pre result; Any}; Any}`.
    fn selection(&mut self, mut expr: ExprId, target: Option<Ty>) -> Typed<Ty> {
        let result = self.or_fresh(target);
        let mut demand = result;
        while let Expr::Select(record, label) = self.program[expr] {
            let origin = Role::Select.at(label.span);
            let (field, others) =
                (self.term(Word::Present, &[demand], origin)?, self.term(Word::AnyField, &[], origin)?);
            self.fields.push((label.name, field));
            (expr, demand) = (record, self.row_term(Word::Record, self.fields.len() - 1, others, origin)?);
        }
        self.check(expr, demand)?;
        Ok(result)
    }

    /// A chain of operators that associate to the left.
    fn operations(&mut self, mut expr: ExprId) -> Typed<Ty> {
        let (program, base) = (self.program, self.chain.len());
        while let Expr::Binary { operator, left, .. } = program[expr]
            && !matches!(operator, Operator::Pair | Operator::Cons)
        {
            self.chain.push(expr);
            expr = left;
        }
        let mut left = self.infer(expr)?;
        while self.chain.len() > base
            && let Some(link) = self.chain.pop()
        {
            left = self.operation(left, link)?;
        }
        Ok(left)
    }

    fn operation(&mut self, left: Ty, link: ExprId) -> Typed<Ty> {
        use Operator::*;
        let Expr::Binary { operator, at, right, .. } = self.program[link] else { return Ok(left) };
        let (origin, value) = (Role::Operator(operator).at(at), Role::Value.at(self.program.span(link)));
        let word = match operator {
            Add | Subtract | Multiply => Word::Int,
            And | Or => Word::Bool,
            Append => Word::Bits,
            Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual => {
                self.infer(right)?;
                return self.term(Word::Bool, &[], value);
            }
            Override | Merge | Send | Pair | Cons => {
                let (right, function, result) =
                    (self.infer(right)?, self.operator(operator, at)?, self.solver.variable());
                let rest = self.term(Word::Arrow, &[right, result], origin)?;
                let demand = self.term(Word::Arrow, &[left, rest], origin)?;
                self.solver.subtype(function, demand, origin)?;
                return Ok(result);
            }
        };
        let demand = self.term(word, &[], origin)?;
        self.solver.subtype(left, demand, origin)?;
        self.check(right, demand)?;
        self.term(word, &[], value)
    }

    /// `a :: b :: rest` has one variable for its elements.
    fn prepending(&mut self, whole: ExprId) -> Typed<Ty> {
        let (element, mut rest, mut last) = (self.solver.variable(), whole, self.program.span(whole));
        while let Expr::Binary { operator: Operator::Cons, at, left, right } = self.program[rest] {
            self.check(left, element)?;
            (rest, last) = (right, at);
        }
        let demand = self.term(Word::List, &[element], Role::Operator(Operator::Cons).at(last))?;
        self.check(rest, demand)?;
        self.term(Word::List, &[element], Role::Value.at(self.program.span(whole)))
    }

    fn list(&mut self, span: Span, elements: &[ExprId]) -> Typed<Ty> {
        let element = if let [only] = *elements {
            self.infer(only)?
        } else {
            let join = self.solver.variable();
            elements.iter().try_for_each(|&element| self.check(element, join))?;
            join
        };
        self.term(Word::List, &[element], Role::Value.at(span))
    }

    fn tag(&mut self, span: Span, tag: Name, payload: ExprId) -> Typed<Ty> {
        let (payload, value) = (self.infer(payload)?, Role::Value.at(span));
        let (case, others) = (self.term(Word::Case, &[payload], value)?, self.term(Word::NoCase, &[], value)?);
        self.fields.push((tag, case));
        self.row_term(Word::Variant, self.fields.len() - 1, others, value)
    }

    /// A literal, or an update of `old`.
    fn record(&mut self, span: Span, old: Option<ExprId>, fields: &[Field]) -> Typed<Ty> {
        let (base, value) = (self.fields.len(), Role::Value.at(span));
        let tail = match old {
            Some(old) => self.other_fields(span, old, fields.iter().map(|field| field.label))?,
            None => self.term(Word::Absent, &[], value)?,
        };
        for field in fields {
            let content = self.infer(field.value)?;
            let present = self.term(Word::Present, &[content], Role::Value.at(field.label.span))?;
            self.fields.push((field.label.name, present));
        }
        self.row_term(Word::Record, base, tail, value)
    }

    fn removal(&mut self, span: Span, old: ExprId, labels: &[Ident]) -> Typed<Ty> {
        let (base, tail) = (self.fields.len(), self.other_fields(span, old, labels.iter().copied())?);
        for label in labels {
            let absent = self.term(Word::Absent, &[], Role::Removal.at(label.span))?;
            self.fields.push((label.name, absent));
        }
        self.row_term(Word::Record, base, tail, Role::Value.at(span))
    }

    /// The row `'r` in `record <= {l1: Any; …; 'r}`.
    fn other_fields(&mut self, span: Span, record: ExprId, labels: impl Iterator<Item = Ident>) -> Typed<Ty> {
        let (base, origin) = (self.fields.len(), Role::Update.at(span));
        let (any, others) =
            (self.term(Word::AnyField, &[], origin)?, self.variable_beside(Word::Absent, Sort::Row, span)?);
        self.fields.extend(labels.map(|label| (label.name, any)));
        let demand = self.row_term(Word::Record, base, others, origin)?;
        self.check(record, demand)?;
        Ok(others)
    }
}
