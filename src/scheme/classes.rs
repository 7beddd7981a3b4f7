//! A tree with each class as its row of markers, which is what the solvers take. See `spec/classes.md`.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::Tree;
use super::polarities::polarities;
use crate::index::{Arena, Id, Run};
use crate::limits::{Limit, Limits, Meter};
use crate::signature::supertypes::{Type, TypeId, Types};
use crate::signature::terms::{ConstraintData, TermData, TermId, Terms, VarData, VarId, VarName};
use crate::signature::{ClassRows, KindId, Label, Signature, Sort, SymbolId};
use crate::stack::deeper;

/// A tree without classes. It has the variables of the original with the same numbers, and then some that `as` binds.
pub(crate) struct Expansion {
    pub(crate) tree: Tree,
    /// What each term of the original has become.
    pub(crate) images: Arena<TermId, TermId>,
    /// The term of the original that each term comes from.
    pub(crate) sources: Arena<TermId, TermId>,
}

impl Tree {
    /// The class that `term` applies, and its arguments.
    fn class_at(&self, mut term: TermId) -> Option<(SymbolId, Run<TermId>)> {
        loop {
            match self.terms.data[term] {
                TermData::Apply(symbol, arguments) => {
                    return self.signature.symbol_at(symbol).is_class().then_some((symbol, arguments));
                }
                TermData::Kinded(inner, _) | TermData::Alias(_, _, inner) => term = inner,
                _ => return None,
            }
        }
    }

    /// The classes that `term` is the meet of, if it is nothing else. Such a meet is a type even where it is produced.
    pub(crate) fn meet_of_classes(&self, term: TermId) -> Option<Vec<(SymbolId, Run<TermId>)>> {
        let mut classes = Vec::new();
        let mut pending = vec![term];
        while let Some(member) = pending.pop() {
            match self.terms.data[member] {
                TermData::Meet(members) => pending.extend(members.of(&self.terms.lists).iter().rev()),
                _ => classes.push(self.class_at(member)?),
            }
        }
        Some(classes)
    }

    /// `None` if it has no class.
    pub(crate) fn expand_classes(&self, meter: &mut Meter) -> Result<Option<Expansion>, Limit> {
        let Some(rows) = self.signature.class_rows() else { return Ok(None) };
        let is_class =
            |data: &TermData| matches!(data, TermData::Apply(it, _) if self.signature.symbol_at(*it).is_class());
        if !self.terms.data.values().iter().any(is_class) {
            return Ok(None);
        }
        let polarities = polarities(self);
        let mut tree = Self::new(&self.signature);
        tree.terms.vars = self.terms.vars.clone();
        tree.predicates.clone_from(&self.predicates);
        let mut images = Arena::<TermId, TermId>::default();
        let mut sources = Arena::default();
        let mut equations = Vec::new();
        for (term, &data) in self.terms.data.iter() {
            let may_be_row = is_class(&data) || matches!(data, TermData::Meet(_));
            let row = match may_be_row.then(|| self.meet_of_classes(term)).flatten() {
                Some(classes) => {
                    let mut writer = RowWriter::new(&self.signature, rows, &mut tree.terms, meter);
                    let arguments = |run: Run<TermId>| run.of(&self.terms.lists).iter().map(|&it| images[it]);
                    let classes: Vec<_> =
                        classes.into_iter().map(|(it, run)| writer.given(it, arguments(run))).collect();
                    writer.outermost(&classes, polarities[term].positive.then_some(&mut equations))?
                }
                None => None,
            };
            images.push(row.unwrap_or_else(|| tree.terms.copy_term(&self.terms, data, &images)));
            while sources.len() < tree.terms.data.len() {
                sources.push(term);
            }
        }
        tree.roots = self.roots.iter().map(|&(root, polarity)| (images[root], polarity)).collect();
        let constraint = |it: &ConstraintData| ConstraintData {
            guard: it.guard.map(|(guard, subject)| (guard, images[subject])),
            lower: images[it.lower],
            upper: images[it.upper],
        };
        tree.constraints = self.constraints.iter().map(constraint).chain(equations).collect();
        if self.spans.len() > 0 {
            tree.spans = sources.values().iter().map(|&source| self.spans[source]).collect();
        }
        Ok(Some(Expansion { tree, images, sources }))
    }

    /// The tree itself, or its expansion if it has a class.
    pub(crate) fn without_classes(&self, meter: &mut Meter) -> Result<Cow<'_, Self>, Limit> {
        Ok(self.expand_classes(meter)?.map_or(Cow::Borrowed(self), |expansion| Cow::Owned(expansion.tree)))
    }

    /// Likewise, for the model, which takes no limits.
    pub(crate) fn without_classes_unmetered(&self) -> Cow<'_, Self> {
        let mut meter = Meter::new(&Limits::new());
        let _never_resumed = meter.suspend();
        self.without_classes(&mut meter).expect("a suspended meter stops nothing")
    }
}

impl Terms {
    /// Adds a term of `from`, whose parts have become `images`.
    fn copy_term(&mut self, from: &Self, data: TermData, images: &Arena<TermId, TermId>) -> TermId {
        let mut list = |run: Run<TermId>| self.list(run.of(&from.lists).iter().map(|&term| images[term]));
        let copy = match data {
            TermData::Var(_) => data,
            TermData::Apply(symbol, run) => TermData::Apply(symbol, list(run)),
            TermData::Join(run) => TermData::Join(list(run)),
            TermData::Meet(run) => TermData::Meet(list(run)),
            TermData::Row(fields, tail) => {
                let fields = fields.of(&from.fields).iter().map(|(label, term)| (label.clone(), images[*term]));
                TermData::Row(Run::append(&mut self.fields, fields), images[tail])
            }
            TermData::Uniform(inner) => TermData::Uniform(images[inner]),
            TermData::Named(inner, var) => TermData::Named(images[inner], var),
            TermData::Kinded(inner, kind) => TermData::Kinded(images[inner], kind),
            TermData::Alias(alias, run, inner) => TermData::Alias(alias, list(run), images[inner]),
        };
        self.data.push(copy)
    }
}

/// Writes the row of one class, or of a meet of classes, and those of the classes in its ancestors' arguments.
struct RowWriter<'a> {
    signature: &'a Signature,
    rows: ClassRows,
    terms: &'a mut Terms,
    meter: &'a mut Meter,
    /// A given type is the term of that number.
    types: Types,
    written: FxHashMap<TypeId, TermId>,
    /// The classes whose rows are being written, each with its name if it has been met inside itself.
    open: FxHashMap<TypeId, Option<VarId>>,
}

impl<'a> RowWriter<'a> {
    fn new(signature: &'a Signature, rows: ClassRows, terms: &'a mut Terms, meter: &'a mut Meter) -> Self {
        Self {
            signature,
            rows,
            terms,
            meter,
            types: Types::default(),
            written: Default::default(),
            open: Default::default(),
        }
    }

    fn given(&mut self, class: SymbolId, arguments: impl Iterator<Item = TermId>) -> TypeId {
        let arguments = arguments.map(|term| self.types.add(Type::Given(term.index()))).collect();
        self.types.add(Type::Apply(class, arguments))
    }

    /// The type that is below all of `classes`. It is a term and never a name, so that it can take an origin.
    ///
    /// The classes may give one ancestor several lists of arguments. A value has only one, so where the type is
    /// produced they are made equal by `equations`. Elsewhere there are none, and no one row will do.
    fn outermost(
        &mut self,
        classes: &[TypeId],
        mut equations: Option<&mut Vec<ConstraintData>>,
    ) -> Result<Option<TermId>, Limit> {
        let ancestors = self.types.ancestors(self.signature, classes);
        self.meter.earn(ancestors.by_class.len());
        self.meter.spend(ancestors.steps)?;
        for &other in &ancestors.conflicts {
            let Some(equations) = &mut equations else { return Ok(None) };
            let Some((class, _)) = self.types.application(other) else { continue };
            let left = self.row(&[ancestors.by_class[&class]])?;
            let right = self.row(&[other])?;
            let both_ways = [(left, right), (right, left)];
            equations.extend(both_ways.map(|(lower, upper)| ConstraintData { guard: None, lower, upper }));
        }
        self.row(&Vec::from_iter(ancestors.by_class.into_values())).map(Some)
    }

    /// The type that has the markers of these classes.
    fn row(&mut self, classes: &[TypeId]) -> Result<TermId, Limit> {
        let mut fields = Vec::with_capacity(classes.len());
        for &id in classes {
            let Type::Apply(class, arguments) = self.types[id].clone() else { continue };
            if class != self.rows.any {
                let marker = self.application(self.signature.marker_of(class), &arguments)?;
                fields.push((Label::from(self.signature.symbol_at(class).name()), marker));
            }
        }
        fields.sort_unstable();
        let mut row = self.terms.apply(self.rows.absent, []);
        if !fields.is_empty() {
            row = self.terms.data.push(TermData::Row(Run::append(&mut self.terms.fields, fields), row));
        }
        Ok(self.terms.apply(self.rows.row, [row]))
    }

    fn application(&mut self, symbol: SymbolId, arguments: &[TypeId]) -> Result<TermId, Limit> {
        let arguments: Vec<TermId> = arguments.iter().map(|&it| deeper(|| self.term(it))).collect::<Result<_, _>>()?;
        Ok(self.terms.apply(symbol, arguments))
    }

    fn term(&mut self, id: TypeId) -> Result<TermId, Limit> {
        self.meter.spend(1)?;
        if let Some(&term) = self.written.get(&id) {
            return Ok(term);
        }
        let term = match self.types[id].clone() {
            Type::Given(term) => TermId::new(term),
            Type::Apply(symbol, _) if self.signature.symbol_at(symbol).is_class() => self.class(id)?,
            Type::Apply(symbol, arguments) => self.application(symbol, &arguments)?,
            Type::Row(fields, tail) => {
                let fields = fields.into_iter().map(|(label, field)| Ok((label, deeper(|| self.term(field))?)));
                let fields = fields.collect::<Result<Vec<_>, Limit>>()?;
                let tail = deeper(|| self.term(tail))?;
                self.terms.data.push(TermData::Row(Run::append(&mut self.terms.fields, fields), tail))
            }
            Type::Uniform(inner) => {
                let inner = deeper(|| self.term(inner))?;
                self.terms.data.push(TermData::Uniform(inner))
            }
        };
        self.written.insert(id, term);
        Ok(term)
    }

    fn class(&mut self, id: TypeId) -> Result<TermId, Limit> {
        if let Some(name) = self.open.get_mut(&id) {
            // The middle dots keep this name apart from any that a person would write.
            let fresh = VarName::Written(format!("class··{}", self.terms.vars.len()).into());
            let fresh = VarData { name: fresh, kind: KindId::FIRST, sort: Sort::Plain };
            let var = *name.get_or_insert_with(|| self.terms.vars.push(fresh));
            return Ok(self.terms.data.push(TermData::Var(var)));
        }
        self.open.insert(id, None);
        let ancestors = self.types.ancestors(self.signature, &[id]);
        self.meter.spend(ancestors.steps)?;
        let row = self.row(&Vec::from_iter(ancestors.by_class.into_values()))?;
        Ok(match self.open.remove(&id).flatten() {
            Some(var) => self.terms.data.push(TermData::Named(row, var)),
            None => row,
        })
    }
}
