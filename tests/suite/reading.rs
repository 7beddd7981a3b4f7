//! The reader: Figs. 1 to 3, and a place and a cause for each kind of bad text.

use subrow::{ParseErrorKind, Shape, Signature, Sort};

use crate::support::simplified;

#[test]
fn bad_schemes_get_a_place_and_a_cause() {
    use ParseErrorKind::{Guard, Kind, Polarity, Sort, Syntax, Unbound};
    for (text, kind, place, cause) in [
        ("", Syntax, "", "expected a type, found the end of the scheme"),
        ("int -> -> int", Syntax, "->", "expected a type, found `->`"),
        ("{a: Pre int", Syntax, "", "expected `}`"),
        ("int (* open", Syntax, "(*", "comment is not closed"),
        ("int $", Syntax, "$", "unexpected character `$`"),
        ("nope -> (", Syntax, "", "expected a type"),
        ("'a where Pre int <= 'f ? 'a <= 'a", Syntax, "int", "a guard is a symbol without arguments"),
        ("(int, bool)", Syntax, "", "the constructor that takes these arguments"),
        ("int option", Unbound, "option", "`option` is not a type constructor"),
        ("(int :: Q)", Unbound, "Q", "no kind `Q`"),
        ("list", Kind, "list", "takes 1 argument, not 0"),
        ("(-int +int) list", Kind, "(-int +int) list", "not invariant"),
        ("{a: int}", Kind, "int", "`int` has kind `N`, but kind `R` is needed here, such as `Pre …`"),
        ("'a -> {a: 'a}", Kind, "'a", "kind"),
        ("[Either int]", Kind, "Either int", "`Either` has kind `R`, but kind `V` is needed"),
        ("{'r} -> {a: 'r}", Sort, "'r", "`'r` is a row here, and a plain type elsewhere"),
        ("'a -> {Pre 'a}", Sort, "'a", "`'a` is a row here, and a plain type elsewhere"),
        ("(a: int; 'r)", Sort, "a: int; 'r", "this is a row, but a plain type is needed"),
        ("{a: Abs; a: Abs}", Sort, "a", "given twice"),
        ("{'r} -> {a: Abs; 'r}", Sort, "'r", "lacks `a`"),
        ("{a: Abs; (a: Abs; Any)}", Sort, "a: Abs; Any", "given already"),
        ("{Pre {}}", Sort, "Pre {}", "`all t`"),
        ("'a where Either <= 'f ? int <= 'a", Guard, "Either", "the primes of kind `R` are `Any`, `Abs`, `Pre`"),
        ("'a where int <= 'a ? int <= 'a", Guard, "int", "kind `N` has no prime symbol"),
        ("['v] where Abs <= 'v ? 'v <= 'v", Guard, "Abs", "`Abs` is not prime"),
        ("int | bool -> int", Polarity, "int | bool", "only where a type is produced"),
        ("int & bool", Polarity, "int & bool", "only where a type is consumed"),
    ] {
        let error = Signature::standard().parse(text).unwrap_err();
        assert_eq!((error.kind(), &text[error.span().range()]), (kind, place), "{text}: {error}");
        assert!(error.message().contains(cause), "{text}: {error}");
    }
}

#[test]
fn kinds_and_sorts_are_the_least_that_fit() {
    let tree = Signature::standard().parse("'n where Abs <= 'f and (a: 'g; 'r) <= 'w and 'v <= (Abs :: V)").unwrap();
    let sides = tree.constraints().flat_map(|constraint| [constraint.lower, constraint.upper]).chain([tree.root()]);
    let variables = sides.filter_map(|term| match term.shape() {
        Shape::Variable(it) => Some((it.to_string(), it.kind().to_string(), it.sort())),
        _ => None,
    });
    let expected =
        [("'f", "R", Sort::Plain), ("'w", "R", Sort::Row), ("'v", "V", Sort::Plain), ("'n", "N", Sort::Plain)];
    assert_eq!(variables.collect::<Vec<_>>(), expected.map(|(name, kind, sort)| (name.into(), kind.into(), sort)));
}

#[test]
fn other_spellings_mean_the_same() {
    assert_eq!(simplified("'a ∧ int → ('a ∨ ⊥) × ⊤ × {∂ Abs} where 'a ≤ int"), "'a -> 'a * top * {} where 'a <= int");
    assert_eq!(simplified("’a\u{a0}-> (* (* nested *) *) ‘a // to the end"), "'a -> 'a");
    assert_eq!(
        simplified("[`b: Pre int; \"a\": Pre int; “c d”: Pre int;]"),
        "[a: Pre int; b: Pre int; \"c d\": Pre int]"
    );
    assert_eq!(simplified("Pre int list"), "Pre (int list)");
}

#[test]
fn any_label_reads_back() {
    let text = r#"{"": Pre int; "\u{1b}\n\"\\": Pre int; "1": Pre int; all: Pre int; where: Pre int; größe: Pre int; 名: Pre int}"#;
    let printed = simplified(text);
    assert_eq!(printed.matches("Pre int").count(), 7);
    assert!(!printed.contains(char::is_control));
    assert_eq!(simplified(&printed), printed);
}

#[test]
fn a_kind_is_printed_where_a_reader_would_guess_another() {
    assert_eq!(simplified("(Pre int :: V)"), "(Pre int :: V)");
    assert_eq!(simplified("(Pre int :: R)"), "Pre int");
}

#[test]
fn a_label_reads_back_whichever_version_of_unicode_brought_its_letters() {
    for label in ["a\u{558}", "\u{558}", "a\u{A7CE}", "a\u{301}", "\u{301}a", "a\u{378}"] {
        let printed = crate::support::simplified(&format!("{{\"{label}\": Pre int}}"));
        assert_eq!(
            printed.replace('"', "").replace("\\u{301}", "\u{301}").replace("\\u{378}", "\u{378}"),
            format!("{{{label}: Pre int}}")
        );
        assert_eq!(crate::support::simplified(&printed), printed);
    }
}
