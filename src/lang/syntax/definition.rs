//! Where a program defines its names.

use std::ops::Range;

use super::{Binding, Ident, ItemKind, Program};
use crate::lang::Span;

/// A name that an item defines. Its ranges are bytes of the [text of the source](crate::lang::Source::text).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Definition<'p> {
    /// The name.
    pub name: &'p str,
    /// From the name to the end of its value or scheme.
    pub bytes: Range<usize>,
    /// The position of its item in the program. The names of a `let rec` share one.
    pub item: usize,
}

impl Program<'_> {
    /// Every name that an item defines, in the order in which a [`Checker`](crate::lang::Checker) yields them.
    ///
    /// ```
    /// use subrow::lang::{Program, Source};
    ///
    /// let source = Source::new("demo", "val n : int  let rec f x = g x and g x = (f n)", &subrow::Limits::new())?;
    /// let program = Program::parse(&source)?;
    /// let found: Vec<_> = program.definitions().map(|it| (it.item, it.name, &source.text()[it.bytes])).collect();
    /// assert_eq!(found, [(0, "n", "n : int"), (1, "f", "f x = g x"), (1, "g", "g x = (f n)")]);
    /// # Ok::<(), subrow::lang::Diagnostic>(())
    /// ```
    pub fn definitions(&self) -> impl Iterator<Item = Definition<'_>> {
        let extent = |binding: &Binding| (binding.name, self.span(binding.value));
        self.items().iter().enumerate().flat_map(move |(item, contents)| {
            let extents: Vec<(Ident, Span)> = match contents.kind {
                ItemKind::Val(name, scheme) => vec![(name, scheme)],
                ItemKind::Let(binding) => vec![extent(&self[binding])],
                ItemKind::LetRec(group) => self[group].iter().map(extent).collect(),
            };
            extents.into_iter().map(move |(ident, last)| Definition {
                name: &self[ident.name],
                bytes: ident.span.start()..last.end(),
                item,
            })
        })
    }
}
