//! Keeping only the least conditions under which each thing is derived.

use std::collections::hash_map::Entry;
use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use super::atoms::Condition;

/// The most conditions of three atoms or more that one thing may have. Joins of guards make exponentially many.
const MOST_ALTERNATIVES: u8 = 32;

/// What a derivation adds to what is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Novelty {
    New,
    Known,
    /// It is new, but the thing has too many conditions already.
    TooMany,
}

#[derive(Clone, Copy, Debug)]
struct Record {
    /// `None` stands for a condition that was too long to keep.
    first: Option<Condition>,
    /// A bit for the length of each later condition.
    lengths: u8,
    long: u8,
    has_unknown: bool,
}

/// Conditions are best offered shortest first, since one that is kept is never taken back.
#[derive(Clone, Debug)]
pub(super) struct Least<K> {
    records: FxHashMap<K, Record>,
    later: FxHashSet<(K, Condition)>,
}

impl<K> Default for Least<K> {
    fn default() -> Self {
        Self { records: FxHashMap::default(), later: FxHashSet::default() }
    }
}

impl<K: Copy + Eq + Hash> Least<K> {
    /// Forgets everything, in time that does not depend on how much it once held.
    pub(super) fn clear(&mut self) {
        if self.records.capacity() + self.later.capacity() > 1024 + 16 * (self.records.len() + self.later.len()) {
            *self = Self::default();
        }
        self.records.clear();
        self.later.clear();
    }

    /// Records that `key` is derived under `condition`, unless it is known under a part of that.
    pub(super) fn offer(&mut self, key: K, condition: Option<Condition>) -> Novelty {
        let record = match self.records.entry(key) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                new.insert(Record { first: condition, lengths: 0, long: 0, has_unknown: condition.is_none() });
                return Novelty::New;
            }
        };
        if record.first.is_some_and(|first| condition.unwrap_or(Condition::EMPTY).implies_all(&first)) {
            return Novelty::Known;
        }
        let Some(condition) = condition else {
            return if std::mem::replace(&mut record.has_unknown, true) { Novelty::Known } else { Novelty::New };
        };
        let part = |mask: u32| condition.iter().zip(0..).filter(|it| mask >> it.1 & 1 == 1).map(|it| it.0).collect();
        let mut masks = (0..1u32 << condition.len()).filter(|mask| record.lengths >> mask.count_ones() & 1 == 1);
        if masks.any(|mask| self.later.contains(&(key, part(mask)))) {
            return Novelty::Known;
        }
        if condition.len() > 2 {
            if record.long == MOST_ALTERNATIVES {
                return Novelty::TooMany;
            }
            record.long += 1;
        }
        record.lengths |= 1 << condition.len();
        self.later.insert((key, condition));
        Novelty::New
    }
}
