//! Reading unions of run-time tags. See `spec/unions.md`.
//!
//! Each member is read as a variant. Where they are produced, `|` joins those as usual. Where they are consumed, they
//! are the entries of one variant, and a variable among them is its tail. Polarities are known only once the whole text
//! is read, so a text with such a union is read twice.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::Draft;
use super::lexer::Token;
use super::parser::{Parsed, Parser};
use super::{ParseError, ParseErrorKind};
use crate::scheme::polarities::polarities;
use crate::scheme::{Notation, Span};
use crate::signature::tags::Tags;
use crate::signature::terms::{TermData, TermId, VarId};
use crate::signature::{KindId, Label, SymbolId};
use crate::stack::deeper;

/// What the first reading tells the second.
#[derive(Default)]
pub(super) struct ConsumedUnions {
    /// The places of the joins that are consumed.
    places: FxHashSet<Span>,
    /// The variables that are tails of unions, each with the tags that it lacks.
    rests: FxHashMap<VarId, BTreeSet<Label>>,
}

/// The entries of a variant. Several terms at one place are met.
#[derive(Default)]
struct Entries {
    fields: BTreeMap<Label, Vec<TermId>>,
    absent: BTreeSet<Label>,
    tail: Vec<TermId>,
}

impl Entries {
    /// Adds an alternative, unless it has a tag or a tail that this one has.
    fn or(mut self, other: Self) -> Option<Self> {
        let overlaps = other.fields.keys().any(|tag| self.fields.contains_key(tag));
        if overlaps || !self.tail.is_empty() && !other.tail.is_empty() {
            return None;
        }
        self.fields.extend(other.fields);
        self.absent.extend(other.absent);
        self.tail.extend(other.tail);
        Some(self)
    }

    /// The meet with entries for the same tags.
    fn and(mut self, other: Self) -> Option<Self> {
        if !self.fields.keys().eq(other.fields.keys()) || self.tail.is_empty() != other.tail.is_empty() {
            return None;
        }
        for (own, added) in self.fields.values_mut().zip(other.fields.into_values()) {
            own.extend(added);
        }
        self.absent.extend(other.absent);
        self.tail.extend(other.tail);
        Some(self)
    }
}

impl<'a> Draft<'a> {
    /// The tags, if this text may have unions.
    pub(super) fn tags(&self) -> Option<&'a Tags> {
        self.signature.tags().filter(|_| self.tree.presentation.notation == Notation::Plain)
    }

    /// What a second reading needs to know, if there must be one.
    pub(super) fn consumed_unions(&mut self) -> Option<ConsumedUnions> {
        let tags = self.tags().filter(|_| self.error.is_none())?;
        for (term, occurs) in polarities(&self.tree).iter() {
            if occurs.negative && matches!(self.tree.terms.data[term], TermData::Join(_)) {
                self.unions.places.insert(self.tree.spans[term]);
                self.one_variant(tags, term, None);
            }
        }
        let unions = std::mem::take(&mut self.unions);
        (!unions.places.is_empty() || !unions.rests.is_empty()).then_some(unions)
    }

    fn symbol(&mut self, symbol: SymbolId, argument: Option<TermId>, span: Span) -> TermId {
        let arguments = self.tree.terms.list(argument);
        self.add(TermData::Apply(symbol, arguments), span)
    }

    fn variant(&mut self, tags: &Tags, entries: Entries, span: Span) -> TermId {
        let Entries { mut fields, absent, tail } = entries;
        for tag in absent {
            fields.entry(tag).or_default();
        }
        for &term in &tail {
            if let TermData::Var(var) = self.tree.terms.data[term]
                && let Some(lacked) = self.unions.rests.get_mut(&var)
            {
                lacked.extend(fields.keys().cloned());
            }
        }
        let mut meet = |terms: Vec<TermId>| match terms[..] {
            [] => self.symbol(tags.absent, None, span),
            [only] => only,
            _ => self.members(TermData::Meet, terms, span),
        };
        let fields = fields.into_iter().map(|(tag, terms)| (tag, meet(terms), span)).collect();
        let tail = meet(tail);
        let row = self.row(fields, tail, span);
        self.symbol(tags.union, Some(row), span)
    }

    fn with_field(&mut self, tags: &Tags, tag: Label, field: TermId, span: Span) -> TermId {
        self.variant(tags, Entries { fields: [(tag, vec![field])].into(), ..Entries::default() }, span)
    }

    /// The union of the tag `name` alone, if that is a tag.
    pub(super) fn bare_tag(&mut self, name: &str, span: Span) -> Option<TermId> {
        let tags = self.tags().filter(|tags| tags.constructors.contains_key(name))?;
        let any = self.symbol(tags.any, None, span);
        Some(self.with_field(tags, name.into(), any, span))
    }

    /// `term`, which applies `symbol`, in the union of its tag if it has one.
    pub(super) fn under_its_tag(&mut self, symbol: SymbolId, term: TermId, span: Span) -> TermId {
        let Some((tags, tag)) = self.tags().and_then(|tags| Some((tags, tags.of_constructor(symbol)?))) else {
            return term;
        };
        let field = self.symbol(tags.present, Some(term), span);
        self.with_field(tags, tag.clone(), field, span)
    }

    /// `term`, or the union that it is the tail of.
    pub(super) fn rest_or_type(&mut self, term: TermId) -> TermId {
        let (Some(tags), TermData::Var(var)) = (self.tags(), self.tree.terms.data[term]) else { return term };
        let Some(absent) = self.unions.rests.get(&var).cloned() else { return term };
        self.mark_as_row(term);
        self.variant(tags, Entries { absent, tail: vec![term], ..Entries::default() }, self.tree.spans[term])
    }

    /// `term`, or the one variant that it is if it is a consumed join.
    pub(super) fn union_or_join(&mut self, term: TermId) -> TermId {
        let is_join = matches!(self.tree.terms.data[term], TermData::Join(_));
        match self.tags() {
            Some(tags) if is_join && self.unions.places.contains(&self.tree.spans[term]) => {
                self.one_variant(tags, term, None)
            }
            _ => term,
        }
    }

    /// `term` as one variant, which lacks `excluded`.
    fn one_variant(&mut self, tags: &Tags, term: TermId, excluded: Option<Label>) -> TermId {
        let span = self.tree.spans[term];
        let Some(mut entries) = self.entries_of(tags, term) else {
            let message = "a union that is consumed, or stands before `\\`, has each tag once, and at most one \
                           variable or `_` for the other tags";
            return self.refuse(ParseError::new(ParseErrorKind::Polarity, span, message));
        };
        if let Some(tag) = excluded {
            entries.fields.remove(&tag);
            entries.absent.insert(tag);
        }
        self.variant(tags, entries, span)
    }

    fn entries_of(&mut self, tags: &Tags, term: TermId) -> Option<Entries> {
        let only_tail = |tail| Some(Entries { tail: vec![tail], ..Entries::default() });
        let children: Vec<TermId> = self.tree.terms.children(term).collect();
        match self.tree.terms.data[term] {
            TermData::Var(var) => {
                if !self.tree.terms.vars[var].name.is_unknown() {
                    self.unions.rests.entry(var).or_default();
                }
                only_tail(term)
            }
            TermData::Apply(symbol, _) if symbol == self.signature.top_of(KindId::FIRST) => {
                only_tail(self.symbol(tags.any, None, self.tree.spans[term]))
            }
            TermData::Apply(symbol, _) if symbol == tags.union => Some(self.entries_of_row(tags, children[0])),
            data @ (TermData::Uniform(_) | TermData::Join(_) | TermData::Meet(_)) => {
                let combine = if matches!(data, TermData::Meet(_)) { Entries::and } else { Entries::or };
                let mut parts = children.into_iter().map(|child| deeper(|| self.entries_of(tags, child)));
                let first = parts.next()??;
                parts.try_fold(first, |all, part| combine(all, part?))
            }
            _ => None,
        }
    }

    fn entries_of_row(&self, tags: &Tags, row: TermId) -> Entries {
        let terms = &self.tree.terms;
        // Until kinds are inferred, a symbol stands for its namesakes.
        let name = |symbol| self.signature.symbol_at(symbol).name();
        let is_absent = |term| matches!(terms.data[term], TermData::Apply(it, _) if name(it) == name(tags.absent));
        let (fields, tail) = match terms.data[row] {
            TermData::Row(fields, tail) => (fields.of(&terms.fields), tail),
            _ => (&[][..], row),
        };
        let (absent, present): (Vec<_>, Vec<_>) = fields.iter().cloned().partition(|&(_, field)| is_absent(field));
        Entries {
            fields: present.into_iter().map(|(tag, field)| (tag, vec![field])).collect(),
            absent: absent.into_iter().map(|(tag, _)| tag).collect(),
            tail: if is_absent(tail) { Vec::new() } else { vec![tail] },
        }
    }

    /// The application that `term` holds, if it is the union of one tag.
    fn content_of(&self, tags: &Tags, term: TermId) -> Option<TermId> {
        let terms = &self.tree.terms;
        let argument = |term, symbol| match terms.data[term] {
            TermData::Apply(own, arguments) if own == symbol => arguments.of(&terms.lists).first().copied(),
            _ => None,
        };
        let TermData::Row(fields, _) = terms.data[argument(term, tags.union)?] else { return None };
        let [(_, field)] = *fields.of(&terms.fields) else { return None };
        argument(field, tags.present)
    }
}

impl Parser<'_> {
    /// `^t`, if it stands here: the application `t`, outside any union.
    pub(super) fn untagged(&mut self) -> Parsed<Option<TermId>> {
        let start = self.span();
        let Some(tags) = self.draft.tags().filter(|_| self.at_text("^")) else { return Ok(None) };
        self.take();
        let arguments = deeper(|| self.atom())?;
        let term = self.whole(&arguments)?;
        let content = self.draft.content_of(tags, term).unwrap_or_else(|| {
            let message = "`^` stands only before an application of a tag's constructor, such as `^(a -> b)`";
            self.draft.refuse(ParseError::new(ParseErrorKind::Syntax, self.since(start), message))
        });
        Ok(Some(content))
    }

    /// `field:tag` or `field:_`, if the rest of that stands here.
    pub(super) fn at_tag(&mut self, field: TermId, start: Span) -> Option<TermId> {
        let tags = self.draft.tags().filter(|_| self.ahead(0) == Token::Colon && self.touches(0))?;
        let name = self.text_ahead(1);
        if name != "_" && !tags.constructors.contains_key(name) {
            return None;
        }
        self.take();
        self.take();
        Some(match name {
            "_" => self.draft.variant(tags, Entries { tail: vec![field], ..Entries::default() }, self.since(start)),
            _ => self.draft.with_field(tags, name.into(), field, self.since(start)),
        })
    }

    /// `term`, without each tag that follows a `\`.
    pub(super) fn exclusions(&mut self, mut term: TermId) -> Parsed<TermId> {
        let Some(tags) = self.draft.tags() else { return Ok(term) };
        while self.eat_text("\\") {
            if !tags.constructors.contains_key(self.spelling()) {
                return self.unexpected("a tag after `\\`");
            }
            let (tag, _) = self.take();
            term = self.draft.one_variant(tags, term, Some(tag.into()));
        }
        Ok(term)
    }
}
