//! Parses patterns, and the cases of a `match`.

use super::cursor::{Parsed, Parser};
use super::expression::Pending;
use super::token::Token;
use super::{Case, Head, Ident, Operator, Pattern, PatternId};
use crate::index::Run;
use crate::lang::Span;

impl Parser<'_> {
    pub(super) fn at_pattern(&self) -> bool {
        matches!(self.token, Token::Lower | Token::Underscore | Token::OpenParen)
    }

    /// Leaves a pending function for each parameter. The first starts at `keyword`, if there is one.
    pub(super) fn parameters(&mut self, mut keyword: Option<Span>) -> Parsed<()> {
        while self.at_pattern() {
            let start = keyword.take().unwrap_or(self.span);
            let pattern = self.simple_pattern()?;
            self.pending.push(Pending::Fun(start, pattern));
        }
        Ok(())
    }

    /// `p, …, p`
    pub(super) fn pattern(&mut self) -> Parsed<PatternId> {
        let base = self.patterns.len();
        let mut last = self.simple_pattern()?;
        while self.eat(Token::Operator(Operator::Pair)) {
            self.patterns.push(last);
            last = self.simple_pattern()?;
        }
        while let Some(first) = self.patterns[base..].last().copied() {
            self.patterns.pop();
            last = self.pattern_node(Pattern::Pair(first, last), self.tree.pattern_span(first).to(self.last));
        }
        Ok(last)
    }

    fn simple_pattern(&mut self) -> Parsed<PatternId> {
        let (pattern, span) = match self.token {
            Token::Lower => (Pattern::Var(self.word().name), self.last),
            Token::Underscore => (Pattern::Wildcard, self.advance()),
            Token::OpenParen => {
                let opener = self.open()?;
                let inner = (self.token != Token::CloseParen).then(|| self.nested(Self::pattern)).transpose()?;
                let ascription = self.ascription()?;
                let span = self.close(opener, Token::CloseParen, "`)`")?;
                match (inner, ascription) {
                    (None, _) => (Pattern::Unit, span),
                    (Some(inner), Some(text)) => (Pattern::Ascribed(inner, text), span),
                    (Some(inner), None) => {
                        self.tree.patterns[inner].1 = span;
                        return Ok(inner);
                    }
                }
            }
            _ => {
                let note = "a pattern is a name, `_`, `()` or a pair; tags and lists are matched one level at a time";
                return Err(Box::new(self.unexpected("a pattern").with_note(note)));
            }
        };
        Ok(self.pattern_node(pattern, span))
    }

    /// What follows `with` or `function`.
    pub(super) fn cases(&mut self) -> Parsed<Run<Case>> {
        let base = self.cases.len();
        self.eat(Token::Bar);
        loop {
            let start = self.span;
            let head = self.head()?;
            let span = start.to(self.last);
            self.check_next_case(base, head, span)?;
            self.expect(Token::Arrow, "`->`")?;
            let body = self.expression()?;
            self.cases.push(Case { head, span, body });
            if !self.eat(Token::Bar) {
                break;
            }
        }
        if let [Case { head: head @ (Head::Nil | Head::Cons(..)), span, .. }] = self.cases[base..] {
            let note = if let Head::Nil = head { "add a case for `_ :: _`" } else { "add a case for `[]`" };
            return Err(self.error_at(span, "a match on a list needs both cases, or one and a default", note));
        }
        self.distinct.extend(self.cases[base..].iter().filter_map(|case| match case.head {
            Head::Tag(name, _) => Some(Ident { name, span: case.span }),
            _ => None,
        }));
        self.check_distinct("the tag");
        Ok(Run::append(&mut self.tree.cases, self.cases.drain(base..)))
    }

    fn head(&mut self) -> Parsed<Head> {
        Ok(match self.token {
            Token::Upper | Token::Backquote => {
                let tag = self.label()?;
                let bare = self.token == Token::Arrow;
                Head::Tag(
                    tag.name,
                    if bare { self.pattern_node(Pattern::Unit, tag.span) } else { self.simple_pattern()? },
                )
            }
            Token::OpenBracket => {
                let opener = self.advance();
                self.expect_after(opener, Token::CloseBracket, "`]`")?;
                Head::Nil
            }
            _ => {
                let first = self.pattern()?;
                match self.eat(Token::Operator(Operator::Cons)) {
                    true => Head::Cons(first, self.simple_pattern()?),
                    false => Head::Default(first),
                }
            }
        })
    }

    /// Checks that a case may follow those of its match, which start at `base`.
    fn check_next_case(&self, base: usize, head: Head, span: Span) -> Parsed<()> {
        let Some(previous) = self.cases[base..].last() else { return Ok(()) };
        let (message, note) = match (previous.head, head) {
            (Head::Tag(..), Head::Tag(..) | Head::Default(_)) => return Ok(()),
            (Head::Default(_), _) => ("the default case must be last", "this case takes everything that is left"),
            (Head::Tag(..), _) | (_, Head::Tag(..)) => ("a match cannot mix tags and lists", "the case before it"),
            (Head::Nil, Head::Nil) | (Head::Cons(..), Head::Cons(..)) => ("this case is given twice", "first here"),
            _ if self.cases.len() - base > 1 => ("a match on a list has two cases", "this one completes the match"),
            _ => return Ok(()),
        };
        let error = self.error_at(span, message, "this case").with_label(previous.span, note);
        Err(Box::new(
            error.with_note("a `match` inside a case takes all the cases after it, unless it is in parentheses"),
        ))
    }
}
