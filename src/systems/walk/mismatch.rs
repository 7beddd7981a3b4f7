//! The message for a failure of unification: the innermost two types that differ, and where each got its shape.

use super::Walk;
use crate::lang::{Code, Diagnostic, Span};
use crate::limits::Limit;
use crate::systems::domain::Failure;
use crate::systems::labels::LabelId;
use crate::systems::unifier::{Atom, Conflict, Mismatch, Shape, Ty};
use crate::systems::written::show_both;

impl Walk<'_> {
    #[cold]
    pub(super) fn explain(&mut self, mismatch: Mismatch, at: Span) -> Failure {
        match mismatch {
            Mismatch::Limit(limit) => limit.into(),
            Mismatch::Clash { found, expected, conflict, field } => {
                self.clash([found, expected], conflict, field, at).map_or_else(Failure::from, Failure::from)
            }
        }
    }

    fn clash(
        &mut self,
        sides: [Ty; 2],
        conflict: Conflict,
        field: Option<LabelId>,
        at: Span,
    ) -> Result<Diagnostic, Limit> {
        let [found, expected] = show_both(sides, &mut self.types, &self.labels)?;
        let name = |label| self.labels.text(label).clone();
        let within = field.map(|label| format!(", in the field `{}`", name(label))).unwrap_or_default();
        let (message, notes) = match (conflict, sides.map(|side| self.types.shape(side)), field) {
            (Conflict::Cycle, ..) => {
                let message = format!("a type would contain itself: `{found}` must be `{expected}`{within}");
                return Ok(Diagnostic::new(Code::Clash, message).with_label(at, "this needs an infinite type"));
            }
            (Conflict::Sorts(label), ..) => {
                let text = name(label);
                let mut notes = [format!("this record is closed, and has no `{text}`"), format!("this needs `{text}`")];
                let (entries, _) = self.types.row(sides[0])?;
                if self.types.entries(entries).iter().any(|entry| entry.0 == label) {
                    notes = [format!("this has `{text}`"), notes[0].clone()];
                }
                (format!("`{found}` and `{expected}` differ in the field `{text}`{within}"), notes)
            }
            (_, [Shape::Atom(left @ (Atom::Pre | Atom::Abs)), _], Some(label)) => {
                let text = name(label);
                let mut notes = [format!("this record has no field `{text}`"), format!("`{text}` is needed here")];
                notes.rotate_left(usize::from(left == Atom::Pre));
                (format!("the flag of the field `{text}` must be both `Pre` and `Abs`"), notes)
            }
            (_, [Shape::Atom(Atom::Size(_)), _], _) => {
                let notes = [&found, &expected].map(|size| format!("this gives the size {size}"));
                (format!("the size equation `{found} = {expected}` does not hold"), notes)
            }
            _ => {
                let notes = [format!("`{found}` comes from here"), format!("`{expected}` is expected because of this")];
                (format!("found `{found}` where `{expected}` is expected{within}"), notes)
            }
        };
        let mut places: Vec<_> = sides.map(|side| self.types.origin(side)).into_iter().zip(notes).collect();
        let here = places.iter().position(|place| place.0 == at).map(|position| places.remove(position).1);
        let error = Diagnostic::new(Code::Clash, message).with_label(at, here.unwrap_or("they meet here".to_owned()));
        Ok(places.into_iter().fold(error, |error, (origin, note)| error.with_label(origin, note)))
    }
}
