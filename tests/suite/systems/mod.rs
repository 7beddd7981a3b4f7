//! The unification-based systems, and the comparison.

mod blow_ups;
#[cfg(feature = "cli")]
mod command_line;
mod equations;
mod examples;
mod generate;
mod laws;

use subrow::Limits;
use subrow::lang::{Code, Diagnostic, Program, Source};
use subrow::systems::{System, infer};

/// Runs `body` on a parsed text.
fn with_program<T>(text: &str, limits: &Limits, body: impl FnOnce(&Program<'_>, &Source) -> T) -> T {
    let source = Source::new("test.ml", text, limits).unwrap();
    let program =
        Program::parse(&source).unwrap_or_else(|error| panic!("{}", error.render(&source, subrow::lang::Color::Plain)));
    body(&program, &source)
}

/// The text of the typing of each name, or its error.
fn typings(system: System, program: &Program<'_>) -> Vec<Result<String, Diagnostic>> {
    infer(system, program).unwrap().map(|(_, typing)| typing.map(|typing| typing.to_string())).collect()
}

fn code<T>(outcome: &Result<T, Diagnostic>) -> Option<Code> {
    outcome.as_ref().err().map(Diagnostic::code)
}

/// What a system says of each name of a text: its typing, or `!` and the code of its error.
fn answers(system: System, text: &str) -> Vec<String> {
    let answer = |typing: Result<String, Diagnostic>| typing.unwrap_or_else(|error| format!("! {}", error.code()));
    with_program(text, &Limits::new(), |program, _| typings(system, program).into_iter().map(answer).collect())
}
