//! Scopes, and generalization with simplification. See `spec/scopes.md`.

mod rigid_conclusions;

use super::export::{Tables, used_labels};
use super::stand_ins::StandIn;
use super::transaction::Checkpoint;
use super::widen::{Enclosing, Widener};
use super::{Error, Misuse, Solver};
use crate::closure::NodeId;
use crate::index::Id;
use crate::notation::Style;
use crate::scheme::graph::{Graph, Root};
use crate::scheme::predicates::PredicateHead;
use crate::scheme::simplified::SchemeData;
use crate::scheme::{Polarity, Scheme, Tree, Ty};
use crate::signature::Label;
use crate::simplify::enclosing;
use crate::simplify::polarity::Region;

impl<O: Clone> Solver<O> {
    /// Opens a scope, as for the right-hand side of a `let`. Older variables are not quantified when it is closed.
    pub fn enter_scope(&mut self) {
        if self.scope_depth() == 0 {
            self.engine.meter.renew();
        }
        self.scopes.push(self.checkpoint());
    }

    /// How many scopes are open. At depth 0 the solver is in its outermost scope, which opens again when closed.
    pub fn scope_depth(&self) -> usize {
        self.scopes.len() - 1
    }

    /// Closes the current scope and forgets its constraints, as after an error in it.
    pub fn abandon_scope(&mut self) {
        let scope = *self.scope();
        while self.snapshots.pop_if(|open| open.scopes >= self.scopes.len()).is_some() {}
        self.engine.discard(&scope.engine);
        self.forget(&scope);
        if self.scope_depth() > 0 {
            self.scopes.pop();
        } else {
            self.engine.meter.renew();
        }
    }

    /// Closes the current scope, and returns the simplified scheme of `ty`, which quantifies the scope's variables.
    ///
    /// What the scope asks of enclosing variables stays in force, whether the scheme is used or not. Its types go
    /// stale, its snapshots end, and its memory is freed.
    ///
    /// # Errors
    ///
    /// [`Error::Clash`] if the scope contradicts the one around it; [`Error::Misuse`] if `ty` is stale or a row;
    /// [`Error::Limit`]. The scope then stays open.
    pub fn generalize(&mut self, ty: Ty) -> Result<Scheme<O>, Error<O>> {
        let (marked, draft) = self.transaction(|solver| {
            Ok((solver.scope_for_marks(&[ty])?, solver.draft(&[(ty, Polarity::Positive)], true)?))
        })?;
        let note = self.leave_scope(marked);
        let scheme = self.bind(draft, true).inspect_err(|_| self.enter_scope())?;
        self.note_scheme(note, Some(&scheme));
        Ok(scheme)
    }

    /// Like [`generalize`](Self::generalize), with a scheme for each of several types, as for `let rec … and …`.
    ///
    /// # Errors
    ///
    /// As for [`generalize`](Self::generalize), and [`Misuse::NoRoot`].
    pub fn generalize_all(&mut self, types: &[Ty]) -> Result<Vec<Scheme<O>>, Error<O>> {
        if let [only] = *types {
            return Ok(vec![self.generalize(only)?]);
        }
        let roots: Vec<_> = types.iter().map(|&ty| (ty, Polarity::Positive)).collect();
        let (marked, drafts) = self.transaction(|solver| {
            let marked = solver.scope_for_marks(types)?;
            solver.roots(&roots)?;
            let drafts = roots.chunks(1).enumerate().map(|(position, root)| solver.draft(root, position == 0));
            Ok((marked, drafts.collect::<Result<Vec<_>, _>>()?))
        })?;
        let joint = if marked.is_some() { self.joint_scheme(&roots) } else { None };
        let note = self.leave_scope(marked);
        self.note_scheme(note, joint.as_ref());
        let schemes = drafts.into_iter().enumerate().map(|(position, draft)| self.bind(draft, position == 0));
        schemes.collect::<Result<_, _>>().inspect_err(|_| self.enter_scope())
    }

    /// Like [`generalize`](Self::generalize), and also returns the type at each of `roots` as it stands within `ty`,
    /// as an editor shows it. An expression is positive. A parameter is negative, to show what the function needs of it.
    ///
    /// The roots are simplified together, so their trees name variables alike, and each has the constraints that bear on
    /// its own. Name an expression inside an inner `let` when that scope is closed, since its type is stale afterwards.
    /// For more than a few roots, or for roots in inner scopes, use [`mark`](Self::mark).
    ///
    /// ```
    /// use subrow::{Polarity, Signature, Solver, Style};
    ///
    /// // fun x -> (x, x)
    /// let mut solver = Solver::<()>::new(&Signature::standard());
    /// let x = solver.variable();
    /// let body = solver.term("*", &[x, x])?;
    /// let function = solver.term("->", &[x, body])?;
    /// let (scheme, inner) = solver.generalize_with(function, &[(body, Polarity::Positive)], Style::default())?;
    /// assert_eq!(scheme.to_string(), "'a -> 'a * 'a");
    /// assert_eq!(inner[0].to_string(), "'a * 'a");
    /// # Ok::<(), subrow::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`generalize`](Self::generalize).
    pub fn generalize_with(
        &mut self,
        ty: Ty,
        roots: &[(Ty, Polarity)],
        style: Style,
    ) -> Result<(Scheme<O>, Vec<Tree>), Error<O>> {
        let all: Vec<_> = std::iter::once((ty, Polarity::Positive)).chain(roots.iter().copied()).collect();
        let mut trees = self.simplify(&all)?.trees(style, &mut self.engine.meter)?;
        Ok((self.generalize(ty)?, trees.split_off(1)))
    }

    /// The simplified scheme of several roots at once, as the current scope stands. It closes nothing.
    ///
    /// A positive root keeps its lower bounds, and a negative one its upper bounds. To keep all that is known of a
    /// variable, name it with both polarities. An instance of the scheme is the type of its first root.
    ///
    /// # Errors
    ///
    /// [`Error::Misuse`] if there is no root, or one is stale or a row; [`Error::Limit`].
    pub fn simplify(&mut self, roots: &[(Ty, Polarity)]) -> Result<Scheme<O>, Error<O>> {
        let draft = self.transaction(|solver| solver.draft(roots, false))?;
        let unconnected = enclosing::unconnected_roots(&draft.graph);
        Ok(self.without_roots(draft, &unconnected))
    }

    pub(super) fn scope(&self) -> &Checkpoint {
        &self.scopes[self.scopes.len() - 1]
    }

    /// The local nodes of `roots`, with the constraints closed.
    pub(super) fn roots(&mut self, roots: &[(Ty, Polarity)]) -> Result<Vec<(NodeId, Polarity)>, Error<O>> {
        let mut nodes = Vec::with_capacity(roots.len());
        for &(root, polarity) in roots {
            let node = self.node(root)?;
            self.expect_plain(node)?;
            nodes.push((node, polarity));
        }
        self.close_for_collection()?;
        if nodes.is_empty() { Err(Misuse::NoRoot.into()) } else { Ok(nodes) }
    }

    /// Simplifies the scope for `roots` and its predicates, with all that it says of enclosing variables.
    fn draft(&mut self, roots: &[(Ty, Polarity)], check: bool) -> Result<SchemeData<O>, Error<O>> {
        let mut roots = self.roots(roots)?;
        let predicates = self.add_predicate_roots(&mut roots);
        let rigids = self.quantified_rigids();
        if rigids.is_empty() {
            return self.draft_of_nodes(&roots, predicates, check);
        }
        self.close()?;
        let before = self.checkpoint();
        self.quantify(&rigids, &mut roots)?;
        let draft = self.draft_of_nodes(&roots, predicates, check)?;
        self.restore(&before);
        Ok(draft)
    }

    fn draft_of_nodes(
        &mut self,
        roots: &[(NodeId, Polarity)],
        predicates: Vec<PredicateHead>,
        check: bool,
    ) -> Result<SchemeData<O>, Error<O>> {
        if !predicates.is_empty() {
            self.close_for_collection()?;
        }
        let stand_ins = self.stand_ins(self.scope().imports);
        let locals: Vec<NodeId> = stand_ins.iter().map(|stand_in| stand_in.local).collect();
        let region = Region { first: self.first_local(), roots, stand_ins: &locals };
        if check && self.engine.has_rigids_since(region.first) {
            rigid_conclusions::conclude(&mut self.engine, region)?;
            self.close_for_collection()?;
        }
        let Self { engine, simplifier, graph, origins, eras, widening, cutoff, .. } = self;
        let mut meter = engine.meter.clone();
        simplifier.merges.clear();
        simplifier.collector.run(engine, region, graph, &mut meter)?;
        if let Some(weight) = *cutoff {
            simplifier.cut_off(&engine.signature, graph, weight, &mut meter)?;
        }
        let tables = Tables { signature: &engine.signature, label: |it| engine.label(it), origins };
        let enclosing = stand_ins.iter().map(|it| eras.handle(it.outer)).collect();
        let exact = SchemeData { predicates, ..tables.simplify(simplifier, graph, enclosing, &mut meter)? };
        let widened = Widener { simplifier, meter: &mut meter }.apply(&exact, *widening, Enclosing::Leave)?;
        engine.meter = meter;
        // The draft asks more than the scope does if it is widened, or if rigid variables have left as their bounds.
        let asks_more = widened.is_some() || engine.has_rigids_since(region.first);
        let mut draft = widened.unwrap_or(exact);
        if (check || draft.is_widened) && !stand_ins.is_empty() && enclosing::is_constrained(&draft.graph) {
            let ties = self.ties_to_parent(&draft, &stand_ins);
            self.try_ties(ties, asks_more.then_some(&draft))?;
        }
        draft.is_widened |= self.widened.has_any_after(self.scope().origins);
        Ok(draft)
    }

    /// The ties that [`bind`](Self::bind) will make. They are tried while the scope is still there to explain a clash.
    fn ties_to_parent(&self, draft: &SchemeData<O>, stand_ins: &[StandIn]) -> Vec<(StandIn, Polarity)> {
        let parent = self.scope_depth();
        let first = self.scopes[parent - 1].engine.first_node();
        let tie = |root: &Root| {
            let StandIn { outer, local } = stand_ins[root.variable()?.index()];
            let outer = if outer >= first { outer } else { *self.imports.get(&(parent, outer))? };
            Some((StandIn { outer, local }, draft.graph.states[root.state].polarity))
        };
        draft.graph.roots.iter().filter_map(tie).collect()
    }

    /// With the scope closed: imposes what it said of enclosing variables, by one instance, and finishes the scheme.
    ///
    /// The same ties have just been tried within the budget, so this should not fail. If it does, the caller opens an
    /// empty scope in the place of the closed one, since a failed generalization leaves the depth as it was.
    fn bind(&mut self, mut draft: SchemeData<O>, impose: bool) -> Result<Scheme<O>, Error<O>> {
        let variables = |roots: &[Root]| roots.iter().filter(|root| root.variable().is_some()).count();
        if variables(&draft.graph.roots) == 0 {
            return Ok(Scheme(draft.into()));
        }
        let unconnected = enclosing::unconnected_roots(&draft.graph);
        let share = variables(&unconnected) < variables(&draft.graph.roots)
            && draft.predicates.is_empty()
            && enclosing::takes_no_input(&draft.graph);
        if share || impose && enclosing::is_constrained(&draft.graph) {
            let meter = self.engine.meter.suspend();
            let instance = self.transaction(|solver| {
                let root = solver.load(&draft, None)?;
                Ok(solver.source_of_uses(root, &draft.graph))
            });
            self.engine.meter.resume(meter);
            let instance = self.eras.handle(instance?);
            draft.shared = share.then_some(instance);
        }
        Ok(self.without_roots(draft, &unconnected))
    }

    /// The scheme without the `unconnected` roots, and without those of its normal form.
    fn without_roots(&mut self, mut draft: SchemeData<O>, unconnected: &[Root]) -> Scheme<O> {
        let rebuilder = &mut self.simplifier.rebuilder;
        let mut remove = |graph: &mut Graph, labels: &mut Vec<Label>, roots: &[Root]| {
            if !roots.is_empty() {
                enclosing::drop_roots(graph, roots, rebuilder);
                *labels = used_labels(graph, labels);
            }
        };
        remove(&mut draft.graph, &mut draft.labels, unconnected);
        if let Some((graph, labels)) = draft.own_normal.as_deref_mut() {
            let unconnected = enclosing::unconnected_roots(graph);
            remove(graph, labels, &unconnected);
        }
        Scheme(draft.into())
    }
}
