//! The parser's state: its place in the tokens, the tree so far, and how it words an error.
//!
//! A list of fields, patterns or bindings may hold other lists, so its members wait on a stack and move to the tree
//! together. The stacks are shared by the whole file.

use std::borrow::Cow;

use super::alias::TypeWord;
use super::expression::Pending;
use super::nested::{Patterns, Surface};
use super::token::{Lexer, Token};
use super::{Binding, Expr, ExprId, Field, Ident, Name, Pattern, PatternId, Program};
use crate::index::Id;
use crate::lang::{Code, Diagnostic, Source, Span};
use crate::limits::Limit;
use crate::notation::lexical::unquote;

pub(super) type Parsed<T> = Result<T, Box<Diagnostic>>;

/// Keywords nest too, as in `let x = let y = …`. They may go this many times deeper than brackets.
const KEYWORD_DEPTH_FACTOR: usize = 50;

pub(super) struct Parser<'s> {
    lexer: Lexer<'s>,
    pub(super) token: Token,
    pub(super) span: Span,
    /// The span of the token before this one.
    pub(super) last: Span,
    brackets: usize,
    nesting: usize,
    pub(super) tree: Program<'s>,
    pub(super) flaw: Option<Box<Diagnostic>>,
    pub(super) pending: Vec<Pending>,
    pub(super) fields: Vec<Field>,
    pub(super) bindings: Vec<Binding>,
    pub(super) elements: Vec<ExprId>,
    pub(super) patterns: Vec<Surface>,
    pub(super) nested: Patterns,
    pub(super) type_word: TypeWord,
    /// The names of a list that is being checked for repeats.
    pub(super) distinct: Vec<Ident>,
}

impl<'s> Parser<'s> {
    pub(super) fn new(source: &'s Source) -> Self {
        let mut lexer = Lexer::new(source.text());
        let (token, span) = lexer.next();
        Self {
            lexer,
            token,
            span,
            last: Span::from(0..0),
            brackets: 0,
            nesting: 0,
            tree: Program::empty(source),
            flaw: None,
            pending: Vec::new(),
            fields: Vec::new(),
            bindings: Vec::new(),
            elements: Vec::new(),
            patterns: Vec::new(),
            nested: Patterns::default(),
            type_word: TypeWord::default(),
            distinct: Vec::new(),
        }
    }

    /// Moves past this token, and returns its span.
    pub(super) fn advance(&mut self) -> Span {
        self.last = self.span;
        (self.token, self.span) = self.lexer.next();
        self.last
    }

    /// The token that is `distance` places after this one.
    pub(super) fn peek(&self, distance: usize) -> Token {
        let mut lexer = self.lexer.clone();
        (0..distance).fold(self.token, |_, _| lexer.next().0)
    }

    /// The token after this one, and its text.
    pub(super) fn peek_text(&self) -> (Token, &'s str) {
        let (token, span) = self.lexer.clone().next();
        (token, self.text(span))
    }

    /// The tokens after this one. They end in [`Token::End`] for ever.
    pub(super) fn upcoming(&self) -> impl Iterator<Item = Token> + use<'s> {
        let mut lexer = self.lexer.clone();
        std::iter::repeat_with(move || lexer.next().0)
    }

    #[inline]
    pub(super) fn eat(&mut self, token: Token) -> bool {
        let found = self.token == token;
        if found {
            self.advance();
        }
        found
    }

    #[inline]
    pub(super) fn expect(&mut self, token: Token, wanted: &str) -> Parsed<()> {
        if self.eat(token) { Ok(()) } else { Err(self.unexpected(wanted)) }
    }

    /// Expects the token that goes with an earlier one, as `in` goes with `let`.
    #[inline]
    pub(super) fn expect_after(&mut self, opener: Span, token: Token, wanted: &str) -> Parsed<()> {
        if self.eat(token) { Ok(()) } else { Err(self.unmatched(opener, wanted)) }
    }

    /// Moves past an opening bracket.
    pub(super) fn open(&mut self) -> Parsed<Span> {
        self.brackets += 1;
        let depth = self.tree.source.limits().depth();
        if self.brackets > depth {
            return Err(Box::new(Diagnostic::limit(Limit::Depth(depth)).with_label(self.span, "too deep")));
        }
        Ok(self.advance())
    }

    /// Moves past a closing bracket, and returns the span of both brackets.
    pub(super) fn close(&mut self, opener: Span, token: Token, wanted: &str) -> Parsed<Span> {
        self.brackets -= 1;
        self.expect_after(opener, token, wanted)?;
        Ok(opener.to(self.last))
    }

    /// Runs one step of the parser's recursion.
    #[inline]
    pub(super) fn nested<T>(&mut self, step: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.nesting += 1;
        if self.nesting > self.deepest_nesting() {
            return Err(self.too_nested());
        }
        let result = crate::stack::deeper(|| step(self));
        self.nesting -= 1;
        result
    }

    fn deepest_nesting(&self) -> usize {
        self.tree.source.limits().depth().max(1).saturating_mul(KEYWORD_DEPTH_FACTOR)
    }

    #[cold]
    fn too_nested(&self) -> Box<Diagnostic> {
        let message = format!("expressions nest deeper than the limit of {}", self.deepest_nesting());
        Box::new(Diagnostic::new(Code::Limit, message).with_label(self.span, "too deep"))
    }

    pub(super) fn text(&self, span: Span) -> &'s str {
        self.tree.source.slice(span)
    }

    #[inline]
    pub(super) fn node(&mut self, expr: Expr, span: Span) -> ExprId {
        self.tree.exprs.push((expr, span))
    }

    /// Runs `make`, whose nodes stand for nothing in the text.
    pub(super) fn made_up<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let start = self.tree.node_counts();
        let made = make(self);
        self.tree.make_up_since(start, None);
        made
    }

    pub(super) fn pattern_node(&mut self, pattern: Pattern, span: Span) -> PatternId {
        self.tree.patterns.push((pattern, span))
    }

    pub(super) fn intern(&mut self, text: Cow<'s, str>) -> Name {
        Name::new(self.tree.names.insert_full(text).0)
    }

    /// Moves past this word.
    pub(super) fn word(&mut self) -> Ident {
        let span = self.advance();
        let text = self.text(span);
        let text = if text.is_ascii() { text.into() } else { text.replace('’', "'").into() };
        Ident { name: self.intern(text), span }
    }

    /// Moves past this string, and interns what it spells.
    pub(super) fn string(&mut self) -> Parsed<Ident> {
        let span = self.advance();
        let text = unquote(self.text(span)).ok_or_else(|| {
            let error = Diagnostic::new(Code::Syntax, "unknown escape in a string").with_label(span, "in this string");
            error.with_note(r#"the escapes are \\, \", \', \n, \r, \t, \0 and \u{…}"#)
        })?;
        Ok(Ident { name: self.intern(text), span })
    }

    /// A word or a string, perhaps after a backquote.
    pub(super) fn label(&mut self) -> Parsed<Ident> {
        let start = self.span;
        if self.eat(Token::Backquote) && self.last.end() != self.span.start() {
            return Err(self.error_at(start, "expected a label right after the backquote", "a tag has no space here"));
        }
        let label = match self.token {
            Token::String => self.string()?,
            token if token.is_word() => self.word(),
            _ => return Err(self.unexpected("a label")),
        };
        Ok(Ident { span: start.to(label.span), ..label })
    }

    /// Flaws the item if a name occurs twice in `self.distinct`, which it empties.
    pub(super) fn check_distinct(&mut self, what: &str) {
        self.distinct.sort_unstable_by_key(|ident| (ident.name, ident.span));
        let repeats = self.distinct.windows(2).filter(|pair| pair[0].name == pair[1].name);
        if let (None, Some(pair)) = (&self.flaw, repeats.min_by_key(|pair| pair[1].span)) {
            self.flaw = Some(self.given_twice(what, pair[0], pair[1]));
        }
        self.distinct.clear();
    }

    #[cold]
    pub(super) fn given_twice(&self, what: &str, first: Ident, again: Ident) -> Box<Diagnostic> {
        let error = Diagnostic::new(Code::Duplicate, format!("{what} `{}` is given twice", &self.tree[first.name]));
        Box::new(error.with_label(again.span, "again here").with_label(first.span, "first here"))
    }

    #[cold]
    pub(super) fn error_at(&self, span: Span, message: &str, note: &str) -> Box<Diagnostic> {
        Box::new(Diagnostic::new(Code::Syntax, message).with_label(span, note))
    }

    #[cold]
    fn unmatched(&self, opener: Span, wanted: &str) -> Box<Diagnostic> {
        let note = format!("to go with this `{}`", self.text(opener));
        match self.token {
            Token::OpenComment | Token::OpenString | Token::Unknown => self.unexpected(wanted),
            _ => Box::new(self.unexpected(wanted).with_label(opener, note)),
        }
    }

    #[cold]
    pub(super) fn unexpected(&self, wanted: &str) -> Box<Diagnostic> {
        let text = self.text(self.span);
        let expected = format!("expected {wanted}");
        match self.token {
            Token::OpenComment => self.error_at(self.span, "this comment is never closed", "no `*)` goes with this"),
            Token::OpenString => self.error_at(self.span, "this string is never closed", "no quote goes with this"),
            Token::Unknown => {
                let character = text.chars().next().unwrap_or_default();
                let message = format!("unexpected character `{character}` (U+{:04X})", u32::from(character));
                self.error_at(self.span, &message, &expected)
            }
            Token::End => {
                let end = Span::from(self.last.end()..self.last.end());
                self.error_at(end, &format!("{expected}, found the end of the input"), &expected)
            }
            Token::String => self.error_at(self.span, &format!("{expected}, found a string"), &expected),
            _ => self.error_at(self.span, &format!("{expected}, found `{text}`"), &expected),
        }
    }
}
