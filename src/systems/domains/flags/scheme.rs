//! The formula of a definition, and its expansion onto an instance (Simon, Def. 2 and Fig. 4).
//!
//! The flags of type and row variables in one clause all belong to the same variable. So the clause is copied once for
//! each label that its row variable came to stand for, and once for each flag of the type that its variable became.

use super::equations::{Kept, equation_of};
use super::explain::Reason;
use super::layout::{Layout, LayoutData, Layouts, Site, Slot};
use super::replay::Clauses;
use crate::flags::{Flag, Formula, Literal};
use crate::index::Run;
use crate::limits::{Limit, Meter};
use crate::stack::deeper;
use crate::systems::domain::Selector;
use crate::systems::labels::LabelId;

/// One node of a layout, in prefix order.
#[derive(Clone, Copy, Debug)]
enum LayoutNode {
    Empty,
    Variable,
    Two,
    /// Its fields follow, and then [`LayoutNode::Row`].
    Record,
    Field(LabelId),
    Row,
}

/// The flags of a definition's type, and a formula over them and those of enclosing places, which are below them.
///
/// No flag occurs both plain and negated, so the formula always has a model. The flags of its equations come last.
#[derive(Debug, Default)]
pub(super) struct FlagScheme {
    /// The first flag of the type.
    pub(super) base: u32,
    /// The flag of the first equation, which follows those of the type.
    pub(super) first_equation: u32,
    pub(super) equations: Vec<Kept>,
    /// The layout of the type, which outlives the [`Layouts`] of its item.
    layout: Vec<LayoutNode>,
    pub(super) formula: Formula,
    /// One for each clause.
    pub(super) reasons: Vec<Reason>,
}

impl FlagScheme {
    pub(super) fn new(
        site: Site,
        Clauses { formula, reasons }: Clauses,
        equations: Vec<Kept>,
        layouts: &Layouts,
        meter: &mut Meter,
    ) -> Result<Self, Limit> {
        let first_equation = site.base + layouts.width(site.layout);
        let mut scheme = Self { base: site.base, first_equation, equations, layout: Vec::new(), formula, reasons };
        if !scheme.formula.is_empty() {
            scheme.layout.reserve(2 * layouts.width(site.layout) as usize);
            scheme.add_layout(site, layouts, meter)?;
        }
        Ok(scheme)
    }

    /// Whether two schemes of one type say the same.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        let [left, right] = [self, other].map(|scheme| scheme.equations.iter().map(|kept| kept.equation.sides()));
        self.formula == other.formula && left.eq(right)
    }

    /// The equation of a clause, if it has one.
    pub(super) fn equation(&self, clause: &[Literal]) -> Option<&Kept> {
        equation_of(clause, self.first_equation).map(|position| &self.equations[position])
    }

    /// The literals of a clause that are on the flags of the type.
    pub(super) fn own_flags<'c>(&self, clause: &'c [Literal]) -> &'c [Literal] {
        let position = |first| clause.partition_point(|literal| literal.flag().number() < first);
        &clause[position(self.base)..position(self.first_equation)]
    }

    /// Whether a clause mentions a flag of the type, or a quantified variable.
    pub(super) fn is_own(&self, clause: &[Literal]) -> bool {
        !self.own_flags(clause).is_empty() || self.equation(clause).is_some_and(|kept| kept.path.is_some())
    }

    /// The equations that hold under no condition.
    pub(super) fn certain_equations(&self) -> impl Iterator<Item = &Kept> {
        let clauses = self.formula.clauses().take_while(|_| !self.equations.is_empty());
        clauses.filter(|clause| clause.len() == 1).filter_map(|clause| self.equation(clause))
    }

    fn add_layout(&mut self, site: Site, layouts: &Layouts, meter: &mut Meter) -> Result<(), Limit> {
        meter.spend(1)?;
        match layouts.form(site.layout) {
            LayoutData::Empty => self.layout.push(LayoutNode::Empty),
            LayoutData::Variable => self.layout.push(LayoutNode::Variable),
            LayoutData::Two { .. } => {
                self.layout.push(LayoutNode::Two);
                let mut halves = [Selector::First, Selector::Second].into_iter();
                deeper(|| halves.try_for_each(|step| self.add_layout(layouts.part(site, step), layouts, meter)))?;
            }
            LayoutData::Record(_) => {
                self.layout.push(LayoutNode::Record);
                for (label, content) in layouts.slots(site).filter_map(|slot| Some((slot.label?, slot.content()))) {
                    self.layout.push(LayoutNode::Field(label));
                    deeper(|| self.add_layout(content, layouts, meter))?;
                }
                self.layout.push(LayoutNode::Row);
            }
        }
        Ok(())
    }
}

/// What one flag of a scheme has become in an instance.
#[derive(Clone, Copy, Debug)]
enum Target {
    /// A flag of a listed field, of an equation, or of a variable that is still one.
    Flag(Flag),
    /// The flags of the type that a variable stands for.
    Type(Site),
    /// The flag at this offset in each of the slots that a row variable stands for.
    Each(Run<Slot>, u32),
    /// The flags of the type in each of those slots.
    Contents(Run<Slot>),
}

/// What one flag of a scheme has become, at one of the labels that a row variable stands for.
#[derive(Clone, Copy, Debug)]
enum Image {
    Flag(Flag),
    /// Each flag of a type.
    Type(Site),
}

impl Image {
    fn site(self) -> Option<Site> {
        match self {
            Self::Flag(_) => None,
            Self::Type(site) => Some(site),
        }
    }
}

/// The buffers of an expansion, kept for the next one.
#[derive(Debug, Default)]
pub(super) struct Expansion {
    targets: Vec<Target>,
    slots: Vec<Slot>,
    /// The slots that the open records have not listed.
    unlisted: Vec<Slot>,
}

impl Expansion {
    /// Adds the clauses of `scheme`, for its instance at `site`, whose equations have the flags `equations`.
    /// `used` gives the reason of the copies of a clause, from its own.
    pub(super) fn expand(
        &mut self,
        scheme: &FlagScheme,
        (site, equations): (Site, &[Flag]),
        layouts: &Layouts,
        meter: &mut Meter,
        out: &mut Clauses,
        mut used: impl FnMut(Reason) -> Reason,
    ) -> Result<(), Limit> {
        meter.spend(scheme.layout.len() + scheme.formula.len())?;
        self.targets.clear();
        self.slots.clear();
        self.align(&mut scheme.layout.iter(), site, layouts);
        self.targets.extend(equations.iter().copied().map(Target::Flag));
        let target = |literal: &Literal| match literal.flag().number().checked_sub(scheme.base) {
            Some(own) => self.targets[own as usize],
            None => Target::Flag(literal.flag()),
        };
        for (clause, &reason) in scheme.formula.clauses().zip(&scheme.reasons) {
            let reason = used(reason);
            match clause {
                [only] => self.copy([(*only, target(only))], reason, layouts, meter, out)?,
                [first, second] => {
                    self.copy([(*first, target(first)), (*second, target(second))], reason, layouts, meter, out)?
                }
                _ => {
                    let literals: Vec<_> = clause.iter().map(|literal| (*literal, target(literal))).collect();
                    self.copy(literals, reason, layouts, meter, out)?
                }
            }
        }
        Ok(())
    }

    /// Adds the copies of one clause, given each literal with its target. It is generic so that the loops over a short
    /// clause are unrolled.
    #[inline]
    fn copy(
        &self,
        clause: impl AsRef<[(Literal, Target)]>,
        reason: Reason,
        layouts: &Layouts,
        meter: &mut Meter,
        out: &mut Clauses,
    ) -> Result<(), Limit> {
        let rows = clause.as_ref().iter().find_map(|&(_, target)| match target {
            Target::Each(slots, _) | Target::Contents(slots) => Some(slots.len()),
            Target::Flag(_) | Target::Type(_) => None,
        });
        for row in 0..rows.unwrap_or(1) {
            meter.spend(clause.as_ref().len() / 2)?;
            let image = |target| match target {
                Target::Each(slots, offset) => Image::Flag(Flag::new(slots.of(&self.slots)[row].base + offset)),
                Target::Contents(slots) => Image::Type(slots.of(&self.slots)[row].content()),
                Target::Type(site) => Image::Type(site),
                Target::Flag(flag) => Image::Flag(flag),
            };
            let literals = |offset, negated| {
                clause.as_ref().iter().map(move |&(literal, target)| match image(target) {
                    Image::Type(site) => literal.moved_to(Literal::new(Flag::new(site.base + offset), negated)),
                    Image::Flag(flag) => literal.moved_to(flag),
                })
            };
            match clause.as_ref().iter().find_map(|&(_, target)| image(target).site()) {
                Some(site) => {
                    meter.spend(layouts.width(site.layout) as usize * (clause.as_ref().len() / 4))?;
                    layouts.for_each_flag(site.layout, meter, |offset, negated| {
                        out.add(literals(offset, negated), reason)
                    })?;
                }
                None => out.add(literals(0, false), reason),
            }
        }
        Ok(())
    }

    /// Finds the targets of the flags of the type that `nodes` starts with, whose instance is at `site`.
    fn align(&mut self, nodes: &mut std::slice::Iter<'_, LayoutNode>, site: Site, layouts: &Layouts) {
        match nodes.next() {
            Some(LayoutNode::Variable) if site.layout == Layout::VARIABLE => {
                self.targets.push(Target::Flag(Flag::new(site.base)))
            }
            Some(LayoutNode::Variable) => self.targets.push(Target::Type(site)),
            Some(LayoutNode::Two) => deeper(|| {
                self.align(nodes, layouts.part(site, Selector::First), layouts);
                self.align(nodes, layouts.part(site, Selector::Second), layouts);
            }),
            Some(LayoutNode::Record) => {
                let start = self.unlisted.len();
                for slot in layouts.slots(site) {
                    if matches!(nodes.as_slice().first(), Some(&LayoutNode::Field(label)) if Some(label) == slot.label)
                    {
                        nodes.next();
                        self.targets.extend((slot.base..slot.content().base).map(Flag::new).map(Target::Flag));
                        deeper(|| self.align(nodes, slot.content(), layouts));
                    } else {
                        self.unlisted.push(slot);
                    }
                }
                let end = nodes.next();
                debug_assert!(
                    matches!(end, Some(LayoutNode::Row)),
                    "an instance lists every label that its scheme does"
                );
                let slots = Run::append(&mut self.slots, self.unlisted.drain(start..));
                self.targets.extend((0..layouts.field_flags.count()).map(|offset| Target::Each(slots, offset)));
                self.targets.push(Target::Contents(slots));
            }
            Some(LayoutNode::Empty | LayoutNode::Field(_) | LayoutNode::Row) | None => {}
        }
    }
}
