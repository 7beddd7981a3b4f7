//! Classes in a solver: making the row that one stands for, and reading classes off a row. See `spec/classes.md`.

use super::Solver;
use crate::closure::NodeId;
use crate::index::Arena;
use crate::limits::Limit;
use crate::scheme::graph::OriginId;
use crate::scheme::{Polarity, Tree};
use crate::signature::SymbolId;
use crate::signature::terms::{TermData, VarData, VarName};

impl<O: Clone> Solver<O> {
    /// The type of `class` with the solver's buffer of nodes as its arguments.
    pub(super) fn apply_class(&mut self, class: SymbolId, origin: Option<OriginId>) -> Result<NodeId, Limit> {
        let mut tree = Tree::new(self.signature());
        let mut arguments = Vec::with_capacity(self.nodes.len());
        for (number, slot) in (0..).zip(self.signature().slots(class)) {
            let var =
                tree.terms.vars.push(VarData { name: VarName::Numbered(number), kind: slot.kind, sort: slot.sort });
            arguments.push(tree.terms.data.push(TermData::Var(var)));
        }
        let root = tree.terms.apply(class, arguments);
        tree.roots.push((root, Polarity::Positive));
        let given: Arena<_, _> = self.nodes.iter().map(|&node| Some(node)).collect();
        Ok(self.engine.load_tree(&tree, &given, |_| origin)?[root])
    }
}
