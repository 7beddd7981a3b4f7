//! A constraint graph as data, which the page lays out and draws.

use serde::Serialize;
use subrow::petgraph::visit::EdgeRef;
use subrow::{GraphEdge, GraphNode, Shape, Tree};

/// A picture of more nodes and edges than this cannot be read, and takes seconds to lay out.
const MOST_PARTS: usize = 300;

#[derive(Serialize)]
pub struct Graph {
    nodes: Vec<Node>,
    edges: Vec<Edge>,
}

#[derive(Serialize)]
struct Node {
    caption: String,
    kind: NodeKind,
    root: bool,
    positive: bool,
    negative: bool,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum NodeKind {
    Variable,
    Term,
    Conditional,
}

#[derive(Serialize)]
struct Edge {
    source: usize,
    target: usize,
    caption: String,
    kind: EdgeKind,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum EdgeKind {
    Part,
    Subtype,
    Guard,
    Conclusion,
}

impl Graph {
    pub fn new(tree: &Tree) -> Option<Self> {
        let graph = tree.graph();
        let edges = graph.edge_references().map(|edge| Edge {
            source: edge.source().index(),
            target: edge.target().index(),
            caption: edge.weight().to_string(),
            kind: match edge.weight() {
                GraphEdge::Subtype => EdgeKind::Subtype,
                GraphEdge::Guard => EdgeKind::Guard,
                GraphEdge::Conclusion => EdgeKind::Conclusion,
                _ => EdgeKind::Part,
            },
        });
        (graph.node_count() + graph.edge_count() <= MOST_PARTS)
            .then(|| Self { nodes: graph.node_weights().map(Node::new).collect(), edges: edges.collect() })
    }
}

impl Node {
    fn new(node: &GraphNode<'_>) -> Self {
        let caption = node.to_string();
        let GraphNode::Term { term, root, positive, negative, .. } = *node else {
            return Self { caption, kind: NodeKind::Conditional, root: false, positive: false, negative: false };
        };
        let is_variable = matches!(term.shape(), Shape::Variable(_) | Shape::Named(..));
        Self { caption, kind: if is_variable { NodeKind::Variable } else { NodeKind::Term }, root, positive, negative }
    }
}
