//! Tolerant solving, the unknown type and whole types in a clash, through the library.

use subrow::{Clash, Error, Label, Limits, Shape, Signature, Solver, Style, Subsumption};

use crate::support::{scoped, simplified, solver, ty};

type Origin = &'static str;

fn tolerant() -> Solver<Origin> {
    let mut solver = solver();
    solver.set_tolerant(true);
    solver
}

fn faults(solver: &mut Solver<Origin>) -> Vec<[Origin; 2]> {
    let origins = |clash: &Clash<Origin>| [clash.lower(), clash.upper()].map(|side| *side.origin().unwrap());
    solver.take_clashes().iter().map(origins).collect()
}

fn clash(found: &str, expected: &str) -> Clash<Origin> {
    let mut solver = solver();
    let found = ty(&mut solver, found, &[], "found");
    let expected = ty(&mut solver, expected, &[], "expected");
    let Err(Error::Clash(clash)) = solver.subtype(found, expected, "here") else { panic!("no clash") };
    *clash
}

#[test]
fn each_wrong_value_of_one_symbol_is_a_fault_whenever_it_comes() {
    let mut solver = tolerant();
    let [first, second] = [solver.variable(), solver.variable()];
    let [int, string] = ["int", "string"].map(|name| solver.term(name, &[]).unwrap());
    solver.subtype(string, first, "a").unwrap();
    solver.subtype(string, first, "b").unwrap();
    solver.subtype(first, second, "path").unwrap();
    solver.subtype(second, int, "demand").unwrap();
    solver.subtype(string, first, "c").unwrap();
    let mut found = faults(&mut solver);
    found.sort_unstable();
    assert_eq!(found, [["a", "demand"], ["b", "demand"], ["c", "demand"]]);
    assert_eq!(faults(&mut solver), [] as [[Origin; 2]; 0]);
}

#[test]
fn many_wrong_values_along_one_path_take_linear_work() {
    let steps = |length: u64| {
        let mut solver = tolerant();
        let [int, bool] = ["int", "bool"].map(|name| solver.term(name, &[]).unwrap());
        let mut last = solver.variable();
        for _ in 0..length {
            let next = solver.variable();
            solver.subtype(last, next, "path").unwrap();
            solver.subtype(int, next, "value").unwrap();
            last = next;
        }
        solver.subtype(last, bool, "demand").unwrap();
        assert_eq!(faults(&mut solver), [["value", "demand"]]);
        solver.steps() / length
    };
    assert!(steps(5000) <= steps(500));
}

#[test]
fn a_fault_across_scopes_is_reported_once_and_keeps_the_definition() {
    let mut solver = tolerant();
    let outer = solver.variable();
    let string = solver.term("string", &[]).unwrap();
    solver.subtype(string, outer, "value").unwrap();
    let scheme =
        scoped(&mut solver, |solver| ty(solver, "'x -> 'x * 'y where 'a <= 'y and 'y <= int", &[outer], "demand"));
    let uses = ["first", "second"].map(|origin| solver.instantiate(&scheme, origin).unwrap());
    assert_eq!(solver.generalize(uses[1]).unwrap().to_string(), "'a -> 'a * string");
    assert_eq!(faults(&mut solver), [["value", "demand"]]);
}

#[test]
fn a_rollback_forgets_its_clashes_alone() {
    let mut solver = tolerant();
    let [int, bool] = ["int", "bool"].map(|name| solver.term(name, &[]).unwrap());
    solver.subtype(int, bool, "kept").unwrap();
    let attempt = solver.snapshot();
    solver.subtype(bool, int, "undone").unwrap();
    solver.rollback(attempt).unwrap();
    solver.set_tolerant(false);
    assert!(matches!(solver.subtype(bool, int, "strict"), Err(Error::Clash(_))));
    assert_eq!(faults(&mut solver), [["kept", "kept"]]);
}

#[test]
fn what_is_taken_from_a_wrong_value_is_unknown() {
    let mut solver = tolerant();
    let both = ty(&mut solver, "'a * 'b where {x: Pre int} <= {x: Pre 'a; y: Pre 'b; Any}", &[], "read");
    assert_eq!(solver.generalize(both).unwrap().to_string(), "int * ?");
}

#[test]
fn the_unknown_type_spreads_and_fires_nothing() {
    for (text, wanted) in [
        ("'r where ? <= int -> {a: Pre 'r; Any}", "?"),
        ("'a -> 'r where ? <= 'a -> 'r", "top -> ?"),
        ("{a: Abs; 'r} where ? <= {a: Any; 'r}", "{a: Abs; ?}"),
        ("'r where Pre <= (?) ? int <= 'r", "?"),
        ("'r where ? <= [A: 'f] and Pre <= 'f ? int <= bool and Pre <= 'f ? int <= 'r", "?"),
        ("? -> int where bool <= ?", "? -> int"),
        ("{a: ?; b: Pre ?}", "{a: ?; b: Pre ?}"),
    ] {
        assert_eq!(simplified(text), wanted, "{text}");
        assert_eq!(simplified(wanted), wanted);
    }
}

#[test]
fn the_unknown_type_hides_nothing_beside_it_and_means_bot() {
    let signature = Signature::standard();
    let read = |text| signature.parse(text).unwrap().simplify().unwrap();
    let either = read("? | int");
    assert!(either.is_closed());
    assert_eq!(either.tree(Style::Algebraic).to_string(), "? | int");
    assert!(matches!(read("?").tree(Style::Algebraic).root().shape(), Shape::Unknown));
    for [general, specific] in
        [["?", "bot"], ["bot", "?"], ["? | int", "int"], ["int", "? | int"], ["? -> ?", "top -> bot"]]
    {
        assert_eq!(read(general).subsumes(&read(specific), &Limits::new()), Ok(Subsumption::Yes), "{general}");
    }
    let mut solver = solver();
    let instance = solver.instantiate(&either.without_origins(), "use").unwrap();
    let bool = solver.term("bool", &[]).unwrap();
    assert!(matches!(solver.subtype(instance, bool, "test"), Err(Error::Clash(_))));
}

#[cfg(feature = "toml")]
#[test]
fn the_unknown_type_is_stored() {
    let scheme = Signature::standard().parse("? -> {a: ?; b: Pre (? | int)}").unwrap().simplify().unwrap();
    let loaded: subrow::Scheme<subrow::Span> = serde_json::from_str(&serde_json::to_string(&scheme).unwrap()).unwrap();
    assert_eq!(loaded.to_string(), scheme.to_string());
    assert_eq!(loaded.to_string().matches('?').count(), 3);
}

#[test]
fn a_clash_has_the_types_of_each_level() {
    let clash = clash("{x: Pre (bool | unit)} list", "{x: Pre int; Any} list");
    assert_eq!(clash.types().len(), clash.path().len() + 1);
    let texts: Vec<_> = clash.types().iter().map(|it| format!("{} <= {}", it.found(), it.expected())).collect();
    assert_eq!(texts[0], "{x: bool | unit} list <= {x: int, ..} list");
    assert_eq!(texts[3], "(_: bool | unit) <= (_: int)");
    let text = clash.to_string();
    assert!(text.ends_with("` is not a subtype of `int`, in the label `x` of the element of `list`: expected `{x: int, ..} list`, found `{x: bool | unit} list`"), "{text}");
    assert!(["bool <= int", "unit <= int"].contains(&texts[4].as_str()), "{texts:?}");
}

#[test]
fn a_clash_at_a_label_has_the_labels_that_are_there() {
    let names = |labels: &[Label]| labels.iter().map(Label::to_string).collect::<Vec<_>>();
    let field = clash("{name: Pre int; age: Pre int; gone: Abs}", "{nmae: Pre top; Any}");
    assert_eq!(names(field.lower().labels()), ["age", "name"]);
    let tag = clash("[Sone: Pre int]", "[Some: Pre top; None: Pre unit]");
    assert_eq!(names(tag.upper().labels()), ["None", "Some"]);
}

#[test]
fn large_and_recursive_types_in_a_clash_stay_short() {
    assert_eq!(clash("'a list as 'a", "int").types()[0].found().to_string(), "'a list as 'a");
    let fields: String = (0..2000).map(|at| format!("f{at}: Pre int; ")).collect();
    let wide = clash(&format!("{{{fields}z: Pre bool}}"), "{z: Pre int; Any}");
    let found = wide.types()[0].found().to_string();
    assert!(found.len() < 3000 && found.contains("z: bool"), "{found}");
}

/// Minimization merges the parameter with the root of the unknown type, since both flow only to the result.
#[test]
fn a_parameter_that_is_joined_with_the_unknown_type_keeps_its_name() {
    let scheme = subrow::Signature::standard().parse("'a -> 'a | ?").unwrap().simplify().unwrap();
    assert_eq!(scheme.tree(subrow::Style::Algebraic).to_string(), "'a -> 'a | ?");
}
