//! A text to be checked, and places in it.
//!
//! Finding the line and column of a place takes a bounded scan, however long the file or the line is.

use std::ops::Range;
use std::sync::OnceLock;

use super::Diagnostic;
use super::diagnostic::printable;
use crate::Notation;
use crate::limits::{Limit, Limits};

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Span {
    start: u32,
    end: u32,
}

impl From<Range<usize>> for Span {
    #[inline]
    fn from(range: Range<usize>) -> Self {
        Self { start: range.start as u32, end: range.end as u32 }
    }
}

impl Span {
    /// From the start of this span to the end of `last`.
    #[inline]
    pub(crate) fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }

    pub(crate) fn holds(self, part: Self) -> bool {
        self.start <= part.start && part.end <= self.end
    }

    pub(crate) fn start(self) -> usize {
        self.start as usize
    }

    pub(crate) fn end(self) -> usize {
        self.end as usize
    }

    pub(crate) fn len(self) -> usize {
        self.end() - self.start()
    }
}

/// Bytes between two entries of [`PositionIndex::characters`].
const STRIDE: usize = 256;

/// What is computed once, for the first diagnostic.
#[derive(Clone, Debug)]
struct PositionIndex {
    line_starts: Vec<u32>,
    /// How many characters start before each multiple of [`STRIDE`].
    characters: Vec<u32>,
}

fn count_characters(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count()
}

/// A named text, and the limits under which it is read and checked.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
    /// Whether some bytes were read as Windows-1252, for want of anything better.
    guessed: bool,
    limits: Limits,
    notation: Notation,
    position_index: OnceLock<PositionIndex>,
}

impl Source {
    /// Decodes the contents of a file, or takes a string.
    ///
    /// The bytes may be UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. A byte that is not valid UTF-8
    /// is read as Windows-1252, which extends Latin-1. Every kind of line ending becomes `\n`.
    ///
    /// # Errors
    /// The input is over the limit, or is damaged UTF-16 or UTF-32.
    pub fn new(name: &str, bytes: impl Into<Vec<u8>>, limits: &Limits) -> Result<Self, Diagnostic> {
        let bytes = bytes.into();
        let too_long = || Diagnostic::limit(Limit::Input(limits.input_bytes()));
        if bytes.len() > limits.input_bytes() {
            return Err(too_long());
        }
        let (text, guessed) = super::decode::decode(bytes)?;
        u32::try_from(text.len()).map_err(|_| too_long())?;
        Ok(Self {
            name: printable(name.to_owned()),
            text,
            guessed,
            limits: limits.clone(),
            notation: Notation::default(),
            position_index: OnceLock::new(),
        })
    }

    /// The same text, with its schemes and types read in `notation`.
    #[must_use]
    pub fn with_notation(self, notation: Notation) -> Self {
        Self { notation, ..self }
    }

    pub(crate) fn notation(&self) -> Notation {
        self.notation
    }

    /// The name that diagnostics show.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The decoded text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Names a likely cause of a syntax error, if the encoding was a guess.
    pub(super) fn with_encoding_note(&self, error: Diagnostic) -> Diagnostic {
        let note =
            "the input is not UTF-8, and was read as Windows-1252; if it is in another code page, save it as UTF-8";
        if self.guessed { error.with_note(note) } else { error }
    }

    pub(crate) fn limits(&self) -> &Limits {
        &self.limits
    }

    #[inline]
    pub(crate) fn slice(&self, span: Span) -> &str {
        &self.text[span.start()..span.end()]
    }

    fn position_index(&self) -> &PositionIndex {
        self.position_index.get_or_init(|| {
            let after_breaks = self.text.match_indices('\n').map(|(offset, _)| offset as u32 + 1);
            let counts = self.text.as_bytes().chunks(STRIDE).scan(0, |count, chunk| {
                *count += count_characters(chunk) as u32;
                Some(*count)
            });
            PositionIndex {
                line_starts: [0].into_iter().chain(after_breaks).collect(),
                characters: [0].into_iter().chain(counts).collect(),
            }
        })
    }

    /// The number, from 1, of the line that holds `offset`, and its bytes without the line break.
    pub(super) fn line(&self, offset: usize) -> (usize, Range<usize>) {
        let starts = &self.position_index().line_starts;
        let number = starts.partition_point(|&start| start as usize <= offset);
        (number, starts[number - 1] as usize..starts.get(number).map_or(self.text.len(), |&next| next as usize - 1))
    }

    /// How many characters a range of bytes holds.
    pub(super) fn characters(&self, bytes: Range<usize>) -> usize {
        let before = |offset: usize| {
            let rest = &self.text.as_bytes()[offset - offset % STRIDE..offset];
            self.position_index().characters[offset / STRIDE] as usize + count_characters(rest)
        };
        before(bytes.end) - before(bytes.start)
    }
}
