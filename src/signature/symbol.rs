//! Kinds, symbols and parameters: the parts of a signature, each of which describes itself.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::identity::Identity;
use super::{KindId, Signature, SymbolId};
use crate::index::id;

/// How the order of a constructed type follows the order of one of its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
pub enum Variance {
    /// A smaller argument makes a smaller type.
    Covariant,
    /// A smaller argument makes a greater type.
    Contravariant,
    /// Both at once: a contravariant half for what is written, and a covariant half for what is read.
    Invariant,
}

/// Whether a term is one type, or a row of types with one for each label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
pub enum Sort {
    /// One type.
    Plain,
    /// One type for each label.
    Row,
}

/// A parameter of a symbol.
///
/// When two symbols are ordered, their parameters of the same name are compared.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Parameter {
    pub(crate) name: Arc<str>,
    pub(crate) variance: Variance,
    pub(crate) kind: Option<Arc<str>>,
    pub(crate) sort: Sort,
}

impl Parameter {
    /// A plain parameter of the signature's first kind.
    pub fn new(name: &str, variance: Variance) -> Self {
        Self { name: name.into(), variance, kind: None, sort: Sort::Plain }
    }

    /// Sets the kind of the argument.
    #[must_use]
    pub fn of_kind(self, kind: &str) -> Self {
        Self { kind: Some(kind.into()), ..self }
    }

    /// Makes the argument a row.
    #[must_use]
    pub fn row(self) -> Self {
        Self { sort: Sort::Row, ..self }
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The variance.
    pub fn variance(&self) -> Variance {
        self.variance
    }

    /// The name of the argument's kind. It is always set on the parameters of a [`Symbol`].
    pub fn kind(&self) -> Option<&str> {
        self.kind.as_deref()
    }

    /// The sort of the argument.
    pub fn sort(&self) -> Sort {
        self.sort
    }
}

id!(
    /// A parameter label of Def. 1. Symbols that have the same one are compared at it.
    pub(crate) SlotKey
);

/// One argument of a symbol. An invariant parameter has two: the contravariant one, then the covariant one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Slot {
    pub(crate) key: SlotKey,
    pub(crate) contravariant: bool,
    pub(crate) sort: Sort,
    pub(crate) kind: KindId,
    /// The position of the parameter that this slot belongs to.
    pub(crate) parameter: usize,
}

/// A family of symbols that form a lattice.
#[derive(Clone)]
pub struct Kind(pub(super) Arc<KindData>);

pub(super) struct KindData {
    pub(super) id: KindId,
    pub(super) identity: Identity,
    pub(super) name: Arc<str>,
    pub(super) bottom: SymbolId,
    pub(super) top: SymbolId,
}

impl Kind {
    /// The name.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    #[inline]
    pub(crate) fn id(&self) -> KindId {
        self.0.id
    }

    #[inline]
    pub(super) fn bottom(&self) -> SymbolId {
        self.0.bottom
    }

    #[inline]
    pub(super) fn top(&self) -> SymbolId {
        self.0.top
    }
}

/// How an application of a symbol is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Fixity {
    Postfix,
    Prefix,
    Arrow,
    Star,
    Braces,
    Brackets,
}

/// A type constructor of a [`Signature`]. Cloning is cheap.
#[derive(Clone)]
pub struct Symbol(pub(super) Arc<SymbolData>);

pub(super) struct SymbolData {
    pub(super) id: SymbolId,
    pub(super) identity: Identity,
    pub(super) name: Arc<str>,
    pub(super) kind: Kind,
    pub(super) parameters: Vec<Parameter>,
    pub(super) slots: Vec<Slot>,
    pub(super) fixity: Fixity,
    pub(super) is_class: bool,
}

impl Symbol {
    /// The name.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The kind of the types that it makes.
    #[inline]
    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    /// The parameters, in the order of the arguments.
    pub fn parameters(&self) -> &[Parameter] {
        &self.0.parameters
    }

    /// Whether it is a [class](Signature::with_classes).
    #[inline]
    pub fn is_class(&self) -> bool {
        self.0.is_class
    }

    #[inline]
    pub(crate) fn id(&self) -> SymbolId {
        self.0.id
    }

    #[inline]
    pub(crate) fn kind_id(&self) -> KindId {
        self.0.kind.id()
    }

    #[inline]
    pub(crate) fn slots(&self) -> &[Slot] {
        &self.0.slots
    }

    pub(crate) fn fixity(&self) -> Fixity {
        self.0.fixity
    }

    /// Whether it also makes rows, label by label (Fig. 3).
    #[inline]
    pub(crate) fn lifts(&self) -> bool {
        !self.is_class() && self.slots().iter().all(|slot| slot.sort == Sort::Plain)
    }
}

/// The bytes of the identifier that `text` starts with, or 0.
pub(crate) fn identifier_length(text: &str) -> usize {
    if !text.starts_with(|first| first == '_' || unicode_ident::is_xid_start(first)) {
        return 0;
    }
    text.find(|next| next != '\'' && !unicode_ident::is_xid_continue(next)).unwrap_or(text.len())
}

/// Whether the notation reads `text` as one word.
pub(crate) fn is_identifier(text: &str) -> bool {
    !text.is_empty() && identifier_length(text) == text.len()
}

/// Whether `text` is one identifier, or several with `.` or `::` between them.
pub(crate) fn is_name(text: &str) -> bool {
    text.split("::").flat_map(|part| part.split('.')).all(is_identifier)
}

mod sealed {
    pub trait Sealed {
        /// The name to show when it is not found.
        fn spelling(&self) -> &str;

        /// Whether it is a name, which several things may have.
        fn is_name(&self) -> bool {
            false
        }
    }
}

impl sealed::Sealed for &str {
    fn spelling(&self) -> &str {
        self
    }

    fn is_name(&self) -> bool {
        true
    }
}

impl sealed::Sealed for &String {
    fn spelling(&self) -> &str {
        self
    }

    fn is_name(&self) -> bool {
        true
    }
}

impl sealed::Sealed for (&str, &str) {
    fn spelling(&self) -> &str {
        self.1
    }
}

/// The name of a kind, and of a symbol in it.
impl AsSymbol for (&str, &str) {
    fn find<'s>(&self, signature: &'s Signature) -> Option<&'s Symbol> {
        signature.symbol_in(self.0, self.1)
    }
}

/// Gives a handle equality, hashing and printing, and a trait for arguments that are the handle or its name.
macro_rules! handle {
    ($handle:ident, $as_handle:ident, $doc:literal, $by_name:ident, $counterpart:ident) => {
        #[doc = $doc]
        pub trait $as_handle: sealed::Sealed {
            #[doc(hidden)]
            fn find<'s>(&self, signature: &'s Signature) -> Option<&'s $handle>;
        }

        impl $as_handle for &str {
            fn find<'s>(&self, signature: &'s Signature) -> Option<&'s $handle> {
                signature.$by_name(self)
            }
        }

        impl $as_handle for &String {
            fn find<'s>(&self, signature: &'s Signature) -> Option<&'s $handle> {
                signature.$by_name(self)
            }
        }

        impl $as_handle for &$handle {
            #[inline]
            fn find<'s>(&self, signature: &'s Signature) -> Option<&'s $handle> {
                signature.$counterpart(self)
            }
        }

        impl sealed::Sealed for &$handle {
            fn spelling(&self) -> &str {
                self.name()
            }
        }

        impl $handle {
            #[inline]
            pub(super) fn identity(&self) -> Identity {
                self.0.identity
            }
        }

        impl PartialEq for $handle {
            fn eq(&self, other: &Self) -> bool {
                self.identity() == other.identity()
            }
        }

        impl Eq for $handle {}

        impl Hash for $handle {
            fn hash<H: Hasher>(&self, state: &mut H) {
                self.identity().hash(state);
            }
        }

        impl fmt::Display for $handle {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.pad(self.name())
            }
        }

        impl fmt::Debug for $handle {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.debug_tuple(stringify!($handle)).field(&self.name()).finish()
            }
        }

        /// Written as its name.
        #[cfg(feature = "serde")]
        impl serde::Serialize for $handle {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.serialize_str(self.name())
            }
        }
    };
}

handle!(Kind, AsKind, "A `&Kind`, or its name.", kind, kind_counterpart);
handle!(
    Symbol,
    AsSymbol,
    "A `&Symbol`, its name, or the names of its kind and itself: `(\"R\", \"Pre\")`.",
    symbol,
    counterpart
);
