//! A scheme with no bipolar variable, made of small terms (Defs. 16 and 21): the form that the passes work on.
//!
//! A *state* is a variable with one polarity. A positive state has only lower bounds, a negative state only upper
//! bounds and conditionals, and a *flow* leads from a negative state to a positive one. So a graph is always closed.
//!
//! A row parameter holds a state of shape [`StateShape::Row`]. A state of sort row stands for each label that the
//! rows above it do not list. A plain state in its place is uniform. States of sort row that are connected label by
//! label form a *component*, and all the rows whose tails are in one component list the same labels.

use std::hash::{Hash, Hasher};

use super::Polarity;
use crate::index::{Arena, Id, Run, id};
use crate::signature::{KindId, Signature, Sort, SymbolId};

id!(pub(crate) StateId);
id!(
    /// A label, in the table of a solver or a scheme.
    pub(crate) LabelId
);
id!(
    /// An origin, in the table of a solver or a scheme.
    pub(crate) OriginId
);
id!(
    /// A list of bounds with different symbols that canonization has merged.
    pub(crate) MergeId
);
id!(
    /// A variable of an enclosing scope, in the table of a scheme.
    pub(crate) EnclosingId
);

impl EnclosingId {
    /// The numbers from this one on are in no table.
    const FIRST_UNKNOWN: usize = 1 << 31;

    /// The unknown type of `kind`, which the passes take for one more enclosing variable.
    pub(crate) fn unknown(kind: KindId) -> Self {
        Self::new(Self::FIRST_UNKNOWN + kind.index())
    }

    pub(crate) fn is_unknown(self) -> bool {
        self.index() >= Self::FIRST_UNKNOWN
    }
}

/// Where a bound comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Site {
    Origin(OriginId),
    Merge(MergeId),
}

/// Which labels a constraint between two rows relates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Across {
    /// Each label to every label, as if through a plain variable. A constraint with a plain end is of this class.
    AllLabels,
    /// Each label to itself.
    SameLabel,
}

impl Across {
    /// The class of a constraint whose ends have these sorts.
    #[inline]
    pub(crate) fn between(self, left: Sort, right: Sort) -> Self {
        if left == Sort::Row && right == Sort::Row { self } else { Self::AllLabels }
    }
}

/// A small term. Its symbol is never the neutral one: the least for a lower bound, the greatest for an upper bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Bound {
    pub(crate) symbol: SymbolId,
    pub(crate) arguments: Run<StateId>,
    pub(crate) site: Option<Site>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum StateShape {
    /// At most one in a canonical graph.
    Bounds(Run<Bound>),
    /// Plain fields sorted by label, and a tail. Such a state has no flow and no conditional.
    Row(Run<(LabelId, StateId)>, StateId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct State {
    pub(crate) polarity: Polarity,
    pub(crate) kind: KindId,
    pub(crate) sort: Sort,
    pub(crate) shape: StateShape,
    flows: Run<Flow>,
    conditionals: Run<Conditional>,
}

/// A flow, seen from one of its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Flow {
    pub(crate) own: StateId,
    pub(crate) other: StateId,
    pub(crate) across: Across,
}

/// `guard <= subject ? lower <= upper`. The conclusion holds label by label, and `across` says which labels of the
/// subject make it hold at which.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Conditional {
    pub(crate) subject: StateId,
    pub(crate) guard: SymbolId,
    pub(crate) lower: StateId,
    pub(crate) upper: StateId,
    pub(crate) across: Across,
}

/// A root of the caller's, or what flows from (negative) or into (positive) an enclosing variable or the unknown type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Root {
    pub(crate) state: StateId,
    pub(crate) enclosing: Option<EnclosingId>,
}

impl Root {
    /// Whether it belongs to the unknown type. The scheme means the same without such a root.
    pub(crate) fn is_unknown(self) -> bool {
        self.enclosing.is_some_and(EnclosingId::is_unknown)
    }

    /// The variable of an enclosing scope that it belongs to.
    pub(crate) fn variable(self) -> Option<EnclosingId> {
        self.enclosing.filter(|id| !id.is_unknown())
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Graph {
    pub(crate) states: Arena<StateId, State>,
    pub(crate) bounds: Vec<Bound>,
    pub(crate) arguments: Vec<StateId>,
    pub(crate) fields: Vec<(LabelId, StateId)>,
    /// Each flow twice, once from each end. Sorted by [`Graph::finish`], as are the conditionals.
    pub(crate) flows: Vec<Flow>,
    pub(crate) conditionals: Vec<Conditional>,
    /// The caller's roots come first.
    pub(crate) roots: Vec<Root>,
}

impl Graph {
    pub(crate) fn clear(&mut self) {
        self.states.clear();
        self.bounds.clear();
        self.arguments.clear();
        self.fields.clear();
        self.flows.clear();
        self.conditionals.clear();
        self.roots.clear();
    }

    /// Makes this a copy of `model`, in the memory that it already has.
    pub(crate) fn copy_from(&mut self, model: &Self) {
        self.clear();
        self.states.extend_from_slice(model.states.values());
        self.bounds.extend_from_slice(&model.bounds);
        self.arguments.extend_from_slice(&model.arguments);
        self.fields.extend_from_slice(&model.fields);
        self.flows.extend_from_slice(&model.flows);
        self.conditionals.extend_from_slice(&model.conditionals);
        self.roots.extend_from_slice(&model.roots);
    }

    /// Makes this a graph with the states, rows and roots of `model`, and no constraint. A bound of `model` can be
    /// given to one of its states as it is.
    pub(crate) fn copy_states(&mut self, model: &Self) {
        self.copy_from(model);
        self.bounds.clear();
        self.flows.clear();
        self.conditionals.clear();
        for state in self.states.values_mut() {
            if let StateShape::Bounds(bounds) = &mut state.shape {
                *bounds = Run::EMPTY;
            }
        }
    }

    pub(crate) fn without_sites(&self) -> Self {
        let mut copy = self.clone();
        copy.bounds.iter_mut().for_each(|bound| bound.site = None);
        copy
    }

    /// Whether two graphs are equal but for their sites.
    pub(crate) fn has_shape_of(&self, other: &Self) -> bool {
        let shape = |bound: &Bound| (bound.symbol, bound.arguments);
        (&self.states, &self.arguments, &self.fields) == (&other.states, &other.arguments, &other.fields)
            && (&self.flows, &self.conditionals, &self.roots) == (&other.flows, &other.conditionals, &other.roots)
            && self.bounds.iter().map(shape).eq(other.bounds.iter().map(shape))
    }

    /// Graphs that have [one shape](Self::has_shape_of) hash alike.
    pub(crate) fn hash_shape(&self, state: &mut impl Hasher) {
        (&self.states, &self.arguments, &self.fields, &self.flows, &self.conditionals, &self.roots).hash(state);
        self.bounds.iter().for_each(|bound| bound.symbol.hash(state));
    }

    /// Drops the roots of enclosing variables that say nothing.
    pub(crate) fn drop_neutral_roots(&mut self) {
        let mut roots = std::mem::take(&mut self.roots);
        roots.retain(|root| root.enclosing.is_none() || !self.is_neutral(root.state));
        self.roots = roots;
    }

    /// A state with no constraint on it.
    #[inline]
    pub(crate) fn add_state(&mut self, polarity: Polarity, kind: KindId, sort: Sort) -> StateId {
        let shape = StateShape::Bounds(Run::EMPTY);
        let flows = Run::EMPTY;
        let conditionals = Run::EMPTY;
        self.states.push(State { polarity, kind, sort, shape, flows, conditionals })
    }

    #[inline]
    pub(crate) fn set_bounds(&mut self, state: StateId, bounds: impl IntoIterator<Item = Bound>) {
        self.states[state].shape = StateShape::Bounds(Run::append(&mut self.bounds, bounds));
    }

    /// Adds the flow between two states of opposite polarities, given in either order.
    #[inline]
    pub(crate) fn add_flow(&mut self, own: StateId, other: StateId, across: Across) {
        self.flows.extend([Flow { own, other, across }, Flow { own: other, other: own, across }]);
    }

    /// Sorts flows and conditionals, drops those that are there twice, and tells each state where its own are.
    pub(crate) fn finish(&mut self) {
        let states = &mut self.states;
        for state in states.ids() {
            (states[state].flows, states[state].conditionals) = (Run::EMPTY, Run::EMPTY);
        }
        for flow in &mut self.flows {
            flow.across = flow.across.between(states[flow.own].sort, states[flow.other].sort);
        }
        self.flows.sort_unstable();
        self.flows.dedup_by_key(|flow| (flow.own, flow.other));
        let mut start = 0;
        for own in self.flows.chunk_by(|left, right| left.own == right.own) {
            states[own[0].own].flows = Run::since(start, &self.flows[..start + own.len()]);
            start += own.len();
        }
        for conditional in &mut self.conditionals {
            let conclusion = states[conditional.lower].sort.max(states[conditional.upper].sort);
            conditional.across = conditional.across.between(states[conditional.subject].sort, conclusion);
        }
        self.conditionals.sort_unstable();
        self.conditionals.dedup_by_key(|it| (it.subject, it.guard, it.lower, it.upper));
        start = 0;
        for own in self.conditionals.chunk_by(|left, right| left.subject == right.subject) {
            states[own[0].subject].conditionals = Run::since(start, &self.conditionals[..start + own.len()]);
            start += own.len();
        }
    }

    #[inline]
    pub(crate) fn flows_of(&self, state: StateId) -> &[Flow] {
        self.states[state].flows.of(&self.flows)
    }

    pub(crate) fn flow_between(&self, own: StateId, other: StateId) -> Option<Across> {
        let flows = self.flows_of(own);
        flows.binary_search_by_key(&other, |flow| flow.other).ok().map(|found| flows[found].across)
    }

    #[inline]
    pub(crate) fn conditionals_of(&self, state: StateId) -> &[Conditional] {
        self.states[state].conditionals.of(&self.conditionals)
    }

    #[inline]
    pub(crate) fn bounds_of(&self, state: StateId) -> &[Bound] {
        match self.states[state].shape {
            StateShape::Bounds(bounds) => bounds.of(&self.bounds),
            StateShape::Row(..) => &[],
        }
    }

    /// The bound of a state of a canonical graph.
    #[inline]
    pub(crate) fn bound(&self, state: StateId) -> Option<Bound> {
        self.bounds_of(state).first().copied()
    }

    /// The symbol of the bound of a state of a canonical graph, or the neutral one.
    #[inline]
    pub(crate) fn symbol(&self, signature: &Signature, state: StateId) -> SymbolId {
        let State { polarity, kind, .. } = self.states[state];
        self.bound(state).map_or_else(|| neutral(signature, kind, polarity), |bound| bound.symbol)
    }

    /// Its fields and its tail, if it lists labels.
    #[inline]
    pub(crate) fn row(&self, state: StateId) -> Option<(&[(LabelId, StateId)], StateId)> {
        match self.states[state].shape {
            StateShape::Row(fields, tail) => Some((fields.of(&self.fields), tail)),
            StateShape::Bounds(_) => None,
        }
    }

    /// The arguments of its bounds, or its fields and then its tail.
    #[inline]
    pub(crate) fn children(&self, state: StateId) -> impl Iterator<Item = StateId> {
        let mut bounds = self.bounds_of(state).iter();
        let mut arguments = [].iter();
        let (mut fields, mut tail) =
            self.row(state).map_or(([].iter(), None), |(fields, tail)| (fields.iter(), Some(tail)));
        // Every pass calls this at every state, and a chain of adapters takes several times as long.
        std::iter::from_fn(move || {
            loop {
                if let Some(&argument) = arguments.next() {
                    return Some(argument);
                }
                match bounds.next() {
                    Some(bound) => arguments = bound.arguments.of(&self.arguments).iter(),
                    None => return fields.next().map(|field| field.1).or_else(|| tail.take()),
                }
            }
        })
    }

    /// Whether it has a flow or a conditional.
    #[inline]
    pub(crate) fn is_linked(&self, state: StateId) -> bool {
        !self.states[state].flows.is_empty() || !self.states[state].conditionals.is_empty()
    }

    /// Whether nothing constrains it.
    pub(crate) fn is_neutral(&self, state: StateId) -> bool {
        match self.row(state) {
            Some((fields, tail)) => fields.iter().all(|&(_, field)| self.is_neutral(field)) && self.is_neutral(tail),
            None => !self.is_linked(state) && self.bounds_of(state).is_empty(),
        }
    }

    /// Whether it stands for a type at each label. A tail does, though it is no [`row`](Self::row).
    #[inline]
    pub(crate) fn has_sort_row(&self, state: StateId) -> bool {
        self.states[state].sort == Sort::Row
    }

    /// How many roots, parents and conditionals refer to each state.
    pub(crate) fn uses(&self) -> Arena<StateId, usize> {
        let mut uses: Arena<StateId, usize> = self.states.ids().map(|_| 0).collect();
        let roots = self.roots.iter().map(|it| it.state);
        let children = self.states.ids().flat_map(|it| self.children(it));
        let sides = self.conditionals.iter().flat_map(|it| [it.lower, it.upper]);
        roots.chain(children).chain(sides).for_each(|state| uses[state] += 1);
        uses
    }

    /// How many things an instance is made of.
    pub(crate) fn weight(&self) -> usize {
        self.states.len() + self.arguments.len() + self.fields.len() + self.flows.len() / 2 + self.conditionals.len()
    }

    /// Whether the invariants of the module's comment hold, the one about labels aside.
    pub(crate) fn is_well_formed(&self, signature: &Signature) -> bool {
        let is =
            |state: StateId, polarity, kind| (self.states[state].polarity, self.states[state].kind) == (polarity, kind);
        let state_fits = |(id, state): (StateId, &State)| match self.row(id) {
            Some((fields, _)) => {
                self.has_sort_row(id)
                    && !self.is_linked(id)
                    && fields.is_sorted_by(|left, right| left.0 < right.0)
                    && fields.iter().all(|&(_, field)| !self.has_sort_row(field))
                    && self.children(id).all(|child| is(child, state.polarity, state.kind) && self.row(child).is_none())
            }
            None => self.bounds_of(id).iter().all(|bound| {
                let slots = signature.slots(bound.symbol);
                let arguments = bound.arguments.of(&self.arguments);
                signature.kind_of(bound.symbol) == state.kind
                    && bound.symbol != neutral(signature, state.kind, state.polarity)
                    && slots.len() == arguments.len()
                    && slots.iter().zip(arguments).all(|(slot, &argument)| {
                        is(argument, state.polarity.flipped_if(slot.contravariant), slot.kind)
                            && self.row(argument).is_some() == (slot.sort == Sort::Row)
                            && (slot.sort == Sort::Row || !self.has_sort_row(argument) || self.has_sort_row(id))
                    })
            }),
        };
        self.states.iter().all(state_fits)
            && self.flows.iter().all(|it| is(it.other, !self.states[it.own].polarity, self.states[it.own].kind))
            && self.conditionals.iter().all(|it| {
                is(it.subject, Polarity::Negative, signature.kind_of(it.guard))
                    && is(it.lower, Polarity::Positive, self.states[it.upper].kind)
                    && is(it.upper, Polarity::Negative, self.states[it.lower].kind)
            })
    }
}

/// The symbol that says nothing as a bound of this polarity.
#[inline]
pub(crate) fn neutral(signature: &Signature, kind: KindId, polarity: Polarity) -> SymbolId {
    match polarity {
        Polarity::Positive => signature.bottom_of(kind),
        Polarity::Negative => signature.top_of(kind),
    }
}

/// The symbol of one bound of this polarity in the place of two: the join of lower bounds, the meet of upper ones.
#[inline]
pub(crate) fn combined(signature: &Signature, polarity: Polarity, left: SymbolId, right: SymbolId) -> SymbolId {
    match polarity {
        _ if left == right => left,
        Polarity::Positive => signature.lub(left, right),
        Polarity::Negative => signature.glb(left, right),
    }
}

/// The field of `label` in sorted `fields`.
#[inline]
pub(crate) fn lookup<T: Copy>(fields: &[(LabelId, T)], label: LabelId) -> Option<T> {
    fields.binary_search_by_key(&label, |&(own, _)| own).ok().map(|found| fields[found].1)
}
