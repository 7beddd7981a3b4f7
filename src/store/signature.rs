//! A signature is stored as the declarations that built it, step by step, and is built and validated again on loading.
//!
//! It is written in version 1 if that can hold it. Version 2 has one more field, which a format without field names
//! can only find by the version.

use std::fmt;
use std::sync::Arc;

use serde::de::value::MapAccessDeserializer;
use serde::de::{Error as _, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::LoadError;
use super::declarations::{AliasEntry, Base, ClassEntry, KindEntry, SymbolEntry};
use super::syntax::SyntaxEntry;
use super::version::Version;
use crate::index::Id;
use crate::limits::{Limits, Meter};
use crate::signature::{BuildStep, Declarations, Declared, Signature, SignatureError, SymbolId};

/// Each template and operator copies the table of those before it.
const MOST_TEMPLATES_AND_OPERATORS: usize = 8192;

#[derive(Serialize)]
#[serde(transparent)]
pub(super) struct StoredSignature(Contents);

#[derive(Serialize, Deserialize)]
#[serde(rename = "Signature", deny_unknown_fields)]
struct Contents {
    version: Version<2>,
    extends: Option<Base>,
    /// The first steps, each of which builds on the one before it.
    steps: Vec<SymbolsEntry>,
    aliases: Vec<AliasEntry<String>>,
    #[serde(default, skip_serializing_if = "Additions::is_empty")]
    additions: Additions,
}

/// What version 1 cannot hold.
#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Additions {
    steps: Vec<StepEntry>,
    syntax: SyntaxEntry<String>,
}

impl Additions {
    fn is_empty(&self) -> bool {
        self.steps.is_empty() && self.syntax.is_empty()
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StepEntry {
    /// The positions of the steps that it builds on, among all the steps.
    bases: Vec<usize>,
    declares: Declares,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Declares {
    Symbols(SymbolsEntry),
    ClassRows,
    Class(ClassEntry<String>),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SymbolsEntry {
    kinds: Vec<KindEntry<String>>,
    symbols: Vec<SymbolEntry<String>>,
}

impl From<&BuildStep> for Declares {
    fn from(step: &BuildStep) -> Self {
        match &*step.declared {
            Declared::Symbols(Declarations { kinds, symbols }) => Self::Symbols(SymbolsEntry {
                kinds: kinds.iter().map(KindEntry::from).collect(),
                symbols: symbols.iter().map(SymbolEntry::from).collect(),
            }),
            Declared::ClassRows => Self::ClassRows,
            Declared::Class(class) => Self::Class(class.into()),
        }
    }
}

impl SymbolsEntry {
    fn declarations(&self) -> Declarations {
        let kinds = self.kinds.iter().map(KindEntry::declaration).collect();
        Declarations { kinds, symbols: self.symbols.iter().map(SymbolEntry::declaration).collect() }
    }
}

impl StoredSignature {
    pub(super) fn whole(signature: &Signature) -> Self {
        Self::up_to(signature, SymbolId::new(signature.symbols().len() - 1))
    }

    /// The steps of `signature` up to the one that declares `last`, or all if it has aliases or other syntax, which
    /// may need them.
    pub(super) fn up_to(signature: &Signature, last: SymbolId) -> Self {
        let standard = Signature::standard();
        let is_standard = signature.is_extension_of(&standard);
        let aliases: Vec<_> = signature.aliases().values().map(|alias| AliasEntry::from(&**alias)).collect();
        let syntax = SyntaxEntry::new(signature, is_standard.then_some(&standard));
        let needs_all = !aliases.is_empty() || !syntax.is_empty();
        let all: Vec<&BuildStep> = signature.steps().take_while(|step| needs_all || step.first <= last).collect();

        let mut steps = Vec::new();
        let mut additions = Additions { steps: Vec::new(), syntax };
        for (position, &step) in all.iter().enumerate().skip(usize::from(is_standard)) {
            let bases: Vec<usize> = step.bases.iter().map(|&base| all.partition_point(|it| it.first < base)).collect();
            let is_linear = additions.steps.is_empty() && bases.iter().copied().eq(position.checked_sub(1));
            match Declares::from(step) {
                Declares::Symbols(entry) if is_linear => steps.push(entry),
                declares => additions.steps.push(StepEntry { bases, declares }),
            }
        }
        let version = if additions.is_empty() { Version::FIRST } else { Version::NEWEST };
        Self(Contents { version, extends: is_standard.then_some(Base::Standard), steps, aliases, additions })
    }

    pub(super) fn load(&self, limits: &Limits) -> Result<Signature, LoadError> {
        let Contents { extends, steps, aliases, additions, .. } = &self.0;
        if additions.syntax.templates.len() + additions.syntax.operators.len() > MOST_TEMPLATES_AND_OPERATORS {
            return Err(refuse(format!("it has over {MOST_TEMPLATES_AND_OPERATORS} templates and operators")).into());
        }
        let mut signature = extends.as_ref().map_or_else(Signature::empty, |Base::Standard| Signature::standard());
        let mut firsts: Vec<SymbolId> = signature.steps().map(|step| step.first).collect();
        let mut check_cancel = {
            let mut meter = Meter::new(limits);
            move || {
                meter.renew();
                meter.spend(0)
            }
        };
        for declarations in steps.iter().map(SymbolsEntry::declarations).filter(|it| !it.is_empty()) {
            check_cancel()?;
            let bases = firsts.last().copied().into_iter().collect();
            firsts.push(SymbolId::new(signature.symbols().len()));
            signature = signature.with_step(bases, Declared::Symbols(declarations))?;
        }
        for StepEntry { bases, declares } in &additions.steps {
            check_cancel()?;
            let bases = earlier_steps(&firsts, bases)?;
            firsts.push(SymbolId::new(signature.symbols().len()));
            signature = match declares {
                Declares::Symbols(entry) => signature.with_step(bases, Declared::Symbols(entry.declarations()))?,
                Declares::ClassRows => signature.with_step(bases, Declared::ClassRows)?,
                Declares::Class(entry) => signature.with_class(bases, &entry.declaration())?,
            };
        }
        Ok(additions.syntax.declare(signature.extend().build()?, aliases)?)
    }
}

fn refuse(message: String) -> SignatureError {
    SignatureError::new::<&str>([], message)
}

/// The first symbols of the steps at `positions`.
fn earlier_steps(firsts: &[SymbolId], positions: &[usize]) -> Result<Arc<[SymbolId]>, SignatureError> {
    let found: Option<Arc<[SymbolId]>> = positions.iter().map(|&position| firsts.get(position).copied()).collect();
    let found = found.filter(|found| !found.is_empty() && found.is_sorted_by(|left, right| left < right));
    found.ok_or_else(|| refuse(format!("step {} must build on earlier steps, listed in order", firsts.len())))
}

impl<'de> Deserialize<'de> for StoredSignature {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let fields = &["version", "extends", "steps", "aliases", "additions"];
        deserializer.deserialize_struct("Signature", fields, ContentsVisitor).map(Self)
    }
}

struct ContentsVisitor;

impl<'de> Visitor<'de> for ContentsVisitor {
    type Value = Contents;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a stored signature")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Contents, A::Error> {
        Contents::deserialize(MapAccessDeserializer::new(map))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<Contents, A::Error> {
        fn next<'de, T: Deserialize<'de>, A: SeqAccess<'de>>(
            fields: &mut A,
            name: &'static str,
        ) -> Result<T, A::Error> {
            fields.next_element()?.ok_or_else(|| A::Error::missing_field(name))
        }
        let version = next(&mut fields, "version")?;
        Ok(Contents {
            version,
            extends: next(&mut fields, "extends")?,
            steps: next(&mut fields, "steps")?,
            aliases: next(&mut fields, "aliases")?,
            additions: if version == Version::FIRST { Additions::default() } else { next(&mut fields, "additions")? },
        })
    }
}

/// Written by names, with a format version.
impl Serialize for Signature {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        StoredSignature::whole(self).serialize(serializer)
    }
}

/// Validated as by the builder. The result is equal to the original.
impl<'de> Deserialize<'de> for Signature {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        StoredSignature::deserialize(deserializer)?.load(&Limits::new()).map_err(|error| match error {
            LoadError::Signature(error) => D::Error::custom(error),
            other => D::Error::custom(other),
        })
    }
}
