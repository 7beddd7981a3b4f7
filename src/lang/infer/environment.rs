//! What each name means at the point that the walk has reached. Looking a name up takes one step.

use std::sync::Arc;

use super::Origin;
use crate::index::Arena;
use crate::lang::syntax::Name;
use crate::{Scheme, Tree, Ty};

#[derive(Clone, Debug, Default)]
pub(super) enum Meaning {
    /// The program does not define the name, which may be predefined.
    #[default]
    Undefined,
    /// One type, which all uses share.
    Type(Ty),
    Scheme(Scheme<Origin>),
    /// Constraints that were closed and not simplified.
    Unsimplified(Arc<Tree>),
    /// The name's item was rejected.
    Bottom,
    /// The name's item was rejected with all its errors, and nothing is known of its type.
    Unknown,
}

/// How many local names were bound at some point.
#[derive(Clone, Copy)]
pub(super) struct Height(usize);

pub(super) struct Environment {
    meanings: Arena<Name, Meaning>,
    shadowed: Vec<(Name, Meaning)>,
}

impl Environment {
    pub(super) fn new(names: usize) -> Self {
        Self { meanings: vec![Meaning::Undefined; names].into(), shadowed: Vec::new() }
    }

    pub(super) fn get(&self, name: Name) -> &Meaning {
        &self.meanings[name]
    }

    /// Gives a top-level name its meaning for good, and returns the one that it had.
    pub(super) fn define(&mut self, name: Name, meaning: Meaning) -> Meaning {
        std::mem::replace(&mut self.meanings[name], meaning)
    }

    pub(super) fn bind(&mut self, name: Name, meaning: Meaning) {
        self.shadowed.push((name, std::mem::replace(&mut self.meanings[name], meaning)));
    }

    pub(super) fn height(&self) -> Height {
        Height(self.shadowed.len())
    }

    /// The names that were bound since `height`, in order.
    pub(super) fn bound_since(&self, height: Height) -> impl Iterator<Item = Name> {
        self.shadowed[height.0..].iter().map(|&(name, _)| name)
    }

    /// Undoes the bindings since `height`.
    #[inline]
    pub(super) fn leave(&mut self, height: Height) {
        while self.shadowed.len() > height.0
            && let Some((name, meaning)) = self.shadowed.pop()
        {
            self.meanings[name] = meaning;
        }
    }

    pub(super) fn leave_all(&mut self) {
        self.leave(Height(0));
    }
}
