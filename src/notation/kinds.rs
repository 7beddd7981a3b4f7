//! Kind inference (Fig. 2). The reader uses it to choose among namesakes, and the printer to see where a reader
//! would choose wrongly.
//!
//! The arguments of a symbol have fixed kinds, so terms only ever need equal kinds: a class of them keeps the
//! kinds that are still possible.

use petgraph::unionfind::UnionFind;
use smallvec::{SmallVec, smallvec};

use super::plain::FieldRole;
use crate::index::{Arena, Id};
use crate::scheme::Tree;
use crate::signature::terms::{TermData, TermId, VarId};
use crate::signature::{KindId, Signature, SymbolId};

/// The kinds that a term may have.
type Choices = SmallVec<[KindId; 4]>;

/// Two terms that need the same kind, with the kinds that each may have.
pub(super) struct Conflict {
    pub(super) found: (TermId, Choices),
    pub(super) expected: (TermId, Choices),
}

/// An occurrence of a symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Occurrence {
    Term(TermId),
    /// The guard of the constraint at this position.
    Guard(usize),
}

pub(super) struct Kinds<'t> {
    signature: &'t Signature,
    classes: UnionFind<u32>,
    choices: Arena<TermId, Choices>,
    reasons: Arena<TermId, TermId>,
    has_fields: Arena<TermId, bool>,
}

impl<'t> Kinds<'t> {
    /// `role_at` gives the role that a symbol is written by, where it is not written by its name.
    pub(super) fn infer(
        signature: &'t Signature,
        tree: &Tree,
        role_at: impl Fn(Occurrence, SymbolId) -> Option<FieldRole>,
    ) -> Result<Self, Conflict> {
        let terms = &tree.terms;
        let spelt_alike = |at, symbol| kinds_spelt_alike(signature, symbol, role_at(at, symbol));
        let mut kinds = Self {
            signature,
            classes: UnionFind::new(terms.data.len()),
            choices: terms.data.ids().map(|_| Choices::new()).collect(),
            reasons: terms.data.ids().collect(),
            has_fields: terms.data.values().iter().map(|data| matches!(data, TermData::Row(..))).collect(),
        };
        let mut first_use: Arena<VarId, Option<TermId>> = terms.vars.ids().map(|_| None).collect();
        for (term, &data) in terms.data.iter() {
            if let TermData::Var(var) | TermData::Named(_, var) = data {
                kinds.unify(term, *first_use[var].get_or_insert(term))?;
            }
            match data {
                TermData::Var(_) => {}
                TermData::Apply(symbol, arguments) => {
                    for (slot, &argument) in signature.slots(symbol).iter().zip(arguments.of(&terms.lists)) {
                        kinds.narrow(argument, smallvec![slot.kind], term)?;
                    }
                }
                TermData::Row(fields, tail) => {
                    fields.of(&terms.fields).iter().try_for_each(|&(_, field)| kinds.unify(field, term))?;
                    kinds.unify(tail, term)?;
                }
                TermData::Uniform(inner) | TermData::Named(inner, _) | TermData::Alias(_, _, inner) => {
                    kinds.unify(inner, term)?;
                }
                TermData::Join(members) | TermData::Meet(members) => {
                    members.of(&terms.lists).iter().try_for_each(|&member| kinds.unify(member, term))?;
                }
                TermData::Kinded(inner, kind) => {
                    kinds.unify(inner, term)?;
                    kinds.narrow(inner, smallvec![kind], term)?;
                }
            }
        }
        // Symbols come after all that their places ask, so that the one out of place is blamed.
        for (term, &data) in terms.data.iter() {
            let TermData::Apply(symbol, _) = data else { continue };
            let reason = kinds.class(term);
            let reason = kinds.reasons[reason];
            kinds.narrow(term, spelt_alike(Occurrence::Term(term), symbol), term).map_err(
                |Conflict { found, expected }| Conflict { found: (term, expected.1), expected: (reason, found.1) },
            )?;
        }
        for (position, constraint) in tree.constraints.iter().enumerate() {
            if let Some((symbol, subject)) = constraint.guard {
                kinds.narrow(subject, spelt_alike(Occurrence::Guard(position), symbol), subject)?;
            }
            kinds.unify(constraint.upper, constraint.lower)?;
        }
        for (position, constraint) in tree.constraints.iter().enumerate() {
            let Some((symbol, subject)) = constraint.guard else { continue };
            let in_kind = |kind| match role_at(Occurrence::Guard(position), symbol) {
                Some(role) => role.symbol(signature, kind),
                None => signature.named_in(kind, signature.symbol_at(symbol).name()),
            };
            kinds.prefer(subject, |kind| in_kind(kind).is_some_and(|guard| signature.can_guard(guard)));
        }
        Ok(kinds)
    }

    /// Leaves `term` only the kinds that `fit`, if it may have any of them.
    fn prefer(&mut self, term: TermId, fit: impl Fn(KindId) -> bool) {
        let class = self.class(term);
        let own = &mut self.choices[class];
        if own.len() > 1 && own.iter().any(|&kind| fit(kind)) {
            own.retain(|kind| fit(*kind));
        }
    }

    fn class(&mut self, term: TermId) -> TermId {
        TermId::new(self.classes.find_mut(term.index() as u32) as usize)
    }

    /// Leaves `term` only the kinds in `allowed`. An empty list, here and in `choices`, allows all.
    fn narrow(&mut self, term: TermId, allowed: Choices, reason: TermId) -> Result<(), Conflict> {
        let class = self.class(term);
        let own = &mut self.choices[class];
        if own.is_empty() {
            (*own, self.reasons[class]) = (allowed, reason);
        } else if !allowed.is_empty() && !own.iter().all(|kind| allowed.contains(kind)) {
            if !own.iter().any(|kind| allowed.contains(kind)) {
                return Err(Conflict { found: (term, own.clone()), expected: (reason, allowed) });
            }
            own.retain(|kind| allowed.contains(kind));
            self.reasons[class] = reason;
        }
        Ok(())
    }

    /// Notes that `term` has been annotated with `kind`.
    pub(super) fn settle(&mut self, term: TermId, kind: KindId) {
        let class = self.class(term);
        self.choices[class] = smallvec![kind];
    }

    fn unify(&mut self, term: TermId, other: TermId) -> Result<(), Conflict> {
        let (left, right) = (self.class(term), self.class(other));
        if left != right {
            let allowed = std::mem::take(&mut self.choices[right]);
            self.narrow(term, allowed, self.reasons[right])?;
            self.classes.union(left.index() as u32, right.index() as u32);
            let class = self.class(left);
            self.choices[class] = std::mem::take(&mut self.choices[left]);
            self.reasons[class] = self.reasons[left];
            self.has_fields[class] = self.has_fields[left] || self.has_fields[right];
        }
        Ok(())
    }

    /// The kind of `term`. Where the text leaves a choice, a field has the kind of the signature's first row
    /// parameter, and any other term has the first kind that it can have.
    pub(super) fn of(&mut self, term: TermId) -> KindId {
        let class = self.class(term);
        let choices = &self.choices[class];
        if choices.len() != 1 && self.has_fields[class] {
            let mut kinds = self.signature.row_kinds().iter();
            if let Some(&kind) = kinds.find(|kind| choices.is_empty() || choices.contains(kind)) {
                self.choices[class] = smallvec![kind];
            }
        }
        self.choices[class].first().copied().unwrap_or(KindId::new(0))
    }
}

/// The kinds that a symbol may have, by its name or its role. A role allows all that the names of its symbols do.
fn kinds_spelt_alike(signature: &Signature, symbol: SymbolId, role: Option<FieldRole>) -> Choices {
    let of_namesakes = |symbol| {
        signature.named(signature.symbol_at(symbol).name()).iter().map(|&namesake| signature.kind_of(namesake))
    };
    let Some(role) = role else { return of_namesakes(symbol).collect() };
    let mut kinds: Choices = role.symbols(signature).flat_map(of_namesakes).collect();
    kinds.sort_unstable();
    kinds.dedup();
    kinds
}
