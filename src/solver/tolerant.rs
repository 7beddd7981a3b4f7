//! Tolerant solving, and the unknown type. See `spec/errors.md`.

use std::hash::Hash;

use rustc_hash::FxHashSet;

use super::{Clash, Error, Misuse, Side, Solver, Step};
use crate::closure::{EdgeId, Stop};
use crate::index::Id;
use crate::scheme::Ty;
use crate::signature::{AsKind, KindId, Label, Signature, Symbol};

/// The clashes that tolerant solving has recorded.
#[derive(Debug)]
pub(super) struct Log<O> {
    is_on: bool,
    /// How many have been handed out. They come before those that are kept.
    taken: usize,
    kept: Vec<Clash<O>>,
}

impl<O> Log<O> {
    pub(super) fn new() -> Self {
        Self { is_on: false, taken: 0, kept: Vec::new() }
    }

    /// How many were ever recorded and not undone.
    pub(super) fn len(&self) -> usize {
        self.taken + self.kept.len()
    }

    pub(super) fn truncate(&mut self, len: usize) {
        self.kept.truncate(len.saturating_sub(self.taken));
        self.taken = self.taken.min(len);
    }
}

impl<O: Clone> Solver<O> {
    /// Turns tolerant solving on or off. It is off at first.
    ///
    /// While it is on, no call fails with [`Error::Clash`]. The solver records the clash for
    /// [`take_clashes`](Self::take_clashes), gives the demand an [unknown](Self::unknown) value in place of the wrong
    /// one, and keeps everything else. With no clash, the schemes are the same as when it is off.
    ///
    /// ```
    /// # let mut solver = subrow::Solver::new(&subrow::Signature::standard());
    /// solver.set_tolerant(true);
    /// let function = solver.instantiate(&solver.parse("int -> int -> string")?, "f")?;
    /// let (first, second) = (solver.term_at("bool", &[], "true")?, solver.term_at("unit", &[], "()")?);
    /// let result = solver.variable();
    /// let rest = solver.term("->", &[second, result])?;
    /// let call = solver.term("->", &[first, rest])?;
    /// solver.subtype(function, call, "f true ()")?;
    ///
    /// assert_eq!(solver.generalize(result)?.to_string(), "string");
    /// let wrong: Vec<_> = solver.take_clashes().iter().map(|clash| clash.lower().origin().copied()).collect();
    /// assert_eq!(wrong, [Some("true"), Some("()")]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn set_tolerant(&mut self, tolerant: bool) {
        self.clashes.is_on = tolerant;
    }

    /// Whether [tolerant solving](Self::set_tolerant) is on.
    pub fn is_tolerant(&self) -> bool {
        self.clashes.is_on
    }

    /// Removes the clashes that have been recorded, and returns one for each fault, in the order of discovery.
    ///
    /// A fault is a value and a demand, each told by its origin and symbol, and the label at which they meet. So give
    /// different places different origins. One fault can be found again in each scope around it, so call this when an
    /// outermost definition is done. A [rollback](Self::rollback) forgets the clashes since its snapshot.
    pub fn take_clashes(&mut self) -> Vec<Clash<O>>
    where
        O: Eq + Hash,
    {
        let clashes = std::mem::take(&mut self.clashes.kept);
        self.clashes.taken += clashes.len();
        let mut seen = FxHashSet::default();
        let is_new: Vec<bool> = clashes.iter().map(|clash| note_faults(self.signature(), clash, &mut seen)).collect();
        clashes.into_iter().zip(is_new).filter_map(|(clash, is_new)| is_new.then_some(clash)).collect()
    }

    /// The unknown type of the signature's first kind, as for a missing import or a failed definition.
    ///
    /// It meets every demand and takes every value, so it is never part of a clash. What comes of calling it or is
    /// taken from it is unknown too. It fires no guard, and what a conditional on it would produce is unknown. It is
    /// written `?`.
    ///
    /// ```
    /// # let mut solver = subrow::Solver::new(&subrow::Signature::standard());
    /// let (missing, result) = (solver.unknown(), solver.variable());
    /// let int = solver.term("int", &[])?;
    /// let call = solver.term("->", &[int, result])?;
    /// solver.subtype(missing, call, ())?;
    /// let list = solver.term("list", &[result])?;
    /// assert_eq!(solver.generalize(list)?.to_string(), "? list");
    /// # Ok::<(), subrow::Error>(())
    /// ```
    pub fn unknown(&mut self) -> Ty {
        self.unknown_in(KindId::new(0))
    }

    /// The [unknown](Self::unknown) type of any kind. As a row, it is unknown at every label.
    ///
    /// # Errors
    ///
    /// [`Misuse::UnknownKind`].
    pub fn unknown_of(&mut self, kind: impl AsKind) -> Result<Ty, Error<O>> {
        let found = kind.find(self.signature()).ok_or_else(|| Misuse::UnknownKind(kind.spelling().to_owned()))?;
        Ok(self.unknown_in(found.id()))
    }

    /// Keeps schemes to about `nodes` nodes: the deepest parts of a larger one become [unknown](Self::unknown) when it is
    /// generalized. The default is `None`.
    ///
    /// This is for a checker of untyped code that would rather miss a fault than be slow. A scheme that is cut accepts
    /// more than the exact one, so an accepted program may then go wrong. It gives no clash that the exact one would not.
    /// A type that is printed in one line has about 200 nodes.
    ///
    /// ```
    /// # let mut solver = subrow::Solver::new(&subrow::Signature::standard());
    /// solver.set_cutoff(Some(6));
    /// let nested = solver.instantiate(&solver.parse("int list list list list list")?, ())?;
    /// assert_eq!(solver.generalize(nested)?.to_string(), "? list list list");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn set_cutoff(&mut self, nodes: Option<usize>) {
        self.cutoff = nodes;
    }

    fn unknown_in(&mut self, kind: KindId) -> Ty {
        self.engine.meter.earn(1);
        let unknown = self.engine.unknown(kind);
        self.eras.handle(unknown)
    }

    /// Deals with what has stopped closure. If that is a clash to be tolerated, it finishes closure.
    #[cold]
    pub(super) fn after_stop(&mut self, stop: Stop) -> Result<(), Error<O>> {
        let mut failed: Vec<EdgeId> = Vec::new();
        let mut outcome = Err(stop);
        while let Err(stop) = outcome {
            match stop {
                Stop::Limit(limit) => return Err(limit.into()),
                Stop::Clash(edge) if !self.is_tolerant() => return Err(Error::Clash(Box::new(self.explain(edge)))),
                Stop::Clash(edge) => {
                    failed.push(edge);
                    self.engine.tolerate(edge);
                    outcome = self.engine.close();
                }
            }
        }
        for edge in failed {
            let clash = self.explain(edge);
            let labels = clash.lower.labels.len() + clash.upper.labels.len();
            self.engine.meter.spend(1 + clash.flow.len() + clash.path.len() + labels)?;
            self.clashes.kept.push(clash);
        }
        Ok(())
    }
}

/// The symbol and origin of a value, those of a demand, and the label at which they meet.
type Fault<'c, O> = ([(&'c Symbol, Option<&'c O>); 2], Option<&'c Label>);

/// Adds the faults of `clash` to `seen`, and returns whether one of them is new. A merged side has several.
fn note_faults<'c, O: Eq + Hash>(
    signature: &Signature,
    clash: &'c Clash<O>,
    seen: &mut FxHashSet<Fault<'c, O>>,
) -> bool {
    let whole = |side: &'c Side<O>| (&side.symbol, side.origin.as_ref());
    let parts = |side: &'c Side<O>| match &side.merged[..] {
        [] => vec![whole(side)],
        merged => merged.iter().map(|(symbol, origin)| (symbol, Some(origin))).collect(),
    };
    let demands = parts(&clash.upper);
    let mut pairs = Vec::new();
    for value in parts(&clash.lower) {
        pairs.extend(demands.iter().filter(|demand| !signature.is_below(value.0, demand.0)).map(|&it| [value, it]));
    }
    if pairs.is_empty() {
        pairs.push([whole(&clash.lower), whole(&clash.upper)]);
    }
    let label = if let Some(Step::Label(label)) = clash.path.last() { Some(label) } else { None };
    let mut is_new = false;
    for pair in pairs {
        is_new |= seen.insert((pair, label));
        // Found again through a simplified scheme, the fault may have lost its label.
        seen.insert((pair, None));
    }
    is_new
}
