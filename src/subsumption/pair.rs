//! The comparison of two trees: searches with longer and longer memory, each for a proof and then for a witness.

use std::borrow::Cow;

use super::Subsumption;
use super::search::{Goal, SPARE_LABELS, Search};
use super::system::{Labels, System};
use super::witness;
use super::world::Worlds;
use crate::limits::{Limit, Meter};
use crate::model::Ground;
use crate::scheme::Tree;
use crate::signature::terms::VarName;
use crate::signature::{KindId, Label, Signature};
use crate::solver::fitting::larger;
use crate::solver::{Error, Solver};

/// The longest path that each round keeps. Schemes without conditionals need none.
const MEMORIES: [usize; 3] = [0, 1, 3];

/// How many failures each round tries to make a witness of.
const MOST_FAILURES: usize = 24;

/// A scheme that may be the more general, and one that may be the more specific. Both are satisfiable.
pub(crate) struct Pair<'p> {
    /// Without classes.
    trees: [Cow<'p, Tree>; 2],
    labels: Labels,
    general: System,
    worlds: Worlds<'p>,
}

impl<'p> Pair<'p> {
    pub(crate) fn new<O>(general: &'p Tree, specific: &'p Tree, meter: &'p mut Meter) -> Result<Self, Error<O>> {
        let signature = larger(&general.signature, &specific.signature)?;
        let trees = [general.without_classes(meter)?, specific.without_classes(meter)?];
        let mut labels: Labels = trees.iter().flat_map(|it| &it.terms.fields).map(|(label, _)| label.clone()).collect();
        let count = labels.len() + SPARE_LABELS;
        let mut spare = ["x", "y", "z"].map(String::from).into_iter().chain((1..).map(|number| format!("x{number}")));
        while let Some(name) = spare.next().filter(|_| labels.len() < count) {
            labels.insert(Label::from(name.as_str()));
        }
        let [general, specific] = trees.each_ref().map(|tree| System::new(tree, signature, &labels));
        meter.earn(general.len() + specific.len());
        Ok(Self { trees, labels, general, worlds: Worlds::new(specific, count, meter)? })
    }

    fn kind(&self) -> KindId {
        self.trees[1].root().kind().id()
    }

    fn search(&mut self, goal: Goal, memory: usize) -> Result<Search<'_, 'p>, Limit> {
        let kind = self.kind();
        Search::new(&self.general, &mut self.worlds, kind, goal, memory)
    }

    /// Enclosing variables of the general scheme are taken as quantified.
    pub(crate) fn decide(&mut self) -> Result<Subsumption, Limit> {
        let kind = self.kind();
        if self.trees[0].root().kind().id() != kind {
            let instance = witness::least(&mut self.worlds, (&self.labels, kind))?;
            return Ok(instance.map_or(Subsumption::Yes, Subsumption::No));
        }
        for memory in MEMORIES {
            if self.search(Goal::Prove, memory)?.next_failure()?.is_none() {
                return Ok(Subsumption::Yes);
            } else if let Some(witness) = self.refute(memory)? {
                return Ok(Subsumption::No(witness));
            }
        }
        Ok(Subsumption::Unknown)
    }

    /// Whether the proof needs nothing of the enclosing variables that differs from one instance to the next.
    pub(super) fn is_confined(&mut self) -> Result<bool, Limit> {
        for memory in MEMORIES {
            if self.search(Goal::Confine, memory)?.next_failure()?.is_none() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn refute(&mut self, memory: usize) -> Result<Option<Ground>, Limit> {
        let (kind, signature, [general, specific]) = (self.kind(), &self.general.signature, &self.trees);
        let mut search = Search::new(&self.general, &mut self.worlds, kind, Goal::Refute, memory)?;
        for _ in 0..MOST_FAILURES {
            let Some(failure) = search.next_failure()? else { break };
            for symbol in witness::symbols(signature, &search.agenda, failure) {
                let candidate =
                    witness::instance(search.worlds, &search.agenda, (&self.labels, kind), failure, symbol)?;
                let Some(candidate) = candidate else { continue };
                for candidate in candidate.with_whole_classes().into_iter().chain([candidate]) {
                    if !contains(signature, general, &candidate, search.worlds.meter)?
                        && contains(signature, specific, &candidate, search.worlds.meter)?
                    {
                        return Ok(Some(candidate));
                    }
                }
            }
        }
        Ok(None)
    }
}

/// Def. 14, by one closure in the engine. Enclosing variables are taken as quantified.
pub(super) fn contains(signature: &Signature, tree: &Tree, ground: &Ground, meter: &mut Meter) -> Result<bool, Limit> {
    let mut closed = tree.clone();
    let mut solver = Solver::with_limits(signature, meter.remainder());
    closed.terms.vars.values_mut().iter_mut().for_each(|variable| variable.name = VarName::Numbered(0));
    let outcome = solver.instantiate_tree(&closed, &[], ()).and_then(|instance| {
        let upper = solver.instantiate_tree(&ground.spelled(), &[], ())?;
        solver.subtype(instance, upper, ())
    });
    meter.spend(solver.steps() as usize)?;
    // The only other errors are a clash, and a difference of kinds.
    if let Err(Error::Limit(limit)) = outcome { Err(limit) } else { Ok(outcome.is_ok()) }
}
