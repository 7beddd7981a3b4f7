//! Canonization (Defs. 22 and 23): a subset construction that leaves each state at most one bound.
//!
//! Only the sets that the roots reach are built. A member of a set is a state, or a state of sort row at one label,
//! which is how a tail is expanded. When a merge gives a component a new label, the construction starts again.

use std::hash::BuildHasher;

use indexmap::map::RawEntryApiV1;
use indexmap::map::raw_entry_v1::RawEntryMut;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::align::Alignment;
use crate::index::{Arena, Id, Run, Table, shorten};
use crate::limits::{Limit, Meter};
use crate::scheme::Polarity;
use crate::scheme::graph::{
    Across, Bound, Conditional, Graph, LabelId, MergeId, Root, Site, StateId, StateShape, combined,
};
use crate::signature::{Signature, Sort, SymbolId};

/// For each bound whose symbol none of its parts has, those parts: one for each symbol.
pub(crate) type Merges = Arena<MergeId, Vec<(SymbolId, Site)>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Member {
    state: StateId,
    label: Option<LabelId>,
}

/// Buffers that are kept between runs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Canonizer {
    sets: Arena<StateId, Run<Member>>,
    members: Vec<Member>,
    /// The new state of each old one alone, and of each other set. The table hashes the members, not the run.
    singletons: Arena<StateId, Option<StateId>>,
    others: Table<Run<Member>, StateId>,
    bounds: Vec<(Bound, Option<LabelId>)>,
    outputs: Vec<(Member, StateId)>,
}

struct Canonization<'a> {
    signature: &'a Signature,
    old: &'a Graph,
    new: &'a mut Graph,
    buffers: &'a mut Canonizer,
    merges: &'a mut Merges,
    meter: &'a mut Meter,
    /// Made when a row with a tail of sort row is first merged.
    alignment: Option<Alignment>,
}

impl Canonizer {
    /// Makes `new` the canonical form of `old`. Each pair of `compared` rows is expanded as if the two were merged.
    pub(crate) fn run(
        &mut self,
        signature: &Signature,
        (old, compared): (&Graph, &[[StateId; 2]]),
        new: &mut Graph,
        merges: &mut Merges,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let alignment = if compared.is_empty() { None } else { Some(Alignment::of_compared(old, compared, meter)?) };
        let mut run = Canonization { signature, old, new, buffers: self, merges, meter, alignment };
        run.build_states()?;
        while run.alignment.as_mut().is_some_and(|alignment| std::mem::take(&mut alignment.grew)) {
            run.build_states()?;
        }
        run.build_flows()?;
        new.finish();
        debug_assert!(new.is_well_formed(signature));
        Ok(())
    }
}

impl Canonization<'_> {
    fn build_states(&mut self) -> Result<(), Limit> {
        self.new.clear();
        self.buffers.sets.clear();
        self.buffers.members.clear();
        self.buffers.singletons.reset(self.old.states.len(), None);
        shorten(&mut self.buffers.others, 0);
        for root in &self.old.roots {
            let state = self.single(root.state, None);
            self.new.roots.push(Root { state, ..*root });
        }
        let mut next = StateId::new(0);
        while let Some(&set) = self.buffers.sets.get(next) {
            let before = self.buffers.members.len() + self.new.conditionals.len() + self.new.fields.len();
            self.buffers.bounds.clear();
            if let Some(row) = self.old.row(set.of(&self.buffers.members)[0].state) {
                if set.len() == 1 && self.alignment.is_none() {
                    self.copy_row(next, row);
                } else {
                    self.merge_rows(next, set)?;
                }
            } else {
                self.merge_bounds(next, set);
                self.merge_conditionals(next, set);
            }
            let made = self.buffers.members.len() + self.new.conditionals.len() + self.new.fields.len() - before;
            self.meter.spend(1 + made + (set.len() + self.buffers.bounds.len()) / 4)?;
            next = StateId::new(next.index() + 1);
        }
        Ok(())
    }

    #[inline]
    fn push_member(&mut self, state: StateId, label: Option<LabelId>) {
        self.buffers.members.push(Member {
            state,
            label: label.filter(|_| self.old.has_sort_row(state) && self.old.row(state).is_none()),
        });
    }

    fn single(&mut self, state: StateId, label: Option<LabelId>) -> StateId {
        self.push_member(state, label);
        self.intern(self.buffers.members.len() - 1)
    }

    /// The state of the set of the members that were pushed from `start` on.
    fn intern(&mut self, start: usize) -> StateId {
        let Canonizer { sets, members, singletons, others, .. } = &mut *self.buffers;
        if members.len() > start + 1 {
            members[start..].sort_unstable();
            let mut kept = start + 1;
            for at in start + 1..members.len() {
                members[kept] = members[at];
                kept += usize::from(members[kept] != members[kept - 1]);
            }
            members.truncate(kept);
        }
        let set = &members[start..];
        let fresh = sets.next_id();
        let state = if let [Member { state, label: None }] = *set {
            *singletons[state].get_or_insert(fresh)
        } else {
            let hash = FxBuildHasher.hash_one(set);
            match others.raw_entry_mut_v1().from_hash(hash, |known| known.of(members) == set) {
                RawEntryMut::Occupied(known) => *known.get(),
                RawEntryMut::Vacant(new) => *new.insert_hashed_nocheck(hash, Run::since(start, members), fresh).1,
            }
        };
        if state == fresh {
            let first = self.old.states[set[0].state];
            let is_row = set.iter().any(|member| member.label.is_none() && self.old.has_sort_row(member.state));
            self.new.add_state(first.polarity, first.kind, if is_row { Sort::Row } else { Sort::Plain });
            sets.push(Run::since(start, members));
        } else {
            members.truncate(start);
        }
        state
    }

    fn merge_bounds(&mut self, state: StateId, set: Run<Member>) {
        let signature = self.signature;
        let old = self.old;
        let polarity = self.new.states[state].polarity;
        let mut bounds = std::mem::take(&mut self.buffers.bounds);
        for member in set.of(&self.buffers.members) {
            bounds.extend(old.bounds_of(member.state).iter().map(|&bound| (bound, member.label)));
        }
        let merged = bounds
            .iter()
            .map(|(bound, _)| bound.symbol)
            .reduce(|left, right| combined(signature, polarity, left, right));
        if let Some(symbol) = merged {
            let start = self.new.arguments.len();
            for (position, slot) in signature.slots(symbol).iter().enumerate() {
                let first = self.buffers.members.len();
                for &(bound, label) in &bounds {
                    let own =
                        if bound.symbol == symbol { Some(position) } else { signature.position(bound.symbol, slot) };
                    if let Some(own) = own {
                        self.push_member(bound.arguments.of(&old.arguments)[own], label);
                    }
                }
                let argument = self.intern(first);
                self.new.arguments.push(argument);
            }
            let arguments = Run::since(start, &self.new.arguments);
            let site = self.site(symbol, &bounds);
            self.new.set_bounds(state, [Bound { symbol, arguments, site }]);
        }
        self.buffers.bounds = bounds;
    }

    /// The site of a part that has the merged symbol, or else the sites of all the symbols that made it.
    fn site(&mut self, symbol: SymbolId, bounds: &[(Bound, Option<LabelId>)]) -> Option<Site> {
        if let Some((bound, _)) = bounds.iter().find(|(bound, _)| bound.symbol == symbol) {
            return bound.site;
        }
        let mut parts: Vec<_> = bounds.iter().filter_map(|(bound, _)| Some((bound.symbol, bound.site?))).collect();
        parts.sort_by_key(|&(symbol, _)| symbol);
        parts.dedup_by_key(|&mut (symbol, _)| symbol);
        (!parts.is_empty()).then(|| Site::Merge(self.merges.push(parts)))
    }

    fn merge_conditionals(&mut self, subject: StateId, set: Run<Member>) {
        let old = self.old;
        for at in set.range() {
            let member = self.buffers.members[at];
            for conditional in old.conditionals_of(member.state) {
                // A conclusion that holds at all labels at once holds at the new ones too.
                let row = [conditional.lower, conditional.upper].into_iter().find(|&side| old.has_sort_row(side));
                let (own, gained) = match (conditional.across, row, &mut self.alignment) {
                    (Across::SameLabel, ..) => (member.label, Vec::new()),
                    (Across::AllLabels, Some(row), Some(alignment)) => (None, alignment.gained(row)),
                    _ => (None, Vec::new()),
                };
                for label in std::iter::once(own).chain(gained.into_iter().map(Some)) {
                    let (lower, upper) = (self.single(conditional.lower, label), self.single(conditional.upper, label));
                    self.new.conditionals.push(Conditional { subject, lower, upper, ..*conditional });
                }
            }
        }
    }

    fn copy_row(&mut self, state: StateId, (fields, tail): (&[(LabelId, StateId)], StateId)) {
        let start = self.new.fields.len();
        for &(label, field) in fields {
            let field = self.single(field, None);
            self.new.fields.push((label, field));
        }
        let tail = self.single(tail, None);
        self.new.states[state].shape = StateShape::Row(Run::since(start, &self.new.fields), tail);
    }

    fn merge_rows(&mut self, state: StateId, set: Run<Member>) -> Result<(), Limit> {
        let old = self.old;
        let mut rows: SmallVec<[_; 4]> =
            set.of(&self.buffers.members).iter().filter_map(|member| old.row(member.state)).collect();
        // Rows with the same tail, or with the same atom as their tail, are a group: it adds one member to a label.
        let class = |tail: StateId| match old.bounds_of(tail) {
            [bound] if bound.arguments.is_empty() && !old.is_linked(tail) => Ok(bound.symbol),
            _ => Err(tail),
        };
        rows.sort_by_key(|&(_, tail)| (old.is_neutral(tail), class(tail)));
        let mut groups: SmallVec<[std::ops::Range<usize>; 4]> = SmallVec::new();
        for (position, &(_, tail)) in rows.iter().enumerate().take_while(|(_, row)| !old.is_neutral(row.1)) {
            match groups.last_mut() {
                Some(std::ops::Range { start, end }) if class(rows[*start].1) == class(tail) => *end += 1,
                _ => groups.push(position..position + 1),
            }
        }
        let numbered =
            rows.iter().enumerate().flat_map(|(row, (fields, _))| fields.iter().map(move |it| (it.0, row, it.1)));
        let mut listed: Vec<(LabelId, usize, StateId)> = numbered.collect();
        listed.sort_unstable();
        let mut labels: Vec<LabelId> = listed.iter().map(|&(label, ..)| label).collect();
        labels.dedup();
        let open: Vec<StateId> = rows.iter().map(|&(_, tail)| tail).filter(|&tail| old.has_sort_row(tail)).collect();
        if !open.is_empty() && (rows.len() > 1 || self.alignment.is_some()) {
            self.alignment.get_or_insert_with(|| Alignment::new(old)).merge(&open, &mut labels);
        }
        self.meter.spend(listed.len() + labels.len() * groups.len())?;
        let start = self.new.fields.len();
        let mut rest = &listed[..];
        for label in labels {
            let (own, later) = rest.split_at(rest.iter().take_while(|it| it.0 == label).count());
            rest = later;
            let first = self.buffers.members.len();
            own.iter().for_each(|&(_, _, field)| self.push_member(field, None));
            for group in &groups {
                let lists = |row: &usize| own.binary_search_by_key(row, |it| it.1).is_ok();
                if let Some(row) = group.clone().find(|row| !lists(row)) {
                    self.push_member(rows[row].1, Some(label));
                }
            }
            if self.buffers.members.len() == first {
                self.push_member(rows[0].1, Some(label));
            }
            let field = self.intern(first);
            self.new.fields.push((label, field));
        }
        let first = self.buffers.members.len();
        self.push_member(rows[0].1, None);
        groups.iter().for_each(|group| self.push_member(rows[group.start].1, None));
        let tail = self.intern(first);
        self.new.states[state].shape = StateShape::Row(Run::since(start, &self.new.fields), tail);
        Ok(())
    }

    /// A set flows into another if one of its members does.
    fn build_flows(&mut self) -> Result<(), Limit> {
        let Canonizer { sets, members, outputs, .. } = &mut *self.buffers;
        let old = self.old;
        let linked =
            |state: StateId| sets[state].of(members).iter().filter(|member| !old.flows_of(member.state).is_empty());
        outputs.clear();
        for (state, _) in self.new.states.iter().filter(|(_, data)| data.polarity == Polarity::Positive) {
            outputs.extend(linked(state).map(|&member| (member, state)));
        }
        outputs.sort_unstable();
        let mut targets = Vec::new();
        for state in self.new.states.ids() {
            if self.new.states[state].polarity == Polarity::Positive {
                continue;
            }
            for member in linked(state) {
                for flow in old.flows_of(member.state) {
                    let label = member.label.filter(|_| flow.across == Across::SameLabel);
                    let first = outputs.partition_point(|&(it, _)| it < Member { state: flow.other, label });
                    let fits =
                        |it: &Member| it.state == flow.other && (flow.across == Across::AllLabels || it.label == label);
                    let before = targets.len();
                    targets
                        .extend(outputs[first..].iter().take_while(|(it, _)| fits(it)).map(|it| (it.1, flow.across)));
                    self.meter.spend(1 + targets.len() - before)?;
                }
            }
            targets.sort_unstable();
            targets.dedup();
            targets.drain(..).for_each(|(output, across)| self.new.add_flow(state, output, across));
        }
        Ok(())
    }
}
