//! Going back to an earlier closed state: each table is cut back, and its entries unlinked newest first.

use super::{AssumptionId, Change, Cursors, Engine, GuardId, MentionId, NodeId};
use crate::index::{Id, shorten};

/// The lengths of the tables of a closed engine.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark {
    labels: usize,
    nodes: usize,
    arguments: usize,
    fields: usize,
    pub(super) guards: usize,
    mentions: usize,
    rigids: usize,
    pub(super) assumptions: usize,
    merged_bounds: usize,
    above_unknown: usize,
    structures: usize,
    pub(super) done: Cursors,
}

impl Mark {
    /// A number that grows with each node and constraint.
    pub(crate) fn progress(&self) -> usize {
        self.nodes + self.guards + self.assumptions + self.done.edges + self.done.row_constraints
    }

    /// Whether something was added between this mark and `later`. One must have led to the other.
    pub(crate) fn is_before(&self, later: &Self) -> bool {
        self.progress() < later.progress()
    }

    /// The first node made after the mark.
    pub(crate) fn first_node(&self) -> NodeId {
        NodeId::new(self.nodes)
    }
}

impl Engine {
    #[inline]
    pub(crate) fn mark(&self) -> Mark {
        debug_assert_eq!((self.done.edges, self.done.row_constraints), (self.edges.len(), self.row_constraints.len()));
        Mark {
            labels: self.labels.len(),
            nodes: self.nodes.len(),
            arguments: self.arguments.len(),
            fields: self.fields.len(),
            guards: self.guards.len(),
            mentions: self.mentions.len(),
            rigids: self.rigids.len(),
            assumptions: self.assumptions.len(),
            merged_bounds: self.merged_bounds.len(),
            above_unknown: self.above_unknown.len(),
            structures: self.structures.len(),
            done: self.done,
        }
    }

    /// Undoes everything since `mark`.
    pub(crate) fn roll_back(&mut self, mark: &Mark) {
        for at in (mark.done.edges..self.edges.len()).rev() {
            let (ends, edge) = self.edge(Id::new(at));
            if let Some(links) = self.links_mut(ends.lower) {
                links.above = edge.next_above;
            }
            if let Some(links) = self.links_mut(ends.upper) {
                links.below = edge.next_below;
            }
        }
        for at in (mark.done.arrivals..self.arrivals.len()).rev() {
            let variable = self.arrivals.keys()[at].0;
            let next = self.arrivals[at].next;
            if let Some(links) = self.links_mut(variable) {
                links.arrivals = next;
            }
        }
        for at in (mark.guards..self.guards.len()).rev() {
            let guard = self.guards[GuardId::new(at)];
            if let Some(links) = self.links_mut(guard.subject) {
                links.guards = guard.next;
            }
        }
        for at in (mark.mentions..self.mentions.len()).rev() {
            let (variable, _, older) = self.mentions[MentionId::new(at)];
            self.nodes[variable].mentions = older;
        }
        for at in (mark.assumptions..self.assumptions.len()).rev() {
            let assumption = self.assumptions[AssumptionId::new(at)];
            self.rigids[assumption.rigid].newest[assumption.polarity as usize] = assumption.older;
        }
        for (&(row, _), &(_, older)) in self.projections[mark.done.projections..].iter().rev() {
            self.nodes[row].projections = older;
        }
        for at in mark.done.changes..self.changes.len() {
            match self.changes[at] {
                Change::Checked(variable) => {
                    if let Some(links) = self.links_mut(variable) {
                        links.checked = false;
                    }
                }
                Change::Fired(guard) => self.guards[guard].fired = false,
            }
        }
        self.discard(mark);
    }

    /// Undoes everything since `mark`, given that none of it touches an older variable.
    pub(crate) fn discard(&mut self, mark: &Mark) {
        shorten(&mut self.labels, mark.labels);
        self.nodes.truncate(mark.nodes);
        self.arguments.truncate(mark.arguments);
        self.fields.truncate(mark.fields);
        self.guards.truncate(mark.guards);
        self.mentions.truncate(mark.mentions);
        self.changes.truncate(mark.done.changes);
        self.row_constraints.truncate(mark.done.row_constraints);
        shorten(&mut self.edges, mark.done.edges);
        shorten(&mut self.arrivals, mark.done.arrivals);
        shorten(&mut self.projections, mark.done.projections);
        self.last_rounds.truncate(mark.done.row_constraints);
        self.rigids.truncate(mark.rigids);
        self.assumptions.truncate(mark.assumptions);
        shorten(&mut self.merged_bounds, mark.merged_bounds);
        shorten(&mut self.above_unknown, mark.above_unknown);
        shorten(&mut self.kept_apart, mark.done.kept_apart);
        shorten(&mut self.structures, mark.structures);
        self.done = mark.done;
    }
}
