//! The plain notation: what it prints, that it reads back, and what it refuses.

use subrow::{Constructor, Fields, Limits, Notation, Parameter, ParseErrorKind, Precedence, Signature, Style};
use subrow::{Solver, Subsumption, Tree, Variance};

use crate::command::subrow;

const OVERRIDE: &str = "'o where 'r <= Either 'a and Abs <= 'r ? 'l <= 'o and Pre <= 'r ? Pre 'a <= 'o";

fn plain(signature: &Signature, text: &str) -> Tree {
    signature.parse_in(Notation::Plain, text, &Limits::new()).unwrap_or_else(|error| panic!("`{text}`: {error}"))
}

/// Checks that `standard` prints as `expected`, and that this text has the same meaning and prints as itself.
#[track_caller]
fn assert_plain(signature: &Signature, standard: &str, expected: &str) {
    let scheme = signature.parse(standard).unwrap().simplify().unwrap();
    assert_eq!(scheme.tree(Style::Plain).to_string(), expected);
    let again = plain(signature, expected).simplify().unwrap();
    assert_eq!(again.tree(Style::Plain).to_string(), expected);
    for (general, specific) in [(&scheme, &again), (&again, &scheme)] {
        assert!(matches!(general.subsumes(specific, &Limits::new()), Ok(Subsumption::Yes)), "{scheme} is not {again}");
    }
}

fn assert_all(signature: &Signature, cases: &[(&str, &str)]) {
    for (standard, expected) in cases {
        assert_plain(signature, standard, expected);
    }
}

#[test]
fn records_and_variants_have_no_field_symbols() {
    let cases = [
        ("{x: Pre int; y: Either bool}", "{x: int, y?: bool}"),
        ("{x: Pre 'a; Any} -> 'a", "{x: 'a, ..} -> 'a"),
        ("{Either (all 'a)} -> 'a list", "{_?: 'a} -> 'a list"),
        ("{Pre 'a} -> {Pre ('a list)}", "{_: (..'a)} -> {_: 'a list}"),
        ("{Pre (all 'a)} -> {Pre (all 'a list)}", "{_: 'a} -> {_: 'a list}"),
        ("{a: Any; 'r} -> {a: Abs; 'r}", "{a?, ..'a} -> {!a, ..'a}"),
        ("{a: 'f; Any} -> {b: 'f}", "{a = 'a, ..} -> {b = 'a}"),
        ("{a: 'f; Any} -> {all 'f}", "{a = 'a, ..} -> {_ = 'a}"),
        ("{'r & Either top} -> {'r}", "{..'a?: _} -> {..'a}"),
        ("[None: Pre unit; Some: Pre top] -> bool", "[None, Some _] -> bool"),
        ("[A: Pre (int * int); B: Pre (int list)]", "[A (int * int), B (int list)]"),
        ("[A: 'f; 'r] -> [A: 'f | Pre unit; 'r]", "[A = 'a, ..'b] -> [A or 'a, ..'b]"),
        ("{\"_\": Pre int; \"a b\": Pre {}; as: Pre []}", "{\"_\": int, \"a b\": {}, as: []}"),
        ("{Any} -> [Any] -> top", "{..} -> [..] -> top"),
        ("([Cons: Pre (top * 'a); Nil: Pre unit] as 'a) -> int", "([Cons (_ * 'a), Nil] as 'a) -> int"),
    ];
    assert_all(&Signature::standard(), &cases);
}

#[test]
fn conditionals_stand_where_their_variable_is_produced() {
    let cases = [
        (
            "[A: 'p & Pre unit; B: 'q & Pre unit] -> 'c where Pre <= 'p ? int <= 'c and Pre <= 'q ? bool <= 'c",
            "[A as 'a, B as 'b] -> (int if 'a) | (bool if 'b)",
        ),
        ("{a: 'p & Either 'b; Any} -> 'b where Abs <= 'p ? int <= 'b", "{a?: 'a as 'b, ..} -> 'a | (int if !'b)"),
        (
            "[A: 'p] -> [B: 'q] -> 'c where Pre <= 'p ? 'd <= 'c and Pre <= 'q ? int <= 'd",
            "[A = 'a] -> [B = 'b] -> (int if 'a and 'b)",
        ),
        ("[A: 'p] -> 'c * 'c where Pre <= 'p ? int <= 'c", "[A = 'a] -> ((int if 'a) as 'b) * 'b"),
        ("[A: 'p] -> 'c -> unit where Pre <= 'p ? 'c <= int", "[A = 'a] -> 'b -> unit where 'b <= int if 'a"),
        ("['p] -> 'c where Any <= 'p ? int <= all 'c", "[_ = 'a] -> (int if 'a?)"),
    ];
    assert_all(&Signature::standard(), &cases);
}

#[test]
fn an_operator_is_found_by_its_shape() {
    let signature = Signature::standard().with_operator("//", &["l", "r"], OVERRIDE).unwrap();
    let cases = [
        (
            "{'x} -> {'y} -> {'z} where Pre <= 'x ? Pre 'c <= 'z and Abs <= 'x ? 'y <= 'z and 'x <= Either 'c",
            "{..'a} -> {..'b} -> {..'b // 'a}",
        ),
        (
            "{a: 'x} -> {a: 'z} where Pre <= 'x ? Pre 'c <= 'z and Abs <= 'x ? Pre int <= 'z and 'x <= Either 'c",
            "{a = 'a} -> {a = (_: int) // 'a}",
        ),
    ];
    assert_all(&signature, &cases);
    let chain = "{..'a} -> {..'b} -> {..'c} -> {..'a // 'b // 'c}";
    assert_eq!(plain(&signature, chain).simplify().unwrap().tree(Style::Plain).to_string(), chain);
}

#[test]
fn an_operator_hides_no_variable_that_is_used_elsewhere() {
    let signature = Signature::standard().with_operator("//", &["l", "r"], OVERRIDE).unwrap();
    let text =
        "{'x} -> {'y} -> {'z} * {Pre 'c} where Pre <= 'x ? Pre 'c <= 'z and Abs <= 'x ? 'y <= 'z and 'x <= Either 'c";
    let printed = signature.parse(text).unwrap().simplify().unwrap().tree(Style::Plain).to_string();
    assert!(!printed.contains("//"), "{printed}");
    assert_plain(&signature, text, &printed);
}

fn with_effects() -> Signature {
    let effects = Parameter::new("effects", Variance::Covariant).of_kind("Effect").row();
    let builder = Signature::standard()
        .extend()
        .kind("Effect", "Never", "Unknown")
        .symbol(Constructor::new("May").of_kind("Effect").covariant("payload").prefix())
        .symbol(Constructor::new("fn").contravariant("from").parameter(effects).covariant("to"));
    builder.build().unwrap().with_fields(Fields::new("Effect", "May").absent("Never").tags("unit")).unwrap()
}

#[test]
fn a_row_kind_of_the_user_is_plain_too() {
    let cases = [
        ("(int, (io: May unit; Never), int) fn", "(int, (io: unit), int) fn"),
        ("(int, Never, int) fn", "(int, (), int) fn"),
        (
            "(unit, (io: Unknown; 'e), 'a) fn -> (unit, (io: Never; 'e), 'a) fn",
            "(unit, (io?, ..'a), 'b) fn -> (unit, (!io, ..'a), 'b) fn",
        ),
    ];
    assert_all(&with_effects(), &cases);
}

#[test]
fn a_template_is_printed_and_read() {
    let signature = with_effects().with_template("fn", "'from -{'effects}-> 'to", Precedence::Arrow).unwrap();
    let cases = [
        ("('a, (io: May unit; Never), 'a) fn", "'a -{io}-> 'a"),
        ("(('a, 'e, 'b) fn, Never, ('a, 'e, 'b) fn) fn", "('a -{..'b}-> 'c) -{}-> 'a -{..'b}-> 'c"),
        ("int -> (int * int, (exn: May string; Never), int) fn list", "int -> (int * int -{exn string}-> int) list"),
    ];
    assert_all(&signature, &cases);
    let standard = "int -{io: May unit; Never}-> int";
    assert_eq!(signature.parse(standard).unwrap().simplify().unwrap().to_string(), standard);
}

#[test]
fn templates_of_every_form_nest() {
    let unary = |name| Constructor::new(name).covariant("a");
    let mut signature = Signature::standard().extend();
    for name in ["option", "lazy"] {
        signature = signature.symbol(unary(name));
    }
    for name in ["map", "sum", "between"] {
        signature = signature.symbol(unary(name).covariant("b"));
    }
    let mut signature = signature.build().unwrap().with_alias("pairs", &["a"], "('a * 'a) list").unwrap();
    let templates = [
        ("option", "'a?", Precedence::Prefix),
        ("lazy", "~'a", Precedence::Prefix),
        ("map", "Map<'a, 'b>", Precedence::Arrow),
        ("sum", "'a + 'b", Precedence::Sum),
        ("between", "from 'a to 'b", Precedence::Arrow),
        ("pairs", "[|'a|]", Precedence::Arrow),
    ];
    for (name, text, precedence) in templates {
        signature = signature.with_template(name, text, precedence).unwrap();
    }
    let cases = [
        ("(int, (bool -> int, unit option) map) map", "Map<int, Map<bool -> int, unit?>>"),
        ("((int, bool) sum, (int * int, unit) sum) sum", "(int + bool) + int * int + unit"),
        ("int lazy option lazy", "~(~int)?"),
        ("(int option * int) lazy", "~(int? * int)"),
        ("(int list, int -> int) between * int", "(from (int list) to int -> int) * int"),
        ("(int option * int option) list", "[|int?|]"),
    ];
    assert_all(&signature, &cases);
    for (ordinary, written) in cases {
        assert_eq!(signature.parse(ordinary).unwrap().simplify().unwrap().to_string(), written);
        assert_eq!(signature.parse(written).unwrap().simplify().unwrap().to_string(), written);
    }
}

#[test]
fn a_mistake_is_named() {
    let refusal = |text| Signature::standard().parse_in(Notation::Plain, text, &Limits::new()).unwrap_err();
    let cases = [
        ("{x}", ParseErrorKind::Kind, "needs a type"),
        ("{x: int; y: int}", ParseErrorKind::Syntax, "plain notation"),
        ("[A?: int]", ParseErrorKind::Kind, "this field has kind `R`"),
        ("[A = 'p] -> (int if 'p) -> int", ParseErrorKind::Polarity, "only where a type is produced"),
        ("{..'a} -> 'a", ParseErrorKind::Kind, "kind"),
        ("{x: int, x: int}", ParseErrorKind::Sort, "twice"),
        ("(int if p)", ParseErrorKind::Syntax, "a variable"),
    ];
    for (text, kind, words) in cases {
        let error = refusal(text);
        assert!(error.kind() == kind && error.message().contains(words), "{text}: {error:?}");
    }
}

#[test]
fn a_bad_declaration_is_refused() {
    let standard = Signature::standard();
    let template = |text| standard.with_template("list", text, Precedence::Prefix);
    let operator = |name, body| standard.with_operator(name, &["l", "r"], body);
    let cases = [
        (standard.with_fields(Fields::new("R", "Pre")), "twice"),
        (standard.with_fields(Fields::new("N", "int")), "one plain parameter"),
        (template("List<'item>"), "not a parameter"),
        (template("List"), "`'element` once"),
        (template("['element]"), "could not be read back"),
        (template("List('element"), "bracket"),
        (operator("->", OVERRIDE), "needs a name"),
        (operator("++", "'o where 'l <= 'o and 'r <= 'o"), "needs a conditional"),
        (operator("++", "'o where Pre <= 'l ? 'o <= 'r"), "only from below"),
    ];
    for (result, words) in cases {
        let error = result.unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

fn with_aliases() -> Signature {
    let signature = Signature::standard().with_alias("point", &[], "{x: Pre int}").unwrap();
    let signature = signature.with_alias("box", &["a"], "{v: Pre 'a}").unwrap();
    signature.with_alias("stream", &["a"], "'a * (unit -> 's) as 's").unwrap()
}

#[test]
fn an_alias_makes_a_row_as_a_symbol_does() {
    let signature = with_aliases();
    let cases = [
        ("{Pre point}", "{_: point}"),
        ("{Pre ('a box)} -> 'a", "{_: 'a box} -> 'a"),
        ("{Pre (int stream)}", "{_: int stream}"),
        ("{Pre ('a stream)} -> {Pre 'a}", "{_: (..'a) stream} -> {_: 'a}"),
    ];
    assert_all(&signature, &cases);
    assert_eq!(
        signature.parse("{a: Pre point; Pre point}").unwrap().to_string(),
        "{a: Pre {x: Pre int}; Pre (all {x: Pre int})}"
    );
}

#[test]
fn an_elided_scheme_fits_its_room() {
    let fields: Vec<String> =
        (0..200).map(|n| format!("f{n:03}: {{a: int, b: bool list}} -> [A, B string] -> int")).collect();
    let module = plain(&Signature::standard(), &format!("{{{}}}", fields.join(", ")));
    for room in [1, 3, 10, 40, 100, 1000] {
        let text = module.clone().elided(room).to_string();
        let length = text.chars().count();
        assert!(length <= room && 2 * length + 20 > room && text.contains('…'), "{room}: {text}");
    }
    assert!(module.clone().elided(200).to_string().starts_with(&format!("{{{}, ", fields[0])));
    assert_eq!(module.clone().elided(usize::MAX).to_string(), module.to_string());
}

#[test]
fn a_long_group_has_one_member_a_line() {
    let tree =
        plain(&Signature::standard(), "{alpha: int, beta: {gamma: bool, delta: string}} -> [Some int, None] -> int");
    let mut text = "val f : ".to_owned();
    tree.write_text(&mut text, 32, subrow::Charset::Ascii);
    let expected = "\
val f :
  {
    alpha: int,
    beta: {
      delta: string,
      gamma: bool
    }
  } ->
  [None, Some int] ->
  int";
    assert_eq!(text, expected);
}

#[test]
fn trees_are_compared_by_their_structure() {
    let parse = |text| Signature::standard().parse(text).unwrap();
    let texts = ["'a -> {x: Pre 'a}", "'a->{x:Pre 'a}", "'a -> {y: Pre 'a}", "'a -> {x: Pre 'b}", "'a -> [x: Pre 'a]"];
    assert_eq!(texts.map(parse).into_iter().collect::<std::collections::HashSet<_>>().len(), 4);
    assert_ne!(parse("int"), parse("int").in_notation(Notation::Plain));
    assert_ne!(parse("int"), with_effects().parse("int").unwrap());
}

#[test]
fn the_solver_applies_aliases_and_operators_by_name() -> Result<(), subrow::Error> {
    let signature = with_aliases().with_operator("//", &["l", "r"], OVERRIDE).unwrap();
    let mut solver = Solver::new(&signature);
    solver.enter_scope();
    let point = solver.term("point", &[])?;
    let stream = solver.term("stream", &[point])?;
    assert_eq!(solver.term("box", &[]).unwrap_err().to_string(), "wrong number of arguments: `box` takes 1, not 0");
    let left = solver.variable_of("R", subrow::Sort::Row)?;
    assert!(solver.term("box", &[left]).is_err());
    let present = solver.term(("R", "Pre"), &[stream])?;
    let absent = solver.term(("R", "Abs"), &[])?;
    let right = solver.row([("s", present)], absent)?;
    let merged = solver.term("//", &[left, right])?;
    let sides = [solver.term("{}", &[left])?, solver.term("{}", &[merged])?];
    let function = solver.term("->", &sides)?;
    assert_eq!(solver.generalize(function)?.tree(Style::Plain).to_string(), "{s?, ..'a} -> {s: point stream, ..'a}");
    Ok(())
}

#[test]
fn halves_may_hold_a_row_of_several_entries() {
    let signature = Signature::standard().extend().symbol(Constructor::new("map").covariant("v").invariant("k"));
    assert_plain(
        &signature.build().unwrap(),
        "(int, (-{a: Pre int; b: Pre int} +{a: Pre int; Any})) map",
        "(int, (-{a: int, b: int} +{a: int, ..})) map",
    );
}

#[test]
fn a_template_may_end_in_the_sign_of_a_half() {
    let signature = Signature::standard().extend().symbol(Constructor::new("ref").invariant("cell")).build().unwrap();
    let signature = signature.with_template("list", "'element+", Precedence::Prefix).unwrap();
    assert_plain(&signature, "(-bot list +int list) ref", "(-bot+ +int+) ref");
}

fn case(name: &str) -> String {
    format!("{}/spec/cases/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn printed(arguments: &[&str], input: &str) -> String {
    let ran = subrow(arguments, input);
    assert_eq!((ran.status, ran.stderr.as_str()), (0, ""), "{arguments:?}");
    ran.stdout
}

#[test]
fn the_language_shows_its_operators() {
    let cases = [
        ("fun a b c -> a @ b @ c", "{..'a} -> {..'b} -> {..'c} -> {..'a @ 'b @ 'c}"),
        ("fun a b c -> a @ (b @ c)", "{..'a} -> {..'b} -> {..'c} -> {..'a @ ('b @ 'c)}"),
        ("fun f a b -> f (b @ a)", "({..'a @ 'b} -> 'c) -> {..'b} -> {..'a} -> 'c"),
        ("fun a b c -> a @@ b @@ c", "{..'a} -> {..'b} -> {..'c} -> {..'a @@ 'b @@ 'c}"),
        ("fun o m -> o # m", "{..'a} -> [..'b] -> 'a # 'b"),
        ("fun o m -> (o # m) + 1", "{..'a} -> [..'b] -> int where 'a # 'b <= int"),
    ];
    for (program, scheme) in cases {
        assert_eq!(printed(&["infer", "--style=plain", "-e", program], "").trim_end(), scheme);
        let standard = printed(&["infer", "-e", program], "");
        let read = printed(&["simplify", "--read=plain", "-e", scheme], "");
        assert_eq!(
            printed(&["subsumes", &standard, &read], "") + &printed(&["subsumes", &read, &standard], ""),
            "yes\nyes\n"
        );
    }
}

#[test]
fn the_command_reads_what_it_prints() {
    let labels = "let keywords r = {r with val = r.let; if = `or} @ r let tags = function `val -> 1 | `let -> true";
    let program = std::fs::read_to_string(case("everyday.ml")).unwrap() + labels;
    for option in ["--brief", "--style=plain"] {
        let wrapped = printed(&["infer", "-", option, "--width=40"], &program);
        let words = || wrapped.split(|it: char| !it.is_alphanumeric());
        assert!(words().all(|word| !["Pre", "Abs", "Any", "Either"].contains(&word)), "{wrapped}");
        assert!(wrapped.lines().all(|line| line.len() <= 40) || option != "--brief", "{wrapped}");
        let again = printed(&["simplify", "-", "--read=plain", "--style=plain"], &wrapped);
        assert_eq!(again, printed(&["infer", "-", option], &program));
    }
}

#[test]
fn brief_types_are_no_longer_than_those_of_ocaml() {
    /// The characters of the types that `ocamlc -i` prints for the file, other than white space and backticks.
    const OCAML: usize = 1834;
    let brief = printed(&["infer", &case("everyday.ml"), "--brief"], "");
    let types = brief.lines().filter_map(|line| line.split_once(" : ")).map(|(_, scheme)| scheme);
    assert!(types.flat_map(str::chars).filter(|it| !it.is_whitespace()).count() <= OCAML, "{brief}");
    assert!(brief.starts_with("val is_some : [None, Some _] -> bool\n"), "{brief}");
}

#[test]
fn a_signature_file_declares_syntax_that_is_stored_too() {
    let text = "{..'a} -> {..'b} -{exn string, io}-> IO<{..'a ++ 'b}>";
    let file = case("effects.toml");
    assert_eq!(
        printed(&["simplify", "--signature", &file, "--read=plain", "--style=plain", "-e", text], "").trim_end(),
        text
    );
    let signature = Signature::from_toml(&std::fs::read_to_string(file).unwrap()).unwrap();
    let stored = serde_json::to_string(&plain(&signature, text).simplify().unwrap()).unwrap();
    let loaded: subrow::Scheme<subrow::Span> = serde_json::from_str(&stored).unwrap();
    assert_eq!(loaded.tree(Style::Plain).to_string(), text);
}

#[test]
fn the_command_elides_and_widens() {
    let module = "{area = fun r -> r.width * r.height; compare = fun a b -> a < b; zero = 0}";
    let expected = "{area: …, compare: _ -> _ -> bool, zero: int}\n";
    assert_eq!(printed(&["infer", "--brief", "--elide=50", "-e", module], ""), expected);
    let program = "function None -> false | Some _ -> true";
    assert_eq!(printed(&["infer", "--widen=always", "-e", program], ""), "[None: Pre unit; Some: Pre top] -> bool\n");
    assert_eq!(printed(&["infer", "--widen=large", "-e", program], ""), printed(&["infer", "-e", program], ""));
}

#[test]
fn an_argument_has_parentheses_if_its_own_syntax_could_end_it() {
    let symbol = |name: &str, parameters: &[&str]| {
        parameters.iter().fold(Constructor::new(name), |symbol, &parameter| symbol.covariant(parameter))
    };
    let symbols = [symbol("three", &["a", "b", "c"]), symbol("two", &["a", "b"]), symbol("one", &["a"])];
    let bare = symbols.into_iter().fold(Signature::standard().extend(), |all, it| all.symbol(it)).build().unwrap();
    let templates = [("three", "'a >> 'b >> 'c"), ("two", "'a>~'b"), ("one", "Box<'a>")];
    let with_template = |all: Signature, (name, text)| all.with_template(name, text, Precedence::Product).unwrap();
    let signature = templates.into_iter().fold(bare, with_template);
    for (text, expected) in [
        ("(int, (unit, bool, int) three, bool) three", "int >> (unit >> bool >> int) >> bool"),
        ("(int, bool) two one", "Box<(int>~bool)>"),
    ] {
        let scheme = signature.parse(text).unwrap().simplify().unwrap();
        assert_eq!(scheme.to_string(), expected);
        assert_eq!(signature.parse(expected).unwrap().simplify().unwrap(), scheme);
    }
}
