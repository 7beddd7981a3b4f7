//! Declarations as data. `Name` is a string, with its place if it is read from a file.

use std::borrow::Borrow;

use serde::{Deserialize, Serialize};

use crate::signature::{Class, Constructor, KindDeclaration, Parameter, Sort, Variance};

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Base {
    Standard,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct KindEntry<Name> {
    pub(super) name: Name,
    pub(super) bottom: Name,
    pub(super) top: Name,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SymbolEntry<Name> {
    pub(super) name: Name,
    kind: Option<String>,
    #[serde(default)]
    parameters: Vec<ParameterEntry>,
    #[serde(default)]
    below: Vec<String>,
    #[serde(default)]
    above: Vec<String>,
    #[serde(default)]
    prefix: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ClassEntry<Name> {
    pub(super) name: Name,
    #[serde(default)]
    parameters: Vec<ParameterEntry>,
    #[serde(default)]
    extends: Vec<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ParameterEntry {
    name: String,
    variance: Variance,
    kind: Option<String>,
    sort: Option<Sort>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct AliasEntry<Name> {
    pub(super) name: Name,
    #[serde(default)]
    pub(super) parameters: Vec<String>,
    pub(super) body: String,
}

impl From<&Constructor> for SymbolEntry<String> {
    fn from(constructor: &Constructor) -> Self {
        Self {
            name: constructor.name.to_string(),
            kind: constructor.kind.as_deref().map(str::to_owned),
            parameters: constructor.parameters.iter().map(ParameterEntry::from).collect(),
            below: constructor.below.iter().map(ToString::to_string).collect(),
            above: constructor.above.iter().map(ToString::to_string).collect(),
            prefix: constructor.prefix,
        }
    }
}

impl ParameterEntry {
    fn declaration(&self) -> Parameter {
        let parameter = self.kind.iter().fold(Parameter::new(&self.name, self.variance), |it, kind| it.of_kind(kind));
        if self.sort == Some(Sort::Row) { parameter.row() } else { parameter }
    }
}

impl From<&KindDeclaration> for KindEntry<String> {
    fn from(kind: &KindDeclaration) -> Self {
        Self { name: kind.name.to_string(), bottom: kind.bottom.to_string(), top: kind.top.to_string() }
    }
}

impl KindEntry<String> {
    pub(super) fn declaration(&self) -> KindDeclaration {
        let [name, bottom, top] = [&self.name, &self.bottom, &self.top].map(|name| name.as_str().into());
        KindDeclaration { name, bottom, top }
    }
}

impl<Name: Borrow<str>> SymbolEntry<Name> {
    pub(super) fn declaration(&self) -> Constructor {
        let symbol = self.kind.iter().fold(Constructor::new(self.name.borrow()), |it, kind| it.of_kind(kind));
        let symbol = self.parameters.iter().map(ParameterEntry::declaration).fold(symbol, Constructor::parameter);
        let symbol = self.below.iter().fold(symbol, |it, upper| it.below(upper));
        let symbol = self.above.iter().fold(symbol, |it, lower| it.above(lower));
        if self.prefix { symbol.prefix() } else { symbol }
    }
}

impl From<&Parameter> for ParameterEntry {
    fn from(parameter: &Parameter) -> Self {
        Self {
            name: parameter.name().to_owned(),
            variance: parameter.variance(),
            kind: parameter.kind().map(str::to_owned),
            sort: Some(parameter.sort()),
        }
    }
}

impl From<&Class> for ClassEntry<String> {
    fn from(class: &Class) -> Self {
        Self {
            name: class.name.to_string(),
            parameters: class.parameters.iter().map(ParameterEntry::from).collect(),
            extends: class.extends.iter().map(ToString::to_string).collect(),
        }
    }
}

impl<Name: Borrow<str>> ClassEntry<Name> {
    pub(super) fn declaration(&self) -> Class {
        let class = Class::new(self.name.borrow());
        let class = self.parameters.iter().map(ParameterEntry::declaration).fold(class, Class::parameter);
        self.extends.iter().fold(class, |class, supertype| class.extends(supertype))
    }
}
