//! Making plain each state of sort row that has no reason to differ from label to label.
//!
//! Such a state can take the join (if negative) or the meet (if positive) of its labels, as the members of a class do
//! in theorem 5. Only a flow that keeps the label, on the state or on what it contains, tells labels apart.

use fixedbitset::FixedBitSet;

use crate::index::Id;
use crate::scheme::graph::{Across, Graph, StateId};
use crate::signature::Sort;

/// Says whether any state became plain.
pub(super) fn flatten(graph: &mut Graph) -> bool {
    let tails: Vec<StateId> =
        graph.states.ids().filter(|&it| graph.has_sort_row(it) && graph.row(it).is_none()).collect();
    if tails.is_empty() {
        return false;
    }
    let mut containers = Vec::new();
    let mut pending = Vec::new();
    for &state in &tails {
        let conditionals = graph.conditionals_of(state).iter().filter(|it| it.across == Across::SameLabel);
        let contents = graph.children(state).chain(conditionals.flat_map(|it| [it.lower, it.upper]));
        containers.extend(contents.map(|content| (content, state)));
        if graph.flows_of(state).iter().any(|flow| flow.across == Across::SameLabel) {
            pending.push(state);
        }
    }
    containers.sort_unstable();
    let mut varies = FixedBitSet::with_capacity(graph.states.len());
    while let Some(state) = pending.pop() {
        if !varies.put(state.index()) {
            let own = &containers[containers.partition_point(|it| it.0 < state)..];
            pending.extend(own.iter().take_while(|it| it.0 == state).map(|it| it.1));
        }
    }
    let changed = varies.count_ones(..) < tails.len();
    for state in tails.into_iter().filter(|state| !varies.contains(state.index())) {
        graph.states[state].sort = Sort::Plain;
    }
    if changed {
        graph.finish();
    }
    changed
}
