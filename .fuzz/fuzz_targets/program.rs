//! Bytes, read as a file of the reference language. A program that is accepted must not get stuck.

#![no_main]

use subrow::lang::{Checker, Code, Evaluator, Program, Source};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(source) = Source::new("fuzz", bytes, &subrow_fuzz::limits()) else { return };
    let show = |error: subrow::lang::Diagnostic| assert!(!error.render(&source, subrow::lang::Color::Plain).contains('\u{1b}'));
    let Ok(program) = Program::parse(&source).map_err(show) else { return };
    let Ok(checker) = Checker::new(&program, &subrow::Signature::standard()).map_err(show) else { return };
    let mut accepted = true;
    for (_, answer) in checker {
        accepted &= answer.map(|it| subrow_fuzz::check_tree(&it.tree(subrow::Style::Constraints))).map_err(show).is_ok();
    }
    for (name, value) in Evaluator::new(&program).with_fuel(1000) {
        assert!(!accepted || value.err().is_none_or(|error| error.code() != Code::Stuck), "{name} is stuck");
    }
});
