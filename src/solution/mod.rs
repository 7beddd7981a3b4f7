//! The types of marks, once their scopes are closed. See `spec/solutions.md`.
//!
//! All of this works on a constraint graph of its own, so the solver is not touched. A scope is stated there when a mark
//! in it is first asked for. `bounds` finds the bounds of a node, and `choose` a type between them.

mod bounds;
mod choose;
mod constants;
mod demands;
mod scopes;
mod sets;

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::closure::{Engine, NodeId};
use crate::index::Arena;
use crate::limits::Limit;
use crate::notation::{Style, ValueWriter};
use crate::scheme::Tree;
use crate::scheme::simplified::Era;
use crate::scheme::value::ValueId;
use crate::signature::terms::VarName;
use bounds::Bounds;
use choose::{Choice, Chooser};
use scopes::Scopes;
pub(crate) use scopes::{MarkedScope, OwnScheme, ScopeId};

/// The name of a type that was [marked](crate::Solver::mark). Unlike a [`Ty`](crate::Ty), it outlives its scope.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Mark(pub(crate) Era);

/// The types of the marks that [`Solver::take_marks`](crate::Solver::take_marks) has handed out.
///
/// A type has no constraints. Its variables are those of the scheme of its scope and of the schemes around that, and the
/// [rigid](crate::Solver::rigid) variables of those scopes. The outermost scheme's have the names that they are printed
/// with, and each inner scheme goes on with the next letters. A join or a meet may stand anywhere.
///
/// Each answer is computed when it is first asked for, and shares its work with the others. Together they have one
/// budget under the solver's limits, and once that is spent every call fails.
pub struct Marks {
    scopes: Scopes,
    marks: FxHashMap<Mark, (ScopeId, NodeId)>,
    style: Style,
    /// By value and by the first name that `as` may bind.
    trees: FxHashMap<(ValueId, u32), Arc<Tree>>,
    failure: Option<Limit>,
}

impl Marks {
    pub(crate) fn new(
        mut engine: Engine,
        scopes: Arena<ScopeId, MarkedScope>,
        marks: FxHashMap<Mark, (ScopeId, NodeId)>,
        style: Style,
    ) -> Self {
        engine.meter.earn(marks.len() + scopes.values().iter().map(|scope| scope.constraints.len()).sum::<usize>());
        let scopes = Scopes::new(scopes, Chooser::new(Bounds::new(engine)));
        Self { scopes, marks, style, trees: FxHashMap::default(), failure: None }
    }

    /// The type of `mark` in one solution, which is the same for all marks: a compiler can generate code from it.
    ///
    /// Each type is as small as the values that reach it allow, so it is `bot` if none does. The argument of a function
    /// is what the function is called with. The solution holds for all values of the variables that meet the constraints
    /// of their schemes, with each conditional there read as its conclusion.
    ///
    /// It is `None` if the mark is not among these, as when its scope was abandoned or rolled back.
    ///
    /// # Errors
    ///
    /// If a limit is reached.
    pub fn solution(&mut self, mark: Mark) -> Result<Option<Arc<Tree>>, Limit> {
        self.answer(mark, Choice::Solution)
    }

    /// The type of `mark` as an editor shows it. This is its [`solution`](Self::solution), but where no value arrives it
    /// has what is demanded there, and not `bot`.
    ///
    /// # Errors
    ///
    /// If a limit is reached.
    pub fn hover(&mut self, mark: Mark) -> Result<Option<Arc<Tree>>, Limit> {
        self.answer(mark, Choice::Hover)
    }

    /// How many steps of work the answers so far have taken. Unlike a time, this is the same in every run.
    pub fn steps(&self) -> u64 {
        self.scopes.chooser.bounds.engine.meter.spent()
    }

    fn answer(&mut self, mark: Mark, choice: Choice) -> Result<Option<Arc<Tree>>, Limit> {
        self.failure.map_or(Ok(()), Err)?;
        let Some(&(scope, node)) = self.marks.get(&mark) else { return Ok(None) };
        self.tree(scope, node, choice).map(Some).inspect_err(|&limit| self.failure = Some(limit))
    }

    fn tree(&mut self, scope: ScopeId, node: NodeId, choice: Choice) -> Result<Arc<Tree>, Limit> {
        let key @ (value, first_unused) = self.scopes.value(scope, node, choice)?;
        if let Some(tree) = self.trees.get(&key) {
            return Ok(Arc::clone(tree));
        }
        let Scopes { chooser, names, .. } = &mut self.scopes;
        let engine = &chooser.bounds.engine;
        let writer = ValueWriter {
            signature: &engine.signature,
            values: &chooser.values,
            label: &|label| engine.label(label),
            name: &|node| name(engine, names, node),
            first_unused,
        };
        let tree = Arc::new(writer.tree(value, self.style));
        chooser.bounds.engine.meter.spend(tree.terms.data.len())?;
        self.trees.insert(key, Arc::clone(&tree));
        Ok(tree)
    }
}

/// The name of a rigid variable. What the row `'r` is at the label `x` is called `'r_x`.
fn name(engine: &Engine, names: &FxHashMap<NodeId, VarName>, node: NodeId) -> VarName {
    let Some((row, label)) = engine.row_of_rigid(node) else {
        let own = || VarName::Written(engine.rigid_name(node).cloned().unwrap_or_default());
        return names.get(&node).cloned().unwrap_or_else(own);
    };
    let label = engine.label(label).as_str().chars();
    let label: String = label.map(|it| if unicode_ident::is_xid_continue(it) { it } else { '_' }).collect();
    VarName::Written(format!("{}_{label}", &name(engine, names, row).to_string()[1..]).into())
}

impl fmt::Debug for Marks {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Marks").field("count", &self.marks.len()).finish_non_exhaustive()
    }
}
