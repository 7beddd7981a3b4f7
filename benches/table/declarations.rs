//! Declaring types, and storing and loading schemes. The command does none of these at scale, so this program runs
//! itself as the process that is measured.

use std::error::Error;
use std::io;
use std::path::{Path, PathBuf};

use subrow::{Bundle, Class, Constructor, Signature, SignatureBuilder, Solver};

use crate::measure::{Job, side_by_side};

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

/// A name, n, and what is done for a size and a file.
type Workload = (&'static str, usize, fn(usize, &Path) -> Outcome);

const WORKLOADS: [Workload; 6] = [
    ("symbols-at-once", 10_000, |n, _| {
        Ok((0..n).map(symbol).fold(Signature::standard().extend(), SignatureBuilder::symbol).build().map(drop)?)
    }),
    ("symbols-one-by-one", 10_000, |n, _| one_by_one(n, |base, number| base.extend().symbol(symbol(number)).build())),
    ("classes-at-once", 10_000, |n, _| Ok(Signature::standard().with_classes((0..n).map(class)).map(drop)?)),
    ("classes-one-by-one", 10_000, |n, _| one_by_one(n, |base, number| base.with_classes([class(number)]))),
    ("store", 2000, store),
    ("load", 2000, |_, file| Ok(serde_json::from_slice::<Bundle<String>>(&std::fs::read(file)?).map(drop)?)),
];

/// The types come in trees of 40, in which each has up to three below it.
fn parent(number: usize) -> Option<usize> {
    let place = number % 40;
    place.checked_sub(1).map(|before| number - place + before / 3)
}

fn symbol(number: usize) -> Constructor {
    let symbol = Constructor::new(&format!("T{number}")).covariant("e");
    parent(number).into_iter().fold(symbol, |symbol, parent| symbol.below(&format!("T{parent}")))
}

/// Each class but the first also extends the first.
fn class(number: usize) -> Class {
    let supertypes = parent(number).into_iter().chain((number >= 40).then_some(0));
    let class = Class::new(&format!("T{number}")).covariant("e");
    supertypes.fold(class, |class, supertype| class.extends(&format!("'e T{supertype}")))
}

/// Keeps a scheme for each type, and with it the signature of that moment.
fn one_by_one(n: usize, declare: fn(&Signature, usize) -> Result<Signature, subrow::SignatureError>) -> Outcome {
    let mut solver = Solver::<()>::new(&Signature::standard());
    let mut schemes = Vec::new();
    for number in 0..n {
        solver.set_signature(&declare(solver.signature(), number)?)?;
        schemes.push(solver.parse(&format!("'e -> 'e T{number}"))?);
    }
    Ok(())
}

/// Makes and stores n schemes with origins, over n / 2 types that are declared one by one.
fn store(n: usize, file: &Path) -> Outcome {
    let declare = |base: Signature, number| base.extend().symbol(symbol(number)).build();
    let signature = (0..n / 2).try_fold(Signature::standard(), declare)?;
    let mut bundle = Bundle::new(&signature);
    for number in 0..n {
        let text = format!("{{item: Pre ('e T{}); Any}} -> 'e T{} * 'e", number / 2, number / 3);
        let scheme = signature.parse(&text)?.simplify()?;
        bundle.insert(format!("f{number}"), scheme.map_origins(ToString::to_string))?;
    }
    Ok(std::fs::write(file, serde_json::to_vec(&bundle)?)?)
}

/// Does one workload, in the process that is measured.
pub fn work(name: &str, n: &str, file: &str) -> io::Result<()> {
    let (.., run) =
        WORKLOADS.into_iter().find(|it| it.0 == name).ok_or_else(|| io::Error::other("no such workload"))?;
    run(n.parse().map_err(io::Error::other)?, Path::new(file)).map_err(|error| io::Error::other(error.to_string()))
}

/// Prints the rows that `words` select.
pub fn print(words: &[String]) -> io::Result<()> {
    let is_selected = |it: &Workload| words.iter().all(|word| word == "declarations" || word == it.0);
    let rows: Vec<Workload> = WORKLOADS.into_iter().filter(is_selected).collect();
    if !rows.is_empty() {
        println!("### Declaring types and storing schemes, from n to 10n, for each type or scheme\n");
        println!(
            "| workload | time at n | at 10n | growth | memory at n | at 10n | growth |\n|---|{}",
            "--:|".repeat(6)
        );
    }
    for (name, n, _) in rows {
        let job = |n: usize| {
            let file = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}_{n}.json"));
            if name == "load" {
                work("store", &n.to_string(), &file.to_string_lossy())
            } else {
                std::fs::write(&file, "")
            }?;
            Job::this_program(&["--bench", "declare", name, &n.to_string()], &file)
        };
        let [small, large] = side_by_side([job(n)?, job(10 * n)?])?;
        let growth = |before: f64, after: f64| format!("{:.2}", after / before / 10.0);
        let in_memory =
            small.mebibytes.zip(large.mebibytes).map_or("-".into(), |(before, after)| growth(before, after));
        let times = [crate::time(small), crate::time(large), growth(small.seconds, large.seconds)].join(" | ");
        println!("| `{name} {n}` | {times} | {} | {} | {in_memory} |", crate::memory(small), crate::memory(large));
    }
    Ok(())
}
