//! A scheme by names alone, which any signature with the same symbols can take in.

use super::{Error, Misuse};
use crate::index::{Arena, Table};
use crate::limits::{Limits, Meter};
use crate::notation::{ParseError, ParseErrorKind, listing};
use crate::scheme::simplified::Provenance;
use crate::scheme::{Polarity, Scheme, Tree};
use crate::signature::terms::{TermData, TermId};
use crate::signature::{Signature, Symbol};

pub(crate) struct Portable<O> {
    /// A scheme in the notation, with a variable for each state and a constraint for each bound.
    pub(crate) constraints: String,
    /// The variable of each root, with its quote.
    pub(crate) roots: Vec<(String, Polarity)>,
    /// The origin of the bound in the constraint at each position.
    pub(crate) origins: Vec<(usize, PortableOrigin<O>)>,
}

#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename = "OriginEntry", rename_all = "lowercase"))]
pub(crate) enum PortableOrigin<O> {
    At(O),
    Merged(Vec<(String, O)>),
}

impl<O> Scheme<O> {
    pub(crate) fn portable(&self) -> Result<Portable<&O>, Misuse> {
        self.portable_in(self.signature())
    }

    /// Its text is written to be read over `signature`, and uses none of the syntax that a signature can declare.
    pub(crate) fn portable_in(&self, signature: &Signature) -> Result<Portable<&O>, Misuse> {
        if !self.is_closed() {
            return Err(Misuse::OpenScheme);
        }
        let listing::Listing { tree, roots, sites } =
            listing::with_one_root(&self.over(&signature.without_syntax())?.0);
        let name = |symbol| self.signature().symbol_at(symbol).name().to_owned();
        let origin = |(constraint, origin)| match &self.0.origins[origin] {
            Provenance::At(origin) => (constraint, PortableOrigin::At(origin)),
            Provenance::Merged(parts) => {
                (constraint, PortableOrigin::Merged(parts.iter().map(|it| (name(it.0), &it.1)).collect()))
            }
        };
        let roots = roots.into_iter().map(|(root, polarity)| (tree.term(root).to_string(), polarity)).collect();
        Ok(Portable { constraints: tree.to_string(), roots, origins: sites.into_iter().map(origin).collect() })
    }
}

impl<O: Clone> Scheme<O> {
    /// The same scheme over a signature that was built by other declarations, such as a later version of a program's.
    /// Symbols are matched by name. A signature that [extends](Signature::is_extension_of) the scheme's needs no such step.
    ///
    /// # Errors
    ///
    /// [`Misuse::Incompatible`] if a symbol that the scheme mentions is missing, or has other parameters or supertypes,
    /// or another place in the order of those symbols; [`Misuse::OpenScheme`]; [`Error::Limit`], under the default limits.
    pub fn with_signature(&self, signature: &Signature) -> Result<Self, Error<O>> {
        self.with_signature_under(signature, &Limits::new())
    }

    /// Like [`with_signature`](Self::with_signature), under other limits.
    ///
    /// # Errors
    ///
    /// As for [`with_signature`](Self::with_signature).
    pub fn with_signature_under(&self, signature: &Signature, limits: &Limits) -> Result<Self, Error<O>> {
        let mut meter = Meter::new(limits);
        meter.earn(self.0.graph.weight());
        let mut pairs = Table::<&Symbol, &Symbol>::default();
        for own in self.0.symbols() {
            let differs = || Misuse::Incompatible(own.clone());
            if pairs.contains_key(own) {
                continue;
            }
            meter.spend(pairs.len())?;
            let new = signature.symbol_in(own.kind().name(), own.name()).ok_or_else(differs)?;
            let keeps_order = pairs.iter().all(|(&other, &its)| {
                self.signature().is_below(own, other) == signature.is_below(new, its)
                    && self.signature().is_below(other, own) == signature.is_below(its, new)
            });
            let is_alike = (own.parameters(), own.fixity(), own.is_class())
                == (new.parameters(), new.fixity(), new.is_class())
                && self.signature().supertypes_as_written(own) == signature.supertypes_as_written(new);
            if !is_alike || !keeps_order {
                return Err(differs().into());
            }
            pairs.insert(own, new);
        }
        let Portable { constraints, roots, origins } = self.portable()?;
        let owned = |(constraint, origin): (usize, PortableOrigin<&O>)| match origin {
            PortableOrigin::At(origin) => (constraint, PortableOrigin::At(origin.clone())),
            PortableOrigin::Merged(parts) => {
                (constraint, PortableOrigin::Merged(parts.into_iter().map(|(name, it)| (name, it.clone())).collect()))
            }
        };
        let portable = Portable { constraints, roots, origins: origins.into_iter().map(owned).collect() };
        portable.load(signature, &unlimited_input(limits))
    }
}

/// Limits for a text that the library has written, or whose length the caller has already accepted.
pub(crate) fn unlimited_input(limits: &Limits) -> Limits {
    limits.clone().with_input_bytes(usize::MAX)
}

impl<O: Clone> Portable<O> {
    pub(crate) fn load(self, signature: &Signature, limits: &Limits) -> Result<Scheme<O>, Error<O>> {
        let read = signature.without_syntax().parse_with(&self.constraints, limits);
        let mut tree = read.map_err(|error| match error.kind() {
            ParseErrorKind::Limit(limit) => Error::Limit(limit),
            _ => Error::Parse(error),
        })?;
        tree.signature = signature.clone();
        let named = |(term, data): (TermId, &TermData)| match *data {
            TermData::Var(var) if tree.terms.vars[var].sort == crate::signature::Sort::Plain => {
                Some((tree.terms.vars[var].name.to_string(), term))
            }
            _ => None,
        };
        let variables: Table<String, TermId> = tree.terms.data.iter().filter_map(named).collect();
        let root = |(name, polarity): (String, Polarity)| match variables.get(&name) {
            Some(&term) => Ok((term, polarity)),
            None => Err(Misuse::UnknownVariable(name.trim_start_matches('\'').to_owned())),
        };
        let roots: Vec<_> = self.roots.into_iter().map(root).collect::<Result<_, _>>()?;
        if roots.is_empty() {
            return Err(Misuse::NoRoot.into());
        }
        // The roots of the predicates come after the one that the text has.
        tree.roots.splice(..1, roots);
        let mut origins = Arena::default();
        let mut origin_of = Table::default();
        for (constraint, origin) in self.origins {
            let term = bound_in(&tree, constraint).ok_or_else(|| {
                let message = format!("constraint {constraint} has an origin but no bound");
                ParseError::new(ParseErrorKind::Syntax, tree.spans[tree.roots[0].0], message)
            })?;
            let part = |(name, origin): (String, O)| match signature.named_in(tree.terms.kind(signature, term), &name) {
                Some(symbol) => Ok((symbol, origin)),
                None => Err(Misuse::UnknownSymbol(name)),
            };
            let provenance = match origin {
                PortableOrigin::At(origin) => Provenance::At(origin),
                PortableOrigin::Merged(parts) => {
                    Provenance::Merged(parts.into_iter().map(part).collect::<Result<_, _>>()?)
                }
            };
            origin_of.insert(term, origins.push(provenance));
        }
        Ok(tree.close_with(limits, origins, |term| origin_of.get(&term).copied())?.simplify()?)
    }
}

/// The small term in the constraint at `position`.
fn bound_in(tree: &Tree, position: usize) -> Option<TermId> {
    let constraint = tree.constraints.get(position)?;
    [constraint.lower, constraint.upper].into_iter().find_map(|mut term| {
        loop {
            match tree.terms.data[term] {
                TermData::Uniform(inner) | TermData::Kinded(inner, _) => term = inner,
                data => return matches!(data, TermData::Apply(..)).then_some(term),
            }
        }
    })
}
