//! The ground solution of a closed set of constraints (theorem 2).
//!
//! A state of the solution is an interval: the constructed lower bounds and the constructed upper bounds of one
//! place. Its symbol is the join of the lower ones, so no guard holds unless it must. Each argument is again an
//! interval, with the two ends swapped at a contravariant slot.

use std::hash::Hash;

use super::{Family, Graph, Node, NodeId};
use crate::limits::Limit;
use crate::scheme::Polarity;
use crate::signature::{KindId, Slot, SymbolId};

/// A set of constraints that is closed (Def. 19).
pub(crate) trait Closed {
    /// A variable or a constructed term, of plain sort.
    type Type: Copy + Ord + Hash;

    /// The constructed lower bounds of `types` if `polarity` is positive, and else the upper ones. A constructed
    /// term is its own bound.
    fn bounds(&mut self, types: &[Self::Type], polarity: Polarity) -> Result<Vec<Self::Type>, Limit>;

    fn symbol(&self, term: Self::Type) -> SymbolId;

    fn argument(&self, term: Self::Type, position: usize) -> Family<Self::Type>;
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Interval<T> {
    lower: Vec<T>,
    upper: Vec<T>,
    kind: KindId,
}

/// Adds the value of `subject` to `graph`. If `end` is negative, each symbol is the meet of the upper ones instead,
/// which is a solution if there is no conditional.
pub(crate) fn solve<C: Closed>(
    closed: &mut C,
    (subject, kind): (C::Type, KindId),
    end: Polarity,
    graph: &mut Graph,
) -> Result<NodeId, Limit> {
    graph.try_unfold(Interval { lower: vec![subject], upper: vec![subject], kind }, |graph, interval| {
        let signature = &graph.signature;
        let is_least = end == Polarity::Positive;
        let (near, far) =
            if is_least { (&interval.lower, &interval.upper) } else { (&interval.upper, &interval.lower) };
        let near = closed.bounds(near, end)?;
        let heads = near.iter().map(|&term| closed.symbol(term));
        let symbol = match end {
            Polarity::Positive => heads.fold(signature.bottom_of(interval.kind), |a, b| signature.lub(a, b)),
            Polarity::Negative => heads.fold(signature.top_of(interval.kind), |a, b| signature.glb(a, b)),
        };
        let slots = signature.slots(symbol);
        let far = if slots.is_empty() { Vec::new() } else { closed.bounds(far, !end)? };
        let (lower, upper) = if is_least { (near, far) } else { (far, near) };
        let argument = |slot: &Slot| {
            let project = |terms: &[C::Type]| -> Vec<Family<C::Type>> {
                let at = |&term| Some(closed.argument(term, signature.position(closed.symbol(term), slot)?));
                terms.iter().filter_map(at).collect()
            };
            let (lower, upper) = if slot.contravariant { (&upper, &lower) } else { (&lower, &upper) };
            let (lower, upper) = (project(lower), project(upper));
            Family::tabulate(lower.iter().chain(&upper).flat_map(Family::labels), |label| {
                let set = |families: &[Family<C::Type>]| {
                    let mut set: Vec<C::Type> = families.iter().map(|family| *family.at(label)).collect();
                    set.sort_unstable();
                    set.dedup();
                    set
                };
                Interval { lower: set(&lower), upper: set(&upper), kind: slot.kind }
            })
        };
        Ok(Node { symbol, arguments: slots.iter().map(argument).collect() })
    })
}
