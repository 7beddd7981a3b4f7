//! A scheme is stored as its signature and its constraints in the notation, so loading validates it as reading does.

use rustc_hash::FxHashSet;
use serde::de::Error as _;
use serde::ser::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::signature::StoredSignature;
use super::version::Version;
use crate::scheme::{Polarity, Scheme};
use crate::solver::portable::{Portable, PortableOrigin};

#[derive(Serialize, Deserialize)]
#[serde(rename = "Scheme", deny_unknown_fields)]
struct StoredScheme<O> {
    version: Version,
    signature: StoredSignature,
    constraints: String,
    roots: Vec<(String, Polarity)>,
    origins: Vec<(usize, OriginEntry<O>)>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum OriginEntry<O> {
    At(O),
    Merged(Vec<(String, O)>),
}

/// Written by names, with a format version, its origins and as much of its signature as it needs. Only a
/// [closed](Scheme::is_closed) scheme can be written.
impl<O: Serialize> Serialize for Scheme<O> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Portable { constraints, roots, origins } = self.portable().map_err(S::Error::custom)?;
        let entry = |(constraint, origin)| match origin {
            PortableOrigin::At(origin) => (constraint, OriginEntry::At(origin)),
            PortableOrigin::Merged(parts) => (constraint, OriginEntry::Merged(parts)),
        };
        // What a guard rules out depends on every symbol of its kind, and loading simplifies again.
        let signature = self.signature();
        let tested: FxHashSet<_> = self.0.graph.conditionals.iter().map(|it| signature.kind_of(it.guard)).collect();
        let beside_guards = signature.symbols().filter(|symbol| tested.contains(&symbol.kind_id()));
        let steps = self.0.symbols().chain(beside_guards).map(|symbol| symbol.step() + 1).max().unwrap_or(1);
        let signature = StoredSignature::new(signature, steps);
        StoredScheme {
            version: Version,
            signature,
            constraints,
            roots,
            origins: origins.into_iter().map(entry).collect(),
        }
        .serialize(serializer)
    }
}

/// A damaged value, an unsatisfiable one and one of a newer version are refused, with the cause.
impl<'de, O: Clone + Deserialize<'de>> Deserialize<'de> for Scheme<O> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let StoredScheme { signature, constraints, roots, origins, .. } = StoredScheme::deserialize(deserializer)?;
        let signature =
            signature.build().map_err(|error| D::Error::custom(format_args!("in the scheme's signature: {error}")))?;
        let entry = |(constraint, origin)| match origin {
            OriginEntry::At(origin) => (constraint, PortableOrigin::At(origin)),
            OriginEntry::Merged(parts) => (constraint, PortableOrigin::Merged(parts)),
        };
        let portable = Portable { constraints, roots, origins: origins.into_iter().map(entry).collect() };
        portable
            .load(&signature)
            .map_err(|error| D::Error::custom(format_args!("the stored scheme is damaged: {error}")))
    }
}
