//! The order on symbols, their joins and their meets. See `spec/signatures.md`.
//!
//! The symbols that one step declares form a *batch*, and the least and the greatest symbol of a kind are a batch
//! each. The older symbols are a sublattice, so a symbol has a least older one above it, its *ceiling*, and a
//! greatest older one below it, its *floor*. With the order inside each batch, these determine the whole order, and
//! no later step changes them.

use rustc_hash::FxHashSet;

use super::runs::Runs;
use super::{SymbolId, Tables};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Direction {
    Up,
    Down,
}

impl Direction {
    pub(super) const BOTH: [Self; 2] = [Self::Up, Self::Down];

    pub(super) fn opposite(self) -> Self {
        match self {
            Self::Up => Self::Down,
            Self::Down => Self::Up,
        }
    }

    /// What the nearest common bound in this direction is called.
    pub(super) fn operation(self) -> &'static str {
        match self {
            Self::Up => "join",
            Self::Down => "meet",
        }
    }
}

/// One value for each direction.
#[derive(Clone, Debug, Default)]
pub(super) struct Both<T> {
    pub(super) up: T,
    pub(super) down: T,
}

impl<T> std::ops::Index<Direction> for Both<T> {
    type Output = T;

    fn index(&self, direction: Direction) -> &T {
        match direction {
            Direction::Up => &self.up,
            Direction::Down => &self.down,
        }
    }
}

/// A symbol's link in a chain of ceilings or of floors, which ends at the greatest or the least symbol.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub(super) next: SymbolId,
    /// A symbol further along the chain, as in Myers's "An applicative random-access stack".
    skip: SymbolId,
    /// The number of links to the end.
    depth: u32,
}

impl Link {
    pub(super) fn end(symbol: SymbolId) -> Self {
        Self { next: symbol, skip: symbol, depth: 0 }
    }
}

/// Where a symbol stands among those of its own batch and the older ones.
#[derive(Clone, Debug)]
pub(super) struct Position {
    /// The first symbol of its batch.
    pub(super) batch: SymbolId,
    /// The ceiling and the floor.
    pub(super) older: Both<Link>,
    /// The symbols that it is below by a path inside its batch.
    pub(super) ancestors: Runs,
    /// The symbols that are below it by such a path and have several upper neighbours. No other can be a meet.
    pub(super) forks_below: Vec<SymbolId>,
}

impl Tables {
    pub(super) fn position(&self, symbol: SymbolId) -> &Position {
        &self.symbols[symbol].position
    }

    /// The greatest or the least symbol of the kind of `symbol`.
    pub(super) fn extreme(&self, symbol: SymbolId, direction: Direction) -> SymbolId {
        let kind = self.symbol(symbol).kind();
        match direction {
            Direction::Up => kind.top(),
            Direction::Down => kind.bottom(),
        }
    }

    /// The link of a symbol whose ceiling or floor is `next`.
    pub(super) fn link_to(&self, next: SymbolId, direction: Direction) -> Link {
        let first = self.position(next).older[direction];
        let second = self.position(first.skip).older[direction];
        let third = self.position(second.skip).older[direction];
        let skip = if first.depth - second.depth == second.depth - third.depth { second.skip } else { next };
        Link { next, skip, depth: first.depth + 1 }
    }

    /// A later symbol on the chain from `from`, which passes over none of the batch `limit` or an older one.
    fn toward(&self, from: &Position, direction: Direction, limit: SymbolId) -> SymbolId {
        let link = from.older[direction];
        if self.position(link.skip).batch >= limit { link.skip } else { link.next }
    }

    #[inline]
    pub(super) fn leq(&self, lower: SymbolId, upper: SymbolId) -> bool {
        lower == upper || self.small.leq(lower, upper).unwrap_or_else(|| self.search_leq(lower, upper))
    }

    pub(super) fn search_leq(&self, mut lower: SymbolId, mut upper: SymbolId) -> bool {
        let kind = self.symbol(lower).kind();
        if kind.id() != self.symbol(upper).kind_id() {
            return false;
        }
        loop {
            if lower == upper || lower == kind.bottom() || upper == kind.top() {
                return true;
            } else if lower == kind.top() || upper == kind.bottom() {
                return false;
            }
            let below = self.position(lower);
            let above = self.position(upper);
            if below.batch > above.batch {
                lower = self.toward(below, Direction::Up, above.batch);
            } else if below.batch < above.batch {
                upper = self.toward(above, Direction::Down, below.batch);
            } else if below.ancestors.contains(upper) {
                return true;
            } else {
                lower = below.older.up.next;
                upper = above.older.down.next;
            }
        }
    }

    /// Whether `to` is `from`, or lies in this direction from it.
    #[inline]
    pub(super) fn reaches(&self, from: SymbolId, direction: Direction, to: SymbolId) -> bool {
        match direction {
            Direction::Up => self.leq(from, to),
            Direction::Down => self.leq(to, from),
        }
    }

    /// The join or the meet of two symbols of one kind.
    #[inline]
    pub(super) fn nearest(&self, left: SymbolId, right: SymbolId, direction: Direction) -> SymbolId {
        if self.reaches(left, direction, right) {
            return right;
        } else if self.reaches(right, direction, left) {
            return left;
        }
        self.small.nearest(left, right, direction).unwrap_or_else(|| {
            let mut nearest = self.extreme(left, direction);
            self.common_bounds(left, right, direction, |bound| {
                if self.reaches(bound, direction, nearest) {
                    nearest = bound;
                }
            });
            nearest
        })
    }

    /// Visits some common bounds of two symbols of one kind, among them all that have no other before them.
    pub(super) fn common_bounds(
        &self,
        mut left: SymbolId,
        mut right: SymbolId,
        direction: Direction,
        mut visit: impl FnMut(SymbolId),
    ) {
        loop {
            if self.reaches(left, direction, right) {
                return visit(right);
            } else if self.reaches(right, direction, left) {
                return visit(left);
            }
            let newest = self.position(left).batch.max(self.position(right).batch);
            let mut leave_newest = |own: SymbolId, other: SymbolId| {
                let position = self.position(own);
                if position.batch != newest {
                    return own;
                }
                let is_common = |bound: &SymbolId| self.reaches(other, direction, *bound);
                match direction {
                    Direction::Up => position.ancestors.iter().filter(is_common).for_each(&mut visit),
                    Direction::Down => position.forks_below.iter().copied().filter(is_common).for_each(&mut visit),
                }
                position.older[direction].next
            };
            (left, right) = (leave_newest(left, right), leave_newest(right, left));
        }
    }

    /// `symbol` and all that lie in this direction from it, sorted.
    pub(super) fn cone(&self, symbol: SymbolId, direction: Direction) -> Vec<SymbolId> {
        let mut found = match symbol == self.extreme(symbol, direction.opposite()) {
            true => self.kinds[self.symbol(symbol).kind_id()].members.iter().copied().collect(),
            false => self.beyond(symbol, direction),
        };
        found.extend([symbol, self.extreme(symbol, direction)]);
        found.sort_unstable();
        found.dedup();
        found
    }

    /// The symbols strictly between `symbol` and the greatest or the least one, sorted. `symbol` is neither of those.
    pub(super) fn beyond(&self, symbol: SymbolId, direction: Direction) -> Vec<SymbolId> {
        let mut seen = FxHashSet::default();
        let mut pending = vec![symbol];
        while let Some(next) = pending.pop() {
            pending.extend(self.symbols[next].neighbours[direction].iter().filter(|&&it| seen.insert(it)));
        }
        let mut found = Vec::from_iter(seen);
        found.sort_unstable();
        found
    }
}
