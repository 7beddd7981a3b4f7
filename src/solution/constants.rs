//! Values as terms of the constraint graph, which is how an inner scope learns of an enclosing variable.
//!
//! A value has one term for where it is produced and one for where it is consumed. The flexible variables in the first
//! only give values and those in the second only take them, so all scopes can share the terms, and none changes them.

use rustc_hash::FxHashMap;

use super::choose::Chooser;
use crate::closure::{NodeId, Reason, Variables};
use crate::scheme::Polarity;
use crate::scheme::value::{Value, ValueHead, ValueId};
use crate::stack::deeper;

/// The term of each value and polarity, or `None` while it is being made.
#[derive(Debug, Default)]
pub(super) struct Constants(FxHashMap<(ValueId, Polarity), Option<NodeId>>);

impl Constants {
    /// Makes `variable` equal to `value`.
    pub(super) fn equate(&mut self, chooser: &mut Chooser, variable: NodeId, value: ValueId) {
        for polarity in [Polarity::Positive, Polarity::Negative] {
            let term = self.term(chooser, value, polarity);
            bound(chooser, variable, term, polarity);
        }
    }

    fn term(&mut self, chooser: &mut Chooser, value: ValueId, polarity: Polarity) -> NodeId {
        if let Some(known) = self.0.get_mut(&(value, polarity)) {
            let Value { kind, sort, .. } = chooser.values[value];
            return *known.get_or_insert_with(|| chooser.bounds.engine.variable(kind, sort));
        }
        self.0.insert((value, polarity), None);
        let Value { head, children, kind, .. } = chooser.values[value].clone();
        chooser.bounds.engine.meter.charge(1 + children.len());
        let mut parts = Vec::with_capacity(children.len());
        for (position, &child) in children.iter().enumerate() {
            let signature = &chooser.bounds.engine.signature;
            let flips = matches!(head, ValueHead::Apply(symbol) if signature.slots(symbol)[position].contravariant);
            parts.push(deeper(|| self.term(chooser, child, polarity.flipped_if(flips))));
        }
        let engine = &mut chooser.bounds.engine;
        let term = match head {
            ValueHead::Variable(rigid) => rigid,
            ValueHead::Unknown => engine.unknown(kind),
            ValueHead::Apply(symbol) => engine.apply(symbol, &parts, None),
            ValueHead::Row(labels) => {
                let fields: Vec<_> = labels.iter().copied().zip(parts.iter().copied()).collect();
                engine.overriding_row(&fields, parts[labels.len()])
            }
            ValueHead::Lattice(direction) => {
                let mode = if direction == polarity { Variables::Flexible } else { Variables::Rigid };
                engine.load_lattice(&parts, direction == Polarity::Positive, mode, None)
            }
        };
        if polarity == Polarity::Positive && engine.head(term).is_some_and(|(_, arguments)| !arguments.is_empty()) {
            let set = chooser.bounds.single(term);
            chooser.known.insert(set, value);
        }
        let Some(Some(recursive)) = self.0.insert((value, polarity), Some(term)) else { return term };
        bound(chooser, recursive, term, polarity);
        term
    }
}

/// Makes `term` a lower bound of `variable` if `polarity` is positive, and else an upper bound.
fn bound(chooser: &mut Chooser, variable: NodeId, term: NodeId, polarity: Polarity) {
    let (lower, upper) = if polarity == Polarity::Positive { (term, variable) } else { (variable, term) };
    chooser.bounds.engine.subtype(lower, upper, Reason::Given(None));
}
