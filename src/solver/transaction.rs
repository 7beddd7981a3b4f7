//! Undoing: failed calls, snapshots, and the handles that go stale with them.

use std::hash::{BuildHasher, RandomState};

use super::{Error, Misuse, Solver};
use crate::closure::{Mark, NodeId};
use crate::index::{Id, shorten};
use crate::scheme::Ty;
use crate::scheme::simplified::Era;

/// A state that the solver can be cut back to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Checkpoint {
    pub(super) engine: Mark,
    pub(super) origins: usize,
    pub(super) imports: usize,
    pub(super) clashes: usize,
    pub(super) notes: usize,
    pub(super) requirements: usize,
}

/// A point that a [`Solver`] can go back to. It ends with [`Solver::rollback`] or [`Solver::commit`].
#[derive(Debug)]
#[must_use = "a snapshot stays open until it is rolled back or committed"]
pub struct Snapshot(Era);

#[derive(Clone, Copy, Debug)]
pub(super) struct OpenSnapshot {
    name: Era,
    pub(super) checkpoint: Checkpoint,
    pub(super) scopes: usize,
}

/// The era in which each live node was made. A node's index is used again, but never in the same era.
#[derive(Debug)]
pub(super) struct Eras {
    /// The first node of each era, in order.
    starts: Vec<(NodeId, Era)>,
    last: Era,
}

impl Eras {
    /// Counts from a random number, which tells solvers apart without a global counter. No result depends on it.
    pub(super) fn new() -> Self {
        let first = Era(RandomState::new().hash_one(()));
        Self { starts: vec![(NodeId::new(0), first)], last: first }
    }

    pub(super) fn fresh(&mut self) -> Era {
        self.last = Era(self.last.0.wrapping_add(1));
        self.last
    }

    /// Notes that the nodes from `first` on are gone.
    fn cut(&mut self, first: NodeId) {
        while self.starts.pop_if(|&mut (start, _)| start >= first).is_some() {}
        let era = self.fresh();
        self.starts.push((first, era));
    }

    #[inline]
    pub(super) fn handle(&self, node: NodeId) -> Ty {
        let era = match self.starts.last() {
            Some(&(start, era)) if start <= node => era,
            _ => self.starts[self.starts.partition_point(|&(start, _)| start <= node) - 1].1,
        };
        Ty { node, era }
    }
}

impl<O: Clone> Solver<O> {
    /// Marks the current state. Snapshots nest, and may span whole scopes.
    ///
    /// ```
    /// # let mut solver = subrow::Solver::new(&subrow::Signature::standard());
    /// let (x, int) = (solver.variable(), solver.term("int", &[])?);
    /// let attempt = solver.snapshot();
    /// solver.subtype(int, x, ())?;
    /// solver.rollback(attempt)?;
    /// assert_eq!(solver.generalize(x)?.to_string(), "bot");
    /// # Ok::<(), subrow::Error>(())
    /// ```
    pub fn snapshot(&mut self) -> Snapshot {
        let name = self.eras.fresh();
        self.snapshots.push(OpenSnapshot { name, checkpoint: self.checkpoint(), scopes: self.scopes.len() });
        Snapshot(name)
    }

    /// Undoes all that was done since `snapshot`, and ends the snapshots and scopes that were opened after it.
    ///
    /// # Errors
    ///
    /// [`Misuse::StaleSnapshot`] if it has ended already, with an older snapshot or with the scope that it was taken in.
    pub fn rollback(&mut self, snapshot: Snapshot) -> Result<(), Error<O>> {
        let open = self.end(snapshot)?;
        self.scopes.truncate(open.scopes);
        self.restore(&open.checkpoint);
        self.clashes.truncate(open.checkpoint.clashes);
        Ok(())
    }

    /// Ends `snapshot`, and those taken after it, and keeps what was done. An older snapshot can still undo it.
    ///
    /// # Errors
    ///
    /// As for [`rollback`](Self::rollback).
    pub fn commit(&mut self, snapshot: Snapshot) -> Result<(), Error<O>> {
        self.end(snapshot).map(drop)
    }

    fn end(&mut self, Snapshot(name): Snapshot) -> Result<OpenSnapshot, Error<O>> {
        let position = self.snapshots.iter().rposition(|open| open.name == name).ok_or(Misuse::StaleSnapshot)?;
        let open = self.snapshots[position];
        self.snapshots.truncate(position);
        Ok(open)
    }

    #[inline]
    pub(super) fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            engine: self.engine.mark(),
            origins: self.origins.len(),
            imports: self.imports.len(),
            clashes: self.clashes.len(),
            notes: self.notes.len(),
            requirements: self.requirements.len(),
        }
    }

    /// Undoes the constraints since `checkpoint`. The clashes that they gave stay on record.
    pub(super) fn restore(&mut self, checkpoint: &Checkpoint) {
        self.engine.roll_back(&checkpoint.engine);
        self.forget(checkpoint);
    }

    /// Cuts back the solver's own tables, once the engine's are.
    pub(super) fn forget(&mut self, checkpoint: &Checkpoint) {
        self.origins.truncate(checkpoint.origins);
        self.widened.truncate(checkpoint.origins);
        self.notes.truncate(checkpoint.notes);
        if let Some(flat) = &mut self.flat {
            flat.cut_back(checkpoint);
        }
        self.requirements.truncate(checkpoint.requirements);
        shorten(&mut self.imports, checkpoint.imports);
        self.eras.cut(checkpoint.engine.first_node());
    }

    /// Whether an open snapshot was taken when there were more than `count` requirements.
    pub(super) fn has_snapshot_after_requirement(&self, count: usize) -> bool {
        self.snapshots.last().is_some_and(|open| open.checkpoint.requirements > count)
    }

    /// Tells each checkpoint that the notes have been taken.
    pub(super) fn forget_notes(&mut self) {
        let snapshots = self.snapshots.iter_mut().map(|open| &mut open.checkpoint);
        self.scopes.iter_mut().chain(snapshots).for_each(|checkpoint| checkpoint.notes = 0);
    }

    /// Runs `call` and closes the constraints. If either fails, nothing has changed.
    #[inline]
    pub(super) fn transaction<T>(
        &mut self,
        call: impl FnOnce(&mut Self) -> Result<T, Error<O>>,
    ) -> Result<T, Error<O>> {
        let checkpoint = self.checkpoint();
        let spent = self.engine.meter.spent();
        let result = call(self).and_then(|value| self.close().map(|()| value));
        if result.is_err() {
            self.restore(&checkpoint);
            self.clashes.truncate(checkpoint.clashes);
            self.engine.meter.refund(spent);
        }
        result
    }

    #[inline]
    pub(super) fn close(&mut self) -> Result<(), Error<O>> {
        self.engine.close().or_else(|stop| self.after_stop(stop))
    }

    #[inline]
    pub(super) fn is_live(&self, ty: Ty) -> bool {
        ty.node.index() < self.engine.nodes.len() && self.eras.handle(ty.node) == ty
    }
}
