//! The subterms as a graph of terms, whose cycles and large repeated parts get names.

use super::emit::Plan;
use super::subterms::{Head, SubtermId};
use crate::index::Id;
use crate::notation::sharing::TermGraph;
use crate::scheme::Notation;

impl Plan<'_> {
    /// Whether child `position` of `subterm` is the second half of an invariant argument, and the same as the first.
    pub(super) fn is_other_half(&self, subterm: SubtermId, position: usize) -> bool {
        let Head::Apply(symbol) = self.subterms.all[subterm].head else { return false };
        let children = self.subterms.children(subterm);
        let slots = self.signature.slots(symbol);
        position > 0
            && children[position] == children[position - 1]
            && slots[position].parameter == slots[position - 1].parameter
    }
}

impl TermGraph for Plan<'_> {
    type Node = SubtermId;

    fn nodes(&self) -> impl Iterator<Item = SubtermId> {
        self.subterms.all.ids()
    }

    fn parts(&self, subterm: SubtermId) -> impl Iterator<Item = SubtermId> {
        let children = self.subterms.children(subterm).iter().enumerate();
        children.filter(move |&(position, _)| !self.is_other_half(subterm, position)).map(|(_, &child)| child)
    }

    /// A name reads best on a type, so a cycle that closes at a field is cut at the field's content.
    fn cut(&self, subterm: SubtermId) -> SubtermId {
        let is_field = |subterm: SubtermId| self.subterms.all[subterm].kind.index() > 0;
        match *self.subterms.children(subterm) {
            [content] if is_field(subterm) && !is_field(content) && !self.is_never_named(content) => content,
            _ => subterm,
        }
    }

    /// A union is written by its members, which leaves no place for a name on its row, a field or a field's content.
    fn is_never_named(&self, subterm: SubtermId) -> bool {
        let Some(tags) = self.signature.tags().filter(|_| self.notation == Notation::Plain) else { return false };
        let is_content = |subterm: SubtermId| match self.subterms.all[subterm].head {
            Head::Apply(symbol) => tags.of_constructor(symbol).is_some(),
            _ => false,
        };
        let data = self.subterms.all[subterm];
        match data.head {
            Head::Apply(symbol) if symbol == tags.present => true,
            Head::Row(_) | Head::Lattice(_) => data.kind == self.signature.kind_of(tags.present),
            _ => is_content(subterm) && !self.subterms.children(subterm).iter().any(|&child| is_content(child)),
        }
    }
}
