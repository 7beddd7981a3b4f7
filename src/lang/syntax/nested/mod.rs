//! Patterns as they are written, and their compilation to the one-level forms of the tree.
//!
//! A match becomes a decision tree (Maranget, "Compiling Pattern Matching to Good Decision Trees"). The rest of the
//! library sees only the result, so each type system and the evaluator have no rule for nesting.

mod decision;
mod emit;
mod example;
mod variables;

use super::cursor::Parser;
use super::{Case, Expr, ExprId, Head, Ident, Literal, Name, Operator, Pattern, PatternId};
use crate::index::{Arena, Run, id};
use crate::lang::Span;

id! {
    /// A pattern of [`Patterns`].
    pub(super) NestedId
}

/// A pattern as it is written.
#[derive(Clone, Copy, Debug)]
pub(super) enum Surface {
    /// One that the tree can hold. It matches every value of its type.
    Simple(PatternId),
    Nested(NestedId),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Nested {
    Literal(Literal),
    Tag(Name, Surface),
    Nil,
    Cons(Surface, Surface),
    Pair(Surface, Surface),
    Record(Run<(Ident, Surface)>),
    Or(Surface, Surface),
    /// `p as x` or `(p : t)`: the value goes to the simple pattern as well.
    Also(Surface, PatternId),
}

/// The patterns of a file that the tree cannot hold.
#[derive(Debug, Default)]
pub(super) struct Patterns {
    pub(super) nodes: Arena<NestedId, (Nested, Span)>,
    pub(super) fields: Vec<(Ident, Surface)>,
}

/// `pattern when guard -> body`
#[derive(Clone, Copy, Debug)]
pub(super) struct Rule {
    pub(super) pattern: Surface,
    pub(super) guard: Option<ExprId>,
    pub(super) body: ExprId,
}

impl Parser<'_> {
    pub(super) fn surface_span(&self, pattern: Surface) -> Span {
        match pattern {
            Surface::Simple(simple) => self.tree.pattern_span(simple),
            Surface::Nested(nested) => self.nested.nodes[nested].1,
        }
    }

    pub(super) fn form(&self, pattern: Surface) -> Option<Nested> {
        if let Surface::Nested(nested) = pattern { Some(self.nested.nodes[nested].0) } else { None }
    }

    /// The head of a rule that is one of the tree's own cases.
    pub(super) fn head(&self, rule: Rule) -> Option<Head> {
        let head = match (rule.pattern, self.form(rule.pattern)) {
            (Surface::Simple(pattern), _) => Head::Default(pattern),
            (_, Some(Nested::Tag(tag, Surface::Simple(payload)))) => Head::Tag(tag, payload),
            (_, Some(Nested::Nil)) => Head::Nil,
            (_, Some(Nested::Cons(Surface::Simple(head), Surface::Simple(tail)))) => Head::Cons(head, tail),
            _ => return None,
        };
        rule.guard.is_none().then_some(head)
    }

    /// `match subject with rules`, which is written at `span`.
    pub(super) fn match_node(&mut self, subject: ExprId, rules: &[Rule], span: Span) -> ExprId {
        let first = self.tree.cases.len();
        for &rule in rules {
            let Some(head) = self.head(rule) else { break };
            self.tree.cases.push(Case { head, span: self.surface_span(rule.pattern), body: rule.body });
        }
        let cases = Run::since(first, &self.tree.cases);
        if cases.len() == rules.len() && is_one_level(&self.tree[cases]) {
            self.distinct.extend(self.tree[cases].iter().filter_map(|case| match case.head {
                Head::Tag(name, _) => Some(Ident { name, span: case.span }),
                _ => None,
            }));
            self.check_distinct("the tag");
            return self.node(Expr::Match(subject, cases), span);
        }
        self.tree.cases.truncate(first);
        self.compile(subject, rules, span).unwrap_or_else(|flaw| {
            self.flaw.get_or_insert(flaw);
            self.node(Expr::Unit, span)
        })
    }

    /// What `let pattern = value` binds, as a simple pattern and its value. So `let` generalizes each variable.
    pub(super) fn let_pattern(&mut self, pattern: Surface, value: ExprId) -> (PatternId, ExprId) {
        if let Surface::Simple(simple) = pattern {
            return (simple, value);
        }
        let span = self.surface_span(pattern);
        // If this fails, so does the match below, which reports it.
        let variables = self.variables(pattern, &mut self.meter()).unwrap_or_default();
        let body = self.tuple_of(&variables, span);
        let value = self.match_node(value, &[Rule { pattern, guard: None, body }], span.to(self.last));
        (self.tuple_pattern(&variables, span), value)
    }

    /// `(x1, …, xn)` as an expression.
    fn tuple_of(&mut self, variables: &[Ident], span: Span) -> ExprId {
        let mut tuple = None;
        for variable in variables.iter().rev() {
            let left = self.node(Expr::Var(variable.name), variable.span);
            let pair = tuple.map(|right| Expr::Binary { operator: Operator::Pair, at: span, left, right });
            tuple = Some(pair.map_or(left, |pair| self.node(pair, span)));
        }
        tuple.unwrap_or_else(|| self.node(Expr::Unit, span))
    }

    /// `(x1, …, xn)` as a pattern.
    fn tuple_pattern(&mut self, variables: &[Ident], span: Span) -> PatternId {
        let mut tuple = None;
        for variable in variables.iter().rev() {
            let left = self.pattern_node(Pattern::Var(variable.name), variable.span);
            tuple = Some(tuple.map_or(left, |right| self.pattern_node(Pattern::Pair(left, right), span)));
        }
        tuple.unwrap_or_else(|| self.pattern_node(Pattern::Unit, span))
    }
}

/// Whether these are tags, or both cases of a list, or either with a default at the end.
fn is_one_level(cases: &[Case]) -> bool {
    let Some((last, before)) = cases.split_last() else { return false };
    match (before, last.head) {
        ([Case { head: Head::Nil, .. }], Head::Cons(..) | Head::Default(_)) => true,
        ([Case { head: Head::Cons(..), .. }], Head::Nil | Head::Default(_)) => true,
        (_, Head::Tag(..) | Head::Default(_)) => before.iter().all(|case| matches!(case.head, Head::Tag(..))),
        _ => false,
    }
}
