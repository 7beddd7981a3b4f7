//! The labels of a program, numbered in bytewise order, so that rows are stored in the order in which they print.

use rustc_hash::FxHashMap;

use crate::index::{Id, id};
use crate::lang::Program;
use crate::lang::syntax::{Expr, ExprId, Name};
use crate::{Label, Shape, Term};

id! {
    /// The rank of a label among those of its program.
    pub(super) LabelId
}

#[derive(Debug, Default)]
pub(super) struct Labels {
    sorted: Vec<Label>,
    by_name: FxHashMap<Name, LabelId>,
}

impl Labels {
    /// The labels of the expressions of a program, and those of the types that it declares.
    pub(super) fn new<'t>(program: &Program<'_>, declared: impl Iterator<Item = Term<'t>>) -> Self {
        let mut names = Vec::new();
        for expr in (0..program.expr_count()).map(ExprId::new) {
            match program[expr] {
                Expr::Record(fields) | Expr::With(_, fields) => {
                    names.extend(program[fields].iter().map(|field| field.label.name));
                }
                Expr::Without(_, labels) => names.extend(program[labels].iter().map(|label| label.name)),
                Expr::Select(_, label) => names.push(label.name),
                Expr::When { label, .. } => names.push(label),
                _ => {}
            }
        }
        names.sort_unstable();
        names.dedup();
        let mut sorted: Vec<_> = names.iter().map(|&name| Label::from(&program[name])).collect();
        let mut terms: Vec<_> = declared.collect();
        while let Some(term) = terms.pop() {
            match term.shape() {
                Shape::Apply(_, arguments) => terms.extend(arguments),
                Shape::Kinded(inner, _) => terms.push(inner),
                Shape::Row(fields, tail) => {
                    sorted.extend(fields.iter().map(|&(label, _)| label.clone()));
                    terms.extend(fields.into_iter().map(|(_, field)| field).chain([tail]));
                }
                _ => {}
            }
        }
        sorted.sort_unstable();
        sorted.dedup();
        let mut labels = Self { sorted, by_name: FxHashMap::default() };
        labels.by_name = names.into_iter().map(|name| (name, labels.of_text(&program[name]))).collect();
        labels
    }

    pub(super) fn of_name(&self, name: Name) -> LabelId {
        self.by_name[&name]
    }

    pub(super) fn of_text(&self, text: &str) -> LabelId {
        LabelId::new(self.sorted.partition_point(|label| label.as_str() < text))
    }

    pub(super) fn text(&self, label: LabelId) -> &Label {
        &self.sorted[label.index()]
    }
}
