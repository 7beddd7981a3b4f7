//! Parses files, items and bindings, and finds where the text of a scheme ends.

use super::cursor::{Parsed, Parser};
use super::nested::Rule;
use super::token::Token;
use super::{Binding, BindingId, Expr, ExprId, Field, Ident, Item, ItemKind, Operator, Program};
use crate::index::{Id, Run};
use crate::lang::{Diagnostic, Source, Span};

/// The name of the one item that a lone expression or scheme becomes.
const LONE_NAME: &str = "-";

/// What follows the text of a scheme.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    Item,
    /// The next tag of an alias, or an item.
    Tag,
    Equals,
    Parenthesis,
}

impl<'s> Program<'s> {
    /// Parses a file of items.
    ///
    /// # Errors
    /// The first syntax error, or the limit on depth. The text of a scheme is read when the program is checked.
    pub fn parse(source: &'s Source) -> Result<Self, Diagnostic> {
        super::alias::parse_file(source)
    }

    /// Parses one expression, as a program whose only item is named `-`.
    ///
    /// # Errors
    /// As for [`parse`](Self::parse).
    pub fn parse_expression(source: &'s Source) -> Result<Self, Diagnostic> {
        Parser::new(source).without_aliases().finish(|parser| {
            let value = parser.expression()?;
            let name = Ident { name: parser.intern(LONE_NAME.into()), span: parser.tree.span(value) };
            parser.push_let(name, value);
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
        Parser::new(source).without_aliases().finish(|parser| {
            let span = parser.scheme(Ending::Item)?;
            let name = Ident { name: parser.intern(LONE_NAME.into()), span };
            parser.push_item(ItemKind::Val(name, span));
            Ok(())
        })
    }
}

impl<'s> Parser<'s> {
    pub(super) fn finish(mut self, items: impl FnOnce(&mut Self) -> Parsed<()>) -> Result<Program<'s>, Diagnostic> {
        let parsed = items(&mut self).and_then(|()| {
            self.eat(Token::EndOfItem);
            self.expect(Token::End, "the end of the input")
        });
        parsed.map_err(|error| self.tree.source.with_encoding_note(*error))?;
        Ok(self.tree)
    }

    pub(super) fn items(&mut self) -> Parsed<()> {
        loop {
            while self.eat(Token::EndOfItem) {}
            if self.token == Token::End {
                return Ok(());
            } else if self.at_alias() {
                self.alias()?;
            } else {
                self.item()?;
            }
        }
    }

    fn push_item(&mut self, kind: ItemKind) {
        self.tree.items.push(Item { kind, flaw: self.flaw.take() });
    }

    fn item(&mut self) -> Parsed<()> {
        let kind = if self.eat(Token::Val) {
            let name = self.name()?;
            self.expect(Token::Colon, "`:` and a scheme")?;
            ItemKind::Val(name, self.scheme(Ending::Item)?)
        } else {
            self.expect(Token::Let, "`let` or `val`")?;
            if self.eat(Token::Rec) {
                ItemKind::LetRec(self.group()?)
            } else if self.at_pattern_item() {
                return self.pattern_items();
            } else {
                ItemKind::Let(self.binding()?)
            }
        };
        self.push_item(kind);
        Ok(())
    }

    /// Whether a pattern follows the `let` of an item. There `_` is a name, and a bare tag is taken for a wrong one.
    fn at_pattern_item(&self) -> bool {
        match self.token {
            Token::Underscore | Token::Upper => self.peek(1) == Token::Operator(Operator::Pair),
            _ => self.at_let_pattern(),
        }
    }

    /// `let p = e` is `let _ = match e with p -> {x1; …; xn}`, and then `let xi = _.xi` for each variable of `p`.
    fn pattern_items(&mut self) -> Parsed<()> {
        let pattern = self.pattern()?;
        self.expect(Token::Equals, "`=`")?;
        let subject = self.expression()?;
        let span = self.surface_span(pattern);
        let whole = span.to(self.last);
        let mut variables = self.variables(pattern, &mut self.meter()).unwrap_or_else(|flaw| {
            self.flaw.get_or_insert(flaw);
            Vec::new()
        });
        variables.sort_unstable_by_key(|variable| variable.span);
        self.made_up(|parser| {
            let body = parser.record_of(&variables, span);
            let value = parser.match_node(subject, &[Rule { pattern, guard: None, body }], whole);
            let record = parser.intern("_".into());
            parser.push_let(Ident { name: record, span: Span::from(span.start()..span.start()) }, value);
            for variable in variables {
                let record = parser.node(Expr::Var(record), variable.span);
                let value = parser.node(Expr::Select(record, variable), variable.span);
                parser.push_let(variable, value);
            }
        });
        Ok(())
    }

    /// `{x1; …; xn}`, or `()` if there is no variable.
    fn record_of(&mut self, variables: &[Ident], span: Span) -> ExprId {
        if variables.is_empty() {
            return self.node(Expr::Unit, span);
        }
        let field = |&label: &Ident| Field { label, value: self.node(Expr::Var(label.name), label.span) };
        let fields: Vec<_> = variables.iter().map(field).collect();
        let fields = Run::append(&mut self.tree.fields, fields);
        self.node(Expr::Record(fields), span)
    }

    fn push_let(&mut self, name: Ident, value: ExprId) {
        let binding = self.push_binding(Binding { name, annotation: None, value });
        self.push_item(ItemKind::Let(binding));
    }

    fn name(&mut self) -> Parsed<Ident> {
        match self.token {
            Token::Lower | Token::Underscore => Ok(self.binder()),
            Token::Upper => Err(Box::new(self.unexpected("a name").with_note("a word with a capital first is a tag"))),
            _ => Err(self.unexpected("a name")),
        }
    }

    pub(super) fn push_binding(&mut self, binding: Binding) -> BindingId {
        self.tree.bindings.push(binding);
        BindingId::new(self.tree.bindings.len() - 1)
    }

    /// What follows `let`.
    pub(super) fn binding(&mut self) -> Parsed<BindingId> {
        let binding = self.definition()?;
        Ok(self.push_binding(binding))
    }

    /// `name : scheme = e`, or `name p1 … pn = e` with perhaps `: t` before the `=`
    fn definition(&mut self) -> Parsed<Binding> {
        let name = self.name()?;
        if self.eat(Token::Colon) {
            let annotation = Some(self.scheme(Ending::Equals)?);
            self.expect(Token::Equals, "`=`")?;
            return Ok(Binding { name, annotation, value: self.expression()? });
        }
        let base = self.pending.len();
        self.parameters(None)?;
        let result = self.ascription(Ending::Equals)?;
        self.expect(Token::Equals, "a parameter or `=`")?;
        let mut body = self.expression()?;
        if let Some(text) = result {
            body = self.made_up(|parser| parser.node(Expr::Ascribed(body, text), parser.tree.span(body)));
        }
        Ok(Binding { name, annotation: None, value: self.reduce_all(base, body) })
    }

    /// What follows `let rec`.
    pub(super) fn group(&mut self) -> Parsed<Run<Binding>> {
        let base = self.bindings.len();
        loop {
            let binding = self.definition()?;
            self.bindings.push(binding);
            if !self.eat(Token::And) {
                break;
            }
        }
        self.distinct.extend(self.bindings[base..].iter().map(|binding| binding.name));
        self.check_distinct("the name");
        Ok(Run::append(&mut self.tree.bindings, self.bindings.drain(base..)))
    }

    /// Skips `: t`, if it is there, and returns the span of the type.
    pub(super) fn ascription(&mut self, ending: Ending) -> Parsed<Option<Span>> {
        if !self.eat(Token::Colon) {
            return Ok(None);
        }
        let text = self.type_text(ending, "a type")?;
        self.tree.schemes.push(text);
        self.tree.ascriptions.push(text);
        Ok(Some(text))
    }

    fn scheme(&mut self, ending: Ending) -> Parsed<Span> {
        let text = self.type_text(ending, "a scheme")?;
        self.tree.schemes.push(text);
        Ok(text)
    }

    /// Skips the text of a scheme. Whether it is one is for its reader to say.
    pub(super) fn type_text(&mut self, ending: Ending, wanted: &str) -> Parsed<Span> {
        let start = self.span;
        let is_plain = self.tree.source.notation() == crate::Notation::Plain;
        let mut depth = 0_usize;
        loop {
            let token = self.token;
            match token {
                Token::OpenComment | Token::OpenString => return Err(self.unexpected(wanted)),
                // In a row of the plain notation, `=` may follow a label, and a label may stand alone.
                Token::Equals | Token::Val | Token::Let if is_plain && depth > 0 => {}
                Token::End | Token::EndOfItem | Token::Equals => break,
                Token::CloseParen if depth == 0 && ending == Ending::Parenthesis => break,
                Token::Bar if depth == 0 && ending == Ending::Tag => break,
                Token::Lower if depth == 0 && matches!(ending, Ending::Item | Ending::Tag) && self.at_alias() => break,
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
            return Err(self.unexpected(wanted));
        }
        Ok(start.to(self.last))
    }
}
