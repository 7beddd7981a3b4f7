//! The syntax of the reference language: tokens, the tree, and the parser between them.

mod alias;
mod cursor;
mod definition;
mod expression;
mod item;
mod made_up;
mod nested;
mod pattern;
mod token;
mod tree;

pub use definition::Definition;
pub use tree::Program;
pub(crate) use tree::*;
