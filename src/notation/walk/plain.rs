//! The forms that only the plain notation has: entries of rows, marks of row variables, and bounds in place.

use super::{Level, Phrase, Walk};
use crate::notation::pieces::{Piece, Sink};
use crate::notation::plain::unions::Union;
use crate::notation::plain::{Clause, FieldRole, InPlace, LowerSide, Operation, PlainText};
use crate::signature::terms::{TermData, TermId, VarId};
use crate::signature::{Label, Sort, SymbolId};

/// Whether a `..` stands before a place, with no symbol in between. The reader takes a variable there for a row.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Marks {
    None,
    All,
}

/// What is around a row. In parentheses a tag would look like a type, so each label is followed by a sign.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Delimiter {
    Brackets,
    Parentheses,
}

/// A field as one symbol with a role, and the variables that it is joined or met with.
struct Entry {
    role: FieldRole,
    symbol: SymbolId,
    content: Option<TermId>,
    others: Vec<TermId>,
    is_join: bool,
    /// Whether the field is joined with `?`, which is then written in its content.
    has_unknown: bool,
}

pub(super) fn level(in_place: &InPlace<'_>) -> Level {
    match &in_place.bounds[..] {
        _ if in_place.is_named => Level::Named,
        [only] if !in_place.keeps_variable => match &only.lower {
            LowerSide::Term(_) => Level::Atom,
            LowerSide::Operator(operator) if operator.is_infix() => Level::Operator,
            LowerSide::Operator(_) => Level::Postfix,
        },
        _ => Level::Join,
    }
}

impl<'t, 'p, S: Sink<'t>> Walk<'t, 'p, S> {
    pub(super) fn plain_phrase(&self, plan: &PlainText<'t>, term: TermId, marks: Marks) -> Option<Phrase<'t>> {
        let terms = &self.tree.terms;
        match terms.data[term] {
            TermData::Var(var) if self.is_unknown(var) => None,
            TermData::Var(var) | TermData::Named(_, var) => {
                let is_place = terms.data[term] == TermData::Var(var) && self.is_place_of(var, term);
                match (terms.vars[var].sort, marks) {
                    (Sort::Plain, Marks::All) => Some(Phrase::Unmarked(term)),
                    (Sort::Row, Marks::None) if is_place || !self.marked.contains(&var) => Some(Phrase::Marked(term)),
                    _ => is_place.then_some(Phrase::InPlace(var)),
                }
            }
            TermData::Row(..) => Some(Phrase::Entries(term)),
            TermData::Apply(..) if plan.is_wildcard(term) => Some(Phrase::Wildcard),
            TermData::Apply(symbol, _) => FieldRole::of(&self.tree.signature, symbol).map(|_| Phrase::Entries(term)),
            _ => None,
        }
    }

    pub(super) fn is_unknown_term(&self, term: TermId) -> bool {
        let term = self.plan.map_or(term, |plan| plan.visible(term));
        matches!(self.tree.terms.data[term], TermData::Var(var) if self.is_unknown(var))
    }

    /// Whether `term` is written as `?`, or with `?` as one of its alternatives.
    pub(super) fn shows_unknown(&self, term: TermId) -> bool {
        let Some(plan) = self.plan else { return false };
        let term = plan.visible(term);
        match self.tree.terms.data[term] {
            TermData::Join(_) => plan.members(term).any(|member| self.shows_unknown(member)),
            _ => self.is_unknown_term(term) || plan.unions.by_term.get(&term).is_some_and(Union::has_unknown),
        }
    }

    /// Whether the bounds of `var` are written at its mention `term`.
    fn is_place_of(&self, var: VarId, term: TermId) -> bool {
        self.in_place_of(var).is_some()
            && !self.placed.contains(&var)
            && self.plan.is_some_and(|plan| plan.is_produced(term))
    }

    pub(super) fn marked(&mut self, inside: impl FnOnce(&mut Self)) {
        self.put([Piece::Sign("("), Piece::Sign(".."), Piece::Group]);
        inside(self);
        self.put([Piece::Close, Piece::Sign(")")]);
    }

    /// Writes the bounds that have no place, and those of each variable that the text has not come to. Returns how
    /// many that is.
    pub(super) fn plain_constraints(&mut self, plan: &'p PlainText<'t>, mut position: usize) -> usize {
        let mut write = |walk: &mut Self, bounds: &[Clause<'t>]| {
            for bound in bounds {
                walk.clause(position, |walk| walk.bound(bound));
                position += 1;
            }
        };
        write(self, &plan.after_where);
        for (&var, in_place) in &plan.in_place {
            if self.placed.insert(var) {
                write(self, &in_place.bounds);
            }
        }
        position
    }

    fn bound(&mut self, bound: &Clause<'t>) {
        let lower = |walk: &mut Self| match &bound.lower {
            LowerSide::Term(term) => walk.term(*term, Level::Named),
            LowerSide::Operator(it) if it.sort == Sort::Row => walk.marked(|walk| walk.operator(it, Marks::All)),
            LowerSide::Operator(it) => walk.operator(it, Marks::None),
        };
        self.inequation(lower, bound.upper);
        if let Some(guard) = bound.guard {
            self.put([Piece::Indent, Piece::Line, Piece::Keyword("if"), Piece::Space]);
            self.guard(guard);
            self.put([Piece::Close]);
        }
    }

    fn guard(&mut self, (symbol, subject): (SymbolId, TermId)) {
        let role = FieldRole::of(&self.tree.signature, symbol);
        if role == Some(FieldRole::Absent) {
            self.put([Piece::Sign("!")]);
        }
        match self.phrase(subject, Marks::None) {
            Phrase::Variable(var) if !self.is_unknown(var) => self.term(subject, Level::Atom),
            Phrase::Marked(_) | Phrase::Kinded(..) => self.term(subject, Level::Atom),
            _ => self.bracketed("(", ")", |walk| walk.term(subject, Level::Row)),
        }
        match role {
            Some(FieldRole::Present | FieldRole::Absent) => {}
            Some(FieldRole::Any) => self.put([Piece::Literal("?")]),
            _ => self.put([Piece::Space, Piece::Sign(">="), Piece::Space, Piece::Name(self.symbol(symbol).name())]),
        }
    }

    pub(super) fn in_place(&mut self, var: VarId, marks: Marks) {
        let Some(in_place) = self.in_place_of(var) else { return };
        self.placed.insert(var);
        self.marked.insert(var);
        self.put([Piece::Group]);
        if in_place.keeps_variable {
            self.variable(var, marks);
        }
        for (position, bound) in in_place.bounds.iter().enumerate() {
            if position > 0 || in_place.keeps_variable {
                self.put([Piece::Line, Piece::Sign("|"), Piece::Space]);
            }
            match &bound.lower {
                LowerSide::Term(term) => self.conditional(*term, bound, marks),
                LowerSide::Operator(operator) => self.operator(operator, marks),
            }
        }
        if in_place.is_named {
            let before = if in_place.bounds.len() > 1 { Piece::Line } else { Piece::Space };
            self.put([before, Piece::Keyword("as"), Piece::Space]);
            self.variable(var, marks);
        }
        self.put([Piece::Close]);
    }

    /// Writes `(body if guard)`. A body that is one conditional itself adds its guard with `and`.
    fn conditional(&mut self, mut body: TermId, bound: &Clause<'t>, marks: Marks) {
        let mut guards = Vec::from_iter(bound.guard);
        while let Phrase::InPlace(var) = self.phrase(body, marks)
            && let Some(InPlace { bounds, keeps_variable: false, is_named: false }) = self.in_place_of(var)
            && let [Clause { guard: Some(guard), lower: LowerSide::Term(inner), .. }] = bounds[..]
        {
            self.placed.insert(var);
            guards.push(guard);
            body = inner;
        }
        let phrase = self.phrase(body, marks);
        let is_bracket =
            self.level(phrase) != Level::Row && !(Level::Operator..Level::Prefix).contains(&self.level(phrase));
        let inside = |walk: &mut Self| {
            match walk.phrase(body, marks) {
                Phrase::Entries(field) if walk.is_omitted(field) => walk.term(field, Level::Atom),
                Phrase::Entries(_) => walk.term(body, Level::Row),
                _ => walk.marked_term(body, Level::Operator, marks),
            }
            for (position, &guard) in guards.iter().enumerate() {
                let before = if position == 0 && !is_bracket { Piece::Line } else { Piece::Space };
                walk.put([before, Piece::Keyword(if position == 0 { "if" } else { "and" }), Piece::Space]);
                walk.guard(guard);
            }
        };
        if is_bracket {
            self.put([Piece::Sign("(")]);
            inside(self);
            self.put([Piece::Sign(")")]);
        } else {
            self.bracketed("(", ")", inside);
        }
    }

    fn operator(&mut self, operator: &Operation<'t>, marks: Marks) {
        let name = &operator.alias.name;
        match operator.operands[..] {
            [left, right] if operator.is_infix() => {
                self.put([Piece::Group]);
                self.marked_term(left, Level::Operator, marks);
                self.put([Piece::Line, Piece::Literal(name), Piece::Space]);
                self.marked_term(right, Level::Sum, marks);
                return self.put([Piece::Close]);
            }
            [] => return self.put([Piece::Name(name)]),
            [only] => self.marked_term(only, Level::Postfix, marks),
            _ => self.list(&operator.operands, |walk, operand| walk.marked_term(operand, Level::Named, marks)),
        }
        self.put([Piece::Space, Piece::Name(name)]);
    }

    /// Writes the entries of a row. A field is written as the row that has it at every label.
    pub(super) fn entries(&mut self, row: TermId, delimiter: Delimiter) {
        let Some(plan) = self.plan else { return };
        let terms = &self.tree.terms;
        let (fields, tail) = match terms.data[plan.visible(row)] {
            TermData::Row(fields, tail) => (fields.of(&terms.fields), tail),
            _ => (&[][..], row),
        };
        for (position, (label, field)) in fields.iter().enumerate() {
            if position > 0 {
                self.put([Piece::Sign(","), Piece::Line]);
            }
            self.labelled(plan, label, *field, delimiter);
        }
        if !plan.is_absent(tail) {
            if !fields.is_empty() {
                self.put([Piece::Sign(","), Piece::Line]);
            }
            self.tail(plan, tail);
        }
    }

    fn entry(&self, plan: &PlainText<'t>, field: TermId) -> Option<Entry> {
        let terms = &self.tree.terms;
        let field = plan.visible(field);
        let is_join = matches!(terms.data[field], TermData::Join(_));
        let mut members: Vec<TermId> = match terms.data[field] {
            TermData::Join(_) | TermData::Meet(_) => plan.members(field).map(|it| plan.visible(it)).collect(),
            _ => vec![field],
        };
        let has_content =
            members.last().is_some_and(|&last| matches!(terms.data[last], TermData::Apply(_, it) if !it.is_empty()));
        let has_unknown =
            is_join && has_content && members.extract_if(.., |&mut it| self.is_unknown_term(it)).count() > 0;
        let is_name = |term: TermId| matches!(terms.data[term], TermData::Var(var) if !self.is_place_of(var, term) && !self.is_unknown(var));
        let last = members.pop().filter(|_| members.iter().all(|&member| is_name(member)))?;
        let TermData::Apply(symbol, arguments) = terms.data[last] else { return None };
        let role = FieldRole::of(&self.tree.signature, symbol)?;
        Some(Entry {
            role,
            symbol,
            content: arguments.of(&terms.lists).first().copied(),
            others: members,
            is_join,
            has_unknown,
        })
    }

    fn labelled(&mut self, plan: &PlainText<'t>, label: &'t Label, field: TermId, delimiter: Delimiter) {
        let signature = &self.tree.signature;
        let entry = self.entry(plan, field);
        let role = entry.as_ref().map(|entry| entry.role);
        if role == Some(FieldRole::Absent) {
            self.put([Piece::Sign("!")]);
        }
        // With a template such as `'a?`, the field `int?` in parentheses would be a type.
        let is_type =
            delimiter == Delimiter::Parentheses && role == Some(FieldRole::Any) && signature.has_name(label.as_str());
        if label.as_str() == "_" || is_type && crate::signature::is_identifier(label.as_str()) {
            self.put([Piece::Literal("\""), Piece::Label(label), Piece::Literal("\"")]);
        } else {
            self.put([Piece::Label(label)]);
        }
        let Some(entry) = entry else {
            self.put([Piece::Space, Piece::Sign("=")]);
            return self.after_a_sign(field, Level::Named);
        };
        let fields = signature.syntax().fields.get(&signature.kind_of(entry.symbol));
        let payload = fields.and_then(|it| it.payload).filter(|_| delimiter == Delimiter::Brackets);
        match (entry.role, entry.content, payload) {
            (FieldRole::Present, Some(content), Some(payload)) => {
                if !matches!(self.tree.terms.data[plan.visible(content)], TermData::Apply(it, _) if it == payload) {
                    self.put([Piece::Space]);
                    self.term(content, Level::Atom);
                }
            }
            _ => self.content(&entry),
        }
        self.others(&entry);
    }

    /// What follows a label.
    fn content(&mut self, entry: &Entry) {
        if matches!(entry.role, FieldRole::Optional | FieldRole::Any) {
            self.put([Piece::Literal("?")]);
        }
        if let Some(content) = entry.content {
            self.put([Piece::Sign(":")]);
            if entry.has_unknown && !self.shows_unknown(content) {
                self.put([Piece::Space, Piece::Literal("?"), Piece::Space, Piece::Sign("|")]);
                let is_union = matches!(
                    self.phrase(content, Marks::None),
                    Phrase::Union(..) | Phrase::Join(_) | Phrase::InPlace(_)
                );
                return self.after_a_sign(content, if is_union { Level::Join } else { Level::Meet });
            }
            self.after_a_sign(content, Level::Arrow);
        }
    }

    fn others(&mut self, entry: &Entry) {
        let (keyword, sign) = if entry.is_join { ("or", "|") } else { ("as", "&") };
        for (position, &variable) in entry.others.iter().enumerate() {
            self.put([
                Piece::Space,
                if position == 0 { Piece::Keyword(keyword) } else { Piece::Sign(sign) },
                Piece::Space,
            ]);
            self.term(variable, Level::Atom);
        }
    }

    fn tail(&mut self, plan: &PlainText<'t>, tail: TermId) {
        match self.entry(plan, tail) {
            Some(entry) if entry.role == FieldRole::Any && entry.others.is_empty() => self.put([Piece::Sign("..")]),
            Some(entry) if entry.content.is_some() => {
                if let [variable] = entry.others[..]
                    && !entry.is_join
                    && plan.is_row(variable)
                {
                    self.put([Piece::Sign("..")]);
                    self.marked_term(variable, Level::Atom, Marks::All);
                    return self.content(&entry);
                }
                self.put([Piece::Sign("_")]);
                self.content(&entry);
                self.others(&entry);
            }
            _ if plan.is_row(tail) => {
                self.put([Piece::Sign("..")]);
                self.marked_term(tail, Level::Named, Marks::All);
            }
            _ => self.uniform(tail),
        }
    }

    /// Writes the row that has the plain `field` at every label.
    pub(super) fn uniform(&mut self, field: TermId) {
        self.put([Piece::Sign("_"), Piece::Space, Piece::Sign("=")]);
        self.after_a_sign(field, Level::Named);
    }
}
