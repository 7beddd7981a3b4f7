//! Why a signature is refused.

/// A declaration that breaks Def. 1, or an extension that would change its base.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[error("{message}")]
pub struct SignatureError {
    message: String,
    names: Vec<String>,
}

impl SignatureError {
    pub(crate) fn new<Name: ToString>(names: impl IntoIterator<Item = Name>, message: impl Into<String>) -> Self {
        Self { message: message.into(), names: names.into_iter().map(|name| name.to_string()).collect() }
    }

    /// The symbols, kinds or aliases at fault, the one most to blame first.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }
}

/// Declarations that are lawful, but probably do not say what was meant. See [`Signature::warnings`](crate::Signature::warnings).
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct SignatureWarning {
    message: String,
    names: Vec<String>,
}

impl SignatureWarning {
    pub(super) fn new<Name: ToString>(names: impl IntoIterator<Item = Name>, message: String) -> Self {
        Self { message, names: names.into_iter().map(|name| name.to_string()).collect() }
    }

    /// The symbols that it is about.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }
}

impl std::fmt::Display for SignatureWarning {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.message)
    }
}
