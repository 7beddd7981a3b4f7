//! Definitions that have an annotation. See `spec/errors.md`.
//!
//! There are two checks, and either may accept. Putting the definition's type below the annotation, with its variables
//! rigid, finds the place of a fault and lets a variable leave as its bound. Subsumption knows the annotation's
//! conditionals, and can argue by cases.

use super::origin::{Origin, Role};
use super::quote::quote;
use super::written::place;
use super::{Inference, Typed};
use crate::lang::syntax::{Binding, ExprId};
use crate::lang::{Code, Diagnostic, Span};
use crate::{AnnotationError, Error, Quantifier, Scheme, Shape, Term, Tree, Ty};

/// The annotation of a definition.
#[derive(Clone)]
pub(super) struct Annotation {
    /// The name that it is given to.
    name: Span,
    pub(super) text: Span,
    pub(super) scheme: Scheme<Origin>,
}

/// Where a definition stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Nesting {
    Item,
    Local,
}

/// The origin of a part of the type whose text is at `text`.
pub(super) fn origin_in(text: Span, part: Term<'_>, of_variable: Role) -> Origin {
    let role = if let Shape::Variable(_) = part.shape() { of_variable } else { Role::Promised };
    role.at(part.span().map_or(text, |span| place(text, span)))
}

/// Whether rigid variables can assume all the constraints of `tree`, so that a clash with them is a real fault.
fn has_only_bounds(tree: &Tree) -> bool {
    let is_variable = |mut term: Term<'_>| {
        while let Shape::Kinded(inner, _) = term.shape() {
            term = inner;
        }
        matches!(term.shape(), Shape::Variable(_))
    };
    tree.constraints().all(|it| it.guard.is_none() && (is_variable(it.lower) || is_variable(it.upper)))
}

impl Inference<'_> {
    /// The annotation of `binding`, if it has one. A faulty one that is tolerated counts as none.
    pub(super) fn annotation(&mut self, binding: Binding) -> Typed<Option<Annotation>> {
        let Some(text) = binding.annotation else { return Ok(None) };
        let declared = self.declared(text);
        Ok(self.tolerate(declared)?.map(|scheme| Annotation { name: binding.name.span, text, scheme }))
    }

    /// Checks that `value` has the scheme of `annotation`.
    pub(super) fn check_annotated(&mut self, value: ExprId, annotation: &Annotation, nesting: Nesting) -> Typed<()> {
        let text = annotation.text;
        self.solver.enter_scope();
        if nesting == Nesting::Item {
            // In this scope, a variable to be inferred can turn out to be a rigid one.
            self.declare_type_variables(self.program.span(value))?;
        }
        let tree = self.written.tree(text)?;
        let is_assumed_whole = has_only_bounds(tree);
        let promised = self.solver.read_type(tree, Quantifier::ForAll, &[], |it| origin_in(text, it, Role::Rigid))?;
        self.type_variables.enter_annotation(&promised.variables);
        let found = self.infer(value)?;
        self.type_variables.leave_annotation(&promised.variables);
        if self.is_marking() {
            self.solver.prefer(found, promised.ty)?;
            self.mark(annotation.name, promised.ty)?;
        }

        // Of enclosing variables, subsumption may ask less than rigid ones do. An item has none.
        let fits_at_once = nesting == Nesting::Item && is_assumed_whole && self.fits(found, promised.ty, text)?;
        if !fits_at_once {
            let inferred = self.solver.simplify(&[(found, crate::Polarity::Positive)])?;
            match self.solver.check_annotation(&inferred, &annotation.scheme, Role::Written.at(text)) {
                Ok(()) => {}
                Err(AnnotationError::Solver(error @ (Error::Clash(_) | Error::Misuse(_)))) => return Err(error.into()),
                Err(_) if is_assumed_whole => self.solver.subtype(found, promised.ty, Role::Annotation.at(text))?,
                Err(_) if self.fits(found, promised.ty, text)? => {}
                Err(refusal) => {
                    let error = self.refused(refusal, &inferred, value, text)?;
                    self.tolerate::<()>(Err(error.into()))?;
                }
            }
        }
        let nothing = self.solver.variable();
        self.solver.generalize(nothing)?;
        Ok(())
    }

    /// Adds `found <= promised` if that gives no clash and stays within the budget, and returns whether it did.
    fn fits(&mut self, found: Ty, promised: Ty, text: Span) -> Typed<bool> {
        let was_tolerant = self.solver.is_tolerant();
        self.solver.set_tolerant(false);
        let outcome = self.solver.subtype(found, promised, Role::Annotation.at(text));
        self.solver.set_tolerant(was_tolerant);
        match outcome {
            Ok(()) => Ok(true),
            Err(Error::Clash(_) | Error::Limit(crate::Limit::Work(_))) => Ok(false),
            Err(other) => Err(other.into()),
        }
    }

    /// The error for an annotation that only subsumption could have proved.
    fn refused(
        &self,
        refusal: AnnotationError<Origin>,
        inferred: &Scheme<Origin>,
        value: ExprId,
        text: Span,
    ) -> Typed<Diagnostic> {
        let error = match refusal {
            AnnotationError::Solver(error) => return Err(error.into()),
            AnnotationError::TooGeneral(witness) => {
                let witness = quote(&witness.to_tree());
                let message =
                    format!("the definition does not have the type `{witness}`, which its annotation promises");
                Diagnostic::new(Code::Annotation, message)
            }
            AnnotationError::Escape => {
                Diagnostic::new(Code::Annotation, "a variable of the annotation would escape its scope").with_note(
                    "the definition ties that variable to a name from outside, which has one type for all uses",
                )
            }
            AnnotationError::Unknown => Diagnostic::new(Code::Undecided, "the annotation could not be proved")
                .with_note("it was not refuted either: subsumption has no known decision procedure"),
        };
        let inferred = format!("this has the scheme `{}`", self.quote_scheme(inferred));
        Ok(error.with_label(text, "the annotation").with_label(self.program.span(value), inferred))
    }
}
