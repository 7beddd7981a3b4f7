//! The laws, from a fixed seed, with floors on what their cases reach.
//!
//! `SUBROW_SCALE` multiplies the number of cases, `SUBROW_MOST_CASES` caps it, and `SUBROW_SEED` draws others.

use subrow::testing::{Event, Law, LawCheck, Reach};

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
