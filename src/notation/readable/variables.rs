//! The variables of the readable form, and which states each one takes part in.
//!
//! A state is the join or meet of its *parts*: its variables and its bound. Two states have a flow exactly when they
//! share a variable. A variable that only one state of a polarity has can *be* that state, and carry its other parts
//! as constraints.

use super::Style;
use super::bicliques::{Costs, cover};
use crate::index::{Arena, Table, id};
use crate::scheme::Polarity;
use crate::scheme::graph::{Across, Graph, Root, StateId};
use crate::signature::{KindId, Sort};
use crate::simplify::implied::Implication;

id!(pub(super) VariableId);

#[derive(Clone, Copy, Debug)]
pub(super) struct Variable {
    pub(super) kind: KindId,
    pub(super) sort: Sort,
    pub(super) is_enclosing: bool,
    /// Whether it is written `?`. It then counts as enclosing.
    pub(super) is_unknown: bool,
    /// The state whose conditionals test this variable.
    pub(super) subject: Option<StateId>,
    /// By polarity: the state that this variable is, and how many states have it as a part.
    pub(super) is: [Option<StateId>; 2],
    holders: [usize; 2],
}

impl Variable {
    fn new(kind: KindId, sort: Sort) -> Self {
        Self { kind, sort, is_enclosing: false, is_unknown: false, subject: None, is: [None; 2], holders: [0; 2] }
    }
}

pub(super) struct Variables<'g> {
    graph: &'g Graph,
    pub(super) all: Arena<VariableId, Variable>,
    /// Sorted once the cover is complete.
    parts: Vec<(StateId, VariableId)>,
    /// The variable that a state is written as, if it has several parts.
    pub(super) name: Arena<StateId, Option<VariableId>>,
    /// The variable of each root that belongs to an enclosing scope.
    pub(super) enclosing: Vec<(StateId, VariableId)>,
}

impl<'g> Variables<'g> {
    /// No root of an enclosing variable may be used elsewhere in `graph`. The roots of the `arguments` of predicates get
    /// names in every style, since no join or meet can stand there.
    pub(super) fn choose(
        graph: &'g Graph,
        style: Style,
        arguments: &[Root],
        implication: &mut Implication<'_>,
    ) -> Self {
        let name = graph.states.ids().map(|_| None).collect();
        let mut variables = Self { graph, all: Arena::default(), parts: Vec::new(), name, enclosing: Vec::new() };
        variables.add_enclosing();
        variables.add_subjects();
        variables.cover_flows(style);
        variables.parts.sort_unstable();
        if style == Style::Constraints {
            variables.name_compound_states(graph.states.ids(), implication);
        } else {
            variables.name_compound_states(arguments.iter().map(|root| root.state), implication);
        }
        variables
    }

    /// Variables that take part in no state, each with its kind, its sort and whether it is written `?`.
    pub(super) fn free(graph: &'g Graph, all: impl Iterator<Item = (KindId, Sort, bool)>) -> Self {
        let all = all.map(|(kind, sort, is_unknown)| Variable { is_unknown, ..Variable::new(kind, sort) }).collect();
        Self { graph, all, parts: Vec::new(), name: Arena::default(), enclosing: Vec::new() }
    }

    pub(super) fn parts(&self, state: StateId) -> impl ExactSizeIterator<Item = VariableId> + Clone {
        let start = self.parts.partition_point(|part| part.0 < state);
        let count = self.parts[start..].iter().take_while(|part| part.0 == state).count();
        self.parts[start..start + count].iter().map(|part| part.1)
    }

    fn add(&mut self, like: StateId, sort: Sort) -> VariableId {
        self.all.push(Variable::new(self.graph.states[like].kind, sort))
    }

    fn attach(&mut self, state: StateId, variable: VariableId) {
        self.parts.push((state, variable));
        self.all[variable].holders[self.graph.states[state].polarity as usize] += 1;
    }

    fn identify(&mut self, state: StateId, variable: VariableId) {
        self.name[state] = Some(variable);
        self.all[variable].is[self.graph.states[state].polarity as usize] = Some(state);
    }

    /// A plain enclosing variable is both its roots, and covers all their flows.
    fn add_enclosing(&mut self) {
        let graph = self.graph;
        let mut known = Table::default();
        for (state, id) in graph.roots.iter().filter_map(|root| Some((root.state, root.enclosing?))) {
            let variable = *known.entry(id).or_insert_with(|| self.add(state, graph.states[state].sort));
            self.all[variable].is_enclosing = true;
            self.all[variable].is_unknown = id.is_unknown();
            self.enclosing.push((state, variable));
            if !graph.has_sort_row(state) {
                self.identify(state, variable);
            }
        }
        for (state, variable) in self.enclosing.clone() {
            let is_input = graph.states[state].polarity == Polarity::Negative;
            if is_input && !graph.has_sort_row(state) {
                self.all[variable].subject = Some(state);
            }
            for flow in graph.flows_of(state) {
                if is_input || self.name[flow.other].is_none() {
                    self.attach(flow.other, variable);
                }
            }
        }
    }

    /// A guard needs a variable of its own to test, which covers the flows of its class too.
    fn add_subjects(&mut self) {
        let graph = self.graph;
        for own in graph.conditionals.chunk_by(|left, right| left.subject == right.subject) {
            let state = own[0].subject;
            for (across, sort) in CLASSES {
                if self.name[state].is_some() || own.iter().all(|conditional| conditional.across != across) {
                    continue;
                }
                let variable = self.add(state, sort);
                self.all[variable].subject = Some(state);
                self.attach(state, variable);
                for flow in graph.flows_of(state).iter().filter(|flow| flow.across == across) {
                    if self.name[flow.other].is_none() {
                        self.attach(flow.other, variable);
                    }
                }
            }
        }
    }

    fn cover_flows(&mut self, style: Style) {
        let graph = self.graph;
        for (across, sort) in CLASSES {
            let is_covered = |input: StateId, output: StateId| {
                self.name[input].or(self.name[output]).is_some()
                    || graph.conditionals_of(input).iter().any(|it| it.across == across)
            };
            let open = graph
                .flows
                .iter()
                .filter(|it| it.across == across && graph.states[it.own].polarity == Polarity::Negative);
            let mut flows: Vec<_> =
                open.map(|it| (it.own, it.other)).filter(|&(own, other)| !is_covered(own, other)).collect();
            self.cover_stars(&mut flows, sort);
            if flows.is_empty() {
                continue;
            }
            let occurrences = graph.uses();
            let mut has_variable = Table::<StateId, ()>::default();
            has_variable.extend(self.parts.iter().map(|&(state, _)| (state, ())));
            let has_more = |state| graph.bound(state).is_some() || has_variable.contains_key(&state);
            let costs = Costs { style, has_more: &has_more, occurrences: &|state| occurrences[state] };
            cover(&flows, &costs, |states| {
                let mut variable = None;
                for state in states {
                    let variable = *variable.get_or_insert_with(|| self.add(state, sort));
                    self.attach(state, variable);
                }
            });
        }
    }

    /// The everyday case needs no search: an input whose outputs have no other.
    fn cover_stars(&mut self, flows: &mut Vec<(StateId, StateId)>, sort: Sort) {
        let graph = self.graph;
        let mut rest = Vec::new();
        for own in flows.chunk_by(|left, right| left.0 == right.0) {
            if own.iter().all(|&(_, output)| graph.flows_of(output).len() == 1) {
                let variable = self.add(own[0].0, sort);
                own.iter().map(|flow| flow.1).chain([own[0].0]).for_each(|state| self.attach(state, variable));
            } else {
                rest.extend(own);
            }
        }
        *flows = rest;
    }

    /// Gives each of `states` that has several parts a variable to be: inputs first, and one of its own parts if it can.
    fn name_compound_states(
        &mut self,
        states: impl Iterator<Item = StateId> + Clone,
        implication: &mut Implication<'_>,
    ) {
        let graph = self.graph;
        for polarity in [Polarity::Negative, Polarity::Positive] {
            for state in
                states.clone().filter(|&state| graph.states[state].polarity == polarity && graph.is_linked(state))
            {
                let data = graph.states[state];
                let parts = self.parts(state);
                if self.name[state].is_some() || parts.len() + graph.bounds_of(state).len() < 2 {
                    continue;
                }
                // One variable can be an input and an output, if its lower bound is below its upper bound anyway.
                let mut is_free = |variable: &Variable| match variable.is[Polarity::Negative as usize] {
                    None => variable.subject.is_none_or(|subject| subject == state),
                    Some(input) => {
                        variable.subject.is_none()
                            && parts.len() == 1
                            && self.parts(input).len() == 1
                            && implication.holds_of_bounds(state, input, Across::SameLabel)
                    }
                };
                let own = parts.clone().find(|&part| {
                    let it = &self.all[part];
                    it.holders[polarity as usize] == 1 && it.sort == data.sort && !it.is_enclosing && is_free(it)
                });
                drop(parts);
                let variable = own.unwrap_or_else(|| self.add(state, data.sort));
                self.identify(state, variable);
            }
        }
    }
}

/// A flow that keeps the label goes through a row variable, and any other through a plain one.
pub(super) const CLASSES: [(Across, Sort); 2] = [(Across::SameLabel, Sort::Row), (Across::AllLabels, Sort::Plain)];
