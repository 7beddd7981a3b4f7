//! A tree as a constraint graph, with the polarities of Def. 20, for `petgraph` and for Graphviz.
//!
//! There is one node for each variable, and one for each other term and each conditional.

use std::fmt;

use petgraph::Direction::{Incoming, Outgoing};
use petgraph::dot::{Config, Dot};
use petgraph::graph::{DiGraph, EdgeReference, NodeIndex};
use petgraph::visit::EdgeRef;

use crate::index::Arena;
use crate::scheme::{Polarity, Shape, Term, Tree};
use crate::signature::terms::{TermData, TermId, VarId};
use crate::signature::{Label, Parameter, Symbol, Variance};

/// A node of [`Tree::graph`]. It displays as its caption.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum GraphNode<'t> {
    /// A variable or the outermost form of a term. A variable with no polarity is internal.
    #[non_exhaustive]
    Term {
        /// The term.
        term: Term<'t>,
        /// Whether it is a root of the tree.
        root: bool,
        /// Whether values are produced at it.
        positive: bool,
        /// Whether values are consumed at it.
        negative: bool,
    },
    /// A conditional, with the symbol of its guard.
    Conditional(&'t Symbol),
}

/// An edge of [`Tree::graph`]. It displays as its caption.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GraphEdge<'t> {
    /// From a term to an argument, with the parameter and the way that this edge varies. An invariant parameter has
    /// two edges, one covariant and one contravariant.
    Argument(&'t Parameter, Variance),
    /// From a row to a field.
    Field(&'t Label),
    /// From a row to its tail, from a uniform row to its type, or from a join or a meet to a member.
    Part,
    /// From a subtype to a supertype.
    Subtype,
    /// From the subject of a guard to its conditional.
    Guard,
    /// From the smaller side of a conclusion to its conditional, and from there to the greater side.
    Conclusion,
}

type Graph<'t> = DiGraph<GraphNode<'t>, GraphEdge<'t>>;

impl Tree {
    /// The constraints as they stand, as a `petgraph` graph.
    pub fn graph(&self) -> DiGraph<GraphNode<'_>, GraphEdge<'_>> {
        let terms = &self.terms;
        let mut graph = Graph::new();
        let mut variables: Arena<VarId, Option<NodeIndex>> = terms.vars.ids().map(|_| None).collect();
        let mut nodes: Arena<TermId, NodeIndex> = Arena::default();
        // A term's parts come before it.
        for (id, &data) in terms.data.iter() {
            let mut fresh = || {
                graph.add_node(GraphNode::Term { term: self.term(id), root: false, positive: false, negative: false })
            };
            let node = match data {
                TermData::Var(var) | TermData::Named(_, var) => *variables[var].get_or_insert_with(fresh),
                TermData::Kinded(inner, _) | TermData::Alias(_, _, inner) => nodes[inner],
                _ => fresh(),
            };
            nodes.push(node);
            let mut link = |part: TermId, edge| _ = graph.add_edge(node, nodes[part], edge);
            match data {
                TermData::Apply(symbol, arguments) => {
                    let parameters = self.signature.symbol_at(symbol).parameters();
                    for (slot, &argument) in self.signature.slots(symbol).iter().zip(arguments.of(&terms.lists)) {
                        let variance = if slot.contravariant { Variance::Contravariant } else { Variance::Covariant };
                        link(argument, GraphEdge::Argument(&parameters[slot.parameter], variance));
                    }
                }
                TermData::Row(fields, tail) => {
                    fields.of(&terms.fields).iter().for_each(|(label, field)| link(*field, GraphEdge::Field(label)));
                    link(tail, GraphEdge::Part);
                }
                TermData::Uniform(inner) => link(inner, GraphEdge::Part),
                TermData::Join(members) | TermData::Meet(members) => {
                    members.of(&terms.lists).iter().for_each(|&member| link(member, GraphEdge::Part));
                }
                TermData::Named(inner, _) => {
                    link(inner, GraphEdge::Subtype);
                    graph.add_edge(nodes[inner], node, GraphEdge::Subtype);
                }
                TermData::Var(_) | TermData::Kinded(..) | TermData::Alias(..) => {}
            }
        }
        for constraint in &self.constraints {
            let (lower, upper) = (nodes[constraint.lower], nodes[constraint.upper]);
            let Some((symbol, subject)) = constraint.guard else {
                graph.add_edge(lower, upper, GraphEdge::Subtype);
                continue;
            };
            let conditional = graph.add_node(GraphNode::Conditional(self.signature.symbol_at(symbol)));
            graph.add_edge(nodes[subject], conditional, GraphEdge::Guard);
            graph.add_edge(lower, conditional, GraphEdge::Conclusion);
            graph.add_edge(conditional, upper, GraphEdge::Conclusion);
        }
        for &(id, _) in &self.roots {
            if let GraphNode::Term { root, .. } = &mut graph[nodes[id]] {
                *root = true;
            }
        }
        polarize(&mut graph, self.roots.iter().map(|&(root, polarity)| (nodes[root], polarity, true)).collect());
        graph
    }

    /// The [graph](Self::graph) in Graphviz's language, under a title.
    ///
    /// Variables are round and conditionals are diamonds. A root has a double outline. Positive nodes are blue and
    /// marked `+`, and negative ones orange and marked `-`. A bold edge goes from a subtype to a supertype.
    pub fn to_dot(&self, title: &str) -> String {
        let graph = self.graph();
        let config = [Config::GraphContentOnly, Config::NodeNoLabel, Config::EdgeNoLabel];
        let body = Dot::with_attr_getters(&graph, &config, &edge_style, &node_style);
        let fonts = "    node [fontname=Helvetica style=filled]\n    edge [fontname=Helvetica fontsize=10]\n";
        format!("digraph {{\n    {} labelloc=t fontname=Helvetica\n{fonts}{body}}}\n", caption(title))
    }
}

fn is_variable(node: &GraphNode<'_>) -> bool {
    matches!(node, GraphNode::Term { term, .. } if matches!(term.tree.terms.data[term.id], TermData::Var(_) | TermData::Named(..)))
}

/// Marks what the roots reach. A job is a node, a polarity, and whether the node takes it: a variable that is
/// reached only along an edge passes its bounds on and stays internal, as it would after transitive closure.
fn polarize(graph: &mut Graph<'_>, mut jobs: Vec<(NodeIndex, Polarity, bool)>) {
    let mut seen = vec![[false; 2]; graph.node_count()];
    while let Some((node, polarity, takes)) = jobs.pop() {
        let takes = takes || !is_variable(&graph[node]);
        if let (true, GraphNode::Term { positive, negative, .. }) = (takes, &mut graph[node]) {
            *if polarity == Polarity::Positive { positive } else { negative } = true;
        }
        if std::mem::replace(&mut seen[node.index()][polarity as usize], true) {
            continue;
        }
        for edge in graph.edges_directed(node, Outgoing) {
            jobs.extend(match (*edge.weight(), polarity) {
                (GraphEdge::Argument(_, Variance::Contravariant), _) => Some((edge.target(), !polarity, true)),
                (GraphEdge::Argument(..) | GraphEdge::Field(_) | GraphEdge::Part, _) => {
                    Some((edge.target(), polarity, true))
                }
                (GraphEdge::Subtype | GraphEdge::Guard, Polarity::Negative) => Some((edge.target(), polarity, false)),
                (GraphEdge::Conclusion, _) if matches!(graph[node], GraphNode::Conditional(_)) => {
                    Some((edge.target(), Polarity::Negative, true))
                }
                _ => None,
            });
        }
        for edge in graph.edges_directed(node, Incoming) {
            jobs.extend(match (*edge.weight(), graph[node], polarity) {
                (GraphEdge::Subtype, _, Polarity::Positive) => Some((edge.source(), polarity, false)),
                (GraphEdge::Conclusion, GraphNode::Conditional(_), _) => {
                    Some((edge.source(), Polarity::Positive, true))
                }
                _ => None,
            });
        }
    }
}

/// A `label` attribute that Graphviz shows as it is: it would expand escapes and HTML entities.
fn caption(text: impl fmt::Display) -> String {
    format!("label=\"{}\"", text.to_string().replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
}

fn node_style(_: &Graph<'_>, (_, node): (NodeIndex, &GraphNode<'_>)) -> String {
    let GraphNode::Term { root, positive, negative, .. } = *node else {
        return format!("{} shape=diamond fillcolor=lightyellow", caption(node));
    };
    let (sign, color) = match (positive, negative) {
        (true, true) => (" ±", "plum"),
        (true, false) => (" +", "lightblue"),
        (false, true) => (" -", "navajowhite"),
        (false, false) => ("", "white"),
    };
    let (shape, sign) = if is_variable(node) { ("ellipse", sign) } else { ("box", "") };
    format!(
        "{} shape={shape} fillcolor={color} peripheries={}",
        caption(format_args!("{node}{sign}")),
        1 + u8::from(root)
    )
}

fn edge_style(_: &Graph<'_>, edge: EdgeReference<'_, GraphEdge<'_>>) -> String {
    let style = match edge.weight() {
        GraphEdge::Subtype => "penwidth=2",
        GraphEdge::Conclusion => "penwidth=2 style=dashed",
        GraphEdge::Guard => "style=dotted",
        _ => "color=gray50 arrowhead=open",
    };
    format!("{} {style}", caption(edge.weight()))
}

impl fmt::Display for GraphNode<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Conditional(symbol) => write!(formatter, "{symbol} ?"),
            Self::Term { term, .. } => match term.shape() {
                Shape::Variable(variable) | Shape::Named(_, variable) => variable.fmt(formatter),
                Shape::Apply(symbol, _) => symbol.fmt(formatter),
                Shape::Uniform(_) => formatter.write_str("all"),
                Shape::Join(_) => formatter.write_str("|"),
                Shape::Meet(_) => formatter.write_str("&"),
                _ => formatter.write_str("row"),
            },
        }
    }
}

impl fmt::Display for GraphEdge<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Argument(parameter, _) => parameter.name().escape_debug().fmt(formatter),
            Self::Field(label) => write!(formatter, "{label}:"),
            Self::Part => Ok(()),
            Self::Subtype | Self::Conclusion => formatter.write_str("≤"),
            Self::Guard => formatter.write_str("guard"),
        }
    }
}
