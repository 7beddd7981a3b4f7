//! The forms as a graph of terms, whose cycles and large repeated parts get names.

use super::emit::Plan;
use super::forms::{FormId, Head};
use crate::index::Id;
use crate::notation::sharing::TermGraph;

impl Plan<'_> {
    /// Whether child `position` of `form` is the second half of an invariant argument, and the same as the first.
    pub(super) fn is_other_half(&self, form: FormId, position: usize) -> bool {
        let Head::Apply(symbol) = self.forms.all[form].head else { return false };
        let children = self.forms.children(form);
        let slots = self.signature.slots(symbol);
        position > 0
            && children[position] == children[position - 1]
            && slots[position].parameter == slots[position - 1].parameter
    }
}

impl TermGraph for Plan<'_> {
    type Node = FormId;

    fn nodes(&self) -> impl Iterator<Item = FormId> {
        self.forms.all.ids()
    }

    fn parts(&self, form: FormId) -> impl Iterator<Item = FormId> {
        let children = self.forms.children(form).iter().enumerate();
        children.filter(move |&(position, _)| !self.is_other_half(form, position)).map(|(_, &child)| child)
    }

    /// A name reads best on a type, so a cycle that closes at a field is cut at the field's content.
    fn cut(&self, form: FormId) -> FormId {
        let is_field = |form: FormId| self.forms.all[form].kind.index() > 0;
        match *self.forms.children(form) {
            [content] if is_field(form) && !is_field(content) => content,
            _ => form,
        }
    }
}
