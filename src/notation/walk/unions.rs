//! Writing a variant of run-time tags as a union.

use super::plain::Marks;
use super::{Level, Phrase, Walk};
use crate::notation::pieces::{Piece, Sink};
use crate::notation::plain::PlainText;
use crate::notation::plain::unions::{Member, Union};
use crate::signature::Label;
use crate::signature::terms::{TermData, TermId};

impl<'t, 'p, S: Sink<'t>> Walk<'t, 'p, S> {
    /// The form of `term` if it is a union, or an application of a tag's constructor that stands outside one.
    pub(super) fn union_phrase(&self, plan: &PlainText<'t>, term: TermId) -> Option<Phrase<'t>> {
        let tags = self.tree.signature.tags()?;
        let TermData::Apply(symbol, _) = self.tree.terms.data[term] else { return None };
        let Some(union) = plan.unions.by_term.get(&term) else {
            return tags.of_constructor(symbol).map(|_| Phrase::Untagged(term));
        };
        let level = match &union.alternatives[..] {
            [members] => match members[..] {
                [Member::Content(content)] => return Some(self.standard_phrase(content)),
                [Member::Tail(tail)] if !self.excluded(union, tail).is_empty() => Level::Meet,
                [_] => Level::Atom,
                _ => Level::Meet,
            },
            _ => Level::Join,
        };
        Some(Phrase::Union(term, level))
    }

    pub(super) fn untagged(&mut self, term: TermId) {
        self.put([Piece::Literal("^")]);
        self.phrase_at(self.standard_phrase(term), Level::Atom, Marks::None);
    }

    pub(super) fn union(&mut self, term: TermId) {
        let Some(union) = self.plan.and_then(|plan| plan.unions.by_term.get(&term)) else { return };
        self.put([Piece::Group]);
        for (position, members) in union.alternatives.iter().enumerate() {
            for (place, &member) in members.iter().enumerate() {
                if position + place > 0 {
                    self.put([Piece::Line, Piece::Sign(if place == 0 { "|" } else { "&" }), Piece::Space]);
                }
                self.member(union, member);
            }
        }
        self.put([Piece::Close]);
    }

    fn member(&mut self, union: &Union<'t>, member: Member<'t>) {
        match member {
            Member::Tag(tag) => self.put([Piece::Name(tag.as_str())]),
            Member::Content(content) => self.phrase_at(self.standard_phrase(content), Level::Sum, Marks::None),
            Member::Field(field, tag) => {
                self.term(field, Level::Atom);
                self.put([Piece::Literal(":"), Piece::Name(tag.as_str())]);
            }
            Member::Unknown(unknown) => self.term(unknown, Level::Atom),
            Member::Tail(tail) => {
                self.other_tags(union, tail);
                for tag in self.excluded(union, tail) {
                    self.put([Piece::Space, Piece::Literal("\\"), Piece::Space, Piece::Name(tag.as_str())]);
                }
            }
        }
    }

    fn other_tags(&mut self, union: &Union<'t>, tail: TermId) {
        let any = self.tree.signature.tags().map(|tags| tags.any);
        let is_any = matches!(self.tree.terms.data[tail], TermData::Apply(symbol, _) if Some(symbol) == any);
        if !is_any {
            self.term(tail, Level::Atom);
            if !self.is_rest(tail) {
                self.put([Piece::Literal(":"), Piece::Sign("_")]);
            }
        } else if union.is_consumed && union.alternatives.len() + union.excluded.len() > 1 {
            self.put([Piece::Sign("_")]);
        } else {
            self.put([Piece::Sign("["), Piece::Sign(".."), Piece::Sign("]")]);
        }
    }

    fn is_rest(&self, tail: TermId) -> bool {
        let TermData::Var(var) = self.tree.terms.data[tail] else { return false };
        self.plan.is_some_and(|plan| plan.unions.rests.contains(&var))
    }

    /// The tags that are written after `tail`. A produced rest lacks those that stand beside it where it is consumed.
    fn excluded<'u>(&self, union: &'u Union<'t>, tail: TermId) -> &'u [&'t Label] {
        if !union.is_consumed && self.is_rest(tail) { &[] } else { &union.excluded }
    }
}
