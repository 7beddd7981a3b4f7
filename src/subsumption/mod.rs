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

use crate::limits::{Limits, Meter};
use crate::model::{Ground, Node};
use crate::notation::Style;
use crate::scheme::Scheme;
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
    /// are equivalent if each subsumes the other.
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
        if general.is_same_as(&specific) {
            return Ok(Subsumption::Yes);
        }
        let (general, specific) = (general.readable(Style::Constraints), specific.readable(Style::Constraints));
        Ok(Pair::new(&general, &specific, &mut Meter::new(limits))?.decide()?)
    }

    /// Whether two schemes are one graph, origins aside. The search may be quadratic, and this is not.
    fn is_same_as<P>(&self, other: &Scheme<P>) -> bool {
        let (own, other) = (self.without_origins::<()>(), other.without_origins::<()>());
        own.0.labels == other.0.labels && own.0.graph == other.0.graph
    }

    /// Whether `ground` is a type of this scheme: it is above one of its instances.
    ///
    /// # Errors
    ///
    /// As for [`subsumes`](Self::subsumes).
    pub fn contains(&self, ground: &Ground, limits: &Limits) -> Result<bool, Error> {
        if !self.is_closed() {
            return Err(Misuse::OpenScheme.into());
        }
        let signature = larger(self.signature(), ground.signature())?;
        let (tree, mut meter) = (self.over(signature)?.readable(Style::Constraints), Meter::new(limits));
        meter.earn(tree.terms.data.len() + ground.graph.nodes.values().iter().flat_map(Node::children).count() + 1);
        Ok(pair::contains(signature, &tree, ground, &mut meter)?)
    }
}
