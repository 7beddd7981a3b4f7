//! Whether the stated facts entail another.
//!
//! The test is a coinductive simulation, and is only sufficient. Each goal holds if all its subgoals do, and these lie
//! under a symbol, so a goal that is met again is taken to hold.

use rustc_hash::FxHashSet;

use super::atoms::{Assumptions, Atom, Condition, Test};
use super::context::{Contexts, Holder, LONGEST_PATH};
use super::facts::{Fact, FactId, Facts, Sink, Source, Status, arguments, bound_varies};
use super::lookup::Lookup;
use crate::scheme::Polarity;
use crate::scheme::graph::{Across, Graph, LabelId, StateId, lookup};
use crate::signature::{Signature, Slot, Sort, SymbolId};

/// What a proof may assume, besides the condition of its fact and the contexts of its ends.
#[derive(Clone, Copy, Debug)]
pub(super) enum Case {
    Holds(Condition),
    /// The subject of the test is plain.
    Fails(Test),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Goal {
    /// All that the state produces or does with a value, the others together produce or do too.
    Covered(StateId, Vec<StateId>),
    /// A value that is at each of the inputs is below the join of the outputs.
    Flow(Vec<StateId>, Vec<StateId>, Across),
}

/// What is known of a join of outputs, or of a meet of inputs.
struct Known<'a> {
    symbol: SymbolId,
    terms: Vec<(SymbolId, &'a [StateId])>,
    /// The inputs that flow to the outputs, or the outputs that the inputs flow to.
    flows: Vec<(StateId, Across)>,
}

pub(super) struct Entailment<'a> {
    signature: &'a Signature,
    graph: &'a Graph,
    facts: &'a Facts,
    lookup: &'a Lookup,
    contexts: &'a Contexts,
    /// The fact that the goals are about. It is part of the scheme, but proves nothing.
    subject: Option<FactId>,
    failing: Option<Test>,
    pending: Vec<(Goal, Assumptions)>,
    seen: FxHashSet<(Goal, Assumptions)>,
    pub(super) steps: usize,
}

impl<'a> Entailment<'a> {
    pub(super) fn new(
        signature: &'a Signature,
        graph: &'a Graph,
        facts: &'a Facts,
        lookup: &'a Lookup,
        contexts: &'a Contexts,
    ) -> Self {
        let (pending, seen) = Default::default();
        Self { signature, graph, facts, lookup, contexts, subject: None, failing: None, pending, seen, steps: 0 }
    }

    /// Whether the other facts entail this one. The answer is no if it takes more than `most_steps` to tell.
    pub(super) fn proves(&mut self, id: FactId, case: Case, most_steps: usize) -> bool {
        let graph = self.graph;
        let fact = self.facts.all[id];
        self.subject = Some(id);
        let mut assumed = self.contexts.assumptions(self.signature, graph, self.facts, &fact);
        match case {
            Case::Holds(atoms) => {
                atoms.iter().for_each(|atom| self.contexts.assume(self.signature, self.facts, &mut assumed, atom));
            }
            Case::Fails(test) => self.failing = Some(test),
        }
        let is_apart = fact.across == Across::AllLabels && fact.source.across(graph) == Across::SameLabel;
        let mut holds = self.is_contradictory(&assumed)
            || match (fact.source, fact.sink) {
                (Source::Term(term), Sink::Output(output)) => {
                    let outputs = self.at_same_place(output, assumed);
                    self.term_below(term, &outputs, assumed)
                }
                (Source::Term(_), _) => false,
                (Source::Input(input), Sink::Output(output)) => {
                    let is_apart = is_apart && (graph.has_sort_row(output) || assumed.at_label() > 0);
                    let across = if is_apart { Across::AllLabels } else { Across::SameLabel };
                    let inputs = self.at_same_place(input, assumed.through(across));
                    let outputs = self.at_same_place(output, assumed);
                    self.flow(&inputs, &outputs, across, assumed)
                }
                (Source::Input(_), sink) if is_apart && sink.varies(graph) => false,
                (Source::Input(input), sink) => {
                    let assumed = if is_apart { assumed.through(Across::AllLabels) } else { assumed };
                    let inputs = self.at_same_place(input, assumed);
                    self.below_term(&inputs, sink, assumed)
                }
            };
        while holds && let Some((goal, assumed)) = self.pending.pop() {
            holds = self.steps < most_steps
                && match goal {
                    Goal::Covered(state, by) => self.covered(state, &by, assumed),
                    Goal::Flow(inputs, outputs, across) => self.flow(&inputs, &outputs, across, assumed),
                };
        }
        holds
    }

    /// `state`, and the states that other terms have at the one place where it occurs. A caller sees them as one.
    fn at_same_place(&mut self, state: StateId, assumed: Assumptions) -> Vec<StateId> {
        let signature = self.signature;
        let graph = self.graph;
        let mut path = Vec::new();
        let mut outermost = state;
        let mut assumed = assumed;
        while self.contexts.is_guarded(outermost) && path.len() < LONGEST_PATH {
            let holder @ (Holder::Term(parent, ..) | Holder::Row(parent, _)) = self.contexts.holder(outermost) else {
                break;
            };
            if !graph.has_sort_row(outermost) || graph.row(outermost).is_some() {
                assumed = assumed.through(Across::AllLabels);
            }
            path.push((outermost, holder, assumed));
            outermost = parent;
        }
        let mut states = vec![outermost];
        for (own, holder, assumed) in path.into_iter().rev() {
            self.steps += states.len();
            states = match holder {
                Holder::Term(parent, symbol, position) => {
                    let kind = graph.states[parent].kind;
                    let slot = &signature.slots(symbol)[position as usize];
                    let known = match graph.states[own].polarity.flipped_if(slot.contravariant) {
                        Polarity::Negative => self.meet(&states, signature.top_of(kind), &assumed),
                        Polarity::Positive => self.join(&states, signature.bottom_of(kind), &assumed),
                    };
                    self.arguments_at(&known, slot)
                }
                Holder::Row(row, None) => {
                    let labels = |row| graph.row(row).into_iter().flat_map(|(fields, _)| fields).map(|field| field.0);
                    states.retain(|&other| labels(other).eq(labels(row)));
                    self.fields(&states, None)
                }
                Holder::Row(_, label) => self.fields(&states, label),
                Holder::Nothing | Holder::Other => Vec::new(),
            };
            // A plain state is one value at all labels, so a row at its place says less.
            states.retain(|&other| graph.has_sort_row(own) || !graph.has_sort_row(other));
            states.push(own);
            states.sort_unstable();
            states.dedup();
        }
        states
    }

    fn require(&mut self, goal: Goal, assumed: Assumptions) {
        self.steps += 1;
        let is_trivial = matches!(&goal, Goal::Covered(state, by) if by.contains(state) || self.has_no_fact(*state));
        if !is_trivial && self.seen.insert((goal.clone(), assumed)) {
            self.pending.push((goal, assumed));
        }
    }

    fn has_no_fact(&self, state: StateId) -> bool {
        self.lookup.at(state, self.graph.states[state].polarity).len() == 0
            && self.facts.tests.on(state).next().is_none()
    }

    /// Calls `visit` with each other fact at `state` that holds under `assumed`.
    #[inline]
    fn each_holding(&mut self, at: (StateId, Polarity), assumed: &Assumptions, mut visit: impl FnMut(&'a Fact)) {
        let facts = self.facts;
        let subject = self.subject;
        self.steps += self.lookup.holding(facts, at, assumed, |id| {
            if Some(id) != subject {
                visit(&facts.all[id]);
            }
        });
    }

    /// Whether a demand that holds under `assumed` rules out one of its atoms.
    fn is_contradictory(&mut self, assumed: &Assumptions) -> bool {
        let signature = self.signature;
        let graph = self.graph;
        let mut is_ruled_out = false;
        for atom in assumed.iter() {
            let test = self.facts.tests.of(atom);
            self.each_holding((test.subject, Polarity::Negative), assumed, |fact| {
                let applies = fact.across <= atom.across() || fact.condition.at_label() == 0;
                let demand = fact.sink.term(signature, graph);
                is_ruled_out |= applies && demand.is_some_and(|(symbol, _)| !signature.leq(test.guard, symbol));
            });
        }
        is_ruled_out
    }

    /// What the facts say of the join of `outputs`. A negative state among them stands for its own value.
    fn join(&mut self, outputs: &[StateId], bottom: SymbolId, assumed: &Assumptions) -> Known<'a> {
        let signature = self.signature;
        let graph = self.graph;
        let mut known = Known { symbol: bottom, terms: Vec::new(), flows: Vec::new() };
        for &output in outputs {
            if graph.states[output].polarity == Polarity::Negative {
                known.flows.push((output, Source::Input(output).across(graph)));
            }
            self.each_holding((output, Polarity::Positive), assumed, |fact| match fact.source {
                Source::Term(term) => known.terms.push((graph.symbol(signature, term), arguments(graph, term))),
                Source::Input(input) => known.flows.push((input, fact.across)),
            });
        }
        let reached = assumed.iter().filter_map(|atom| {
            let test = self.facts.tests.of(atom);
            let passes = |&(input, across): &(StateId, Across)| input == test.subject && across <= atom.across();
            known.flows.iter().any(passes).then_some(test.guard)
        });
        known.symbol = known.terms.iter().map(|term| term.0).chain(reached).fold(bottom, |a, b| signature.lub(a, b));
        known
    }

    /// What the facts say of a value that is at each of `inputs`, and has a symbol of at most `bound`. A positive
    /// state among them stands for an argument of that value.
    fn meet(&mut self, inputs: &[StateId], bound: SymbolId, assumed: &Assumptions) -> Known<'a> {
        let signature = self.signature;
        let graph = self.graph;
        let mut known = Known { symbol: bound, terms: Vec::new(), flows: Vec::new() };
        for &input in inputs {
            self.each_holding((input, Polarity::Negative), assumed, |fact| match fact.sink {
                Sink::Output(output) => known.flows.push((output, fact.across)),
                sink => known.terms.extend(sink.term(signature, graph)),
            });
            known.flows.push((input, Source::Input(input).across(graph)));
        }
        let failing = self.failing.filter(|test| inputs.contains(&test.subject));
        let bound = failing.map_or(bound, |test| signature.glb(bound, signature.greatest_failing(test.guard)));
        known.symbol = known.terms.iter().fold(bound, |symbol, term| signature.glb(symbol, term.0));
        known
    }

    /// The arguments of the known terms at `slot`.
    fn arguments_at(&self, known: &Known<'_>, slot: &Slot) -> Vec<StateId> {
        let at_slot = |&(symbol, arguments): &(SymbolId, &[StateId])| {
            arguments.get(self.signature.position(symbol, slot)?).copied()
        };
        known.terms.iter().filter_map(at_slot).collect()
    }

    /// The states that are exactly the argument at `slot` of an input that flows to the outputs.
    fn payloads_at(&mut self, known: &Known<'_>, slot: &Slot, assumed: &Assumptions) -> Vec<StateId> {
        let signature = self.signature;
        let graph = self.graph;
        let contexts = self.contexts;
        let mut payloads = Vec::new();
        for &(input, _) in known.flows.iter().filter(|_| slot.sort == Sort::Plain) {
            self.each_holding((input, Polarity::Negative), assumed, |fact| {
                let term = fact.sink.term(signature, graph).filter(|_| fact.across == fact.source.across(graph));
                let argument = term.and_then(|(symbol, arguments)| arguments.get(signature.position(symbol, slot)?));
                payloads.extend(argument.filter(|&&it| {
                    matches!(contexts.holder(it), Holder::Term(..))
                        && graph.has_sort_row(it) == graph.has_sort_row(input)
                }));
            });
        }
        payloads
    }

    fn term_below(&mut self, term: StateId, outputs: &[StateId], assumed: Assumptions) -> bool {
        let signature = self.signature;
        let graph = self.graph;
        let symbol = graph.symbol(signature, term);
        let known = self.join(outputs, signature.bottom_of(graph.states[term].kind), &assumed);
        signature.leq(symbol, known.symbol)
            && signature.slots(symbol).iter().zip(arguments(graph, term)).all(|(slot, &argument)| {
                signature.position(known.symbol, slot).is_none() || {
                    let mut by = self.arguments_at(&known, slot);
                    by.extend(self.payloads_at(&known, slot, &assumed));
                    self.require_covered(argument, by, assumed)
                }
            })
    }

    fn below_term(&mut self, inputs: &[StateId], sink: Sink, assumed: Assumptions) -> bool {
        let signature = self.signature;
        let Some((symbol, arguments)) = sink.term(signature, self.graph) else { return false };
        let top = signature.top_of(signature.kind_of(symbol));
        self.in_each_case(inputs, Across::SameLabel, top, assumed, &mut |this, known, assumed| {
            signature.leq(known.symbol, symbol)
                && signature.slots(symbol).iter().zip(arguments).all(|(slot, &argument)| {
                    signature.position(known.symbol, slot).is_none()
                        || this.require_covered(argument, this.arguments_at(known, slot), assumed)
                })
        })
    }

    /// Splits on each guard that tests one of `inputs`, and asks `holds` of each case that the demands allow.
    fn in_each_case(
        &mut self,
        inputs: &[StateId],
        across: Across,
        bound: SymbolId,
        assumed: Assumptions,
        holds: &mut dyn FnMut(&mut Self, &Known<'a>, Assumptions) -> bool,
    ) -> bool {
        let signature = self.signature;
        let facts = self.facts;
        let known = self.meet(inputs, bound, &assumed);
        let atoms = inputs.iter().flat_map(|&input| {
            let across = across.min(Source::Input(input).across(self.graph));
            facts.tests.on(input).map(move |(test, guard)| (Atom::new(test, across), guard))
        });
        let mut open = atoms.filter(|&(atom, guard)| signature.leq(guard, known.symbol) && !assumed.implies(atom));
        let Some((atom, guard)) = open.next() else { return holds(self, &known, assumed) };
        drop(open);
        let mut met = assumed;
        self.contexts.assume(signature, facts, &mut met, atom);
        if met == assumed {
            return holds(self, &known, assumed);
        }
        let failing = signature.glb(known.symbol, signature.greatest_failing(guard));
        self.in_each_case(inputs, across, failing, assumed, holds)
            && (self.is_contradictory(&met) || self.in_each_case(inputs, across, known.symbol, met, holds))
    }

    fn flow(&mut self, inputs: &[StateId], outputs: &[StateId], across: Across, assumed: Assumptions) -> bool {
        let signature = self.signature;
        let Some(&first) = inputs.iter().chain(outputs).next() else { return false };
        let kind = self.graph.states[first].kind;
        let assumed = assumed.through(across);
        self.in_each_case(inputs, across, signature.top_of(kind), assumed, &mut |this, upper, assumed| {
            if signature.is_bottom(upper.symbol)
                || upper.flows.iter().any(|it| it.1 <= across && outputs.contains(&it.0))
            {
                return true;
            }
            let lower = this.join(outputs, signature.bottom_of(kind), &assumed);
            signature.leq(upper.symbol, lower.symbol)
                && signature.slots(upper.symbol).iter().filter(|it| signature.position(lower.symbol, it).is_some()).all(
                    |slot| {
                        let mut sides = [this.arguments_at(upper, slot), this.arguments_at(&lower, slot)];
                        if slot.contravariant {
                            sides.reverse();
                        }
                        this.require_flow(sides, slot.sort, across, assumed)
                    },
                )
        })
    }

    fn covered(&mut self, state: StateId, by: &[StateId], assumed: Assumptions) -> bool {
        let signature = self.signature;
        let graph = self.graph;
        let facts = self.facts;
        let polarity = graph.states[state].polarity;
        if facts.tests.on(state).next().is_some() {
            let bound = self.meet(by, signature.top_of(graph.states[state].kind), &assumed).symbol;
            if facts.tests.on(state).any(|(_, guard)| signature.leq(guard, bound)) {
                return false;
            }
        }
        let lookup = self.lookup;
        self.steps += lookup.at(state, polarity).len();
        lookup.at(state, polarity).filter(|&id| facts.status[id] != Status::Absent).all(|id| {
            let fact = facts.all[id];
            // The fact's label is that of the goal only if `state` is tied to it.
            let tie = if polarity == Polarity::Positive { Source::Input(state).across(graph) } else { fact.across };
            let mut assumed = assumed;
            for atom in fact.condition.iter() {
                self.contexts.assume(signature, facts, &mut assumed, atom.through(tie));
            }
            let across = |other| if graph.has_sort_row(other) { fact.across } else { Across::SameLabel };
            (!fact.condition.is_empty() && self.is_contradictory(&assumed))
                || match (polarity, fact.source, fact.sink) {
                    (Polarity::Positive, Source::Term(term), _) => self.term_below(term, by, assumed),
                    (Polarity::Positive, Source::Input(input), _) => self.flow(&[input], by, across(input), assumed),
                    (Polarity::Negative, _, Sink::Output(output)) => self.flow(by, &[output], across(output), assumed),
                    (Polarity::Negative, _, Sink::Demand(term))
                        if tie == Across::AllLabels && bound_varies(graph, term) =>
                    {
                        false
                    }
                    (Polarity::Negative, _, sink) => self.below_term(by, sink, assumed),
                }
        })
    }

    /// What each of `rows` is at `label`, or at the labels that none lists. A tail of sort row that would have to be
    /// expanded is left out.
    fn fields(&self, rows: &[StateId], label: Option<LabelId>) -> Vec<StateId> {
        let field = |(fields, tail)| match label {
            Some(label) => lookup(fields, label).or((!self.graph.has_sort_row(tail)).then_some(tail)),
            None => Some(tail),
        };
        rows.iter().filter_map(|&row| field(self.graph.row(row)?)).collect()
    }

    /// The labels that `rows` list, and then `None` for all the others.
    fn labels(&mut self, rows: impl Iterator<Item = StateId>) -> Vec<Option<LabelId>> {
        let graph = self.graph;
        let listed = rows.filter_map(|row| graph.row(row)).flat_map(|(fields, _)| fields);
        let mut labels: Vec<_> = listed.map(|field| Some(field.0)).collect();
        self.steps += labels.len();
        labels.sort_unstable();
        labels.dedup();
        labels.push(None);
        labels
    }

    fn require_covered(&mut self, state: StateId, mut by: Vec<StateId>, assumed: Assumptions) -> bool {
        by.sort_unstable();
        by.dedup();
        let Some((_, tail)) = self.graph.row(state) else {
            self.require(Goal::Covered(state, by), assumed);
            return true;
        };
        let others = if self.has_no_fact(tail) { &[][..] } else { &by };
        self.labels(others.iter().copied().chain([state]).collect::<Vec<_>>().into_iter()).into_iter().all(|label| {
            let own = self.fields(&[state], label).pop();
            own.is_some_and(|own| {
                self.require_covered(own, self.fields(&by, label), assumed.through(Across::AllLabels))
            })
        })
    }

    fn require_flow(&mut self, mut sides: [Vec<StateId>; 2], sort: Sort, across: Across, assumed: Assumptions) -> bool {
        for side in &mut sides {
            side.sort_unstable();
            side.dedup();
        }
        let [inputs, outputs] = sides;
        if sort == Sort::Plain {
            self.require(Goal::Flow(inputs, outputs, across), assumed);
            return true;
        }
        self.labels(inputs.iter().chain(&outputs).copied()).into_iter().all(|label| {
            let sides = [self.fields(&inputs, label), self.fields(&outputs, label)];
            self.require_flow(sides, Sort::Plain, Across::SameLabel, assumed.through(Across::AllLabels))
        })
    }
}
