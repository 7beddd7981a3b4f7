//! The rules for variables, functions, conditionals, lists and patterns.

use super::{Meaning, Value, Walk};
use crate::index::Run;
use crate::lang::syntax::{Case, Expr, ExprId, Head, Literal, Name, Pattern, PatternId};
use crate::lang::{Diagnostic, Span};
use crate::stack::deeper;
use crate::systems::domain::{Checked, Definition, Event, Selector};
use crate::systems::unifier::{Atom, Binary, Level, Mismatch, Shape, Ty, Unary};

/// Whether a construct makes a value or takes one apart. It decides which side of a clash is the expected one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Makes,
    Takes,
}

impl Walk<'_> {
    /// Checks an expression whose value goes to `target`.
    pub(super) fn check(&mut self, expr: ExprId, target: Value) -> Checked {
        let depth = self.hidden.len();
        let mut next = Some(expr);
        while let Some(expr) = next {
            self.types.meter.spend(2)?;
            next = deeper(|| self.check_form(expr, target))?;
        }
        self.unbind(depth);
        Ok(())
    }

    /// Checks all of an expression but the part that it returns, whose value is its own. So a chain is a loop.
    fn check_form(&mut self, expr: ExprId, target: Value) -> Checked<Option<ExprId>> {
        let program = self.program;
        let at = self.program.span(expr);
        match program[expr] {
            Expr::Var(name) => {
                let is_parameter = matches!(self.scope[name], Some(Meaning::Monomorphic(_)));
                let value = self.variable(name, at)?;
                self.flow(value, target, at, is_parameter.then_some(at))
            }
            Expr::Apply(..) | Expr::Select(..) => {
                let value = self.infer(expr)?;
                self.flow(value, target, at, None)
            }
            Expr::Int(_) => self.atom(target, Atom::Int, Role::Makes, at),
            Expr::Bool(_) => self.atom(target, Atom::Bool, Role::Makes, at),
            Expr::String(_) => self.atom(target, Atom::String, Role::Makes, at),
            Expr::Unit => self.atom(target, Atom::Unit, Role::Makes, at),
            Expr::Bits(digits) => {
                let vector = self.domain.vector(&mut self.types, digits.len() as u64, at);
                self.unify(vector, target.ty, at)
            }
            Expr::Fun(pattern, body) => {
                let [parameter, result] = self.halves(target, Binary::Arrow, Role::Makes, at)?;
                self.destructure(pattern, parameter)?;
                self.check(body, result)
            }
            Expr::Let(binding, body) => {
                let definition = self.new_definition(at);
                self.define(definition, program[binding])?;
                self.bind(program[binding].name.name, Meaning::Defined(definition));
                return Ok(Some(body));
            }
            Expr::LetPattern { pattern, value, body } => {
                self.define_pattern(pattern, value)?;
                return Ok(Some(body));
            }
            Expr::LetRec(group, body) => {
                let first = self.definitions.next_id();
                for binding in &program[group] {
                    self.new_definition(binding.name.span);
                }
                self.define_group(first, &program[group])?;
                return Ok(Some(body));
            }
            Expr::If(test, yes, no) => {
                let boolean = self.of_atom(Atom::Bool, at);
                self.check(test, boolean)?;
                self.check(yes, target)?;
                return Ok(Some(no));
            }
            Expr::Match(subject, cases) => self.cases(subject, cases, target),
            Expr::List(elements) => {
                let element = self.element(target, Role::Makes, at)?;
                program[elements].iter().try_for_each(|&each| self.check(each, element))
            }
            Expr::Record(_) | Expr::With(..) | Expr::Without(..) => self.rebuild(expr, target),
            Expr::When { label, subject, present, absent } => self.when(label, subject, [present, absent], target, at),
            Expr::Ascribed(..) => Err(self.unsupported("ascriptions", at)),
            Expr::Tag(..) => Err(self.unsupported("variants", at)),
            Expr::Binary { operator, at, left, right } => self.binary(expr, operator, at, [left, right], target),
            Expr::Operator(operator) => self.section(operator, target, at),
        }
        .map(|()| None)
    }

    /// The value of an expression. Its place may be another's, so values may only flow out of it.
    pub(super) fn infer(&mut self, expr: ExprId) -> Checked<Value> {
        self.types.meter.spend(2)?;
        let at = self.program.span(expr);
        match self.program[expr] {
            Expr::Var(name) => self.variable(name, at),
            Expr::Apply(function, argument) => deeper(|| {
                let value = self.infer(function)?;
                let [parameter, result] =
                    self.halves(value, Binary::Arrow, Role::Takes, self.program.span(function))?;
                self.check(argument, parameter)?;
                Ok(result)
            }),
            Expr::Select(record, label) => deeper(|| self.select(record, label)),
            _ => {
                let value = self.fresh(at);
                self.check(expr, value)?;
                Ok(value)
            }
        }
    }

    fn variable(&mut self, name: Name, at: Span) -> Checked<Value> {
        match (self.scope[name], name.builtin()) {
            (Some(Meaning::Monomorphic(value)), _) => Ok(value),
            (Some(Meaning::Defined(definition)), _) => self.use_definition(definition, at),
            (None, Some(builtin)) => self.builtin(builtin, at),
            (None, None) if name == Name::UNKNOWN && self.free.is_none() => {
                Err(self.unsupported("the unknown type", at))
            }
            (None, None) => {
                let Some(free) = &mut self.free else {
                    return Err(Diagnostic::unbound(&self.program[name], at).into());
                };
                let ty = self.types.make_at(Level::ITEM, Shape::Variable, at);
                free.push((name, ty));
                let value = self.place(ty);
                self.scope[name] = Some(Meaning::Monomorphic(value));
                Ok(value)
            }
        }
    }

    pub(super) fn use_definition(&mut self, definition: Definition, at: Span) -> Checked<Value> {
        let defined = &mut self.definitions[definition];
        if std::mem::replace(&mut defined.last_use, self.items) != self.items {
            self.types.meter.earn(defined.size);
        }
        let ty = self.instantiate(definition, at)?.root;
        Ok(Value { ty, place: self.domain.observe(Event::Use { definition, ty, at }) })
    }

    fn cases(&mut self, subject: ExprId, cases: Run<Case>, target: Value) -> Checked {
        let cases = &self.program[cases];
        if let Some(case) = cases.iter().find(|case| matches!(case.head, Head::Tag(..))) {
            return Err(self.unsupported("variants", case.span));
        }
        let subject = self.infer(subject)?;
        let depth = self.hidden.len();
        for case in cases {
            match case.head {
                Head::Nil => drop(self.element(subject, Role::Takes, case.span)?),
                Head::Cons(head, tail) => {
                    let element = self.element(subject, Role::Takes, case.span)?;
                    self.destructure(head, element)?;
                    self.destructure(tail, subject)?;
                }
                Head::Literal(literal) => self.literal(literal, subject, case.span)?,
                Head::Missing(value) => return Err(self.program.missing_case(value, case.span).into()),
                Head::Tag(_, pattern) | Head::Default(pattern) => self.destructure(pattern, subject)?,
            }
            self.check(case.body, target)?;
            self.unbind(depth);
        }
        Ok(())
    }

    /// Gives a value the type of a literal that it is compared with.
    fn literal(&mut self, literal: Literal, value: Value, at: Span) -> Checked {
        let atom = match literal {
            Literal::Int(_) => Atom::Int,
            Literal::Bool(_) => Atom::Bool,
            Literal::String(_) => Atom::String,
            Literal::Bits(digits) => {
                let vector = self.domain.vector(&mut self.types, self.program[digits].len() as u64, at);
                return self.unify(value.ty, vector, at);
            }
        };
        self.atom(value, atom, Role::Takes, at)
    }

    /// Binds the variables of a pattern to the parts of a value.
    pub(super) fn destructure(&mut self, pattern: PatternId, value: Value) -> Checked {
        self.types.meter.spend(1)?;
        let at = self.program.pattern_span(pattern);
        match self.program[pattern] {
            Pattern::Var(name) => self.bind(name, Meaning::Monomorphic(value)),
            Pattern::Wildcard => {}
            Pattern::Ascribed(..) => return Err(self.unsupported("ascriptions", at)),
            Pattern::Unit => self.atom(value, Atom::Unit, Role::Takes, at)?,
            Pattern::Pair(left, right) => {
                let [first, second] = self.halves(value, Binary::Pair, Role::Takes, at)?;
                deeper(|| self.destructure(left, first).and_then(|()| self.destructure(right, second)))?;
            }
        }
        Ok(())
    }

    pub(super) fn flow(&mut self, from: Value, to: Value, at: Span, through: Option<Span>) -> Checked {
        self.unify(from.ty, to.ty, at)?;
        self.domain.observe(Event::Flow { from: from.place, to: to.place, through });
        Ok(())
    }

    pub(super) fn unify(&mut self, found: Ty, expected: Ty, at: Span) -> Checked {
        let unified = self.types.unify(found, expected);
        self.or_explain(unified, Role::Makes, at)
    }

    pub(super) fn of_atom(&mut self, atom: Atom, at: Span) -> Value {
        let ty = self.types.make(Shape::Atom(atom), at);
        self.place(ty)
    }

    pub(super) fn atom(&mut self, value: Value, atom: Atom, role: Role, at: Span) -> Checked {
        let unified = self.types.atom(value.ty, atom, at);
        self.or_explain(unified, role, at)
    }

    pub(super) fn halves(&mut self, whole: Value, constructor: Binary, role: Role, at: Span) -> Checked<[Value; 2]> {
        let halves = self.types.binary(whole.ty, constructor, at);
        let [first, second] = self.or_explain(halves, role, at)?;
        Ok([self.part(whole, Selector::First, first), self.part(whole, Selector::Second, second)])
    }

    pub(super) fn element(&mut self, list: Value, role: Role, at: Span) -> Checked<Value> {
        let element = self.types.unary(list.ty, Unary::List, at);
        Ok(Value { ty: self.or_explain(element, role, at)?, place: list.place })
    }

    #[inline]
    pub(super) fn or_explain<T>(&mut self, result: Result<T, Mismatch>, role: Role, at: Span) -> Checked<T> {
        result.map_err(|mismatch| self.explain(if role == Role::Takes { mismatch.swapped() } else { mismatch }, at))
    }
}
