//! Counts of steps and sizes of output, kept as snapshots, so that slower work or larger output shows in a diff.

use std::fmt::Write;

use subrow::testing::quickcheck::{Arbitrary, Gen};
use subrow::{Error, Limits, Scheme, Signature, Solver, Style, Tree, Ty};

/// The size of a scheme after each pass, and in both styles.
fn sizes(tree: &Tree) -> Result<[usize; 6], Error<subrow::Span>> {
    let closed = tree.close(&Limits::new())?;
    let collected = closed.collect()?;
    let (canonical, scheme) = (collected.canonize()?, collected.simplify()?);
    let [constraints, algebraic] = [Style::Constraints, Style::Algebraic].map(|style| scheme.tree(style));
    let trees =
        [closed.tree(), collected.tree(), canonical.tree(), canonical.minimize().tree(), constraints, algebraic];
    Ok(trees.map(|tree| tree.size()))
}

/// The steps to add the constraints, to generalize them with `'a` as an enclosing variable, and to use the result.
fn steps(tree: &Tree) -> Result<[u64; 3], Error> {
    let mut solver = Solver::new(tree.signature());
    let enclosing = solver.variable();
    solver.enter_scope();
    let ty =
        solver.instantiate_tree(tree, &[("a", enclosing)], ()).or_else(|_| solver.instantiate_tree(tree, &[], ()))?;
    let added = solver.steps();
    let scheme = solver.generalize(ty)?;
    let generalized = solver.steps();
    let instance = solver.instantiate(&scheme, ())?;
    solver.generalize(instance)?;
    Ok([added, generalized - added, solver.steps() - generalized])
}

fn add<T: Copy + std::ops::AddAssign, const N: usize>(totals: &mut [T; N], counts: [T; N]) {
    totals.iter_mut().zip(counts).for_each(|(total, count)| *total += count);
}

#[test]
fn random_schemes() {
    let mut transcript = String::new();
    for batch in 0..8 {
        let (mut all_sizes, mut all_steps) = ([0; 6], [0; 3]);
        for seed in 150 * batch..150 * (batch + 1) {
            let mut dice = Gen::from_size_and_seed(100, seed);
            let signature = Signature::arbitrary(&mut dice);
            let tree = subrow::testing::scheme(&mut dice, &signature);
            add(&mut all_sizes, sizes(&tree).unwrap_or_default());
            add(&mut all_steps, steps(&tree).unwrap_or_default());
        }
        writeln!(transcript, "sizes {all_sizes:?}, steps {all_steps:?}").unwrap();
    }
    insta::assert_snapshot!(transcript);
}

/// `fun x -> f (f x)`, or with `is_paired`, `fun x -> (f x, f x)`. Each use has an origin of its own.
fn twice(solver: &mut Solver<usize>, f: &Scheme<usize>, is_paired: bool) -> Result<Ty, Error<usize>> {
    let [x, y, z] = [(); 3].map(|()| solver.variable());
    for (argument, result) in [(x, y), (if is_paired { x } else { y }, z)] {
        let origin = solver.steps() as usize;
        let (function, call) = (solver.instantiate(f, origin)?, solver.term("->", &[argument, result])?);
        solver.subtype(function, call, origin)?;
    }
    let result = if is_paired { solver.term("*", &[y, z])? } else { z };
    solver.term("->", &[x, result])
}

#[test]
fn towers() {
    let mut transcript = String::new();
    for (first, is_paired, height) in [
        ("'a -> 'a", false, 12),
        ("'a -> 'a * 'a", false, 6),
        ("'a -> 'a * int", true, 12),
        ("{n: Pre int; 'r} -> {n: Pre int; 'r}", true, 10),
        ("{a: 'x; b: 'y; 'r} -> {a: 'y; b: 'x; 'r}", false, 6),
        ("{'r} -> {'s} where Abs <= 'r ? all (Pre int) <= 's and Pre <= 'r ? 'r <= 's", false, 4),
    ] {
        let mut solver = Solver::new(&Signature::standard());
        let mut scheme = solver.parse(first).unwrap();
        let mut storey = |_| {
            let before = solver.steps();
            solver.enter_scope();
            scheme = twice(&mut solver, &scheme, is_paired).and_then(|ty| solver.generalize(ty)).unwrap();
            solver.steps() - before
        };
        let steps: Vec<_> = (0..height).map(&mut storey).collect();
        writeln!(transcript, "{first}\n  size {}, steps {steps:?}", scheme.tree(Style::Constraints).size()).unwrap();
    }
    insta::assert_snapshot!(transcript);
}
