//! The command's formats, options and exit statuses.

use std::io::{Read, Write};

use serde_json::json;

use crate::command::{Ran, command, subrow};

const MIXED: &str = "let id x = x\nlet bad = 1 + true\nval v : 'a where int <= 'a\nlet after = bad 1\n";

fn call(words: &str, input: &str) -> Ran {
    subrow(&words.split(' ').collect::<Vec<_>>(), input)
}

/// What the command prints for the text of `-e`, which it must accept.
fn lone(words: &str, text: &str) -> String {
    let ran = subrow(&words.split(' ').chain(["-e", text]).collect::<Vec<_>>(), "");
    assert_eq!((ran.status, ran.stderr.as_str()), (0, ""), "{words} -e {text}");
    ran.stdout.trim_end().to_owned()
}

fn codes(ran: &Ran) -> Vec<String> {
    ran.json().iter().map(|line| line["error"]["code"].as_str().unwrap_or("ok").to_owned()).collect()
}

#[test]
fn results_and_diagnostics_go_their_own_ways() {
    let ran = call("infer -", MIXED);
    assert_eq!((ran.status, ran.stdout.as_str()), (1, "val id : 'a -> 'a\nval v : int\nval after : bot\n"));
    assert!(ran.stderr.starts_with("error[clash]") && !ran.stderr.contains('\x1B'));
    assert!(call("infer - --color always", MIXED).stderr.contains('\x1B'));
    assert_eq!(call("simplify -", MIXED), Ran { status: 0, stdout: "val v : int\n".into(), stderr: String::new() });
}

#[test]
fn json_has_one_line_for_each_name() {
    let ran = call("infer - --format json", MIXED);
    assert_eq!((ran.status, ran.stderr.as_str()), (1, ""));
    assert!(
        ran.stdout
            .starts_with("{\"name\":\"id\",\"ok\":true,\"scheme\":\"'a -> 'a\"}\n{\"name\":\"bad\",\"ok\":false,")
    );
    assert_eq!(
        ran.json()[1]["error"]["spans"][1],
        json!({"line": 2, "column": 15, "length": 4, "note": "this has type `bool`"})
    );
    assert_eq!(codes(&ran), ["ok", "clash", "ok", "ok"]);
}

#[test]
fn a_recursive_group_is_rejected_once() {
    let file = "let rec f x = g x and g x = 1 2";
    assert_eq!(call("infer -", file).stderr.matches("error[").count(), 1);
    assert_eq!(codes(&call("infer - --format json", file)), ["clash", "clash"]);
}

#[test]
fn a_syntax_error_rejects_the_file_and_other_faults_their_item() {
    for file in ["let a = 1 let b = (", "let a = 1 val b : int -> let c = 1", "let a = let b : -> = 1 in b"] {
        let ran = call("infer - --format json", file);
        assert_eq!(
            (ran.status, codes(&ran), &ran.json()[0]["name"]),
            (2, vec!["syntax".into()], &json!(null)),
            "{file}"
        );
    }
    let file = "val k : Pre int -> int val s : {'r} -> ['r] val r : {a: Abs; a: Abs} let u = v let d = {a = 1; a = 1} let e = 1";
    let ran = call("infer - --format json", file);
    assert_eq!(codes(&ran), ["kind", "kind", "sort", "unbound", "duplicate", "ok"]);
    assert_eq!(ran.status, 1);
}

#[test]
fn wrong_calls_have_status_2() {
    let calls = [
        "infer",
        "infer - -e 1",
        "infer no/such/file",
        "infer - --until never",
        "run - --format dot",
        "infer - --signature no/such",
    ];
    for words in calls {
        let ran = call(words, "");
        assert!(ran.status == 2 && ran.stdout.is_empty() && !ran.stderr.is_empty(), "{words}: {ran:?}");
    }
    assert_eq!(codes(&call("infer no/such/file --format json", "")), ["io"]);
}

#[test]
fn limits_have_status_3() {
    let file = "let a = ((((fun f x -> f (f x))))) let b = 1";
    for option in ["--max-input=20", "--max-depth=3", "--max-work=2"] {
        let ran = call(&format!("infer - --format=json {option}"), file);
        assert_eq!((ran.status, codes(&ran)[0].as_str()), (3, "limit"), "{option}");
    }
    assert_eq!(call("run - --fuel 100", "let rec f x = f x let a = f 0").status, 3);
}

#[test]
fn layout_options() {
    assert_eq!(lone("infer --unicode", "fun x y -> x, []"), "'a → ⊤ → 'a × ⊥ list");
    assert_eq!(lone("simplify --style algebraic", "'a -> 'a where 'a <= int"), "'a & int -> 'a");
    let wrapped = lone("infer --width 30", "fun r -> r.first + r.second + r.third + r.fourth");
    assert!(wrapped.lines().count() > 1 && wrapped.lines().all(|line| line.len() <= 30), "{wrapped}");
}

#[test]
fn a_trace_shows_every_pass_and_is_valid_input() {
    let file = "val c : 'a -> 'c where 'a <= 'b and 'b <= 'c";
    let trace = call("simplify - --trace --format json", file).json()[0]["trace"].as_array().unwrap().clone();
    assert_eq!(
        trace.iter().map(|stage| &stage["pass"]).collect::<Vec<_>>(),
        ["close", "collect", "canonize", "minimize", "simplify"]
    );
    assert_eq!((&trace[4]["size"], &trace[4]["scheme"]), (&json!(2), &json!("'a -> 'a")));
    assert_eq!(call("simplify -", &call("simplify - --trace", file).stdout).stdout, "val c : 'a -> 'a\n");
}

#[test]
fn labels_stay_text_in_latex_and_dot() {
    let scheme = r#"{"\\input{x}%&lt;\"": Pre int; a_b: Pre 'a} -> 'a"#;
    insta::assert_snapshot!("latex", lone("simplify --format latex", scheme));
    insta::assert_snapshot!("dot", lone("simplify --format dot", scheme));
}

#[test]
fn subsumes_answers_with_its_status() {
    let ask = |general, specific| {
        let ran = subrow(&["subsumes", general, specific, "--format=json"], "");
        (ran.status, ran.json().remove(0))
    };
    let (empty, yes) = ("int where int <= bool", (0, json!({"answer": "yes"})));
    assert_eq!([ask("'a -> 'a", "int -> top"), ask("int", empty)], [yes.clone(), yes]);
    assert_eq!(ask("top", "int"), (1, json!({"answer": "no", "witness": "int"})));
    assert_eq!(ask(empty, "int"), (1, json!({"answer": "no", "witness": "top"})));
    assert_eq!([ask("int ->", "int").0, ask("int", "Pre int -> int").0], [2, 2]);
    assert_eq!(call("subsumes top int", "").stdout, "no\nwitness: int\n");
}

#[test]
fn run_evaluates_what_is_accepted() {
    let file = "let a = 1 + 1 let b = {}.x let c = b let d = failwith \"no\" let e = (a, K)";
    let ran = call("run -", file);
    assert_eq!((ran.status, ran.stdout.as_str()), (1, "val a : int = 2\nval e : int * [K: Pre unit] = (2, K)\n"));
    assert_eq!(codes(&call("run - --format json", file)), ["ok", "clash", "stopped", "stopped", "ok"]);
    assert_eq!(codes(&call("run - --format json --unchecked", file)), ["ok", "stuck", "stopped", "stopped", "ok"]);
    assert_eq!(lone("run --unchecked", "if true then 1 else {}.x"), "1");
    assert_eq!(call("run -", "let d = failwith \"no\"").status, 0);
}

#[test]
fn a_bad_signature_names_the_place_and_the_cause() {
    let symbols = |entries: &[&str]| {
        entries.iter().fold("extends = 'standard'".to_owned(), |text, entry| format!("{text}\n[[symbol]]\n{entry}"))
    };
    let files = [
        (symbols(&["name = 'a'\nbelow = ['b']", "name = 'b'\nbelow = ['a']"]), ["column 8", "`a`"]),
        (symbols(&["name = 'nat'\nbelow = ['integer']"]), ["line 3, column 8", "`integer`"]),
        (symbols(&["name = 'a'\nbelwo = []"]), ["line 4, column 1", "`belwo`"]),
        ("version = 2\nnovelty = 1".to_owned(), ["line 1, column 11", "version 2"]),
        ("extends = 'standard'\n[[alias]]\nname = 'p'\nbody = 'in t'".to_owned(), ["line 3, column 8", "alias `p`"]),
        ("[[kind".to_owned(), ["line 1", "]"]),
    ];
    for (file, parts) in files {
        let ran = call("simplify -e int --signature -", &file);
        assert!(ran.status == 2 && parts.iter().all(|part| ran.stderr.contains(part)), "{file}: {ran:?}");
    }
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let mut child = command(&["infer", "-"]).spawn().unwrap();
    child.stdin.take().unwrap().write_all("let id x = x\n".repeat(50_000).as_bytes()).unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}

#[test]
fn the_walkthrough_shows_what_the_command_prints() {
    let page = include_str!("../../docs/walkthrough.md");
    let blocks = |opening| page.split(opening).skip(1).map(|rest| rest.split("```").next().unwrap());
    let file = blocks("```ocaml\n").next().unwrap();
    let sessions: Vec<_> = blocks("```console\n$ subrow ").map(|block| block.split_once('\n').unwrap()).collect();
    assert_eq!(sessions.len(), 5);
    for (words, printed) in sessions {
        assert_eq!(call(&words.replace("walk.sub", "-"), file).stdout, printed, "{words}");
    }
}

#[test]
fn help_has_examples() {
    for words in ["--help", "simplify --help", "infer --help", "subsumes --help", "run --help"] {
        assert!(call(words, "").stdout.contains("Examples:\n  subrow "), "{words}");
    }
}
