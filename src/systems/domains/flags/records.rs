//! The clauses of the operations on records (Simon, Fig. 3 and section 5, as repaired in `spec/flags.md`).
//!
//! A true flag is a promise, so every clause has at most one negated flag: the promise that the others must back.

use super::explain::{Cause, Reason};
use super::layout::{Layouts, Site, Slot};
use super::replay::{Clauses, Replay};
use crate::flags::{Flag, Literal};
use crate::lang::Span;
use crate::limits::{Limit, Meter};
use crate::systems::domain::Presence::{self, Absent, Present};
use crate::systems::domain::{Change, Event};
use crate::systems::unifier::{Entry, Types};

/// The clause by which what is known of a field comes from another.
fn inherit(to: Slot, from: Slot, presence: Presence) -> [Literal; 2] {
    [from.flag(presence).into(), !to.flag(presence)]
}

impl Clauses {
    /// The value of one field goes to another, or else `unless` holds.
    fn flow_value(
        &mut self,
        [from, to]: [Slot; 2],
        unless: Option<Flag>,
        reason: Reason,
        layouts: &Layouts,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        if let Some((from, to)) = from.read().zip(to.read()) {
            self.add([from.into(), !to].into_iter().chain(unless.map(Literal::from)), reason);
        }
        self.flow([from.content(), to.content()], unless, reason, layouts, meter)
    }
}

impl Replay {
    /// Adds the clauses of an event that is about records.
    pub(super) fn record(&mut self, event: Event, types: &mut Types) -> Result<(), Limit> {
        match event {
            Event::Select { record, label, at } => {
                let slot = self.layouts.slot(self.sites[record], Some(label));
                let reason = self.reasons.origin(Cause::Read, Some(label), at);
                for flag in [slot.flag(Present)].into_iter().chain(slot.read()) {
                    self.clauses.add([flag.into()], reason);
                }
            }
            Event::Branch { from, to, subject, label, unless } => {
                let unless = self.layouts.slot(self.sites[subject], Some(label)).flag(unless);
                let sites = [self.sites[from], self.sites[to]];
                self.clauses.flow(sites, Some(unless), Reason::NONE, &self.layouts, &mut types.meter)?;
            }
            Event::Rebuild { from, to, changed, change, at } => {
                let from = from.map(|from| self.sites[from]);
                let changed = types.entries(changed).to_vec();
                self.rebuild(from, self.sites[to], &changed, change, at, &mut types.meter)?;
            }
            Event::Concatenate { left, right, to, is_symmetric, at } => {
                self.concatenate([left, right, to].map(|place| self.sites[place]), is_symmetric, at, &mut types.meter)?;
            }
            Event::Declare { record, label, presence, is_produced, at } => {
                self.declare(self.layouts.slot(self.sites[record], label), presence, is_produced, at);
            }
            _ => {}
        }
        Ok(())
    }

    fn rebuild(
        &mut self,
        from: Option<Site>,
        to: Site,
        changed: &[Entry],
        change: Change,
        at: Span,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let Self { clauses, layouts, reasons, .. } = self;
        let mut changed = changed.iter().map(|entry| Some(entry.0)).peekable();
        for (old, new) in layouts.slots(from.unwrap_or(to)).zip(layouts.slots(to)) {
            meter.spend(1)?;
            // The type of a field that is not there promises anything, so its flags are left free.
            let (inherited, keeps_content): (&[Presence], bool) = match changed.next_if_eq(&new.label).map(|_| change) {
                None if from.is_some() => (&[Present, Absent], true),
                None => {
                    clauses.add([!new.flag(Present)], reasons.origin(Cause::Lacks, new.label, at));
                    continue;
                }
                Some(Change::Set(presence)) => {
                    let (denied, cause) =
                        if presence == Present { (Absent, Cause::Gives) } else { (Present, Cause::Removes) };
                    clauses.add([!new.flag(denied)], reasons.origin(cause, new.label, at));
                    continue;
                }
                Some(Change::Tested(Present)) => (&[Absent], true),
                Some(Change::Tested(Absent)) => (&[Present], false),
            };
            for &presence in inherited {
                clauses.add(inherit(new, old, presence), Reason::NONE);
            }
            if keeps_content {
                clauses.flow_value([old, new], None, Reason::NONE, layouts, meter)?;
            }
        }
        Ok(())
    }

    fn concatenate(
        &mut self,
        [left, right, to]: [Site; 3],
        is_symmetric: bool,
        at: Span,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let Self { clauses, layouts, reasons, .. } = self;
        let through = reasons.through(at);
        let disjoint = is_symmetric.then(|| reasons.origin(Cause::Disjoint, None, at));
        for ((left, right), new) in layouts.slots(left).zip(layouts.slots(right)).zip(layouts.slots(to)) {
            meter.spend(2)?;
            clauses.add([!new.flag(Present), left.flag(Present).into(), right.flag(Present).into()], through);
            clauses.add(inherit(new, left, Absent), through);
            clauses.add(inherit(new, right, Absent), through);
            if let Some(reason) = disjoint {
                clauses.add([left, right].map(|slot| slot.flag(Absent).into()), reason);
            }
            let overridden = (!is_symmetric).then(|| right.flag(Present));
            clauses.flow_value([left, new], overridden, through, layouts, meter)?;
            clauses.flow_value([right, new], None, through, layouts, meter)?;
        }
        Ok(())
    }

    fn declare(&mut self, slot: Slot, presence: Option<Presence>, is_produced: bool, at: Span) {
        let Self { clauses, reasons, .. } = self;
        if let Some(read) = slot.read().filter(|_| !is_produced) {
            clauses.add([read.into()], reasons.origin(Cause::Consumed, slot.label, at));
        }
        for each in [Present, Absent] {
            if is_produced && presence != Some(each) {
                clauses.add([!slot.flag(each)], reasons.origin(Cause::Unpromised(each), slot.label, at));
            } else if !is_produced && presence == Some(each) {
                let reason = reasons.origin(Cause::Required(each), slot.label, at);
                clauses.add([slot.flag(each).into()], reason);
                if each == Absent {
                    // The type of the field is a variable. Asking for its promises lets the field be passed on.
                    clauses.add([Flag::new(slot.content().base).into()], reason);
                }
            }
        }
    }
}
