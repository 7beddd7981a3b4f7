//! Laws of tolerant solving and of rigid variables. See `spec/errors.md`.

use super::denotation::simplify;
use super::subsumption::{draw, includes};
use super::{Property, Trial, Verdict, ensure, limits};
use crate::scheme::{Scheme, Span, Tree};
use crate::signature::Sort;
use crate::solver::{Error, Quantifier, Solver};
use crate::subsumption::Subsumption;
use crate::testing::dice::Dice;
use crate::testing::{Event, scheme};

pub(crate) const TOLERANCE: Property<[Tree; 2]> =
    Property { draw: |dice, signature| [scheme(dice, signature), scheme(dice, signature)], test: tolerance };
pub(crate) const RIGIDITY: Property<[Tree; 2]> = Property { draw, test: rigidity };

/// The scheme of `inner`, read in a scope inside that of `outer`, whose type stands for its variable `shared`.
fn nested(
    solver: &mut Solver<Span>,
    [outer, inner]: &[Tree; 2],
    shared: Option<&str>,
) -> Result<Scheme<Span>, Error<Span>> {
    let place = |term: crate::Term<'_>| term.span().unwrap_or_default();
    let enclosing = solver.read_type(outer, Quantifier::Exists, &[], place)?.ty;
    solver.enter_scope();
    let bindings: Vec<_> = shared.map(|name| (name, enclosing)).into_iter().collect();
    let own = solver.read_type(inner, Quantifier::Exists, &bindings, place)?.ty;
    let local = solver.generalize(own)?;
    let instance = solver.instantiate(&local, Span::default())?;
    solver.generalize(instance)
}

fn tolerance(trees: &[Tree; 2], trial: &mut Trial) -> Verdict {
    let [outer, inner] = trees;
    let signature = outer.signature();
    let fits = |variable: &&crate::signature::terms::VarData| {
        variable.sort == Sort::Plain && signature.kind_at(variable.kind) == outer.root().kind()
    };
    let shared = trial.dice.pick(inner.terms.vars.values().iter().filter(fits)).map(|it| it.name.to_string());
    let strict = nested(&mut Solver::with_limits(signature, limits()), trees, shared.as_deref());
    let mut solver = Solver::with_limits(signature, limits());
    solver.set_tolerant(true);
    let tolerant = match nested(&mut solver, trees, shared.as_deref()) {
        Err(Error::Limit(_)) => return Ok(()),
        other => other.map_err(|error| format!("tolerant solving gives no scheme: {error}"))?,
    };
    let clashes = solver.take_clashes();
    match strict {
        Ok(strict) => {
            trial.note(Event::Satisfiable, true);
            ensure!(clashes.is_empty(), "only tolerant solving finds that {}", clashes[0]);
            ensure!(strict.to_string() == tolerant.to_string(), "`{strict}` becomes `{tolerant}`");
        }
        Err(Error::Clash(clash)) => {
            trial.note(Event::Clashes, true);
            ensure!(!clashes.is_empty(), "only strict solving finds that {clash}");
            let used = Solver::new(signature).instantiate(&tolerant, Span::default());
            ensure!(!matches!(used, Err(Error::Clash(_))), "each use of `{tolerant}` clashes again");
        }
        Err(Error::Limit(_)) => {}
        Err(error) => return Err(error.to_string()),
    }
    Ok(())
}

fn rigidity([general, specific]: &[Tree; 2], trial: &mut Trial) -> Verdict {
    let Some((left, right)) = simplify(general)?.zip(simplify(specific)?) else { return Ok(()) };
    let mut solver = Solver::with_limits(general.signature(), limits());
    let checked = solver.read_type(specific, Quantifier::ForAll, &[], |_| ()).and_then(|promised| {
        let found = solver.instantiate_tree(general, &[], ())?;
        solver.subtype(found, promised.ty, ())
    });
    let answer = left.subsumes(&right, &limits());
    match checked {
        Ok(()) => {
            trial.note(Event::Subsumes, true);
            if let Ok(Subsumption::No(witness)) = answer {
                return Err(format!("rigid variables give no clash, but `{witness}` is a witness"));
            }
            includes(general, specific, trial)
        }
        Err(Error::Clash(_) | Error::Misuse(crate::Misuse::Kind { .. })) => {
            trial.note(if answer == Ok(Subsumption::Yes) { Event::Undecided } else { Event::DoesNotSubsume }, true);
            Ok(())
        }
        Err(Error::Limit(_)) => Ok(()),
        Err(error) => Err(error.to_string()),
    }
}
