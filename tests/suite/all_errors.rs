//! `--all-errors`, annotations and ascriptions, through the command.

use serde_json::Value;

use crate::command::subrow;

fn answers(program: &str) -> Vec<Value> {
    subrow(&["infer", "-", "--all-errors", "--format=json"], program).json()
}

/// For the last item: its scheme, or the code and the primary text of each error.
fn outcome(program: &str) -> String {
    let answer = answers(program).pop().unwrap();
    let Some(errors) = answer["errors"].as_array() else { return answer["scheme"].as_str().unwrap().to_owned() };
    assert_eq!(answer["error"], errors[0]);
    let show = |error: &Value| format!("{} {}", error["code"].as_str().unwrap(), text_at(program, &error["spans"][0]));
    errors.iter().map(show).collect::<Vec<_>>().join(", ")
}

pub fn text_at(program: &str, span: &Value) -> String {
    let [line, column, length] = ["line", "column", "length"].map(|key| span[key].as_u64().unwrap() as usize);
    program.lines().nth(line - 1).unwrap().chars().skip(column - 1).take(length).collect()
}

fn assert_outcomes(cases: &[(&str, &str)]) {
    let wrong = cases.iter().filter_map(|&(program, wanted)| {
        let found = outcome(program);
        (found != wanted).then(|| format!("{program}\n  wanted {wanted}\n  found  {found}"))
    });
    let wrong: Vec<String> = wrong.collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn faults_of_every_sort_are_reported_in_order() {
    assert_outcomes(&[
        ("let x = (lenght 1, (not 1, nope))", "unbound lenght, clash not, unbound nope"),
        ("let x = {a = 1; a = not 2}", "duplicate a, clash not"),
        ("let x : intt = succ true", "unbound intt, clash succ"),
        ("let x = ((1 : intt), succ true)", "unbound intt, clash succ"),
        ("let x : int list = [\"a\"; 1; \"b\"]", "annotation \"a\", annotation \"b\""),
        ("let x = (fun y -> let f z = (z, succ y) in (f 1, (f 2, f 3))) true", "clash succ"),
    ]);
}

#[test]
fn a_rejected_item_keeps_what_is_known() {
    assert_outcomes(&[
        ("let bad = (missing, succ true) let same = bad", "? * int"),
        ("val bad : intt let use = bad.a 1", "?"),
        ("let bad : int = true let same = bad", "int"),
        ("let rec f x = g (succ true) and g y = y let same = f", "top -> int"),
        ("let f = function A -> 1 | B -> true let x = f unknown", "?"),
    ]);
    let strict = subrow(&["infer", "-", "--format=json"], "let bad = (1, succ true) let same = bad").json();
    assert_eq!((&strict[0]["errors"], &strict[1]["scheme"]), (&Value::Null, &"bot".into()));
}

#[test]
fn ascriptions_share_their_variables_within_the_item() {
    assert_outcomes(&[
        ("let f (x : 'a) (y : 'a) = x", "'a -> 'a -> 'a"),
        ("let f x = let g (y : 'a) = y in (succ (g 1), g true)", "clash succ"),
        ("let f (x : 'a) = succ x let g (x : 'a) = not x", "bool -> bool"),
        ("let f : 'a -> 'a = fun (x : 'b) -> x", "'a -> 'a"),
        ("let rec f : 'a -> 'a = fun (x : 'b) -> f x", "'a -> 'a"),
        ("let f : 'a -> 'a = fun x -> (1 : 'a)", "annotation 1"),
        ("let f (r : {a: Pre int; 'r}) = (r : {'r})", "{a: Pre int; 'a} -> {a: Pre int; 'a}"),
        ("let f ((a, b) : int * top) = let (c : top) = a in (c, b)", "int * top -> top * top"),
        ("let f = function Some (n : int) -> n | (other : top) -> 0", "[Some: Pre int; Any] -> int"),
        ("let x = (true : int)", "clash true"),
        ("let x = (1 : int | bool)", "polarity int | bool"),
        ("let f (x : 'a) = (x : {'a})", "kind {'a}"),
    ]);
}

#[test]
fn annotations_inside_a_function() {
    assert_outcomes(&[
        ("let f g = let h : 'a -> unit = fun x -> g x in h", "(top -> unit) -> top -> unit"),
        ("let f g = let h : 'a -> 'a where 'a <= int = fun x -> let _ = g x in x in h 1", "(int -> top) -> int"),
        (
            "let f g o = let h : 'a -> 'a = fun x -> let _ = g x in match o with A -> x in h 1 let x = f (fun _ -> ()) A",
            "int",
        ),
        (
            "let f g o = let h : 'a -> 'a = fun x -> let _ = g x in match o with A -> 7 in h let x = f (fun _ -> ()) A",
            "annotation A",
        ),
        ("let x = (fun g -> let h : 'a -> 'a = fun x -> let _ = g x in x in h) succ", "annotation succ"),
        ("let f : {'r} -> {'r} where 'r <= Either top = fun r -> r @ {}", "{'a} -> {'a} where 'a <= Either top"),
    ]);
}

#[test]
fn an_annotated_name_is_polymorphic_in_its_group() {
    assert_outcomes(&[
        ("let rec f : 'a -> 'a = fun x -> g x and g y = let _ = succ (f 1) in f y", "'a -> 'a"),
        ("let x = let rec f : 'a -> int = fun x -> f [x] in f 1", "int"),
        ("let rec f : 'a -> 'a = fun x -> f 1", "annotation 1"),
    ]);
}

#[test]
fn a_scheme_is_the_annotation_of_its_own_definition() {
    let lines: String = (1..=60)
        .map(|at| format!("let r = match o.k{at} with Some v -> {{r with k{at} = v}} | None -> r in\n"))
        .collect();
    let scheme = outcome(&format!("let f = fun o r -> {lines} r"));
    assert_eq!(answers(&format!("let f : {scheme} = fun o r -> {lines} r"))[0]["ok"], true);
}

#[test]
fn types_do_nothing_at_run_time_and_unknown_stops() {
    let program =
        "let a = (fun ((x, _) : int * top) -> (x : int)) (1, 2) let b = unknown let unknown = 3 let c = unknown";
    let ran = subrow(&["run", "-", "--format=json"], program);
    let lines = ran.json();
    assert_eq!([&lines[0]["value"], &lines[1]["error"]["code"], &lines[3]["value"]], ["1", "stopped", "3"]);
    assert_eq!(ran.status, 0);
}

#[test]
fn other_systems_have_no_rule_for_the_new_forms() {
    for item in ["let x = (1 : int)", "let f (x : int) = x", "let rec f : int -> int = fun x -> x", "let x = unknown"] {
        let answer = subrow(&["infer", "-", "--system=remy", "--format=json"], item).json().remove(0);
        assert_eq!(answer["error"]["code"], "unsupported", "{item}");
    }
}
