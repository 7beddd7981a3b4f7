//! The command's own errors, its help, and the columns of what it prints.

use unicode_width::UnicodeWidthStr;

use crate::command::subrow;

#[test]
fn a_wrong_call_is_reported_in_json() {
    for (arguments, cause) in [
        (&["infer", "--format", "json", "--nonsense"][..], "--nonsense"),
        (&["infer", "--nonsense", "--format=json"], "--nonsense"),
        (&["--format", "json", "infer"], "not provided: <FILE|-e <TEXT>>"),
        (&["--format", "json"], "subcommand"),
        (&["infer", "-e", "1", "--width", "wide", "--format", "json"], "'wide'"),
    ] {
        let ran = subrow(arguments, "");
        let [line] = &ran.json()[..] else { panic!("{ran:?}") };
        assert_eq!((ran.status, ran.stderr.as_str(), &line["error"]["code"]), (2, "", &"usage".into()));
        assert!(line["error"]["message"].as_str().unwrap().contains(cause), "{line}");
    }
    assert_eq!(subrow(&["infer", "-e", "--format=json", "--nonsense"], "").stdout, "");
}

#[test]
fn a_wrong_call_and_the_help_obey_color() {
    for (when, is_coloured) in [("always", true), ("never", false), ("auto", false)] {
        let wrong = subrow(&["infer", "--nonsense", "--color", when], "");
        assert_eq!((wrong.status, wrong.stderr.contains('\x1B')), (2, is_coloured));
        let help = subrow(&["--help", "--color", when], "");
        assert_eq!((help.status, help.stdout.contains('\x1B')), (0, is_coloured));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn help_that_cannot_be_written_is_an_error() {
    for option in ["--help", "--version"] {
        let full = std::fs::OpenOptions::new().write(true).open("/dev/full").unwrap();
        let output = crate::command::command(&[option]).stdout(full).output().unwrap();
        assert_eq!(output.status.code(), Some(2));
        assert!(output.stderr.starts_with(b"error[io]: cannot write the output"));
    }
}

#[test]
fn subsumes_refuses_what_is_no_scheme() {
    for text in ["integer", "{a: int}", "{a: Abs; a: Abs}", "int | bool -> int", "'a where int <= 'a ? 'a <= 'a"] {
        assert_eq!(subrow(&["subsumes", text, "top"], "").status, 2, "{text}");
    }
}

#[test]
fn widths_count_columns() {
    let scheme = "{名前名前: Pre int; 住所住所: Pre int}";
    for width in 28..=scheme.width() {
        let printed = subrow(&["simplify", "-e", scheme, "--width", &width.to_string()], "").stdout;
        assert!(printed.lines().all(|line| line.width() <= width), "{width}: {printed}");
    }
    let table = subrow(&["compare", "-", "--no-times"], "let 名前名前 = 1\nlet plain = 2").stdout;
    let starts: Vec<usize> = table.lines().filter_map(|line| Some(line.split_once("  src ")?.0.width())).collect();
    assert_eq!(starts, [8, 8]);
}
