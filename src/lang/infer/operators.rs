//! The operators `@`, `@@` and `#` as names for their conditionals, so that types show them as programs do.

use crate::Signature;

/// The name, the parameters and the body of each, as simplification leaves it.
const OPERATORS: [(&str, [&str; 2], &str); 3] = [
    ("@", ["l", "r"], "'o where Abs <= 'r ? 'l <= 'o and Pre <= 'r ? Pre 'a <= 'o and 'r <= Either 'a"),
    ("@@", ["l", "r"], "'o where Abs <= 'l ? 'r <= 'o and Abs <= 'r ? 'l <= 'o and Pre <= 'l ? 'r <= Abs"),
    ("#", ["o", "m"], "'b where Pre <= ('m :: V) ? 'o <= Pre ('a -> all 'b) and 'm <= Pre 'a"),
];

/// `signature` with each operator that it can express, and whose name it does not use itself.
pub(super) fn with_operators(signature: &Signature) -> Signature {
    OPERATORS.iter().fold(signature.clone(), |signature, (name, parameters, body)| {
        signature.with_operator(name, parameters, body).unwrap_or(signature)
    })
}
