//! Each pass, and the calls that a type checker makes: `cargo bench --bench library`.

use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};
use subrow::{Charset, Error, Limits, Polarity, Scheme, Signature, Solver, Style};

/// A record that passes through `n` steps, each of which reads a field, joins in a literal and tests a tag.
fn pipeline(n: usize) -> String {
    let step = |at: usize| {
        let (next, label) = (at + 1, at % 10);
        format!(
            "'x{at} <= 'x{next} and 'x{at} <= {{f{label}: Either 'a{at}; Any}} and {{f{label}: Pre 'a{at}}} <= 'x{next} \
             and Pre <= 'k ? 'a{at} list <= 'r"
        )
    };
    format!("'x0 -> [K: 'k] -> 'x{n} * 'r where {}", (0..n).map(step).collect::<Vec<_>>().join(" and "))
}

fn passes(criterion: &mut Criterion) {
    let (signature, text, limits) = (Signature::standard(), pipeline(50), Limits::new());
    let tree = signature.parse(&text).unwrap();
    let closed = tree.close(&limits).unwrap();
    let collected = closed.collect().unwrap();
    let canonical = collected.canonize().unwrap();
    let scheme = canonical.simplify().unwrap();
    let readable = scheme.tree(Style::Constraints);
    let mut group = criterion.benchmark_group("pass");
    group.bench_function("read", |bench| bench.iter(|| signature.parse(black_box(&text))));
    group.bench_function("close", |bench| bench.iter(|| tree.close(&limits)));
    group.bench_function("polarity", |bench| bench.iter(|| closed.variables_with(Polarity::Positive)));
    group.bench_function("collect", |bench| bench.iter(|| closed.collect()));
    group.bench_function("canonize", |bench| bench.iter(|| collected.canonize()));
    group.bench_function("minimize", |bench| bench.iter(|| canonical.minimize()));
    group.bench_function("further steps", |bench| bench.iter(|| canonical.simplify()));
    group.bench_function("readable form", |bench| bench.iter(|| scheme.tree(Style::Constraints)));
    group.bench_function("wrap", |bench| bench.iter(|| readable.write_text(&mut String::new(), 40, Charset::Ascii)));
}

/// `fun f x -> map f (map f x)`
fn definition(solver: &mut Solver, map: &Scheme) -> Result<Scheme, Error> {
    solver.enter_scope();
    let (f, x) = (solver.variable(), solver.variable());
    let mut list = x;
    for _ in 0..2 {
        let (function, result) = (solver.instantiate(map, ())?, solver.variable());
        let partial = solver.term_at("->", &[list, result], ())?;
        let call = solver.term_at("->", &[f, partial], ())?;
        solver.subtype(function, call, ())?;
        list = result;
    }
    let inner = solver.term_at("->", &[x, list], ())?;
    let whole = solver.term_at("->", &[f, inner], ())?;
    solver.generalize(whole)
}

fn calls(criterion: &mut Criterion) {
    let mut solver = Solver::new(&Signature::standard());
    let map = solver.parse("('a -> 'b) -> 'a list -> 'b list").unwrap();
    let (int, bool) = (solver.term("int", &[]).unwrap(), solver.term("bool", &[]).unwrap());
    let mut group = criterion.benchmark_group("call");
    group.bench_function("standard signature", |bench| bench.iter(Signature::standard));
    group.bench_function("one definition", |bench| bench.iter(|| definition(&mut solver, &map)));
    group.bench_function("instantiate and roll back", |bench| {
        bench.iter(|| {
            let snapshot = solver.snapshot();
            solver.instantiate(&map, ()).and_then(|_| solver.rollback(snapshot))
        });
    });
    group.bench_function("explain a clash", |bench| bench.iter(|| solver.subtype(int, bool, ())));
    group.bench_function("print", |bench| bench.iter(|| map.to_string()));
}

criterion_group!(benches, passes, calls);
criterion_main!(benches);
