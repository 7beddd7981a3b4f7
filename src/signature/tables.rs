//! What a signature holds. A copy takes constant time, and shares with its original all that it does not change.

use std::sync::Arc;

use rpds::ListSync;

use super::identity::{Digest, Identity};
use super::order::{Both, Position};
use super::persistent::{self, Map, Vector};
use super::primes::Primes;
use super::small::Small;
use super::step::BuildStep;
use super::supertypes::Supertypes;
use super::symbol::SlotKey;
use super::syntax::Syntax;
use super::terms::{Alias, AliasId};
use super::{ClassRows, Kind, KindId, SignatureWarning, Sort, Symbol, SymbolId};
use crate::index::{Arena, Id, id};

id!(pub(super) WarningId);

/// What makes two parameter labels the same: name, contravariance, kind and sort.
pub(super) type SlotIdentity = (Arc<str>, bool, KindId, Sort);

#[derive(Clone)]
pub(super) struct Tables {
    pub(super) small: Small,
    pub(super) kinds: Arc<Arena<KindId, KindEntry>>,
    pub(super) symbols: Vector<SymbolId, SymbolEntry>,
    /// Symbols of different kinds may share a name. They are sorted by kind.
    pub(super) by_name: Map<Arc<str>, Vec<SymbolId>>,
    pub(super) longest_name: usize,
    pub(super) class_rows: Option<ClassRows>,
    pub(super) slot_keys: Map<SlotIdentity, SlotKey>,
    /// The kinds of row parameters, in the order of their first use, but for that of the markers of classes.
    pub(super) row_kinds: Arc<Vec<KindId>>,
    /// The steps that no other builds on, each by its first symbol.
    pub(super) heads: Arc<[SymbolId]>,
    /// How many symbols were prime after some step, and no longer are.
    pub(super) lost_primes: usize,
    pub(super) warnings: Vector<WarningId, SignatureWarning>,
    pub(super) aliases: Vector<AliasId, Arc<Alias>>,
    pub(super) alias_names: Map<Arc<str>, AliasId>,
    /// The digest of all the aliases, in order.
    pub(super) aliases_digest: Digest,
    pub(super) syntax: Arc<Syntax>,
}

#[derive(Clone)]
pub(super) struct KindEntry {
    pub(super) kind: Kind,
    pub(super) primes: Primes,
    /// The symbols of its lattice, newest first.
    pub(super) members: ListSync<SymbolId>,
}

#[derive(Clone)]
pub(super) struct SymbolEntry {
    pub(super) symbol: Symbol,
    pub(super) step: Arc<BuildStep>,
    pub(super) position: Arc<Position>,
    /// Edges whose paths give the order, apart from the least and the greatest symbol, which have none.
    pub(super) neighbours: Both<ListSync<SymbolId>>,
    /// Those of a class.
    pub(super) supertypes: Option<Arc<Supertypes>>,
}

impl Tables {
    pub(super) fn new() -> Self {
        Self {
            small: Small::default(),
            kinds: Arc::default(),
            symbols: Vector::default(),
            by_name: persistent::map(),
            longest_name: 0,
            class_rows: None,
            slot_keys: persistent::map(),
            row_kinds: Arc::default(),
            heads: Arc::default(),
            lost_primes: 0,
            warnings: Vector::default(),
            aliases: Vector::default(),
            alias_names: persistent::map(),
            aliases_digest: Digest::default(),
            syntax: Arc::default(),
        }
    }

    #[inline]
    pub(super) fn symbol(&self, id: SymbolId) -> &Symbol {
        self.small.symbols.get(id.index()).unwrap_or_else(|| self.later_symbol(id))
    }

    #[inline(never)]
    fn later_symbol(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id].symbol
    }

    pub(super) fn named(&self, name: &str) -> &[SymbolId] {
        self.by_name.get(name).map_or(&[], Vec::as_slice)
    }

    pub(super) fn named_in(&self, kind: KindId, name: &str) -> Option<SymbolId> {
        self.named(name).iter().copied().find(|&id| self.symbol(id).kind_id() == kind)
    }

    pub(super) fn kind_named(&self, name: &str) -> Option<&Kind> {
        self.kinds.values().iter().map(|entry| &entry.kind).find(|kind| kind.name() == name)
    }

    /// The symbol here that comes from the same declaration as `symbol`, which may be of another signature.
    #[inline]
    pub(super) fn counterpart(&self, symbol: &Symbol) -> Option<&Symbol> {
        let is_it = |own: &&Symbol| Arc::ptr_eq(&own.0, &symbol.0) || own.identity() == symbol.identity();
        let same_number = self.small.symbols.get(symbol.id().index()).filter(is_it);
        same_number.or_else(|| self.named(symbol.name()).iter().map(|&id| self.symbol(id)).find(is_it))
    }

    /// Likewise for the kind that has this number in its own signature.
    pub(super) fn kind_counterpart(&self, id: KindId, identity: Identity) -> Option<&Kind> {
        let entries = self.kinds.get(id).into_iter().chain(self.kinds.values());
        entries.map(|entry| &entry.kind).find(|own| own.identity() == identity)
    }

    pub(super) fn add_alias(&mut self, alias: Alias) {
        let Alias { name, parameters, terms, body, .. } = &alias;
        self.aliases_digest = Digest::of(&(self.aliases_digest, name, parameters, terms, body));
        self.longest_name = self.longest_name.max(name.len());
        self.alias_names.insert_mut(name.clone(), self.aliases.next_id());
        self.aliases.push(Arc::new(alias));
    }
}
