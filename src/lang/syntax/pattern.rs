//! Parses patterns, and the rules of a `match`.
//!
//! From the loosest: `as`, `|`, `,`, `::`, a tag with its payload.

use super::cursor::{Parsed, Parser};
use super::expression::Pending;
use super::item::Ending;
use super::nested::{Nested, Rule, Surface};
use super::token::Token;
use super::{Expr, ExprId, Head, Literal, Name, Operator, Pattern, PatternId};
use crate::index::Run;
use crate::lang::Span;

const COMMA: Token = Token::Operator(Operator::Pair);
const CONS: Token = Token::Operator(Operator::Cons);

impl Parser<'_> {
    pub(super) fn at_pattern(&self) -> bool {
        use Token::*;
        matches!(self.token, Lower | Underscore | Upper | Backquote | Number | String | True | False)
            || matches!(self.token, OpenParen | OpenBracket | OpenBrace)
    }

    /// Whether what follows `let` is a pattern, and not the name of a definition.
    pub(super) fn at_let_pattern(&self) -> bool {
        match self.token {
            Token::Lower => matches!(self.peek(1), COMMA | CONS),
            _ => self.at_pattern() && self.peek(1) != Token::Colon,
        }
    }

    /// Leaves a pending function for each parameter. The first starts at `keyword`, if there is one.
    pub(super) fn parameters(&mut self, mut keyword: Option<Span>) -> Parsed<()> {
        while self.at_pattern() {
            let start = keyword.take().unwrap_or(self.span);
            match self.pattern_atom()? {
                Surface::Simple(pattern) => self.pending.push(Pending::Fun(start, pattern)),
                nested => {
                    let argument = self.argument(start, self.surface_span(nested));
                    self.pending.push(Pending::Parameter(argument, nested));
                }
            }
        }
        Ok(())
    }

    /// Leaves pending a function that starts at `start`, and returns a use of its parameter.
    pub(super) fn argument(&mut self, start: Span, span: Span) -> ExprId {
        let parameter = self.pattern_node(Pattern::Var(Name::ARGUMENT), span);
        self.pending.push(Pending::Fun(start, parameter));
        self.made_up(|parser| parser.node(Expr::Var(Name::ARGUMENT), span))
    }

    fn nested_node(&mut self, form: Nested, span: Span) -> Surface {
        Surface::Nested(self.nested.nodes.push((form, span)))
    }

    /// `as` is a keyword only between a pattern and a name.
    fn at_as(&self) -> bool {
        self.token == Token::Lower && self.text(self.span) == "as" && self.peek(1) == Token::Lower
    }

    pub(super) fn pattern(&mut self) -> Parsed<Surface> {
        let start = self.span;
        let cons = |parser: &mut Self| parser.pattern_chain(CONS, Self::tag_pattern, Nested::Cons);
        let tuple = |parser: &mut Self| parser.pattern_chain(COMMA, cons, Nested::Pair);
        let mut pattern = self.pattern_chain(Token::Bar, tuple, Nested::Or)?;
        while self.at_as() {
            self.advance();
            let name = self.variable_pattern();
            pattern = self.nested_node(Nested::Also(pattern, name), start.to(self.last));
        }
        Ok(pattern)
    }

    /// Members with a sign between them, which associates to the right.
    fn pattern_chain(
        &mut self,
        sign: Token,
        member: impl Fn(&mut Self) -> Parsed<Surface>,
        form: fn(Surface, Surface) -> Nested,
    ) -> Parsed<Surface> {
        let base = self.patterns.len();
        let mut last = member(self)?;
        while self.eat(sign) {
            self.patterns.push(last);
            last = member(self)?;
        }
        Ok(self.fold_patterns(base, last, form))
    }

    /// Joins the patterns that wait above `base` to `last`, from the right.
    fn fold_patterns(&mut self, base: usize, mut last: Surface, form: fn(Surface, Surface) -> Nested) -> Surface {
        while let Some(first) = self.patterns[base..].last().copied() {
            self.patterns.pop();
            let span = self.surface_span(first).to(self.surface_span(last));
            last = match form(first, last) {
                Nested::Pair(Surface::Simple(left), Surface::Simple(right)) => {
                    Surface::Simple(self.pattern_node(Pattern::Pair(left, right), span))
                }
                nested => self.nested_node(nested, span),
            };
        }
        last
    }

    fn tag_pattern(&mut self) -> Parsed<Surface> {
        if matches!(self.token, Token::Upper | Token::Backquote) { self.tagged(true) } else { self.pattern_atom() }
    }

    fn tagged(&mut self, takes_payload: bool) -> Parsed<Surface> {
        let tag = self.label()?;
        let at_payload = self.at_pattern() && !self.at_as() || self.at_negative_number();
        let payload = if takes_payload && at_payload {
            self.pattern_atom()?
        } else {
            Surface::Simple(self.made_up(|parser| parser.pattern_node(Pattern::Unit, tag.span)))
        };
        Ok(self.nested_node(Nested::Tag(tag.name, payload), tag.span.to(self.last)))
    }

    fn variable_pattern(&mut self) -> PatternId {
        let name = self.binder();
        self.pattern_node(Pattern::Var(name.name), name.span)
    }

    fn pattern_atom(&mut self) -> Parsed<Surface> {
        let start = self.span;
        let literal = match self.token {
            Token::Lower => return Ok(Surface::Simple(self.variable_pattern())),
            Token::Underscore => {
                self.advance();
                return Ok(Surface::Simple(self.pattern_node(Pattern::Wildcard, start)));
            }
            Token::Upper | Token::Backquote => return self.tagged(false),
            Token::OpenParen => return self.nested(Self::parenthesized_pattern),
            Token::OpenBracket => return self.nested(Self::list_pattern),
            Token::OpenBrace => return self.nested(Self::record_pattern),
            Token::String => Literal::String(self.string()?.name),
            token @ (Token::True | Token::False) => {
                self.advance();
                Literal::Bool(token == Token::True)
            }
            token if token == Token::Number || self.at_negative_number() => {
                let is_negative = self.eat(Token::Operator(Operator::Subtract));
                match self.number(is_negative)? {
                    Expr::Int(number) => Literal::Int(number),
                    _ => Literal::Bits(self.intern(self.text(self.last)["0b".len()..].into())),
                }
            }
            _ => return Err(self.unexpected("a pattern")),
        };
        Ok(self.nested_node(Nested::Literal(literal), start.to(self.last)))
    }

    fn set_span(&mut self, pattern: Surface, span: Span) -> Surface {
        match pattern {
            Surface::Simple(simple) => self.tree.patterns[simple].1 = span,
            Surface::Nested(nested) => self.nested.nodes[nested].1 = span,
        }
        pattern
    }

    fn parenthesized_pattern(&mut self) -> Parsed<Surface> {
        let opener = self.open()?;
        let inner = (self.token != Token::CloseParen).then(|| self.pattern()).transpose()?;
        let ascription = self.ascription(Ending::Parenthesis)?;
        let span = self.close(opener, Token::CloseParen, "`)`")?;
        Ok(match (inner, ascription) {
            (None, _) => Surface::Simple(self.pattern_node(Pattern::Unit, span)),
            (Some(inner), None) => self.set_span(inner, span),
            (Some(Surface::Simple(inner)), Some(text)) => {
                Surface::Simple(self.pattern_node(Pattern::Ascribed(inner, text), span))
            }
            (Some(inner), Some(text)) => {
                let ignored = self.pattern_node(Pattern::Wildcard, span);
                let ascribed = self.pattern_node(Pattern::Ascribed(ignored, text), span);
                self.nested_node(Nested::Also(inner, ascribed), span)
            }
        })
    }

    fn list_pattern(&mut self) -> Parsed<Surface> {
        let opener = self.open()?;
        let base = self.patterns.len();
        if self.token != Token::CloseBracket {
            self.separated(Token::CloseBracket, |parser| parser.pattern().map(|each| parser.patterns.push(each)))?;
        }
        let span = self.close(opener, Token::CloseBracket, "`;` or `]`")?;
        let end = self.nested_node(Nested::Nil, self.last);
        let list = self.fold_patterns(base, end, Nested::Cons);
        Ok(self.set_span(list, span))
    }

    /// `{a = p; b; _}`. The record may have other fields, with or without the `_`.
    fn record_pattern(&mut self) -> Parsed<Surface> {
        let opener = self.open()?;
        let mut fields = Vec::new();
        if self.token != Token::CloseBrace {
            self.separated(Token::CloseBrace, |parser| {
                match (parser.token, parser.peek(1)) {
                    (Token::Underscore, Token::Semicolon | Token::CloseBrace) => drop(parser.advance()),
                    (Token::Lower, Token::Semicolon | Token::CloseBrace) => {
                        let label = parser.binder();
                        fields
                            .push((label, Surface::Simple(parser.pattern_node(Pattern::Var(label.name), label.span))));
                    }
                    _ => {
                        let label = parser.label()?;
                        parser.expect(Token::Equals, "`=`, `;` or `}`")?;
                        fields.push((label, parser.pattern()?));
                    }
                }
                Ok(())
            })?;
        }
        let span = self.close(opener, Token::CloseBrace, "`;` or `}`")?;
        self.distinct.extend(fields.iter().map(|&(label, _)| label));
        self.check_distinct("the field");
        let fields = Run::append(&mut self.nested.fields, fields);
        Ok(self.nested_node(Nested::Record(fields), span))
    }

    /// What follows `with` or `function`.
    pub(super) fn rules(&mut self, subject: ExprId) -> Parsed<Vec<Rule>> {
        let mut rules: Vec<Rule> = Vec::new();
        self.eat(Token::Bar);
        loop {
            let pattern = self.pattern()?;
            if let Some(&previous) = rules.last() {
                self.check_next_rule(previous, pattern)?;
            }
            let guard = self.eat(Token::When).then(|| self.expression()).transpose()?;
            self.expect(Token::Arrow, "`->`")?;
            rules.push(Rule { pattern, guard, body: self.expression()? });
            if !self.eat(Token::Bar) {
                break;
            }
        }
        if !matches!(self.tree[subject], Expr::Binary { operator: Operator::Pair, .. }) {
            self.regroup_list_of_tuples(&mut rules);
        }
        Ok(rules)
    }

    /// Refuses what is most likely a rule of an enclosing match.
    fn check_next_rule(&self, previous: Rule, pattern: Surface) -> Parsed<()> {
        let (message, note) = match (self.head(previous), self.form(previous.pattern), self.form(pattern)) {
            (Some(Head::Default(_)), ..) => {
                ("the default case must be last", "this case takes everything that is left")
            }
            (_, Some(Nested::Tag(..)), Some(Nested::Nil | Nested::Cons(..)))
            | (_, Some(Nested::Nil | Nested::Cons(..)), Some(Nested::Tag(..))) => {
                ("a match cannot mix tags and lists", "the case before it")
            }
            _ => return Ok(()),
        };
        let error = self.error_at(self.surface_span(pattern), message, "this case");
        let error = error.with_label(self.surface_span(previous.pattern), note);
        Err(Box::new(
            error.with_note("a `match` inside a case takes all the cases after it, unless it is in parentheses"),
        ))
    }

    /// In a one-level match on a list, `a, b :: rest` with no parentheses is `(a, b) :: rest`.
    fn regroup_list_of_tuples(&mut self, rules: &mut [Rule]) {
        let [first, second] = rules else { return };
        let rule = match (self.head(*first), self.head(*second)) {
            (None, Some(Head::Nil | Head::Default(_))) => first,
            (Some(Head::Nil), None) => second,
            _ => return,
        };
        let base = self.patterns.len();
        let mut last = rule.pattern;
        while let Some(Nested::Pair(left @ Surface::Simple(_), right) | Nested::Cons(left @ Surface::Simple(_), right)) =
            self.form(last)
            && self.surface_span(last) == self.surface_span(left).to(self.surface_span(right))
            && rule.guard.is_none()
        {
            if let Some(Nested::Cons(_, Surface::Simple(_))) = self.form(last) {
                let head = self.fold_patterns(base, left, Nested::Pair);
                rule.pattern = self.nested_node(Nested::Cons(head, right), self.surface_span(rule.pattern));
                break;
            } else if let Some(Nested::Cons(..)) = self.form(last) {
                break;
            }
            self.patterns.push(left);
            last = right;
        }
        self.patterns.truncate(base);
    }
}
