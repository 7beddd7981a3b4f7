//! A variable that many terms reach on their way to a demand is given one term as its value. See `spec/closure.md`.
//!
//! A variable with a lower and an upper bound of one symbol has that symbol in every solution, so it equals that symbol
//! over fresh variables. The terms that reach it are compared with this *structure*, and only the structure goes on.
//! Then n terms meet n demands in 2n comparisons, not n², and a chain of updates to a record costs a constant each.

use super::{ArrivalId, Ends, Engine, NodeId, NodeShape, Reason};
use crate::scheme::Polarity;
use crate::signature::{Sort, SymbolId};

/// So many terms of one symbol make a structure worth its variables. If one is itself a structure, fewer do.
const MANY: usize = 16;
const MANY_WITH_STRUCTURE: usize = 3;

/// How many arrivals are counted, and how many edges are followed in search of a demand.
const HORIZON: usize = 32;

/// The variables of a structure may get structures in turn, but only so deep, since types may be recursive.
const DEEPEST: u8 = 3;

impl Engine {
    /// The structure of `variable` as a lower bound (positive) or an upper bound (negative), if it has one.
    #[inline]
    pub(crate) fn structure(&self, variable: NodeId, polarity: Polarity) -> Option<NodeId> {
        if self.structures.is_empty() { None } else { Some(self.structures.get(&variable)?[polarity as usize]) }
    }

    /// Whether a structure at the lower end of an edge keeps `term` from crossing it.
    #[inline]
    pub(super) fn is_stopped_by_structure(&self, term: NodeId, ends: Ends) -> bool {
        let Some(upper) = self.structure(ends.lower, Polarity::Negative) else { return false };
        // A term that does not fit goes on, to clash with a demand that the user wrote.
        let fits = match (self.head(term), self.head(upper)) {
            _ if self.is_unknown(term) => return false,
            _ if self.structure(ends.lower, Polarity::Positive) == Some(term) => false,
            (Some((own, _)), Some((its, _))) => self.signature.leq(own, its),
            _ => true,
        };
        fits != (ends.upper == upper)
    }

    /// Gives `variable` a structure if `term`, which has just arrived, calls for one. Returns the cost.
    pub(super) fn give_structure(&mut self, variable: NodeId, term: NodeId, newest: Option<ArrivalId>) -> usize {
        let node = self.nodes[variable];
        let Some((symbol, _)) = self.head(term).filter(|(_, arguments)| !arguments.is_empty()) else { return 0 };
        if node.sort == Sort::Row || node.depth == DEEPEST || self.structure(variable, Polarity::Positive).is_some() {
            return 0;
        }
        let arrivals =
            std::iter::successors(newest.map(|it| self.arrival(it)), |it| it.next.map(|it| self.arrival(it)));
        let mut count = 0;
        let mut enough = MANY;
        for other in arrivals.take(HORIZON).map(|it| it.term).filter(|&it| self.has_symbol(it, symbol)) {
            count += 1;
            if self.nodes[other].depth > 0 {
                enough = MANY_WITH_STRUCTURE;
            }
        }
        let Some(demand) = (count >= enough).then(|| self.demand_above(variable, symbol)).flatten() else { return 0 };
        let depth = node.depth + 1;
        let mut arguments = Vec::new();
        for position in 0..self.signature.slots(symbol).len() {
            let slot = self.signature.slots(symbol)[position];
            let argument = self.variable(slot.kind, slot.sort);
            self.nodes[argument].depth = depth;
            arguments.push(argument);
        }
        let [lower, upper] = [term, demand].map(|model| self.apply(symbol, &arguments, self.nodes[model].origin));
        self.nodes[lower].depth = depth;
        self.structures.insert(variable, [lower, upper]);
        self.subtype(variable, upper, Reason::Given(None));
        self.subtype(lower, variable, Reason::Given(None));
        arguments.len()
    }

    fn has_symbol(&self, node: NodeId, symbol: SymbolId) -> bool {
        matches!(self.nodes[node].shape, NodeShape::Apply(own, _) if own == symbol)
    }

    /// A term of `symbol` that lies near `variable` and above it.
    fn demand_above(&self, variable: NodeId, symbol: SymbolId) -> Option<NodeId> {
        let mut above = vec![variable];
        let mut next = 0;
        while let Some(&node) = above.get(next) {
            if self.has_symbol(node, symbol) {
                return Some(node);
            }
            let room = HORIZON - above.len();
            above.extend(self.above(node).map(|(upper, _)| upper).take(room));
            next += 1;
        }
        None
    }
}
