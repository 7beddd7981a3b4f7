//! The type of the expression at a place.

use serde::Serialize;
use subrow::lang::Diagnostic;

use crate::input::{Parsed, text};
use crate::positions::Range;

#[derive(Serialize)]
pub struct Hover {
    range: Range,
    #[serde(rename = "type")]
    ty: String,
}

/// The innermost expression, pattern or name around the character at `at`, which counts units of UTF-16.
pub fn hover(parsed: &Parsed<'_>, at: usize) -> Result<Option<Hover>, Diagnostic> {
    let range = |bytes: &std::ops::Range<usize>| parsed.positions.of_bytes(bytes.clone());
    let Some(definition) = parsed.program.definitions().position(|it| range(&it.bytes).holds(at)) else {
        return Ok(None);
    };
    let mut checker = parsed.checker()?;
    checker.nth(definition);
    let hovers = checker.hovers(parsed.input.style(), parsed.input.shown_widening())?;
    let innermost = hovers.iter().rfind(|it| range(&it.bytes).holds(at));
    Ok(innermost.map(|it| Hover { range: range(&it.bytes), ty: text(&it.ty) }))
}
