//! Why a text is not a scheme.

use crate::limits::Limit;
use crate::scheme::Span;

/// A text that is not a well-formed scheme, with the place and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[error("{message}, at {span}")]
pub struct ParseError {
    kind: ParseErrorKind,
    message: String,
    span: Span,
    related: Option<Span>,
}

/// The class of a [`ParseError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum ParseErrorKind {
    /// The text does not follow the grammar. This is reported before any other class.
    Syntax,
    /// A name is not a symbol, alias or kind of the signature.
    Unbound,
    /// A term has the wrong kind or number of arguments (Fig. 2).
    Kind,
    /// A row stands for a type or the reverse, or its labels do not fit (Fig. 3).
    Sort,
    /// A guard is not a prime symbol.
    Guard,
    /// A join stands where a type is consumed, or a meet where one is produced.
    Polarity,
    /// The text is too large.
    Limit(Limit),
}

impl ParseError {
    pub(crate) fn new(kind: ParseErrorKind, span: Span, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), span, related: None }
    }

    pub(crate) fn limit(limit: Limit, span: Span) -> Self {
        Self::new(ParseErrorKind::Limit(limit), span, limit.to_string())
    }

    pub(crate) fn because_of(self, related: Span) -> Self {
        Self { related: Some(related).filter(|&related| related != self.span), ..self }
    }

    /// The class of the error.
    pub fn kind(&self) -> ParseErrorKind {
        self.kind
    }

    /// The cause, without the place.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The place.
    pub fn span(&self) -> Span {
        self.span
    }

    /// The other place, if two disagree.
    pub fn related(&self) -> Option<Span> {
        self.related
    }
}
