//! Each pass alone (Defs. 19 to 27), and each step that goes beyond them, on a scheme that shows it.

use subrow::{Charset, Closed, Limits, Polarity, Shape, Signature, Span, Style, Subsumption};

use crate::support::simplified;

fn closed(text: &str) -> Closed<Span> {
    Signature::standard().parse(text).unwrap().close(&Limits::new()).unwrap()
}

fn minimal(text: &str) -> String {
    closed(text).collect().unwrap().canonize().unwrap().minimize().tree().to_string()
}

fn algebraic(text: &str) -> String {
    closed(text).simplify().unwrap().tree(Style::Algebraic).to_string()
}

#[test]
fn closure_decomposes_and_fires() {
    let tree = closed("'r where Pre int <= 'f and 'f <= Pre 'a and Pre <= 'f ? 'a <= 'r").tree();
    assert_eq!(tree.to_string(), "'a where Pre int <= 'b and 'b <= Pre 'c and int <= 'c and 'c <= 'a");
}

#[test]
fn closure_expands_rows_label_by_label() {
    let tree = closed("{'o} where (a: Abs; Pre int) <= 'r and Abs <= 'r ? Pre bool <= 'o").tree().to_string();
    assert!(tree.starts_with("{a: 'a; 'b} where"), "{tree}");
    assert!(tree.contains("Pre bool <= 'a") && tree.contains("? Pre bool <= 'b"), "{tree}");
}

#[test]
fn polarity_follows_bounds_and_conclusions() {
    let closed = closed("['f] -> 'x -> 'y -> 'x * 'c where Pre <= 'f ? all 'y <= all 'm and 'm <= 'c and 'u <= 'c");
    let tree = closed.tree();
    assert_eq!(tree.root().to_string(), "['a] -> 'b -> 'c -> 'b * 'd");
    let names = |polarity| {
        let mut names: Vec<_> =
            closed.variables_with(polarity).into_iter().map(|it| (b'a' + it as u8) as char).collect();
        names.sort_unstable();
        String::from_iter(names)
    };
    assert_eq!((names(Polarity::Positive), names(Polarity::Negative)), ("bcd".into(), "abce".into()));
}

#[test]
fn collection_keeps_only_flows_from_inputs_to_outputs() {
    let collected = closed("'a -> 'c where 'a <= 'b and 'b <= 'c and int <= 'a and 'c <= int and bool <= 'd").collect();
    assert_eq!(
        collected.unwrap().tree().to_string(),
        "'a where 'b -> 'c <= 'a and 'b <= int and 'b <= 'c and int <= 'c"
    );
}

#[test]
fn canonization_leaves_one_bound() {
    let canonical = closed("int list | bool list").collect().unwrap().canonize().unwrap();
    assert_eq!(canonical.tree().to_string(), "'a where 'b list <= 'a and top <= 'b");
}

#[test]
fn canonization_expands_a_tail_that_meets_a_new_label() {
    assert_eq!(algebraic("{'r} -> {'r} | {a: Pre int; Bot}"), "{a: 'a; 'b} -> {a: 'a | Pre int; 'b}",);
    assert_eq!(
        simplified("{all 'g} -> {'x} -> 'o where Pre <= all 'g ? 'x <= 'y and {'y} <= 'o and {a: Abs; Bot} <= 'o"),
        "{all 'a} -> {a: 'b; 'c} -> {a: 'd; 'e} where Pre <= 'a ? 'b <= 'd and Pre <= all 'a ? 'c <= 'e and Abs <= 'd",
    );
}

#[test]
fn minimization_merges_twins() {
    assert_eq!(minimal("int list * int list"), "'a where 'b * 'b <= 'a and 'c list <= 'b and int <= 'c");
    assert_eq!(minimal("'a list list as 'a"), "'a where 'a list <= 'a");
}

#[test]
fn a_label_that_says_what_the_tail_says_is_folded() {
    assert_eq!(simplified("{a: 'f; 'r} -> {a: 'f; 'r}"), "{'a} -> {'a}");
    assert_eq!(simplified("{a: 'f; 'r} -> {a: 'f; 'r} * {a: 'f}"), "{a: 'a; 'b} -> {a: 'a; 'b} * {a: 'a}");
    assert_eq!(simplified("{a: 'f; 'r} -> {b: 'f; Abs} -> {a: 'f; 'r}"), "{a: 'a; 'b} -> {b: 'a} -> {a: 'a; 'b}");
    let conditional = "{'a} -> {'b} -> {'c} where Abs <= 'a ? 'b <= 'c";
    assert_eq!(simplified(&format!("{conditional} and 'a <= (x: Any; 'd)")), conditional);
    let at_all_labels = "{all 'a} -> {'b} -> {'c} where Abs <= all 'a ? 'b <= 'c";
    assert_eq!(simplified(&format!("{at_all_labels} and 'b <= (x: Any; 'd)")), at_all_labels);
}

#[test]
fn a_flow_that_the_bounds_imply_goes() {
    assert_eq!(simplified("'a & int -> 'a | int"), "int -> int");
    assert_eq!(simplified("'a & 'b list -> 'a | 'b list"), "'a list -> 'a list");
    assert_eq!(simplified("'a & ('s list as 's) -> 'a | ('t list as 't)"), "('a list as 'a) -> 'a");
    assert_eq!(algebraic("'a & int -> 'a | bool"), "'a & int -> 'a | bool");
}

#[test]
fn idle_conditionals_go() {
    assert_eq!(simplified("{a: 'f} -> 'c where 'f <= Abs and Pre <= 'f ? int <= 'c"), "{} -> bot");
    assert_eq!(simplified("[K: 'f] -> 'c where Pre <= 'f ? 'm <= 'c and Pre <= 'f ? 'c <= 'm"), "[K: Any] -> bot");
    assert_eq!(simplified("[K: 'f] -> 'a -> int where Pre <= 'f ? 'a <= 'm"), "[K: Any] -> top -> int");
}

#[test]
fn a_conclusion_that_holds_anyway_goes() {
    assert_eq!(simplified("[K: 'f] -> 'c where int <= 'c and Pre <= 'f ? int <= 'c"), "[K: Any] -> int");
    assert_eq!(simplified("[K: 'f] -> 'a -> 'a where Pre <= 'f ? 'a <= 'b and 'b <= 'a"), "[K: Any] -> 'a -> 'a");
    assert_eq!(simplified("[K: 'f] -> 'a -> int where 'a <= int and Pre <= 'f ? 'a <= int"), "[K: Any] -> int -> int");
}

#[test]
fn a_conclusion_between_bounds_is_decomposed() {
    let decomposed = "[K: 'a] -> 'b -> 'c where Pre <= 'a ? 'b <= 'c";
    assert_eq!(
        simplified("[K: 'f] -> 'a -> 'c where Pre <= 'f ? {x: Pre 'a} list <= {x: Pre 'c; Any} list"),
        decomposed
    );
    assert_eq!(simplified("[K: 'f] -> 'a -> 'c where Pre <= 'f ? Abs <= 'g and Abs <= 'g ? 'a <= 'c"), decomposed);
    assert_eq!(simplified("{a: 'f} -> int where Abs <= 'f ? int <= bool"), "{a: Pre top} -> int");
}

#[test]
fn passing_on_the_payload_needs_no_condition() {
    assert_eq!(
        simplified("[K: 'f] -> 'c where 'f <= Pre ('a * top) and Pre <= 'f ? 'a <= 'c"),
        "[K: Pre ('a * top)] -> 'a"
    );
    assert_eq!(
        simplified("['f] -> ['c] where 'f <= Pre 'a and Pre <= 'f ? 'a <= 'b and Pre 'b <= 'c"),
        "[Pre 'a] -> [Pre 'a]"
    );
    // Here `'a` also comes from outside the field, and `Pre` has a payload although `Abs` fails.
    for kept in [
        "[K: 'a] -> 'b -> 'c where 'a <= Pre 'b and Pre <= 'a ? 'b <= 'c",
        "{a: 'a} -> 'b where 'a <= Either 'c and Abs <= 'a ? 'c <= 'b",
    ] {
        assert_eq!(simplified(kept), kept);
    }
}

#[test]
fn a_subject_that_is_put_together_again_needs_no_condition() {
    let copy = "{'a} -> {'b} where 'a <= Either 'c and Pre <= 'a ? Pre 'c <= 'b";
    for absent in ["Abs", "'a"] {
        assert_eq!(
            simplified(&format!("{copy} and Abs <= 'a ? {absent} <= 'b")),
            "{'a} -> {'a} where 'a <= Either top"
        );
    }
    assert_eq!(simplified(copy), copy);
    assert_eq!(simplified("{'a} -> {'b} where 'a <= 'b and Abs <= 'a ? Abs <= 'b"), "{'a} -> {'a}");
    let shared =
        "'a -> {x: 'b} -> {x: 'c} where 'b <= Either 'a and Abs <= 'b ? Abs <= 'c and Pre <= 'b ? Pre 'a <= 'c";
    let flow = "'a -> {x: 'b} -> {x: 'c} where 'b <= Either 'a and Pre <= 'b ? Pre 'a <= 'c and 'b <= 'c";
    assert_eq!(simplified(shared), flow);
}

#[test]
fn a_stronger_guard_with_the_same_conclusion_goes() {
    let weaker = "[K: 'a] -> 'b where Pre <= 'a ? int <= 'b";
    assert_eq!(simplified(&format!("{weaker} and Any <= 'a ? int <= 'b")), weaker);
}

#[test]
fn a_cycle_is_named_at_a_type_and_not_at_a_field() {
    assert_eq!(
        simplified("[S: Pre 's; Z: Pre int] where [S: Pre 's] <= 's"),
        "[S: Pre ([S: Pre 'a] as 'a); Z: Pre int]"
    );
}

#[test]
fn rewriting_that_runs_away_is_given_up() {
    use subrow::{Constructor, Parameter, Variance};
    let inner = Constructor::new("s3").invariant("p").parameter(Parameter::new("r", Variance::Covariant).row());
    let builder = Signature::builder().kind("K", "bot", "top").symbol(Constructor::new("s2").invariant("p"));
    let signature = builder.symbol(inner.below("s2")).build().unwrap();
    let text =
        "'a s2 where 'd <= 'c and s3 <= 'a ? 'a <= 'd and s3 <= 'c ? 'a <= 'c and s3 <= 'a ? 'c <= 'd and 'd <= 'a";
    let scheme = signature.parse(text).unwrap().simplify().unwrap();
    assert!(scheme.tree(Style::Constraints).size() < 40, "{scheme}");
}

#[test]
fn a_conclusion_that_feeds_its_subject_is_simplified_at_once() {
    for text in [
        "{'a} -> bot where all 'd <= 'a and Pre <= 'a ? 'a <= (a: 'd; Bot)",
        "{x: 'a} -> 'b -> {x: 'a} * 'b where 'a <= Either 'b and Abs <= 'a ? 'b <= 'b and Pre <= 'a ? Pre 'b <= 'a",
    ] {
        let once = simplified(text);
        assert_eq!(simplified(&once), once);
    }
}

#[test]
fn conditionals_that_share_a_side_are_gathered() {
    assert_eq!(
        simplified("[K: 'f] -> 'a -> 'b -> 'c where Pre <= 'f ? 'a <= 'c and Pre <= 'f ? 'b <= 'c"),
        "[K: 'a] -> 'b -> 'b -> 'c where Pre <= 'a ? 'b <= 'c",
    );
}

#[test]
fn flows_are_covered_by_few_variables() {
    assert_eq!(algebraic("'a -> 'b -> 'c & 'd -> ('a | 'c) * ('b | 'd)"), "'a -> 'b -> 'a & 'b -> 'a * 'b");
    // A path of 200 flows is too large for the search, and needs 100 variables.
    let inputs: String = (0..101).map(|at| format!("'a{at} -> ")).collect();
    let outputs: Vec<String> = (0..100).map(|at| format!("('a{at} | 'a{})", at + 1)).collect();
    let printed = algebraic(&(inputs + &outputs.join(" * ")));
    let variables: std::collections::BTreeSet<_> =
        printed.split([' ', '(', ')']).filter(|it| it.starts_with('\'')).collect();
    assert_eq!(variables.len(), 100);
}

#[test]
fn a_large_repeated_type_is_written_once() {
    let doublings: Vec<String> = (0..40).map(|at| format!("'t{at} * 't{at} <= 't{}", at + 1)).collect();
    let printed = simplified(&format!("'t0 -> 't40 where {}", doublings.join(" and ")));
    assert!(printed.len() < 1500, "{printed}");
    assert_eq!(simplified(&printed), printed);
}

#[test]
fn long_schemes_wrap() {
    let fields: String =
        ["alpha", "beta", "gamma"].map(|it| format!("{it}: Pre ('a -> 'b list -> 'a * 'b); ")).concat();
    let text =
        format!("{{{fields}Any}} -> [K: 'f] -> 'a -> 'b -> 'c where Pre <= 'f ? 'a * 'b list <= 'c and 'b <= int");
    let tree = closed(&text).simplify().unwrap().tree(Style::Constraints);
    for width in [40, 80, 120] {
        let mut out = "val x : ".to_owned();
        tree.write_text(&mut out, width, Charset::Ascii);
        assert!(
            out.lines().count() > 1 && out.lines().all(|line| line.len() <= width && line == line.trim_end()),
            "{out}"
        );
        assert_eq!(out.replace([' ', '\n'], ""), format!("val x : {tree}").replace(' ', ""));
    }
}

#[test]
fn the_tree_can_be_walked() {
    let tree = closed("'a -> {x: Pre 'a}").simplify().unwrap().tree(Style::Constraints);
    let Shape::Apply(arrow, sides) = tree.root().shape() else { panic!("{tree}") };
    let Shape::Apply(_, rows) = sides[1].shape() else { panic!("{tree}") };
    let Shape::Row(fields, tail) = rows[0].shape() else { panic!("{tree}") };
    assert_eq!(format!("{arrow} {} {} {tail} {}", fields[0].0, fields[0].1, tail.kind()), "-> x Pre 'a Abs R");
    assert_eq!(tree.size(), 3);
}

#[test]
fn simplifying_again_changes_nothing() {
    let once = simplified(
        "{'a} -> 'b list where (a: 'c; 'd) <= 'a and 'a <= Either 'e and Abs <= 'a ? 'a <= (a: 'c; 'd) \
         and 'c <= Either 'b and Pre <= 'c ? Pre 'b <= 'c and 'a <= all 'f",
    );
    assert!(once.starts_with("{a: 'a; Either top} -> 'b list where "), "{once}");
    assert_eq!(simplified(&once), once);
}

#[test]
fn conclusions_that_feed_each_other_stay_linked() {
    for (constraints, expected) in [
        // Both ends of the flow through `'a` are trimmed.
        (
            "'a <= int and Pre <= 'f ? int <= 'a and Pre <= 'f ? 'a <= 'r and 'r <= 'a",
            "[K: 'a] -> 'b where Pre <= 'a ? int <= 'b",
        ),
        // A payload goes into one conclusion while the next is trimmed.
        ("'f <= Pre 'p and Pre <= 'f ? 'p <= 'a and int <= 'a and Pre <= 'f ? 'a <= int", "[K: Pre int] -> bot"),
    ] {
        let [found, expected] =
            [&format!("[K: 'f] -> 'r where {constraints}"), expected].map(|it| closed(it).simplify().unwrap());
        for (general, specific) in [(&found, &expected), (&expected, &found)] {
            assert_eq!(general.subsumes(specific, &Limits::new()), Ok(Subsumption::Yes), "{found}");
        }
    }
}

#[test]
fn a_tail_that_canonization_expands_takes_its_conditionals_along() {
    assert_eq!(
        simplified("'x -> {'o} where 'x <= {'r} and 'x <= {a: Either int; Any} and Pre <= 'r ? all (Pre bool) <= 'o"),
        "{a: 'a; 'b} -> {a: 'c; 'd} where 'a <= Either int and Pre <= 'a ? Pre bool <= 'c and Pre <= 'b ? Pre bool <= 'd"
    );
}

/// Any one label of `'f` that is present passes on the whole of `'x`, but only that label of `'r`.
#[test]
fn a_conclusion_that_is_taken_apart_keeps_its_reach_over_labels() {
    for constraints in [
        "Pre <= 'f ? all {'x} * 'r <= all {'y} * 's",
        "Pre <= 'f ? Pre 'r <= 'u and 'u <= Pre 's and 'u <= all 'k and Pre <= all 'k ? 'x <= 'y",
    ] {
        let scheme = simplified(&format!("{{'f}} -> {{'x}} -> {{Pre 'r}} -> {{'y}} * {{Pre 's}} where {constraints}"));
        let (function, rest) = scheme.split_once(" where ").unwrap();
        let call = "{a: Pre unit} -> {b: Pre int; Bot} -> {Pre bool} -> 'o";
        let called = format!("'o where {function} <= {call} and {rest}");
        assert_eq!(simplified(&called), "{b: Pre int; Bot} * {a: Pre bool; Pre bot}", "{scheme}");
    }
}
