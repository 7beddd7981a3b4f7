//! The scheme that users hold: a simplified graph, with the tables that make it stand alone.

use std::sync::Arc;

use super::graph::{EnclosingId, Graph, OriginId};
use crate::index::{Arena, id};
use crate::signature::{Label, Signature, Symbol, SymbolId};

id!(
    /// A node of a solver's constraint graph.
    pub(crate) NodeId
);

/// A stretch of a solver's life in which no node was removed. No two solvers, and no two stretches, share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Era(pub(crate) u64);

/// A type or a row in a [`Solver`](crate::Solver).
///
/// It is valid until the scope that it was made in is closed, or a snapshot from before it is rolled back. After
/// that, and in any other solver, it gets [`Misuse::StaleType`](crate::Misuse::StaleType).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ty {
    pub(crate) node: NodeId,
    pub(crate) era: Era,
}

/// Where a bound comes from, in the user's terms.
#[derive(Clone, Debug)]
pub(crate) enum Provenance<O> {
    At(O),
    /// It is the join or meet of these, and none of them has its symbol.
    Merged(Arc<[(SymbolId, O)]>),
}

/// A simplified, satisfiable type scheme, whose bounds remember origins of type `O`.
///
/// It is immutable, cheap to clone, and can be shared between threads. If it [is closed](Self::is_closed), any
/// solver can instantiate it whose signature has its symbols from the same declarations. It displays in
/// the default [`Style`](crate::Style), on one line. To see whether a scheme has changed, compare the texts, or
/// use [`subsumes`](Self::subsumes) both ways.
pub struct Scheme<O = ()>(pub(crate) Arc<SchemeData<O>>);

#[derive(Clone, Debug)]
pub(crate) struct SchemeData<O> {
    pub(crate) signature: Signature,
    /// Its sites are all origins.
    pub(crate) graph: Graph,
    /// Sorted.
    pub(crate) labels: Vec<Label>,
    pub(crate) origins: Arena<OriginId, Provenance<O>>,
    pub(crate) enclosing: Arena<EnclosingId, Ty>,
    /// The one instance that serves all uses, if nothing can flow into the scheme but from enclosing variables.
    pub(crate) shared: Option<Ty>,
}

impl<O> SchemeData<O> {
    /// The symbols that it or its origins mention, and the least of each kind that it does.
    pub(crate) fn symbols(&self) -> impl Iterator<Item = &Symbol> {
        let (signature, graph) = (&self.signature, &self.graph);
        let merged = self.origins.values().iter().flat_map(|origin| match origin {
            Provenance::Merged(parts) => &parts[..],
            Provenance::At(_) => &[],
        });
        let kinds = graph.states.values().iter().map(|state| signature.bottom_of(state.kind));
        let used = graph.bounds.iter().map(|it| it.symbol).chain(graph.conditionals.iter().map(|it| it.guard));
        used.chain(merged.map(|part| part.0)).chain(kinds).map(|symbol| signature.symbol_at(symbol))
    }
}

impl<O> Clone for Scheme<O> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<O> Scheme<O> {
    /// The signature of its symbols.
    pub fn signature(&self) -> &Signature {
        &self.0.signature
    }

    /// Whether it mentions no variable of an enclosing scope.
    pub fn is_closed(&self) -> bool {
        self.0.graph.roots.iter().all(|root| root.variable().is_none())
    }

    /// The same scheme with each origin converted.
    pub fn map_origins<P>(&self, mut convert: impl FnMut(&O) -> P) -> Scheme<P> {
        let convert = |provenance: &Provenance<O>| match provenance {
            Provenance::At(origin) => Provenance::At(convert(origin)),
            Provenance::Merged(parts) => {
                Provenance::Merged(parts.iter().map(|(symbol, it)| (*symbol, convert(it))).collect())
            }
        };
        self.with(self.0.graph.clone(), self.0.origins.values().iter().map(convert).collect())
    }

    /// The same scheme with no origins. All of an instance then has the origin that is given to
    /// [`instantiate`](crate::Solver::instantiate), which suits a built-in.
    pub fn without_origins<P>(&self) -> Scheme<P> {
        let mut graph = self.0.graph.clone();
        graph.bounds.iter_mut().for_each(|bound| bound.site = None);
        self.with(graph, Arena::default())
    }

    fn with<P>(&self, graph: Graph, origins: Arena<OriginId, Provenance<P>>) -> Scheme<P> {
        let SchemeData { signature, labels, enclosing, shared, .. } = &*self.0;
        let (signature, labels, enclosing) = (signature.clone(), labels.clone(), enclosing.clone());
        Scheme(Arc::new(SchemeData { signature, graph, labels, origins, enclosing, shared: *shared }))
    }
}
