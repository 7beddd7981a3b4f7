//! Regular trees as finite graphs (Def. 2), with their order (Def. 3), joins and meets (theorem 1).
//!
//! A node stands for the tree that it unfolds to. Different nodes may stand for the same tree.

use std::convert::Infallible;
use std::hash::Hash;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::index::{Arena, Id, id};
use crate::scheme::Polarity;
use crate::signature::{Label, Signature, Slot, SymbolId};

id!(pub(crate) NodeId);

/// A quasi-constant function from labels. A plain argument is a family with no field.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Family<T> {
    /// Sorted by label.
    pub(crate) fields: Vec<(Label, T)>,
    pub(crate) rest: T,
}

impl<T> Family<T> {
    pub(crate) fn constant(rest: T) -> Self {
        Self { fields: Vec::new(), rest }
    }

    /// The family that `at` describes. It is asked for `None` in place of all the labels that are not given.
    pub(crate) fn tabulate<'l>(
        labels: impl IntoIterator<Item = &'l Label>,
        mut at: impl FnMut(Option<&'l Label>) -> T,
    ) -> Self {
        let mut labels: Vec<&Label> = labels.into_iter().collect();
        labels.sort_unstable();
        labels.dedup();
        Self { fields: labels.into_iter().map(|label| (label.clone(), at(Some(label)))).collect(), rest: at(None) }
    }

    pub(crate) fn at(&self, label: Option<&Label>) -> &T {
        let position = label.and_then(|label| self.fields.binary_search_by(|(own, _)| own.cmp(label)).ok());
        position.map_or(&self.rest, |position| &self.fields[position].1)
    }

    pub(crate) fn labels(&self) -> impl Iterator<Item = &Label> + Clone {
        self.fields.iter().map(|(label, _)| label)
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = &T> {
        self.fields.iter().map(|(_, value)| value).chain([&self.rest])
    }

    pub(crate) fn map<U>(&self, mut change: impl FnMut(&T) -> U) -> Family<U> {
        let fields = self.fields.iter().map(|(label, value)| (label.clone(), change(value))).collect();
        Family { fields, rest: change(&self.rest) }
    }
}

/// A symbol, with one argument for each of its slots.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Node<T = NodeId> {
    pub(crate) symbol: SymbolId,
    pub(crate) arguments: Vec<Family<T>>,
}

impl<T> Node<T> {
    pub(crate) fn map<U>(&self, mut change: impl FnMut(&T) -> U) -> Node<U> {
        Node { symbol: self.symbol, arguments: self.arguments.iter().map(|family| family.map(&mut change)).collect() }
    }

    pub(crate) fn children(&self) -> impl Iterator<Item = &T> {
        self.arguments.iter().flat_map(Family::values)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Graph {
    pub(crate) signature: Signature,
    pub(crate) nodes: Arena<NodeId, Node>,
}

impl Graph {
    pub(crate) fn new(signature: &Signature) -> Self {
        Self { signature: signature.clone(), nodes: Arena::default() }
    }

    /// Adds the tree that an automaton unfolds to from `start`, with one node for each state that it reaches.
    pub(crate) fn try_unfold<State: Clone + Eq + Hash, Error>(
        &mut self,
        start: State,
        mut step: impl FnMut(&Self, &State) -> Result<Node<State>, Error>,
    ) -> Result<NodeId, Error> {
        let first = self.nodes.len();
        let mut states = IndexSet::<State, FxBuildHasher>::from_iter([start]);
        while let Some(state) = states.get_index(self.nodes.len() - first) {
            let node = step(self, state)?;
            self.nodes.push(node.map(|next| NodeId::new(first + states.insert_full(next.clone()).0)));
        }
        Ok(NodeId::new(first))
    }

    pub(crate) fn unfold<State: Clone + Eq + Hash>(
        &mut self,
        start: State,
        mut step: impl FnMut(&Self, &State) -> Node<State>,
    ) -> NodeId {
        let Ok(root) = self.try_unfold(start, |graph, state| Ok::<_, Infallible>(step(graph, state)));
        root
    }

    /// Copies what `root` reaches in another graph.
    pub(crate) fn import(&mut self, other: &Self, root: NodeId) -> NodeId {
        self.unfold(root, |_, &node| other.nodes[node].clone())
    }

    pub(crate) fn argument(&self, node: NodeId, slot: &Slot) -> Option<&Family<NodeId>> {
        let node = &self.nodes[node];
        self.signature.position(node.symbol, slot).map(|position| &node.arguments[position])
    }

    /// Def. 3: no path leads to two symbols in the wrong order.
    pub(crate) fn leq(&self, lower: NodeId, upper: NodeId) -> bool {
        let mut seen = FxHashSet::default();
        let mut pending = vec![(lower, upper)];
        while let Some((lower, upper)) = pending.pop() {
            if lower == upper || !seen.insert((lower, upper)) {
                continue;
            }
            let own = &self.nodes[lower];
            if !self.signature.leq(own.symbol, self.nodes[upper].symbol) {
                return false;
            }
            for (slot, small) in self.signature.slots(own.symbol).iter().zip(&own.arguments) {
                let Some(large) = self.argument(upper, slot) else { continue };
                let (small, large) = if slot.contravariant { (large, small) } else { (small, large) };
                let labels = small.labels().chain(large.labels()).map(Some).chain([None]);
                pending.extend(labels.map(|label| (*small.at(label), *large.at(label))));
            }
        }
        true
    }

    /// Theorem 1: the join of two trees of one kind if `polarity` is positive, and else their meet.
    pub(crate) fn combine(&mut self, left: NodeId, right: NodeId, polarity: Polarity) -> NodeId {
        self.unfold((left, right, polarity), |graph, &(left, right, polarity)| {
            let signature = &graph.signature;
            let bound = if polarity == Polarity::Positive { Signature::lub } else { Signature::glb };
            let symbol = bound(signature, graph.nodes[left].symbol, graph.nodes[right].symbol);
            let argument = |slot: &Slot| {
                // A missing argument is neutral, and combining the other with itself has the same effect.
                let (left, right) = (graph.argument(left, slot), graph.argument(right, slot));
                let (left, right) = left.or(right).zip(right.or(left)).expect("Def. 1 gives one of them the slot");
                let polarity = polarity.flipped_if(slot.contravariant);
                Family::tabulate(left.labels().chain(right.labels()), |at| (*left.at(at), *right.at(at), polarity))
            };
            Node { symbol, arguments: signature.slots(symbol).iter().map(argument).collect() }
        })
    }
}
