//! What the solver is told about each term and constraint, so that a clash can be explained.

use crate::lang::Span;
use crate::lang::syntax::Operator;

/// A place in the program, and its part in the flow of values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Origin {
    pub(super) role: Role,
    pub(super) span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Role {
    /// An expression that makes a value.
    Value,
    /// A value goes on to where its expression stands. This is too plain to show.
    Passage,
    /// A use of a name that has a scheme.
    Use,
    /// A use of a predefined name.
    Builtin,
    Operator(Operator),
    /// An application, at its function.
    Call,
    /// What an argument is given to, which may be a partial application.
    Callee,
    /// The test of an `if`.
    Test,
    Select,
    /// `with` or `without`.
    Update,
    /// A label after `without`.
    Removal,
    Match,
    /// The head of a case.
    Case,
    When,
    Pattern,
    /// A part of a written scheme.
    Written,
    /// A part of an ascription, or of an annotation while its definition is checked.
    Promised,
    /// A variable of an annotation while its definition is checked.
    Rigid,
    /// A definition is compared with its annotation.
    Annotation,
}

impl Role {
    #[inline]
    pub(super) fn at(self, span: Span) -> Origin {
        Origin { role: self, span }
    }
}
