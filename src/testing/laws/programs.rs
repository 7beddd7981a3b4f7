//! Laws about the reference language: its types are sound, and `let` is no more than a name.

use quickcheck::Arbitrary;

use super::{Input, Property, Trial, Verdict, ensure, limits};
use crate::lang::{Checker, Code, Evaluator, Program, Source};
use crate::notation::Style;
use crate::scheme::Tree;
use crate::signature::Signature;
use crate::testing::dice::Dice;
use crate::testing::{Event, Expression};

pub(crate) const SOUNDNESS: Property<Expression> =
    Property { draw: |dice, _| Expression::arbitrary(dice), test: soundness };
pub(crate) const INLINING: Property<Expression> =
    Property { draw: |dice, _| Expression::with_let(dice), test: inlining };

const FUEL: u64 = 5000;

impl Input for Expression {
    fn smaller(&self) -> Vec<Self> {
        self.shrink().collect()
    }

    fn describe(&self) -> String {
        self.to_string()
    }
}

fn with_program<T>(expression: &Expression, job: impl FnOnce(&Program) -> Verdict<T>) -> Verdict<T> {
    let source = Source::new("generated", expression.to_string(), &limits()).map_err(|it| it.message().to_owned())?;
    job(&Program::parse_expression(&source).map_err(|error| error.message().to_owned())?)
}

/// The scheme of an expression, or the code that rejects it.
pub(super) fn infer(expression: &Expression) -> Verdict<Result<Tree, Code>> {
    with_program(expression, |program| {
        let signature = Signature::standard();
        let mut checker = Checker::new(program, &signature).map_err(|error| error.message().to_owned())?;
        let (_, outcome) = checker.next().ok_or("the expression has no verdict")?;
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
