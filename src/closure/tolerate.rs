//! Going on after a clash. See `spec/errors.md`.
//!
//! Closure counts all lower bounds of one constant symbol as one. That finds a clash if there is one, but it would
//! hide the second of two wrong strings. So upstream of a clash, the bounds of that symbol are *kept apart*.

use super::{EdgeId, Engine, NodeId, Reason};
use crate::signature::{Sort, SymbolId};

/// Bounds are kept apart only while there are fewer arrivals than this many for each edge, plus the allowance. Many
/// wrong values along one long path would otherwise take quadratic work.
const ARRIVALS_PER_EDGE: usize = 8;
const ALLOWANCE: usize = 4096;

impl Engine {
    /// Lets [`close`](Self::close) be called again after it has stopped at a clash on `edge`. The demand gets an
    /// unknown value in place of the wrong one.
    pub(crate) fn tolerate(&mut self, edge: EdgeId) {
        let ends = self.ends(edge);
        self.supply_unknown(ends.upper, Sort::Plain);
        let compared = self.before_assumptions(edge);
        if let Some((symbol, arguments)) = self.head(ends.lower)
            && arguments.is_empty()
            && let Reason::Met(_, last) = self.reason(compared)
        {
            self.kept_apart.insert((self.ends(last).lower, symbol), ());
        }
    }

    #[inline]
    pub(super) fn keeps_apart(&self, variable: NodeId, symbol: SymbolId) -> bool {
        !self.kept_apart.is_empty()
            && self.arrivals.len() < ALLOWANCE + ARRIVALS_PER_EDGE * self.edges.len()
            && self.kept_apart.contains_key(&(variable, symbol))
    }
}
