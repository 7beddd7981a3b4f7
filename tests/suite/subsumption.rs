//! Subsumption and annotations, through the public interface.

use subrow::{
    AnnotationError, Cancel, Constructor, Error, Ground, Limit, Limits, Misuse, Scheme, Signature, Solver, Subsumption,
};

fn scheme(text: &str) -> Scheme {
    Solver::new(&Signature::standard()).parse(text).unwrap()
}

fn subsumes(general: &str, specific: &str) -> Subsumption {
    scheme(general).subsumes(&scheme(specific), &Limits::new()).unwrap()
}

/// The witness, after it has been read back and checked against both schemes.
fn witness(general: &str, specific: &str) -> String {
    let Subsumption::No(witness) = subsumes(general, specific) else {
        panic!("no witness for {general} over {specific}")
    };
    let read = Ground::from_tree(&Signature::standard().parse(&witness.to_string()).unwrap()).unwrap();
    assert_eq!(scheme(specific).contains(&read, &Limits::new()), Ok(true), "{specific} has {read}");
    assert_eq!(scheme(general).contains(&read, &Limits::new()), Ok(false), "{general} lacks {read}");
    witness.to_string()
}

const CONCATENATION: &str =
    "{'l} -> {'r} -> {'o} where 'r <= Either 'a and Abs <= 'r ? 'l <= 'o and Pre <= 'r ? Pre 'a <= 'o";

#[test]
fn a_strictly_more_general_scheme_gets_yes_one_way_and_a_witness_the_other() {
    for (general, specific) in [
        ("'a -> 'a", "int -> int"),
        ("'a -> 'b -> 'a", "'a -> 'a -> 'a"),
        ("('a -> 'b) -> 'a -> 'b where 'b <= 'a", "('a -> 'a) -> 'a -> 'a"),
        ("'a -> 'a", "'a -> 'a where 'a <= {x: Pre int; Any}"),
        ("(top -> 'a) as 'a", "top -> top -> top"),
        ("(int * 'a) as 'a", "(int * top * 'a) as 'a"),
        ("{'r} -> {'r}", "{a: Pre int; 'r} -> {a: Pre int; 'r}"),
        ("{'r} -> {'r}", "{all 'a} -> {all 'a}"),
        ("[K: 'f] -> 'c where Pre <= 'f ? int <= 'c", "[K: Any] -> int"),
        (
            "[A: 'f; B: 'g] -> 'c where Pre <= 'f ? Pre int <= 'h and Pre <= 'g ? 'h <= 'i and Pre <= 'i ? int <= 'c",
            "[A: 'f; B: Any] -> 'c where Pre <= 'f ? int <= 'c",
        ),
        (CONCATENATION, "{'r} -> {} -> {'r}"),
        (CONCATENATION, "{} -> {'r} -> {'r} where 'r <= Either top and Abs <= 'r"),
        (CONCATENATION, "{a: Any; 'r} -> {a: Pre 'a} -> {a: Pre 'a; 'r}"),
        ("{'f} -> {'x} -> {'y} where Pre <= 'f ? 'x <= 'y", "{all 'f} -> {'x} -> {'y} where Pre <= all 'f ? 'x <= 'y"),
        (
            "{'o} -> ['m] -> 'b where 'm <= Pre 'a and Pre <= 'm ? 'o <= Pre ('a -> all 'b)",
            "{get: Pre ('a -> 'b); Any} -> [get: Pre 'a] -> 'b",
        ),
    ] {
        assert_eq!(subsumes(general, specific), Subsumption::Yes, "{general} over {specific}");
        witness(specific, general);
    }
}

#[test]
fn schemes_that_are_written_differently_are_found_equivalent() {
    for (left, right) in [
        ("'a -> 'a -> 'a", "'a -> 'b -> 'a | 'b"),
        ("[K: Pre 'a] -> 'a", "[K: 'f] -> 'c where 'f <= Pre 'a and Pre <= 'f ? 'a <= 'c"),
        (
            "{a: 'f} -> {a: 'f} where 'f <= Either top",
            "{a: 'f} -> {a: 'g} where 'f <= Either 'a and Abs <= 'f ? Abs <= 'g and Pre <= 'f ? Pre 'a <= 'g",
        ),
        ("{a: Abs} -> int", "{a: 'f} -> int where Pre <= 'f ? int <= bool"),
    ] {
        assert_eq!(subsumes(left, right), Subsumption::Yes, "{left} over {right}");
        assert_eq!(subsumes(right, left), Subsumption::Yes, "{right} over {left}");
    }
}

#[test]
fn a_guard_at_one_label_says_nothing_of_another() {
    let anywhere = "{'f} -> {'g} -> 'c where Pre <= 'f ? all (Pre int) <= all 'h and Pre <= 'g ? all 'h <= all 'i \
                    and Pre <= 'i ? int <= 'c";
    let together = "{'f} -> {'g} -> 'c where Pre <= 'f ? Pre int <= 'h and Pre <= 'g ? 'h <= 'i \
                    and Pre <= 'i ? int <= all 'c";
    assert_eq!(subsumes(together, anywhere), Subsumption::Yes);
    witness(anywhere, together);
}

#[test]
fn a_witness_is_plain_to_read() {
    assert_eq!(witness("int -> int", "'a -> 'a"), "bool -> bool");
    assert_eq!(witness("'a -> 'a", "int -> bool"), "int -> bool");
    assert_eq!(witness("int", "Abs"), "Abs");
}

#[cfg(feature = "serde")]
#[test]
fn a_witness_is_stored_as_its_text() {
    assert_eq!(serde_json::to_string(&subsumes("int", "bool")).unwrap(), r#"{"No":"bool"}"#);
}

#[test]
fn schemes_over_unrelated_signatures_are_refused() {
    let extend = |name| Signature::standard().extend().symbol(Constructor::new(name).below("int")).build().unwrap();
    let [nat, byte] = ["nat", "byte"].map(|name| Solver::<()>::new(&extend(name)).parse(name).unwrap());
    assert_eq!(nat.subsumes(&scheme("int"), &Limits::new()), Ok(Subsumption::Yes));
    assert_eq!(nat.subsumes(&byte, &Limits::new()), Err(Misuse::Signature.into()));
}

#[test]
fn subsumption_stops_at_a_limit() {
    let (general, specific, cancel) = (scheme(CONCATENATION), scheme("{'r} -> {} -> {'r}"), Cancel::new());
    assert_eq!(general.subsumes(&specific, &Limits::new().with_work(20, 0)), Err(Limit::Work(20).into()));
    cancel.cancel();
    assert_eq!(general.subsumes(&specific, &Limits::new().with_cancel(cancel)), Err(Limit::Cancelled.into()));
}

/// With no base budget, the work must be linear in the schemes.
#[test]
fn large_schemes_take_linear_work() {
    let each = |piece: &dyn Fn(usize) -> String| (0..20_000).map(piece).collect::<String>();
    let deep = |last: &str| format!("{}{last}", each(&|_| "int -> ".into()));
    let wide = |last: &str| format!("{{{}'r}} -> {{'r}} * {last}", each(&|n| format!("f{n}: Pre int; ")));
    let wide = |last: &str| wide(last).replace("{'r}", &format!("{{{}'r}}", each(&|n| format!("f{n}: Abs; "))));
    let cases = |last: &str| {
        let guards = each(&|n| format!("Pre <= 'f{n} ? [R{n}: Pre int] <= 'c and "));
        format!("[{}Abs] -> 'c * {last} where {guards} bot <= 'c", each(&|n| format!("K{n}: 'f{n}; ")))
    };
    for family in [&deep as &dyn Fn(&str) -> String, &wide, &cases] {
        let (general, specific, limits) =
            (scheme(&family("int")), scheme(&family("top")), Limits::new().with_work(0, 200));
        assert_eq!(general.subsumes(&specific, &limits), Ok(Subsumption::Yes));
        let answer = specific.subsumes(&general, &limits);
        assert!(matches!(answer, Ok(Subsumption::No(_))), "{answer:?}");
    }
}

/// Checks a definition of the scheme `inferred`, in which `'e` is a parameter of the enclosing function, and gives
/// the scheme of that function.
fn annotate(inferred: &str, annotation: &str) -> Result<String, AnnotationError> {
    let signature = Signature::standard();
    let mut solver = Solver::new(&signature);
    let (enclosing, unit) = (solver.variable(), solver.term("unit", &[])?);
    solver.enter_scope();
    let ty = solver.instantiate_tree(&signature.parse(inferred).unwrap(), &[("e", enclosing)], ())?;
    let inferred = solver.generalize(ty)?;
    assert_eq!(inferred.subsumes(&inferred, &Limits::new()), Err(Misuse::OpenScheme.into()));
    solver.check_annotation(&inferred, &scheme(annotation), ())?;
    let function = solver.term("->", &[enclosing, unit])?;
    Ok(solver.generalize(function)?.to_string())
}

#[test]
fn an_annotation_constrains_enclosing_variables() {
    let guarded = "'a -> 'c where 'e <= [K: 'f] and Pre <= 'f ? 'a <= 'c";
    for (inferred, annotation, outer) in [
        ("'a -> 'a * 'e", "'a -> 'a * int", "int -> unit"),
        ("'a -> 'b where 'e <= 'a -> 'b", "int -> bool", "(int -> bool) -> unit"),
        ("'a -> 'b where 'e <= 'a -> 'b", "((int * 'a) as 'a) -> top", "(((int * 'a) as 'a) -> top) -> unit"),
        ("'e", "(int * 'a) as 'a", "((int * 'a) as 'a) -> unit"),
        (guarded, "'a -> 'a", "[K: Any] -> unit"),
        (guarded, "int -> bool", "[] -> unit"),
    ] {
        assert_eq!(annotate(inferred, annotation).as_deref(), Ok(outer), "{inferred} as {annotation}");
    }
}

#[test]
fn a_rigid_variable_does_not_escape() {
    for (inferred, annotation) in [
        ("top -> 'e", "'a -> 'a"),
        ("'a -> 'a where 'e <= 'a list -> top", "'a -> 'a"),
        ("{'r} -> {'r} where 'e <= {'r} -> top", "{'r} -> {'r}"),
        (
            "[K: 'f] -> 'c where Pre <= 'f ? int <= 'c and Pre <= 'f ? 'e <= int",
            "[K: 'f] -> 'c where Pre <= 'f ? int <= 'c",
        ),
    ] {
        assert_eq!(annotate(inferred, annotation), Err(AnnotationError::Escape), "{inferred} as {annotation}");
    }
}

#[test]
fn an_annotation_that_fails_whatever_the_enclosing_scope_has_a_witness() {
    let Err(AnnotationError::TooGeneral(witness)) = annotate("int -> 'e", "'a -> 'a") else { panic!("no witness") };
    assert_eq!(witness.to_string(), "bool -> bool");
}

#[test]
fn an_annotation_that_clashes_with_the_enclosing_scope_changes_nothing() {
    let mut solver = Solver::new(&Signature::standard());
    let (first, second, bool) = (solver.variable(), solver.variable(), solver.term("bool", &[]).unwrap());
    solver.subtype(bool, second, ()).unwrap();
    solver.enter_scope();
    let pair = solver.term("*", &[first, second]).unwrap();
    let inferred = solver.generalize(pair).unwrap();
    let outcome = solver.check_annotation(&inferred, &scheme("int * int"), ());
    assert!(matches!(outcome, Err(AnnotationError::Solver(Error::Clash(_)))), "{outcome:?}");
    assert_eq!(solver.subtype(bool, first, ()), Ok(()));
}
