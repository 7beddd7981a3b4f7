//! Schemes as immutable data: the written [`Tree`], and the graph that simplification works on.

mod classes;
pub(crate) mod cycles;
pub(crate) mod graph;
mod lifting;
mod place;
pub(crate) mod polarities;
pub(crate) mod predicates;
pub(crate) mod simplified;
pub(crate) mod tree;
pub(crate) mod value;

pub use place::{Polarity, Span};
pub use simplified::{Scheme, Ty};
pub use tree::{Constraint, Notation, Shape, Term, Tree, Variable};
