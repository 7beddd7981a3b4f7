//! What a system infers for a name: its text and its size.

use std::fmt::{self, Write};

use super::flagged::Flagged;
use super::unifier::{Atom, Binary};
use super::written::{Piece, Text};
use crate::flags::{EncodingError, Formula};
use crate::{Limits, Scheme};

/// What a domain adds to a type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Condition {
    None,
    Flags(Flagged),
    Equations(Vec<String>),
}

/// What a system infers for a name. It displays on one line, in that system's notation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Typing(pub(super) TypingData);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum TypingData {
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
            TypingData::Subtyping(_, size) => return *size,
            TypingData::Unification(unified) => unified,
        };
        let pieces = assumptions.iter().flat_map(|(_, pieces)| pieces).chain(pieces);
        let symbols = pieces.filter(|piece| match piece {
            Piece::Atom(atom) => !matches!(atom, Atom::Pre | Atom::Abs | Atom::Closed),
            Piece::Binary(constructor) => *constructor != Binary::Field,
            _ => matches!(piece, Piece::Unary(_) | Piece::Field(_)),
        });
        let constraints = match condition {
            Condition::None => 0,
            Condition::Flags(flagged) => flagged.size(),
            Condition::Equations(equations) => equations.len(),
        };
        *variables as usize + symbols.count() + constraints
    }

    /// The free variables of an open term, in order of first use, each with the type that the term requires of it.
    ///
    /// Only [`System::HenseSmolka`](super::System::HenseSmolka) has any, for a lone expression.
    pub fn assumptions(&self) -> impl Iterator<Item = (&str, String)> {
        let assumptions = match &self.0 {
            TypingData::Subtyping(..) => &[][..],
            TypingData::Unification(unified) => &unified.assumptions,
        };
        assumptions.iter().map(|(name, pieces)| (name.as_str(), Text { pieces, is_flagged: false }.to_string()))
    }

    /// The formula of a flagged type. What prints as `f7`, `a7` and `c7` has the numbers 21, 22 and 23 in it.
    ///
    /// The flags such as `r7` of [`System::FlagsEq`](super::System::FlagsEq) have greater numbers than all of those, and
    /// each of its equations is a flag with a greater number still.
    pub fn formula(&self) -> Option<&Formula> {
        self.flagged().map(|(_, flagged)| &flagged.formula)
    }

    /// A flagged type with its formula projected onto the presence flags, which are those of Simon's paper.
    #[must_use]
    pub fn into_presence_only(mut self) -> Self {
        if let TypingData::Unification(Unified { condition: Condition::Flags(flagged), .. }) = &mut self.0 {
            flagged.keep_presence();
        }
        self
    }

    /// A flagged type as a simplified scheme of SRC, or `None` for any other typing.
    ///
    /// Its signature extends the standard one with `record`, which takes a row of fields.
    /// A field becomes `(present, absent, type) field`, with two flags of [`flags::signature`](crate::flags::signature),
    /// and the flow between type variables becomes subtyping. Under [`System::FlagsEq`](super::System::FlagsEq) a field is
    /// `(present, absent, unread, type) field`, and an equation becomes two conditionals.
    ///
    /// # Errors
    /// A limit is reached.
    pub fn encode(&self, limits: &Limits) -> Result<Option<Scheme>, EncodingError> {
        self.flagged().map(|(pieces, flagged)| super::encoded::scheme(pieces, flagged, limits)).transpose()
    }

    fn flagged(&self) -> Option<(&[Piece], &Flagged)> {
        match &self.0 {
            TypingData::Unification(Unified { pieces, condition: Condition::Flags(flagged), .. }) => {
                Some((pieces, flagged))
            }
            _ => None,
        }
    }
}

impl fmt::Display for Typing {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            TypingData::Subtyping(text, _) => out.write_str(text),
            TypingData::Unification(unified) => unified.fmt(out),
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
                for (equation, separator) in equations.iter().zip(separators) {
                    text.extend([separator, equation]);
                }
            }
            Condition::Flags(flagged) => {
                for clause in flagged.formula.clauses() {
                    text.extend(separators.next());
                    flagged.write_clause(&mut text, clause)?;
                }
            }
        }
        out.write_str(&text)
    }
}
