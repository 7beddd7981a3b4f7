//! Removing the atoms and the facts that say nothing.

use super::atoms::Condition;
use super::context::Contexts;
use super::entail::Entailment;
use super::facts::{Fact, FactId, Facts, Sink, Source, Status};
use super::lookup::Lookup;
use crate::limits::{Limit, Meter};
use crate::scheme::graph::Graph;
use crate::signature::Signature;

/// The proofs of one run may take this many steps for each fact, and as many for `SPARE_FACTS` more.
const PROOF_STEPS: usize = 24;
const SPARE_FACTS: usize = 128;

/// Buffers that are kept between runs.
#[derive(Clone, Debug, Default)]
pub(super) struct Pruner {
    pub(super) lookup: Lookup,
    contexts: Contexts,
    /// A fact with one atom fewer that may take the place of another, and that other.
    candidates: Vec<(FactId, FactId)>,
    order: Vec<FactId>,
}

struct Pruning<'a> {
    signature: &'a Signature,
    graph: &'a Graph,
    facts: &'a mut Facts,
    buffers: &'a mut Pruner,
    meter: &'a mut Meter,
    steps_left: usize,
}

impl Pruner {
    /// Says whether anything was removed.
    pub(super) fn run(
        &mut self,
        signature: &Signature,
        graph: &Graph,
        facts: &mut Facts,
        meter: &mut Meter,
    ) -> Result<bool, Limit> {
        let steps_left = PROOF_STEPS * (facts.all.len() + SPARE_FACTS);
        let mut pruning = Pruning { signature, graph, facts, buffers: self, meter, steps_left };
        pruning.index();
        pruning.find_contexts()?;
        let shortened = pruning.drop_implied_atoms();
        pruning.list_candidates();
        if shortened || !pruning.buffers.candidates.is_empty() {
            pruning.index();
        }
        let replaced = pruning.adopt_candidates()?;
        if replaced {
            pruning.find_contexts()?;
        }
        Ok(pruning.drop_entailed_facts()? | shortened | replaced)
    }
}

impl Pruning<'_> {
    fn index(&mut self) {
        self.meter.charge(self.facts.all.len());
        self.buffers.lookup.build(self.facts, self.graph.states.len());
    }

    fn find_contexts(&mut self) -> Result<(), Limit> {
        let Pruner { lookup, contexts, .. } = &mut *self.buffers;
        contexts.compute(self.signature, self.graph, (self.facts, lookup), self.meter)
    }

    fn is_entailed(&mut self, id: FactId) -> Result<bool, Limit> {
        if self.steps_left == 0 {
            return Ok(false);
        }
        let Pruner { lookup, contexts, .. } = &*self.buffers;
        let mut entailment = Entailment::new(self.signature, self.graph, self.facts, lookup, contexts);
        let holds = entailment.proves(id, self.steps_left);
        self.steps_left = self.steps_left.saturating_sub(entailment.steps);
        self.meter.spend(entailment.steps)?;
        Ok(holds)
    }

    /// Drops each atom that holds whenever the rest of its fact has an effect.
    fn drop_implied_atoms(&mut self) -> bool {
        let mut changed = false;
        for id in self.facts.all.ids() {
            let condition = self.facts.all[id].condition;
            for atom in condition.iter() {
                let fact = self.facts.all[id];
                let shorter = Fact { condition: fact.condition.without(atom), ..fact };
                if self.buffers.contexts.assumptions(self.signature, self.facts, &shorter).implies(atom)
                    && shorter.normalized(self.graph).is_expressible(self.graph)
                {
                    self.facts.all[id] = shorter;
                    changed = true;
                }
            }
            self.facts.all[id] = self.facts.all[id].normalized(self.graph);
        }
        changed
    }

    /// A fact under a test may say no more than that the subject of the test is below the fact's sink.
    fn list_candidates(&mut self) {
        let graph = self.graph;
        self.buffers.candidates.clear();
        for id in self.facts.all.ids() {
            let fact = self.facts.all[id];
            for atom in fact.condition.iter() {
                let subject = self.facts.tests.of(atom).subject;
                let across = match fact.source {
                    Source::Input(input) if input == subject => fact.across,
                    Source::Term(term) if graph.states[term].kind == graph.states[subject].kind => atom.across(),
                    _ => continue,
                };
                let condition = fact.condition.without(atom);
                let candidate = Fact { condition, source: Source::Input(subject), across, ..fact }.normalized(graph);
                if candidate.is_expressible(graph) {
                    self.buffers.candidates.push((self.facts.push(candidate, Status::Absent), id));
                }
            }
        }
    }

    fn adopt_candidates(&mut self) -> Result<bool, Limit> {
        let mut changed = false;
        for position in 0..self.buffers.candidates.len() {
            let (candidate, model) = self.buffers.candidates[position];
            if self.facts.status[model] == Status::Absent || !self.is_entailed(candidate)? {
                continue;
            }
            self.facts.status[candidate] = Status::Stated;
            let is_stronger = matches!(self.facts.all[model].source, Source::Input(_)) || self.is_entailed(model)?;
            self.facts.status[if is_stronger { model } else { candidate }] = Status::Absent;
            changed |= is_stronger;
        }
        Ok(changed)
    }

    /// Those with the longest conditions go first. What holds for every caller is left to other steps.
    fn drop_entailed_facts(&mut self) -> Result<bool, Limit> {
        let facts = &*self.facts;
        let mut order = std::mem::take(&mut self.buffers.order);
        let contexts = &self.buffers.contexts;
        let is_conditional = |&(id, fact): &(FactId, &Fact)| {
            fact.condition != Condition::EMPTY
                || facts.status[id] == Status::Approximate
                || match (fact.source, fact.sink) {
                    (Source::Input(input), Sink::Output(output)) => {
                        contexts.is_guarded(input) && contexts.is_guarded(output)
                    }
                    (_, sink) => matches!(sink, Sink::Fails(..)),
                }
        };
        order.clear();
        order.extend(facts.present().filter(is_conditional).map(|(id, _)| id));
        order.sort_unstable_by_key(|&id| (facts.status[id] == Status::Approximate, facts.all[id].condition.len(), id));
        let mut changed = false;
        for &id in order.iter().rev() {
            if self.is_entailed(id)? {
                self.facts.status[id] = Status::Absent;
                changed = true;
            } else if self.facts.status[id] == Status::Approximate {
                break;
            }
        }
        self.buffers.order = order;
        Ok(changed)
    }
}
