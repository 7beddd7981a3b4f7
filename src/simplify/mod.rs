//! Simplification: the paper's passes (Defs. 20 to 27), the steps that go further, and their order.
//!
//! Every step keeps the denotation of the scheme. `spec/simplification.md` has the argument for each.

mod align;
pub(crate) mod canonize;
mod collect;
mod components;
mod conditionals;
mod cutoff;
pub(crate) mod enclosing;
mod fold;
pub(crate) mod implied;
mod minimize;
pub(crate) mod order;
pub(crate) mod partition;
pub(crate) mod polarity;
mod reach;
pub(crate) mod rebuild;
mod uniform;
pub(crate) mod widening;

use crate::limits::{Limit, Meter};
use crate::scheme::graph::{Graph, Site};
use crate::signature::Signature;

/// Whether minimization may merge bounds that come from different places.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sites {
    /// No, so that each access path keeps its own origin. This is the graph that is instantiated.
    KeepApart,
    /// Yes. This is the normal form.
    Merge,
}

/// A graph of at most this weight, with no field and no conditional, is cheaper to copy than to minimize.
const LIGHT: usize = 32;

/// Origins may make a graph this many times heavier than its normal form, plus `ALLOWANCE`, and `FIELD_ALLOWANCE` for
/// each field of its widest row.
const ORIGIN_FACTOR: usize = 4;
const ALLOWANCE: usize = 128;
const FIELD_ALLOWANCE: usize = 32;

/// The passes, with the buffers that they keep between schemes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Simplifier {
    pub(crate) collector: collect::Collector,
    pub(crate) rebuilder: rebuild::Rebuilder,
    /// What the sites of the graphs refer to. The caller clears it.
    pub(crate) merges: canonize::Merges,
    canonizer: canonize::Canonizer,
    minimizer: minimize::Minimizer,
    rewriter: conditionals::Rewriter,
    /// Graphs whose memory can be used again.
    unused: Vec<Graph>,
}

impl Simplifier {
    /// On an error, `graph` is left as it was.
    pub(crate) fn canonize(
        &mut self,
        signature: &Signature,
        graph: &mut Graph,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let mut new = self.unused.pop().unwrap_or_default();
        self.canonizer.run(signature, (graph, &[]), &mut new, &mut self.merges, meter)?;
        self.unused.push(std::mem::replace(graph, new));
        Ok(())
    }

    /// Minimizes a canonical graph, with its rows as short and as uniform as they can be. On an error it is still
    /// canonical, and means the same.
    pub(crate) fn minimize(&mut self, graph: &mut Graph, sites: Sites, meter: &mut Meter) -> Result<(), Limit> {
        loop {
            meter.spend(graph.weight() / 2)?;
            uniform::flatten(graph);
            self.minimizer.run(graph, sites, &mut self.rebuilder);
            if !fold::fold(graph, meter)? {
                return Ok(());
            }
            self.rebuilder.sweep(graph);
        }
    }

    /// Minimizes a canonical graph, and drops the flows and conditionals that are implied.
    fn minimize_fully(
        &mut self,
        signature: &Signature,
        graph: &mut Graph,
        sites: Sites,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        self.minimize(graph, sites, meter)?;
        loop {
            if implied::drop_conditionals(signature, graph, meter)? {
                self.rebuilder.sweep(graph);
            } else if !implied::drop_flows(signature, graph, meter)? {
                break;
            }
            self.minimize(graph, sites, meter)?;
        }
        debug_assert!(graph.is_well_formed(signature));
        Ok(())
    }

    /// A minimal copy of a canonical graph, whatever its origins, numbered by its shape.
    fn merged(&mut self, signature: &Signature, graph: &Graph, meter: &mut Meter) -> Result<Graph, Limit> {
        let mut copy = self.unused.pop().unwrap_or_default();
        copy.copy_from(graph);
        self.minimize_fully(signature, &mut copy, Sites::Merge, meter)?;
        order::renumber(&mut copy, &mut self.rebuilder, meter)?;
        Ok(copy)
    }

    /// Rewrites a minimal graph for as long as that makes it lighter, and says whether it did.
    fn rewrite_fully(
        &mut self,
        signature: &Signature,
        graph: &mut Graph,
        sites: Sites,
        meter: &mut Meter,
    ) -> Result<bool, Limit> {
        let mut changed = false;
        while !graph.conditionals.is_empty()
            && let Some(lighter) = self.lighter_rewriting(signature, graph, sites, meter)?
        {
            self.unused.push(std::mem::replace(graph, lighter));
            order::renumber(graph, &mut self.rebuilder, meter)?;
            changed = true;
        }
        Ok(changed)
    }

    /// Returns the normal form of a canonical graph, whose labels are numbered in the order of their names. The graph
    /// becomes the one to instantiate: it keeps more origins, and has the same normal form. Nothing is returned if it
    /// is that form itself.
    pub(crate) fn normalize(
        &mut self,
        signature: &Signature,
        graph: &mut Graph,
        meter: &mut Meter,
    ) -> Result<Option<Graph>, Limit> {
        self.unused.truncate(4);
        if graph.weight() > LIGHT || !graph.fields.is_empty() || !graph.conditionals.is_empty() {
            self.minimize_fully(signature, graph, Sites::KeepApart, meter)?;
        }
        let mut normal = self.merged(signature, graph, meter)?;
        let is_rewritten = self.rewrite_fully(signature, &mut normal, Sites::Merge, meter)?;
        let needs_own_graph = match is_rewritten {
            true => !has_all_origins(&normal) && self.rewrite_with_origins(signature, graph, &normal, meter)?,
            false => (normal.weight(), normal.bounds.len()) != (graph.weight(), graph.bounds.len()),
        };
        let result = (needs_own_graph && !is_too_heavy(graph, &normal)).then(|| normal.clone());
        if result.is_none() {
            std::mem::swap(graph, &mut normal);
        }
        self.unused.push(normal);
        Ok(result)
    }

    /// Rewrites the graph that keeps its origins, and says whether the result still has this normal form.
    fn rewrite_with_origins(
        &mut self,
        signature: &Signature,
        graph: &mut Graph,
        normal: &Graph,
        meter: &mut Meter,
    ) -> Result<bool, Limit> {
        loop {
            let Some(lighter) = self.lighter_rewriting(signature, graph, Sites::KeepApart, meter)? else {
                let mut merged = self.merged(signature, graph, meter)?;
                self.rewrite_fully(signature, &mut merged, Sites::Merge, meter)?;
                return Ok(merged.has_shape_of(normal));
            };
            self.unused.push(std::mem::replace(graph, lighter));
            let merged = self.merged(signature, graph, meter)?;
            let is_normal = merged.has_shape_of(normal);
            self.unused.push(merged);
            if is_normal {
                return Ok(true);
            }
        }
    }
}

/// Whether each bound has an origin. One that was merged with a bound from another place has none, nor has one that
/// stands for a clash.
fn has_all_origins(graph: &Graph) -> bool {
    graph.bounds.iter().all(|bound| matches!(bound.site, Some(Site::Origin(_))))
}

/// Whether the origins of `graph` cost more than they are worth.
fn is_too_heavy(graph: &Graph, normal: &Graph) -> bool {
    let widest = || graph.states.ids().filter_map(|state| graph.row(state)).map(|(fields, _)| fields.len()).max();
    graph.weight() > ALLOWANCE + ORIGIN_FACTOR * normal.weight()
        && graph.weight() > ALLOWANCE + FIELD_ALLOWANCE * widest().unwrap_or(0)
}
