//! Classes in a solver: making the row that one stands for, and reading classes off a row. See `spec/classes.md`.

use super::{Solver, whole_types};
use crate::closure::{Engine, NodeId};
use crate::index::{Arena, Run, Table};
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

/// The markers of a type that is a row of them, by class.
pub(super) struct Markers(Table<SymbolId, NodeId>);

impl Markers {
    /// `None` unless `term` is such a type.
    pub(super) fn of(engine: &Engine, term: NodeId, polarity: Polarity) -> Option<Self> {
        let rows = engine.signature.class_rows()?;
        let (_, arguments) = engine.head(term).filter(|&(symbol, _)| symbol == rows.row)?;
        let fields = engine.all_fields(arguments.of(&engine.arguments)[0]);
        let bounds = fields.flat_map(|(_, field)| whole_types::bounds(engine, field, polarity));
        let class_of = |marker: NodeId| Some((engine.signature.class_marked_by(engine.head(marker)?.0)?, marker));
        Some(Self(bounds.filter_map(class_of).collect()))
    }

    /// The classes that no other of them extends, by name; or `any_class` if there is none.
    pub(super) fn least(&self, engine: &Engine) -> Vec<SymbolId> {
        let mut least = engine.signature.least_classes(&Vec::from_iter(self.0.keys().copied()));
        if least.is_empty() {
            least.extend(engine.signature.class_rows().map(|rows| rows.any));
        }
        least
    }

    /// The arguments of `class`.
    pub(super) fn arguments(&self, engine: &Engine, class: SymbolId) -> Run<NodeId> {
        self.0.get(&class).and_then(|&marker| engine.head(marker)).map_or(Run::EMPTY, |head| head.1)
    }
}
