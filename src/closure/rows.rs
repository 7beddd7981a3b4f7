//! Rows, expanded lazily.
//!
//! A constraint on rows is a template. It is stated once on its tails, for all the labels that nothing mentions, and
//! once more for each label that one of its rows lists or one of its variables is expanded at. Stating it at a label
//! expands its other variables there, so the label reaches everything that is connected to them. What closure derives
//! from the tails needs no expansion, since it is derived again from the copies.

use rustc_hash::FxHashSet;

use super::{Engine, NodeId, NodeShape, ProjectionId, Reason, RowConstraintId, Statement};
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
    fn expansions(&self, tail: NodeId) -> impl Iterator<Item = (LabelId, NodeId)> {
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
    pub(super) fn project(&mut self, row: NodeId, label: LabelId) -> NodeId {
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

    /// Does the next piece of work on rows, if there is one, and returns its cost.
    pub(super) fn expand_next(&mut self) -> Option<usize> {
        if let Some((&(constraint, label), ())) = self.instances.get_index(self.done.instances) {
            self.done.instances += 1;
            self.state_at(constraint, label);
            Some(0)
        } else if let Some((&(row, label), _)) = self.projections.get_index(self.done.projections) {
            self.done.projections += 1;
            let mut next = self.nodes[row].mentions;
            let mut steps = 0;
            while let Some((_, constraint, older)) = next.map(|mention| self.mentions[mention]) {
                self.instances.insert((constraint, label), ());
                next = older;
                steps += 1;
            }
            Some(steps)
        } else if self.done.row_constraints < self.row_constraints.len() {
            self.done.row_constraints += 1;
            Some(self.open(RowConstraintId::new(self.done.row_constraints - 1)))
        } else {
            None
        }
    }

    fn state_at(&mut self, constraint: RowConstraintId, label: LabelId) {
        let Statement { guard, lower, upper, .. } = self.row_constraints[constraint];
        let guard = guard.map(|(symbol, subject)| (symbol, self.project(subject, label)));
        let lower = self.project(lower, label);
        let upper = self.project(upper, label);
        self.state_at_one_label(Statement { guard, lower, upper, reason: Reason::Field(constraint, Some(label)) });
    }

    /// States a new constraint on rows at every label that it knows of, and on its tails.
    fn open(&mut self, constraint: RowConstraintId) -> usize {
        let Statement { guard, lower, upper, .. } = self.row_constraints[constraint];
        let (left, lower) = self.split(lower);
        let (right, upper) = self.split(upper);
        // Against a tail that accepts everything, only the labels in front of that tail matter.
        let accepts_all = self.head(upper).is_some_and(|(symbol, _)| self.signature.is_top(symbol));
        let gives_nothing = self.head(lower).is_some_and(|(symbol, _)| self.signature.is_bottom(symbol));
        if guard.is_none() && (accepts_all || gives_nothing) {
            let fields = if accepts_all && (!gives_nothing || right.len() < left.len()) { right } else { left };
            for at in fields.range() {
                self.state_at(constraint, self.fields[at].0);
            }
            return fields.len();
        }
        let (middle, subject) = guard.map_or((Run::EMPTY, lower), |(_, subject)| self.split(subject));
        let before = self.instances.len();
        for at in left.range().chain(right.range()).chain(middle.range()) {
            self.instances.insert((constraint, self.fields[at].0), ());
        }
        let steps = self.mention([lower, upper, subject], constraint);
        let guard = guard.map(|(symbol, _)| (symbol, subject));
        self.state_at_one_label(Statement { guard, lower, upper, reason: Reason::Field(constraint, None) });
        steps + self.instances.len() - before
    }

    /// Ties `constraint` to each row variable in `tails`, and to the labels that it is expanded at already.
    fn mention(&mut self, tails: [NodeId; 3], constraint: RowConstraintId) -> usize {
        let mut tails = tails.into_iter();
        let mut inner = Vec::new();
        let mut seen = FxHashSet::default();
        let mut steps = 0;
        while let Some(row) = inner.pop().or_else(|| tails.next()) {
            steps += 1;
            let last = self.nodes[row].mentions;
            match self.nodes[row].shape {
                _ if self.nodes[row].sort == Sort::Plain => {}
                NodeShape::Apply(_, arguments) if seen.insert(row) => inner.extend(arguments.of(&self.arguments)),
                NodeShape::Variable(_) | NodeShape::Rigid(_)
                    if last.is_none_or(|it| self.mentions[it].1 != constraint) =>
                {
                    self.nodes[row].mentions = Some(self.mentions.push((row, constraint, last)));
                    let mut next = self.nodes[row].projections;
                    while let Some((&(_, label), &(_, older))) =
                        next.and_then(|it| self.projections.get_index(it.index()))
                    {
                        self.instances.insert((constraint, label), ());
                        next = older;
                    }
                }
                _ => {}
            }
        }
        steps
    }
}
