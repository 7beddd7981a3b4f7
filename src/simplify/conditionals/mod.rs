//! Simplifying conditionals, which the paper's passes leave alone. See `spec/conditionals.md`.
//!
//! One *rewriting* closes the graph under assumptions, removes the atoms and facts that say nothing, and writes the
//! rest back as a graph. That removes the inner variables. It keeps the denotation but may make the graph heavier, so
//! its result is a candidate, which is taken only if it is lighter.

mod atoms;
mod close;
mod context;
mod descend;
mod entail;
mod facts;
mod hidden;
mod least;
mod lookup;
mod memo;
mod prune;
mod unfold;
mod write;

use std::borrow::Cow;

use self::close::{Closer, Needed, Outcome, Removal};
use self::facts::{Facts, Status};
use self::memo::{Answer, Memo, Question, TrueSites};
use self::prune::Pruner;
use super::{Simplifier, Sites};
use crate::limits::{Limit, Meter};
use crate::scheme::graph::Graph;
use crate::signature::Signature;

/// A rewriting is given up after this many steps for each part of the graph, and as many for `SPARE_PARTS` more.
const STEPS_PER_PART: usize = 48;
const SPARE_PARTS: usize = 256;

/// How many symbols deep a guarded term is moved in one rewriting.
const MOST_DESCENTS: usize = 6;

/// Buffers that are kept between runs.
#[derive(Clone, Debug, Default)]
pub(super) struct Rewriter {
    closer: Closer,
    facts: Facts,
    pruner: Pruner,
    memo: Memo,
    true_sites: TrueSites,
}

/// What a candidate must be less than. A conditional counts for more than its parts, as it does to a reader.
fn cost(graph: &Graph) -> usize {
    graph.weight() + 3 * graph.conditionals.len()
}

impl Simplifier {
    /// The lightest rewriting of a minimal graph, if one is lighter than the graph. It is minimal too.
    pub(super) fn lighter_rewriting(
        &mut self,
        signature: &Signature,
        graph: &Graph,
        sites: Sites,
        meter: &mut Meter,
    ) -> Result<Option<Graph>, Limit> {
        let steps = meter.spare(STEPS_PER_PART * (graph.weight() + SPARE_PARTS));
        let mut question = Question { graph: self.unused.pop().unwrap_or_default(), sites, steps };
        question.graph.copy_from(graph);
        self.rewriter.true_sites.take_from(&mut question.graph);
        let mut computed = None;
        let answer = match self.rewriter.memo.get(signature, &question) {
            Some(answer) => meter.spend(answer.steps).map(|()| answer)?,
            None => computed.insert(self.answer(signature, &question, meter)?),
        };
        let lighter = answer.lighter.as_ref().map(|model| {
            let mut lighter = self.unused.pop().unwrap_or_default();
            lighter.copy_from(model);
            self.rewriter.true_sites.give_to(&mut lighter, answer, &mut self.merges);
            lighter
        });
        if let Some(answer) = computed {
            self.rewriter.memo.insert(signature, &question, &answer);
        }
        self.unused.push(question.graph);
        Ok(lighter)
    }

    fn answer(&mut self, signature: &Signature, question: &Question, meter: &mut Meter) -> Result<Answer, Limit> {
        let Question { ref graph, sites, steps } = *question;
        let before = meter.spent();
        let earlier_merges = std::mem::take(&mut self.merges);
        let mut lighter = None;
        let mut outcome = Ok(None);
        let mut next = Some(Removal::All);
        while let Some(removal) = next.filter(|_| outcome.is_ok() && lighter.is_none()) {
            self.rewriter.closer.needed = Needed::default();
            outcome =
                meter.attempt(steps, |meter| self.rewrite(signature, graph, (removal, sites), &mut lighter, meter));
            next = removal.lesser(self.rewriter.closer.needed);
        }
        let merges = std::mem::replace(&mut self.merges, earlier_merges);
        outcome.map(|_| Answer { lighter, merges, steps: (meter.spent() - before) as usize })
    }

    /// Puts in `best` each candidate that is lighter than `graph` and than those before it. There is one for each
    /// depth to which guarded terms are moved, and one with the conclusions unfolded.
    fn rewrite(
        &mut self,
        signature: &Signature,
        graph: &Graph,
        (removal, sites): (Removal, Sites),
        best: &mut Option<Graph>,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let mut current = Cow::Borrowed(graph);
        let mut unfolded = None;
        for depth in 0..=MOST_DESCENTS {
            let Some(candidate) = self.candidate(signature, &mut current, (removal, sites), meter)? else { break };
            if depth == 0 {
                unfolded = unfold::unfolded(&candidate, meter)?;
            }
            self.keep_lighter(candidate, best, graph);
            let Rewriter { facts, pruner, .. } = &mut self.rewriter;
            let moves = descend::movable(signature, &current, (facts, &pruner.lookup), meter)?;
            if moves.is_empty() || removal == Removal::WithoutDecomposition {
                break;
            }
            descend::apply(signature, current.to_mut(), facts, &moves);
            current = Cow::Owned(self.written(signature, &current, sites, meter)?);
        }
        if let Some(mut unfolded) = unfolded {
            self.rebuilder.sweep(&mut unfolded);
            if let Some(candidate) = self.candidate(signature, &mut Cow::Owned(unfolded), (removal, sites), meter)? {
                self.keep_lighter(candidate, best, graph);
            }
        }
        Ok(())
    }

    fn keep_lighter(&mut self, mut candidate: Graph, best: &mut Option<Graph>, original: &Graph) {
        if cost(&candidate) < cost(best.as_ref().unwrap_or(original)) {
            std::mem::swap(best.get_or_insert_default(), &mut candidate);
        }
        self.unused.push(candidate);
    }

    /// The minimal graph of the facts of `graph`, if they are exact.
    fn candidate(
        &mut self,
        signature: &Signature,
        graph: &mut Cow<'_, Graph>,
        (removal, sites): (Removal, Sites),
        meter: &mut Meter,
    ) -> Result<Option<Graph>, Limit> {
        if !self.find_facts(signature, graph, removal, meter)? {
            return Ok(None);
        }
        let mut candidate = self.written(signature, graph, sites, meter)?;
        self.minimize_fully(signature, &mut candidate, sites, meter)?;
        Ok(Some(candidate))
    }

    /// Finds and prunes the facts of `graph`, which is expanded as far as that takes. Says whether they are exact.
    fn find_facts(
        &mut self,
        signature: &Signature,
        graph: &mut Cow<'_, Graph>,
        removal: Removal,
        meter: &mut Meter,
    ) -> Result<bool, Limit> {
        let Rewriter { closer, facts, pruner, .. } = &mut self.rewriter;
        loop {
            match closer.run(signature, graph, removal, facts, meter)? {
                Outcome::Complete => break,
                Outcome::Approximate => return Ok(false),
                Outcome::Misaligned => {
                    let mut expanded = Graph::default();
                    self.canonizer.run(
                        signature,
                        (graph, &closer.compared_rows),
                        &mut expanded,
                        &mut self.merges,
                        meter,
                    )?;
                    *graph = Cow::Owned(expanded);
                }
            }
        }
        pruner.run(signature, graph, facts, meter)?;
        Ok(!facts.status.values().contains(&Status::Approximate))
    }

    /// The canonical graph of the current facts, which are about the states of `graph`.
    fn written(
        &mut self,
        signature: &Signature,
        graph: &Graph,
        sites: Sites,
        meter: &mut Meter,
    ) -> Result<Graph, Limit> {
        let mut new = self.unused.pop().unwrap_or_default();
        write::write(signature, (graph, &self.rewriter.facts), sites, &mut new, meter)?;
        self.canonize(signature, &mut new, meter)?;
        Ok(new)
    }
}
