//! The text of a tree, on one line or wrapped to a width by `pretty`.

use std::fmt::{self, Write};

use pretty::{DocAllocator, DocBuilder};
use unicode_width::UnicodeWidthStr;

use super::pieces::{Piece, Sink, Walk};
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
            Self::Label(label) => label.write(out),
            Self::Variable(name) => name.write(out),
            Self::Space | Self::Line | Self::SoftLine => out.write_char(' '),
            Self::Open(_) | Self::OpenNested(_) | Self::Close => Ok(()),
        }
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

/// Groups that are deeper than this do not indent further, so that the output stays linear in the tree.
const DEEPEST_INDENT: usize = 12;

/// Builds a document.
struct Document<'a, D: DocAllocator<'a, A>, A: 'a> {
    allocator: &'a D,
    charset: Charset,
    /// Text that no document holds yet.
    text: String,
    /// The parts of all open groups, and for each group its first piece and where its parts start.
    parts: Vec<DocBuilder<'a, D, A>>,
    groups: Vec<(Piece<'static>, usize)>,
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
        let mut open = |piece| {
            self.flush();
            self.groups.push((piece, self.parts.len()));
        };
        match piece {
            Piece::Open(indent) => open(Piece::Open(indent)),
            Piece::OpenNested(indent) => open(Piece::OpenNested(indent)),
            Piece::Line | Piece::SoftLine => {
                self.flush();
                let soft = matches!(piece, Piece::SoftLine) || self.groups.len() > DEEPEST_INDENT;
                self.parts.push(if soft { self.allocator.softline() } else { self.allocator.line() });
            }
            Piece::Close => {
                let Some((opening, start)) = self.groups.pop() else { return };
                if self.groups.len() < DEEPEST_INDENT {
                    self.flush();
                    let body = self.concatenate(start);
                    self.parts.push(match opening {
                        Piece::Open(indent) => body.nest(indent).align().group(),
                        Piece::OpenNested(indent) => body.nest(indent).group(),
                        _ => body,
                    });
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
        Walk::new(self, document).scheme().concatenate(0)
    }

    /// Appends the scheme to `out`, wrapped to `width` columns; `usize::MAX` keeps it on one line.
    ///
    /// The scheme follows the last line of `out` if it fits there, and else starts on a new, indented line.
    pub fn write_text(&self, out: &mut String, width: usize, charset: Charset) {
        let (start, line) = (out.len(), out.rfind('\n').map_or(0, |end| end + 1));
        Walk::new(self, Flat::new(&mut *out, charset)).scheme();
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
        formatter.pad(&Walk::new(self, Flat::new(String::new(), Charset::Ascii)).scheme().out)
    }
}

/// Writes the term on one line.
impl fmt::Display for Term<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        Walk::new(self.tree, Flat::new(formatter, Charset::Ascii)).only(self.id).result
    }
}
