//! Unification of finite and of regular trees.
//!
//! For regular trees, two classes are merged before their arguments are unified (Huet), which is what ends the
//! descent. For finite trees they are merged afterwards, so that no merge hides a cycle from the occurs check.

use super::{Atom, Binary, Level, Node, Shape, Trees, Ty, Types, Unary};
use crate::lang::Span;
use crate::limits::Limit;
use crate::stack::deeper;
use crate::systems::labels::LabelId;

/// Why two types have no unifier.
#[derive(Clone, Copy, Debug)]
pub(in crate::systems) enum Mismatch {
    /// The innermost two types that differ, and the innermost field that they are in.
    Clash {
        found: Ty,
        expected: Ty,
        conflict: Conflict,
        field: Option<LabelId>,
    },
    Limit(Limit),
}

#[derive(Clone, Copy, Debug)]
pub(in crate::systems) enum Conflict {
    Shapes,
    /// One is a variable that occurs in the other.
    Cycle,
    /// Two records whose sorts have no lower bound: one has this label, and the other is closed without it.
    Sorts(LabelId),
}

impl From<Limit> for Mismatch {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

impl Mismatch {
    pub(super) fn new(conflict: Conflict, found: Ty, expected: Ty) -> Self {
        Self::Clash { found, expected, conflict, field: None }
    }

    /// The same, seen from the other side.
    pub(in crate::systems) fn swapped(mut self) -> Self {
        if let Self::Clash { found, expected, .. } = &mut self {
            std::mem::swap(found, expected);
        }
        self
    }

    pub(in crate::systems) fn in_field(mut self, label: LabelId) -> Self {
        if let Self::Clash { field, .. } = &mut self {
            field.get_or_insert(label);
        }
        self
    }
}

impl Types {
    pub(in crate::systems) fn unify(&mut self, found: Ty, expected: Ty) -> Result<(), Mismatch> {
        let (found, expected) = (self.find(found), self.find(expected));
        if found == expected {
            return Ok(());
        }
        self.meter.spend(1)?;
        match (self.nodes[found].shape, self.nodes[expected].shape) {
            (_, Shape::Variable) => self.bind(expected, found).map_err(Mismatch::swapped),
            (Shape::Variable, _) | (Shape::AbsentRow, Shape::AbsentRow) => self.bind(found, expected),
            (Shape::Atom(left), Shape::Atom(right)) if left == right => self.descend(found, expected, |_| Ok(())),
            (Shape::Unary(left, first), Shape::Unary(right, other)) if left == right => {
                self.descend(found, expected, |types| types.unify(first, other))
            }
            (Shape::Binary(left, first, second), Shape::Binary(right, other_first, other_second)) if left == right => {
                self.descend(found, expected, |types| {
                    match left {
                        Binary::Arrow => types.unify(other_first, first)?,
                        Binary::Pair | Binary::Field => types.unify(first, other_first)?,
                    }
                    types.unify(second, other_second)
                })
            }
            (Shape::Record(..), Shape::Record(..)) => self.unify_records(found, expected),
            _ => Err(Mismatch::new(Conflict::Shapes, found, expected)),
        }
    }

    /// Merges two classes of one shape, and runs the unification of their arguments.
    pub(super) fn descend(
        &mut self,
        found: Ty,
        expected: Ty,
        arguments: impl FnOnce(&mut Self) -> Result<(), Mismatch>,
    ) -> Result<(), Mismatch> {
        if self.trees == Trees::Regular {
            self.merge(expected, found);
        }
        deeper(|| arguments(self))?;
        let (found, expected) = (self.find(found), self.find(expected));
        self.merge(expected, found);
        Ok(())
    }

    /// Merges two representatives. The class keeps the shape of `kept`.
    #[inline]
    fn merge(&mut self, gone: Ty, kept: Ty) {
        let node = Node { level: self.nodes[gone].level.min(self.nodes[kept].level), ..self.nodes[kept] };
        self.classes.union(gone, kept);
        let root = self.find(kept);
        self.nodes[root] = node;
    }

    /// Makes a variable equal to a term, whose nodes come down to its level. Both are representatives.
    pub(super) fn bind(&mut self, variable: Ty, term: Ty) -> Result<(), Mismatch> {
        let level = self.nodes[variable].level;
        let visit = self.start_visit();
        let is_finite = self.trees == Trees::Finite;
        self.pending.clear();
        self.pending.extend(self.nodes[term].shape.children(&self.entries));
        let mut steps = 0;
        while let Some(next) = self.pending.pop() {
            steps += 1;
            let root = self.find(next);
            if is_finite && root == variable {
                return Err(Mismatch::new(Conflict::Cycle, variable, term));
            }
            // The variable cannot be below a node of a lower level.
            let node = &mut self.nodes[root];
            if node.level > level || (is_finite && node.level == level && node.visit != visit) {
                (node.level, node.visit) = (level, visit);
                self.pending.extend(node.shape.children(&self.entries));
            }
        }
        self.merge(variable, term);
        Ok(self.meter.spend(steps)?)
    }

    /// Unifies a term of fresh variables, as the found type, with `ty`. A variable takes the shape in place.
    #[inline]
    pub(super) fn impose(
        &mut self,
        ty: Ty,
        origin: Span,
        shape: impl FnOnce(&mut Self, Level) -> Shape,
    ) -> Result<(), Mismatch> {
        let root = self.find(ty);
        let shape = shape(self, self.nodes[root].level);
        if self.nodes[root].shape != Shape::Variable {
            return Err(Mismatch::new(Conflict::Shapes, self.make(shape, origin), root));
        }
        (self.nodes[root].shape, self.nodes[root].origin) = (shape, origin);
        Ok(())
    }

    /// Makes `ty` this atom.
    #[inline]
    pub(in crate::systems) fn atom(&mut self, ty: Ty, atom: Atom, origin: Span) -> Result<(), Mismatch> {
        if self.shape(ty) == Shape::Atom(atom) { Ok(()) } else { self.impose(ty, origin, |_, _| Shape::Atom(atom)) }
    }

    /// Makes `ty` an application of this constructor, and returns the argument.
    pub(in crate::systems) fn unary(&mut self, ty: Ty, constructor: Unary, origin: Span) -> Result<Ty, Mismatch> {
        loop {
            match self.shape(ty) {
                Shape::Unary(known, argument) if known == constructor => return Ok(argument),
                _ => self.impose(ty, origin, |types, level| {
                    Shape::Unary(constructor, types.make_at(level, Shape::Variable, origin))
                })?,
            }
        }
    }

    /// Makes `ty` an application of this constructor, and returns the arguments.
    pub(in crate::systems) fn binary(&mut self, ty: Ty, constructor: Binary, at: Span) -> Result<[Ty; 2], Mismatch> {
        loop {
            match self.shape(ty) {
                Shape::Binary(known, first, second) if known == constructor => return Ok([first, second]),
                _ => self.impose(ty, at, |types, level| {
                    let [first, second] = [(); 2].map(|()| types.make_at(level, Shape::Variable, at));
                    Shape::Binary(constructor, first, second)
                })?,
            }
        }
    }
}
