//! The grammar of schemes, by recursive descent. Only brackets recurse.

use super::draft::{Argument, Draft};
use super::lexer::{Token, behind_sigil};
use super::{ParseError, ParseErrorKind};
use crate::notation::lexical::unquote;
use crate::scheme::tree::ConstraintData;
use crate::scheme::{Polarity, Span};
use crate::signature::terms::{TermData, TermId};
use crate::signature::{KEYWORDS, Label};
use crate::stack::deeper;

type Parsed<T> = Result<T, ParseError>;

pub(super) struct Parser<'a> {
    text: &'a str,
    tokens: &'a [(Token, Span)],
    at: usize,
    pub(super) draft: Draft<'a>,
}

impl<'a> Parser<'a> {
    pub(super) fn new(text: &'a str, tokens: &'a [(Token, Span)], draft: Draft<'a>) -> Self {
        Self { text, tokens, at: 0, draft }
    }

    fn ahead(&self, by: usize) -> Token {
        self.tokens.get(self.at + by).map_or(Token::End, |&(token, _)| token)
    }

    fn span(&self) -> Span {
        self.tokens[self.at].1
    }

    /// From `start` to the last token that was taken.
    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at.saturating_sub(1)].1)
    }

    fn spelling(&self) -> &'a str {
        match &self.text[self.span().range()] {
            "⊤" => "top",
            "⊥" => "bot",
            "∂" => "all",
            "→" => "->",
            "×" => "*",
            other => other,
        }
    }

    fn take(&mut self) -> (&'a str, Span) {
        let taken = (self.spelling(), self.span());
        self.at += 1;
        taken
    }

    fn eat(&mut self, token: Token) -> bool {
        let found = self.ahead(0) == token;
        self.at += usize::from(found);
        found
    }

    fn eat_word(&mut self, word: &str) -> bool {
        self.spelling() == word && self.eat(Token::Word)
    }

    fn at_name(&self) -> bool {
        self.ahead(0) == Token::Word && !KEYWORDS.contains(&self.spelling())
    }

    fn unexpected<T>(&self, expected: &str) -> Parsed<T> {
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
            self.constraint()?;
            next = "`and` or the end of the scheme";
            more = self.eat_word("and");
        }
        if self.ahead(0) == Token::End { Ok(()) } else { self.unexpected(next) }
    }

    /// Whether the constraint that starts here has a `?`.
    fn at_conditional(&self) -> bool {
        let mut comparisons = 0;
        for &(token, _) in &self.tokens[self.at..] {
            comparisons += usize::from(token == Token::Below);
            if comparisons == 2 || token == Token::Question {
                return token == Token::Question;
            }
        }
        false
    }

    fn constraint(&mut self) -> Parsed<()> {
        let mut guard = None;
        if self.at_conditional() {
            let start = self.span();
            let (name, length) = match (self.ahead(0), self.ahead(1)) {
                (Token::OpenBrace, Token::CloseBrace) => ("{}", 2),
                (Token::OpenBracket, Token::CloseBracket) => ("[]", 2),
                (Token::Word | Token::Arrow | Token::Star, _) => (self.spelling(), 1),
                _ => return self.unexpected("the symbol that guards this conditional"),
            };
            self.at += length;
            let symbol = self.draft.guard(name, self.since(start));
            self.expect(Token::Below, "`<=`, since a guard is a symbol without arguments")?;
            guard = Some((symbol, self.term()?));
            self.expect(Token::Question, "`?`")?;
        }
        let lower = self.term()?;
        self.expect(Token::Below, "`<=`")?;
        let upper = self.term()?;
        self.draft.tree.constraints.push(ConstraintData { guard, lower, upper });
        Ok(())
    }

    fn term(&mut self) -> Parsed<TermId> {
        let start = self.span();
        let mut term = deeper(|| self.infix(Token::Arrow, "->", Self::join))?;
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

    /// Operands with a right-associative symbol between them.
    fn infix(&mut self, token: Token, name: &str, operand: fn(&mut Self) -> Parsed<TermId>) -> Parsed<TermId> {
        let mut lefts = Vec::new();
        let mut right = loop {
            let (start, term) = (self.span(), operand(self)?);
            if self.ahead(0) != token {
                break term;
            }
            lefts.push((term, start, self.take().1));
        };
        for (left, start, operator) in lefts.into_iter().rev() {
            right =
                self.draft.apply(name, operator, &[Argument::Whole(left), Argument::Whole(right)], self.since(start));
        }
        Ok(right)
    }

    fn join(&mut self) -> Parsed<TermId> {
        self.members(Token::Bar, TermData::Join, |parser| {
            parser.members(Token::Ampersand, TermData::Meet, |parser| parser.infix(Token::Star, "*", Self::prefixed))
        })
    }

    fn members(
        &mut self,
        token: Token,
        make: fn(crate::index::Run<TermId>) -> TermData,
        operand: fn(&mut Self) -> Parsed<TermId>,
    ) -> Parsed<TermId> {
        let (start, first) = (self.span(), operand(self)?);
        if self.ahead(0) != token {
            return Ok(first);
        }
        let mut members = vec![first];
        while self.eat(token) {
            members.push(operand(self)?);
        }
        let members = self.draft.tree.terms.list(members);
        Ok(self.draft.add(make(members), self.since(start)))
    }

    fn prefixed(&mut self) -> Parsed<TermId> {
        let mut prefixes = Vec::new();
        while self.ahead(0) == Token::Word && (self.spelling() == "all" || self.draft.is_prefix(self.spelling())) {
            prefixes.push(self.take());
        }
        let start = self.span();
        let mut arguments = self.atom()?;
        let postfix = std::iter::from_fn(|| self.at_name().then(|| (self.take(), self.since(start))));
        let mut applications: Vec<_> = postfix.collect();
        applications.extend(prefixes.into_iter().rev().map(|prefix| (prefix, self.since(prefix.1))));
        for ((name, at), span) in applications {
            let term = match (name, &arguments[..]) {
                ("all", &[Argument::Whole(inner)]) => self.draft.add(TermData::Uniform(inner), span),
                _ => self.draft.apply(name, at, &arguments, span),
            };
            arguments.clear();
            arguments.push(Argument::Whole(term));
        }
        match arguments[..] {
            [Argument::Whole(term)] => Ok(term),
            _ => self.unexpected("the constructor that takes these arguments"),
        }
    }

    /// A term that needs no brackets around it, or the arguments of a constructor.
    fn atom(&mut self) -> Parsed<Vec<Argument>> {
        let start = self.span();
        let term = match self.ahead(0) {
            Token::Variable => {
                let (name, span) = self.take();
                let var = self.draft.variable(behind_sigil(name));
                self.draft.add(TermData::Var(var), span)
            }
            Token::Word if self.at_name() => {
                let (name, span) = self.take();
                self.draft.apply(name, span, &[], span)
            }
            Token::OpenBrace => self.bracketed("{}", Token::CloseBrace, "`}`")?,
            Token::OpenBracket => self.bracketed("[]", Token::CloseBracket, "`]`")?,
            Token::OpenParen => {
                self.take();
                let mut arguments = vec![self.argument()?];
                while self.eat(Token::Comma) {
                    arguments.push(self.argument()?);
                }
                self.expect(Token::CloseParen, "`)`").map_err(|error| error.because_of(start))?;
                return Ok(arguments);
            }
            _ => return self.unexpected("a type"),
        };
        Ok(vec![Argument::Whole(term)])
    }

    fn bracketed(&mut self, name: &str, close: Token, expected: &str) -> Parsed<TermId> {
        let (_, start) = self.take();
        let argument = self.argument()?;
        self.expect(close, expected).map_err(|error| error.because_of(start))?;
        Ok(self.draft.apply(name, start, &[argument], self.since(start)))
    }

    /// What stands between brackets or commas: a row, a term with its kind, or the halves of an invariant argument.
    fn argument(&mut self) -> Parsed<Argument> {
        let start = self.span();
        let parenthesized = (self.ahead(0), self.ahead(1)) == (Token::OpenParen, Token::Minus);
        if self.ahead(0) == Token::Minus || parenthesized && self.halves_stand_alone() {
            self.at += 1 + usize::from(parenthesized);
            let written = self.term()?;
            self.expect(Token::Plus, "`+` and the type that is read")?;
            let read = self.term()?;
            if parenthesized {
                self.expect(Token::CloseParen, "`)`")?;
            }
            return Ok(Argument::Halves(written, read));
        }
        let mut term = self.row()?;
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
                Token::Comma if depth == 1 => break,
                _ => {}
            }
        }
        false
    }

    fn row(&mut self) -> Parsed<TermId> {
        let (start, mut fields, mut open) = (self.span(), Vec::new(), true);
        while open && self.ahead(1) == Token::Colon {
            let (label, span) = (self.label()?, self.span());
            self.at += 2;
            fields.push((label, self.term()?, span));
            open = self.eat(Token::Semicolon);
        }
        let ends = matches!(self.ahead(0), Token::CloseParen | Token::CloseBrace | Token::CloseBracket | Token::Comma);
        let tail = if open && !ends { self.term()? } else { self.draft.omitted_tail(self.span()) };
        Ok(self.draft.row(fields, tail, self.since(start)))
    }

    fn label(&self) -> Parsed<Label> {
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
