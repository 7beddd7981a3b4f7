//! Marks, and what a scope leaves behind for them when it is closed. See `spec/solutions.md`.
//!
//! The notes are one list, which is cut back like the other tables. A scope that has no note leaves nothing.

use rustc_hash::FxHashMap;

use super::{Error, Misuse, Solver};
use crate::closure::{Engine, NodeId};
use crate::index::Arena;
use crate::limits::Meter;
use crate::notation::Style;
use crate::scheme::{Polarity, Scheme, Ty};
use crate::solution::{Mark, MarkedScope, Marks, OwnScheme, ScopeId};

pub(super) enum Note<O> {
    Mark(Mark, NodeId),
    Preferred(NodeId, NodeId),
    /// The notes from `start` up to this one were made in the scope.
    Closed {
        start: usize,
        scope: Box<MarkedScope>,
        scheme: Option<Scheme<O>>,
    },
}

impl<O: Clone> Solver<O> {
    /// Names `ty` for [`take_marks`](Self::take_marks), which gives its type when the outermost definition is done.
    ///
    /// A mark adds no constraint. From the first one on, closing a scope around it keeps that scope's constraints.
    ///
    /// ```
    /// # use subrow::{Signature, Solver, Style};
    /// // fun w -> let f = fun y -> (w + 1, y) in f
    /// let mut solver = Solver::new(&Signature::standard());
    /// let w = solver.variable();
    /// solver.enter_scope();
    /// let (y, int) = (solver.variable(), solver.term("int", &[])?);
    /// solver.subtype(w, int, ())?;
    /// let pair = solver.term("*", &[w, y])?;
    /// let mark = solver.mark(pair)?;
    /// let f = solver.term("->", &[y, pair])?;
    /// let f = solver.generalize(f)?;
    /// let f = solver.instantiate(&f, ())?;
    /// let whole = solver.term("->", &[w, f])?;
    /// assert_eq!(solver.generalize(whole)?.to_string(), "'a -> 'b -> 'a * 'b where 'a <= int");
    ///
    /// let mut marks = solver.take_marks(Style::Constraints)?;
    /// assert_eq!(marks.hover(mark)?.unwrap().to_string(), "'a * 'c");
    /// # Ok::<(), subrow::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Misuse`] if `ty` is stale or a row.
    pub fn mark(&mut self, ty: Ty) -> Result<Mark, Error<O>> {
        self.expect_plain(self.live_node(ty)?)?;
        let mark = Mark(self.eras.fresh());
        self.notes.push(Note::Mark(mark, ty.node));
        Ok(mark)
    }

    /// Asks that the types of [marks](Self::mark) have `lower <= upper`. It is no constraint: no scheme has it, and no
    /// clash comes of it. Use it for a default, or for an annotation that was checked in another way. It has no
    /// effect on the types of enclosing scopes.
    ///
    /// # Errors
    ///
    /// [`Error::Misuse`] if the kinds differ or a type is stale.
    pub fn prefer(&mut self, lower: Ty, upper: Ty) -> Result<(), Error<O>> {
        let lower = self.live_node(lower)?;
        let upper = self.live_node(upper)?;
        self.expect_kind(upper, self.engine.nodes[lower].kind)?;
        self.notes.push(Note::Preferred(lower, upper));
        Ok(())
    }

    /// Removes the [marks](Self::mark) that have been made, and returns their types. Variables are named as in the
    /// schemes when those are written in `style`.
    ///
    /// # Errors
    ///
    /// [`Misuse::OpenScope`] unless the [depth](Self::scope_depth) is 0; [`Error::Limit`], and the marks are then lost.
    pub fn take_marks(&mut self, style: Style) -> Result<Marks, Error<O>> {
        if self.scope_depth() > 0 {
            return Err(Misuse::OpenScope.into());
        }
        let mut engine = Engine::new(self.signature(), self.limits());
        let mut scopes = Arena::<ScopeId, MarkedScope>::default();
        let mut marks = FxHashMap::default();
        // The scopes around the current note, each with its first note.
        let mut open =
            Vec::from_iter(self.marked_scope(Vec::new(), Vec::new()).map(|it| (scopes.push(*it), self.scope().notes)));
        let notes = std::mem::take(&mut self.notes);
        self.forget_notes();
        for (position, note) in notes.into_iter().enumerate().rev() {
            while open.pop_if(|&mut (_, start)| start > position).is_some() {}
            let current = open.last().map(|&(scope, _)| scope);
            match (note, current) {
                (Note::Mark(mark, node), Some(scope)) => drop(marks.insert(mark, (scope, node))),
                (Note::Preferred(lower, upper), Some(scope)) => scopes[scope].preferred.push((lower, upper)),
                (Note::Closed { start, scope, scheme }, parent) => {
                    engine.meter.earn(scheme.as_ref().map_or(0, |scheme| scheme.0.graph.weight()));
                    let scheme = scheme.map(|scheme| self.own_scheme(&scheme, style, &mut engine.meter)).transpose()?;
                    open.push((scopes.push(MarkedScope { parent, scheme, ..*scope }), start));
                }
                (_, None) => {}
            }
        }
        Ok(Marks::new(engine, scopes, marks, style))
    }

    fn own_scheme(&self, scheme: &Scheme<O>, style: Style, meter: &mut Meter) -> Result<OwnScheme, Error<O>> {
        let (tree, enclosing) = scheme.tree_and_enclosing(style, meter)?;
        let enclosing = enclosing.into_iter().map(|(var, id)| (var, scheme.0.enclosing[id].node)).collect();
        Ok(OwnScheme { tree, enclosing })
    }

    /// Whether the current scope, or one that was closed inside it, has a mark.
    #[inline]
    fn has_marks(&self) -> bool {
        self.notes.len() > self.scope().notes
    }

    /// The current scope as it stands, with these roots, if it [has marks](Self::has_marks).
    fn marked_scope(&self, roots: Vec<NodeId>, quantified: Vec<NodeId>) -> Option<Box<MarkedScope>> {
        self.has_marks().then(|| {
            Box::new(MarkedScope {
                parent: None,
                constraints: self.engine.record(&self.scope().engine, &self.engine.mark()),
                stand_ins: self.stand_ins(self.scope().imports).iter().map(|it| (it.outer, it.local)).collect(),
                preferred: Vec::new(),
                quantified,
                roots,
                scheme: None,
            })
        })
    }

    /// What the marks need of the current scope, which is about to be generalized for `types`.
    #[inline]
    pub(super) fn scope_for_marks(&mut self, types: &[Ty]) -> Result<Option<Box<MarkedScope>>, Error<O>> {
        if !self.has_marks() {
            return Ok(None);
        }
        let mut roots =
            types.iter().map(|&ty| Ok((self.node(ty)?, Polarity::Positive))).collect::<Result<_, Misuse>>()?;
        self.add_predicate_roots(&mut roots);
        self.close()?;
        Ok(self.marked_scope(roots.into_iter().map(|(root, _)| root).collect(), self.quantified_rigids()))
    }

    /// One scheme for all of `roots`, whose variables the marks of a group are told in. It leaves no trace.
    pub(super) fn joint_scheme(&mut self, roots: &[(Ty, Polarity)]) -> Option<Scheme<O>> {
        let meter = self.engine.meter.clone();
        let clashes = self.clashes.len();
        let joint = self.simplify(roots).ok();
        self.clashes.truncate(clashes);
        self.engine.meter = meter;
        joint
    }

    /// Closes the current scope, and keeps its notes if it is `marked`. Returns the place of the note that says so.
    pub(super) fn leave_scope(&mut self, marked: Option<Box<MarkedScope>>) -> Option<usize> {
        let Some(scope) = marked else {
            self.abandon_scope();
            return None;
        };
        self.notes.push(Note::Closed { start: self.scope().notes, scope, scheme: None });
        let depth = self.scope_depth();
        self.scopes[depth].notes = self.notes.len();
        self.abandon_scope();
        Some(self.notes.len() - 1)
    }

    /// Gives the scope that [`leave_scope`](Self::leave_scope) has noted at `place` its scheme.
    pub(super) fn note_scheme(&mut self, place: Option<usize>, own: Option<&Scheme<O>>) {
        if let Some(Note::Closed { scheme, .. }) = place.map(|place| &mut self.notes[place]) {
            *scheme = own.cloned();
        }
    }
}
