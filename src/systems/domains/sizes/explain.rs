//! The messages for sizes: the equation that fails, with the sizes that are known put in, and where they come from.

use super::affine::{Equation, Fault, show};
use super::{Asked, Size};
use crate::lang::{Code, Diagnostic, Span};
use crate::signature::terms::VarName;
use crate::systems::unifier::{Atom, Shape, Ty, Types};

/// How many known sizes a message points at.
const SHOWN: usize = 6;

pub(super) fn name(number: u32) -> String {
    VarName::Numbered(number).to_string()
}

pub(super) fn ambiguous(at: Span) -> Diagnostic {
    Diagnostic::new(Code::Clash, "a size is not determined by the type of its definition")
        .with_label(at, "the size of some vector here could be anything")
}

#[cold]
pub(super) fn fault(fault: Fault<Size>, (asked, at): &Asked, locals: &[Ty], types: &mut Types) -> Diagnostic {
    let (implied, complaint) = match fault {
        Fault::Limit(limit) => return Diagnostic::limit(limit),
        Fault::Overflow => {
            return Diagnostic::new(Code::Limit, "a size needs more than 127 bits").with_label(*at, "in this equation");
        }
        Fault::Contradiction => (None, "does not hold"),
        Fault::Fraction(implied) => (Some(implied), "needs a fractional size"),
        Fault::Negative(implied) => (Some(implied), "needs a negative size"),
    };
    let mut names = indexmap::IndexSet::<Ty>::new();
    let mut known = Vec::new();
    let mut text = |equation: &Equation<Ty>| {
        let terms = equation.terms.iter().map(|&(size, coefficient)| match types.shape(size) {
            Shape::Atom(Atom::Size(value)) => {
                known.push((types.origin(size), value));
                (value.to_string(), coefficient)
            }
            _ => (name(names.insert_full(types.find(size)).0 as u32), coefficient),
        });
        show(&terms.collect::<Vec<_>>(), equation.constant)
    };
    let asked = text(asked);
    let mut error = Diagnostic::new(Code::Clash, format!("the size equation `{asked}` {complaint}"))
        .with_label(*at, format!("this needs {asked}"));
    if let Some(implied) = implied {
        let implied = text(&implied.renamed(|size| size.node(|position| locals[position])));
        error = error.with_note(format!("with what else is known, it comes to `{implied}`"));
    } else if !names.is_empty() {
        error = error.with_note("it contradicts the other equations of this definition");
    }
    known.dedup();
    let known = known.into_iter().take(SHOWN);
    known.fold(error, |error, (origin, value)| error.with_label(origin, format!("this gives the size {value}")))
}
