//! The ground model and the reference solver, on cases whose answers follow from the paper.

use subrow::testing::ReferenceSolver;
use subrow::{Constructor, Ground, Signature};

fn signature() -> Signature {
    let standard = Signature::standard().extend();
    standard
        .symbol(Constructor::new("nat").below("int"))
        .symbol(Constructor::new("ref").invariant("it"))
        .build()
        .unwrap()
}

fn ground(text: &str) -> Ground {
    Ground::from_tree(&signature().parse(text).unwrap()).unwrap_or_else(|| panic!("{text} is not ground"))
}

fn reference(text: &str) -> ReferenceSolver {
    ReferenceSolver::new(&signature().parse(text).unwrap())
}

#[test]
fn the_order_follows_variance_rows_and_cycles() {
    for (lower, upper) in [
        ("int -> nat", "nat -> int"),
        ("{a: Pre nat}", "{a: Either int; b: Either bot; Any}"),
        ("[A: Pre int]", "[A: Pre int; B: Pre bool]"),
        ("(nat * 'a) as 'a", "(int * int * 'b) as 'b"),
        ("int ref", "(-nat +top) ref"),
    ] {
        assert!(ground(lower).is_below(&ground(upper)), "{lower} <= {upper}");
        assert!(!ground(upper).is_below(&ground(lower)), "not {upper} <= {lower}");
    }
    assert!(!ground("nat ref").is_below(&ground("int ref")));
    assert!(!ground("Bot").is_below(&ground("top")));
    assert_eq!(ground("(int * 'a) as 'a"), ground("int * ((int * int * 'a) as 'a)"));
}

#[test]
fn joins_and_meets_are_those_of_theorem_1() {
    for (left, right, join, meet) in [
        ("int -> int", "nat -> bool", "nat -> top", "int -> bot"),
        ("{a: Pre int}", "{b: Pre nat}", "{a: Either int; b: Either nat}", "{a: Bot; b: Bot}"),
        ("nat ref", "int ref", "(-nat +int) ref", "(-int +nat) ref"),
        ("(nat * 'a) as 'a", "(int * nat * 'a) as 'a", "(int * nat * 'a) as 'a", "(nat * 'a) as 'a"),
    ] {
        assert_eq!(ground(left).join(&ground(right)).unwrap().to_string(), join);
        assert_eq!(ground(left).meet(&ground(right)).unwrap().to_string(), meet);
    }
    assert_eq!(ground("int").join(&ground("Bot")), None);
}

#[test]
fn a_ground_type_prints_in_its_shortest_form() {
    for (written, printed) in [
        ("{a: Pre int; b: Pre int; Pre int}", "{Pre int}"),
        ("{Pre (x: int; all {})}", "{x: Pre int; Pre (all {})}"),
        ("top -> ((top -> top -> 'a) as 'a)", "(top -> 'a) as 'a"),
        ("(Pre int :: V)", "(Pre int :: V)"),
    ] {
        assert_eq!(ground(written).to_string(), printed);
    }
}

#[test]
fn a_scheme_with_a_choice_left_is_not_ground() {
    for text in ["'a -> 'a", "int | bool", "int where int <= top", "'a as 'a", "(int as 'a) * (bool as 'a)"] {
        assert_eq!(Ground::from_tree(&signature().parse(text).unwrap()), None, "{text}");
    }
}

#[test]
fn membership_follows_def_14() {
    let guarded = "[K: 'f] -> 'c where Pre <= 'f ? int <= 'c";
    let through_plain = "{'r} -> {'s} where 'r <= all 'a and all 'a <= 's";
    for (scheme, inside, outside) in [
        ("'a -> 'a where 'a <= int", "nat -> nat", "bool -> bool"),
        (guarded, "[] -> bot", "[K: Pre unit] -> bot"),
        (guarded, "[K: Any] -> int", "[K: Any] -> nat"),
        ("{'r} -> {'r}", "{z: Pre int} -> {z: Pre int}", "{z: Pre int} -> {}"),
        (through_plain, "{z: Pre int} -> {Either int}", "{z: Pre int} -> {z: Pre int}"),
        ("'a where 'a list <= 'a", "'b list as 'b", "bot list list"),
    ] {
        assert!(reference(scheme).contains(&ground(inside)), "{scheme} has {inside}");
        assert!(!reference(scheme).contains(&ground(outside)), "{scheme} lacks {outside}");
    }
}

#[test]
fn the_solution_fires_only_the_conditionals_that_it_must() {
    let scheme = "'c * 'd where {a: Pre unit} <= {a: 'f} and Pre <= 'f ? int <= 'c and Abs <= 'f ? bool <= 'd";
    assert_eq!(reference(scheme).instance(), Some(ground("int * bot")));
    assert_eq!(reference("int where int <= 'a and 'a <= bool").instance(), None);
}

/// Set `SUBROW_SCHEMES` to check another file of schemes.
#[test]
fn the_reference_solver_gives_the_verdicts_of_the_case_file() {
    let own = concat!(env!("CARGO_MANIFEST_DIR"), "/spec/cases/schemes.sub");
    let text = std::fs::read_to_string(std::env::var("SUBROW_SCHEMES").unwrap_or(own.into())).unwrap();
    let mut count = 0;
    for item in text.split("\nval ").skip(1) {
        let scheme = item.split_once(':').unwrap().1.split("\n(*").next().unwrap();
        let is_satisfiable = ReferenceSolver::new(&Signature::standard().parse(scheme).unwrap()).is_satisfiable();
        assert_eq!(is_satisfiable, !item.contains("\n(*! *)"), "{scheme}");
        count += 1;
    }
    assert!(count > 30);
}
