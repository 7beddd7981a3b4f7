//! Conditionals that take their subject apart, only to put it together again, become one edge.
//!
//! A part of a lower side *mirrors* the subject if it is the subject, or is a symbol at most the guard over the
//! subject's own arguments. `subject <= upper` entails each such part. If the parts of the conditionals on one upper
//! side add up to the subject whatever its symbol, they entail `subject <= upper` in turn.

use super::Rewriter;
use crate::index::{Arena, Table};
use crate::limits::{Limit, Meter};
use crate::scheme::graph::{Across, Conditional, StateId};
use crate::signature::{Sort, SymbolId};
use crate::simplify::implied::Implication;

/// Which parts of the lower side of a conditional mirror its subject.
#[derive(Clone, Copy)]
struct Mirror {
    conditional: Conditional,
    subject: bool,
    bound: Option<SymbolId>,
}

impl Rewriter<'_> {
    pub(super) fn reassemble(&mut self, meter: &mut Meter) -> Result<bool, Limit> {
        let (old, uses) = (self.old, self.old.uses());
        let mut groups = Table::<(StateId, StateId), Vec<Mirror>>::default();
        self.new.conditionals.clear();
        for &conditional in &old.conditionals {
            match self.mirror(conditional, &uses) {
                Some(mirror) => groups.entry((conditional.subject, conditional.upper)).or_default().push(mirror),
                None => self.new.conditionals.push(conditional),
            }
        }
        let mut changed = false;
        for ((subject, upper), mirrors) in groups {
            let across = Across::SameLabel.between(old.states[subject].sort, old.states[upper].sort);
            let holds = Implication::new(self.signature, old, meter).holds(subject, upper, across);
            let sides: Vec<_> = mirrors.iter().map(|mirror| mirror.conditional.lower).collect();
            let flows: Vec<_> = sides.iter().flat_map(|&side| old.flows_of(side)).copied().collect();
            let imposed = if holds { &[][..] } else { &[subject] };
            if !((holds || self.add_up(subject, &mirrors)) && self.claim(&sides, &flows, imposed, upper)) {
                self.new.conditionals.extend(mirrors.iter().map(|mirror| mirror.conditional));
                continue;
            }
            if !holds {
                self.impose(subject, upper, across, meter)?;
            }
            for Mirror { conditional, subject: is_subject, bound } in mirrors {
                let mut inputs = old.flows_of(conditional.lower).to_vec();
                inputs.retain(|input| !is_subject || input.other != subject);
                let lower = self.part_of(conditional.lower, bound.is_none(), &inputs);
                self.new.conditionals.push(Conditional { lower, ..conditional });
            }
            changed = true;
        }
        Ok(changed)
    }

    fn mirror(&self, conditional: Conditional, uses: &Arena<StateId, usize>) -> Option<Mirror> {
        let (signature, graph) = (self.signature, self.old);
        let Conditional { subject, guard, lower, upper, across } = conditional;
        // Into a row, each label must go to itself. An upper side with conditionals could hand these back for ever.
        let fits = |own: Across| own == Across::SameLabel || !graph.is_row(upper);
        if !fits(across) || !graph.conditionals_of(upper).is_empty() {
            return None;
        }
        let is_own_argument = |(slot, &argument): (&crate::signature::Slot, &StateId)| {
            let own = graph
                .bound(subject)
                .and_then(|it| Some(it.arguments.of(&graph.arguments)[signature.position(it.symbol, slot)?]));
            let is_direct = |flow: &crate::scheme::graph::Flow| {
                Some(flow.other) == own && uses[flow.other] == 1 && fits(flow.across)
            };
            !slot.contravariant
                && slot.sort == Sort::Plain
                && graph.bound(argument).is_none()
                && matches!(graph.flows_of(argument), [flow] if is_direct(flow))
        };
        let bound = graph.bound(lower).filter(|it| {
            signature.leq(it.symbol, guard)
                && signature.slots(it.symbol).iter().zip(it.arguments.of(&graph.arguments)).all(is_own_argument)
        });
        let mirror = Mirror {
            conditional,
            subject: graph.flow_between(lower, subject).is_some_and(fits),
            bound: bound.map(|it| it.symbol),
        };
        (mirror.subject || mirror.bound.is_some()).then_some(mirror)
    }

    /// Whether, for each symbol that `subject` can have, the parts that it fires are together the subject.
    fn add_up(&self, subject: StateId, mirrors: &[Mirror]) -> bool {
        let (signature, bound) = (self.signature, self.old.symbol(self.signature, subject));
        signature.symbols_below(bound).into_iter().all(|symbol| {
            let fired = mirrors.iter().filter(|mirror| signature.leq(mirror.conditional.guard, symbol));
            let parts = fired.filter_map(|mirror| if mirror.subject { Some(symbol) } else { mirror.bound });
            parts.fold(signature.bottom_of(signature.kind_of(bound)), |joined, part| signature.lub(joined, part))
                == symbol
        })
    }
}
