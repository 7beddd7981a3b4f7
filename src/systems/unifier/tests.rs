//! The laws of Hense and Smolka's sorts and of their unification.

use std::collections::BTreeSet;

use quickcheck::Gen;

use super::sort::Sort;
use super::{Atom, Binary, Shape, Trees, Ty, Types};
use crate::Limits;
use crate::index::Id;
use crate::systems::labels::LabelId;

const LABELS: usize = 3;

fn labels(mask: usize) -> BTreeSet<LabelId> {
    (0..LABELS).filter(|label| mask >> label & 1 == 1).map(LabelId::new).collect()
}

fn sorts() -> Vec<Sort> {
    let masks = || 0..1 << LABELS;
    let open = masks().flat_map(|lacks| masks().filter(move |has| has & lacks == 0).map(move |has| (lacks, has)));
    let open = open.map(|(lacks, has)| Sort::Open { lacks: labels(lacks), has: labels(has) });
    masks().map(|mask| Sort::Closed(labels(mask))).chain(open).collect()
}

/// The subsort declarations of Def. 3.1.
fn is_below(lower: &Sort, upper: &Sort) -> bool {
    match (lower, upper) {
        (Sort::Closed(labels), Sort::Open { lacks, has }) => has.is_subset(labels) && labels.is_disjoint(lacks),
        (Sort::Open { lacks: a, has: b }, Sort::Open { lacks: c, has: d }) => a.is_superset(c) && b.is_superset(d),
        _ => lower == upper,
    }
}

/// Propositions 3.5 and 3.6, as they are stated.
fn stated_meet(left: &Sort, right: &Sort) -> Option<Sort> {
    match (left, right) {
        (Sort::Closed(a), Sort::Closed(b)) => (a == b).then(|| left.clone()),
        (Sort::Closed(a), Sort::Open { lacks: b, has: c }) => {
            (a.is_disjoint(b) && c.is_subset(a)).then(|| left.clone())
        }
        (Sort::Open { .. }, Sort::Closed(_)) => stated_meet(right, left),
        (Sort::Open { lacks: a, has: b }, Sort::Open { lacks: c, has: d }) => {
            (a.is_disjoint(d) && c.is_disjoint(b)).then(|| Sort::Open { lacks: a | c, has: b | d })
        }
    }
}

#[test]
fn meets_are_the_greatest_lower_bounds_that_the_propositions_give() {
    let sorts = sorts();
    assert_eq!(sorts.len(), 8 + 27);
    for (left, right) in sorts.iter().flat_map(|left| sorts.iter().map(move |right| (left, right))) {
        let meet = left.meet(right).ok();
        assert_eq!(meet, stated_meet(left, right));
        for sort in &sorts {
            let is_lower_bound = is_below(sort, left) && is_below(sort, right);
            assert_eq!(is_lower_bound, meet.as_ref().is_some_and(|meet| is_below(sort, meet)), "{left:?} {right:?}");
        }
    }
}

const VARIABLES: usize = 7;

/// The right side of a flat equation, over numbered variables.
#[derive(Clone, Debug)]
enum TestTerm {
    Variable(usize),
    Arrow(usize, usize),
    Record { fields: Vec<(LabelId, usize)>, is_closed: bool },
}

fn below(random: &mut Gen, bound: usize) -> usize {
    *random.choose(&Vec::from_iter(0..bound)).unwrap()
}

fn equation(random: &mut Gen) -> (usize, TestTerm) {
    let side = match below(random, 10) {
        0..3 => TestTerm::Variable(below(random, VARIABLES)),
        3 => TestTerm::Arrow(below(random, VARIABLES), below(random, VARIABLES)),
        choice => {
            let labels = labels(below(random, 1 << LABELS)).into_iter();
            TestTerm::Record {
                fields: labels.map(|label| (label, below(random, VARIABLES))).collect(),
                is_closed: choice < 6,
            }
        }
    };
    (below(random, VARIABLES), side)
}

/// The solution of the equations, as a graph whose nodes are numbered in the order in which they are reached.
fn solution(equations: &[(usize, TestTerm)], trees: Trees) -> Option<Vec<String>> {
    let mut types = Types::new(trees, &Limits::new());
    let at = (0..0).into();
    types.enter();
    let variables: Vec<Ty> = (0..VARIABLES).map(|_| types.variable(at)).collect();
    for (left, side) in equations {
        let right = match *side {
            TestTerm::Variable(other) => variables[other],
            TestTerm::Arrow(from, to) => types.make(Shape::Binary(Binary::Arrow, variables[from], variables[to]), at),
            TestTerm::Record { ref fields, is_closed } => {
                let entries = types.store(fields.iter().map(|&(label, field)| (label, variables[field])));
                let tail = types.make(if is_closed { Shape::Atom(Atom::Closed) } else { Shape::Variable }, at);
                types.make(Shape::Record(entries, tail), at)
            }
        };
        types.unify(variables[*left], right).ok()?;
    }
    let all = variables.into_iter().reduce(|all, next| types.make(Shape::Binary(Binary::Pair, all, next), at))?;
    let scheme = types.capture(all).unwrap();
    Some((0..scheme.len()).map(|node| format!("{:?} {:?}", scheme.shape(Ty::new(node)), scheme.entries())).collect())
}

#[test]
fn the_order_of_equations_does_not_change_the_solution() {
    let random = &mut Gen::from_size_and_seed(8, 1993);
    let [mut solved, mut cyclic, mut failed] = [0; 3];
    for _ in 0..3000 {
        let mut equations: Vec<_> = (0..2 + below(random, 5)).map(|_| equation(random)).collect();
        let expected = [Trees::Regular, Trees::Finite].map(|trees| solution(&equations, trees));
        *match expected {
            [None, _] => &mut failed,
            [_, None] => &mut cyclic,
            _ => &mut solved,
        } += 1;
        assert!(expected[1].is_none() || expected[0] == expected[1], "{equations:?}");
        for _ in 0..3 {
            for index in 1..equations.len() {
                equations.swap(index, below(random, index + 1));
            }
            assert_eq!(
                [Trees::Regular, Trees::Finite].map(|trees| solution(&equations, trees)),
                expected,
                "{equations:?}"
            );
        }
    }
    assert!(solved > 500 && cyclic > 500 && failed > 500, "{solved} {cyclic} {failed}");
}
