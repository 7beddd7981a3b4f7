//! Terms over a signature as they are written (Fig. 1), in an arena.
//!
//! A term comes after its subterms, and may be a subterm of several others.

use std::borrow::Borrow;
use std::fmt;
use std::sync::Arc;

use super::{KindId, Signature, Sort, SymbolId};
use crate::index::{Arena, Run, id};

/// The name of a field in a row. Any text will do. Labels are ordered bytewise, and cloning is cheap.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(Arc<str>);

impl Label {
    /// The text.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub(crate) fn write(&self, out: &mut impl fmt::Write) -> fmt::Result {
        if super::is_identifier(&self.0) {
            return out.write_str(&self.0);
        }
        out.write_char('"')?;
        for character in self.0.chars() {
            match character {
                '\'' => out.write_char(character)?,
                '“' | '”' => write!(out, "{}", character.escape_unicode())?,
                _ => write!(out, "{}", character.escape_debug())?,
            }
        }
        out.write_char('"')
    }
}

impl From<&str> for Label {
    fn from(text: &str) -> Self {
        Self(text.into())
    }
}

impl AsRef<str> for Label {
    fn as_ref(&self) -> &str {
        &self.0
    }
}

impl Borrow<str> for Label {
    fn borrow(&self) -> &str {
        &self.0
    }
}

/// Writes the label as the notation does: in double quotes unless it is an identifier.
impl fmt::Display for Label {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(formatter)
    }
}

impl fmt::Debug for Label {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.0, formatter)
    }
}

/// Written as its text.
#[cfg(feature = "serde")]
impl serde::Serialize for Label {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.0)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Label {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer).map(|text| Self(text.into()))
    }
}

id!(pub(crate) TermId);
id!(pub(crate) VarId);
id!(pub(crate) AliasId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TermData {
    Var(VarId),
    /// One argument for each slot of the symbol.
    Apply(SymbolId, Run<TermId>),
    /// At least one field, sorted by label, and the tail.
    Row(Run<(Label, TermId)>, TermId),
    Uniform(TermId),
    Join(Run<TermId>),
    Meet(Run<TermId>),
    Named(TermId, VarId),
    Kinded(TermId, KindId),
    /// An alias with its arguments, and the term that it stands for. Only the printer makes these.
    Alias(AliasId, Run<TermId>, TermId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ConstraintData {
    pub(crate) guard: Option<(SymbolId, TermId)>,
    pub(crate) lower: TermId,
    pub(crate) upper: TermId,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum VarName {
    Written(Arc<str>),
    /// `'a` is number 0, `'z` is 25 and `'a1` is 26.
    Numbered(u32),
    /// A variable of an enclosing scope: `'_a` is number 0.
    Enclosing(u32),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct VarData {
    pub(crate) name: VarName,
    pub(crate) kind: KindId,
    pub(crate) sort: Sort,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Terms {
    pub(crate) data: Arena<TermId, TermData>,
    pub(crate) lists: Vec<TermId>,
    pub(crate) fields: Vec<(Label, TermId)>,
    pub(crate) vars: Arena<VarId, VarData>,
}

impl Terms {
    pub(crate) fn list(&mut self, terms: impl IntoIterator<Item = TermId>) -> Run<TermId> {
        Run::append(&mut self.lists, terms)
    }

    pub(crate) fn apply(&mut self, symbol: SymbolId, arguments: impl IntoIterator<Item = TermId>) -> TermId {
        let arguments = self.list(arguments);
        self.data.push(TermData::Apply(symbol, arguments))
    }

    /// Adds a copy of the body of `alias`, with `arguments` for its parameters.
    pub(crate) fn expand(&mut self, alias: &Alias, arguments: &[TermId]) -> TermId {
        self.copy(alias, arguments)[alias.body]
    }

    /// Adds a copy of each term of `alias`, with `arguments` for its parameters, and returns the copies.
    pub(crate) fn copy(&mut self, alias: &Alias, arguments: &[TermId]) -> Arena<TermId, TermId> {
        let from = &alias.terms;
        let stem = if super::is_identifier(&alias.name) { &alias.name } else { "op" };
        let mut hide = |(var, data): (VarId, &VarData)| {
            // The middle dots keep this name apart from any that a person would write.
            let name = VarName::Written(format!("{stem}··{}", self.vars.len()).into());
            if alias.parameters.contains(&var) { var } else { self.vars.push(VarData { name, ..*data }) }
        };
        let vars: Arena<VarId, VarId> = from.vars.iter().map(&mut hide).collect();
        let mut copies = Arena::<TermId, TermId>::default();
        for &data in from.data.values() {
            let mut list = |run: Run<TermId>| self.list(run.of(&from.lists).iter().map(|&term| copies[term]));
            let copy = match data {
                TermData::Var(var) => match alias.parameters.iter().position(|&parameter| parameter == var) {
                    Some(position) => {
                        copies.push(arguments[position]);
                        continue;
                    }
                    None => TermData::Var(vars[var]),
                },
                TermData::Apply(symbol, run) => TermData::Apply(symbol, list(run)),
                TermData::Join(run) => TermData::Join(list(run)),
                TermData::Meet(run) => TermData::Meet(list(run)),
                TermData::Row(fields, tail) => {
                    let fields = fields.of(&from.fields).iter().map(|(label, term)| (label.clone(), copies[*term]));
                    TermData::Row(Run::append(&mut self.fields, fields), copies[tail])
                }
                TermData::Uniform(inner) => TermData::Uniform(copies[inner]),
                TermData::Named(inner, var) => TermData::Named(copies[inner], vars[var]),
                TermData::Kinded(inner, kind) => TermData::Kinded(copies[inner], kind),
                TermData::Alias(id, run, expansion) => TermData::Alias(id, list(run), copies[expansion]),
            };
            copies.push(self.data.push(copy));
        }
        copies
    }

    /// The terms that `term` is made of. For an alias, that is the term which it stands for.
    pub(crate) fn children(&self, term: TermId) -> impl Iterator<Item = TermId> {
        let (list, fields, last) = match self.data[term] {
            TermData::Var(_) => (Run::EMPTY, Run::EMPTY, None),
            TermData::Apply(_, list) | TermData::Join(list) | TermData::Meet(list) => (list, Run::EMPTY, None),
            TermData::Row(fields, tail) => (Run::EMPTY, fields, Some(tail)),
            TermData::Uniform(inner)
            | TermData::Named(inner, _)
            | TermData::Kinded(inner, _)
            | TermData::Alias(_, _, inner) => (Run::EMPTY, Run::EMPTY, Some(inner)),
        };
        list.of(&self.lists).iter().copied().chain(fields.of(&self.fields).iter().map(|field| field.1)).chain(last)
    }

    /// The kind of a term whose kinds have been inferred.
    pub(crate) fn kind(&self, signature: &Signature, mut term: TermId) -> KindId {
        loop {
            term = match self.data[term] {
                TermData::Var(var) | TermData::Named(_, var) => return self.vars[var].kind,
                TermData::Apply(symbol, _) => return signature.kind_of(symbol),
                TermData::Kinded(_, kind) => return kind,
                TermData::Row(_, inner) | TermData::Uniform(inner) | TermData::Alias(_, _, inner) => inner,
                TermData::Join(members) | TermData::Meet(members) => members.of(&self.lists)[0],
            };
        }
    }
}

/// How the unknown type is written.
const UNKNOWN: &str = "?";

impl VarName {
    /// The name of an occurrence of the unknown type. It means a variable that occurs nowhere else.
    pub(crate) fn unknown() -> Self {
        Self::Written(UNKNOWN.into())
    }

    /// The number of the variable that is written with `name` after its quote, if one is.
    pub(crate) fn number_of(name: &str) -> Option<u32> {
        let letter = name.bytes().next().filter(u8::is_ascii_lowercase)?;
        let round: u16 = if name.len() == 1 { 0 } else { name[1..].parse().ok()? };
        Some(26 * u32::from(round) + u32::from(letter - b'a'))
    }

    pub(crate) fn is_unknown(&self) -> bool {
        matches!(self, Self::Written(name) if **name == *UNKNOWN)
    }

    pub(crate) fn write(&self, out: &mut impl fmt::Write) -> fmt::Result {
        let (prefix, number) = match self {
            _ if self.is_unknown() => return out.write_str(UNKNOWN),
            Self::Written(name) => return write!(out, "'{name}"),
            Self::Numbered(number) => ("'", number),
            Self::Enclosing(number) => ("'_", number),
        };
        out.write_str(prefix)?;
        out.write_char(char::from(b'a' + (number % 26) as u8))?;
        if *number < 26 { Ok(()) } else { write!(out, "{}", number / 26) }
    }
}

impl fmt::Display for VarName {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(formatter)
    }
}

/// A name for a type. Its variables are its parameters and those that `as` binds.
#[derive(Clone, Debug)]
pub(crate) struct Alias {
    pub(crate) name: Arc<str>,
    pub(crate) parameters: Vec<VarId>,
    pub(crate) terms: Terms,
    pub(crate) body: TermId,
    /// The body as it was written.
    #[cfg(feature = "serde")]
    pub(crate) text: Arc<str>,
}

impl Alias {
    /// Whether it also makes rows, label by label, as a symbol with no row parameter does.
    pub(crate) fn lifts(&self, signature: &Signature) -> bool {
        self.terms.data.values().iter().all(|&data| match data {
            TermData::Apply(symbol, _) => signature.symbol_at(symbol).lifts(),
            TermData::Row(..) | TermData::Uniform(_) => false,
            _ => true,
        })
    }

    /// The names of the parameters, without their quotes.
    pub(crate) fn parameter_names(&self) -> Vec<String> {
        self.parameters.iter().map(|&it| self.terms.vars[it].name.to_string().split_off(1)).collect()
    }

    /// The sort of the parameter at `position`.
    pub(crate) fn sort_of(&self, position: usize) -> Sort {
        self.terms.vars[self.parameters[position]].sort
    }
}
