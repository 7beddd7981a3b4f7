//! An error, with its places in the editor's text.

use serde::Serialize;
use subrow::SignatureError;
use subrow::lang::Diagnostic;

use crate::positions::{Positions, Range};

#[derive(Serialize)]
pub struct Problem {
    code: &'static str,
    message: String,
    /// The primary place, and then the rest of the flow.
    places: Vec<Place>,
    notes: Vec<String>,
}

#[derive(Serialize)]
struct Place {
    range: Range,
    line: usize,
    column: usize,
    note: String,
}

impl Problem {
    pub fn new(error: &Diagnostic, positions: &Positions<'_>) -> Self {
        let places = error.places(positions.source).map(|place| Place {
            range: positions.of_characters(place.line, place.column, place.length),
            line: place.line,
            column: place.column,
            note: place.note.to_owned(),
        });
        Self {
            code: error.code().as_str(),
            message: error.message().to_owned(),
            places: places.collect(),
            notes: error.notes().map(str::to_owned).collect(),
        }
    }

    pub fn without_place(code: &'static str, message: impl ToString) -> Self {
        Self { code, message: message.to_string(), places: Vec::new(), notes: Vec::new() }
    }

    /// An error in the signature file `text`, from the place that starts its message to the end of that line.
    pub fn in_signature(error: &SignatureError, text: &str) -> Self {
        let message = error.to_string();
        let located = || {
            let (place, cause) = message.strip_prefix("line ")?.split_once(": ")?;
            let (line, column) = place.split_once(", column ")?;
            let (line, column) = (line.parse().ok()?, column.parse().ok()?);
            let place =
                Place { range: Range::rest_of_line(text, line, column)?, line, column, note: "here".to_owned() };
            Some(Self { places: vec![place], ..Self::without_place("signature", cause) })
        };
        located().unwrap_or_else(|| Self::without_place("signature", &message))
    }

    /// Every fault of an item.
    pub fn all(first: &Diagnostic, positions: &Positions<'_>) -> Vec<Self> {
        std::iter::once(first).chain(first.others()).map(|error| Self::new(error, positions)).collect()
    }
}
