//! Shows a [`Diagnostic`] against its source: as places with lines and columns, or in the manner of rustc.
//!
//! The work and the output are bounded by the number of labels. Only the first line of a span is shown, and a long
//! line is abridged to the surroundings of its labels.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::diagnostic::is_control;
use super::{Diagnostic, Source};

/// A line of more bytes than this is abridged.
const LONG_LINE: usize = 140;
/// The bytes kept on each side of each end of a label, in an abridged line.
const CONTEXT: usize = 16;

/// Whether [`Diagnostic::render`] colours its text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Color {
    /// Plain text.
    #[default]
    Plain,
    /// ANSI escapes, for a terminal.
    Ansi,
}

/// A place that a [`Diagnostic`] points at. Everything is counted in characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Place<'d> {
    /// The line where it starts, from 1.
    pub line: usize,
    /// The column where it starts, from 1.
    pub column: usize,
    /// Its length, which may run over several lines.
    pub length: usize,
    /// What part it has in the error.
    pub note: &'d str,
}

impl<'d> Place<'d> {
    pub(super) fn of(source: &Source, bytes: std::ops::Range<usize>, note: &'d str) -> Self {
        let (line, line_bytes) = source.line(bytes.start);
        let column = source.characters(line_bytes.start..bytes.start) + 1;
        Self { line, column, length: source.characters(bytes), note }
    }
}

impl Source {
    /// Where these bytes of the [text](Self::text) are, if they are in it. The place has no note.
    pub fn place(&self, bytes: Range<usize>) -> Option<Place<'static>> {
        self.text().get(bytes.clone()).map(|_| Place::of(self, bytes, ""))
    }
}

impl Diagnostic {
    /// The places involved, the primary one first. Those that lie outside `source` are left out.
    pub fn places<'d>(&'d self, source: &'d Source) -> impl Iterator<Item = Place<'d>> {
        self.labels_in(source).map(|(bytes, note)| Place::of(source, bytes, note))
    }

    /// The message with excerpts of `source`. It has no final line break.
    pub fn render(&self, source: &Source, color: Color) -> String {
        let mut group = Group::with_title(Level::ERROR.primary_title(self.message()).id(self.code().as_str()));
        if let Some(place) = self.places(source).next() {
            group = group.element(Origin::path(source.name()).line(place.line).char_column(place.column));
        }
        let mut marks: Vec<_> =
            self.labels_in(source).enumerate().map(|(rank, label)| Mark::new(source, rank, label)).collect();
        marks.sort_by_key(|mark| mark.bytes.start);
        let excerpts = marks.chunk_by(|above, below| below.line - above.line <= 1).map(|marks| excerpt(source, marks));
        let group = group.elements(excerpts).elements(self.notes().map(|note| Level::NOTE.message(note)));
        // The excerpts are short already, and the renderer must not cut a label out of them.
        one_file(
            &if color == Color::Ansi { Renderer::styled() } else { Renderer::plain() }
                .term_width(1 << 16)
                .render(&[group]),
        )
    }

    fn labels_in<'d>(&'d self, source: &'d Source) -> impl Iterator<Item = (Range<usize>, &'d str)> {
        let labels = self.labels.iter().map(|(span, note)| (span.start()..span.end(), note.as_str()));
        labels.filter(|(bytes, _)| source.text().get(bytes.clone()).is_some())
    }
}

/// The renderer starts each excerpt with `:::`, as if it were from another file. This shows a gap as rustc does.
fn one_file(rendered: &str) -> String {
    let mut lines = Vec::new();
    let mut excerpts = 0;
    for (number, line) in rendered.lines().enumerate() {
        // After the title and the place, a line that quotes the file has a `|` and a note has a `=`.
        if number < 2 || line.contains(['|', '=']) || !line.contains(":::") {
            lines.push(line);
        } else {
            excerpts += 1;
            if excerpts > 1
                && let Some(spacer) = lines.last_mut()
            {
                *spacer = "...";
            }
        }
    }
    lines.join("\n")
}

/// A label, cut to its first line.
struct Mark<'d> {
    line: usize,
    line_bytes: Range<usize>,
    bytes: Range<usize>,
    kind: AnnotationKind,
    note: &'d str,
}

impl<'d> Mark<'d> {
    fn new(source: &Source, rank: usize, (bytes, note): (Range<usize>, &'d str)) -> Self {
        let (line, line_bytes) = source.line(bytes.start);
        let kind = if rank == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
        Self { line, bytes: bytes.start..bytes.end.min(line_bytes.end), line_bytes, kind, note }
    }
}

/// The snippet for marks on neighbouring lines.
fn excerpt<'d>(source: &Source, marks: &[Mark<'d>]) -> Snippet<'d, annotate_snippets::Annotation<'d>> {
    let mut shown = String::new();
    let mut annotations = Vec::new();
    for marks in marks.chunk_by(|left, right| left.line == right.line) {
        let mut ends: Vec<usize> = marks.iter().flat_map(|mark| [mark.bytes.start, mark.bytes.end]).collect();
        ends.sort_unstable();
        let moved = copy_line(source.text(), marks[0].line_bytes.clone(), &ends, &mut shown);
        let moved = |offset: usize| moved[ends.partition_point(|&end| end < offset)];
        for mark in marks {
            annotations.push(mark.kind.span(moved(mark.bytes.start)..moved(mark.bytes.end)).label(mark.note));
        }
    }
    Snippet::source(shown).line_start(marks[0].line).annotations(annotations)
}

/// Appends a line to `shown`, and returns where each of the sorted offsets `ends` has gone.
fn copy_line(text: &str, line: Range<usize>, ends: &[usize], shown: &mut String) -> Vec<usize> {
    let mut from = line.start;
    let mut moved = Vec::new();
    for (index, &to) in ends.iter().chain([&line.end]).enumerate() {
        let piece = &text[from..to];
        if line.len() > LONG_LINE && piece.len() > 3 * CONTEXT {
            let boundary = |near: usize| (near..).find(|&offset| piece.is_char_boundary(offset)).unwrap_or(near);
            let head = if index == 0 { 0 } else { boundary(CONTEXT) };
            let tail = if index == ends.len() { piece.len() } else { boundary(piece.len() - CONTEXT) };
            shown.extend(piece[..head].chars().chain("...".chars()).chain(piece[tail..].chars()).map(visible));
        } else {
            shown.extend(piece.chars().map(visible));
        }
        moved.push(shown.len());
        from = to;
    }
    shown.push('\n');
    moved
}

/// A picture in place of a control character. The renderer expands tabs.
fn visible(character: char) -> char {
    match character {
        '\t' => character,
        '\0'..='\x1F' => char::from_u32(0x2400 + u32::from(character)).unwrap_or(char::REPLACEMENT_CHARACTER),
        _ if is_control(character) => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}
