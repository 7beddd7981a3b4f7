//! The grammar of the output: a walk of a tree that gives the pieces to write, for every format.
//!
//! [`Walk::phrase`] says which form a term is written in. Each form has a level, and a method that writes it.

mod plain;
mod templates;
mod unions;

use rustc_hash::FxHashSet;

use super::OMITTED_TAIL;
use super::pieces::{Piece, Sink};
use super::plain::{InPlace, PlainText};
use crate::scheme::predicates::with_roots;
use crate::scheme::{Notation, Polarity, Tree};
use crate::signature::template::Template;
use crate::signature::terms::{Alias, ConstraintData, TermData, TermId, VarId};
use crate::signature::{Fixity, KEYWORDS, KindId, Label, Sort, Symbol, SymbolId, Variance, is_identifier};
use crate::stack::deeper;
use plain::Marks;

/// How tightly a form binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Row,
    Named,
    Arrow,
    Join,
    Meet,
    Operator,
    Sum,
    Star,
    Prefix,
    Postfix,
    Atom,
}

/// The form that a term is written in.
#[derive(Clone, Copy)]
enum Phrase<'t> {
    Variable(VarId),
    /// A symbol, with a term for each slot.
    Apply(&'t Symbol, &'t [TermId]),
    Alias(&'t Alias, &'t [TermId]),
    Template(&'t Template, TermId),
    Row(&'t [(Label, TermId)], TermId),
    Uniform(TermId),
    Join(&'t [TermId]),
    Meet(&'t [TermId]),
    Named(TermId, VarId),
    Kinded(TermId, KindId),
    /// Plain only: `_`.
    Wildcard,
    /// Plain only: a row or a field, by its entries.
    Entries(TermId),
    /// Plain only: `(..t)`.
    Marked(TermId),
    /// Plain only: `(_ = t)`, which keeps a `..` before it from a plain variable.
    Unmarked(TermId),
    /// Plain only: the guarded lower bounds of a variable, in its place.
    InPlace(VarId),
    /// Plain only: a variant of run-time tags, by its members.
    Union(TermId, Level),
    /// Plain only: `^t`, an application of a tag's constructor outside any union.
    Untagged(TermId),
}

/// The argument of one parameter. Its halves differ only if that is invariant.
#[derive(Clone, Copy)]
struct Halves {
    written: TermId,
    read: TermId,
    sort: Sort,
}

pub(super) struct Walk<'t, 'p, S> {
    tree: &'t Tree,
    sink: S,
    /// There is one if the notation is plain.
    plan: Option<&'p PlainText<'t>>,
    /// The row variables that the text so far has marked as rows.
    marked: FxHashSet<VarId>,
    /// The variables whose bounds the text so far has written in place.
    placed: FxHashSet<VarId>,
}

impl<'t, 'p, S: Sink<'t>> Walk<'t, 'p, S> {
    fn new(tree: &'t Tree, sink: S, plan: Option<&'p PlainText<'t>>) -> Self {
        let marked = plan.map(|plan| plan.unions.rests.clone()).unwrap_or_default();
        Self { tree, sink, plan, marked, placed: FxHashSet::default() }
    }

    pub(super) fn scheme(tree: &'t Tree, sink: S) -> S {
        let plan = (tree.presentation.notation == Notation::Plain).then(|| PlainText::new(tree));
        let mut walk = Walk::new(tree, sink, plan.as_ref());
        walk.put([Piece::Group]);
        for (position, &(root, _)) in tree.own_roots().iter().enumerate() {
            if position > 0 {
                walk.put([Piece::Sign(","), Piece::Line]);
            }
            walk.term(root, Level::Named);
        }
        for (position, (name, roots)) in with_roots(&tree.predicates, &tree.roots).enumerate() {
            walk.clause(position, |walk| walk.predicate(name, roots));
        }
        let first = tree.predicates.len();
        let clauses = match &plan {
            Some(plan) => walk.plain_constraints(plan, first),
            None => {
                for (position, constraint) in (first..).zip(&tree.constraints) {
                    walk.clause(position, |walk| walk.constraint(constraint));
                }
                first + tree.constraints.len()
            }
        };
        if clauses > 0 {
            walk.put([Piece::Close, Piece::Close]);
        }
        walk.put([Piece::Close]);
        walk.sink
    }

    /// One term, in the standard notation.
    pub(super) fn only(tree: &'t Tree, term: TermId, sink: S) -> S {
        let mut walk = Walk::new(tree, sink, None);
        walk.term(term, Level::Named);
        walk.sink
    }

    #[inline]
    fn put<const N: usize>(&mut self, pieces: [Piece<'t>; N]) {
        for piece in pieces {
            self.sink.put(piece);
        }
    }

    /// The constraint at `position`, after `where` or `and`. The first starts the group of them all.
    fn clause(&mut self, position: usize, constraint: impl FnOnce(&mut Self)) {
        match position {
            0 => self.put([Piece::Line, Piece::Group, Piece::Indent, Piece::Keyword("where")]),
            _ => self.put([Piece::Line, Piece::Keyword("and")]),
        }
        self.put([Piece::Space, Piece::Group]);
        constraint(self);
        self.put([Piece::Close]);
    }

    /// The name is quoted where it would read as a type or a keyword, and in a text for other signatures.
    fn predicate(&mut self, name: &'t Label, roots: &[(TermId, Polarity)]) {
        let text = name.as_str();
        let is_taken = roots.is_empty()
            || self.tree.presentation.ignores_templates
            || self.tree.signature.has_name(text)
            || KEYWORDS.contains(&text);
        if is_taken && is_identifier(text) {
            self.put([Piece::Literal("\""), Piece::Label(name), Piece::Literal("\"")]);
        } else {
            self.put([Piece::Label(name)]);
        }
        for &(argument, _) in roots.iter().step_by(2) {
            self.put([Piece::Space]);
            self.term(argument, Level::Atom);
        }
    }

    fn constraint(&mut self, constraint: &ConstraintData) {
        if let Some((symbol, subject)) = constraint.guard {
            self.put([Piece::Name(self.symbol(symbol).name()), Piece::Space, Piece::Sign("<="), Piece::Space]);
            match self.phrase(subject, Marks::None) {
                Phrase::Variable(var) if self.is_unknown(var) => {
                    self.bracketed("(", ")", |walk| walk.term(subject, Level::Row))
                }
                _ => self.term(subject, Level::Named),
            }
            self.put([Piece::Space, Piece::Sign("?"), Piece::Indent, Piece::Line]);
        }
        self.inequation(|walk| walk.term(constraint.lower, Level::Named), constraint.upper);
        if constraint.guard.is_some() {
            self.put([Piece::Close]);
        }
    }

    fn inequation(&mut self, lower: impl FnOnce(&mut Self), upper: TermId) {
        self.put([Piece::Group]);
        lower(self);
        self.put([Piece::Space, Piece::Sign("<=")]);
        self.after_a_sign(upper, Level::Named);
        self.put([Piece::Close]);
    }

    fn is_unknown(&self, var: VarId) -> bool {
        self.tree.terms.vars[var].name.is_unknown()
    }

    fn symbol(&self, symbol: SymbolId) -> &'t Symbol {
        self.tree.signature.symbol_at(symbol)
    }

    #[inline]
    fn phrase(&self, mut term: TermId, marks: Marks) -> Phrase<'t> {
        if let Some(plan) = self.plan {
            term = plan.visible(term);
            if let Some(phrase) = self.union_phrase(plan, term).or_else(|| self.plain_phrase(plan, term, marks)) {
                return phrase;
            }
        }
        self.standard_phrase(term)
    }

    #[inline]
    fn standard_phrase(&self, term: TermId) -> Phrase<'t> {
        if let Some(template) = self.template_of(term) {
            return Phrase::Template(template, term);
        }
        let terms = &self.tree.terms;
        let aliases = self.tree.signature.aliases();
        match terms.data[term] {
            TermData::Var(var) => Phrase::Variable(var),
            TermData::Apply(symbol, slots) => Phrase::Apply(self.symbol(symbol), slots.of(&terms.lists)),
            TermData::Alias(alias, arguments, _) => Phrase::Alias(&aliases[alias], arguments.of(&terms.lists)),
            TermData::Row(fields, tail) => Phrase::Row(fields.of(&terms.fields), tail),
            TermData::Uniform(inner) => Phrase::Uniform(inner),
            TermData::Join(members) => Phrase::Join(members.of(&terms.lists)),
            TermData::Meet(members) => Phrase::Meet(members.of(&terms.lists)),
            TermData::Named(inner, var) => Phrase::Named(inner, var),
            TermData::Kinded(inner, kind) => Phrase::Kinded(inner, kind),
        }
    }

    fn level(&self, phrase: Phrase<'t>) -> Level {
        match phrase {
            Phrase::Variable(_) | Phrase::Kinded(..) | Phrase::Wildcard => Level::Atom,
            Phrase::Marked(_) | Phrase::Unmarked(_) | Phrase::Untagged(_) => Level::Atom,
            Phrase::Union(_, level) => level,
            Phrase::Apply(_, []) | Phrase::Alias(_, []) => Level::Atom,
            Phrase::Apply(symbol, _) => match symbol.fixity() {
                Fixity::Postfix => Level::Postfix,
                Fixity::Prefix => Level::Prefix,
                Fixity::Arrow => Level::Arrow,
                Fixity::Star => Level::Star,
                Fixity::Braces | Fixity::Brackets => Level::Atom,
            },
            Phrase::Alias(..) => Level::Postfix,
            Phrase::Template(template, _) => templates::level(template),
            Phrase::Uniform(_) => Level::Prefix,
            Phrase::Join(_) => Level::Join,
            Phrase::Meet(_) => Level::Meet,
            Phrase::Named(..) => Level::Named,
            Phrase::Row(..) | Phrase::Entries(_) => Level::Row,
            Phrase::InPlace(var) => self.in_place_of(var).map_or(Level::Atom, plain::level),
        }
    }

    fn in_place_of(&self, var: VarId) -> Option<&'p InPlace<'t>> {
        self.plan?.in_place.get(&var)
    }

    /// Whether a phrase that is too long opens a bracket on the line where it starts, and so needs no line of its own.
    fn opens_a_bracket(&self, phrase: Phrase<'t>) -> bool {
        match phrase {
            Phrase::Named(inner, _) => self.level(self.phrase(inner, Marks::None)) >= Level::Prefix,
            _ => self.level(phrase) >= Level::Prefix,
        }
    }

    /// Writes `term` where nothing looser than `least` may stand without parentheses.
    #[inline]
    fn term(&mut self, term: TermId, least: Level) {
        self.marked_term(term, least, Marks::None);
    }

    fn marked_term(&mut self, term: TermId, least: Level, marks: Marks) {
        self.phrase_at(self.phrase(term, marks), least, marks);
    }

    fn phrase_at(&mut self, phrase: Phrase<'t>, least: Level, marks: Marks) {
        match phrase {
            Phrase::Variable(var) => self.variable(var, marks),
            _ if self.level(phrase) >= least => deeper(|| self.write(phrase, marks)),
            _ if self.opens_a_bracket(phrase) => {
                self.put([Piece::Sign("(")]);
                deeper(|| self.write(phrase, marks));
                self.put([Piece::Sign(")")]);
            }
            _ => self.bracketed("(", ")", |walk| deeper(|| walk.write(phrase, marks))),
        }
    }

    /// Writes a space and `term`, which starts an indented line if it is too long and opens no bracket.
    fn after_a_sign(&mut self, term: TermId, least: Level) {
        let phrase = self.phrase(term, Marks::None);
        if self.opens_a_bracket(phrase) || self.level(phrase) < least {
            self.put([Piece::Space]);
            return self.term(term, least);
        }
        self.put([Piece::Group, Piece::Indent, Piece::Line]);
        self.term(term, least);
        self.put([Piece::Close, Piece::Close]);
    }

    /// Writes `inside` between brackets: on their line, or indented on lines of its own.
    fn bracketed(&mut self, open: &'static str, close: &'static str, inside: impl FnOnce(&mut Self)) {
        self.put([Piece::Sign(open)]);
        self.block(inside);
        self.put([Piece::Sign(close)]);
    }

    fn block(&mut self, inside: impl FnOnce(&mut Self)) {
        self.put([Piece::Group, Piece::Indent, Piece::Break]);
        inside(self);
        self.put([Piece::Close, Piece::Break, Piece::Close]);
    }

    fn variable(&mut self, var: VarId, marks: Marks) {
        if marks == Marks::All {
            self.marked.insert(var);
        }
        self.put([Piece::Variable(var, &self.tree.terms.vars[var].name)]);
    }

    fn write(&mut self, phrase: Phrase<'t>, marks: Marks) {
        match phrase {
            Phrase::Variable(var) => self.variable(var, marks),
            Phrase::Apply(symbol, slots) => self.application(symbol, slots),
            Phrase::Alias(alias, arguments) => self.postfix(&alias.name, &alias_arguments(alias, arguments)),
            Phrase::Template(template, _) if templates::is_infix(template) => self.chain(phrase),
            Phrase::Template(template, term) => self.template(template, term),
            Phrase::Row(fields, tail) => self.row(fields, tail),
            Phrase::Uniform(inner) => {
                self.put([Piece::Keyword("all"), Piece::Space]);
                self.term(inner, Level::Atom);
            }
            Phrase::Join(members) => self.members(members, "|", marks),
            Phrase::Meet(members) => self.members(members, "&", marks),
            Phrase::Named(inner, var) => self.named(inner, var, marks),
            Phrase::Kinded(inner, kind) => {
                self.put([Piece::Sign("("), Piece::Group]);
                self.marked_term(inner, Level::Named, marks);
                let kind = Piece::Name(self.tree.signature.kind_at(kind).name());
                self.put([Piece::Close, Piece::Space, Piece::Sign("::"), Piece::Space, kind, Piece::Sign(")")]);
            }
            Phrase::Wildcard => self.put([Piece::Sign("_")]),
            Phrase::Entries(row) => self.entries(row, plain::Delimiter::Parentheses),
            Phrase::Marked(term) => self.marked(|walk| walk.marked_term(term, Level::Named, Marks::All)),
            Phrase::Unmarked(term) => self.bracketed("(", ")", |walk| walk.uniform(term)),
            Phrase::InPlace(var) => self.in_place(var, marks),
            Phrase::Union(term, _) => self.union(term),
            Phrase::Untagged(term) => self.untagged(term),
        }
    }

    fn named(&mut self, inner: TermId, var: VarId, marks: Marks) {
        if marks == Marks::All {
            self.marked.insert(var);
        }
        let level = self.level(self.phrase(inner, marks));
        let is_chain = matches!(level, Level::Arrow | Level::Star);
        let has_members = matches!(level, Level::Join | Level::Meet);
        self.put([Piece::Group]);
        self.marked_term(inner, if is_chain { Level::Atom } else { Level::Join }, marks);
        self.put([if has_members { Piece::Line } else { Piece::Space }, Piece::Keyword("as"), Piece::Space]);
        self.variable(var, marks);
        self.put([Piece::Close]);
    }

    /// Writes a join or a meet.
    fn members(&mut self, members: &[TermId], sign: &'static str, marks: Marks) {
        let plan = self.plan;
        let shown = members.iter().filter(|member| plan.is_none_or(|plan| !plan.absorbed.contains(member)));
        // `?` is written once, though a union may have it too.
        let mut shown: Vec<TermId> = shown.copied().collect();
        while sign == "|"
            && shown.iter().filter(|&&member| self.shows_unknown(member)).nth(1).is_some()
            && let Some(at) = shown.iter().position(|&member| self.is_unknown_term(member))
        {
            shown.remove(at);
        }
        self.put([Piece::Group]);
        for (position, member) in shown.into_iter().enumerate() {
            if position > 0 {
                self.put([Piece::Line, Piece::Sign(sign), Piece::Space]);
            }
            let least = match (sign, self.phrase(member, marks)) {
                ("|", Phrase::InPlace(_) | Phrase::Union(..)) => Level::Join,
                ("|", _) => Level::Meet,
                _ => Level::Operator,
            };
            self.marked_term(member, least, marks);
        }
        self.put([Piece::Close]);
    }

    /// Whether `tail` is the one that a row ends in when none is written.
    fn is_omitted(&self, tail: TermId) -> bool {
        if let Some(plan) = self.plan {
            return plan.is_absent(tail);
        }
        matches!(self.tree.terms.data[tail], TermData::Apply(symbol, arguments)
            if arguments.is_empty() && self.symbol(symbol).name() == OMITTED_TAIL)
    }

    fn row(&mut self, fields: &'t [(Label, TermId)], tail: TermId) {
        for (position, (label, field)) in fields.iter().enumerate() {
            if position > 0 {
                self.put([Piece::Sign(";"), Piece::Line]);
            }
            self.put([Piece::Label(label), Piece::Sign(":")]);
            self.after_a_sign(*field, Level::Named);
        }
        if !self.is_omitted(tail) {
            self.put([Piece::Sign(";"), Piece::Line]);
            self.term(tail, Level::Named);
        }
    }

    /// Writes a row that has brackets of its own around it.
    fn enclosed_row(&mut self, row: TermId) {
        match self.plan {
            Some(_) => self.entries(row, plain::Delimiter::Brackets),
            None => self.term(row, Level::Row),
        }
    }

    fn application(&mut self, symbol: &'t Symbol, slots: &'t [TermId]) {
        let Some(first) = arguments(symbol, slots).next() else { return self.put([Piece::Name(symbol.name())]) };
        let name = symbol.name();
        match symbol.fixity() {
            Fixity::Postfix if symbol.parameters().len() == 1 => self.postfix(name, &[first]),
            Fixity::Postfix => self.postfix(name, &arguments(symbol, slots).collect::<Vec<_>>()),
            Fixity::Prefix => {
                self.put([Piece::Name(name), Piece::Space]);
                self.argument(first, Level::Atom);
            }
            Fixity::Braces => self.record("{", first, "}"),
            Fixity::Brackets => self.record("[", first, "]"),
            Fixity::Arrow | Fixity::Star => self.chain(Phrase::Apply(symbol, slots)),
        }
    }

    fn record(&mut self, open: &'static str, row: Halves, close: &'static str) {
        if row.written != row.read {
            self.bracketed(open, close, |walk| walk.argument(row, Level::Row));
        } else if self.is_omitted(row.read) {
            self.put([Piece::Sign(open), Piece::Sign(close)]);
        } else {
            self.bracketed(open, close, |walk| walk.enclosed_row(row.read));
        }
    }

    /// Writes a whole chain of the right-associative forms of one level as one group.
    fn chain(&mut self, mut phrase: Phrase<'t>) {
        let level = self.level(phrase);
        self.put([Piece::Group]);
        loop {
            let right = match phrase {
                Phrase::Template(template, term) => self.up_to_last_argument(template, term),
                Phrase::Apply(symbol, slots) => {
                    let [left, right] = [0, 1].map(|it| Halves::whole(slots[it], symbol.slots()[it].sort));
                    self.argument(left, if level == Level::Arrow { Level::Join } else { Level::Prefix });
                    self.put([Piece::Space, Piece::Sign(symbol.name()), Piece::Line]);
                    right
                }
                _ => break,
            };
            phrase = self.phrase(right.read, Marks::None);
            let is_infix = match phrase {
                Phrase::Template(template, _) => templates::is_infix(template),
                Phrase::Apply(symbol, _) => matches!(symbol.fixity(), Fixity::Arrow | Fixity::Star),
                _ => false,
            };
            if !is_infix || self.level(phrase) != level || right.sort == Sort::Row && self.plan.is_some() {
                self.argument(right, level);
                break;
            }
        }
        self.put([Piece::Close]);
    }

    fn postfix(&mut self, name: &'t str, arguments: &[Halves]) {
        match *arguments {
            [] => return self.put([Piece::Name(name)]),
            [only] => self.argument(only, Level::Postfix),
            _ => self.list(arguments, |walk, argument| walk.argument(argument, Level::Named)),
        }
        self.put([Piece::Space, Piece::Name(name)]);
    }

    /// Writes `items` in parentheses, with commas between them.
    fn list<T: Copy>(&mut self, items: &[T], mut item: impl FnMut(&mut Self, T)) {
        self.bracketed("(", ")", |walk| {
            for (position, &each) in items.iter().enumerate() {
                if position > 0 {
                    walk.put([Piece::Sign(","), Piece::Line]);
                }
                item(walk, each);
            }
        });
    }

    fn argument(&mut self, Halves { written, read, sort }: Halves, least: Level) {
        if written != read {
            self.bracketed("(", ")", |walk| {
                walk.put([Piece::Sign("-")]);
                walk.term(written, Level::Postfix);
                walk.put([Piece::Line, Piece::Sign("+")]);
                walk.term(read, Level::Postfix);
            });
        } else if sort == Sort::Row && self.plan.is_some() {
            self.bracketed("(", ")", |walk| walk.entries(read, plain::Delimiter::Parentheses));
        } else {
            self.term(read, least);
        }
    }
}

impl Halves {
    fn whole(term: TermId, sort: Sort) -> Self {
        Self { written: term, read: term, sort }
    }
}

fn arguments(symbol: &Symbol, slots: &[TermId]) -> impl Iterator<Item = Halves> {
    let mut slots = slots.iter().copied();
    symbol.parameters().iter().map_while(move |parameter| {
        let written = slots.next()?;
        let read = if parameter.variance() == Variance::Invariant { slots.next()? } else { written };
        Some(Halves { written, read, sort: parameter.sort() })
    })
}

fn alias_arguments(alias: &Alias, terms: &[TermId]) -> Vec<Halves> {
    terms.iter().enumerate().map(|(position, &term)| Halves::whole(term, alias.sort_of(position))).collect()
}
