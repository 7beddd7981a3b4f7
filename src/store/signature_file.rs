//! Signature files: TOML that stands for calls to the [builder](crate::SignatureBuilder).

use std::fmt::Display;
use std::ops::Range;

use serde::Deserialize;
use serde::de::IgnoredAny;
use toml::Spanned;

use super::declarations::{AliasEntry, Base, ClassEntry, KindEntry, SymbolEntry};
use super::syntax::{FieldsEntry, SyntaxEntry, TagEntry, TemplateEntry};
use super::version::Version;
use crate::signature::{Part, Signature, SignatureError};

/// What is read first, so that a newer file is refused for its version and not for a key that it adds.
#[derive(Deserialize)]
struct Header {
    #[serde(rename = "version", default)]
    _version: Version,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "version", default)]
    _version: Version,
    extends: Option<Base>,
    #[serde(default)]
    include: Vec<Part>,
    #[serde(default)]
    kind: Vec<KindEntry<Spanned<String>>>,
    #[serde(default)]
    symbol: Vec<SymbolEntry<Spanned<String>>>,
    #[serde(default)]
    class: Vec<ClassEntry<Spanned<String>>>,
    #[serde(default)]
    alias: Vec<AliasEntry<Spanned<String>>>,
    #[serde(default)]
    fields: Vec<FieldsEntry<Spanned<String>>>,
    #[serde(default)]
    tag: Vec<TagEntry<Spanned<String>>>,
    #[serde(default)]
    template: Vec<TemplateEntry<Spanned<String>>>,
    #[serde(default)]
    operator: Vec<AliasEntry<Spanned<String>>>,
}

impl File {
    fn declare_symbols(&self) -> Result<Signature, SignatureError> {
        let mut builder = match self.extends {
            Some(Base::Standard) => Signature::standard().extend(),
            None => Signature::builder(),
        };
        for KindEntry { name, bottom, top } in &self.kind {
            builder = builder.kind(name.get_ref(), bottom.get_ref(), top.get_ref());
        }
        for symbol in &self.symbol {
            builder = builder.symbol(symbol.declaration());
        }
        self.include.iter().fold(builder, |builder, &part| builder.include(part)).build()
    }

    /// The signature, or the error with the place of the last declaration of a name that it blames.
    fn build(self) -> Result<Signature, (SignatureError, Option<Range<usize>>)> {
        let locate = |error: SignatureError, names: &[&Spanned<String>]| {
            let place = error.names().find_map(|name| names.iter().rfind(|declared| declared.get_ref() == name));
            let place = place.map(|name| name.span());
            (error, place)
        };
        let kinds = self.kind.iter().flat_map(|kind| [&kind.name, &kind.bottom, &kind.top]);
        let names: Vec<_> = kinds.chain(self.symbol.iter().map(|it| &it.name)).collect();
        let mut signature = self.declare_symbols().map_err(|error| locate(error, &names))?;
        for class in &self.class {
            signature =
                signature.with_classes([class.declaration()]).map_err(|error| (error, Some(class.name.span())))?;
        }
        let syntax =
            SyntaxEntry { fields: self.fields, templates: self.template, operators: self.operator, tags: self.tag };
        let mut names: Vec<_> = syntax.fields.iter().map(|it| &it.kind).collect();
        names.extend(self.alias.iter().chain(&syntax.operators).map(|it| &it.name));
        names.extend(syntax.templates.iter().map(|it| &it.name));
        names.extend(syntax.tags.iter().map(|it| &it.name));
        syntax.declare(signature, &self.alias).map_err(|error| locate(error, &names))
    }
}

/// Puts the line and the column of `place` before a message.
fn located(text: &str, place: Option<Range<usize>>, message: impl Display) -> String {
    let Some(before) = place.and_then(|place| text.get(..place.start)) else { return message.to_string() };
    let column = before.chars().rev().take_while(|&character| character != '\n').count() + 1;
    format!("line {}, column {column}: {message}", before.matches('\n').count() + 1)
}

/// The text with the spaces and quotes of a keyboard for those of a word processor. Columns stay as they are.
fn as_typed(text: &str) -> String {
    let typed = |character: char| match character {
        '“' | '”' => '"',
        '‘' | '’' => '\'',
        _ if character.is_whitespace() && !character.is_ascii() => ' ',
        _ => character,
    };
    text.chars().map(typed).collect()
}

impl Signature {
    /// Reads a signature file. The page `docs/signatures.md` lists its keys.
    ///
    /// ```
    /// let signature = subrow::Signature::from_toml(r#"
    ///     version = 1
    ///     extends = "standard"
    ///
    ///     [[symbol]]
    ///     name = "option"
    ///     parameters = [{ name = "value", variance = "covariant" }]
    /// "#)?;
    /// assert!(signature.parse("int option").is_ok());
    /// # Ok::<(), subrow::SignatureError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the text is not such a file, is of a newer version, or declares what the builder or
    /// [`with_alias`](Self::with_alias) refuses. The message starts with the line and the column.
    pub fn from_toml(text: &str) -> Result<Self, SignatureError> {
        let text = text.trim_start_matches('\u{FEFF}');
        // Valid TOML is taken as it is, since a curly quote may stand inside one of its strings.
        let retyped = toml::from_str::<IgnoredAny>(text).is_err().then(|| as_typed(text));
        let text = retyped.as_deref().unwrap_or(text);
        let refuse = |place, message: &str| SignatureError::new::<&str>([], located(text, place, message));
        let malformed = |error: toml::de::Error| refuse(error.span(), error.message());
        toml::from_str::<Header>(text).map_err(malformed)?;
        let file: File = toml::from_str(text).map_err(malformed)?;
        file.build().map_err(|(error, place)| SignatureError::new(error.names(), located(text, place, &error)))
    }
}
