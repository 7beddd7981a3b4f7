//! Formulas in conjunctive normal form, with conjunction and expansion (Simon, Def. 2).
//!
//! The literals of a clause are sorted and name each flag once, so a clause that always holds is never stored.

use std::fmt;
use std::ops::Not;

use rustc_hash::FxHashMap;

/// A propositional variable. Flag 7 displays as `f7`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Flag(u32);

impl Flag {
    /// The flag with this number. The numbers in a formula need not be neighbours.
    #[inline]
    pub const fn new(number: u32) -> Self {
        Self(number)
    }

    /// Its number.
    #[inline]
    pub const fn number(self) -> u32 {
        self.0
    }

    #[inline]
    pub(crate) const fn index(self) -> usize {
        self.0 as usize
    }
}

/// A flag or its negation, made with `flag.into()` or `!flag`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal {
    flag: Flag,
    negated: bool,
}

impl Literal {
    /// Its flag.
    #[inline]
    pub const fn flag(self) -> Flag {
        self.flag
    }

    /// Whether it holds when its flag is false.
    #[inline]
    pub const fn is_negated(self) -> bool {
        self.negated
    }

    #[inline]
    pub(crate) const fn new(flag: Flag, negated: bool) -> Self {
        Self { flag, negated }
    }

    /// This literal, with `target` put for its flag.
    #[inline]
    pub(crate) fn moved_to(self, target: impl Into<Self>) -> Self {
        let target = target.into();
        Self::new(target.flag, target.negated != self.negated)
    }

    /// A position in a table that has an entry for each literal.
    #[inline]
    pub(super) const fn index(self) -> usize {
        2 * self.flag.index() + self.negated as usize
    }
}

impl From<Flag> for Literal {
    #[inline]
    fn from(flag: Flag) -> Self {
        Self::new(flag, false)
    }
}

impl Not for Flag {
    type Output = Literal;
    #[inline]
    fn not(self) -> Literal {
        Literal::new(self, true)
    }
}

impl Not for Literal {
    type Output = Self;
    #[inline]
    fn not(self) -> Self {
        Self::new(self.flag, !self.negated)
    }
}

/// What decides how a formula is solved. All but the last take linear time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Class {
    /// No clause has more than two literals.
    TwoLiteral,
    /// No clause has more than one flag that is not negated.
    Horn,
    /// No clause has more than one negated flag.
    DualHorn,
    /// Any other formula.
    General,
}

/// A conjunction of clauses, each a disjunction of literals.
///
/// `==` compares the clauses in order. Two formulas mean the same when each [`entails`](Self::entails) the other.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Formula {
    literals: Vec<Literal>,
    /// Where each clause ends in `literals`.
    ends: Vec<usize>,
}

impl Formula {
    /// The formula with no clause, which is true.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a clause, unless it holds a flag and its negation. The empty clause is false.
    #[inline]
    pub fn add_clause<L: Into<Literal>>(&mut self, clause: impl IntoIterator<Item = L>) {
        let start = self.literals.len();
        for literal in clause {
            self.literals.push(literal.into());
        }
        // Inference makes little else than clauses of one or two flags.
        match &mut self.literals[start..] {
            [] | [_] => {}
            [first, second] if first.flag < second.flag => {}
            [first, second] if first.flag > second.flag => std::mem::swap(first, second),
            _ => return self.end_clause(start),
        }
        self.ends.push(self.literals.len());
    }

    /// Makes a clause of the literals from `start` on, whatever their order and repeats.
    #[inline(never)]
    fn end_clause(&mut self, start: usize) {
        let added = &mut self.literals[start..];
        added.sort_unstable();
        if added.windows(2).any(|pair| pair[0].flag == pair[1].flag) {
            let mut clause = self.literals.split_off(start);
            clause.dedup();
            if clause.windows(2).any(|pair| pair[0].flag == pair[1].flag) {
                return;
            }
            self.literals.append(&mut clause);
        }
        self.ends.push(self.literals.len());
    }

    /// Adds every clause of `other`: the meet of the domain.
    pub fn conjoin(&mut self, other: &Self) {
        for clause in other.clauses() {
            self.add_clause(clause.iter().copied());
        }
    }

    /// The clauses, in the order in which they were added. The literals of each are sorted by flag.
    pub fn clauses(&self) -> impl ExactSizeIterator<Item = &[Literal]> {
        self.clauses_from(0)
    }

    /// The number of clauses.
    #[inline]
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether there is no clause.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The flags that occur, in ascending order.
    pub fn flags(&self) -> Vec<Flag> {
        let mut flags: Vec<_> = self.literals.iter().map(|literal| literal.flag).collect();
        flags.sort_unstable();
        flags.dedup();
        flags
    }

    /// The first [`Class`] that the formula belongs to.
    pub fn class(&self) -> Class {
        let at_most_one =
            |negated| self.clauses().all(|clause| clause.iter().filter(|each| each.negated == negated).count() <= 1);
        if self.clauses().all(|clause| clause.len() <= 2) {
            Class::TwoLiteral
        } else if at_most_one(false) {
            Class::Horn
        } else if at_most_one(true) {
            Class::DualHorn
        } else {
            Class::General
        }
    }

    /// Expansion (Def. 2): adds a copy of each clause that mentions one of the flags, with their literals put for them.
    ///
    /// A flag that lands in the argument of a function is given a negated literal, which turns its flow around. If a
    /// flag is listed twice, its last literal counts.
    ///
    /// ```
    /// use subrow::flags::{Flag, Formula};
    ///
    /// // Simon's example 3: the identity, at the type of a function.
    /// let [input, output, f2, f3, f4, f5] = [0, 1, 2, 3, 4, 5].map(Flag::new);
    /// let mut flow = Formula::from_iter([[!output, input.into()]]);
    /// flow.expand([(input, f3), (output, f5)]);
    /// flow.expand([(input, !f2), (output, !f4)]);
    /// assert_eq!(flow.to_string(), "f1 -> f0 and f5 -> f3 and f2 -> f4");
    /// ```
    pub fn expand<L: Into<Literal>>(&mut self, copies: impl IntoIterator<Item = (Flag, L)>) {
        let copies: FxHashMap<Flag, Literal> = copies.into_iter().map(|(flag, copy)| (flag, copy.into())).collect();
        let touched = self.clauses().filter(|clause| clause.iter().any(|literal| copies.contains_key(&literal.flag)));
        let copy = |&literal: &Literal| copies.get(&literal.flag).map_or(literal, |&copy| literal.moved_to(copy));
        let added = touched.map(|clause| clause.iter().map(copy)).collect();
        self.conjoin(&added);
    }

    /// The empty clause alone.
    pub(super) fn contradiction() -> Self {
        Self { literals: Vec::new(), ends: vec![0] }
    }

    #[inline]
    pub(crate) fn clause(&self, index: usize) -> &[Literal] {
        &self.literals[self.start(index)..self.ends[index]]
    }

    #[inline]
    pub(crate) fn clauses_from(&self, first: usize) -> impl ExactSizeIterator<Item = &[Literal]> {
        let mut start = self.start(first);
        self.ends[first..].iter().map(move |&end| &self.literals[std::mem::replace(&mut start, end)..end])
    }

    /// Keeps the first `len` clauses.
    pub(crate) fn truncate(&mut self, len: usize) {
        self.literals.truncate(self.start(len));
        self.ends.truncate(len);
    }

    #[inline]
    fn start(&self, index: usize) -> usize {
        index.checked_sub(1).map_or(0, |previous| self.ends[previous])
    }

    /// Renumbers the flags, by a function that keeps their order.
    #[cfg(feature = "systems")]
    pub(crate) fn renumber(&mut self, renumber: impl Fn(Flag) -> Flag) {
        for literal in &mut self.literals {
            literal.flag = renumber(literal.flag);
        }
    }

    /// The formula with `rename(literal)` put for each literal.
    pub(crate) fn renamed(&self, mut rename: impl FnMut(Literal) -> Literal) -> Self {
        let mut renamed = Self::new();
        for clause in self.clauses() {
            renamed.add_clause(clause.iter().copied().map(&mut rename));
        }
        renamed
    }
}

impl<L: Into<Literal>, Clause: IntoIterator<Item = L>> Extend<Clause> for Formula {
    fn extend<Clauses: IntoIterator<Item = Clause>>(&mut self, clauses: Clauses) {
        let clauses = clauses.into_iter();
        self.ends.reserve(clauses.size_hint().0);
        self.literals.reserve(2 * clauses.size_hint().0);
        for clause in clauses {
            self.add_clause(clause);
        }
    }
}

impl<L: Into<Literal>, Clause: IntoIterator<Item = L>> FromIterator<Clause> for Formula {
    fn from_iter<Clauses: IntoIterator<Item = Clause>>(clauses: Clauses) -> Self {
        let mut formula = Self::new();
        formula.extend(clauses);
        formula
    }
}

/// Numbers flags from 0 in the order in which they are met, so that tables can be indexed by them.
#[derive(Debug, Default)]
pub(super) struct Numbering(indexmap::IndexSet<Flag, rustc_hash::FxBuildHasher>);

impl Numbering {
    pub(super) fn dense(&mut self, literal: Literal) -> Literal {
        literal.moved_to(Flag(self.0.insert_full(literal.flag).0 as u32))
    }

    pub(super) fn original(&self, literal: Literal) -> Literal {
        literal.moved_to(self.0[literal.flag.index()])
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }
}

/// Writes a clause as `f -> g or h` if it has one negated flag and others, and as a disjunction if not.
pub(crate) fn write_clause<Out: fmt::Write>(
    out: &mut Out,
    clause: &[Literal],
    mut name: impl FnMut(&mut Out, Flag) -> fmt::Result,
) -> fmt::Result {
    let mut negated = clause.iter().filter(|literal| literal.negated);
    let premise = negated.next().filter(|_| clause.len() > 1 && negated.next().is_none());
    if let Some(premise) = premise {
        name(out, premise.flag)?;
        out.write_str(" -> ")?;
    }
    for (position, literal) in clause.iter().filter(|&literal| Some(literal) != premise).enumerate() {
        out.write_str(if position > 0 { " or " } else { "" })?;
        out.write_str(if literal.negated { "not " } else { "" })?;
        name(out, literal.flag)?;
    }
    if clause.is_empty() { out.write_str("false") } else { Ok(()) }
}

impl fmt::Display for Class {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(["two-literal", "Horn", "dual Horn", "general"][*self as usize])
    }
}

impl fmt::Display for Flag {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "f{}", self.0)
    }
}

impl fmt::Display for Literal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_clause(formatter, &[*self], |out, flag| flag.fmt(out))
    }
}

/// `and` separates the clauses, so it binds loosest: `f0 -> f1 or f2 and not f1` has two.
impl fmt::Display for Formula {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, clause) in self.clauses().enumerate() {
            formatter.write_str(if position > 0 { " and " } else { "" })?;
            write_clause(formatter, clause, |out, flag| flag.fmt(out))?;
        }
        if self.is_empty() { formatter.write_str("true") } else { Ok(()) }
    }
}
