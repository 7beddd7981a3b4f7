//! Atoms, and sets of them.
//!
//! A *test* is a guard on a negative state. An *atom* says that a test holds: at the label in question, or at some
//! label. A test on a plain state is always of the second class.

use std::hash::{Hash, Hasher};

use crate::index::{Id, Table, id};
use crate::scheme::graph::{Across, StateId};
use crate::signature::SymbolId;

id!(pub(super) TestId);

/// `guard <= subject`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Test {
    pub(super) subject: StateId,
    pub(super) guard: SymbolId,
}

/// The tests that a closure has met.
#[derive(Clone, Debug, Default)]
pub(super) struct Tests {
    all: Table<Test, ()>,
    /// Sorted by [`finish`](Self::finish).
    by_subject: Vec<(StateId, TestId)>,
}

impl Tests {
    pub(super) fn clear(&mut self) {
        crate::index::shorten(&mut self.all, 0);
    }

    pub(super) fn len(&self) -> usize {
        self.all.len()
    }

    pub(super) fn intern(&mut self, test: Test) -> TestId {
        TestId::new(self.all.insert_full(test, ()).0)
    }

    pub(super) fn finish(&mut self) {
        self.by_subject.clear();
        self.by_subject.extend(self.all.keys().enumerate().map(|(index, test)| (test.subject, TestId::new(index))));
        self.by_subject.sort_unstable();
    }

    #[inline]
    pub(super) fn of(&self, atom: Atom) -> Test {
        self.all.keys()[atom.test().index()]
    }

    /// The tests on `subject`, with their guards.
    #[inline]
    pub(super) fn on(&self, subject: StateId) -> impl Iterator<Item = (TestId, SymbolId)> {
        let own = &self.by_subject[self.by_subject.partition_point(|it| it.0 < subject)..];
        own.iter().take_while(move |it| it.0 == subject).map(|it| (it.1, self.all.keys()[it.1.index()].guard))
    }
}

/// A test, with its class in the lowest bit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Atom(u32);

impl Atom {
    #[inline]
    pub(super) fn new(test: TestId, across: Across) -> Self {
        Self((test.index() as u32) << 1 | u32::from(across == Across::SameLabel))
    }

    #[inline]
    pub(super) fn test(self) -> TestId {
        TestId::new((self.0 >> 1) as usize)
    }

    #[inline]
    pub(super) fn across(self) -> Across {
        if self.0 & 1 == 1 { Across::SameLabel } else { Across::AllLabels }
    }

    /// This atom as it is seen through a constraint of class `across`.
    #[inline]
    pub(super) fn through(self, across: Across) -> Self {
        Self::new(self.test(), self.across().min(across))
    }
}

/// A conjunction of at most `N` atoms, sorted, with one atom for each test.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Atoms<const N: usize> {
    len: u8,
    /// The unused ones are the default.
    atoms: [Atom; N],
}

/// The most atoms in the condition of a fact.
pub(super) const LONGEST: usize = 7;

/// When a fact holds.
pub(super) type Condition = Atoms<LONGEST>;

/// What is known to hold. An atom that does not fit is left out, which only makes less provable.
pub(super) type Assumptions = Atoms<15>;

impl<const N: usize> Hash for Atoms<N> {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        for atom in self.iter() {
            atom.hash(state);
        }
    }
}

impl<const N: usize> Atoms<N> {
    pub(super) const EMPTY: Self = Self { len: 0, atoms: [Atom(0); N] };

    #[inline]
    pub(super) fn len(&self) -> usize {
        usize::from(self.len)
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline]
    pub(super) fn iter(&self) -> impl DoubleEndedIterator<Item = Atom> + Clone + use<'_, N> {
        self.atoms[..self.len()].iter().copied()
    }

    /// Whether it has `atom`, or the same test at the label in question.
    #[inline]
    pub(super) fn implies(&self, atom: Atom) -> bool {
        self.iter().any(|own| own.test() == atom.test() && own >= atom)
    }

    #[inline]
    pub(super) fn implies_all<const M: usize>(&self, other: &Atoms<M>) -> bool {
        other.iter().all(|atom| self.implies(atom))
    }

    /// Adds `atom`, and says whether there was room.
    #[inline]
    pub(super) fn insert(&mut self, atom: Atom) -> bool {
        let len = self.len();
        let position = self.iter().take_while(|own| own.test() < atom.test()).count();
        if position < len && self.atoms[position].test() == atom.test() {
            self.atoms[position] = self.atoms[position].max(atom);
        } else if len == N {
            return false;
        } else {
            self.atoms.copy_within(position..len, position + 1);
            self.atoms[position] = atom;
            self.len += 1;
        }
        true
    }

    pub(super) fn without(&self, atom: Atom) -> Self {
        self.iter().filter(|&own| own != atom).collect()
    }

    /// How many of its atoms are at the label in question.
    #[inline]
    pub(super) fn at_label(&self) -> usize {
        self.iter().filter(|atom| atom.across() == Across::SameLabel).count()
    }

    /// Each atom as it is seen through a constraint of class `across`.
    #[inline]
    pub(super) fn through(mut self, across: Across) -> Self {
        let len = self.len();
        for atom in &mut self.atoms[..len] {
            *atom = atom.through(across);
        }
        self
    }

    /// The atoms that both imply.
    pub(super) fn common(&self, other: &Self) -> Self {
        let in_both = |atom: Atom| other.iter().find(|its| its.test() == atom.test()).map(|its| its.min(atom));
        self.iter().filter_map(in_both).collect()
    }
}

/// Takes as many as there is room for.
impl<const N: usize> Extend<Atom> for Atoms<N> {
    #[inline]
    fn extend<I: IntoIterator<Item = Atom>>(&mut self, atoms: I) {
        for atom in atoms {
            self.insert(atom);
        }
    }
}

impl<const N: usize> FromIterator<Atom> for Atoms<N> {
    #[inline]
    fn from_iter<I: IntoIterator<Item = Atom>>(atoms: I) -> Self {
        let mut set = Self::EMPTY;
        set.extend(atoms);
        set
    }
}
