//! The readable form of a scheme. See `spec/display.md`.
//!
//! The graph is reduced without regard to origins, its flows are covered with variables, each state's parts are
//! put in its place, and aliases and `as` shorten what is left.

mod aliases;
mod bicliques;
mod emit;
mod forms;
mod sharing;
mod variables;

use crate::limits::{Limits, Meter};
use crate::scheme::graph::{Conditional, Graph, Root};
use crate::scheme::{Notation, Polarity, Scheme, Tree};
use crate::simplify::implied::Implication;
use crate::simplify::{Simplifier, Sites, order};
use emit::{Names, Plan};
use forms::Forms;
use variables::Variables;

/// How a scheme is written. Every style reads back with the same meaning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Style {
    /// Pottier's, with constraints: `'a -> 'a where 'a <= int`.
    #[default]
    Constraints,
    /// MLsub's, with joins and meets, and only conditionals after `where`: `'a & int -> 'a`.
    Algebraic,
    /// The algebraic style in the [plain notation](Notation::Plain), with conditionals in place and with operators:
    /// `[A as 'a, B as 'b] -> (int if 'a) | (bool if 'b)`. It reads back in that notation.
    Plain,
}

impl<O> Scheme<O> {
    /// The form that this graph gives.
    pub(crate) fn readable(&self, style: Style) -> Tree {
        self.planned(style, |plan, roots| plan.emit(roots, true, &mut Names::default()))
    }

    /// A tree for each root, with the constraints that bear on it. A variable has the same name in all.
    pub(crate) fn trees(&self, style: Style) -> Vec<Tree> {
        let mut names = Names::kept();
        self.planned(style, |plan, roots| roots.chunks(1).map(|root| plan.emit(root, false, &mut names)).collect())
    }

    /// The graph with equal bounds merged, whatever their origins.
    pub(crate) fn minimal_graph(&self) -> Graph {
        let (mut graph, mut simplifier, mut meter) = (self.0.graph.clone(), Simplifier::default(), self.meter());
        // If the budget runs out, the steps so far have kept the meaning.
        let _ = simplifier.reduce(&self.0.signature, &mut graph, Sites::Merge, &mut meter);
        if !self.is_closed() {
            separate_enclosing_roots(&mut graph);
        }
        if !self.is_closed() || !graph.fields.is_empty() || !graph.conditionals.is_empty() {
            order::renumber(&mut graph, &mut simplifier.rebuilder);
        }
        graph
    }

    fn meter(&self) -> Meter {
        let mut meter = Meter::new(&Limits::new());
        meter.earn(self.0.graph.weight() / 16);
        meter
    }

    fn planned<T>(&self, style: Style, emit: impl FnOnce(Plan<'_>, &[Root]) -> T) -> T {
        let notation = if style == Style::Plain { Notation::Plain } else { Notation::Standard };
        let style = if style == Style::Plain { Style::Algebraic } else { style };
        let (signature, labels, graph, mut meter) =
            (&self.0.signature, &self.0.labels, &self.minimal_graph(), self.meter());
        let variables = &Variables::choose(graph, style, &mut Implication::new(signature, graph, &mut meter));
        let writable = graph.with_writable_bounds(signature);
        let graph = writable.as_ref().unwrap_or(graph);
        let mut forms = Forms::new(signature, graph, variables);
        if signature.aliases().len() > 0 {
            aliases::abbreviate(signature, graph, labels, &mut forms);
        }
        let own = graph.roots.partition_point(|root| root.enclosing.is_none());
        emit(Plan { signature, graph, labels, variables, forms: &forms, notation }, &graph.roots[..own])
    }
}

/// Gives each root of an enclosing variable a state that nothing else uses, since it is written as that variable.
fn separate_enclosing_roots(graph: &mut Graph) {
    // One polarity at a time, so that a flow between two such roots reaches both copies.
    for polarity in [Polarity::Negative, Polarity::Positive] {
        for position in 0..graph.roots.len() {
            let Root { state, enclosing } = graph.roots[position];
            let data = graph.states[state];
            if enclosing.is_none() || data.polarity != polarity {
                continue;
            }
            let copy = graph.add_state(data.polarity, data.kind, data.sort);
            graph.states[copy].shape = data.shape;
            for flow in graph.flows_of(state).to_vec() {
                graph.add_flow(copy, flow.other, flow.across);
            }
            let copies: Vec<_> =
                graph.conditionals_of(state).iter().map(|it| Conditional { subject: copy, ..*it }).collect();
            graph.conditionals.extend(copies);
            graph.roots[position].state = copy;
        }
        graph.finish();
    }
}
