//! Solves and simplifies subtyping constraints with rows and conditional constraints: the system SRC of François
//! Pottier's "A Versatile Constraint-Based Type Inference System".
//!
//! It is for people who write type checkers. Declare your type constructors, add constraints, and get back a small,
//! readable type scheme, or an error that explains itself.
//!
//! ```
//! use subrow::{Signature, Solver};
//!
//! // fun x -> succ x
//! let mut solver = Solver::new(&Signature::standard());
//! let x = solver.variable();
//! let int = solver.term("int", &[])?;
//! solver.subtype(x, int, "the argument of succ")?;
//! let function = solver.term("->", &[x, int])?;
//! assert_eq!(solver.generalize(function)?.to_string(), "int -> int");
//! # Ok::<(), subrow::Error<&str>>(())
//! ```
//!
//! Constraints can be read from text too:
//!
//! ```
//! let text = "'r -> 'c where 'r <= {x: Pre 'a; Any} and 'r <= {y: Pre 'b; Any} and 'a <= 'c and 'b <= 'c";
//! let scheme = subrow::Signature::standard().parse(text)?.simplify()?;
//! assert_eq!(scheme.to_string(), "{x: Pre 'a; y: Pre 'a; Any} -> 'a");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The [tutorial] builds a whole checker.
//!
//! | to | see |
//! |---|---|
//! | declare constructors, their order and aliases | [`Signature`], [`Constructor`] |
//! | add constraints, generalize and instantiate | [`Solver`] |
//! | explain a failure | [`Error`], [`Clash`] |
//! | go on after a failure | [`Solver::set_tolerant`], [`Solver::unknown`] |
//! | type a dynamic language | [`Signature::with_tag`], [`Solver::narrow`], [`Solver::set_cutoff`] |
//! | check an annotation | [`Solver::read_type`], [`Solver::rigid`] |
//! | ask for a type during inference, or for hovers and a solution after it | [`Solver::peek`], [`Solver::mark`] |
//! | carry constraints of your own, such as type classes | [`Solver::require`] |
//! | print, walk, compare or store a scheme | [`Scheme`], [`Tree`], [`Style`] |
//! | run one pass at a time | [`Closed`] |
//! | bound or cancel the work | [`Limits`] |
//!
//! # Features
//!
//! With `default-features = false` you get the core alone.
//!
//! | feature | adds |
//! |---|---|
//! | `serde` | storing schemes and signatures; errors as data |
//! | `toml` | signature files |
//! | `testing` | generators and laws, to check a signature of your own |
//! | `lang` | the reference language |
//! | `flags` | Simon's Boolean domain, and its encoding into SRC |
//! | `systems` | the other type systems, for comparison |
//! | `cli`, the default | the `subrow` command, and all of the above but `testing` |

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
mod solution;
mod solver;
mod stack;
#[cfg(feature = "serde")]
mod store;
mod subsumption;
#[cfg(feature = "systems")]
pub mod systems;
#[cfg(feature = "testing")]
pub mod testing;

/// The version of `petgraph` that [`Tree::graph`] gives its graph in.
pub use petgraph;
/// The version of `pretty` that [`Tree::to_doc`] builds its document with.
pub use pretty;

pub use limits::{Cancel, Limit, Limits};
pub use model::Ground;
pub use notation::{Charset, GraphEdge, GraphNode, ParseError, ParseErrorKind, Style};
pub use scheme::{Constraint, Notation, Polarity, Scheme, Shape, Span, Term, Tree, Ty, Variable};
pub use signature::{
    AsKind, AsSymbol, Class, Constructor, Fields, Kind, Label, Parameter, Part, Precedence, Signature,
    SignatureBuilder, SignatureError, SignatureWarning, Sort, Symbol, Variance,
};
pub use solution::{Mark, Marks};
pub use solver::{
    Canonical, Clash, Closed, Collected, ComparedTypes, Error, Minimal, Misuse, Predicate, Presence, Quantifier, Side,
    Snapshot, Solver, Step, Test, Trigger, Widening, WrittenType,
};
#[cfg(feature = "serde")]
pub use store::{Bundle, LoadError, StoredBundle, StoredError, StoredScheme};
pub use subsumption::{AnnotationError, Subsumption};

#[cfg(any(doc, doctest))]
#[doc = include_str!("../docs/tutorial.md")]
pub mod tutorial {}

#[cfg(doctest)]
#[doc = include_str!("../docs/errors.md")]
mod errors {}

#[cfg(doctest)]
#[doc = include_str!("../docs/unions.md")]
mod unions {}

#[cfg(doctest)]
#[doc = include_str!("../docs/recipes.md")]
mod recipes {}

#[cfg(doctest)]
#[doc = include_str!("../docs/editors.md")]
mod editors {}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
mod readme {}
