//! Why stored data does not load.

use crate::limits::Limit;
use crate::signature::SignatureError;
use crate::solver::Error;

/// Why a value that has the stored format could not be loaded.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    /// A limit was reached. The value may be whole, and load under other limits.
    #[error("loading stopped at a limit: {0}")]
    Limit(#[from] Limit),
    /// The declarations of the signature are refused.
    #[error("in the scheme's signature: {0}")]
    Signature(#[from] SignatureError),
    /// A scheme cannot be read, or has no solution.
    #[error("the stored scheme{} is damaged: {cause}", name.iter().map(|it| format!(" `{}`", it.escape_debug())).collect::<String>())]
    #[non_exhaustive]
    Damaged {
        /// Its name, if it is in a [`Bundle`](crate::Bundle).
        name: Option<String>,
        /// What is wrong with it.
        cause: String,
    },
    /// A [`StoredError`](crate::StoredError) names what the signature lacks, or is damaged. This is the cause.
    #[error("the stored error does not fit the signature: {0}")]
    Unfit(String),
}

impl LoadError {
    pub(super) fn of_scheme<O>(name: Option<&str>, error: &Error<O>) -> Self {
        match error {
            Error::Limit(limit) => Self::Limit(*limit),
            _ => Self::Damaged { name: name.map(str::to_owned), cause: error.to_string() },
        }
    }
}
