//! The type of each expression and variable of an item.
//!
//! The item is typed a second time for this, tolerantly, so asking changes no answer and a faulty item has hovers too.
//! That walk takes chains link by link, and gives each expression a variable of its own to mark.

use std::ops::Range;
use std::sync::Arc;

use super::annotation::Nesting;
use super::environment::Meaning;
use super::origin::{Origin, Role};
use super::vocabulary::Word;
use super::{Inference, Typed};
use crate::lang::syntax::{Expr, ExprId, Item, ItemKind, PatternId};
use crate::lang::{Place, Source, Span};
use crate::{Error, Mark, Quantifier, Scheme, Style, Tree, Ty};

/// The type of an expression, a pattern or a defined name, as [`Checker::hovers`](crate::lang::Checker::hovers) gives it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hover {
    /// Where it stands in the [text of the source](Source::text).
    pub bytes: Range<usize>,
    /// Its type. Hovers of one type mostly share one tree.
    pub ty: Arc<Tree>,
}

impl Hover {
    /// Its line, column and length in `source`, with an empty note. It is `None` if it lies outside `source`.
    pub fn place(&self, source: &Source) -> Option<Place<'static>> {
        source.place(self.bytes.clone())
    }
}

type Places = Vec<(Span, Mark)>;

/// The marks of an item so far, or `None` if hovers are not wanted.
pub(super) type ItemMarks = Option<Places>;

impl Inference<'_> {
    /// The hovers of `item`, by their starts and then longest first. Their variables are those of `shown`, if the item
    /// has that one scheme.
    pub(super) fn hovers(&mut self, item: &Item, shown: Option<&Scheme<Origin>>, style: Style) -> Typed<Vec<Hover>> {
        let (mut places, scheme) = self.marking(item, None)?;
        // The scheme of this walk may differ: the shown one may be widened, and here shared rules are not generalized.
        if let Some(shown) = shown.filter(|&shown| scheme.is_some_and(|own| own != *shown)) {
            self.solver.take_marks(style)?;
            places = self.marking(item, Some(&shown.tree(style)))?.0;
        }
        let mut marks = self.solver.take_marks(style)?;
        // A pattern is typed at each leaf of a decision tree, and its first mark has the values of all.
        places.sort_by_key(|(span, _)| (span.start(), std::cmp::Reverse(span.end())));
        places.dedup_by_key(|&mut (span, _)| span);
        let mut hovers = Vec::with_capacity(places.len());
        for (span, mark) in places {
            let ty = marks.hover(mark).map_err(Error::Limit)?;
            hovers.extend(ty.map(|ty| Hover { bytes: span.start()..span.end(), ty }));
        }
        Ok(hovers)
    }

    /// Types `item` with marks, and leaves nothing else behind.
    fn marking(&mut self, item: &Item, shown: Option<&Tree>) -> Typed<(Places, Option<Scheme<Origin>>)> {
        let was_tolerant = self.solver.is_tolerant();
        self.solver.set_tolerant(true);
        self.marks = Some(Vec::new());
        let scheme = self.marked_item(item, shown);
        let places = self.marks.take().unwrap_or_default();
        self.recover();
        self.errors.clear();
        self.solver.take_clashes();
        self.solver.set_tolerant(was_tolerant);
        Ok((places, scheme?))
    }

    /// Returns the inferred scheme of the item, if it has just one. If one is `shown`, the marks are told in that.
    fn marked_item(&mut self, item: &Item, shown: Option<&Tree>) -> Typed<Option<Scheme<Origin>>> {
        let program = self.program;
        let span = program.item_span(item);
        self.survey_type_variables(span);
        let mut types = match item.kind {
            ItemKind::Val(..) => return Ok(None),
            ItemKind::Let(binding) => {
                if let Some(annotation) = self.annotation(program[binding])? {
                    return self.check_annotated(program[binding].value, &annotation, Nesting::Item).map(|()| None);
                }
                self.enter_item(span)?;
                vec![self.defined_value(program[binding])?]
            }
            ItemKind::LetRec(group) if program[group].iter().all(|binding| binding.annotation.is_none()) => {
                self.enter_item(span)?;
                self.recursive(&program[group])?
            }
            ItemKind::LetRec(group) => {
                self.enter_item(span)?;
                self.bind_group(&program[group], Nesting::Item)?;
                let nothing = self.solver.variable();
                return Ok(self.solver.generalize(nothing).map(|_| None)?);
            }
        };
        if let (Some(shown), [found]) = (shown, &mut types[..]) {
            let promised = self.solver.read_type(shown, Quantifier::ForAll, &[], |_| Role::Promised.at(span))?;
            let nothing = self.solver.variable();
            self.solver.prefer(std::mem::replace(found, nothing), promised.ty)?;
        }
        let mut schemes = self.solver.generalize_all(&types)?;
        Ok(schemes.pop().filter(|_| schemes.is_empty()))
    }

    /// Whether this walk is for hovers. It then takes one link of a chain at a time.
    #[inline]
    pub(super) fn is_marking(&self) -> bool {
        self.marks.is_some()
    }

    #[inline]
    pub(super) fn mark(&mut self, span: Span, ty: Ty) -> Typed<()> {
        // A name that the parser has made up has an empty span.
        if let Some(marks) = &mut self.marks
            && span.len() > 0
        {
            marks.push((span, self.solver.mark(ty)?));
        }
        Ok(())
    }

    #[inline]
    pub(super) fn mark_pattern(&mut self, pattern: PatternId, ty: Ty) -> Typed<()> {
        if self.is_marking() && self.program.is_written_pattern(pattern) {
            self.mark(self.program.pattern_span(pattern), ty)?;
        }
        Ok(())
    }

    /// Marks a record literal that is an operand of `@`. Its fields are those from `base` on.
    pub(super) fn mark_operand(&mut self, literal: ExprId, base: usize) -> Typed<()> {
        if !self.is_marking() {
            return Ok(());
        }
        let span = self.program.span(literal);
        let copy = self.fields.len();
        self.fields.extend_from_within(base..);
        let absent = self.term(Word::Absent, &[], Role::Value.at(span))?;
        let record = self.row_term(Word::Record, copy, absent, Role::Value.at(span))?;
        self.mark(span, record)
    }

    /// Like [`expression`](Self::expression), with a mark. A variable with one type and an ascription show that type.
    #[inline(never)]
    pub(super) fn marked_expression(&mut self, expr: ExprId, target: Option<Ty>) -> Typed<Ty> {
        let span = self.program.span(expr);
        let own = match self.program[expr] {
            Expr::Var(name) => {
                if let Meaning::Type(shared) = *self.environment.get(name) {
                    Some(shared)
                } else {
                    None
                }
            }
            Expr::Ascribed(..) => Some(self.unmarked_expression(expr, None)?),
            _ => None,
        };
        let own = match own {
            Some(own) => own,
            None => {
                let own = self.solver.variable();
                self.unmarked_expression(expr, Some(own))?
            }
        };
        if self.program.is_written(expr) {
            self.mark(span, own)?;
        }
        self.deliver(own, target, span)
    }
}
