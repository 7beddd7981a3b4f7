//! Moving a guarded term under a symbol that is there anyway.
//!
//! If `n <= s(x)` holds under a weaker condition than `n <= t(y)` does, and `s` is below `t`, then `n` gets the further
//! bound `s(z)` with fresh `z`, and the guarded demand becomes `s(z) <= t(y)`. Closure then takes it apart. A guarded
//! lower bound is dual.

use rustc_hash::FxHashMap;

use super::atoms::{Assumptions, Condition};
use super::facts::{Fact, FactId, Facts, Sink, Source, Status, arguments};
use super::lookup::Lookup;
use crate::index::{Id, Run};
use crate::limits::{Limit, Meter};
use crate::scheme::Polarity;
use crate::scheme::graph::{Across, Bound, Graph, StateId, StateShape};
use crate::signature::{Signature, Sort};

/// The state that a fact bounds, and the state whose bound is the term.
fn ends(graph: &Graph, fact: &Fact) -> Option<(StateId, StateId)> {
    let (state, term) = match (fact.source, fact.sink) {
        (Source::Input(input), Sink::Demand(term)) => (input, term),
        (Source::Term(term), Sink::Output(output)) => (output, term),
        _ => return None,
    };
    let is_apart = fact.across == Across::AllLabels && (fact.sink.varies(graph) || fact.condition.at_label() > 0);
    let mixes_labels = fact.source == Source::Input(state) && graph.has_sort_row(state) && is_apart;
    (graph.states[state].polarity == graph.states[term].polarity && !mixes_labels).then_some((state, term))
}

/// Each fact that can be moved, with the fact whose symbol it moves under.
pub(super) fn movable(
    signature: &Signature,
    graph: &Graph,
    (facts, lookup): (&Facts, &Lookup),
    meter: &mut Meter,
) -> Result<Vec<(FactId, FactId)>, Limit> {
    let mut moves = Vec::new();
    for (id, fact) in facts.present().filter(|(_, fact)| !fact.condition.is_empty()) {
        let Some((state, term)) = ends(graph, fact).filter(|&(_, term)| !arguments(graph, term).is_empty()) else {
            continue;
        };
        let polarity = graph.states[state].polarity;
        let own = graph.symbol(signature, term);
        let assumed: Assumptions = fact.condition.iter().collect();
        let mut found = None;
        meter.spend(lookup.holding(facts, (state, polarity), &assumed, |other| {
            let outer = &facts.all[other];
            let Some(symbol) = ends(graph, outer).map(|(_, term)| graph.symbol(signature, term)) else { return };
            let (lower, upper) = if polarity == Polarity::Positive { (own, symbol) } else { (symbol, own) };
            if outer.condition.len() < fact.condition.len()
                && signature.leq(lower, upper)
                && !signature.slots(symbol).is_empty()
                && (signature.symbol_at(symbol).lifts() || !graph.has_sort_row(state))
            {
                found = found.or(Some(other));
            }
        }))?;
        moves.extend(found.map(|outer| (id, outer)));
    }
    // Under a recursive bound the moves would never end.
    if !moves.is_empty() {
        meter.spend(graph.weight())?;
        let recursive = graph.recursive_states();
        moves.retain(|&(_, outer)| {
            ends(graph, &facts.all[outer]).is_some_and(|(_, term)| !recursive.contains(term.index()))
        });
    }
    Ok(moves)
}

/// Makes the `moves`, with new states in `graph`.
pub(super) fn apply(signature: &Signature, graph: &mut Graph, facts: &mut Facts, moves: &[(FactId, FactId)]) {
    let mut twins = FxHashMap::default();
    for &(id, outer) in moves {
        let model = facts.all[outer];
        let Some((state, term)) = ends(graph, &model) else { continue };
        let twin =
            *twins.entry(outer).or_insert_with(|| fresh_bound(signature, graph, facts, (state, term), model.condition));
        let fact = facts.all[id];
        let moved = match fact.source {
            Source::Input(_) => Fact { source: Source::Term(twin), across: Source::Term(twin).across(graph), ..fact },
            Source::Term(_) => Fact { sink: Sink::Demand(twin), ..fact },
        };
        facts.status[id] = Status::Absent;
        facts.push(moved.normalized(graph), Status::Stated);
    }
}

/// Bounds `state`, under `condition`, by the symbol of `term` with fresh variables as its arguments. Returns a state of
/// the other polarity that has the same term as its bound.
fn fresh_bound(
    signature: &Signature,
    graph: &mut Graph,
    facts: &mut Facts,
    (state, term): (StateId, StateId),
    condition: Condition,
) -> StateId {
    let data = graph.states[state];
    let symbol = graph.symbol(signature, term);
    let site = graph.bound(term).and_then(|bound| bound.site);
    let mut arguments = [Vec::new(), Vec::new()];
    for slot in signature.slots(symbol) {
        let sort = slot.sort.max(data.sort);
        let ends = [Polarity::Positive, Polarity::Negative].map(|polarity| graph.add_state(polarity, slot.kind, sort));
        let (sink, source) = (Sink::Output(ends[0]), Source::Input(ends[1]));
        facts.push(Fact { condition: Condition::EMPTY, sink, source, across: source.across(graph) }, Status::Stated);
        for mut end in ends {
            let polarity = graph.states[end].polarity;
            if slot.sort == Sort::Row {
                let row = graph.add_state(polarity, slot.kind, Sort::Row);
                graph.states[row].shape = StateShape::Row(Run::EMPTY, end);
                end = row;
            }
            arguments[polarity.flipped_if(slot.contravariant) as usize].push(end);
        }
    }
    let [own, twin] = [data.polarity, !data.polarity].map(|polarity| {
        let holder = graph.add_state(polarity, data.kind, data.sort);
        let arguments = Run::append(&mut graph.arguments, arguments[polarity as usize].iter().copied());
        graph.set_bounds(holder, [Bound { symbol, arguments, site }]);
        holder
    });
    let (source, sink) = match data.polarity {
        Polarity::Positive => (Source::Term(own), Sink::Output(state)),
        Polarity::Negative => (Source::Input(state), Sink::Demand(own)),
    };
    facts.push(Fact { condition, sink, source, across: source.across(graph) }.normalized(graph), Status::Stated);
    twin
}
