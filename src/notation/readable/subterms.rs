//! What is written for each state, as a graph in which equal texts are one node whatever their polarities.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use super::variables::{VariableId, Variables};
use crate::index::{Arena, Id, Run, id};
use crate::notation::sharing::LARGEST_REPEATED;
use crate::scheme::Polarity;
use crate::scheme::graph::{Graph, StateId};
use crate::signature::terms::AliasId;
use crate::signature::{KindId, Signature, Sort, SymbolId};
use crate::simplify::partition::{Partition, Role};

id!(pub(super) SubtermId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
pub(super) struct Subterm {
    pub(super) head: Head,
    pub(super) children: Run<SubtermId>,
    pub(super) kind: KindId,
    pub(super) sort: Sort,
}

/// The first subterms are the variables. Then come the bounds of the states, and then the joins and meets.
pub(super) struct Subterms {
    pub(super) all: Arena<SubtermId, Subterm>,
    pub(super) children: Vec<SubtermId>,
    of_state: Arena<StateId, SubtermId>,
    of_bound: Arena<StateId, SubtermId>,
}

impl Subterms {
    pub(super) fn new(signature: &Signature, graph: &Graph, variables: &Variables<'_>) -> Self {
        let (first_bound, leaf) =
            (variables.all.len(), |head, kind, sort| Subterm { head, children: Run::EMPTY, kind, sort });
        let mut all = Vec::with_capacity(first_bound + 2 * graph.states.len());
        all.extend(variables.all.iter().map(|(id, it)| leaf(Head::Variable(id), it.kind, it.sort)));
        all.extend(
            graph.states.iter().map(|(id, it)| leaf(Head::Apply(graph.symbol(signature, id)), it.kind, Sort::Plain)),
        );
        let of_bound = graph.states.ids().map(|state| SubtermId::new(first_bound + state.index())).collect();
        let mut subterms = Self {
            all: all.into(),
            children: Vec::with_capacity(graph.weight()),
            of_state: Arena::default(),
            of_bound,
        };
        subterms.of_state = graph.states.ids().map(|state| subterms.choose(graph, variables, state)).collect();
        for state in graph.states.ids() {
            if let Some(([], tail)) = graph.row(state) {
                subterms.of_state[state] = subterms.of_state[tail];
            }
        }
        for (state, data) in graph.states.iter() {
            let subterm = &mut subterms.all[subterms.of_bound[state]];
            subterm.children =
                Run::append(&mut subterms.children, graph.children(state).map(|child| subterms.of_state[child]));
            if graph.row(state).is_some() {
                (subterm.head, subterm.sort) = (Head::Row(state), Sort::Row);
            } else if graph.bounds_of(state).len() > 1 {
                subterms.spell_out(graph, state);
            } else if graph.children(state).any(|child| graph.has_sort_row(child) && graph.row(child).is_none()) {
                subterm.sort = data.sort;
            }
        }
        if !subterms.is_too_plain_to_share(signature, graph) {
            subterms.merge_equal(graph);
        }
        subterms
    }

    /// Subterms that are written for no state but the first of `graph`, which is `root`.
    pub(super) fn with_root(
        all: Arena<SubtermId, Subterm>,
        children: Vec<SubtermId>,
        root: SubtermId,
        graph: &Graph,
    ) -> Self {
        let mut subterms = Self { all, children, of_state: vec![root].into(), of_bound: Arena::default() };
        if subterms.all.len() > 1 {
            subterms.merge_equal(graph);
        }
        subterms
    }

    /// Makes the bound of `state`, which had to be taken apart, the join or meet of its pieces.
    fn spell_out(&mut self, graph: &Graph, state: StateId) {
        let data = graph.states[state];
        let mut pieces = Vec::new();
        for bound in graph.bounds_of(state) {
            let arguments = bound.arguments.of(&graph.arguments);
            let varies =
                arguments.iter().any(|&argument| graph.has_sort_row(argument) && graph.row(argument).is_none());
            let children = Run::append(&mut self.children, arguments.iter().map(|&argument| self.of_state[argument]));
            let sort = if varies { Sort::Row } else { Sort::Plain };
            pieces.push(self.all.push(Subterm { head: Head::Apply(bound.symbol), children, kind: data.kind, sort }));
        }
        let children = Run::append(&mut self.children, pieces);
        self.all[self.of_bound[state]] =
            Subterm { head: Head::Lattice(data.polarity), children, kind: data.kind, sort: data.sort };
    }

    fn choose(&mut self, graph: &Graph, variables: &Variables<'_>, state: StateId) -> SubtermId {
        if let Some(name) = variables.name.get(state).copied().flatten() {
            return Self::of_variable(name);
        } else if !graph.is_linked(state) {
            return self.of_bound[state];
        }
        let parts =
            variables.parts(state).map(Self::of_variable).chain(graph.bound(state).map(|_| self.of_bound[state]));
        let children = Run::append(&mut self.children, parts);
        let data = graph.states[state];
        match *children.of(&self.children) {
            [only] => only,
            _ => self.all.push(Subterm {
                head: Head::Lattice(data.polarity),
                children,
                kind: data.kind,
                sort: data.sort,
            }),
        }
    }

    pub(super) fn of_variable(variable: VariableId) -> SubtermId {
        SubtermId::new(variable.index())
    }

    pub(super) fn of_state(&self, state: StateId) -> SubtermId {
        self.of_state[state]
    }

    pub(super) fn of_bound(&self, state: StateId) -> SubtermId {
        self.of_bound[state]
    }

    pub(super) fn children(&self, subterm: SubtermId) -> &[SubtermId] {
        self.all[subterm].children.of(&self.children)
    }

    /// Whether the text is so short that nothing in it is named, and has no alias, class, halves or roots to compare.
    fn is_too_plain_to_share(&self, signature: &Signature, graph: &Graph) -> bool {
        let has_halves =
            |symbol: SymbolId| signature.slots(symbol).len() > signature.symbol_at(symbol).parameters().len();
        let bounds = graph.states.ids().filter(|&state| graph.is_linked(state)).map(|state| self.of_bound[state]);
        let mut tops = graph.roots.iter().map(|root| self.of_state[root.state]).chain(bounds);
        signature.aliases().len() == 0
            && signature.class_rows().is_none()
            && graph.conditionals.is_empty()
            && graph.roots.iter().filter(|root| root.enclosing.is_none()).count() == 1
            && !graph.bounds.iter().any(|bound| has_halves(bound.symbol))
            && tops.try_fold(2 * LARGEST_REPEATED, |room, top| self.room_after(top, room)).is_some()
    }

    fn room_after(&self, subterm: SubtermId, room: usize) -> Option<usize> {
        self.children(subterm).iter().try_fold(room.checked_sub(1)?, |room, &child| self.room_after(child, room))
    }

    fn merge_equal(&mut self, graph: &Graph) {
        let mut partition = Partition::default();
        let labels = |state| graph.row(state).map_or(&[][..], |(fields, _)| fields).iter().map(|&(label, _)| label);
        let outline = |subterm: usize| {
            let Subterm { head, children, .. } = self.all[SubtermId::new(subterm)];
            if let Head::Row(state) = head {
                (None, children.len(), Some(state))
            } else {
                (Some(head), children.len(), None)
            }
        };
        let hash = |subterm: usize| {
            let ((head, children, row), mut hasher) = (outline(subterm), FxHasher::default());
            (head, children).hash(&mut hasher);
            row.into_iter().flat_map(labels).for_each(|label| label.hash(&mut hasher));
            hasher.finish()
        };
        partition.reset(self.all.len(), hash, |left, right| match (outline(left), outline(right)) {
            ((.., Some(left)), (.., Some(right))) => labels(left).eq(labels(right)),
            (left, right) => left == right,
        });
        for subterm in self.all.ids() {
            for (position, child) in (0..).zip(self.children(subterm)) {
                partition.add_edge(subterm.index(), Role::Child(position), child.index());
            }
        }
        partition.refine();
        let mut leaders = vec![None; self.all.len()];
        let mut lead =
            |subterm: &mut SubtermId| *subterm = *leaders[partition.block(subterm.index())].get_or_insert(*subterm);
        self.children
            .iter_mut()
            .chain(self.of_state.values_mut())
            .chain(self.of_bound.values_mut())
            .for_each(&mut lead);
    }
}
