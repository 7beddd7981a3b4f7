//! Rows of markers, written as the classes that they stand for. See `spec/classes.md`.
//!
//! A marker is left out if the class of another implies it, arguments and all. Forms with equal texts must be one.

use rustc_hash::FxHashSet;

use super::forms::{Form, FormId, Forms, Head};
use crate::index::{Id, Run, Table};
use crate::scheme::Polarity;
use crate::scheme::graph::Graph;
use crate::signature::supertypes::{Type, TypeId, Types};
use crate::signature::{ClassRows, KindId, Label, Signature, Sort, SymbolId};

/// The marker of each class in a row.
type Markers = Table<SymbolId, FormId>;

struct Folder<'a> {
    signature: &'a Signature,
    graph: &'a Graph,
    labels: &'a [Label],
    forms: &'a Forms,
    /// The forms that are rows of markers, with the classes that each is written as.
    rows: Table<FormId, (Markers, Vec<SymbolId>)>,
}

pub(super) fn fold(signature: &Signature, symbols: ClassRows, graph: &Graph, labels: &[Label], forms: &mut Forms) {
    let mut folder = Folder { signature, graph, labels, forms, rows: Table::default() };
    for form in forms.all.ids().filter(|&form| forms.all[form].head == Head::Apply(symbols.row)) {
        if let Some(markers) = folder.markers(forms.children(form)[0], symbols) {
            let least = signature.least_classes(&Vec::from_iter(markers.keys().copied()));
            folder.rows.insert(form, (markers, least));
        }
    }
    // A class may be in its own ancestors' arguments, so each row is taken for its least classes until that fails.
    while folder.list_more() {}

    for (form, (markers, listed)) in folder.rows {
        let class = |forms: &Forms, class: SymbolId| {
            let children = markers.get(&class).map_or(Run::EMPTY, |&marker| forms.all[marker].children);
            Form { head: Head::Apply(class), children, kind: KindId::FIRST, sort: Sort::Plain }
        };
        forms.all[form] = match listed[..] {
            [] => class(forms, symbols.any),
            [only] => class(forms, only),
            _ => {
                let members: Vec<FormId> = listed.iter().map(|&it| forms.all.push(class(forms, it))).collect();
                let children = Run::append(&mut forms.children, members);
                Form { head: Head::Lattice(Polarity::Negative), children, kind: KindId::FIRST, sort: Sort::Plain }
            }
        };
    }
    flatten_meets(forms);
}

/// Writes `'a & (A & B)` as `'a & A & B`.
fn flatten_meets(forms: &mut Forms) {
    let is_meet = |forms: &Forms, form: FormId| forms.all[form].head == Head::Lattice(Polarity::Negative);
    for form in forms.all.ids() {
        if is_meet(forms, form) && forms.children(form).iter().any(|&member| is_meet(forms, member)) {
            let members = forms.children(form).iter();
            let members =
                members.flat_map(|it| if is_meet(forms, *it) { forms.children(*it) } else { std::slice::from_ref(it) });
            let members: Vec<FormId> = members.copied().collect();
            forms.all[form].children = Run::append(&mut forms.children, members);
        }
    }
}

impl Folder<'_> {
    /// The fields of a row, and its tail.
    fn fields(&self, row: FormId) -> (Vec<(&Label, FormId)>, FormId) {
        let (Head::Row(state), Some((&tail, fields))) =
            (self.forms.all[row].head, self.forms.children(row).split_last())
        else {
            return (Vec::new(), row);
        };
        let listed = self.graph.row(state).map_or(&[][..], |(listed, _)| listed);
        (listed.iter().map(|(label, _)| &self.labels[label.index()]).zip(fields.iter().copied()).collect(), tail)
    }

    /// `None` unless each marker is at its own name, and has those of its superclasses beside it.
    fn markers(&self, row: FormId, symbols: ClassRows) -> Option<Markers> {
        let is_absent = |form: FormId| self.forms.all[form].head == Head::Apply(symbols.absent);
        let (fields, tail) = self.fields(row);
        let mut markers = Markers::default();
        for (label, field) in fields.into_iter().filter(|&(_, field)| !is_absent(field)) {
            let Head::Apply(marker) = self.forms.all[field].head else { return None };
            let class = self.signature.class_marked_by(marker)?;
            markers.insert(class, field);
            if self.signature.symbol_at(class).name() != label.as_str() {
                return None;
            }
        }
        let mut superclasses = markers.keys().flat_map(|&class| self.signature.superclasses(class));
        (is_absent(tail) && superclasses.all(|class| markers.contains_key(&class))).then_some(markers)
    }

    /// Lists each class that is not implied, and tells whether a row has ceased to be one class.
    fn list_more(&mut self) -> bool {
        let mut has_changed = false;
        for position in 0..self.rows.len() {
            let (markers, before) = &self.rows[position];
            let implied: FxHashSet<SymbolId> = markers.keys().flat_map(|&it| self.implied_by(it, markers)).collect();
            let mut listed: Vec<SymbolId> = markers.keys().copied().filter(|class| !implied.contains(class)).collect();
            listed.sort_unstable_by_key(|&class| self.signature.symbol_at(class).name());
            has_changed |= before.len() == 1 && listed.len() > 1;
            self.rows[position].1 = listed;
        }
        has_changed
    }

    /// The superclasses of `class` whose markers have just the arguments that its own gives them.
    fn implied_by(&self, class: SymbolId, markers: &Markers) -> Vec<SymbolId> {
        let Some(supertypes) = self.signature.supertypes(class) else { return Vec::new() };
        let given = self.forms.children(markers[&class]);
        let applications = supertypes.direct.iter().filter_map(|&it| supertypes.types.application(it));
        let fits = |&(superclass, arguments): &(SymbolId, &[TypeId])| {
            let pairs = arguments.iter().copied().zip(self.forms.children(markers[&superclass]).iter().copied());
            self.all_match(&supertypes.types, given, pairs.collect())
        };
        applications.filter(fits).map(|(superclass, _)| superclass).collect()
    }

    /// Whether each form is its type, with the forms `given` for the slots.
    fn all_match(&self, types: &Types, given: &[FormId], mut pending: Vec<(TypeId, FormId)>) -> bool {
        let mut seen = FxHashSet::default();
        while let Some((id, form)) = pending.pop() {
            if !seen.insert((id, form)) {
                continue;
            }
            match &types[id] {
                Type::Given(position) if given[*position] == form => {}
                Type::Given(_) => return false,
                Type::Uniform(inner) => pending.push((*inner, form)),
                Type::Apply(symbol, arguments) => {
                    let Some(children) = self.arguments_of(*symbol, form) else { return false };
                    pending.extend(arguments.iter().copied().zip(children.iter().copied()));
                }
                Type::Row(fields, tail) => {
                    let (found, rest) = self.fields(form);
                    if !found.iter().map(|field| field.0).eq(fields.iter().map(|field| &field.0)) {
                        return false;
                    }
                    pending.extend(fields.iter().zip(found).map(|(field, found)| (field.1, found.1)));
                    pending.push((*tail, rest));
                }
            }
        }
        true
    }

    /// The arguments of `form`, if it is written as an application of this symbol or class.
    fn arguments_of(&self, symbol: SymbolId, form: FormId) -> Option<&[FormId]> {
        match self.rows.get(&form) {
            Some((markers, listed)) if *listed == [symbol] => Some(self.forms.children(markers[&symbol])),
            Some((_, listed)) if listed.is_empty() && self.signature.class_rows()?.any == symbol => Some(&[]),
            _ => (self.forms.all[form].head == Head::Apply(symbol)).then(|| self.forms.children(form)),
        }
    }
}
