//! The ground model (Defs. 2 to 6): the types that schemes denote, and what it means to satisfy a constraint.
//!
//! Nothing here uses closure, simplification or the solver, so that each can be checked against it.

mod graph;
mod ground;
#[cfg(feature = "testing")]
pub(crate) mod reference;
#[cfg(feature = "testing")]
mod satisfaction;
mod solution;
mod written;

pub(crate) use graph::{Family, Graph, Node, NodeId};
pub use ground::Ground;
#[cfg(feature = "testing")]
pub(crate) use satisfaction::Substitution;
pub(crate) use solution::{Closed, solve};
