//! Copying a graph without what its roots no longer reach, numbered in the order in which they reach it.

use crate::index::{Arena, Id, Run};
use crate::scheme::graph::{Bound, Conditional, Flow, Graph, Root, StateId, StateShape};

/// Buffers that are kept between runs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rebuilder {
    spare: Graph,
    new_of: Arena<StateId, Option<StateId>>,
    old_of: Arena<StateId, StateId>,
}

impl Rebuilder {
    /// Replaces each state with its `leader`, and drops the unreachable ones and the roots of enclosing variables
    /// that say nothing.
    pub(crate) fn run(&mut self, graph: &mut Graph, leader: impl Fn(StateId) -> StateId) {
        std::mem::swap(graph, &mut self.spare);
        let Self { spare: old, new_of, old_of } = self;
        graph.clear();
        new_of.reset(old.states.len(), None);
        old_of.clear();
        let mut copy = |state: StateId, old_of: &mut Arena<StateId, StateId>| {
            let state = leader(state);
            *new_of[state].get_or_insert_with(|| old_of.push(state))
        };
        for root in old.roots.iter().filter(|root| root.enclosing.is_none() || !old.is_neutral(root.state)) {
            graph.roots.push(Root { state: copy(root.state, old_of), ..*root });
        }
        while let Some(&state) = old_of.get(StateId::new(graph.states.len())) {
            let data = old.states[state];
            let subject = graph.add_state(data.polarity, data.kind, data.sort);
            graph.states[subject].shape = if let Some((fields, tail)) = old.row(state) {
                let fields =
                    Run::append(&mut graph.fields, fields.iter().map(|&(label, it)| (label, copy(it, old_of))));
                StateShape::Row(fields, copy(tail, old_of))
            } else {
                let start = graph.bounds.len();
                for bound in old.bounds_of(state) {
                    let arguments = bound.arguments.of(&old.arguments).iter().map(|&argument| copy(argument, old_of));
                    graph.bounds.push(Bound { arguments: Run::append(&mut graph.arguments, arguments), ..*bound });
                }
                StateShape::Bounds(Run::since(start, &graph.bounds))
            };
            for conditional in old.conditionals_of(state) {
                let (lower, upper) = (copy(conditional.lower, old_of), copy(conditional.upper, old_of));
                graph.conditionals.push(Conditional { subject, lower, upper, ..*conditional });
            }
        }
        for (own, &state) in old_of.iter() {
            let flows = old.flows_of(state).iter();
            graph.flows.extend(
                flows.filter_map(|flow| Some(Flow { own, other: new_of[leader(flow.other)]?, across: flow.across })),
            );
        }
        graph.finish();
    }

    pub(crate) fn sweep(&mut self, graph: &mut Graph) {
        self.run(graph, |state| state);
    }
}
