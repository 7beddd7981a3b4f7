//! What a signature file declares.

use serde::Serialize;
use subrow::{Signature, Sort, Symbol, Variance};

use crate::problem::Problem;

#[derive(Serialize)]
pub struct Described {
    kinds: Vec<Kind>,
    warnings: Vec<String>,
}

#[derive(Serialize)]
struct Kind {
    name: String,
    symbols: Vec<String>,
}

pub fn describe(text: &str) -> Result<Described, Problem> {
    let signature = Signature::from_toml(text).map_err(|error| Problem::in_signature(&error, text))?;
    let kinds = signature.kinds().map(|kind| Kind {
        name: kind.name().to_owned(),
        symbols: signature.symbols().filter(|symbol| symbol.kind().name() == kind.name()).map(declaration).collect(),
    });
    Ok(Described { kinds: kinds.collect(), warnings: signature.warnings().map(ToString::to_string).collect() })
}

/// A symbol with its parameters, such as `map (=key, +value)`.
fn declaration(symbol: &Symbol) -> String {
    let parameters = symbol.parameters().iter().map(|parameter| {
        let sign = match parameter.variance() {
            Variance::Covariant => '+',
            Variance::Contravariant => '-',
            _ => '=',
        };
        format!("{sign}{}{}", parameter.name(), if parameter.sort() == Sort::Row { ": row" } else { "" })
    });
    let parameters: Vec<String> = parameters.collect();
    if parameters.is_empty() {
        symbol.name().to_owned()
    } else {
        format!("{} ({})", symbol.name(), parameters.join(", "))
    }
}
