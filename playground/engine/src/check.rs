//! The scheme or the errors of every definition.

use serde::Serialize;
use subrow::lang::Diagnostic;

use crate::input::{Parsed, text};
use crate::positions::Range;
use crate::problem::Problem;

#[derive(Serialize)]
pub struct Checked {
    name: String,
    range: Range,
    /// A rejected name has none.
    scheme: Option<String>,
    /// The names of a rejected `let rec` share their errors, and the first name has them.
    problems: Vec<Problem>,
}

pub fn check(parsed: &Parsed<'_>) -> Result<Vec<Checked>, Diagnostic> {
    let mut last_item = None;
    let checked = parsed.program.definitions().zip(parsed.checker()?).map(|(definition, (name, outcome))| {
        let is_first = last_item.replace(definition.item) != Some(definition.item);
        let (scheme, problems) = match outcome {
            Ok(accepted) => (Some(text(&parsed.input.tree(&accepted))), Vec::new()),
            Err(error) if is_first => (None, Problem::all(&error, parsed.positions)),
            Err(_) => (None, Vec::new()),
        };
        Checked { name: name.to_owned(), range: parsed.positions.of_bytes(definition.bytes), scheme, problems }
    });
    Ok(checked.collect())
}
