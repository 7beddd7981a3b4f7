//! Rows of markers, written as the classes that they stand for. See `spec/classes.md`.
//!
//! A marker is left out if the class of another implies it, arguments and all. Subterms with equal texts must be one.

use rustc_hash::FxHashSet;

use super::subterms::{Head, Subterm, SubtermId, Subterms};
use crate::index::{Id, Run, Table};
use crate::scheme::Polarity;
use crate::scheme::graph::Graph;
use crate::signature::supertypes::{Type, TypeId, Types};
use crate::signature::{ClassRows, KindId, Label, Signature, Sort, SymbolId};

/// The marker of each class in a row.
type Markers = Table<SymbolId, SubtermId>;

struct Folder<'a> {
    signature: &'a Signature,
    graph: &'a Graph,
    labels: &'a [Label],
    subterms: &'a Subterms,
    /// The subterms that are rows of markers, with the classes that each is written as.
    rows: Table<SubtermId, (Markers, Vec<SymbolId>)>,
}

pub(super) fn fold(
    signature: &Signature,
    symbols: ClassRows,
    graph: &Graph,
    labels: &[Label],
    subterms: &mut Subterms,
) {
    let mut folder = Folder { signature, graph, labels, subterms, rows: Table::default() };
    for subterm in subterms.all.ids().filter(|&subterm| subterms.all[subterm].head == Head::Apply(symbols.row)) {
        if let Some(markers) = folder.markers(subterms.children(subterm)[0], symbols) {
            let least = signature.least_classes(&Vec::from_iter(markers.keys().copied()));
            folder.rows.insert(subterm, (markers, least));
        }
    }
    // A class may be in its own ancestors' arguments, so each row is taken for its least classes until that fails.
    while folder.list_more() {}

    for (subterm, (markers, listed)) in folder.rows {
        let class = |subterms: &Subterms, class: SymbolId| {
            let children = markers.get(&class).map_or(Run::EMPTY, |&marker| subterms.all[marker].children);
            Subterm { head: Head::Apply(class), children, kind: KindId::FIRST, sort: Sort::Plain }
        };
        subterms.all[subterm] = match listed[..] {
            [] => class(subterms, symbols.any),
            [only] => class(subterms, only),
            _ => {
                let members: Vec<SubtermId> = listed.iter().map(|&it| subterms.all.push(class(subterms, it))).collect();
                let children = Run::append(&mut subterms.children, members);
                Subterm { head: Head::Lattice(Polarity::Negative), children, kind: KindId::FIRST, sort: Sort::Plain }
            }
        };
    }
    flatten_meets(subterms);
}

/// Writes `'a & (A & B)` as `'a & A & B`.
fn flatten_meets(subterms: &mut Subterms) {
    let is_meet =
        |subterms: &Subterms, subterm: SubtermId| subterms.all[subterm].head == Head::Lattice(Polarity::Negative);
    for subterm in subterms.all.ids() {
        if is_meet(subterms, subterm) && subterms.children(subterm).iter().any(|&member| is_meet(subterms, member)) {
            let members = subterms.children(subterm).iter();
            let members = members
                .flat_map(|it| if is_meet(subterms, *it) { subterms.children(*it) } else { std::slice::from_ref(it) });
            let members: Vec<SubtermId> = members.copied().collect();
            subterms.all[subterm].children = Run::append(&mut subterms.children, members);
        }
    }
}

impl Folder<'_> {
    /// The fields of a row, and its tail.
    fn fields(&self, row: SubtermId) -> (Vec<(&Label, SubtermId)>, SubtermId) {
        let (Head::Row(state), Some((&tail, fields))) =
            (self.subterms.all[row].head, self.subterms.children(row).split_last())
        else {
            return (Vec::new(), row);
        };
        let listed = self.graph.row(state).map_or(&[][..], |(listed, _)| listed);
        (listed.iter().map(|(label, _)| &self.labels[label.index()]).zip(fields.iter().copied()).collect(), tail)
    }

    /// `None` unless each marker is at its own name, and has those of its superclasses beside it.
    fn markers(&self, row: SubtermId, symbols: ClassRows) -> Option<Markers> {
        let is_absent = |subterm: SubtermId| self.subterms.all[subterm].head == Head::Apply(symbols.absent);
        let (fields, tail) = self.fields(row);
        let mut markers = Markers::default();
        for (label, field) in fields.into_iter().filter(|&(_, field)| !is_absent(field)) {
            let Head::Apply(marker) = self.subterms.all[field].head else { return None };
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
        let given = self.subterms.children(markers[&class]);
        let applications = supertypes.direct.iter().filter_map(|&it| supertypes.types.application(it));
        let fits = |&(superclass, arguments): &(SymbolId, &[TypeId])| {
            let pairs = arguments.iter().copied().zip(self.subterms.children(markers[&superclass]).iter().copied());
            self.all_match(&supertypes.types, given, pairs.collect())
        };
        applications.filter(fits).map(|(superclass, _)| superclass).collect()
    }

    /// Whether each subterm is its type, with the subterms `given` for the slots.
    fn all_match(&self, types: &Types, given: &[SubtermId], mut pending: Vec<(TypeId, SubtermId)>) -> bool {
        let mut seen = FxHashSet::default();
        while let Some((id, subterm)) = pending.pop() {
            if !seen.insert((id, subterm)) {
                continue;
            }
            match &types[id] {
                Type::Given(position) if given[*position] == subterm => {}
                Type::Given(_) => return false,
                Type::Uniform(inner) => pending.push((*inner, subterm)),
                Type::Apply(symbol, arguments) => {
                    let Some(children) = self.arguments_of(*symbol, subterm) else { return false };
                    pending.extend(arguments.iter().copied().zip(children.iter().copied()));
                }
                Type::Row(fields, tail) => {
                    let (found, rest) = self.fields(subterm);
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

    /// The arguments of `subterm`, if it is written as an application of this symbol or class.
    fn arguments_of(&self, symbol: SymbolId, subterm: SubtermId) -> Option<&[SubtermId]> {
        match self.rows.get(&subterm) {
            Some((markers, listed)) if *listed == [symbol] => Some(self.subterms.children(markers[&symbol])),
            Some((_, listed)) if listed.is_empty() && self.signature.class_rows()?.any == symbol => Some(&[]),
            _ => (self.subterms.all[subterm].head == Head::Apply(symbol)).then(|| self.subterms.children(subterm)),
        }
    }
}
