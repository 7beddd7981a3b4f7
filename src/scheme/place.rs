//! Where a type stands: in a text, and in the flow of values.

use std::fmt;
use std::ops::{Not, Range};

/// Which way values flow at a type (Def. 20).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
pub enum Polarity {
    /// Values are produced, as by an expression. The lower bounds matter.
    Positive,
    /// Values are consumed, as by a parameter. The upper bounds matter.
    Negative,
}

impl Polarity {
    #[inline]
    pub(crate) fn flipped_if(self, flip: bool) -> Self {
        if flip { !self } else { self }
    }
}

impl Not for Polarity {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        match self {
            Self::Positive => Self::Negative,
            Self::Negative => Self::Positive,
        }
    }
}

/// A range of bytes in a text that was read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    pub(crate) fn new(range: Range<usize>) -> Self {
        Self { start: range.start as u32, end: range.end as u32 }
    }

    /// The smallest span that holds both.
    pub(crate) fn to(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    /// The range, ready to index the text.
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

impl fmt::Display for Span {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "bytes {}..{}", self.start, self.end)
    }
}
