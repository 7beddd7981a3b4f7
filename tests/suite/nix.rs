//! The Nix example, on Nix that was written for these tests.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

#[path = "../../examples/nix/main.rs"]
#[expect(dead_code, reason = "the tests call `run`, and not `main`")]
mod checker;

const CASES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/spec/cases");

/// The exit status, standard output and standard error.
fn run(arguments: &[&str]) -> (u8, String, String) {
    let options = checker::options(arguments.iter().map(Into::into)).expect("a right call");
    let work = move || {
        let (mut out, mut errors) = (Vec::new(), Vec::new());
        let status = checker::run(&options, &mut out, &mut errors).unwrap();
        (status, String::from_utf8(out).unwrap(), String::from_utf8(errors).unwrap())
    };
    std::thread::Builder::new().stack_size(1 << 29).spawn(work).unwrap().join().unwrap()
}

/// The exit status and the lines of JSON, with the small library of the cases as `lib`.
fn check(paths: &[&Path]) -> (u8, Vec<Value>) {
    let lib = format!("{CASES}/nix-lib");
    let paths = paths.iter().map(|path| path.to_str().unwrap());
    let (status, out, _) = run(&Vec::from_iter(["--format", "json", "--lib", &lib].into_iter().chain(paths)));
    (status, out.lines().map(|line| serde_json::from_str(line).unwrap()).collect())
}

fn folder(name: &str, files: &[(&str, &str)]) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("nix").join(name);
    std::fs::create_dir_all(&folder).unwrap();
    files.iter().for_each(|(file, text)| std::fs::write(folder.join(file), text).unwrap());
    folder
}

/// The name and the message of each error.
fn errors(lines: &[Value]) -> Vec<(Option<&str>, &str)> {
    let all = lines.iter().flat_map(|line| line["errors"].as_array().unwrap().iter().map(move |error| (line, error)));
    all.map(|(line, error)| (line["name"].as_str(), error["message"].as_str().unwrap())).collect()
}

#[test]
fn each_mark_of_the_cases_holds() {
    for file in ["faults.nix", "idioms.nix"] {
        let text = std::fs::read_to_string(Path::new(CASES).join(file)).unwrap();
        // Under a further parameter, the attributes are typed where they stand.
        let under = folder("marks", &[(file, &text.replace("{ lib }:", "{ lib, pkgs }:"))]);
        for path in [Path::new(CASES).join(file), under.join(file)] {
            let (status, lines) = check(&[&path]);
            assert_eq!((status, lines.len()), (1, text.matches("\n  ok_").count() + text.matches("\n  bad_").count()));
            for line in lines {
                assert_eq!(line["ok"], line["name"].as_str().unwrap().starts_with("ok_"), "{line}");
            }
        }
    }
}

#[test]
fn the_types_of_a_library_are_brief() {
    let (status, lines) = check(&[&Path::new(CASES).join("nix-lib")]);
    assert_eq!((status, errors(&lines)), (0, Vec::new()));
    for (name, scheme) in [
        ("fix", "('a -> 'a) -> 'a"),
        ("extends", "('a -> 'b -> {..'c}) -> ('a -> 'b & {..'d}) -> 'a -> {..'d // 'c}"),
        ("foldr", "('a -> 'b -> 'b) -> 'b -> 'a list -> 'b"),
        ("concatMapStringsSep", "string -> ('a -> text) -> 'a list -> string"),
        ("failUnless", "bool -> text -> bool"),
    ] {
        let found: Vec<&Value> = lines.iter().filter(|line| line["name"] == name).map(|line| &line["scheme"]).collect();
        assert_eq!(found, [scheme; 2], "{name}");
    }
}

#[test]
fn every_builtin_has_a_scheme() {
    let table = include_str!("../../examples/nix/builtins.txt").lines().filter_map(|line| line.split_once(" : "));
    let names = Vec::from_iter(table.flat_map(|(names, _)| names.split(' ')).map(|it| it.trim_end_matches('*')));
    let text = format!("{{ inherit (builtins) \"{}\"; }}", names.join("\" \""));
    let (status, lines) = check(&[&folder("builtins", &[("all.nix", &text)])]);
    assert_eq!((status, errors(&lines), lines.len()), (0, Vec::new(), names.len()));
    assert!(lines.iter().all(|line| line["scheme"].is_string() && line["scheme"] != "?"));
}

#[test]
fn a_fault_is_told_in_the_terms_of_nix() {
    for (text, message) in [
        ("1 + null", "expected an integer or a float, found null"),
        ("\"${1}\"", "cannot put an integer in a string"),
        ("\"${{ }}\"", "cannot put a set without `outPath` in a string"),
        ("null.a", "expected a set, found null"),
        ("[ ] 1", "expected a function, found a list"),
        ("{ a = 1; }.b", "the attribute `b` is missing"),
        ("({ }: 1) { a = 1; }", "unexpected attribute `a`"),
        ("nothing", "`nothing` is not defined"),
        ("{ a = 1; a = 2; }.a", "an attribute is defined twice"),
        ("{ lib }: [ lib.own.a lib.own.b ]", "the attribute `own` is missing"),
    ] {
        assert_eq!(errors(&check(&[&folder("messages", &[("one.nix", text)])]).1), [(None, message)], "{text}");
    }
}

#[test]
fn a_fault_has_its_places_in_each_file() {
    let files = [("main.nix", "{\n  a = import ./show.nix { n = 1; };\n}"), ("show.nix", "{ n }: \"é${n}\"")];
    let main = folder("places", &files).join("main.nix");
    let (status, lines) = check(&[&main]);
    let place = |span: &Value| {
        let file = Path::new(span["file"].as_str().unwrap()).file_name().unwrap().to_str();
        json!([file, span["line"], span["column"], span["length"]])
    };
    let spans = Value::from_iter(lines[0]["errors"][0]["spans"].as_array().unwrap().iter().map(place));
    assert_eq!((status, lines.len()), (1, 1));
    assert_eq!(spans, json!([["main.nix", 2, 7, 28], ["show.nix", 1, 10, 4], ["main.nix", 2, 31, 1]]));

    let (_, out, errors) = run(&[main.to_str().unwrap()]);
    assert_eq!(out, "a : string\n");
    assert!(errors.contains("cannot put an integer in a string") && errors.contains("show.nix:1:10: "), "{errors}");
}

#[test]
fn a_bad_file_gets_a_message_and_the_others_are_checked() {
    let files = [
        ("a.nix", "{ a = import ./b.nix; }"),
        ("b.nix", "{ b = import ./a.nix; }"),
        ("c.nix", "{ c = 1 +; }"),
        ("d.nix", ""),
        ("e.nix", "{ e = import ./absent.nix; f = (import ./c.nix).c; g = 1 ++ [ ]; }"),
        ("h.nix", "{ h = _: import ./h.nix; }"),
    ];
    let folder = folder("bad", &files);
    let (status, lines) = check(&[&folder, &folder.join("absent.nix")]);
    let starts = ["cannot read", "an import cycle", "bad syntax", "unexpected end", "cannot import", "expected a list"];
    let found = errors(&lines);
    assert_eq!((status, found.len()), (2, starts.len()), "{found:?}");
    assert!(found.iter().zip(starts).all(|(error, start)| error.1.starts_with(start)), "{found:?}");
}

#[test]
fn a_wrong_call_is_refused() {
    for arguments in [&[][..], &["--lib"], &["--format", "xml", "a.nix"], &["--elide", "x", "a.nix"], &["-x", "a.nix"]]
    {
        assert!(checker::options(arguments.iter().map(Into::into)).is_none(), "{arguments:?}");
    }
}

#[test]
fn endless_and_huge_definitions_end() {
    let doubling: String = (0..40).map(|n| format!("f{} = x: f{n} (f{n} x);", n + 1)).collect();
    let files = [
        (
            "loops.nix",
            "rec { a = a; b = b.b; c = c // c; d = x: d x x; e = e + e; f = x: !(f x) && f x; g = with g; h; }",
        ),
        ("doubling.nix", &format!("rec {{ f0 = x: {{ l = x; r = [ x ]; }}; {doubling} }}")),
        ("long.nix", &format!("{{ sum = 1{}; }}", " + 1".repeat(3000))),
    ];
    let (status, lines) = check(&[&folder("huge", &files)]);
    assert_eq!((status, errors(&lines), lines.len()), (0, Vec::new(), 49));
    let deep = format!("{}1{}", "[".repeat(2000), "]".repeat(2000));
    assert!([0, 3].contains(&check(&[&folder("deep", &[("deep.nix", &deep)])]).0));
}
