//! Flat copies of the first symbols and of their order. Most signatures have no others, and closure asks at each edge.

use std::sync::Arc;

use super::order::{Both, Direction};
use super::{Symbol, SymbolId, Tables};
use crate::index::Id;

/// A set of the first symbols.
type Bits = u64;

/// The symbols of as many whole steps as [`Bits`] has room for. So they are a sublattice.
#[derive(Clone, Default)]
pub(super) struct Small {
    pub(super) symbols: Arc<[Symbol]>,
    /// For each symbol, those at or above it, and those at or below it.
    cones: Arc<[Both<Bits>]>,
}

impl Small {
    /// Catches up with `tables`, if all their symbols fit.
    pub(super) fn grown(&self, tables: &Tables) -> Option<Self> {
        let count = tables.symbols.len();
        if count > Bits::BITS as usize {
            return None;
        }
        let mut cones = self.cones.to_vec();
        cones.resize_with(count, Both::default);
        for new in self.cones.len()..count {
            for (lower, upper) in (0..=new).flat_map(|other| [(new, other), (other, new)]) {
                if tables.search_leq(SymbolId::new(lower), SymbolId::new(upper)) {
                    cones[lower].up |= 1 << upper;
                    cones[upper].down |= 1 << lower;
                }
            }
        }
        Some(Self { symbols: tables.symbols.values().map(|entry| entry.symbol.clone()).collect(), cones: cones.into() })
    }

    #[inline]
    pub(super) fn leq(&self, lower: SymbolId, upper: SymbolId) -> Option<bool> {
        let above = self.cones.get(lower.index())?.up;
        (upper.index() < self.cones.len()).then(|| above >> upper.index() & 1 == 1)
    }

    /// The member of both cones whose own cone is their whole intersection.
    pub(super) fn nearest(&self, left: SymbolId, right: SymbolId, direction: Direction) -> Option<SymbolId> {
        let common = self.cones.get(left.index())?[direction] & self.cones.get(right.index())?[direction];
        self.cones.iter().position(|cone| cone[direction] == common).map(SymbolId::new)
    }
}
