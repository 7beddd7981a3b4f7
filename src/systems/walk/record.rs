//! The rules for records: on rows that give every label a type (Simon 2014, Fig. 3 and section 5), and on records
//! that are known in advance (Hense and Smolka, section 6).

use std::collections::BTreeMap;

use super::expression::Role;
use super::{Meaning, Value, Walk};
use crate::index::Run;
use crate::lang::syntax::{Expr, ExprId, Field, Ident, Name, Operator};
use crate::lang::{Code, Diagnostic, Span};
use crate::stack::deeper;
use crate::systems::domain::{Change, Checked, Event, Guard, Presence, Records, Selector};
use crate::systems::labels::LabelId;
use crate::systems::unifier::{Entry, Shape, Ty};

impl Walk<'_> {
    /// Fails unless the system has the rules that `what` needs.
    pub(super) fn require(&self, needed: Records, what: &str, at: Span) -> Checked {
        match self.rules.records {
            known if known >= needed => Ok(()),
            Records::None => Err(self.unsupported("records", at)),
            _ => Err(self.unsupported(what, at)),
        }
    }

    pub(super) fn select(&mut self, record: ExprId, label: Ident) -> Checked<Value> {
        self.require(Records::Literal, "selection", label.span)?;
        let record = self.infer(record)?;
        let at = label.span;
        let label = self.labels.of_name(label.name);
        let entry = self.types.entry(record.ty, label, at);
        let content = entry.and_then(|entry| {
            self.domain.content(&mut self.types, entry, at).map_err(|mismatch| mismatch.in_field(label))
        });
        let content = self.or_explain(content, Role::Makes, at)?;
        self.domain.observe(Event::Select { record: record.place, label, at });
        Ok(self.part(record, Selector::Field(label), content))
    }

    /// A literal, an update or a removal; or, where records are known in advance, a concatenation.
    pub(super) fn rebuild(&mut self, expr: ExprId, target: Value) -> Checked {
        let program = self.program;
        let at = self.program.span(expr);
        self.require(Records::Literal, "records", at)?;
        let (source, fields, removed) = match program[expr] {
            Expr::Record(fields) => (None, fields, Run::EMPTY),
            Expr::With(source, fields) if self.rules.records > Records::Literal => (Some(source), fields, Run::EMPTY),
            Expr::Without(source, labels) if self.rules.records > Records::Literal => {
                (Some(source), Run::EMPTY, labels)
            }
            _ => {
                let entries = self.known(expr)?;
                let entries = self.types.store(entries);
                let tail = self.types.make(self.domain.no_fields(), at);
                let record = self.types.make(Shape::Record(entries, tail), at);
                return self.unify(record, target.ty, at);
            }
        };
        let names = program[fields].iter().map(|field| field.label).chain(program[removed].iter().copied());
        let labels: Vec<_> = names.map(|label| self.labels.of_name(label.name)).collect();
        let presence = if removed.is_empty() { Presence::Present } else { Presence::Absent };
        let tail = self.types.make(if source.is_some() { Shape::Variable } else { self.domain.no_fields() }, at);

        // A field that is given may be forgotten, so its flag is left open.
        let known = (presence == Presence::Absent).then_some(presence);
        let (record, changed, contents) = self.open_record(&labels, known, tail, at)?;
        self.unify(record, target.ty, at)?;
        let mut from = None;
        if let Some(source) = source {
            let (before, ..) = self.open_record(&labels, None, tail, at)?;
            let value = self.infer(source)?;
            self.unify(value.ty, before, program.span(source))?;
            from = Some(value.place);
        }
        self.domain.observe(Event::Rebuild { from, to: target.place, changed, change: Change::Set(presence), at });
        for ((field, label), content) in program[fields].iter().zip(labels).zip(contents) {
            let content = self.part(target, Selector::Field(label), content);
            self.check_guarded(field.value, content, Guard::Read { record: target.place, label })?;
        }
        Ok(())
    }

    /// A record with a fresh type for each label. Also its entries, and those types in the order of the labels.
    fn open_record(
        &mut self,
        labels: &[LabelId],
        presence: Option<Presence>,
        tail: Ty,
        at: Span,
    ) -> Checked<(Ty, Run<Entry>, Vec<Ty>)> {
        self.types.meter.spend(labels.len())?;
        let contents: Vec<_> = labels.iter().map(|_| self.types.variable(at)).collect();
        let entry = |(&label, &content)| (label, self.domain.entry(&mut self.types, presence, content, at));
        let entries: Vec<_> = labels.iter().zip(&contents).map(entry).collect();
        let entries = self.types.store(entries);
        Ok((self.types.make(Shape::Record(entries, tail), at), entries, contents))
    }

    /// `when label in subject then … else …`, which binds the subject anew in each branch.
    pub(super) fn when(
        &mut self,
        label: Name,
        subject: ExprId,
        branches: [ExprId; 2],
        target: Value,
        at: Span,
    ) -> Checked {
        self.require(Records::Relational, "`when`", at)?;
        let record = self.infer(subject)?;
        let label = self.labels.of_name(label);
        let tail = self.types.variable(at);
        let (with_field, changed, _) = self.open_record(&[label], None, tail, at)?;
        let (without_field, ..) = self.open_record(&[label], None, tail, at)?;
        self.unify(record.ty, with_field, self.program.span(subject))?;
        let outcomes = [(with_field, Presence::Present), (without_field, Presence::Absent)];
        for (branch, (ty, outcome)) in branches.into_iter().zip(outcomes) {
            let tested = self.place(ty);
            let depth = self.hidden.len();
            let change = Change::Tested(outcome);
            self.domain.observe(Event::Rebuild { from: Some(record.place), to: tested.place, changed, change, at });
            if let Expr::Var(name) = self.program[subject] {
                self.bind(name, Meaning::Monomorphic(tested));
            }
            let guard = Guard::Taken { subject: record.place, label, unless: outcome.opposite(), at };
            self.check_guarded(branch, target, guard)?;
            self.unbind(depth);
        }
        Ok(())
    }

    /// The fields of a record that is built from literals alone.
    fn known(&mut self, expr: ExprId) -> Checked<BTreeMap<LabelId, Ty>> {
        deeper(|| match self.program[expr] {
            Expr::Record(fields) => self.with_known(BTreeMap::new(), fields),
            Expr::With(source, fields) => self.known(source).and_then(|known| self.with_known(known, fields)),
            Expr::Without(source, labels) => {
                let mut known = self.known(source)?;
                for label in &self.program[labels] {
                    known.remove(&self.labels.of_name(label.name));
                }
                Ok(known)
            }
            Expr::Binary { operator: operator @ (Operator::Override | Operator::Merge), at, left, right } => {
                let (mut known, added) = (self.known(left)?, self.known(right)?);
                self.types.meter.spend(added.len())?;
                for (label, ty) in added {
                    if known.insert(label, ty).is_some() && operator == Operator::Merge {
                        let message = format!("both sides of `@@` have the field `{}`", self.labels.text(label));
                        return Err(Diagnostic::new(Code::Clash, message)
                            .with_label(at, "they must be disjoint")
                            .into());
                    }
                }
                Ok(known)
            }
            _ => Err(self.unsupported("changing or joining a record that is not a literal", self.program.span(expr))),
        })
    }

    fn with_known(&mut self, mut known: BTreeMap<LabelId, Ty>, fields: Run<Field>) -> Checked<BTreeMap<LabelId, Ty>> {
        for field in &self.program[fields] {
            known.insert(self.labels.of_name(field.label.name), self.infer(field.value)?.ty);
        }
        Ok(known)
    }
}
