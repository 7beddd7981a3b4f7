//! Giving each conclusion its own copy of its terms.
//!
//! Minimization merges equal terms of different conditionals. In a copy, what a part of the term receives under another
//! condition can be judged for that conditional alone. Copies have the flows of their models, so theorem 5 would merge
//! them again, and the denotation is the same.

use fixedbitset::FixedBitSet;

use crate::index::{Id, Run, Table};
use crate::limits::{Limit, Meter};
use crate::scheme::graph::{Bound, Graph, StateId, StateShape};

/// The unfolded graph, or `None` if no conclusion has a flow into or out of the term of another.
pub(super) fn unfolded(graph: &Graph, meter: &mut Meter) -> Result<Option<Graph>, Limit> {
    let mut is_side = FixedBitSet::with_capacity(graph.states.len());
    is_side.extend(graph.conditionals.iter().flat_map(|it| [it.lower.index(), it.upper.index()]));
    let mut stays = FixedBitSet::with_capacity(graph.states.len());
    let mut pending = Vec::with_capacity(graph.states.len());
    pending.extend(graph.roots.iter().map(|root| root.state));
    while let Some(state) = pending.pop() {
        if !stays.put(state.index()) {
            pending.extend(graph.children(state));
        }
    }
    let is_inner = |state: StateId| !stays.contains(state.index()) && !is_side.contains(state.index());
    if !graph.flows.iter().any(|flow| is_inner(flow.own) && is_side.contains(flow.other.index())) {
        return Ok(None);
    }
    stays.extend(graph.conditionals.iter().map(|it| it.subject.index()));
    let mut new = graph.clone();
    let mut copies: Vec<(StateId, StateId)> = graph.states.ids().map(|state| (state, state)).collect();
    for position in 0..graph.conditionals.len() {
        let mut own = Table::<StateId, StateId>::default();
        let copy = |state: StateId, new: &mut Graph, own: &mut Table<StateId, StateId>| {
            let data = graph.states[state];
            match stays.contains(state.index()) {
                true => state,
                false => *own.entry(state).or_insert_with(|| new.add_state(data.polarity, data.kind, data.sort)),
            }
        };
        new.conditionals[position].lower = copy(graph.conditionals[position].lower, &mut new, &mut own);
        new.conditionals[position].upper = copy(graph.conditionals[position].upper, &mut new, &mut own);
        let mut next = 0;
        while let Some((&model, &state)) = own.get_index(next) {
            next += 1;
            let mut children: Vec<_> = graph.children(model).map(|child| copy(child, &mut new, &mut own)).collect();
            meter.spend(1 + children.len())?;
            if let Some((fields, _)) = graph.row(model)
                && let Some(tail) = children.pop()
            {
                let fields = Run::append(&mut new.fields, fields.iter().map(|field| field.0).zip(children));
                new.states[state].shape = StateShape::Row(fields, tail);
            } else if let Some(bound) = graph.bound(model) {
                let arguments = Run::append(&mut new.arguments, children);
                new.set_bounds(state, [Bound { arguments, ..bound }]);
            }
        }
        copies.extend(own);
    }
    copies.sort_unstable();
    let of =
        |model: StateId| copies[copies.partition_point(|it| it.0 < model)..].iter().take_while(move |it| it.0 == model);
    for flow in graph.flows.iter().filter(|flow| flow.own < flow.other) {
        for &(_, own) in of(flow.own) {
            meter.spend(of(flow.other).count())?;
            of(flow.other).for_each(|&(_, other)| new.add_flow(own, other, flow.across));
        }
    }
    new.finish();
    Ok(Some(new))
}
