//! Help, and errors in the command line itself, which obey `--format` and `--color` like any other output.

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;

use clap::{ColorChoice, CommandFactory, FromArgMatches, ValueEnum};

use crate::options::{Call, Format};
use crate::report::{Failure, Report, Status};

/// The call that `arguments` spell. If they ask for help or are wrong, it prints that and gives the exit status.
pub fn parse(arguments: &[OsString]) -> Result<Call, ExitCode> {
    let color = value_of(arguments, "--color").unwrap_or(ColorChoice::Auto);
    let matches = Call::command().color(color).try_get_matches_from(arguments);
    let error = match matches.and_then(|matches| Call::from_arg_matches(&matches)) {
        Ok(call) => return Ok(call),
        Err(error) => error,
    };
    let format = value_of(arguments, "--format").unwrap_or(Format::Text);
    let mut report = Report::with_output(format, color, None);
    let done = if !error.use_stderr() {
        error.print().and_then(|()| io::stdout().flush()).map_err(Failure::Output)
    } else if format == Format::Json {
        Err(Failure::call("usage", summary(&error)))
    } else {
        report.raise(Status::Refused);
        // The status still counts if nobody reads the error.
        let _ = error.print();
        Ok(())
    };
    Err(report.finish(done))
}

/// The last valid value of `option`. The parser gives no values for a command line that it refuses.
fn value_of<T: ValueEnum>(arguments: &[OsString], option: &str) -> Option<T> {
    let mut words = arguments.iter().map(|word| word.to_str().unwrap_or_default()).take_while(|&word| word != "--");
    let mut found = None;
    while let Some(word) = words.next() {
        let value = match word.strip_prefix(option) {
            Some("") => words.next(),
            Some(rest) => rest.strip_prefix('='),
            None if word == "-e" => words.next().and(None),
            None => None,
        };
        found = value.and_then(|value| T::from_str(value, false).ok()).or(found);
    }
    found
}

/// The first paragraph of the error, on one line.
fn summary(error: &clap::Error) -> String {
    let text = error.to_string();
    let paragraph = text.split("\n\n").next().unwrap_or_default();
    paragraph.trim_start_matches("error: ").lines().map(str::trim).collect::<Vec<_>>().join(" ")
}
