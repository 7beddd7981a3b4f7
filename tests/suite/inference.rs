//! Inference for the reference language, beyond the case files.

use subrow::lang::{Checker, Code, Program, Source};
use subrow::{Limits, Signature, Style};

use crate::evaluation::on_small_stack;

/// The answer for the last name of a file.
fn last(file: &str) -> Result<String, Code> {
    let source = Source::new("test", file, &Limits::new()).unwrap();
    let program = Program::parse(&source).unwrap();
    let (_, answer) = Checker::new(&program, &Signature::standard()).unwrap().last().unwrap();
    answer.map(|accepted| accepted.tree(Style::Constraints).to_string()).map_err(|error| error.code())
}

fn check(cases: &[(&str, Result<&str, Code>)]) {
    for &(expression, scheme) in cases {
        assert_eq!(last(&format!("let it = {expression}")), scheme.map(str::to_owned), "{expression}");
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
