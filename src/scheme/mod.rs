//! Schemes as immutable data: the written [`Tree`], and the graph that simplification works on.

mod place;
pub(crate) mod tree;

pub use place::{Polarity, Span};
pub use tree::{Constraint, Shape, Term, Tree, Variable};
