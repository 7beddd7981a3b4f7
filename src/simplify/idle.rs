//! Dropping the conditionals that can have no effect: the upper bound of the subject rules the guard out, a weaker
//! guard has the same conclusion, nothing can reach the subject or the lower side, or nothing looks at the upper side.
//!
//! The last two are least fixed points, so a whole chain or cycle of such conditionals goes in one linear pass.

use fixedbitset::FixedBitSet;

use crate::index::Id;
use crate::scheme::Polarity;
use crate::scheme::graph::{Conditional, Graph, StateId};
use crate::signature::Signature;

/// Says whether any was dropped. The graph must then be swept.
pub(super) fn drop_conditionals(signature: &Signature, graph: &mut Graph) -> bool {
    let before = graph.conditionals.len();
    let mut conditionals = graph.conditionals.clone();
    let mut guards: Vec<_> = conditionals.iter().map(|it| it.guard).collect();
    guards.sort_unstable();
    guards.dedup();
    conditionals.retain(|it| {
        let mut weaker = guards.iter().filter(|&&guard| guard != it.guard && signature.leq(guard, it.guard));
        signature.leq(it.guard, graph.symbol(signature, it.subject))
            && weaker
                .all(|&guard| graph.conditionals_of(it.subject).binary_search(&Conditional { guard, ..*it }).is_err())
    });
    let fed = spread(graph, &conditionals, Polarity::Positive, |it| [([it.subject, it.lower], it.upper)]);
    conditionals.retain(|it| fed.contains(it.subject.index()) && fed.contains(it.lower.index()));
    let observed =
        spread(graph, &conditionals, Polarity::Negative, |it| [([it.upper; 2], it.lower), ([it.upper; 2], it.subject)]);
    conditionals.retain(|it| observed.contains(it.upper.index()));
    graph.conditionals = conditionals;
    let changed = graph.conditionals.len() < before;
    if changed {
        graph.finish();
    }
    changed
}

/// The states that a value can reach (`from` is positive) or that pass it on to a demand (`from` is negative).
///
/// That starts at the bounds of polarity `from`, and at the roots and children of the other polarity, which the
/// outside can reach. It follows flows, and the `rules` of each conditional: two premises and a consequence.
fn spread<const N: usize>(
    graph: &Graph,
    conditionals: &[Conditional],
    from: Polarity,
    rules: impl Fn(&Conditional) -> [([StateId; 2], StateId); N],
) -> FixedBitSet {
    let has = |state: StateId, polarity| graph.states[state].polarity == polarity;
    let exposed =
        graph.roots.iter().map(|root| root.state).chain(graph.states.ids().flat_map(|state| graph.children(state)));
    let bounded = graph.states.ids().filter(|&state| has(state, from) && graph.bound(state).is_some());
    let mut pending: Vec<StateId> = exposed.filter(|&state| has(state, !from)).chain(bounded).collect();
    let both_ways = |([first, second], then): ([StateId; 2], StateId)| [(first, second, then), (second, first, then)];
    let mut rules: Vec<_> = conditionals.iter().flat_map(rules).flat_map(both_ways).collect();
    rules.sort_unstable();
    let mut reached = FixedBitSet::with_capacity(graph.states.len());
    while let Some(state) = pending.pop() {
        if reached.put(state.index()) {
            continue;
        }
        if has(state, !from) {
            pending.extend(graph.flows_of(state).iter().map(|flow| flow.other));
        }
        let own = rules[rules.partition_point(|rule| rule.0 < state)..].iter().take_while(|rule| rule.0 == state);
        pending.extend(own.filter(|rule| reached.contains(rule.1.index())).map(|rule| rule.2));
    }
    reached
}
