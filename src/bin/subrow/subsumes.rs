//! `subrow subsumes`.

use std::ffi::OsStr;
use std::io::Write;

use serde::Serialize;
use subrow::lang::{Checker, Code, Program};
use subrow::{Error, Scheme, Signature, Subsumption};

use crate::input;
use crate::options::{Common, Format, Subsumes};
use crate::report::{Failure, Report, Status, text_or_json};

#[derive(Serialize)]
struct Answer<'a> {
    answer: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    witness: Option<&'a str>,
}

/// The scheme that an argument spells, or `None` if it is unsatisfiable, and so has no ground type.
fn read(name: &str, text: &OsStr, signature: &Signature, common: &Common) -> Result<Option<Scheme>, Failure> {
    let source = input::argument(name, text, common)?;
    let answer = Program::parse_scheme(&source)
        .and_then(|program| Checker::new(&program, signature)?.next().map(|(_, answer)| answer).transpose());
    match answer {
        Ok(accepted) => Ok(accepted.and_then(|accepted| accepted.scheme())),
        Err(error) if error.code() == Code::Clash => Ok(None),
        Err(error) => Err(Failure::file(&source, error)),
    }
}

pub fn subsumes(options: &Subsumes, common: &Common, report: &mut Report) -> Result<(), Failure> {
    text_or_json(common, "`subsumes`")?;
    let signature = input::signature(common)?;
    let general = read("<A>", &options.general, &signature, common)?;
    let specific = read("<B>", &options.specific, &signature, common)?;
    let (answer, witness, status) = match (general, specific) {
        (_, None) => ("yes", None, Status::Accepted),
        // A denotation is closed upwards, so one that is not empty has the greatest type.
        (None, Some(specific)) => {
            let top = signature.top(specific.tree(common.style()).root().kind());
            ("no", top.map(ToString::to_string), Status::Rejected)
        }
        (Some(general), Some(specific)) => match general.subsumes(&specific, &common.limits()) {
            Ok(Subsumption::Yes) => ("yes", None, Status::Accepted),
            Ok(Subsumption::No(ground)) => {
                let mut witness = String::new();
                ground.to_tree().in_notation(common.notation_of_output()).write_text(
                    &mut witness,
                    usize::MAX,
                    common.charset(),
                );
                ("no", Some(witness), Status::Rejected)
            }
            Ok(Subsumption::Unknown) | Err(Error::Limit(_)) => ("unknown", None, Status::Limited),
            Err(error) => return Err(Failure::call("usage", error.to_string())),
        },
    };
    report.raise(status);
    match witness.as_deref() {
        witness if common.format == Format::Json => report.json(&Answer { answer, witness })?,
        Some(witness) => writeln!(report.out, "{answer}\nwitness: {witness}")?,
        None => writeln!(report.out, "{answer}")?,
    }
    Ok(())
}
