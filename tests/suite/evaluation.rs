//! The parser and the evaluator of the reference language, without types.

use subrow::Limits;
use subrow::lang::{Code, Diagnostic, Evaluator, Program, Source};

const FUEL: u64 = 20_000_000;

use crate::support::on_small_stack;

fn run_file(text: &str) -> Result<Vec<Result<String, Diagnostic>>, Diagnostic> {
    let source = Source::new("test", text, &Limits::new())?;
    let program = Program::parse(&source)?;
    Ok(Evaluator::new(&program).with_fuel(FUEL).map(|(_, value)| value).collect())
}

fn run(expression: &str) -> Result<String, Diagnostic> {
    run_file(&format!("let it = {expression}"))?.remove(0)
}

fn check(cases: &[(&str, &str)]) {
    for &(expression, value) in cases {
        assert_eq!(run(expression).as_deref(), Ok(value), "{expression}");
    }
}

fn check_code(code: Code, expressions: &[&str]) {
    for expression in expressions {
        assert_eq!(run(expression).map_err(|error| error.code()), Err(code), "{expression}");
    }
}

#[test]
fn operators_bind_as_documented() {
    check(&[
        ("1 + 2 * 3 - 4 - 1", "2"),
        ("1, 2, 3", "(1, 2, 3)"),
        ("(1, 2), 3", "((1, 2), 3)"),
        ("1 + 1 :: 3 :: []", "[2; 3]"),
        ("true || false && false", "true"),
        ("1 :: [] = [1] && 0b1 ^ 0b0 == 0b10", "true"),
        ("2 * {m = succ} # `m 3", "8"),
        ("if true then 1 else 2, 3", "(1, 3)"),
        ("if true then 1 else 2 + 3", "1"),
        ("1 + if false then 1 else 2 + 3", "6"),
        ("(fun x -> x, 1) 0", "(0, 1)"),
        ("let x = 1 in x, x", "(1, 1)"),
        ("(fun a b -> a, b) A 1", "(A, 1)"),
        ("K {a = 1}.a", "K 1"),
        ("( * ) 2 ((-) 1 (-4))", "10"),
        ("(,) 1 ((::) 2 [])", "(1, [2])"),
        ("1 (* a (* nested *) comment *) + // the rest\n 1", "2"),
    ]);
}

#[test]
fn records_variants_and_lists() {
    check(&[
        ("{b = 1; a = 2;}", "{a = 2; b = 1}"),
        ("{{a = 1; b = 2} with a = 3; c = 4}", "{a = 3; b = 2; c = 4}"),
        ("{{a = 1; b = 2; c = 3} without a; c; d}", "{b = 2}"),
        ("{a = 1; b = 2} @ {b = 3} @@ {c = 4}", "{a = 1; b = 3; c = 4}"),
        ("let r = {a = 1} in (when a in r then 1 else 2), (when b in r then 1 else 2)", "(1, 2)"),
        (r#"{"two words" = 1; val = 2; `k = 3; K = 4}"#, r#"{K = 4; k = 3; "two words" = 1; val = 2}"#),
        ("match `K (1, 2) with J -> 0 | K (a, b) -> a - b", "-1"),
        ("match B 1 with A _ -> A | other -> other", "B 1"),
        ("(function [] -> 0 | (a, _) :: _ -> a) [(7, 8)]", "7"),
        ("match [1] with [] -> [] | rest -> rest", "[1]"),
        ("let (a, (b, ())) = 1, 2, () in let _ = 0 in a + b", "3"),
        ("let x = 1 in let f y = x in let x = 2 in f x, x", "(1, 2)"),
        ("let succ x = x in succ (add 1 2)", "3"),
        ("let rec even n = n = 0 || odd (n - 1) and odd n = n <> 0 && even (n - 1) in even 11", "false"),
        (r#"`"a b" (`c (-1)), "x\n\"\u{1b}", 0b, succ"#, r#"(`"a b" (`c (-1)), "x\n\"\u{1b}", 0b, <fun>)"#),
    ]);
}

#[test]
fn integers_wrap_and_shapes_are_ordered() {
    check(&[
        ("9223372036854775807 + 1", "-9223372036854775808"),
        (
            "[() < true; true < 0; 0 < \"\"; [1] < [1; 0]; A 2 < B 1; {a = 2} < {b = 1}; 1 < succ]",
            "[true; true; true; true; true; true; true]",
        ),
        ("{b = 1; a = 2} > {a = 1; b = 2}", "true"),
    ]);
}

#[test]
fn type_errors_are_told_from_other_stops() {
    check_code(
        Code::Stuck,
        &[
            "1 2",
            "1 + true",
            "{}.a",
            "{a = 1} @@ {a = 2}",
            "{} # `m 1",
            "match A with B -> 1",
            "match 1 with A -> 1 | _ -> 2",
        ],
    );
    check_code(
        Code::Stuck,
        &["1 :: 2", "(fun () -> 1) 2", "if 0 then 1 else 2", "true && 1", "{1 without a}", "fst 1", "failwith 1"],
    );
    check_code(Code::Stopped, &["failwith \"no\"", "succ = succ", "let rec x = 1 :: x in x"]);
    check_code(
        Code::Limit,
        &["let rec f x = f x in f 0", "let rec f x = 1 + f x in f 0", "let rec f x = f (x ^ x) in f 0b1"],
    );
    check_code(Code::Unbound, &["nowhere"]);
}

#[test]
fn a_stop_ends_its_item_and_the_users_of_its_name() {
    let values = run_file("val d : int let a = d let b = failwith \"\" let c = b let e = 1").unwrap();
    let codes: Vec<_> = values.iter().map(|value| value.as_ref().err().map(Diagnostic::code)).collect();
    assert_eq!(codes, [None, Some(Code::Stopped), Some(Code::Stopped), Some(Code::Stopped), None]);
}

#[test]
fn malformed_programs_are_refused() {
    check_code(
        Code::Syntax,
        &["", "(1", "1 +", "fun -> 1", "\"open", "1 (* open", "0b2", "1x", "9223372036854775808", "\"\\q\""],
    );
    check_code(
        Code::Syntax,
        &["function [ -> 1", "function x -> 1 | A -> 2", "function A -> 1 | [] -> 2", "function A B C -> 1"],
    );
    check_code(
        Code::Syntax,
        &["if true then 1, 2 else 3", "when a in 1 then 1 else 2", "` a", "{a 1}", "let x : = 1 in x"],
    );
    check_code(
        Code::Duplicate,
        &["{a = 1; b = 2; a = 3}", "function `k -> 1 | `k -> 2", "let rec f x = x and f y = y in f"],
    );
}

#[test]
fn long_chains_fit_a_small_stack() {
    const N: usize = 200_000;
    let numbered = |piece: fn(usize) -> String| (0..N).map(piece).collect::<String>();
    let chains = [
        (format!("let y = 1 in let x = 0 in {} x", "let x = x + y in ".repeat(N)), N),
        (format!("{}0", "1 + ".repeat(N)), N),
        (format!("match {}[] with [] -> 0 | x :: _ -> x", "7 :: ".repeat(N)), 7),
        (format!("fst ({}0)", "7, ".repeat(N)), 7),
        (format!("{}7", "if false then 0 else ".repeat(N)), 7),
        (format!("({}7){}", "fun x -> ".repeat(N), " 0".repeat(N)), 7),
        (format!("{{{}}}.f7", numbered(|i| format!("f{i} = {i}; "))), 7),
        (format!("match K7 with {}", numbered(|i| format!("| K{i} -> {i} "))), 7),
        (format!("{}7{}", "let x = ".repeat(N), " in x".repeat(N)), 7),
        (format!("{}7", "match 0 with x -> ".repeat(N)), 7),
    ];
    on_small_stack(|| chains.iter().for_each(|(chain, value)| assert_eq!(run(chain), Ok(value.to_string()))));
}

#[test]
fn deep_and_shared_values_are_compared_and_printed_within_bounds() {
    let nest = |step: &str, n: usize| {
        format!("let rec go n x = if n = 0 then x else go (n - 1) ({step}) in let v = go {n} () in")
    };
    on_small_stack(|| {
        assert_eq!(run(&format!("{} v = v", nest("S x", 300_000))).as_deref(), Ok("true"));
        assert!(run(&format!("{} v", nest("[x]", 300_000))).unwrap().starts_with("[[[["));
        let doubled = run(&format!("{} v", nest("x, x", 60))).unwrap();
        assert!(doubled.ends_with("...") && doubled.len() < 2 << 20);
        check_code(Code::Limit, &[&format!("{} v = v", nest("x, x", 60))]);
    });
}

#[test]
fn brackets_obey_the_limit() {
    let nested = |depth: usize| format!("{}1{}", "(".repeat(depth), ")".repeat(depth));
    on_small_stack(|| {
        assert_eq!(run(&nested(10_000)).as_deref(), Ok("1"));
        check_code(Code::Limit, &[&nested(10_001), &"[{(".repeat(400_000), &format!("fun {}", "(".repeat(20_000))]);
    });
}
