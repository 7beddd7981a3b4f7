//! Subsumption (Def. 15) and membership (Def. 14). See `spec/subsumption.md`.
//!
//! `Yes` comes from a search that is sound, and `No` from a ground type that the engine has checked against both
//! schemes. The search reads written trees, so it needs no particular form.

mod agenda;
mod annotation;
mod fact;
mod pair;
mod search;
mod system;
mod view;
mod witness;
mod world;

use crate::limits::{Limit, Limits, Meter};
use crate::model::{Ground, Node};
use crate::scheme::{Scheme, Tree};
use crate::solver::fitting::larger;
use crate::solver::{Error, Misuse};
pub use annotation::AnnotationError;
pub(crate) use pair::Pair;

/// Whether one scheme is at least as general as another. No procedure is known that always tells.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[must_use]
pub enum Subsumption {
    /// It has every ground type that the other has.
    Yes,
    /// It lacks this ground type, which the other has.
    No(Ground),
    /// Neither a proof nor a witness was found.
    Unknown,
}

impl<O> Scheme<O> {
    /// Whether this scheme is at least as general as `other`, so that it can stand wherever `other` does. Two schemes
    /// are equivalent if each subsumes the other. Where the answer depends on what a [predicate](crate::Solver::require)
    /// means, it is unknown.
    ///
    /// ```
    /// use subrow::{Limits, Signature, Subsumption};
    ///
    /// let signature = Signature::standard();
    /// let identity = signature.parse("'a -> 'a")?.simplify()?;
    /// let on_lists = signature.parse("'a list -> 'a list")?.simplify()?;
    /// assert_eq!(identity.subsumes(&on_lists, &Limits::new())?, Subsumption::Yes);
    ///
    /// let Subsumption::No(witness) = on_lists.subsumes(&identity, &Limits::new())? else { unreachable!() };
    /// assert_eq!(witness.to_string(), "int -> int");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Misuse`] unless both schemes [are closed](Self::is_closed) and the signature of one extends the
    /// other's, with each guard still prime; [`Error::Limit`].
    pub fn subsumes<P>(&self, other: &Scheme<P>, limits: &Limits) -> Result<Subsumption, Error> {
        if !self.is_closed() || !other.is_closed() {
            return Err(Misuse::OpenScheme.into());
        }
        let signature = larger(self.signature(), other.signature())?;
        let (general, specific) = (self.over(signature)?, other.over(signature)?);
        if general == specific {
            return Ok(Subsumption::Yes);
        }
        let mut meter = Meter::new(limits);
        let general = general.to_compare(&mut meter)?;
        let specific = specific.to_compare(&mut meter)?;
        Ok(self.despite_predicates(other, Pair::new(&general, &specific, &mut meter)?.decide()?))
    }

    /// What is left of an `answer` that was found without the predicates, each of which may take any type away.
    fn despite_predicates<P>(&self, other: &Scheme<P>, answer: Subsumption) -> Subsumption {
        match answer {
            Subsumption::Yes if self.0.predicates.is_empty() => answer,
            Subsumption::No(_) if other.0.predicates.is_empty() => answer,
            _ => Subsumption::Unknown,
        }
    }

    /// The normal form as terms and variables, which is what the search reads.
    fn to_compare(&self, meter: &mut Meter) -> Result<Tree, Limit> {
        meter.earn(self.0.normal().graph.weight() / 16);
        let mut tree = self.tree_without_classes(meter)?;
        tree.roots.truncate(tree.own_roots().len());
        tree.predicates.clear();
        Ok(tree)
    }

    /// Whether `ground` is a type of this scheme: it is above one of its instances. Predicates are taken to hold.
    ///
    /// # Errors
    ///
    /// As for [`subsumes`](Self::subsumes).
    pub fn contains(&self, ground: &Ground, limits: &Limits) -> Result<bool, Error> {
        if !self.is_closed() {
            return Err(Misuse::OpenScheme.into());
        }
        let signature = larger(self.signature(), ground.signature())?;
        let mut meter = Meter::new(limits);
        let tree = self.over(signature)?.to_compare(&mut meter)?;
        meter.earn(tree.terms.data.len() + ground.graph.nodes.values().iter().flat_map(Node::children).count() + 1);
        Ok(pair::contains(signature, &tree, ground, &mut meter)?)
    }
}
