//! `subrow compare`, `subrow infer --system`, and the page that shows them.

use serde_json::json;

use crate::command::subrow;

const PROGRAM: &str = "let r = if true then {a = 1} else {}\nlet v = A 1\nlet w = v\n";

#[test]
fn compare_prints_a_line_of_json_for_each_name() {
    let ran = subrow(&["compare", "-", "--format=json"], PROGRAM);
    let lines = ran.json();
    assert_eq!((ran.status, lines.len(), ran.stderr.as_str()), (0, 3, ""));
    assert_eq!(lines[0]["systems"]["src"], json!({"ok": true, "scheme": "{a: Either int}", "size": 2}));
    let codes = lines.iter().map(|line| &line["systems"]["hense-smolka"]["error"]["code"]);
    assert_eq!(codes.collect::<Vec<_>>(), ["clash", "unsupported", "depends"]);
    assert_eq!(
        lines[2]["systems"]["remy"]["error"]["spans"],
        json!([{"line": 3, "column": 9, "length": 1, "note": "here"}])
    );
}

#[test]
fn totals_count_every_item_and_only_disputed_ones_are_shown() {
    let lines = subrow(&["compare", "-", "--format=json", "--disagree", "--totals"], PROGRAM).json();
    assert_eq!(lines.iter().map(|line| line["name"].as_str()).collect::<Vec<_>>(), [Some("r"), None]);
    let mut totals = lines[1]["totals"]["remy"].clone();
    assert!(totals.as_object_mut().unwrap().remove("seconds").unwrap().is_f64());
    assert_eq!(
        totals,
        json!({"accepted": 1, "rejected": 0, "unsupported": 1, "depends": 1, "undecided": 0, "size": 3})
    );
    assert_eq!(subrow(&["compare", "-"], PROGRAM).stdout.matches(" ms\n").count(), 7);
}

#[test]
fn infer_takes_a_system() {
    let answer = |arguments: &[&str]| {
        let ran = subrow(&[&["infer", "--system"], arguments].concat(), PROGRAM);
        (ran.status, ran.stdout)
    };
    assert_eq!(answer(&["hense-smolka", "-e", "x.a.b"]), (0, "x : {a: {b: 'a; 'b}; 'c} |- 'a\n".into()));
    assert_eq!(answer(&["flags", "--presence", "-e", "{a = 1}"]), (0, "{a.f1: int; 'a.f2} where not f2\n".into()));
    assert_eq!(answer(&["remy", "-"]), (1, "val r : {a.Abs: int; 'a.Abs}\nval w : 'a\n".into()));
    assert_eq!(answer(&["sizes", "-e", "0b1 ^ 0b1", "--max-work=5"]), (3, String::new()));
    for wrong in [&["pottier"][..], &["remy", "--trace"], &["remy", "--format=dot"], &["remy", "--signature=s.toml"]] {
        assert_eq!(answer(&[wrong, &["-"]].concat()), (2, String::new()), "{wrong:?}");
    }
}

#[test]
fn a_syntax_error_in_a_scheme_rejects_the_file() {
    for call in [&["compare"][..], &["infer", "--system=flags"]] {
        let ran = subrow(&[call, &["-", "--format=json"]].concat(), "let x = 1\nval y : int ->");
        assert_eq!((ran.status, ran.json().len(), &ran.json()[0]["error"]["code"]), (2, 1, &json!("syntax")));
    }
}

/// Run with `SUBROW_UPDATE=1` to write the current table into the page.
#[test]
fn the_table_in_the_docs_is_current() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/choosing-a-system.md");
    let page = std::fs::read_to_string(path).unwrap();
    let block = |opening: &str| page.split_once(opening).unwrap().1.split_once("```").unwrap().0;
    let (command, program) = ("$ subrow compare program.ml --no-times\n", block("```ocaml\n"));
    let table = subrow(&["compare", "-", "--no-times"], program).stdout;
    if std::env::var_os("SUBROW_UPDATE").is_some() {
        let updated = page.replace(&format!("{command}{}", block(command)), &format!("{command}{table}"));
        return std::fs::write(path, updated).unwrap();
    }
    assert_eq!(block(command), table);
}
