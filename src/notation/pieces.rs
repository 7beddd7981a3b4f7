//! The pieces that a scheme is written with, in every format.

use super::elide::elide;
use super::walk::Walk;
use crate::scheme::Tree;
use crate::signature::Label;
use crate::signature::terms::{VarId, VarName};

#[derive(Clone, Copy)]
pub(super) enum Piece<'t> {
    /// Punctuation, in its ASCII spelling.
    Sign(&'t str),
    Keyword(&'t str),
    /// A symbol, alias or kind.
    Name(&'t str),
    /// Text of a template, or the name of an operator. No format respells it.
    Literal(&'t str),
    Label(&'t Label),
    Variable(VarId, &'t VarName),
    Space,
    /// A space, or a new line if the group does not fit.
    Line,
    /// Nothing, or a new line if the group does not fit.
    Break,
    /// Starts a group, which is on one line if it fits.
    Group,
    /// Starts a part of a group, whose new lines are indented.
    Indent,
    /// Ends the last `Group` or `Indent`. Brackets are balanced between any two of its `Line`s.
    Close,
}

pub(super) trait Sink<'t> {
    fn put(&mut self, piece: Piece<'t>);
}

impl<'t> Sink<'t> for Vec<Piece<'t>> {
    fn put(&mut self, piece: Piece<'t>) {
        self.push(piece);
    }
}

/// Gives `sink` the pieces of `tree`, in its notation and as far as it is not elided.
pub(super) fn write<'t, S: Sink<'t>>(tree: &'t Tree, mut sink: S) -> S {
    let Some(room) = tree.presentation.room else { return Walk::scheme(tree, sink) };
    elide(&Walk::scheme(tree, Vec::new()), room, &mut sink);
    sink
}
