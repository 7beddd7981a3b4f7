//! When a constraint between two states of a canonical graph would add nothing, and the flows and conditionals
//! that go for that reason.
//!
//! The test is a coinductive simulation, and is only sufficient. A positive state is read as the join of its bound and
//! its inputs, and a negative one as the meet of its bound and its outputs.

use rustc_hash::FxHashMap;

use crate::limits::{Limit, Meter};
use crate::scheme::Polarity;
use crate::scheme::graph::{Across, Conditional, Graph, StateId, lookup};
use crate::signature::Signature;
use crate::stack::deeper;

type Goal = (StateId, StateId, Across);

pub(crate) struct Implication<'a> {
    signature: &'a Signature,
    graph: &'a Graph,
    meter: &'a mut Meter,
    /// Whether the bounds of two states are ordered. Goals in `assumed` are true only if the current question is.
    known: FxHashMap<Goal, bool>,
    assumed: Vec<Goal>,
    limit: Option<Limit>,
}

impl<'a> Implication<'a> {
    pub(crate) fn new(signature: &'a Signature, graph: &'a Graph, meter: &'a mut Meter) -> Self {
        Self { signature, graph, meter, known: FxHashMap::default(), assumed: Vec::new(), limit: None }
    }

    /// Once a limit is reached every answer is no, and this reports it.
    pub(crate) fn finish(self) -> Result<(), Limit> {
        self.limit.map_or(Ok(()), Err)
    }

    /// Ends a question. If the answer is no, what was assumed for it is forgotten.
    fn conclude(&mut self, answer: bool) -> bool {
        for goal in self.assumed.drain(..).filter(|_| !answer) {
            if self.known.get(&goal) == Some(&true) {
                self.known.remove(&goal);
            }
        }
        answer
    }

    /// Whether the bound of `lower` is below the bound of `upper`.
    pub(crate) fn holds_of_bounds(&mut self, lower: StateId, upper: StateId, across: Across) -> bool {
        let answer = self.bounds_below(lower, upper, across);
        self.conclude(answer)
    }

    fn spend(&mut self, steps: usize) -> bool {
        self.limit = self.limit.or_else(|| self.meter.spend(steps).err());
        self.limit.is_none()
    }

    /// Whether `lower <= upper` adds nothing. The states may have any polarities.
    fn below(&mut self, lower: StateId, upper: StateId, across: Across) -> bool {
        let graph = self.graph;
        let across = across.between(graph.states[lower].sort, graph.states[upper].sort);
        if !self.spend(1) {
            return false;
        }
        if lower == upper && (across == Across::SameLabel || !graph.has_sort_row(lower)) {
            return true;
        }
        let produced = graph.states[lower].polarity == Polarity::Positive;
        let consumed = graph.states[upper].polarity == Polarity::Negative;
        if !produced && !consumed && graph.flow_between(lower, upper).is_some_and(|flow| flow <= across) {
            return true;
        }
        let inputs = if produced { graph.flows_of(lower) } else { &[] };
        let (outputs, conditionals) =
            if consumed { (graph.flows_of(upper), graph.conditionals_of(upper)) } else { (&[][..], &[][..]) };
        let symbol = graph.symbol(self.signature, lower);
        self.bounds_below(lower, upper, across)
            && inputs.iter().all(|input| self.below(input.other, upper, across.min(input.across)))
            && outputs.iter().all(|output| match produced {
                true => self.spend(1) && self.bounds_below(lower, output.other, across.min(output.across)),
                false => self.below(lower, output.other, across.min(output.across)),
            })
            && conditionals.iter().all(|its| {
                let is_own = |own: &Conditional| {
                    (own.guard, own.lower, own.upper) == (its.guard, its.lower, its.upper)
                        && own.across <= across.min(its.across)
                };
                self.spend(1 + graph.conditionals_of(lower).len())
                    && (!self.signature.leq(its.guard, symbol) || graph.conditionals_of(lower).iter().any(is_own))
            })
    }

    fn bounds_below(&mut self, lower: StateId, upper: StateId, across: Across) -> bool {
        let signature = self.signature;
        let graph = self.graph;
        if graph.row(lower).is_none() {
            if !signature.leq(graph.symbol(signature, lower), graph.symbol(signature, upper)) {
                return false;
            } else if graph.children(lower).next().is_none() || graph.children(upper).next().is_none() {
                return true;
            }
        }
        let goal = (lower, upper, across.between(graph.states[lower].sort, graph.states[upper].sort));
        if let Some(&answer) = self.known.get(&goal) {
            return answer;
        }
        self.known.insert(goal, true);
        self.assumed.push(goal);
        let answer = deeper(|| self.children_below(goal));
        self.known.insert(goal, answer);
        answer
    }

    fn children_below(&mut self, (lower, upper, across): Goal) -> bool {
        let signature = self.signature;
        let graph = self.graph;
        if let (Some((left, lower)), Some((right, upper))) = (graph.row(lower), graph.row(upper)) {
            let only_right = right.iter().filter(|&&(label, _)| lookup(left, label).is_none());
            return self.below(lower, upper, Across::SameLabel)
                && left
                    .iter()
                    .all(|&(label, own)| self.below(own, lookup(right, label).unwrap_or(upper), Across::AllLabels))
                && only_right.into_iter().all(|&(_, its)| self.below(lower, its, Across::AllLabels));
        }
        let (Some(left), Some(right)) = (graph.bound(lower), graph.bound(upper)) else { return true };
        signature.slots(left.symbol).iter().zip(left.arguments.of(&graph.arguments)).all(|(slot, &own)| {
            let Some(position) = signature.position(right.symbol, slot) else { return true };
            let its = right.arguments.of(&graph.arguments)[position];
            if slot.contravariant { self.below(its, own, across) } else { self.below(own, its, across) }
        })
    }
}

/// Drops each flow that the bounds of its ends imply, and says whether there was any.
///
/// One such flow may rest on another, but only under a symbol, so all can go at once.
pub(super) fn drop_flows(signature: &Signature, graph: &mut Graph, meter: &mut Meter) -> Result<bool, Limit> {
    let mut implication = Implication::new(signature, graph, meter);
    let inputs = graph.flows.iter().filter(|flow| graph.states[flow.own].polarity == Polarity::Negative);
    let implied: Vec<_> = inputs
        .filter(|flow| implication.holds_of_bounds(flow.own, flow.other, flow.across))
        .map(|it| (it.own, it.other))
        .collect();
    implication.finish()?;
    if !implied.is_empty() {
        let is_implied = |input, output| implied.binary_search(&(input, output)).is_ok();
        graph.flows.retain(|flow| !is_implied(flow.own, flow.other) && !is_implied(flow.other, flow.own));
        graph.finish();
    }
    Ok(!implied.is_empty())
}

/// Drops each conditional whose conclusion adds nothing, and says whether there was any. The graph must then be swept.
pub(super) fn drop_conditionals(signature: &Signature, graph: &mut Graph, meter: &mut Meter) -> Result<bool, Limit> {
    let mut implication = Implication::new(signature, graph, meter);
    let mut adds_something = |it: &&Conditional| {
        let holds = implication.below(it.lower, it.upper, Across::SameLabel);
        !implication.conclude(holds)
    };
    let kept: Vec<Conditional> = graph.conditionals.iter().filter(&mut adds_something).copied().collect();
    implication.finish()?;
    let changed = kept.len() < graph.conditionals.len();
    if changed {
        graph.conditionals = kept;
        graph.finish();
    }
    Ok(changed)
}
