//! Every limit of the library, and the meter that enforces the limit on work.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// How much a call may read and do before it gives up with a [`Limit`].
///
/// | limit | default |
/// |---|---|
/// | input | 64 MiB |
/// | depth of brackets | 10,000 |
/// | work | 5,000,000 steps, and 200 more for each piece of input |
///
/// A piece of input is a variable, term, field or constraint that the caller writes. A solver
/// starts each outermost scope with a full budget.
///
/// ```
/// let cancel = subrow::Cancel::new();
/// let limits = subrow::Limits::new().with_work(1_000_000, 50).with_cancel(cancel.clone());
/// assert_eq!(limits.depth(), 10_000);
/// ```
#[derive(Clone, Debug)]
pub struct Limits {
    input_bytes: usize,
    depth: usize,
    base_work: u64,
    work_per_input: u64,
    cancel: Option<Cancel>,
}

impl Default for Limits {
    fn default() -> Self {
        Self::new()
    }
}

impl Limits {
    /// The default limits.
    pub const fn new() -> Self {
        Self { input_bytes: 64 << 20, depth: 10_000, base_work: 5_000_000, work_per_input: 200, cancel: None }
    }

    /// Sets the length of the longest text that is read.
    #[must_use]
    pub fn with_input_bytes(self, input_bytes: usize) -> Self {
        Self { input_bytes: input_bytes.min(u32::MAX as usize), ..self }
    }

    /// Sets how deep brackets may nest in a text.
    #[must_use]
    pub fn with_depth(self, depth: usize) -> Self {
        Self { depth, ..self }
    }

    /// Allows `base` steps of work, and `per_input` more for each piece of input.
    #[must_use]
    pub fn with_work(self, base: u64, per_input: u64) -> Self {
        Self { base_work: base, work_per_input: per_input, ..self }
    }

    /// Lets another thread stop a running call.
    #[must_use]
    pub fn with_cancel(self, cancel: Cancel) -> Self {
        Self { cancel: Some(cancel), ..self }
    }

    /// The length of the longest text that is read.
    pub fn input_bytes(&self) -> usize {
        self.input_bytes
    }

    /// How deep brackets may nest in a text.
    pub fn depth(&self) -> usize {
        self.depth
    }
}

/// A switch that stops every call running under [`Limits`] that hold a clone of it.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A switch that is off.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes running and later calls fail with [`Limit::Cancelled`].
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) was called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// The limit that stopped a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Limit {
    /// The text is longer than this many bytes.
    #[error("the input is longer than the limit of {0} bytes")]
    Input(usize),
    /// Brackets nest deeper than this.
    #[error("brackets nest deeper than the limit of {0}")]
    Depth(usize),
    /// The call needs more than this many steps.
    #[error("the work is over the limit of {0} steps")]
    Work(u64),
    /// The host cancelled the call.
    #[error("the call was cancelled")]
    Cancelled,
}

/// Steps between two looks at the cancel switch.
const POLL: u64 = 4096;

/// No budget exceeds this, so that 32-bit indices cannot overflow: a step makes a few items at most.
const MOST_WORK: u64 = 1 << 30;

/// Counts steps of work against [`Limits`].
#[derive(Clone, Debug)]
pub(crate) struct Meter {
    limits: Limits,
    spent: u64,
    /// The value of `spent` when the budget was last renewed.
    start: u64,
    budget: u64,
    next_check: u64,
}

/// The proof that a [`Meter`] is to be resumed.
#[derive(Debug)]
pub(crate) struct Suspended(u64);

impl Meter {
    pub(crate) fn new(limits: &Limits) -> Self {
        Self { limits: limits.clone(), spent: 0, start: 0, budget: limits.base_work, next_check: 0 }
    }

    /// A meter for a call that cannot fail. Its work must be bounded by other means.
    pub(crate) fn unlimited() -> Self {
        Self { next_check: u64::MAX, ..Self::new(&Limits::new()) }
    }

    pub(crate) fn limits(&self) -> &Limits {
        &self.limits
    }

    pub(crate) fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
        self.renew();
    }

    /// All the steps counted so far.
    pub(crate) fn spent(&self) -> u64 {
        self.spent
    }

    /// Limits that allow what is left of the budget, for a part of the job that has a meter of its own.
    pub(crate) fn remainder(&self) -> Limits {
        self.limits.clone().with_work(self.left(), 0)
    }

    /// Starts a new job with a full budget.
    pub(crate) fn renew(&mut self) {
        self.start = self.spent;
        self.budget = self.limits.base_work;
        self.next_check = self.spent;
    }

    /// Gives back what was spent since [`spent`](Self::spent) was `before`, when that work has been undone.
    pub(crate) fn refund(&mut self, before: u64) {
        self.start = self.spent.min(self.start + (self.spent - before));
        self.next_check = self.spent;
    }

    /// How many of `steps` an [attempt](Self::attempt) may have: no more than a quarter of what is left, so that work
    /// that may be left undone does not cause a refusal.
    pub(crate) fn spare(&self, steps: usize) -> usize {
        if self.next_check == u64::MAX {
            return steps;
        }
        steps.min((self.left() / 4) as usize)
    }

    fn left(&self) -> u64 {
        self.budget.min(MOST_WORK).saturating_sub(self.spent - self.start)
    }

    /// Runs work that may be left undone. It gives `None` if it needs more than `steps`.
    pub(crate) fn attempt<T>(
        &mut self,
        steps: usize,
        work: impl FnOnce(&mut Self) -> Result<T, Limit>,
    ) -> Result<Option<T>, Limit> {
        let mut own = Self::new(&self.limits.clone().with_work(steps as u64, 0));
        let result = work(&mut own);
        self.spend(own.spent as usize)?;
        match result {
            Err(Limit::Work(_)) => Ok(None),
            other => other.map(Some),
        }
    }

    /// Lifts the limits until [`resume`](Self::resume) is given the result. Steps are still counted.
    pub(crate) fn suspend(&mut self) -> Suspended {
        Suspended(std::mem::replace(&mut self.next_check, u64::MAX))
    }

    pub(crate) fn resume(&mut self, Suspended(next_check): Suspended) {
        self.next_check = next_check;
    }

    /// Raises the budget for so many pieces of input.
    #[inline]
    pub(crate) fn earn(&mut self, pieces: usize) {
        self.budget = self.budget.saturating_add(self.limits.work_per_input.saturating_mul(pieces as u64));
    }

    /// Counts steps whose caller cannot stop. The next [`spend`](Self::spend) notices.
    #[inline]
    pub(crate) fn charge(&mut self, steps: usize) {
        self.spent += steps as u64;
    }

    #[inline]
    pub(crate) fn spend(&mut self, steps: usize) -> Result<(), Limit> {
        self.spent += steps as u64;
        if self.spent < self.next_check { Ok(()) } else { self.check() }
    }

    #[cold]
    fn check(&mut self) -> Result<(), Limit> {
        let budget = self.budget.min(MOST_WORK);
        if self.limits.cancel.as_ref().is_some_and(Cancel::is_cancelled) {
            Err(Limit::Cancelled)
        } else if self.spent - self.start > budget {
            Err(Limit::Work(budget))
        } else {
            self.next_check = (self.spent + POLL).min(self.start + budget + 1);
            Ok(())
        }
    }
}
