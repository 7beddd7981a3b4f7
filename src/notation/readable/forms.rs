//! What is written for each state, as a graph in which equal texts are one node whatever their polarities.

use super::variables::{VariableId, Variables};
use crate::index::{Arena, Id, Run, id};
use crate::scheme::Polarity;
use crate::scheme::graph::{Graph, StateId};
use crate::signature::terms::AliasId;
use crate::signature::{KindId, Signature, Sort, SymbolId};
use crate::simplify::partition::{Partition, Role};

id!(pub(super) FormId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Head {
    Variable(VariableId),
    /// The children are the arguments.
    Apply(SymbolId),
    /// The children are the fields of that state, then its tail.
    Row(StateId),
    /// A join or a meet of the children.
    Lattice(Polarity),
    /// The children are the arguments.
    Alias(AliasId),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Form {
    pub(super) head: Head,
    pub(super) children: Run<FormId>,
    pub(super) kind: KindId,
    pub(super) sort: Sort,
}

/// The first forms are the variables. Then come the bounds of the states, and then the joins and meets.
pub(super) struct Forms {
    pub(super) all: Arena<FormId, Form>,
    pub(super) children: Vec<FormId>,
    of_state: Arena<StateId, FormId>,
    of_bound: Arena<StateId, FormId>,
}

impl Forms {
    pub(super) fn new(signature: &Signature, graph: &Graph, variables: &Variables<'_>) -> Self {
        let (first_bound, leaf) =
            (variables.all.len(), |head, kind, sort| Form { head, children: Run::EMPTY, kind, sort });
        let mut all = Vec::with_capacity(first_bound + 2 * graph.states.len());
        all.extend(variables.all.iter().map(|(id, it)| leaf(Head::Variable(id), it.kind, it.sort)));
        all.extend(
            graph.states.iter().map(|(id, it)| leaf(Head::Apply(graph.symbol(signature, id)), it.kind, Sort::Plain)),
        );
        let of_bound = graph.states.ids().map(|state| FormId::new(first_bound + state.index())).collect();
        let mut forms = Self {
            all: all.into(),
            children: Vec::with_capacity(graph.weight()),
            of_state: Arena::default(),
            of_bound,
        };
        forms.of_state = graph.states.ids().map(|state| forms.choose(graph, variables, state)).collect();
        for state in graph.states.ids() {
            if let Some(([], tail)) = graph.row(state) {
                forms.of_state[state] = forms.of_state[tail];
            }
        }
        for (state, data) in graph.states.iter() {
            let form = &mut forms.all[forms.of_bound[state]];
            form.children = Run::append(&mut forms.children, graph.children(state).map(|child| forms.of_state[child]));
            if graph.row(state).is_some() {
                (form.head, form.sort) = (Head::Row(state), Sort::Row);
            } else if graph.children(state).any(|child| graph.is_row(child) && graph.row(child).is_none()) {
                form.sort = data.sort;
            }
        }
        forms.merge_equal(graph);
        forms
    }

    fn choose(&mut self, graph: &Graph, variables: &Variables<'_>, state: StateId) -> FormId {
        if let Some(name) = variables.name[state] {
            return Self::of_variable(name);
        } else if !graph.is_linked(state) {
            return self.of_bound[state];
        }
        let parts =
            variables.parts(state).map(Self::of_variable).chain(graph.bound(state).map(|_| self.of_bound[state]));
        let (children, data) = (Run::append(&mut self.children, parts), graph.states[state]);
        match *children.of(&self.children) {
            [only] => only,
            _ => self.all.push(Form { head: Head::Lattice(data.polarity), children, kind: data.kind, sort: data.sort }),
        }
    }

    pub(super) fn of_variable(variable: VariableId) -> FormId {
        FormId::new(variable.index())
    }

    pub(super) fn of_state(&self, state: StateId) -> FormId {
        self.of_state[state]
    }

    pub(super) fn of_bound(&self, state: StateId) -> FormId {
        self.of_bound[state]
    }

    pub(super) fn children(&self, form: FormId) -> &[FormId] {
        self.all[form].children.of(&self.children)
    }

    fn merge_equal(&mut self, graph: &Graph) {
        let mut partition = Partition::default();
        let labels = |state| graph.row(state).map_or(&[][..], |(fields, _)| fields).iter().map(|&(label, _)| label);
        partition.reset(self.all.len(), |left, right| {
            let (left, right) = (&self.all[FormId::new(left)], &self.all[FormId::new(right)]);
            match (left.head, right.head) {
                (Head::Row(left), Head::Row(right)) => labels(left).cmp(labels(right)),
                (own, other) => own.cmp(&other).then(left.children.len().cmp(&right.children.len())),
            }
        });
        for form in self.all.ids() {
            for (position, child) in (0..).zip(self.children(form)) {
                partition.add_edge(form.index(), Role::Child(position), child.index());
            }
        }
        partition.refine();
        let mut leaders = vec![None; self.all.len()];
        let mut lead = |form: &mut FormId| *form = *leaders[partition.block(form.index())].get_or_insert(*form);
        self.children
            .iter_mut()
            .chain(self.of_state.values_mut())
            .chain(self.of_bound.values_mut())
            .for_each(&mut lead);
    }
}
