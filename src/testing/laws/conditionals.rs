//! Laws on schemes that are dense in conditionals: their normal forms, and their widenings.

use quickcheck::Gen;

use super::denotation::{simplify, stability};
use super::{Property, Trial, Verdict, compare, ensure, limits, read_back, reference};
use crate::notation::Style;
use crate::scheme::Tree;
use crate::signature::Signature;
use crate::solver::Widening;
use crate::subsumption::Subsumption;
use crate::testing::dice::Dice;
use crate::testing::{Event, dense, scheme};

pub(crate) const CONDITIONALS: Property<Tree> = Property { draw, test: conditionals };
pub(crate) const WIDENING: Property<Tree> = Property { draw, test: widening };

/// How many schemes are drawn in search of one with several conditionals. A signature may have no prime.
const MOST_DRAWS: usize = 40;

/// The constraints of a program, or a scheme over `signature` whose conditionals survive collection.
fn draw(dice: &mut Gen, signature: &Signature) -> Tree {
    if dice.chance(40) {
        return dense::constraints(dice);
    }
    let is_dense = |tree: &Tree| {
        let collected = tree.close(&limits()).ok().and_then(|closed| closed.collect().ok());
        collected.is_some_and(|it| it.tree().constraints.iter().filter(|it| it.guard.is_some()).count() > 1)
    };
    let found = (0..MOST_DRAWS).map(|_| scheme(dice, signature)).find(is_dense);
    found.unwrap_or_else(|| dense::constraints(dice))
}

fn conditionals(tree: &Tree, trial: &mut Trial) -> Verdict {
    let Some(simplified) = simplify(tree)? else { return Ok(()) };
    trial.same_denotation(tree, &[("simplification", simplified.tree(Style::Constraints))])?;
    stability(tree, trial)
}

fn widening(tree: &Tree, trial: &mut Trial) -> Verdict {
    let Some(exact) = simplify(tree)? else { return Ok(()) };
    let widened = exact.widen(Widening::Always, &limits()).map_err(|limit| format!("widening `{exact}`: {limit}"))?;
    let again = widened.widen(Widening::Always, &limits());
    ensure!(again.as_ref() == Ok(&widened), "`{widened}` is widened again, to {again:?}");
    let written = read_back(tree.signature(), &widened.tree(Style::Constraints))?;
    trial.note(Event::Widens, widened != exact);
    trial.note(Event::KeepsConditional, written.has_conditional());
    let (general, specific) = (reference(tree), reference(&written));
    ensure!(specific.is_satisfiable(), "the widening `{widened}` is unsatisfiable");
    let mut probes = trial.probes(&specific, 2);
    match compare(tree, &written) {
        Subsumption::Yes => trial.note(Event::Subsumes, true),
        Subsumption::No(witness) => probes.push(witness),
        Subsumption::Unknown => trial.note(Event::Undecided, true),
    }
    for probe in probes.iter().filter(|probe| specific.contains(probe)) {
        ensure!(general.contains(probe), "the widening `{widened}` gains `{probe}`");
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A copy of `tree` without one of its guards or conditionals that is equivalent to it.
    fn equivalent_with_less(tree: &Tree) -> Option<Tree> {
        let guarded = (0..tree.constraints.len()).filter(|&at| tree.constraints[at].guard.is_some());
        let edits = guarded.flat_map(|at| {
            let (mut unguarded, mut shorter) = (tree.clone(), tree.clone());
            unguarded.constraints[at].guard = None;
            shorter.constraints.remove(at);
            [unguarded, shorter]
        });
        edits.filter_map(|edit| read_back(tree.signature(), &edit).ok()).find(|edit| {
            edit.close(&limits()).is_ok()
                && compare(tree, edit) == Subsumption::Yes
                && compare(edit, tree) == Subsumption::Yes
        })
    }

    #[test]
    fn few_schemes_could_lose_a_guard_or_a_conditional() {
        let wanted = std::env::var("SUBROW_SCALE").map_or(1, |scale| scale.parse().unwrap()) * 400;
        let mut dice = Gen::from_size_and_seed(100, 0);
        let simplified =
            std::iter::repeat_with(|| dense::constraints(&mut dice).simplify().unwrap().tree(Style::Constraints));
        let mut redundant = 0;
        for tree in simplified.filter(Tree::has_conditional).take(wanted) {
            if let Some(less) = equivalent_with_less(&tree) {
                println!("{tree}\n{less}\n");
                redundant += 1;
            }
        }
        println!("{redundant} of {wanted} schemes with a conditional could lose a guard or a conditional");
        assert!(50 * redundant <= wanted);
    }
}
