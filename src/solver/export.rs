//! Making a graph stand alone: its labels and origins are copied out of the tables that it was built over.

use crate::index::{Arena, Id};
use crate::limits::{Limit, Meter};
use crate::scheme::Ty;
use crate::scheme::graph::{EnclosingId, Graph, LabelId, OriginId, Site, StateShape};
use crate::scheme::simplified::{Provenance, SchemeData};
use crate::signature::{Label, Signature, SymbolId};
use crate::simplify::Simplifier;
use crate::simplify::canonize::Merges;

pub(super) struct Tables<'a, O, L> {
    pub(super) signature: &'a Signature,
    pub(super) label: L,
    pub(super) origins: &'a Arena<OriginId, Provenance<O>>,
}

impl<'a, O: Clone, L: Fn(LabelId) -> &'a Label> Tables<'a, O, L> {
    /// The scheme of a collected graph.
    pub(super) fn simplify(
        &self,
        simplifier: &mut Simplifier,
        graph: &mut Graph,
        enclosing: Arena<EnclosingId, Ty>,
        meter: &mut Meter,
    ) -> Result<SchemeData<O>, Limit> {
        simplifier.canonize(self.signature, graph, meter)?;
        let labels = self.sort_labels(graph);
        let normal = simplifier.normalize(self.signature, graph, meter)?;
        let mut own = graph.clone();
        own.drop_neutral_roots();
        let normal = normal.or_else(|| (own.roots.len() < graph.roots.len()).then(|| graph.clone()));
        let own_normal = normal.map(|mut normal| {
            let labels = used_labels(&mut normal, &labels);
            Box::new((normal, labels))
        });
        let labels = used_labels(&mut own, &labels);
        Ok(SchemeData { own_normal, ..self.with_origins(own, labels, &simplifier.merges, enclosing) })
    }

    /// A graph as one of the paper's passes has left it. It has no normal form.
    pub(super) fn export(&self, mut graph: Graph, merges: &Merges, enclosing: Arena<EnclosingId, Ty>) -> SchemeData<O> {
        let labels = self.sort_labels(&mut graph).into_iter().cloned().collect();
        self.with_origins(graph, labels, merges, enclosing)
    }

    fn with_origins(
        &self,
        mut graph: Graph,
        labels: Vec<Label>,
        merges: &Merges,
        enclosing: Arena<EnclosingId, Ty>,
    ) -> SchemeData<O> {
        let mut origins = Arena::from(Vec::with_capacity(graph.bounds.len()));
        for bound in &mut graph.bounds {
            bound.site = bound.site.map(|site| Site::Origin(origins.push(self.provenance(bound.symbol, site, merges))));
        }
        let signature = self.signature.clone();
        SchemeData {
            signature,
            graph,
            labels,
            predicates: Vec::new(),
            origins,
            own_normal: None,
            enclosing,
            shared: None,
            is_widened: false,
        }
    }

    fn provenance(&self, symbol: SymbolId, site: Site, merges: &Merges) -> Provenance<O> {
        if let Site::Origin(origin) = site {
            return self.origins[origin].clone();
        }
        let mut parts = Vec::new();
        let mut pending = vec![(symbol, site)];
        while let Some((symbol, site)) = pending.pop() {
            match site {
                Site::Merge(merge) => pending.extend(merges[merge].iter().rev()),
                Site::Origin(origin) => match &self.origins[origin] {
                    Provenance::At(origin) => parts.push((symbol, origin.clone())),
                    Provenance::Merged(earlier) => parts.extend_from_slice(earlier),
                },
            }
        }
        parts.sort_by_key(|&(symbol, _)| symbol);
        parts.dedup_by_key(|&mut (symbol, _)| symbol);
        Provenance::Merged(parts.into())
    }

    /// Numbers the labels in the order of their names, so that nothing depends on what the solver did before.
    fn sort_labels(&self, graph: &mut Graph) -> Vec<&'a Label> {
        let mut old: Vec<LabelId> = graph.fields.iter().map(|&(label, _)| label).collect();
        old.sort_unstable();
        old.dedup();
        let mut by_name: Vec<(&Label, usize)> = old.iter().map(|&label| (self.label)(label)).zip(0..).collect();
        by_name.sort_unstable();
        let mut new = old.clone();
        by_name.iter().enumerate().for_each(|(rank, &(_, position))| new[position] = LabelId::new(rank));
        graph.fields.iter_mut().for_each(|(label, _)| *label = new[old.partition_point(|it| it < label)]);
        for state in graph.states.values() {
            if let StateShape::Row(fields, _) = state.shape {
                graph.fields[fields.range()].sort_unstable();
            }
        }
        by_name.into_iter().map(|(label, _)| label).collect()
    }
}

/// Those of `labels` that `graph` has, which it then numbers from zero in the same order.
pub(super) fn used_labels<L: std::borrow::Borrow<Label>>(graph: &mut Graph, labels: &[L]) -> Vec<Label> {
    let mut new: Arena<LabelId, Option<LabelId>> = labels.iter().map(|_| None).collect();
    graph.fields.iter().for_each(|&(label, _)| new[label] = Some(label));
    let mut used = Vec::with_capacity(labels.len());
    for (new, label) in new.values_mut().iter_mut().zip(labels).filter(|(new, _)| new.is_some()) {
        *new = Some(LabelId::new(used.len()));
        used.push(label.borrow().clone());
    }
    if used.len() < labels.len() {
        graph.fields.iter_mut().for_each(|(label, _)| *label = new[*label].unwrap_or(*label));
    }
    used
}
