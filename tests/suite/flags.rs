//! The Boolean domain against truth tables.

use std::collections::BTreeSet;

use quickcheck::{Arbitrary, Gen};
use subrow::flags::{self, Class, EncodingError, Flag, Formula, Literal};
use subrow::{Cancel, Error, Limit, Limits, Polarity, Solver, Style};

use crate::seeded::{below, check, ensure};

const FLAGS: usize = 8;
const LIMITS: &Limits = &Limits::new();

/// The flags are far apart, so that nothing can rely on dense numbers.
fn flag(position: usize) -> Flag {
    Flag::new(u32::MAX - 600_000_000 * position as u32)
}

fn position(flag: Flag) -> usize {
    ((u32::MAX - flag.number()) / 600_000_000) as usize
}

fn literal(position: usize, negated: bool) -> Literal {
    if negated { !flag(position) } else { flag(position).into() }
}

/// A formula of some class, and a set of flags as a mask.
#[derive(Clone, Debug)]
struct Sample {
    formula: Formula,
    chosen: usize,
}

impl Sample {
    fn chosen(&self) -> impl Iterator<Item = Flag> {
        (0..FLAGS).filter(|position| self.chosen >> position & 1 == 1).map(flag)
    }
}

impl Arbitrary for Sample {
    fn arbitrary(random: &mut Gen) -> Self {
        let (class, mut formula) = (below(random, 5), Formula::new());
        for _ in 0..below(random, if class == 4 { 40 } else { 20 }) {
            let length = if below(random, 7) == 0 { 1 } else { 2 + below(random, if class < 2 { 1 } else { 3 }) };
            formula.add_clause((0..length).map(|index| {
                let is_odd_one = index == 0 && below(random, 4) > 0;
                let negated = match class {
                    0 => index == 0 && (length > 1 || is_odd_one),
                    2 => !is_odd_one,
                    3 => is_odd_one,
                    _ => bool::arbitrary(random),
                };
                literal(below(random, FLAGS), negated)
            }));
        }
        Self { formula, chosen: below(random, 1 << FLAGS) }
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let sample = self.clone();
        Box::new((0..self.formula.len()).map(move |dropped| {
            let kept = sample.formula.clauses().enumerate().filter(|&(index, _)| index != dropped);
            Self { formula: kept.map(|(_, clause)| clause.to_vec()).collect(), ..sample }
        }))
    }
}

fn is_true(literal: Literal, row: usize) -> bool {
    (row >> position(literal.flag()) & 1 == 1) != literal.is_negated()
}

fn holds(formula: &Formula, row: usize) -> bool {
    formula.clauses().all(|clause| clause.iter().any(|&literal| is_true(literal, row)))
}

/// The rows of the truth table that hold, restricted to a mask.
fn models(formula: &Formula, mask: usize) -> BTreeSet<usize> {
    (0..1 << FLAGS).filter(|&row| holds(formula, row)).map(|row| row & mask).collect()
}

#[test]
fn each_solver_agrees_with_the_truth_table() {
    let reach = check(4000, |Sample { formula, .. }, reach| {
        let model = formula.solve(LIMITS).unwrap();
        reach.count(format!("{:?} {}", formula.class(), model.is_some()));
        let Some(model) = model else { return ensure(models(formula, 0).is_empty(), || "a model was missed".into()) };
        ensure(model.iter().map(|literal| literal.flag()).eq(formula.flags()), || format!("{model:?} is partial"))?;
        let row =
            model.iter().filter(|literal| !literal.is_negated()).map(|literal| 1 << position(literal.flag())).sum();
        ensure(holds(formula, row), || format!("{model:?} is no model"))
    });
    for class in ["TwoLiteral", "Horn", "DualHorn", "General"] {
        reach.assert(&[(&format!("{class} true"), 200), (&format!("{class} false"), 40)]);
    }
}

#[test]
fn projection_agrees_with_the_truth_table() {
    let reach = check(4000, |sample: &Sample, reach| {
        let projected = sample.formula.project(sample.chosen(), LIMITS).unwrap();
        let is_new = |clause| sample.formula.clauses().all(|given| given != clause);
        reach.count(if projected.clauses().any(is_new) { "derived" } else { "filtered" });
        ensure(projected.flags().iter().all(|&flag| sample.chosen().any(|kept| kept == flag)), || {
            "a flag stays".into()
        })?;
        ensure(models(&projected, sample.chosen) == models(&sample.formula, sample.chosen), || {
            format!("got {projected}")
        })
    });
    reach.assert(&[("derived", 1500), ("filtered", 500)]);
}

#[test]
fn entailment_agrees_with_the_truth_table() {
    let reach = check(2000, |(known, other): &(Sample, Sample), reach| {
        let claim: Formula = other.formula.clauses().take(other.chosen % 3).map(<[_]>::to_vec).collect();
        let (rows, answer) = (models(&known.formula, usize::MAX), known.formula.entails(&claim, LIMITS).unwrap());
        if !rows.is_empty() && !claim.is_empty() {
            reach.count(answer.to_string());
        }
        ensure(answer == rows.iter().all(|&row| holds(&claim, row)), || format!("{answer} for {claim}"))
    });
    reach.assert(&[("true", 100), ("false", 300)]);
}

/// A row is a model of the expansion when it is one of the formula, and still is with the copies read for the flags.
#[test]
fn expansion_agrees_with_the_truth_table() {
    let reach = check(2000, |sample: &Sample, reach| {
        let copies = [0, 1, 2].map(|from| (flag(from), literal(FLAGS - 1 - from, sample.chosen >> from & 1 == 1)));
        let mut expanded = sample.formula.clone();
        expanded.expand(copies);
        reach.count(if models(&expanded, usize::MAX) == models(&sample.formula, usize::MAX) {
            "same"
        } else {
            "stronger"
        });
        (0..1 << FLAGS).try_for_each(|row| {
            let read = (0..3).fold(row & !7, |read, from| read | usize::from(is_true(copies[from].1, row)) << from);
            let expected = holds(&sample.formula, row) && holds(&sample.formula, read);
            ensure(holds(&expanded, row) == expected, || format!("row {row:b} of {expanded}"))
        })
    });
    reach.assert(&[("stronger", 800)]);
}

#[test]
fn a_formula_is_satisfiable_exactly_when_its_encoding_is() {
    let signature = flags::signature();
    let reach = check(4000, |Sample { formula, .. }, reach| {
        let is_satisfiable = match formula.encode(&mut Solver::new(&signature), ()) {
            Ok(_) => true,
            Err(EncodingError::Solver(Error::Clash(_))) => false,
            Err(EncodingError::Clause(clause)) => {
                reach.count("refused");
                let negated = clause.iter().filter(|literal| literal.is_negated()).count();
                return ensure(negated > 1 && formula.clauses().any(|given| given == clause), || format!("{clause:?}"));
            }
            Err(error) => return Err(error.to_string()),
        };
        reach.count(format!("{:?} {is_satisfiable}", formula.class()));
        ensure(is_satisfiable != models(formula, 0).is_empty(), || format!("SRC says {is_satisfiable}"))
    });
    reach.assert(&[
        ("refused", 1000),
        ("TwoLiteral true", 500),
        ("TwoLiteral false", 50),
        ("DualHorn true", 500),
        ("DualHorn false", 50),
    ]);
}

#[test]
fn simplifying_the_encoding_keeps_the_projection() {
    let signature = flags::signature();
    let reach = check(6000, |sample: &Sample, reach| {
        let mut solver = Solver::new(&signature);
        let Ok(variables) = sample.formula.encode(&mut solver, ()) else { return Ok(()) };
        let kept = sample.chosen().filter(|flag| variables.contains_key(flag));
        let both = |flag| [Polarity::Positive, Polarity::Negative].map(|polarity| (flag, (variables[&flag], polarity)));
        let (flags, roots): (Vec<_>, Vec<_>) = kept.flat_map(both).unzip();
        let Ok(scheme) = solver.simplify(&roots) else { return ensure(roots.is_empty(), || "no scheme".into()) };
        let tree = scheme.tree(Style::Constraints);
        reach.count(if tree.constraints().any(|constraint| constraint.guard.is_some()) {
            "conditional"
        } else {
            "plain"
        });
        let decoded = Formula::decode(&tree, &flags).unwrap().project(sample.chosen(), LIMITS).unwrap();
        for projected in [decoded, sample.formula.project_in_src(sample.chosen(), LIMITS).unwrap()] {
            ensure(models(&projected, sample.chosen) == models(&sample.formula, sample.chosen), || {
                format!("{tree} is {projected}")
            })?;
        }
        Ok(())
    });
    reach.assert(&[("conditional", 300), ("plain", 1000)]);
}

#[test]
fn what_has_no_encoding_is_named() {
    let error = Formula::from_iter([[!Flag::new(1), !Flag::new(2)]]).project_in_src([], LIMITS).unwrap_err();
    assert_eq!(
        error.to_string(),
        "the clause `not f1 or not f2` has more than one negated flag, so SRC cannot express it"
    );
    let tree = subrow::Signature::standard().parse("int").unwrap();
    assert_eq!(Formula::decode(&tree, &[flag(0)]), Err(EncodingError::Term { text: "int".into() }));
    assert_eq!(Formula::decode(&tree, &[]), Err(EncodingError::Roots { roots: 1 }));
}

#[test]
fn clauses_are_normalized_and_printed() {
    let [f, g, h] = [0, 1, 2].map(Flag::new);
    let clauses: [&[Literal]; 5] = [&[h.into(), !f, g.into(), h.into()], &[f.into(), !f], &[!g, !h], &[!f], &[]];
    let formula: Formula = clauses.into_iter().map(<[_]>::to_vec).collect();
    assert_eq!(formula.to_string(), "f0 -> f1 or f2 and not f1 or not f2 and not f0 and false");
    assert_eq!((formula.class(), Formula::new().to_string().as_str()), (Class::General, "true"));
}

/// Implications from each flag to the next, with one wider clause that sets the class.
fn chain(length: u32, wide: &[bool]) -> Formula {
    let mut formula: Formula = (0..length).map(|number| [!Flag::new(number), Flag::new(number + 1).into()]).collect();
    formula.add_clause(
        (1..)
            .zip(wide)
            .map(|(step, &negated)| if negated { !Flag::new(length + step) } else { Flag::new(length + step).into() }),
    );
    formula
}

#[test]
fn long_formulas_take_linear_work_and_little_stack() {
    let (length, linear) = (100_000, Limits::new().with_work(0, 10));
    for (wide, class) in [(&[true][..], Class::TwoLiteral), (&[true; 3], Class::Horn), (&[false; 3], Class::DualHorn)] {
        let (mut formula, ends) = (chain(length, wide), [0, length].map(Flag::new));
        assert_eq!(formula.class(), class);
        assert_eq!(formula.project(ends, &linear).unwrap().to_string(), "f0 -> f100000");
        formula.add_clause([ends[0]]);
        assert_eq!(formula.is_satisfiable(&linear), Ok(true));
        formula.add_clause([!ends[1]]);
        assert_eq!(formula.is_satisfiable(&linear), Ok(false));
    }
}

#[test]
fn many_flags_behind_one_long_path_project_in_linear_work() {
    let (length, mut formula) = (5000, chain(5000, &[true]));
    let outputs = || (10_000..15_000).map(Flag::new);
    formula.extend(outputs().map(|output| [!output, Flag::new(0).into()]));
    let projected = formula.project(outputs().chain([Flag::new(length)]), &Limits::new().with_work(0, 20));
    assert_eq!(projected.map(|formula| formula.len()), Ok(5000));
}

#[test]
fn blow_ups_end_at_the_limit() {
    let limits = Limits::new().with_work(200_000, 0);
    // One of forty pairs of flags is true: 2^40 clauses.
    let mut pairs = Formula::from_iter([(100..140).map(Flag::new)]);
    pairs.extend((0..80).map(|kept| [!Flag::new(100 + kept / 2), Flag::new(kept).into()]));
    assert_eq!(pairs.project((0..80).map(Flag::new), &limits), Err(Limit::Work(200_000)));

    let sits = |pigeon: u32, hole: u32| Flag::new(20 * pigeon + hole);
    let mut pigeons: Formula = (0..15).map(|pigeon| (0..14).map(move |hole| sits(pigeon, hole))).collect();
    for (hole, pigeon) in (0..14).flat_map(|hole| (0..15).map(move |pigeon| (hole, pigeon))) {
        pigeons.extend((0..pigeon).map(|other| [!sits(pigeon, hole), !sits(other, hole)]));
    }
    assert_eq!(pigeons.is_satisfiable(&limits), Err(Limit::Work(200_000)));
    let cancel = Cancel::new();
    cancel.cancel();
    assert_eq!(pigeons.is_satisfiable(&Limits::new().with_cancel(cancel)), Err(Limit::Cancelled));
}
