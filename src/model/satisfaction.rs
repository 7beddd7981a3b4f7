//! Ground substitutions, the value of a term under one, and satisfaction (Defs. 4 to 6).
//!
//! A term is evaluated at one label at a time. `None` stands for every label that is named nowhere. A row variable
//! has a value at the labels that it lacks too; see `spec/model.md` for why that changes nothing.

use rustc_hash::FxHashMap;

use super::{Family, Graph, Ground, Node, NodeId};
use crate::index::Arena;
use crate::scheme::{Polarity, Tree};
use crate::signature::terms::{TermData, TermId, VarId};
use crate::signature::{Label, Slot, Sort};
use crate::stack::deeper;

const MOST_ROUNDS: usize = 5;

/// A ground type for each plain variable of a tree, and a row of them for each row variable.
pub(crate) struct Substitution {
    pub(crate) graph: Graph,
    pub(crate) values: Arena<VarId, Family<NodeId>>,
}

impl Substitution {
    /// Whether every constraint of `tree` holds, with the equations that `as` stands for.
    pub(crate) fn satisfies(&self, tree: &Tree) -> bool {
        let labels = self.labels(tree);
        let mut evaluation = self.evaluation(tree, &labels);
        labels.iter().copied().map(Some).chain([None]).all(|label| evaluation.holds_at(label))
    }

    /// The value of the first root of `tree`.
    pub(crate) fn apply(&self, tree: &Tree) -> Ground {
        let labels = self.labels(tree);
        let mut evaluation = self.evaluation(tree, &labels);
        let root = evaluation.value(tree.roots[0].0, None);
        Ground::new(&evaluation.graph, root)
    }

    /// The values of the names that `as` binds, if a few rounds of evaluation come to a fixed point.
    pub(crate) fn with_equations_solved(mut self, tree: &Tree) -> Option<Self> {
        for _ in 0..MOST_ROUNDS {
            if self.satisfies(tree) {
                return Some(self);
            }
            let labels = self.labels(tree);
            let mut evaluation = self.evaluation(tree, &labels);
            let mut values = self.values.clone();
            for &data in tree.terms.data.values() {
                if let TermData::Named(body, var) = data {
                    values[var] = Family::tabulate(labels.iter().copied(), |label| evaluation.value(body, label));
                }
            }
            self = Self { graph: evaluation.graph, values };
        }
        None
    }

    fn labels<'a>(&'a self, tree: &'a Tree) -> Vec<&'a Label> {
        let written = tree.terms.fields.iter().map(|(label, _)| label);
        let mut labels: Vec<&Label> = written.chain(self.values.values().iter().flat_map(Family::labels)).collect();
        labels.sort_unstable();
        labels.dedup();
        labels
    }

    fn evaluation<'a>(&'a self, tree: &'a Tree, labels: &'a [&'a Label]) -> Evaluation<'a> {
        Evaluation { tree, values: &self.values, labels, graph: self.graph.clone(), known: FxHashMap::default() }
    }
}

struct Evaluation<'a> {
    tree: &'a Tree,
    values: &'a Arena<VarId, Family<NodeId>>,
    labels: &'a [&'a Label],
    graph: Graph,
    known: FxHashMap<(TermId, Option<&'a Label>), NodeId>,
}

impl<'a> Evaluation<'a> {
    fn holds_at(&mut self, label: Option<&'a Label>) -> bool {
        let tree = self.tree;
        let constraints = tree.constraints.iter().all(|constraint| {
            let is_active = constraint.guard.is_none_or(|(symbol, subject)| {
                let subject = self.value(subject, label);
                tree.signature.leq(symbol, self.graph.nodes[subject].symbol)
            });
            let (lower, upper) = (self.value(constraint.lower, label), self.value(constraint.upper, label));
            !is_active || self.graph.leq(lower, upper)
        });
        constraints
            && tree.terms.data.values().iter().all(|&data| {
                let TermData::Named(inner, var) = data else { return true };
                let (inner, name) = (self.value(inner, label), *self.values[var].at(label));
                self.graph.leq(inner, name) && self.graph.leq(name, inner)
            })
    }

    /// Def. 5. A plain term has the same value at every label.
    fn value(&mut self, term: TermId, label: Option<&'a Label>) -> NodeId {
        if let Some(&value) = self.known.get(&(term, label)) {
            return value;
        }
        let signature = &self.tree.signature;
        let terms = &self.tree.terms;
        let value = deeper(|| match terms.data[term] {
            TermData::Var(var) | TermData::Named(_, var) => *self.values[var].at(label),
            TermData::Apply(symbol, _) if label.is_some() && !signature.symbol_at(symbol).lifts() => {
                self.value(term, None)
            }
            TermData::Apply(symbol, arguments) => {
                let argument = |(slot, &argument): (&Slot, &TermId)| match slot.sort {
                    Sort::Plain => Family::constant(self.value(argument, label)),
                    Sort::Row => Family::tabulate(self.labels.iter().copied(), |at| self.value(argument, at)),
                };
                let arguments = signature.slots(symbol).iter().zip(arguments.of(&terms.lists)).map(argument).collect();
                self.graph.nodes.push(Node { symbol, arguments })
            }
            TermData::Row(fields, tail) => match fields.of(&terms.fields).iter().find(|(own, _)| Some(own) == label) {
                Some(&(_, field)) => self.value(field, None),
                None => self.value(tail, label),
            },
            TermData::Uniform(inner) => self.value(inner, None),
            TermData::Join(members) => self.combine(members.of(&terms.lists), label, Polarity::Positive),
            TermData::Meet(members) => self.combine(members.of(&terms.lists), label, Polarity::Negative),
            TermData::Kinded(inner, _) | TermData::Alias(_, _, inner) => self.value(inner, label),
        });
        self.known.insert((term, label), value);
        value
    }

    fn combine(&mut self, members: &[TermId], label: Option<&'a Label>, polarity: Polarity) -> NodeId {
        let first = self.value(members[0], label);
        members[1..].iter().fold(first, |so_far, &member| {
            let member = self.value(member, label);
            self.graph.combine(so_far, member, polarity)
        })
    }
}
