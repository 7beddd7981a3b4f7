//! Subtyping constraints with rows and conditionals.

mod index;
#[cfg(feature = "lang")]
pub mod lang;
mod limits;
mod stack;

pub use limits::{Cancel, Limit, Limits};
