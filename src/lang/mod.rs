//! The reference language: a small, pure, call-by-value language that exercises the library.

mod decode;
mod diagnostic;
mod source;
pub(crate) mod syntax;

pub use diagnostic::{Code, Diagnostic};
pub use source::Source;
pub(crate) use source::Span;
pub use syntax::Program;
