//! The passes one by one. Each phase is a type, so a pass cannot be given a scheme that it is not defined on.

use std::fmt;

use super::export::Tables;
use super::{Error, Solver};
use crate::closure::{Engine, NodeId};
use crate::index::{Arena, Id};
use crate::limits::{Limit, Limits, Meter};
use crate::notation::listing;
use crate::scheme::graph::{EnclosingId, Graph, LabelId, OriginId};
use crate::scheme::predicates::PredicateHead;
use crate::scheme::simplified::{Provenance, SchemeData};
use crate::scheme::{Polarity, Scheme, Span, Tree, Ty};
use crate::signature::Label;
use crate::signature::terms::TermId;
use crate::simplify::polarity::{Polarities, Region};
use crate::simplify::{Simplifier, Sites};

/// A scheme whose constraints are closed (Def. 19), and so have a solution.
///
/// ```
/// use subrow::{Limits, Signature};
///
/// let tree = Signature::standard().parse("'a where int <= 'b and bool <= 'b and 'b <= 'a")?;
/// let collected = tree.close(&Limits::new())?.collect()?;
/// assert_eq!(collected.tree().to_string(), "'a where int <= 'a and bool <= 'a");
/// assert_eq!(collected.canonize()?.minimize().tree().to_string(), "'a where top <= 'a");
/// # Ok::<(), subrow::Error<subrow::Span>>(())
/// ```
#[derive(Clone)]
pub struct Closed<O = ()> {
    engine: Engine,
    origins: Arena<OriginId, Provenance<O>>,
    first: NodeId,
    roots: Vec<(NodeId, Polarity)>,
    predicates: Vec<PredicateHead>,
    stand_ins: Vec<NodeId>,
    enclosing: Arena<EnclosingId, Ty>,
}

/// A scheme after garbage collection (Def. 21), with no bipolar variable.
#[derive(Clone)]
pub struct Collected<O = ()>(Stage<O>);

/// A scheme in which each variable has at most one bound (Defs. 22 and 23).
#[derive(Clone)]
pub struct Canonical<O = ()>(Stage<O>);

/// A canonical scheme in which no two variables play the same part (Defs. 26 and 27).
#[derive(Clone)]
pub struct Minimal<O = ()>(Stage<O>);

#[derive(Clone)]
struct Stage<O> {
    data: SchemeData<O>,
    meter: Meter,
}

impl Tree {
    /// Closes the constraints. The origin of each term is its place in the text.
    ///
    /// # Errors
    ///
    /// [`Error::Clash`] if they have no solution; [`Error::Limit`].
    pub fn close(&self, limits: &Limits) -> Result<Closed<Span>, Error<Span>> {
        let origins = self.spans.values().iter().map(|&span| Provenance::At(span)).collect();
        self.close_with(limits, origins, |term| self.spans.get(term).map(|_| OriginId::new(term.index())))
    }

    pub(super) fn close_with<O: Clone>(
        &self,
        limits: &Limits,
        origins: Arena<OriginId, Provenance<O>>,
        origin: impl FnMut(TermId) -> Option<OriginId>,
    ) -> Result<Closed<O>, Error<O>> {
        let mut solver = Solver::with_limits(&self.signature, limits.clone());
        solver.origins = origins;
        let roots = solver.transaction(|solver| {
            solver.engine.meter.earn(self.terms.data.len());
            let nodes = solver.engine.load_tree(self, &Arena::default(), origin)?;
            Ok(self.roots.iter().map(|&(root, polarity)| (nodes[root], polarity)).collect())
        })?;
        let Solver { engine, origins, .. } = solver;
        Ok(Closed {
            engine,
            origins,
            first: NodeId::new(0),
            roots,
            predicates: self.predicates.clone(),
            stand_ins: Vec::new(),
            enclosing: Arena::default(),
        })
    }

    /// Runs every pass, under the default [`Limits`].
    ///
    /// # Errors
    ///
    /// As for [`close`](Self::close).
    pub fn simplify(&self) -> Result<Scheme<Span>, Error<Span>> {
        Ok(self.close(&Limits::new())?.simplify()?)
    }
}

impl<O: Clone> Solver<O> {
    /// A copy of the current scope as a scheme for `ty`, before any simplification. It closes nothing.
    ///
    /// # Errors
    ///
    /// [`Error::Misuse`] if `ty` is stale or a row; [`Error::Limit`].
    pub fn to_closed(&mut self, ty: Ty) -> Result<Closed<O>, Error<O>> {
        let (roots, predicates) = self.transaction(|solver| {
            let mut roots = solver.roots(&[(ty, Polarity::Positive)])?;
            let predicates = solver.add_predicate_roots(&mut roots);
            Ok((roots, predicates))
        })?;
        let stand_ins = self.stand_ins(self.scope().imports);
        Ok(Closed {
            engine: self.engine.clone(),
            origins: self.origins.clone(),
            first: self.first_local(),
            roots,
            predicates,
            enclosing: stand_ins.iter().map(|stand_in| self.eras.handle(stand_in.outer)).collect(),
            stand_ins: stand_ins.iter().map(|stand_in| stand_in.local).collect(),
        })
    }
}

impl<O> Closed<O> {
    fn region(&self) -> Region<'_> {
        Region { first: self.first, roots: &self.roots, stand_ins: &self.stand_ins }
    }

    /// The constraints as they stand. What follows by transitivity alone is not listed.
    pub fn tree(&self) -> Tree {
        listing::of_engine(&self.engine, self.region(), &self.predicates).0
    }

    /// The variables of [`tree`](Self::tree) that have `polarity` (Def. 20), each as its
    /// [`index`](crate::Variable::index).
    pub fn variables_with(&self, polarity: Polarity) -> Vec<usize> {
        let mut polarities = Polarities::default();
        polarities.compute(&self.engine, self.region());
        let (_, variables) = listing::of_engine(&self.engine, self.region(), &self.predicates);
        variables.into_iter().filter(|&(node, _)| polarities.has(node, polarity)).map(|(_, var)| var.index()).collect()
    }
}

impl<O: Clone> Closed<O> {
    /// Collects the garbage.
    ///
    /// # Errors
    ///
    /// If a limit is reached.
    pub fn collect(&self) -> Result<Collected<O>, Limit> {
        let engine = &self.engine;
        let mut simplifier = Simplifier::default();
        let mut graph = Graph::default();
        let mut meter = engine.meter.clone();
        simplifier.collector.run(engine, self.region(), &mut graph, &mut meter)?;
        let tables = Tables { signature: &engine.signature, label: |it| engine.label(it), origins: &self.origins };
        let data = tables.export(graph, &simplifier.merges, self.enclosing.clone());
        Ok(Collected(Stage { data: SchemeData { predicates: self.predicates.clone(), ..data }, meter }))
    }

    /// Runs all the remaining passes.
    ///
    /// # Errors
    ///
    /// If a limit is reached.
    pub fn simplify(&self) -> Result<Scheme<O>, Limit> {
        self.collect()?.simplify()
    }
}

impl<O: Clone> Stage<O> {
    fn then<E>(&self, pass: impl FnOnce(&mut Simplifier, &mut Graph, &mut Meter) -> Result<(), E>) -> Result<Self, E> {
        let mut simplifier = Simplifier::default();
        let mut graph = self.data.graph.clone();
        let mut meter = self.meter.clone();
        pass(&mut simplifier, &mut graph, &mut meter)?;
        let data = self.tables().export(graph, &simplifier.merges, self.data.enclosing.clone());
        Ok(Self { data: SchemeData { predicates: self.data.predicates.clone(), ..data }, meter })
    }

    fn simplify(&self) -> Result<Scheme<O>, Limit> {
        let mut simplifier = Simplifier::default();
        let mut graph = self.data.graph.clone();
        let mut meter = self.meter.clone();
        let data = self.tables().simplify(&mut simplifier, &mut graph, self.data.enclosing.clone(), &mut meter)?;
        Ok(Scheme(SchemeData { predicates: self.data.predicates.clone(), ..data }.into()))
    }

    fn tables<'a>(&'a self) -> Tables<'a, O, impl Fn(LabelId) -> &'a Label> {
        let SchemeData { signature, labels, origins, .. } = &self.data;
        Tables { signature, label: |label: LabelId| &labels[label.index()], origins }
    }
}

impl<O: Clone> Collected<O> {
    /// Merges the bounds of each variable into one.
    ///
    /// # Errors
    ///
    /// If a limit is reached. The canonical form can be exponentially larger.
    pub fn canonize(&self) -> Result<Canonical<O>, Limit> {
        self.0.then(|simplifier, graph, meter| simplifier.canonize(&self.0.data.signature, graph, meter)).map(Canonical)
    }
}

impl<O: Clone> Canonical<O> {
    /// Merges the variables that play the same part, and folds each label that says what its tail says. Bounds that
    /// are merged lose their origins; [`simplify`](Self::simplify) keeps them.
    pub fn minimize(&self) -> Minimal<O> {
        let Ok(stage) = self.0.then::<std::convert::Infallible>(|simplifier, graph, meter| {
            // At a limit, some labels are left unfolded. The next pass that can fail reports it.
            simplifier.minimize(graph, Sites::Merge, meter).unwrap_or_default();
            Ok(())
        });
        Minimal(stage)
    }
}

/// Gives a phase after collection its tree and its way to a [`Scheme`].
macro_rules! stage {
    ($($phase:ident),*) => {$(
        impl<O> $phase<O> {
            /// The constraints as they stand: a variable for each state, and small terms.
            pub fn tree(&self) -> Tree {
                listing::of_graph(&self.0.data)
            }
        }

        impl<O: Clone> $phase<O> {
            /// Runs all the remaining passes, and the steps that go beyond the paper's.
            ///
            /// # Errors
            ///
            /// If a limit is reached.
            pub fn simplify(&self) -> Result<Scheme<O>, Limit> {
                self.0.simplify()
            }
        }
    )*};
}

/// Debugs a phase as its constraints.
macro_rules! debug_as_tree {
    ($($phase:ident),*) => {$(
        impl<O> fmt::Debug for $phase<O> {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(formatter, "{}({})", stringify!($phase), self.tree())
            }
        }
    )*};
}

stage!(Collected, Canonical, Minimal);
debug_as_tree!(Closed, Collected, Canonical, Minimal);
