//! Errors as data that can be loaded. They name their symbols and hold no signature, so each is small.

use serde::{Deserialize, Serialize};

use super::LoadError;
use super::compared::TypeEntry;
use super::names::{Names, SymbolName};
use super::version::Version;
use crate::limits::Limit;
use crate::notation::ParseError;
use crate::scheme::Polarity;
use crate::signature::{Label, Signature};
use crate::solver::{Clash, ComparedTypes, Error, Misuse, Side, Step, Trigger};

/// An [`Error`] in a form that can be stored and loaded, such as beside the [`Bundle`](crate::Bundle) of its module.
///
/// An error that is serialized itself is a report for other programs to read, and leaves out what loading needs.
///
/// ```
/// use subrow::{Signature, Span, StoredError};
///
/// let signature = Signature::standard();
/// let error = signature.parse("int where bool list <= int list")?.simplify().unwrap_err();
/// let json = serde_json::to_string(&StoredError::from(&error))?;
///
/// let stored: StoredError<Span> = serde_json::from_str(&json)?;
/// assert_eq!(stored.load(&signature)?, error);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredError<O = ()> {
    version: Version,
    error: ErrorEntry<O>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum ErrorEntry<O> {
    Clash(Box<ClashEntry<O>>),
    Limit(Limit),
    Misuse(MisuseEntry),
    Parse(ParseError),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ClashEntry<O> {
    lower: SideEntry<O>,
    upper: SideEntry<O>,
    path: Vec<StepEntry>,
    flow: Vec<O>,
    /// The guard, the value and the label of each.
    triggers: Vec<(SymbolName, SideEntry<O>, Option<Label>)>,
    /// The type found and the type expected, at each level.
    types: Vec<(TypeEntry, TypeEntry)>,
    is_widened: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SideEntry<O> {
    symbol: SymbolName,
    /// None or one. JSON would not tell an `Option` of `()` from `None`.
    origin: Vec<O>,
    merged: Vec<(SymbolName, O)>,
    rigid: Option<String>,
    labels: Vec<Label>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StepEntry {
    Parameter(SymbolName, usize),
    Label(Label),
    OtherLabels,
}

/// A format without names stores a variant by its position, so new ones go last.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum MisuseEntry {
    StaleType,
    StaleSnapshot,
    Signature,
    Incompatible(SymbolName),
    UnknownSymbol(String),
    AmbiguousSymbol(String),
    UnknownKind(String),
    UnknownVariable(String),
    Arity(SymbolName, usize),
    Kind { expected: String, found: String },
    Sort,
    RepeatedLabel(Label),
    Guard(SymbolName, Vec<SymbolName>),
    OpenScheme,
    NoRoot,
    NotRigid,
    AliasArity { name: String, expected: usize, found: usize },
    UnknownTag(String),
    OpenScope,
}

impl<O: Clone> From<&Error<O>> for StoredError<O> {
    fn from(error: &Error<O>) -> Self {
        let error = match error {
            Error::Clash(clash) => ErrorEntry::Clash(Box::new(ClashEntry::new(clash))),
            Error::Limit(limit) => ErrorEntry::Limit(*limit),
            Error::Misuse(misuse) => ErrorEntry::Misuse(MisuseEntry::new(misuse.clone())),
            Error::Parse(error) => ErrorEntry::Parse(error.clone()),
        };
        Self { version: Version::FIRST, error }
    }
}

impl<O> StoredError<O> {
    /// The error, with the symbols that have their names in `signature`.
    ///
    /// # Errors
    ///
    /// [`LoadError::Unfit`] if the signature lacks a symbol or has it with other parameters, or the value is damaged.
    pub fn load(self, signature: &Signature) -> Result<Error<O>, LoadError> {
        let loaded = match self.error {
            ErrorEntry::Clash(clash) => clash.load(Names(signature)).map(|clash| Error::Clash(Box::new(clash))),
            ErrorEntry::Limit(limit) => Ok(limit.into()),
            ErrorEntry::Misuse(misuse) => misuse.load(Names(signature)).map(Error::Misuse),
            ErrorEntry::Parse(error) => Ok(error.into()),
        };
        loaded.map_err(LoadError::Unfit)
    }
}

impl<O> ClashEntry<O> {
    fn new(clash: &Clash<O>) -> Self
    where
        O: Clone,
    {
        let step = |step: &Step| match step {
            Step::Parameter(symbol, position) => StepEntry::Parameter(symbol.into(), *position),
            Step::Label(label) => StepEntry::Label(label.clone()),
            Step::OtherLabels => StepEntry::OtherLabels,
        };
        let trigger = |it: &Trigger<O>| (it.guard().into(), SideEntry::new(it.value()), it.label().cloned());
        Self {
            lower: SideEntry::new(clash.lower()),
            upper: SideEntry::new(clash.upper()),
            path: clash.path().iter().map(step).collect(),
            flow: clash.flow().to_vec(),
            triggers: clash.triggers().iter().map(trigger).collect(),
            types: clash.types().iter().map(|it| (TypeEntry::new(it.found()), TypeEntry::new(it.expected()))).collect(),
            is_widened: clash.is_widened(),
        }
    }

    fn load(self, names: Names<'_>) -> Result<Clash<O>, String> {
        if self.types.len() != self.path.len() + 1 {
            return Err("a clash needs one pair of types more than its path has steps".to_owned());
        }
        let step = |step| match step {
            StepEntry::Parameter(symbol, position) => names.symbol(&symbol).map(|it| Step::Parameter(it, position)),
            StepEntry::Label(label) => Ok(Step::Label(label)),
            StepEntry::OtherLabels => Ok(Step::OtherLabels),
        };
        let trigger = |(guard, value, label): (SymbolName, SideEntry<O>, _)| {
            Ok(Trigger { guard: names.symbol(&guard)?, value: value.load(names)?, label })
        };
        let comparison = |(found, expected): &(TypeEntry, TypeEntry)| {
            Ok(ComparedTypes::new(found.load(names, Polarity::Positive)?, expected.load(names, Polarity::Negative)?))
        };
        Ok(Clash {
            lower: self.lower.load(names)?,
            upper: self.upper.load(names)?,
            path: self.path.into_iter().map(step).collect::<Result<_, String>>()?,
            flow: self.flow,
            triggers: self.triggers.into_iter().map(trigger).collect::<Result<_, String>>()?,
            types: self.types.iter().map(comparison).collect::<Result<_, String>>()?,
            is_widened: self.is_widened,
        })
    }
}

impl<O> SideEntry<O> {
    fn new(side: &Side<O>) -> Self
    where
        O: Clone,
    {
        Self {
            symbol: side.symbol().into(),
            origin: Vec::from_iter(side.origin().cloned()),
            merged: side.merged().iter().map(|(symbol, origin)| (symbol.into(), origin.clone())).collect(),
            rigid: side.rigid().map(str::to_owned),
            labels: side.labels().to_vec(),
        }
    }

    fn load(mut self, names: Names<'_>) -> Result<Side<O>, String> {
        let merged = self.merged.into_iter().map(|(symbol, origin)| Ok((names.symbol(&symbol)?, origin)));
        Ok(Side {
            symbol: names.symbol(&self.symbol)?,
            origin: self.origin.pop(),
            merged: merged.collect::<Result<_, String>>()?,
            rigid: self.rigid,
            labels: self.labels,
        })
    }
}

impl MisuseEntry {
    fn new(misuse: Misuse) -> Self {
        match misuse {
            Misuse::StaleType => Self::StaleType,
            Misuse::StaleSnapshot => Self::StaleSnapshot,
            Misuse::Signature => Self::Signature,
            Misuse::Incompatible(symbol) => Self::Incompatible((&symbol).into()),
            Misuse::UnknownSymbol(name) => Self::UnknownSymbol(name),
            Misuse::AmbiguousSymbol(name) => Self::AmbiguousSymbol(name),
            Misuse::UnknownTag(name) => Self::UnknownTag(name),
            Misuse::UnknownKind(name) => Self::UnknownKind(name),
            Misuse::UnknownVariable(name) => Self::UnknownVariable(name),
            Misuse::Arity { symbol, found } => Self::Arity((&symbol).into(), found),
            Misuse::Kind { expected, found } => Self::Kind { expected: expected.to_string(), found: found.to_string() },
            Misuse::Sort => Self::Sort,
            Misuse::OpenScope => Self::OpenScope,
            Misuse::RepeatedLabel(label) => Self::RepeatedLabel(label),
            Misuse::Guard { guard, primes } => Self::Guard((&guard).into(), primes.iter().map(Into::into).collect()),
            Misuse::OpenScheme => Self::OpenScheme,
            Misuse::NoRoot => Self::NoRoot,
            Misuse::NotRigid => Self::NotRigid,
            Misuse::AliasArity { name, expected, found } => Self::AliasArity { name, expected, found },
        }
    }

    fn load(self, names: Names<'_>) -> Result<Misuse, String> {
        Ok(match self {
            Self::StaleType => Misuse::StaleType,
            Self::StaleSnapshot => Misuse::StaleSnapshot,
            Self::Signature => Misuse::Signature,
            Self::Incompatible(symbol) => Misuse::Incompatible(names.symbol(&symbol)?),
            Self::UnknownSymbol(name) => Misuse::UnknownSymbol(name),
            Self::AmbiguousSymbol(name) => Misuse::AmbiguousSymbol(name),
            Self::OpenScope => Misuse::OpenScope,
            Self::UnknownTag(name) => Misuse::UnknownTag(name),
            Self::UnknownKind(name) => Misuse::UnknownKind(name),
            Self::UnknownVariable(name) => Misuse::UnknownVariable(name),
            Self::Arity(symbol, found) => Misuse::Arity { symbol: names.symbol(&symbol)?, found },
            Self::Kind { expected, found } => {
                Misuse::Kind { expected: names.kind(&expected)?, found: names.kind(&found)? }
            }
            Self::Sort => Misuse::Sort,
            Self::RepeatedLabel(label) => Misuse::RepeatedLabel(label),
            Self::Guard(guard, primes) => Misuse::Guard {
                guard: names.symbol(&guard)?,
                primes: primes.iter().map(|prime| names.symbol(prime)).collect::<Result<_, _>>()?,
            },
            Self::OpenScheme => Misuse::OpenScheme,
            Self::NoRoot => Misuse::NoRoot,
            Self::NotRigid => Misuse::NotRigid,
            Self::AliasArity { name, expected, found } => Misuse::AliasArity { name, expected, found },
        })
    }
}
