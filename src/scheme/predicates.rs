//! Predicates of the user's own, as a scheme or a tree has them. See `spec/predicates.md`.
//!
//! Each argument is two further roots, a negative one and then a positive one. They come after the caller's roots, in
//! order. So every pass keeps all that is known of an argument, and none needs to know of predicates.

use super::{Polarity, Term, Tree};
use crate::signature::Label;
use crate::signature::terms::TermId;

/// A predicate without its arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PredicateHead {
    pub(crate) name: Label,
    pub(crate) arity: usize,
}

/// The two roots of an argument.
pub(crate) fn roots_of<T: Copy>(argument: T) -> [(T, Polarity); 2] {
    [(argument, Polarity::Negative), (argument, Polarity::Positive)]
}

/// How many roots the arguments of `predicates` are.
#[inline]
pub(crate) fn root_count(predicates: &[PredicateHead]) -> usize {
    predicates.iter().map(|predicate| 2 * predicate.arity).sum()
}

/// Each predicate with the roots of its arguments, which are the last of `roots`.
pub(crate) fn with_roots<'a, T>(
    predicates: &'a [PredicateHead],
    roots: &'a [T],
) -> impl ExactSizeIterator<Item = (&'a Label, &'a [T])> {
    let mut rest = &roots[roots.len() - root_count(predicates)..];
    predicates.iter().map(move |predicate| {
        let (own, later) = rest.split_at(2 * predicate.arity);
        rest = later;
        (&predicate.name, own)
    })
}

impl Tree {
    /// The roots that are no argument of a predicate.
    pub(crate) fn own_roots(&self) -> &[(TermId, Polarity)] {
        &self.roots[..self.roots.len() - root_count(&self.predicates)]
    }

    /// The name and the arguments of each [predicate](crate::Solver::require), in order. `Show 'a` is one.
    pub fn predicates(&self) -> impl ExactSizeIterator<Item = (&Label, Vec<Term<'_>>)> {
        let arguments = |roots: &[(TermId, Polarity)]| roots.iter().step_by(2).map(|root| self.term(root.0)).collect();
        with_roots(&self.predicates, &self.roots).map(move |(name, roots)| (name, arguments(roots)))
    }
}
