//! Rewriting the conclusions of conditionals, which the paper's passes leave alone.
//!
//! The steps are tried in order, and the first that changes anything ends the round. The result has no bipolar state,
//! but must be canonized again.
//!
//! A round rewrites many conditionals at once, by copying the constraints of old states. A copy would miss what the
//! same round adds to its model, so each rewrite first claims the states that it copies and those that it adds to.

mod decompose;
mod dominators;
mod gather;
mod payload;
mod reassemble;
mod trim;

use fixedbitset::FixedBitSet;

use super::Sites;
use crate::index::{Id, Table};
use crate::limits::{Limit, Meter};
use crate::scheme::graph::{Across, Bound, Conditional, Flow, Graph, StateId};
use crate::signature::Signature;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    Decompose,
    Trim,
    Reassemble,
    Gather,
}

impl Step {
    pub(super) fn next(self) -> Self {
        match self {
            Self::Decompose => Self::Trim,
            Self::Trim => Self::Reassemble,
            Self::Reassemble => Self::Gather,
            Self::Gather => Self::Decompose,
        }
    }
}

/// Tries each step, starting with `first`. Returns the one that applies and its result, or `None` if none does.
pub(super) fn rewrite(
    signature: &Signature,
    old: &Graph,
    first: Step,
    sites: Sites,
    meter: &mut Meter,
) -> Result<Option<(Step, Graph)>, Limit> {
    let [copied, extended] = [(); 2].map(|()| FixedBitSet::with_capacity(old.states.len()));
    let mut rewriter = Rewriter { signature, old, new: old.clone(), gained: Table::default(), copied, extended };
    let mut step = first;
    loop {
        let changed = match step {
            Step::Decompose => rewriter.decompose(sites, meter)?,
            Step::Trim => rewriter.trim(meter)?,
            Step::Reassemble => rewriter.reassemble(meter)?,
            Step::Gather => rewriter.gather(),
        };
        if changed {
            return Ok(Some((step, rewriter.finish())));
        }
        step = step.next();
        if step == first {
            return Ok(None);
        }
    }
}

struct Rewriter<'a> {
    signature: &'a Signature,
    old: &'a Graph,
    /// The old graph, whose states keep their numbers. Each step lists the conditionals anew.
    new: Graph,
    /// Bounds that old states get besides their own.
    gained: Table<StateId, Vec<Bound>>,
    /// The old states whose constraints have been copied, and those that have been given more.
    copied: FixedBitSet,
    extended: FixedBitSet,
}

impl Rewriter<'_> {
    fn finish(mut self) -> Graph {
        for (state, gained) in self.gained {
            self.new.set_bounds(state, self.old.bounds_of(state).iter().copied().chain(gained));
        }
        self.new.finish();
        self.new
    }

    /// Claims the states for a rewrite that copies `sides` with at most `flows`, and imposes `inputs <= upper`. If
    /// that crosses an earlier claim the answer is no, and the rewrite must wait for the next round.
    fn claim(&mut self, sides: &[StateId], flows: &[Flow], inputs: &[StateId], upper: StateId) -> bool {
        let imposed = (!inputs.is_empty()).then_some(upper);
        let outputs = imposed.map_or(&[][..], |upper| self.old.flows_of(upper));
        let copied = sides.iter().copied().chain(imposed).map(Id::index);
        let extended = flows.iter().chain(outputs).map(|flow| flow.other).chain(inputs.iter().copied()).map(Id::index);
        let is_free = !copied.clone().any(|it| self.extended[it]) && !extended.clone().any(|it| self.copied[it]);
        if is_free {
            self.copied.extend(copied);
            self.extended.extend(extended);
        }
        is_free
    }

    /// Adds `input <= upper` for two negative states. Unless it keeps the label, `upper` must be plain.
    fn impose(&mut self, input: StateId, upper: StateId, across: Across, meter: &mut Meter) -> Result<(), Limit> {
        let old = self.old;
        meter.spend(old.flows_of(upper).len() + old.conditionals_of(upper).len())?;
        self.gained.entry(input).or_default().extend(old.bounds_of(upper));
        self.link_like(input, upper, old.flows_of(upper), across);
        Ok(())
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
}
