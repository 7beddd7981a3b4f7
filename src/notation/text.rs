//! The text of a tree, on one line or wrapped to a width by `pretty`.

use std::fmt::{self, Write};

use pretty::{DocAllocator, DocBuilder};
use unicode_width::UnicodeWidthStr;

use super::pieces::{Piece, Sink, write};
use super::walk::Walk;
use crate::scheme::{Term, Tree};

/// Which characters a scheme is written with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Charset {
    /// `-> * <= top bot all | &`
    #[default]
    Ascii,
    /// `→ × ≤ ⊤ ⊥ ∂ ∨ ∧`
    Unicode,
}

impl Piece<'_> {
    /// Writes the piece as it is on one line.
    #[inline]
    fn write(self, charset: Charset, out: &mut impl Write) -> fmt::Result {
        match self {
            Self::Sign(text) | Self::Keyword(text) | Self::Name(text) => out.write_str(match (charset, text) {
                (Charset::Ascii, _) => text,
                (_, "->") => "→",
                (_, "*") => "×",
                (_, "<=") => "≤",
                (_, "top") => "⊤",
                (_, "bot") => "⊥",
                (_, "all") => "∂",
                (_, "|") => "∨",
                (_, "&") => "∧",
                _ => text,
            }),
            Self::Literal(text) => out.write_str(text),
            Self::Label(label) => label.write(out),
            Self::Variable(_, name) => name.write(out),
            Self::Space | Self::Line => out.write_char(' '),
            Self::Break | Self::Group | Self::Indent | Self::Close => Ok(()),
        }
    }

    /// Its characters on one line, in ASCII.
    pub(super) fn length(self) -> usize {
        struct Counter(usize);
        impl Write for Counter {
            fn write_str(&mut self, text: &str) -> fmt::Result {
                self.0 += text.chars().count();
                Ok(())
            }
        }
        let mut counter = Counter(0);
        self.write(Charset::Ascii, &mut counter).map_or(0, |()| counter.0)
    }
}

/// Writes on one line.
struct Flat<W> {
    out: W,
    charset: Charset,
    result: fmt::Result,
}

impl<'t, W: Write> Sink<'t> for Flat<W> {
    #[inline]
    fn put(&mut self, piece: Piece<'t>) {
        self.result = self.result.and_then(|()| piece.write(self.charset, &mut self.out));
    }
}

impl<W: Write> Flat<W> {
    fn new(out: W, charset: Charset) -> Self {
        Self { out, charset, result: Ok(()) }
    }
}

/// The columns of one step of indentation.
const INDENT: isize = 2;

/// Groups and indented parts that nest deeper than this only fill lines, so that the output stays linear in the tree.
const DEEPEST: usize = 48;

/// Builds a document.
struct Document<'a, D: DocAllocator<'a, A>, A: 'a> {
    allocator: &'a D,
    charset: Charset,
    /// Text that no document holds yet.
    text: String,
    /// The parts of all open groups, and for each group whether it is an `Indent`, and where its parts start.
    parts: Vec<DocBuilder<'a, D, A>>,
    groups: Vec<(bool, usize)>,
}

impl<'a, D: DocAllocator<'a, A>, A: Clone + 'a> Document<'a, D, A>
where
    D::Doc: Clone,
{
    fn flush(&mut self) {
        if !self.text.is_empty() {
            self.parts.push(self.allocator.text(std::mem::take(&mut self.text)));
        }
    }

    /// Concatenates as a balanced tree, since `pretty` drops some documents recursively.
    fn concatenate(&mut self, start: usize) -> DocBuilder<'a, D, A> {
        let count = self.parts.len() - start;
        if count <= 1 {
            return self.parts.drain(start..).next().unwrap_or_else(|| self.allocator.nil());
        }
        let right = self.concatenate(start + count / 2);
        self.concatenate(start).append(right)
    }
}

impl<'a, 't, D: DocAllocator<'a, A>, A: Clone + 'a> Sink<'t> for Document<'a, D, A>
where
    D::Doc: Clone,
{
    fn put(&mut self, piece: Piece<'t>) {
        match piece {
            Piece::Group | Piece::Indent => {
                self.flush();
                self.groups.push((matches!(piece, Piece::Indent), self.parts.len()));
            }
            Piece::Break if self.groups.len() > DEEPEST => {}
            Piece::Line | Piece::Break => {
                self.flush();
                self.parts.push(match piece {
                    Piece::Break => self.allocator.line_(),
                    _ if self.groups.len() > DEEPEST => self.allocator.softline(),
                    _ => self.allocator.line(),
                });
            }
            Piece::Close => {
                let Some((indents, start)) = self.groups.pop() else { return };
                if self.groups.len() < DEEPEST {
                    self.flush();
                    let body = self.concatenate(start);
                    self.parts.push(if indents { body.nest(INDENT) } else { body.group() });
                }
            }
            // Writing to a string cannot fail.
            _ => drop(piece.write(self.charset, &mut self.text)),
        }
    }
}

impl Tree {
    /// A `pretty` document of the scheme, to embed in a document of your own.
    pub fn to_doc<'a, D, A>(&self, allocator: &'a D, charset: Charset) -> DocBuilder<'a, D, A>
    where
        D: DocAllocator<'a, A>,
        D::Doc: Clone,
        A: Clone + 'a,
    {
        let document = Document { allocator, charset, text: String::new(), parts: Vec::new(), groups: Vec::new() };
        write(self, document).concatenate(0)
    }

    /// Appends the scheme to `out`, wrapped to `width` columns; `usize::MAX` keeps it on one line.
    ///
    /// The scheme follows the last line of `out` if it fits there, and else starts on a new, indented line.
    /// Each group is then on one line if it fits, and else has one member a line.
    pub fn write_text(&self, out: &mut String, width: usize, charset: Charset) {
        let start = out.len();
        let line = out.rfind('\n').map_or(0, |end| end + 1);
        write(self, Flat::new(&mut *out, charset));
        if out.len() - line <= width || out[line..].width() <= width {
            return;
        }
        out.truncate(start);
        let arena = pretty::Arena::<()>::new();
        let mut document = self.to_doc(&arena, charset);
        if start > line {
            out.truncate(line + out[line..].trim_end_matches(' ').len());
            document = arena.hardline().append(document).nest(2);
        }
        // Writing to a string cannot fail.
        let _ = document.render_fmt(width, out);
    }
}

/// Writes the scheme on one line.
impl fmt::Display for Tree {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&write(self, Flat::new(String::new(), Charset::Ascii)).out)
    }
}

/// Writes the term on one line, in the standard notation.
impl fmt::Display for Term<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        Walk::only(self.tree, self.id, Flat::new(formatter, Charset::Ascii)).result
    }
}
