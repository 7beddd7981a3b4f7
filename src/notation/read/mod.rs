//! Reading a scheme: tokens, grammar, names, then kinds, sorts, guards and the places of joins and meets.

mod alias;
mod draft;
mod error;
mod lexer;
mod parser;
mod sorts;

use super::kinds::{Conflict, Kinds};
use super::polarities::polarities;
use crate::index::Arena;
use crate::limits::{Limits, Meter};
use crate::scheme::{Span, Tree};
use crate::signature::terms::{TermData, TermId};
use crate::signature::{Fixity, KindId, Signature, Symbol, explain_guard};
use draft::Draft;
pub use error::{ParseError, ParseErrorKind};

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
        let tokens = lexer::tokens(text, limits)?;
        let mut meter = Meter::new(limits);
        meter.earn(tokens.len() / 16);
        let mut parser = parser::Parser::new(text, &tokens, Draft::new(self, meter));
        parser.scheme()?;
        let Draft { mut tree, mut meter, error, guards, .. } = parser.draft;
        drop(tokens);
        error.map_or(Ok(()), Err)?;
        settle_kinds(&mut tree)?;
        for (var, &sort) in sorts::infer(&tree, &mut meter)?.iter() {
            tree.terms.vars[var].sort = sort;
        }
        check_guards(&tree, &guards)?;
        check_polarities(&tree)?;
        Ok(tree)
    }
}

/// Gives each variable its kind, and replaces each symbol with its namesake of the right kind.
fn settle_kinds(tree: &mut Tree) -> Result<(), ParseError> {
    let mut inferred = Kinds::infer(&tree.signature, tree).map_err(|conflict| kind_error(tree, &conflict))?;
    let kinds: Arena<TermId, KindId> = tree.terms.data.ids().map(|term| inferred.of(term)).collect();
    let signature = &tree.signature;
    let namesake = |symbol, kind| match signature.kind_of(symbol) == kind {
        true => symbol,
        false => signature.named_in(kind, signature.symbol_at(symbol).name()).unwrap_or(symbol),
    };
    for (term, &kind) in kinds.iter() {
        match &mut tree.terms.data[term] {
            TermData::Var(var) | TermData::Named(_, var) => tree.terms.vars[*var].kind = kind,
            TermData::Apply(symbol, _) => *symbol = namesake(*symbol, kind),
            _ => {}
        }
    }
    for (symbol, subject) in tree.constraints.iter_mut().filter_map(|constraint| constraint.guard.as_mut()) {
        *symbol = namesake(*symbol, kinds[*subject]);
    }
    Ok(())
}

fn kind_error(tree: &Tree, Conflict { found, expected }: &Conflict) -> ParseError {
    let names = |kinds: &[KindId]| {
        kinds.iter().map(|&kind| format!("`{}`", tree.signature.kind_at(kind))).collect::<Vec<_>>().join(" or ")
    };
    let subject = match tree.terms.data[found.0] {
        TermData::Var(var) => format!("`{}`", tree.terms.vars[var].name),
        TermData::Apply(symbol, _) => format!("`{}`", tree.signature.symbol_at(symbol)),
        _ => "this".to_owned(),
    };
    let message = format!("{subject} has kind {}, but kind {} is needed here", names(&found.1), names(&expected.1));
    // The usual mistake is a type where a field is needed.
    let is_wrapper = |it: &&Symbol| {
        expected.1 == [it.kind_id()] && matches!(it.slots(), [slot] if found.1 == [slot.kind] && it.lifts())
    };
    let example = tree.signature.symbols().filter(is_wrapper).find(|it| it.fixity() == Fixity::Prefix);
    let message = example.into_iter().fold(message, |message, wrapper| format!("{message}, such as `{wrapper} …`"));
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
            TermData::Meet(_) if occurs.positive => {
                "a meet `&` may stand only where a type is consumed, and here one is produced"
            }
            _ => continue,
        };
        return Err(ParseError::new(ParseErrorKind::Polarity, tree.spans[term], message));
    }
    Ok(())
}
