//! A written scheme, ready to be read one label at a time.
//!
//! Joins and meets become variables, and a name that `as` gives to a constructed term becomes a link to that term.
//! No row is ever expanded: a [`TermAt`] is a term together with the label at which it is read.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::index::{Arena, Id, id};
use crate::scheme::Tree;
use crate::scheme::tree::ConstraintData;
use crate::signature::terms::{TermData, TermId, VarId, VarName};
use crate::signature::{Label, Signature, Slot, Sort, SymbolId};

id!(pub(super) LabelId);

/// The labels of both schemes.
pub(super) type Labels = IndexSet<Label, FxBuildHasher>;

/// The label at which a term is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum At {
    /// The term is the same at every label.
    Plain,
    Named(LabelId),
    /// Any label that neither scheme names. Equal numbers are the same label, and different numbers may be.
    Generic(u8),
}

/// A variable or a constructed term, at a label if it depends on one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct TermAt {
    pub(super) term: TermId,
    pub(super) at: At,
}

#[derive(Clone, Debug)]
pub(super) enum TermForm {
    Variable {
        is_enclosing: bool,
    },
    Apply(SymbolId, Vec<TermId>),
    /// The fields are sorted by number.
    Row(Vec<(LabelId, TermId)>, TermId),
    Link(TermId),
}

pub(super) struct System {
    pub(super) signature: Signature,
    forms: Arena<TermId, TermForm>,
    /// Whether a term may differ from one label to the next.
    varies: Arena<TermId, bool>,
    pub(super) constraints: Vec<ConstraintData>,
    pub(super) root: TermId,
}

impl System {
    /// `labels` holds those of `tree`, and `signature` extends that of `tree`.
    pub(super) fn new(tree: &Tree, signature: &Signature, labels: &Labels) -> Self {
        let terms = &tree.terms;
        let (forms, varies) = Default::default();
        let constraints = tree.constraints.clone();
        let root = tree.roots[0].0;
        let mut system = Self { signature: signature.clone(), forms, varies, constraints, root };
        let variable = |var: VarId| TermId::new(terms.data.len() + var.index());
        let is_enclosing = |var: VarId| matches!(terms.vars[var].name, VarName::Enclosing(_));
        let mut definitions: Arena<VarId, Option<TermId>> = terms.vars.ids().map(|_| None).collect();
        let number = |(label, field): &(Label, TermId)| Some((LabelId::new(labels.get_index_of(label)?), *field));
        for (term, &data) in terms.data.iter() {
            let mut below = |lower, upper| system.constraints.push(ConstraintData { guard: None, lower, upper });
            match data {
                TermData::Named(inner, var) => match definitions[var] {
                    None if is_constructed(tree, inner) && !is_enclosing(var) => {
                        definitions[var] = Some(inner);
                    }
                    _ => [(inner, term), (term, inner)].into_iter().for_each(|(lower, upper)| below(lower, upper)),
                },
                TermData::Join(members) => members.of(&terms.lists).iter().for_each(|&member| below(member, term)),
                TermData::Meet(members) => members.of(&terms.lists).iter().for_each(|&member| below(term, member)),
                _ => {}
            }
            let (form, varies) = match data {
                TermData::Var(var) | TermData::Named(_, var) => {
                    (TermForm::Link(variable(var)), terms.vars[var].sort == Sort::Row)
                }
                TermData::Apply(symbol, arguments) => {
                    system.apply(symbol, arguments.of(&terms.lists).to_vec());
                    continue;
                }
                TermData::Row(fields, tail) => {
                    let mut fields: Vec<_> = fields.of(&terms.fields).iter().filter_map(number).collect();
                    fields.sort_unstable();
                    (TermForm::Row(fields, tail), true)
                }
                TermData::Join(members) | TermData::Meet(members) => {
                    let varies = members.of(&terms.lists).iter().any(|&member| system.varies[member]);
                    (TermForm::Variable { is_enclosing: false }, varies)
                }
                TermData::Uniform(inner) | TermData::Kinded(inner, _) | TermData::Alias(_, _, inner) => {
                    (TermForm::Link(inner), system.varies[inner])
                }
            };
            system.push(form, varies);
        }
        for (var, data) in terms.vars.iter() {
            let free = TermForm::Variable { is_enclosing: is_enclosing(var) };
            system.push(definitions[var].map_or(free, TermForm::Link), data.sort == Sort::Row);
        }
        system
    }

    pub(super) fn len(&self) -> usize {
        self.forms.len() + self.constraints.len()
    }

    pub(super) fn push(&mut self, form: TermForm, varies: bool) -> TermId {
        self.varies.push(varies);
        self.forms.push(form)
    }

    pub(super) fn apply(&mut self, symbol: SymbolId, arguments: Vec<TermId>) -> TermId {
        let varies = self.signature.symbol_at(symbol).lifts() && arguments.iter().any(|&it| self.varies[it]);
        self.push(TermForm::Apply(symbol, arguments), varies)
    }

    /// The least type with this symbol if `is_least`, and else the greatest, but for the argument that is `given`.
    pub(super) fn extreme(&mut self, symbol: SymbolId, is_least: bool, given: Option<(&Slot, At, TermId)>) -> TermId {
        let signature = self.signature.clone();
        let argument = |slot: &Slot| {
            let neutral = if is_least == slot.contravariant { Signature::top_of } else { Signature::bottom_of };
            let neutral = self.apply(neutral(&signature, slot.kind), Vec::new());
            match given.filter(|(own, ..)| own.key == slot.key) {
                Some((_, At::Named(label), term)) => self.push(TermForm::Row(vec![(label, term)], neutral), true),
                Some((.., term)) => term,
                None => neutral,
            }
        };
        let arguments = signature.slots(symbol).iter().map(argument).collect();
        self.apply(symbol, arguments)
    }

    /// Reads `term` at a label.
    pub(super) fn place(&self, mut term: TermId, at: At) -> TermAt {
        loop {
            term = match (&self.forms[term], at) {
                (TermForm::Link(next), _) => *next,
                (TermForm::Row(fields, tail), At::Named(label)) => {
                    fields.binary_search_by_key(&label, |&(own, _)| own).map_or(*tail, |found| fields[found].1)
                }
                (TermForm::Row(_, tail), _) => *tail,
                _ => return TermAt { term, at: if self.varies[term] { at } else { At::Plain } },
            };
        }
    }

    /// The symbol of a constructed term.
    pub(super) fn head(&self, place: TermAt) -> Option<SymbolId> {
        if let TermForm::Apply(symbol, _) = self.forms[place.term] { Some(symbol) } else { None }
    }

    pub(super) fn is_enclosing(&self, place: TermAt) -> bool {
        matches!(self.forms[place.term], TermForm::Variable { is_enclosing: true })
    }

    pub(super) fn argument(&self, place: TermAt, slot: &Slot) -> Option<TermId> {
        let TermForm::Apply(symbol, arguments) = &self.forms[place.term] else { return None };
        self.signature.position(*symbol, slot).map(|position| arguments[position])
    }

    /// The argument of a constructed term. `label` says where to read a row parameter.
    pub(super) fn child(&self, place: TermAt, slot: &Slot, label: At) -> Option<TermAt> {
        Some(self.place(self.argument(place, slot)?, if slot.sort == Sort::Row { label } else { place.at }))
    }

    /// Adds to `spread` the labels at which `term` may differ from the others.
    pub(super) fn spread(&self, mut term: TermId, spread: &mut Spread) {
        while self.varies[term] {
            term = match (&self.forms[term], &mut *spread) {
                (TermForm::Link(next), _) => *next,
                (TermForm::Row(fields, tail), Spread::Only(labels)) => {
                    labels.extend(fields.iter().map(|&(label, _)| label));
                    *tail
                }
                _ => return *spread = Spread::Everywhere,
            };
        }
    }

    /// The labels at which a constraint must be read.
    pub(super) fn spread_of(&self, constraint: &ConstraintData) -> Option<Spread> {
        let terms =
            constraint.guard.map(|(_, subject)| subject).into_iter().chain([constraint.lower, constraint.upper]);
        let mut spread = Spread::default();
        terms.clone().for_each(|term| self.spread(term, &mut spread));
        terms.into_iter().any(|term| self.varies[term]).then_some(spread)
    }
}

/// Whether `term` is an application, or an alias of one. A link to anything else might be a loop.
fn is_constructed(tree: &Tree, mut term: TermId) -> bool {
    while let TermData::Alias(_, _, inner) = tree.terms.data[term] {
        term = inner;
    }
    matches!(tree.terms.data[term], TermData::Apply(..))
}

/// The labels that some rows must be compared at, one by one.
pub(super) enum Spread {
    /// The rows are the same plain types at all other labels.
    Only(Vec<LabelId>),
    /// A row variable may tell any label from any other.
    Everywhere,
}

impl Default for Spread {
    fn default() -> Self {
        Self::Only(Vec::new())
    }
}

impl Spread {
    /// The labels, out of `named` named ones and `others`, of which there is at least one.
    pub(super) fn labels(self, named: usize, others: &[At]) -> Vec<At> {
        match self {
            Self::Only(mut labels) => {
                labels.sort_unstable();
                labels.dedup();
                labels.into_iter().map(At::Named).chain([others[0]]).collect()
            }
            Self::Everywhere => (0..named).map(LabelId::new).map(At::Named).chain(others.iter().copied()).collect(),
        }
    }
}
