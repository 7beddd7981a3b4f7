//! Classes: an open hierarchy of types, each with any number of supertypes. See `spec/classes.md`.
//!
//! A class has two symbols of its name. One is of the first kind, but not of its lattice: it stands only in trees, for
//! a row. The other is the class's *marker*, of a kind of its own. The row has, at the name of each ancestor, that
//! ancestor's marker with its arguments.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::step::Declared;
use super::supertypes::Supertypes;
use super::{
    Constructor, Declarations, KindDeclaration, KindId, Parameter, Signature, SignatureError, Symbol, SymbolId, Tables,
    Variance,
};
use crate::index::Id;

/// The declaration of a class or an interface, for [`Signature::with_classes`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Class {
    pub(crate) name: Arc<str>,
    pub(crate) parameters: Vec<Parameter>,
    pub(crate) extends: Vec<Arc<str>>,
}

impl Class {
    /// A class with no parameter and no supertype. Its name may be qualified, like `java.util.List` or `m::T`.
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), parameters: Vec::new(), extends: Vec::new() }
    }

    /// Adds a parameter.
    pub fn parameter(mut self, parameter: Parameter) -> Self {
        self.parameters.push(parameter);
        self
    }

    /// Adds a covariant, plain parameter of the first kind.
    pub fn covariant(self, name: &str) -> Self {
        self.parameter(Parameter::new(name, Variance::Covariant))
    }

    /// Adds a contravariant, plain parameter of the first kind.
    pub fn contravariant(self, name: &str) -> Self {
        self.parameter(Parameter::new(name, Variance::Contravariant))
    }

    /// Adds an invariant, plain parameter of the first kind.
    pub fn invariant(self, name: &str) -> Self {
        self.parameter(Parameter::new(name, Variance::Invariant))
    }

    /// Adds a supertype: an earlier class with its arguments, in which `'p` is the parameter `p`. The arguments may
    /// mention this class, as in `String Comparable`.
    pub fn extends(mut self, supertype: &str) -> Self {
        self.extends.push(supertype.into());
        self
    }

    pub(crate) fn refuse(&self, cause: impl std::fmt::Display) -> SignatureError {
        SignatureError::new([&self.name], format!("class `{}` {cause}", self.name.escape_debug()))
    }

    /// The symbol that stands for it in trees, and its marker.
    pub(super) fn symbols(&self) -> (Constructor, Declarations) {
        let symbol = Constructor { parameters: self.parameters.clone(), ..Constructor::new(&self.name) };
        let marker = symbol.clone().of_kind(MARKER_KIND);
        (symbol, Declarations { kinds: Vec::new(), symbols: vec![marker] })
    }
}

const MARKER_KIND: &str = "class_marker";

/// The symbols that all classes are made of. One step declares them, which builds only on the first step, so that it
/// is the same in all the signatures that may be merged.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ClassRows {
    /// The field at a name that is not an ancestor's: the greatest marker.
    pub(crate) absent: SymbolId,
    /// The class with no marker, which is above all the others.
    pub(crate) any: SymbolId,
    /// Makes a type of a row of markers.
    pub(crate) row: SymbolId,
}

impl ClassRows {
    /// The class `any_class`, and the rest.
    pub(super) fn symbols() -> (Constructor, Declarations) {
        let kind = KindDeclaration { name: MARKER_KIND.into(), bottom: "every_marker".into(), top: "no_marker".into() };
        let markers = Parameter::new("markers", Variance::Covariant).of_kind(MARKER_KIND).row();
        let symbols = vec![Constructor::new("class_row").parameter(markers)];
        (Constructor::new("any_class"), Declarations { kinds: vec![kind], symbols })
    }

    /// Their numbers, if the step starts at `first`.
    pub(super) fn starting_at(first: SymbolId) -> Self {
        let [absent, any, row] = [1, 2, 3].map(|offset| SymbolId::new(first.index() + offset));
        Self { absent, any, row }
    }
}

impl Signature {
    /// `None` if no class has been declared.
    #[inline]
    pub(crate) fn class_rows(&self) -> Option<ClassRows> {
        self.0.class_rows
    }

    /// The marker of a class other than `any_class`.
    pub(crate) fn marker_of(&self, class: SymbolId) -> SymbolId {
        SymbolId::new(class.index() + 1)
    }

    /// The class that `symbol` is the marker of, if it is one.
    pub(crate) fn class_marked_by(&self, symbol: SymbolId) -> Option<SymbolId> {
        let step = self.step_of(symbol);
        (matches!(*step.declared, Declared::Class(_)) && step.first != symbol).then_some(step.first)
    }

    /// The direct supertypes of a class.
    pub(crate) fn supertypes(&self, class: SymbolId) -> Option<&Supertypes> {
        self.0.symbols[class].supertypes.as_deref()
    }

    /// What the class that `marker` belongs to is declared to extend.
    pub(crate) fn supertypes_as_written(&self, marker: &Symbol) -> &[Arc<str>] {
        match &*self.step_of(marker.id()).declared {
            Declared::Class(class) => &class.extends,
            _ => &[],
        }
    }

    /// The classes that `class` directly extends.
    pub(crate) fn superclasses(&self, class: SymbolId) -> impl Iterator<Item = SymbolId> {
        self.supertypes(class).into_iter().flat_map(Supertypes::classes)
    }

    /// Whether the class `lower` is `upper`, or has it as an ancestor.
    pub(crate) fn is_subclass(&self, lower: SymbolId, upper: SymbolId) -> bool {
        let mut seen = FxHashSet::default();
        let mut pending = vec![lower];
        while let Some(class) = pending.pop() {
            if class == upper {
                return true;
            }
            // A class is newer than its ancestors.
            pending.extend(self.superclasses(class).filter(|&next| next >= upper && seen.insert(next)));
        }
        self.class_rows().is_some_and(|rows| rows.any == upper)
    }

    /// Of `classes`, which has the ancestors of each of its members, those that no other extends, by name.
    pub(crate) fn least_classes(&self, classes: &[SymbolId]) -> Vec<SymbolId> {
        let extended: FxHashSet<SymbolId> = classes.iter().flat_map(|&class| self.superclasses(class)).collect();
        let mut least: Vec<SymbolId> = classes.iter().copied().filter(|class| !extended.contains(class)).collect();
        least.sort_unstable_by_key(|&class| self.symbol_at(class).name());
        least
    }

    /// This signature, with the symbols that classes are made of.
    pub(crate) fn with_class_rows(&self) -> Result<Self, SignatureError> {
        match self.class_rows() {
            Some(_) => Ok(self.clone()),
            None => self.with_step([self.bottom_of(KindId::FIRST)].into(), Declared::ClassRows),
        }
    }

    /// The steps that the next one builds on.
    pub(crate) fn heads(&self) -> Arc<[SymbolId]> {
        self.0.heads.clone()
    }

    /// Completes the newest class.
    pub(crate) fn set_supertypes(&mut self, class: SymbolId, supertypes: Supertypes) {
        let tables: &mut Tables = Arc::make_mut(&mut self.0);
        tables.symbols[class].supertypes = Some(Arc::new(supertypes));
    }
}
