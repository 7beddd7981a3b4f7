//! A conclusion between two bounds is taken apart as closure would take it, under the same condition.

use rustc_hash::FxHashSet;

use super::Rewriter;
use super::payload::greatest_failing;
use crate::index::Run;
use crate::limits::{Limit, Meter};
use crate::scheme::Polarity;
use crate::scheme::graph::{Across, Bound, Conditional, StateId, lookup};
use crate::signature::SymbolId;
use crate::simplify::Sites;

impl Rewriter<'_> {
    pub(super) fn decompose(&mut self, sites: Sites, meter: &mut Meter) -> Result<bool, Limit> {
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
        let bare = Bound { symbol, arguments: Run::EMPTY, site: None };
        let bound = self.new.with_neutral_rest(signature, Polarity::Negative, bare, &[]);
        self.gained.entry(subject).or_default().push(bound);
    }
}
