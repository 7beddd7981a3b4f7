//! Which type variables the definitions of an item consume. Only those need a flag; `spec/flags.md` has the argument.

use crate::index::Arena;
use crate::limits::Limit;
use crate::systems::unifier::{Binary, Shape, Ty, Types};

/// Where a node occurs in the types that have been added.
#[derive(Clone, Copy, Debug, Default)]
struct Occurrences {
    is_produced: bool,
    is_consumed: bool,
}

#[derive(Debug, Default)]
pub(super) struct Polarities {
    nodes: Arena<Ty, Occurrences>,
    /// The nodes to visit, each with whether it is consumed there.
    pending: Vec<(Ty, bool)>,
}

impl Polarities {
    pub(super) fn reset(&mut self, types: &Types) {
        self.nodes.reset(types.len(), Occurrences::default());
        self.pending.clear();
    }

    /// Adds the final type of a definition. A node is visited at most twice in an item.
    pub(super) fn add(&mut self, root: Ty, types: &mut Types) -> Result<(), Limit> {
        self.pending.push((root, false));
        while let Some((node, is_consumed)) = self.pending.pop() {
            types.meter.spend(1)?;
            let occurrences = &mut self.nodes[types.find(node)];
            let seen = if is_consumed { &mut occurrences.is_consumed } else { &mut occurrences.is_produced };
            if std::mem::replace(seen, true) {
                continue;
            }
            match types.shape(node) {
                Shape::Variable | Shape::AbsentRow | Shape::Atom(_) => {}
                Shape::Unary(_, argument) => self.pending.push((argument, is_consumed)),
                Shape::Binary(constructor, first, second) => {
                    let is_argument = constructor == Binary::Arrow;
                    self.pending.extend([(first, is_consumed != is_argument), (second, is_consumed)]);
                }
                Shape::Record(entries, tail) => {
                    let fields = types.entries(entries).iter().map(|&(_, content)| content);
                    self.pending.extend(fields.chain([tail]).map(|part| (part, is_consumed)));
                }
            }
        }
        Ok(())
    }

    pub(super) fn is_consumed(&self, representative: Ty) -> bool {
        self.nodes[representative].is_consumed
    }
}
