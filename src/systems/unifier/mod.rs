//! Types as a graph under union-find, shared by every unification-based system.
//!
//! Generalization goes by levels (Rémy): the level of a node is at least that of every variable below it, and a
//! variable belongs to the innermost open definition exactly when its level is the current one. Records that end in
//! the same row variable have the same labels, so a row variable never gets a label twice.

mod rows;
mod scheme;
mod sort;
#[cfg(test)]
mod tests;
mod unify;

use ena::unify::{InPlaceUnificationTable, UnifyKey};

pub(super) use scheme::{Instance, Scheme};
pub(super) use unify::{Conflict, Mismatch};

use super::labels::LabelId;
use crate::index::{Arena, Id, Run, id};
use crate::lang::Span;
use crate::limits::{Limit, Limits, Meter};

id! {
    /// A node of [`Types`], or of a [`Scheme`].
    pub(super) Ty
}

impl UnifyKey for Ty {
    type Value = ();

    #[inline]
    fn index(&self) -> u32 {
        Id::index(*self) as u32
    }

    #[inline]
    fn from_index(index: u32) -> Self {
        Self::new(index as usize)
    }

    fn tag() -> &'static str {
        "Ty"
    }
}

/// How many definitions enclose a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Level(u32);

impl Level {
    /// Between items. No node has this level.
    pub(super) const TOP: Self = Self(0);
    /// Directly inside an item.
    pub(super) const ITEM: Self = Self(1);
}

/// A type with no argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Atom {
    Int,
    Bool,
    String,
    Unit,
    Bits,
    /// Rémy's flags.
    Pre,
    Abs,
    /// The end of a closed record.
    Closed,
    /// The length of a vector.
    Size(u64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Unary {
    List,
    /// A bit vector of some size.
    Vector,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Binary {
    Arrow,
    Pair,
    /// One of Rémy's fields: a flag and a type.
    Field,
}

/// A label of a record, and its type.
pub(super) type Entry = (LabelId, Ty);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    Variable,
    /// A row variable all of whose flags are `Abs`.
    AbsentRow,
    Atom(Atom),
    Unary(Unary, Ty),
    Binary(Binary, Ty, Ty),
    /// Entries sorted by label, and a tail: a variable, [`Atom::Closed`], or a record of more entries.
    Record(Run<Entry>, Ty),
}

impl Shape {
    pub(super) fn is_variable(self) -> bool {
        matches!(self, Self::Variable | Self::AbsentRow)
    }

    /// The nodes directly below, from left to right.
    #[inline]
    pub(super) fn children(self, entries: &[Entry]) -> impl DoubleEndedIterator<Item = Ty> {
        let (fields, first, second) = match self {
            Self::Variable | Self::AbsentRow | Self::Atom(_) => (Run::EMPTY, None, None),
            Self::Unary(_, argument) => (Run::EMPTY, Some(argument), None),
            Self::Binary(_, first, second) => (Run::EMPTY, Some(first), Some(second)),
            Self::Record(fields, tail) => (fields, Some(tail), None),
        };
        fields.of(entries).iter().map(|entry| entry.1).chain(first).chain(second)
    }
}

/// Whether a type may contain itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Trees {
    Finite,
    Regular,
}

/// What is known of a class. Only the node of its representative is read.
#[derive(Clone, Copy, Debug)]
struct Node {
    shape: Shape,
    level: Level,
    /// The construct that gave it its shape.
    origin: Span,
    /// The last traversal that met it, and the number that this gave it.
    visit: u32,
    number: u32,
}

/// The types of one item, and the meter of all work on it.
#[derive(Debug)]
pub(super) struct Types {
    classes: InPlaceUnificationTable<Ty>,
    nodes: Arena<Ty, Node>,
    /// Only grows within an item, so a run of it stays valid.
    entries: Vec<Entry>,
    trees: Trees,
    level: Level,
    visit: u32,
    pending: Vec<Ty>,
    pub(super) meter: Meter,
}

impl Types {
    pub(super) fn new(trees: Trees, limits: &Limits) -> Self {
        let (classes, nodes, entries, pending) = Default::default();
        Self { classes, nodes, entries, trees, level: Level::TOP, visit: 0, pending, meter: Meter::new(limits) }
    }

    /// Forgets every type, for an item of so many expressions.
    pub(super) fn reset(&mut self, expressions: usize) {
        // A table of ena's cannot be emptied. The next item is likely to be like the last.
        self.classes = InPlaceUnificationTable::new();
        self.classes.reserve(self.nodes.len().min(1 << 10));
        self.nodes.clear();
        self.entries.clear();
        (self.level, self.visit) = (Level::TOP, 0);
        self.meter.renew();
        self.meter.earn(expressions);
    }

    /// How many nodes have been made for this item.
    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Opens a definition.
    pub(super) fn enter(&mut self) {
        self.level.0 += 1;
    }

    /// Closes a definition. The nodes above the new level are local to it.
    pub(super) fn leave(&mut self) {
        self.level.0 -= 1;
    }

    #[inline]
    pub(super) fn make(&mut self, shape: Shape, origin: Span) -> Ty {
        self.make_at(self.level, shape, origin)
    }

    #[inline]
    pub(super) fn make_at(&mut self, level: Level, shape: Shape, origin: Span) -> Ty {
        self.classes.new_key(());
        self.nodes.push(Node { shape, level, origin, visit: 0, number: 0 })
    }

    #[inline]
    pub(super) fn variable(&mut self, origin: Span) -> Ty {
        self.make(Shape::Variable, origin)
    }

    /// The representative of a class.
    #[inline]
    pub(super) fn find(&mut self, ty: Ty) -> Ty {
        self.classes.find(ty)
    }

    #[inline]
    pub(super) fn shape(&mut self, ty: Ty) -> Shape {
        let root = self.find(ty);
        self.nodes[root].shape
    }

    pub(super) fn origin(&mut self, ty: Ty) -> Span {
        let root = self.find(ty);
        self.nodes[root].origin
    }

    /// Whether a node belongs to the definition that was just closed.
    pub(super) fn is_local(&mut self, ty: Ty) -> bool {
        let root = self.find(ty);
        self.nodes[root].level > self.level
    }

    /// How many definitions enclose the one that a variable belongs to, with that one.
    pub(super) fn depth(&mut self, variable: Ty) -> usize {
        let root = self.find(variable);
        self.nodes[root].level.0 as usize
    }

    /// Whether a type has no variable and no record.
    pub(super) fn is_ground(&mut self, ty: Ty) -> Result<bool, Limit> {
        let visit = self.start_visit();
        self.pending.clear();
        self.pending.push(ty);
        while let Some(next) = self.pending.pop() {
            self.meter.spend(1)?;
            let root = self.find(next);
            let node = &mut self.nodes[root];
            if node.shape.is_variable() || matches!(node.shape, Shape::Record(..)) {
                return Ok(false);
            }
            if std::mem::replace(&mut node.visit, visit) != visit {
                self.pending.extend(node.shape.children(&self.entries));
            }
        }
        Ok(true)
    }

    pub(super) fn entries(&self, run: Run<Entry>) -> &[Entry] {
        run.of(&self.entries)
    }

    /// Starts a traversal, in which no node has been met.
    fn start_visit(&mut self) -> u32 {
        self.visit += 1;
        self.visit
    }
}
