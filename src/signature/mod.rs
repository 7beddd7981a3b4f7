//! Ground signatures (Def. 1): kinds, a lattice of symbols for each, and the symbols' parameters.
//!
//! A [`Signature`] is immutable and valid. An extension keeps the order, the joins and the meets of its base, so a
//! scheme over the base stays sound, unless one of its guards is no longer prime. It may be less general than the
//! scheme that the same constraints give over the extension, since simplification may use that a kind has no other
//! symbols. `spec/signatures.md` has the arguments.

mod batch;
mod builder;
mod class;
mod error;
mod identity;
mod merge;
mod order;
mod parameters;
mod persistent;
mod primes;
mod runs;
mod small;
mod standard;
mod step;
pub(crate) mod supertypes;
mod symbol;
pub(crate) mod syntax;
mod tables;
pub(crate) mod tags;
pub(crate) mod template;
pub(crate) mod terms;

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::index::{Id, id};
pub use builder::{Constructor, SignatureBuilder};
pub(crate) use builder::{Declarations, KEYWORDS, KindDeclaration};
pub use class::Class;
pub(crate) use class::ClassRows;
pub use error::{SignatureError, SignatureWarning};
pub(crate) use merge::Renumbering;
use order::Direction;
use persistent::Vector;
pub use standard::Part;
pub(crate) use step::{BuildStep, Declared};
pub use symbol::{AsKind, AsSymbol, Kind, Parameter, Sort, Symbol, Variance};
pub(crate) use symbol::{Fixity, Slot, SlotKey, identifier_length, is_identifier, is_name};
pub use syntax::Fields;
use tables::Tables;
pub use template::Precedence;
pub use terms::Label;
use terms::{Alias, AliasId};

id!(pub(crate) KindId);
id!(pub(crate) SymbolId);

impl KindId {
    /// The kind of ordinary types.
    pub(crate) const FIRST: Self = Self(std::num::NonZeroU32::MIN);
}

/// The type constructors that constraints are written over, with their variances and their order.
///
/// Cloning, comparing and hashing are cheap. Two signatures are equal if the same declarations made them, in the same
/// order, in whichever process.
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

impl Signature {
    /// Starts a signature from nothing.
    pub fn builder() -> SignatureBuilder {
        Self::empty().extend()
    }

    /// What the first step builds on. It has no kind, so no user is given it.
    pub(crate) fn empty() -> Self {
        Self(Arc::new(Tables::new()))
    }

    /// Starts a signature on top of this one. Schemes over this one are valid over the result.
    ///
    /// So an extension cannot change a join or a meet: it cannot put a new supertype above both `int` and `string`.
    /// For that, build a new signature from [parts](SignatureBuilder::include) of the standard one, and move schemes
    /// to it with [`Scheme::with_signature`](crate::Scheme::with_signature).
    ///
    /// A symbol may cease to be [prime](Self::is_prime). Then only the conditionals that it guards are refused.
    pub fn extend(&self) -> SignatureBuilder {
        SignatureBuilder::new(self.clone())
    }

    /// Whether this is `base`, or was made from it by [`extend`](Self::extend) and [`merge`](Self::merge). Aliases,
    /// fields, templates and operators do not count.
    pub fn is_extension_of(&self, base: &Signature) -> bool {
        self.keeps_numbers_of(base) || base.0.heads.iter().all(|&head| self.counterpart(base.symbol_at(head)).is_some())
    }

    /// Whether this extends `base` and gives its symbols and kinds the same numbers, which a merge may not.
    #[inline]
    pub(crate) fn keeps_numbers_of(&self, base: &Signature) -> bool {
        let has_step = |step: &BuildStep| {
            step.first.index() < self.0.symbols.len() && self.step_of(step.first).numbering == step.numbering
        };
        Arc::ptr_eq(&self.0, &base.0) || base.0.last_step().is_none_or(has_step)
    }

    /// Whether all that is written over `base` is valid here as it is: its numbers and its primes are kept.
    #[inline]
    pub(crate) fn keeps_numbers_and_primes_of(&self, base: &Signature) -> bool {
        self.0.lost_primes == base.0.lost_primes && self.keeps_numbers_of(base)
    }

    /// What is lawful in the declarations, but probably a mistake, oldest first. Those of the base are included.
    ///
    /// ```
    /// use subrow::{Constructor, Signature};
    ///
    /// let vector = Constructor::new("vector").covariant("item").below("list");
    /// let signature = Signature::standard().extend().symbol(vector).build()?;
    /// let warning = signature.warnings().next().unwrap().to_string();
    /// assert!(warning.contains("`item` is never compared with `element`"));
    /// # Ok::<(), subrow::SignatureError>(())
    /// ```
    pub fn warnings(&self) -> impl DoubleEndedIterator<Item = &SignatureWarning> + ExactSizeIterator {
        self.0.warnings.values()
    }

    /// The kinds, in the order of their declaration. The first is the kind of ordinary types.
    pub fn kinds(&self) -> impl ExactSizeIterator<Item = &Kind> {
        self.0.kinds.values().iter().map(|entry| &entry.kind)
    }

    /// The symbols of all kinds, in the order of their declaration. A [class](Self::with_classes) is followed by its
    /// marker, which has its name and is of the kind `class_marker`.
    pub fn symbols(&self) -> impl ExactSizeIterator<Item = &Symbol> {
        self.0.symbols.values().map(|entry| &entry.symbol)
    }

    /// The kind of this name.
    pub fn kind(&self, name: &str) -> Option<&Kind> {
        self.0.kind_named(name)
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
        self.same_kind(lower, upper).is_some_and(|(lower, upper)| self.is_below_at(lower, upper))
    }

    /// The least symbol above both, if they are of one kind. There is none for two classes that are not ordered.
    pub fn join(&self, left: impl AsSymbol, right: impl AsSymbol) -> Option<&Symbol> {
        self.nearest_symbol(self.same_kind(left, right)?, Direction::Up)
    }

    /// The greatest symbol below both, if they are of one kind. There is none for two classes that are not ordered.
    pub fn meet(&self, left: impl AsSymbol, right: impl AsSymbol) -> Option<&Symbol> {
        self.nearest_symbol(self.same_kind(left, right)?, Direction::Down)
    }

    /// Whether `symbol` can guard a conditional: a join is above it only if one of its members is.
    pub fn is_prime(&self, symbol: impl AsSymbol) -> bool {
        symbol.find(self).is_some_and(|symbol| self.can_guard(symbol.id()))
    }

    fn are_classes(&self, left: SymbolId, right: SymbolId) -> bool {
        self.symbol_at(left).is_class() && self.symbol_at(right).is_class()
    }

    fn is_below_at(&self, lower: SymbolId, upper: SymbolId) -> bool {
        if self.are_classes(lower, upper) { self.is_subclass(lower, upper) } else { self.leq(lower, upper) }
    }

    fn nearest_symbol(&self, (left, right): (SymbolId, SymbolId), direction: Direction) -> Option<&Symbol> {
        if !self.are_classes(left, right) {
            return Some(self.symbol_at(self.0.nearest(left, right, direction)));
        }
        let (lower, upper) = [(left, right), (right, left)].into_iter().find(|it| self.is_subclass(it.0, it.1))?;
        Some(self.symbol_at(if direction == Direction::Up { upper } else { lower }))
    }

    fn same_kind(&self, left: impl AsSymbol, right: impl AsSymbol) -> Option<(SymbolId, SymbolId)> {
        let (left, right) = (left.find(self)?, right.find(self)?);
        (left.kind_id() == right.kind_id()).then(|| (left.id(), right.id()))
    }

    #[inline]
    fn counterpart(&self, symbol: &Symbol) -> Option<&Symbol> {
        self.0.counterpart(symbol)
    }

    fn kind_counterpart(&self, kind: &Kind) -> Option<&Kind> {
        self.0.kind_counterpart(kind.id(), kind.identity())
    }

    #[inline]
    pub(crate) fn symbol_at(&self, id: SymbolId) -> &Symbol {
        self.0.symbol(id)
    }

    #[inline]
    pub(crate) fn kind_at(&self, id: KindId) -> &Kind {
        &self.0.kinds[id].kind
    }

    pub(crate) fn named(&self, name: &str) -> &[SymbolId] {
        self.0.named(name)
    }

    /// Whether `name` alone does not tell which symbol is meant. The marker of a class is never meant.
    #[inline]
    pub(crate) fn is_ambiguous(&self, name: &str) -> bool {
        let named = self.named(name);
        named.len() > 1 && !self.symbol_at(named[0]).is_class()
    }

    /// The bytes of the longest name of a symbol or an alias.
    pub(crate) fn longest_name(&self) -> usize {
        self.0.longest_name
    }

    pub(crate) fn named_in(&self, kind: KindId, name: &str) -> Option<SymbolId> {
        self.0.named_in(kind, name)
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
        self.0.leq(lower, upper)
    }

    pub(crate) fn lub(&self, left: SymbolId, right: SymbolId) -> SymbolId {
        self.0.nearest(left, right, Direction::Up)
    }

    pub(crate) fn glb(&self, left: SymbolId, right: SymbolId) -> SymbolId {
        self.0.nearest(left, right, Direction::Down)
    }

    /// The symbols at or below `bound`, in the order of their numbers. The time is that of listing them.
    pub(crate) fn symbols_below(&self, bound: SymbolId) -> Vec<SymbolId> {
        self.0.cone(bound, Direction::Down)
    }

    /// Likewise those at or above `bound`.
    pub(crate) fn symbols_above(&self, bound: SymbolId) -> Vec<SymbolId> {
        self.0.cone(bound, Direction::Up)
    }

    /// The newest symbol in the lattice of `kind`.
    #[cfg(feature = "serde")]
    pub(crate) fn newest_of(&self, kind: KindId) -> SymbolId {
        self.0.kinds[kind].members.first().copied().unwrap_or(self.top_of(kind))
    }

    /// The kinds of row parameters, in the order of their first use.
    pub(crate) fn row_kinds(&self) -> &[KindId] {
        &self.0.row_kinds
    }

    /// Whether `symbol` is prime.
    #[inline]
    pub(crate) fn can_guard(&self, symbol: SymbolId) -> bool {
        self.0.kinds[self.kind_of(symbol)].primes.greatest_failing(symbol).is_some()
    }

    /// The greatest symbol of its kind that is not above `guard`, which must be prime.
    #[inline]
    pub(crate) fn greatest_failing(&self, guard: SymbolId) -> SymbolId {
        self.0.kinds[self.kind_of(guard)].primes.greatest_failing(guard).expect("a guard is prime")
    }

    pub(crate) fn primes_of(&self, kind: &Kind) -> Vec<Symbol> {
        self.0.kinds[kind.id()].primes.iter().map(|prime| self.symbol_at(prime).clone()).collect()
    }

    /// The step that declared `symbol`.
    pub(crate) fn step_of(&self, symbol: SymbolId) -> &BuildStep {
        &self.0.symbols[symbol].step
    }

    /// The steps, in order.
    #[cfg(feature = "serde")]
    pub(crate) fn steps(&self) -> impl Iterator<Item = &BuildStep> {
        self.0.symbols.iter().filter(|(id, entry)| entry.step.first == *id).map(|(_, entry)| &*entry.step)
    }

    fn symbols_of(&self, step: &BuildStep) -> impl Iterator<Item = &Symbol> {
        let entries = (step.first.index()..self.0.symbols.len()).map(|index| &self.0.symbols[SymbolId::new(index)]);
        entries.take_while(|entry| entry.step.first == step.first).map(|entry| &entry.symbol)
    }

    /// This signature with one more step, which builds on the steps that start at the sorted symbols `bases`.
    pub(crate) fn with_step(&self, bases: Arc<[SymbolId]>, declared: Declared) -> Result<Self, SignatureError> {
        let mut tables = Tables::clone(&self.0);
        tables.add_step(bases, Arc::new(declared))?;
        Ok(Self(Arc::new(tables)))
    }

    /// This signature without its aliases, fields, tags, templates and operators.
    pub(crate) fn without_syntax(&self) -> Self {
        let Tables { aliases, alias_names, aliases_digest, syntax, .. } = Tables::new();
        Self(Arc::new(Tables { aliases, alias_names, aliases_digest, syntax, ..Tables::clone(&self.0) }))
    }

    pub(crate) fn aliases(&self) -> &Vector<AliasId, Arc<Alias>> {
        &self.0.aliases
    }

    pub(crate) fn alias_named(&self, name: &str) -> Option<&Arc<Alias>> {
        self.0.alias_names.get(name).map(|&alias| &self.0.aliases[alias])
    }

    /// Whether a symbol, an alias, an operator or a tag has this name.
    pub(crate) fn has_name(&self, name: &str) -> bool {
        self.symbol(name).is_some()
            || self.alias_named(name).is_some()
            || self.syntax().operators.contains_key(name)
            || self.tags().is_some_and(|tags| tags.constructors.contains_key(name))
    }

    pub(crate) fn adding_alias(&self, alias: Alias) -> Self {
        let mut tables = Tables::clone(&self.0);
        tables.add_alias(alias);
        Self(Arc::new(tables))
    }
}

/// Why `guard` is refused, and which symbols would do.
pub(crate) fn explain_guard(guard: &Symbol, primes: &[Symbol]) -> String {
    let kind = guard.kind();
    let names = primes.iter().map(|symbol| format!("`{symbol}`")).collect::<Vec<_>>();
    let advice = match primes {
        [] => format!("kind `{kind}` has no prime symbol, but a kind that is one chain has all but its least"),
        _ => format!("the primes of kind `{kind}` are {}", names.join(", ")),
    };
    format!("`{guard}` is not prime, so it cannot be a guard; {advice}")
}

impl PartialEq for Signature {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || self.0.symbols.len() == other.0.symbols.len()
                && self.keeps_numbers_of(other)
                && self.0.aliases_digest == other.0.aliases_digest
                && self.has_syntax_of(other)
    }
}

impl Eq for Signature {}

impl Hash for Signature {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.last_step().map(|step| step.numbering).hash(state);
    }
}

impl std::fmt::Debug for Signature {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let names: Vec<String> = self.symbols().map(|symbol| format!("{}.{symbol}", symbol.kind())).collect();
        write!(formatter, "Signature({})", names.join(" "))
    }
}
