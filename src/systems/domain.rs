//! What a system plugs into the walk: which rules it has, and the part of a scheme that unification cannot hold.
//!
//! This is the interface of Simon's *Deriving a Complete Type Inference for Hindley-Milner and Vector Sizes using
//! Expansion*: a domain has a meet, a projection at each definition, and an expansion at each use. Every method has
//! the default of a system with no such part.

use super::labels::{LabelId, Labels};
use super::typing::Condition;
use super::unifier::{Atom, Entry, Instance, Mismatch, Shape, Trees, Ty, Types};
use super::written::{Piece, Writer};
use crate::index::{Id, Run, id};
use crate::lang::{Diagnostic, Span};
use crate::limits::Limit;

id! {
    /// A name bound by `let` or `val`. The number of a local one is used again by later items.
    pub(super) Definition
}
id! {
    /// Where values of one type flow from or to. Only a domain that follows flow tells two apart.
    pub(super) Place
}

/// An error, small enough to pass up the walk.
#[derive(Debug)]
pub(super) struct Failure(pub(super) Box<Diagnostic>);

pub(super) type Checked<T = ()> = Result<T, Failure>;

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(Box::new(diagnostic))
    }
}

impl From<Limit> for Failure {
    fn from(limit: Limit) -> Self {
        Diagnostic::limit(limit).into()
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Rules {
    pub(super) trees: Trees,
    pub(super) recursion: Recursion,
    pub(super) records: Records,
    /// Whether a lone expression may have free variables.
    pub(super) open_terms: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Recursion {
    Monomorphic,
    Polymorphic,
}

/// Which operations on records have a rule. Each has those of the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Records {
    None,
    /// Literals and selection. A row lists the fields that are there.
    Literal,
    /// Update and removal. A row gives every label a type, and a flag says whether the field is there.
    Extensible,
    /// Concatenation and `when`.
    Relational,
    /// The type of a field that is not read, and of a branch of `when` that is not taken, need not agree with any.
    Conditional,
}

/// Whether a field is there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Presence {
    Present,
    Absent,
}

impl Presence {
    pub(super) fn opposite(self) -> Self {
        match self {
            Self::Present => Self::Absent,
            Self::Absent => Self::Present,
        }
    }
}

/// When the type of a value matters to the place that it goes to.
#[derive(Clone, Copy, Debug)]
pub(super) enum Guard {
    /// It is stored in this field, and that may be read.
    Read { record: Place, label: LabelId },
    /// It is a branch of the `when` at `at`, and the field is not known to be as `unless` says.
    Taken { subject: Place, label: LabelId, unless: Presence, at: Span },
}

/// A way into a type.
#[derive(Clone, Copy, Debug)]
pub(super) enum Selector {
    /// The argument of a function, or the first of a pair.
    First,
    Second,
    Field(LabelId),
    /// The fields of a record that its type does not list, as a record.
    Rest,
}

/// What happens to some fields of a record.
#[derive(Clone, Copy, Debug)]
pub(super) enum Change {
    /// They are given or removed.
    Set(Presence),
    /// A test has told whether they are there.
    Tested(Presence),
}

/// What the walk tells a domain about the flow of values. Places that values flow between have one type.
#[derive(Clone, Copy, Debug)]
pub(super) enum Event {
    /// A new place.
    New(Ty),
    /// The place of a part of a value. The elements of a list share the place of the list.
    Part(Place, Selector),
    /// A new place, for a use of a definition at this type.
    Use {
        definition: Definition,
        ty: Ty,
        at: Span,
    },
    /// Values flow, perhaps through the variable at some span.
    Flow {
        from: Place,
        to: Place,
        through: Option<Span>,
    },
    /// Values flow, unless the field `label` of `subject` is known to be as `unless` says.
    Branch {
        from: Place,
        to: Place,
        subject: Place,
        label: LabelId,
        unless: Presence,
    },
    /// The condition that the guard holds, and so does the condition around it. Its place only names it.
    Condition {
        guard: Guard,
        outer: Option<Place>,
    },
    /// Under a condition, a type equals one that has no flags.
    Equation {
        condition: Place,
        ty: Ty,
        ground: Ty,
    },
    /// A record flows with some fields changed. With no `from`, it has no others.
    Rebuild {
        from: Option<Place>,
        to: Place,
        changed: Run<Entry>,
        change: Change,
        at: Span,
    },
    Select {
        record: Place,
        label: LabelId,
        at: Span,
    },
    Concatenate {
        left: Place,
        right: Place,
        to: Place,
        is_symmetric: bool,
        at: Span,
    },
    /// A written scheme says what is known of a field, or of the rest of a record, that is produced or consumed.
    Declare {
        record: Place,
        label: Option<LabelId>,
        presence: Option<Presence>,
        is_produced: bool,
        at: Span,
    },
    /// Opens a definition, whose value flows to the new place.
    Define {
        definition: Definition,
        ty: Ty,
    },
    /// Opens a group of definitions that may use each other.
    Group {
        first: Definition,
        count: u32,
    },
    /// Closes what was opened last.
    End,
    /// One definition must be at least as general as another, which was declared.
    Ascribe {
        checked: Definition,
        ty: Ty,
        declared: Definition,
        at: Span,
    },
}

/// A point to go back to.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Mark(pub(super) usize, pub(super) usize);

/// A definition that has just been closed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Closed {
    pub(super) definition: Definition,
    pub(super) ty: Ty,
    /// Where it was opened.
    pub(super) since: Mark,
    /// Whether it takes one part of another definition, as a variable of a pattern does, and drops the others.
    pub(super) is_part: bool,
}

pub(super) trait Domain {
    fn rules(&self) -> Rules;

    /// The entry of a row for a field of this type. With no `presence`, the field may or may not be there.
    fn entry(&self, _: &mut Types, _presence: Option<Presence>, content: Ty, _: Span) -> Ty {
        content
    }

    /// The type of a field that is read, from its entry.
    fn content(&self, _: &mut Types, entry: Ty, _: Span) -> Result<Ty, Mismatch> {
        Ok(entry)
    }

    /// The tail of a record that has no other field.
    fn no_fields(&self) -> Shape {
        Shape::Variable
    }

    /// The type of a bit vector of this length.
    fn vector(&self, types: &mut Types, _length: u64, at: Span) -> Ty {
        types.make(Shape::Atom(Atom::Bits), at)
    }

    /// The types of the operands and the result of `^`.
    fn append(&mut self, types: &mut Types, at: Span) -> [Ty; 3] {
        [types.make(Shape::Atom(Atom::Bits), at); 3]
    }

    /// Takes note of an event, and returns its place if it makes one.
    fn observe(&mut self, _: Event) -> Place {
        Place::new(0)
    }

    fn mark(&self) -> Mark {
        Mark::default()
    }

    /// Takes back what was noted since the mark, other than the parts of schemes.
    fn rewind(&mut self, _: Mark) {}

    /// Projects what was noted inside a definition onto its type, and returns whether its part has changed.
    fn project(&mut self, _: &mut Types, _: Closed) -> Checked<bool> {
        Ok(false)
    }

    /// Makes the part of a definition say nothing.
    fn forget(&mut self, _: Definition) {}

    /// Copies the part of a definition onto an instance of its type.
    fn expand(&mut self, _: &mut Types, _: Definition, _: Instance, _: Span) -> Checked {
        Ok(())
    }

    /// Checks what had to wait for the end of an item, whose types are now final.
    fn finish(&mut self, _: &mut Types, _: &Labels) -> Checked {
        Ok(())
    }

    /// Whether the part of a finished top-level definition has equations that its type could hold instead.
    fn has_certain_equations(&self, _: Definition) -> bool {
        false
    }

    /// Unifies those equations in `ty`, a fresh copy of its type, and makes its part that of the result.
    fn substitute(&mut self, _: &mut Types, _: &Labels, _: Definition, _ty: Ty) -> Checked {
        Ok(())
    }

    /// The part of a top-level definition whose type was written as `pieces`.
    fn condition(&self, _: Definition, _pieces: &[Piece], _: &mut Writer<'_>) -> Result<Condition, Limit> {
        Ok(Condition::None)
    }
}

/// What a domain keeps for each definition.
#[derive(Debug, Default)]
pub(super) struct Parts<T>(Vec<T>);

impl<T: Default> Parts<T> {
    /// Sets the part of a definition, and returns the one that it had.
    pub(super) fn replace(&mut self, definition: Definition, part: T) -> T {
        if self.0.len() <= definition.index() {
            self.0.resize_with(definition.index() + 1, T::default);
        }
        std::mem::replace(&mut self.0[definition.index()], part)
    }
}

/// Every definition has a part, since it is forgotten when it is made.
impl<T> std::ops::Index<Definition> for Parts<T> {
    type Output = T;

    fn index(&self, definition: Definition) -> &T {
        &self.0[definition.index()]
    }
}

impl<T> std::ops::IndexMut<Definition> for Parts<T> {
    fn index_mut(&mut self, definition: Definition) -> &mut T {
        &mut self.0[definition.index()]
    }
}
