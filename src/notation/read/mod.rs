//! Reading a scheme: tokens, grammar, names, then kinds, sorts, guards and the places of joins and meets.

mod alias;
mod class;
mod draft;
mod error;
mod lexer;
mod lift;
mod parser;
mod plain;
mod sorts;
mod templates;
mod unions;

use super::kinds::{Conflict, Kinds, Occurrence};
use super::plain::FieldRole;
use crate::index::{Arena, Run, Table};
use crate::limits::{Limits, Meter};
use crate::scheme::polarities::polarities;
use crate::scheme::{Notation, Span, Tree};
use crate::signature::terms::{TermData, TermId};
use crate::signature::{Fixity, KindId, Signature, Symbol, explain_guard};
use draft::Draft;
pub use error::{ParseError, ParseErrorKind};
pub(super) use lift::own_sorts;

impl Signature {
    /// Reads a scheme, and infers its kinds and sorts. All its variables are quantified.
    ///
    /// ```
    /// let tree = subrow::Signature::standard().parse("'a -> 'b where 'a <= {x: Pre 'b; Any}")?;
    /// assert_eq!(tree.constraints().len(), 1);
    /// # Ok::<(), subrow::ParseError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the text is malformed, ill-kinded or ill-sorted, has a guard that is not prime, or is over the default
    /// [`Limits`].
    pub fn parse(&self, text: &str) -> Result<Tree, ParseError> {
        self.parse_with(text, &Limits::new())
    }

    /// Like [`parse`](Self::parse), under other limits.
    ///
    /// # Errors
    ///
    /// As for [`parse`](Self::parse).
    pub fn parse_with(&self, text: &str, limits: &Limits) -> Result<Tree, ParseError> {
        self.parse_in(Notation::Standard, text, limits)
    }

    /// Like [`parse_with`](Self::parse_with), in either notation. The tree is printed in that notation too.
    ///
    /// ```
    /// use subrow::{Limits, Notation, Signature};
    ///
    /// let tree = Signature::standard().parse_in(Notation::Plain, "{x?: 'a, ..} -> [None, Some 'a]", &Limits::new())?;
    /// assert_eq!(tree.root().to_string(), "{x: Either 'a; Any} -> [None: Pre unit; Some: Pre 'a]");
    /// # Ok::<(), subrow::ParseError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`parse`](Self::parse).
    pub fn parse_in(&self, notation: Notation, text: &str, limits: &Limits) -> Result<Tree, ParseError> {
        let tokens = lexer::tokens(text, self, notation, limits)?;
        let mut meter = Meter::new(limits);
        meter.earn(tokens.len() / 16);
        let read = |draft| {
            let mut parser = parser::Parser::new(text, &tokens, draft);
            parser.scheme().map(|()| parser.draft)
        };
        let mut draft = read(Draft::new(self, notation, meter.clone()))?;
        if let Some(unions) = draft.consumed_unions().filter(|_| draft.error.is_none()) {
            draft = Draft::new(self, notation, meter);
            draft.unions = unions;
            draft = read(draft)?;
        }
        draft.error.take().map_or(Ok(()), Err)?;
        draft.keep_names_apart();
        settle_kinds(&mut draft)?;
        check_results(&draft)?;
        let Draft { mut tree, mut meter, guards, mut tentative, .. } = draft;
        if notation == Notation::Plain {
            lift::lift(&mut tree, &std::mem::take(&mut tentative));
        }
        for (var, &sort) in sorts::infer(&tree, &tentative, &mut meter)?.iter() {
            tree.terms.vars[var].sort = sort;
        }
        if !tentative.is_empty() {
            lift::lift(&mut tree, &tentative);
        }
        check_guards(&tree, &guards)?;
        check_polarities(&tree)?;
        Ok(tree)
    }
}

/// Gives each variable its kind, and replaces each symbol with the one of the right kind that has its name or role.
fn settle_kinds(draft: &mut Draft<'_>) -> Result<(), ParseError> {
    let Draft { signature, tree, roles, bare_tags, guards, .. } = draft;
    let mut inferred = Kinds::infer(signature, tree, |at, _| roles.get(&at).copied())
        .map_err(|conflict| kind_error(tree, &conflict, roles))?;
    let kinds: Arena<TermId, KindId> = tree.terms.data.ids().map(|term| inferred.of(term)).collect();
    let settled = |at, symbol, kind, span| match roles.get(&at) {
        Some(role) => role.symbol(signature, kind).ok_or_else(|| {
            let message = format!("kind `{}` has no {}", signature.kind_at(kind), role.describe());
            ParseError::new(ParseErrorKind::Kind, span, message)
        }),
        None if signature.kind_of(symbol) == kind => Ok(symbol),
        None => Ok(signature.named_in(kind, signature.symbol_at(symbol).name()).unwrap_or(symbol)),
    };
    for (term, &kind) in kinds.iter() {
        match &mut tree.terms.data[term] {
            TermData::Var(var) | TermData::Named(_, var) => tree.terms.vars[*var].kind = kind,
            TermData::Apply(symbol, _) => *symbol = settled(Occurrence::Term(term), *symbol, kind, tree.spans[term])?,
            _ => {}
        }
    }
    let conditionals = tree.constraints.iter_mut().enumerate().filter_map(|(at, it)| Some((at, it.guard.as_mut()?)));
    for ((position, (symbol, subject)), &span) in conditionals.zip(guards.iter()) {
        *symbol = settled(Occurrence::Guard(position), *symbol, kinds[*subject], span)?;
    }
    for &(field, content) in bare_tags.iter() {
        let payload = signature.syntax().fields.get(&kinds[field]).and_then(|fields| fields.payload);
        let message = "this field needs a type, as in `x: int`; only a tag stands alone";
        let payload = payload.ok_or_else(|| ParseError::new(ParseErrorKind::Kind, tree.spans[field], message))?;
        tree.terms.data[content] = TermData::Apply(payload, Run::EMPTY);
    }
    Ok(())
}

/// Like a join, a conditional in place or an operator is a variable with lower bounds.
fn check_results(draft: &Draft<'_>) -> Result<(), ParseError> {
    if draft.results.is_empty() {
        return Ok(());
    }
    let polarities = polarities(&draft.tree);
    let Some(&result) = draft.results.keys().find(|&&result| polarities[result].negative) else { return Ok(()) };
    let message = "an `if` or an operator may stand only where a type is produced, and here one is consumed";
    Err(ParseError::new(ParseErrorKind::Polarity, draft.tree.spans[result], message))
}

fn kind_error(
    tree: &Tree,
    Conflict { found, expected }: &Conflict,
    roles: &Table<Occurrence, FieldRole>,
) -> ParseError {
    let names = |kinds: &[KindId]| {
        kinds.iter().map(|&kind| format!("`{}`", tree.signature.kind_at(kind))).collect::<Vec<_>>().join(" or ")
    };
    let subject = match tree.terms.data[found.0] {
        _ if roles.contains_key(&Occurrence::Term(found.0)) => "this field".to_owned(),
        TermData::Var(var) => format!("`{}`", tree.terms.vars[var].name),
        TermData::Apply(symbol, _) => format!("`{}`", tree.signature.symbol_at(symbol)),
        _ => "this".to_owned(),
    };
    let message = format!("{subject} has kind {}, but kind {} is needed here", names(&found.1), names(&expected.1));
    // The usual mistake is a type where a field is needed.
    let is_wrapper = |it: &&Symbol| {
        expected.1[..] == [it.kind_id()] && matches!(it.slots(), [slot] if found.1[..] == [slot.kind] && it.lifts())
    };
    let candidates = expected.1.iter().flat_map(|&kind| tree.signature.symbols_below(tree.signature.top_of(kind)));
    let example =
        candidates.map(|it| tree.signature.symbol_at(it)).filter(is_wrapper).find(|it| it.fixity() == Fixity::Prefix);
    let message = match example {
        Some(wrapper) if tree.presentation.notation == Notation::Standard => {
            format!("{message}, such as `{wrapper} …`")
        }
        _ => message,
    };
    ParseError::new(ParseErrorKind::Kind, tree.spans[found.0], message).because_of(tree.spans[expected.0])
}

fn check_guards(tree: &Tree, places: &[Span]) -> Result<(), ParseError> {
    let signature = &tree.signature;
    let guards = tree.constraints.iter().filter_map(|constraint| constraint.guard);
    match guards
        .map(|(symbol, _)| signature.symbol_at(symbol))
        .zip(places)
        .find(|&(guard, _)| !signature.is_prime(guard))
    {
        Some((guard, &at)) => {
            Err(ParseError::new(ParseErrorKind::Guard, at, explain_guard(guard, &signature.primes_of(guard.kind()))))
        }
        None => Ok(()),
    }
}

/// A join is a variable above its members, which says what is meant only where a type is produced.
fn check_polarities(tree: &Tree) -> Result<(), ParseError> {
    for (term, occurs) in polarities(tree).iter().rev() {
        let message = match tree.terms.data[term] {
            TermData::Join(_) if occurs.negative => {
                "a join `|` may stand only where a type is produced, and here one is consumed"
            }
            TermData::Meet(_) if occurs.positive && tree.meet_of_classes(term).is_none() => {
                "a meet `&` may stand only where a type is consumed, and here one is produced"
            }
            _ => continue,
        };
        return Err(ParseError::new(ParseErrorKind::Polarity, tree.spans[term], message));
    }
    Ok(())
}
