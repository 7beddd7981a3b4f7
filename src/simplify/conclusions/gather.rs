//! Conditionals with the same condition that share one side become one, with the join or meet of the other sides.

use super::Rewriter;
use crate::index::Table;
use crate::scheme::graph::{Across, Conditional, StateId};

impl Rewriter<'_> {
    pub(super) fn gather(&mut self) -> bool {
        self.gather_by(|it| (it.upper, it.lower), |it, lower| Conditional { lower, ..it })
            || self.gather_by(|it| (it.lower, it.upper), |it, upper| Conditional { upper, ..it })
    }

    /// `sides` gives the side that is shared and the side that is merged, and `with` replaces the latter.
    fn gather_by(
        &mut self,
        sides: fn(&Conditional) -> (StateId, StateId),
        with: fn(Conditional, StateId) -> Conditional,
    ) -> bool {
        let old = self.old;
        let mut groups = Table::<_, Vec<Conditional>>::default();
        for conditional in &old.conditionals {
            let (shared, merged) = sides(conditional);
            // Rows may be merged only if they are in one component already.
            let is_apart = old.is_row(merged) && !old.is_row(shared) && conditional.across == Across::AllLabels;
            let key = (conditional.subject, conditional.guard, conditional.across, shared, is_apart.then_some(merged));
            groups.entry(key).or_default().push(*conditional);
        }
        self.new.conditionals.clear();
        for group in groups.values() {
            if let [alone] = group[..] {
                self.new.conditionals.push(alone);
                continue;
            }
            let members = || group.iter().map(|conditional| sides(conditional).1);
            let first = old.states[sides(&group[0]).1];
            let sort = members().map(|member| old.states[member].sort).max().unwrap_or(first.sort);
            let merged = self.new.add_state(first.polarity, first.kind, sort);
            self.new.set_bounds(merged, members().filter_map(|member| old.bound(member)));
            members().for_each(|member| self.link_like(merged, member, old.flows_of(member), Across::SameLabel));
            self.new.conditionals.push(with(group[0], merged));
        }
        groups.len() < old.conditionals.len()
    }
}
