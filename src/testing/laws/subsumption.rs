//! Def. 15: the reference solver finds no fault with an answer of subsumption, or with an accepted annotation.

use quickcheck::Gen;

use super::denotation::simplify;
use super::{Property, Trial, Verdict, ensure, limits, reference};
use crate::model::Ground;
use crate::notation::Style;
use crate::scheme::Tree;
use crate::signature::{Signature, Sort};
use crate::solver::{Error, Solver};
use crate::subsumption::{AnnotationError, Subsumption};
use crate::testing::dice::Dice;
use crate::testing::{Event, ReferenceSolver, edits, ground, scheme};

pub(crate) const SUBSUMPTION: Property<[Tree; 2]> =
    Property { draw, test: |pair, trial| closed(pair, trial).and_then(|()| enclosed(pair, trial)) };

/// How often a draw is repeated to get a satisfiable scheme.
const MOST_DRAWS: usize = 20;

fn is_satisfiable(tree: &Tree) -> bool {
    ReferenceSolver::new(tree).is_satisfiable()
}

/// A scheme and a copy with one change, in either order. Two unrelated schemes would differ at once.
pub(super) fn draw(dice: &mut Gen, signature: &Signature) -> [Tree; 2] {
    let drawn = (0..MOST_DRAWS).map(|_| scheme(dice, signature)).find(is_satisfiable);
    let mut original = drawn.unwrap_or_else(|| scheme(dice, signature));
    if let Some(simplified) = simplify(&original).ok().flatten().filter(|_| dice.chance(50)) {
        original = simplified.tree(Style::Constraints);
    }
    let change = |_| match dice.chance(75) {
        true => edits::with_symbol_changed(dice, &original),
        false => dice.pick(edits::smaller(&original)),
    };
    let changed = (0..MOST_DRAWS).filter_map(change).find(is_satisfiable);
    let mut pair = [changed.unwrap_or_else(|| original.clone()), original];
    dice.shuffle(&mut pair);
    pair
}

fn closed([general, specific]: &[Tree; 2], trial: &mut Trial) -> Verdict {
    let Some((left, right)) = simplify(general)?.zip(simplify(specific)?) else { return Ok(()) };
    match left.subsumes(&right, &limits()) {
        Ok(Subsumption::Yes) => {
            trial.note(Event::Subsumes, true);
            includes(general, specific, trial)?;
        }
        Ok(Subsumption::No(witness)) => {
            trial.note(Event::DoesNotSubsume, true);
            let is_true = reference(specific).contains(&witness) && !reference(general).contains(&witness);
            ensure!(is_true, "`{witness}` is not a true witness");
        }
        Ok(Subsumption::Unknown) | Err(Error::Limit(_)) => trial.note(Event::Undecided, true),
        Err(error) => return Err(error.to_string()),
    }
    Ok(())
}

pub(super) fn includes(general: &Tree, specific: &Tree, trial: &mut Trial) -> Verdict {
    let (larger, smaller) = (reference(general), reference(specific));
    for probe in trial.probes(&smaller, 4) {
        ensure!(
            larger.contains(&probe) || !smaller.contains(&probe),
            "`{probe}` refutes `{general}` over `{specific}`"
        );
    }
    Ok(())
}

/// Makes one variable of the general scheme an enclosing one. If the annotation is accepted, it must hold for
/// whichever ground type the solver then lets that variable be.
fn enclosed([general, specific]: &[Tree; 2], trial: &mut Trial) -> Verdict {
    let signature = general.signature();
    let plain = general.terms.vars.values().iter().filter(|variable| variable.sort == Sort::Plain);
    let Some(variable) = trial.dice.pick(plain) else { return Ok(()) };
    let name = variable.name.to_string();
    let kind = signature.kind_at(variable.kind);
    let values = [(); 3].map(|()| ground(&mut trial.dice, signature, kind));
    let specific = &edits::pinned(specific, &name, &values[0])
        .filter(|_| trial.dice.chance(60))
        .unwrap_or_else(|| specific.clone());
    let Some(annotation) = simplify(specific)? else { return Ok(()) };
    let mut solver = Solver::with_limits(signature, limits());
    let enclosing = solver.variable_of(kind, Sort::Plain).map_err(|error| error.to_string())?;
    solver.enter_scope();
    let inferred = solver.instantiate_tree(general, &[(&name, enclosing)], ()).and_then(|ty| solver.generalize(ty));
    let Ok(inferred) = inferred else { return Ok(()) };
    if let Err(refusal) = solver.check_annotation(&inferred, &annotation.without_origins(), ()) {
        trial.note(Event::Escapes, refusal == AnnotationError::Escape);
        return Ok(());
    }
    for value in values.iter().cloned().chain(extremes(signature, &values[0])) {
        let attempt = solver.snapshot();
        let fixed = solver.instantiate_tree(&value.to_tree(), &[], ()).and_then(|ty| {
            solver.subtype(ty, enclosing, ())?;
            solver.subtype(enclosing, ty, ())
        });
        solver.rollback(attempt).map_err(|error| error.to_string())?;
        if let Some(general) = edits::pinned(general, &name, &value).filter(|_| fixed.is_ok()) {
            trial.note(Event::Annotates, !inferred.is_closed());
            return includes(&general, specific, trial).map_err(|it| format!("with `{name}` enclosing, {it}"));
        }
    }
    Ok(())
}

/// The greatest and the least type of the kind of `like`.
fn extremes(signature: &Signature, like: &Ground) -> impl Iterator<Item = Ground> {
    let symbols = [signature.top(like.kind()), signature.bottom(like.kind())].into_iter().flatten();
    symbols.filter_map(|symbol| Ground::from_tree(&signature.parse(&format!("({symbol} :: {})", symbol.kind())).ok()?))
}

#[cfg(all(test, feature = "lang"))]
mod tests {
    use super::super::programs::infer;
    use super::*;
    use crate::lang::{Checker, Program, Source};
    use crate::testing::{Expression, Reach};

    /// Compares each scheme with a copy that has one symbol changed, both ways round.
    fn assert_seldom_unknown(schemes: impl Iterator<Item = Tree>) -> Reach {
        let mut trial = Trial { dice: Gen::from_size_and_seed(100, 0), events: vec![] };
        let mut reach = Reach::default();
        for inferred in schemes {
            let changed = edits::with_symbol_changed(&mut trial.dice, &inferred).filter(is_satisfiable);
            for pair in changed.iter().flat_map(|changed| [[&inferred, changed], [changed, &inferred]]) {
                closed(&pair.map(Tree::clone), &mut trial).unwrap_or_else(|complaint| panic!("{pair:?}: {complaint}"));
                trial.note(Event::KeepsConditional, inferred.has_conditional());
                reach.add_case(std::mem::take(&mut trial.events));
            }
        }
        println!("{reach}");
        assert!(reach.share(Event::Undecided) <= 0.02, "{reach}");
        assert!(reach.share(Event::Subsumes) > 0.1 && reach.share(Event::DoesNotSubsume) > 0.1, "{reach}");
        reach
    }

    #[test]
    fn changed_schemes_of_random_programs_are_seldom_unknown() {
        let mut dice = Gen::from_size_and_seed(100, 1);
        // Schemes without a conditional are the easy ones, and would be nearly all.
        let draw = || {
            infer(&Expression::with_let(&mut dice)).unwrap().ok().filter(|it| it.has_conditional() || dice.chance(15))
        };
        let reach = assert_seldom_unknown(std::iter::repeat_with(draw).flatten().take(2000));
        assert!(reach.share(Event::KeepsConditional) > 0.3, "{reach}");
    }

    /// Set `SUBROW_PROGRAM` to take another program.
    #[test]
    fn changed_schemes_of_the_case_files_are_seldom_unknown() {
        let own = [include_str!("../../../spec/cases/papers.ml"), include_str!("../../../spec/cases/hard.ml")].concat();
        let text = std::env::var("SUBROW_PROGRAM").map_or(own, |path| std::fs::read_to_string(path).unwrap());
        let source = Source::new("cases", text, &limits()).unwrap();
        let program = Program::parse(&source).unwrap();
        let accepted = Checker::new(&program, &Signature::standard()).unwrap().filter_map(|(_, outcome)| outcome.ok());
        assert_seldom_unknown(accepted.flat_map(|it| std::iter::repeat_n(it.tree(Style::Constraints), 10)));
    }
}
