//! Written schemes, in `val` items and annotations, as far as a system can express them.
//!
//! A scheme is checked like the body of a primitive: what is consumed at a variable flows to wherever it is produced.
//! Constraints, joins, variants, and anything whose type is hidden from its user, are unsupported.

use rustc_hash::FxHashMap;

use super::expression::Role;
use super::{Value, Walk};
use crate::index::Run;
use crate::lang::Span;
use crate::lang::infer::written::place;
use crate::stack::deeper;
use crate::systems::domain::{Checked, Definition, Event, Failure, Presence, Records, Selector};
use crate::systems::labels::LabelId;
use crate::systems::unifier::{Atom, Binary, Shape, Ty};
use crate::{Polarity, Shape as Written, Term};

/// The variables of a declared scheme that a definition may not instantiate, by their position in it.
///
/// The type of an absent field is not among them: no value has it.
pub(super) struct Rigid {
    pub(super) variables: Vec<usize>,
    /// Those of rows that give every label a type.
    pub(super) rows: Vec<usize>,
}

/// What a written scheme is read for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    /// It is that of a `val`.
    Assumed,
    /// It is an annotation, as the users of its name see it.
    Promised,
    /// It is an annotation, as its definition sees it. That may read an `Any` field, at a type that it cannot use.
    Granted,
}

/// The state of the reading of one scheme.
struct Reading {
    text: Span,
    purpose: Purpose,
    /// For each variable, its node, and the place that all its values pass through.
    variables: FxHashMap<usize, (Ty, Value)>,
    rigid: Vec<Ty>,
    rigid_rows: Vec<Ty>,
}

impl Reading {
    fn span(&self, term: Term<'_>) -> Span {
        term.span().map_or(self.text, |part| place(self.text, part))
    }
}

/// The name of the symbol at the head of a term, and its arguments.
fn head(term: Term<'_>) -> (&str, Vec<Term<'_>>) {
    match term.shape() {
        Written::Apply(symbol, arguments) => (symbol.name(), arguments),
        _ => ("", Vec::new()),
    }
}

impl Walk<'_> {
    /// Gives a definition the scheme that is written at `at`.
    pub(super) fn declare(&mut self, definition: Definition, at: Span, purpose: Purpose) -> Checked<Rigid> {
        let written = self.written.clone();
        let tree = written.tree(at)?;
        let (variables, rigid, rigid_rows) = Default::default();
        let mut reading = Reading { text: at, purpose, variables, rigid, rigid_rows };
        if let Some(constraint) = tree.constraints().next() {
            return Err(self.unsupported("subtyping constraints", reading.span(constraint.lower)));
        }
        let open = self.open(definition, |walk| Ok(walk.types.variable(at)))?;
        self.read(tree.root(), open.target, Polarity::Positive, &mut reading)?;
        self.close(open, false)?;
        let positions: FxHashMap<Ty, usize> = self.types.locals(open.target.ty)?.into_iter().zip(0..).collect();
        let [variables, rows] = [reading.rigid, reading.rigid_rows]
            .map(|nodes| nodes.into_iter().map(|node| positions[&self.types.find(node)]).collect());
        Ok(Rigid { variables, rows })
    }

    fn inexpressible(&self, term: Term<'_>, polarity: Polarity, reading: &Reading) -> Failure {
        let at = reading.span(term);
        let text: String = term.to_string().chars().take(60).collect();
        let side = if polarity == Polarity::Positive { "produced" } else { "consumed" };
        self.unsupported(&format!("`{text}` where a value is {side}"), at)
    }

    /// Gives `value`, whose type is a fresh variable, the type that `term` says.
    fn read(&mut self, term: Term<'_>, value: Value, polarity: Polarity, reading: &mut Reading) -> Checked {
        self.types.meter.spend(1)?;
        let at = reading.span(term);
        match term.shape() {
            Written::Kinded(inner, _) => return deeper(|| self.read(inner, value, polarity, reading)),
            Written::Variable(variable) if variable.kind().name() == "N" => {
                let (_, hub) = *reading.variables.entry(variable.index()).or_insert_with(|| {
                    reading.rigid.push(value.ty);
                    (value.ty, self.place(value.ty))
                });
                return self.pass(hub, value, polarity, at);
            }
            _ => {}
        }
        let (symbol, arguments) = head(term);
        deeper(|| match (symbol, arguments.as_slice(), polarity) {
            ("int", ..) => self.atom(value, Atom::Int, Role::Makes, at),
            ("bool", ..) => self.atom(value, Atom::Bool, Role::Makes, at),
            ("string", ..) => self.atom(value, Atom::String, Role::Makes, at),
            ("unit", ..) => self.atom(value, Atom::Unit, Role::Makes, at),
            ("bits", ..) => match self.domain.vector(&mut self.types, 0, at) {
                bits if self.types.shape(bits) == Shape::Atom(Atom::Bits) => self.unify(bits, value.ty, at),
                _ => Err(self.unsupported("`bits` of no stated size", at)),
            },
            ("bot", _, Polarity::Positive) | ("top", _, Polarity::Negative) => {
                reading.rigid.push(value.ty);
                Ok(())
            }
            ("list", &[element], _) => {
                let elements = self.element(value, Role::Makes, at)?;
                self.read(element, elements, polarity, reading)
            }
            ("*" | "->", &[first, second], _) => {
                let (constructor, inner) =
                    if symbol == "*" { (Binary::Pair, polarity) } else { (Binary::Arrow, !polarity) };
                let halves = self.halves(value, constructor, Role::Makes, at)?;
                self.read(first, halves[0], inner, reading)?;
                self.read(second, halves[1], polarity, reading)
            }
            ("{}", &[row], _) => self.read_record(row, value, polarity, at, reading),
            _ => Err(self.inexpressible(term, polarity, reading)),
        })
    }

    /// Ties one occurrence of a variable to the others.
    fn pass(&mut self, hub: Value, occurrence: Value, polarity: Polarity, at: Span) -> Checked {
        match polarity {
            Polarity::Positive => self.flow(hub, occurrence, at, None),
            Polarity::Negative => self.flow(occurrence, hub, at, None),
        }
    }

    fn read_record(
        &mut self,
        mut row: Term<'_>,
        value: Value,
        polarity: Polarity,
        at: Span,
        reading: &mut Reading,
    ) -> Checked {
        self.require(Records::Literal, "records", at)?;
        let mut fields = Vec::new();
        loop {
            match row.shape() {
                Written::Row(more, tail) => {
                    fields.extend(more.into_iter().map(|(label, field)| (self.labels.of_text(label.as_str()), field)));
                    row = tail;
                }
                Written::Kinded(inner, _) => row = inner,
                _ => break,
            }
        }
        let is_closed = head(row).0 == "Abs";
        if self.rules.records == Records::Literal && is_closed {
            fields.retain(|&(_, field)| head(field).0 != "Abs");
        }
        let mut entries = Vec::new();
        for (label, field) in fields {
            entries.push((label, self.read_field(label, field, value, polarity, reading)?));
        }
        let tail = if let Written::Variable(variable) = row.shape() {
            let (tail, hub) = *reading.variables.entry(variable.index()).or_insert_with(|| {
                let tail = self.types.variable(at);
                reading.rigid_rows.push(tail);
                let rest = self.types.make(Shape::Record(Run::EMPTY, tail), at);
                (tail, self.place(rest))
            });
            let rest = self.part(value, Selector::Rest, hub.ty);
            self.pass(hub, rest, polarity, at)?;
            tail
        } else if is_closed && self.can_say_absent(polarity, reading) {
            self.announce(value, None, Some(Presence::Absent), polarity, at);
            self.types.make(self.domain.no_fields(), at)
        } else if head(row).0 == "Any" && polarity == Polarity::Negative {
            let tail = self.types.variable(at);
            reading.rigid_rows.push(tail);
            if reading.purpose == Purpose::Granted {
                self.announce(value, None, None, polarity, at);
            }
            tail
        } else {
            return Err(self.inexpressible(row, polarity, reading));
        };
        if self.rules.records == Records::Literal {
            reading.rigid.append(&mut reading.rigid_rows);
        }
        let entries = self.types.store(entries);
        let record = self.types.make(Shape::Record(entries, tail), at);
        self.unify(record, value.ty, at)
    }

    /// Rémy's `Abs` is also the flag of a field that was forgotten, so it can be promised but not checked.
    fn can_say_absent(&self, polarity: Polarity, reading: &Reading) -> bool {
        self.rules.records != Records::Extensible
            || (polarity == Polarity::Positive && reading.purpose == Purpose::Assumed)
    }

    /// The entry for one field.
    fn read_field(
        &mut self,
        label: LabelId,
        field: Term<'_>,
        record: Value,
        polarity: Polarity,
        reading: &mut Reading,
    ) -> Checked<Ty> {
        let ((symbol, arguments), at) = (head(field), reading.span(field));
        let has_flags = self.rules.records > Records::Literal;
        let is_consumed = polarity == Polarity::Negative;
        let presence = match symbol {
            "Pre" => Some(Presence::Present),
            "Abs" if has_flags && self.can_say_absent(polarity, reading) => Some(Presence::Absent),
            "Either" if self.rules.records >= Records::Relational || (has_flags && is_consumed) => None,
            "Any" if has_flags && is_consumed => None,
            _ => return Err(self.inexpressible(field, polarity, reading)),
        };
        let content = self.types.variable(at);
        if let Some(&argument) = arguments.first() {
            let value = self.part(record, Selector::Field(label), content);
            self.read(argument, value, polarity, reading)?;
        } else if presence.is_none() {
            reading.rigid.push(content);
        }
        if symbol != "Any" || reading.purpose == Purpose::Granted {
            self.announce(record, Some(label), presence, polarity, at);
        }
        let entry = self.domain.entry(&mut self.types, presence, content, at);
        if let (None, Shape::Binary(Binary::Field, flag, _)) = (presence, self.types.shape(entry)) {
            reading.rigid.push(flag);
        }
        Ok(entry)
    }

    fn announce(
        &mut self,
        record: Value,
        label: Option<LabelId>,
        presence: Option<Presence>,
        polarity: Polarity,
        at: Span,
    ) {
        let is_produced = polarity == Polarity::Positive;
        self.domain.observe(Event::Declare { record: record.place, label, presence, is_produced, at });
    }
}
