//! What flags cost over the bare unifier. The command has no system without them, so this is timed in one process.

use std::fmt::Write;
use std::io;
use std::time::{Duration, Instant};

use subrow::Limits;
use subrow::lang::{Diagnostic, Program, Source};
use subrow::systems::{System, Typing, infer, infer_without_flags};

use crate::workloads::Family;

pub const COLUMNS: &[&str] =
    &["inferred with flags", "without", "times as slow", "parsed and printed too", "without", "times as slow"];

const RUNS: usize = 7;

/// The time to infer every typing, and that with the time to parse the source and print them.
fn run(source: &Source, has_flags: bool) -> Result<[Duration; 2], Diagnostic> {
    let start = Instant::now();
    let program = Program::parse(source)?;
    let (parsing, mut printing, mut text) = (start.elapsed(), Duration::ZERO, String::new());
    let print = |(_, typing): (&str, Result<Typing, Diagnostic>)| {
        let (typing, start) = (typing?, Instant::now());
        text.clear();
        write!(text, "{typing}").ok();
        printing += start.elapsed();
        Ok(())
    };
    let mut typings = if has_flags { infer(System::Flags, &program) } else { infer_without_flags(&program) }?;
    typings.try_for_each(print).map(|()| [start.elapsed() - parsing - printing, start.elapsed()])
}

pub fn cost(family: Family, n: usize, _: &str) -> io::Result<Vec<String>> {
    let source = Source::new(family.name, (family.generate)(n), &Limits::new()).map_err(io::Error::other)?;
    let mut fastest = [[f64::INFINITY; 2]; 2];
    for side in (0..2).cycle().take(2 * RUNS) {
        for (measure, time) in fastest.iter_mut().zip(run(&source, side == 0).map_err(io::Error::other)?) {
            measure[side] = measure[side].min(time.as_secs_f64() * 1000.0);
        }
    }
    let cells = |[with, without]: [f64; 2]| {
        [format!("{with:.1} ms"), format!("{without:.1} ms"), format!("{:.1}", with / without)]
    };
    Ok(fastest.into_iter().flat_map(cells).collect())
}
