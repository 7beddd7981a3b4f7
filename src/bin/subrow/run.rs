//! `subrow run`.

use std::io::Write;

use subrow::lang::{Checker, Evaluator, Program};

use crate::input;
use crate::options::{Common, Format, Run};
use crate::report::{Failure, Line, Report, text_or_json};

pub fn run(options: &Run, common: &Common, report: &mut Report) -> Result<(), Failure> {
    text_or_json(common, "`run`")?;
    let source = options.input.source(common)?;
    let program = options.input.parse(&source, Program::parse_expression)?;
    // Even unchecked, this finds the syntax errors of written schemes.
    let checker = Checker::new(&program, &input::signature(common)?).map_err(|error| Failure::file(&source, error))?;
    let mut checker =
        checker.with_widening(options.widen.policy()).take(if options.unchecked { 0 } else { usize::MAX });
    let mut evaluator = Evaluator::new(&program).with_fuel(options.fuel);
    loop {
        let mut scheme = None;
        match checker.next() {
            Some((name, Err(error))) => {
                evaluator.skip_name();
                report.reject(Some(name), &source, error)?;
                continue;
            }
            Some((_, Ok(accepted))) => {
                accepted.tree(common.style()).write_text(scheme.insert(String::new()), usize::MAX, common.charset())
            }
            None => {}
        }
        let Some((name, value)) = evaluator.next() else { return Ok(()) };
        match (value, scheme.as_deref()) {
            (Err(error), _) => report.reject(Some(name), &source, error)?,
            (Ok(value), scheme) if common.format == Format::Json => {
                report.json(&Line { name: Some(name), ok: true, scheme, value: Some(&value), ..Line::default() })?;
            }
            (Ok(value), _) if options.input.is_lone() => writeln!(report.out, "{value}")?,
            (Ok(value), Some(scheme)) => writeln!(report.out, "val {name} : {scheme} = {value}")?,
            (Ok(value), None) => writeln!(report.out, "val {name} = {value}")?,
        }
    }
}
