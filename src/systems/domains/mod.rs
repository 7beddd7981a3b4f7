//! The systems that plug into the walk.

mod flags;
mod sizes;

pub(super) use flags::{Backend, Flags};
pub(super) use sizes::Sizes;

use super::domain::{Domain, Presence, Records, Recursion, Rules};
use super::unifier::{Atom, Binary, Mismatch, Shape, Trees, Ty, Types};
use crate::lang::Span;

/// The baseline of Simon's introduction: a field has a flag, which is unified with `Pre` or `Abs`.
pub(super) struct Remy;

impl Domain for Remy {
    fn rules(&self) -> Rules {
        Rules {
            trees: Trees::Finite,
            recursion: Recursion::Monomorphic,
            records: Records::Extensible,
            open_terms: false,
        }
    }

    fn entry(&self, types: &mut Types, presence: Option<Presence>, content: Ty, at: Span) -> Ty {
        let flag = match presence {
            Some(Presence::Present) => Shape::Atom(Atom::Pre),
            Some(Presence::Absent) => Shape::Atom(Atom::Abs),
            None => Shape::Variable,
        };
        let flag = types.make(flag, at);
        types.make(Shape::Binary(Binary::Field, flag, content), at)
    }

    fn content(&self, types: &mut Types, entry: Ty, at: Span) -> Result<Ty, Mismatch> {
        let [flag, content] = types.binary(entry, Binary::Field, at)?;
        types.atom(flag, Atom::Pre, at).map_err(Mismatch::swapped)?;
        Ok(content)
    }

    fn no_fields(&self) -> Shape {
        Shape::AbsentRow
    }
}

/// Hense and Smolka's *Principal Types for Object-Oriented Languages*: closed literals, open selection, regular trees.
pub(super) struct HenseSmolka;

impl Domain for HenseSmolka {
    fn rules(&self) -> Rules {
        Rules { trees: Trees::Regular, recursion: Recursion::Monomorphic, records: Records::Literal, open_terms: true }
    }

    fn no_fields(&self) -> Shape {
        Shape::Atom(Atom::Closed)
    }
}

/// The type terms of [`Flags`] without any flag. It misses every absent field, and is there to be timed.
pub(super) struct Unflagged;

impl Domain for Unflagged {
    fn rules(&self) -> Rules {
        flags::rules(Records::Relational)
    }
}
