//! Subtyping constraints with rows and conditionals.

mod index;
mod limits;
mod stack;

pub use limits::{Cancel, Limit, Limits};
