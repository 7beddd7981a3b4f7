//! All the hovers of one long function, against its inference.

use std::io;
use std::path::PathBuf;

use crate::measure::{Job, side_by_side};

const STATEMENTS: usize = 2000;

const PRELUDE: &str = "let id x = x\nlet max a b = if a < b then b else a\nlet swap (a, b) = (b, a)\n";

/// A name, the parameters and first statement of the function, and the statement that defines `x{n}` from `x{n - 1}`.
type Workload = (&'static str, &'static str, fn(usize, &str) -> String);

const WORKLOADS: [Workload; 5] = [
    ("statements", "r f = let x0 = r.first in", |n, last| match n % 4 {
        0 => format!("r.step * {n} + {last} - r.base.size"),
        1 => format!("max {last} (fst (swap ({n}, r.limit + 1)))"),
        2 => format!("if r.flag then f {last} + 1 else {{a = {last}; b = true}}.a"),
        _ => format!("(fun y -> y + {last}) (id (r.step + {n}))"),
    }),
    ("arithmetic", "r = let x0 = r.first in", |n, last| format!("r.step * {n} + {last} - r.base.size")),
    ("calls", "f x0 =", |_, last| format!("f (id {last})")),
    ("joins", "c x0 =", |n, last| format!("if c then {last} else {{a = {n}; b = (c, [{n}])}}")),
    ("matches", "o x0 =", |n, last| format!("match o with None -> {last} + {n} | Some y -> y * {last}")),
];

fn write((name, head, statement): Workload, n: usize) -> io::Result<PathBuf> {
    let lines = (1..=n).map(|at| format!("  let x{at} = {} in\n", statement(at, &format!("x{}", at - 1))));
    let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("hovers_{name}_{n}.ml"));
    std::fs::write(&path, format!("{PRELUDE}let main {head}\n{}  x{n}\n", lines.collect::<String>()))?;
    Ok(path)
}

/// Prints the rows that `words` select.
pub fn print(words: &[String]) -> io::Result<()> {
    let is_selected = |it: &Workload| words.iter().all(|word| word == "hovers" || word == it.0);
    let rows: Vec<Workload> = WORKLOADS.into_iter().filter(is_selected).collect();
    if !rows.is_empty() {
        println!("### `subrow infer --format json` of one function of n statements, with and without `--hovers`\n");
        let columns =
            "inference | with hovers | times as slow | hovers at 10n | growth per statement | memory at n | at 10n";
        println!("| workload | {columns} |\n|---|{}", "--:|".repeat(7));
    }
    for row in rows {
        let small = write(row, STATEMENTS)?;
        let hovers = |input: &PathBuf| Job::subrow(&["--format=json", "--hovers"], input);
        let jobs = [Job::subrow(&["--format=json"], &small), hovers(&small), hovers(&write(row, 10 * STATEMENTS)?)];
        let [bare, small, large] = side_by_side(jobs)?;
        let ratio = format!("{:.1}", small.seconds / bare.seconds);
        let growth = format!("{:.2}", large.seconds / small.seconds / 10.0);
        let times = [crate::time(bare), crate::time(small), ratio, crate::time(large), growth].join(" | ");
        println!("| `{} {STATEMENTS}` | {times} | {} | {} |", row.0, crate::memory(small), crate::memory(large));
    }
    Ok(())
}
