//! `flags-eq`: its schemes, its errors, its budget, and its encoding into SRC.

use subrow::lang::Code;
use subrow::systems::{System, infer};
use subrow::{Error, Limits, Solver};

use super::{answers, code, typings, with_program};

const PICK: &str = "let pick r = when a in r then 1 else true\n";
const MIXED: &str = "let mixed = if true then {f = 1; g = 2} else {f = \"s\"; g = 3}\n";

/// What `flags-eq` says of the last name of a text.
fn last(text: &str) -> String {
    answers(System::FlagsEq, text).pop().unwrap()
}

#[test]
fn equations_stay_in_schemes() {
    assert_eq!(last(PICK), "{a.f1: 'a.f2; 'b.f3} -> 'c.f4 where f1 or a1 and f1 or 'c = bool and a1 or 'c = int");
    assert_eq!(
        last("let r = if true then {f = succ} else {f = [1]}"),
        "{f.f1: 'a.f2; 'b.f3} where not f3 and not a1 and r1 -> 'a = (int -> int) and r1 -> 'a = int list"
    );
}

#[test]
fn an_equation_goes_with_its_variable_or_into_the_type() {
    for (text, expected) in [
        ("let x = {a = 1; b = true}.a", "int"),
        ("let x r = succ (pick r)", "{a.f1: 'a.f2; 'b.f3} -> int where f1"),
        ("let x r = let unused = pick r in 0", "{a.f1: 'a.f2; 'b.f3} -> int where f1 or a1"),
        ("let x = (pick {a = ()}, pick {})", "int * bool"),
    ] {
        assert_eq!(last(&format!("{PICK}{text}")), expected, "{text}");
    }
}

#[test]
fn a_type_matters_only_where_it_is_read_or_taken() {
    for (text, expected) in [
        ("let x = succ ({a = \"s\"} @ {a = 1}).a", "int"),
        ("let x = succ ({a = 1} @ {a = \"s\"}).a", "! clash"),
        ("let x = succ {mixed with f = 1}.f", "int"),
        ("let x = let get r = when a in r then r.a else \"none\" in (get {a = 1}, get {})", "int * string"),
        ("let x = let f r = when a in r then 1 else when b in r then true else () in (f {}, f {b = 1})", "unit * bool"),
        ("let x = let f r = {b = when a in r then 1 else true} in (f {}).b", "bool"),
        ("let x = let rec f r n = if n < 1 then pick r else f r (n - 1) in f {} 3", "bool"),
        ("let x = let rec f r n = if n < 1 then pick r else f {r with a = 1} (n - 1) in f {} 3", "! clash"),
        ("let x = (fun y -> let z = if true then y else pick {} in succ y) 1", "! clash"),
        ("val get : {f: Pre int; Any} -> int\nlet x = get mixed", "! clash"),
        ("let x : {a: Pre int} = {a = true}", "! annotation"),
        ("let x : {a: Pre int; Any} -> int = pick", "{a.f1: int; 'a.f2} -> int where f1 and r1"),
        ("val get : {g: Pre int; Any} -> int\nlet x = get mixed", "int"),
        ("let f : {Any} -> int = fun r -> when f in r then (let v = r.f in 1) else 2\nlet x = f mixed", "int"),
        // Both sides have flags, so they are unified at once.
        ("let x = if true then {f = {}} else {f = fun y -> y}", "! clash"),
    ] {
        assert_eq!(last(&format!("{PICK}{MIXED}{text}")), expected, "{text}");
    }
}

/// Section 5 guards a field's equation by its presence flag, and a branch's by that flag or its negation.
#[test]
fn the_programs_that_section_five_lets_fail_are_rejected() {
    for text in ["let x = when f in mixed then succ mixed.f else 0", "let x = not (pick {a = 1})"] {
        let text = format!("{PICK}{}{text}", MIXED.replace("true", "false"));
        assert_eq!(last(&text), "! clash");
        let value = with_program(&text, &Limits::new(), |program, _| {
            subrow::lang::Evaluator::new(program).last().map(|each| each.1)
        });
        assert_eq!(code(&value.unwrap()), Some(Code::Stuck));
    }
}

#[test]
fn an_error_names_the_two_types_and_the_read_or_the_test() {
    let chain = "let chain r = when a in r then 1 else when b in r then true else ()\n";
    for (text, message) in [
        ("let x = mixed.f", "`int` and `string` must be the same type, since the field `f` is read"),
        (
            "let x = succ (pick {})",
            "`bool` and `int` must be the same type, since the field `a` is tested, and may be missing",
        ),
        (
            "let x = succ (chain {b = 1})",
            "`bool` and `int` must be the same type, since the field `b` is tested, and may be there",
        ),
        (
            "let f r = succ (pick r)\nlet x = f {}",
            "`bool` and `int` must be the same type, since the field `a` is tested, and may be missing",
        ),
        (
            "let f r = if r.c then {f = pick r} else {f = r.n + 1}\nlet x = succ (f {c = true; n = 1}).f",
            "since the field `a` is tested, and may be missing",
        ),
    ] {
        let text = format!("{PICK}{MIXED}{chain}{text}");
        let error = with_program(&text, &Limits::new(), |program, _| {
            typings(System::FlagsEq, program).pop().unwrap().unwrap_err()
        });
        assert!(error.message().ends_with(message) && error.message().contains("the same type"), "{text}: {error}");
    }
}

#[test]
fn equations_are_solved_under_the_budget() {
    let branch = |depth: usize| format!("when l{depth} in r then {}1{} else ", "[".repeat(depth), "]".repeat(depth));
    let text = format!("let f r = {}()", (0..30).map(branch).collect::<String>());
    let outcome = |limits| with_program(&text, &limits, |program, _| code(&typings(System::FlagsEq, program)[0]));
    assert_eq!(outcome(Limits::new()), None);
    assert_eq!(outcome(Limits::new().with_work(30_000, 0)), Some(Code::Limit));
}

/// Each part is encoded by itself. SRC then applies them, and must find a clash exactly when `flags-eq` does.
#[test]
fn a_program_is_typed_exactly_when_its_encoded_parts_fit() {
    let records = ["{}", "{a = 1}", "{a = true}", "{b = 1}", "{a = 1; b = true}"];
    let mut arguments: Vec<_> = records.map(str::to_owned).into();
    arguments.extend(
        (0..records.len())
            .flat_map(|i| (0..i).map(move |j| format!("if true then {} else {}", records[i], records[j]))),
    );
    let functions = [
        "fun r -> r.a",
        "fun r -> when a in r then 1 else true",
        "fun r -> when a in r then 1 else when b in r then true else 2",
        "fun r -> ({a = true} @ r).a",
        "fun r -> (r @ {a = 1}).a",
        "fun r -> {c = when b in r then 1 else true; d = ()}.c",
    ];
    let limits = Limits::new();
    let mut verdicts = [0, 0];
    for (function, consumer) in functions.iter().flat_map(|function| ["succ", "not"].map(|each| (function, each))) {
        for argument in &arguments {
            let text = format!("let x = {argument}\nlet f = {function}\nlet g = {consumer}\nlet all = g (f x)");
            let mut typings: Vec<_> = with_program(&text, &limits, |program, _| {
                infer(System::FlagsEq, program).unwrap().map(|(_, typing)| typing).collect()
            });
            let is_typed = typings.pop().unwrap().is_ok();
            let schemes: Vec<_> =
                typings.into_iter().map(|typing| typing.unwrap().encode(&limits).unwrap().unwrap()).collect();
            let signature = schemes[0].signature();
            let mut solver = Solver::new(signature);
            let mut parts = schemes.iter().map(|scheme| scheme.with_signature(signature).unwrap());
            let first = solver.instantiate(&parts.next().unwrap(), ()).unwrap();
            let applied = parts.try_fold(first, |argument, function| {
                let function = solver.instantiate(&function, ())?;
                let result = solver.variable();
                let arrow = solver.term("->", &[argument, result])?;
                solver.subtype(function, arrow, ()).map(|()| result)
            });
            assert_eq!(matches!(applied, Err(Error::Clash(_))), !is_typed, "{text}");
            verdicts[usize::from(is_typed)] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > 40), "{verdicts:?}");
}
