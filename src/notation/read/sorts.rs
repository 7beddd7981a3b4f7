//! Sort inference (Fig. 3): which terms are rows, and which labels each row lacks.
//!
//! Terms of equal sort form a class. The tail of a row lacks the row's labels and whatever the row lacks. The least
//! solution is taken: a term is a row, and a row lacks a label, only if it must.

use indexmap::IndexSet;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{ParseError, ParseErrorKind};
use crate::index::{Arena, Id};
use crate::limits::Meter;
use crate::scheme::Tree;
use crate::signature::terms::{TermData, TermId, VarId};
use crate::signature::{Label, Sort};

/// What one term asks of its class.
#[derive(Clone, Copy, PartialEq)]
enum Demand {
    Plain,
    Row,
    /// A row that lacks no label.
    WholeRow,
}

struct Sorts<'t> {
    tree: &'t Tree,
    classes: Vec<u32>,
    /// The strongest demand on each class, and the term that made it.
    demands: Arena<TermId, Option<(Demand, TermId)>>,
}

/// The sort of each variable. Roots are plain. Each of `tentative` is an `all` that stands only where it must.
pub(super) fn infer(
    tree: &Tree,
    tentative: &FxHashSet<TermId>,
    meter: &mut Meter,
) -> Result<Arena<VarId, Sort>, ParseError> {
    let mut first_use: Arena<VarId, Option<TermId>> = tree.terms.vars.ids().map(|_| None).collect();
    let classes = classes(tree, &mut first_use);
    let mut sorts = Sorts { tree, classes, demands: tree.terms.data.ids().map(|_| None).collect() };
    sorts.gather_demands(tentative)?;
    sorts.check_labels(meter)?;
    let is_row = |term: TermId| sorts.demands[sorts.class(term)].is_some_and(|(demand, _)| demand != Demand::Plain);
    Ok(first_use.values().iter().map(|term| if term.is_some_and(is_row) { Sort::Row } else { Sort::Plain }).collect())
}

fn classes(tree: &Tree, first_use: &mut Arena<VarId, Option<TermId>>) -> Vec<u32> {
    let terms = &tree.terms;
    let mut classes = UnionFind::<u32>::new(terms.data.len());
    let mut unify = |left: TermId, right: TermId| {
        classes.union(left.index() as u32, right.index() as u32);
    };
    for (term, &data) in terms.data.iter() {
        if let TermData::Var(var) | TermData::Named(_, var) = data {
            unify(term, *first_use[var].get_or_insert(term));
        }
        match data {
            TermData::Apply(symbol, _) if !tree.signature.symbol_at(symbol).lifts() => {}
            TermData::Apply(_, run) | TermData::Join(run) | TermData::Meet(run) => {
                run.of(&terms.lists).iter().for_each(|&inner| unify(term, inner));
            }
            TermData::Named(inner, _) | TermData::Kinded(inner, _) | TermData::Alias(_, _, inner) => unify(term, inner),
            TermData::Var(_) | TermData::Row(..) | TermData::Uniform(_) => {}
        }
    }
    for constraint in &tree.constraints {
        unify(constraint.lower, constraint.upper);
        if let Some((_, subject)) = constraint.guard {
            unify(subject, constraint.lower);
        }
    }
    classes.into_labeling()
}

impl Sorts<'_> {
    fn class(&self, term: TermId) -> TermId {
        TermId::new(self.classes[term.index()] as usize)
    }

    fn error(&self, term: TermId, related: TermId, message: impl Into<String>) -> ParseError {
        ParseError::new(ParseErrorKind::Sort, self.tree.spans[term], message).because_of(self.tree.spans[related])
    }

    fn demand(&mut self, term: TermId, demand: Demand) -> Result<(), ParseError> {
        let class = self.class(term);
        match self.demands[class] {
            Some((earlier, other)) if (earlier == Demand::Plain) != (demand == Demand::Plain) => {
                let (row, plain) = if demand == Demand::Plain { (other, term) } else { (term, other) };
                return Err(self.mismatch(row, plain));
            }
            Some((Demand::Plain | Demand::WholeRow, _)) => {}
            _ => self.demands[class] = Some((demand, term)),
        }
        Ok(())
    }

    /// Two terms of one class must be a row and plain. A variable of the class inside the row is what links them.
    fn mismatch(&self, row: TermId, plain: TermId) -> ParseError {
        let terms = &self.tree.terms;
        let spans = &self.tree.spans;
        let is_inside = |term: TermId| spans[row].to(spans[term]) == spans[row] && self.class(term) == self.class(row);
        let variable = terms.data.iter().find_map(|(term, data)| match data {
            TermData::Var(var) if is_inside(term) => Some((term, &terms.vars[*var].name)),
            _ => None,
        });
        let advice = "`all t` is the row that has the plain type `t` at every label";
        match (variable, terms.data[row]) {
            (_, TermData::Row(..) | TermData::Uniform(_)) => {
                self.error(row, plain, "this is a row, but a plain type is needed")
            }
            (Some((term, name)), _) => {
                self.error(term, plain, format!("`{name}` is a row here, and a plain type elsewhere; {advice}"))
            }
            (None, _) => self.error(row, plain, format!("a row is needed here, but this is a plain type; {advice}")),
        }
    }

    fn gather_demands(&mut self, tentative: &FxHashSet<TermId>) -> Result<(), ParseError> {
        let signature = &self.tree.signature;
        let terms = &self.tree.terms;
        for (term, &data) in terms.data.iter() {
            match data {
                TermData::Apply(symbol, arguments) if !signature.symbol_at(symbol).lifts() => {
                    for (slot, &argument) in signature.slots(symbol).iter().zip(arguments.of(&terms.lists)) {
                        self.demand(argument, if slot.sort == Sort::Row { Demand::WholeRow } else { Demand::Plain })?;
                    }
                    self.demand(term, Demand::Plain)?;
                }
                TermData::Row(fields, tail) => {
                    fields.of(&terms.fields).iter().try_for_each(|&(_, field)| self.demand(field, Demand::Plain))?;
                    self.demand(tail, Demand::Row)?;
                    self.demand(term, Demand::Row)?;
                }
                TermData::Uniform(inner) => {
                    self.demand(inner, Demand::Plain)?;
                    if !tentative.contains(&term) {
                        self.demand(term, Demand::Row)?;
                    }
                }
                _ => {}
            }
        }
        self.tree.roots.iter().try_for_each(|&(root, _)| self.demand(root, Demand::Plain))
    }

    /// Spreads each lacking label between rows and their tails, and refuses it where it must be there.
    fn check_labels(&self, meter: &mut Meter) -> Result<(), ParseError> {
        let terms = &self.tree.terms;
        let mut rows_at: Arena<TermId, Vec<TermId>> = terms.data.ids().map(|_| Vec::new()).collect();
        let mut lacking = IndexSet::<(TermId, &Label), FxBuildHasher>::default();
        let mut causes = Vec::new();
        for (row, &data) in terms.data.iter() {
            let TermData::Row(fields, tail) = data else { continue };
            rows_at[self.class(row)].push(row);
            rows_at[self.class(tail)].push(row);
            lacking.extend(fields.of(&terms.fields).iter().map(|(label, _)| (self.class(tail), label)));
            causes.resize(lacking.len(), tail);
        }
        let mut next = 0;
        while let Some(&(class, label)) = lacking.get_index(next) {
            let cause = causes[next];
            next += 1;
            if let Some((Demand::WholeRow, whole)) = self.demands[class] {
                let message = format!("this row must have every label, but as a tail it lacks `{label}`");
                return Err(self.error(whole, cause, message));
            }
            meter.spend(rows_at[class].len()).map_err(|limit| ParseError::limit(limit, self.tree.spans[cause]))?;
            for &row in &rows_at[class] {
                let TermData::Row(fields, tail) = terms.data[row] else { continue };
                if fields.of(&terms.fields).binary_search_by(|(own, _)| own.cmp(label)).is_err() {
                    lacking.extend([(self.class(row), label), (self.class(tail), label)]);
                } else if self.class(row) == class {
                    let message =
                        format!("this row gives the label `{label}`, but stands where `{label}` is given already");
                    return Err(self.error(row, cause, message));
                }
            }
            causes.resize(lacking.len(), cause);
        }
        Ok(())
    }
}
