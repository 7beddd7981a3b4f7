//! The labels that canonization must expand each component at.
//!
//! Rows are merged label by label. If one lists a label that another leaves to its tail, that tail is expanded there,
//! and so is every row of its component.

use rustc_hash::FxHashMap;

use super::components::Components;
use crate::limits::{Limit, Meter};
use crate::scheme::graph::{Graph, LabelId, StateId};

pub(super) struct Alignment {
    /// The components as the graph has them, and the labels that their rows list.
    before: Components,
    listed: FxHashMap<StateId, Vec<LabelId>>,
    /// The components after the merges seen so far, and the labels that their rows must list.
    after: Components,
    needed: FxHashMap<StateId, Vec<LabelId>>,
    /// Whether a component has gained a label, so that rows built earlier may lack it.
    pub(super) grew: bool,
}

impl Alignment {
    pub(super) fn new(graph: &Graph) -> Self {
        let mut before = Components::of(graph);
        let mut listed = FxHashMap::default();
        for (fields, tail) in graph.states.ids().filter_map(|state| graph.row(state)) {
            if graph.has_sort_row(tail) {
                let own = listed
                    .entry(before.leader(tail))
                    .or_insert_with(|| fields.iter().map(|it| it.0).collect::<Vec<_>>());
                debug_assert!(
                    own.iter().eq(fields.iter().map(|it| &it.0)),
                    "rows of one component list the same labels"
                );
            }
        }
        Self { before, after: Components::of(graph), needed: listed.clone(), listed, grew: false }
    }

    /// The alignment in which the two rows of each pair list the same labels, where their tails have sort row.
    pub(super) fn of_compared(graph: &Graph, pairs: &[[StateId; 2]], meter: &mut Meter) -> Result<Self, Limit> {
        let mut alignment = Self::new(graph);
        for pair in pairs {
            let rows = pair.iter().filter_map(|&row| graph.row(row));
            let tails: Vec<StateId> =
                rows.clone().map(|(_, tail)| tail).filter(|&tail| graph.has_sort_row(tail)).collect();
            let mut labels: Vec<LabelId> = rows.flat_map(|(fields, _)| fields).map(|field| field.0).collect();
            alignment.merge(&tails, &mut labels);
            meter.spend(1 + labels.len())?;
        }
        alignment.grew = false;
        Ok(alignment)
    }

    /// Notes that `tails` are merged into one row, and adds to its sorted `labels` all those that they need.
    pub(super) fn merge(&mut self, tails: &[StateId], labels: &mut Vec<LabelId>) {
        let mut fewest = usize::MAX;
        for &tail in tails {
            if let Some(needed) = self.needed.remove(&self.after.leader(tail)) {
                fewest = fewest.min(needed.len());
                labels.extend(needed);
            }
        }
        labels.sort_unstable();
        labels.dedup();
        self.grew |= fewest < labels.len();
        tails.iter().for_each(|&tail| self.after.unite(tails[0], tail));
        self.needed.insert(self.after.leader(tails[0]), labels.clone());
    }

    /// The labels that the component of `state` has gained.
    pub(super) fn gained(&mut self, state: StateId) -> Vec<LabelId> {
        let (Some(listed), Some(needed)) =
            (self.listed.get(&self.before.leader(state)), self.needed.get(&self.after.leader(state)))
        else {
            return Vec::new();
        };
        needed.iter().copied().filter(|label| listed.binary_search(label).is_err()).collect()
    }
}
