//! Removing the atoms and the facts that say nothing.

use super::atoms::{Atom, Condition};
use super::context::Contexts;
use super::entail::{Case, Entailment};
use super::facts::{Fact, FactId, Facts, Sink, Source, Status, arguments};
use super::hidden::{Hiding, Ways};
use super::lookup::Lookup;
use crate::limits::{Limit, Meter};
use crate::scheme::graph::Graph;
use crate::signature::Signature;

/// The proofs of one run may take this many steps for each fact, and as many for `SPARE_FACTS` more.
const PROOF_STEPS: usize = 24;
const SPARE_FACTS: usize = 128;

/// A fact with one atom fewer that may take the place of its model.
#[derive(Clone, Copy, Debug)]
struct Candidate {
    fact: FactId,
    model: FactId,
    /// The atom that it lacks, if it is to be proved by a split into cases.
    split: Option<Atom>,
}

const ALWAYS: Case = Case::Holds(Condition::EMPTY);

/// Buffers that are kept between runs.
#[derive(Clone, Debug, Default)]
pub(super) struct Pruner {
    pub(super) lookup: Lookup,
    contexts: Contexts,
    ways: Ways,
    candidates: Vec<Candidate>,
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

    fn is_entailed(&mut self, id: FactId, case: Case) -> Result<bool, Limit> {
        if self.steps_left == 0 {
            return Ok(false);
        }
        let Pruner { lookup, contexts, .. } = &*self.buffers;
        let mut entailment = Entailment::new(self.signature, self.graph, self.facts, lookup, contexts);
        let holds = entailment.proves(id, case, self.steps_left);
        self.steps_left = self.steps_left.saturating_sub(entailment.steps);
        self.meter.spend(entailment.steps)?;
        Ok(holds)
    }

    fn has_hidden_part(&mut self, subject: FactId) -> Result<bool, Limit> {
        let Pruner { lookup, contexts, ways, .. } = &*self.buffers;
        let (signature, graph, facts) = (self.signature, self.graph, &*self.facts);
        let mut hiding = Hiding { signature, graph, facts, lookup, contexts, ways, subject, steps: 0 };
        let holds = hiding.hides_a_part(self.steps_left);
        self.steps_left = self.steps_left.saturating_sub(hiding.steps);
        self.meter.spend(hiding.steps)?;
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
                if self.buffers.contexts.assumptions(self.signature, self.graph, self.facts, &shorter).implies(atom)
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

    /// A fact under a test may hold without it, or say no more than that the subject is below the fact's sink.
    fn list_candidates(&mut self) {
        let graph = self.graph;
        self.buffers.candidates.clear();
        for model in self.facts.all.ids() {
            let fact = self.facts.all[model];
            // The context of an inner variable rests on the conditions of the facts that lead to it.
            if fact.sink.inner(graph).is_some_and(|inner| self.buffers.contexts.is_guarded(inner)) {
                continue;
            }
            for atom in fact.condition.iter() {
                let shorter = Fact { condition: fact.condition.without(atom), ..fact };
                if self.facts.status[model] == Status::Stated && self.cases_without(&shorter, atom).is_some() {
                    self.propose(shorter, model, Some(atom));
                }
                let subject = self.facts.tests.of(atom).subject;
                let across = match fact.source {
                    Source::Input(input) if input == subject => fact.across,
                    Source::Term(term) if graph.states[term].kind == graph.states[subject].kind => atom.across(),
                    _ => continue,
                };
                self.propose(Fact { source: Source::Input(subject), across, ..shorter }, model, None);
            }
        }
    }

    /// The cases in which `fact` must be proved, given that it holds under `atom`, if they are likely to tell.
    fn cases_without(&self, fact: &Fact, atom: Atom) -> Option<Vec<Case>> {
        let contexts = &self.buffers.contexts;
        let test = self.facts.tests.of(atom);
        let input = if let Source::Input(input) = fact.source { Some(input) } else { None };
        let mut parts = fact.condition.iter().map(|other| self.facts.tests.of(other).subject).chain(input);
        if let Some(cases) = parts.find_map(|part| contexts.cases(part, atom)) {
            return Some(cases.into_iter().map(Case::Holds).collect());
        }
        let tests_a_part = input.is_some_and(|input| contexts.outwards(test.subject).skip(1).any(|it| it == input));
        (tests_a_part && !self.graph.has_sort_row(test.subject)).then(|| vec![Case::Fails(test)])
    }

    fn propose(&mut self, fact: Fact, model: FactId, split: Option<Atom>) {
        let fact = fact.normalized(self.graph);
        if fact.is_expressible(self.graph) {
            self.buffers.candidates.push(Candidate { fact: self.facts.push(fact, Status::Absent), model, split });
        }
    }

    fn is_proved(&mut self, Candidate { fact, split, .. }: Candidate) -> Result<bool, Limit> {
        let Some(atom) = split else { return self.is_entailed(fact, ALWAYS) };
        let Some(cases) = self.cases_without(&self.facts.all[fact], atom) else { return Ok(false) };
        for case in cases {
            if !self.is_entailed(fact, case)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn adopt_candidates(&mut self) -> Result<bool, Limit> {
        let graph = self.graph;
        let mut changed = false;
        for position in 0..self.buffers.candidates.len() {
            let candidate @ Candidate { fact: id, model, .. } = self.buffers.candidates[position];
            if self.facts.status[model] == Status::Absent || !self.is_proved(candidate)? {
                continue;
            }
            let fact = self.facts.all[id];
            self.facts.status[id] = Status::Stated;
            // The new fact reaches the arguments of its terms, or its inner variable, in more cases than its model.
            let has_arguments = |term| !arguments(graph, term).is_empty();
            let changes_contexts = matches!(fact.source, Source::Term(term) if has_arguments(term))
                || matches!(fact.sink, Sink::Demand(term) if has_arguments(term))
                || fact.sink.inner(graph).is_some();
            if changes_contexts {
                self.find_contexts()?;
            }
            let is_stronger = self.facts.all[model].source == fact.source || self.is_entailed(model, ALWAYS)?;
            self.facts.status[if is_stronger { model } else { id }] = Status::Absent;
            changed |= is_stronger;
        }
        if changed {
            self.find_contexts()?;
        }
        Ok(changed)
    }

    /// Those with the longest conditions go first. What holds for every caller is left to other steps.
    fn drop_entailed_facts(&mut self) -> Result<bool, Limit> {
        let facts = &*self.facts;
        self.buffers.ways.compute(self.signature, self.graph, facts, &self.buffers.lookup);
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
            if self.has_hidden_part(id)? || self.is_entailed(id, ALWAYS)? {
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
