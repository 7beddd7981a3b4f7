//! The readable form of a scheme. See `spec/display.md`.
//!
//! The flows of the normal form are covered with variables, each state's parts are
//! put in its place, and aliases and `as` shorten what is left.

mod aliases;
mod bicliques;
mod classes;
mod emit;
mod sharing;
mod subterms;
mod values;
mod variables;

use std::borrow::Cow;
use std::fmt;

use crate::limits::{Limit, Limits, Meter};
use crate::scheme::graph::{Conditional, EnclosingId, Graph, Root};
use crate::scheme::predicates::root_count;
use crate::scheme::simplified::NormalForm;
use crate::scheme::{Notation, Polarity, Scheme, Tree};
use crate::signature::terms::VarId;
use crate::signature::{ClassRows, Label, Signature};
use crate::simplify::implied::Implication;
use crate::simplify::order;
use crate::simplify::rebuild::Rebuilder;
use emit::{Names, Plan};
use subterms::Subterms;
pub(crate) use values::ValueWriter;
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

impl Style {
    fn notation(self) -> Notation {
        if self == Self::Plain { Notation::Plain } else { Notation::Standard }
    }
}

impl<O> Scheme<O> {
    /// The normal form of the scheme, ready to print or to walk.
    ///
    /// This takes time about linear in the scheme, and quadratic at worst. [`tree_with`](Self::tree_with) can bound it.
    pub fn tree(&self, style: Style) -> Tree {
        self.tree_under(style, &mut Meter::unlimited()).expect("a meter without limits stops nothing")
    }

    /// Like [`tree`](Self::tree), under `limits`. Writing the tree then takes time linear in its size.
    ///
    /// # Errors
    ///
    /// If the work is over the limit, or the call is cancelled.
    pub fn tree_with(&self, style: Style, limits: &Limits) -> Result<Tree, Limit> {
        self.tree_under(style, &mut Meter::new(limits))
    }

    pub(crate) fn tree_under(&self, style: Style, meter: &mut Meter) -> Result<Tree, Limit> {
        self.whole_tree(style, self.signature().class_rows(), meter)
    }

    /// The constraint style, with each class as the row of markers that it stands for.
    pub(crate) fn tree_without_classes(&self, meter: &mut Meter) -> Result<Tree, Limit> {
        self.whole_tree(Style::Constraints, None, meter)
    }

    fn whole_tree(&self, style: Style, classes: Option<ClassRows>, meter: &mut Meter) -> Result<Tree, Limit> {
        self.planned(style, classes, meter, |plan, roots, meter| {
            let tree = plan.emit(roots, true, &mut Names::default());
            meter.spend(tree.terms.data.len())?;
            Ok(tree)
        })
    }

    /// The tree, and which variable of an enclosing scope each of its `'_a` is.
    pub(crate) fn tree_and_enclosing(
        &self,
        style: Style,
        meter: &mut Meter,
    ) -> Result<(Tree, Vec<(VarId, EnclosingId)>), Limit> {
        self.planned(style, self.signature().class_rows(), meter, |plan, roots, _| {
            let mut names = Names::default();
            let tree = plan.emit(roots, true, &mut names);
            let outer = plan.graph.roots.iter().filter_map(|root| root.enclosing).zip(&plan.variables.enclosing);
            let known: crate::index::Table<_, _> = outer.map(|(id, &(_, variable))| (variable, id)).collect();
            Ok((tree, names.enclosing.iter().map(|(var, variable)| (*var, known[variable])).collect()))
        })
    }

    /// A tree for each root, with the constraints that bear on it. A variable has the same name in all.
    pub(crate) fn trees(&self, style: Style, meter: &mut Meter) -> Result<Vec<Tree>, Limit> {
        let mut names = Names::kept();
        self.planned(style, self.signature().class_rows(), meter, |plan, roots, meter| {
            let tree = |root| meter.spend(0).map(|()| plan.emit(root, false, &mut names));
            roots[..roots.len() - root_count(plan.predicates)].chunks(1).map(tree).collect()
        })
    }

    fn planned<T>(
        &self,
        style: Style,
        classes: Option<ClassRows>,
        meter: &mut Meter,
        emit: impl FnOnce(Plan<'_>, &[Root], &mut Meter) -> Result<T, Limit>,
    ) -> Result<T, Limit> {
        let notation = style.notation();
        let style = if style == Style::Plain { Style::Algebraic } else { style };
        let signature = &self.0.signature;
        let NormalForm { graph, labels } = self.0.normal();
        meter.spend(graph.weight())?;
        let mut graph = Cow::Borrowed(graph);
        if graph.roots.iter().any(|root| root.enclosing.is_some()) {
            separate_enclosing_roots(graph.to_mut());
            order::renumber(graph.to_mut(), &mut Rebuilder::default(), meter)?;
        }
        let graph = &*graph;
        let own = graph.roots.partition_point(|root| root.enclosing.is_none());
        let predicates = &self.0.predicates;
        let arguments = &graph.roots[own - root_count(predicates)..own];
        let mut implication = Implication::new(signature, graph, meter);
        let variables = &Variables::choose(graph, style, arguments, &mut implication);
        implication.finish()?;
        let writable = graph.with_writable_bounds(signature);
        let graph = writable.as_ref().unwrap_or(graph);
        let mut subterms = Subterms::new(signature, graph, variables);
        abbreviate(signature, classes, graph, labels, &mut subterms);
        emit(
            Plan { signature, graph, labels, variables, subterms: &subterms, predicates, notation },
            &graph.roots[..own],
            meter,
        )
    }
}

/// Puts classes and aliases in the place of what they stand for.
fn abbreviate(
    signature: &Signature,
    classes: Option<ClassRows>,
    graph: &Graph,
    labels: &[Label],
    subterms: &mut Subterms,
) {
    if let Some(rows) = classes {
        classes::fold(signature, rows, graph, labels, subterms);
    }
    if signature.aliases().len() > 0 {
        aliases::abbreviate(signature, graph, labels, subterms);
    }
}

impl<O> fmt::Display for Scheme<O> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.tree(Style::default()).fmt(formatter)
    }
}

impl<O> fmt::Debug for Scheme<O> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Scheme({self})")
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
