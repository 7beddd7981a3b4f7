//! Making a graph stand alone: its labels and origins are copied out of the tables that it was built over.

use crate::index::{Arena, Id};
use crate::scheme::Ty;
use crate::scheme::graph::{EnclosingId, Graph, LabelId, OriginId, Site, StateShape};
use crate::scheme::simplified::{Provenance, SchemeData};
use crate::signature::{Label, Signature, SymbolId};
use crate::simplify::canonize::Merges;

pub(super) struct Tables<'a, O, L> {
    pub(super) signature: &'a Signature,
    pub(super) label: L,
    pub(super) origins: &'a Arena<OriginId, Provenance<O>>,
    pub(super) merges: &'a Merges,
}

impl<'a, O: Clone, L: Fn(LabelId) -> &'a Label> Tables<'a, O, L> {
    pub(super) fn export(&self, mut graph: Graph, enclosing: Arena<EnclosingId, Ty>) -> SchemeData<O> {
        let mut origins = Arena::from(Vec::with_capacity(graph.bounds.len()));
        for bound in &mut graph.bounds {
            bound.site = bound.site.map(|site| Site::Origin(origins.push(self.provenance(bound.symbol, site))));
        }
        let labels = if graph.fields.is_empty() { Vec::new() } else { self.renumber_labels(&mut graph) };
        SchemeData { signature: self.signature.clone(), graph, labels, origins, enclosing, shared: None }
    }

    fn provenance(&self, symbol: SymbolId, site: Site) -> Provenance<O> {
        if let Site::Origin(origin) = site {
            return self.origins[origin].clone();
        }
        let (mut parts, mut pending) = (Vec::new(), vec![(symbol, site)]);
        while let Some((symbol, site)) = pending.pop() {
            match site {
                Site::Merge(merge) => pending.extend(self.merges[merge].iter().rev()),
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
    fn renumber_labels(&self, graph: &mut Graph) -> Vec<Label> {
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
        by_name.into_iter().map(|(label, _)| label.clone()).collect()
    }
}
