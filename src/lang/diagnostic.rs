//! What is wrong with a program, as data: a code, a message, the places involved, and notes.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::Span;
use crate::limits::Limit;

/// The class of a [`Diagnostic`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Code {
    /// The text is not a program. This rejects the whole file.
    Syntax,
    /// The bytes are not text.
    Encoding,
    /// A label, a tag or a recursive name is given twice.
    Duplicate,
    /// A name has no definition.
    Unbound,
    /// A value may reach a place that cannot take it.
    Clash,
    /// A definition is less general than its annotation.
    Annotation,
    /// An annotation could be neither proved nor refuted. It prints as `unknown`.
    Undecided,
    /// A written scheme is ill-kinded.
    Kind,
    /// A written scheme is ill-sorted.
    Sort,
    /// The guard of a written conditional is not a prime symbol.
    Guard,
    /// A written join stands where a type is consumed, or a meet where one is produced.
    Polarity,
    /// The type system or the signature has no rule for a construct.
    Unsupported,
    /// Polymorphic recursion found no fixpoint.
    Diverges,
    /// In a comparison, the item uses a name that the system did not accept.
    Depends,
    /// Evaluation met a run-time type error. No accepted program does.
    Stuck,
    /// Evaluation stopped for a reason that types do not rule out, such as `failwith`.
    Stopped,
    /// A [`Limit`] was reached.
    Limit,
}

impl Code {
    /// The code as it is printed, such as `clash`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Syntax => "syntax",
            Self::Encoding => "encoding",
            Self::Duplicate => "duplicate",
            Self::Unbound => "unbound",
            Self::Clash => "clash",
            Self::Annotation => "annotation",
            Self::Undecided => "unknown",
            Self::Kind => "kind",
            Self::Sort => "sort",
            Self::Guard => "guard",
            Self::Polarity => "polarity",
            Self::Unsupported => "unsupported",
            Self::Diverges => "diverges",
            Self::Depends => "depends",
            Self::Stuck => "stuck",
            Self::Stopped => "stopped",
            Self::Limit => "limit",
        }
    }
}

impl fmt::Display for Code {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.as_str())
    }
}

/// An error in a program. It displays as its message.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Diagnostic {
    code: Code,
    message: String,
    /// The first is the primary one.
    pub(super) labels: Vec<(Span, String)>,
    notes: Vec<String>,
    others: Option<Arc<[Diagnostic]>>,
}

impl Diagnostic {
    /// An error with no place yet, for a checker of another language that shows its errors in the same way.
    ///
    /// ```
    /// use subrow::lang::{Code, Color, Diagnostic, Source};
    ///
    /// let source = Source::new("sum.txt", "1 + nil", &subrow::Limits::new())?;
    /// let error = Diagnostic::new(Code::Clash, "expected a number").at(4..7, "this is nil");
    /// assert!(error.render(&source, Color::Plain).contains("^^^ this is nil"));
    /// # Ok::<(), Diagnostic>(())
    /// ```
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        Self { code, message: printable(message.into()), labels: Vec::new(), notes: Vec::new(), others: None }
    }

    pub(crate) fn limit(limit: Limit) -> Self {
        Self::new(Code::Limit, limit.to_string())
    }

    /// The error for a name that has no definition.
    pub(crate) fn unbound(name: &str, span: Span) -> Self {
        Self::new(Code::Unbound, format!("`{name}` is not defined")).with_label(span, "not found in this scope")
    }

    /// Adds a place, by its bytes in [`Source::text`](super::Source::text). The first is where the error is reported.
    #[must_use]
    pub fn at(self, bytes: Range<usize>, note: impl Into<String>) -> Self {
        // No source is this long, so such a place is left out like any other that lies outside.
        let within = |offset: usize| offset.min(u32::MAX as usize);
        self.with_label(Span::from(within(bytes.start)..within(bytes.end)), note)
    }

    #[must_use]
    pub(crate) fn with_label(mut self, span: Span, note: impl Into<String>) -> Self {
        self.labels.push((span, printable(note.into())));
        self
    }

    /// Adds a remark that belongs to no place.
    #[must_use]
    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(printable(note.into()));
        self
    }

    #[must_use]
    pub(crate) fn with_others(self, others: impl ExactSizeIterator<Item = Self>) -> Self {
        Self { others: (others.len() > 0).then(|| others.collect()), ..self }
    }

    /// The further errors of the same item, if [all were asked for](super::Checker::with_all_errors).
    pub fn others(&self) -> &[Self] {
        self.others.as_deref().unwrap_or_default()
    }

    /// The class of the error.
    pub fn code(&self) -> Code {
        self.code
    }

    /// One line that says what is wrong.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Remarks that belong to no place.
    pub fn notes(&self) -> impl Iterator<Item = &str> {
        self.notes.iter().map(String::as_str)
    }
}

/// Whether a terminal might act on this character, or reorder the text around it.
pub(crate) fn is_control(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// Escapes the control characters of a text that may quote the file.
pub(crate) fn printable(text: String) -> String {
    if !text.contains(is_control) {
        return text;
    }
    text.chars().map(|c| if is_control(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}
