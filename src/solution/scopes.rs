//! Stating a closed scope again, with the values of its enclosing variables, and under its own scheme.
//!
//! The variables of the scheme are rigid, and its type is an upper bound of the scope's. So each parameter gets its
//! type in the scheme as a lower bound, and closure takes that to all the uses. See `spec/solutions.md`.

use rustc_hash::FxHashMap;

use super::choose::{Choice, Chooser};
use super::constants::Constants;
use super::demands::Demands;
use crate::closure::{Copies, NodeId, Reason, Record, Variables};
use crate::index::{Arena, id};
use crate::limits::Limit;
use crate::scheme::polarities::spread;
use crate::scheme::value::ValueId;
use crate::scheme::{Polarity, Tree};
use crate::signature::Sort;
use crate::signature::terms::{TermData, VarId, VarName};

id!(pub(crate) ScopeId);

/// What is kept of a scope that has marks, or is around one that has. Its nodes are numbered as in the solver.
#[derive(Debug)]
pub(crate) struct MarkedScope {
    pub(crate) parent: Option<ScopeId>,
    pub(crate) constraints: Record,
    /// Each enclosing variable, and its stand-in.
    pub(crate) stand_ins: Vec<(NodeId, NodeId)>,
    /// Constraints that only the solution is asked to meet.
    pub(crate) preferred: Vec<(NodeId, NodeId)>,
    /// The rigid variables that the scheme quantifies.
    pub(crate) quantified: Vec<NodeId>,
    /// The node of each root of the scheme.
    pub(crate) roots: Vec<NodeId>,
    pub(crate) scheme: Option<OwnScheme>,
}

/// The scheme of a scope, as it is printed.
#[derive(Debug)]
pub(crate) struct OwnScheme {
    pub(crate) tree: Tree,
    /// The node of each of its enclosing variables.
    pub(crate) enclosing: Vec<(VarId, NodeId)>,
}

/// A scope that has been stated again.
#[derive(Debug)]
struct Restated {
    copies: Copies,
    /// The number of the first name that neither it nor a scope around it has.
    first_unused: u32,
}

#[derive(Debug)]
pub(super) struct Scopes {
    pub(super) chooser: Chooser,
    pub(super) names: FxHashMap<NodeId, VarName>,
    all: Arena<ScopeId, MarkedScope>,
    restated: Arena<ScopeId, Option<Restated>>,
    constants: Constants,
}

/// The scope that has made `node`, which is `scope` or one around it.
fn owner(scopes: &Arena<ScopeId, MarkedScope>, mut scope: ScopeId, node: NodeId) -> ScopeId {
    while let Some(parent) = scopes[scope].parent.filter(|_| node < scopes[scope].constraints.first()) {
        scope = parent;
    }
    scope
}

impl Scopes {
    pub(super) fn new(all: Arena<ScopeId, MarkedScope>, chooser: Chooser) -> Self {
        let restated = all.ids().map(|_| None).collect();
        Self { chooser, names: FxHashMap::default(), all, restated, constants: Constants::default() }
    }

    /// The value of a node that `scope` or one around it has made, and the first name that is free where it was made.
    pub(super) fn value(&mut self, scope: ScopeId, node: NodeId, choice: Choice) -> Result<(ValueId, u32), Limit> {
        let scope = owner(&self.all, scope, node);
        let Restated { copies, first_unused } = self.restated(scope)?;
        let (copy, first_unused) = (copies[node], *first_unused);
        let value = match self.chooser.bounds.engine.nodes[copy].sort {
            Sort::Plain => self.chooser.of_type(copy, choice)?,
            Sort::Row => self.chooser.of_row(copy, choice)?,
        };
        Ok((value, first_unused))
    }

    fn restated(&mut self, scope: ScopeId) -> Result<&Restated, Limit> {
        let restated = match self.restated[scope].take() {
            Some(restated) => restated,
            None => crate::stack::deeper(|| self.restate(scope))?,
        };
        Ok(self.restated[scope].insert(restated))
    }

    fn restate(&mut self, scope: ScopeId) -> Result<Restated, Limit> {
        let mut first_unused = match self.all[scope].parent {
            Some(parent) => self.restated(parent)?.first_unused,
            None => 0,
        };
        let terms = self.assume_scheme(scope, &mut first_unused)?;
        let mut given = FxHashMap::default();
        for (outer, local) in self.all[scope].stand_ins.clone() {
            given.insert(local, self.stand_in(scope, outer)?);
        }
        let first = self.all[scope].constraints.first();
        for side in self.all[scope].preferred.clone().into_iter().flat_map(|(lower, upper)| [lower, upper]) {
            if side < first {
                given.insert(side, self.stand_in(scope, side)?);
            }
        }
        let MarkedScope { constraints, preferred, quantified, roots, .. } = &self.all[scope];
        let engine = &mut self.chooser.bounds.engine;
        for &rigid in quantified {
            let (kind, sort) = constraints.kind_and_sort(rigid);
            given.insert(rigid, engine.variable(kind, sort));
        }
        let copies = engine.replay_scope(constraints, &given)?;
        for (&root, &(term, polarity)) in roots.iter().zip(&terms) {
            let (lower, upper) =
                if polarity == Polarity::Positive { (copies[root], term) } else { (term, copies[root]) };
            engine.subtype(lower, upper, Reason::Given(None));
        }
        for &(lower, upper) in preferred {
            let [lower, upper] = [lower, upper].map(|side| if side < first { given[&side] } else { copies[side] });
            engine.subtype(lower, upper, Reason::Given(None));
        }
        engine.close_past_clashes()?;

        // A rigid variable of the caller's keeps its name, with a prime if a variable around it has that.
        let taken = first_unused;
        for (rigid, name) in constraints.named_rigids().filter(|(rigid, _)| !given.contains_key(rigid)) {
            let number = VarName::number_of(name);
            let name = if number.is_some_and(|number| number < taken) { format!("{name}'") } else { name.to_owned() };
            self.names.insert(copies[rigid], VarName::Written(name.into()));
            first_unused = first_unused.max(number.map_or(0, |number| number + 1));
        }
        Ok(Restated { copies, first_unused })
    }

    /// A variable that is equal to the solution of the node `outer`, which is older than `scope`.
    fn stand_in(&mut self, scope: ScopeId, outer: NodeId) -> Result<NodeId, Limit> {
        let (value, _) = self.value(scope, outer, Choice::Solution)?;
        let (kind, sort) = self.all[owner(&self.all, scope, outer)].constraints.kind_and_sort(outer);
        let variable = self.chooser.bounds.engine.variable(kind, sort);
        self.constants.equate(&mut self.chooser, variable, value);
        self.chooser.bounds.engine.close_past_clashes().map(|()| variable)
    }

    /// Reads the scheme of `scope` with rigid variables, which are named from `first_unused` on, and assumes all its
    /// constraints and conclusions. Returns its roots.
    fn assume_scheme(&mut self, scope: ScopeId, first_unused: &mut u32) -> Result<Vec<(NodeId, Polarity)>, Limit> {
        let Some(OwnScheme { tree, enclosing }) = self.all[scope].scheme.take() else { return Ok(Vec::new()) };
        let mut given: Arena<VarId, Option<NodeId>> = tree.terms.vars.ids().map(|_| None).collect();
        for (var, outer) in enclosing {
            given[var] = Some(self.stand_in(scope, outer)?);
        }
        let engine = &mut self.chooser.bounds.engine;
        let first = engine.nodes.next_id();
        let loaded = engine.load_written(&tree, &given, Variables::Rigid, |_| None)?;
        engine.assume_all(first, tree.constraints.iter().map(|it| (loaded.terms[it.lower], loaded.terms[it.upper])))?;
        if given.values().iter().any(Option::is_some) {
            self.chooser.results.extend(loaded.variables.values());
            for (term, occurs) in spread(&tree.signature, &tree.terms, tree.roots.iter().copied()).iter() {
                if let (TermData::Var(var), true) = (tree.terms.data[term], occurs.negative) {
                    self.chooser.results.remove(&loaded.variables[var]);
                }
            }
        }
        let offset = *first_unused;
        for (var, data) in tree.terms.vars.iter() {
            if let VarName::Numbered(number) = data.name {
                self.names.insert(loaded.variables[var], VarName::Numbered(offset + number));
                *first_unused = (*first_unused).max(offset + number + 1);
            }
        }
        let mut roots: Vec<_> = tree.roots.iter().map(|&(root, polarity)| (loaded.terms[root], polarity)).collect();
        let mut demands = Demands::default();
        for (root, _) in roots.iter_mut().filter(|(_, polarity)| *polarity == Polarity::Positive) {
            *root = demands.unchecked(&mut self.chooser.bounds, *root);
        }
        Ok(roots)
    }
}
