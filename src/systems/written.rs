//! A type as it is written: a tree in prefix order, with numbered variables, and its text.
//!
//! A shared node is written out each time, so the pieces are paid for. A cycle is cut with `as`.

use std::fmt::{self, Write};

use super::labels::Labels;
use super::unifier::{Atom, Binary, Level, Scheme, Shape, Ty, Types, Unary};
use crate::Label;
use crate::index::{Arena, Id};
use crate::limits::{Limit, Meter};
use crate::signature::terms::VarName;
use crate::stack::deeper;

/// The steps that one piece costs: about the bytes of its text.
pub(super) const STEPS_PER_PIECE: usize = 8;

/// About how many pieces of a type a message shows.
const SHOWN: usize = 40;

/// One node, which its arguments follow.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Piece {
    Variable(u32),
    Atom(Atom),
    Unary(Unary),
    Binary(Binary),
    /// Its fields follow, and then a row, or [`Atom::Closed`].
    Record,
    Field(Label),
    Row {
        variable: u32,
        is_absent: bool,
    },
    /// `type as 'variable`
    Named(u32),
    /// What a message leaves out.
    Omitted,
}

/// Turns the nodes of a closed scheme into pieces, and keeps the numbers of its variables.
pub(super) struct Writer<'a> {
    pub(super) scheme: &'a Scheme,
    labels: &'a Labels,
    pub(super) meter: &'a mut Meter,
    nodes: Arena<Ty, State>,
    variables: u32,
    pieces: Vec<Piece>,
    most: usize,
}

#[derive(Clone, Copy, Default)]
struct State {
    number: Option<u32>,
    is_open: bool,
}

impl<'a> Writer<'a> {
    pub(super) fn new(scheme: &'a Scheme, labels: &'a Labels, meter: &'a mut Meter) -> Self {
        let nodes = vec![State::default(); scheme.len()].into();
        Self { scheme, labels, meter, nodes, variables: 0, pieces: Vec::new(), most: usize::MAX }
    }

    /// Leaves out what comes after so many pieces of a type.
    fn cut_after(self, most: usize) -> Self {
        Self { most, ..self }
    }

    /// The pieces of each of `count` types, which the root holds as nested pairs.
    pub(super) fn types(&mut self, count: usize) -> Result<Vec<Vec<Piece>>, Limit> {
        let mut types = Vec::with_capacity(count);
        let mut rest = Ty::new(0);
        for remaining in (0..count).rev() {
            let mut next = rest;
            if let (1.., Shape::Binary(_, first, second)) = (remaining, self.scheme.shape(rest)) {
                (next, rest) = (first, second);
            }
            self.pieces.reserve(2 * self.scheme.len() / count);
            self.write(next)?;
            types.push(without_blanks(std::mem::take(&mut self.pieces)));
        }
        Ok(types)
    }

    /// The number of a variable, which gets the next one if it has none yet.
    pub(super) fn number(&mut self, node: Ty) -> u32 {
        *self.nodes[node].number.get_or_insert_with(|| {
            self.variables += 1;
            self.variables - 1
        })
    }

    pub(super) fn variables(&self) -> u32 {
        self.variables
    }

    fn write(&mut self, node: Ty) -> Result<(), Limit> {
        self.meter.spend(STEPS_PER_PIECE)?;
        let shape = self.scheme.shape(node);
        let state = self.nodes[node];
        let piece = match shape {
            Shape::Atom(atom) => Piece::Atom(atom),
            _ if shape.is_variable() || state.is_open || state.number.is_some() => Piece::Variable(self.number(node)),
            _ if self.pieces.len() >= self.most => Piece::Omitted,
            _ => {
                // Whether the node contains itself is known only afterwards, so a place is kept for its name.
                let start = self.pieces.len();
                self.pieces.push(BLANK);
                self.nodes[node].is_open = true;
                deeper(|| self.compound(shape))?;
                self.nodes[node].is_open = false;
                self.pieces[start] = self.nodes[node].number.map_or(BLANK, Piece::Named);
                return Ok(());
            }
        };
        self.pieces.push(piece);
        Ok(())
    }

    fn compound(&mut self, shape: Shape) -> Result<(), Limit> {
        let entries = self.scheme.entries();
        match shape {
            Shape::Unary(constructor, _) => self.pieces.push(Piece::Unary(constructor)),
            Shape::Binary(constructor, ..) => self.pieces.push(Piece::Binary(constructor)),
            Shape::Record(fields, tail) => {
                self.pieces.push(Piece::Record);
                for &(label, field) in fields.of(entries) {
                    if self.pieces.len() >= self.most {
                        self.pieces.push(Piece::Omitted);
                        return Ok(());
                    }
                    let label = self.labels.text(label);
                    self.meter.spend(label.as_str().len())?;
                    self.pieces.push(Piece::Field(label.clone()));
                    self.write(field)?;
                }
                let end = match self.scheme.shape(tail) {
                    Shape::Atom(atom) => Piece::Atom(atom),
                    row => Piece::Row { variable: self.number(tail), is_absent: row == Shape::AbsentRow },
                };
                self.pieces.push(end);
                return Ok(());
            }
            Shape::Variable | Shape::AbsentRow | Shape::Atom(_) => {}
        }
        shape.children(entries).try_for_each(|child| self.write(child))
    }
}

/// The text of two types for a message. They share the names of their variables.
pub(super) fn show_both([first, second]: [Ty; 2], types: &mut Types, labels: &Labels) -> Result<[String; 2], Limit> {
    let origin = types.origin(first);
    let both = types.make_at(Level::ITEM, Shape::Binary(Binary::Pair, first, second), origin);
    let scheme = types.capture(both)?;
    let written = Writer::new(&scheme, labels, &mut types.meter).cut_after(SHOWN).types(2)?;
    Ok([0, 1].map(|side| Text { pieces: &written[side], is_flagged: false }.to_string()))
}

/// The place of a name that was not needed.
const BLANK: Piece = Piece::Named(u32::MAX);

fn without_blanks(mut pieces: Vec<Piece>) -> Vec<Piece> {
    pieces.retain(|piece| !matches!(piece, Piece::Named(u32::MAX)));
    pieces
}

/// How tightly a form binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tightness {
    Named,
    Arrow,
    Pair,
    Atom,
}

/// The text of a type. If it is flagged, its fields and variables are marked `.f1`, `.f2` and so on.
pub(super) struct Text<'a> {
    pub(super) pieces: &'a [Piece],
    pub(super) is_flagged: bool,
}

impl Text<'_> {
    pub(super) fn write(&self, out: &mut impl Write) -> fmt::Result {
        Printer { pieces: self.pieces.iter(), marks: self.is_flagged.then_some(0), out }.term(Tightness::Named)
    }
}

impl fmt::Display for Text<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(out)
    }
}

struct Printer<'a, Out> {
    pieces: std::slice::Iter<'a, Piece>,
    marks: Option<u32>,
    out: &'a mut Out,
}

impl<Out: Write> Printer<'_, Out> {
    fn term(&mut self, context: Tightness) -> fmt::Result {
        let Some(piece) = self.pieces.next() else { return Ok(()) };
        let tightness = match piece {
            Piece::Named(_) => Tightness::Named,
            Piece::Binary(Binary::Arrow) => Tightness::Arrow,
            Piece::Binary(_) => Tightness::Pair,
            _ => Tightness::Atom,
        };
        if tightness >= context {
            return deeper(|| self.bare(piece));
        }
        self.out.write_char('(')?;
        deeper(|| self.bare(piece))?;
        self.out.write_char(')')
    }

    fn bare(&mut self, piece: &Piece) -> fmt::Result {
        match *piece {
            Piece::Variable(variable) | Piece::Row { variable, is_absent: false } => {
                VarName::Numbered(variable).write(self.out)?;
                self.mark()
            }
            Piece::Row { variable, is_absent: true } => write!(self.out, "{}.Abs", VarName::Numbered(variable)),
            Piece::Atom(Atom::Size(size)) => write!(self.out, "{size}"),
            Piece::Atom(atom) => self.out.write_str(atom_name(atom)),
            Piece::Unary(Unary::List) => {
                self.term(Tightness::Atom)?;
                self.out.write_str(" list")
            }
            Piece::Unary(Unary::Vector) => self.between(Tightness::Atom, "|", "|"),
            Piece::Binary(Binary::Arrow) => self.infix(Tightness::Pair, " -> ", Tightness::Arrow),
            Piece::Binary(Binary::Pair) => self.infix(Tightness::Atom, " * ", Tightness::Pair),
            Piece::Binary(Binary::Field) => self.infix(Tightness::Atom, ": ", Tightness::Named),
            Piece::Record => self.record(),
            Piece::Field(ref label) => {
                label.write(self.out)?;
                self.mark()?;
                let has_flag = self.pieces.as_slice().first() == Some(&Piece::Binary(Binary::Field));
                self.out.write_str(if has_flag { "." } else { ": " })?;
                self.term(Tightness::Named)
            }
            Piece::Named(variable) => {
                self.term(Tightness::Atom)?;
                write!(self.out, " as {}", VarName::Numbered(variable))
            }
            Piece::Omitted => self.out.write_str("..."),
        }
    }

    fn between(&mut self, context: Tightness, before: &str, after: &str) -> fmt::Result {
        self.out.write_str(before)?;
        self.term(context)?;
        self.out.write_str(after)
    }

    fn infix(&mut self, left: Tightness, sign: &str, right: Tightness) -> fmt::Result {
        self.term(left)?;
        self.out.write_str(sign)?;
        self.term(right)
    }

    fn record(&mut self) -> fmt::Result {
        self.out.write_char('{')?;
        let mut separator = "";
        while let Some(piece) = self.pieces.next().filter(|&piece| *piece != Piece::Atom(Atom::Closed)) {
            self.out.write_str(std::mem::replace(&mut separator, "; "))?;
            self.bare(piece)?;
            if !matches!(piece, Piece::Field(_)) {
                break;
            }
        }
        self.out.write_char('}')
    }

    fn mark(&mut self) -> fmt::Result {
        let Some(marks) = &mut self.marks else { return Ok(()) };
        *marks += 1;
        self.out.write_str(".f")?;
        self.out.write_str(itoa::Buffer::new().format(*marks))
    }
}

pub(super) fn atom_name(atom: Atom) -> &'static str {
    match atom {
        Atom::Int => "int",
        Atom::Bool => "bool",
        Atom::String => "string",
        Atom::Unit => "unit",
        Atom::Bits => "bits",
        Atom::Pre => "Pre",
        Atom::Abs => "Abs",
        Atom::Closed => "{}",
        Atom::Size(_) => "size",
    }
}
