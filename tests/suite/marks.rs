//! Peeking, marks and their solution.

use subrow::{
    Class, Constructor, Error, Limit, Limits, Mark, Marks, Misuse, Polarity, Signature, Solver, Style, Ty, Widening,
};

use crate::support::{on_small_stack, scoped, solver, ty};

type Subject = Solver<&'static str>;

fn peek(solver: &mut Subject, ty: Ty, polarity: Polarity) -> String {
    solver.peek(ty, polarity).unwrap().to_string()
}

/// A variable above `lower` and below `upper`, in which it is `'a`.
fn between(solver: &mut Subject, lower: &str, upper: &str) -> Ty {
    let own = solver.variable();
    let [lower, upper] = [lower, upper]
        .map(|text| ty(solver, text, if text.contains("'a") { std::slice::from_ref(&own) } else { &[] }, ""));
    solver.subtype(lower, own, "").unwrap();
    solver.subtype(own, upper, "").unwrap();
    own
}

fn select(solver: &mut Subject, record: Ty) -> Ty {
    let field = solver.variable();
    let demand = ty(solver, "{a: Pre 'a; Any}", &[field], "select");
    solver.subtype(record, demand, "select").unwrap();
    field
}

fn solution(marks: &mut Marks, mark: Mark) -> String {
    marks.solution(mark).unwrap().unwrap().to_string()
}

#[test]
fn a_peek_sees_through_every_scope_and_costs_no_budget() {
    let mut solver = solver();
    let w = between(&mut solver, "{a: Pre {a: Pre int}}", "top");
    solver.enter_scope();
    let middle = select(&mut solver, w);
    solver.enter_scope();
    let inner = select(&mut solver, middle);
    let steps = solver.steps();
    assert_eq!(peek(&mut solver, inner, Polarity::Positive), "int");
    assert_eq!(peek(&mut solver, w, Polarity::Negative), "{a: Pre {a: Pre top; Any}; Any}");
    assert_eq!(solver.steps(), steps);
    assert_eq!(solver.generalize(inner).unwrap().to_string(), "'a where '_a <= {a: Pre 'a; Any}");
}

#[test]
fn a_peek_in_a_long_scope_does_not_pay_for_that_scope_again() {
    let mut solver = solver();
    let w = between(&mut solver, "{a: Pre int}", "top");
    solver.enter_scope();
    for statement in 0..3000 {
        select(&mut solver, w);
        solver.enter_scope();
        let field = select(&mut solver, w);
        solver.set_limits(Limits::new().with_work(200, 0));
        assert_eq!(peek(&mut solver, field, Polarity::Positive), "int", "{statement}");
        solver.set_limits(Limits::new());
        solver.generalize(field).unwrap();
    }
}

#[test]
fn a_peek_shows_the_bound_of_a_rigid_variable_and_the_unknown_type() {
    let mut solver = solver();
    let (rigid, bound) = (solver.rigid("T", ""), ty(&mut solver, "{a: Pre int; Any}", &[], ""));
    solver.assume(rigid, bound, "").unwrap();
    let missing = solver.unknown();
    solver.enter_scope();
    assert_eq!(peek(&mut solver, rigid, Polarity::Positive), "{a: Pre int; Any}");
    for (record, expected) in [(rigid, "int"), (missing, "?")] {
        let field = select(&mut solver, record);
        assert_eq!(peek(&mut solver, field, Polarity::Positive), expected);
    }
}

#[test]
fn a_peek_passes_over_a_clash_between_scopes_and_records_none() {
    let mut solver = solver();
    solver.set_tolerant(true);
    let w = between(&mut solver, "int", "top");
    solver.enter_scope();
    select(&mut solver, w);
    assert_eq!(peek(&mut solver, w, Polarity::Positive), "int");
    assert!(solver.take_clashes().is_empty());
}

#[test]
fn a_solution_is_least_and_a_hover_shows_the_demand_where_nothing_arrives() {
    let mut solver = solver();
    let types =
        [("int", "top"), ("bot", "int list"), ("top -> int", "bool -> top")].map(|it| between(&mut solver, it.0, it.1));
    let marked = types.map(|ty| solver.mark(ty).unwrap());
    let mut marks = solver.take_marks(Style::Constraints).unwrap();
    assert_eq!(marked.map(|it| solution(&mut marks, it)), ["int", "bot", "bool -> int"]);
    assert_eq!(marked.map(|it| marks.hover(it).unwrap().unwrap().to_string()), ["int", "int list", "bool -> int"]);
}

#[test]
fn a_preference_is_in_the_solution_and_in_no_scheme() {
    let mut solver = solver();
    let int = ty(&mut solver, "int", &[], "");
    let mut mark = None;
    let scheme = scoped(&mut solver, |solver| {
        let literal = solver.variable();
        solver.prefer(int, literal).unwrap();
        mark = solver.mark(literal).ok();
        literal
    });
    assert_eq!(scheme.to_string(), "bot");
    assert_eq!(solution(&mut solver.take_marks(Style::Constraints).unwrap(), mark.unwrap()), "int");
}

#[test]
fn a_mark_that_was_undone_or_taken_has_no_type() {
    let mut solver = solver();
    let int = ty(&mut solver, "int", &[], "");
    let kept = solver.mark(int).unwrap();
    let attempt = solver.snapshot();
    let mut undone = Vec::new();
    scoped(&mut solver, |solver| {
        undone.push(solver.mark(int).unwrap());
        int
    });
    solver.rollback(attempt).unwrap();
    solver.enter_scope();
    undone.push(solver.mark(int).unwrap());
    assert_eq!(solver.take_marks(Style::Plain).unwrap_err(), Error::Misuse(Misuse::OpenScope));
    solver.abandon_scope();

    let open = solver.snapshot();
    let mut marks = solver.take_marks(Style::Plain).unwrap();
    assert_eq!(solution(&mut marks, kept), "int");
    let fresh = solver.variable();
    undone.push(solver.mark(fresh).unwrap());
    solver.rollback(open).unwrap();
    assert!(undone.iter().all(|&mark| marks.hover(mark) == Ok(None)));
    let mut later = solver.take_marks(Style::Plain).unwrap();
    assert!(undone.iter().chain([&kept]).all(|&mark| later.hover(mark) == Ok(None)));
    assert_eq!(solver.mark(fresh), Err(Error::Misuse(Misuse::StaleType)));
}

#[test]
fn marks_outlive_several_outermost_definitions() {
    let mut solver = solver();
    let marked = ["int", "bool"].map(|text| {
        let own = between(&mut solver, text, "top");
        let mark = solver.mark(own).unwrap();
        solver.generalize(own).unwrap();
        mark
    });
    let mut marks = solver.take_marks(Style::Constraints).unwrap();
    assert_eq!(marked.map(|it| solution(&mut marks, it)), ["int", "bool"]);
}

#[test]
fn solutions_are_written_with_classes_aliases_and_whole_invariant_arguments() {
    let classes = [Class::new("List").covariant("e"), Class::new("Array").invariant("e").extends("'e List")];
    let signature =
        Signature::standard().extend().symbol(Constructor::new("ref").invariant("contents")).build().unwrap();
    let signature = signature.with_classes(classes).unwrap().with_alias("point", &[], "{x: Pre int}").unwrap();
    let mut solver = Solver::new(&signature);
    let texts = ["point Array", "int ref", "'a list as 'a"];
    let marked = texts.map(|text| {
        let (own, value) = (solver.variable(), ty(&mut solver, text, &[], ""));
        solver.subtype(value, own, "").unwrap();
        solver.mark(own).unwrap()
    });
    let mut marks = solver.take_marks(Style::Constraints).unwrap();
    assert_eq!(marked.map(|it| solution(&mut marks, it)), texts);
}

#[test]
fn marks_are_told_in_the_variables_of_the_widened_scheme() {
    let mut solver = solver();
    solver.set_widening(Widening::Always);
    let subject = solver.variable();
    let text = "'a -> 'c where 'a <= [A: 'p] and 'p <= Pre 'x and Pre <= 'p ? 'x list <= 'c";
    let function = ty(&mut solver, text, &[subject], "");
    let mark = solver.mark(subject).unwrap();
    assert_eq!(solver.generalize(function).unwrap().to_string(), "[A: Pre 'a] -> 'a list");
    assert_eq!(solution(&mut solver.take_marks(Style::Constraints).unwrap(), mark), "[A: Pre 'a]");
}

/// The steps for the hovers of a function in which each of `length` variables joins the last with a new pair.
fn steps_of_a_chain(length: usize, limits: Limits) -> Result<u64, Limit> {
    let mut solver = solver();
    let first = solver.variable();
    let mut last = first;
    let mut marked = Vec::new();
    for _ in 0..length {
        let next = between(&mut solver, "int * int list", "top");
        solver.subtype(std::mem::replace(&mut last, next), next, "").unwrap();
        marked.push(solver.mark(next).unwrap());
    }
    let function = solver.term("->", &[first, last]).unwrap();
    solver.generalize(function).unwrap();
    solver.set_limits(limits);
    let mut marks = solver.take_marks(Style::Algebraic).unwrap();
    for mark in marked.into_iter().rev() {
        assert_eq!(marks.hover(mark)?.unwrap().to_string(), "'a | int * int list");
    }
    Ok(marks.steps())
}

#[test]
fn the_hovers_of_a_long_chain_take_nearly_linear_work_and_little_stack() {
    let [short, long] = on_small_stack(|| [1000, 10_000].map(|it| steps_of_a_chain(it, Limits::new()).unwrap()));
    assert!(long < 14 * short, "{short} steps have become {long}");
    assert!(matches!(steps_of_a_chain(1000, Limits::new().with_work(2000, 0)), Err(Limit::Work(_))));
}
