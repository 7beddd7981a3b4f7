//! Generators and laws.

mod dice;
mod edits;
mod grounds;
#[cfg(feature = "lang")]
mod programs;
mod schemes;
mod signatures;

pub use crate::model::reference::Reference;
pub use grounds::{ground, member, mutant};
#[cfg(feature = "lang")]
pub use programs::Expression;
pub use schemes::scheme;
