//! Unification of records, by padding (Hense and Smolka, rules 16 to 20 and 25).
//!
//! A record is a chain of sorted segments. Selecting a new label adds a segment, and neighbours of like length are
//! merged, so n selections from one record cost n log n.

use super::sort::Sort;
use super::{Atom, Binary, Conflict, Entry, Mismatch, Shape, Ty, Types};
use crate::index::Run;
use crate::lang::Span;
use crate::limits::Limit;
use crate::systems::labels::LabelId;

impl Types {
    /// Stores entries with distinct labels, in order.
    pub(in crate::systems) fn store(&mut self, entries: impl IntoIterator<Item = Entry>) -> Run<Entry> {
        let run = Run::append(&mut self.entries, entries);
        self.entries[run.range()].sort_by_key(|entry| entry.0);
        run
    }

    /// All the entries of a record, and the variable or [`Atom::Closed`] that ends it.
    pub(in crate::systems) fn row(&mut self, record: Ty) -> Result<(Run<Entry>, Ty), Limit> {
        let Shape::Record(first, mut tail) = self.shape(record) else { return Ok((Run::EMPTY, self.find(record))) };
        let start = self.entries.len();
        let mut segment = first;
        if matches!(self.shape(tail), Shape::Record(..)) {
            self.entries.extend_from_within(first.range());
            while let Shape::Record(more, rest) = self.shape(tail) {
                self.entries.extend_from_within(more.range());
                tail = rest;
            }
            segment = Run::since(start, &self.entries);
            self.entries[start..].sort_by_key(|entry| entry.0);
            let root = self.find(record);
            self.nodes[root].shape = Shape::Record(segment, tail);
            self.meter.spend(segment.len())?;
        }
        Ok((segment, self.find(tail)))
    }

    /// Makes `ty` a record.
    pub(in crate::systems) fn record(&mut self, ty: Ty, origin: Span) -> Result<(), Mismatch> {
        if matches!(self.shape(ty), Shape::Record(..)) {
            return Ok(());
        }
        self.impose(ty, origin, |types, level| Shape::Record(Run::EMPTY, types.make_at(level, Shape::Variable, origin)))
    }

    /// Makes `record` a record with this label (rule 13), and returns the type of its entry.
    pub(in crate::systems) fn entry(&mut self, record: Ty, label: LabelId, origin: Span) -> Result<Ty, Mismatch> {
        self.record(record, origin).map_err(Mismatch::swapped)?;
        let mut chain = Vec::new();
        let mut tail = record;
        while let Shape::Record(segment, rest) = self.shape(tail) {
            self.meter.spend(1)?;
            let entries = self.entries(segment);
            if let Ok(position) = entries.binary_search_by_key(&label, |entry| entry.0) {
                return Ok(entries[position].1);
            }
            chain.push((tail, segment.len()));
            tail = rest;
        }
        let tail = self.find(tail);
        let [field, rest] = [(); 2].map(|()| self.variable(origin));
        let segment = self.store([(label, field)]);
        if self.nodes[tail].shape == Shape::Atom(Atom::Closed) {
            let expected = self.make(Shape::Record(segment, rest), origin);
            return Err(Mismatch::new(Conflict::Sorts(label), record, expected));
        }
        self.pad(tail, segment, rest, origin)?;
        let mut merged = 1;
        let mut first = None;
        while let Some((link, length)) = chain.pop().filter(|&(_, length)| length <= merged) {
            (merged, first) = (merged + length, Some(link));
        }
        first.map(|link| self.row(link)).transpose()?;
        Ok(field)
    }

    pub(super) fn unify_records(&mut self, found: Ty, expected: Ty) -> Result<(), Mismatch> {
        let ((left, left_tail), (right, right_tail)) = (self.row(found)?, self.row(expected)?);
        self.meter.spend(left.len() + right.len())?;
        let [left_sort, right_sort] = [left_tail, right_tail].map(|tail| self.nodes[tail].shape);
        if [left_sort, right_sort].contains(&Shape::Atom(Atom::Closed)) {
            let meet = self.sort(left, left_sort).meet(&self.sort(right, right_sort));
            meet.map_err(|label| Mismatch::new(Conflict::Sorts(label), found, expected))?;
        }
        let mut common = Vec::new();
        let mut only_left = Vec::new();
        let mut only_right = Vec::new();
        let mut others = self.entries(right).iter().copied().peekable();
        for &(label, ty) in self.entries(left) {
            only_right.extend(std::iter::from_fn(|| others.next_if(|other| other.0 < label)));
            match others.next_if(|other| other.0 == label) {
                Some((_, other)) => common.push((label, ty, other)),
                None => only_left.push((label, ty)),
            }
        }
        only_right.extend(others);
        let (only_left, only_right) = (self.store(only_left), self.store(only_right));
        let origins = [found, expected].map(|record| self.nodes[record].origin);
        self.descend(found, expected, |types| {
            let rest = match (only_left.is_empty(), only_right.is_empty()) {
                (true, _) => right_tail,
                (false, true) => left_tail,
                (false, false) => types.variable(origins[0]),
            };
            types.pad(left_tail, only_right, rest, origins[1])?;
            types.pad(right_tail, only_left, rest, origins[0]).map_err(Mismatch::swapped)?;
            let mut fields = common.into_iter();
            fields.try_for_each(|(label, left, right)| types.unify(left, right).map_err(|error| error.in_field(label)))
        })
    }

    fn sort(&self, entries: Run<Entry>, tail: Shape) -> Sort {
        let labels = self.entries(entries).iter().map(|entry| entry.0).collect();
        match tail {
            Shape::Atom(Atom::Closed) => Sort::Closed(labels),
            _ => Sort::Open { lacks: Default::default(), has: labels },
        }
    }

    /// Makes the tail of a found record equal to more entries, followed by `rest`.
    fn pad(&mut self, tail: Ty, entries: Run<Entry>, rest: Ty, origin: Span) -> Result<(), Mismatch> {
        if entries.is_empty() {
            return self.unify(tail, rest);
        }
        let tail = self.find(tail);
        let padding = self.make(Shape::Record(entries, rest), origin);
        let before = self.nodes[tail];
        self.bind(tail, padding)?;
        if before.shape == Shape::AbsentRow {
            let absent = self.make(Shape::AbsentRow, before.origin);
            self.unify(absent, rest)?;
            for position in entries.range() {
                let (label, field) = self.entries[position];
                let [flag, _] = self.binary(field, Binary::Field, before.origin)?;
                self.atom(flag, Atom::Abs, before.origin).map_err(|error| error.in_field(label))?;
            }
        }
        Ok(())
    }
}
