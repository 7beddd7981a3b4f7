//! Predicates of the user's own, and declared parameters.

use subrow::{
    Constructor, Limits, Notation, Polarity, Quantifier, Scheme, Signature, Solver, Style, Subsumption, Ty, Widening,
};

use crate::support::{scoped, simplified, solver, ty};

type Subject = Solver<&'static str>;

const STYLES: [Style; 3] = [Style::Constraints, Style::Algebraic, Style::Plain];

fn scheme(text: &str) -> Scheme<&'static str> {
    solver().parse(text).unwrap()
}

fn call(solver: &mut Subject, function: Ty, argument: Ty) -> Ty {
    let result = solver.variable();
    let demand = solver.term("->", &[argument, result]).unwrap();
    solver.subtype(function, demand, "call").unwrap();
    result
}

#[test]
fn predicates_are_read_and_printed() {
    for text in [
        "'a -> string where Show 'a",
        "'a -> 'b where Convert 'a 'b and Show ('a list)",
        "int where Show int and Show {a: Pre bool}",
        "{'a} -> {'a} where Lacks {'a}",
        "'a -> 'a where Num 'a and 'a <= int",
        "'a where Read 'a and int <= 'a",
        "int where \"list\" int and \"has two words\" int and \"Nullary\"",
        "'a -> int where Tagged [A: Pre 'a]",
    ] {
        assert_eq!(simplified(text), text);
    }
    let tree = Signature::standard().parse("'a where 'a <= int and Convert 'a ('a list)").unwrap();
    let [(name, arguments)] = &Vec::from_iter(tree.predicates())[..] else { panic!("{tree}") };
    assert_eq!((name.as_str(), arguments[1].to_string().as_str()), ("Convert", "'a list"));
    assert_eq!((tree.roots().len(), tree.constraints().len()), (1, 1));
}

#[test]
fn simplification_keeps_both_sides_of_an_argument() {
    assert_eq!(simplified("int where Show 'a and 'a <= 'b and 'b <= 'c list"), "int where Show 'a and 'a <= top list");
    assert_eq!(simplified("int where Show 'a and 'a <= int and int <= 'a"), "int where Show int");
}

#[test]
fn a_mistake_near_a_predicate_is_still_an_error() {
    let error = |text| Signature::standard().parse(text).unwrap_err().message().to_owned();
    assert!(error("'a where Pre 'a").contains("expected `<=`"));
    assert!(error("'a where Show").contains("expected `<=`"));
    assert!(error("'a where Shw 'a <= int").contains("expected `<=`"));
    assert!(error("'a where Show ('a | int)").contains("a join `|`"));
    assert!(error("{'r} where Show 'r").contains("row"));
    assert!(Signature::standard().with_alias("shown", &["a"], "'a where Show 'a").is_err());
}

/// Random schemes, with a predicate on two of their variables.
#[cfg(feature = "testing")]
#[test]
fn random_predicates_read_back_load_and_instantiate() {
    use subrow::testing::quickcheck::Gen;

    let signature = Signature::standard();
    let mut dice = Gen::from_size_and_seed(100, crate::seeded::setting("SUBROW_SEED", 0));
    // The predicate is compared as the type of a function that takes and gives its arguments.
    let exposed = |scheme: &Scheme<subrow::Span>| {
        let mut solver = Solver::new(&signature);
        let mut root = solver.instantiate(&scheme.without_origins(), ()).unwrap();
        for argument in solver.take_predicates().into_iter().flat_map(|it| it.arguments) {
            let cell = solver.term("->", &[argument, argument]).ok()?;
            root = solver.term("*", &[cell, root]).ok()?;
        }
        solver.generalize(root).ok()
    };
    let mut compared = 0;
    for _ in 0..3000 {
        let tree = subrow::testing::scheme(&mut dice, &signature);
        let keyword = if tree.constraints().len() == 0 { "where" } else { "and" };
        let Ok(tree) = signature.parse(&format!("{tree} {keyword} P 'a ('b list)")) else { continue };
        let Ok(scheme) = tree.simplify() else { continue };
        let Some(expected) = exposed(&scheme) else { continue };
        let read = STYLES.map(|style| {
            let notation = if style == Style::Plain { Notation::Plain } else { Notation::Standard };
            let text = scheme.tree(style).to_string();
            signature
                .parse_in(notation, &text, &Limits::new())
                .unwrap_or_else(|it| panic!("`{text}`: {it}"))
                .simplify()
                .unwrap()
        });
        let loaded: Scheme<subrow::Span> = serde_json::from_str(&serde_json::to_string(&scheme).unwrap()).unwrap();
        for other in read.iter().chain([&loaded]) {
            let found = exposed(other).unwrap();
            for answer in [found.subsumes(&expected, &Limits::new()), expected.subsumes(&found, &Limits::new())] {
                assert!(!matches!(answer, Ok(Subsumption::No(_))), "`{tree}` has become `{other}`");
            }
        }
        compared += 1;
    }
    assert!(compared >= 300, "{compared}");
}

#[cfg(feature = "serde")]
#[test]
fn predicates_are_stored_with_their_origins() {
    let original =
        Signature::standard().parse("'a -> 'a list where Show 'a and 'a <= int").unwrap().simplify().unwrap();
    let loaded: Scheme<subrow::Span> = postcard::from_bytes(&postcard::to_allocvec(&original).unwrap()).unwrap();
    assert_eq!(loaded, original);
    let mut solver = Solver::new(&Signature::standard());
    solver.instantiate(&loaded, subrow::Span::default()).unwrap();
    let argument = solver.take_predicates()[0].arguments[0];
    let bool = solver.term("bool", &[]).unwrap();
    let Err(subrow::Error::Clash(clash)) = solver.subtype(bool, argument, subrow::Span::default()) else { panic!() };
    assert_eq!(clash.upper().origin().unwrap().range(), 38..41);
}

#[test]
fn a_predicate_keeps_its_name_when_a_type_gets_it() {
    let larger = Signature::standard().extend().symbol(Constructor::new("Show")).build().unwrap();
    let moved = scheme("'a -> int where Show 'a").with_signature(&larger).unwrap();
    assert_eq!(moved.to_string(), "'a -> int where \"Show\" 'a");
}

#[test]
fn the_predicates_of_an_instance_go_into_the_next_scheme() {
    let mut solver = solver();
    let both = scoped(&mut solver, |solver| {
        let x = solver.variable();
        let show = solver.instantiate(&scheme("'a -> string where Show 'a"), "show").unwrap();
        let shown = call(solver, show, x);
        solver.term("->", &[x, shown]).unwrap()
    });
    assert_eq!(both, scheme("'a -> string where Show 'a"));
    assert_ne!(both, scheme("'a -> string where Eq 'a"));
    assert_eq!(solver.take_predicates(), []);
}

#[test]
fn each_use_of_an_open_scheme_has_its_own_predicates() {
    let mut solver = solver();
    let w = solver.variable();
    let inner = scoped(&mut solver, |solver| {
        solver.require("Show", &[w], "inner").unwrap();
        w
    });
    assert_eq!(solver.take_predicates(), []);
    let int = ty(&mut solver, "int", &[], "1");
    solver.subtype(int, w, "w").unwrap();
    for origin in ["first", "second"] {
        solver.instantiate(&inner, origin).unwrap();
        let [wanted] = &solver.take_predicates()[..] else { panic!() };
        assert_eq!(wanted.origin, origin);
        assert_eq!(solver.peek(wanted.arguments[0], Polarity::Positive).unwrap().to_string(), "int");
    }
}

#[test]
fn a_scope_takes_only_its_own_predicates_and_a_rollback_puts_them_back() {
    let mut solver = solver();
    let names = |solver: &mut Subject| Vec::from_iter(solver.take_predicates().iter().map(|it| it.name.to_string()));
    solver.require("Outer", &[], "").unwrap();
    solver.enter_scope();
    solver.require("Kept", &[], "").unwrap();
    let attempt = solver.snapshot();
    solver.require("Undone", &[], "").unwrap();
    assert_eq!(names(&mut solver), ["Kept", "Undone"]);
    assert!(names(&mut solver).is_empty());
    solver.rollback(attempt).unwrap();
    assert_eq!(names(&mut solver), ["Kept"]);
    solver.abandon_scope();
    assert_eq!(names(&mut solver), ["Outer"]);
}

#[test]
fn widening_and_the_passes_keep_predicates() {
    let text = "[A: 'p] -> 'c where Show 'c and Pre <= 'p ? int <= 'c";
    let widened = scheme(text).widen(Widening::Always, &Limits::new()).unwrap();
    assert_eq!(widened.tree(Style::Constraints).predicates().len(), 1);
    let closed = Signature::standard().parse(text).unwrap().close(&Limits::new()).unwrap();
    let minimal = closed.collect().unwrap().canonize().unwrap().minimize();
    for tree in [closed.tree(), minimal.tree()] {
        assert_eq!(tree.simplify().unwrap().to_string(), scheme(text).to_string());
    }
}

#[test]
fn subsumption_does_not_guess_what_a_predicate_means() {
    let subsumes = |general, specific| scheme(general).subsumes(&scheme(specific), &Limits::new()).unwrap();
    assert_eq!(subsumes("'a -> 'a", "'a -> 'a where Num 'a"), Subsumption::Yes);
    assert_eq!(subsumes("'a -> 'a where Num 'a", "'a -> 'a"), Subsumption::Unknown);
    assert_eq!(subsumes("int -> int", "'a -> 'a where Num 'a"), Subsumption::Unknown);
    assert!(matches!(subsumes("'a -> 'a where Num 'a", "int"), Subsumption::No(_)));
}

#[test]
fn the_predicates_of_an_annotation_are_handed_over_as_givens() {
    let mut solver = solver();
    let tree = solver.signature().parse("'a -> string where Show 'a").unwrap();
    let written = solver.read_type(&tree, Quantifier::ForAll, &[], |_| "annotation").unwrap();
    assert_eq!(solver.take_predicates()[0].arguments, [written.variables[0].1]);
}

/// `fn first<T: {id: int}, U>(x: T) = [x]`, whose result is inferred, and whose `U` is not used.
fn generic(solver: &mut Subject) -> (Scheme<&'static str>, subrow::Mark) {
    solver.enter_scope();
    let parameters = [solver.rigid("T", "T"), solver.rigid("U", "U")];
    let bound = ty(solver, "{id: Pre int; Any}", &[], "the bound of T");
    solver.assume(parameters[0], bound, "extends").unwrap();
    solver.require("Parameters", &parameters, "first").unwrap();
    let body = solver.term_at("list", &parameters[..1], "[x]").unwrap();
    let mark = solver.mark(body).unwrap();
    let function = solver.term("->", &[parameters[0], body]).unwrap();
    (solver.generalize(function).unwrap(), mark)
}

#[test]
fn declared_parameters_are_quantified_and_known_at_each_use() {
    let mut solver = solver();
    let (first, body) = generic(&mut solver);
    assert_eq!(first.to_string(), "'a -> 'a list where Parameters 'a 'b and 'a <= {id: Pre int; Any}");

    let callee = solver.instantiate(&first, "use").unwrap();
    let arguments = solver.take_predicates().remove(0).arguments;
    let value = ty(&mut solver, "{id: Pre int; name: Pre string}", &[], "value");
    call(&mut solver, callee, value);
    let stands_for = solver.mark(arguments[0]).unwrap();
    let mut marks = solver.take_marks(Style::Constraints).unwrap();
    assert_eq!(marks.solution(stands_for).unwrap().unwrap().to_string(), "{id: Pre int; name: Pre string}");
    assert_eq!(marks.solution(body).unwrap().unwrap().to_string(), "'a list");

    let int = ty(&mut solver, "int", &[], "1");
    let Err(subrow::Error::Clash(clash)) = solver.subtype(int, arguments[0], "explicit argument") else { panic!() };
    assert_eq!(clash.upper().origin(), Some(&"the bound of T"));
}

#[test]
fn a_declared_parameter_does_not_escape_into_an_enclosing_variable() {
    let mut solver = solver();
    let log = solver.variable();
    scoped(&mut solver, |solver| {
        let parameter = solver.rigid("T", "T");
        solver.require("Parameters", &[parameter], "f").unwrap();
        call(solver, log, parameter);
        solver.term("->", &[parameter, parameter]).unwrap()
    });
    assert_eq!(solver.peek(log, Polarity::Negative).unwrap().to_string(), "top -> top");
}

#[cfg(feature = "cli")]
#[test]
fn the_command_simplifies_predicates_but_a_program_has_none() {
    let text = "val show : 'a -> string where Show 'b and 'a <= 'b";
    assert_eq!(crate::command::subrow(&["simplify", "-"], text).stdout, "val show : 'a -> string where Show 'a\n");
    let refused = crate::command::subrow(&["infer", "-", "--format", "json"], text).json();
    assert_eq!(refused[0]["error"]["code"], "unbound");
}
