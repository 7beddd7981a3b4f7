//! The symbols that the plain notation writes without their names.

use crate::signature::{KindId, Signature, SymbolId};

/// What a symbol says of a label, in a kind whose [fields](crate::Fields) are declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::notation) enum FieldRole {
    Present,
    Optional,
    Absent,
    /// The greatest symbol.
    Any,
}

impl FieldRole {
    pub(in crate::notation) fn of(signature: &Signature, symbol: SymbolId) -> Option<Self> {
        let kind = signature.kind_of(symbol);
        let roles = [Self::Present, Self::Optional, Self::Absent, Self::Any];
        roles.into_iter().find(|role| role.symbol(signature, kind) == Some(symbol))
    }

    /// The symbol that has this role in `kind`.
    pub(in crate::notation) fn symbol(self, signature: &Signature, kind: KindId) -> Option<SymbolId> {
        let fields = signature.syntax().fields.get(&kind)?;
        match self {
            Self::Present => Some(fields.present),
            Self::Optional => fields.optional,
            Self::Absent => fields.absent,
            Self::Any => Some(signature.top_of(kind)),
        }
    }

    /// The symbols that have this role, in any kind.
    pub(in crate::notation) fn symbols(self, signature: &Signature) -> impl Iterator<Item = SymbolId> {
        signature.syntax().fields.keys().filter_map(move |&kind| self.symbol(signature, kind))
    }

    pub(in crate::notation) fn describe(self) -> &'static str {
        match self {
            Self::Present => "present field",
            Self::Optional => "optional field",
            Self::Absent => "absent field",
            Self::Any => "open field",
        }
    }
}
