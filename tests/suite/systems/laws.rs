//! The laws of the systems, on random programs.

use std::cell::RefCell;

use quickcheck::{Arbitrary, Gen};
use subrow::Limits;
use subrow::lang::{Code, Diagnostic, Evaluator, Program};
use subrow::systems::System;

use super::generate::{
    Annotated, Dialect, Everything, Extensible, FirstOrder, Literals, Mixed, MixedAnnotated, PRELUDE_NAMES, Sample,
    Vectors,
};
use super::{code, typings, with_program};
use crate::seeded::{Reach, check, ensure};

const LIMITS: &Limits = &Limits::new();

/// How many ways the conditionals of a program are sent.
const RUNS: u64 = 6;

type Outcome = Result<String, Diagnostic>;

/// Runs the items that `verdicts` accepts, several times, and gives `judge` each position with what it came to.
fn run<T>(
    program: &Program<'_>,
    verdicts: &[Result<T, Diagnostic>],
    mut judge: impl FnMut(usize, Outcome) -> Result<(), String>,
) -> Result<(), String> {
    for seed in 0..RUNS {
        let mut random = Gen::from_size_and_seed(1, seed);
        let mut evaluator = Evaluator::new(program).with_fuel(3000).with_oracle(move || bool::arbitrary(&mut random));
        for (position, verdict) in verdicts.iter().enumerate() {
            match verdict {
                Ok(_) => judge(position, evaluator.next().unwrap().1)?,
                Err(_) => evaluator.skip_name(),
            }
        }
    }
    Ok(())
}

/// Checks that no accepted item goes wrong, and counts the constructs of those that run to their end.
fn soundness<D: Dialect>(system: System, programs: usize) -> Reach {
    check(programs, |sample: &Sample<D>, reach| {
        with_program(&sample.text(), LIMITS, |program, _| {
            let verdicts = typings(system, program);
            for verdict in &verdicts[PRELUDE_NAMES..] {
                reach.count(code(verdict).map_or("accepted", Code::as_str));
                ensure(code(verdict) != Some(Code::Limit), || format!("{verdict:?}"))?;
            }
            let mut ended = vec![false; verdicts.len()];
            run(program, &verdicts, |position, value| {
                ended[position] |= value.is_ok();
                ensure(code(&value) != Some(Code::Stuck), || format!("name {position} is accepted: {value:?}"))
            })?;
            for (item, _) in sample.items.iter().zip(&ended[PRELUDE_NAMES..]).filter(|(_, ended)| **ended) {
                let constructs = [").", " with a", "without", " @ ", "@@", "when", "rec", " : ", "^", "let ("];
                constructs.into_iter().filter(|construct| item.contains(construct)).for_each(|each| reach.count(each));
            }
            Ok(())
        })
    })
}

#[test]
fn flags_are_sound() {
    let constructs = [").", " with a", "without", " @ ", "@@", "when", "rec", "let ("].map(|each| (each, 100));
    let reach = soundness::<Everything>(System::Flags, 2000);
    reach.assert(&constructs);
    reach.assert(&[("accepted", 8000), ("clash", 2000)]);
}

#[test]
fn conditional_equations_are_sound() {
    let constructs = [").", " with a", "without", " @ ", "@@", "when", "rec", "let ("].map(|each| (each, 50));
    let reach = soundness::<Mixed>(System::FlagsEq, 2000);
    reach.assert(&constructs);
    reach.assert(&[("accepted", 8000), ("clash", 2000)]);
}

#[test]
fn annotations_are_sound() {
    soundness::<MixedAnnotated>(System::FlagsEq, 700).assert(&[(" : ", 150), ("annotation", 200)]);
    soundness::<Annotated>(System::Flags, 1000).assert(&[(" : ", 300), ("annotation", 300)]);
    soundness::<Annotated>(System::Remy, 300).assert(&[(" : ", 20), ("unsupported", 300)]);
    soundness::<Annotated>(System::HenseSmolka, 300).assert(&[(" : ", 20), ("unsupported", 300)]);
}

#[test]
fn remy_is_sound() {
    soundness::<Extensible>(System::Remy, 1000).assert(&[
        (").", 500),
        (" with a", 100),
        ("without", 100),
        ("clash", 1000),
    ]);
}

#[test]
fn hense_smolka_is_sound() {
    soundness::<Literals>(System::HenseSmolka, 1000).assert(&[
        (").", 500),
        (" @ ", 100),
        ("rec", 100),
        ("clash", 1000),
    ]);
}

#[test]
fn sizes_are_sound() {
    soundness::<Vectors>(System::Sizes, 1000).assert(&[("^", 500), ("rec", 100), ("clash", 300)]);
}

#[test]
fn an_inferred_size_is_the_length_of_the_value() {
    let reach = check(1500, |sample: &Sample<Vectors>, reach| {
        with_program(&sample.text(), LIMITS, |program, _| {
            let verdicts = typings(System::Sizes, program);
            run(program, &verdicts, |position, value| {
                let (Ok(ty), Ok(value)) = (&verdicts[position], value) else { return Ok(()) };
                let Some(digits) = value.strip_prefix("0b") else { return Ok(()) };
                reach.count(if digits.len() > 2 { "long" } else { "short" });
                ensure(*ty == format!("|{}|", digits.len()), || format!("name {position} is {value} : {ty}"))
            })
        })
    });
    reach.assert(&[("long", 2000), ("short", 2000)]);
}

/// Counts and compares the verdicts of two systems, until they first differ on an item and so on the scope.
fn compare_verdicts(
    text: &str,
    systems: [System; 2],
    reach: &mut Reach,
    is_allowed: impl Fn([Option<Code>; 2]) -> bool,
) -> Result<(), String> {
    let [left, right] = with_program(text, LIMITS, |program, _| systems.map(|system| typings(system, program)));
    for (position, (left, right)) in left.iter().zip(&right).enumerate().skip(PRELUDE_NAMES) {
        reach.count(format!("{} {}", left.is_ok(), right.is_ok()));
        ensure(is_allowed([code(left), code(right)]), || format!("name {position}: {left:?} against {right:?}"))?;
        if left.is_ok() != right.is_ok() {
            break;
        }
    }
    Ok(())
}

#[test]
fn what_remy_accepts_flags_and_src_accept() {
    for stronger in [System::Flags, System::Src] {
        let reach = check(1000, |sample: &Sample<Extensible>, reach| {
            compare_verdicts(&sample.text(), [System::Remy, stronger], reach, |[remy, other]| {
                remy.is_some() || other.is_none()
            })
        });
        reach.assert(&[("true true", 3000), ("false true", 50), ("false false", 300)]);
    }
}

#[test]
fn what_flags_accepts_flags_eq_accepts() {
    fn compare<D: Dialect>() -> Reach {
        check(700, |sample: &Sample<D>, reach| {
            compare_verdicts(&sample.text(), [System::Flags, System::FlagsEq], reach, |[flags, with_equations]| {
                flags.is_some() || with_equations.is_none()
            })
        })
    }
    compare::<Annotated>().assert(&[("true true", 2000), ("false false", 500)]);
    compare::<Mixed>().assert(&[("true true", 1000), ("false true", 200), ("false false", 200)]);
}

/// The formulas are canonical, so the two print the same too.
#[test]
fn flags_and_flags_in_src_agree() {
    let reach = check(700, |sample: &Sample<Annotated>, reach| {
        let systems = [System::Flags, System::FlagsInSrc];
        let [own, in_src] =
            with_program(&sample.text(), LIMITS, |program, _| systems.map(|system| typings(system, program)));
        for (own, in_src) in own.iter().zip(&in_src) {
            reach.count(match own {
                Ok(typing) if typing.contains(" or ") => "disjunction",
                _ => code(own).map_or("accepted", Code::as_str),
            });
            ensure(own == in_src, || format!("{own:?} against {in_src:?}"))?;
        }
        Ok(())
    });
    reach.assert(&[("accepted", 2000), ("disjunction", 50), ("clash", 500), ("annotation", 200)]);
}

/// Whether some way through the conditionals goes wrong, unless there are too many ways.
fn has_failing_path(program: &Program<'_>) -> Option<bool> {
    let choices = RefCell::new(Vec::new());
    for _ in 0..500 {
        let mut asked = 0;
        let oracle = || {
            let mut choices = choices.borrow_mut();
            asked += 1;
            if choices.len() < asked {
                choices.push(false);
            }
            choices[asked - 1]
        };
        if code(&Evaluator::new(program).with_oracle(oracle).next()?.1) == Some(Code::Stuck) {
            return Some(true);
        }
        let mut choices = choices.borrow_mut();
        let Some(last) = choices.iter().rposition(|&choice| !choice) else { return Some(false) };
        choices.truncate(last);
        choices.push(true);
    }
    None
}

/// Simon's observation 1.
#[test]
fn a_first_order_program_is_rejected_exactly_when_a_path_fails() {
    let reach = check(3000, |FirstOrder(text), reach| {
        with_program(text, LIMITS, |program, _| {
            let [flags, src] = [System::Flags, System::Src].map(|system| typings(system, program)[0].is_err());
            ensure(flags == src, || format!("rejected by flags: {flags}, by src: {src}"))?;
            let Some(fails) = has_failing_path(program) else { return Ok(()) };
            if text.contains("if") && text.contains("let fx") {
                reach.count(fails.to_string());
            }
            ensure(flags == fails, || format!("rejected: {flags}, a path fails: {fails}"))
        })
    });
    reach.assert(&[("true", 300), ("false", 200)]);
}
