//! The `subrow` command. It reads options and files, calls the library, and prints; it decides nothing about types.

mod check;
mod compare;
mod input;
mod options;
mod report;
mod run;
mod subsumes;
mod usage;

use std::process::ExitCode;

use subrow::systems::System;

use crate::options::{Call, Command};
use crate::report::Report;

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().collect();
    let Call { command, common } = match usage::parse(&arguments) {
        Ok(call) => call,
        Err(status) => return status,
    };
    let mut report = Report::new(&common);
    report.lists_errors = matches!(&command, Command::Infer(options) if options.all_errors);
    let done = match &command {
        Command::Simplify(options) => check::simplify(options, &common, &mut report),
        Command::Infer(options) if options.system != System::Src => compare::infer(options, &common, &mut report),
        Command::Compare(options) => compare::compare(options, &common, &mut report),
        Command::Infer(options) => check::infer(options, &common, &mut report),
        Command::Subsumes(options) => subsumes::subsumes(options, &common, &mut report),
        Command::Run(options) => run::run(options, &common, &mut report),
    };
    report.finish(done)
}
