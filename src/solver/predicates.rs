//! Predicates of the user's own, from their instance to their scheme. See `spec/predicates.md`.

use rustc_hash::FxHashMap;

use super::{Error, Solver};
use crate::closure::{NodeId, Reason};
use crate::index::Table;
use crate::scheme::graph::OriginId;
use crate::scheme::predicates::{PredicateHead, roots_of, with_roots};
use crate::scheme::simplified::Provenance;
use crate::scheme::{Polarity, Tree, Ty};
use crate::signature::terms::TermId;
use crate::signature::{Label, Sort};

/// A constraint that the solver carries and does not solve, such as `Show 'a`. See [`Solver::require`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Predicate<O = ()> {
    /// Its name.
    pub name: Label,
    /// Its arguments.
    pub arguments: Vec<Ty>,
    /// The origin that it was required with, or that of the instance which has brought it.
    pub origin: O,
}

/// An entry of a list that is cut back like the other tables.
pub(super) enum Requirement<O> {
    Pending(Predicate<O>),
    /// The entries of the scope before this one have been handed out.
    Taken,
}

impl<O: Clone> Solver<O> {
    /// Adds a predicate of your own to the current scope. Any name will do.
    ///
    /// The predicates that a scope has when it is generalized become part of its scheme, in order. They are printed,
    /// compared and stored with it, and each instance adds its copies to the scope that it is made in. Simplification
    /// keeps all that is known of their arguments. To resolve them, [take](Self::take_predicates) them, and require again
    /// those that remain.
    ///
    /// The scheme quantifies each [rigid](Self::rigid) variable of the scope that is written in an argument. So a
    /// predicate that lists the declared parameters of a definition tells at each use what they stand for.
    ///
    /// ```
    /// # let mut solver = subrow::Solver::new(&subrow::Signature::standard());
    /// let (x, string) = (solver.variable(), solver.term("string", &[])?);
    /// solver.require("Show", &[x], "the definition")?;
    /// let function = solver.term("->", &[x, string])?;
    /// let show = solver.generalize(function)?;
    /// assert_eq!(show.to_string(), "'a -> string where Show 'a");
    ///
    /// let (callee, int, result) = (solver.instantiate(&show, "the use")?, solver.term("int", &[])?, solver.variable());
    /// let call = solver.term("->", &[int, result])?;
    /// solver.subtype(callee, call, "the call")?;
    /// let [wanted] = &solver.take_predicates()[..] else { unreachable!() };
    /// assert_eq!((wanted.name.as_str(), wanted.origin), ("Show", "the use"));
    /// assert_eq!(solver.peek(wanted.arguments[0], subrow::Polarity::Positive)?.to_string(), "int");
    /// # Ok::<(), subrow::Error<&str>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Misuse`] if an argument is stale or a row. Put a row inside a type, as in `{'r}`.
    pub fn require(&mut self, name: &str, arguments: &[Ty], origin: O) -> Result<(), Error<O>> {
        for &argument in arguments {
            self.expect_plain(self.live_node(argument)?)?;
        }
        self.engine.meter.earn(1 + arguments.len());
        self.requirements.push(Requirement::Pending(Predicate {
            name: name.into(),
            arguments: arguments.to_vec(),
            origin,
        }));
        Ok(())
    }

    /// Removes the [predicates](Self::require) of the current scope, and returns them in the order in which they came.
    /// Right after an instance is made, its own are the last. A [rollback](Self::rollback) puts them back.
    pub fn take_predicates(&mut self) -> Vec<Predicate<O>> {
        let taken: Vec<_> = self.pending().cloned().collect();
        let start = self.requirements.len() - taken.len();
        if self.has_snapshot_after_requirement(start) {
            self.requirements.push(Requirement::Taken);
        } else {
            self.requirements.truncate(start);
        }
        taken
    }

    /// The predicates of the current scope.
    pub(super) fn pending(&self) -> impl Iterator<Item = &Predicate<O>> {
        let own = &self.requirements[self.scope().requirements..];
        let start = own.iter().rposition(|it| matches!(it, Requirement::Taken)).map_or(0, |taken| taken + 1);
        own[start..]
            .iter()
            .filter_map(|it| if let Requirement::Pending(predicate) = it { Some(predicate) } else { None })
    }

    /// Adds the roots of the predicates of the current scope to `roots`, and returns their heads.
    #[inline]
    pub(super) fn add_predicate_roots(&mut self, roots: &mut Vec<(NodeId, Polarity)>) -> Vec<PredicateHead> {
        if self.requirements.len() == self.scope().requirements {
            return Vec::new();
        }
        let arguments: Vec<Ty> = self.pending().flat_map(|it| &it.arguments).copied().collect();
        for argument in arguments {
            roots.extend(roots_of(self.localize(argument.node)));
        }
        self.pending().map(|it| PredicateHead { name: it.name.clone(), arity: it.arguments.len() }).collect()
    }

    /// The rigid variables of the current scope that are written in the arguments of its predicates.
    pub(super) fn quantified_rigids(&self) -> Vec<NodeId> {
        let engine = &self.engine;
        let first = self.first_local();
        if !engine.has_rigids_since(first) {
            return Vec::new();
        }
        let arguments = self.pending().flat_map(|it| &it.arguments);
        let mut reached: Table<NodeId, ()> = arguments.filter(|it| it.node >= first).map(|it| (it.node, ())).collect();
        let mut next = 0;
        while let Some((&node, ())) = reached.get_index(next) {
            let (fields, tail) = engine.split(node);
            let arguments = engine.head(node).map_or(&[][..], |(_, arguments)| arguments.of(&engine.arguments));
            let parts = fields.of(&engine.fields).iter().map(|field| &field.1).chain(arguments).chain([&tail]);
            reached.extend(parts.map(|&part| (part, ())));
            next += 1;
        }
        reached
            .into_keys()
            .filter(|&node| engine.rigid_name(node).is_some() && engine.row_of_rigid(node).is_none())
            .collect()
    }

    /// States the current scope once more, with flexible variables for `rigids`, and moves `roots` to that copy.
    pub(super) fn quantify(&mut self, rigids: &[NodeId], roots: &mut [(NodeId, Polarity)]) -> Result<(), Error<O>> {
        let record = self.engine.record(&self.scope().engine, &self.engine.mark());
        let stand_ins = self.stand_ins(self.scope().imports);
        let mut given: FxHashMap<NodeId, NodeId> = stand_ins.iter().map(|it| (it.local, it.local)).collect();
        for &rigid in rigids {
            let (kind, sort) = record.kind_and_sort(rigid);
            given.insert(rigid, self.engine.variable(kind, sort));
        }
        let copies = self.engine.replay_scope(&record, &given)?;
        roots.iter_mut().for_each(|(root, _)| *root = copies[*root]);
        self.close_for_collection()
    }

    /// Requires the predicates of an instance, whose own roots are `roots`. An argument lies between its two.
    pub(super) fn require_all(&mut self, predicates: &[PredicateHead], roots: &[NodeId], at: OriginId) {
        let Provenance::At(origin) = self.origins[at].clone() else { return };
        for (name, roots) in with_roots(predicates, roots) {
            let arguments = roots.chunks(2).map(|pair| {
                let mut argument = pair[0];
                if pair[0] != pair[1] {
                    argument = self.engine.variable(self.engine.nodes[argument].kind, Sort::Plain);
                    self.engine.subtype(pair[1], argument, Reason::Given(Some(at)));
                    self.engine.subtype(argument, pair[0], Reason::Given(Some(at)));
                }
                self.eras.handle(argument)
            });
            let predicate = Predicate { name: name.clone(), arguments: arguments.collect(), origin: origin.clone() };
            self.requirements.push(Requirement::Pending(predicate));
        }
    }

    /// Requires the predicates of `tree`, given the `node` of each of its terms.
    pub(super) fn require_written(&mut self, tree: &Tree, node: impl Fn(TermId) -> NodeId, at: OriginId) {
        if !tree.predicates.is_empty() {
            self.require_all(&tree.predicates, &Vec::from_iter(tree.roots.iter().map(|root| node(root.0))), at);
        }
    }
}
