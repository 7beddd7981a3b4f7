//! A solver that tries things and undoes them gives the answers of one that never tried.

use super::{Property, Trial, Verdict, ensure, limits};
use crate::index::Id;
use crate::notation::Style;
use crate::scheme::{Polarity, Tree, Ty};
use crate::signature::terms::VarData;
use crate::signature::{Signature, Sort};
use crate::solver::{Error, Solver};
use crate::testing::dice::Dice;
use crate::testing::{Event, scheme};

pub(crate) const ROLLBACK: Property<[Tree; 4]> =
    Property { draw: |dice, signature| [(); 4].map(|()| scheme(dice, signature)), test };

/// How many shared variables there are of each kind and sort.
const SHARED: usize = 2;

/// A solver whose schemes all draw on the same few variables, so that each one changes what the others mean.
struct Subject {
    solver: Solver,
    /// By kind, then sort.
    shared: Vec<[[Ty; SHARED]; 2]>,
    roots: Vec<(Ty, Polarity)>,
}

impl Subject {
    fn new(signature: &Signature) -> Self {
        let mut solver = Solver::with_limits(signature, limits());
        let mut variables =
            |kind, sort| [(); SHARED].map(|()| solver.variable_of(kind, sort).expect("it has the kind"));
        let shared: Vec<_> =
            signature.kinds().map(|kind| [Sort::Plain, Sort::Row].map(|it| variables(kind, it))).collect();
        let plain = shared.iter().flat_map(|[plain, _]| plain);
        let roots = plain.flat_map(|&ty| [(ty, Polarity::Positive), (ty, Polarity::Negative)]).collect();
        Self { solver, shared, roots }
    }

    /// Adds a scheme. Its variables at even positions are shared ones.
    fn add(&mut self, tree: &Tree) -> Result<Ty, Error> {
        let variables = tree.terms.vars.values().iter().step_by(2).enumerate();
        let share = |(position, variable): (usize, &VarData)| {
            let of_kind = &self.shared[variable.kind.index()];
            (variable.name.to_string(), of_kind[usize::from(variable.sort == Sort::Row)][position % SHARED])
        };
        let bindings: Vec<(String, Ty)> = variables.map(share).collect();
        self.solver.instantiate_tree(tree, &bindings.iter().map(|(name, ty)| (&**name, *ty)).collect::<Vec<_>>(), ())
    }

    /// All that is known of the shared variables and of the schemes that were kept.
    fn answer(&mut self) -> Result<String, Error> {
        Ok(self.solver.simplify(&self.roots)?.tree(Style::Constraints).to_string())
    }

    /// Does many things, in nested snapshots and scopes, and undoes them all.
    fn wander(&mut self, trees: &[Tree], trial: &mut Trial) -> Verdict {
        let outermost = self.solver.snapshot();
        let mut inner = Vec::new();
        let mut made = Vec::new();
        let depth = self.solver.scope_depth();
        for _ in 0..=trial.dice.below(8) {
            // Any of these may fail, with a clash or a stale handle, and must then change nothing.
            let outcome = match trial.dice.below(10) {
                0 => {
                    inner.push(self.solver.snapshot());
                    continue;
                }
                1 => inner.pop().map_or(Ok(()), |snapshot| self.solver.rollback(snapshot)),
                2 => inner.pop().map_or(Ok(()), |snapshot| self.solver.commit(snapshot)),
                3 => {
                    self.solver.enter_scope();
                    continue;
                }
                4 | 5 if self.solver.scope_depth() > depth => made.last().copied().map_or(Ok(()), |ty| {
                    let scheme = self.solver.generalize(ty)?;
                    self.solver.instantiate(&scheme, ()).map(|ty| made.push(ty))
                }),
                _ => self.add(&trees[trial.dice.below(trees.len())]).map(|ty| made.push(ty)),
            };
            trial.note(Event::Clashes, matches!(outcome, Err(Error::Clash(_))));
        }
        self.solver.rollback(outermost).map_err(|error| format!("the rollback fails: {error}"))?;
        ensure!(self.solver.scope_depth() == depth, "a scope outlives the rollback");
        Ok(())
    }
}

fn test(trees: &[Tree; 4], trial: &mut Trial) -> Verdict {
    let [mut straight, mut wandering] = [(); 2].map(|()| Subject::new(trees[0].signature()));
    for tree in &trees[..3] {
        wandering.wander(trees, trial)?;
        let found = wandering.add(tree);
        // The straight solver makes no call that fails.
        if let Ok(found) = found {
            let expected = straight.add(tree).map_err(|error| format!("`{tree}` is accepted only later: {error}"))?;
            trial.note(Event::Satisfiable, true);
            wandering.roots.push((found, Polarity::Positive));
            straight.roots.push((expected, Polarity::Positive));
        }
        let (expected, found) = (straight.answer(), wandering.answer());
        ensure!(expected == found, "after `{tree}`, the answer {expected:?} has become {found:?}");
    }
    wandering.wander(trees, trial)?;
    let [expected, found] = [straight, wandering].map(|mut subject| subject.add(&trees[3]).map(|_| subject.answer()));
    ensure!(expected == found, "at the end, the answer {expected:?} has become {found:?}");
    Ok(())
}
