//! Schemes are compared, hashed and printed by their normal form.

use std::hash::{BuildHasher, RandomState};

use subrow::{Cancel, Error, Limit, Limits, Scheme, Signature, Span, Style};

use crate::support::{scoped, solver, ty};

fn scheme(text: &str) -> Scheme<Span> {
    Signature::standard().parse(text).unwrap().simplify().unwrap()
}

#[test]
fn the_order_of_constraints_does_not_show() {
    let constraints = ["'s <= Either 'w", "Pre <= 'r ? Pre (all 'a) <= 's", "Pre <= 'r ? 's <= Either (all 'b)"];
    let in_order = |order: [usize; 3]| {
        scheme(&format!("{{'r}} -> unit where {}", order.map(|position| constraints[position]).join(" and ")))
    };
    let first = in_order([0, 1, 2]);
    for other in [[0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]].map(in_order) {
        assert_eq!(other, first);
        assert_eq!(other.to_string(), first.to_string());
        assert_eq!(format!("{other:?}"), format!("{first:?}"));
    }
}

#[test]
fn equal_schemes_and_trees_hash_alike_whatever_their_origins_and_names() {
    let short = scheme("{x: Pre 'a; y: Pre 'a; Any} -> 'a");
    let long = scheme("'r -> 'c where 'r <= {y: Pre 'b; Any} and 'r <= {x: Pre 'z; Any} and 'z <= 'c and 'b <= 'c");
    let hasher = RandomState::new();
    assert_eq!(short, long);
    assert_eq!(hasher.hash_one(&short), hasher.hash_one(&long));
    let [short_tree, long_tree] = [&short, &long].map(|it| it.tree(Style::Constraints));
    assert_eq!(short_tree, long_tree);
    assert_eq!(hasher.hash_one(&short_tree), hasher.hash_one(&long_tree));
}

#[test]
fn schemes_that_differ_in_a_label_a_symbol_or_a_flow_are_unequal() {
    let texts =
        ["{x: Pre 'a; Any} -> 'a", "{y: Pre 'a; Any} -> 'a", "[x: Pre 'a; Abs] -> 'a", "{x: Pre 'a; Any} -> 'b"];
    for (position, left) in texts.iter().enumerate() {
        for right in &texts[..position] {
            assert_ne!(scheme(left), scheme(right));
            assert_ne!(scheme(left).tree(Style::Constraints), scheme(right).tree(Style::Constraints));
        }
    }
}

#[test]
fn a_caller_bounds_and_cancels_printing() {
    let fields: String = (0..5000).map(|at| format!("f{at}: Pre 'a{at}; ")).collect();
    let wide = scheme(&format!("{{{fields}Any}} -> {{{fields}Abs}}"));
    for style in [Style::Constraints, Style::Algebraic, Style::Plain] {
        assert_eq!(wide.tree_with(style, &Limits::new()), Ok(wide.tree(style)));
        assert_eq!(wide.tree_with(style, &Limits::new().with_work(100, 0)), Err(Limit::Work(100)));
        let cancel = Cancel::new();
        cancel.cancel();
        assert_eq!(wide.tree_with(style, &Limits::new().with_cancel(cancel)), Err(Limit::Cancelled));
    }
}

/// A solver remembers its rewritings of conditionals.
#[test]
fn a_second_scheme_of_one_shape_has_its_own_labels_and_origins_and_the_same_count_of_steps() {
    let mut solver = solver();
    let mut compose = |tag: &str, origins: [&'static str; 2]| {
        let before = solver.steps();
        let step = format!("[{tag}: 'f] -> 'c where 'f <= Pre int and Pre <= 'f ? [{tag}: Pre int] <= 'c");
        let composed = scoped(&mut solver, |solver| {
            let steps = origins.map(|origin| ty(solver, &step, &[], origin));
            ty(solver, "'x -> 'z where 'a <= 'x -> 'y and 'b <= 'y -> 'z", &steps, "composition")
        });
        let steps = solver.steps() - before;
        let function = solver.instantiate(&composed, "use").unwrap();
        let call = solver.signature().parse(&format!("'a where 'a <= [{tag}: Pre bool] -> top")).unwrap();
        let Err(Error::Clash(clash)) = solver.instantiate_tree(&call, &[("a", function)], "call") else { panic!() };
        solver.abandon_scope();
        (composed.to_string(), clash.upper().origin().copied(), steps)
    };
    let first = compose("A", ["first", "second"]);
    assert_eq!(first.1, Some("first"));
    assert_eq!(compose("B", ["third", "fourth"]), (first.0.replace("A:", "B:"), Some("third"), first.2));
}

#[test]
fn a_label_that_is_dropped_does_not_show() {
    let text = "'a -> 'b where 'a <= {b: 'c; 'd} and Abs <= 'c ? 'a <= bot and Abs <= 'c ? {b: 'c; 'd} <= 'b";
    let with_dropped =
        scheme(&format!("{text} and 'm <= [A: 'l] and Abs <= 'c ? [A: Any] <= 'm and Pre <= 'l ? 'a <= bot"));
    assert_eq!(with_dropped, scheme(text));
}

#[test]
fn a_fact_that_is_never_in_force_is_not_revived_by_dropping_guards() {
    assert_eq!(
        scheme(
            "{'b} -> bot where Abs <= 'b ? 'b <= (a: 'e; c: Pre 'f; Bot) and Pre <= 'e ? 'f <= unit * 'f and Pre <= 'e ? top <= bot"
        ),
        scheme("{a: 'a; c: Pre top; 'b} -> bot where Abs <= 'a ? 'a <= Abs and Abs <= 'b ? 'b <= Bot"),
    );
}

#[test]
fn a_flow_between_plain_tails_does_not_follow_from_one_between_rows() {
    let uniform = scheme("'c -> [K: 'e] -> unit where 'c <= {'f} -> {'f} and Pre <= 'e ? 'c <= {all 'i} -> {all 'i}");
    assert_ne!(uniform, scheme("({'f} -> {'f}) -> [K: Any] -> unit"));
}
