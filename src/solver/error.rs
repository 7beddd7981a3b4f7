//! Why a call fails, as data.

use std::fmt;
use std::sync::Arc;

use crate::limits::Limit;
use crate::notation::ParseError;
use crate::scheme::{Notation, Tree};
use crate::signature::{Kind, Label, Symbol, explain_guard};

/// Why a call failed. The call has changed nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub enum Error<O = ()> {
    /// The constraints have no solution.
    #[error("{0}")]
    Clash(Box<Clash<O>>),
    /// A limit was reached.
    #[error(transparent)]
    Limit(#[from] Limit),
    /// The call itself was wrong.
    #[error(transparent)]
    Misuse(#[from] Misuse),
    /// A text is not a scheme.
    #[error(transparent)]
    Parse(#[from] ParseError),
}

/// A mistake in a call, as opposed to one in the program that is checked.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub enum Misuse {
    /// A type, or a variable that a scheme mentions, is from another solver, a closed scope or an undone snapshot.
    #[error(
        "this type, or one that the scheme mentions, belongs to another solver, a closed scope or a snapshot that was rolled back"
    )]
    StaleType,
    /// A snapshot is from another solver, or has ended with an older snapshot or with its scope.
    #[error("this snapshot belongs to another solver, or has ended with an older snapshot or with its scope")]
    StaleSnapshot,
    /// The solver's signature does not extend the one that it must.
    #[error(
        "the signatures are incompatible: they come from different declarations; `Scheme::with_signature` moves a scheme"
    )]
    Signature,
    /// A scheme cannot move to a signature in which this symbol is missing or different.
    #[error("the signature is incompatible: `{0}` is missing, or has other parameters or another place in the order")]
    Incompatible(Symbol),
    /// The signature has no symbol of this name.
    #[error("`{}` is not a symbol of this signature", .0.escape_debug())]
    UnknownSymbol(String),
    /// Several kinds have a symbol of this name.
    #[error("several kinds have a symbol `{0}`; give the kind too, as in `(\"K\", \"{0}\")`")]
    AmbiguousSymbol(String),
    /// The signature has no kind of this name.
    #[error("the signature has no kind `{}`", .0.escape_debug())]
    UnknownKind(String),
    /// The tree has no variable of this name.
    #[error("the scheme has no variable `'{}`", .0.escape_debug())]
    UnknownVariable(String),
    /// A symbol was given the wrong number of arguments.
    #[error("wrong number of arguments: `{symbol}` takes {}, not {found}", symbol.parameters().len())]
    #[non_exhaustive]
    Arity {
        /// The symbol.
        symbol: Symbol,
        /// How many arguments it was given.
        found: usize,
    },
    /// A type has the wrong kind.
    #[error("a type of kind `{expected}` is needed, but one of kind `{found}` was given")]
    #[non_exhaustive]
    Kind {
        /// The kind that is needed.
        expected: Kind,
        /// The kind of the type.
        found: Kind,
    },
    /// A row was given where a plain type is needed.
    #[error("a plain type is needed, but a row was given")]
    Sort,
    /// A row was given this label twice.
    #[error("the label `{0}` is given twice in one row")]
    RepeatedLabel(Label),
    /// A guard is not prime.
    #[error("{}", explain_guard(guard, primes))]
    #[non_exhaustive]
    Guard {
        /// The guard.
        guard: Symbol,
        /// The primes of its kind.
        primes: Vec<Symbol>,
    },
    /// A scheme that must be closed mentions a variable of an enclosing scope.
    #[error("this scheme mentions a variable of an enclosing scope, but must be closed")]
    OpenScheme,
    /// A scheme was asked for with no root.
    #[error("a scheme needs at least one root")]
    NoRoot,
    /// Neither side of an assumption is a rigid variable of the current scope that can have the other as a bound.
    #[error("an assumption must bound a rigid variable of the current scope, and a plain one by a plain type")]
    NotRigid,
    /// An alias or an operator was given the wrong number of arguments.
    #[error("wrong number of arguments: `{name}` takes {expected}, not {found}")]
    #[non_exhaustive]
    AliasArity {
        /// Its name.
        name: String,
        /// How many parameters it has.
        expected: usize,
        /// How many arguments it was given.
        found: usize,
    },
    /// The signature has no [tag](crate::Signature::with_tag) of this name.
    #[error("the signature has no tag `{}`", .0.escape_debug())]
    UnknownTag(String),
    /// The types of marks were asked for before the outermost definition was done.
    #[error("the types of marks are known only once every scope is closed")]
    OpenScope,
}

/// A value that reaches a demand which it does not meet.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Clash<O = ()> {
    pub(crate) lower: Side<O>,
    pub(crate) upper: Side<O>,
    pub(crate) path: Vec<Step>,
    pub(crate) flow: Vec<O>,
    pub(crate) triggers: Vec<Trigger<O>>,
    pub(crate) types: Vec<ComparedTypes>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "std::ops::Not::not"))]
    pub(crate) is_widened: bool,
}

impl<O> Clash<O> {
    /// The value.
    pub fn lower(&self) -> &Side<O> {
        &self.lower
    }

    /// The demand.
    pub fn upper(&self) -> &Side<O> {
        &self.upper
    }

    /// Where the two stand inside the types that were compared to bring them together, outermost step first.
    pub fn path(&self) -> &[Step] {
        &self.path
    }

    /// The types that were compared: one pair before each step of the [`path`](Self::path), and last the value and the
    /// demand. Before a step to a label they are rows.
    pub fn types(&self) -> &[ComparedTypes] {
        &self.types
    }

    /// The origins of the constraints and instances that carry the value to the demand, in that order.
    pub fn flow(&self) -> &[O] {
        &self.flow
    }

    /// The conditionals that had to fire for the value to get there.
    pub fn triggers(&self) -> &[Trigger<O>] {
        &self.triggers
    }

    /// Whether it involves an instance of a [widened](crate::Scheme::widen) scheme, or of one that was inferred from
    /// such. The exact schemes might then give no clash.
    pub fn is_widened(&self) -> bool {
        self.is_widened
    }

    /// The value's [tag](crate::Signature::with_tag), if the clash is that the demand does not take that tag. The
    /// [labels](Side::labels) of the demand are then the tags that it takes.
    pub fn tag(&self) -> Option<&Label> {
        self.tag_at(self.path.len().checked_sub(1)?)
    }

    /// The tag that the step at this position goes to.
    fn tag_at(&self, at: usize) -> Option<&Label> {
        let (Step::Label(label), rows) = (&self.path[at], self.types[at].found()) else { return None };
        let tags = rows.signature().tags()?;
        let is_of_union = rows.root().kind().id() == rows.signature().kind_of(tags.present);
        (is_of_union && tags.constructors.contains_key(label)).then_some(label)
    }
}

/// Writes the innermost pair of types, as opposed to rows and fields, then where they stand and what they are part of.
impl<O> fmt::Display for Clash<O> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let level = self.types.iter().rposition(ComparedTypes::is_of_types).unwrap_or(self.path.len());
        let inner = &self.types[level];
        write!(formatter, "`{}` is not a subtype of `{}`", inner.found(), inner.expected())?;
        // A union shows its tags as types, so no step goes to one.
        let is_label = |&at: &usize| !matches!(self.path[at], Step::Parameter(..)) && self.tag_at(at).is_none();
        if let Some(at) = (level..self.path.len()).find(is_label) {
            write!(formatter, " at {}", self.path[at])?;
        }
        // A step to a label says all that the steps into its row and out of its field do.
        let is_told = |&at: &usize| match self.path[at] {
            Step::Parameter(..) => self.types[at].is_of_types() && self.types[at + 1].is_of_types(),
            _ => is_label(&at),
        };
        let told: Vec<usize> = (0..level).rev().filter(is_told).collect();
        for (count, &at) in told.iter().enumerate() {
            write!(formatter, "{} {}", if count == 0 { ", in" } else { " of" }, self.path[at])?;
        }
        if !told.is_empty() {
            write!(formatter, ": expected `{}`, found `{}`", self.types[0].expected(), self.types[0].found())?;
        }
        if self.is_widened {
            formatter.write_str(" (with a widened scheme)")?;
        }
        Ok(())
    }
}

impl<O: fmt::Debug> std::error::Error for Clash<O> {}

/// A type that was found, and the type that it had to be below.
///
/// They are what the solver knew at the clash, in the plain notation. A variable is written as the join or meet of its
/// bounds, or by a name if it has none. A type of more than 200 terms or 12 levels is cut short, with variables for the
/// rest. Two pairs are equal if they are written alike.
#[derive(Clone, Debug)]
pub struct ComparedTypes(Arc<[Tree; 2]>);

impl PartialEq for ComparedTypes {
    fn eq(&self, other: &Self) -> bool {
        self.0.iter().zip(other.0.iter()).all(|(own, its)| own == its || own.to_string() == its.to_string())
    }
}

impl Eq for ComparedTypes {}

impl ComparedTypes {
    pub(crate) fn new(found: Tree, expected: Tree) -> Self {
        Self(Arc::new([found, expected].map(|tree| tree.in_notation(Notation::Plain))))
    }

    /// The lower type.
    pub fn found(&self) -> &Tree {
        &self.0[0]
    }

    /// The upper type.
    pub fn expected(&self) -> &Tree {
        &self.0[1]
    }

    /// Whether the two are of the signature's first kind, and so are neither fields nor their rows.
    pub fn is_of_types(&self) -> bool {
        self.found().signature().kinds().next() == Some(self.found().root().kind())
    }
}

/// Written as the texts of the type found and the type expected.
#[cfg(feature = "serde")]
impl serde::Serialize for ComparedTypes {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        [self.found().to_string(), self.expected().to_string()].serialize(serializer)
    }
}

/// The head of a term, and where it comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Side<O = ()> {
    pub(crate) symbol: Symbol,
    pub(crate) origin: Option<O>,
    pub(crate) merged: Vec<(Symbol, O)>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub(crate) rigid: Option<String>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Vec::is_empty"))]
    pub(crate) labels: Vec<Label>,
}

impl<O> Side<O> {
    /// The symbol. For a [`rigid`](Self::rigid) variable it is that of its bound.
    pub fn symbol(&self) -> &Symbol {
        &self.symbol
    }

    /// The origin of the term, or of the constraint that brought it in. A [`merged`](Self::merged) term has none.
    pub fn origin(&self) -> Option<&O> {
        self.origin.as_ref()
    }

    /// If simplification made this term as a join or a meet of others, such as `top` of `int` and `bool`: those.
    pub fn merged(&self) -> &[(Symbol, O)] {
        &self.merged
    }

    /// If it is a [rigid](crate::Solver::rigid) variable, its name.
    pub fn rigid(&self) -> Option<&str> {
        self.rigid.as_deref()
    }

    /// If the clash is at a label: the labels at which this side's row would have done, sorted. So for a missing field
    /// the value has the fields that are there, and for a tag with no case the demand has the tags that it takes.
    pub fn labels(&self) -> &[Label] {
        &self.labels
    }
}

/// One step from a type to a part of it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub enum Step {
    /// To the argument of a symbol, by its position in [`Symbol::parameters`].
    Parameter(Symbol, usize),
    /// To a field of a row.
    Label(Label),
    /// To the fields that a row does not list.
    OtherLabels,
}

impl fmt::Display for Step {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Parameter(symbol, position) => {
                let name = symbol.parameters().get(*position).map_or("parameter", |parameter| parameter.name());
                write!(formatter, "the {} of `{symbol}`", name.escape_debug())
            }
            Self::Label(label) => write!(formatter, "the label `{label}`"),
            Self::OtherLabels => formatter.write_str("the other labels"),
        }
    }
}

/// A conditional that has fired.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Trigger<O = ()> {
    pub(crate) guard: Symbol,
    pub(crate) value: Side<O>,
    pub(crate) label: Option<Label>,
}

impl<O> Trigger<O> {
    /// Its guard.
    pub fn guard(&self) -> &Symbol {
        &self.guard
    }

    /// The value that met the guard.
    pub fn value(&self) -> &Side<O> {
        &self.value
    }

    /// The label that it was met at, if it is known.
    pub fn label(&self) -> Option<&Label> {
        self.label.as_ref()
    }
}
