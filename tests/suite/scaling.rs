//! The solver's count of steps grows linearly on the benchmark's workloads.

#[path = "../../benches/table/workloads.rs"]
mod workloads;

use subrow::lang::{Checker, Program, Source};
use subrow::{Limits, Signature, Style, Widening};
use workloads::{CONDITIONAL, Family, GENERAL, HOSTILE, QUADRATIC, families};

/// The steps, and the bytes that are read or printed. Every item must be accepted.
fn measure(family: Family, n: usize, widening: Widening) -> (f64, f64) {
    let source = Source::new(family.name, (family.generate)(n), &Limits::new()).unwrap();
    let program = Program::parse(&source).unwrap();
    let mut checker = Checker::new(&program, &Signature::standard()).unwrap().with_widening(widening);
    let printed: usize =
        checker.by_ref().map(|(_, answer)| answer.unwrap().tree(Style::Constraints).to_string().len()).sum();
    (checker.steps() as f64, (source.text().len() + printed) as f64)
}

/// By how much the steps and the bytes grow from `n` to `4 * n`.
fn growth(family: Family, n: usize, widening: Widening) -> (f64, f64) {
    let (small, large) = (measure(family, n, widening), measure(family, 4 * n, widening));
    (large.0 / small.0, large.1 / small.1)
}

#[test]
fn steps_per_byte_grow_by_at_most_half() {
    for family in GENERAL {
        // Below a few hundred, `state` and `mixins` are still collecting their labels.
        let (steps, bytes) = growth(family, (family.size / 10).max(200), Widening::Never);
        assert!(steps <= 1.5 * bytes, "{}: {steps} and {bytes}", family.name);
    }
}

#[test]
fn schemes_with_conditionals_do_not_grow_with_the_code_behind_them() {
    for family in CONDITIONAL {
        for widening in [Widening::Never, Widening::Large, Widening::Always] {
            let (steps, bytes) = growth(family, (family.size / 10).max(50), widening);
            assert!(steps <= 6.0 && bytes <= 6.0, "{} with {widening:?}: {steps} and {bytes}", family.name);
        }
    }
}

#[test]
fn many_labels_through_many_steps_are_at_most_quadratic() {
    for family in QUADRATIC {
        let (steps, bytes) = growth(family, family.size, Widening::Never);
        assert!(steps <= 20.0 && bytes <= 5.0, "{}: {steps} and {bytes}", family.name);
    }
}

#[test]
fn one_label_through_many_steps_and_composed_matches_are_linear() {
    for family in families().filter(|family| ["counter", "renamings"].contains(&family.name)) {
        let (steps, _) = growth(family, 200, Widening::Never);
        assert!(steps <= 5.0, "{}: {steps}", family.name);
    }
}

#[test]
fn the_hostile_families_are_well_typed() {
    for family in HOSTILE {
        assert!(measure(family, 50, Widening::Never).0 > 0.0);
    }
}
