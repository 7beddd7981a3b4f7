//! Simplification: the paper's passes (Defs. 20 to 27), the steps that go further, and their order.
//!
//! Every step keeps the denotation of the scheme. `spec/simplification.md` has the argument for each.

mod align;
pub(crate) mod canonize;
mod collect;
mod components;
mod conclusions;
pub(crate) mod enclosing;
mod fold;
mod idle;
pub(crate) mod implied;
mod minimize;
pub(crate) mod order;
pub(crate) mod partition;
pub(crate) mod polarity;
mod reach;
mod rebuild;
mod uniform;

use self::conclusions::Step;
use crate::limits::{Limit, Meter};
use crate::scheme::graph::Graph;
use crate::signature::Signature;

/// Whether minimization may merge bounds that come from different places.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sites {
    /// No, so that each access path keeps its own origin. This is the graph that is instantiated.
    KeepApart,
    /// Yes. This is the graph that is printed.
    Merge,
}

/// A graph of at most this weight, with no field and no conditional, is cheaper to copy than to reduce.
const LIGHT: usize = 32;

/// Origins may make a graph this many times heavier than the minimal one, plus `ALLOWANCE`.
const ORIGIN_FACTOR: usize = 4;
const ALLOWANCE: usize = 128;

/// A graph is not compared with the minimal one if this much for each field of its widest row explains its weight.
const FIELD_ALLOWANCE: usize = 32;

/// Rewriting a conclusion can expose another, so it is repeated, but not for ever.
const MOST_REWRITES: usize = 64;

/// One round of rewriting may take this many steps for each part of the graph.
const REWRITE_EFFORT: usize = 64;

/// The passes, with the buffers that they keep between schemes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Simplifier {
    pub(crate) collector: collect::Collector,
    pub(crate) rebuilder: rebuild::Rebuilder,
    /// What the sites of the graphs refer to. The caller clears it.
    pub(crate) merges: canonize::Merges,
    canonizer: canonize::Canonizer,
    minimizer: minimize::Minimizer,
    spare: Graph,
}

impl Simplifier {
    /// On an error, `graph` is left as it was.
    pub(crate) fn canonize(
        &mut self,
        signature: &Signature,
        graph: &mut Graph,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        self.canonizer.run(signature, graph, &mut self.spare, &mut self.merges, meter)?;
        std::mem::swap(graph, &mut self.spare);
        Ok(())
    }

    /// Minimizes a canonical graph, with its rows as short and as uniform as they can be.
    pub(crate) fn minimize(&mut self, graph: &mut Graph, sites: Sites) {
        loop {
            uniform::flatten(graph);
            self.minimizer.run(graph, sites, &mut self.rebuilder);
            if !fold::fold(graph) {
                break;
            }
            self.rebuilder.sweep(graph);
        }
    }

    /// Applies every step to a canonical graph until none changes it. On an error it is still canonical.
    ///
    /// Rewriting conclusions merges states that have conditionals of their own, which can make a graph grow without
    /// end. So it is given up when it runs away, and the lightest graph that was seen is the result.
    pub(crate) fn reduce(
        &mut self,
        signature: &Signature,
        graph: &mut Graph,
        sites: Sites,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        self.tidy(signature, graph, sites, meter)?;
        let (mut latest, mut first) = (None::<Graph>, Step::Decompose);
        for _ in 0..MOST_REWRITES {
            let current = latest.as_ref().unwrap_or(graph);
            if current.conditionals.is_empty() || current.weight() > ALLOWANCE + 2 * graph.weight() {
                break;
            }
            let before = current.weight();
            let attempt = meter.attempt(REWRITE_EFFORT * (ALLOWANCE + before), |meter| {
                let Some((step, mut new)) = conclusions::rewrite(signature, current, first, sites, meter)? else {
                    return Ok(None);
                };
                self.canonize(signature, &mut new, meter)?;
                self.tidy(signature, &mut new, sites, meter)?;
                Ok(Some((step, new)))
            })?;
            let Some((step, new)) = attempt.flatten() else { break };
            // A step that gains nothing may be going round in a circle, so the others come first.
            first = if new.weight() < before { Step::Decompose } else { step.next() };
            latest = Some(new);
            if let Some(lighter) = latest.take_if(|new| new.weight() <= graph.weight()) {
                *graph = lighter;
            }
        }
        Ok(())
    }

    /// The steps that only ever remove something.
    fn tidy(&mut self, signature: &Signature, graph: &mut Graph, sites: Sites, meter: &mut Meter) -> Result<(), Limit> {
        loop {
            meter.spend(graph.weight())?;
            implied::drop_flows(signature, graph, meter)?;
            if !graph.conditionals.is_empty() && idle::drop_conditionals(signature, graph) {
                self.rebuilder.sweep(graph);
                continue;
            }
            let before = graph.weight();
            self.minimize(graph, sites);
            debug_assert!(graph.is_well_formed(signature));
            if graph.conditionals.is_empty() || graph.weight() == before {
                return Ok(());
            }
        }
    }

    /// Turns a collected graph into the one that a scheme keeps and instantiates.
    pub(crate) fn simplify(
        &mut self,
        signature: &Signature,
        graph: &mut Graph,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        self.canonize(signature, graph, meter)?;
        if graph.weight() <= LIGHT && graph.fields.is_empty() && graph.conditionals.is_empty() {
            return Ok(());
        }
        self.reduce(signature, graph, Sites::KeepApart, meter)?;
        let widest = graph.states.ids().filter_map(|state| graph.row(state)).map(|(fields, _)| fields.len()).max();
        if graph.weight() > ALLOWANCE + FIELD_ALLOWANCE * widest.unwrap_or(0) {
            let mut minimal = graph.clone();
            self.reduce(signature, &mut minimal, Sites::Merge, meter)?;
            if graph.weight() > ALLOWANCE + ORIGIN_FACTOR * minimal.weight() {
                *graph = minimal;
            }
        }
        Ok(())
    }
}
