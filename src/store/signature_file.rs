//! Signature files: TOML that stands for calls to the [builder](crate::SignatureBuilder).

use std::fmt::Display;
use std::ops::Range;

use serde::Deserialize;
use toml::Spanned;

use crate::signature::{Constructor, Parameter, Signature, SignatureError, Sort, Variance};

const VERSION: i64 = 1;

/// What is read first, so that a newer file is refused for its version and not for a key that it adds.
#[derive(Deserialize)]
struct Header {
    version: Option<Spanned<i64>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "version")]
    _version: Option<i64>,
    extends: Option<Base>,
    #[serde(default)]
    kind: Vec<KindEntry>,
    #[serde(default)]
    symbol: Vec<SymbolEntry>,
    #[serde(default)]
    alias: Vec<AliasEntry>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Base {
    Standard,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct KindEntry {
    name: Spanned<String>,
    bottom: Spanned<String>,
    top: Spanned<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SymbolEntry {
    name: Spanned<String>,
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

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ParameterEntry {
    name: String,
    variance: Variance,
    kind: Option<String>,
    sort: Option<Sort>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct AliasEntry {
    name: Spanned<String>,
    #[serde(default)]
    parameters: Vec<String>,
    body: String,
}

impl ParameterEntry {
    fn declaration(&self) -> Parameter {
        let parameter = self.kind.iter().fold(Parameter::new(&self.name, self.variance), |it, kind| it.of_kind(kind));
        if self.sort == Some(Sort::Row) { parameter.row() } else { parameter }
    }
}

impl SymbolEntry {
    fn declaration(&self) -> Constructor {
        let symbol = self.kind.iter().fold(Constructor::new(self.name.get_ref()), |it, kind| it.of_kind(kind));
        let symbol = self.parameters.iter().map(ParameterEntry::declaration).fold(symbol, Constructor::parameter);
        let symbol = self.below.iter().fold(symbol, |it, upper| it.below(upper));
        let symbol = self.above.iter().fold(symbol, |it, lower| it.above(lower));
        if self.prefix { symbol.prefix() } else { symbol }
    }
}

impl File {
    fn build(&self) -> Result<Signature, SignatureError> {
        let mut builder = self.extends.as_ref().map_or_else(Signature::builder, |_| Signature::standard().extend());
        for KindEntry { name, bottom, top } in &self.kind {
            builder = builder.kind(name.get_ref(), bottom.get_ref(), top.get_ref());
        }
        let symbols = self.symbol.iter().map(SymbolEntry::declaration);
        self.alias.iter().try_fold(
            symbols.fold(builder, |it, symbol| it.symbol(symbol)).build()?,
            |signature, alias| {
                let parameters: Vec<&str> = alias.parameters.iter().map(String::as_str).collect();
                signature.with_alias(alias.name.get_ref(), &parameters, &alias.body)
            },
        )
    }

    /// Where `name` is declared last.
    fn place(&self, name: &str) -> Option<Range<usize>> {
        let kinds = self.kind.iter().flat_map(|kind| [&kind.name, &kind.bottom, &kind.top]);
        let names = kinds.chain(self.symbol.iter().map(|it| &it.name)).chain(self.alias.iter().map(|it| &it.name));
        names.rev().find(|declared| declared.get_ref() == name).map(Spanned::span)
    }
}

/// Puts the line and the column of `place` before a message.
fn located(text: &str, place: Option<Range<usize>>, message: impl Display) -> String {
    let Some(before) = place.and_then(|place| text.get(..place.start)) else { return message.to_string() };
    let column = before.chars().rev().take_while(|&character| character != '\n').count() + 1;
    format!("line {}, column {column}: {message}", before.matches('\n').count() + 1)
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
        let refuse = |place, message: &str| SignatureError::new::<&str>([], located(text, place, message));
        let malformed = |error: toml::de::Error| refuse(error.span(), error.message());
        let Header { version } = toml::from_str(text).map_err(malformed)?;
        if let Some(version) = version.filter(|version| *version.get_ref() != VERSION) {
            let message =
                format!("the file has version {}, and this library reads version {VERSION}", version.get_ref());
            return Err(refuse(Some(version.span()), &message));
        }
        let file: File = toml::from_str(text).map_err(malformed)?;
        file.build().map_err(|error| {
            let place = error.names().find_map(|name| file.place(name));
            SignatureError::new(error.names(), located(text, place, &error))
        })
    }
}
