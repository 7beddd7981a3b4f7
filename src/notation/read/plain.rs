//! The grammar that only the plain notation has: entries of rows, `..`, and `if`.

use super::draft::Guard;
use super::lexer::Token;
use super::parser::{Parsed, Parser};
use crate::notation::plain::FieldRole;
use crate::scheme::{Notation, Span};
use crate::signature::terms::{TermData, TermId};

impl Parser<'_> {
    pub(super) fn is_plain(&self) -> bool {
        self.draft.tree.presentation.notation == Notation::Plain
    }

    /// Whether `if` or `or` stands here as a keyword. A type of that name is never followed by what they are.
    pub(super) fn at_soft_keyword(&self, word: &str) -> bool {
        self.is_plain()
            && self.ahead(0) == Token::Word
            && self.spelling() == word
            && (matches!(self.ahead(1), Token::Variable | Token::OpenParen)
                || !self.draft.tree.signature.has_name(word)
                || self.text_ahead(1) == "!")
    }

    /// Whether the parentheses that have just opened hold a row.
    pub(super) fn at_entries(&self) -> bool {
        let is_type = self.ahead(0) == Token::Word
            && (self.spelling() == "_" || self.draft.tree.signature.has_name(self.spelling()));
        let is_labelled = match self.ahead(1) {
            Token::Colon => true,
            Token::Question => self.touches(1) && (!is_type || self.ahead(2) == Token::Colon),
            _ => self.text_ahead(1) == "=" && !(self.touches(2) && self.ahead(2) == Token::Sign),
        };
        match self.ahead(0) {
            Token::CloseParen | Token::Quoted | Token::Tag => true,
            Token::Word => is_labelled,
            _ => self.at_text("..") || self.at_text("!") && self.template_ahead().is_none(),
        }
    }

    pub(super) fn entries(&mut self) -> Parsed<TermId> {
        let start = self.span();
        let mut fields = Vec::new();
        let tail = loop {
            let at = self.span();
            if self.at_end_of_row() {
                break self.draft.field(FieldRole::Absent, None, at);
            } else if self.eat_text("..") {
                break self.rest(at)?;
            }
            let is_absent = self.eat_text("!");
            let is_rest = self.ahead(0) == Token::Word && self.spelling() == "_";
            let label = self.label()?;
            let (_, label_at) = self.take();
            let is_uniform = is_rest && self.at_text("=");
            let field = self.field(is_absent, at)?;
            if is_uniform {
                break self.draft.add(TermData::Uniform(field), self.since(at));
            } else if is_rest {
                break field;
            }
            fields.push((label, field, label_at));
            if !self.eat(Token::Comma) {
                if self.ahead(0) == Token::Semicolon {
                    return self.unexpected("`,`, since this text is read in the plain notation");
                }
                break self.draft.field(FieldRole::Absent, None, self.span());
            }
        };
        Ok(self.draft.row(fields, tail, self.since(start)))
    }

    fn at_end_of_entry(&self) -> bool {
        self.at_end_of_row()
            || matches!(self.ahead(0), Token::DoubleColon | Token::Semicolon | Token::End)
            || self.at_soft_keyword("if")
    }

    /// What follows `..`.
    fn rest(&mut self, start: Span) -> Parsed<TermId> {
        if self.at_end_of_entry() {
            return Ok(self.draft.field(FieldRole::Any, None, self.since(start)));
        }
        let is_labelled =
            self.ahead(1) == Token::Colon || (self.ahead(1), self.ahead(2)) == (Token::Question, Token::Colon);
        if self.ahead(0) == Token::Variable && is_labelled {
            let variable = self.variable();
            self.draft.mark_as_row(variable);
            let field = self.field(false, start)?;
            return Ok(self.draft.members(TermData::Meet, [variable, field], self.since(start)));
        }
        let tail = self.term()?;
        self.draft.mark_as_row(tail);
        Ok(tail)
    }

    /// What follows a label.
    fn field(&mut self, is_absent: bool, start: Span) -> Parsed<TermId> {
        if !is_absent && self.eat_text("=") {
            return self.term();
        }
        let is_optional = !is_absent && self.touches(0) && self.eat(Token::Question);
        let at_others =
            |parser: &Self| parser.ahead(0) == Token::Word && parser.spelling() == "as" || parser.at_soft_keyword("or");
        let (role, content) = if is_absent {
            (FieldRole::Absent, None)
        } else if self.eat(Token::Colon) {
            (if is_optional { FieldRole::Optional } else { FieldRole::Present }, Some(self.unnamed_term()?))
        } else if is_optional {
            (FieldRole::Any, None)
        } else if self.at_end_of_entry() || at_others(self) {
            (FieldRole::Present, None)
        } else {
            (FieldRole::Present, Some(self.unnamed_term()?))
        };
        let field = self.draft.field(role, content, self.since(start));
        if !at_others(self) {
            return Ok(field);
        }
        let (token, make): (Token, fn(_) -> _) = match self.take().0 {
            "as" => (Token::Ampersand, TermData::Meet),
            _ => (Token::Bar, TermData::Join),
        };
        let mut members = vec![self.subject()?];
        while self.eat(token) {
            members.push(self.subject()?);
        }
        members.push(field);
        Ok(self.draft.members(make, members, self.since(start)))
    }

    /// A variable, or a term in parentheses.
    fn subject(&mut self) -> Parsed<TermId> {
        match self.ahead(0) {
            Token::Variable => Ok(self.variable()),
            Token::OpenParen => self.atom().and_then(|arguments| self.whole(&arguments)),
            _ => self.unexpected("a variable, such as `'p`"),
        }
    }

    /// A guard and its subject, if `if` stands here.
    pub(super) fn condition(&mut self) -> Parsed<Option<Guard>> {
        if !self.at_soft_keyword("if") {
            return Ok(None);
        }
        self.take();
        self.plain_guard().map(Some)
    }

    fn plain_guard(&mut self) -> Parsed<Guard> {
        let start = self.span();
        let is_absent = self.eat_text("!");
        let subject = self.subject()?;
        let role = if is_absent {
            FieldRole::Absent
        } else if self.eat_text(">=") {
            let (name, at) = self.guard_name()?;
            return Ok(self.draft.named_guard(name, subject, at));
        } else if self.eat(Token::Question) {
            FieldRole::Any
        } else {
            FieldRole::Present
        };
        Ok(self.draft.role_guard(role, subject, self.since(start)))
    }

    /// `body`, or `body if guard and … and guard`.
    pub(super) fn guarded(&mut self, body: TermId, start: Span) -> Parsed<TermId> {
        let mut guards = Vec::from_iter(self.condition()?);
        while !guards.is_empty() && self.eat_word("and") {
            guards.push(self.plain_guard()?);
        }
        let span = self.since(start);
        Ok(guards.into_iter().rev().fold(body, |body, guard| self.draft.conditional(guard, body, span)))
    }
}
