//! The type of a scheme as a demand on its scope, without the checks that would derive nothing.
//!
//! Closure takes every lower bound along every path to a check. At a rigid variable all that can come of it is values for
//! the arguments of functions. If there is no such argument, the variable is only noted as an upper bound, and a chain of
//! n joins that ends in it costs n steps and not n².

use rustc_hash::FxHashMap;

use super::bounds::Bounds;
use crate::closure::{Engine, NodeId};
use crate::scheme::Polarity;
use crate::signature::Sort;
use crate::stack::deeper;

#[derive(Debug, Default)]
pub(super) struct Demands {
    copies: FxHashMap<NodeId, NodeId>,
    gives_values: FxHashMap<NodeId, bool>,
}

impl Demands {
    /// `node`, with a flexible variable for each rigid one that is a result and gives no value.
    pub(super) fn unchecked(&mut self, bounds: &mut Bounds, node: NodeId) -> NodeId {
        if let Some(&copy) = self.copies.get(&node) {
            return copy;
        }
        let data = bounds.engine.nodes[node];
        let copy =
            if bounds.engine.is_rigid(node) && data.sort == Sort::Plain && !self.gives_values(&bounds.engine, node) {
                bounds.variable_below(node)
            } else if let Some((symbol, arguments)) = bounds.engine.head(node).filter(|(_, it)| !it.is_empty()) {
                let mut arguments = arguments.of(&bounds.engine.arguments).to_vec();
                for (position, argument) in arguments.iter_mut().enumerate() {
                    if !bounds.engine.signature.slots(symbol)[position].contravariant {
                        *argument = deeper(|| self.unchecked(bounds, *argument));
                    }
                }
                bounds.engine.apply(symbol, &arguments, None)
            } else {
                node
            };
        self.copies.insert(node, copy);
        copy
    }

    /// Whether a value that meets `demand` may be given something in return. A recursive type is taken to.
    fn gives_values(&mut self, engine: &Engine, demand: NodeId) -> bool {
        if let Some(&known) = self.gives_values.get(&demand) {
            return known;
        }
        self.gives_values.insert(demand, true);
        let mut parts: Vec<NodeId> = engine.assumed_bounds(demand, Polarity::Negative).collect();
        let (fields, tail) = engine.split(demand);
        parts.extend(fields.of(&engine.fields).iter().map(|field| field.1).chain([tail]).filter(|&it| it != demand));
        let mut gives = engine.is_variable(demand);
        if let Some((symbol, arguments)) = engine.head(demand) {
            gives = engine.signature.slots(symbol).iter().any(|slot| slot.contravariant);
            parts.extend(arguments.of(&engine.arguments));
        }
        // What is assumed of a row at its labels is not among the bounds of its tail.
        gives |= engine.is_rigid(demand) && engine.nodes[demand].sort == Sort::Row && !parts.is_empty();
        gives = gives || parts.into_iter().any(|part| deeper(|| self.gives_values(engine, part)));
        self.gives_values.insert(demand, gives);
        gives
    }
}
