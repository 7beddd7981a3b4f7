//! Immediate dominators, by Lengauer and Tarjan's "A Fast Algorithm for Finding Dominators in a Flowgraph".
//!
//! `petgraph` has only the iterative algorithm, which is quadratic on a long chain whose links share a successor, as
//! in `int -> int -> … -> int`.

use petgraph::Direction::Incoming;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::index::{Arena, id};

id!(
    /// The place of a node in the order in which a depth-first search finds them.
    Rank
);

#[derive(Clone, Copy)]
struct Vertex {
    node: NodeIndex,
    /// In the tree of the search. The root is its own.
    parent: Rank,
    semidominator: Rank,
    dominator: Rank,
    /// A shortcut up the forest of finished vertices, and the vertex with the least semidominator that it passes.
    ancestor: Option<Rank>,
    least: Rank,
}

/// The immediate dominator of each node. The root, and what it does not reach, have none.
pub(super) fn immediate(graph: &DiGraph<(), ()>, root: NodeIndex) -> Vec<Option<NodeIndex>> {
    let (mut vertices, mut ranks) = (Arena::<Rank, Vertex>::default(), vec![None; graph.node_count()]);
    let mut pending = vec![(root, vertices.next_id())];
    while let Some((node, parent)) = pending.pop() {
        if ranks[node.index()].is_none() {
            let rank = *ranks[node.index()].insert(vertices.next_id());
            vertices.push(Vertex { node, parent, semidominator: rank, dominator: parent, ancestor: None, least: rank });
            pending.extend(graph.neighbors(node).map(|next| (next, rank)));
        }
    }
    let below_root: Vec<Rank> = vertices.ids().skip(1).collect();
    let mut waiting: Arena<Rank, Vec<Rank>> = vertices.ids().map(|_| Vec::new()).collect();
    let mut path = Vec::new();
    for &rank in below_root.iter().rev() {
        let Vertex { node, parent, .. } = vertices[rank];
        for source in graph.neighbors_directed(node, Incoming).filter_map(|source| ranks[source.index()]) {
            let least = least_above(&mut vertices, source, &mut path);
            vertices[rank].semidominator = vertices[rank].semidominator.min(vertices[least].semidominator);
        }
        waiting[vertices[rank].semidominator].push(rank);
        vertices[rank].ancestor = Some(parent);
        for other in std::mem::take(&mut waiting[parent]) {
            let least = least_above(&mut vertices, other, &mut path);
            vertices[other].dominator = if vertices[least].semidominator < parent { least } else { parent };
        }
    }
    let mut dominators = vec![None; graph.node_count()];
    for rank in below_root {
        let Vertex { node, semidominator, dominator, .. } = vertices[rank];
        if dominator != semidominator {
            vertices[rank].dominator = vertices[dominator].dominator;
        }
        dominators[node.index()] = Some(vertices[vertices[rank].dominator].node);
    }
    dominators
}

/// The vertex with the least semidominator on the way from `start` up the forest. It shortens that way.
fn least_above(vertices: &mut Arena<Rank, Vertex>, start: Rank, path: &mut Vec<(Rank, Rank)>) -> Rank {
    let mut at = start;
    while let Some(ancestor) = vertices[at].ancestor.filter(|&ancestor| vertices[ancestor].ancestor.is_some()) {
        path.push((at, ancestor));
        at = ancestor;
    }
    while let Some((at, ancestor)) = path.pop() {
        let Vertex { least, ancestor, .. } = vertices[ancestor];
        if vertices[least].semidominator < vertices[vertices[at].least].semidominator {
            vertices[at].least = least;
        }
        vertices[at].ancestor = ancestor;
    }
    vertices[start].least
}

#[cfg(test)]
mod tests {
    use quickcheck::{Gen, QuickCheck};

    use super::*;

    #[test]
    fn it_agrees_with_the_iterative_algorithm() {
        fn agrees(edges: Vec<(u32, u32)>) -> bool {
            let (root, nodes) = (NodeIndex::new(0), edges.len() as u32 / 2 + 2);
            let graph = DiGraph::from_edges(edges.iter().map(|(from, to)| (from % nodes, to % nodes)).chain([(0, 1)]));
            let expected = petgraph::algo::dominators::simple_fast(&graph, root);
            graph.node_indices().map(|node| expected.immediate_dominator(node)).eq(immediate(&graph, root))
        }
        QuickCheck::new().rng(Gen::from_size_and_seed(80, 0)).tests(3000).quickcheck(agrees as fn(_) -> _);
    }
}
