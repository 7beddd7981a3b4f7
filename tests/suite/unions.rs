//! Unions of run-time tags: their notation, narrowing, and what a clash says of them.

use quickcheck::Gen;
use subrow::{
    Error, Limits, Misuse, Notation, Presence, Scheme, Signature, Solver, Style, Subsumption, Test, Tree, Ty,
};

fn signature() -> Signature {
    let constants = ["null", "int", "string"].map(|tag| (tag, None));
    let others = [("list", Some("list")), ("set", Some("{}")), ("function", Some("->"))];
    constants.iter().chain(&others).fold(Signature::dynamic(), |it, &(tag, holds)| it.with_tag(tag, holds).unwrap())
}

fn plain(text: &str) -> Tree {
    signature().parse_in(Notation::Plain, text, &Limits::new()).unwrap_or_else(|error| panic!("`{text}`: {error}"))
}

fn pick<T: Copy>(random: &mut Gen, choices: &[T]) -> T {
    *random.choose(choices).unwrap()
}

/// Returns whether it is proved, and not only unrefuted.
#[track_caller]
fn assert_reads_back(scheme: &Scheme<()>) -> bool {
    let text = scheme.tree(Style::Plain).to_string();
    let again = plain(&text).simplify().unwrap().without_origins();
    [(scheme, &again), (&again, scheme)].into_iter().all(|(general, specific)| {
        let answer = general.subsumes(specific, &Limits::new());
        assert!(!matches!(answer, Ok(Subsumption::No { .. })), "{scheme}\nis written {text}\nwhich is {again}");
        matches!(answer, Ok(Subsumption::Yes))
    })
}

#[test]
fn a_variant_of_tags_is_written_as_a_union() {
    let cases = [
        ("[null: Any; string: Any]", "null | string"),
        ("[function: Pre ([null: Any; string: Any] -> [int: Any])]", "null | string -> int"),
        ("[function: Pre ([function: Pre ('a -> 'a)] -> 'a)]", "('a -> 'a) -> 'a"),
        ("[null: Any; function: Pre ('a -> 'a)]", "null | ('a -> 'a)"),
        ("[function: Pre ([null: Any; 'a] -> [null: Abs; 'a])]", "null | 'a -> 'a"),
        ("[function: Pre ([list: Pre ('a list); Any] -> 'a)]", "'a list | _ -> 'a"),
        ("[function: Pre ([null: Abs; Any] -> [])]", "_ \\ null -> never"),
        ("[function: Pre ([set: Any] -> [set: Pre {a: Pre [int: Any]}])]", "set -> {a: int}"),
        ("[function: Pre ([int: 'f] -> [string: 'f])]", "'a:int -> 'a:string"),
        ("[int: Any] list", "^(int list)"),
        ("[int: Any; list: Pre ('a list)] as 'a", "int | 'a list as 'a"),
    ];
    for (standard, expected) in cases {
        let scheme = signature().parse(standard).unwrap().simplify().unwrap().without_origins();
        assert_eq!(scheme.tree(Style::Plain).to_string(), expected);
        assert!(assert_reads_back(&scheme));
    }
}

#[test]
fn bad_unions_and_tags_are_refused() {
    for (text, cause) in [
        ("int list | string list -> int", "has each tag once"),
        ("null | 'a | 'b -> 'a", "at most one variable"),
        ("_ \\ nil -> int", "a tag after"),
        ("^int", "stands only before"),
    ] {
        let error = signature().parse_in(Notation::Plain, text, &Limits::new()).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    for (tag, holds) in [("null", None), ("any", None), ("if", None), ("array", Some("list")), ("x", Some("top"))] {
        assert!(signature().with_tag(tag, holds).is_err(), "{tag}");
    }
    let unknown = |tag: &str| Err(Error::Misuse(Misuse::UnknownTag(tag.into())));
    assert_eq!(Solver::new(&signature()).tagged("nil", &[], ()), unknown("nil"));
    assert_eq!(Solver::new(&Signature::standard()).tagged("int", &[], ()), unknown("int"));
}

#[test]
fn a_clash_speaks_of_unions() {
    let clash = |value: &str, function: &str| {
        let mut solver = Solver::new(&signature());
        let [value, function] = [value, function].map(|it| solver.instantiate_tree(&plain(it), &[], ()).unwrap());
        let result = solver.variable();
        let call = solver.tagged("function", &[value, result], ()).unwrap();
        let Err(Error::Clash(clash)) = solver.subtype(function, call, ()) else { panic!("no clash") };
        (clash.to_string().split(": expected").next().unwrap().to_owned(), clash.tag().map(ToString::to_string))
    };
    let wrong_tag = "`null` is not a subtype of `int | string`, in the argument of `->`";
    assert_eq!(clash("null", "int | string -> int"), (wrong_tag.into(), Some("null".into())));
    let missing = "`{b: int}` is not a subtype of `{a: int, ..}` at the label `a`, in the argument of `->`";
    assert_eq!(clash("{b: int}", "{a: int, ..} -> int"), (missing.into(), None));
}

#[cfg(feature = "toml")]
#[test]
fn tags_are_declared_in_files_stored_and_merged() {
    let file = "include = ['variants', 'lists']\nkind = [{ name = 'N', bottom = 'bot', top = 'top' }]\n\
                tag = [{ name = 'nil' }, { name = 'array', holds = 'list' }]";
    let declared = Signature::from_toml(file).unwrap();
    let stored: Signature = serde_json::from_str(&serde_json::to_string(&declared).unwrap()).unwrap();
    let merged = declared.with_tag("int", None).unwrap().merge(&declared.with_tag("text", None).unwrap()).unwrap();
    for (signature, text) in [(declared, "nil | nil list"), (stored, "nil | nil list"), (merged, "int | text")] {
        let scheme = signature.parse_in(Notation::Plain, text, &Limits::new()).unwrap().simplify().unwrap();
        assert_eq!(scheme.tree(Style::Plain).to_string(), text);
    }
}

const TESTS: [Test<'static>; 5] =
    [Test::Is(&["null"]), Test::Is(&["int", "list"]), Test::Is(&["set"]), Test::Has("a"), Test::Has("b")];

fn test(random: &mut Gen) -> Test<'static> {
    let test = pick(random, &TESTS);
    pick(random, &[test, test.negated()])
}

#[test]
fn narrowing_keeps_the_values_that_pass() {
    let values: [(&str, &str, &[&str]); 6] = [
        ("null", "null", &[]),
        ("int", "int", &[]),
        ("int list", "list", &[]),
        ("{}", "set", &[]),
        ("{a: int}", "set", &["a"]),
        ("{a: int, b: null}", "set", &["a", "b"]),
    ];
    let mut random = Gen::from_size_and_seed(8, 0);
    for _ in 0..300 {
        let (test, members) = (test(&mut random), [(); 2].map(|()| pick(&mut random, &values)));
        let passes = |&(_, tag, fields): &(&str, &str, &[&str])| match test {
            Test::Is(tags) => tags.contains(&tag),
            Test::IsNot(tags) => !tags.contains(&tag),
            Test::Has(label) => fields.contains(&label),
            Test::Lacks(label) => !fields.contains(&label),
            _ => unreachable!(),
        };
        let passing: Vec<&str> = members.iter().filter(|it| passes(it)).map(|it| it.0).collect();
        let mut solver = Solver::new(&signature());
        let value = solver.instantiate_tree(&plain(&format!("{} | {}", members[0].0, members[1].0)), &[], ()).unwrap();
        let (branch, result) = (solver.tagged("int", &[], ()).unwrap(), solver.variable());
        solver.when(value, test, branch, result, ()).unwrap();
        let narrowed = solver.narrow(value, test, ()).unwrap();
        let [narrowed, result] = solver.generalize_all(&[narrowed, result]).unwrap().try_into().unwrap();
        assert_eq!(result.to_string() != "bot", !passing.is_empty(), "{test:?} of {members:?}");
        assert_eq!(["bot", "never"].contains(&&*narrowed.to_string()), passing.is_empty(), "{test:?} of {members:?}");
        for member in passing {
            let member = plain(member).simplify().unwrap().without_origins::<()>();
            assert!(matches!(member.subsumes(&narrowed, &Limits::new()), Ok(Subsumption::Yes)), "{member}: {narrowed}");
        }
    }
}

/// The type of a random expression with variables of the types in `scope`.
fn expression(solver: &mut Solver, random: &mut Gen, scope: &[Ty], depth: usize) -> Result<Ty, Error> {
    let part = |solver: &mut Solver, random: &mut Gen, added: &[Ty]| {
        expression(solver, random, &[scope, added, added].concat(), depth - 1)
    };
    let result = solver.variable();
    match pick(random, if depth == 0 { &[0, 1, 1, 1] } else { &[1, 2, 3, 3, 4, 4, 4, 5] }) {
        0 => solver.tagged(pick(random, &["null", "int", "string"]), &[], ()),
        1 => Ok(pick(random, scope)),
        2 => part(solver, random, &[result]).and_then(|body| solver.tagged("function", &[result, body], ())),
        3 => {
            let functions =
                ["{a: 'a, ..} -> 'a", "'a -> {b: 'a}", "'a -> 'a list", "'a list -> 'a", "int | string -> int"];
            let function = solver.instantiate_tree(&plain(pick(random, &functions)), &[], ())?;
            let argument = part(solver, random, &[])?;
            let call = solver.tagged("function", &[argument, result], ())?;
            solver.subtype(function, call, ()).map(|()| result)
        }
        4 => {
            let (subject, test) = (pick(random, scope), test(random));
            for test in [test, test.negated()] {
                let narrowed = solver.narrow(subject, test, ())?;
                let branch = part(solver, random, &[narrowed])?;
                match pick(random, &[true, false]) {
                    true => solver.when(subject, test, branch, result, ())?,
                    false => solver.subtype(branch, result, ())?,
                }
            }
            Ok(result)
        }
        _ => {
            let argument = part(solver, random, &[])?;
            let call = solver.tagged("function", &[argument, result], ())?;
            solver.subtype(pick(random, scope), call, ()).map(|()| result)
        }
    }
}

#[test]
fn the_types_of_random_programs_read_back() {
    let (mut random, mut proved) = (Gen::from_size_and_seed(8, 0), 0);
    for _ in 0..600 {
        let mut solver = Solver::new(&signature());
        let parameter = solver.variable();
        let Ok(body) = expression(&mut solver, &mut random, &[parameter], 3) else { continue };
        let function = solver.tagged("function", &[parameter, body], ()).unwrap();
        proved += usize::from(assert_reads_back(&solver.generalize(function).unwrap()));
    }
    assert!(proved >= 400, "only {proved} are proved");
}

#[test]
fn a_default_counts_only_if_the_field_may_be_missing() {
    for (value, expected) in [
        ("{a: int}", "int"),
        ("{b: int}", "null"),
        ("{a?: int}", "null | int"),
        ("string | {a: int}", "null | int"),
        ("?", "?"),
    ] {
        let mut solver = Solver::new(&signature());
        let [value, default] = [value, "null"].map(|it| solver.instantiate_tree(&plain(it), &[], ()).unwrap());
        let selected = solver.select(value, "a", Some(default), ()).unwrap();
        assert_eq!(solver.generalize(selected).unwrap().tree(Style::Plain).to_string(), expected);
    }
}

#[test]
fn a_record_has_the_fields_that_it_is_given() {
    let mut solver = Solver::new(&signature());
    let int = solver.tagged("int", &[], ()).unwrap();
    let fields = [("a", Presence::Present(int)), ("b", Presence::Optional(int)), ("c", Presence::Absent)];
    assert!(matches!(solver.record(fields, Presence::Field(int), ()), Err(Error::Misuse(Misuse::Kind { .. }))));
    let record = solver.record(fields, Presence::Any, ()).unwrap();
    assert_eq!(solver.generalize(record).unwrap().tree(Style::Plain).to_string(), "{a: int, b?: int, !c, ..}");
}

#[test]
fn a_demand_lists_the_tags_that_it_takes() {
    for (demand, taken) in
        [("'a list | {a: 'a, ..}", &["list", "set"][..]), ("_ \\ null", &["function", "int", "list", "set", "string"])]
    {
        let mut solver = Solver::new(&signature());
        let texts = [&format!("{demand} -> int"), "null"];
        let [function, null] = texts.map(|it| solver.instantiate_tree(&plain(it), &[], ()).unwrap());
        let Err(Error::Clash(clash)) = solver.call(function, null, ()) else { panic!("no clash") };
        assert_eq!(Vec::from_iter(clash.upper().labels().iter().map(|it| it.as_str())), taken);
    }
}

#[test]
fn the_unknown_type_is_written_once() {
    for (text, expected) in
        [("? | int | ?:_", "int | ?"), ("{a: int} | {a = ?}", "{a: ? | int}"), ("{a: ?} | {a = ?}", "{a: ?}")]
    {
        assert_eq!(plain(text).simplify().unwrap().tree(Style::Plain).to_string(), expected);
    }
}
