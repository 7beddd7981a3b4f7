//! Each side of a conclusion loses the parts that hold anyway, and an input that is the guard's payload is passed on
//! without a condition.

use super::Rewriter;
use super::payload::Payloads;
use crate::limits::{Limit, Meter};
use crate::scheme::graph::{Across, Conditional};
use crate::simplify::implied::Implication;

impl Rewriter<'_> {
    pub(super) fn trim(&mut self, meter: &mut Meter) -> Result<bool, Limit> {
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
        lifted.into_iter().try_for_each(|(input, upper, across)| self.impose(input, upper, across, meter))?;
        Ok(changed)
    }
}
