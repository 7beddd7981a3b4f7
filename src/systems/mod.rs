//! Other type systems for the reference language, and their comparison with SRC.
//!
//! All but SRC share one unifier and one walk over the program, with a small domain plugged in.
//!
//! ```
//! use subrow::lang::{Program, Source};
//! use subrow::systems::{System, infer};
//!
//! let source = Source::new("demo", "let double x = let g y = x ^ y in g (g 0b11)", &subrow::Limits::new())?;
//! let program = Program::parse(&source)?;
//! let (_, typing) = infer(System::Sizes, &program)?.next().unwrap();
//! assert_eq!(typing?.to_string(), "|'a| -> |'b| where 'b = 2 * 'a + 2");
//! # Ok::<(), subrow::lang::Diagnostic>(())
//! ```

mod compare;
mod domain;
mod domains;
mod encoded;
mod flagged;
mod labels;
mod system;
mod typing;
mod unifier;
mod walk;
mod written;

pub use compare::{Compared, Comparison, Verdict};
pub use system::{ParseSystemError, System, Typings, infer, infer_without_flags};
pub use typing::Typing;
