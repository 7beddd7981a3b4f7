//! Ground signatures (Def. 1): kinds, a lattice of symbols for each, and the symbols' parameters.
//!
//! A [`Signature`] is immutable and valid: only [`SignatureBuilder::build`] makes one. An extension keeps the
//! numbers, order, joins, meets and primes of its base, so whatever was computed over the base stays right.

mod builder;
mod error;
mod lattice;
mod standard;
mod symbol;
pub(crate) mod syntax;
pub(crate) mod template;
pub(crate) mod terms;
mod validate;

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::index::{Arena, id};
#[cfg(feature = "serde")]
pub(crate) use builder::Declarations;
pub(crate) use builder::KEYWORDS;
pub use builder::{Constructor, SignatureBuilder};
pub use error::SignatureError;
use lattice::Order;
pub use symbol::{AsKind, AsSymbol, Kind, Parameter, Sort, Symbol, Variance};
pub(crate) use symbol::{Fixity, Slot, identifier_length, is_identifier};
pub use syntax::Fields;
pub use template::Precedence;
pub use terms::Label;
use terms::{Alias, AliasId};

id!(pub(crate) KindId);
id!(pub(crate) SymbolId);

/// The type constructors that constraints are written over, with their variances and their order.
///
/// Cloning is cheap.
///
/// ```
/// use subrow::{Constructor, Signature};
///
/// let signature = Signature::standard()
///     .extend()
///     .symbol(Constructor::new("nat").below("int"))
///     .symbol(Constructor::new("ref").invariant("contents"))
///     .build()?;
/// let (nat, int) = (signature.symbol("nat").unwrap(), signature.symbol("int").unwrap());
/// assert!(signature.is_below(nat, int));
/// # Ok::<(), subrow::SignatureError>(())
/// ```
#[derive(Clone)]
pub struct Signature(Arc<Tables>);

#[derive(Clone, Default)]
struct Tables {
    kinds: Arena<KindId, Kind>,
    symbols: Arena<SymbolId, Symbol>,
    /// Symbols of different kinds may share a name.
    by_name: IndexMap<Arc<str>, Vec<SymbolId>, FxBuildHasher>,
    order: Order,
    primes: Arena<SymbolId, bool>,
    aliases: Arena<AliasId, Arc<Alias>>,
    syntax: Arc<syntax::Syntax>,
    /// The builder of each step from the empty signature to this one.
    #[cfg(feature = "serde")]
    steps: Vec<Arc<builder::Declarations>>,
    lineage: Vec<Fingerprint>,
}

/// A hash of the declarations that led to a signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Fingerprint(u64);

/// The step of a lineage that declared a kind or a symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Birth {
    step: usize,
    fingerprint: Fingerprint,
}

impl Signature {
    /// Starts a signature from nothing.
    pub fn builder() -> SignatureBuilder {
        Self(Arc::default()).extend()
    }

    /// Starts a signature on top of this one. Schemes over this one are valid over the result.
    ///
    /// So an extension cannot change a join or a meet: it cannot put a new supertype above both `int` and `string`.
    /// For that, build a new signature, and move schemes to it with [`Scheme::with_signature`](crate::Scheme::with_signature).
    pub fn extend(&self) -> SignatureBuilder {
        SignatureBuilder::new(self.clone())
    }

    /// Whether this is `base`, or was made from it by [`extend`](Self::extend). Aliases, fields, templates and
    /// operators do not count.
    pub fn is_extension_of(&self, base: &Signature) -> bool {
        let (own, other) = (&self.0.lineage, &base.0.lineage);
        own.get(other.len().wrapping_sub(1)) == other.last()
    }

    /// The kinds, in the order of their declaration. The first is the kind of ordinary types.
    pub fn kinds(&self) -> impl ExactSizeIterator<Item = &Kind> {
        self.0.kinds.values().iter()
    }

    /// The symbols of all kinds, in the order of their declaration.
    pub fn symbols(&self) -> impl ExactSizeIterator<Item = &Symbol> {
        self.0.symbols.values().iter()
    }

    /// The kind of this name.
    pub fn kind(&self, name: &str) -> Option<&Kind> {
        self.kinds().find(|kind| kind.name() == name)
    }

    /// The symbol of this name. If several kinds have one, that of the first.
    pub fn symbol(&self, name: &str) -> Option<&Symbol> {
        self.named(name).first().map(|&id| self.symbol_at(id))
    }

    /// The symbol of this name in `kind`.
    pub fn symbol_in(&self, kind: impl AsKind, name: &str) -> Option<&Symbol> {
        self.named_in(kind.find(self)?.id(), name).map(|id| self.symbol_at(id))
    }

    /// The least symbol of `kind`.
    pub fn bottom(&self, kind: impl AsKind) -> Option<&Symbol> {
        Some(self.symbol_at(self.bottom_of(kind.find(self)?.id())))
    }

    /// The greatest symbol of `kind`.
    pub fn top(&self, kind: impl AsKind) -> Option<&Symbol> {
        Some(self.symbol_at(self.top_of(kind.find(self)?.id())))
    }

    /// Whether `lower` is `upper` or below it. It is not if either is unknown, or their kinds differ.
    pub fn is_below(&self, lower: impl AsSymbol, upper: impl AsSymbol) -> bool {
        self.same_kind(lower, upper).is_some_and(|(lower, upper)| self.leq(lower, upper))
    }

    /// The least symbol above both, if they are of one kind.
    pub fn join(&self, left: impl AsSymbol, right: impl AsSymbol) -> Option<&Symbol> {
        self.same_kind(left, right).map(|(left, right)| self.symbol_at(self.lub(left, right)))
    }

    /// The greatest symbol below both, if they are of one kind.
    pub fn meet(&self, left: impl AsSymbol, right: impl AsSymbol) -> Option<&Symbol> {
        self.same_kind(left, right).map(|(left, right)| self.symbol_at(self.glb(left, right)))
    }

    /// Whether `symbol` can guard a conditional: a join is above it only if one of its members is.
    pub fn is_prime(&self, symbol: impl AsSymbol) -> bool {
        symbol.find(self).is_some_and(|symbol| self.0.primes[symbol.id()])
    }

    fn same_kind(&self, left: impl AsSymbol, right: impl AsSymbol) -> Option<(SymbolId, SymbolId)> {
        let (left, right) = (left.find(self)?, right.find(self)?);
        (left.kind_id() == right.kind_id()).then(|| (left.id(), right.id()))
    }

    #[inline]
    fn witnessed(&self, birth: Birth) -> bool {
        self.0.lineage.get(birth.step) == Some(&birth.fingerprint)
    }

    #[inline]
    pub(crate) fn symbol_at(&self, id: SymbolId) -> &Symbol {
        &self.0.symbols[id]
    }

    #[inline]
    pub(crate) fn kind_at(&self, id: KindId) -> &Kind {
        &self.0.kinds[id]
    }

    pub(crate) fn named(&self, name: &str) -> &[SymbolId] {
        self.0.by_name.get(name).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn named_in(&self, kind: KindId, name: &str) -> Option<SymbolId> {
        self.named(name).iter().copied().find(|&id| self.kind_of(id) == kind)
    }

    #[inline]
    pub(crate) fn kind_of(&self, symbol: SymbolId) -> KindId {
        self.symbol_at(symbol).kind_id()
    }

    /// The parameter labels of Def. 1: an invariant parameter is two of them.
    #[inline]
    pub(crate) fn slots(&self, symbol: SymbolId) -> &[Slot] {
        self.symbol_at(symbol).slots()
    }

    /// Where `symbol` has the parameter label `slot`.
    #[inline]
    pub(crate) fn position(&self, symbol: SymbolId, slot: &Slot) -> Option<usize> {
        self.slots(symbol).iter().position(|own| own.key == slot.key)
    }

    #[inline]
    pub(crate) fn bottom_of(&self, kind: KindId) -> SymbolId {
        self.kind_at(kind).bottom()
    }

    #[inline]
    pub(crate) fn top_of(&self, kind: KindId) -> SymbolId {
        self.kind_at(kind).top()
    }

    #[inline]
    pub(crate) fn is_bottom(&self, symbol: SymbolId) -> bool {
        self.symbol_at(symbol).kind().bottom() == symbol
    }

    #[inline]
    pub(crate) fn is_top(&self, symbol: SymbolId) -> bool {
        self.symbol_at(symbol).kind().top() == symbol
    }

    #[inline]
    pub(crate) fn leq(&self, lower: SymbolId, upper: SymbolId) -> bool {
        lower == upper || self.0.order.leq(lower, upper)
    }

    pub(crate) fn lub(&self, left: SymbolId, right: SymbolId) -> SymbolId {
        self.0.order.join(left, right).unwrap_or_else(|| self.top_of(self.kind_of(left)))
    }

    pub(crate) fn glb(&self, left: SymbolId, right: SymbolId) -> SymbolId {
        self.0.order.meet(left, right).unwrap_or_else(|| self.bottom_of(self.kind_of(left)))
    }

    pub(crate) fn primes_of(&self, kind: &Kind) -> Vec<Symbol> {
        self.symbols().filter(|symbol| symbol.kind() == kind && self.is_prime(*symbol)).cloned().collect()
    }

    /// The declarations of each step that built it.
    #[cfg(feature = "serde")]
    pub(crate) fn steps(&self) -> impl Iterator<Item = &Declarations> {
        self.0.steps.iter().map(|step| &**step)
    }

    pub(crate) fn aliases(&self) -> &Arena<AliasId, Arc<Alias>> {
        &self.0.aliases
    }

    pub(crate) fn alias_named(&self, name: &str) -> Option<&Arc<Alias>> {
        self.0.aliases.values().iter().find(|alias| *alias.name == *name)
    }

    /// Whether a symbol, an alias or an operator has this name.
    pub(crate) fn has_name(&self, name: &str) -> bool {
        self.symbol(name).is_some() || self.alias_named(name).is_some() || self.syntax().operators.contains_key(name)
    }

    pub(crate) fn adding_alias(&self, alias: Alias) -> Self {
        let mut tables = Tables::clone(&self.0);
        tables.aliases.push(Arc::new(alias));
        Self(Arc::new(tables))
    }
}

/// Why `guard` is refused, and which symbols would do.
pub(crate) fn explain_guard(guard: &Symbol, primes: &[Symbol]) -> String {
    let (kind, names) = (guard.kind(), primes.iter().map(|symbol| format!("`{symbol}`")).collect::<Vec<_>>());
    let advice = match primes {
        [] => format!("kind `{kind}` has no prime symbol, but a kind that is one chain has all but its least"),
        _ => format!("the primes of kind `{kind}` are {}", names.join(", ")),
    };
    format!("`{guard}` is not prime, so it cannot be a guard; {advice}")
}

impl std::fmt::Debug for Signature {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let names: Vec<String> = self.symbols().map(|symbol| format!("{}.{symbol}", symbol.kind())).collect();
        write!(formatter, "Signature({})", names.join(" "))
    }
}
