//! A signature is stored as the declarations that built it, step by step, and is built and validated again on loading.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::declarations::{AliasEntry, Base, KindEntry, SymbolEntry, declare, start};
use super::syntax::SyntaxEntry;
use super::version::Version;
use crate::signature::{Declarations, Signature, SignatureError};

/// Each step copies and checks the tables, so their number bounds the time that loading takes.
const MOST_STEPS: usize = 8192;

#[derive(Serialize, Deserialize)]
#[serde(rename = "Signature", deny_unknown_fields)]
pub(super) struct StoredSignature {
    version: Version,
    extends: Option<Base>,
    steps: Vec<StepEntry>,
    aliases: Vec<AliasEntry<String>>,
    #[serde(default, skip_serializing_if = "SyntaxEntry::is_empty")]
    syntax: SyntaxEntry<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StepEntry {
    kinds: Vec<KindEntry<String>>,
    symbols: Vec<SymbolEntry<String>>,
}

impl StoredSignature {
    /// The first `steps` steps of `signature`, or all if it has aliases or other syntax, which may need them.
    pub(super) fn new(signature: &Signature, steps: usize) -> Self {
        let standard = Signature::standard();
        let is_standard = signature.is_extension_of(&standard);
        let step = |step: &Declarations| StepEntry {
            kinds: (step.kinds.iter())
                .map(|it| KindEntry {
                    name: it.name.to_string(),
                    bottom: it.bottom.to_string(),
                    top: it.top.to_string(),
                })
                .collect(),
            symbols: step.symbols.iter().map(SymbolEntry::from).collect(),
        };
        let aliases: Vec<_> = signature.aliases().values().iter().map(|alias| AliasEntry::from(&**alias)).collect();
        let syntax = SyntaxEntry::new(signature, is_standard.then_some(&standard));
        let steps = signature.steps().take(if aliases.is_empty() && syntax.is_empty() { steps } else { usize::MAX });
        let steps = steps.skip(usize::from(is_standard)).map(step).collect();
        Self { version: Version, extends: is_standard.then_some(Base::Standard), steps, aliases, syntax }
    }

    pub(super) fn build(&self) -> Result<Signature, SignatureError> {
        if self.steps.len() + self.aliases.len() + self.syntax.templates.len() + self.syntax.operators.len()
            > MOST_STEPS
        {
            return Err(SignatureError::new::<&str>(
                [],
                format!("a signature has at most {MOST_STEPS} steps and aliases"),
            ));
        }
        let mut builder = start(self.extends.as_ref());
        for step in &self.steps {
            builder = declare(builder, &step.kinds, &step.symbols)?.extend();
        }
        self.syntax.declare(builder.build()?, &self.aliases)
    }
}

/// Written by names, with a format version.
impl Serialize for Signature {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        StoredSignature::new(self, usize::MAX).serialize(serializer)
    }
}

/// Validated as by the builder. The result [extends](Signature::is_extension_of) what the original does, and the reverse.
impl<'de> Deserialize<'de> for Signature {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        StoredSignature::deserialize(deserializer)?.build().map_err(serde::de::Error::custom)
    }
}
