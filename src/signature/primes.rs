//! The primes of each kind, kept up to date from batch to batch. See `spec/signatures.md`.
//!
//! A symbol is prime exactly if the symbols that are not above it have a greatest one.

use std::sync::Arc;

use super::batch::{Batch, Pairs};
use super::order::Direction;
use super::{KindId, SignatureError, SymbolId, Tables};
use crate::index::Table;

/// The primes of a kind in the order of their numbers, each with the greatest symbol that is not above it.
#[derive(Clone)]
pub(super) struct Primes(Arc<[(SymbolId, SymbolId)]>);

impl Primes {
    /// Those of a kind that has only these two symbols.
    pub(super) fn of_extremes(bottom: SymbolId, top: SymbolId) -> Self {
        Self(Arc::new([(top, bottom)]))
    }

    #[inline]
    pub(super) fn greatest_failing(&self, prime: SymbolId) -> Option<SymbolId> {
        self.0.binary_search_by_key(&prime, |&(own, _)| own).ok().map(|found| self.0[found].1)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = SymbolId> {
        self.0.iter().map(|&(prime, _)| prime)
    }
}

/// Recomputes the primes of each kind that `batch` adds to.
pub(super) fn update(tables: &mut Tables, batch: &Batch, pairs: &mut Pairs) -> Result<(), SignatureError> {
    let mut by_kind = Table::<KindId, Vec<SymbolId>>::default();
    for new in batch.symbols() {
        by_kind.entry(tables.symbol(new).kind_id()).or_default().push(new);
    }
    for (kind, added) in by_kind {
        let before = tables.kinds[kind].primes.clone();
        let mut primes = Vec::new();
        for &(prime, failing) in before.0.iter() {
            match raise(tables, prime, failing, added.iter().copied(), pairs)? {
                Some(failing) => primes.push((prime, failing)),
                None => tables.lost_primes += 1,
            }
        }
        let has_floor = |&new: &SymbolId| tables.position(new).older.down.next != tables.extreme(new, Direction::Down);
        let is_root = |&new: &SymbolId| batch[new].near.up.is_empty() || batch[new].near.up.iter().any(has_floor);
        let roots: Vec<SymbolId> = added.iter().copied().filter(is_root).collect();
        for &new in &added {
            // The older symbols above it are those above its ceiling, so that must have been prime.
            let position = tables.position(new);
            let Some(failing) = before.greatest_failing(position.older.up.next) else { continue };
            // A maximal symbol of the batch that is not above it has no parent, or a parent that is above it: either
            // by a path inside the batch, or through that parent's floor.
            let children = position.ancestors.iter().chain([new]).flat_map(|above| &batch[above].near.down);
            let failing = raise(tables, new, failing, children.chain(&roots).copied(), pairs)?;
            primes.extend(failing.map(|failing| (new, failing)));
        }
        if primes != *before.0 {
            Arc::make_mut(&mut tables.kinds)[kind].primes = Primes(primes.into());
        }
    }
    Ok(())
}

/// The join of `failing` and those of `others` that are not above `prime`, unless that join is above it.
fn raise(
    tables: &Tables,
    prime: SymbolId,
    mut failing: SymbolId,
    others: impl Iterator<Item = SymbolId>,
    pairs: &mut Pairs,
) -> Result<Option<SymbolId>, SignatureError> {
    for other in others {
        pairs.spend(1)?;
        if !tables.leq(prime, other) {
            failing = tables.nearest(failing, other, Direction::Up);
            if tables.leq(prime, failing) {
                return Ok(None);
            }
        }
    }
    Ok(Some(failing))
}
