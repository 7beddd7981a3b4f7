//! Annotations: subsumption where the inferred scheme may mention the variables of enclosing scopes.
//!
//! What the annotation asks of those variables must be the same for all its instances. It is then what one instance
//! with ordinary variables asks, and the solver is given that.

use super::{Pair, Subsumption};
use crate::limits::{Limit, Meter};
use crate::model::Ground;
use crate::scheme::{Scheme, Tree};
use crate::solver::{Error, Misuse, Solver};

/// Why an annotation was not accepted. The call has changed nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub enum AnnotationError<O = ()> {
    /// The annotation has this ground type, and the inferred scheme lacks it, whatever the enclosing variables are.
    #[error("the annotation promises the type `{0}`, which the definition does not have")]
    TooGeneral(Ground),
    /// A variable of the enclosing scope would have to depend on a variable of the annotation.
    #[error("a variable of the annotation would escape into the enclosing scope")]
    Escape,
    /// Neither a proof nor a witness was found.
    #[error("the annotation could not be proved")]
    Unknown,
    /// What the annotation asks of enclosing variables clashes with the current scope, or the call failed otherwise.
    #[error(transparent)]
    Solver(#[from] Error<O>),
}

impl<O> From<Limit> for AnnotationError<O> {
    fn from(limit: Limit) -> Self {
        Self::Solver(limit.into())
    }
}

impl<O: Clone> Solver<O> {
    /// Checks that `inferred`, which the scope that was just closed gave, is at least as general as `annotation`.
    ///
    /// The variables of the annotation are rigid. The check may constrain enclosing variables that `inferred` mentions,
    /// with `origin`. Afterwards, give the name that is being defined the annotation as its scheme.
    ///
    /// ```
    /// use subrow::{AnnotationError, Signature, Solver};
    ///
    /// // fun y -> let f : … = fun x -> y in ()
    /// let mut solver = Solver::<()>::new(&Signature::standard());
    /// let y = solver.variable();
    /// solver.enter_scope();
    /// let x = solver.variable();
    /// let function = solver.term("->", &[x, y])?;
    /// let inferred = solver.generalize(function)?;
    ///
    /// let (identity, to_int) = (solver.parse("'a -> 'a")?, solver.parse("'a -> int")?);
    /// assert_eq!(solver.check_annotation(&inferred, &identity, ()), Err(AnnotationError::Escape));
    /// solver.check_annotation(&inferred, &to_int, ())?;
    ///
    /// let unit = solver.term("unit", &[])?;
    /// let outer = solver.term("->", &[y, unit])?;
    /// assert_eq!(solver.generalize(outer)?.to_string(), "int -> unit");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// See [`AnnotationError`]. It holds [`Error::Misuse`] unless `annotation` [is closed](Scheme::is_closed) and the
    /// solver can instantiate both schemes.
    pub fn check_annotation(
        &mut self,
        inferred: &Scheme<O>,
        annotation: &Scheme<O>,
        origin: O,
    ) -> Result<(), AnnotationError<O>> {
        if !annotation.is_closed() {
            return Err(Error::from(Misuse::OpenScheme).into());
        } else if ![inferred, annotation].iter().all(|scheme| self.signature().is_extension_of(scheme.signature())) {
            return Err(Error::from(Misuse::Signature).into());
        }
        let general = inferred.over(self.signature()).map_err(Error::from)?;
        let specific = annotation.over(self.signature()).map_err(Error::from)?;
        if general == specific {
            return Ok(());
        }
        let mut meter = Meter::new(self.limits());
        let general = general.to_compare(&mut meter)?;
        let specific = specific.to_compare(&mut meter)?;
        let mut pair = Pair::new(&general, &specific, &mut meter)?;
        match inferred.despite_predicates(annotation, pair.decide()?) {
            Subsumption::No(witness) => Err(AnnotationError::TooGeneral(witness)),
            Subsumption::Unknown => Err(AnnotationError::Unknown),
            Subsumption::Yes if inferred.is_closed() => Ok(()),
            Subsumption::Yes if !pair.is_confined()? => Err(AnnotationError::Escape),
            Subsumption::Yes => Ok(self.impose(inferred, &specific, origin)?),
        }
    }

    /// The annotation comes as a tree, where a recursive input is exactly its type. In an instance of the scheme it
    /// is a variable below that type, and no value would reach the enclosing scope through it.
    fn impose(&mut self, inferred: &Scheme<O>, annotation: &Tree, origin: O) -> Result<(), Error<O>> {
        let attempt = self.snapshot();
        let outcome = self.instantiate(inferred, origin.clone()).and_then(|lower| {
            let upper = self.instantiate_tree(annotation, &[], origin.clone())?;
            self.subtype(lower, upper, origin)
        });
        if outcome.is_ok() { self.commit(attempt) } else { self.rollback(attempt).and(outcome) }
    }
}
