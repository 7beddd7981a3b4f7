//! Writing a graph of terms as a tree, in which `as` names a node at its first use and a variable stands for it after.
//!
//! Every cycle has a named node, and what is repeated is of bounded size, so the text is linear in the graph.

use super::writer::Writer;
use crate::index::{Arena, Id};
use crate::signature::Sort;
use crate::signature::terms::{TermData, TermId, VarId};
use crate::stack::deeper;

/// A repeated type with more symbols and variables than this is written once.
pub(super) const LARGEST_REPEATED: usize = 16;

/// A graph whose nodes are written as terms.
pub(crate) trait TermGraph {
    type Node: Id;

    fn nodes(&self) -> impl Iterator<Item = Self::Node>;

    /// The nodes that are written inside `node`, each as often as it is.
    fn parts(&self, node: Self::Node) -> impl Iterator<Item = Self::Node>;

    /// The node to name when a cycle closes at `node`. It is on each cycle that `node` is on.
    fn cut(&self, node: Self::Node) -> Self::Node {
        node
    }

    /// Whether `node` is written out at each use, however large. No cycle may consist of such nodes.
    fn is_never_named(&self, _node: Self::Node) -> bool {
        false
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Naming {
    /// It is written out at each use.
    Repeated,
    /// It gets a name, and has not been written yet.
    Pending,
    Named,
}

/// Names enough nodes to cut every cycle, and each large one that is used twice. `starts` are the nodes that the text
/// has at its top level, in order.
pub(crate) fn choose_names<G: TermGraph>(graph: &G, starts: impl Iterator<Item = G::Node>) -> Arena<G::Node, Naming> {
    let usage = graph.nodes().map(|_| Usage::default()).collect();
    let mut search = DepthFirst { graph, usage, finished: Vec::new() };
    for start in starts {
        search.visit(start);
    }
    let DepthFirst { mut usage, finished, .. } = search;
    for node in finished {
        let size = 1 + graph.parts(node).map(|part| 1 + usage[part].inside).sum::<usize>();
        usage[node].is_named |= usage[node].uses > 1 && size > LARGEST_REPEATED && !graph.is_never_named(node);
        usage[node].inside = if usage[node].is_named { 0 } else { size - 1 };
    }
    usage.values().iter().map(|usage| if usage.is_named { Naming::Pending } else { Naming::Repeated }).collect()
}

#[derive(Clone, Copy, Debug, Default)]
struct Usage {
    uses: usize,
    is_open: bool,
    /// How many symbols and variables are written inside it at each use.
    inside: usize,
    is_named: bool,
}

struct DepthFirst<'g, G: TermGraph> {
    graph: &'g G,
    usage: Arena<G::Node, Usage>,
    /// Nodes with parts, each after those parts.
    finished: Vec<G::Node>,
}

impl<G: TermGraph> DepthFirst<'_, G> {
    fn visit(&mut self, node: G::Node) {
        let graph = self.graph;
        if graph.is_never_named(node) {
            deeper(|| graph.parts(node).for_each(|part| self.visit(part)));
            return self.finished.push(node);
        } else if self.usage[node].is_open {
            self.usage[graph.cut(node)].is_named = true;
        }
        let usage = &mut self.usage[node];
        usage.uses += 1;
        if usage.uses == 1 && graph.parts(node).next().is_some() {
            usage.is_open = true;
            deeper(|| graph.parts(node).for_each(|part| self.visit(part)));
            self.usage[node].is_open = false;
            self.finished.push(node);
        }
    }
}

/// Writes the nodes of a graph.
pub(crate) trait Unfolding {
    type Node: Id;

    fn writer(&mut self) -> &mut Writer;

    fn naming(&mut self, node: Self::Node) -> &mut Naming;

    /// The variable of `node`, which is made when it is first asked for.
    fn name(&mut self, node: Self::Node) -> VarId;

    /// The sort of `node`, and whether it can be written as a row of its parts.
    fn sort(&self, node: Self::Node) -> (Sort, bool);

    /// Writes the head of `node` and its parts, at `sort`.
    fn compound(&mut self, node: Self::Node, sort: Sort) -> TermId;

    /// Writes `node` or its name. `all` goes as far inside as it can, which is not inside a name.
    fn unfold(&mut self, node: Self::Node, wanted: Sort) -> TermId {
        let naming = *self.naming(node);
        if naming == Naming::Named {
            let var = self.name(node);
            return self.writer().mention(var, wanted);
        }
        let (own, lifts) = self.sort(node);
        if naming == Naming::Repeated {
            let sort = if lifts { wanted } else { own };
            let term = deeper(|| self.compound(node, sort));
            return self.writer().at_sort(term, sort, wanted);
        }
        *self.naming(node) = Naming::Named;
        let term = deeper(|| self.compound(node, own));
        let var = self.name(node);
        let named = self.writer().add(TermData::Named(term, var));
        self.writer().at_sort(named, own, wanted)
    }
}
