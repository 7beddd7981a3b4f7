//! Where the flags of a type lie (Simon, Def. 1). Those of one place are neighbours, in the order in which they print.
//!
//! A variable has one flag. A field has "certainly present", then "certainly absent", then "may be read" where there are
//! conditional equations, then the flags of its type. A row variable is laid out as one more field, which stands for
//! every label that is not listed, and whose type is a variable. A list has the flags of its elements.

use std::num::NonZeroU32;

use crate::flags::Flag;
use crate::index::{Arena, Run, id};
use crate::limits::{Limit, Meter};
use crate::stack::deeper;
use crate::systems::domain::{Presence, Selector};
use crate::systems::flagged::FieldFlags;
use crate::systems::labels::LabelId;
use crate::systems::unifier::{Binary, Shape, Ty, Types};

id! {
    /// The arrangement of the flags of some type.
    pub(super) Layout
}

/// The first three of every item.
impl Layout {
    /// Of every type without flags.
    pub(super) const EMPTY: Self = Self(NonZeroU32::MIN);
    pub(super) const VARIABLE: Self = Self(NonZeroU32::MIN.saturating_add(1));
    /// Of a record that lists no field.
    const ROW: Self = Self(NonZeroU32::MIN.saturating_add(2));
}

/// The flags of one place.
#[derive(Clone, Copy, Debug)]
pub(super) struct Site {
    pub(super) layout: Layout,
    pub(super) base: u32,
}

/// A field of a record, or with no label its row variable.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slot {
    pub(super) label: Option<LabelId>,
    /// Its first flag: in a layout, counted from the record's.
    pub(super) base: u32,
    flags: FieldFlags,
    content: Layout,
}

impl Slot {
    /// The flag which says that the field certainly is as `presence` says.
    pub(super) fn flag(self, presence: Presence) -> Flag {
        Flag::new(self.base + u32::from(presence == Presence::Absent))
    }

    /// The flag which says that the field may be read, so that its value must have its type.
    pub(super) fn read(self) -> Option<Flag> {
        (self.flags == FieldFlags::PresenceAndRead).then_some(Flag::new(self.base + FieldFlags::Presence.count()))
    }

    pub(super) fn content(self) -> Site {
        Site { layout: self.content, base: self.base + self.flags.count() }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum LayoutData {
    Empty,
    Variable,
    Two {
        is_arrow: bool,
        first: Layout,
        second: Layout,
    },
    /// The slots, sorted by label, with the row variable last.
    Record(Run<Slot>),
}

#[derive(Clone, Copy, Debug)]
struct Data {
    form: LayoutData,
    /// The number of flags. It saturates, at a number that no budget allows.
    width: u32,
    /// Whether some flag is in the argument of a function.
    has_argument: bool,
}

/// The layouts of the types of one item.
#[derive(Debug, Default)]
pub(super) struct Layouts {
    pub(super) field_flags: FieldFlags,
    data: Arena<Layout, Data>,
    slots: Vec<Slot>,
    known: Arena<Ty, Option<Layout>>,
}

impl Layouts {
    pub(super) fn new(field_flags: FieldFlags) -> Self {
        Self { field_flags, ..Self::default() }
    }

    pub(super) fn reset(&mut self, types: &Types) {
        self.data.clear();
        self.slots.clear();
        self.known.reset(types.len(), None);
        self.data.push(Data { form: LayoutData::Empty, width: 0, has_argument: false });
        self.data.push(Data { form: LayoutData::Variable, width: 1, has_argument: false });
        self.record([]);
    }

    /// The layout of a type that will not change any more.
    pub(super) fn of(&mut self, ty: Ty, types: &mut Types) -> Result<Layout, Limit> {
        let ty = types.find(ty);
        if let Some(layout) = self.known[ty] {
            return Ok(layout);
        }
        let layout = match types.shape(ty) {
            Shape::Variable | Shape::AbsentRow => Layout::VARIABLE,
            Shape::Atom(_) => Layout::EMPTY,
            Shape::Unary(_, element) => deeper(|| self.of(element, types))?,
            Shape::Binary(constructor, first, second) => {
                let (first, second) = deeper(|| Ok((self.of(first, types)?, self.of(second, types)?)))?;
                let left = self.data[first];
                let right = self.data[second];
                let is_arrow = constructor == Binary::Arrow;
                let has_argument = left.has_argument || right.has_argument || (is_arrow && left.width > 0);
                match left.width.saturating_add(right.width) {
                    0 => Layout::EMPTY,
                    width => {
                        self.data.push(Data { form: LayoutData::Two { is_arrow, first, second }, width, has_argument })
                    }
                }
            }
            Shape::Record(..) => {
                let (entries, _) = types.row(ty)?;
                types.meter.spend(entries.len())?;
                let mut fields = Vec::with_capacity(entries.len());
                for position in 0..entries.len() {
                    let (label, content) = types.entries(entries)[position];
                    fields.push((Some(label), deeper(|| self.of(content, types))?));
                }
                self.record(fields)
            }
        };
        self.known[ty] = Some(layout);
        Ok(layout)
    }

    fn record(&mut self, fields: impl IntoIterator<Item = (Option<LabelId>, Layout)>) -> Layout {
        let start = self.slots.len();
        let mut width = 0;
        let mut has_argument = false;
        for (label, content) in fields.into_iter().chain([(None, Layout::VARIABLE)]) {
            self.slots.push(Slot { label, base: width, flags: self.field_flags, content });
            width = self.data[content].width.saturating_add(self.field_flags.count()).saturating_add(width);
            has_argument |= self.data[content].has_argument;
        }
        self.data.push(Data { form: LayoutData::Record(Run::since(start, &self.slots)), width, has_argument })
    }

    pub(super) fn width(&self, layout: Layout) -> u32 {
        self.data[layout].width
    }

    pub(super) fn form(&self, layout: Layout) -> LayoutData {
        self.data[layout].form
    }

    fn slots_of(&self, layout: Layout) -> &[Slot] {
        if let LayoutData::Record(slots) = self.form(layout) { slots.of(&self.slots) } else { &[] }
    }

    /// The slots of a record.
    pub(super) fn slots(&self, record: Site) -> impl Iterator<Item = Slot> {
        self.slots_of(record.layout).iter().map(move |slot| Slot { base: record.base + slot.base, ..*slot })
    }

    /// The slot that holds a label, or with `None` the row variable.
    pub(super) fn slot(&self, record: Site, label: Option<LabelId>) -> Slot {
        let slots = self.slots_of(record.layout);
        let is_before = |slot: &Slot| slot.label.is_some() && (label.is_none() || slot.label < label);
        let slot = slots[slots.partition_point(is_before)];
        debug_assert_eq!(slot.label, label, "unification has listed every label that is used");
        Slot { base: record.base + slot.base, ..slot }
    }

    pub(super) fn part(&self, whole: Site, step: Selector) -> Site {
        match (step, self.form(whole.layout)) {
            (Selector::Field(label), _) => self.slot(whole, Some(label)).content(),
            (Selector::Rest, _) => Site { layout: Layout::ROW, base: self.slot(whole, None).base },
            (Selector::First, LayoutData::Two { first, .. }) => Site { layout: first, base: whole.base },
            (Selector::Second, LayoutData::Two { first, second, .. }) => {
                Site { layout: second, base: whole.base + self.width(first) }
            }
            (Selector::First | Selector::Second, _) => whole,
        }
    }

    /// Calls `each` with the offset of every flag, and whether Def. 1 negates it.
    #[inline]
    pub(super) fn for_each_flag(
        &self,
        layout: Layout,
        meter: &mut Meter,
        mut each: impl FnMut(u32, bool),
    ) -> Result<(), Limit> {
        let Data { width, has_argument, .. } = self.data[layout];
        meter.spend(width as usize)?;
        if has_argument {
            return self.visit(Site { layout, base: 0 }, false, meter, &mut each);
        }
        for offset in 0..width {
            each(offset, false);
        }
        Ok(())
    }

    fn visit(
        &self,
        site: Site,
        negated: bool,
        meter: &mut Meter,
        each: &mut dyn FnMut(u32, bool),
    ) -> Result<(), Limit> {
        let data = self.data[site.layout];
        if !data.has_argument {
            for offset in site.base..site.base + data.width {
                each(offset, negated);
            }
            return Ok(());
        }
        meter.spend(1)?;
        deeper(|| {
            if let LayoutData::Two { is_arrow, .. } = data.form {
                self.visit(self.part(site, Selector::First), negated != is_arrow, meter, each)?;
                return self.visit(self.part(site, Selector::Second), negated, meter, each);
            }
            self.slots(site).try_for_each(|slot| {
                for offset in slot.base..slot.content().base {
                    each(offset, negated);
                }
                self.visit(slot.content(), negated, meter, each)
            })
        })
    }
}
