//! The order on symbols, as the set of symbols above and the set below each one.

use fixedbitset::FixedBitSet;

use super::SymbolId;
use crate::index::{Arena, Id};

/// A reflexive and transitive relation. Symbols of different kinds are never related.
#[derive(Clone, Default)]
pub(super) struct Order {
    pub(super) above: Arena<SymbolId, FixedBitSet>,
    pub(super) below: Arena<SymbolId, FixedBitSet>,
}

pub(super) fn members(set: &FixedBitSet) -> impl Iterator<Item = SymbolId> {
    set.ones().map(SymbolId::new)
}

impl Order {
    /// Makes room for `count` symbols. The new ones are related to themselves alone.
    pub(super) fn grow(&mut self, count: usize) {
        for sets in [&mut self.above, &mut self.below] {
            sets.ids().for_each(|symbol| sets[symbol].grow(count));
            for new in sets.len()..count {
                let mut set = FixedBitSet::with_capacity(count);
                set.insert(new);
                sets.push(set);
            }
        }
    }

    /// Puts `lower` below `upper`, with all that follows.
    pub(super) fn relate(&mut self, lower: SymbolId, upper: SymbolId) {
        let (below, above) = (self.below[lower].clone(), self.above[upper].clone());
        members(&below).for_each(|symbol| self.above[symbol].union_with(&above));
        members(&above).for_each(|symbol| self.below[symbol].union_with(&below));
    }

    #[inline]
    pub(super) fn leq(&self, lower: SymbolId, upper: SymbolId) -> bool {
        self.above[lower].contains(upper.index())
    }

    pub(super) fn join(&self, left: SymbolId, right: SymbolId) -> Option<SymbolId> {
        nearest(&self.above, left, right)
    }

    pub(super) fn meet(&self, left: SymbolId, right: SymbolId) -> Option<SymbolId> {
        nearest(&self.below, left, right)
    }

    /// Whether `symbol` is prime in the lattice that has `bottom`: it is not below the join of all that it is not below.
    pub(super) fn is_prime(&self, symbol: SymbolId, bottom: SymbolId) -> bool {
        let mut others = members(&self.above[bottom]).filter(|&other| !self.leq(symbol, other));
        let escapes = |joined: SymbolId, other| self.join(joined, other).filter(|&next| !self.leq(symbol, next));
        symbol != bottom && others.try_fold(bottom, escapes).is_some()
    }
}

/// The member of both cones whose own cone is their whole intersection.
fn nearest(cones: &Arena<SymbolId, FixedBitSet>, left: SymbolId, right: SymbolId) -> Option<SymbolId> {
    if cones[left].contains(right.index()) {
        return Some(right);
    }
    if cones[right].contains(left.index()) {
        return Some(left);
    }
    let size = cones[left].intersection_count(&cones[right]);
    cones[left].intersection(&cones[right]).map(SymbolId::new).find(|&common| cones[common].count_ones(..) == size)
}
