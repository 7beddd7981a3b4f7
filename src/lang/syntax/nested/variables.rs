//! The variables of a pattern. Each is bound once, and the alternatives of an or-pattern bind the same ones.

use super::{Nested, Surface};
use crate::lang::syntax::cursor::{Parsed, Parser};
use crate::lang::syntax::{Ident, Pattern};
use crate::lang::{Code, Diagnostic, Span};
use crate::limits::Meter;
use crate::stack::deeper;

/// Spends from the budget of the match at `span`.
pub(super) fn spend(meter: &mut Meter, steps: usize, span: Span) -> Parsed<()> {
    meter
        .spend(steps)
        .map_err(|limit| Box::new(Diagnostic::limit(limit).with_label(span, "while compiling this pattern")))
}

impl Parser<'_> {
    /// The budget for the compilation of one match. It grows as the patterns are read.
    pub(in crate::lang::syntax) fn meter(&self) -> Meter {
        Meter::new(self.tree.source.limits())
    }

    /// The variables of a pattern, sorted by name, each where it first occurs.
    pub(in crate::lang::syntax) fn variables(&self, whole: Surface, meter: &mut Meter) -> Parsed<Vec<Ident>> {
        let mut variables = Vec::new();
        let mut pending = vec![whole];
        while let Some(pattern) = pending.pop() {
            meter.earn(1);
            match pattern {
                Surface::Simple(simple) => match self.tree[simple] {
                    Pattern::Var(name) => variables.push(Ident { name, span: self.tree.pattern_span(simple) }),
                    Pattern::Wildcard | Pattern::Unit => {}
                    Pattern::Pair(left, right) => pending.extend([left, right].map(Surface::Simple)),
                    Pattern::Ascribed(inner, _) => pending.push(Surface::Simple(inner)),
                },
                Surface::Nested(nested) => match self.nested.nodes[nested].0 {
                    Nested::Literal(_) | Nested::Nil => {}
                    Nested::Tag(_, payload) => pending.push(payload),
                    Nested::Cons(left, right) | Nested::Pair(left, right) => pending.extend([left, right]),
                    Nested::Record(fields) => {
                        pending.extend(fields.of(&self.nested.fields).iter().map(|field| field.1))
                    }
                    Nested::Also(inner, simple) => pending.extend([inner, Surface::Simple(simple)]),
                    Nested::Or(left, right) => {
                        variables.extend(deeper(|| self.common_variables([left, right], meter))?)
                    }
                },
            }
        }
        spend(meter, variables.len(), self.surface_span(whole))?;
        variables.sort_unstable_by_key(|variable| (variable.name, variable.span));
        let Some(pair) = variables.windows(2).find(|pair| pair[0].name == pair[1].name) else { return Ok(variables) };
        Err(self.given_twice("the name", pair[0], pair[1]))
    }

    fn common_variables(&self, sides: [Surface; 2], meter: &mut Meter) -> Parsed<Vec<Ident>> {
        let variables = [self.variables(sides[0], meter)?, self.variables(sides[1], meter)?];
        for (side, other) in [(0, 1), (1, 0)] {
            let is_missing = |own: &&Ident| variables[other].binary_search_by_key(&own.name, |each| each.name).is_err();
            if let Some(variable) = variables[side].iter().find(is_missing) {
                let message = format!("`{}` must be bound on both sides of `|`", &self.tree[variable.name]);
                let error = Diagnostic::new(Code::Unbound, message).with_label(variable.span, "it is bound here");
                return Err(Box::new(error.with_label(self.surface_span(sides[other]), "and not here")));
            }
        }
        let [first, _] = variables;
        Ok(first)
    }
}
