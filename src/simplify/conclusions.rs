//! Rewriting the conclusions of conditionals, which the paper's passes leave alone.
//!
//! The steps are tried in order, and the first that changes anything ends the round:
//! 1. *Decompose* a conclusion between two bounds, as closure would.
//! 2. *Trim* from each side what holds anyway, and make unconditional what only passes on the guard's payload.
//! 3. *Gather* conditionals that have the same condition and share a side.
//!
//! The result has no bipolar state, but must be canonized again.

use rustc_hash::FxHashSet;

use super::Sites;
use super::implied::Implication;
use super::payload::{Payloads, greatest_failing};
use crate::index::{Run, Table};
use crate::limits::{Limit, Meter};
use crate::scheme::Polarity;
use crate::scheme::graph::{Across, Bound, Conditional, Flow, Graph, StateId, StateShape, lookup};
use crate::signature::{Signature, Sort, SymbolId};

/// Returns the rewritten graph, or `None` if no step applies.
pub(super) fn rewrite(
    signature: &Signature,
    old: &Graph,
    sites: Sites,
    meter: &mut Meter,
) -> Result<Option<Graph>, Limit> {
    let mut rewriter = Rewriter { signature, old, new: old.clone(), gained: Table::default() };
    let changed = rewriter.decompose(sites, meter)? || rewriter.trim(meter)? || rewriter.gather();
    Ok(changed.then(|| rewriter.finish()))
}

struct Rewriter<'a> {
    signature: &'a Signature,
    old: &'a Graph,
    /// The old graph, whose states keep their numbers. Each step lists the conditionals anew.
    new: Graph,
    /// Bounds that old states get besides their own.
    gained: Table<StateId, Vec<Bound>>,
}

impl Rewriter<'_> {
    fn finish(mut self) -> Graph {
        for (state, gained) in self.gained {
            self.new.set_bounds(state, self.old.bounds_of(state).iter().copied().chain(gained));
        }
        self.new.finish();
        self.new
    }

    fn decompose(&mut self, sites: Sites, meter: &mut Meter) -> Result<bool, Limit> {
        self.new.conditionals.clear();
        let mut changed = false;
        for &conditional in &self.old.conditionals {
            match self.parts(conditional, meter)? {
                Some(parts) => {
                    changed |= parts != [conditional];
                    self.new.conditionals.extend(parts);
                }
                // A clash explains itself better than the bound that rules it out.
                None if sites == Sites::KeepApart => self.new.conditionals.push(conditional),
                None => {
                    self.forbid(conditional.subject, conditional.guard);
                    changed = true;
                }
            }
        }
        Ok(changed)
    }

    /// The conditionals that together say what `whole` says, or `None` if its conclusion never holds.
    fn parts(&self, whole: Conditional, meter: &mut Meter) -> Result<Option<Vec<Conditional>>, Limit> {
        let (signature, graph) = (self.signature, self.old);
        if !self.is_between_bounds(whole.lower, whole.upper) {
            return Ok(Some(vec![whole]));
        }
        let (mut parts, mut pending, mut seen) = (Vec::new(), vec![whole], FxHashSet::default());
        while let Some(part) = pending.pop() {
            meter.spend(1)?;
            let Conditional { lower, upper, across, .. } = part;
            if !seen.insert(part) {
                continue;
            } else if !self.is_between_bounds(lower, upper) {
                parts.push(part);
                continue;
            }
            let (left, right) = (graph.symbol(signature, lower), graph.symbol(signature, upper));
            if !signature.leq(left, right) {
                return Ok(None);
            }
            let fired = graph.conditionals_of(upper).iter().filter(|inner| signature.leq(inner.guard, left));
            pending.extend(fired.map(|it| Conditional {
                lower: it.lower,
                upper: it.upper,
                across: across.min(it.across),
                ..whole
            }));
            for (lower, upper) in self.arguments(lower, upper) {
                let (Some((left, lower)), Some((right, upper))) = (graph.row(lower), graph.row(upper)) else {
                    pending.push(Conditional { lower, upper, ..part });
                    continue;
                };
                let fields = left.iter().map(|&(label, own)| (own, lookup(right, label).unwrap_or(upper)));
                let only_right = right.iter().filter(|it| lookup(left, it.0).is_none()).map(|&(_, its)| (lower, its));
                let pairs = fields.chain(only_right).chain([(lower, upper)]);
                pending.extend(pairs.map(|(lower, upper)| Conditional {
                    lower,
                    upper,
                    across: Across::AllLabels,
                    ..whole
                }));
            }
        }
        Ok(Some(parts))
    }

    /// The constraints that the bounds of two states give (Def. 18).
    fn arguments(&self, lower: StateId, upper: StateId) -> impl Iterator<Item = (StateId, StateId)> {
        let (signature, graph) = (self.signature, self.old);
        graph.bound(lower).zip(graph.bound(upper)).into_iter().flat_map(move |(left, right)| {
            signature.slots(left.symbol).iter().zip(left.arguments.of(&graph.arguments)).filter_map(
                move |(slot, &own)| {
                    let its = right.arguments.of(&graph.arguments)[signature.position(right.symbol, slot)?];
                    Some(if slot.contravariant { (its, own) } else { (own, its) })
                },
            )
        })
    }

    /// Whether neither side has a flow, and their rows can be compared without expanding a tail.
    fn is_between_bounds(&self, lower: StateId, upper: StateId) -> bool {
        let graph = self.old;
        let covers = |own: StateId, other: StateId| match (graph.row(own), graph.row(other)) {
            (Some((own, tail)), Some((other, _))) => {
                !graph.is_row(tail) || other.iter().all(|it| lookup(own, it.0).is_some())
            }
            _ => true,
        };
        graph.flows_of(lower).is_empty()
            && graph.flows_of(upper).is_empty()
            && self.arguments(lower, upper).all(|(lower, upper)| covers(lower, upper) && covers(upper, lower))
    }

    /// Bounds `subject` so that it cannot meet `guard`.
    fn forbid(&mut self, subject: StateId, guard: SymbolId) {
        let signature = self.signature;
        let symbol = greatest_failing(signature, guard, signature.top_of(signature.kind_of(guard)));
        let start = self.new.arguments.len();
        for slot in signature.slots(symbol) {
            let polarity = Polarity::Negative.flipped_if(slot.contravariant);
            let mut argument = self.new.add_state(polarity, slot.kind, Sort::Plain);
            if slot.sort == Sort::Row {
                let tail = std::mem::replace(&mut argument, self.new.add_state(polarity, slot.kind, Sort::Row));
                self.new.states[argument].shape = StateShape::Row(Run::EMPTY, tail);
            }
            self.new.arguments.push(argument);
        }
        let arguments = Run::since(start, &self.new.arguments);
        self.gained.entry(subject).or_default().push(Bound { symbol, arguments, site: None });
    }

    fn trim(&mut self, meter: &mut Meter) -> Result<bool, Limit> {
        let (signature, old) = (self.signature, self.old);
        let (mut implied, mut payloads) = (Implication::new(signature, old, meter), Payloads::new(signature, old));
        let (mut changed, mut lifted) = (false, Vec::new());
        self.new.conditionals.clear();
        for conditional in &old.conditionals {
            let Conditional { lower, upper, .. } = *conditional;
            let (inputs, outputs) = (old.flows_of(lower), old.flows_of(upper));
            let across = Across::SameLabel.between(old.states[lower].sort, old.states[upper].sort);
            let vanishes = !inputs.is_empty() && payloads.vanish(conditional);
            let mut kept_inputs = inputs.to_vec();
            kept_inputs.retain(|input| {
                let along = input.across.min(across);
                let keeps_label = input.across == Across::SameLabel;
                let fits = keeps_label || !old.is_row(upper) && conditional.across == Across::AllLabels;
                if implied.holds(input.other, upper, along) {
                    return false;
                }
                let is_payload = vanishes && fits && payloads.is_inside(input.other, conditional);
                lifted.extend(is_payload.then_some((input.other, upper, along)));
                !is_payload
            });
            let symbol = old.symbol(signature, lower);
            let bounds_hold = implied.holds_of_bounds(lower, upper, across);
            let keeps_lower = old.bound(lower).is_some()
                && !(bounds_hold
                    && outputs.iter().all(|it| implied.holds_of_bounds(lower, it.other, it.across.min(across)))
                    && old.conditionals_of(upper).iter().all(|inner| !signature.leq(inner.guard, symbol)));
            if kept_inputs.len() < inputs.len() || keeps_lower != old.bound(lower).is_some() {
                let lower = self.part_of(lower, keeps_lower, &kept_inputs);
                self.new.conditionals.push(Conditional { lower, ..*conditional });
                changed = true;
                continue;
            }
            let mut kept_outputs = outputs.to_vec();
            kept_outputs.retain(|output| !implied.holds(lower, output.other, output.across.min(across)));
            let keeps_upper = old.bound(upper).is_some()
                && !(bounds_hold
                    && inputs.iter().all(|it| implied.holds_of_bounds(it.other, upper, it.across.min(across))));
            if kept_outputs.len() < outputs.len() || keeps_upper != old.bound(upper).is_some() {
                let upper = self.part_of(upper, keeps_upper, &kept_outputs);
                self.new.conditionals.push(Conditional { upper, ..*conditional });
                changed = true;
            } else {
                self.new.conditionals.push(*conditional);
            }
        }
        implied.finish()?;
        for (input, upper, across) in lifted {
            meter.spend(old.flows_of(upper).len() + old.conditionals_of(upper).len())?;
            self.gained.entry(input).or_default().extend(old.bounds_of(upper));
            self.link_like(input, upper, old.flows_of(upper), across);
        }
        Ok(changed)
    }

    /// A new state with some of the constraints of `state`.
    fn part_of(&mut self, state: StateId, with_bound: bool, flows: &[Flow]) -> StateId {
        let data = self.old.states[state];
        let part = self.new.add_state(data.polarity, data.kind, data.sort);
        self.new.set_bounds(part, self.old.bound(state).filter(|_| with_bound));
        self.link_like(part, state, flows, Across::SameLabel);
        part
    }

    /// Gives `state` these `flows` of `model`, and its conditionals.
    fn link_like(&mut self, state: StateId, model: StateId, flows: &[Flow], across: Across) {
        flows.iter().for_each(|flow| self.new.add_flow(state, flow.other, across.min(flow.across)));
        let copy = |it: &Conditional| Conditional { subject: state, across: across.min(it.across), ..*it };
        self.new.conditionals.extend(self.old.conditionals_of(model).iter().map(copy));
    }

    fn gather(&mut self) -> bool {
        self.gather_by(|it| (it.upper, it.lower), |it, lower| Conditional { lower, ..it })
            || self.gather_by(|it| (it.lower, it.upper), |it, upper| Conditional { upper, ..it })
    }

    /// `sides` gives the side that is shared and the side that is merged, and `with` replaces the latter.
    fn gather_by(
        &mut self,
        sides: fn(&Conditional) -> (StateId, StateId),
        with: fn(Conditional, StateId) -> Conditional,
    ) -> bool {
        let old = self.old;
        let mut groups = Table::<_, Vec<Conditional>>::default();
        for conditional in &old.conditionals {
            let (shared, merged) = sides(conditional);
            // Rows may be merged only if they are in one component already.
            let is_apart = old.is_row(merged) && !old.is_row(shared) && conditional.across == Across::AllLabels;
            let key = (conditional.subject, conditional.guard, conditional.across, shared, is_apart.then_some(merged));
            groups.entry(key).or_default().push(*conditional);
        }
        self.new.conditionals.clear();
        for group in groups.values() {
            if let [alone] = group[..] {
                self.new.conditionals.push(alone);
                continue;
            }
            let members = || group.iter().map(|conditional| sides(conditional).1);
            let first = old.states[sides(&group[0]).1];
            let sort = members().map(|member| old.states[member].sort).max().unwrap_or(first.sort);
            let merged = self.new.add_state(first.polarity, first.kind, sort);
            self.new.set_bounds(merged, members().filter_map(|member| old.bound(member)));
            members().for_each(|member| self.link_like(merged, member, old.flows_of(member), Across::SameLabel));
            self.new.conditionals.push(with(group[0], merged));
        }
        groups.len() < old.conditionals.len()
    }
}
