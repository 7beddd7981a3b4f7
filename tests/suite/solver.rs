//! The solver as a type checker uses it: scopes, transactions, explanations and mistakes.

use subrow::{Clash, Error, Misuse, Polarity, Scheme, Solver, Sort, Step, Style, Ty};

use crate::support::{scoped, solver, ty};

fn clash<T: std::fmt::Debug>(result: Result<T, Error<&'static str>>) -> Clash<&'static str> {
    match result {
        Err(Error::Clash(clash)) => *clash,
        other => panic!("expected a clash, got {other:?}"),
    }
}

fn misuse<T: std::fmt::Debug>(result: Result<T, Error<&'static str>>) -> Misuse {
    match result {
        Err(Error::Misuse(misuse)) => misuse,
        other => panic!("expected a misuse, got {other:?}"),
    }
}

/// Applies an instance of `function` to `argument`.
fn call(
    solver: &mut Solver<&'static str>,
    function: &Scheme<&'static str>,
    argument: Ty,
) -> Result<Ty, Error<&'static str>> {
    let (function, result) = (solver.instantiate(function, "use")?, solver.variable());
    let needed = solver.term("->", &[argument, result])?;
    solver.subtype(function, needed, "call").map(|()| result)
}

#[test]
fn a_failed_call_changes_nothing() {
    let mut solver = solver();
    let (x, y) = (solver.variable(), solver.variable());
    let (lower, upper) =
        (ty(&mut solver, "int * {a: Abs}", &[], "value"), ty(&mut solver, "'a * {a: Pre 'b; Any}", &[x, y], "use"));
    clash(solver.subtype(lower, upper, "flow"));
    assert_eq!(solver.generalize(x).unwrap().to_string(), "bot");
}

#[test]
fn snapshots_nest_and_span_scopes() {
    let mut solver = solver();
    let (x, int, bool) = (solver.variable(), solver.term("int", &[]).unwrap(), solver.term("bool", &[]).unwrap());
    let shown = |solver: &mut Solver<_>| solver.simplify(&[(x, Polarity::Positive)]).unwrap().to_string();
    let outer = solver.snapshot();
    solver.subtype(int, x, "").unwrap();
    let inner = solver.snapshot();
    scoped(&mut solver, |solver| solver.subtype(bool, x, "").map(|()| int).unwrap());
    assert_eq!(shown(&mut solver), "top");
    solver.enter_scope();
    solver.rollback(inner).unwrap();
    assert_eq!((shown(&mut solver), solver.scope_depth()), ("int".into(), 0));
    let (kept, ended) = (solver.snapshot(), solver.snapshot());
    solver.commit(kept).unwrap();
    assert_eq!(misuse(solver.rollback(ended)), Misuse::StaleSnapshot);
    solver.rollback(outer).unwrap();
    assert_eq!(shown(&mut solver), "bot");
}

#[test]
fn a_stale_handle_is_never_another_variable() {
    let mut solver = solver();
    let (live, foreign) = (solver.variable(), crate::support::solver().variable());
    let snapshot = solver.snapshot();
    let undone = solver.variable();
    solver.rollback(snapshot).unwrap();
    let (mut local, mut inside) = (live, None);
    scoped(&mut solver, |solver| {
        (local, inside) = (solver.variable(), Some(solver.snapshot()));
        local
    });
    solver.variable();
    for stale in [foreign, undone, local] {
        assert_eq!(misuse(solver.subtype(live, stale, "")), Misuse::StaleType);
    }
    assert_eq!(misuse(solver.commit(inside.unwrap())), Misuse::StaleSnapshot);
    let open = scoped(&mut solver, |solver| ty(solver, "'a -> 'b -> 'b * 'a list", &[], ""));
    let tied = scoped(&mut solver, |solver| ty(solver, "'b -> 'a * 'b", &[live], ""));
    solver.generalize(live).unwrap();
    assert!(solver.instantiate(&open, "").is_ok());
    assert_eq!(misuse(solver.instantiate(&tied, "")), Misuse::StaleType);
}

#[test]
fn mistakes_are_errors() {
    let mut solver = solver();
    let (x, field) = (solver.variable(), solver.variable_of("R", Sort::Plain).unwrap());
    let row = solver.variable_of("R", Sort::Row).unwrap();
    let messages = [
        misuse(solver.term("lisp", &[x])),
        misuse(solver.term("Pre", &[x])),
        misuse(solver.term("->", &[x])),
        misuse(solver.variable_of("Q", Sort::Row)),
        misuse(solver.subtype(x, field, "")),
        misuse(solver.row([("a", row)], row)),
        misuse(solver.row([("a", field), ("a", field)], row)),
        misuse(solver.conditional("Either", field, x, x, "")),
        misuse(solver.generalize(row)),
        misuse(solver.simplify(&[])),
    ];
    let expected = [
        "`lisp` is not a symbol of this signature",
        "several kinds have a symbol `Pre`; give the kind too, as in `(\"K\", \"Pre\")`",
        "wrong number of arguments: `->` takes 2, not 1",
        "the signature has no kind `Q`",
        "a type of kind `N` is needed, but one of kind `R` was given",
        "a plain type is needed, but a row was given",
        "the label `a` is given twice in one row",
        "`Either` is not prime, so it cannot be a guard; the primes of kind `R` are `Any`, `Abs`, `Pre`",
        "a plain type is needed, but a row was given",
        "a scheme needs at least one root",
    ];
    assert_eq!(messages.map(|it| it.to_string()), expected);
}

#[test]
fn fields_override_a_tail_that_is_also_used_whole() {
    let mut solver = solver();
    let (tail, field) = (solver.variable_of("R", Sort::Row).unwrap(), ty(&mut solver, "Pre int", &[], ""));
    let row = solver.row([("a", field)], tail).unwrap();
    let (before, after) = (solver.term("{}", &[tail]).unwrap(), solver.term("{}", &[row]).unwrap());
    let update = solver.term("->", &[before, after]).unwrap();
    assert_eq!(solver.generalize(update).unwrap().to_string(), "{a: Any; 'a} -> {a: Pre int; 'a}");
}

#[test]
fn enclosing_variables_are_not_quantified() {
    let mut solver = solver();
    let f = solver.variable();
    let inner = scoped(&mut solver, |solver| ty(solver, "'x -> 'r where 'a <= 'x -> 'r", &[f], ""));
    assert_eq!(inner.to_string(), "'a -> 'b where '_a <= 'a -> 'b");
    assert!(!inner.is_closed());
    let int = solver.term("int", &[]).unwrap();
    let result = call(&mut solver, &inner, int).unwrap();
    let outer = solver.term("->", &[f, result]).unwrap();
    assert_eq!(solver.generalize(outer).unwrap().to_string(), "(int -> 'a) -> 'a");
}

#[test]
fn an_unused_definition_still_binds_and_its_scheme_forgets_what_it_does_not_need() {
    let mut solver = solver();
    let x = solver.variable();
    let unused = scoped(&mut solver, |solver| ty(solver, "'b -> 'b where 'a <= int", &[x], ""));
    assert_eq!((unused.to_string(), unused.is_closed()), ("'a -> 'a".into(), true));
    let outer = ty(&mut solver, "'a -> unit", &[x], "");
    assert_eq!(solver.generalize(outer).unwrap().to_string(), "int -> unit");
}

#[test]
fn an_enclosing_row_keeps_its_labels_apart() {
    let mut solver = solver();
    let row = solver.variable_of("R", Sort::Row).unwrap();
    let record = solver.term("{}", &[row]).unwrap();
    let inner =
        scoped(&mut solver, |solver| ty(solver, "'x -> {a: Pre 'x; 'r} where 'a <= {a: Abs; 'r}", &[record], ""));
    let int = solver.term("int", &[]).unwrap();
    let result = call(&mut solver, &inner, int).unwrap();
    let outer = solver.term("->", &[record, result]).unwrap();
    assert_eq!(solver.generalize(outer).unwrap().to_string(), "{a: Abs; 'a} -> {a: Pre int; 'a}");
}

#[test]
fn a_clash_with_an_enclosing_scope_leaves_the_scope_open() {
    let mut solver = solver();
    let x = ty(&mut solver, "'x where bool <= 'x", &[], "outside");
    solver.enter_scope();
    let inner = ty(&mut solver, "unit where 'a <= int", &[x], "inside");
    for found in [clash(solver.check()), clash(solver.generalize(inner))] {
        assert_eq!((found.lower().origin(), found.upper().origin()), (Some(&"outside"), Some(&"inside")));
    }
    assert_eq!(solver.scope_depth(), 1);
    solver.abandon_scope();
    assert_eq!(solver.generalize(x).unwrap().to_string(), "bool");
}

#[test]
fn several_roots_and_several_schemes() {
    let mut solver = solver();
    let (x, y) = (solver.variable(), solver.variable());
    let function = ty(&mut solver, "'a -> 'b * int where 'a <= {f: Pre 'b; Any} and 'b <= bool", &[x, y], "");
    let both = solver.simplify(&[(x, Polarity::Negative), (y, Polarity::Positive)]).unwrap();
    assert_eq!(both.tree(Style::Algebraic).to_string(), "{f: Pre ('a & bool); Any}, 'a");
    let snapshot = solver.snapshot();
    solver.enter_scope();
    let roots = [ty(&mut solver, "'x -> 'x", &[], ""), ty(&mut solver, "'a list", &[y], "")];
    let schemes = solver.generalize_all(&roots).unwrap();
    assert_eq!(format!("{}; {}", schemes[0], schemes[1]), "'a -> 'a; '_a list");
    solver.rollback(snapshot).unwrap();
    let (_, inner) = solver
        .generalize_with(function, &[(y, Polarity::Positive), (x, Polarity::Negative)], Style::Constraints)
        .unwrap();
    assert_eq!(format!("{}; {}", inner[0], inner[1]), "'a where 'a <= bool; {f: Pre 'a; Any} where 'a <= bool");
}

#[test]
fn each_access_path_keeps_its_origin() {
    let mut solver = solver();
    let twins = scoped(&mut solver, |solver| {
        let (p, q) = (ty(solver, "{x: Pre int; Any}", &[], "plus"), ty(solver, "{x: Pre int; Any}", &[], "times"));
        ty(solver, "{p: Pre 'a; q: Pre 'b; Any} -> unit", &[p, q], "function")
    });
    let argument = ty(&mut solver, "{p: Pre {x: Pre int}; q: Pre {x: Pre bool}}", &[], "argument");
    let found = clash(call(&mut solver, &twins, argument));
    assert_eq!((found.lower().origin(), found.upper().origin()), (Some(&"argument"), Some(&"times")));
    assert_eq!(found.flow(), ["call"]);
    let labels =
        found.path().iter().filter_map(|step| if let Step::Label(label) = step { Some(label.as_str()) } else { None });
    assert_eq!(labels.collect::<Vec<_>>(), ["q", "x"]);
}

#[test]
fn a_join_remembers_its_members() {
    let mut solver = solver();
    let mixed = scoped(&mut solver, |solver| {
        let members = [ty(solver, "int", &[], "one"), ty(solver, "bool", &[], "true")];
        ty(solver, "'a | 'b", &members, "if")
    });
    let (value, int) = (solver.instantiate(&mixed, "use").unwrap(), solver.term("int", &[]).unwrap());
    let found = clash(solver.subtype(value, int, "plus"));
    let members: Vec<_> = found.lower().merged().iter().map(|(symbol, origin)| (symbol.name(), *origin)).collect();
    assert_eq!((found.lower().symbol().name(), &members[..]), ("top", &[("int", "one"), ("bool", "true")][..]));
}

#[test]
fn a_fired_conditional_names_its_value() {
    let mut solver = solver();
    let matching = solver.parse("[K: 'f] -> 'c where Pre <= 'f ? bool <= 'c").unwrap();
    let (argument, int) = (ty(&mut solver, "[K: Pre unit]", &[], "tag"), solver.term("int", &[]).unwrap());
    let result = call(&mut solver, &matching, argument).unwrap();
    let found = clash(solver.subtype(result, int, "plus"));
    let [trigger] = found.triggers() else { panic!("{found:?}") };
    assert_eq!((trigger.guard().name(), trigger.value().origin()), ("Pre", Some(&"tag")));
    assert_eq!(trigger.label().map(|label| label.as_str()), Some("K"));
}

#[test]
fn schemes_and_solvers_cross_threads() {
    let mut first = solver();
    let swap = first.parse("{a: 'x; b: 'y} -> {a: 'y; b: 'x}").unwrap();
    let printed = std::thread::scope(|threads| {
        let work = || {
            let mut own = solver();
            let argument = ty(&mut own, "{z: Abs; b: Pre int}", &[], "");
            call(&mut own, &swap, argument).and_then(|result| own.generalize(result)).unwrap().to_string()
        };
        threads.spawn(move || first.variable());
        threads.spawn(work).join().unwrap()
    });
    assert_eq!(printed, "{a: Pre int}");
}

#[test]
fn a_field_overrides_the_same_label_of_its_tail() {
    let mut solver = solver();
    let [old, new, absent] = ["Pre bool", "Pre int", "Abs"].map(|text| ty(&mut solver, text, &[], ""));
    let inner = solver.row([("a", old)], absent).unwrap();
    let record = solver.row([("a", new)], inner).and_then(|row| solver.term("{}", &[row])).unwrap();
    assert_eq!(solver.to_closed(record).unwrap().tree().to_string(), "{a: Pre int}");
}
