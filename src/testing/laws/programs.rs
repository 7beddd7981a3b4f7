//! Laws about the reference language: its types are sound, `let` is no more than a name, and `unknown` is no fault.

use quickcheck::Arbitrary;

use super::{Input, Property, Trial, Verdict, compare, ensure, limits};
use crate::lang::{Checker, Code, Evaluator, Program, Source};
use crate::notation::Style;
use crate::scheme::Tree;
use crate::signature::Signature;
use crate::solver::Widening;
use crate::subsumption::Subsumption;
use crate::testing::dice::Dice;
use crate::testing::{Event, Expression};

pub(crate) const SOUNDNESS: Property<Expression> =
    Property { draw: |dice, _| Expression::arbitrary(dice), test: soundness };
pub(crate) const INLINING: Property<Expression> =
    Property { draw: |dice, _| Expression::with_let(dice), test: inlining };
pub(crate) const ANNOTATIONS: Property<Expression> =
    Property { draw: |dice, _| Expression::annotated(dice), test: soundness };
pub(crate) const UNKNOWN: Property<Expression> = Property {
    draw: |dice, _| if dice.chance(50) { Expression::annotated(dice) } else { Expression::arbitrary(dice) },
    test: unknown,
};
pub(crate) const WIDENED_PROGRAMS: Property<Expression> = Property {
    draw: |dice, _| if dice.chance(50) { Expression::with_let(dice) } else { Expression::arbitrary(dice) },
    test: widened,
};

const FUEL: u64 = 5000;

impl Input for Expression {
    fn smaller(&self) -> Vec<Self> {
        self.shrink().collect()
    }

    fn describe(&self) -> String {
        self.to_string()
    }
}

pub(super) fn with_program<T>(expression: &Expression, job: impl FnOnce(&Program) -> Verdict<T>) -> Verdict<T> {
    let source = Source::new("generated", expression.to_string(), &limits()).map_err(|it| it.message().to_owned())?;
    job(&Program::parse_expression(&source).map_err(|error| error.message().to_owned())?)
}

/// The scheme of an expression, or the code that rejects it.
pub(super) fn infer(expression: &Expression) -> Verdict<Result<Tree, Code>> {
    infer_with(expression, Widening::Never)
}

fn infer_with(expression: &Expression, widening: Widening) -> Verdict<Result<Tree, Code>> {
    with_program(expression, |program| {
        let signature = Signature::standard();
        let checker = Checker::new(program, &signature).map_err(|error| error.message().to_owned())?;
        let (_, outcome) = checker.with_widening(widening).next().ok_or("the expression has no verdict")?;
        Ok(outcome.map(|accepted| accepted.tree(Style::Constraints)).map_err(|error| error.code()))
    })
}

fn soundness(expression: &Expression, trial: &mut Trial) -> Verdict {
    let outcome = with_program(expression, |program| {
        Ok(Evaluator::new(program).with_fuel(FUEL).next().ok_or("the expression has no value")?.1)
    })?;
    let stuck = outcome.as_ref().err().filter(|stop| stop.code() == Code::Stuck);
    match (infer(expression)?, stuck) {
        (Ok(scheme), Some(stuck)) => return Err(format!("it has the scheme `{scheme}`, but {}", stuck.message())),
        (Ok(_), None) => {
            trial.events.extend([Event::Satisfiable].into_iter().chain(outcome.ok().map(|_| Event::Evaluates)))
        }
        (Err(_), stuck) => trial.note(Event::GoesWrong, stuck.is_some()),
    }
    Ok(())
}

/// The code of each error of an expression.
fn all_errors(expression: &Expression) -> Verdict<Vec<Code>> {
    with_program(expression, |program| {
        let checker = Checker::new(program, &Signature::standard()).map_err(|error| error.message().to_owned())?;
        let (_, outcome) = checker.with_all_errors().next().ok_or("the expression has no verdict")?;
        let Err(first) = outcome else { return Ok(Vec::new()) };
        Ok(std::iter::once(&first).chain(first.others()).map(|error| error.code()).collect())
    })
}

fn unknown(expression: &Expression, trial: &mut Trial) -> Verdict {
    let Some(replaced) = trial.dice.pick(expression.with_unknown_part()) else { return Ok(()) };
    let before = all_errors(expression)?;
    let after = all_errors(&replaced)?;
    if before.iter().chain(&after).any(|code| matches!(code, Code::Limit | Code::Undecided)) {
        return Ok(());
    }
    ensure!(infer(expression)?.is_ok() == before.is_empty(), "the errors {before:?} differ from the strict verdict");
    trial.note(if before.is_empty() { Event::Satisfiable } else { Event::Clashes }, true);
    // In a wrong program the part may have hidden a fault, by meeting its demand with another to `bot`.
    trial.note(Event::Undecided, after.len() > before.len());
    ensure!(after.is_empty() || !before.is_empty(), "it is accepted, but `{replaced}` has the errors {after:?}");
    Ok(())
}

fn inlining(expression: &Expression, trial: &mut Trial) -> Verdict {
    let Some(inlined) = trial.dice.pick(expression.inlinings()) else { return Ok(()) };
    match (infer(expression)?, infer(&inlined)?) {
        (Ok(before), Ok(after)) => {
            trial.note(Event::Inlines, true);
            trial.note(Event::KeepsConditional, before.has_conditional());
            trial.same_denotation(&before, &[(&format!("`{inlined}`"), after)])?;
        }
        (Err(Code::Limit), _) | (_, Err(Code::Limit)) => {}
        (before, after) => {
            ensure!(before.is_ok() == after.is_ok(), "it gets {before:?}, but `{inlined}` gets {after:?}")
        }
    }
    Ok(())
}

fn widened(expression: &Expression, trial: &mut Trial) -> Verdict {
    let exact = infer(expression)?;
    trial.note(Event::Satisfiable, exact.is_ok());
    for widening in [Widening::Large, Widening::Always] {
        match (&exact, infer_with(expression, widening)?) {
            (Ok(exact), Ok(widened)) if *exact != widened => {
                trial.note(Event::Widens, widening == Widening::Always);
                let is_refuted = matches!(compare(exact, &widened), Subsumption::No(_));
                ensure!(!is_refuted, "with {widening:?} it gets `{widened}`, which `{exact}` does not subsume");
            }
            (Err(code), Ok(widened)) if *code == Code::Clash => {
                return Err(format!("it has a clash, but with {widening:?} it gets `{widened}`"));
            }
            (Ok(_), Err(_)) => trial.note(Event::Clashes, widening == Widening::Always),
            _ => {}
        }
    }
    Ok(())
}
