//! Which nodes of the tree stand for nothing in the text: those of sugar and of compiled patterns.

use fixedbitset::FixedBitSet;

use super::{ExprId, Name, Pattern, PatternId, Program};
use crate::index::Id;

#[derive(Clone, Debug, Default)]
pub(super) struct MadeUp {
    exprs: FixedBitSet,
    patterns: FixedBitSet,
}

/// How many expressions and patterns a program had at some point.
#[derive(Clone, Copy, Debug)]
pub(super) struct NodeCounts {
    exprs: usize,
    patterns: usize,
}

impl Program<'_> {
    pub(super) fn node_counts(&self) -> NodeCounts {
        NodeCounts { exprs: self.exprs.len(), patterns: self.patterns.len() }
    }

    /// Notes that the nodes since `start` are made up, but for `written`.
    pub(super) fn make_up_since(&mut self, start: NodeCounts, written: Option<ExprId>) {
        let MadeUp { exprs, patterns } = &mut self.made_up;
        let made_up = (start.exprs..self.exprs.len()).filter(|&expr| Some(ExprId::new(expr)) != written);
        made_up.for_each(|expr| insert(exprs, expr));
        (start.patterns..self.patterns.len()).for_each(|pattern| insert(patterns, pattern));
    }

    pub(crate) fn is_written(&self, expr: ExprId) -> bool {
        !self.made_up.exprs.contains(expr.index())
    }

    /// A copy of a variable that the programmer has written counts as written, and has its place.
    pub(crate) fn is_written_pattern(&self, pattern: PatternId) -> bool {
        !self.made_up.patterns.contains(pattern.index())
            || matches!(self[pattern], Pattern::Var(name) if self.can_spell(name))
    }

    /// Whether a program could have a variable of this name.
    pub(crate) fn can_spell(&self, name: Name) -> bool {
        !self[name].contains(' ')
    }
}

/// Grows the set by doubling, so that insertions in order take linear time.
fn insert(set: &mut FixedBitSet, index: usize) {
    set.grow((index + 1).next_power_of_two());
    set.insert(index);
}
