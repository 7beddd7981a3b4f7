//! The notation: reading schemes, choosing their readable form, and writing it.

mod elide;
mod graph;
mod kinds;
mod latex;
pub(crate) mod lexical;
pub(crate) mod listing;
mod pieces;
mod plain;
mod read;
mod readable;
pub(crate) mod sharing;
mod size;
mod text;
mod walk;
pub(crate) mod writer;

use crate::scheme::polarities;
pub use graph::{GraphEdge, GraphNode};
pub use read::{ParseError, ParseErrorKind};
pub use readable::Style;
pub(crate) use readable::ValueWriter;
pub use text::Charset;

/// The symbol that a row ends in when no tail is written.
const OMITTED_TAIL: &str = "Abs";
