//! Elimination and expansion against enumeration over small sizes.

use std::collections::BTreeSet;

use quickcheck::Gen;

use super::affine::{Affine, Equation, Fault};
use crate::limits::{Limits, Meter};

const VARIABLES: usize = 4;
const SIZES: i128 = 6;

type Point = Vec<i128>;

fn points(variables: usize) -> impl Iterator<Item = Point> {
    let coordinate = |number: i128, axis: usize| number / SIZES.pow(axis as u32) % SIZES;
    (0..SIZES.pow(variables as u32)).map(move |number| (0..variables).map(|axis| coordinate(number, axis)).collect())
}

fn value(terms: &[(usize, i128)], constant: i128, point: &[i128]) -> i128 {
    terms.iter().map(|&(variable, coefficient)| coefficient * point[variable]).sum::<i128>() + constant
}

fn holds(equations: &[Equation<usize>], point: &[i128]) -> bool {
    equations.iter().all(|equation| value(&equation.terms, equation.constant, point) == 0)
}

fn system(random: &mut Gen) -> Vec<Equation<usize>> {
    let count = *random.choose(&[1, 2, 2, 3]).unwrap();
    let mut small = || *random.choose(&[-2, -1, -1, 0, 0, 0, 1, 1, 2]).unwrap();
    (0..count)
        .map(|_| Equation { terms: (0..VARIABLES).map(|each| (each, small())).collect(), constant: small() })
        .collect()
}

fn reduce(equations: &[Equation<usize>]) -> Result<Vec<Equation<usize>>, Fault<usize>> {
    let mut system = Affine::new();
    let meter = &mut Meter::new(&Limits::new());
    equations.iter().try_for_each(|equation| system.add(equation.clone(), (), meter))?;
    Ok(system.reduce(meter).map_err(|(fault, ())| fault)?.into_iter().map(|(equation, ())| equation).collect())
}

/// The equations over the first two variables alone.
fn project(reduced: &[Equation<usize>]) -> Vec<Equation<usize>> {
    reduced.iter().filter(|equation| equation.terms.iter().all(|term| term.0 < 2)).cloned().collect()
}

/// The projection keeps every solution. It is exact where the eliminated sizes are determined, and come out whole
/// and not negative: the paper gives `x = 4 y` as a case where it is not.
#[test]
fn elimination_agrees_with_enumeration() {
    let random = &mut Gen::from_size_and_seed(8, 2013);
    let [mut refuted, mut exact, mut weaker] = [0; 3];
    for _ in 0..1500 {
        let equations = system(random);
        let solutions: Vec<_> = points(VARIABLES).filter(|point| holds(&equations, point)).collect();
        let Ok(reduced) = reduce(&equations) else {
            assert_eq!(solutions, [] as [Point; 0], "{equations:?}");
            refuted += 1;
            continue;
        };
        assert!(points(VARIABLES).filter(|point| holds(&reduced, point)).eq(solutions.clone()), "{equations:?}");
        let projected = project(&reduced);
        let shadows = BTreeSet::from_iter(solutions.iter().map(|point| &point[..2]));
        assert!(shadows.iter().all(|point| holds(&projected, point)), "{equations:?}");
        let eliminated = &reduced[projected.len()..];
        for point in points(2).filter(|point| eliminated.len() == 2 && holds(&projected, point)) {
            let is_small_size = |equation: &Equation<usize>| {
                let (&(_, pivot), rest) = equation.terms.split_last().unwrap();
                let scaled = -value(rest, equation.constant, &point);
                scaled % pivot == 0 && (0..SIZES).contains(&(scaled / pivot))
            };
            assert_eq!(shadows.contains(&point[..]), eliminated.iter().all(is_small_size), "{equations:?}");
            *if shadows.contains(&point[..]) { &mut exact } else { &mut weaker } += 1;
        }
    }
    assert!(refuted > 200 && exact > 1000 && weaker > 1000, "{refuted} {exact} {weaker}");
}

/// Def. 1: the meet of a system with itself, once a variable and its copy have changed places.
#[test]
fn expansion_agrees_with_enumeration() {
    let random = &mut Gen::from_size_and_seed(8, 2013);
    let mut solvable = 0;
    for _ in 0..200 {
        let equations = system(random);
        let copies = equations.iter().map(|equation| equation.renamed(|each| if each == 0 { VARIABLES } else { each }));
        let expanded = reduce(&equations.iter().cloned().chain(copies).collect::<Vec<_>>());
        let mut solutions = 0;
        for point in points(VARIABLES + 1) {
            let swapped = [&point[VARIABLES..], &point[1..VARIABLES]].concat();
            let expected = holds(&equations, &point) && holds(&equations, &swapped);
            assert_eq!(expanded.as_ref().is_ok_and(|expanded| holds(expanded, &point)), expected, "{equations:?}");
            solutions += usize::from(expected);
        }
        solvable += usize::from(solutions > 0);
    }
    assert!(solvable > 80, "{solvable}");
}
