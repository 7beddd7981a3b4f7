//! Theorems 2 to 5: closure decides satisfiability, and nothing that is done to a scheme changes its denotation.

use super::{Property, Trial, Verdict, ensure, limits, read_back};
use crate::notation::Style;
use crate::scheme::{Scheme, Span, Tree};
use crate::solver::{Closed, Error};
use crate::testing::reach::events_of;
use crate::testing::{Event, ReferenceSolver, edits, scheme};

pub(crate) const SOLVING: Property<Tree> = Property { draw: scheme, test: solving };
pub(crate) const PASSES: Property<Tree> = Property { draw: scheme, test: passes };
pub(crate) const STABILITY: Property<Tree> = Property { draw: scheme, test: stability };

/// None if the constraints clash.
fn close(tree: &Tree) -> Verdict<Option<Closed<Span>>> {
    match tree.close(&limits()) {
        Ok(closed) => Ok(Some(closed)),
        Err(Error::Clash(_)) => Ok(None),
        Err(error) => Err(format!("closing `{tree}` fails: {error}")),
    }
}

pub(super) fn simplify(tree: &Tree) -> Verdict<Option<Scheme<Span>>> {
    close(tree)?.map(|closed| closed.simplify().map_err(|limit| format!("simplifying `{tree}`: {limit}"))).transpose()
}

fn solving(tree: &Tree, trial: &mut Trial) -> Verdict {
    let expected = ReferenceSolver::new(tree);
    let simplified = simplify(tree)?;
    let is_satisfiable = expected.is_satisfiable();
    ensure!(simplified.is_some() == is_satisfiable, "only the reference finds that satisfiable is {is_satisfiable}");
    trial.events.extend(events_of(&expected));
    let Some(simplified) = simplified else { return Ok(()) };
    trial.note(Event::KeepsConditional, simplified.tree(Style::Constraints).has_conditional());
    ensure!(expected.solution_satisfies(), "the solution of theorem 2 does not satisfy the constraints");
    let instance = expected.instance().ok_or("a satisfiable scheme has no instance")?;
    ensure!(expected.contains(&instance), "the scheme lacks its own instance `{instance}`");
    for probe in trial.probes(&expected, 1) {
        let found = simplified.contains(&probe, &limits());
        let is_inside = expected.contains(&probe);
        ensure!(found == Ok(is_inside), "the engine answers {found:?} to whether `{simplified}` has `{probe}`");
    }
    Ok(())
}

fn passes(tree: &Tree, trial: &mut Trial) -> Verdict {
    let Some(closed) = close(tree)? else { return Ok(()) };
    trial.note(Event::Satisfiable, true);
    let collected = closed.collect().map_err(|limit| limit.to_string())?;
    let canonical = collected.canonize().map_err(|limit| limit.to_string())?;
    let minimal = canonical.minimize();
    let [stepwise, simplified] = [minimal.simplify(), closed.simplify()].map(|it| it.map_err(|it| it.to_string()));
    let (stepwise, simplified) = (stepwise?, simplified?);
    let stages = [
        ("closure", closed.tree()),
        ("collection", collected.tree()),
        ("canonization", canonical.tree()),
        ("minimization", minimal.tree()),
        ("simplification after minimization", stepwise.tree(Style::Constraints)),
        ("the algebraic style", simplified.tree(Style::Algebraic)),
        ("simplification", simplified.tree(Style::Constraints)),
    ];
    trial.same_denotation(tree, &stages)
}

pub(super) fn stability(tree: &Tree, trial: &mut Trial) -> Verdict {
    let shuffled = edits::shuffled(&mut trial.dice, tree).ok_or("the constraints do not read in another order")?;
    let (first, other) = (simplify(tree)?, simplify(&shuffled)?);
    ensure!(first.is_some() == other.is_some(), "`{shuffled}` has another verdict");
    let Some((first, other)) = first.zip(other) else { return Ok(()) };
    trial.note(Event::Satisfiable, true);
    let written = read_back(tree.signature(), &first.tree(Style::Constraints))?;
    trial.note(Event::KeepsConditional, written.has_conditional());
    let again = simplify(&written)?.ok_or_else(|| format!("`{written}` is unsatisfiable"))?.tree(Style::Constraints);
    ensure!(again.to_string() == written.to_string(), "`{written}` simplifies again, to `{again}`");
    let stored = serde_json::to_string(&first).map_err(|error| format!("`{first}` is not stored: {error}"))?;
    let loaded: Scheme<Span> =
        serde_json::from_str(&stored).map_err(|error| format!("`{first}` is not loaded: {error}"))?;
    ensure!(tree.signature().is_extension_of(loaded.signature()), "`{first}` is loaded over another signature");
    ensure!(other == first, "`{first}` becomes `{other}` in the order of `{shuffled}`");
    let loaded = loaded.tree(Style::Constraints);
    if loaded.to_string() != written.to_string() {
        return Err(format!("`{first}` is loaded as `{loaded}`"));
    }
    Ok(())
}
