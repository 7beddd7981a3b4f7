//! A checker that gives each definition a thread, and shares the schemes between them.
//!
//! A solver belongs to one thread at a time. Signatures and closed schemes are immutable, so any solver can use them
//! without a lock or a copy.

use std::collections::BTreeMap;
use std::error::Error as StdError;
use std::thread;

use subrow::{Constructor, Error, Scheme, Signature, Solver};

type Name = &'static str;
type Globals = BTreeMap<Name, Scheme<Name>>;

/// A name, defined as a pipeline of functions: `f |> g` is `fun x -> g (f x)`.
type Definition = (Name, &'static [Name]);

const BUILT_INS: [(Name, &str); 4] = [
    ("succ", "int -> int"),
    ("some", "'a -> 'a option"),
    ("both", "'a -> 'a * 'a"),
    ("size", "{size: Pre 'a; Any} -> 'a"),
];

/// Each wave uses only the waves before it.
const WAVES: [&[Definition]; 2] = [
    &[("grown", &["size", "succ"]), ("pair", &["some", "both"])],
    &[("sizes", &["grown", "pair"]), ("wrong", &["pair", "grown"]), ("nested", &["pair", "some"])],
];

fn check(signature: &Signature, globals: &Globals, pipeline: &[Name]) -> Result<Scheme<Name>, Error<Name>> {
    let mut solver = Solver::new(signature);
    let parameter = solver.variable();
    let mut value = parameter;
    for name in pipeline {
        let (function, result) = (solver.instantiate(&globals[name], name)?, solver.variable());
        let call = solver.term("->", &[value, result])?;
        solver.subtype(function, call, name)?;
        value = result;
    }
    let function = solver.term("->", &[parameter, value])?;
    solver.generalize(function)
}

fn report() -> Result<Vec<String>, Box<dyn StdError>> {
    let signature = Signature::standard().extend().symbol(Constructor::new("option").covariant("value")).build()?;
    let reader = Solver::new(&signature);
    let mut globals = Globals::new();
    for (name, text) in BUILT_INS {
        globals.insert(name, reader.parse(text)?);
    }

    let mut lines = Vec::new();
    for wave in WAVES {
        let results: Vec<_> = thread::scope(|scope| {
            let workers: Vec<_> =
                wave.iter().map(|(_, pipeline)| scope.spawn(|| check(&signature, &globals, pipeline))).collect();
            workers.into_iter().map(|worker| worker.join().expect("a check does not panic")).collect()
        });
        for (&(name, _), result) in wave.iter().zip(results) {
            match result {
                Ok(scheme) => {
                    lines.push(format!("{name} : {scheme}"));
                    globals.insert(name, scheme);
                }
                Err(error) => lines.push(format!("{name} is rejected: {error}")),
            }
        }
    }
    Ok(lines)
}

fn main() -> Result<(), Box<dyn StdError>> {
    println!("{}", report()?.join("\n"));
    Ok(())
}

#[test]
fn schemes_and_errors_cross_threads() {
    let expected = [
        "grown : {size: Pre int; Any} -> int",
        "pair : 'a -> 'a option * 'a option",
        "sizes : {size: Pre int; Any} -> int option * int option",
        "wrong is rejected: `'a option * 'a option` is not a subtype of `{size: int, ..}`, in the result of `->`: \
         expected `'a -> {size: int, ..}`, found `'a -> 'a option * 'a option`",
        "nested : 'a -> ('a option * 'a option) option",
    ];
    assert_eq!(report().unwrap(), expected);
}
