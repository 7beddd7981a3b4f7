//! The laws, from a fixed seed, with floors on what their cases reach.
//!
//! `SUBROW_SCALE` multiplies the number of cases, `SUBROW_MOST_CASES` caps it, and `SUBROW_SEED` draws others.

use subrow::testing::quickcheck::Gen;
use subrow::testing::{Event, Law, LawCheck, Reach, scheme};
use subrow::{Limits, Signature, Solver, Subsumption};

use crate::seeded::setting;

/// Runs a law, and asserts that each event is reached by at least so many cases in a hundred.
fn check(law: Law, cases: usize, floors: &[(Event, f64)]) -> Reach {
    let cases = (cases as u64 * setting("SUBROW_SCALE", 1)).min(setting("SUBROW_MOST_CASES", u64::MAX));
    let check = LawCheck::new().with_seed(setting("SUBROW_SEED", 0)).with_cases(cases as usize);
    let reach = check.run(law).unwrap_or_else(|counterexample| panic!("{counterexample}"));
    println!("{law:?}: {reach}");
    for &(event, floor) in floors {
        assert!(100.0 * reach.share(event) >= floor, "{event:?} is under {floor}%: {reach}");
    }
    reach
}

#[test]
fn ground_types_are_a_lattice() {
    check(Law::Lattice, 4000, &[(Event::Recursive, 30.0), (Event::Ordered, 40.0)]);
}

#[test]
fn the_engine_agrees_with_the_reference_solver() {
    let floors = [
        (Event::Satisfiable, 60.0),
        (Event::Recursive, 15.0),
        (Event::ExpandsRow, 5.0),
        (Event::FiresConditional, 5.0),
        (Event::KeepsConditional, 5.0),
        (Event::MixesSorts, 5.0),
    ];
    assert!(check(Law::Solving, 10_000, &floors).share(Event::Satisfiable) < 0.9);
}

#[test]
fn each_pass_keeps_the_denotation() {
    let reach = check(Law::Passes, 6000, &[(Event::Satisfiable, 60.0), (Event::CrossesBoundary, 50.0)]);
    assert!(reach.share(Event::Undecided) <= 0.02, "{reach}");
}

#[test]
fn simplified_schemes_are_stable() {
    check(Law::Stability, 4000, &[(Event::Satisfiable, 60.0), (Event::KeepsConditional, 5.0)]);
}

#[cfg(feature = "lang")]
#[test]
fn accepted_programs_do_not_go_wrong() {
    check(Law::Soundness, 16_000, &[(Event::Evaluates, 40.0), (Event::GoesWrong, 20.0)]);
}

#[cfg(feature = "lang")]
#[test]
fn inlining_a_let_keeps_the_scheme() {
    check(Law::Inlining, 6000, &[(Event::Inlines, 30.0), (Event::KeepsConditional, 3.0)]);
}

#[cfg(feature = "lang")]
#[test]
fn dense_conditionals_keep_their_denotation_and_have_one_normal_form() {
    check(Law::Conditionals, 3000, &[(Event::KeepsConditional, 35.0), (Event::CrossesBoundary, 90.0)]);
}

#[cfg(feature = "lang")]
#[test]
fn a_scheme_subsumes_its_widening() {
    check(Law::Widening, 2000, &[(Event::Widens, 20.0), (Event::Subsumes, 90.0)]);
}

#[cfg(feature = "lang")]
#[test]
fn what_is_accepted_with_widening_has_no_clash_without_it() {
    check(Law::WidenedPrograms, 4000, &[(Event::Satisfiable, 40.0), (Event::Widens, 2.0)]);
}

#[test]
fn the_plain_notation_reads_back() {
    let floors = [(Event::Satisfiable, 55.0), (Event::KeepsConditional, 20.0), (Event::HasOperator, 10.0)];
    check(Law::Plain, 3000, &floors);
}

#[test]
fn a_rollback_restores_every_answer() {
    check(Law::Rollback, 2000, &[(Event::Satisfiable, 60.0), (Event::Clashes, 30.0)]);
}

#[test]
fn subsumption_is_never_refuted() {
    let floors =
        [(Event::Subsumes, 25.0), (Event::DoesNotSubsume, 25.0), (Event::Annotates, 5.0), (Event::Escapes, 3.0)];
    let reach = check(Law::Subsumption, 2000, &floors);
    assert!(reach.share(Event::Undecided) <= 0.02, "{reach}");
}

#[test]
fn tolerant_solving_clashes_when_strict_solving_does() {
    check(Law::Tolerance, 2000, &[(Event::Satisfiable, 30.0), (Event::Clashes, 25.0)]);
}

#[test]
fn rigid_variables_prove_only_what_is_true() {
    check(Law::Rigidity, 2000, &[(Event::Subsumes, 25.0), (Event::DoesNotSubsume, 25.0)]);
}

#[cfg(feature = "lang")]
#[test]
fn unknown_adds_no_error() {
    let reach = check(Law::Unknown, 3000, &[(Event::Satisfiable, 25.0), (Event::Clashes, 25.0)]);
    assert!(reach.share(Event::Undecided) <= 0.002, "{reach}");
}

#[cfg(feature = "lang")]
#[test]
fn annotated_programs_do_not_go_wrong() {
    check(Law::Annotations, 4000, &[(Event::Evaluates, 15.0), (Event::GoesWrong, 15.0)]);
}

#[test]
fn a_query_changes_no_later_answer() {
    check(Law::Queries, 1000, &[(Event::Satisfiable, 15.0), (Event::Clashes, 25.0)]);
}

#[test]
fn the_solution_satisfies_the_constraints() {
    let reach = check(Law::Solution, 4000, &[(Event::Satisfiable, 35.0), (Event::Recursive, 3.0)]);
    assert!(reach.share(Event::Undecided) <= 0.01, "{reach}");
}

#[cfg(feature = "lang")]
#[test]
fn a_let_that_is_used_once_changes_no_hover_outside_it() {
    let reach = check(Law::Hovers, 4000, &[(Event::Inlines, 15.0), (Event::KeepsConditional, 1.0)]);
    assert!(reach.share(Event::Undecided) <= 0.01, "{reach}");
}

/// Once its searches have run long, collection takes shortcuts. No generated scheme is large enough for that alone.
#[test]
fn shortcuts_keep_the_denotation() {
    let signature = Signature::standard();
    let outputs: String = (0..200).map(|at| format!("f{at}: Pre ('p200 | int); ")).collect();
    let path: String = (0..200).map(|at| format!(" and 'p{at} <= 'p{}", at + 1)).collect();
    let beside = format!("'p0 -> {{{outputs}Abs}} * 'a list list list list where bot <= 'p0{path}");
    let beside = signature.parse(&beside).unwrap();
    let part = signature.parse("'b where 'a <= bot -> top * 'b list list list list").unwrap();
    let (mut compared, mut dice) = (0, Gen::from_size_and_seed(100, setting("SUBROW_SEED", 0)));
    for _ in 0..200 * setting("SUBROW_SCALE", 1) {
        let tree = scheme(&mut dice, &signature);
        let Ok(alone) = tree.simplify() else { continue };
        let mut solver = Solver::new(&signature);
        // So that the scope's nodes start far from zero.
        (0..2000).for_each(|_| _ = solver.variable());
        solver.enter_scope();
        let inner = solver.instantiate_tree(&tree, &[], ()).unwrap();
        let whole = solver.instantiate_tree(&beside, &[("a", inner)], ()).and_then(|ty| solver.generalize(ty)).unwrap();
        let whole = solver.instantiate(&whole, ()).unwrap();
        let found = solver.instantiate_tree(&part, &[("a", whole)], ()).and_then(|ty| solver.generalize(ty)).unwrap();
        let answers = [found.subsumes(&alone, &Limits::new()), alone.subsumes(&found, &Limits::new())];
        assert!(!answers.iter().any(|answer| matches!(answer, Ok(Subsumption::No(_)))), "`{tree}` becomes `{found}`");
        compared += u64::from(answers.iter().all(|answer| *answer == Ok(Subsumption::Yes)));
    }
    assert!(compared >= 120 * setting("SUBROW_SCALE", 1), "{compared}");
}
