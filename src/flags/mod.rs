//! Simon's Boolean domain (*Optimal Inference of Fields in Row-Polymorphic Records*), and its encoding into SRC.
//!
//! A [`Formula`] is a conjunction of clauses over [`Flag`]s. In a type, a true flag says that a field is certainly
//! there, so `output -> input` says that a function passes a field on.
//!
//! ```
//! use subrow::Limits;
//! use subrow::flags::{Class, Flag, Formula};
//!
//! let [input, inner, output] = [0, 1, 2].map(Flag::new);
//! let flow = Formula::from_iter([[!output, inner.into()], [!inner, input.into()]]);
//! assert_eq!(flow.class(), Class::TwoLiteral);
//!
//! let limits = Limits::new();
//! let mut summary = flow.project([input, output], &limits)?;
//! assert_eq!(summary.to_string(), "f2 -> f0");
//!
//! // The input is an empty record, and the output is read.
//! summary.add_clause([!input]);
//! summary.add_clause([output]);
//! assert!(!summary.is_satisfiable(&limits)?);
//! # Ok::<(), subrow::Limit>(())
//! ```

pub(crate) mod encoding;
mod formula;
mod project;
mod propagate;
mod resolution;
mod solve;

pub use encoding::{EncodingError, signature};
pub use formula::{Class, Flag, Formula, Literal};
#[cfg(feature = "systems")]
pub(crate) use {formula::write_clause, project::Projector, propagate::Propagation};
