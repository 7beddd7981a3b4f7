//! The constraints of patterns, of `match` and of `when`.
//!
//! A case on a tag adds to the result only if that tag can arrive (section 4 of Pottier's paper), and likewise a
//! branch of `when`. A whole match puts one bound on its subject.

use super::environment::Meaning;
use super::origin::Role;
use super::vocabulary::Word;
use super::{Inference, Typed};
use crate::lang::Span;
use crate::lang::syntax::{Case, Expr, ExprId, Head, Literal, Name, Pattern, PatternId};
use crate::{Sort, Ty};

fn word_of(literal: Literal) -> Word {
    match literal {
        Literal::Int(_) => Word::Int,
        Literal::Bool(_) => Word::Bool,
        Literal::String(_) => Word::String,
        Literal::Bits(_) => Word::Bits,
    }
}

impl Inference<'_> {
    /// Binds the variables of a pattern, and returns what it demands.
    pub(super) fn pattern(&mut self, whole: PatternId) -> Typed<Ty> {
        let program = self.program;
        let base = self.types.len();
        let mut last = whole;
        let origin = Role::Pattern.at(program.pattern_span(whole));
        while let Pattern::Pair(first, rest) = program[last] {
            let first = crate::stack::deeper(|| self.pattern(first))?;
            self.types.push(first);
            last = rest;
        }
        let mut demand = match program[last] {
            Pattern::Unit => self.term(Word::Unit, &[], Role::Pattern.at(program.pattern_span(last)))?,
            Pattern::Ascribed(inner, text) => {
                let ascribed = self.ascribed(text)?;
                crate::stack::deeper(|| self.destructure(inner, ascribed))?;
                ascribed
            }
            _ => self.solver.variable(),
        };
        if let Pattern::Var(name) = program[last] {
            self.environment.bind(name, Meaning::Type(demand));
        }
        self.mark_pattern(last, demand)?;
        while self.types.len() > base
            && let Some(first) = self.types.pop()
        {
            demand = self.term(Word::Pair, &[first, demand], origin)?;
        }
        self.mark_pattern(whole, demand)?;
        Ok(demand)
    }

    /// Binds the variables of a pattern that receives values of type `found`.
    fn destructure(&mut self, pattern: PatternId, found: Ty) -> Typed<()> {
        self.mark_pattern(pattern, found)?;
        match self.program[pattern] {
            Pattern::Var(name) => self.environment.bind(name, Meaning::Type(found)),
            Pattern::Wildcard => {}
            Pattern::Unit | Pattern::Pair(..) | Pattern::Ascribed(..) => {
                let demand = self.pattern(pattern)?;
                self.deliver(found, Some(demand), self.program.pattern_span(pattern))?;
            }
        }
        Ok(())
    }

    pub(super) fn matching(&mut self, span: Span, subject: ExprId, cases: &[Case], target: Option<Ty>) -> Typed<Ty> {
        // The cases would fill the screen, so the place of a match is its head.
        let span = span.to(self.program.span(subject));
        let found = self.infer(subject)?;
        match *cases {
            [Case { head: Head::Default(pattern), body, .. }] => {
                self.destructure(pattern, found)?;
                self.expression(body, target)
            }
            [Case { head: Head::Tag(..), .. }, ..] => self.match_tags(span, found, cases, target),
            [Case { head: Head::Literal(literal), span: first, .. }, ..] => {
                let demand = self.term(word_of(literal), &[], Role::Pattern.at(first))?;
                self.deliver(found, Some(demand), span)?;
                self.match_literals(found, cases, target)
            }
            [Case { head: Head::Missing(value), span, .. }] => {
                self.tolerate::<()>(Err(self.program.missing_case(value, span).into()))?;
                Ok(self.or_fresh(target))
            }
            [] => Ok(self.or_fresh(target)),
            _ => self.match_list(span, found, cases, target),
        }
    }

    fn match_literals(&mut self, subject: Ty, cases: &[Case], target: Option<Ty>) -> Typed<Ty> {
        let result = self.or_fresh(target);
        for case in cases {
            let height = self.environment.height();
            if let Head::Default(pattern) = case.head {
                self.destructure(pattern, subject)?;
            }
            self.check(case.body, result)?;
            self.environment.leave(height);
        }
        Ok(result)
    }

    fn match_list(&mut self, span: Span, subject: Ty, cases: &[Case], target: Option<Ty>) -> Typed<Ty> {
        let element = self.solver.variable();
        let result = self.or_fresh(target);
        let list = self.term(Word::List, &[element], Role::Match.at(span))?;
        self.deliver(subject, Some(list), span)?;
        for case in cases {
            let height = self.environment.height();
            if let Head::Cons(head, _) = case.head {
                self.destructure(head, element)?;
            }
            if let Head::Cons(_, rest) | Head::Default(rest) = case.head {
                self.destructure(rest, list)?;
            }
            self.check(case.body, result)?;
            self.environment.leave(height);
        }
        Ok(result)
    }

    /// `subject <= [K: 'f; …; 'r]`, with `'f <= Pre payload` and `Pre <= 'f ? body <= result` for each tag.
    fn match_tags(&mut self, span: Span, subject: Ty, cases: &[Case], target: Option<Ty>) -> Typed<Ty> {
        let base = self.fields.len();
        let result = self.or_fresh(target);
        let origin = Role::Match.at(span);
        let absent = self.term(Word::NoCase, &[], origin)?;
        let mut others = absent;
        for case in cases {
            let height = self.environment.height();
            let head = Role::Case.at(case.span);
            match case.head {
                Head::Tag(tag, pattern) => {
                    let arrives = self.variable_beside(Word::Case, Sort::Plain, span)?;
                    let payload = self.pattern(pattern)?;
                    let demand = self.term(Word::Case, &[payload], head)?;
                    self.deliver(arrives, Some(demand), case.span)?;
                    let body = self.infer(case.body)?;
                    self.conditional(Word::Case, [arrives, body, result], head)?;
                    self.fields.push((tag, arrives));
                }
                Head::Default(pattern) => {
                    others = self.variable_beside(Word::Case, Sort::Row, span)?;
                    let handled = self.fields.len();
                    self.fields.extend_from_within(base..);
                    self.fields[handled..].iter_mut().for_each(|field| field.1 = absent);
                    let narrowed = self.row_term(Word::Variant, handled, others, Role::Value.at(case.span))?;
                    self.destructure(pattern, narrowed)?;
                    self.check(case.body, result)?;
                }
                Head::Nil | Head::Cons(..) | Head::Literal(_) | Head::Missing(_) => {}
            }
            self.environment.leave(height);
        }
        let demand = self.row_term(Word::Variant, base, others, origin)?;
        self.deliver(subject, Some(demand), span)?;
        Ok(result)
    }

    /// `x <= {l: 'f; 'r}`, with `'f <= Either 'a`, and one conditional for each branch.
    pub(super) fn when(&mut self, expr: ExprId, target: Option<Ty>) -> Typed<Ty> {
        let program = self.program;
        let result = self.or_fresh(target);
        let Expr::When { label, subject, present, absent } = program[expr] else { return Ok(result) };
        let span = program.span(expr).to(program.span(subject));
        let origin = Role::When.at(span);
        let content = self.solver.variable();
        let field = self.variable_beside(Word::Present, Sort::Plain, span)?;
        let others = self.variable_beside(Word::Present, Sort::Row, span)?;
        let either = self.term(Word::Either, &[content], origin)?;
        let found = self.infer(subject)?;
        self.solver.subtype(field, either, origin)?;
        let demand = self.one_field(label, field, others, span)?;
        self.deliver(found, Some(demand), span)?;
        for (word, arguments, branch) in [(Word::Present, &[content][..], present), (Word::Absent, &[], absent)] {
            let height = self.environment.height();
            let known = self.term(word, arguments, origin)?;
            if let Expr::Var(name) = program[subject] {
                let narrowed = self.one_field(label, known, others, span)?;
                self.environment.bind(name, Meaning::Type(narrowed));
            }
            let body = self.infer(branch)?;
            self.conditional(word, [field, body, result], origin)?;
            self.environment.leave(height);
        }
        Ok(result)
    }

    fn one_field(&mut self, label: Name, field: Ty, others: Ty, when: Span) -> Typed<Ty> {
        self.fields.push((label, field));
        self.row_term(Word::Record, self.fields.len() - 1, others, Role::When.at(when))
    }
}
