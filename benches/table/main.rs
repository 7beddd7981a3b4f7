//! Prints the performance tables, in Markdown, from whole processes timed side by side.
//!
//! `cargo bench --bench table` prints them all. Words after `--` keep the rows that have each of them in their
//! table's key or their family's name, as in `cargo bench --bench table -- growth wide`.
//! `cargo bench --bench table -- print wide 100` prints a workload instead.

mod declarations;
mod flags;
mod hovers;
mod measure;
mod nix;
mod workloads;

use std::io;
use std::path::PathBuf;

use measure::{Cost, Job, installed, side_by_side};
use workloads::{Family, QUADRATIC, families};

struct Table {
    key: &'static str,
    title: &'static str,
    columns: &'static [&'static str],
    /// A family, a size, and a type system or an option.
    rows: Vec<(&'static str, usize, &'static str)>,
    cells: fn(Family, usize, &str) -> io::Result<Vec<String>>,
}

fn tables() -> [Table; 9] {
    let growth_columns = &["time at n", "at 10n", "growth per byte", "memory at n", "at 10n", "growth per byte"];
    let race_columns = &["subrow", "OCaml", "times as fast", "subrow's memory", "OCaml's"];
    let linear = families().filter(|family| QUADRATIC.iter().all(|other| other.name != family.name));
    let widened = [("options", 2000), ("passes", 200), ("combinators", 2000)].map(|it| (it.0, it.1, "--widen=large"));
    let others = ["flags", "flags-in-src", "remy", "hense-smolka", "sizes", "flags-eq"];
    [
        Table {
            key: "ocaml",
            title: "`subrow infer` against `ocamlc.opt -w -a -i`",
            columns: race_columns,
            rows: vec![
                ("library", 1000, "src"),
                ("tower", 10_000, "src"),
                ("chain", 10_000, "src"),
                ("results", 2000, "src"),
                ("options", 2000, "src"),
                ("passes", 200, "src"),
                ("combinators", 2000, "src"),
                ("library", 2000, "flags"),
            ],
            cells: against_ocaml,
        },
        Table {
            key: "widening",
            title: "The same with widening",
            columns: race_columns,
            rows: ["--widen=large", "--widen=always"]
                .into_iter()
                .flat_map(|it| [("options", 2000, it), ("passes", 200, it), ("combinators", 2000, it)])
                .collect(),
            cells: against_ocaml,
        },
        Table {
            key: "growth",
            title: "From n to 10n, per byte read and printed, with `--format json`",
            columns: growth_columns,
            rows: linear.map(|family| (family.name, family.size, "src")).chain(widened).collect(),
            cells: growth,
        },
        Table {
            key: "labels",
            title: "From n to 10n, where n labels go through n steps",
            columns: &["time at n", "at 10n", "times as long", "memory at n", "at 10n"],
            rows: QUADRATIC.map(|family| (family.name, family.size, "src")).into(),
            cells: |family, n, system| {
                let [small, large] = at_two_sizes(family, n, system)?;
                let ratio = format!("{:.0}", large.seconds / small.seconds);
                Ok(vec![time(small), time(large), ratio, memory(small), memory(large)])
            },
        },
        Table {
            key: "simplification",
            title: "What simplification buys: `--no-simplify` leaves top-level schemes unsimplified",
            columns: &["with", "without", "times as fast", "memory with", "without"],
            rows: vec![("library", 10, "src"), ("tower", 14, "src"), ("objects", 12, "src"), ("state", 8, "src")],
            cells: simplification,
        },
        Table {
            key: "unification",
            title: "The unification-based systems from n to 10n",
            columns: growth_columns,
            rows: others.map(|system| ("library", 500, system)).into_iter().chain([("state", 200, "flags")]).collect(),
            cells: growth,
        },
        Table {
            key: "unifier",
            title: "Simon's flags against the same inference without them",
            columns: flags::COLUMNS,
            rows: vec![("library", 2000, "flags"), ("state", 2000, "flags")],
            cells: flags::cost,
        },
        Table {
            key: "systems",
            title: "Each system against `remy`, which is plain ML on this workload",
            columns: &["time", "`remy`", "times as slow"],
            rows: others.into_iter().chain(["src"]).map(|system| ("library", 2000, system)).collect(),
            cells: |family, n, system| against(family, n, [system, "remy"]),
        },
        Table {
            key: "equations",
            title: "Conditional equations against flags alone",
            columns: &["time", "`flags`", "times as slow"],
            rows: vec![("library", 2000, "flags-eq"), ("state", 200, "flags-eq")],
            cells: |family, n, system| against(family, n, [system, "flags"]),
        },
    ]
}

fn against_ocaml(family: Family, n: usize, system: &str) -> io::Result<Vec<String>> {
    let input = write(family, n)?;
    let subrow = Job::subrow(&[&option(system)], &input);
    if installed("ocamlc.opt") {
        return Ok(race(side_by_side([subrow, Job::ocaml(&input)])?));
    }
    let [ours] = side_by_side([subrow])?;
    Ok(vec![time(ours), "-".into(), "-".into(), memory(ours), "-".into()])
}

fn simplification(family: Family, n: usize, _: &str) -> io::Result<Vec<String>> {
    let input = write(family, n)?;
    Ok(race(side_by_side(
        [&["--format=json"][..], &["--format=json", "--no-simplify"]].map(|options| Job::subrow(options, &input)),
    )?))
}

fn against(family: Family, n: usize, systems: [&str; 2]) -> io::Result<Vec<String>> {
    let input = write(family, n)?;
    let [this, bare] = side_by_side(systems.map(|system| Job::subrow(&["--system", system], &input)))?;
    Ok(vec![time(this), time(bare), format!("{:.1}", this.seconds / bare.seconds)])
}

fn option(system: &str) -> String {
    if system.starts_with("--") { system.into() } else { format!("--system={system}") }
}

fn at_two_sizes(family: Family, n: usize, system: &str) -> io::Result<[Cost; 2]> {
    let inputs = [write(family, n)?, write(family, 10 * n)?];
    side_by_side(inputs.map(|input| Job::subrow(&["--format=json", &option(system)], &input)))
}

fn growth(family: Family, n: usize, system: &str) -> io::Result<Vec<String>> {
    let [small, large] = at_two_sizes(family, n, system)?;
    let per_byte = |before: f64, after: f64| format!("{:.2}", (after / large.bytes) / (before / small.bytes));
    let in_memory = small.mebibytes.zip(large.mebibytes).map_or("-".into(), |(before, after)| per_byte(before, after));
    Ok(vec![time(small), time(large), per_byte(small.seconds, large.seconds), memory(small), memory(large), in_memory])
}

fn race([ours, theirs]: [Cost; 2]) -> Vec<String> {
    vec![time(ours), time(theirs), format!("{:.1}", theirs.seconds / ours.seconds), memory(ours), memory(theirs)]
}

fn time(cost: Cost) -> String {
    format!("{:.1} ms", cost.seconds * 1000.0)
}

fn memory(cost: Cost) -> String {
    cost.mebibytes.map_or("-".into(), |mebibytes| format!("{mebibytes:.1} MiB"))
}

fn family(name: &str) -> io::Result<Family> {
    let names: Vec<_> = families().map(|family| family.name).collect();
    let unknown = || format!("no family `{name}`; there are {}", names.join(", "));
    families().find(|family| family.name == name).ok_or_else(|| io::Error::other(unknown()))
}

fn write(family: Family, n: usize) -> io::Result<PathBuf> {
    let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("{}_{n}.ml", family.name));
    std::fs::write(&path, (family.generate)(n))?;
    Ok(path)
}

fn main() -> io::Result<()> {
    let (flags, words): (Vec<String>, Vec<String>) = std::env::args().skip(1).partition(|word| word.starts_with("--"));
    if !flags.iter().any(|flag| flag == "--bench") {
        // `cargo test --all-targets` runs this too, unoptimized.
        return Ok(());
    }
    if let [print, name, n] = &words[..]
        && print == "print"
    {
        print!("{}", (family(name)?.generate)(n.parse().map_err(io::Error::other)?));
        return Ok(());
    }
    if let [check, arguments @ ..] = &words[..]
        && check == "check-nix"
    {
        return nix::work(arguments);
    }
    if let [declare, name, n, file] = &words[..]
        && declare == "declare"
    {
        return declarations::work(name, n, file);
    }
    for (program, package, lost) in [("ocamlc.opt", "ocaml-nox", "OCaml's columns"), ("time", "time", "peak memory")] {
        if !installed(program) {
            println!("`{program}` is missing, so this leaves out {lost}. On Debian: `apt install {package}`.\n");
        }
    }
    for mut table in tables() {
        table.rows.retain(|row| words.iter().all(|word| [table.key, row.0, row.2].contains(&word.as_str())));
        if table.rows.is_empty() {
            continue;
        }
        println!("### {}\n\n| workload | system | {} |", table.title, table.columns.join(" | "));
        println!("|---|---|{}", "--:|".repeat(table.columns.len()));
        for (name, n, system) in table.rows {
            let cells =
                (table.cells)(family(name)?, n, system).unwrap_or_else(|error| vec![format!("failed ({error})")]);
            println!("| `{name} {n}` | `{system}` | {} |", cells.join(" | "));
        }
        println!();
    }
    nix::print(&words)?;
    hovers::print(&words)?;
    declarations::print(&words)
}
