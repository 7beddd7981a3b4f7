//! The text of a scheme as a fixed point of reading and simplifying. See `spec/display.md`.
//!
//! The steps on conditionals look at how a graph is laid out, and the graph of a printed scheme is laid out afresh. So
//! now and then they find more to do in it. They are given that chance here, and not when the user pastes the text back.

use std::fmt;

use crate::limits::Limits;
use crate::notation::Style;
use crate::scheme::{Polarity, Scheme, Tree};

/// A tree that is larger than this is not worth the time: nobody reads it whole.
const LARGEST: usize = 2000;

/// A second round changes one scheme in two thousand, and each further one a small share of those.
const MOST_ROUNDS: usize = 16;

/// The budget of one round, with the usual amount for each piece of the text.
const WORK: (u64, u64) = (200_000, 200);

impl<O> Scheme<O> {
    /// The smallest form that is found for the scheme, ready to print or to walk.
    pub fn tree(&self, style: Style) -> Tree {
        let tree = self.readable(style);
        if self.is_closed() && may_change(&tree) { settle(tree, style) } else { tree }
    }
}

fn may_change(tree: &Tree) -> bool {
    matches!(tree.roots[..], [(_, Polarity::Positive)]) && tree.has_conditional() && tree.size() <= LARGEST
}

/// Goes on until a text comes back. If several form a cycle, the smallest is chosen, wherever the cycle was entered.
fn settle(first: Tree, style: Style) -> Tree {
    let limits = Limits::new().with_work(WORK.0, WORK.1);
    let again = |text: &str, tree: &Tree| {
        let scheme = tree.signature.parse(text).ok()?.close(&limits).ok()?.simplify().ok()?;
        Some(scheme.readable(style))
    };
    let (mut earlier, mut text, mut tree) = (Vec::<(String, Tree)>::new(), first.to_string(), first);
    while earlier.len() < MOST_ROUNDS
        && may_change(&tree)
        && let Some(next) = again(&text, &tree)
    {
        earlier.push((std::mem::replace(&mut text, next.to_string()), std::mem::replace(&mut tree, next)));
        if let Some(start) = earlier.iter().position(|(own, _)| *own == text) {
            let cycle = earlier.drain(start..).map(|(text, tree)| ((tree.size(), text), tree));
            return cycle.min_by(|left, right| left.0.cmp(&right.0)).map_or(tree, |(_, smallest)| smallest);
        }
    }
    tree
}

impl<O> fmt::Display for Scheme<O> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.tree(Style::default()).fmt(formatter)
    }
}

impl<O> fmt::Debug for Scheme<O> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Scheme({self})")
    }
}
