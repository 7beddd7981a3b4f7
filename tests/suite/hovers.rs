//! Hovers in the reference language.

use subrow::lang::{Checker, Program, Source};
use subrow::{Limits, Signature, Style, Widening};

/// The hovers of the last name of `text`, each as its text and its type.
pub fn hovers_in(style: Style, text: &str) -> Vec<(String, String)> {
    let source = Source::new("test", text, &Limits::new()).unwrap();
    let program = Program::parse(&source).unwrap();
    let mut checker = Checker::new(&program, &Signature::standard()).unwrap();
    let mut last = Vec::new();
    while checker.next().is_some() {
        last = checker.hovers(style, Widening::Never).unwrap();
    }
    last.iter().map(|hover| (text[hover.bytes.clone()].to_owned(), hover.ty.to_string())).collect()
}

fn all(text: &str) -> Vec<String> {
    hovers_in(Style::Constraints, text).into_iter().map(|(text, ty)| format!("{text} : {ty}")).collect()
}

/// The type of the last hover whose text is `part`.
fn hover(text: &str, part: &str) -> String {
    hovers_in(Style::Constraints, text).into_iter().rfind(|it| it.0 == part).expect("the part has a hover").1
}

#[test]
fn every_link_of_a_chain_has_a_hover() {
    let expected = [
        "f : (int -> bool -> 'a) -> 'a",
        "g : int -> bool -> 'a",
        "g 1 true : 'a",
        "g 1 : bool -> 'a",
        "g : int -> bool -> 'a",
        "1 : int",
        "true : bool",
    ];
    assert_eq!(all("let f g = g 1 true"), expected);
    assert_eq!(hover("let f r = r.a.b + 1", "r.a"), "{b: Pre int; Any}");
    assert_eq!(hover("let f = {{} with a = 1} @ {b = true}", "{b = true}"), "{b: Pre bool}");
    assert_eq!(hover("let f = {{} with a = 1} @ {b = true}", "{{} with a = 1}"), "{a: Pre int}");
    assert_eq!(hover("let f r = {a = 1} @ r", "{a = 1}"), "{a: Pre int}");
    assert_eq!(hover("let f = if true then () else if true then 1 else 2", "if true then 1 else 2"), "int");
    assert_eq!(hover("let f = true :: 1 :: []", "1 :: []"), "int list");
}

#[test]
fn a_use_of_a_parameter_shows_the_type_of_the_parameter() {
    assert_eq!(hover("let f x = x + 1", "x"), "int");
    assert_eq!(hover("let f x y = y", "y"), "'a");
    assert_eq!(hover("let f x = let _ = x in 1", "x"), "top");
    assert_eq!(hover("let f g = (g 1, g true)", "g"), "top -> 'a");
    assert_eq!(hover("let f g = (g true, let h y = g 1 in 2)", "g"), "top -> 'a");
    assert_eq!(hover("let f = (fun _ -> 0) (fun y -> y + 1)", "y"), "int");
}

#[test]
fn a_polymorphic_name_shows_the_type_at_which_it_is_used() {
    let text = "let rec map f l = match l with [] -> [] | x :: t -> f x :: map f t  let g = map not [true]";
    assert_eq!(hover(text, "map"), "(bool -> bool) -> bool list -> bool list");
}

#[test]
fn an_inner_scope_sees_the_values_of_enclosing_variables_and_names_its_own_after_them() {
    let text = "let b z = (fun w -> let f y = (w.a, (y, z)) in f true) {a = 1}";
    assert_eq!(hover(text, "w.a"), "int");
    assert_eq!(hover(text, "(y, z)"), "'b * 'a");
    assert_eq!(hover(text, "f"), "bool -> int * bool * 'a");
}

#[test]
fn rows_keep_their_variables() {
    assert_eq!(hover("let f r = {r with a = 1}", "{r with a = 1}"), "{a: Pre int; 'a}");
    assert_eq!(hover("let f r = let g y = {r with a = y} in g 1", "{r with a = y}"), "{a: Pre 'b; 'a}");
}

#[test]
fn a_result_that_depends_on_conditionals_is_their_join_or_else_the_variable_of_the_scheme() {
    assert_eq!(hover("let f o = (match o with A -> 1 | B -> 2)", "(match o with A -> 1 | B -> 2)"), "int");
    assert_eq!(hover("let f o = (match o with A -> 1 | B -> ())", "(match o with A -> 1 | B -> ())"), "'c");
}

#[test]
fn variables_of_annotations_keep_their_names() {
    assert_eq!(hover("let f : 'elem -> 'elem list = fun x -> [x]", "[x]"), "'elem list");
    assert_eq!(hover("let f y = let g : int -> int = fun x -> x in y", "x"), "int");
    assert_eq!(hover("let f y = let g : 'a -> top = fun x -> (x, y) in y", "(x, y)"), "'a' * 'a");
}

#[test]
fn a_rejected_item_has_hovers() {
    let text = "let f x = (x + true, missing.a)";
    assert_eq!([hover(text, "x"), hover(text, "true"), hover(text, "missing.a")], ["int", "bool", "?"]);
}

#[test]
fn a_name_that_the_item_shadows_has_its_earlier_type() {
    assert_eq!(hover("let x = true  let x = [x]", "x"), "bool");
}

#[test]
fn each_name_of_a_group_has_its_own_hovers() {
    let expected =
        ["g : 'a -> bot", "y : 'a", "f y : bot", "f : 'a -> bot", "y : 'a"].map(|it| it.replace("'a", "top"));
    assert_eq!(all("let rec f x = g x and g y = f y"), expected);
}

#[test]
fn nothing_that_pattern_compilation_makes_up_is_shown() {
    let texts = |text: &str| Vec::from_iter(hovers_in(Style::Plain, text).into_iter().map(|it| it.0));
    let rules = "function (A, x) | (B, x) when x -> 1 | (_, _) -> 2";
    assert_eq!(texts(&format!("let f = {rules}")), ["f", rules, "x", "x", "x", "1", "(_, _)", "_", "_", "2"]);
    let body = "let {a = y} = {a = x} in y";
    assert_eq!(texts(&format!("let f (S x) = {body}")), ["f", "(S x)", "x", body, "y", "{a = x}", "x", "y"]);
    assert_eq!(texts("let f = None"), ["f", "None"]);
    assert_eq!(hover("let f = match (A, 1) with (A, x) | (B, x) -> [x]", "[x]"), "int list");
}

#[test]
fn recursive_types_are_folded() {
    let text = "let rec f n = if n then Nil else Cons (f n)";
    assert_eq!(hover(text, "(f n)"), "[Cons: Pre 'a; Nil: Pre unit] as 'a".replace("'a", "'b"));
}

#[cfg(feature = "cli")]
mod command {
    use serde_json::json;

    use crate::command::subrow;

    #[test]
    fn json_has_the_place_and_the_type_of_each_hover() {
        let lines = subrow(&["infer", "-", "--format=json", "--hovers"], "val v : int\nlet é =\n  [1]").json();
        assert_eq!(lines[0]["hovers"], json!([]));
        let hover = |line, column, length, ty| json!({"line": line, "column": column, "length": length, "type": ty});
        assert_eq!(
            lines[1]["hovers"],
            json!([hover(2, 5, 1, "int list"), hover(3, 3, 3, "int list"), hover(3, 4, 1, "int")])
        );
        assert_eq!(subrow(&["infer", "-e", "1", "--hovers"], "").status, 2);
    }

    #[test]
    fn brief_hovers_have_the_variables_of_the_brief_scheme() {
        let text = "let f o d = match o with Some x -> (x, d) | None -> (0, d)";
        let line = subrow(&["infer", "-", "--format=json", "--hovers", "--brief"], text).json().remove(0);
        assert_eq!(line["hovers"][0]["type"], line["scheme"]);
    }

    #[test]
    fn hovers_change_nothing_else_and_no_case_file_is_refused() {
        for file in ["conditionals", "errors", "everyday", "hard", "papers"] {
            let path = format!("{}/spec/cases/{file}.ml", env!("CARGO_MANIFEST_DIR"));
            let without = subrow(&["infer", &path, "--format=json"], "");
            let with = subrow(&["infer", &path, "--format=json", "--hovers"], "");
            let mut lines = with.json();
            for line in &mut lines {
                assert!(line.as_object_mut().unwrap().remove("hovers").is_some());
            }
            assert_eq!((lines, with.status), (without.json(), without.status), "{file}");
        }
    }
}
