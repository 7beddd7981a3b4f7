//! The solver's count of steps grows linearly on the benchmark's workloads.

#[path = "../../benches/table/workloads.rs"]
mod workloads;

use subrow::lang::{Checker, Program, Source};
use subrow::{Limits, Signature, Style};
use workloads::{FAMILIES, Family};

/// Steps for each byte that is read or printed. Every item must be accepted.
fn steps_per_byte(family: Family, n: usize) -> f64 {
    let source = Source::new(family.name, (family.generate)(n), &Limits::new()).unwrap();
    let program = Program::parse(&source).unwrap();
    let mut checker = Checker::new(&program, &Signature::standard()).unwrap();
    let printed: usize =
        checker.by_ref().map(|(_, answer)| answer.unwrap().tree(Style::Constraints).to_string().len()).sum();
    checker.steps() as f64 / (source.text().len() + printed) as f64
}

#[test]
fn steps_per_byte_grow_by_at_most_half() {
    let growths = FAMILIES[..8].iter().map(|&family| {
        // Below a few hundred, `state` and `mixins` are still collecting their labels.
        let n = (family.size / 10).max(200);
        (family.name, steps_per_byte(family, 4 * n) / steps_per_byte(family, n))
    });
    assert_eq!(growths.filter(|growth| growth.1 > 1.5).collect::<Vec<_>>(), []);
}

#[test]
fn the_hostile_families_are_well_typed() {
    for &family in &FAMILIES[8..] {
        assert!(steps_per_byte(family, 50) > 0.0);
    }
}
