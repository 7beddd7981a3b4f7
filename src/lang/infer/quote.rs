//! Types as messages write them: briefly.

use super::Inference;
use super::origin::Origin;
use crate::{Notation, Scheme, Style, Tree, Widening};

/// About how many characters of a type a message quotes.
const LONGEST_QUOTE: usize = 400;

pub(super) fn quote(tree: &Tree) -> String {
    tree.clone().in_notation(Notation::Plain).elided(LONGEST_QUOTE).to_string()
}

impl Inference<'_> {
    /// The scheme widened, unless that is over the limits.
    pub(super) fn quote_scheme(&self, scheme: &Scheme<Origin>) -> String {
        let widened = scheme.widen(Widening::Always, self.solver.limits());
        quote(&widened.as_ref().unwrap_or(scheme).tree(Style::Plain))
    }
}
