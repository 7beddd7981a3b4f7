//! One ground type, which owns its graph.

use std::fmt;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Graph, Node, NodeId};
use crate::index::{Arena, Id};
use crate::scheme::Polarity;
use crate::signature::{Kind, Renumbering, Signature, Symbol};
use crate::solver::fitting::larger;

/// Merging equal subtrees is quadratic and only helps the reader, so larger types are left as they are.
const MOST_MERGED: usize = 500;

/// A type with no variable: a tree of symbols that may be infinite, but has finitely many subtrees.
///
/// A scheme denotes a set of these. Two are equal when they are the same tree. One displays in the notation of
/// schemes, and reads back.
///
/// ```
/// use subrow::{Ground, Signature};
///
/// let signature = Signature::standard();
/// let ground = |text| Ground::from_tree(&signature.parse(text).unwrap()).unwrap();
/// let (point, named) = (ground("{x: Pre int}"), ground("{x: Pre int; name: Pre string}"));
/// let either = point.join(&named).unwrap();
/// assert_eq!(either.to_string(), "{name: Either string; x: Pre int}");
/// assert!(point.is_below(&either));
/// ```
#[derive(Clone)]
pub struct Ground {
    pub(crate) graph: Graph,
    pub(crate) root: NodeId,
}

impl Ground {
    /// The tree at `root`, without the nodes and the fields that it does not need.
    pub(crate) fn new(whole: &Graph, root: NodeId) -> Self {
        let mut reached = Graph::new(&whole.signature);
        let root = reached.import(whole, root);
        let classes =
            if reached.nodes.len() <= MOST_MERGED { classes(&reached) } else { reached.nodes.ids().collect() };
        let mut graph = Graph::new(&whole.signature);
        let root = graph.unfold(classes[root], |_, &node| quotient(&reached.nodes[node], &classes));
        Self { graph, root }
    }

    /// The signature of its symbols.
    pub fn signature(&self) -> &Signature {
        &self.graph.signature
    }

    /// The outermost symbol.
    pub(crate) fn head(&self) -> &Symbol {
        self.signature().symbol_at(self.graph.nodes[self.root].symbol)
    }

    /// The kind.
    pub fn kind(&self) -> &Kind {
        self.head().kind()
    }

    /// Whether this is a subtype of `other`. Types of different kinds or of unrelated signatures are not ordered.
    pub fn is_below(&self, other: &Self) -> bool {
        self.beside(other).is_some_and(|(graph, own, other)| graph.leq(own, other))
    }

    /// The least type above both, if they are of one kind.
    pub fn join(&self, other: &Self) -> Option<Self> {
        self.combine(other, Polarity::Positive)
    }

    /// The greatest type below both, if they are of one kind.
    pub fn meet(&self, other: &Self) -> Option<Self> {
        self.combine(other, Polarity::Negative)
    }

    fn combine(&self, other: &Self, polarity: Polarity) -> Option<Self> {
        let (mut graph, own, other) = self.beside(other)?;
        let root = graph.combine(own, other, polarity);
        Some(Self::new(&graph, root))
    }

    /// Both types in one graph, over the larger of their signatures.
    fn beside(&self, other: &Self) -> Option<(Graph, NodeId, NodeId)> {
        let signature = larger(other.signature(), self.signature()).ok().filter(|_| self.kind() == other.kind())?;
        let mut graph = self.over(signature).graph;
        let other = graph.import(&other.over(signature).graph, other.root);
        Some((graph, self.root, other))
    }

    /// The same type over `signature`, which must extend its own.
    pub(crate) fn over(&self, signature: &Signature) -> Self {
        let mut graph = Graph { signature: signature.clone(), nodes: self.graph.nodes.clone() };
        let numbers = Renumbering { from: self.signature(), to: signature };
        for node in graph.nodes.values_mut() {
            node.symbol = numbers.symbol(node.symbol);
        }
        Self { graph, root: self.root }
    }
}

/// The node with each child replaced by its class, and without the fields that then equal the rest.
fn quotient(node: &Node, classes: &Arena<NodeId, NodeId>) -> Node {
    let mut node = node.map(|&child| classes[child]);
    for family in &mut node.arguments {
        let rest = family.rest;
        family.fields.retain(|&(_, field)| field != rest);
    }
    node
}

/// For each node, the first that is the same tree, by Moore's refinement.
fn classes(graph: &Graph) -> Arena<NodeId, NodeId> {
    let mut classes: Arena<NodeId, NodeId> = graph.nodes.ids().map(|_| NodeId::new(0)).collect();
    loop {
        let mut shapes = IndexSet::<Node, FxBuildHasher>::default();
        let mut firsts = Vec::new();
        let refine = |(id, node)| {
            let (class, is_new) = shapes.insert_full(quotient(node, &classes));
            firsts.extend(is_new.then_some(id));
            firsts[class]
        };
        let refined: Arena<NodeId, NodeId> = graph.nodes.iter().map(refine).collect();
        if refined == classes {
            return classes;
        }
        classes = refined;
    }
}

impl PartialEq for Ground {
    fn eq(&self, other: &Self) -> bool {
        self.beside(other).is_some_and(|(graph, own, other)| graph.leq(own, other) && graph.leq(other, own))
    }
}

impl Eq for Ground {}

impl fmt::Display for Ground {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_tree().fmt(formatter)
    }
}

impl fmt::Debug for Ground {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Ground({self})")
    }
}

/// Written as its text.
#[cfg(feature = "serde")]
impl serde::Serialize for Ground {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
