//! The tokens of the scheme notation.

use logos::{Filter, FilterResult, Lexer, Logos};

use super::{ParseError, ParseErrorKind};
use crate::limits::{Limit, Limits};
use crate::notation::lexical::comment_length;
use crate::scheme::{Notation, Span};
use crate::signature::{Signature, identifier_length};

/// Whether `//` starts the name of an operator, and so no comment.
#[derive(Clone, Copy, Default)]
pub(super) struct Slashes {
    are_operator: bool,
}

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\s\u{feff}\u{200b}]+")]
#[logos(extras = Slashes)]
pub(super) enum Token {
    #[regex(r"[_A-Za-z[^\x00-\x7F]]", |lexer| identifier(lexer, 0), priority = 1)]
    #[token("⊤")]
    #[token("⊥")]
    #[token("∂")]
    Word,
    #[regex(r"['‘’]", named)]
    Variable,
    #[token("`", named)]
    Tag,
    #[regex(r#""([^"\\]|\\.)*""#)]
    #[regex(r#"[“”]([^“”"\\]|\\.)*[“”"]"#)]
    Quoted,
    #[token("->")]
    #[token("→")]
    Arrow,
    #[token("*")]
    #[token("×")]
    Star,
    #[token("<=")]
    #[token("≤")]
    Below,
    #[token("|")]
    #[token("∨")]
    Bar,
    #[token("&")]
    #[token("∧")]
    Ampersand,
    #[token("?")]
    Question,
    #[token(":")]
    Colon,
    #[token("::")]
    DoubleColon,
    #[token(";")]
    Semicolon,
    #[token(",")]
    Comma,
    #[token("-")]
    Minus,
    #[token("+")]
    Plus,
    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    /// A comment that is closed is skipped.
    #[token("(*", comment)]
    OpenComment,
    /// Any other character that the plain notation, a template or an operator uses.
    #[token("//", line_comment)]
    Sign,
    End,
}

/// Ends the token with the identifier that starts `offset` bytes into it, if there is one. A pattern would follow
/// another version of Unicode than the printer does.
fn identifier(lexer: &mut Lexer<'_, Token>, offset: usize) -> bool {
    let span = lexer.span();
    let length = identifier_length(&lexer.source()[span.start + offset..]);
    lexer.bump((offset + length).saturating_sub(span.len()));
    length > 0
}

/// Takes the name after a sigil.
fn named(lexer: &mut Lexer<'_, Token>) -> bool {
    identifier(lexer, lexer.span().len())
}

fn comment(lexer: &mut Lexer<'_, Token>) -> FilterResult<(), ()> {
    let Some(length) = comment_length(lexer.remainder()) else { return FilterResult::Emit(()) };
    lexer.bump(length);
    FilterResult::Skip
}

fn line_comment(lexer: &mut Lexer<'_, Token>) -> Filter<()> {
    if lexer.extras.are_operator {
        return Filter::Emit(());
    }
    let rest = lexer.remainder();
    lexer.bump(rest.find('\n').unwrap_or(rest.len()));
    Filter::Skip
}

fn is_sign(character: char, signature: &Signature, notation: Notation) -> bool {
    let syntax = signature.syntax();
    notation == Notation::Plain && ".!=>".contains(character)
        || notation == Notation::Plain && syntax.tags.is_some() && "^\\".contains(character)
        || syntax.operators.keys().any(|name| name.contains(character))
        || syntax
            .templates
            .values()
            .any(|it| (0..it.parts.len()).any(|at| it.literal(at).is_some_and(|it| it.contains(character))))
}

/// The bytes of the longest qualified name at the start of `text` that is declared, or 0. Where a dot can mean nothing
/// else, it makes a name even if that is not declared, so that the error names all of it.
fn qualified_length(text: &str, signature: &Signature) -> usize {
    let is_name_anyway = !is_sign('.', signature, Notation::Standard);
    let mut end = identifier_length(text);
    let mut longest = 0;
    while let Some(separator) = [".", "::"].into_iter().find(|it| text[end..].starts_with(it)) {
        let next = identifier_length(&text[end + separator.len()..]);
        let continues_name = is_name_anyway && separator == ".";
        end += separator.len() + next;
        if next == 0 || !continues_name && end > signature.longest_name() {
            break;
        } else if continues_name || signature.has_name(&text[..end]) {
            longest = end;
        }
    }
    longest
}

/// All the tokens of `text`, ending with [`Token::End`].
pub(super) fn tokens(
    text: &str,
    signature: &Signature,
    notation: Notation,
    limits: &Limits,
) -> Result<Vec<(Token, Span)>, ParseError> {
    if text.len() > limits.input_bytes() {
        return Err(ParseError::limit(Limit::Input(limits.input_bytes()), Span::default()));
    }
    let mut tokens = Vec::new();
    let mut depth = 0_usize;
    let mut end = 0;
    let are_operator =
        notation == Notation::Plain && signature.syntax().operators.keys().any(|name| name.contains("//"));
    let mut lexer = Token::lexer_with_extras(text, Slashes { are_operator });
    while let Some(token) = lexer.next() {
        if token == Ok(Token::Word) && lexer.remainder().starts_with(['.', ':']) {
            let length = qualified_length(&text[lexer.span().start..], signature);
            lexer.bump(length.saturating_sub(lexer.span().len()));
        }
        let range = lexer.span();
        let token = token.or_else(|()| {
            let are_signs = |rest: &str| rest.chars().all(|it| is_sign(it, signature, notation));
            text.get(range.clone()).filter(|it| are_signs(it)).map(|_| Token::Sign).ok_or(())
        });
        let span = Span::new(range.clone());
        let syntax = |message| Err(ParseError::new(ParseErrorKind::Syntax, span, message));
        let Ok(token) = token else {
            let first = text.get(range.start..).and_then(|rest| rest.chars().next()).unwrap_or_default();
            let span = Span::new(range.start..range.start + first.len_utf8());
            let message = match first {
                '"' | '“' | '”' => "this quoted label is not closed".to_owned(),
                '\'' | '‘' | '’' => "a quote must be followed by the name of a variable".to_owned(),
                _ => format!("unexpected character `{}` in a scheme", first.escape_debug()),
            };
            return Err(ParseError::new(ParseErrorKind::Syntax, span, message));
        };
        match token {
            Token::OpenComment => return syntax("this comment is not closed"),
            Token::OpenParen | Token::OpenBrace | Token::OpenBracket => depth += 1,
            Token::CloseParen | Token::CloseBrace | Token::CloseBracket => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > limits.depth() {
            return Err(ParseError::limit(Limit::Depth(limits.depth()), span));
        }
        tokens.push((token, span));
        end = range.end;
    }
    tokens.push((Token::End, Span::new(end..end)));
    Ok(tokens)
}

/// `text` without its first character.
pub(super) fn behind_sigil(text: &str) -> &str {
    let mut characters = text.chars();
    characters.next();
    characters.as_str()
}
