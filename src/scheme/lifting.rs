//! Bounds of sort row that no term can say.
//!
//! A symbol with a row parameter does not lift to rows (Fig. 3). Yet canonization can make one the bound of a state of
//! sort row, with an argument that differs from label to label: by merging it with a symbol that lifts and shares
//! that parameter. To be written or instantiated, such a bound is taken apart again.

use super::Polarity;
use super::graph::{Bound, Graph, StateId};
use crate::index::Run;
use crate::signature::{Signature, Slot, Sort, SymbolId};

impl Graph {
    /// The same graph with each such bound as several, or `None` if it has none. Old states keep their numbers.
    pub(crate) fn with_writable_bounds(&self, signature: &Signature) -> Option<Self> {
        let varies = |(slot, argument): &(&Slot, &StateId)| slot.sort == Sort::Plain && self.has_sort_row(**argument);
        let arguments = |bound: &Bound| signature.slots(bound.symbol).iter().zip(bound.arguments.of(&self.arguments));
        let is_unwritable =
            |bound: &Bound| !signature.symbol_at(bound.symbol).lifts() && arguments(bound).any(|it| varies(&it));
        let mut split = None;
        for state in
            self.states.ids().filter(|&it| self.has_sort_row(it) && self.bounds_of(it).iter().any(is_unwritable))
        {
            let (new, polarity): (&mut Self, _) =
                (split.get_or_insert_with(|| self.clone()), self.states[state].polarity);
            let mut bounds = Vec::new();
            for bound in self.bounds_of(state) {
                let (varying, uniform): (Vec<_>, Vec<_>) =
                    arguments(bound).partition(|it| is_unwritable(bound) && varies(it));
                bounds.push(new.with_neutral_rest(signature, polarity, *bound, &uniform));
                for argument in varying {
                    let symbol = carrier(signature, bound.symbol, argument.0, polarity);
                    bounds.push(new.with_neutral_rest(signature, polarity, Bound { symbol, ..*bound }, &[argument]));
                }
            }
            new.set_bounds(state, bounds);
        }
        split
    }

    /// A bound like `model` that has the `given` arguments, and asks nothing at its other slots.
    pub(crate) fn with_neutral_rest(
        &mut self,
        signature: &Signature,
        polarity: Polarity,
        model: Bound,
        given: &[(&Slot, &StateId)],
    ) -> Bound {
        let start = self.arguments.len();
        for slot in signature.slots(model.symbol) {
            let known = given.iter().find(|(own, _)| own.key == slot.key).map(|(_, argument)| **argument);
            let argument = known.unwrap_or_else(|| {
                let polarity = polarity.flipped_if(slot.contravariant);
                let neutral = self.add_state(polarity, slot.kind, Sort::Plain);
                if slot.sort == Sort::Plain {
                    return neutral;
                }
                let row = self.add_state(polarity, slot.kind, Sort::Row);
                self.states[row].shape = super::graph::StateShape::Row(Run::EMPTY, neutral);
                row
            });
            self.arguments.push(argument);
        }
        Bound { arguments: Run::since(start, &self.arguments), ..model }
    }
}

/// A symbol that lifts, has `slot`, and says no more than `merged` does. The one that was merged is such a symbol.
fn carrier(signature: &Signature, merged: SymbolId, slot: &Slot, polarity: Polarity) -> SymbolId {
    let saying_less =
        if polarity == Polarity::Positive { signature.symbols_below(merged) } else { signature.symbols_above(merged) };
    let mut lifting = saying_less.into_iter().filter(|&symbol| signature.symbol_at(symbol).lifts());
    lifting.find(|&symbol| signature.position(symbol, slot).is_some()).unwrap_or(merged)
}
