//! Steps: what one call of `build` declares, on top of earlier steps. A signature is a set of them, in some order.
//!
//! The order of its steps numbers a signature's symbols. It is the order of the calls, until signatures are merged.

use std::sync::Arc;

use super::batch::{Batch, Pairs};
use super::builder::{Declarations, KindDeclaration};
use super::identity::{Digest, Identity};
use super::order::{Both, Link, Position};
use super::primes::{self, Primes};
use super::symbol::{KindData, SlotKey, SymbolData};
use super::tables::{KindEntry, SymbolEntry};
use super::{
    Class, ClassRows, Constructor, Kind, Parameter, SignatureError, Slot, Sort, Symbol, SymbolId, Tables, Variance,
    is_identifier, parameters,
};
use crate::index::Id;

/// Kinds are searched by name, and their table is copied at each step.
const MOST_KINDS: usize = 4096;

/// What a step declares.
#[derive(Hash)]
pub(crate) enum Declared {
    Symbols(Declarations),
    /// What [`ClassRows`] lists.
    ClassRows,
    Class(Class),
}

pub(crate) struct BuildStep {
    pub(crate) declared: Arc<Declared>,
    /// The steps that it builds on, each by its first symbol. They were the heads of the signature that it extended.
    pub(crate) bases: Arc<[SymbolId]>,
    pub(crate) first: SymbolId,
    /// Of the declarations and the digests of the bases. It is the same in every signature that has the step.
    digest: Digest,
    /// Of the digests of all the steps up to this one, in order. Signatures that share it number those symbols alike.
    pub(super) numbering: Digest,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// Of the lattice of its kind.
    Member,
    Class,
}

impl Tables {
    pub(super) fn last_step(&self) -> Option<&BuildStep> {
        self.symbols.values().next_back().map(|entry| &*entry.step)
    }

    /// Adds and checks a step. After an error the tables must be dropped.
    pub(super) fn add_step(&mut self, bases: Arc<[SymbolId]>, declared: Arc<Declared>) -> Result<(), SignatureError> {
        let step = self.open_step(bases, declared);
        match &*step.declared {
            Declared::Symbols(declarations) => self.declare(&step, None, declarations),
            Declared::ClassRows => {
                let (any, declarations) = ClassRows::symbols();
                let row_kinds = self.row_kinds.clone();
                self.declare(&step, Some(&any), &declarations)?;
                self.row_kinds = row_kinds;
                self.class_rows = Some(ClassRows::starting_at(step.first));
                self.symbols[ClassRows::starting_at(step.first).any].supertypes = Some(Arc::default());
                Ok(())
            }
            Declared::Class(class) => {
                let (symbol, marker) = class.symbols();
                self.declare(&step, Some(&symbol), &marker)
            }
        }
    }

    /// Adds the kinds, then `class`, which is in no lattice, and then the symbols.
    fn declare(
        &mut self,
        step: &Arc<BuildStep>,
        class: Option<&Constructor>,
        declarations: &Declarations,
    ) -> Result<(), SignatureError> {
        if declarations.is_empty() || self.kinds.len() + declarations.kinds.len() == 0 {
            return Err(SignatureError::new::<&str>([], "a signature needs at least one kind, and a step a symbol"));
        }
        for kind in &declarations.kinds {
            self.add_kind(step, kind)?;
        }
        if let Some(class) = class {
            self.add_symbol(step, class, Role::Class)?;
        }
        let mut batch = Batch::new(self.symbols.next_id(), declarations.symbols.len());
        for constructor in &declarations.symbols {
            self.add_symbol(step, constructor, Role::Member)?;
        }
        for (symbol, constructor) in batch.symbols().zip(&declarations.symbols) {
            for upper in &constructor.below {
                batch.relate(symbol, self.ordered_with(symbol, constructor, upper)?);
            }
            for lower in &constructor.above {
                batch.relate(self.ordered_with(symbol, constructor, lower)?, symbol);
            }
        }
        let pairs = &mut Pairs::default();
        batch.place(self, pairs)?;
        for warning in parameters::check(self, &batch, pairs)? {
            self.warnings.push(warning);
        }
        primes::update(self, &batch, pairs)?;
        if let Some(small) = self.small.grown(self) {
            self.small = small;
        }
        Ok(())
    }

    fn open_step(&mut self, bases: Arc<[SymbolId]>, declared: Arc<Declared>) -> Arc<BuildStep> {
        let mut digests: Vec<Digest> = bases.iter().map(|&base| self.symbols[base].step.digest).collect();
        digests.sort_unstable();
        let digest = Digest::of(&(digests, &declared));
        let numbering = Digest::of(&(self.last_step().map(|step| step.numbering), digest));
        let first = self.symbols.next_id();
        let kept = self.heads.iter().copied().filter(|head| bases.binary_search(head).is_err());
        self.heads = kept.chain([first]).collect();
        Arc::new(BuildStep { declared, bases, first, digest, numbering })
    }

    fn next_identity(&self, step: &BuildStep) -> Identity {
        Identity { step: step.digest, position: (self.symbols.len() - step.first.index()) as u32 }
    }

    fn add_kind(&mut self, step: &Arc<BuildStep>, declaration: &KindDeclaration) -> Result<(), SignatureError> {
        let KindDeclaration { name, bottom, top } = declaration;
        let refuse = |cause: &str| Err(SignatureError::new([name], format!("kind `{}` {cause}", name.escape_debug())));
        if !is_identifier(name) {
            return refuse("is not an identifier");
        } else if self.kind_named(name).is_some() {
            return refuse("is declared twice");
        } else if bottom == top {
            return refuse("needs different least and greatest symbols");
        } else if self.kinds.len() == MOST_KINDS {
            return refuse(&format!("is one too many: a signature has at most {MOST_KINDS} kinds"));
        }
        let least = self.symbols.next_id();
        let greatest = SymbolId::new(least.index() + 1);
        let identity = self.next_identity(step);
        let data = KindData { id: self.kinds.next_id(), identity, name: name.clone(), bottom: least, top: greatest };
        let primes = Primes::of_extremes(least, greatest);
        Arc::make_mut(&mut self.kinds).push(KindEntry {
            kind: Kind(Arc::new(data)),
            primes,
            members: Default::default(),
        });
        for symbol in [bottom, top] {
            self.add_symbol(step, &Constructor::new(symbol).of_kind(name), Role::Member)?;
        }
        Ok(())
    }

    /// The kind of this name, or the first.
    fn kind_used(&self, by: &Constructor, name: Option<&str>) -> Result<Kind, SignatureError> {
        let Some(name) = name else { return Ok(self.kinds.values()[0].kind.clone()) };
        let unknown = || by.refuse(format_args!("uses the kind `{}`, which is not declared", name.escape_debug()));
        self.kind_named(name).cloned().ok_or_else(unknown)
    }

    /// Adds a symbol that lies only between the least and the greatest one, until its batch is placed.
    fn add_symbol(
        &mut self,
        step: &Arc<BuildStep>,
        constructor: &Constructor,
        role: Role,
    ) -> Result<(), SignatureError> {
        let fixity = constructor.fixity()?;
        let kind = self.kind_used(constructor, constructor.kind.as_deref())?;
        let mut parameters = Vec::<Parameter>::with_capacity(constructor.parameters.len());
        let mut slots = Vec::new();
        for (position, parameter) in constructor.parameters.iter().enumerate() {
            if parameters.iter().any(|earlier| earlier.name == parameter.name) {
                return Err(constructor.refuse(format_args!("has two parameters `{}`", parameter.name.escape_debug())));
            }
            let of = self.kind_used(constructor, parameter.kind())?;
            self.add_slots(&mut slots, parameter, position, &of);
            parameters.push(parameter.clone().of_kind(of.name()));
        }
        let id = self.symbols.next_id();
        let older = Both { up: Link::end(kind.top()), down: Link::end(kind.bottom()) };
        let position = Position { batch: id, older, ancestors: Default::default(), forks_below: Vec::new() };
        let name = constructor.name.clone();
        let identity = self.next_identity(step);
        let is_class = role == Role::Class;
        let symbol = Symbol(Arc::new(SymbolData { id, identity, name, kind, parameters, slots, fixity, is_class }));
        self.check_name(constructor, &symbol)?;

        let mut namesakes = self.named(symbol.name()).to_vec();
        let place = namesakes.partition_point(|&other| self.symbol(other).kind_id() < symbol.kind_id());
        namesakes.insert(place, id);
        self.by_name.insert_mut(constructor.name.clone(), namesakes);
        self.longest_name = self.longest_name.max(symbol.name().len());
        if role == Role::Member {
            Arc::make_mut(&mut self.kinds)[symbol.kind_id()].members.push_front_mut(id);
        }
        self.symbols.push(SymbolEntry {
            symbol,
            step: step.clone(),
            position: Arc::new(position),
            neighbours: Both::default(),
            supertypes: None,
        });
        Ok(())
    }

    fn add_slots(&mut self, slots: &mut Vec<Slot>, parameter: &Parameter, position: usize, kind: &Kind) {
        let halves: &[bool] = match parameter.variance {
            Variance::Covariant => &[false],
            Variance::Contravariant => &[true],
            Variance::Invariant => &[true, false],
        };
        for &contravariant in halves {
            let identity = (parameter.name.clone(), contravariant, kind.id(), parameter.sort);
            let known = self.slot_keys.get(&identity).copied();
            let key = known.unwrap_or_else(|| SlotKey::new(self.slot_keys.size()));
            if known.is_none() {
                self.slot_keys.insert_mut(identity, key);
            }
            slots.push(Slot { key, contravariant, sort: parameter.sort, kind: kind.id(), parameter: position });
        }
        if parameter.sort == Sort::Row && !self.row_kinds.contains(&kind.id()) {
            Arc::make_mut(&mut self.row_kinds).push(kind.id());
        }
    }

    /// Namesakes are written alike, so that a text can be read before its kinds are known.
    fn check_name(&self, constructor: &Constructor, symbol: &Symbol) -> Result<(), SignatureError> {
        if self.alias_names.contains_key(&constructor.name) {
            return Err(constructor.refuse("has the name of an alias"));
        } else if self.syntax.operators.contains_key(&constructor.name) {
            return Err(constructor.refuse("has the name of an operator"));
        }
        let shape = |symbol: &Symbol| {
            let parameters = symbol.parameters().iter().map(|it| (it.variance, it.kind.clone(), it.sort));
            (symbol.fixity(), parameters.collect::<Vec<_>>())
        };
        for other in self.named(&constructor.name).iter().map(|&other| self.symbol(other)) {
            if other.kind() == symbol.kind() {
                return Err(constructor.refuse(format_args!("is declared twice in kind `{}`", symbol.kind())));
            } else if shape(other) != shape(symbol) {
                let kind = other.kind();
                return Err(constructor.refuse(format_args!("has other parameters than its namesake of kind `{kind}`")));
            }
        }
        Ok(())
    }

    /// The symbol that `constructor`, which declares `symbol`, names as above or below itself.
    fn ordered_with(
        &self,
        symbol: SymbolId,
        constructor: &Constructor,
        name: &str,
    ) -> Result<SymbolId, SignatureError> {
        let kind = self.symbol(symbol).kind();
        let cause = match self.named_in(kind.id(), name) {
            Some(other) if self.symbol(other).is_class() => "a class; only a class can extend one".to_owned(),
            Some(other) => return Ok(other),
            None => format!("not a symbol of kind `{kind}`"),
        };
        Err(constructor.refuse(format_args!("is ordered with `{}`, which is {cause}", name.escape_debug())))
    }
}
