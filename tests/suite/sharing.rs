//! No use of a scheme can tell whether it was copied whole.

use subrow::{Error, Polarity, Scheme, Solver, Style, Ty};

use crate::support::{scoped, solver, ty};

type Named = Solver<&'static str>;

fn origin_of_value(result: Result<(), Error<&'static str>>) -> (Option<&'static str>, Vec<&'static str>) {
    let Err(Error::Clash(clash)) = result else { panic!("{result:?}") };
    (clash.lower().origin().copied(), clash.flow().to_vec())
}

#[test]
fn a_large_constant_blames_the_use_that_is_wrong() {
    let mut solver = solver();
    let big = solver.parse(&format!("int * unit{}", " list".repeat(80))).unwrap();
    let uses = ["first", "second"].map(|origin| solver.instantiate(&big, origin).unwrap());
    assert_ne!(uses[0], uses[1]);
    let demand = ty(&mut solver, "bool * top", &[], "demand");
    assert_eq!(origin_of_value(solver.subtype(uses[1], demand, "call")).0, Some("second"));
}

#[test]
fn a_bound_on_one_use_of_a_recursive_constant_reaches_no_other() {
    let mut solver = solver();
    let big = solver.parse(&format!("('a * unit{}) as 'a", " list".repeat(80))).unwrap();
    let [first, second] = ["first", "second"].map(|origin| solver.instantiate(&big, origin).unwrap());
    let [int, pair] = ["int", "top * top"].map(|text| ty(&mut solver, text, &[], "bound"));
    solver.subtype(int, first, "into the first").unwrap();
    solver.subtype(second, pair, "out of the second").unwrap();
}

/// The scheme of `outer.a`.
fn selection(solver: &mut Named, outer: Ty) -> Scheme<&'static str> {
    scoped(solver, |solver| {
        let field = solver.variable();
        let demand = ty(solver, "{a: Pre 'a; Any}", &[field], "demand");
        solver.subtype(outer, demand, "selection").unwrap();
        field
    })
}

#[test]
fn each_use_of_an_open_scheme_has_its_own_origin_and_bounds() {
    let mut solver = solver();
    let outer = solver.variable();
    let record = ty(&mut solver, "{a: Pre int}", &[], "record");
    solver.subtype(record, outer, "argument").unwrap();
    let scheme = selection(&mut solver, outer);
    let [first, second] = ["first", "second"].map(|origin| solver.instantiate(&scheme, origin).unwrap());
    let [int, bool] = ["int", "bool"].map(|text| ty(&mut solver, text, &[], "bound"));
    solver.subtype(bool, first, "into the first").unwrap();
    solver.subtype(second, int, "out of the second").unwrap();
    let (_, flow) = origin_of_value(solver.subtype(second, bool, "wrong"));
    assert!(flow.contains(&"second") && !flow.contains(&"first"), "{flow:?}");
}

#[test]
fn an_open_scheme_lasts_as_long_as_the_variables_that_it_mentions() {
    let mut solver = solver();
    let outer = solver.variable();
    solver.enter_scope();
    let scheme = selection(&mut solver, outer);
    solver.abandon_scope();
    let field = solver.instantiate(&scheme, "use").unwrap();
    let function = solver.term("->", &[outer, field]).unwrap();
    assert_eq!(solver.generalize(function).unwrap().to_string(), "{a: Pre 'a; Any} -> 'a");
}

#[test]
fn the_tree_of_an_inner_root_says_where_its_values_come_from() {
    let mut solver = solver();
    let outer = solver.variable();
    solver.enter_scope();
    let [field, result] = [(); 2].map(|()| solver.variable());
    let demand = ty(&mut solver, "{a: Pre 'a; Any}", &[field], "demand");
    solver.subtype(outer, demand, "selection").unwrap();
    let function = ty(&mut solver, "[K: 'f] -> 'a where Pre <= 'f ? int <= 'a", &[result], "match");
    let roots = [field, result].map(|root| (root, Polarity::Positive));
    let (_, trees) = solver.generalize_with(function, &roots, Style::Constraints).unwrap();
    assert_eq!(trees[0].to_string(), "'c where '_a <= {a: Pre 'c; Any}");
    assert_eq!(trees[1].to_string(), "'b where Pre <= ('a :: V) ? int <= 'b");
}
