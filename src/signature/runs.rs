//! Sets of symbols as runs of consecutive numbers, so that the ancestors in a long chain take constant room.

use super::SymbolId;
use crate::index::Id;

/// The first and the last member of each run. The runs are sorted, and no two touch.
#[derive(Clone, Debug, Default)]
pub(super) struct Runs(Vec<(SymbolId, SymbolId)>);

impl Runs {
    pub(super) fn contains(&self, symbol: SymbolId) -> bool {
        let after = self.0.partition_point(|&(first, _)| first <= symbol);
        after > 0 && symbol <= self.0[after - 1].1
    }

    pub(super) fn count_runs(&self) -> usize {
        self.0.len()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = SymbolId> {
        self.0.iter().flat_map(|&(first, last)| first.index()..=last.index()).map(SymbolId::new)
    }

    /// Adds `symbol` and the members of `others`.
    pub(super) fn add(&mut self, symbol: SymbolId, others: &Self) {
        self.0.extend(&others.0);
        self.0.push((symbol, symbol));
        self.0.sort();
        self.0.dedup_by(|next, kept| {
            let touches = next.0.index() <= kept.1.index() + 1;
            if touches {
                kept.1 = kept.1.max(next.1);
            }
            touches
        });
        self.0.shrink_to_fit();
    }
}
