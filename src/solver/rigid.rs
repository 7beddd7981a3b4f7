//! Rigid variables, and annotations as demands. See `spec/errors.md`.

use super::{Error, Misuse, Solver};
use crate::closure::Variables;
use crate::index::Id;
use crate::scheme::simplified::Provenance;
use crate::scheme::{Term, Tree, Ty};
use crate::signature::{AsKind, KindId, Sort};

/// What [`Solver::read_type`] makes of the variables that it is given no type for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quantifier {
    /// They are to be inferred, and the constraints of the tree are imposed.
    Exists,
    /// They are [rigid](Solver::rigid), and each constraint that bounds one is [assumed](Solver::assume). Conditionals
    /// and other constraints are not, so what is checked against the type holds without them too.
    ForAll,
}

/// A written type in a solver.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WrittenType {
    /// The type of the tree's root.
    pub ty: Ty,
    /// The name of each variable of the tree, without the quote, and its type.
    pub variables: Vec<(String, Ty)>,
}

impl<O: Clone> Solver<O> {
    /// A rigid variable of the signature's first kind, in the current scope: a type of which nothing is known but what
    /// is [assumed](Self::assume). `name` is for messages.
    ///
    /// It never leaves its scope. When the scope is generalized, it goes out as its upper bound, and what comes in for
    /// it must be below its lower bound, which is `bot` unless one is assumed. Only a clash that follows is an error. To
    /// have the scheme quantify it, name it in a [predicate](Self::require).
    ///
    /// ```
    /// # let mut solver = subrow::Solver::new(&subrow::Signature::standard());
    /// // T extends {next: T}
    /// let t = solver.rigid("T", "the declaration of T");
    /// let bound = solver.instantiate_tree(&solver.signature().parse("{next: Pre 't; Any}")?, &[("t", t)], "extends")?;
    /// solver.assume(t, bound, "extends")?;
    ///
    /// let twice = solver.signature().parse("{next: Pre {next: Pre 't; Any}; Any}")?;
    /// let demand = solver.instantiate_tree(&twice, &[("t", t)], "x.next.next")?;
    /// solver.subtype(t, demand, "x.next.next")?;
    ///
    /// let int = solver.term("int", &[])?;
    /// let error = solver.subtype(int, t, "return 7").unwrap_err();
    /// assert_eq!(error.to_string(), "`int` is not a subtype of `'T`");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn rigid(&mut self, name: &str, origin: O) -> Ty {
        self.rigid_in(name, KindId::new(0), Sort::Plain, origin)
    }

    /// A [rigid](Self::rigid) variable of any kind and sort.
    ///
    /// # Errors
    ///
    /// [`Misuse::UnknownKind`].
    pub fn rigid_of(&mut self, name: &str, kind: impl AsKind, sort: Sort, origin: O) -> Result<Ty, Error<O>> {
        let found = kind.find(self.signature()).ok_or_else(|| Misuse::UnknownKind(kind.spelling().to_owned()))?;
        Ok(self.rigid_in(name, found.id(), sort, origin))
    }

    fn rigid_in(&mut self, name: &str, kind: KindId, sort: Sort, origin: O) -> Ty {
        self.engine.meter.earn(1);
        let origin = self.origins.push(Provenance::At(origin));
        let rigid = self.engine.rigid(Some(name.trim_start_matches('\'').into()), kind, sort, Some(origin));
        self.eras.handle(rigid)
    }

    /// Takes `lower <= upper` for granted, where one side or both are [rigid](Self::rigid) variables of the current
    /// scope. A variable may have any number of bounds, and they may mention it. Assume them before it is used.
    ///
    /// A bound that is just a flexible variable, or a variable of an enclosing scope, counts only if it is the one
    /// bound on that side.
    ///
    /// # Errors
    ///
    /// [`Misuse::NotRigid`]; [`Error::Misuse`] if the kinds differ or a type is stale; [`Error::Limit`].
    pub fn assume(&mut self, lower: Ty, upper: Ty, origin: O) -> Result<(), Error<O>> {
        self.transaction(|solver| {
            let lower = solver.node(lower)?;
            let upper = solver.node(upper)?;
            solver.expect_kind(upper, solver.engine.nodes[lower].kind)?;
            solver.engine.meter.earn(1);
            let origin = solver.origins.push(Provenance::At(origin));
            let lower = solver.with_origin(lower, origin);
            let upper = solver.with_origin(upper, origin);
            if solver.engine.assume(lower, upper) { Ok(()) } else { Err(Misuse::NotRigid.into()) }
        })
    }

    /// The type that a programmer has written, as in an annotation. `origin` is asked about each part of it, and the
    /// variables that `bindings` name are those types, which may be of enclosing scopes.
    ///
    /// The scope [requires](Self::require) its predicates. Under [`Quantifier::ForAll`] they are what is given, so
    /// [take](Self::take_predicates) them at once.
    ///
    /// To check a definition against a scheme, open a scope, read the scheme with [`Quantifier::ForAll`], put the type
    /// of the definition below the result, and generalize.
    ///
    /// ```
    /// use subrow::{Error, Quantifier};
    /// # let mut solver = subrow::Solver::new(&subrow::Signature::standard());
    /// let annotation = solver.signature().parse("'a -> 'a")?;
    /// solver.enter_scope();
    /// let promised = solver.read_type(&annotation, Quantifier::ForAll, &[], |part| part.to_string())?;
    /// let constant = solver.instantiate(&solver.parse("top -> int")?, "fun _ -> 7".to_owned())?;
    ///
    /// let Err(Error::Clash(clash)) = solver.subtype(constant, promised.ty, "=".to_owned()) else { unreachable!() };
    /// assert_eq!(clash.lower().origin().unwrap(), "fun _ -> 7");
    /// assert_eq!(clash.upper().rigid(), Some("a"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`instantiate_tree`](Self::instantiate_tree).
    pub fn read_type(
        &mut self,
        tree: &Tree,
        quantifier: Quantifier,
        bindings: &[(&str, Ty)],
        mut origin: impl FnMut(Term<'_>) -> O,
    ) -> Result<WrittenType, Error<O>> {
        let loaded = self.transaction(|solver| {
            let fitted = tree.fitted(solver.signature())?;
            let given = solver.bind_variables(&fitted, bindings)?;
            solver.engine.meter.earn(tree.terms.data.len());
            let Self { engine, origins, .. } = solver;
            let own: crate::index::Arena<_, _> =
                tree.terms.data.ids().map(|term| origins.push(Provenance::At(origin(tree.term(term))))).collect();
            let variables = if quantifier == Quantifier::ForAll { Variables::Rigid } else { Variables::Flexible };
            let loaded = engine.load_written(&fitted, &given, variables, |term| Some(own[term]))?;
            solver.require_written(tree, |term| loaded.terms[term], own[tree.roots[0].0]);
            Ok(loaded)
        })?;
        let named = tree.terms.vars.iter().filter_map(|(var, data)| {
            let name = data.name.to_string().strip_prefix('\'')?.to_owned();
            Some((name, self.eras.handle(loaded.variables[var])))
        });
        Ok(WrittenType { ty: self.eras.handle(loaded.terms[tree.roots[0].0]), variables: named.collect() })
    }

    /// Closes the constraints, and readies the rigid variables of the current scope for collection.
    pub(super) fn close_for_collection(&mut self) -> Result<(), Error<O>> {
        self.close()?;
        while self.engine.has_rigids_since(self.first_local()) {
            let ready = self.engine.approximate_rigids(self.first_local())?;
            self.close()?;
            if ready == self.engine.rigid_count() {
                break;
            }
        }
        Ok(())
    }
}
