//! Parses `type ('a, …) name = t`, and `type ('a, …) name = A | B of t`.
//!
//! `type` is no keyword. It starts an alias only where parameters, a name and `=` follow it, in a file that binds no
//! name `type`. That is known only at the end, so a file that seems to have both is parsed again.

use super::cursor::{Parsed, Parser};
use super::item::Ending;
use super::token::{Lexer, Token};
use super::{Alias, Ident, Operator, Program, TagDeclaration};
use crate::lang::{Diagnostic, Source, Span};

const TYPE: &str = "type";
const OF: &str = "of";

/// What a parser knows of the word `type`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct TypeWord {
    is_only_a_name: bool,
    starts_an_alias: bool,
    is_bound: bool,
}

pub(super) fn parse_file<'s>(source: &'s Source) -> Result<Program<'s>, Diagnostic> {
    let parse = |is_only_a_name| {
        let mut parser = Parser::new(source);
        parser.type_word.is_only_a_name = is_only_a_name;
        let parsed = parser.items();
        (parser.type_word, parser.finish(|_| parsed))
    };
    let (first, with_aliases) = parse(false);
    if !first.starts_an_alias || (!first.is_bound && with_aliases.is_ok()) {
        return with_aliases;
    }
    match parse(true) {
        (second, without) if first.is_bound || second.is_bound => {
            without.map_err(|error| error.with_note("this file binds the name `type`, so it cannot have aliases"))
        }
        _ => with_aliases,
    }
}

impl Parser<'_> {
    /// Moves past a word that binds a name.
    pub(super) fn binder(&mut self) -> Ident {
        self.type_word.is_bound |= self.text(self.span) == TYPE;
        self.word()
    }

    /// Lets `type` be a name only, as in a lone expression.
    pub(super) fn without_aliases(mut self) -> Self {
        self.type_word.is_only_a_name = true;
        self
    }

    /// Whether an alias starts here.
    #[inline]
    pub(super) fn at_alias(&mut self) -> bool {
        if self.token != Token::Lower || self.text(self.span) != TYPE || self.type_word.is_only_a_name {
            return false;
        }
        let is_in_parameters = |token: &Token| {
            matches!(
                token,
                Token::TypeVariable | Token::OpenParen | Token::CloseParen | Token::Operator(Operator::Pair)
            )
        };
        let mut tokens = self.upcoming().skip_while(is_in_parameters);
        let found = matches!(tokens.next(), Some(Token::Lower | Token::Upper)) && tokens.next() == Some(Token::Equals);
        self.type_word.starts_an_alias |= found;
        found
    }

    pub(super) fn alias(&mut self) -> Parsed<()> {
        self.advance();
        let start = self.span;
        let mut parameters = Vec::new();
        if self.token == Token::OpenParen {
            let opener = self.open()?;
            loop {
                self.expect(Token::TypeVariable, "a type variable")?;
                parameters.push(self.last);
                if !self.eat(Token::Operator(Operator::Pair)) {
                    break;
                }
            }
            self.close(opener, Token::CloseParen, "`,` or `)`")?;
        } else if self.eat(Token::TypeVariable) {
            parameters.push(self.last);
        }
        if !matches!(self.token, Token::Lower | Token::Upper) {
            return Err(self.unexpected("the name of a type"));
        }
        let name = self.advance();
        self.expect(Token::Equals, "`=`")?;
        let first = self.span;
        let tags = if self.at_tags() { self.tags()? } else { Vec::new() };
        let body = if tags.is_empty() { self.type_text(Ending::Item, "a type")? } else { first.to(self.last) };
        let own_uses = occurrences(self.tree.source, start.to(name), body);
        self.tree.aliases.push(Alias { name, parameters, body, tags, own_uses });
        Ok(())
    }

    /// Whether a list of tags starts here. An alias has no join, so a `|` can mean nothing else.
    fn at_tags(&self) -> bool {
        let (next, text) = self.peek_text();
        self.token == Token::Bar || self.token == Token::Upper && (next == Token::Bar || text == OF)
    }

    fn tags(&mut self) -> Parsed<Vec<TagDeclaration>> {
        let mut tags = Vec::new();
        self.eat(Token::Bar);
        loop {
            self.expect(Token::Upper, "a tag")?;
            let tag = self.last;
            let mut payload = None;
            if self.text(self.span) == OF {
                self.advance();
                payload = Some(self.type_text(Ending::Tag, "a type")?);
            }
            tags.push(TagDeclaration { tag, payload });
            if !self.eat(Token::Bar) {
                return Ok(tags);
            }
        }
    }
}

/// The tokens of a part of the source.
fn tokens(source: &Source, part: Span) -> Vec<Span> {
    let mut lexer = Lexer::new(source.slice(part));
    let next = || Some(lexer.next()).filter(|&(token, _)| token != Token::End);
    std::iter::from_fn(next)
        .map(|(_, span)| Span::from(part.start() + span.start()..part.start() + span.end()))
        .collect()
}

/// Where `body` repeats the tokens of `header`, other than as a label.
fn occurrences(source: &Source, header: Span, body: Span) -> Vec<Span> {
    let [header, body] = [header, body].map(|part| tokens(source, part));
    let text = |span: &Span| source.slice(*span);
    let is_use = |&(position, window): &(usize, &[Span])| {
        let after = body.get(position + header.len()).map(text);
        window.iter().rev().map(text).eq(header.iter().rev().map(text)) && !matches!(after, Some(":" | "?"))
    };
    let uses = body.windows(header.len()).enumerate().filter(is_use);
    uses.map(|(_, window)| window[0].to(window[window.len() - 1])).collect()
}
