//! Turns the events of an item into clauses, and projects them at the end of each definition.
//!
//! Flags and clauses are stacks. A definition's own flags come first and those of its body above them, so closing it
//! eliminates the top of the stack, at a cost that does not depend on what encloses it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::backend::Backend;
use super::equations::{Condition, Equation};
use super::explain::{Cause, Reason, Reasons};
use super::ground::Grounds;
use super::layout::{Layout, Layouts, Site};
use super::path::Paths;
use super::scheme::{Expansion, FlagScheme};
use crate::flags::{Flag, Formula, Literal};
use crate::index::{Arena, Id};
use crate::lang::Span;
use crate::limits::{Limit, Meter};
use crate::stack::deeper;
use crate::systems::domain::{Checked, Definition, Event, Parts, Place};
use crate::systems::flagged::FieldFlags;
use crate::systems::labels::Labels;
use crate::systems::unifier::{Ty, Types};

/// The clauses of the open definitions, each with its reason.
#[derive(Debug, Default)]
pub(super) struct Clauses {
    pub(super) formula: Formula,
    pub(super) reasons: Vec<Reason>,
}

impl Clauses {
    #[inline]
    pub(super) fn add(&mut self, clause: impl IntoIterator<Item = Literal>, reason: Reason) {
        self.formula.add_clause(clause);
        if self.reasons.len() < self.formula.len() {
            self.reasons.push(reason);
        }
    }

    /// What holds at `to` must hold at `from`, and the reverse in the argument of a function; or else `unless` holds.
    #[inline]
    pub(super) fn flow(
        &mut self,
        [from, to]: [Site; 2],
        unless: Option<Flag>,
        reason: Reason,
        layouts: &Layouts,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        debug_assert_eq!(layouts.width(from.layout), layouts.width(to.layout));
        layouts.for_each_flag(from.layout, meter, |offset, negated| {
            let [from, to] = [from, to].map(|site| Literal::new(Flag::new(site.base + offset), negated));
            match unless {
                None => self.add([from, !to], reason),
                Some(unless) => self.add([from, !to, unless.into()], reason),
            }
        })
    }

    fn truncate(&mut self, len: usize) {
        self.formula.truncate(len);
        self.reasons.truncate(len);
    }
}

#[derive(Default)]
pub(super) struct Replay {
    pub(super) backend: Backend,
    pub(super) schemes: Parts<FlagScheme>,
    pub(super) layouts: Layouts,
    pub(super) sites: Arena<Place, Site>,
    pub(super) clauses: Clauses,
    pub(super) reasons: Reasons,
    pub(super) conditions: FxHashMap<Place, Condition>,
    pub(super) grounds: Grounds,
    /// The equations of the open definitions, each with the flag that implies it.
    pub(super) equations: Vec<(Flag, Equation)>,
    expansion: Expansion,
    /// The number of flags in use.
    pub(super) flags: u32,
}

/// What a replay reads, and the position of its next event.
pub(super) struct Item<'a> {
    events: &'a [Event],
    next: usize,
    /// How many definitions are open.
    pub(super) depth: usize,
    pub(super) types: &'a mut Types,
    pub(super) labels: &'a Labels,
}

/// A definition, and the height of each stack when its body began.
#[derive(Clone, Copy)]
pub(super) struct Opened {
    site: Site,
    first_local: u32,
    clauses: usize,
    pub(super) equations: usize,
}

impl Replay {
    pub(super) fn new(backend: Backend, field_flags: FieldFlags) -> Self {
        Self { backend, layouts: Layouts::new(field_flags), ..Self::default() }
    }

    pub(super) fn item(&mut self, events: &[Event], types: &mut Types, labels: &Labels) -> Checked {
        self.start(types);
        self.sites.reset(events.len(), Site { layout: Layout::EMPTY, base: 0 });
        self.run(&mut Item { events, next: 0, depth: 0, types, labels })
    }

    /// Gives a top-level definition the formula of its own instance at `ty`.
    pub(super) fn specialize(&mut self, definition: Definition, ty: Ty, types: &mut Types, labels: &Labels) -> Checked {
        self.start(types);
        let item = &mut Item { events: &[], next: 0, depth: 0, types, labels };
        let opened = self.open(ty, item.types)?;
        self.instantiate(definition, ty, opened.site, Reason::NONE, item)?;
        self.close(definition, ty, opened, item).map(drop)
    }

    fn start(&mut self, types: &Types) {
        self.layouts.reset(types);
        self.clauses.truncate(0);
        self.equations.clear();
        self.conditions = FxHashMap::default();
        self.reasons.start_item();
        self.grounds.start_item();
        self.flags = 0;
    }

    /// Replays up to the end of what is open.
    fn run(&mut self, item: &mut Item<'_>) -> Checked {
        while let Some(&event) = item.events.get(item.next) {
            let place = Place::new(item.next);
            item.next += 1;
            item.types.meter.spend(1)?;
            match event {
                Event::New(ty) => self.sites[place] = self.allocate(ty, item.types)?,
                Event::Part(whole, step) => self.sites[place] = self.layouts.part(self.sites[whole], step),
                Event::Use { definition, ty, at } => {
                    self.sites[place] = self.allocate(ty, item.types)?;
                    let through = self.reasons.through(at);
                    self.instantiate(definition, ty, self.sites[place], through, item)?;
                }
                Event::Condition { guard, outer } => {
                    let condition = self.condition(guard, outer);
                    self.conditions.insert(place, condition);
                }
                Event::Equation { condition, ty, ground } => self.state(condition, ty, ground, item)?,
                Event::Flow { from, to, through } if self.sites[from].layout != Layout::EMPTY => {
                    let reason = through.map_or(Reason::NONE, |at| self.reasons.through(at));
                    let sites = [self.sites[from], self.sites[to]];
                    self.clauses.flow(sites, None, reason, &self.layouts, &mut item.types.meter)?;
                }
                Event::Flow { .. } => {}
                Event::Define { definition, ty } => {
                    deeper(|| self.define(definition, ty, item))?;
                    self.release(definition);
                }
                Event::Group { first, count } => {
                    deeper(|| self.group(first.index()..first.index() + count as usize, item))?
                }
                Event::Ascribe { checked, ty, declared, at } => self.ascribe(checked, ty, declared, at, item)?,
                Event::End => break,
                _ => self.record(event, item.types)?,
            }
        }
        Ok(())
    }

    fn allocate(&mut self, ty: Ty, types: &mut Types) -> Result<Site, Limit> {
        let site = Site { layout: self.layouts.of(ty, types)?, base: self.flags };
        let width = self.layouts.width(site.layout);
        types.meter.spend(width as usize)?;
        self.flags += width;
        Ok(site)
    }

    fn instantiate(
        &mut self,
        definition: Definition,
        ty: Ty,
        site: Site,
        through: Reason,
        item: &mut Item<'_>,
    ) -> Result<(), Limit> {
        let equations = self.copy_equations(definition, ty, item)?;
        let scheme = &self.schemes[definition];
        if scheme.formula.is_empty() || (site.layout == Layout::EMPTY && equations.is_empty()) {
            return Ok(());
        }
        let meter = &mut item.types.meter;
        let used = |reason| self.reasons.used(reason, through);
        self.expansion.expand(scheme, (site, &equations), &self.layouts, meter, &mut self.clauses, used)
    }

    /// Replays the definition that the last event opened. Returns whether its formula has changed.
    fn define(&mut self, definition: Definition, ty: Ty, item: &mut Item<'_>) -> Checked<bool> {
        let opened = self.open(ty, item.types)?;
        self.sites[Place::new(item.next - 1)] = opened.site;
        item.depth += 1;
        self.run(item)?;
        item.depth -= 1;
        self.close(definition, ty, opened, item)
    }

    fn open(&mut self, ty: Ty, types: &mut Types) -> Result<Opened, Limit> {
        let site = self.allocate(ty, types)?;
        Ok(Opened {
            site,
            first_local: self.flags,
            clauses: self.clauses.formula.len(),
            equations: self.equations.len(),
        })
    }

    /// Projects the clauses of a definition onto its scheme. Returns whether that has changed.
    fn close(&mut self, definition: Definition, ty: Ty, opened: Opened, item: &mut Item<'_>) -> Checked<bool> {
        let local = opened.first_local as usize..self.flags as usize;
        let has_equations = self.equations.len() > opened.equations;
        let paths = if has_equations { Paths::new(ty, item.types)? } else { Paths::default() };
        let equations = self.number_equations(opened, &paths, item);
        let meter = &mut item.types.meter;
        let formula = self.backend.project(&self.clauses.formula, opened.clauses, local.clone(), meter)?;
        let reasons =
            self.reasons.of_projection(&formula, &self.clauses, opened.clauses, self.flags, item.labels, meter)?;
        self.clauses.truncate(opened.clauses);
        self.flags = opened.site.base;

        let mut projected = Clauses { formula, reasons };
        let mut kept = Vec::new();
        if !equations.is_empty() {
            // In a scheme the flags of the equations come right after those of the type.
            let gap = |flag: Flag| if flag.index() < local.end { 0 } else { local.len() as u32 };
            projected.formula.renumber(|flag| Flag::new(flag.number() - gap(flag)));
            kept = self.project_equations(&mut projected, (&equations, opened.first_local), &paths, item)?;
        }
        if item.depth == 0 {
            for reason in &mut projected.reasons {
                *reason = self.reasons.keep(*reason);
            }
        }
        let scheme = FlagScheme::new(opened.site, projected, kept, &self.layouts, &mut item.types.meter)?;
        Ok(!self.schemes.replace(definition, scheme).is_like(&self.schemes[definition]))
    }

    /// Moves the clauses of a definition that are on what encloses it alone out of it. They hold even if it is not used.
    fn release(&mut self, definition: Definition) {
        let scheme = &self.schemes[definition];
        if scheme.formula.clauses().all(|clause| scheme.is_own(clause)) {
            return;
        }
        let mut scheme = std::mem::take(&mut self.schemes[definition]);
        let mut own = Clauses::default();
        for (clause, &reason) in scheme.formula.clauses().zip(&scheme.reasons) {
            if scheme.is_own(clause) {
                own.add(clause.iter().copied(), reason);
            } else {
                let enclosing = self.enclosing_part(&scheme, clause);
                self.clauses.add(enclosing, reason);
            }
        }
        (scheme.formula, scheme.reasons) = (own.formula, own.reasons);
        self.schemes[definition] = scheme;
    }

    /// The literals of a clause that are on enclosing flags and variables, as they are written outside its scheme.
    fn enclosing_part(&mut self, scheme: &FlagScheme, clause: &[Literal]) -> Vec<Literal> {
        let flags = clause.iter().copied().take_while(|literal| literal.flag().number() < scheme.base);
        let equation = scheme.equation(clause).filter(|kept| kept.path.is_none());
        flags.chain(equation.map(|kept| self.move_out(kept.equation).into())).collect()
    }

    /// Mycroft's iteration on the formulas, from `true`. They only get stronger, over a fixed set of flags.
    ///
    /// That needs them whole until the end: a clause on enclosing flags may stand for one that it has subsumed.
    fn group(&mut self, members: std::ops::Range<usize>, item: &mut Item<'_>) -> Checked {
        let start = item.next;
        let definitions = members.clone().map(Definition::new);
        for member in definitions.clone() {
            self.schemes[member] = FlagScheme::default();
        }
        let is_recursion =
            |event: &Event| matches!(event, Event::Use { definition, .. } if members.contains(&definition.index()));
        loop {
            let mut has_changed = false;
            while let Event::Define { definition, ty } = item.events[item.next] {
                item.next += 1;
                has_changed |= self.define(definition, ty, item)?;
            }
            if !(has_changed && item.events[start..item.next].iter().any(is_recursion)) {
                break;
            }
            item.next = start;
        }
        item.next += 1;
        for member in definitions {
            self.release(member);
        }
        Ok(())
    }

    /// Each clause of `checked` must follow from those of `declared`, or else hold by its enclosing part alone.
    fn ascribe(&mut self, checked: Definition, ty: Ty, declared: Definition, at: Span, item: &mut Item<'_>) -> Checked {
        let scheme = std::mem::take(&mut self.schemes[checked]);
        let site = Site { layout: self.layouts.of(ty, item.types)?, base: scheme.base };
        let meter = &mut item.types.meter;
        let mut granted = Clauses::default();
        self.expansion
            .expand(&self.schemes[declared], (site, &[]), &self.layouts, meter, &mut granted, |reason| reason)?;
        // No flag occurs both ways, so a clause follows only from one that it contains. Those have two literals at most.
        let granted: FxHashSet<&[Literal]> = granted.formula.clauses().collect();
        for (clause, &reason) in scheme.formula.clauses().zip(&scheme.reasons) {
            let own = scheme.own_flags(clause);
            meter.spend(own.len() * own.len())?;
            let is_granted = |(position, &first): (usize, &Literal)| {
                granted.contains(&[first][..])
                    || own[position..].iter().any(|&other| granted.contains(&[first, other][..]))
            };
            if own.iter().enumerate().any(is_granted) {
                continue;
            }
            let enclosing = self.enclosing_part(&scheme, clause);
            if enclosing.is_empty() {
                return Err(self.reasons.refute_annotation(reason, at, item.labels).into());
            }
            let reason = self.reasons.origin(Cause::Annotation, None, at);
            self.clauses.add(enclosing, reason);
        }
        Ok(())
    }
}
