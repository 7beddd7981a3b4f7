//! Instances of schemes, and types from text.

use rustc_hash::FxHashMap;

use super::{Error, Misuse, Solver};
use crate::closure::{NodeId, Placement};
use crate::index::{Arena, Id};
use crate::scheme::graph::OriginId;
use crate::scheme::simplified::{Provenance, SchemeData};
use crate::scheme::{Scheme, Span, Tree, Ty};
use crate::signature::Sort;
use crate::signature::terms::{VarId, VarName};

impl<O: Clone> Solver<O> {
    /// A fresh instance of `scheme` in the current scope. `origin` is the use, and is part of any flow through it.
    ///
    /// The instance is the type of a value: where the scheme has a term, it may have a variable above that term. For
    /// a type to check values against, use [`instantiate_tree`](Self::instantiate_tree). The current scope
    /// [requires](Self::require) the predicates of the instance.
    ///
    /// # Errors
    ///
    /// [`Error::Misuse`] if the scheme is over another signature, or mentions a variable of a scope that is closed;
    /// [`Error::Clash`] if what it says of enclosing variables contradicts the current scope; [`Error::Limit`].
    pub fn instantiate(&mut self, scheme: &Scheme<O>, origin: O) -> Result<Ty, Error<O>> {
        let root = self.transaction(|solver| {
            solver.engine.meter.earn(1);
            let origin = solver.origins.push(Provenance::At(origin));
            match solver.shared_use(scheme, origin)? {
                Some(root) => {
                    solver.note_instance(&scheme.0, origin);
                    Ok(root)
                }
                None => solver.load(&scheme.0, Some(origin)),
            }
        })?;
        Ok(self.eras.handle(root))
    }

    /// Copies a graph and ties it to the enclosing variables. Returns its first root.
    pub(super) fn load(&mut self, scheme: &SchemeData<O>, origin: Option<OriginId>) -> Result<NodeId, Error<O>> {
        let scheme = scheme.fitted(self.signature())?;
        let placement = Placement { labels: &scheme.labels, first_origin: self.origins.next_id(), origin };
        self.origins.extend_from_slice(scheme.origins.values());
        self.note_instance(&scheme, origin.unwrap_or(placement.first_origin));
        self.nodes.clear();
        self.engine.load_graph(&scheme.graph, placement, &mut self.nodes)?;
        for (position, root) in scheme.graph.roots.iter().enumerate() {
            if let Some(enclosing) = root.variable() {
                let outer = self.node(scheme.enclosing[enclosing])?;
                self.tie(outer, self.nodes[position], scheme.graph.states[root.state].polarity, origin);
            }
        }
        if let Some(origin) = origin.filter(|_| !scheme.predicates.is_empty()) {
            let own = scheme.graph.roots.partition_point(|root| root.enclosing.is_none());
            let roots = self.nodes[..own].to_vec();
            self.require_all(&scheme.predicates, &roots, origin);
        }
        Ok(self.nodes[0])
    }

    /// Notes that the origins from `first` on are those of an instance of `scheme`.
    #[inline]
    fn note_instance(&mut self, scheme: &SchemeData<O>, first: OriginId) {
        if scheme.is_widened {
            self.widened.push(first.index()..self.origins.len());
        }
    }

    /// An instance of a written scheme, with its constraints added as they are. The variables that `bindings` name,
    /// without the quote, are those types; the others are fresh.
    ///
    /// ```
    /// # let signature = subrow::Signature::standard();
    /// # let mut solver = subrow::Solver::new(&signature);
    /// let x = solver.variable();
    /// let pair = solver.instantiate_tree(&signature.parse("'a * 'a list")?, &[("a", x)], ())?;
    /// let function = solver.term("->", &[x, pair])?;
    /// assert_eq!(solver.generalize(function)?.to_string(), "'a -> 'a * 'a list");
    /// # Ok::<(), subrow::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Misuse`] if the tree is over another signature, a binding does not fit a variable, or an enclosing
    /// variable such as `'_a` has none; [`Error::Clash`]; [`Error::Limit`].
    pub fn instantiate_tree(&mut self, tree: &Tree, bindings: &[(&str, Ty)], origin: O) -> Result<Ty, Error<O>> {
        let root = self.transaction(|solver| {
            let tree = &*tree.fitted(solver.signature())?;
            let bound = solver.bind_variables(tree, bindings)?;
            let origin = solver.origins.push(Provenance::At(origin));
            solver.engine.meter.earn(tree.spans.len().max(1));
            let nodes = solver.engine.load_tree(tree, &bound, |_| Some(origin))?;
            solver.require_written(tree, |term| nodes[term], origin);
            Ok(nodes[tree.roots[0].0])
        })?;
        Ok(self.eras.handle(root))
    }

    /// The node that `bindings` give each variable of `tree`, which must be [fitted](Tree::fitted).
    pub(super) fn bind_variables(
        &mut self,
        tree: &Tree,
        bindings: &[(&str, Ty)],
    ) -> Result<Arena<VarId, Option<NodeId>>, Misuse> {
        let variables = &tree.terms.vars;
        let mut bound: Arena<VarId, Option<NodeId>> = variables.ids().map(|_| None).collect();
        let mut by_name = FxHashMap::default();
        if !bindings.is_empty() {
            by_name.extend(variables.iter().rev().map(|(var, data)| (data.name.to_string().split_off(1), var)));
        }
        for &(name, ty) in bindings {
            let name = name.trim_start_matches('\'');
            let var = *by_name.get(name).ok_or_else(|| Misuse::UnknownVariable(name.to_owned()))?;
            let variable = &variables[var];
            let node = self.node(ty)?;
            self.expect_kind(node, variable.kind)?;
            if variable.sort == Sort::Plain {
                self.expect_plain(node)?;
            }
            bound[var] = Some(node);
        }
        let is_loose = |var: VarId| bound[var].is_none() && matches!(variables[var].name, VarName::Enclosing(_));
        if variables.ids().any(is_loose) { Err(Misuse::StaleType) } else { Ok(bound) }
    }

    /// Reads and simplifies a closed scheme, under this solver's signature and limits. It has
    /// [no origins](Scheme::without_origins) of its own, which suits a built-in.
    ///
    /// # Errors
    ///
    /// [`Error::Parse`]; [`Error::Clash`] if the scheme is unsatisfiable, with places in `text`; [`Error::Limit`].
    pub fn parse(&self, text: &str) -> Result<Scheme<O>, Error<Span>> {
        let limits = self.engine.meter.limits();
        Ok(self.signature().parse_with(text, limits)?.close(limits)?.simplify()?.without_origins())
    }
}
