//! The declarations that say how types are written, as data: aliases, fields, tags, templates and operators.

use std::borrow::Borrow;

use serde::{Deserialize, Serialize};

use super::declarations::AliasEntry;
use crate::signature::terms::Alias;
use crate::signature::{Fields, Precedence, Signature, SignatureError};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct FieldsEntry<Name> {
    pub(super) kind: Name,
    present: String,
    optional: Option<String>,
    absent: Option<String>,
    tags: Option<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct TemplateEntry<Name> {
    pub(super) name: Name,
    text: String,
    #[serde(default)]
    precedence: Precedence,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct TagEntry<Name> {
    pub(super) name: Name,
    holds: Option<String>,
}

/// All but the aliases, which format version 1 has in a field of their own.
#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SyntaxEntry<Name> {
    pub(super) fields: Vec<FieldsEntry<Name>>,
    pub(super) templates: Vec<TemplateEntry<Name>>,
    pub(super) operators: Vec<AliasEntry<Name>>,
    #[serde(default = "Vec::new")]
    pub(super) tags: Vec<TagEntry<Name>>,
}

impl From<&Alias> for AliasEntry<String> {
    fn from(alias: &Alias) -> Self {
        Self { name: alias.name.to_string(), parameters: alias.parameter_names(), body: alias.text.to_string() }
    }
}

impl SyntaxEntry<String> {
    /// What `signature` declares beyond `base`.
    pub(super) fn new(signature: &Signature, base: Option<&Signature>) -> Self {
        let syntax = signature.syntax();
        let is_own = |kind| base.is_none_or(|base| !base.syntax().fields.contains_key(kind));
        let fields = syntax.fields.iter().filter(|&(kind, _)| is_own(kind)).map(|(_, symbols)| {
            let Fields { kind, present, optional, absent, tags } = &symbols.declaration;
            let [optional, absent, tags] = [optional, absent, tags].map(|name| name.as_deref().map(str::to_owned));
            FieldsEntry { kind: kind.to_string(), present: present.to_string(), optional, absent, tags }
        });
        let templates = syntax.templates.values().map(|template| TemplateEntry {
            name: template.name.to_string(),
            text: template.text.to_string(),
            precedence: template.precedence,
        });
        let operators = syntax.operators.values().map(|operator| AliasEntry::from(&operator.alias));
        let tag = |(name, holds): (&str, Option<&str>)| TagEntry { name: name.into(), holds: holds.map(Into::into) };
        let tags = signature.tag_names().map(tag).collect();
        Self { fields: fields.collect(), templates: templates.collect(), operators: operators.collect(), tags }
    }
}

impl<Name: Borrow<str>> SyntaxEntry<Name> {
    pub(super) fn is_empty(&self) -> bool {
        self.fields.is_empty() && self.templates.is_empty() && self.operators.is_empty() && self.tags.is_empty()
    }

    /// Declares these and `aliases`. A template comes as soon as its name does, since a body may be written with it.
    pub(super) fn declare(
        &self,
        mut signature: Signature,
        aliases: &[AliasEntry<Name>],
    ) -> Result<Signature, SignatureError> {
        for entry in &self.fields {
            let [optional, absent, tags] =
                [&entry.optional, &entry.absent, &entry.tags].map(|name| name.as_deref().map(Into::into));
            let fields = Fields { optional, absent, tags, ..Fields::new(entry.kind.borrow(), &entry.present) };
            signature = signature.with_fields(fields)?;
        }
        for entry in &self.tags {
            signature = signature.with_tag(entry.name.borrow(), entry.holds.as_deref())?;
        }
        let mut waiting: Vec<&TemplateEntry<Name>> = self.templates.iter().collect();
        for alias in aliases {
            let ready: Vec<_> = waiting.extract_if(.., |entry| signature.has_name(entry.name.borrow())).collect();
            signature = with_templates(signature, ready)?;
            signature = signature.with_alias(alias.name.borrow(), &parameters(alias), &alias.body)?;
        }
        signature = with_templates(signature, waiting)?;
        for operator in &self.operators {
            signature = signature.with_operator(operator.name.borrow(), &parameters(operator), &operator.body)?;
        }
        Ok(signature)
    }
}

fn parameters<Name>(alias: &AliasEntry<Name>) -> Vec<&str> {
    alias.parameters.iter().map(String::as_str).collect()
}

fn with_templates<Name: Borrow<str>>(
    mut signature: Signature,
    templates: Vec<&TemplateEntry<Name>>,
) -> Result<Signature, SignatureError> {
    for entry in templates {
        signature = signature.with_template(entry.name.borrow(), &entry.text, entry.precedence)?;
    }
    Ok(signature)
}
