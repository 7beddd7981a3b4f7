//! The grammar of the output: a walk of a tree that gives the pieces to write, for every format.

use super::OMITTED_TAIL;
use crate::index::Run;
use crate::scheme::Tree;
use crate::scheme::tree::ConstraintData;
use crate::signature::terms::{TermData, TermId, VarName};
use crate::signature::{Fixity, Label, Symbol, SymbolId, Variance};
use crate::stack::deeper;

/// The pieces that a scheme is written with.
#[derive(Clone, Copy)]
pub(super) enum Piece<'t> {
    /// Punctuation, in its ASCII spelling.
    Sign(&'t str),
    Keyword(&'t str),
    /// A symbol, alias or kind.
    Name(&'t str),
    Label(&'t Label),
    Variable(&'t VarName),
    Space,
    /// A space, or a new line if the group does not fit.
    Line,
    /// A space, or a new line if what follows up to the next one does not fit.
    SoftLine,
    /// Starts a group whose lines begin so many columns right of where it starts.
    Open(isize),
    /// Starts a group whose lines begin so many columns right of the enclosing group's.
    OpenNested(isize),
    Close,
}

pub(super) trait Sink<'t> {
    fn put(&mut self, piece: Piece<'t>);
}

/// How tightly a form binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Row,
    Named,
    Arrow,
    Join,
    Meet,
    Star,
    Prefix,
    Postfix,
    Atom,
}

pub(super) struct Walk<'t, S> {
    tree: &'t Tree,
    sink: S,
}

impl<'t, S: Sink<'t>> Walk<'t, S> {
    pub(super) fn new(tree: &'t Tree, sink: S) -> Self {
        Self { tree, sink }
    }

    #[inline]
    fn put<const N: usize>(&mut self, pieces: [Piece<'t>; N]) {
        pieces.into_iter().for_each(|piece| self.sink.put(piece));
    }

    pub(super) fn scheme(mut self) -> S {
        self.put([Piece::OpenNested(0)]);
        for (position, &(root, _)) in self.tree.roots.iter().enumerate() {
            if position > 0 {
                self.put([Piece::Sign(","), Piece::Line]);
            }
            self.term(root, Level::Named);
        }
        for (position, constraint) in self.tree.constraints.iter().enumerate() {
            match position {
                0 => self.put([Piece::Line, Piece::Open(2), Piece::Keyword("where"), Piece::Space]),
                _ => self.put([Piece::Line, Piece::Keyword("and"), Piece::Space]),
            }
            self.constraint(constraint);
        }
        if !self.tree.constraints.is_empty() {
            self.put([Piece::Close]);
        }
        self.put([Piece::Close]);
        self.sink
    }

    pub(super) fn only(mut self, term: TermId) -> S {
        self.term(term, Level::Named);
        self.sink
    }

    fn constraint(&mut self, constraint: &ConstraintData) {
        self.put([Piece::OpenNested(6)]);
        if let Some((symbol, subject)) = constraint.guard {
            let symbol = self.tree.signature.symbol_at(symbol);
            self.put([Piece::Name(symbol.name()), Piece::Space, Piece::Sign("<="), Piece::Space]);
            self.term(subject, Level::Named);
            self.put([Piece::Space, Piece::Sign("?"), Piece::Line]);
        }
        self.put([Piece::OpenNested(0)]);
        self.term(constraint.lower, Level::Named);
        self.put([Piece::Line, Piece::Sign("<="), Piece::Space]);
        self.term(constraint.upper, Level::Named);
        self.put([Piece::Close, Piece::Close]);
    }

    fn symbol(&self, symbol: SymbolId) -> &'t Symbol {
        self.tree.signature.symbol_at(symbol)
    }

    fn level(&self, term: TermId) -> Level {
        match self.tree.terms.data[term] {
            TermData::Var(_) | TermData::Kinded(..) => Level::Atom,
            TermData::Apply(_, arguments) | TermData::Alias(_, arguments, _) if arguments.is_empty() => Level::Atom,
            TermData::Apply(symbol, _) => match self.symbol(symbol).fixity() {
                Fixity::Postfix => Level::Postfix,
                Fixity::Prefix => Level::Prefix,
                Fixity::Arrow => Level::Arrow,
                Fixity::Star => Level::Star,
                Fixity::Braces | Fixity::Brackets => Level::Atom,
            },
            TermData::Alias(..) => Level::Postfix,
            TermData::Uniform(_) => Level::Prefix,
            TermData::Join(_) => Level::Join,
            TermData::Meet(_) => Level::Meet,
            TermData::Named(..) => Level::Named,
            TermData::Row(..) => Level::Row,
        }
    }

    /// Writes `term` where nothing looser than `least` may stand without parentheses.
    fn term(&mut self, term: TermId, least: Level) {
        let terms = &self.tree.terms;
        if let TermData::Var(var) = terms.data[term] {
            return self.put([Piece::Variable(&terms.vars[var].name)]);
        }
        if self.level(term) < least {
            self.put([Piece::Sign("(")]);
            self.term(term, Level::Row);
            return self.put([Piece::Sign(")")]);
        }
        deeper(|| match terms.data[term] {
            TermData::Var(_) => {}
            TermData::Apply(symbol, slots) => self.application(self.symbol(symbol), slots),
            TermData::Alias(alias, arguments, _) => {
                let arguments: Vec<_> = arguments.of(&terms.lists).iter().map(|&it| (it, it)).collect();
                self.postfix(&self.tree.signature.aliases()[alias].name, &arguments);
            }
            TermData::Row(fields, tail) => self.row(fields.of(&terms.fields), tail),
            TermData::Uniform(inner) => {
                self.put([Piece::Keyword("all"), Piece::Space]);
                self.term(inner, Level::Atom);
            }
            TermData::Join(members) => self.members(members, "|", Level::Meet),
            TermData::Meet(members) => self.members(members, "&", Level::Star),
            TermData::Named(inner, var) => {
                let bare = !matches!(self.level(inner), Level::Arrow | Level::Star);
                self.term(inner, if bare { Level::Join } else { Level::Atom });
                self.put([Piece::Space, Piece::Keyword("as"), Piece::Space, Piece::Variable(&terms.vars[var].name)]);
            }
            TermData::Kinded(inner, kind) => {
                self.put([Piece::Sign("(")]);
                self.term(inner, Level::Named);
                let kind = Piece::Name(self.tree.signature.kind_at(kind).name());
                self.put([Piece::Space, Piece::Sign("::"), Piece::Space, kind, Piece::Sign(")")]);
            }
        });
    }

    fn members(&mut self, members: Run<TermId>, sign: &'static str, least: Level) {
        self.put([Piece::Open(0)]);
        for (position, &member) in members.of(&self.tree.terms.lists).iter().enumerate() {
            if position > 0 {
                self.put([Piece::SoftLine, Piece::Sign(sign), Piece::Space]);
            }
            self.term(member, least);
        }
        self.put([Piece::Close]);
    }

    fn is_omitted(&self, tail: TermId) -> bool {
        matches!(self.tree.terms.data[tail], TermData::Apply(symbol, arguments)
            if arguments.is_empty() && self.symbol(symbol).name() == OMITTED_TAIL)
    }

    fn row(&mut self, fields: &'t [(Label, TermId)], tail: TermId) {
        self.put([Piece::Open(0)]);
        for (position, (label, field)) in fields.iter().enumerate() {
            if position > 0 {
                self.put([Piece::Sign(";"), Piece::SoftLine]);
            }
            self.put([Piece::Label(label), Piece::Sign(":"), Piece::Space]);
            self.term(*field, Level::Named);
        }
        if !self.is_omitted(tail) {
            self.put([Piece::Sign(";"), Piece::SoftLine]);
            self.term(tail, Level::Named);
        }
        self.put([Piece::Close]);
    }

    fn application(&mut self, symbol: &'t Symbol, slots: Run<TermId>) {
        let slots = slots.of(&self.tree.terms.lists);
        let pairs = |symbol: &'t Symbol| {
            let mut next = slots.iter().copied();
            symbol.parameters().iter().map_while(move |parameter| {
                let first = next.next()?;
                Some((first, if parameter.variance() == Variance::Invariant { next.next()? } else { first }))
            })
        };
        match (symbol.fixity(), pairs(symbol).next()) {
            (_, None) => self.put([Piece::Name(symbol.name())]),
            (Fixity::Postfix, Some(only)) if symbol.parameters().len() == 1 => self.postfix(symbol.name(), &[only]),
            (Fixity::Postfix, _) => self.postfix(symbol.name(), &pairs(symbol).collect::<Vec<_>>()),
            (Fixity::Prefix, Some(only)) => {
                self.put([Piece::Name(symbol.name()), Piece::Space]);
                self.argument(only, Level::Atom);
            }
            (Fixity::Braces, Some(only)) => self.bracketed("{", only, "}"),
            (Fixity::Brackets, Some(only)) => self.bracketed("[", only, "]"),
            (Fixity::Arrow | Fixity::Star, _) => self.infix(symbol, slots),
        }
    }

    /// Writes a whole chain of one right-associative symbol as one group.
    fn infix(&mut self, symbol: &'t Symbol, mut operands: &'t [TermId]) {
        let (sign, left, own) = match symbol.fixity() {
            Fixity::Arrow => ("->", Level::Join, Level::Arrow),
            _ => ("*", Level::Prefix, Level::Star),
        };
        self.put([Piece::Open(0)]);
        loop {
            self.term(operands[0], left);
            self.put([Piece::Space, Piece::Sign(sign), Piece::SoftLine]);
            match self.tree.terms.data[operands[1]] {
                TermData::Apply(next, rest) if next == symbol.id() => operands = rest.of(&self.tree.terms.lists),
                _ => break,
            }
        }
        self.term(operands[1], own);
        self.put([Piece::Close]);
    }

    fn bracketed(&mut self, open: &'static str, (written, read): (TermId, TermId), close: &'static str) {
        self.put([Piece::Sign(open)]);
        if written != read || !self.is_omitted(read) {
            self.argument((written, read), Level::Row);
        }
        self.put([Piece::Sign(close)]);
    }

    fn postfix(&mut self, name: &'t str, arguments: &[(TermId, TermId)]) {
        match *arguments {
            [] => return self.put([Piece::Name(name)]),
            [only] => self.argument(only, Level::Postfix),
            _ => {
                self.put([Piece::Sign("("), Piece::Open(0)]);
                for (position, &argument) in arguments.iter().enumerate() {
                    if position > 0 {
                        self.put([Piece::Sign(","), Piece::SoftLine]);
                    }
                    self.argument(argument, Level::Named);
                }
                self.put([Piece::Close, Piece::Sign(")")]);
            }
        }
        self.put([Piece::Space, Piece::Name(name)]);
    }

    fn argument(&mut self, (written, read): (TermId, TermId), least: Level) {
        if written == read {
            return self.term(read, least);
        }
        self.put([Piece::Sign("("), Piece::Open(0), Piece::Sign("-")]);
        self.term(written, Level::Postfix);
        self.put([Piece::Line, Piece::Sign("+")]);
        self.term(read, Level::Postfix);
        self.put([Piece::Close, Piece::Sign(")")]);
    }
}
