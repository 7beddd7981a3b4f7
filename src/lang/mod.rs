//! The reference language: a small, pure, call-by-value language that exercises the library.

mod decode;
mod diagnostic;
pub(crate) mod eval;
pub(crate) mod infer;
mod render;
mod source;
pub(crate) mod syntax;

pub use diagnostic::{Code, Diagnostic};
pub use eval::Evaluator;
pub use infer::{Accepted, Checker, Hover, Pass};
pub use render::{Color, Place};
pub use source::Source;
pub(crate) use source::Span;
pub use syntax::{Definition, Program};
