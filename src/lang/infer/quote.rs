//! Types as messages write them: briefly.

use super::Inference;
use super::origin::Origin;
use crate::{Notation, Scheme, Style, Tree};

/// The characters of a type that a message quotes.
const LONGEST_QUOTE: usize = 400;

pub(super) fn quote(tree: &Tree) -> String {
    let mut text = tree.clone().in_notation(Notation::Plain).to_string();
    if let Some((cut, _)) = text.char_indices().nth(LONGEST_QUOTE) {
        text.replace_range(cut.., "...");
    }
    text
}

impl Inference<'_> {
    pub(super) fn quote_scheme(&self, scheme: &Scheme<Origin>) -> String {
        quote(&scheme.tree(Style::Plain))
    }
}
