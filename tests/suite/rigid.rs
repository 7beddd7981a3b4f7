//! Rigid variables, through the library.

use subrow::{Error, Misuse, Quantifier, Solver, Ty};

use crate::support::{scoped, solver, ty};

type Origin = &'static str;

/// A rigid variable with these upper bounds, in which `'a` is the variable itself.
fn bounded(solver: &mut Solver<Origin>, bounds: &[&str]) -> Ty {
    let rigid = solver.rigid("T", "T");
    for bound in bounds {
        let own = [rigid];
        let bound = ty(solver, bound, if bound.contains("'a") { &own } else { &[] }, "bound");
        solver.assume(rigid, bound, "bound").unwrap();
    }
    rigid
}

/// Whether `found` gives no clash below `annotation`, whose variables are rigid.
fn fits(found: &str, annotation: &str) -> bool {
    let mut solver = solver();
    let tree = solver.signature().parse(annotation).unwrap();
    let promised = solver.read_type(&tree, Quantifier::ForAll, &[], |_| "annotation").unwrap();
    let found = ty(&mut solver, found, &[], "found");
    solver.subtype(found, promised.ty, "check").is_ok()
}

#[test]
fn several_recursive_bounds_meet_a_demand_together() {
    let mut solver = solver();
    let rigid =
        bounded(&mut solver, &["{next: Pre 'a; Any}", "{size: Pre int; Any}", "{next: Pre {up: Pre bool; Any}; Any}"]);
    let demand = ty(
        &mut solver,
        "{size: Pre int; next: Pre {size: Pre int; up: Pre bool; next: Pre 'a; Any}; Any}",
        &[rigid],
        "ok",
    );
    solver.subtype(rigid, demand, "ok").unwrap();
    let demand = ty(&mut solver, "{up: Pre bool; Any}", &[], "wrong");
    assert!(matches!(solver.subtype(rigid, demand, "wrong"), Err(Error::Clash(_))));
}

#[test]
fn the_meet_of_functions_takes_either_argument() {
    let mut solver = solver();
    let rigid = bounded(&mut solver, &["{a: Pre int} -> int", "{b: Pre int} -> int"]);
    for (call, holds) in [("{a: Pre int} -> int", true), ("{b: Pre int} -> int", true), ("{c: Pre int} -> int", false)]
    {
        let demand = ty(&mut solver, call, &[], "call");
        assert_eq!(solver.subtype(rigid, demand, "call").is_ok(), holds, "{call}");
    }
}

#[test]
fn a_rigid_variable_leaves_its_scope_as_its_bounds() {
    let mut solver = solver();
    let scheme = scoped(&mut solver, |solver| {
        let rigid = bounded(solver, &["{next: Pre 'a; Any}", "{size: Pre int; Any}"]);
        ty(solver, "'a -> 'a", &[rigid], "identity")
    });
    assert_eq!(scheme.to_string(), "bot -> ({next: Pre 'a; size: Pre int; Any} as 'a)");
}

#[test]
fn an_escape_that_clashes_leaves_the_scope_open() {
    let mut solver = solver();
    let outer = solver.variable();
    solver.enter_scope();
    let rigid = solver.rigid("T", "T");
    solver.subtype(rigid, outer, "out").unwrap();
    solver.subtype(outer, rigid, "in").unwrap();
    assert!(matches!(solver.generalize(rigid), Err(Error::Clash(_))));
    assert_eq!(solver.scope_depth(), 1);
    solver.subtype(rigid, rigid, "still valid").unwrap();
}

#[test]
fn an_inner_scope_keeps_an_outer_rigid_variable_and_may_be_bounded_by_it() {
    let mut solver = solver();
    let outer = bounded(&mut solver, &["int"]);
    let widen = scoped(&mut solver, |solver| {
        let inner = solver.rigid("U", "U");
        solver.assume(inner, outer, "extends").unwrap();
        let int = solver.term("int", &[]).unwrap();
        assert_eq!(solver.assume(outer, int, "too late"), Err(Misuse::NotRigid.into()));
        solver.subtype(inner, int, "through the bound").unwrap();
        inner
    });
    let instance = solver.instantiate(&widen, "use").unwrap();
    solver.subtype(instance, outer, "the same variable").unwrap();
    let other = solver.rigid("V", "V");
    let Err(Error::Clash(clash)) = solver.subtype(instance, other, "another") else { panic!() };
    assert_eq!([clash.lower().rigid(), clash.upper().rigid()], [Some("T"), Some("V")]);
}

#[test]
fn an_annotation_may_mention_an_enclosing_variable() {
    let mut solver = solver();
    let outer = solver.variable();
    solver.enter_scope();
    let tree = solver.signature().parse("'a -> 'a * 'o").unwrap();
    let promised = solver.read_type(&tree, Quantifier::ForAll, &[("o", outer)], |_| "annotation").unwrap();
    let found = ty(&mut solver, "'x -> 'x * int", &[], "body");
    solver.subtype(found, promised.ty, "check").unwrap();
    solver.generalize(found).unwrap();
    assert_eq!(solver.generalize(outer).unwrap().to_string(), "int");
}

#[test]
fn a_rollback_withdraws_an_assumption() {
    let mut solver = solver();
    let rigid = solver.rigid("T", "T");
    let int = solver.term("int", &[]).unwrap();
    let attempt = solver.snapshot();
    solver.assume(rigid, int, "bound").unwrap();
    solver.subtype(rigid, int, "use").unwrap();
    solver.rollback(attempt).unwrap();
    assert!(solver.subtype(rigid, int, "use").is_err());
}

#[test]
fn annotations_with_rows_bounds_and_joins() {
    for (found, annotation, holds) in [
        ("{x: Any; 'r} -> {x: Pre int; 'r}", "{x: Any; 's} -> {x: Pre int; 's}", true),
        ("{x: Any; 'r} -> {x: Pre int; 'r}", "{'s} -> {'s}", false),
        ("{'r} -> {all 'f} where 'r <= all 'f", "{'s} -> {'s}", false),
        ("{Either (all 'a)} -> 'a", "{'s} -> int where 's <= Either int", true),
        ("{Either (all 'a)} -> 'a", "{'s} -> int where 's <= (a: Pre bool; Abs)", false),
        ("'a -> 'a", "'a -> 'b where 'a <= 'b", true),
        ("'a -> 'a", "'a -> 'b where 'b <= 'a", false),
        ("'a -> 'b -> 'a | 'b | int", "'x -> 'y -> 'x | 'y | int", true),
        ("'a -> 'b -> 'a | 'b | int", "'x -> 'y -> 'x | int", false),
        ("'a -> 'a list as 'b", "'a -> 'a list as 'b", true),
        ("[A: 'f] -> 'c where Pre <= 'f ? int <= 'c", "[A: 'f] -> bot where 'f <= Abs", true),
        ("[A: 'f] -> 'c where Pre <= 'f ? int <= 'c", "[A: 'f] -> bot", false),
    ] {
        assert_eq!(fits(found, annotation), holds, "{found} below {annotation}");
    }
}

#[test]
fn a_rigid_variable_takes_constant_work() {
    let steps = |count: u64| {
        let mut solver = solver();
        for _ in 0..count {
            let rigid = bounded(&mut solver, &["'a list"]);
            let demand = ty(&mut solver, "top list list", &[], "use");
            solver.subtype(rigid, demand, "use").unwrap();
        }
        solver.steps() / count
    };
    assert_eq!(steps(200), steps(2000));
}
