//! Inference for the reference language, beyond the case files.

use subrow::lang::{Accepted, Checker, Code, Program, Source};
use subrow::{Limits, Signature, Style, Subsumption};

use crate::support::on_small_stack;

/// The answer for the last name of a file.
fn accepted(file: &str) -> Result<Accepted, Code> {
    let source = Source::new("test", file, &Limits::new()).unwrap();
    let program = Program::parse(&source).unwrap();
    let (_, answer) = Checker::new(&program, &Signature::standard()).unwrap().last().unwrap();
    answer.map_err(|error| error.code())
}

fn last(file: &str) -> Result<String, Code> {
    accepted(file).map(|accepted| accepted.tree(Style::Constraints).to_string())
}

fn check(cases: &[(&str, Result<&str, Code>)]) {
    for &(expression, scheme) in cases {
        assert_eq!(last(&format!("let it = {expression}")), scheme.map(str::to_owned), "{expression}");
    }
}

fn assert_equivalent(declarations: &str, left: &str, right: &str) {
    let [left, right] =
        [left, right].map(|it| accepted(&format!("{declarations} let it = {it}")).unwrap().scheme().unwrap());
    for (general, specific) in [(&left, &right), (&right, &left)] {
        assert!(matches!(general.subsumes(specific, &Limits::new()), Ok(Subsumption::Yes)), "{general} and {specific}");
    }
}

#[test]
fn let_generalizes_and_parameters_do_not() {
    check(&[
        ("let (f, g) = (fun x -> x), (fun x -> x) in succ (f 1), not (f true), g ()", Ok("int * bool * unit")),
        ("let f = (fun x -> x) (fun x -> x) in succ (f 1), not (f true)", Ok("int * bool")),
        ("let f x = x in let g = if true then f else f in succ (g 1), not (g true)", Ok("int * bool")),
        ("let p = (,) in succ (fst (p 1 1)), not (fst (p true 1))", Ok("int * bool")),
        ("let rec f x = x and g y = f y in succ (f 1), not (g true)", Ok("int * bool")),
        ("let _ = fun x -> x in let () = () in 1", Ok("int")),
        ("let _ = fun x -> 1 2 in 1", Err(Code::Clash)),
        ("(fun f -> succ (f 1), not (f true)) (fun x -> x)", Err(Code::Clash)),
        ("match (fun x -> x) with f -> succ (f 1), not (f true)", Err(Code::Clash)),
        ("(let x = 1 in x), x", Err(Code::Unbound)),
    ]);
}

#[test]
fn annotations_are_checked_in_any_scope() {
    check(&[
        ("let f : int -> top = fun x -> x in f", Ok("int -> top")),
        ("let f : 'a -> 'a = fun x -> x in succ (f 1), not (f true)", Ok("int * bool")),
        ("fun y -> let n : int = y in n", Ok("int -> int")),
        ("let l = [] in let m : 'a list = l in m", Ok("bot list")),
        ("let n = 1 in let f : 'a -> 'a * int = fun x -> x, n in f ()", Ok("unit * int")),
        ("let f : 'a -> 'a = succ in f", Err(Code::Annotation)),
        ("let n : int = true in n", Err(Code::Annotation)),
        ("fun y -> let f : 'a -> 'a = fun x -> y x in f", Ok("(top -> bot) -> 'a -> 'a")),
        ("(fun y -> let f : 'a -> 'a = fun x -> y x in f) succ", Err(Code::Annotation)),
        ("let n : int where int <= bool = 1 in n", Err(Code::Clash)),
        ("let n : Pre int -> int = 1 in n", Err(Code::Kind)),
    ]);
}

/// Whole literals and matches are typed at once, and a first-order `let` is shared.
#[test]
fn shortcuts_agree_with_the_schemes_of_the_constructs() {
    let schemes = "
        val get_a : {a: Pre 'a; Any} -> 'a
        val set_a : {a: Any; 'r} -> 'a -> {a: Pre 'a; 'r}
        val set_b : {b: Any; 'r} -> 'a -> {b: Pre 'a; 'r}
        val drop_a : {a: Any; 'r} -> {a: Abs; 'r}
        val drop_b : {b: Any; 'r} -> {b: Abs; 'r}
        val case_a : ('a -> 'b) -> ([A: Abs; 'r] -> 'c) -> [A: 'f; 'r] -> 'c where 'f <= Pre 'a and Pre <= 'f ? 'b <= 'c
        val case_b : ('a -> 'b) -> ([B: Abs; 'r] -> 'c) -> [B: 'f; 'r] -> 'c where 'f <= Pre 'a and Pre <= 'f ? 'b <= 'c
        val no_case : [] -> bot
        val when_a : ({a: Pre 'a; 'r} -> 'y) -> ({a: Abs; 'r} -> 'n) -> {a: 'f; 'r} -> 'c
          where 'f <= Either 'a and Pre <= 'f ? 'y <= 'c and Abs <= 'f ? 'n <= 'c";
    let pairs = [
        ("fun r -> r.a.a", "fun r -> get_a (get_a r)"),
        ("fun x y -> {a = x; b = y}", "fun x y -> set_b (set_a {} x) y"),
        ("fun r -> {r with a = 1; b = r.a}", "fun r -> set_b (set_a r 1) (get_a r)"),
        ("fun r -> {{{{r with a = 1; b = 2} without a} with b = ()} with a = r}", "fun r -> set_a (set_b r ()) r"),
        ("fun r x -> r @ {a = 1; b = x} @ {} @ {a = x}", "fun r x -> (@) ((@) ((@) r {a = 1; b = x}) {}) {a = x}"),
        ("fun r -> r @ {}", "fun r -> (@) r {}"),
        ("fun r -> {r without a; b}", "fun r -> drop_b (drop_a r)"),
        ("fun d -> function A x -> x, d | B y -> d", "fun d -> case_a (fun x -> x, d) (case_b (fun y -> d) no_case)"),
        ("function A x -> C x | B () -> A | z -> z", "case_a (fun x -> C x) (case_b (fun () -> A) (fun z -> z))"),
        ("fun r -> when a in r then {r without a} else r", "when_a drop_a (fun r -> r)"),
        ("fun x y l -> x :: y :: l", "fun x y l -> (::) x ((::) y l)"),
        ("fun o m r -> (o @ r) # m", "fun o m r -> (#) ((@) o r) m"),
        ("fun f x -> let y = f x in y 1, y.a", "fun f x -> f x 1, (f x).a"),
        ("fun r s -> let t = r @ s in t.a, t.b", "fun r s -> (r @ s).a, (r @ s).b"),
    ];
    pairs.iter().for_each(|(whole, piecewise)| assert_equivalent(schemes, whole, piecewise));
}

/// A long chain of concatenations is typed in parts, and calls of `(@)` are not.
#[test]
fn a_chain_of_concatenations_means_the_same_in_parts() {
    let operands =
        ["{a = 1}", "{}", "(if true then {b = x} else {})", "{c = fun y -> y}", "{d = x.a}", "{a = ()}", "{}"];
    for (first, length) in [("x", 9), ("x", 70), ("{e = 1} @ x", 20), ("{} @@ x @@ {z = 1}", 20)] {
        let links = operands.iter().cycle().take(length);
        let chain = links.clone().fold(first.to_owned(), |chain, operand| format!("{chain} @ {operand}"));
        let calls = links.fold(first.to_owned(), |calls, operand| format!("(@) ({calls}) {operand}"));
        assert_equivalent("", &format!("fun x -> {chain}"), &format!("fun x -> {calls}"));
    }
    let distinct: String = (0..30).map(|i| format!(" @@ {{f{i} = {i}}}")).collect();
    check(&[(&format!("({{}}{distinct}).f3"), Ok("int")), (&format!("{{f29 = 0}}{distinct}"), Err(Code::Clash))]);
}

#[test]
fn a_rejected_item_leaves_no_local_name_behind() {
    assert_eq!(last("let x = 1 let bad = fun x -> let y = fun z -> x 1 + 1 2 in y let good = x").as_deref(), Ok("int"));
    assert_eq!(last("let bad = fun y -> 1 2 let also = y"), Err(Code::Unbound));
}

#[test]
fn long_chains_fit_a_small_stack() {
    const N: usize = 100_000;
    let numbered = |piece: fn(usize) -> String| (0..N).map(piece).collect::<String>();
    let chains = [
        format!("let x = 0 in {} x", "let x = succ x in ".repeat(N)),
        format!("{}0", "1 + ".repeat(N)),
        format!("match {}[] with [] -> 0 | x :: _ -> x", "7 :: ".repeat(N)),
        format!("fst ({}0)", "7, ".repeat(N)),
        format!("{}7", "if false then 0 else ".repeat(N)),
        format!("({}7){}", "fun x -> ".repeat(N), " 0".repeat(N)),
        format!("let rec r = {{a = r; b = 1}} in r{}.b", ".a".repeat(N)),
        format!("{{{}}}.f7", numbered(|i| format!("f{i} = {i}; "))),
        format!("({{}}{}).f7", numbered(|i| format!(" @ {{f{i} = {i}}}"))),
        format!("match K7 with {}", numbered(|i| format!("| K{i} -> {i} "))),
        format!("{}succ 7{}", "let x = ".repeat(N), " in x".repeat(N)),
        format!("{}7", "match A with A -> ".repeat(N)),
    ];
    on_small_stack(|| {
        chains
            .iter()
            .for_each(|chain| assert_eq!(last(&format!("let it = {chain}")).as_deref(), Ok("int"), "{chain:.40}"))
    });
}

#[test]
fn a_function_that_a_conditional_gives_stays_polymorphic() {
    let file = "let f r = let g = when a in r then (fun x -> x) else failwith \"\" in (g 1 + 1, not (g true))\nlet it = f {a = ()}";
    assert_eq!(last(file).as_deref(), Ok("int * bool"));
}
