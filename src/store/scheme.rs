//! A scheme is stored as its signature and its constraints in the notation, so loading validates it as reading does.

use std::fmt;

use serde::de::Error as _;
use serde::ser::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::LoadError;
use super::signature::StoredSignature;
use super::version::Version;
use crate::index::Id;
use crate::limits::Limits;
use crate::scheme::{Polarity, Scheme};
use crate::signature::SymbolId;
use crate::solver::portable::{Portable, PortableOrigin, unlimited_input};

#[derive(Serialize, Deserialize)]
#[serde(rename = "Scheme", deny_unknown_fields)]
struct Contents<O> {
    version: Version,
    signature: StoredSignature,
    constraints: String,
    roots: Vec<(String, Polarity)>,
    origins: Vec<(usize, PortableOrigin<O>)>,
}

/// A stored [`Scheme`] that has been read but not loaded. Deserialize this in place of the scheme to load it under
/// limits of your own, or to get the cause of a failure as data.
///
/// ```
/// use subrow::{Limit, Limits, LoadError, Signature, Span, StoredScheme};
///
/// let json = serde_json::to_string(&Signature::standard().parse("'a -> 'a list")?.simplify()?)?;
/// let stored = || serde_json::from_str::<StoredScheme<Span>>(&json);
/// assert_eq!(stored()?.load(&Limits::new())?.to_string(), "'a -> 'a list");
/// let stopped = stored()?.load(&Limits::new().with_work(2, 0));
/// assert_eq!(stopped.unwrap_err(), LoadError::Limit(Limit::Work(2)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Deserialize)]
#[serde(transparent)]
pub struct StoredScheme<O = ()>(Contents<O>);

impl<O: Clone> StoredScheme<O> {
    /// Builds the signature again, then reads and solves the constraints under `limits`.
    ///
    /// # Errors
    ///
    /// See [`LoadError`].
    pub fn load(self, limits: &Limits) -> Result<Scheme<O>, LoadError> {
        let Contents { signature, constraints, roots, origins, .. } = self.0;
        let loaded = Portable { constraints, roots, origins }.load(&signature.load(limits)?, limits);
        loaded.map_err(|error| LoadError::of_scheme(None, &error))
    }
}

impl<O> fmt::Debug for StoredScheme<O> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("StoredScheme").field(&self.0.constraints).finish()
    }
}

/// Written by names, with a format version, its origins and as much of its signature as it needs. Only a
/// [closed](Scheme::is_closed) scheme can be written. To store many, use a [`Bundle`](crate::Bundle).
impl<O: Serialize> Serialize for Scheme<O> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Portable { constraints, roots, origins } = self.portable().map_err(S::Error::custom)?;
        // What a guard rules out depends on every symbol of its kind, and loading simplifies again.
        let signature = self.signature();
        let beside_guards = self.0.graph.conditionals.iter().map(|it| signature.newest_of(signature.kind_of(it.guard)));
        let last = self.0.symbols().map(|symbol| symbol.id()).chain(beside_guards).max();
        let signature = StoredSignature::up_to(signature, last.unwrap_or(SymbolId::new(0)));
        Contents { version: Version::FIRST, signature, constraints, roots, origins }.serialize(serializer)
    }
}

/// A damaged value, an unsatisfiable one and one of a newer version are refused, with the cause. It is loaded under
/// the default limits, but for the length of its text; [`StoredScheme`] takes others.
impl<'de, O: Clone + Deserialize<'de>> Deserialize<'de> for Scheme<O> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        StoredScheme::deserialize(deserializer)?.load(&unlimited_input(&Limits::new())).map_err(D::Error::custom)
    }
}
