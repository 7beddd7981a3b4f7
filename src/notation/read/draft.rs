//! A tree while it is parsed: names are looked up, and aliases and operators expanded.
//!
//! A symbol stands for all its namesakes, or all that have its role, until kinds are inferred. An error here waits until the whole text is
//! parsed, so that a syntax error always comes first.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::unions::ConsumedUnions;
use super::{ParseError, ParseErrorKind};
use crate::index::{Id, Run, Table};
use crate::limits::Meter;
use crate::notation::OMITTED_TAIL;
use crate::notation::kinds::Occurrence;
use crate::notation::plain::FieldRole;
use crate::scheme::{Notation, Span, Tree};
use crate::signature::terms::{Alias, ConstraintData, TermData, TermId, VarData, VarId, VarName};
use crate::signature::{Fixity, KindId, Label, Signature, Sort, SymbolId, Variance};

#[derive(Clone, Copy)]
pub(super) enum Argument {
    Whole(TermId),
    /// `-written +read`
    Halves(TermId, TermId),
}

#[derive(Clone, Copy)]
pub(super) struct Guard {
    symbol: SymbolId,
    role: Option<FieldRole>,
    subject: TermId,
    at: Span,
}

/// What becomes a row with the result of a conditional in place or of an operator.
#[derive(Default)]
pub(super) struct Dependents {
    variables: Vec<VarId>,
    operands: Vec<TermId>,
}

pub(super) struct Draft<'a> {
    pub(super) tree: Tree,
    pub(super) meter: Meter,
    /// The first error.
    pub(super) error: Option<ParseError>,
    /// Where each guard stands, in the order of the conditionals.
    pub(super) guards: Vec<Span>,
    /// The symbols that are written by their roles.
    pub(super) roles: Table<Occurrence, FieldRole>,
    /// Each tag that stands alone, with its content, which depends on its kind.
    pub(super) bare_tags: Vec<(TermId, TermId)>,
    /// The term of each conditional in place and of each operator.
    pub(super) results: Table<TermId, Dependents>,
    /// The `all` before each alias that does not lift. It stays only where a row is needed.
    pub(super) tentative: FxHashSet<TermId>,
    pub(super) unions: ConsumedUnions,
    /// The terms that a `..` has been passed through.
    marked: FxHashSet<TermId>,
    pub(super) signature: &'a Signature,
    variables: IndexMap<&'a str, VarId, FxBuildHasher>,
}

impl<'a> Draft<'a> {
    pub(super) fn new(signature: &'a Signature, notation: Notation, meter: Meter) -> Self {
        let mut tree = Tree::new(signature);
        tree.presentation.notation = notation;
        Self {
            tree,
            roles: Table::default(),
            bare_tags: Vec::new(),
            results: Table::default(),
            tentative: FxHashSet::default(),
            unions: ConsumedUnions::default(),
            marked: FxHashSet::default(),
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
    pub(super) fn refuse(&mut self, error: ParseError) -> TermId {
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

    /// Renames each hidden variable whose name the text uses too, as one does that was printed from such a tree.
    pub(super) fn keep_names_apart(&mut self) {
        if self.variables.len() == self.tree.terms.vars.len() {
            return;
        }
        for var in self.tree.terms.vars.ids() {
            while let VarName::Written(name) = &mut self.tree.terms.vars[var].name
                && self.variables.get(&**name).is_some_and(|&other| other != var)
            {
                *name = format!("{name}'").into();
            }
        }
    }

    pub(super) fn is_prefix(&self, name: &str) -> bool {
        self.signature.symbol(name).is_some_and(|symbol| symbol.fixity() == Fixity::Prefix)
    }

    fn unbound(&mut self, name: &str, at: Span) -> TermId {
        let hint = if name.chars().count() == 1 { format!("; a variable is written `'{name}`") } else { String::new() };
        let message = format!("`{name}` is not a type constructor of this signature{hint}");
        self.refuse(ParseError::new(ParseErrorKind::Unbound, at, message))
    }

    pub(super) fn unknown(&mut self, span: Span) -> TermId {
        let var = self.fresh(VarName::unknown());
        self.add(TermData::Var(var), span)
    }

    pub(super) fn members(
        &mut self,
        make: fn(Run<TermId>) -> TermData,
        members: impl IntoIterator<Item = TermId>,
        span: Span,
    ) -> TermId {
        let members = self.tree.terms.list(members);
        self.add(make(members), span)
    }

    pub(super) fn named_guard(&mut self, name: &str, subject: TermId, at: Span) -> Guard {
        let symbol = self.signature.named(name).first().copied().unwrap_or_else(|| {
            self.unbound(name, at);
            SymbolId::new(0)
        });
        Guard { symbol, role: None, subject, at }
    }

    pub(super) fn role_guard(&mut self, role: FieldRole, subject: TermId, at: Span) -> Guard {
        Guard { symbol: self.symbol_with(role, at).unwrap_or(SymbolId::new(0)), role: Some(role), subject, at }
    }

    fn symbol_with(&mut self, role: FieldRole, at: Span) -> Option<SymbolId> {
        let symbol = role.symbols(self.signature).next();
        if symbol.is_none() {
            let message = format!("the signature declares no {}", role.describe());
            self.refuse(ParseError::new(ParseErrorKind::Unbound, at, message));
        }
        symbol
    }

    /// The field that has `role`. A present one with no `content` is a tag that stands alone.
    pub(super) fn field(&mut self, role: FieldRole, content: Option<TermId>, span: Span) -> TermId {
        let symbol = self.symbol_with(role, span).unwrap_or(SymbolId::new(0));
        let is_bare_tag = role == FieldRole::Present && content.is_none();
        let payload = is_bare_tag.then(|| self.add(TermData::Apply(SymbolId::new(0), Run::EMPTY), span));
        let arguments = self.tree.terms.list(content.or(payload));
        let field = self.add(TermData::Apply(symbol, arguments), span);
        self.roles.insert(Occurrence::Term(field), role);
        self.bare_tags.extend(payload.map(|payload| (field, payload)));
        field
    }

    pub(super) fn constrain(&mut self, guard: Option<Guard>, lower: TermId, upper: TermId) {
        if let Some(Guard { role, at, .. }) = guard {
            self.guards.push(at);
            self.roles.extend(role.map(|role| (Occurrence::Guard(self.tree.constraints.len()), role)));
        }
        self.tree.constraints.push(ConstraintData { guard: guard.map(|it| (it.symbol, it.subject)), lower, upper });
    }

    /// `body if guard`: a fresh variable, which is above `body` if the guard holds.
    pub(super) fn conditional(&mut self, guard: Guard, body: TermId, span: Span) -> TermId {
        // The middle dots keep this name apart from any that a person would write.
        let var = self.fresh(VarName::Written(format!("if··{}", self.tree.terms.vars.len()).into()));
        let upper = self.add(TermData::Var(var), span);
        self.constrain(Some(guard), body, upper);
        let result = self.add(TermData::Var(var), span);
        self.results.insert(result, Dependents { variables: vec![var], operands: vec![body] });
        result
    }

    /// Makes rows of the variables that `..` stands before: those of `term` that are under no symbol and in no guard.
    pub(super) fn mark_as_row(&mut self, term: TermId) {
        let terms = &mut self.tree.terms;
        let mut pending = vec![term];
        while let Some(term) = pending.pop() {
            let data = terms.data[term];
            let variables = match (self.results.get_mut(&term).map(std::mem::take), data) {
                (Some(Dependents { variables, operands }), _) => {
                    pending.extend(operands);
                    variables
                }
                (None, TermData::Var(var) | TermData::Named(_, var)) => vec![var],
                (None, _) => Vec::new(),
            };
            for var in variables {
                terms.vars[var].sort = Sort::Row;
            }
            let is_transparent =
                matches!(data, TermData::Named(..) | TermData::Join(_) | TermData::Meet(_) | TermData::Kinded(..));
            if is_transparent && self.marked.insert(term) {
                pending.extend(terms.children(term));
            }
        }
    }

    fn alias_or_operator(&self, name: &str) -> Option<&'a Alias> {
        let operator = || self.signature.syntax().operators.get(name).map(|operator| &operator.alias);
        self.signature.alias_named(name).map(|alias| &**alias).or_else(operator)
    }

    pub(super) fn sorts_of_parameters(&self, name: &str) -> Vec<Sort> {
        match (self.signature.symbol(name), self.alias_or_operator(name)) {
            (Some(symbol), _) => symbol.parameters().iter().map(|parameter| parameter.sort()).collect(),
            (None, Some(alias)) => (0..alias.parameters.len()).map(|position| alias.sort_of(position)).collect(),
            (None, None) => Vec::new(),
        }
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

    /// Applies the symbol, alias or operator `name`, which stands `at`.
    pub(super) fn apply(&mut self, name: &str, at: Span, arguments: &[Argument], span: Span) -> TermId {
        if arguments.is_empty()
            && let Some(union) = self.bare_tag(name, span)
        {
            return union;
        }
        let symbol = self.signature.symbol(name);
        let alias = self.alias_or_operator(name);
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
                let term = self.add(TermData::Apply(symbol.id(), slots), span);
                self.under_its_tag(symbol.id(), term, span)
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
        let first_hidden = self.tree.terms.vars.len();
        let copies = self.tree.terms.copy(alias, arguments);
        while self.tree.spans.len() < self.tree.terms.data.len() {
            self.tree.spans.push(span);
        }
        let body = copies[alias.body];
        let lifts = alias.lifts(self.signature);
        let Some(operator) = self.signature.syntax().operators.get(&alias.name) else {
            if lifts {
                return body;
            }
            let uniform = self.add(TermData::Uniform(body), span);
            self.tentative.insert(uniform);
            return uniform;
        };
        for constraint in &operator.constraints {
            let guard = |(symbol, subject)| Guard { symbol, role: None, subject: copies[subject], at: span };
            self.constrain(constraint.guard.map(guard), copies[constraint.lower], copies[constraint.upper]);
        }
        let variables = self.tree.terms.vars.ids().skip(first_hidden).collect();
        let dependents =
            if lifts { Dependents { variables, operands: arguments.to_vec() } } else { Dependents::default() };
        self.results.insert(body, dependents);
        body
    }
}
