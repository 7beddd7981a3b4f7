//! Declarations of kinds and symbols, and their translation into the tables of a signature.

use std::hash::BuildHasher;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::symbol::{KindData, SlotKey, SymbolData};
use super::{
    Birth, Fingerprint, Fixity, Kind, KindId, Parameter, Signature, SignatureError, Slot, Sort, Symbol, SymbolId,
    Tables, Variance, is_identifier, validate,
};
use crate::index::Id;

/// The order is stored as a square of bits, and validation looks at every pair.
const MOST_SYMBOLS: usize = 8192;
const MOST_PARAMETERS: usize = 256;

/// Words of the notation, which no symbol or alias may be called.
pub(crate) const KEYWORDS: [&str; 6] = ["all", "and", "as", "let", "val", "where"];

/// The declaration of a symbol.
///
/// A name is an identifier, or one of `->`, `*`, `{}` and `[]`, which keep their usual notation. Unless it is
/// ordered further, the symbol lies directly between the least and the greatest symbol of its kind.
///
/// Two ordered symbols compare the parameters that have the **same name**, and no others. To put `vec` below `list`,
/// call its parameter `element`; [`Signature::standard`] lists the standard names. A kind has one symbol of each name,
/// so give the types of modules names of their own, such as `M_t`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Constructor {
    pub(crate) name: Arc<str>,
    pub(crate) kind: Option<Arc<str>>,
    pub(crate) parameters: Vec<Parameter>,
    pub(crate) below: Vec<Arc<str>>,
    pub(crate) above: Vec<Arc<str>>,
    pub(crate) prefix: bool,
}

impl Constructor {
    /// A symbol of the signature's first kind, with no parameters.
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), kind: None, parameters: vec![], below: vec![], above: vec![], prefix: false }
    }

    /// Sets the kind of the symbol.
    #[must_use]
    pub fn of_kind(self, kind: &str) -> Self {
        Self { kind: Some(kind.into()), ..self }
    }

    /// Adds a parameter.
    #[must_use]
    pub fn parameter(mut self, parameter: Parameter) -> Self {
        self.parameters.push(parameter);
        self
    }

    /// Adds a covariant, plain parameter of the first kind.
    #[must_use]
    pub fn covariant(self, name: &str) -> Self {
        self.parameter(Parameter::new(name, Variance::Covariant))
    }

    /// Adds a contravariant, plain parameter of the first kind.
    #[must_use]
    pub fn contravariant(self, name: &str) -> Self {
        self.parameter(Parameter::new(name, Variance::Contravariant))
    }

    /// Adds an invariant, plain parameter of the first kind.
    #[must_use]
    pub fn invariant(self, name: &str) -> Self {
        self.parameter(Parameter::new(name, Variance::Invariant))
    }

    /// Puts the symbol below another of its kind, which may be declared later.
    #[must_use]
    pub fn below(mut self, upper: &str) -> Self {
        self.below.push(upper.into());
        self
    }

    /// Puts the symbol above another of its kind, which may be declared later.
    #[must_use]
    pub fn above(mut self, lower: &str) -> Self {
        self.above.push(lower.into());
        self
    }

    /// Writes the symbol before its one argument, like `Pre`, and not after it, like `list`.
    #[must_use]
    pub fn prefix(self) -> Self {
        Self { prefix: true, ..self }
    }

    fn refuse(&self, cause: impl std::fmt::Display) -> SignatureError {
        SignatureError::new([&self.name], format!("symbol `{}` {cause}", self.name.escape_debug()))
    }

    fn fixity(&self) -> Result<Fixity, SignatureError> {
        let sorts: Vec<Sort> = self.parameters.iter().map(Parameter::sort).collect();
        let two_halves = sorts.len() == 2 && self.parameters.iter().all(|it| it.variance != Variance::Invariant);
        let (fixity, fits, need) = match &*self.name {
            "->" => (Fixity::Arrow, two_halves, "two parameters, neither invariant"),
            "*" => (Fixity::Star, two_halves, "two parameters, neither invariant"),
            "{}" => (Fixity::Braces, sorts == [Sort::Row], "one row parameter"),
            "[]" => (Fixity::Brackets, sorts == [Sort::Row], "one row parameter"),
            name if KEYWORDS.contains(&name) => return Err(self.refuse("has the name of a keyword")),
            name if !is_identifier(name) => return Err(self.refuse("is not an identifier, `->`, `*`, `{}` or `[]`")),
            _ if self.prefix => (Fixity::Prefix, sorts.len() == 1, "one parameter"),
            _ => (Fixity::Postfix, sorts.len() <= MOST_PARAMETERS, "at most 256 parameters"),
        };
        if fits { Ok(fixity) } else { Err(self.refuse(format_args!("needs {need}, for its notation"))) }
    }
}

/// The declaration of a kind, with the names of its least and greatest symbols.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct KindDeclaration {
    pub(crate) name: Arc<str>,
    pub(crate) bottom: Arc<str>,
    pub(crate) top: Arc<str>,
}

/// What one call of [`SignatureBuilder::build`] adds.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Declarations {
    pub(crate) kinds: Vec<KindDeclaration>,
    pub(crate) symbols: Vec<Constructor>,
}

/// Collects declarations for a [`Signature`]. It comes from [`Signature::builder`] or [`Signature::extend`].
#[derive(Clone, Debug)]
#[must_use]
pub struct SignatureBuilder {
    base: Signature,
    declarations: Declarations,
}

impl SignatureBuilder {
    pub(super) fn new(base: Signature) -> Self {
        Self { base, declarations: Declarations::default() }
    }

    /// Declares a kind, with its least and its greatest symbol.
    pub fn kind(mut self, name: &str, bottom: &str, top: &str) -> Self {
        self.declarations.kinds.push(KindDeclaration { name: name.into(), bottom: bottom.into(), top: top.into() });
        self
    }

    /// Declares a symbol.
    pub fn symbol(mut self, constructor: Constructor) -> Self {
        self.declarations.symbols.push(constructor);
        self
    }

    /// Checks the declarations and computes the primes.
    ///
    /// # Errors
    ///
    /// If a name is unknown, malformed or declared twice; if the symbols of a kind are not a lattice, or their
    /// parameters break the conditions of Def. 1; or if the order, a join, a meet or a prime of the base would change.
    pub fn build(self) -> Result<Signature, SignatureError> {
        let Self { base, declarations } = self;
        if declarations.kinds.is_empty() && base.kinds().len() == 0 {
            return Err(SignatureError::new::<&str>([], "a signature needs at least one kind"));
        }
        if base.symbols().len() + 2 * declarations.kinds.len() + declarations.symbols.len() > MOST_SYMBOLS {
            return Err(SignatureError::new::<&str>([], format!("a signature has at most {MOST_SYMBOLS} symbols")));
        }
        if declarations == Declarations::default() {
            return Ok(base);
        }
        let mut draft = Draft::new(&base, &declarations);
        draft.declare(&declarations)?;
        let mut tables = draft.tables;
        #[cfg(feature = "serde")]
        tables.steps.push(Arc::new(declarations));
        validate::lattices(&base.0, &tables)?;
        let is_prime = |symbol: &Symbol| tables.order.is_prime(symbol.id(), symbol.kind().bottom());
        tables.primes = tables.symbols.values().iter().map(is_prime).collect();
        validate::parameters_and_primes(&base.0, &tables)?;
        Ok(Signature(Arc::new(tables)))
    }
}

/// What makes two parameter labels the same: name, contravariance, kind and sort.
type SlotIdentity = (Arc<str>, bool, KindId, Sort);

/// Tables that are not validated yet.
struct Draft {
    tables: Tables,
    birth: Birth,
    keys: IndexSet<SlotIdentity, FxBuildHasher>,
}

impl Draft {
    fn new(base: &Signature, declarations: &Declarations) -> Self {
        let mut tables = Tables::clone(&base.0);
        let fingerprint = Fingerprint(FxBuildHasher.hash_one((tables.lineage.last(), declarations)));
        let birth = Birth { step: tables.lineage.len(), fingerprint };
        tables.lineage.push(fingerprint);
        let mut keys = IndexSet::default();
        for symbol in base.symbols() {
            let name = |slot: &Slot| symbol.parameters()[slot.parameter].name.clone();
            keys.extend(symbol.slots().iter().map(|slot| (name(slot), slot.contravariant, slot.kind, slot.sort)));
        }
        Self { tables, birth, keys }
    }

    fn declare(&mut self, declarations: &Declarations) -> Result<(), SignatureError> {
        let old = self.tables.symbols.len();
        for kind in &declarations.kinds {
            self.add_kind(kind)?;
        }
        let add = |constructor| self.add_symbol(constructor);
        let added: Vec<Symbol> = declarations.symbols.iter().map(add).collect::<Result<_, _>>()?;
        let Tables { order, symbols, by_name, .. } = &mut self.tables;
        order.grow(symbols.len());
        for symbol in &symbols.values()[old..] {
            order.relate(symbol.kind().bottom(), symbol.id());
            order.relate(symbol.id(), symbol.kind().top());
        }
        for (symbol, constructor) in added.iter().zip(&declarations.symbols) {
            let find = |name: &Arc<str>| {
                let mut named = by_name.get(name).into_iter().flatten().copied();
                named.find(|&other| symbols[other].kind() == symbol.kind()).ok_or_else(|| {
                    let (name, kind) = (name.escape_debug(), symbol.kind());
                    constructor.refuse(format_args!("is ordered with `{name}`, which is not a symbol of kind `{kind}`"))
                })
            };
            for upper in &constructor.below {
                order.relate(symbol.id(), find(upper)?);
            }
            for lower in &constructor.above {
                order.relate(find(lower)?, symbol.id());
            }
        }
        Ok(())
    }

    fn add_kind(&mut self, KindDeclaration { name, bottom, top }: &KindDeclaration) -> Result<(), SignatureError> {
        let refuse = |cause| Err(SignatureError::new([name], format!("kind `{}` {cause}", name.escape_debug())));
        if !is_identifier(name) {
            return refuse("is not an identifier");
        } else if self.kind(Some(name)).is_some() {
            return refuse("is declared twice");
        } else if bottom == top {
            return refuse("needs different least and greatest symbols");
        }
        let (id, first) = (self.tables.kinds.next_id(), self.tables.symbols.len());
        let (least, greatest) = (SymbolId::new(first), SymbolId::new(first + 1));
        let data = KindData { id, birth: self.birth, name: name.clone(), bottom: least, top: greatest };
        self.tables.kinds.push(Kind(Arc::new(data)));
        for symbol in [bottom, top] {
            self.add_symbol(&Constructor::new(symbol).of_kind(name))?;
        }
        Ok(())
    }

    fn kind(&self, name: Option<&Arc<str>>) -> Option<Kind> {
        self.tables.kinds.values().iter().find(|kind| name.is_none_or(|name| kind.name() == &**name)).cloned()
    }

    fn add_symbol(&mut self, constructor: &Constructor) -> Result<Symbol, SignatureError> {
        let known = |draft: &Self, name: &Option<Arc<str>>| {
            draft.kind(name.as_ref()).ok_or_else(|| {
                let name = name.as_deref().unwrap_or_default().escape_debug();
                constructor.refuse(format_args!("uses the kind `{name}`, which is not declared"))
            })
        };
        let (fixity, kind) = (constructor.fixity()?, known(self, &constructor.kind)?);
        let (mut parameters, mut slots) = (Vec::<Parameter>::new(), Vec::new());
        for (position, parameter) in constructor.parameters.iter().enumerate() {
            if parameters.iter().any(|earlier| earlier.name == parameter.name) {
                return Err(constructor.refuse(format_args!("has two parameters `{}`", parameter.name.escape_debug())));
            }
            let of = known(self, &parameter.kind)?;
            let halves: &[bool] = match parameter.variance {
                Variance::Covariant => &[false],
                Variance::Contravariant => &[true],
                Variance::Invariant => &[true, false],
            };
            for &contravariant in halves {
                let (key, _) = self.keys.insert_full((parameter.name.clone(), contravariant, of.id(), parameter.sort));
                let (key, kind, sort) = (SlotKey::new(key), of.id(), parameter.sort);
                slots.push(Slot { key, contravariant, sort, kind, parameter: position });
            }
            parameters.push(parameter.clone().of_kind(of.name()));
        }
        let (id, name) = (self.tables.symbols.next_id(), constructor.name.clone());
        let symbol = Symbol(Arc::new(SymbolData { id, birth: self.birth, name, kind, parameters, slots, fixity }));
        self.check_name(constructor, &symbol)?;
        self.tables.symbols.push(symbol.clone());
        let namesakes = self.tables.by_name.entry(constructor.name.clone()).or_default();
        namesakes.push(id);
        namesakes.sort_by_key(|&namesake| self.tables.symbols[namesake].kind_id());
        Ok(symbol)
    }

    /// Namesakes are written alike, so that a text can be read before its kinds are known.
    fn check_name(&self, constructor: &Constructor, symbol: &Symbol) -> Result<(), SignatureError> {
        if self.tables.aliases.values().iter().any(|alias| alias.name == constructor.name) {
            return Err(constructor.refuse("has the name of an alias"));
        } else if self.tables.syntax.operators.contains_key(&constructor.name) {
            return Err(constructor.refuse("has the name of an operator"));
        }
        let shape = |symbol: &Symbol| {
            let parameters = symbol.parameters().iter().map(|it| (it.variance, it.kind.clone(), it.sort));
            (symbol.fixity(), parameters.collect::<Vec<_>>())
        };
        for &other in self.tables.by_name.get(&constructor.name).into_iter().flatten() {
            let other = &self.tables.symbols[other];
            if other.kind() == symbol.kind() {
                return Err(constructor.refuse(format_args!("is declared twice in kind `{}`", symbol.kind())));
            } else if shape(other) != shape(symbol) {
                let kind = other.kind();
                return Err(constructor.refuse(format_args!("has other parameters than its namesake of kind `{kind}`")));
            }
        }
        Ok(())
    }
}
