//! Symbols and kinds by their names.

use serde::{Deserialize, Serialize};

use crate::signature::{Kind, Signature, Symbol};

/// The names of a kind and of a symbol in it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct SymbolName(String, String);

impl From<&Symbol> for SymbolName {
    fn from(symbol: &Symbol) -> Self {
        Self(symbol.kind().to_string(), symbol.to_string())
    }
}

/// Looks names up in a signature. An error is its cause.
#[derive(Clone, Copy)]
pub(super) struct Names<'s>(pub(super) &'s Signature);

impl Names<'_> {
    pub(super) fn kind(self, name: &str) -> Result<Kind, String> {
        self.0.kind(name).cloned().ok_or_else(|| format!("the signature has no kind `{}`", name.escape_debug()))
    }

    pub(super) fn symbol(self, SymbolName(kind, name): &SymbolName) -> Result<Symbol, String> {
        let missing =
            || format!("the signature has no symbol `{}` of kind `{}`", name.escape_debug(), kind.escape_debug());
        self.0.symbol_in(kind, name).cloned().ok_or_else(missing)
    }
}
