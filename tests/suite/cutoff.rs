//! Cutting large schemes off with the unknown type.

use subrow::{Scheme, Signature, Solver, Style};

fn cut(exact: &Scheme, nodes: usize) -> Scheme {
    let mut solver = Solver::new(exact.signature());
    solver.set_cutoff(Some(nodes));
    let instance = solver.instantiate(exact, ()).unwrap();
    solver.generalize(instance).unwrap()
}

#[test]
fn what_is_cut_off_is_unknown() {
    for (text, nodes, expected) in [
        ("int list list list list", 100, "int list list list list"),
        ("int list list list list", 0, "? list list"),
        ("'a list list list -> 'a", 0, "_ list -> ?"),
        ("int -> int -> int -> int -> 'a -> 'a", 0, "int -> int -> int -> int -> 'a -> 'a"),
        ("{a: 'f; Any} -> 'r where 'f <= Either 'r and Abs <= 'f ? int <= 'r", 0, "{a?: 'a, ..} -> 'a | ?"),
    ] {
        let exact = Signature::standard().parse(text).unwrap().simplify().unwrap().without_origins();
        assert_eq!(cut(&exact, nodes).tree(Style::Plain).to_string(), expected, "{text}");
    }
}

#[cfg(feature = "testing")]
#[test]
fn a_scheme_that_is_cut_subsumes_the_exact_one() {
    use subrow::{Limits, Subsumption};

    let (mut random, mut changed) = (quickcheck::Gen::from_size_and_seed(24, 0), 0);
    for _ in 0..1500 {
        let Ok(exact) = subrow::testing::scheme(&mut random, &Signature::standard()).simplify() else { continue };
        let exact = exact.without_origins();
        let cut = cut(&exact, 8);
        let answer = cut.subsumes(&exact, &Limits::new());
        assert!(!matches!(answer, Ok(Subsumption::No { .. })), "{exact}\nis cut to {cut}");
        changed += usize::from(cut != exact && matches!(answer, Ok(Subsumption::Yes)));
    }
    assert!(changed >= 50, "only {changed} are cut and proved");
}
