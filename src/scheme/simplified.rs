//! The scheme that users hold: a simplified graph, with the tables that make it stand alone.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::graph::{EnclosingId, Graph, OriginId};
use super::predicates::PredicateHead;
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
/// the default [`Style`](crate::Style), on one line.
///
/// Two schemes are equal if they have the same signature and the same normal form, whatever their origins and the
/// order of their constraints. They then print alike and mean the same, so an incremental checker can stop there. The
/// test takes linear time. Unequal schemes may still be equivalent; [`subsumes`](Self::subsumes) can tell.
pub struct Scheme<O = ()>(pub(crate) Arc<SchemeData<O>>);

/// What a scheme says, with states numbered by its shape alone. Its sites count for nothing.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NormalForm<'a> {
    pub(crate) graph: &'a Graph,
    /// Sorted.
    pub(crate) labels: &'a [Label],
}

impl PartialEq for NormalForm<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.graph.has_shape_of(other.graph) && self.labels == other.labels
    }
}

#[derive(Clone, Debug)]
pub(crate) struct SchemeData<O> {
    pub(crate) signature: Signature,
    /// The graph and the labels of the normal form, unless they are the next two.
    pub(crate) own_normal: Option<Box<(Graph, Vec<Label>)>>,
    /// The form that is instantiated. It has that normal form, and its sites are all origins.
    pub(crate) graph: Graph,
    /// Sorted.
    pub(crate) labels: Vec<Label>,
    /// Their arguments are the last of the roots that belong to no enclosing variable, in both forms.
    pub(crate) predicates: Vec<PredicateHead>,
    pub(crate) origins: Arena<OriginId, Provenance<O>>,
    pub(crate) enclosing: Arena<EnclosingId, Ty>,
    /// The one instance that serves all uses, if nothing can flow into the scheme but from enclosing variables.
    pub(crate) shared: Option<Ty>,
    /// Whether it was widened, or made from an instance of a scheme that was.
    pub(crate) is_widened: bool,
}

impl<O> SchemeData<O> {
    /// The form that is printed and compared.
    pub(crate) fn normal(&self) -> NormalForm<'_> {
        let (graph, labels) = self.own_normal.as_deref().map_or((&self.graph, &self.labels), |own| (&own.0, &own.1));
        NormalForm { graph, labels }
    }

    /// The symbols that it or its origins mention, and the least of each kind that it does.
    pub(crate) fn symbols(&self) -> impl Iterator<Item = &Symbol> {
        let signature = &self.signature;
        let graph = &self.graph;
        let merged = self.origins.values().iter().flat_map(|origin| match origin {
            Provenance::Merged(parts) => &parts[..],
            Provenance::At(_) => &[],
        });
        let kinds = graph.states.values().iter().map(|state| signature.bottom_of(state.kind));
        let used = [graph, self.normal().graph].into_iter().flat_map(|graph| {
            graph.bounds.iter().map(|it| it.symbol).chain(graph.conditionals.iter().map(|it| it.guard))
        });
        used.chain(merged.map(|part| part.0)).chain(kinds).map(|symbol| signature.symbol_at(symbol))
    }
}

impl<O> Clone for Scheme<O> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<O> PartialEq for Scheme<O> {
    fn eq(&self, other: &Self) -> bool {
        let (own, its) = (&*self.0, &*other.0);
        let mut variables = own.normal().graph.roots.iter().filter_map(|root| root.variable());
        Arc::ptr_eq(&self.0, &other.0)
            || own.normal() == its.normal()
                && own.predicates == its.predicates
                && own.signature == its.signature
                && variables.all(|variable| own.enclosing[variable] == its.enclosing[variable])
    }
}

impl<O> Eq for Scheme<O> {}

impl<O> Hash for Scheme<O> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let NormalForm { graph, labels } = self.0.normal();
        graph.hash_shape(state);
        labels.hash(state);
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
        self.with(self.0.graph.without_sites(), Arena::default())
    }

    fn with<P>(&self, graph: Graph, origins: Arena<OriginId, Provenance<P>>) -> Scheme<P> {
        let data = &*self.0;
        Scheme(Arc::new(SchemeData {
            signature: data.signature.clone(),
            own_normal: data.own_normal.clone(),
            graph,
            labels: data.labels.clone(),
            predicates: data.predicates.clone(),
            origins,
            enclosing: data.enclosing.clone(),
            shared: data.shared,
            is_widened: data.is_widened,
        }))
    }
}
