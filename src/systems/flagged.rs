//! The formula of a flagged type as it is printed: its flags are named by the marks in the type, or are equations.

use std::fmt::{self, Write};

use super::written::{Piece, Text};
use crate::flags::{Flag, Formula, Literal, write_clause};
use crate::signature::terms::VarName;

/// Which flags a field has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum FieldFlags {
    /// "Certainly present" and "certainly absent".
    #[default]
    Presence,
    /// Those, and "may be read".
    PresenceAndRead,
}

impl FieldFlags {
    pub(super) fn letters(self) -> &'static [Letter] {
        match self {
            Self::Presence => &[Letter::Present, Letter::Absent],
            Self::PresenceAndRead => &[Letter::Present, Letter::Absent, Letter::Read],
        }
    }

    pub(super) fn count(self) -> u32 {
        self.letters().len() as u32
    }
}

/// One of the flags of a marked field or variable. The only flag of a type variable is written as `Present`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Letter {
    Present,
    Absent,
    Content,
    Read,
}

/// The letters whose flags are numbered from three times their mark.
const INTERLEAVED: [Letter; 3] = [Letter::Present, Letter::Absent, Letter::Content];

/// What a flag of a [`Flagged`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Meaning {
    Marked(Letter, u32),
    Equation(usize),
}

/// An equation between the type variable of some number and a ground type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct WrittenEquation {
    pub(super) variable: u32,
    pub(super) ground: Vec<Piece>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Flagged {
    pub(super) formula: Formula,
    pub(super) field_flags: FieldFlags,
    pub(super) equations: Vec<WrittenEquation>,
    /// One more than the last mark.
    end: u32,
}

impl Flagged {
    /// Names the flags of a formula, which are those of `pieces` in order, and then one for each equation.
    pub(super) fn new(
        pieces: &[Piece],
        formula: &Formula,
        field_flags: FieldFlags,
        equations: Vec<WrittenEquation>,
    ) -> Self {
        let marked = pieces.iter().filter_map(|piece| match piece {
            Piece::Variable(_) => Some((&[][..], Some(Letter::Present))),
            Piece::Field(_) => Some((field_flags.letters(), None)),
            Piece::Row { .. } => Some((field_flags.letters(), Some(Letter::Content))),
            _ => None,
        });
        let mut flagged =
            Self { formula: Formula::new(), field_flags, equations, end: marked.clone().count() as u32 + 1 };
        let meanings = (1..).zip(marked).flat_map(|(mark, (letters, last))| {
            letters.iter().copied().chain(last).map(move |letter| Meaning::Marked(letter, mark))
        });
        let meanings = meanings.chain((0..flagged.equations.len()).map(Meaning::Equation));
        let flags: Vec<_> = meanings.map(|meaning| flagged.flag(meaning)).collect();
        let renamed = |literal: &Literal| literal.moved_to(flags[literal.flag().index()]);
        // The clauses on presence come first, which are Simon's, and those with an equation last.
        let ranks: Vec<u32> = flags.iter().map(|&flag| flagged.rank(flag)).collect();
        let mut clauses: Vec<_> = formula.clauses().collect();
        clauses.sort_by_cached_key(|clause| {
            let rank = clause.iter().map(|literal| ranks[literal.flag().index()]).max();
            let subject = clause.iter().map(renamed).min_by_key(|literal| (!literal.is_negated(), literal.flag()));
            u64::from(rank.unwrap_or(0)) << 32 | u64::from(subject.map_or(0, |literal| literal.flag().number()))
        });
        flagged.formula = clauses.into_iter().map(|clause| clause.iter().map(renamed)).collect();
        flagged
    }

    /// Orders flags by their letters, and then equations by their variables.
    fn rank(&self, flag: Flag) -> u32 {
        match self.meaning(flag) {
            Meaning::Marked(letter, _) => letter as u32,
            Meaning::Equation(position) => Letter::Read as u32 + 1 + self.equations[position].variable,
        }
    }

    pub(super) fn flag(&self, meaning: Meaning) -> Flag {
        Flag::new(match meaning {
            Meaning::Marked(Letter::Read, mark) => 3 * self.end + mark,
            Meaning::Marked(letter, mark) => 3 * mark + letter as u32,
            Meaning::Equation(position) => 4 * self.end + position as u32,
        })
    }

    pub(super) fn meaning(&self, flag: Flag) -> Meaning {
        match flag.number() {
            number if number < 3 * self.end => Meaning::Marked(INTERLEAVED[number as usize % 3], number / 3),
            number if number < 4 * self.end => Meaning::Marked(Letter::Read, number - 3 * self.end),
            number => Meaning::Equation((number - 4 * self.end) as usize),
        }
    }

    /// Its clauses, the flags and equations that they mention, and the symbols of those equations.
    pub(super) fn size(&self) -> usize {
        let symbols: usize = self.equations.iter().map(|equation| equation.ground.len()).sum();
        self.formula.len() + self.formula.flags().len() + symbols
    }

    /// Projects the formula onto the presence flags.
    pub(super) fn keep_presence(&mut self) {
        // No flag occurs both plain and negated, so one is eliminated by dropping its clauses.
        let is_kept = |literal: &Literal| matches!(self.meaning(literal.flag()), Meaning::Marked(Letter::Present, _));
        let kept = self.formula.clauses().filter(|clause| clause.iter().all(is_kept));
        self.formula = kept.map(|clause| clause.iter().copied()).collect();
        self.equations.clear();
    }

    pub(super) fn write_clause(&self, text: &mut String, clause: &[Literal]) -> fmt::Result {
        write_clause(text, clause, |text, flag| match self.meaning(flag) {
            Meaning::Marked(letter, mark) => {
                text.push(['f', 'a', 'c', 'r'][letter as usize]);
                text.write_str(itoa::Buffer::new().format(mark))
            }
            Meaning::Equation(position) => {
                let WrittenEquation { variable, ground } = &self.equations[position];
                let variable = VarName::Numbered(*variable);
                match (Text { pieces: ground, is_flagged: false }, ground.first()) {
                    (ground, Some(Piece::Binary(_))) => write!(text, "{variable} = ({ground})"),
                    (ground, _) => write!(text, "{variable} = {ground}"),
                }
            }
        })
    }
}
