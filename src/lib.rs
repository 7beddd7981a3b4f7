//! Subtyping constraints with rows and conditionals.

mod index;
#[cfg(feature = "lang")]
pub mod lang;
mod limits;
mod notation;
mod scheme;
mod signature;
mod stack;
mod store;

pub use limits::{Cancel, Limit, Limits};
pub use notation::{Charset, GraphEdge, GraphNode, ParseError, ParseErrorKind};
pub use scheme::{Constraint, Polarity, Shape, Span, Term, Tree, Variable};
pub use signature::{
    AsKind, AsSymbol, Constructor, Kind, Label, Parameter, Signature, SignatureBuilder, SignatureError, Sort, Symbol,
    Variance,
};
