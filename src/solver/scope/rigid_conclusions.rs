//! Conditionals that outlive the rigid variables in their conclusions. See `spec/errors.md`.
//!
//! A conclusion such as `'T <= 'T` holds, but would leave the scope as `top <= bot`. So before the scope is collected,
//! each conclusion with a rigid variable on both sides is made to hold without its guard, unless that clashes.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::closure::{Engine, GuardId, NodeId, Stop};
use crate::index::Id;
use crate::limits::Limit;
use crate::scheme::Polarity;
use crate::simplify::polarity::{Polarities, Region};

/// The rigid variables of `region` must have their approximations, and need them anew afterwards.
pub(super) fn conclude(engine: &mut Engine, region: Region<'_>) -> Result<(), Limit> {
    let mut polarities = Polarities::default();
    polarities.compute(engine, region);
    let inputs = engine.nodes.ids().skip(region.first.index());
    let inputs = inputs.filter(|&node| polarities.is_reached(node, Polarity::Negative));
    let mut waiting: Vec<GuardId> = inputs.flat_map(|node| engine.waiting(node)).collect();
    waiting.sort_unstable();

    // One conclusion may feed another, so the sides are looked at with all of them in force.
    let before = engine.mark();
    for &guard in &waiting {
        engine.conclude(guard);
    }
    while let Err(stop) = engine.close() {
        if let Stop::Limit(limit) = stop {
            return Err(limit);
        }
    }
    let sides = |guard: GuardId| {
        let guard = engine.guards[guard];
        [(guard.lower, Polarity::Positive), (guard.upper, Polarity::Negative)]
    };
    let rigid = leading_to_rigids(engine, waiting.iter().flat_map(|&guard| sides(guard)).collect());
    waiting.retain(|&guard| sides(guard).iter().all(|side| rigid.contains(side)));
    engine.roll_back(&before);

    for guard in waiting {
        let before = engine.mark();
        engine.conclude(guard);
        match engine.close() {
            Ok(()) => {}
            Err(Stop::Clash(_)) => engine.roll_back(&before),
            Err(Stop::Limit(limit)) => return Err(limit),
        }
    }
    Ok(())
}

type Occurrence = (NodeId, Polarity);

/// Among `pending` and all that their bounds mention, those whose bounds mention a rigid variable at some depth.
fn leading_to_rigids(engine: &Engine, mut pending: Vec<Occurrence>) -> FxHashSet<Occurrence> {
    let mut mentioned_by = FxHashMap::<Occurrence, Vec<Occurrence>>::default();
    let mut seen = FxHashSet::default();
    let mut rigid = Vec::new();
    while let Some(own @ (node, polarity)) = pending.pop() {
        if !seen.insert(own) {
            continue;
        }
        let start = pending.len();
        if engine.is_rigid(node) {
            rigid.push(own);
        } else if let Some((symbol, arguments)) = engine.head(node) {
            for (slot, &argument) in engine.signature.slots(symbol).iter().zip(arguments.of(&engine.arguments)) {
                let parts = engine.all_fields(argument).map(|(_, field)| field).chain([engine.split(argument).1]);
                pending.extend(parts.map(|part| (part, polarity.flipped_if(slot.contravariant))));
            }
        } else if polarity == Polarity::Positive {
            pending.extend(engine.below(node).map(|(lower, _)| (lower, polarity)));
        } else {
            pending.extend(engine.above(node).map(|(upper, _)| (upper, polarity)));
        }
        for &part in &pending[start..] {
            mentioned_by.entry(part).or_default().push(own);
        }
    }
    let mut leading = FxHashSet::default();
    while let Some(own) = rigid.pop() {
        leading.insert(own);
        rigid.extend(mentioned_by.remove(&own).unwrap_or_default());
    }
    leading
}
