//! Parses files, items and bindings, and finds where the text of a scheme ends.

use super::cursor::{Parsed, Parser};
use super::token::Token;
use super::{Binding, BindingId, Ident, Item, ItemKind, Program};
use crate::index::{Id, Run};
use crate::lang::{Diagnostic, Source, Span};

/// The name of the one item that a lone expression or scheme becomes.
const LONE_NAME: &str = "-";

impl<'s> Program<'s> {
    /// Parses a file of items.
    ///
    /// # Errors
    /// The first syntax error, or the limit on depth. The text of a scheme is read when the program is checked.
    pub fn parse(source: &'s Source) -> Result<Self, Diagnostic> {
        Parser::new(source).finish(|parser| {
            loop {
                while parser.eat(Token::EndOfItem) {}
                if parser.token == Token::End {
                    return Ok(());
                }
                let kind = parser.item()?;
                parser.push_item(kind);
            }
        })
    }

    /// Parses one expression, as a program whose only item is named `-`.
    ///
    /// # Errors
    /// As for [`parse`](Self::parse).
    pub fn parse_expression(source: &'s Source) -> Result<Self, Diagnostic> {
        Parser::new(source).finish(|parser| {
            let value = parser.expression()?;
            let name = Ident { name: parser.intern(LONE_NAME.into()), span: parser.tree.span(value) };
            let binding = parser.push_binding(Binding { name, annotation: None, value });
            parser.push_item(ItemKind::Let(binding));
            Ok(())
        })
    }

    /// Whether an item is a lone expression or scheme.
    #[cfg(feature = "systems")]
    pub(crate) fn is_lone(&self, item: &Item) -> bool {
        self.defined(item).all(|ident| &self[ident.name] == LONE_NAME)
    }

    /// Takes one scheme, as a program whose only item declares the name `-`.
    ///
    /// # Errors
    /// As for [`parse`](Self::parse).
    pub fn parse_scheme(source: &'s Source) -> Result<Self, Diagnostic> {
        Parser::new(source).finish(|parser| {
            let span = parser.scheme()?;
            let name = Ident { name: parser.intern(LONE_NAME.into()), span };
            parser.push_item(ItemKind::Val(name, span));
            Ok(())
        })
    }
}

impl<'s> Parser<'s> {
    fn finish(mut self, items: impl FnOnce(&mut Self) -> Parsed<()>) -> Result<Program<'s>, Diagnostic> {
        let parsed = items(&mut self).and_then(|()| {
            self.eat(Token::EndOfItem);
            self.expect(Token::End, "the end of the input")
        });
        parsed.map_err(|error| self.tree.source.with_encoding_note(*error))?;
        Ok(self.tree)
    }

    fn push_item(&mut self, kind: ItemKind) {
        self.tree.items.push(Item { kind, flaw: self.flaw.take() });
    }

    fn item(&mut self) -> Parsed<ItemKind> {
        if self.eat(Token::Val) {
            let name = self.name()?;
            self.expect(Token::Colon, "`:` and a scheme")?;
            return Ok(ItemKind::Val(name, self.scheme()?));
        }
        self.expect(Token::Let, "`let` or `val`")?;
        Ok(if self.eat(Token::Rec) { ItemKind::LetRec(self.group()?) } else { ItemKind::Let(self.binding()?) })
    }

    fn name(&mut self) -> Parsed<Ident> {
        match self.token {
            Token::Lower | Token::Underscore => Ok(self.word()),
            Token::Upper => Err(Box::new(self.unexpected("a name").with_note("a word with a capital first is a tag"))),
            _ => Err(self.unexpected("a name")),
        }
    }

    fn push_binding(&mut self, binding: Binding) -> BindingId {
        self.tree.bindings.push(binding);
        BindingId::new(self.tree.bindings.len() - 1)
    }

    /// What follows `let`.
    pub(super) fn binding(&mut self) -> Parsed<BindingId> {
        let name = self.name()?;
        let binding = if self.eat(Token::Colon) {
            let annotation = Some(self.scheme()?);
            self.expect(Token::Equals, "`=`")?;
            Binding { name, annotation, value: self.expression()? }
        } else {
            self.definition(name)?
        };
        Ok(self.push_binding(binding))
    }

    /// `p1 … pn = e`
    fn definition(&mut self, name: Ident) -> Parsed<Binding> {
        let base = self.pending.len();
        self.parameters(None)?;
        self.expect(Token::Equals, "a parameter or `=`")?;
        let body = self.expression()?;
        Ok(Binding { name, annotation: None, value: self.reduce_all(base, body) })
    }

    /// What follows `let rec`.
    pub(super) fn group(&mut self) -> Parsed<Run<Binding>> {
        let base = self.bindings.len();
        loop {
            let name = self.name()?;
            if self.token == Token::Colon {
                let note = "define it first, then write `let name : scheme = name`";
                return Err(self.error_at(self.span, "a `let rec` takes no annotation", note));
            }
            let binding = self.definition(name)?;
            self.bindings.push(binding);
            if !self.eat(Token::And) {
                break;
            }
        }
        self.distinct.extend(self.bindings[base..].iter().map(|binding| binding.name));
        self.check_distinct("the name");
        Ok(Run::append(&mut self.tree.bindings, self.bindings.drain(base..)))
    }

    /// Skips the text of a scheme. Whether it is one is for the reader of schemes to say.
    fn scheme(&mut self) -> Parsed<Span> {
        let (start, mut depth) = (self.span, 0_usize);
        loop {
            match self.token {
                Token::OpenComment | Token::OpenString => return Err(self.unexpected("a scheme")),
                Token::End | Token::EndOfItem | Token::Equals => break,
                // Inside brackets these words may be labels.
                Token::Val | Token::Let if depth == 0 || self.peek(1) != Token::Colon => break,
                Token::OpenParen | Token::OpenBracket | Token::OpenBrace => depth += 1,
                Token::CloseParen | Token::CloseBracket | Token::CloseBrace => depth = depth.saturating_sub(1),
                // A curly quote that opens a type variable, whose name may be a keyword.
                Token::Backquote => drop(self.advance()),
                _ => {}
            }
            if self.token != Token::End {
                self.advance();
            }
        }
        if self.span == start {
            return Err(self.unexpected("a scheme"));
        }
        self.tree.schemes.push(start.to(self.last));
        Ok(start.to(self.last))
    }
}
