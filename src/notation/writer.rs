//! Building a tree for output. Terms are added in the order of the text, so variables get their names in that order.

use super::kinds::Kinds;
use super::plain::FieldRole;
use crate::index::{Id, Run};
use crate::scheme::predicates::{PredicateHead, roots_of};
use crate::scheme::tree::ConstraintData;
use crate::scheme::{Notation, Tree};
use crate::signature::terms::{TermData, TermId, VarData, VarId, VarName};
use crate::signature::{KindId, Label, Signature, Sort, SymbolId};

pub(crate) struct Writer {
    pub(crate) tree: Tree,
    quantified: u32,
    enclosing: u32,
}

impl Writer {
    pub(crate) fn new(signature: &Signature) -> Self {
        Self { tree: Tree::new(signature), quantified: 0, enclosing: 0 }
    }

    pub(crate) fn variable(&mut self, kind: KindId, sort: Sort, is_enclosing: bool) -> VarId {
        let count = if is_enclosing { &mut self.enclosing } else { &mut self.quantified };
        let number = std::mem::replace(count, *count + 1);
        self.numbered(kind, sort, is_enclosing, number)
    }

    pub(super) fn unknown(&mut self, kind: KindId) -> VarId {
        self.tree.terms.vars.push(VarData { name: VarName::unknown(), kind, sort: Sort::Plain })
    }

    pub(super) fn numbered(&mut self, kind: KindId, sort: Sort, is_enclosing: bool, number: u32) -> VarId {
        let name = if is_enclosing { VarName::Enclosing(number) } else { VarName::Numbered(number) };
        self.tree.terms.vars.push(VarData { name, kind, sort })
    }

    pub(crate) fn add(&mut self, data: TermData) -> TermId {
        self.tree.terms.data.push(data)
    }

    /// `term`, which has sort `own`, where sort `wanted` is needed.
    pub(crate) fn at_sort(&mut self, term: TermId, own: Sort, wanted: Sort) -> TermId {
        if own < wanted { self.add(TermData::Uniform(term)) } else { term }
    }

    pub(crate) fn mention(&mut self, var: VarId, wanted: Sort) -> TermId {
        let VarData { ref name, kind, .. } = self.tree.terms.vars[var];
        if name.is_unknown() {
            // Each `?` is a variable of its own, as it is to the reader.
            let fresh = self.tree.terms.vars.push(VarData { name: VarName::unknown(), kind, sort: wanted });
            return self.add(TermData::Var(fresh));
        }
        let term = self.add(TermData::Var(var));
        self.at_sort(term, self.tree.terms.vars[var].sort, wanted)
    }

    /// `fields` are sorted by label.
    pub(crate) fn row(&mut self, fields: Vec<(Label, TermId)>, tail: TermId) -> TermId {
        if fields.is_empty() {
            return tail;
        }
        let fields = Run::append(&mut self.tree.terms.fields, fields);
        self.add(TermData::Row(fields, tail))
    }

    pub(super) fn constrain(&mut self, guard: Option<(SymbolId, TermId)>, lower: TermId, upper: TermId) {
        self.tree.constraints.push(ConstraintData { guard, lower, upper });
    }

    /// Makes the last roots the arguments of `predicates`. Where the two roots of one differ, it is a variable between them.
    pub(super) fn set_predicates(&mut self, predicates: &[PredicateHead]) {
        self.tree.predicates = predicates.to_vec();
        for position in (self.tree.own_roots().len()..self.tree.roots.len()).step_by(2) {
            let [upper, lower] = [position, position + 1].map(|position| self.tree.roots[position].0);
            if upper != lower {
                let var = self.variable(self.tree.terms.kind(&self.tree.signature, upper), Sort::Plain, false);
                let [argument, above, below] = [(); 3].map(|()| self.mention(var, Sort::Plain));
                self.tree.roots[position..position + 2].copy_from_slice(&roots_of(argument));
                self.constrain(None, lower, above);
                self.constrain(None, below, upper);
            }
        }
    }

    pub(super) fn finish(self) -> Tree {
        annotate(self.tree)
    }
}

/// Writes the kind on a root or on a side of a constraint, where a reader would infer another.
pub(super) fn annotate(mut tree: Tree) -> Tree {
    let signature = tree.signature.clone();
    if tree.constraints.is_empty() && tree.roots.iter().all(|&(root, _)| tree.terms.kind(&signature, root).index() == 0)
    {
        return tree;
    }
    let is_plain = tree.presentation.notation == Notation::Plain;
    let role_at = |_, symbol| FieldRole::of(&signature, symbol).filter(|_| is_plain);
    let Ok(mut kinds) = Kinds::infer(&signature, &tree, role_at) else { return tree };
    let Tree { terms, roots, constraints, spans, .. } = &mut tree;
    let sides =
        constraints.iter_mut().flat_map(|it| it.guard.iter_mut().map(|(_, subject)| subject).chain([&mut it.lower]));
    for term in roots.iter_mut().map(|(root, _)| root).chain(sides) {
        let kind = terms.kind(&signature, *term);
        if kinds.of(*term) != kind {
            kinds.settle(*term, kind);
            if let Some(&span) = spans.get(*term) {
                spans.push(span);
            }
            *term = terms.data.push(TermData::Kinded(*term, kind));
        }
    }
    tree
}
