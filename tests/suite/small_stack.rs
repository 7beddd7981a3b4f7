//! Long tokens need no stack. `.ci/run` runs these unoptimised too, where no tail call becomes a loop.

use subrow::Signature;

use crate::support::{on_small_stack, simplified};

/// Text that the lexers pass over.
fn long_gaps() -> [String; 5] {
    let accents = "é".repeat(100_000);
    let line = format!("// {accents}\n");
    let block = format!("(* {accents} *)");
    [line, block, "//\n".repeat(30_000), "(**)".repeat(30_000), "\u{a0}\u{2003}".repeat(50_000)]
}

#[test]
fn a_scheme_has_long_comments_and_labels() {
    on_small_stack(|| {
        for gap in long_gaps() {
            assert_eq!(simplified(&format!("int {gap} list")), "int list");
        }
        for label in ["é".repeat(100_000), format!("\"{}\"", "é\\n ".repeat(50_000))] {
            let record = format!("{{{label}: Pre int}}");
            assert_eq!(simplified(&record), record);
        }
        assert!(Signature::standard().parse(&format!("{{\"{}", "é".repeat(100_000))).is_err());
    });
}

#[cfg(feature = "lang")]
#[test]
fn a_program_has_long_comments_names_and_strings() {
    use subrow::lang::{Program, Source};
    on_small_stack(|| {
        let gaps = long_gaps().map(|gap| format!("let x = {gap} 1"));
        let tokens = [format!("let {} = 1", "é".repeat(100_000)), format!("let x = \"{}\"", "é\\n".repeat(50_000))];
        for text in gaps.into_iter().chain(tokens) {
            let source = Source::new("long", text, &subrow::Limits::new()).unwrap();
            assert!(Program::parse(&source).is_ok());
        }
    });
}

#[cfg(feature = "serde")]
#[test]
fn a_stored_scheme_has_long_comments() {
    on_small_stack(|| {
        let scheme = Signature::standard().parse("int list").unwrap().simplify().unwrap().without_origins::<()>();
        for gap in long_gaps() {
            let mut stored = serde_json::to_value(&scheme).unwrap();
            stored["constraints"] = format!("{gap} {}", stored["constraints"].as_str().unwrap()).into();
            assert_eq!(serde_json::from_value::<subrow::Scheme>(stored).unwrap().to_string(), "int list");
        }
    });
}
