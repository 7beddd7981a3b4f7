//! The constraints that one scope was given, as data that outlives the scope and can be stated again.
//!
//! Nothing that closure derives is kept, since it is derived again.

use rustc_hash::FxHashMap;

use super::{Engine, Mark, NodeId, NodeShape, Reason, Statement, Stop};
use crate::index::{Id, Run};
use crate::limits::Limit;
use crate::scheme::Polarity;
use crate::scheme::graph::OriginId;
use crate::signature::{KindId, Label, Sort, SymbolId};

#[derive(Clone, Debug)]
enum RecordedShape {
    Variable,
    Apply(SymbolId, Run<NodeId>),
    Row(Run<(Label, NodeId)>, NodeId),
    Rigid(Option<std::sync::Arc<str>>),
    Unknown,
    /// What an older row is at a label.
    Field(NodeId, Label),
}

#[derive(Clone, Debug)]
struct RecordedNode {
    shape: RecordedShape,
    kind: KindId,
    sort: Sort,
    origin: Option<OriginId>,
}

/// The nodes from `first` on, and what was said while they were made.
#[derive(Clone, Debug)]
pub(crate) struct Record {
    first: NodeId,
    nodes: Vec<RecordedNode>,
    arguments: Vec<NodeId>,
    fields: Vec<(Label, NodeId)>,
    /// A rigid variable and a bound, which is an upper one if the polarity is positive.
    assumptions: Vec<(NodeId, Polarity, NodeId)>,
    statements: Vec<Statement>,
}

/// The copy of each node from `first` on, as far as [`Record`]s of them have been stated again.
#[derive(Clone, Debug)]
pub(crate) struct Copies {
    first: NodeId,
    nodes: Vec<NodeId>,
}

impl From<NodeId> for Copies {
    fn from(first: NodeId) -> Self {
        Self { first, nodes: Vec::new() }
    }
}

impl Copies {
    /// Forgets the copies of the nodes from `end` on.
    pub(crate) fn truncate(&mut self, end: NodeId) {
        self.nodes.truncate(end.index() - self.first.index());
    }
}

impl std::ops::Index<NodeId> for Copies {
    type Output = NodeId;

    fn index(&self, node: NodeId) -> &NodeId {
        &self.nodes[node.index() - self.first.index()]
    }
}

impl Record {
    pub(crate) fn first(&self) -> NodeId {
        self.first
    }

    pub(crate) fn len(&self) -> usize {
        self.nodes.len() + self.statements.len()
    }

    pub(crate) fn kind_and_sort(&self, node: NodeId) -> (KindId, Sort) {
        let data = &self.nodes[node.index() - self.first.index()];
        (data.kind, data.sort)
    }

    /// The rigid variables that have names.
    pub(crate) fn named_rigids(&self) -> impl Iterator<Item = (NodeId, &str)> {
        (self.first.index()..).zip(&self.nodes).filter_map(|(node, data)| match &data.shape {
            RecordedShape::Rigid(Some(name)) => Some((NodeId::new(node), &**name)),
            _ => None,
        })
    }
}

impl Engine {
    /// All that was given between `mark` and `end`.
    pub(crate) fn record(&self, mark: &Mark, end: &Mark) -> Record {
        let first = mark.first_node();
        let mut arguments = Vec::new();
        let mut fields = Vec::new();
        let recorded = self.nodes.values()[first.index()..end.first_node().index()].iter().zip(first.index()..).map(
            |(data, node)| {
                let shape = match data.shape {
                    NodeShape::Variable(_) => RecordedShape::Variable,
                    NodeShape::Apply(symbol, own) => RecordedShape::Apply(
                        symbol,
                        Run::append(&mut arguments, own.of(&self.arguments).iter().copied()),
                    ),
                    NodeShape::Row(own, tail) => {
                        let own = own.of(&self.fields).iter().map(|&(label, field)| (self.label(label).clone(), field));
                        RecordedShape::Row(Run::append(&mut fields, own), tail)
                    }
                    NodeShape::Rigid(_) => RecordedShape::Rigid(self.rigid_name(NodeId::new(node)).cloned()),
                    NodeShape::Unknown => RecordedShape::Unknown,
                };
                RecordedNode { shape, kind: data.kind, sort: data.sort, origin: data.origin }
            },
        );
        let mut nodes: Vec<RecordedNode> = recorded.collect();
        for (&(row, label), &(field, _)) in &self.projections[mark.done.projections..end.done.projections] {
            nodes[field.index() - first.index()].shape = RecordedShape::Field(row, self.label(label).clone());
        }

        let edges = self.edges[mark.done.edges..end.done.edges].iter();
        let edges =
            edges.map(|(ends, it)| Statement { guard: None, lower: ends.lower, upper: ends.upper, reason: it.reason });
        let guards = self.guards.values()[mark.guards..end.guards].iter().map(|it| Statement {
            guard: Some((it.symbol, it.subject)),
            lower: it.lower,
            upper: it.upper,
            reason: it.reason,
        });
        let on_rows =
            self.row_constraints.values()[mark.done.row_constraints..end.done.row_constraints].iter().copied();
        // A given edge with a row at one end says what holds at one label, and is derived again.
        let is_plain = |it: &Statement| self.nodes[it.lower].sort.max(self.nodes[it.upper].sort) == Sort::Plain;
        let statements = edges.filter(is_plain).chain(guards).chain(on_rows);
        let statements = statements.filter(|it| matches!(it.reason, Reason::Given(_))).collect();
        Record {
            first,
            nodes,
            arguments,
            fields,
            assumptions: self.assumptions_in(mark.assumptions..end.assumptions),
            statements,
        }
    }

    /// States `record` again, with new nodes but for those that `given` gives. A rigid variable that is given a flexible
    /// one has its assumptions as constraints. `copies` must reach up to its first node, and have each older one in it.
    pub(crate) fn replay(
        &mut self,
        record: &Record,
        copies: &mut Copies,
        given: impl Fn(NodeId, &Copies) -> Option<NodeId>,
    ) -> Result<(), Limit> {
        self.meter.spend(record.len() + record.fields.len())?;
        copies.nodes.reserve(record.nodes.len());
        let mut arguments = Vec::new();
        for (node, &RecordedNode { ref shape, kind, sort, origin }) in (record.first.index()..).zip(&record.nodes) {
            let copy = match shape {
                RecordedShape::Variable => {
                    given(NodeId::new(node), copies).unwrap_or_else(|| self.variable(kind, sort))
                }
                RecordedShape::Rigid(name) => {
                    given(NodeId::new(node), copies).unwrap_or_else(|| self.rigid(name.clone(), kind, sort, origin))
                }
                RecordedShape::Apply(symbol, own) => {
                    arguments.clear();
                    arguments.extend(own.of(&record.arguments).iter().map(|&argument| copies[argument]));
                    self.apply(*symbol, &arguments, origin)
                }
                RecordedShape::Row(own, tail) => {
                    let own = own.of(&record.fields).iter();
                    let own: Vec<_> = own.map(|(label, field)| (self.intern_shared(label), copies[*field])).collect();
                    self.row(own, copies[*tail])
                }
                RecordedShape::Unknown => self.unknown(kind),
                RecordedShape::Field(row, label) => {
                    let label = self.intern_shared(label);
                    self.project(copies[*row], label)
                }
            };
            copies.nodes.push(copy);
        }
        for &(rigid, polarity, bound) in &record.assumptions {
            let (own, bound) = (copies[rigid], copies[bound]);
            if !self.add_assumption(own, polarity, bound) {
                let (lower, upper) = if polarity == Polarity::Positive { (own, bound) } else { (bound, own) };
                self.subtype(lower, upper, Reason::Given(None));
            }
        }
        for &Statement { guard, lower, upper, reason } in &record.statements {
            let guard = guard.map(|(symbol, subject)| (symbol, copies[subject]));
            self.state(Statement { guard, lower: copies[lower], upper: copies[upper], reason });
        }
        Ok(())
    }

    /// Like [`replay`](Self::replay), for the record of a whole scope.
    pub(crate) fn replay_scope(&mut self, record: &Record, given: &FxHashMap<NodeId, NodeId>) -> Result<Copies, Limit> {
        let mut copies = Copies::from(record.first);
        self.replay(record, &mut copies, |node, _| given.get(&node).copied()).map(|()| copies)
    }

    /// Closes the constraints, and passes over each clash.
    pub(crate) fn close_past_clashes(&mut self) -> Result<(), Limit> {
        loop {
            match self.close() {
                Ok(()) => return Ok(()),
                Err(Stop::Limit(limit)) => return Err(limit),
                Err(Stop::Clash(_)) => {}
            }
        }
    }
}
