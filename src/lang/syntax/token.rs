//! The tokens of the reference language.
//!
//! The automaton knows ASCII and a few pasted symbols. Words in other scripts and Unicode white space take a slower
//! path in [`Lexer::next`]. Lexing never fails: what is wrong becomes a token that no rule of the parser takes.

use logos::{Filter, Logos};

use super::Operator;
use crate::lang::Span;
use crate::notation::lexical::comment_length;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\n\r\x0B\x0C]+")]
pub(super) enum Token {
    #[regex("[a-z_][A-Za-z0-9_']*")]
    Lower,
    #[regex("[A-Z][A-Za-z0-9_']*")]
    Upper,
    #[regex("[0-9][A-Za-z0-9_]*")]
    Number,
    #[token("\"", |lexer| string(lexer, &['"']))]
    #[regex("[“”„]", |lexer| string(lexer, &['"', '”', '“']))]
    String,
    #[regex("[`‘]")]
    Backquote,
    /// Only schemes have these.
    #[regex("['’][A-Za-z0-9_']*")]
    TypeVariable,

    #[token("_", priority = 3)]
    Underscore,
    #[token("and")]
    And,
    #[token("else")]
    Else,
    #[token("false")]
    False,
    #[token("fun")]
    Fun,
    #[token("function")]
    Function,
    #[token("if")]
    If,
    #[token("in")]
    In,
    #[token("let")]
    Let,
    #[token("match")]
    Match,
    #[token("rec")]
    Rec,
    #[token("then")]
    Then,
    #[token("true")]
    True,
    #[token("val")]
    Val,
    #[token("when")]
    When,
    #[token("with")]
    With,
    #[token("without")]
    Without,

    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token("->")]
    #[token("→")]
    Arrow,
    #[token("|")]
    Bar,
    #[token(":")]
    Colon,
    #[token(".")]
    Dot,
    #[token("=")]
    Equals,
    #[token(";")]
    Semicolon,
    #[token(";;")]
    EndOfItem,

    #[token(",", |_| Operator::Pair)]
    #[token("||", |_| Operator::Or)]
    #[token("&&", |_| Operator::And)]
    #[token("==", |_| Operator::Equal)]
    #[regex("<>|≠", |_| Operator::NotEqual)]
    #[token("<", |_| Operator::Less)]
    #[regex("<=|≤", |_| Operator::LessEqual)]
    #[token(">", |_| Operator::Greater)]
    #[regex(">=|≥", |_| Operator::GreaterEqual)]
    #[token("@", |_| Operator::Override)]
    #[token("@@", |_| Operator::Merge)]
    #[token("^", |_| Operator::Append)]
    #[token("::", |_| Operator::Cons)]
    #[token("+", |_| Operator::Add)]
    #[regex("-|−", |_| Operator::Subtract)]
    #[regex(r"\*|×", |_| Operator::Multiply)]
    #[token("#", |_| Operator::Send)]
    Operator(Operator),

    /// Closed comments are skipped.
    #[token("(*", block_comment)]
    #[token("//", line_comment)]
    OpenComment,
    OpenString,
    Unknown,
    End,
}

impl Token {
    /// Whether this is an identifier or a keyword: any of them may be a label.
    pub(super) fn is_word(self) -> bool {
        use Token::*;
        matches!(self, Lower | Upper | Underscore | And | Else | False | Fun | Function | If | In)
            || matches!(self, Let | Match | Rec | Then | True | Val | When | With | Without)
    }
}

fn string(lexer: &mut logos::Lexer<'_, Token>, closers: &[char]) -> Token {
    let mut rest = lexer.remainder().char_indices();
    while let Some((offset, character)) = rest.next() {
        if character == '\\' {
            rest.next();
        } else if closers.contains(&character) {
            lexer.bump(offset + character.len_utf8());
            return Token::String;
        }
    }
    Token::OpenString
}

fn block_comment(lexer: &mut logos::Lexer<'_, Token>) -> Filter<()> {
    let Some(length) = comment_length(lexer.remainder()) else { return Filter::Emit(()) };
    lexer.bump(length);
    Filter::Skip
}

fn line_comment(lexer: &mut logos::Lexer<'_, Token>) -> Filter<()> {
    let rest = lexer.remainder();
    lexer.bump(rest.find('\n').unwrap_or(rest.len()));
    Filter::Skip
}

/// White space, and the invisible marks that editors and web pages leave behind.
fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200B}' | '\u{200E}' | '\u{200F}' | '\u{2060}' | '\u{FEFF}')
}

fn continues_word(character: char) -> bool {
    unicode_ident::is_xid_continue(character) || matches!(character, '\'' | '’')
}

#[derive(Clone, Debug)]
pub(super) struct Lexer<'s>(logos::Lexer<'s, Token>);

impl<'s> Lexer<'s> {
    pub(super) fn new(text: &'s str) -> Self {
        Self(Token::lexer(text))
    }

    #[inline]
    pub(super) fn next(&mut self) -> (Token, Span) {
        loop {
            let token = match self.0.next() {
                Some(Ok(token)) if self.0.source().as_bytes().get(self.0.span().end).is_none_or(u8::is_ascii) => token,
                Some(Ok(token)) if !token.is_word() => token,
                Some(Ok(word)) => self.rest_of_word().unwrap_or(word),
                Some(Err(())) => match self.0.slice().chars().next() {
                    Some(first) if is_blank(first) => continue,
                    Some(first) if unicode_ident::is_xid_start(first) => self.rest_of_word().unwrap_or(self.case()),
                    _ => Token::Unknown,
                },
                None => Token::End,
            };
            return (token, Span::from(self.0.span()));
        }
    }

    /// Takes the rest of a word that goes on outside ASCII, if it does.
    #[cold]
    fn rest_of_word(&mut self) -> Option<Token> {
        let rest = self.0.remainder();
        let length = rest.find(|character| !continues_word(character)).unwrap_or(rest.len());
        self.0.bump(length);
        (length > 0).then(|| self.case())
    }

    fn case(&self) -> Token {
        if self.0.slice().starts_with(char::is_uppercase) { Token::Upper } else { Token::Lower }
    }
}
