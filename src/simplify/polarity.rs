//! Polarity (Def. 20): which nodes of a closed constraint graph are inputs, and which are outputs.
//!
//! Edges are not transitively closed, so the bounds of a variable are found by walking them, each once a direction.

use fixedbitset::FixedBitSet;

use crate::closure::{Engine, NodeId};
use crate::index::Id;
use crate::scheme::Polarity;
use crate::signature::Sort;

/// The part of a constraint graph that one scope has made, and what its scheme is about.
#[derive(Clone, Copy)]
pub(crate) struct Region<'a> {
    /// No older node is reachable from the roots.
    pub(crate) first: NodeId,
    pub(crate) roots: &'a [(NodeId, Polarity)],
    /// The variables that stand in for enclosing ones. Each is a root of both polarities.
    pub(crate) stand_ins: &'a [NodeId],
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Polarities {
    first: usize,
    /// Two bits a node: whether it has each polarity.
    marked: FixedBitSet,
    /// Two bits a node: whether its bounds of each polarity have been walked.
    walked: FixedBitSet,
    /// Two bits a node: whether its fields have been given each polarity.
    spread: FixedBitSet,
    pending: Vec<(NodeId, Polarity)>,
}

impl Polarities {
    pub(crate) fn compute(&mut self, engine: &Engine, region: Region<'_>) {
        self.first = region.first.index();
        let bits = 2 * (engine.nodes.len() - self.first);
        for set in [&mut self.marked, &mut self.walked, &mut self.spread] {
            if set.len() > 4096 + 8 * bits {
                *set = FixedBitSet::new();
            }
            set.clear();
            set.grow(bits);
        }
        region.roots.iter().for_each(|&(root, polarity)| self.mark_row(engine, root, polarity));
        for &stand_in in region.stand_ins {
            self.mark_row(engine, stand_in, Polarity::Positive);
            self.mark_row(engine, stand_in, Polarity::Negative);
        }
        while let Some((node, polarity)) = self.pending.pop() {
            if let Some((symbol, arguments)) = engine.head(node) {
                for (slot, &argument) in engine.signature.slots(symbol).iter().zip(arguments.of(&engine.arguments)) {
                    let polarity = polarity.flipped_if(slot.contravariant);
                    match slot.sort {
                        Sort::Plain => self.mark(argument, polarity),
                        Sort::Row => self.mark_row(engine, argument, polarity),
                    }
                }
            } else if let Some(approximation) = engine.approximation(node, polarity) {
                self.walk(approximation, polarity);
            } else if polarity == Polarity::Positive {
                engine.below(node).for_each(|(lower, _)| self.walk(lower, polarity));
            } else {
                engine.above(node).for_each(|(upper, _)| self.walk(upper, polarity));
                for guard in engine.waiting(node) {
                    self.mark(engine.guards[guard].lower, Polarity::Positive);
                    self.mark(engine.guards[guard].upper, Polarity::Negative);
                }
            }
        }
    }

    fn mark_row(&mut self, engine: &Engine, row: NodeId, polarity: Polarity) {
        if !self.spread.put(self.bit(row, polarity)) {
            engine.all_fields(row).for_each(|(_, field)| self.mark(field, polarity));
            self.mark(engine.split(row).1, polarity);
        }
    }

    #[inline]
    fn bit(&self, node: NodeId, polarity: Polarity) -> usize {
        2 * (node.index() - self.first) + polarity as usize
    }

    #[inline]
    fn mark(&mut self, node: NodeId, polarity: Polarity) {
        self.marked.insert(self.bit(node, polarity));
        self.walk(node, polarity);
    }

    #[inline]
    fn walk(&mut self, node: NodeId, polarity: Polarity) {
        if !self.walked.put(self.bit(node, polarity)) {
            self.pending.push((node, polarity));
        }
    }

    /// Whether `node` has `polarity`, or lies among the bounds of a node that has.
    pub(crate) fn is_reached(&self, node: NodeId, polarity: Polarity) -> bool {
        self.walked.contains(self.bit(node, polarity))
    }

    #[inline]
    pub(crate) fn has(&self, node: NodeId, polarity: Polarity) -> bool {
        self.marked.contains(self.bit(node, polarity))
    }
}
