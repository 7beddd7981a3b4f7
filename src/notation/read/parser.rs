//! The grammar of schemes, by recursive descent. Only brackets and templates recurse.

use super::draft::{Argument, Draft};
use super::lexer::{Token, behind_sigil};
use super::templates::{Closer, Continuation, Unfinished};
use super::{ParseError, ParseErrorKind};
use crate::index::{Id, Run};
use crate::notation::lexical::unquote;
use crate::scheme::predicates::{PredicateHead, roots_of};
use crate::scheme::{Polarity, Span};
use crate::signature::terms::{TermData, TermId};
use crate::signature::{KEYWORDS, KindId, Label, Precedence, Signature};
use crate::stack::deeper;

pub(super) type Parsed<T> = Result<T, ParseError>;

/// What stands before the last operand of an infix form.
enum Left<'a> {
    /// The first operand, and the name and place of the symbol.
    Symbol(TermId, &'a str, Span),
    Template(Unfinished<'a>),
}

pub(super) struct Parser<'a> {
    text: &'a str,
    tokens: &'a [(Token, Span)],
    at: usize,
    pub(super) closer: Option<Closer<'a>>,
    pub(super) signature: &'a Signature,
    pub(super) draft: Draft<'a>,
}

impl<'a> Parser<'a> {
    pub(super) fn new(text: &'a str, tokens: &'a [(Token, Span)], draft: Draft<'a>) -> Self {
        Self { text, tokens, at: 0, closer: None, signature: draft.signature, draft }
    }

    pub(super) fn ahead(&self, by: usize) -> Token {
        self.tokens.get(self.at + by).map_or(Token::End, |&(token, _)| token)
    }

    pub(super) fn span(&self) -> Span {
        self.tokens[self.at].1
    }

    /// From `start` to the last token that was taken.
    pub(super) fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at.saturating_sub(1)].1)
    }

    pub(super) fn spelling(&self) -> &'a str {
        match &self.text[self.span().range()] {
            "⊤" => "top",
            "⊥" => "bot",
            "∂" => "all",
            "→" => "->",
            "×" => "*",
            other => other,
        }
    }

    pub(super) fn take(&mut self) -> (&'a str, Span) {
        let taken = (self.spelling(), self.span());
        self.at += 1;
        taken
    }

    pub(super) fn eat(&mut self, token: Token) -> bool {
        let found = self.ahead(0) == token;
        self.at += usize::from(found);
        found
    }

    pub(super) fn eat_word(&mut self, word: &str) -> bool {
        self.spelling() == word && self.eat(Token::Word)
    }

    /// The text of a token ahead.
    pub(super) fn text_ahead(&self, by: usize) -> &'a str {
        self.tokens.get(self.at + by).map_or("", |(_, span)| &self.text[span.range()])
    }

    /// Whether there is no space before a token ahead.
    pub(super) fn touches(&self, by: usize) -> bool {
        let pair = (self.at + by).checked_sub(1).and_then(|before| self.tokens.get(before..before + 2));
        matches!(pair, Some([(_, before), (_, after)]) if before.range().end == after.range().start)
    }

    /// How many tokens spell `text` here, if some do.
    fn tokens_of(&self, text: &str) -> Option<usize> {
        let start = self.span().range().start;
        if !self.text[start..].starts_with(text) {
            return None;
        }
        let end = start + text.len();
        let inside = self.tokens[self.at..].iter().map(|(_, span)| span.range().end).take_while(|&own| own <= end);
        inside.enumerate().find(|&(_, own)| own == end).map(|(position, _)| position + 1)
    }

    pub(super) fn at_text(&self, text: &str) -> bool {
        self.tokens_of(text).is_some()
    }

    pub(super) fn eat_text(&mut self, text: &str) -> bool {
        let count = self.tokens_of(text);
        self.at += count.unwrap_or(0);
        count.is_some()
    }

    /// Runs `read` on text that `closer` ends, or else a bracket.
    pub(super) fn until<T>(&mut self, closer: Option<Closer<'a>>, read: fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = std::mem::replace(&mut self.closer, closer);
        let result = read(self);
        self.closer = outer;
        result
    }

    fn at_name(&self) -> bool {
        self.ahead(0) == Token::Word && !KEYWORDS.contains(&self.spelling())
    }

    pub(super) fn unexpected<T>(&self, expected: &str) -> Parsed<T> {
        let found = match self.ahead(0) {
            Token::End => "the end of the scheme".to_owned(),
            Token::Quoted => "a quoted label".to_owned(),
            _ => format!("`{}`", &self.text[self.span().range()]),
        };
        Err(ParseError::new(ParseErrorKind::Syntax, self.span(), format!("expected {expected}, found {found}")))
    }

    fn expect(&mut self, token: Token, expected: &str) -> Parsed<()> {
        if self.eat(token) { Ok(()) } else { self.unexpected(expected) }
    }

    pub(super) fn scheme(&mut self) -> Parsed<()> {
        let root = self.term()?;
        self.draft.tree.roots.push((root, Polarity::Positive));
        let mut next = "`where` or the end of the scheme";
        let mut more = self.eat_word("where");
        while more {
            if self.at_predicate() { self.predicate() } else { self.constraint() }?;
            next = "`and` or the end of the scheme";
            more = self.eat_word("and");
        }
        if self.ahead(0) == Token::End { Ok(()) } else { self.unexpected(next) }
    }

    /// Whether the next clause is a predicate: it starts with a name that is quoted, or that no type has, and has no `<=`.
    fn at_predicate(&self) -> bool {
        let is_named = self.at_name() && !self.signature.has_name(self.spelling()) && !self.ends_clause(1);
        if !is_named && self.ahead(0) != Token::Quoted {
            return false;
        }
        (1..).take_while(|&by| !self.ends_clause(by)).all(|by| self.ahead(by) != Token::Below)
    }

    fn ends_clause(&self, by: usize) -> bool {
        self.ahead(by) == Token::End || self.text_ahead(by) == "and" && self.ahead(by + 1) != Token::Colon
    }

    fn predicate(&mut self) -> Parsed<()> {
        let mut head = PredicateHead { name: self.label()?, arity: 0 };
        self.take();
        while !self.ends_clause(0) {
            let argument = self.atom()?;
            let argument = self.whole(&argument)?;
            self.draft.tree.roots.extend(roots_of(argument));
            head.arity += 1;
        }
        self.draft.tree.predicates.push(head);
        Ok(())
    }

    /// The name of a guard, which may be `{}` or `[]`.
    pub(super) fn guard_name(&mut self) -> Parsed<(&'a str, Span)> {
        let start = self.span();
        let Some((name, length)) = self.guard_name_ahead() else {
            return self.unexpected("the symbol that guards this conditional");
        };
        self.at += length;
        Ok((name, self.since(start)))
    }

    fn guard_name_ahead(&self) -> Option<(&'a str, usize)> {
        match (self.ahead(0), self.ahead(1)) {
            (Token::OpenBrace, Token::CloseBrace) => Some(("{}", 2)),
            (Token::OpenBracket, Token::CloseBracket) => Some(("[]", 2)),
            (Token::Word | Token::Arrow | Token::Star, _) => Some((self.spelling(), 1)),
            _ => None,
        }
    }

    fn constraint(&mut self) -> Parsed<()> {
        let first = self.at;
        let mut guard = None;
        let may_be_guard = self.guard_name_ahead().is_some_and(|(_, length)| self.ahead(length) == Token::Below);
        if may_be_guard && !self.is_plain() {
            let (name, at) = self.guard_name()?;
            self.take();
            let subject = self.term()?;
            if !self.eat(Token::Question) {
                // It was a type after all, and `subject` is its upper bound.
                let end = std::mem::replace(&mut self.at, first);
                let lower = self.term()?;
                self.at = end;
                self.draft.constrain(None, lower, subject);
                return Ok(());
            }
            guard = Some(self.draft.named_guard(name, subject, at));
        }
        let lower = self.term()?;
        self.expect(Token::Below, "`<=`")?;
        let upper = self.term()?;
        if guard.is_none() && self.ahead(0) == Token::Question && !self.is_plain() {
            self.at = first;
            self.guard_name()?;
            return self.unexpected("`<=`, since a guard is a symbol without arguments");
        }
        let guard = self.condition()?.or(guard);
        self.draft.constrain(guard, lower, upper);
        Ok(())
    }

    pub(super) fn term(&mut self) -> Parsed<TermId> {
        let start = self.span();
        let mut term = self.unnamed_term()?;
        while self.eat_word("as") {
            if self.ahead(0) != Token::Variable {
                return self.unexpected("a variable after `as`");
            }
            let (name, _) = self.take();
            let var = self.draft.variable(behind_sigil(name));
            term = self.draft.add(TermData::Named(term, var), self.since(start));
        }
        Ok(term)
    }

    pub(super) fn unnamed_term(&mut self) -> Parsed<TermId> {
        deeper(|| self.at_precedence(Precedence::Arrow))
    }

    /// Operands with right-associative symbols and templates of one precedence between them.
    pub(super) fn at_precedence(&mut self, precedence: Precedence) -> Parsed<TermId> {
        let sign = match precedence {
            Precedence::Arrow => Some(Token::Arrow),
            Precedence::Product => Some(Token::Star),
            Precedence::Sum | Precedence::Prefix => None,
        };
        let mut lefts = Vec::new();
        let mut right = loop {
            let start = self.span();
            let operand = match precedence {
                Precedence::Arrow => self.join(),
                Precedence::Sum => self.at_precedence(Precedence::Product),
                Precedence::Product => self.at_precedence(Precedence::Prefix),
                Precedence::Prefix => self.prefixed(),
            }?;
            if let Some(template) = self.infix_template(precedence) {
                lefts.push((start, Left::Template(self.literals(template, Some(operand))?)));
            } else if sign.is_some_and(|sign| self.sees(sign)) {
                let (name, at) = self.take();
                lefts.push((start, Left::Symbol(operand, name, at)));
            } else {
                break operand;
            }
        };
        for (start, left) in lefts.into_iter().rev() {
            right = match left {
                Left::Symbol(left, name, at) => {
                    self.draft.apply(name, at, &[left, right].map(Argument::Whole), self.since(start))
                }
                Left::Template(unfinished) => self.finish(unfinished, Some(right), start),
            };
        }
        Ok(right)
    }

    fn join(&mut self) -> Parsed<TermId> {
        let term = self.members(Token::Bar, TermData::Join, |parser| {
            parser.members(Token::Ampersand, TermData::Meet, Self::operations)
        })?;
        Ok(self.draft.union_or_join(term))
    }

    fn members(
        &mut self,
        token: Token,
        make: fn(Run<TermId>) -> TermData,
        operand: fn(&mut Self) -> Parsed<TermId>,
    ) -> Parsed<TermId> {
        let start = self.span();
        let first = operand(self)?;
        if !self.sees(token) {
            return Ok(first);
        }
        let mut members = vec![first];
        while self.sees(token) {
            self.take();
            members.push(operand(self)?);
        }
        Ok(self.draft.members(make, members, self.since(start)))
    }

    fn prefixed(&mut self) -> Parsed<TermId> {
        let mut prefixes = Vec::new();
        while self.ahead(0) == Token::Word
            && (self.spelling() == "all" || self.draft.is_prefix(self.spelling()))
            && self.template_ahead().is_none()
        {
            prefixes.push(self.take());
        }
        let start = self.span();
        let mut arguments = self.atom()?;
        loop {
            let term = match self.continuation() {
                Some(Continuation::Template(template)) if !template.ends_with_hole() => {
                    let first = self.whole(&arguments)?;
                    self.template(template, Some(first), start)?
                }
                None if self.at_name()
                    && !self.at_closer()
                    && !self.at_soft_keyword("if")
                    && !self.at_soft_keyword("or") =>
                {
                    let (name, at) = self.take();
                    self.draft.apply(name, at, &arguments, self.since(start))
                }
                _ => break,
            };
            arguments = vec![Argument::Whole(term)];
        }
        for (name, at) in prefixes.into_iter().rev() {
            let term = match (name, &arguments[..]) {
                ("all", &[Argument::Whole(inner)]) => self.draft.add(TermData::Uniform(inner), self.since(at)),
                _ => self.draft.apply(name, at, &arguments, self.since(at)),
            };
            arguments = vec![Argument::Whole(term)];
        }
        self.whole(&arguments)
    }

    /// The one term that `arguments` must be, since no constructor follows them.
    pub(super) fn whole(&self, arguments: &[Argument]) -> Parsed<TermId> {
        match *arguments {
            [Argument::Whole(term)] => Ok(term),
            _ => self.unexpected("the constructor that takes these arguments"),
        }
    }

    pub(super) fn variable(&mut self) -> TermId {
        let (name, span) = self.take();
        let var = self.draft.variable(behind_sigil(name));
        self.draft.add(TermData::Var(var), span)
    }

    /// A term that needs no brackets around it, or the arguments of a constructor.
    pub(super) fn atom(&mut self) -> Parsed<Vec<Argument>> {
        let start = self.span();
        if let Some(template) = self.template_ahead() {
            return Ok(vec![Argument::Whole(self.template(template, None, start)?)]);
        }
        if let Some(term) = self.untagged()? {
            return Ok(vec![Argument::Whole(term)]);
        }
        let term = match self.ahead(0) {
            Token::Variable => self.variable(),
            Token::Question => {
                self.take();
                self.draft.unknown(start)
            }
            Token::Word if self.is_plain() && self.spelling() == "_" && !self.signature.has_name("_") => {
                self.take();
                let top = self.signature.top_of(KindId::new(0));
                self.draft.add(TermData::Apply(top, Run::EMPTY), start)
            }
            Token::Word if self.at_name() => {
                let (name, span) = self.take();
                self.draft.apply(name, span, &[], span)
            }
            Token::OpenBrace => self.bracketed("{}", Token::CloseBrace, "`}`")?,
            Token::OpenBracket => self.bracketed("[]", Token::CloseBracket, "`]`")?,
            Token::OpenParen => {
                self.take();
                let mut arguments = vec![self.until(None, Self::in_parentheses)?];
                while self.eat(Token::Comma) {
                    arguments.push(self.until(None, Self::in_parentheses)?);
                }
                self.expect(Token::CloseParen, "`)`").map_err(|error| error.because_of(start))?;
                let [Argument::Whole(term)] = arguments[..] else { return Ok(arguments) };
                term
            }
            _ => return self.unexpected("a type"),
        };
        let term = self.at_tag(term, start).unwrap_or_else(|| self.draft.rest_or_type(term));
        Ok(vec![Argument::Whole(term)])
    }

    fn bracketed(&mut self, name: &str, close: Token, expected: &str) -> Parsed<TermId> {
        let (_, start) = self.take();
        let argument = self.until(None, |parser| parser.argument(Self::row))?;
        self.expect(close, expected).map_err(|error| error.because_of(start))?;
        Ok(self.draft.apply(name, start, &[argument], self.since(start)))
    }

    fn in_parentheses(&mut self) -> Parsed<Argument> {
        self.argument(|parser| {
            let start = parser.span();
            let term = if parser.is_plain() && !parser.at_entries() { parser.term() } else { parser.row() }?;
            parser.guarded(term, start)
        })
    }

    /// What stands between brackets or commas: a row, a term with its kind, or the halves of an invariant argument.
    fn argument(&mut self, whole: fn(&mut Self) -> Parsed<TermId>) -> Parsed<Argument> {
        let start = self.span();
        let parenthesized = (self.ahead(0), self.ahead(1)) == (Token::OpenParen, Token::Minus);
        if self.ahead(0) == Token::Minus && self.template_ahead().is_none()
            || parenthesized && self.halves_stand_alone()
        {
            self.at += 1 + usize::from(parenthesized);
            let written = self.until(Some(Closer { text: "+", is_spaced: true }), Self::term)?;
            self.expect(Token::Plus, "`+` and the type that is read")?;
            let read = self.term()?;
            if parenthesized {
                self.expect(Token::CloseParen, "`)`")?;
            }
            return Ok(Argument::Halves(written, read));
        }
        let mut term = whole(self)?;
        if self.eat(Token::DoubleColon) {
            if self.ahead(0) != Token::Word {
                return self.unexpected("the name of a kind");
            }
            let (name, at) = self.take();
            term = self.draft.kinded(term, name, at, self.since(start));
        }
        Ok(Argument::Whole(term))
    }

    /// Whether the bracket that opens here is a whole argument, and not followed by its own constructor.
    fn halves_stand_alone(&self) -> bool {
        let mut depth = 0_usize;
        for (offset, &(token, _)) in self.tokens[self.at..].iter().enumerate() {
            match token {
                Token::OpenParen => depth += 1,
                Token::CloseParen if depth == 1 => return self.ahead(offset + 1) != Token::Word,
                Token::CloseParen => depth -= 1,
                _ => {}
            }
        }
        false
    }

    pub(super) fn row(&mut self) -> Parsed<TermId> {
        if self.is_plain() {
            return deeper(|| self.entries());
        }
        let start = self.span();
        let mut fields = Vec::new();
        let mut open = true;
        while open && self.ahead(1) == Token::Colon {
            let label = self.label()?;
            let span = self.span();
            self.at += 2;
            fields.push((label, self.term()?, span));
            open = self.eat(Token::Semicolon);
        }
        let tail = if open && !self.at_end_of_row() { self.term()? } else { self.draft.omitted_tail(self.span()) };
        Ok(self.draft.row(fields, tail, self.since(start)))
    }

    pub(super) fn at_end_of_row(&self) -> bool {
        matches!(self.ahead(0), Token::CloseParen | Token::CloseBrace | Token::CloseBracket | Token::Comma)
            || self.at_closer()
    }

    pub(super) fn label(&self) -> Parsed<Label> {
        let text = &self.text[self.span().range()];
        match self.ahead(0) {
            Token::Word => Ok(text.into()),
            Token::Tag => Ok(behind_sigil(text).into()),
            Token::Quoted => unquote(text).map(|text| text.as_ref().into()).ok_or_else(|| {
                let message = r#"this label has an unknown escape; there are \\ \" \n \r \t \0 and \u{…}"#;
                ParseError::new(ParseErrorKind::Syntax, self.span(), message)
            }),
            _ => self.unexpected("a label"),
        }
    }
}
