//! Folding a label back into the tail, where the two say the same: the inverse of expansion.
//!
//! With a plain tail, the field must be that very state. With a tail of sort row, the fields of all the rows of its
//! component must together be an exact copy of the component, which nothing else refers to.

use std::cell::Cell;
use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::components::Components;
use crate::index::{Run, Table, shorten};
use crate::limits::{Limit, Meter};
use crate::scheme::graph::{Across, Conditional, Graph, LabelId, StateId, StateShape};

/// How many of a subject's conditionals are searched for a twin, so that the search is linear in the labels.
const MOST_CANDIDATES: usize = 256;

/// What the check needs to know of one component.
#[derive(Default)]
struct Component {
    rows: Vec<StateId>,
    /// The conditionals that hold at all labels at once, and whose conclusions are in the component.
    at_all_labels: Vec<Conditional>,
}

/// Says whether any label was folded. The graph must then be swept.
pub(super) fn fold(graph: &mut Graph, meter: &mut Meter) -> Result<bool, Limit> {
    if graph.fields.is_empty() {
        return Ok(false);
    }
    let Copies { fields: folded, states: copies } = foldable(graph, meter)?;
    let mut changed = false;
    for state in graph.states.ids() {
        let StateShape::Row(fields, tail) = graph.states[state].shape else { continue };
        let stays = |&(label, field): &(LabelId, StateId)| field != tail && !folded.contains(&(state, label));
        if !fields.of(&graph.fields).iter().all(stays) {
            let kept: Vec<_> = fields.of(&graph.fields).iter().copied().filter(stays).collect();
            graph.states[state].shape = StateShape::Row(Run::append(&mut graph.fields, kept), tail);
            changed = true;
        }
    }
    if !copies.is_empty() {
        graph.conditionals.retain(|it| !copies.contains(&it.lower) && !copies.contains(&it.upper));
        graph.finish();
    }
    Ok(changed)
}

/// The fields that are copies of tails of sort row, and all the states of those copies.
#[derive(Default)]
struct Copies {
    fields: FxHashSet<(StateId, LabelId)>,
    states: FxHashSet<StateId>,
}

fn foldable(graph: &Graph, meter: &mut Meter) -> Result<Copies, Limit> {
    let mut found = Copies::default();
    let is_open = |state: &StateId| {
        graph.row(*state).is_some_and(|(fields, tail)| !fields.is_empty() && graph.has_sort_row(tail))
    };
    if !graph.states.ids().any(|state| is_open(&state)) {
        return Ok(found);
    }
    let mut leaders = Components::of(graph);
    let mut components = Table::<StateId, Component>::default();
    graph
        .states
        .ids()
        .filter(is_open)
        .for_each(|row| components.entry(leaders.leader(row)).or_default().rows.push(row));
    let uses = graph.uses();
    for conditional in &graph.conditionals {
        let sides = [conditional.lower, conditional.upper];
        if let (Across::AllLabels, Some(row)) =
            (conditional.across, sides.into_iter().find(|&it| graph.has_sort_row(it)))
            && let Some(component) = components.get_mut(&leaders.leader(row))
        {
            component.at_all_labels.push(*conditional);
        }
    }
    let mut matching = Matching { graph, copies: Table::default(), uses: Table::default(), steps: Cell::new(0) };
    for component in components.values() {
        let labels = graph.row(component.rows[0]).map_or(&[][..], |(fields, _)| fields);
        for (position, &(label, _)) in labels.iter().enumerate() {
            if matching.is_copy(component, position) && matching.uses.iter().all(|(&copy, &known)| uses[copy] == known)
            {
                found.fields.extend(component.rows.iter().map(|&row| (row, label)));
                found.states.extend(matching.copies.values());
            }
            meter.spend(matching.steps.take())?;
        }
    }
    Ok(found)
}

/// An attempt to map the states of a component one to one onto their copies at a label.
struct Matching<'g> {
    graph: &'g Graph,
    copies: Table<StateId, StateId>,
    /// For each copy, how many references to it the expansion accounts for.
    uses: Table<StateId, usize>,
    steps: Cell<usize>,
}

impl Matching<'_> {
    fn is_copy(&mut self, component: &Component, position: usize) -> bool {
        let graph = self.graph;
        shorten(&mut self.copies, 0);
        shorten(&mut self.uses, 0);
        let mut rows = component.rows.iter().filter_map(|&row| graph.row(row));
        if !rows.all(|(fields, tail)| self.pair(tail, fields[position].1)) {
            return false;
        }
        let mut next = 0;
        let mut at_all_labels = component.at_all_labels.iter();
        loop {
            let alike = if let Some((&state, &copy)) = self.copies.get_index(next) {
                next += 1;
                graph.conditionals_of(state).len() == graph.conditionals_of(copy).len()
                    && graph.children(state).zip(graph.children(copy)).all(|(child, its)| self.pair(child, its))
                    && self.pair_conditionals(state, copy)
            } else if let Some(conditional) = at_all_labels.next() {
                self.pair_at_all_labels(conditional)
            } else {
                return self.copies.iter().all(|(&state, &copy)| self.same_flows(state, copy));
            };
            if !alike {
                return false;
            }
        }
    }

    /// Whether `copy` can be what `state` is at the label, given what is paired already.
    fn fits(&self, state: StateId, copy: StateId) -> bool {
        self.steps.set(self.steps.get() + 1 + self.graph.flows_of(state).len() / 4);
        match self.copies.get(&state) {
            _ if !self.graph.has_sort_row(state) => state == copy,
            Some(&known) => known == copy,
            None => {
                let graph = self.graph;
                let flows = self.graph.flows_of(state);
                let outline = |it| (graph.bound(it).map(|bound| bound.symbol), graph.flows_of(it).len());
                let mut partners = flows
                    .iter()
                    .filter(|it| it.across == Across::SameLabel)
                    .filter_map(|it| self.copies.get(&it.other));
                !graph.has_sort_row(copy)
                    && !self.uses.contains_key(&copy)
                    && outline(state) == outline(copy)
                    && partners.all(|&partner| graph.flow_between(copy, partner).is_some())
            }
        }
    }

    fn pair(&mut self, state: StateId, copy: StateId) -> bool {
        let fits = self.fits(state, copy);
        if fits && self.graph.has_sort_row(state) {
            self.copies.insert(state, copy);
            *self.uses.entry(copy).or_default() += 1;
        }
        fits
    }

    /// Pairs the conditionals greedily. A wrong guess only means that the label stays.
    fn pair_conditionals(&mut self, state: StateId, copy: StateId) -> bool {
        let mut free: VecDeque<Conditional> = self.graph.conditionals_of(copy).iter().copied().collect();
        self.graph.conditionals_of(state).iter().all(|own| {
            let by_label = own.across == Across::SameLabel;
            let fits = |its: &Conditional| match by_label {
                true => self.fits(own.lower, its.lower) && self.fits(own.upper, its.upper),
                false => (own.lower, own.upper) == (its.lower, its.upper),
            };
            let Some(found) = free.iter().take(MOST_CANDIDATES).position(|its| its.guard == own.guard && fits(its))
            else {
                return false;
            };
            let Some(its) = free.remove(found) else { return false };
            !by_label || self.pair(own.lower, its.lower) && self.pair(own.upper, its.upper)
        })
    }

    fn same_flows(&self, state: StateId, copy: StateId) -> bool {
        let mut expected = Vec::new();
        for flow in self.graph.flows_of(state) {
            match (flow.across, self.copies.get(&flow.other)) {
                (Across::SameLabel, None) => return false,
                (Across::SameLabel, Some(&other)) => expected.push(other),
                (Across::AllLabels, _) => expected.push(flow.other),
            }
        }
        expected.sort_unstable();
        expected.dedup();
        expected.into_iter().eq(self.graph.flows_of(copy).iter().map(|flow| flow.other))
    }

    /// A conditional that holds at all labels at once has a twin for this label, on the same subject.
    fn pair_at_all_labels(&mut self, own: &Conditional) -> bool {
        let mut candidates = self.graph.conditionals_of(own.subject).iter().take(MOST_CANDIDATES);
        let twin = candidates
            .find(|its| its.guard == own.guard && self.fits(own.lower, its.lower) && self.fits(own.upper, its.upper));
        twin.is_some_and(|its| self.pair(own.lower, its.lower) && self.pair(own.upper, its.upper))
    }
}
