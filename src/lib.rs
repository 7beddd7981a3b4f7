//! Subtyping constraints with rows and conditionals.

mod closure;
#[cfg(feature = "flags")]
pub mod flags;
mod index;
#[cfg(feature = "lang")]
pub mod lang;
mod limits;
mod model;
mod notation;
mod scheme;
mod signature;
mod simplify;
mod solver;
mod stack;
#[cfg(feature = "serde")]
mod store;
mod subsumption;
#[cfg(feature = "systems")]
pub mod systems;
#[cfg(feature = "testing")]
pub mod testing;

pub use limits::{Cancel, Limit, Limits};
pub use model::Ground;
pub use notation::{Charset, GraphEdge, GraphNode, ParseError, ParseErrorKind, Style};
pub use scheme::{Constraint, Polarity, Scheme, Shape, Span, Term, Tree, Ty, Variable};
pub use signature::{
    AsKind, AsSymbol, Constructor, Kind, Label, Parameter, Signature, SignatureBuilder, SignatureError, Sort, Symbol,
    Variance,
};
pub use solver::{Canonical, Clash, Closed, Collected, Error, Minimal, Misuse, Side, Snapshot, Solver, Step, Trigger};
pub use subsumption::{AnnotationError, Subsumption};
