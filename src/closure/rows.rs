//! Rows, and what they are at a label.

use super::{Engine, NodeId, NodeShape, ProjectionId, Reason, Statement};
use crate::index::{Id, Run};
use crate::scheme::graph::{LabelId, OriginId, lookup};
use crate::signature::{Sort, SymbolId};
use crate::stack::deeper;

impl Engine {
    /// The fields that a node lists, and its tail.
    #[inline]
    pub(crate) fn split(&self, row: NodeId) -> (Run<(LabelId, NodeId)>, NodeId) {
        match self.nodes[row].shape {
            NodeShape::Row(fields, tail) => (fields, tail),
            _ => (Run::EMPTY, row),
        }
    }

    /// The labels that a tail has been expanded at, with what it is there.
    pub(super) fn expansions(&self, tail: NodeId) -> impl Iterator<Item = (LabelId, NodeId)> {
        let mut next = self.nodes[tail].projections;
        std::iter::from_fn(move || {
            let (&(_, label), &(field, older)) = self.projections.get_index(next?.index())?;
            next = older;
            Some((label, field))
        })
    }

    /// The fields that a row lists, then those that its tail has been expanded at.
    pub(crate) fn all_fields(&self, row: NodeId) -> impl Iterator<Item = (LabelId, NodeId)> {
        let (fields, tail) = self.split(row);
        let fields = fields.of(&self.fields);
        fields.iter().copied().chain(self.expansions(tail).filter(|&(label, _)| lookup(fields, label).is_none()))
    }

    /// The row with `fields`, whose labels differ, and `tail` at every other label. The tail must lack those labels:
    /// no other row may have it as its tail without listing them.
    pub(crate) fn row(&mut self, fields: impl IntoIterator<Item = (LabelId, NodeId)>, tail: NodeId) -> NodeId {
        let start = self.fields.len();
        let (inner, tail) = self.split(tail);
        self.fields.extend(fields);
        self.fields.extend_from_within(inner.range());
        if self.fields.len() == start {
            return tail;
        }
        if !self.fields[start..].is_sorted_by(|left, right| left.0 < right.0) {
            let mut fields = self.fields.split_off(start);
            fields.sort_by_key(|&(label, _)| label);
            fields.dedup_by_key(|&mut (label, _)| label);
            self.fields.extend(fields);
        }
        let lacks_origin =
            self.fields[start..].iter().map(|it| it.1).chain([tail]).any(|it| self.nodes[it].lacks_origin);
        let row =
            self.add_node(NodeShape::Row(Run::since(start, &self.fields), tail), self.nodes[tail].kind, Sort::Row);
        self.nodes[row].lacks_origin = lacks_origin;
        row
    }

    /// Like [`row`](Self::row), for a tail that may be used whole elsewhere: it is expanded at the labels it yields.
    pub(crate) fn overriding_row(&mut self, fields: &[(LabelId, NodeId)], tail: NodeId) -> NodeId {
        for &(label, _) in fields {
            self.project(tail, label);
        }
        self.row(fields.iter().copied(), tail)
    }

    /// Moves the fields of a lifted symbol's arguments outside it: `Pre (a: t; r)` is `(a: Pre t; Pre r)`.
    pub(super) fn distribute(&mut self, symbol: SymbolId, arguments: &[NodeId], origin: Option<OriginId>) -> NodeId {
        let listed = arguments.iter().flat_map(|&argument| self.split(argument).0.of(&self.fields));
        let mut labels: Vec<LabelId> = listed.map(|&(label, _)| label).collect();
        labels.sort_unstable();
        labels.dedup();
        let fields: Vec<_> = labels.into_iter().map(|it| (it, self.apply_at(symbol, arguments, it, origin))).collect();
        let tails: Vec<NodeId> = arguments.iter().map(|&argument| self.split(argument).1).collect();
        let tail = self.apply(symbol, &tails, origin);
        self.row(fields, tail)
    }

    fn apply_at(&mut self, symbol: SymbolId, rows: &[NodeId], label: LabelId, origin: Option<OriginId>) -> NodeId {
        let arguments: Vec<NodeId> = rows.iter().map(|&row| deeper(|| self.project(row, label))).collect();
        self.apply(symbol, &arguments, origin)
    }

    /// Keeps a lifted tail expanded at all the labels of its variables, so that its fields can be read off it.
    pub(crate) fn align(&mut self, row: NodeId) {
        let tail = self.split(row).1;
        if self.nodes[tail].sort == Sort::Row && !self.is_variable(tail) {
            self.row_constraints.push(Statement { guard: None, lower: row, upper: row, reason: Reason::Given(None) });
        }
    }

    /// What `row` is at `label`.
    pub(crate) fn project(&mut self, row: NodeId, label: LabelId) -> NodeId {
        let (fields, tail) = self.split(row);
        if let Some(field) = lookup(fields.of(&self.fields), label) {
            return field;
        }
        let node = self.nodes[tail];
        if node.sort == Sort::Plain {
            return tail;
        }
        if let Some(&(field, _)) = self.projections.get(&(tail, label)) {
            return field;
        }
        let field = match node.shape {
            NodeShape::Apply(symbol, arguments) => {
                let arguments = arguments.of(&self.arguments).to_vec();
                self.apply_at(symbol, &arguments, label, node.origin)
            }
            NodeShape::Rigid(rigid) => self.rigid_field(rigid, label),
            _ => self.variable(node.kind, Sort::Plain),
        };
        self.nodes[field].depth = node.depth;
        let older = self.nodes[tail].projections.replace(ProjectionId::new(self.projections.len()));
        self.projections.insert((tail, label), (field, older));
        field
    }
}
