//! Putting `all` where a row is needed and a plain term stands, once the sort of each variable is known.
//!
//! The plain notation leaves every `all` to this step, and the standard notation those before an alias.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::index::{Arena, Run};
use crate::scheme::Tree;
use crate::signature::Sort;
use crate::signature::terms::{TermData, TermId};
use crate::stack::deeper;

/// The least sort that each term can have, if a term `all t` has the sort that `of_uniform` gives it.
pub(in crate::notation) fn own_sorts(tree: &Tree, of_uniform: impl Fn(TermId) -> Sort) -> Arena<TermId, Sort> {
    let terms = &tree.terms;
    let mut sorts = Arena::<TermId, Sort>::default();
    for (term, &data) in terms.data.iter() {
        sorts.push(match data {
            TermData::Var(var) | TermData::Named(_, var) => terms.vars[var].sort,
            TermData::Row(..) => Sort::Row,
            TermData::Uniform(_) => of_uniform(term),
            TermData::Apply(symbol, _) if !tree.signature.symbol_at(symbol).lifts() => Sort::Plain,
            _ => terms.children(term).map(|child| sorts[child]).max().unwrap_or(Sort::Plain),
        });
    }
    sorts
}

/// Builds the terms of `tree` again with `all` where it is needed. Each of `tentative` is an `all` that may go.
pub(super) fn lift(tree: &mut Tree, tentative: &FxHashSet<TermId>) {
    let of_uniform = |term| if tentative.contains(&term) { Sort::Plain } else { Sort::Row };
    // A name for a row is a row, though the text does not mark it: it may come from the body of an alias.
    let sorts = own_sorts(tree, of_uniform);
    for data in tree.terms.data.values() {
        if let TermData::Named(inner, var) = *data {
            tree.terms.vars[var].sort = tree.terms.vars[var].sort.max(sorts[inner]);
        }
    }
    let sorts = own_sorts(tree, of_uniform);
    let mut new =
        Tree { presentation: tree.presentation, predicates: tree.predicates.clone(), ..Tree::new(&tree.signature) };
    new.terms.vars = tree.terms.vars.clone();
    let mut lifting = Lifting { old: tree, new, tentative, copies: FxHashMap::default() };
    for &(root, polarity) in &tree.roots {
        let root = lifting.term(root, Sort::Plain);
        lifting.new.roots.push((root, polarity));
    }
    for mut constraint in tree.constraints.iter().copied() {
        let subject = constraint.guard.as_mut().map(|(_, subject)| subject);
        let sides: Vec<&mut TermId> =
            subject.into_iter().chain([&mut constraint.lower, &mut constraint.upper]).collect();
        let sort = sides.iter().map(|side| sorts[**side]).max().unwrap_or(Sort::Plain);
        for side in sides {
            *side = lifting.term(*side, sort);
        }
        lifting.new.constraints.push(constraint);
    }
    *tree = lifting.new;
}

struct Lifting<'a> {
    old: &'a Tree,
    new: Tree,
    tentative: &'a FxHashSet<TermId>,
    copies: FxHashMap<(TermId, Sort), TermId>,
}

impl Lifting<'_> {
    fn term(&mut self, term: TermId, wanted: Sort) -> TermId {
        if let Some(&copy) = self.copies.get(&(term, wanted)) {
            return copy;
        }
        let old = self.old;
        let is_plain = match old.terms.data[term] {
            TermData::Uniform(inner) if self.tentative.contains(&term) && wanted == Sort::Plain => {
                return deeper(|| self.term(inner, wanted));
            }
            TermData::Var(var) | TermData::Named(_, var) => old.terms.vars[var].sort == Sort::Plain,
            TermData::Apply(symbol, _) => !old.signature.symbol_at(symbol).lifts(),
            _ => false,
        };
        let data = match wanted {
            Sort::Row if is_plain => TermData::Uniform(self.term(term, Sort::Plain)),
            _ => deeper(|| self.data(term, wanted)),
        };
        self.new.spans.push(old.spans[term]);
        let copy = self.new.terms.data.push(data);
        self.copies.insert((term, wanted), copy);
        copy
    }

    fn data(&mut self, term: TermId, sort: Sort) -> TermData {
        let Tree { signature, terms, .. } = self.old;
        let mut list = |sort_at: &dyn Fn(usize) -> Sort| {
            let copies: Vec<_> = terms.children(term).enumerate().map(|(at, it)| self.term(it, sort_at(at))).collect();
            self.new.terms.list(copies)
        };
        match terms.data[term] {
            TermData::Var(var) => TermData::Var(var),
            TermData::Apply(symbol, _) => {
                let slots = signature.slots(symbol);
                TermData::Apply(symbol, list(&|position| slots[position].sort.max(sort)))
            }
            TermData::Join(_) => TermData::Join(list(&|_| sort)),
            TermData::Meet(_) => TermData::Meet(list(&|_| sort)),
            TermData::Row(fields, tail) => {
                let fields = fields.of(&terms.fields).iter();
                let fields: Vec<_> = fields.map(|(label, it)| (label.clone(), self.term(*it, Sort::Plain))).collect();
                let tail = self.term(tail, Sort::Row);
                TermData::Row(Run::append(&mut self.new.terms.fields, fields), tail)
            }
            TermData::Uniform(inner) => TermData::Uniform(self.term(inner, Sort::Plain)),
            TermData::Named(inner, var) => TermData::Named(self.term(inner, terms.vars[var].sort), var),
            TermData::Kinded(inner, kind) => TermData::Kinded(self.term(inner, sort), kind),
            TermData::Alias(_, _, expansion) => self.data(expansion, sort),
        }
    }
}
