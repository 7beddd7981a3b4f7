//! Def. 15: the reference solver finds no fault with an answer of subsumption.

use quickcheck::Gen;

use super::denotation::simplify;
use super::{Property, Trial, Verdict, ensure, limits, reference};
use crate::notation::Style;
use crate::scheme::Tree;
use crate::signature::Signature;
use crate::solver::Error;
use crate::subsumption::Subsumption;
use crate::testing::dice::Dice;
use crate::testing::{Event, Reference, edits, scheme};

pub(crate) const SUBSUMPTION: Property<[Tree; 2]> = Property { draw, test };

/// How often a draw is repeated to get a satisfiable scheme.
const PATIENCE: usize = 20;

/// A scheme and a copy with one change, in either order. Two unrelated schemes would differ at once.
fn draw(dice: &mut Gen, signature: &Signature) -> [Tree; 2] {
    let is_satisfiable = |tree: &Tree| Reference::new(tree).is_satisfiable();
    let drawn = (0..PATIENCE).map(|_| scheme(dice, signature)).find(is_satisfiable);
    let mut original = drawn.unwrap_or_else(|| scheme(dice, signature));
    if let Some(simplified) = simplify(&original).ok().flatten().filter(|_| dice.chance(50)) {
        original = simplified.tree(Style::Constraints);
    }
    let change = |_| match dice.chance(75) {
        true => edits::with_symbol_changed(dice, &original),
        false => dice.pick(edits::smaller(&original)),
    };
    let mut pair =
        [(0..PATIENCE).filter_map(change).find(is_satisfiable).unwrap_or_else(|| original.clone()), original];
    dice.shuffle(&mut pair);
    pair
}

pub(super) fn test([general, specific]: &[Tree; 2], trial: &mut Trial) -> Verdict {
    let Some((left, right)) = simplify(general)?.zip(simplify(specific)?) else { return Ok(()) };
    let answer = match left.subsumes(&right, &limits()) {
        Err(Error::Limit(_)) => Subsumption::Unknown,
        answer => answer.map_err(|error| error.to_string())?,
    };
    let (general, specific) = (reference(general), reference(specific));
    match &answer {
        Subsumption::Yes => {
            for probe in trial.probes(&specific, 5) {
                ensure!(general.contains(&probe) || !specific.contains(&probe), "`{probe}` refutes the answer yes");
            }
        }
        Subsumption::No(witness) => {
            ensure!(specific.contains(witness) && !general.contains(witness), "`{witness}` is not a true witness");
        }
        Subsumption::Unknown => {}
    }
    trial.events.push(match answer {
        Subsumption::Yes => Event::Yes,
        Subsumption::No(_) => Event::No,
        Subsumption::Unknown => Event::Unknown,
    });
    Ok(())
}
