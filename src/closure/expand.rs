//! Constraints on rows, expanded lazily.
//!
//! A constraint on rows is a template. It is stated once on its tails, for all the labels that nothing mentions, and
//! once more for each label that one of its rows lists or one of its variables is expanded at. Stating it at a label
//! expands its other variables there, so the label reaches everything that is connected to them. What closure derives
//! from the tails needs no expansion, since it is derived again from the copies.
//!
//! One *round* takes one label as far as it goes. So a template needs to remember only its last round, and not each
//! label that it was stated at.

use rustc_hash::FxHashSet;

use super::{Engine, NodeId, NodeShape, Reason, RowConstraintId, Statement};
use crate::index::{Id, Run};
use crate::limits::Limit;
use crate::scheme::graph::LabelId;
use crate::signature::Sort;

/// The number of a round. None is used twice, not even after a rollback.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Round(u64);

impl Engine {
    /// Does the next piece of work on rows, and says whether there was one.
    pub(super) fn expand_next(&mut self) -> Result<bool, Limit> {
        if self.done.projections < self.projections.len() {
            let mut expanded: Vec<(NodeId, LabelId)> =
                self.projections[self.done.projections..].keys().copied().collect();
            expanded.sort_by_key(|&(_, label)| label);
            self.done.projections = self.projections.len();
            for own in expanded.chunk_by(|left, right| left.1 == right.1) {
                self.start_round();
                own.iter().try_for_each(|&(row, label)| self.state_mentions(row, label))?;
                self.finish_round(own[0].1)?;
            }
        } else if self.done.row_constraints < self.row_constraints.len() {
            self.done.row_constraints += 1;
            self.open(RowConstraintId::new(self.done.row_constraints - 1))?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn start_round(&mut self) {
        self.round.0 += 1;
    }

    /// Follows each expansion that the round at `label` has made.
    fn finish_round(&mut self, mut label: LabelId) -> Result<(), Limit> {
        while let Some((&(row, own), _)) = self.projections.get_index(self.done.projections) {
            self.done.projections += 1;
            // The bounds of a rigid variable may be expanded at other labels on the way.
            if std::mem::replace(&mut label, own) != own {
                self.start_round();
            }
            self.state_mentions(row, label)?;
        }
        Ok(())
    }

    /// States at `label` each template that mentions `row`, unless this round has done so.
    fn state_mentions(&mut self, row: NodeId, label: LabelId) -> Result<(), Limit> {
        let mut next = self.nodes[row].mentions;
        let mut steps = 0;
        while let Some((_, constraint, older)) = next.map(|mention| self.mentions[mention]) {
            if self.last_rounds[constraint] != self.round {
                self.state_at(constraint, label);
            }
            next = older;
            steps += 1;
        }
        self.meter.spend(steps)
    }

    fn state_at(&mut self, constraint: RowConstraintId, label: LabelId) {
        self.last_rounds[constraint] = self.round;
        let Statement { guard, lower, upper, .. } = self.row_constraints[constraint];
        let guard = guard.map(|(symbol, subject)| (symbol, self.project(subject, label)));
        let lower = self.project(lower, label);
        let upper = self.project(upper, label);
        self.state_at_one_label(Statement { guard, lower, upper, reason: Reason::Field(constraint, Some(label)) });
    }

    /// States a new template on its tails, and at every label that it knows of.
    fn open(&mut self, constraint: RowConstraintId) -> Result<(), Limit> {
        self.last_rounds.push(Round::default());
        let Statement { guard, lower, upper, .. } = self.row_constraints[constraint];
        let (left, lower) = self.split(lower);
        let (right, upper) = self.split(upper);
        let mut labels = std::mem::take(&mut self.open_labels);
        labels.clear();
        let mut list = |fields: Run<(LabelId, NodeId)>| labels.extend(fields.of(&self.fields).iter().map(|it| it.0));
        // Against a tail that accepts everything, only the labels in front of that tail matter.
        let accepts_all = self.head(upper).is_some_and(|(symbol, _)| self.signature.is_top(symbol));
        let gives_nothing = self.head(lower).is_some_and(|(symbol, _)| self.signature.is_bottom(symbol));
        if guard.is_none() && (accepts_all || gives_nothing) {
            list(if accepts_all && (!gives_nothing || right.len() < left.len()) { right } else { left });
        } else {
            let (middle, subject) = guard.map_or((Run::EMPTY, lower), |(_, subject)| self.split(subject));
            [left, right, middle].into_iter().for_each(list);
            self.mention([lower, upper, subject], constraint, &mut labels);
            labels.sort();
            labels.dedup();
            let guard = guard.map(|(symbol, _)| (symbol, subject));
            self.state_at_one_label(Statement { guard, lower, upper, reason: Reason::Field(constraint, None) });
        }
        self.meter.spend(1 + labels.len())?;
        for &label in &labels {
            self.start_round();
            self.state_at(constraint, label);
            self.finish_round(label)?;
        }
        self.open_labels = labels;
        Ok(())
    }

    /// Ties `constraint` to each row variable in `tails`, and adds to `labels` those that it is expanded at already.
    fn mention(&mut self, tails: [NodeId; 3], constraint: RowConstraintId, labels: &mut Vec<LabelId>) {
        let mut tails = tails.into_iter();
        let mut inner = Vec::new();
        let mut seen = FxHashSet::default();
        while let Some(row) = inner.pop().or_else(|| tails.next()) {
            self.meter.charge(1);
            let last = self.nodes[row].mentions;
            match self.nodes[row].shape {
                _ if self.nodes[row].sort == Sort::Plain => {}
                NodeShape::Apply(_, arguments) if seen.insert(row) => inner.extend(arguments.of(&self.arguments)),
                NodeShape::Variable(_) | NodeShape::Rigid(_)
                    if last.is_none_or(|it| self.mentions[it].1 != constraint) =>
                {
                    self.nodes[row].mentions = Some(self.mentions.push((row, constraint, last)));
                    labels.extend(self.expansions(row).map(|(label, _)| label));
                }
                _ => {}
            }
        }
    }
}
