//! Each side of a conclusion loses the parts that hold anyway, and an input that is the guard's payload is passed on
//! without a condition.

use super::Rewriter;
use super::payload::Payloads;
use crate::limits::{Limit, Meter};
use crate::scheme::graph::{Across, Conditional, Flow, StateId};
use crate::simplify::implied::Implication;

/// What is kept of one side of a conclusion.
struct Trimmed {
    side: StateId,
    has_bound: bool,
    flows: Vec<Flow>,
    /// The inputs that go to the upper side with no condition.
    payloads: Vec<(StateId, Across)>,
}

impl Rewriter<'_> {
    pub(super) fn trim(&mut self, meter: &mut Meter) -> Result<bool, Limit> {
        let (signature, old) = (self.signature, self.old);
        let (mut implied, mut payloads) = (Implication::new(signature, old, meter), Payloads::new(signature, old));
        let plans: Vec<_> = old.conditionals.iter().map(|it| self.plan(it, &mut implied, &mut payloads)).collect();
        implied.finish()?;
        self.new.conditionals.clear();
        let mut changed = false;
        for (&(mut conditional), plan) in old.conditionals.iter().zip(plans) {
            if let Some(Trimmed { side, has_bound, flows, payloads }) = plan
                && self.claim(&[side], &flows, &Vec::from_iter(payloads.iter().map(|it| it.0)), conditional.upper)
            {
                for (input, across) in payloads {
                    self.impose(input, conditional.upper, across, meter)?;
                }
                let own = if side == conditional.lower { &mut conditional.lower } else { &mut conditional.upper };
                *own = self.part_of(side, has_bound, &flows);
                changed = true;
            }
            self.new.conditionals.push(conditional);
        }
        Ok(changed)
    }

    /// The lower side if it can lose anything, or else the upper side if that can.
    fn plan(
        &self,
        conditional: &Conditional,
        implied: &mut Implication<'_>,
        guarded: &mut Payloads<'_>,
    ) -> Option<Trimmed> {
        let (signature, old, &Conditional { lower, upper, .. }) = (self.signature, self.old, conditional);
        let (inputs, outputs) = (old.flows_of(lower), old.flows_of(upper));
        let across = Across::SameLabel.between(old.states[lower].sort, old.states[upper].sort);
        let vanishes = !inputs.is_empty() && guarded.vanish(conditional);
        let (mut flows, mut payloads) = (inputs.to_vec(), Vec::new());
        flows.retain(|input| {
            let along = input.across.min(across);
            let keeps_label = input.across == Across::SameLabel;
            let fits = keeps_label || !old.is_row(upper) && conditional.across == Across::AllLabels;
            if implied.holds(input.other, upper, along) {
                return false;
            }
            let is_payload = vanishes && fits && guarded.is_inside(input.other, conditional);
            payloads.extend(is_payload.then_some((input.other, along)));
            !is_payload
        });
        let symbol = old.symbol(signature, lower);
        let bounds_hold = implied.holds_of_bounds(lower, upper, across);
        let has_bound = old.bound(lower).is_some()
            && !(bounds_hold
                && outputs.iter().all(|it| implied.holds_of_bounds(lower, it.other, it.across.min(across)))
                && old.conditionals_of(upper).iter().all(|inner| !signature.leq(inner.guard, symbol)));
        if flows.len() < inputs.len() || has_bound != old.bound(lower).is_some() {
            return Some(Trimmed { side: lower, has_bound, flows, payloads });
        }
        let mut flows = outputs.to_vec();
        flows.retain(|output| !implied.holds(lower, output.other, output.across.min(across)));
        let has_bound = old.bound(upper).is_some()
            && !(bounds_hold
                && inputs.iter().all(|it| implied.holds_of_bounds(it.other, upper, it.across.min(across))));
        let is_smaller = flows.len() < outputs.len() || has_bound != old.bound(upper).is_some();
        is_smaller.then_some(Trimmed { side: upper, has_bound, flows, payloads })
    }
}
