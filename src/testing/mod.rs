//! Generators and laws, to test the library over a signature of your own, or rules of your own with the library.
//!
//! ```
//! use subrow::testing::{LawCheck, Event, Law};
//! use subrow::{Constructor, Signature};
//!
//! let signature = Signature::standard().extend().symbol(Constructor::new("ref").invariant("contents")).build()?;
//! let reach = LawCheck::new().with_signature(&signature).with_cases(50).run(Law::Passes)?;
//! assert!(reach.count(Event::Satisfiable) > 0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Signature`](crate::Signature), [`Tree`](crate::Tree) and [`Ground`](crate::Ground) implement
//! [`quickcheck::Arbitrary`], with shrinking. To draw over one signature, call [`scheme`] and [`ground`]. Types that
//! tell two schemes apart are best found with [`member`] and [`mutant`], and judged by a [`ReferenceSolver`].

mod check;
#[cfg(feature = "lang")]
mod dense;
mod dice;
mod edits;
mod grounds;
mod laws;
#[cfg(feature = "lang")]
mod programs;
mod reach;
mod schemes;
mod signatures;
mod syntax;

pub use crate::model::reference::ReferenceSolver;
pub use check::{Counterexample, Law, LawCheck};
pub use grounds::{ground, member, mutant};
#[cfg(feature = "lang")]
pub use programs::Expression;
/// The version of quickcheck whose `Gen` and `Arbitrary` are used here.
pub use quickcheck;
pub use reach::{Event, Reach};
pub use schemes::scheme;
