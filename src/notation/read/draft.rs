//! A tree while it is parsed: names are looked up, and aliases expanded.
//!
//! A symbol stands for all its namesakes until kinds are inferred. An error here waits until the whole text is
//! parsed, so that a syntax error always comes first.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{ParseError, ParseErrorKind};
use crate::index::{Id, Run};
use crate::limits::Meter;
use crate::notation::OMITTED_TAIL;
use crate::scheme::{Span, Tree};
use crate::signature::terms::{Alias, TermData, TermId, VarData, VarId, VarName};
use crate::signature::{Fixity, KindId, Label, Signature, Sort, SymbolId, Variance};

#[derive(Clone, Copy)]
pub(super) enum Argument {
    Whole(TermId),
    /// `-written +read`
    Halves(TermId, TermId),
}

pub(super) struct Draft<'a> {
    pub(super) tree: Tree,
    pub(super) meter: Meter,
    /// The first error.
    pub(super) error: Option<ParseError>,
    /// Where each guard stands, in the order of the conditionals.
    pub(super) guards: Vec<Span>,
    signature: &'a Signature,
    variables: IndexMap<&'a str, VarId, FxBuildHasher>,
}

impl<'a> Draft<'a> {
    pub(super) fn new(signature: &'a Signature, meter: Meter) -> Self {
        Self {
            tree: Tree::new(signature),
            meter,
            error: None,
            guards: Vec::new(),
            signature,
            variables: IndexMap::default(),
        }
    }

    pub(super) fn add(&mut self, data: TermData, span: Span) -> TermId {
        self.tree.spans.push(span);
        self.tree.terms.data.push(data)
    }

    /// Notes the error, and returns a term that lets parsing go on.
    fn refuse(&mut self, error: ParseError) -> TermId {
        let span = error.span();
        self.error.get_or_insert(error);
        self.add(TermData::Apply(SymbolId::new(0), Run::EMPTY), span)
    }

    fn fresh(&mut self, name: VarName) -> VarId {
        self.tree.terms.vars.push(VarData { name, kind: KindId::new(0), sort: Sort::Plain })
    }

    pub(super) fn variable(&mut self, name: &'a str) -> VarId {
        if let Some(&var) = self.variables.get(name) {
            return var;
        }
        let var = self.fresh(VarName::Written(name.into()));
        self.variables.insert(name, var);
        var
    }

    pub(super) fn is_prefix(&self, name: &str) -> bool {
        self.signature.symbol(name).is_some_and(|symbol| symbol.fixity() == Fixity::Prefix)
    }

    fn unbound(&mut self, name: &str, at: Span) -> TermId {
        let hint = if name.chars().count() == 1 { format!("; a variable is written `'{name}`") } else { String::new() };
        let message = format!("`{name}` is not a type constructor of this signature{hint}");
        self.refuse(ParseError::new(ParseErrorKind::Unbound, at, message))
    }

    pub(super) fn guard(&mut self, name: &str, at: Span) -> SymbolId {
        self.guards.push(at);
        self.signature.named(name).first().copied().unwrap_or_else(|| {
            self.unbound(name, at);
            SymbolId::new(0)
        })
    }

    pub(super) fn kinded(&mut self, term: TermId, name: &str, at: Span, span: Span) -> TermId {
        match self.signature.kind(name) {
            Some(kind) => self.add(TermData::Kinded(term, kind.id()), span),
            None => self.refuse(ParseError::new(ParseErrorKind::Unbound, at, format!("there is no kind `{name}`"))),
        }
    }

    pub(super) fn omitted_tail(&mut self, at: Span) -> TermId {
        if self.signature.symbol(OMITTED_TAIL).is_some() {
            return self.apply(OMITTED_TAIL, at, &[], at);
        }
        let message = format!("this row needs a tail, since the signature has no `{OMITTED_TAIL}`");
        self.refuse(ParseError::new(ParseErrorKind::Unbound, at, message))
    }

    pub(super) fn row(&mut self, mut fields: Vec<(Label, TermId, Span)>, tail: TermId, span: Span) -> TermId {
        if fields.is_empty() {
            return tail;
        }
        fields.sort_by(|left, right| left.0.cmp(&right.0));
        if let Some([(label, _, first), (_, _, second)]) = fields.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            let message = format!("the label `{label}` is given twice in this row");
            return self.refuse(ParseError::new(ParseErrorKind::Sort, *second, message).because_of(*first));
        }
        let fields = Run::append(&mut self.tree.terms.fields, fields.into_iter().map(|(label, term, _)| (label, term)));
        self.add(TermData::Row(fields, tail), span)
    }

    /// Applies the symbol or alias `name`, which stands `at`.
    pub(super) fn apply(&mut self, name: &str, at: Span, arguments: &[Argument], span: Span) -> TermId {
        let (symbol, alias) = (self.signature.symbol(name), self.signature.alias_named(name));
        let arity = symbol.map(|symbol| symbol.parameters().len()).or(alias.map(|alias| alias.parameters.len()));
        let Some(arity) = arity else { return self.unbound(name, at) };
        let misuse = |message| ParseError::new(ParseErrorKind::Kind, span, message);
        if arity != arguments.len() {
            let plural = if arity == 1 { "" } else { "s" };
            return self.refuse(misuse(format!("`{name}` takes {arity} argument{plural}, not {}", arguments.len())));
        }
        let mut slots = Vec::with_capacity(arity);
        for (position, &argument) in arguments.iter().enumerate() {
            let invariant = symbol.is_some_and(|it| it.parameters()[position].variance() == Variance::Invariant);
            match argument {
                Argument::Whole(term) if invariant => slots.extend([term, term]),
                Argument::Whole(term) => slots.push(term),
                Argument::Halves(written, read) if invariant => slots.extend([written, read]),
                Argument::Halves(..) => {
                    let message =
                        format!("argument {} of `{name}` is not invariant, so it has no halves", position + 1);
                    return self.refuse(misuse(message));
                }
            }
        }
        match (symbol, alias) {
            (Some(symbol), _) => {
                let slots = self.tree.terms.list(slots);
                self.add(TermData::Apply(symbol.id(), slots), span)
            }
            (None, Some(alias)) => self.expand(alias, &slots, span),
            (None, None) => self.unbound(name, at),
        }
    }

    fn expand(&mut self, alias: &Alias, arguments: &[TermId], span: Span) -> TermId {
        let from = &alias.terms;
        if let Err(limit) = self.meter.spend(from.data.len() + from.lists.len() + from.fields.len()) {
            return self.refuse(ParseError::limit(limit, span));
        }
        let body = self.tree.terms.expand(alias, arguments);
        while self.tree.spans.len() < self.tree.terms.data.len() {
            self.tree.spans.push(span);
        }
        body
    }
}
