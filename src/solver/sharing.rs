//! Uses of a scheme that need not copy all of it. See `spec/scopes.md`.
//!
//! Each use still gets its own origin and its own variables, so that no use can be told from a full copy.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Error, Solver};
use crate::closure::{Engine, NodeId, Reason};
use crate::scheme::graph::{Graph, OriginId};
use crate::scheme::{Polarity, Scheme};
use crate::signature::Sort;
use crate::stack::deeper;

/// A type of at most this weight is copied whole for each use.
const HEAVIEST_COPY: usize = 64;

impl<O: Clone> Solver<O> {
    /// A use of `scheme` that is made from an earlier instance, if there is one that can serve.
    pub(super) fn shared_use(&mut self, scheme: &Scheme<O>, origin: OriginId) -> Result<Option<NodeId>, Error<O>> {
        if let Some(imposed) = scheme.0.shared.filter(|&imposed| self.is_live(imposed)) {
            let imposed = self.localize(imposed.node);
            let mut copier = Copier { origin, copies: FxHashMap::default() };
            return Ok(Some(copier.copy(&mut self.engine, imposed, Polarity::Positive)));
        }
        let Some(term) = self.constant_instance(scheme)? else { return Ok(None) };
        let term = self.with_origin(term, origin);
        let own = self.engine.nodes[term].origin;
        Ok(Some(self.engine.copy_term(term, own, |_, child| child)))
    }

    /// The current scope's instance of a heavy scheme that is one finite term. It has no origins but the scheme's.
    fn constant_instance(&mut self, scheme: &Scheme<O>) -> Result<Option<NodeId>, Error<O>> {
        if let Some((known, instance)) = &self.constant
            && Arc::ptr_eq(&known.0, &scheme.0)
            && self.is_live(*instance)
            && instance.node >= self.first_local()
        {
            return Ok(Some(instance.node));
        }
        let graph = &scheme.0.graph;
        let has_no_variable = graph.flows.is_empty() && graph.conditionals.is_empty() && graph.roots.len() == 1;
        if graph.weight() <= HEAVIEST_COPY
            || !has_no_variable
            || !scheme.0.predicates.is_empty()
            || !graph.recursive_states().is_clear()
        {
            return Ok(None);
        }
        let instance = self.load(&scheme.0, None)?;
        self.constant = Some((scheme.clone(), self.eras.handle(instance)));
        Ok(Some(instance))
    }

    /// What the uses of a scheme are made from, given the instance `root` of its `graph`. A heavy instance stands
    /// behind a variable, so that a use copies none of it.
    pub(super) fn source_of_uses(&mut self, root: NodeId, graph: &Graph) -> NodeId {
        if graph.weight() <= HEAVIEST_COPY {
            return root;
        }
        let variable = self.engine.variable(self.engine.nodes[root].kind, Sort::Plain);
        self.engine.subtype(root, variable, Reason::Given(None));
        variable
    }
}

/// Copies a type down to its variables. Each becomes a fresh one, above it if it is positive and else below it.
struct Copier {
    origin: OriginId,
    copies: FxHashMap<(NodeId, Polarity), NodeId>,
}

impl Copier {
    fn copy(&mut self, engine: &mut Engine, node: NodeId, polarity: Polarity) -> NodeId {
        let data = engine.nodes[node];
        if let Some(&copy) = self.copies.get(&(node, polarity)) {
            return copy;
        }
        let copy = if engine.is_variable(node) {
            let fresh = engine.variable(data.kind, data.sort);
            let (lower, upper) = if polarity == Polarity::Positive { (node, fresh) } else { (fresh, node) };
            engine.subtype(lower, upper, Reason::Given(Some(self.origin)));
            fresh
        } else {
            let symbol = engine.head(node).map(|(symbol, _)| symbol);
            let mut position = 0;
            engine.copy_term(node, data.origin.or(Some(self.origin)), |engine, child| {
                let flips = symbol.is_some_and(|symbol| engine.signature.slots(symbol)[position].contravariant);
                position += 1;
                deeper(|| self.copy(engine, child, polarity.flipped_if(flips)))
            })
        };
        self.copies.insert((node, polarity), copy);
        copy
    }
}
