//! The constraints of expressions.
//!
//! An expression is typed against a *target* when its context has one: the variable that joins the branches of an
//! `if`, or what an operator demands. It then makes no variable for its own result. A whole application, literal or
//! update is one constraint. Chains are loops, so only nesting takes stack.

use std::ops::Range;

use super::environment::Meaning;
use super::origin::Role;
use super::vocabulary::Word;
use super::{Inference, Typed};
use crate::Ty;
use crate::lang::syntax::{Expr, ExprId, Name, Operator};
use crate::lang::{Diagnostic, Span};

/// How many parts a long chain of concatenations is split into.
const PARTS: usize = 8;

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
        if self.is_marking() { self.marked_expression(expr, target) } else { self.unmarked_expression(expr, target) }
    }

    #[inline]
    pub(super) fn unmarked_expression(&mut self, expr: ExprId, target: Option<Ty>) -> Typed<Ty> {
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

    /// Whether a chain that starts at `whole` goes on at `link`.
    #[inline]
    pub(super) fn goes_on(&self, whole: ExprId, link: ExprId) -> bool {
        link == whole || !self.is_marking()
    }

    /// Like [`expression`](Self::expression), but leaves the names of a chain of `let` bound.
    fn compound(&mut self, whole: ExprId, mut target: Option<Ty>) -> Typed<Ty> {
        let program = self.program;
        let mut expr = whole;
        loop {
            if !self.goes_on(whole, expr) {
                return self.expression(expr, target);
            }
            let span = program.span(expr);
            let value = Role::Value.at(span);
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
                Expr::Ascribed(inner, text) => {
                    let ascribed = self.ascribed(text)?;
                    self.expression(inner, Some(ascribed))?
                }
                Expr::Int(_) => self.term(Word::Int, &[], value)?,
                Expr::Bool(_) => self.term(Word::Bool, &[], value)?,
                Expr::String(_) => self.term(Word::String, &[], value)?,
                Expr::Unit => self.term(Word::Unit, &[], value)?,
                Expr::Bits(_) => self.term(Word::Bits, &[], value)?,
                Expr::Operator(operator) => self.operator(operator, span)?,
                Expr::Fun(..) => self.function(expr)?,
                Expr::Binary { operator: Operator::Pair, .. } => self.tuple(expr)?,
                Expr::Binary { operator: Operator::Cons, .. } => self.prepending(expr)?,
                Expr::Binary { .. } if self.as_update(expr).is_some() => self.updates(expr)?,
                Expr::Binary { .. } => self.operations(expr)?,
                Expr::Record(fields) => self.record(span, &program[fields])?,
                Expr::With(..) | Expr::Without(..) => self.updates(expr)?,
                Expr::Tag(tag, payload) => self.tag(span, tag, payload)?,
                Expr::List(elements) => self.list(span, &program[elements])?,
            };
            return self.deliver(found, target, span);
        }
    }

    pub(super) fn variable(&mut self, name: Name, span: Span) -> Typed<Ty> {
        Ok(match self.environment.get(name) {
            // Both sides of a clash may lie in the annotation. This use is then its place in the code.
            &Meaning::Type(shared) if self.type_variables.is_under_annotation() => {
                let own = self.solver.variable();
                self.deliver(shared, Some(own), span)?
            }
            Meaning::Type(shared) => *shared,
            Meaning::Scheme(scheme) => self.solver.instantiate(scheme, Role::Use.at(span))?,
            Meaning::Unsimplified(tree) => self.solver.instantiate_tree(tree, &[], Role::Use.at(span))?,
            Meaning::Bottom => self.solver.variable(),
            Meaning::Unknown => self.solver.unknown(),
            Meaning::Undefined if name == Name::UNKNOWN => self.solver.unknown(),
            Meaning::Undefined => {
                let builtin = name.builtin().ok_or_else(|| Diagnostic::unbound(&self.program[name], span).into());
                match self.tolerate(builtin)? {
                    Some(builtin) => self.builtin(builtin, span)?,
                    None => self.solver.unknown(),
                }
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

    fn function(&mut self, whole: ExprId) -> Typed<Ty> {
        let base = self.chain.len();
        let mut expr = whole;
        while let Expr::Fun(pattern, body) = self.program[expr]
            && self.goes_on(whole, expr)
        {
            let parameter = self.pattern(pattern)?;
            self.types.push(parameter);
            self.chain.push(expr);
            expr = body;
        }
        let result = self.infer(expr)?;
        self.fold_chain(base, Word::Arrow, result)
    }

    fn tuple(&mut self, whole: ExprId) -> Typed<Ty> {
        let base = self.chain.len();
        let mut expr = whole;
        while let Expr::Binary { operator: Operator::Pair, left, right, .. } = self.program[expr]
            && self.goes_on(whole, expr)
        {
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
        let program = self.program;
        let base = self.chain.len();
        let mut callee = whole;
        while let Expr::Apply(function, _) = program[callee]
            && self.goes_on(whole, callee)
        {
            self.chain.push(callee);
            callee = function;
        }
        let function = self.infer(callee)?;
        let first = self.types.len();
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

    /// A chain of operators that associate to the left.
    fn operations(&mut self, whole: ExprId) -> Typed<Ty> {
        let program = self.program;
        let mut expr = whole;
        let base = self.chain.len();
        while let Expr::Binary { operator, left, .. } = program[expr]
            && !matches!(operator, Operator::Pair | Operator::Cons)
            && self.goes_on(whole, expr)
        {
            self.chain.push(expr);
            expr = left;
        }
        self.chain[base..].reverse();
        let mut links = base..self.chain.len();
        let concatenates = |link: &ExprId| {
            matches!(program[*link], Expr::Binary { operator: Operator::Override | Operator::Merge, .. })
        };
        let result = if links.len() > PARTS && self.chain[base..].iter().any(concatenates) {
            // Behind a variable, a large first operand is not copied into the scopes.
            let first = self.solver.variable();
            self.check(expr, first)?;
            self.in_parts(first, links)?
        } else {
            let first = match self.defaults(self.chain[base])? {
                Some(completed) => {
                    links.start += 1;
                    completed
                }
                None => self.infer(expr)?,
            };
            self.in_one(first, links)?
        };
        self.chain.truncate(base);
        Ok(result)
    }

    fn in_one(&mut self, left: Ty, mut links: Range<usize>) -> Typed<Ty> {
        links.try_fold(left, |left, link| self.operation(left, self.chain[link]))
    }

    /// Types a long chain as a balanced tree of parts, each simplified as if it were bound by `let`. In one scope,
    /// every concatenation would be expanded at every label that any of them has.
    fn in_parts(&mut self, mut left: Ty, links: Range<usize>) -> Typed<Ty> {
        if links.len() <= PARTS {
            return self.in_one(left, links);
        }
        let size = PARTS.pow((links.len() - 1).ilog(PARTS));
        for start in links.clone().step_by(size) {
            self.solver.enter_scope();
            let part = self.in_parts(left, start..links.end.min(start + size))?;
            let scheme = self.solver.generalize(part)?;
            left = self.solver.instantiate(&scheme, Role::Passage.at(self.program.span(self.chain[start])))?;
        }
        Ok(left)
    }

    fn operation(&mut self, left: Ty, link: ExprId) -> Typed<Ty> {
        use Operator::*;
        let Expr::Binary { operator, at, right, .. } = self.program[link] else { return Ok(left) };
        let origin = Role::Operator(operator).at(at);
        let value = Role::Value.at(self.program.span(link));
        let word = match operator {
            Add | Subtract | Multiply => Word::Int,
            And | Or => Word::Bool,
            Append => Word::Bits,
            Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual => {
                self.infer(right)?;
                return self.term(Word::Bool, &[], value);
            }
            Override | Merge | Send | Pair | Cons => {
                let right = self.infer(right)?;
                let function = self.operator(operator, at)?;
                let result = self.solver.variable();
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
        let element = self.solver.variable();
        let mut rest = whole;
        let mut last = self.program.span(whole);
        while let Expr::Binary { operator: Operator::Cons, at, left, right } = self.program[rest]
            && self.goes_on(whole, rest)
        {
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
        let payload = self.infer(payload)?;
        let value = Role::Value.at(span);
        let case = self.term(Word::Case, &[payload], value)?;
        let others = self.term(Word::NoCase, &[], value)?;
        self.fields.push((tag, case));
        self.row_term(Word::Variant, self.fields.len() - 1, others, value)
    }
}
