//! Merging two signatures: the steps of one that the other lacks are made again on top of it.
//!
//! That keeps the numbers of the first signature and changes those of the second, so whatever takes in a scheme from
//! another signature asks for a [`Renumbering`].

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::step::{BuildStep, Declared};
use super::syntax::Operator;
use super::template::Template;
use super::terms::{Alias, ConstraintData, TermData, Terms};
use super::{KindId, Signature, SignatureError, Symbol, SymbolId, Tables};

impl Signature {
    /// The signature with the declarations of both, as for a module that imports two others. It
    /// [extends](Self::is_extension_of) both, so the schemes of either can be used with it as they are.
    ///
    /// The time is that of declaring what `other` has and this one lacks.
    ///
    /// ```
    /// use subrow::{Constructor, Signature, Solver};
    ///
    /// let module = |name| Signature::standard().extend().symbol(Constructor::new(name)).build();
    /// let (time, files) = (module("duration")?, module("path")?);
    /// let open = Solver::<()>::new(&files).parse("path -> string")?;
    ///
    /// let mut solver = Solver::new(&time.merge(&files)?);
    /// assert!(solver.instantiate(&open, ()).is_ok());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the two have no common base, if they declare one name differently, or if their symbols together break
    /// Def. 1. The error names both declarations.
    pub fn merge(&self, other: &Signature) -> Result<Signature, SignatureError> {
        let mut merged = self.with_steps_of(other)?;
        let renumbering = Renumbering { from: other, to: &merged.clone() };
        for alias in other.aliases().values() {
            merged = merged.with_merged_alias(renumbering.alias(alias))?;
        }
        merged.with_merged_syntax(&renumbering)
    }

    /// This signature with the steps of `other` that it lacks, and its own aliases and syntax.
    fn with_steps_of(&self, other: &Signature) -> Result<Signature, SignatureError> {
        let (own, theirs) = (self.kind_at(KindId::FIRST), other.kind_at(KindId::FIRST));
        if own != theirs {
            let message = format!(
                "the signatures have no common base: their first kinds, `{own}` and `{theirs}`, come from different \
                 declarations"
            );
            return Err(SignatureError::new([theirs, own], message));
        }
        let has_names = self.aliases().len() + self.syntax().operators.len() > 0 || self.tags().is_some();
        if other.keeps_numbers_of(self) && !has_names {
            return Ok(Self(Arc::new(Tables {
                syntax: self.0.syntax.clone(),
                ..other.without_syntax().0.as_ref().clone()
            })));
        }
        let missing = self.missing_steps(other);
        if missing.is_empty() {
            return Ok(self.clone());
        }
        let mut tables = Tables::clone(&self.0);
        for step in missing.into_iter().map(|first| other.step_of(first)) {
            check_names(&tables, other, step)?;
            let bases = step.bases.iter().filter_map(|&base| tables.counterpart(other.symbol_at(base)));
            let mut bases: Vec<SymbolId> = bases.map(Symbol::id).collect();
            bases.sort_unstable();
            tables.add_step(bases.into(), step.declared.clone()).map_err(|error| conflict(error.names(), &error))?;
            if let Declared::Class(class) = &*step.declared {
                copy_supertypes(&mut tables, other, step.first)
                    .ok_or_else(|| class.refuse("lacks a step that it builds on"))?;
            }
        }
        Ok(Self(Arc::new(tables)))
    }

    /// The steps of `other` that this signature lacks, each by its first symbol.
    fn missing_steps(&self, other: &Signature) -> BTreeSet<SymbolId> {
        let mut missing = BTreeSet::new();
        let mut pending = other.0.heads.to_vec();
        while let Some(first) = pending.pop() {
            if self.0.counterpart(other.symbol_at(first)).is_none() && missing.insert(first) {
                pending.extend(other.step_of(first).bases.iter());
            }
        }
        missing
    }

    /// `larger`, which extends this signature, with its symbols numbered so that it [keeps](Self::keeps_numbers_of)
    /// the numbers of this one.
    pub(crate) fn grown_to(&self, larger: &Signature) -> Result<Signature, SignatureError> {
        if larger.keeps_numbers_of(self) { Ok(larger.clone()) } else { self.without_syntax().merge(larger) }
    }

    fn with_merged_alias(self, alias: Alias) -> Result<Self, SignatureError> {
        match self.alias_named(&alias.name) {
            Some(own) if is_same_alias(own, &alias) => Ok(self),
            _ if self.has_name(&alias.name) => Err(declared_twice(&self.0, &alias.name, "an alias")),
            _ => Ok(self.adding_alias(alias)),
        }
    }

    fn with_merged_syntax(mut self, renumbering: &Renumbering<'_>) -> Result<Self, SignatureError> {
        let theirs = renumbering.from.syntax();
        for (&kind, fields) in &theirs.fields {
            if self.syntax().fields.get(&renumbering.kind(kind)).is_none_or(|it| it.declaration != fields.declaration) {
                self = self.with_fields(fields.declaration.clone()).map_err(|error| conflict(error.names(), &error))?;
            }
        }
        for (name, constructor) in renumbering.from.tag_names() {
            if !self.tag_names().any(|own| own == (name, constructor)) {
                self = self.with_tag(name, constructor).map_err(|error| conflict(error.names(), &error))?;
            }
        }
        for (name, operator) in &theirs.operators {
            let constraints = operator.constraints.iter().map(|&it| renumbering.constraint(it)).collect();
            let operator = Operator { alias: renumbering.alias(&operator.alias), constraints };
            match self.syntax().operators.get(name) {
                Some(own) if is_same_operator(own, &operator) => {}
                _ if self.has_name(name) => return Err(declared_twice(&self.0, name, "an operator")),
                _ => self = self.changing_syntax(|syntax| drop(syntax.operators.insert(name.clone(), operator.into()))),
            }
        }
        for (name, template) in &theirs.templates {
            let is_rival = |own: &&Arc<Template>| {
                own.name == *name
                    || (own.starts_with_hole(), own.key()) == (template.starts_with_hole(), template.key())
            };
            match self.syntax().templates.values().find(is_rival) {
                None => self = self.changing_syntax(|it| drop(it.templates.insert(name.clone(), template.clone()))),
                Some(own) if is_same_template(own, template) => {}
                Some(own) => {
                    let cause = format!("the first has a template for `{}`, and the second one for `{name}`", own.name);
                    return Err(conflict([name, &own.name], format_args!("{cause}, which could not be told apart")));
                }
            }
        }
        Ok(self)
    }

    /// Whether the two have the same fields, tags, templates and operators. They must number their symbols alike.
    pub(super) fn has_syntax_of(&self, other: &Self) -> bool {
        fn same<K: Eq + std::hash::Hash, V>(
            left: &crate::index::Table<K, V>,
            right: &crate::index::Table<K, V>,
            is_same: impl Fn(&V, &V) -> bool,
        ) -> bool {
            left.len() == right.len() && left.iter().all(|(key, own)| right.get(key).is_some_and(|it| is_same(own, it)))
        }
        let (own, theirs) = (self.syntax(), other.syntax());
        std::ptr::eq(own, theirs)
            || same(&own.fields, &theirs.fields, |own, theirs| own.declaration == theirs.declaration)
                && self.tag_names().eq(other.tag_names())
                && same(&own.templates, &theirs.templates, |own, theirs| is_same_template(own, theirs))
                && same(&own.operators, &theirs.operators, |own, theirs| is_same_operator(own, theirs))
    }
}

fn is_same_alias(left: &Alias, right: &Alias) -> bool {
    (&left.parameters, &left.terms, left.body) == (&right.parameters, &right.terms, right.body)
}

fn is_same_operator(left: &Operator, right: &Operator) -> bool {
    is_same_alias(&left.alias, &right.alias) && left.constraints == right.constraints
}

fn is_same_template(left: &Template, right: &Template) -> bool {
    (&left.name, &left.parts, left.precedence) == (&right.name, &right.parts, right.precedence)
}

fn conflict<Name: ToString>(names: impl IntoIterator<Item = Name>, cause: impl std::fmt::Display) -> SignatureError {
    SignatureError::new(names, format!("the signatures conflict: {cause}"))
}

/// Gives the counterpart of a class of `other` its supertypes. `None` if `tables` lack one of their symbols.
fn copy_supertypes(tables: &mut Tables, other: &Signature, class: SymbolId) -> Option<()> {
    let number = |symbol| Some((symbol, tables.counterpart(other.symbol_at(symbol))?.id()));
    let supertypes = other.supertypes(class)?;
    let numbers: FxHashMap<_, _> = supertypes.symbols().chain([class]).map(number).collect::<Option<_>>()?;
    tables.symbols[numbers[&class]].supertypes = Some(Arc::new(supertypes.renumbered(|symbol| numbers[&symbol])));
    Some(())
}

/// Refuses a step of `other` that declares a name which `tables` have from another step.
fn check_names(tables: &Tables, other: &Signature, step: &BuildStep) -> Result<(), SignatureError> {
    for symbol in other.symbols_of(step) {
        let has_namesake = tables
            .kind_named(symbol.kind().name())
            .is_some_and(|kind| kind == symbol.kind() && tables.named_in(kind.id(), symbol.name()).is_some());
        if has_namesake || tables.alias_names.contains_key(symbol.name()) {
            return Err(declared_twice(tables, symbol.name(), &describe(&other.0, symbol.id())));
        }
    }
    Ok(())
}

fn declared_twice(first: &Tables, name: &str, in_second: &str) -> SignatureError {
    let in_first = match first.named(name).first() {
        Some(&symbol) => describe(first, symbol),
        None if first.alias_names.contains_key(name) => "an alias".to_owned(),
        None => "an operator".to_owned(),
    };
    if in_first == in_second {
        return conflict([name], format_args!("each has its own `{name}`, which is {in_first} in both"));
    }
    let cause = format!("`{name}` is declared in the first as {in_first}, and as {in_second} in the second");
    conflict([name], cause)
}

/// The declaration of a symbol in a few words.
fn describe(tables: &Tables, symbol: SymbolId) -> String {
    let entry = &tables.symbols[symbol];
    let name = entry.symbol.name();
    let mut text = match entry.symbol.is_class() {
        true => "a class".to_owned(),
        false => format!("a symbol of kind `{}`", entry.symbol.kind()),
    };
    let mut list = |before: &str, names: &[Arc<str>]| {
        if !names.is_empty() {
            text += &format!(" {before} `{}`", names.join("`, `"));
        }
    };
    list("with the parameters", &Vec::from_iter(entry.symbol.parameters().iter().map(|it| it.name.clone())));
    match &*entry.step.declared {
        Declared::Symbols(declarations) => {
            if let Some(constructor) = declarations.symbols.iter().find(|it| *it.name == *name) {
                list("below", &constructor.below);
                list("above", &constructor.above);
            }
        }
        Declared::Class(class) => list("that extends", &class.extends),
        Declared::ClassRows => {}
    }
    text
}

/// From the numbers of one signature to those of another, which has all the symbols that it is asked about.
pub(crate) struct Renumbering<'s> {
    pub(crate) from: &'s Signature,
    pub(crate) to: &'s Signature,
}

impl Renumbering<'_> {
    pub(crate) fn symbol(&self, symbol: SymbolId) -> SymbolId {
        let found = self.to.0.counterpart(self.from.symbol_at(symbol));
        found.expect("the caller has checked that the symbol is there").id()
    }

    pub(crate) fn kind(&self, kind: KindId) -> KindId {
        self.to.kind_of(self.symbol(self.from.bottom_of(kind)))
    }

    pub(crate) fn constraint(&self, constraint: ConstraintData) -> ConstraintData {
        ConstraintData { guard: constraint.guard.map(|(guard, subject)| (self.symbol(guard), subject)), ..constraint }
    }

    /// A use of an alias becomes the term that it stands for.
    pub(crate) fn terms(&self, terms: &Terms) -> Terms {
        let mut copy = terms.clone();
        for variable in copy.vars.values_mut() {
            variable.kind = self.kind(variable.kind);
        }
        for data in copy.data.values_mut() {
            match data {
                TermData::Apply(symbol, _) => *symbol = self.symbol(*symbol),
                TermData::Kinded(_, kind) => *kind = self.kind(*kind),
                TermData::Alias(_, _, inner) => {
                    *data = TermData::Kinded(*inner, self.kind(terms.kind(self.from, *inner)))
                }
                _ => {}
            }
        }
        copy
    }

    fn alias(&self, alias: &Alias) -> Alias {
        Alias { terms: self.terms(&alias.terms), ..alias.clone() }
    }
}
