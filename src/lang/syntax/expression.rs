//! Parses expressions, by operator precedence.
//!
//! Whatever waits only for its last operand (an operator, a `fun`, a `let … in`, an `else`) waits on a stack of
//! [`Pending`] nodes, so that a chain of them needs no recursion.

use super::cursor::{Parsed, Parser};
use super::item::Ending;
use super::nested::{Rule, Surface};
use super::token::Token;
use super::{Binding, BindingId, Expr, ExprId, Field, Name, Operator, PatternId};
use crate::index::Run;
use crate::lang::Span;

/// A node that lacks its last operand, with the span where it starts.
#[derive(Clone, Copy, Debug)]
pub(super) enum Pending {
    Binary(ExprId, Operator, Span),
    Fun(Span, PatternId),
    /// The argument of a function, and the nested pattern that takes it apart.
    Parameter(ExprId, Surface),
    Let(Span, BindingId),
    LetPattern(Span, PatternId, ExprId),
    LetRec(Span, Run<Binding>),
    If(Span, ExprId, ExprId),
    When(Span, Name, ExprId, ExprId),
}

/// How tightly something binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Body,
    Pair,
    Branch,
    Or,
    And,
    Comparison,
    Concatenation,
    Cons,
    Sum,
    Product,
    Send,
}

impl Operator {
    fn level(self) -> Level {
        use Operator::*;
        match self {
            Pair => Level::Pair,
            Or => Level::Or,
            And => Level::And,
            Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual => Level::Comparison,
            Override | Merge | Append => Level::Concatenation,
            Cons => Level::Cons,
            Add | Subtract => Level::Sum,
            Multiply => Level::Product,
            Send => Level::Send,
        }
    }
}

impl Pending {
    /// Whether this takes the operand between itself and `next`.
    fn binds_before(self, next: Operator) -> bool {
        let level = match self {
            Self::Binary(_, operator, _) => operator.level(),
            Self::If(..) | Self::When(..) => Level::Branch,
            _ => Level::Body,
        };
        level > next.level() || level == next.level() && !matches!(level, Level::Pair | Level::Cons)
    }
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<ExprId> {
        self.nested(|parser| parser.operators(Level::Pair))
    }

    fn operator(&self) -> Option<Operator> {
        match self.token {
            Token::Operator(operator) => Some(operator),
            Token::Equals => Some(Operator::Equal),
            _ => None,
        }
    }

    /// An expression that stops at an operator looser than `loosest`.
    fn operators(&mut self, loosest: Level) -> Parsed<ExprId> {
        let base = self.pending.len();
        loop {
            let mut operand = self.operand()?;
            let Some(operator) = self.operator() else { return Ok(self.reduce_all(base, operand)) };
            while self.pending[base..].last().is_some_and(|pending| pending.binds_before(operator)) {
                operand = self.reduce(operand);
            }
            if self.pending.len() == base && operator.level() < loosest {
                return Ok(operand);
            }
            let at = self.advance();
            self.pending.push(Pending::Binary(operand, operator, at));
        }
    }

    /// Completes every node that is pending above `base`.
    pub(super) fn reduce_all(&mut self, base: usize, last: ExprId) -> ExprId {
        (base..self.pending.len()).fold(last, |last, _| self.reduce(last))
    }

    fn reduce(&mut self, last: ExprId) -> ExprId {
        let Some(pending) = self.pending.pop() else { return last };
        let (start, expr) = match pending {
            Pending::Binary(left, operator, at) => {
                (self.tree.span(left), Expr::Binary { operator, at, left, right: last })
            }
            Pending::Fun(start, pattern) if matches!(self.text(start), "fun" | "function") => {
                (start, Expr::Fun(pattern, last))
            }
            Pending::Fun(start, pattern) => {
                return self.made_up(|parser| parser.node(Expr::Fun(pattern, last), start.to(parser.last)));
            }
            Pending::Parameter(argument, pattern) => {
                let span = self.tree.span(argument).to(self.last);
                return self
                    .made_up(|parser| parser.match_node(argument, &[Rule { pattern, guard: None, body: last }], span));
            }
            Pending::Let(start, binding) => (start, Expr::Let(binding, last)),
            Pending::LetPattern(start, pattern, value) => (start, Expr::LetPattern { pattern, value, body: last }),
            Pending::LetRec(start, group) => (start, Expr::LetRec(group, last)),
            Pending::If(start, test, then) => (start, Expr::If(test, then, last)),
            Pending::When(start, label, subject, present) => {
                (start, Expr::When { label, subject, present, absent: last })
            }
        };
        self.node(expr, start.to(self.last))
    }

    /// An application or a match, after any number of prefixes, which it leaves pending.
    fn operand(&mut self) -> Parsed<ExprId> {
        loop {
            let prefix = match self.token {
                Token::Fun => {
                    let keyword = self.advance();
                    if !self.at_pattern() {
                        return Err(self.unexpected("a parameter"));
                    }
                    self.parameters(Some(keyword))?;
                    self.expect(Token::Arrow, "a parameter or `->`")?;
                    continue;
                }
                Token::Let => self.let_prefix()?,
                Token::If => {
                    let keyword = self.advance();
                    let test = self.expression()?;
                    Pending::If(keyword, test, self.first_branch(keyword)?)
                }
                Token::When => self.when_prefix()?,
                Token::Match | Token::Function => return self.matching(),
                _ => return self.application(),
            };
            self.pending.push(prefix);
        }
    }

    fn let_prefix(&mut self) -> Parsed<Pending> {
        let keyword = self.advance();
        let prefix = if self.eat(Token::Rec) {
            Pending::LetRec(keyword, self.group()?)
        } else if self.at_let_pattern() {
            let pattern = self.pattern()?;
            self.expect(Token::Equals, "`=`")?;
            let value = self.expression()?;
            let (pattern, value) = self.made_up(|parser| parser.let_pattern(pattern, value));
            Pending::LetPattern(keyword, pattern, value)
        } else {
            Pending::Let(keyword, self.binding()?)
        };
        self.expect_after(keyword, Token::In, "`in`")?;
        Ok(prefix)
    }

    fn when_prefix(&mut self) -> Parsed<Pending> {
        let keyword = self.advance();
        let label = self.label()?;
        self.expect_after(keyword, Token::In, "`in`")?;
        if self.token != Token::Lower {
            return Err(self.unexpected("the name of a record"));
        }
        let subject = self.atom()?;
        Ok(Pending::When(keyword, label.name, subject, self.first_branch(keyword)?))
    }

    /// `then e else`
    fn first_branch(&mut self, keyword: Span) -> Parsed<ExprId> {
        self.expect_after(keyword, Token::Then, "`then`")?;
        let branch = self.nested(|parser| parser.operators(Level::Branch))?;
        self.expect_after(keyword, Token::Else, "`else`")?;
        Ok(branch)
    }

    fn matching(&mut self) -> Parsed<ExprId> {
        let keyword = self.span;
        let subject = if self.eat(Token::Function) {
            self.made_up(|parser| parser.argument(keyword, keyword))
        } else {
            self.advance();
            let subject = self.expression()?;
            self.expect_after(keyword, Token::With, "`with`")?;
            subject
        };
        let rules = self.rules(subject)?;
        let start = self.tree.node_counts();
        let whole = self.match_node(subject, &rules, keyword.to(self.last));
        // For `function`, what is written is the `fun` around this.
        self.tree.make_up_since(start, Some(whole).filter(|_| self.tree.is_written(subject)));
        Ok(whole)
    }

    pub(super) fn at_negative_number(&self) -> bool {
        self.token == Token::Operator(Operator::Subtract) && self.peek(1) == Token::Number
    }

    fn at_atom(&mut self) -> bool {
        use Token::*;
        matches!(self.token, Lower | Upper | Backquote | Number | String | True | False) && !self.at_alias()
            || matches!(self.token, OpenParen | OpenBracket | OpenBrace)
    }

    fn application(&mut self) -> Parsed<ExprId> {
        let start = self.span;
        let mut function = match self.token {
            Token::Upper | Token::Backquote => self.tag(true)?,
            _ if self.at_negative_number() => {
                self.advance();
                let number = self.number(true)?;
                self.node(number, start.to(self.last))
            }
            _ => self.selection()?,
        };
        while self.at_atom() {
            let argument = self.selection()?;
            function = self.node(Expr::Apply(function, argument), start.to(self.last));
        }
        Ok(function)
    }

    fn tag(&mut self, takes_payload: bool) -> Parsed<ExprId> {
        let tag = self.label()?;
        let payload = if takes_payload && self.at_atom() {
            self.selection()?
        } else {
            self.made_up(|parser| parser.node(Expr::Unit, tag.span))
        };
        Ok(self.node(Expr::Tag(tag.name, payload), tag.span.to(self.last)))
    }

    fn selection(&mut self) -> Parsed<ExprId> {
        let start = self.span;
        let mut record = self.atom()?;
        while self.eat(Token::Dot) {
            let label = self.label()?;
            record = self.node(Expr::Select(record, label), start.to(self.last));
        }
        Ok(record)
    }

    fn atom(&mut self) -> Parsed<ExprId> {
        let start = self.span;
        let expr = match self.token {
            Token::Lower => Expr::Var(self.word().name),
            Token::Number => self.number(false)?,
            Token::String => Expr::String(self.string()?.name),
            token @ (Token::True | Token::False) => {
                self.advance();
                Expr::Bool(token == Token::True)
            }
            Token::Upper | Token::Backquote => return self.tag(false),
            Token::OpenParen => return self.parenthesized(),
            Token::OpenBracket => self.list()?,
            Token::OpenBrace => self.record()?,
            _ => return Err(self.unexpected("an expression")),
        };
        Ok(self.node(expr, start.to(self.last)))
    }

    pub(super) fn number(&mut self, negative: bool) -> Parsed<Expr> {
        let span = self.advance();
        let text = self.text(span);
        if !negative && text.strip_prefix("0b").is_some_and(|bits| bits.bytes().all(|bit| matches!(bit, b'0' | b'1'))) {
            return Ok(Expr::Bits(Span::from(span.start() + 2..span.end())));
        }
        if !text.bytes().all(|digit| digit.is_ascii_digit()) {
            return Err(self.error_at(span, "malformed number", "expected decimal digits, or `0b` and binary digits"));
        }
        let value = text.parse::<i128>().ok().and_then(|size| i64::try_from(if negative { -size } else { size }).ok());
        value.map(Expr::Int).ok_or_else(|| self.error_at(span, "this integer is too large", "integers have 64 bits"))
    }

    fn parenthesized(&mut self) -> Parsed<ExprId> {
        let opener = self.open()?;
        let expr = match self.operator() {
            None if self.token == Token::CloseParen => Expr::Unit,
            Some(operator) if self.peek(1) == Token::CloseParen => {
                self.advance();
                Expr::Operator(operator)
            }
            _ => {
                let inner = self.expression()?;
                let Some(text) = self.ascription(Ending::Parenthesis)? else {
                    self.tree.exprs[inner].1 = self.close(opener, Token::CloseParen, "`)`")?;
                    return Ok(inner);
                };
                Expr::Ascribed(inner, text)
            }
        };
        let span = self.close(opener, Token::CloseParen, "`)`")?;
        Ok(self.node(expr, span))
    }

    /// Members with `;` between them and perhaps after them, up to `closer`. There is at least one.
    pub(super) fn separated(&mut self, closer: Token, mut member: impl FnMut(&mut Self) -> Parsed<()>) -> Parsed<()> {
        member(self)?;
        while self.eat(Token::Semicolon) && self.token != closer {
            member(self)?;
        }
        Ok(())
    }

    fn list(&mut self) -> Parsed<Expr> {
        let opener = self.open()?;
        let base = self.elements.len();
        if self.token != Token::CloseBracket {
            self.separated(Token::CloseBracket, |parser| {
                parser.expression().map(|element| parser.elements.push(element))
            })?;
        }
        self.close(opener, Token::CloseBracket, "`;` or `]`")?;
        Ok(Expr::List(Run::append(&mut self.tree.elements, self.elements.drain(base..))))
    }

    fn record(&mut self) -> Parsed<Expr> {
        let opener = self.open()?;
        let expr = if self.token == Token::CloseBrace {
            Expr::Record(Run::EMPTY)
        } else if self.at_pun() || self.peek(if self.token == Token::Backquote { 2 } else { 1 }) == Token::Equals {
            Expr::Record(self.fields()?)
        } else {
            let record = self.expression()?;
            if self.eat(Token::With) {
                Expr::With(record, self.fields()?)
            } else {
                self.expect_after(opener, Token::Without, "`=`, `with` or `without`")?;
                self.separated(Token::CloseBrace, |parser| parser.label().map(|label| parser.distinct.push(label)))?;
                let labels = Run::append(&mut self.tree.labels, self.distinct.iter().copied());
                self.check_distinct("the field");
                Expr::Without(record, labels)
            }
        };
        self.close(opener, Token::CloseBrace, "`;` or `}`")?;
        Ok(expr)
    }

    /// Whether this is a field `a` that stands for `a = a`.
    fn at_pun(&self) -> bool {
        self.token == Token::Lower && matches!(self.peek(1), Token::Semicolon | Token::CloseBrace)
    }

    fn fields(&mut self) -> Parsed<Run<Field>> {
        let base = self.fields.len();
        self.separated(Token::CloseBrace, |parser| {
            let is_pun = parser.at_pun();
            let label = parser.label()?;
            let value = if is_pun {
                parser.node(Expr::Var(label.name), label.span)
            } else {
                parser.expect(Token::Equals, "`=`")?;
                parser.expression()?
            };
            parser.fields.push(Field { label, value });
            Ok(())
        })?;
        self.distinct.extend(self.fields[base..].iter().map(|field| field.label));
        self.check_distinct("the field");
        Ok(Run::append(&mut self.tree.fields, self.fields.drain(base..)))
    }
}
