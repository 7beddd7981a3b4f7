//! What users call: terms, constraints, scopes, snapshots and the passes one by one.
//!
//! Between calls the engine is closed. Each call that can fail runs in a transaction.

mod classes;
mod error;
mod explain;
mod export;
pub(crate) mod fitting;
mod instantiate;
mod marks;
mod passes;
mod peek;
pub(crate) mod portable;
mod predicates;
mod rigid;
mod scope;
mod sharing;
mod stand_ins;
mod terms;
mod tolerant;
mod transaction;
mod unions;
mod whole_types;
mod widen;

use crate::closure::{Engine, NodeId, Reason, Statement};
use crate::index::{Arena, Table};
use crate::limits::Limits;
use crate::scheme::graph::{Graph, OriginId};
use crate::scheme::simplified::Provenance;
use crate::scheme::{Scheme, Ty};
use crate::signature::{AsSymbol, Signature};
use crate::simplify::Simplifier;
pub use error::{Clash, ComparedTypes, Error, Misuse, Side, Step, Trigger};
pub use passes::{Canonical, Closed, Collected, Minimal};
pub use predicates::Predicate;
pub use rigid::{Quantifier, WrittenType};
pub use transaction::Snapshot;
use transaction::{Checkpoint, Eras, OpenSnapshot};
pub use unions::{Presence, Test};
pub use widen::Widening;

/// A set of constraints that is kept closed, in nested scopes.
///
/// Each constraint carries an *origin* of your type `O`, such as a place in a source file, and a [`Clash`] is told
/// in those. A call that fails changes nothing.
///
/// ```
/// use subrow::{Error, Signature, Solver};
///
/// let mut solver = Solver::new(&Signature::standard());
/// let (x, int, bool) = (solver.variable(), solver.term("int", &[])?, solver.term("bool", &[])?);
/// solver.subtype(bool, x, "line 1")?;
///
/// let Err(Error::Clash(clash)) = solver.subtype(x, int, "line 2") else { unreachable!() };
/// assert_eq!(clash.to_string(), "`bool` is not a subtype of `int`");
/// assert_eq!(clash.flow(), ["line 1", "line 2"]);
///
/// assert_eq!(solver.generalize(x)?.to_string(), "bool");
/// # Ok::<(), Error<&str>>(())
/// ```
pub struct Solver<O = ()> {
    engine: Engine,
    origins: Arena<OriginId, Provenance<O>>,
    eras: Eras,
    /// Where each open scope starts. The outermost is always there.
    scopes: Vec<Checkpoint>,
    snapshots: Vec<OpenSnapshot>,
    /// The local copy of each older node that a scope has used, by the depth of the scope.
    imports: Table<(usize, NodeId), NodeId>,
    /// The last instance of a heavy scheme without variables, which serves again while it is in the current scope.
    constant: Option<(Scheme<O>, Ty)>,
    clashes: tolerant::Log<O>,
    /// It is made by the first peek.
    flat: Option<Box<peek::Flat>>,
    notes: Vec<marks::Note<O>>,
    requirements: Vec<predicates::Requirement<O>>,
    widening: Widening,
    cutoff: Option<usize>,
    widened: widen::WidenedOrigins,
    simplifier: Simplifier,
    graph: Graph,
    nodes: Vec<NodeId>,
}

impl<O: Clone> Solver<O> {
    /// A solver with no constraints, under the default [`Limits`].
    pub fn new(signature: &Signature) -> Self {
        Self::with_limits(signature, Limits::new())
    }

    /// A solver with no constraints.
    pub fn with_limits(signature: &Signature, limits: Limits) -> Self {
        let engine = Engine::new(signature, &limits);
        Self {
            scopes: vec![Checkpoint {
                engine: engine.mark(),
                origins: 0,
                imports: 0,
                clashes: 0,
                notes: 0,
                requirements: 0,
            }],
            engine,
            origins: Arena::default(),
            eras: Eras::new(),
            snapshots: Vec::new(),
            imports: Table::default(),
            constant: None,
            clashes: tolerant::Log::new(),
            flat: None,
            notes: Vec::new(),
            requirements: Vec::new(),
            widening: Widening::Never,
            cutoff: None,
            widened: widen::WidenedOrigins::default(),
            simplifier: Simplifier::default(),
            graph: Graph::default(),
            nodes: Vec::new(),
        }
    }

    /// The signature.
    pub fn signature(&self) -> &Signature {
        &self.engine.signature
    }

    /// The limits.
    pub fn limits(&self) -> &Limits {
        self.engine.meter.limits()
    }

    /// Goes on under other limits, with a full budget. After a cancellation, give it a new [`Cancel`](crate::Cancel).
    pub fn set_limits(&mut self, limits: Limits) {
        self.engine.meter.set_limits(limits);
    }

    /// How many steps of work the solver has done. Unlike a time, this is the same in every run.
    pub fn steps(&self) -> u64 {
        self.engine.meter.spent()
    }

    /// Whether any open scope has a conditional.
    #[cfg(feature = "lang")]
    pub(crate) fn has_conditionals(&self) -> bool {
        self.engine.guards.len() > 0 || self.engine.row_constraints.values().iter().any(|it| it.guard.is_some())
    }

    /// Adds `lower <= upper`. Between rows it holds at each label, and a plain side is the same at all.
    ///
    /// # Errors
    ///
    /// [`Error::Clash`] if the constraints of the current scope would have no solution; [`Error::Misuse`] if the kinds
    /// differ or a type is stale; [`Error::Limit`].
    pub fn subtype(&mut self, lower: Ty, upper: Ty, origin: O) -> Result<(), Error<O>> {
        self.transaction(|solver| solver.constrain(None, lower, upper, origin))
    }

    /// Adds `guard <= subject ? lower <= upper`: once the head of `subject` is at least `guard`, `lower <= upper`.
    /// Among rows it holds label by label.
    ///
    /// A kind with three unrelated symbols has no prime. To test a numeric tower, make it a kind of its own.
    ///
    /// # Errors
    ///
    /// As for [`subtype`](Self::subtype), and [`Misuse::Guard`] unless `guard` is [prime](Signature::is_prime).
    pub fn conditional(
        &mut self,
        guard: impl AsSymbol,
        subject: Ty,
        lower: Ty,
        upper: Ty,
        origin: O,
    ) -> Result<(), Error<O>> {
        self.transaction(|solver| {
            let subject = solver.node(subject)?;
            let signature = solver.signature();
            let kind = solver.engine.nodes[subject].kind;
            let symbol = match signature.named_in(kind, guard.spelling()) {
                Some(symbol) if guard.is_name() => symbol,
                _ => solver.resolve(&guard)?.id(),
            };
            solver.expect_kind(subject, signature.kind_of(symbol))?;
            let guard = signature.symbol_at(symbol);
            if !signature.is_prime(guard) {
                return Err(Misuse::Guard { guard: guard.clone(), primes: signature.primes_of(guard.kind()) }.into());
            }
            solver.constrain(Some((symbol, subject)), lower, upper, origin)
        })
    }

    fn constrain(
        &mut self,
        guard: Option<(crate::signature::SymbolId, NodeId)>,
        lower: Ty,
        upper: Ty,
        origin: O,
    ) -> Result<(), Error<O>> {
        let lower = self.node(lower)?;
        let upper = self.node(upper)?;
        self.expect_kind(upper, self.engine.nodes[lower].kind)?;
        self.engine.meter.earn(1);
        let origin = self.origins.push(Provenance::At(origin));
        let guard = guard.map(|(symbol, subject)| (symbol, self.with_origin(subject, origin)));
        let lower = self.with_origin(lower, origin);
        let upper = self.with_origin(upper, origin);
        self.engine.state(Statement { guard, lower, upper, reason: Reason::Given(Some(origin)) });
        Ok(())
    }
}

impl<O> std::fmt::Debug for Solver<O> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let scopes = self.scopes.len() - 1;
        let nodes = self.engine.nodes.len();
        formatter.debug_struct("Solver").field("depth", &scopes).field("nodes", &nodes).finish_non_exhaustive()
    }
}
