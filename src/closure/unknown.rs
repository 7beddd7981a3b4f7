//! The unknown type. See `spec/errors.md`.
//!
//! It is the least type where it is produced and the greatest where it is consumed, so every constraint on it holds.
//! The rules here add only such constraints. They record where its values go, so that those places print as `?`.

use super::{Engine, NodeId, NodeShape, Reason, Statement};
use crate::scheme::graph::Across;
use crate::signature::{KindId, Sort};

impl Engine {
    /// A new node of the unknown type. As a row it is uniform.
    pub(crate) fn unknown(&mut self, kind: KindId) -> NodeId {
        self.add_node(NodeShape::Unknown, kind, Sort::Plain)
    }

    #[inline]
    pub(crate) fn is_unknown(&self, node: NodeId) -> bool {
        matches!(self.nodes[node].shape, NodeShape::Unknown)
    }

    /// Adds `? <= upper`, once for each node. With [`Sort::Row`] it holds at every label, and else at the current one.
    pub(super) fn supply_unknown(&mut self, upper: NodeId, sort: Sort) {
        if self.above_unknown.insert((upper, sort), ()).is_some() {
            return;
        }
        let lower = self.unknown(self.nodes[upper].kind);
        let reason = Reason::Given(None);
        match sort {
            Sort::Plain => self.add_edge(lower, upper, Across::AllLabels, reason),
            Sort::Row => drop(self.row_constraints.push(Statement { guard: None, lower, upper, reason })),
        }
    }

    /// Whatever `demand` takes from an unknown value is unknown. Returns the cost.
    pub(super) fn decompose_unknown(&mut self, demand: NodeId) -> usize {
        let Some((symbol, arguments)) = self.head(demand) else { return 0 };
        for (position, at) in arguments.range().enumerate() {
            let slot = self.signature.slots(symbol)[position];
            if !slot.contravariant {
                self.supply_unknown(self.arguments[at], slot.sort);
            }
        }
        arguments.len()
    }
}
