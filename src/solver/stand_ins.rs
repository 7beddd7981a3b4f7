//! Variables of enclosing scopes.
//!
//! A scope never touches an older node. It works on its own copy of an older term, and on a local *stand-in* for an
//! older variable, rigid or not. What flows into and out of a stand-in are two more roots of the scope's scheme, and each instance
//! is tied back to the variable. See `spec/scopes.md`.

use super::{Error, Misuse, Solver};
use crate::closure::{Engine, NodeId, Reason};
use crate::index::Table;
use crate::scheme::graph::OriginId;
use crate::scheme::simplified::SchemeData;
use crate::scheme::{Polarity, Ty};
use crate::stack::deeper;

/// An older variable and its stand-in.
#[derive(Clone, Copy, Debug)]
pub(super) struct StandIn {
    pub(super) outer: NodeId,
    pub(super) local: NodeId,
}

impl<O: Clone> Solver<O> {
    /// The node that `ty` is in the current scope.
    #[inline]
    pub(super) fn node(&mut self, ty: Ty) -> Result<NodeId, Misuse> {
        Ok(self.localize(self.live_node(ty)?))
    }

    /// The node that `ty` is in the scope that has made it.
    #[inline]
    pub(super) fn live_node(&self, ty: Ty) -> Result<NodeId, Misuse> {
        if self.is_live(ty) { Ok(ty.node) } else { Err(Misuse::StaleType) }
    }

    #[inline]
    pub(super) fn localize(&mut self, node: NodeId) -> NodeId {
        if node >= self.first_local() {
            node
        } else {
            import(&mut self.engine, &mut self.imports, self.scopes.len(), node)
        }
    }

    #[inline]
    pub(super) fn first_local(&self) -> NodeId {
        self.scope().engine.first_node()
    }

    /// The stand-ins made since the table of imports had `start` entries.
    pub(super) fn stand_ins(&self, start: usize) -> Vec<StandIn> {
        let imports = self.imports[start..].iter().map(|(&(_, outer), &local)| StandIn { outer, local });
        imports.filter(|stand_in| self.engine.is_variable(stand_in.local)).collect()
    }

    /// Lets values flow from `outer` into a negative `root`, or from a positive one into `outer`.
    pub(super) fn tie(&mut self, outer: NodeId, root: NodeId, polarity: Polarity, origin: Option<OriginId>) {
        let (lower, upper) = if polarity == Polarity::Negative { (outer, root) } else { (root, outer) };
        self.engine.subtype(lower, upper, Reason::Given(origin));
    }

    /// Checks the constraints of all open scopes together, and changes nothing.
    ///
    /// [`subtype`](Self::subtype) finds each clash within the current scope. One between a scope and the scope around
    /// it shows when the inner one is [generalized](Self::generalize), or here. Call this when you need to know at
    /// once, as in overload resolution. A rigid variable that would leave its scope shows only when that is generalized.
    ///
    /// # Errors
    ///
    /// [`Error::Clash`] if they have no solution; [`Error::Limit`].
    pub fn check(&mut self) -> Result<(), Error<O>> {
        let both = |it: StandIn| [Polarity::Negative, Polarity::Positive].map(|polarity| (it, polarity));
        self.try_ties(self.stand_ins(0).into_iter().flat_map(both), None)
    }

    /// Whether the constraints stay satisfiable with these ties, and an instance of `draft`. They are undone in any case.
    pub(super) fn try_ties(
        &mut self,
        ties: impl IntoIterator<Item = (StandIn, Polarity)>,
        draft: Option<&SchemeData<O>>,
    ) -> Result<(), Error<O>> {
        let checkpoint = self.checkpoint();
        let result = self.transaction(|solver| {
            for (stand_in, polarity) in ties {
                solver.tie(stand_in.outer, stand_in.local, polarity, None);
            }
            if let Some(draft) = draft {
                solver.close()?;
                solver.load(draft, None)?;
            }
            Ok(())
        });
        self.restore(&checkpoint);
        result
    }
}

fn import(engine: &mut Engine, imports: &mut Table<(usize, NodeId), NodeId>, depth: usize, node: NodeId) -> NodeId {
    if let Some(&local) = imports.get(&(depth, node)) {
        return local;
    }
    let data = engine.nodes[node];
    let local = match engine.is_variable(node) || engine.is_rigid(node) {
        true => engine.variable(data.kind, data.sort),
        false => engine.copy_term(node, data.origin, |engine, child| deeper(|| import(engine, imports, depth, child))),
    };
    imports.insert((depth, node), local);
    local
}
