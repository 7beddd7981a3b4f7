//! Taking in a scheme or a tree that was made over another signature.
//!
//! It must have only symbols of the same declarations, and guards that are still prime. After a merge its symbols may
//! have other numbers, and then it is copied with those.

use std::borrow::Cow;

use super::{Error, Misuse, Solver};
use crate::scheme::graph::{EnclosingId, Graph};
use crate::scheme::simplified::{Provenance, SchemeData};
use crate::scheme::{Scheme, Tree};
use crate::signature::{AsSymbol, Renumbering, Signature, SymbolId};

/// Refuses a guard, numbered as in `from`, that is not prime in `to`.
fn check_guards(from: &Signature, to: &Signature, guards: impl Iterator<Item = SymbolId>) -> Result<(), Misuse> {
    for guard in guards.map(|guard| from.symbol_at(guard)) {
        let guard = guard.find(to).ok_or(Misuse::Signature)?;
        if !to.can_guard(guard.id()) {
            return Err(Misuse::Guard { guard: guard.clone(), primes: to.primes_of(guard.kind()) });
        }
    }
    Ok(())
}

fn renumber_symbols(graph: &mut Graph, numbers: &Renumbering<'_>) {
    for root in graph.roots.iter_mut().filter(|root| root.is_unknown()) {
        root.enclosing = Some(EnclosingId::unknown(numbers.kind(graph.states[root.state].kind)));
    }
    for state in graph.states.values_mut() {
        state.kind = numbers.kind(state.kind);
    }
    for bound in &mut graph.bounds {
        bound.symbol = numbers.symbol(bound.symbol);
    }
    for conditional in &mut graph.conditionals {
        conditional.guard = numbers.symbol(conditional.guard);
    }
    graph.finish();
}

/// The one of two signatures that extends the other.
pub(crate) fn larger<'s>(left: &'s Signature, right: &'s Signature) -> Result<&'s Signature, Misuse> {
    let ordered = [(left, right), (right, left)].into_iter().find(|(larger, smaller)| larger.is_extension_of(smaller));
    ordered.map(|(larger, _)| larger).ok_or(Misuse::Signature)
}

impl<O> SchemeData<O> {
    pub(crate) fn check_fits(&self, signature: &Signature) -> Result<(), Misuse> {
        if signature.keeps_numbers_and_primes_of(&self.signature) {
            return Ok(());
        } else if self.symbols().any(|symbol| symbol.find(signature).is_none()) {
            return Err(Misuse::Signature);
        }
        check_guards(&self.signature, signature, self.graph.conditionals.iter().map(|it| it.guard))
    }
}

impl<O: Clone> SchemeData<O> {
    /// The scheme with the numbers that its symbols have in `signature`.
    #[inline]
    pub(crate) fn fitted(&self, signature: &Signature) -> Result<Cow<'_, Self>, Misuse> {
        self.check_fits(signature)?;
        Ok(match signature.keeps_numbers_of(&self.signature) {
            true => Cow::Borrowed(self),
            false => Cow::Owned(self.clone().renumbered(signature)),
        })
    }

    fn renumbered(mut self, signature: &Signature) -> Self {
        let from = std::mem::replace(&mut self.signature, signature.clone());
        let numbers = Renumbering { from: &from, to: signature };
        renumber_symbols(&mut self.graph, &numbers);
        if let Some((graph, _)) = self.own_normal.as_deref_mut() {
            renumber_symbols(graph, &numbers);
        }
        for origin in self.origins.values_mut() {
            if let Provenance::Merged(parts) = origin {
                *parts = parts.iter().map(|(symbol, part)| (numbers.symbol(*symbol), part.clone())).collect();
            }
        }
        self
    }
}

impl<O> Scheme<O> {
    /// The scheme over `signature` itself, with `()` for each origin.
    pub(crate) fn over(&self, signature: &Signature) -> Result<Scheme, Misuse> {
        self.0.check_fits(signature)?;
        let copy = std::sync::Arc::unwrap_or_clone(self.map_origins(|_| ()).0);
        Ok(Scheme(std::sync::Arc::new(match signature.keeps_numbers_of(&copy.signature) {
            true => SchemeData { signature: signature.clone(), ..copy },
            false => copy.renumbered(signature),
        })))
    }
}

impl Tree {
    /// The tree with the numbers that its symbols have in `signature`, which must extend its own. Its terms and
    /// variables keep theirs.
    pub(crate) fn fitted(&self, signature: &Signature) -> Result<Cow<'_, Self>, Misuse> {
        if signature.keeps_numbers_and_primes_of(&self.signature) {
            return Ok(Cow::Borrowed(self));
        } else if !signature.is_extension_of(&self.signature) {
            return Err(Misuse::Signature);
        }
        check_guards(&self.signature, signature, self.constraints.iter().filter_map(|it| Some(it.guard?.0)))?;
        let numbers = Renumbering { from: &self.signature, to: signature };
        let constraints = self.constraints.iter().map(|&constraint| numbers.constraint(constraint)).collect();
        let terms = numbers.terms(&self.terms);
        Ok(Cow::Owned(Self { signature: signature.clone(), terms, constraints, ..self.clone() }))
    }
}

impl<O: Clone> Solver<O> {
    /// Goes on under a larger signature, as when the program declares a type or imports a module. All types and schemes
    /// stay valid, but for a scheme with a guard that is no longer prime. A rollback does not undo this.
    ///
    /// # Errors
    ///
    /// [`Misuse::Signature`] unless `signature` [extends](Signature::is_extension_of) the current one;
    /// [`Misuse::Guard`] if an open scope has a conditional whose guard is not prime in it.
    pub fn set_signature(&mut self, signature: &Signature) -> Result<(), Error<O>> {
        let current = self.signature();
        if !signature.is_extension_of(current) {
            return Err(Misuse::Signature.into());
        }
        let grown = current.grown_to(signature).map_err(|_| Misuse::Signature)?;
        if !grown.keeps_numbers_and_primes_of(current) {
            let on_rows = self.engine.row_constraints.values().iter().filter_map(|it| Some(it.guard?.0));
            check_guards(current, &grown, self.engine.guards.values().iter().map(|it| it.symbol).chain(on_rows))?;
        }
        self.engine.signature = grown;
        Ok(())
    }
}
