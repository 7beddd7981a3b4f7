//! Which forms get a name with `as`: enough to cut every cycle, and each large one that is used twice.
//!
//! What is repeated is then of bounded size, so the text is linear in the graph.

use super::forms::{FormId, Forms, Head, LARGEST_REPEATED};
use crate::index::{Arena, Id};
use crate::signature::Signature;
use crate::stack::deeper;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Usage {
    uses: usize,
    is_open: bool,
    /// How many symbols and variables are written inside it at each use.
    inside: usize,
    pub(super) is_named: bool,
}

impl Usage {
    /// Whether the form has not been written yet. From now on it has.
    pub(super) fn take_first_use(&mut self) -> bool {
        std::mem::take(&mut self.uses) > 0
    }
}

/// `starts` are the forms that the text mentions at its top level, in order.
pub(super) fn usage(
    signature: &Signature,
    forms: &Forms,
    starts: impl Iterator<Item = FormId>,
) -> Arena<FormId, Usage> {
    let mut walk =
        Walk { signature, forms, usage: forms.all.ids().map(|_| Usage::default()).collect(), finished: Vec::new() };
    starts.for_each(|start| walk.visit(start));
    let Walk { mut usage, finished, .. } = walk;
    for form in finished {
        let size = 1 + written(signature, forms, form).map(|child| 1 + usage[child].inside).sum::<usize>();
        usage[form].is_named |= usage[form].uses > 1 && size > LARGEST_REPEATED;
        usage[form].inside = if usage[form].is_named { 0 } else { size - 1 };
    }
    usage
}

/// Whether child `position` of `form` is the second half of an invariant argument, and the same as the first.
pub(super) fn is_other_half(signature: &Signature, forms: &Forms, form: FormId, position: usize) -> bool {
    let (children, Head::Apply(symbol)) = (forms.children(form), forms.all[form].head) else { return false };
    let slots = signature.slots(symbol);
    position > 0
        && children[position] == children[position - 1]
        && slots[position].parameter == slots[position - 1].parameter
}

fn written<'a>(signature: &'a Signature, forms: &'a Forms, form: FormId) -> impl Iterator<Item = FormId> + 'a {
    let children = forms.children(form).iter().enumerate();
    children.filter(move |&(position, _)| !is_other_half(signature, forms, form, position)).map(|(_, &child)| child)
}

struct Walk<'a> {
    signature: &'a Signature,
    forms: &'a Forms,
    usage: Arena<FormId, Usage>,
    /// Forms with children, each after those children.
    finished: Vec<FormId>,
}

impl Walk<'_> {
    fn visit(&mut self, form: FormId) {
        if self.usage[form].is_open {
            // A name reads best on a type, so a cycle that closes at a field is cut at the field's content.
            let is_field = |form: FormId| self.forms.all[form].kind.index() > 0;
            let cut = match *self.forms.children(form) {
                [content] if is_field(form) && !is_field(content) => content,
                _ => form,
            };
            self.usage[cut].is_named = true;
        }
        let usage = &mut self.usage[form];
        usage.uses += 1;
        if usage.uses == 1 && !self.forms.children(form).is_empty() {
            usage.is_open = true;
            deeper(|| written(self.signature, self.forms, form).for_each(|child| self.visit(child)));
            self.usage[form].is_open = false;
            self.finished.push(form);
        }
    }
}
