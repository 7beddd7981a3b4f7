//! What a system infers for a name: its text and its size.

use std::fmt::{self, Write};

use super::unifier::{Atom, Binary};
use super::written::{Piece, Text};
use crate::flags::{EncodingError, Flag, Formula, Literal, write_clause};
use crate::{Limits, Scheme};

/// The flags of each marked field or variable: `f`, `a` and `c` are numbered from three times its mark.
const LETTERS: [char; 3] = ['f', 'a', 'c'];

/// What a domain adds to a type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Condition {
    None,
    Flags(Formula),
    Equations(Vec<String>),
}

impl Condition {
    /// A formula over the flags of a type, numbered in the order of `pieces`, as it is printed.
    pub(super) fn flags(pieces: &[Piece], formula: &Formula) -> Self {
        let marked = pieces.iter().filter_map(|piece| match piece {
            Piece::Variable(_) => Some(1),
            Piece::Field(_) => Some(2),
            Piece::Row { .. } => Some(3),
            _ => None,
        });
        let flags = (1..).zip(marked).flat_map(|(mark, count)| (0..count).map(move |letter| flag_at(mark, letter)));
        let flags: Vec<_> = flags.collect();
        let renamed = formula.renamed(|literal| literal.moved_to(flags[literal.flag().index()]));
        // The clauses on presence come first, which are Simon's.
        let mut clauses: Vec<_> = renamed.clauses().collect();
        clauses.sort_by_cached_key(|clause| {
            let subject = clause.iter().find(|literal| literal.is_negated()).or(clause.first());
            (clause.iter().map(|&literal| letter(literal)).max(), subject.map(|literal| literal.flag()))
        });
        Self::Flags(clauses.into_iter().map(|clause| clause.iter().copied()).collect())
    }
}

pub(super) fn flag_at(mark: u32, letter: u32) -> Flag {
    Flag::new(3 * mark + letter)
}

fn letter(literal: Literal) -> usize {
    literal.flag().index() % LETTERS.len()
}

/// What a system infers for a name. It displays on one line, in that system's notation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Typing(pub(super) Form);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// The text and the size of a scheme of SRC.
    Subtyping(String, usize),
    Unification(Unified),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Unified {
    pub(super) assumptions: Vec<(String, Vec<Piece>)>,
    pub(super) pieces: Vec<Piece>,
    pub(super) variables: u32,
    pub(super) condition: Condition,
}

impl Typing {
    /// Its size, counted as for a scheme of SRC: distinct variables, labels, constraints, and symbols other than those of
    /// records and fields. A clause or an equation is a constraint, and a flag that a clause mentions is a variable.
    pub fn size(&self) -> usize {
        let Unified { assumptions, pieces, variables, condition } = match &self.0 {
            Form::Subtyping(_, size) => return *size,
            Form::Unification(unified) => unified,
        };
        let pieces = assumptions.iter().flat_map(|(_, pieces)| pieces).chain(pieces);
        let symbols = pieces.filter(|piece| match piece {
            Piece::Atom(atom) => !matches!(atom, Atom::Pre | Atom::Abs | Atom::Closed),
            Piece::Binary(constructor) => *constructor != Binary::Field,
            _ => matches!(piece, Piece::Unary(_) | Piece::Field(_)),
        });
        let constraints = match condition {
            Condition::None => 0,
            Condition::Flags(formula) => formula.len() + formula.flags().len(),
            Condition::Equations(equations) => equations.len(),
        };
        *variables as usize + symbols.count() + constraints
    }

    /// The free variables of an open term, in order of first use, each with the type that the term requires of it.
    ///
    /// Only [`System::HenseSmolka`](super::System::HenseSmolka) has any, for a lone expression.
    pub fn assumptions(&self) -> impl Iterator<Item = (&str, String)> {
        let assumptions = match &self.0 {
            Form::Subtyping(..) => &[][..],
            Form::Unification(unified) => &unified.assumptions,
        };
        assumptions.iter().map(|(name, pieces)| (name.as_str(), Text { pieces, is_flagged: false }.to_string()))
    }

    /// The formula of a flagged type. What prints as `f7`, `a7` and `c7` has the numbers 21, 22 and 23 in it.
    pub fn formula(&self) -> Option<&Formula> {
        self.flagged().map(|(_, formula)| formula)
    }

    /// A flagged type with its formula projected onto the presence flags, which are those of Simon's paper.
    #[must_use]
    pub fn into_presence_only(mut self) -> Self {
        if let Form::Unification(Unified { condition: Condition::Flags(formula), .. }) = &mut self.0 {
            // No flag occurs both plain and negated, so one is eliminated by dropping its clauses.
            let kept = formula.clauses().filter(|clause| clause.iter().all(|&literal| letter(literal) == 0));
            *formula = kept.map(|clause| clause.iter().copied()).collect();
        }
        self
    }

    /// A flagged type as a simplified scheme of SRC, or `None` for any other typing.
    ///
    /// Its signature extends the standard one with `record`, which takes a row of fields.
    /// A field becomes `(present, absent, type) field`, with two flags of [`flags::signature`](crate::flags::signature),
    /// and the flow between type variables becomes subtyping.
    ///
    /// # Errors
    /// A limit is reached.
    pub fn encode(&self, limits: &Limits) -> Result<Option<Scheme>, EncodingError> {
        self.flagged().map(|(pieces, formula)| super::encoded::scheme(pieces, formula, limits)).transpose()
    }

    fn flagged(&self) -> Option<(&[Piece], &Formula)> {
        match &self.0 {
            Form::Unification(Unified { pieces, condition: Condition::Flags(formula), .. }) => Some((pieces, formula)),
            _ => None,
        }
    }
}

impl fmt::Display for Typing {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Form::Subtyping(text, _) => out.write_str(text),
            Form::Unification(unified) => unified.fmt(out),
        }
    }
}

impl fmt::Display for Unified {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Many small writes are much cheaper into a string than through a formatter.
        let mut text = String::with_capacity(16 * self.pieces.len());
        for (position, (name, pieces)) in self.assumptions.iter().enumerate() {
            let after = if position + 1 < self.assumptions.len() { ", " } else { " |- " };
            write!(text, "{name} : {}{after}", Text { pieces, is_flagged: false })?;
        }
        Text { pieces: &self.pieces, is_flagged: matches!(self.condition, Condition::Flags(_)) }.write(&mut text)?;
        let mut separators = [" where "].into_iter().chain(std::iter::repeat(" and "));
        match &self.condition {
            Condition::None => {}
            Condition::Equations(equations) => {
                equations.iter().zip(separators).for_each(|(equation, separator)| text.extend([separator, equation]));
            }
            Condition::Flags(formula) => {
                for clause in formula.clauses() {
                    text.extend(separators.next());
                    write_clause(&mut text, clause, |text, flag| {
                        text.push(LETTERS[letter(flag.into())]);
                        text.write_str(itoa::Buffer::new().format(flag.index() / LETTERS.len()))
                    })?;
                }
            }
        }
        out.write_str(&text)
    }
}
