//! Rigid variables: types of which only some bounds are assumed. See `spec/errors.md`.
//!
//! To closure a rigid variable is a term, which travels along edges. Where it meets a demand that no assumption
//! names, it is replaced by its *approximation*: the meet of its upper bounds where it is produced, and the join of
//! its lower bounds where it is consumed. The arguments of a meet or join are rigid variables without a name.

use std::sync::Arc;

use super::{EdgeId, Ends, Engine, NodeId, NodeShape, Reason, Statement};
use crate::index::{Id, Table, id};
use crate::limits::Limit;
use crate::scheme::Polarity;
use crate::scheme::graph::{Across, LabelId, OriginId, neutral};
use crate::signature::{KindId, Sort, SymbolId};

id!(pub(crate) RigidId);
id!(pub(super) AssumptionId);

/// Each array has an entry for each [`Polarity`].
#[derive(Clone, Debug)]
pub(super) struct Rigid {
    node: NodeId,
    name: Option<Arc<str>>,
    /// If it is a rigid row at one label: that row, whose assumptions it has there, and the label.
    field_of: Option<(RigidId, LabelId)>,
    pub(super) newest: [Option<AssumptionId>; 2],
    /// The greatest and the least type, with the variable's origin.
    extremes: [NodeId; 2],
    /// What [`Engine::approximate_rigids`] last found.
    approximations: [NodeId; 2],
}

/// An upper bound if the polarity is positive, and a lower bound if it is negative.
#[derive(Clone, Copy, Debug)]
pub(super) struct Assumption {
    pub(super) rigid: RigidId,
    pub(super) polarity: Polarity,
    bound: NodeId,
    pub(super) older: Option<AssumptionId>,
}

impl Engine {
    pub(crate) fn rigid(
        &mut self,
        name: Option<Arc<str>>,
        kind: KindId,
        sort: Sort,
        origin: Option<OriginId>,
    ) -> NodeId {
        let node = self.add_node(NodeShape::Rigid(self.rigids.next_id()), kind, sort);
        self.nodes[node].origin = origin;
        let extremes =
            [self.signature.top_of(kind), self.signature.bottom_of(kind)].map(|symbol| self.apply(symbol, &[], origin));
        self.rigids.push(Rigid { node, name, field_of: None, newest: [None; 2], extremes, approximations: extremes });
        node
    }

    /// A new node for what the rigid `row` is at `label`.
    pub(super) fn rigid_field(&mut self, row: RigidId, label: LabelId) -> NodeId {
        let data = self.nodes[self.rigids[row].node];
        let id = self.rigids.next_id();
        let field = self.rigid(self.rigids[row].name.clone(), data.kind, Sort::Plain, data.origin);
        self.rigids[id].field_of = Some((row, label));
        field
    }

    #[inline]
    fn rigid_id(&self, node: NodeId) -> Option<RigidId> {
        if let NodeShape::Rigid(id) = self.nodes[node].shape { Some(id) } else { None }
    }

    #[inline]
    pub(crate) fn is_rigid(&self, node: NodeId) -> bool {
        self.rigid_id(node).is_some()
    }

    pub(crate) fn rigid_name(&self, node: NodeId) -> Option<&Arc<str>> {
        self.rigids[self.rigid_id(node)?].name.as_ref()
    }

    /// The names of the rigid variables, newest first.
    pub(crate) fn rigid_names(&self) -> impl Iterator<Item = Option<&str>> {
        self.rigids.values().iter().rev().map(|rigid| rigid.name.as_deref())
    }

    /// Whether a rigid variable has been made since the node `first`.
    pub(crate) fn has_rigids_since(&self, first: NodeId) -> bool {
        self.rigids.values().last().is_some_and(|rigid| rigid.node >= first)
    }

    /// Assumes `lower <= upper` of each side that is a rigid variable and can have the other as a bound. Returns
    /// whether there was such a side.
    pub(crate) fn assume(&mut self, lower: NodeId, upper: NodeId) -> bool {
        self.add_assumption(lower, Polarity::Positive, upper) | self.add_assumption(upper, Polarity::Negative, lower)
    }

    pub(super) fn add_assumption(&mut self, node: NodeId, polarity: Polarity, bound: NodeId) -> bool {
        let Some(rigid) = self.rigid_id(node) else { return false };
        if self.nodes[node].sort < self.nodes[bound].sort {
            return false;
        }
        let older = self.rigids[rigid].newest[polarity as usize].replace(self.assumptions.next_id());
        self.assumptions.push(Assumption { rigid, polarity, bound, older });
        if self.nodes[bound].sort == Sort::Row {
            // This always holds. It keeps the variable and its bound expanded at the same labels.
            let guard = Some((self.signature.top_of(self.nodes[node].kind), bound));
            self.row_constraints.push(Statement { guard, lower: node, upper: node, reason: Reason::Given(None) });
        }
        true
    }

    /// The bounds that are assumed of `node` itself, newest first. For a row they are tails.
    pub(crate) fn assumed_bounds(&self, node: NodeId, polarity: Polarity) -> impl Iterator<Item = NodeId> {
        let newest = self.rigid_id(node).and_then(|rigid| self.rigids[rigid].newest[polarity as usize]);
        std::iter::successors(newest, |&id| self.assumptions[id].older)
            .map(|id| self.split(self.assumptions[id].bound).1)
    }

    /// The rigid row and the label that `node` is the field of, if it is one.
    pub(crate) fn row_of_rigid(&self, node: NodeId) -> Option<(NodeId, LabelId)> {
        self.rigids[self.rigid_id(node)?].field_of.map(|(row, label)| (self.rigids[row].node, label))
    }

    /// Each rigid variable, polarity and bound among the assumptions in `range`.
    pub(super) fn assumptions_in(&self, range: std::ops::Range<usize>) -> Vec<(NodeId, Polarity, NodeId)> {
        self.assumptions.values()[range].iter().map(|it| (self.rigids[it.rigid].node, it.polarity, it.bound)).collect()
    }

    /// The [assumed bounds](Self::assumed_bounds) of `node`, and if it is a field, those of its row at its label.
    pub(crate) fn own_bounds(&mut self, node: NodeId, polarity: Polarity) -> Vec<NodeId> {
        let mut bounds: Vec<NodeId> = self.assumed_bounds(node, polarity).collect();
        if let Some((row, label)) = self.rigid_id(node).and_then(|id| self.rigids[id].field_of) {
            let mut assumption = self.rigids[row].newest[polarity as usize];
            while let Some(Assumption { bound, older, .. }) = assumption.map(|id| self.assumptions[id]) {
                bounds.push(self.project(bound, label));
                assumption = older;
            }
        }
        bounds
    }

    /// Closes these constraints, and assumes what they ask of the named rigid variables from `first` on.
    pub(crate) fn assume_all(
        &mut self,
        first: NodeId,
        constraints: impl Iterator<Item = (NodeId, NodeId)>,
    ) -> Result<(), Limit> {
        self.assuming_from = Some(first);
        constraints.for_each(|(lower, upper)| self.subtype(lower, upper, Reason::Given(None)));
        let closed = self.close_past_clashes();
        self.assuming_from = None;
        closed
    }

    /// Assumes an edge of each end that [`assume_all`](Self::assume_all) allows, and says whether there was one.
    fn assume_edge(&mut self, edge: EdgeId, Ends { lower, upper, across }: Ends) -> bool {
        let mut is_assumed = false;
        for (node, polarity, bound) in [(lower, Polarity::Positive, upper), (upper, Polarity::Negative, lower)] {
            let is_open = self.assuming_from.is_some_and(|first| node >= first) && self.rigid_name(node).is_some();
            if is_open && self.add_assumption(node, polarity, bound) {
                is_assumed = true;
                for other in self.own_bounds(node, !polarity) {
                    let (lower, upper) = if polarity == Polarity::Positive { (other, bound) } else { (bound, other) };
                    self.add_edge(lower, upper, across, Reason::Assumed(edge));
                }
            }
        }
        is_assumed
    }

    /// `node`, and all that the assumptions put above it if `polarity` is positive, or else below it.
    pub(crate) fn assumed_beyond(&mut self, node: NodeId, polarity: Polarity) -> Table<NodeId, ()> {
        let mut reached = Table::from_iter([(node, ())]);
        let mut next = 0;
        while let Some((&current, ())) = reached.get_index(next) {
            next += 1;
            reached.extend(self.own_bounds(current, polarity).into_iter().map(|bound| (bound, ())));
        }
        self.meter.charge(reached.len());
        reached
    }

    /// What stands for `node` at `polarity` where its identity is of no use. Any other node stands for itself.
    pub(crate) fn approximate(&mut self, node: NodeId, polarity: Polarity) -> NodeId {
        let Some(rigid) = self.rigid_id(node) else { return node };
        let bounds = self.assumed_beyond(node, polarity);
        if let Some(&unknown) = bounds.keys().find(|&&bound| self.is_unknown(bound)) {
            return unknown;
        }
        let says_nothing = neutral(&self.signature, self.nodes[node].kind, !polarity);
        let is_term = |&bound: &NodeId| self.head(bound).is_some_and(|(symbol, _)| symbol != says_nothing);
        let mut terms: Vec<NodeId> = bounds.keys().copied().filter(is_term).collect();
        terms.sort_unstable();
        match terms[..] {
            // A variable cannot be merged with anything, so it counts only if there is no term.
            [] => match bounds.keys().find(|&&bound| self.is_variable(bound)) {
                Some(&variable) => variable,
                None => self.rigids[rigid].extremes[polarity as usize],
            },
            [only] => only,
            _ => self.merge(terms.into(), polarity),
        }
    }

    /// The meet of sorted `terms` if `polarity` is positive, and else their join.
    fn merge(&mut self, terms: Box<[NodeId]>, polarity: Polarity) -> NodeId {
        let key = (terms, polarity);
        if let Some(&merged) = self.merged_bounds.get(&key) {
            return merged;
        }
        let terms = &key.0;
        let signature = self.signature.clone();
        let heads: Vec<_> = terms.iter().filter_map(|&term| self.head(term)).collect();
        let combine = |left: SymbolId, right: SymbolId| match polarity {
            Polarity::Positive => signature.glb(left, right),
            Polarity::Negative => signature.lub(left, right),
        };
        let symbol = heads.iter().fold(heads[0].0, |merged, &(own, _)| combine(merged, own));
        let origin = self.nodes[terms[heads.iter().position(|&(own, _)| own == symbol).unwrap_or(0)]].origin;
        let mut arguments = Vec::new();
        for slot in signature.slots(symbol) {
            let members: Vec<NodeId> = heads
                .iter()
                .filter_map(|&(own, given)| Some(given.of(&self.arguments)[signature.position(own, slot)?]))
                .collect();
            self.meter.charge(heads.len());
            arguments.push(self.lattice_rigid(&members, slot.kind, polarity.flipped_if(slot.contravariant), origin));
        }
        let merged = self.apply(symbol, &arguments, origin);
        self.merged_bounds.insert(key, merged);
        merged
    }

    /// A node that is only known to be below all of `members` if `polarity` is positive, and else above them.
    pub(super) fn lattice_rigid(
        &mut self,
        members: &[NodeId],
        kind: KindId,
        polarity: Polarity,
        origin: Option<OriginId>,
    ) -> NodeId {
        if let [first, rest @ ..] = members
            && rest.iter().all(|member| member == first)
        {
            return *first;
        }
        let sort = members.iter().map(|&member| self.nodes[member].sort).max().unwrap_or(Sort::Plain);
        let node = self.rigid(None, kind, sort, origin);
        for &member in members {
            self.add_assumption(node, polarity, member);
        }
        node
    }

    /// The rule for an edge that has no flexible variable at its ends, and a rigid one at one end or both.
    pub(super) fn compare_rigid(&mut self, edge: EdgeId, Ends { lower, upper, across }: Ends) {
        let above = self.assumed_beyond(lower, Polarity::Positive);
        let below = self.assumed_beyond(upper, Polarity::Negative);
        // A row is below itself at the same label only.
        let is_between = |node: &NodeId| {
            below.contains_key(node) && (across == Across::SameLabel || self.nodes[*node].sort == Sort::Plain)
        };
        if above.keys().any(is_between) || self.assume_edge(edge, Ends { lower, upper, across }) {
            return;
        }
        if self.is_rigid(lower) {
            let lower = self.approximate(lower, Polarity::Positive);
            self.add_edge(lower, upper, across, Reason::Assumed(edge));
        } else {
            let upper = self.approximate(upper, Polarity::Negative);
            self.add_edge(lower, upper, across, Reason::Assumed(edge));
        }
    }

    /// The edge that `edge` came from by approximating rigid variables, or `edge` itself.
    pub(crate) fn before_assumptions(&self, mut edge: EdgeId) -> EdgeId {
        while let Reason::Assumed(earlier) = self.reason(edge) {
            edge = earlier;
        }
        edge
    }

    /// Finds the approximations of the rigid variables from the node `first` on, and returns how many variables there
    /// are. The engine must then be closed again, which may make more.
    pub(crate) fn approximate_rigids(&mut self, first: NodeId) -> Result<usize, Limit> {
        let mut next = self.rigids.values().partition_point(|rigid| rigid.node < first);
        while next < self.rigids.len() {
            let id = RigidId::new(next);
            let node = self.rigids[id].node;
            self.rigids[id].approximations =
                [Polarity::Positive, Polarity::Negative].map(|it| self.approximate(node, it));
            self.meter.spend(1)?;
            next += 1;
        }
        Ok(next)
    }

    pub(crate) fn rigid_count(&self) -> usize {
        self.rigids.len()
    }

    /// What a rigid `node` leaves its scope as. It is valid right after [`approximate_rigids`](Self::approximate_rigids).
    #[inline]
    pub(crate) fn approximation(&self, node: NodeId, polarity: Polarity) -> Option<NodeId> {
        Some(self.rigids[self.rigid_id(node)?].approximations[polarity as usize])
    }
}
