//! The conditions of Def. 1 on parameters: the symbols that have a parameter are convex, and those that lack it are
//! closed under joins and meets.
//!
//! Both hold if, for each symbol that has the parameter, those below it that lack it have a join which lacks it too
//! and is above none that has it; and likewise upward. Only symbols for which a batch can change that are looked at.

use std::collections::BTreeSet;

use super::batch::{Batch, Pairs};
use super::order::Direction;
use super::{Parameter, SignatureError, SignatureWarning, Slot, Symbol, SymbolId, Tables, Variance};

type Checked = Result<(), SignatureError>;

/// Checks the conditions after `batch` has been placed, and returns the warnings about its symbols.
pub(super) fn check(
    tables: &Tables,
    batch: &Batch,
    pairs: &mut Pairs,
) -> Result<Vec<SignatureWarning>, SignatureError> {
    let mut warnings = Vec::new();
    let mut older = BTreeSet::new();
    for new in batch.symbols() {
        for direction in Direction::BOTH {
            older.extend(older_with_more(tables, new, direction));
            if tables.symbol(new).slots().is_empty() {
                continue;
            }
            let cone = tables.beyond(new, direction);
            pairs.spend(cone.len())?;
            // A pair within the batch is met from both ends, and is looked at from the lower one.
            let others = cone.iter().filter(|&&other| direction == Direction::Up || !batch.contains(other));
            let mut warning = None;
            for &other in others {
                let (lower, upper) = if direction == Direction::Up { (new, other) } else { (other, new) };
                namesakes_agree(tables.symbol(new.max(other)), tables.symbol(new.min(other)))?;
                warning = warning.or_else(|| never_compared(tables.symbol(lower), tables.symbol(upper)));
            }
            warnings.extend(warning);
            check_cone(tables, new, direction, &cone)?;
        }
    }
    for (symbol, direction) in older.into_iter().filter(|&(symbol, _)| !batch.contains(symbol)) {
        check_cone(tables, symbol, direction, &tables.beyond(symbol, direction))?;
    }
    Ok(warnings)
}

/// If the ceiling or the floor of `new` has a parameter that `new` lacks: that symbol and those beyond it, each with
/// the direction in which it has gained `new`.
fn older_with_more(tables: &Tables, new: SymbolId, direction: Direction) -> Vec<(SymbolId, Direction)> {
    let nearest = tables.position(new).older[direction].next;
    let lacked: Vec<&Slot> = tables.symbol(nearest).slots().iter().filter(|it| !has(tables.symbol(new), it)).collect();
    if lacked.is_empty() {
        return Vec::new();
    }
    let back = direction.opposite();
    let symbols = tables.beyond(nearest, direction).into_iter().chain([nearest]);
    symbols.filter(|&it| lacked.iter().any(|slot| has(tables.symbol(it), slot))).map(|it| (it, back)).collect()
}

fn has(symbol: &Symbol, slot: &Slot) -> bool {
    symbol.slots().iter().any(|own| own.key == slot.key)
}

/// The conditions for each parameter of `symbol`, where `cone` is all that lies in `direction` from it.
fn check_cone(tables: &Tables, symbol: SymbolId, direction: Direction, cone: &[SymbolId]) -> Checked {
    let own = tables.symbol(symbol);
    let back = direction.opposite();
    for slot in own.slots() {
        let name = own.parameters()[slot.parameter].name.escape_debug();
        let (having, lacking): (Vec<SymbolId>, Vec<SymbolId>) =
            cone.iter().partition(|&&it| has(tables.symbol(it), slot));
        let mut nearest = tables.extreme(symbol, direction);
        for next in lacking {
            let [bound, left, right] = [tables.nearest(nearest, next, back), nearest, next].map(|it| tables.symbol(it));
            if has(bound, slot) {
                let operation = back.operation();
                let message = format!(
                    "`{bound}` is the {operation} of `{left}` and `{right}`, but neither has its parameter `{name}`"
                );
                return Err(SignatureError::new([bound, right, left], message));
            }
            nearest = bound.id();
        }
        if let Some(far) = having.into_iter().find(|&far| tables.reaches(nearest, direction, far)) {
            let (lower, upper) = if direction == Direction::Up { (symbol, far) } else { (far, symbol) };
            let [middle, lower, upper] = [nearest, lower, upper].map(|it| tables.symbol(it));
            let message =
                format!("`{middle}` lies between `{lower}` and `{upper}`, but lacks their parameter `{name}`");
            return Err(SignatureError::new([middle, lower, upper], message));
        }
    }
    Ok(())
}

/// Parameters of one name that could never be compared are a mistake, though Def. 1 would take them for two.
fn namesakes_agree(newer: &Symbol, older: &Symbol) -> Checked {
    for own in newer.parameters() {
        let Some(theirs) = older.parameters().iter().find(|theirs| theirs.name == own.name) else { continue };
        let variances = [own.variance, theirs.variance];
        let opposite = own.variance != theirs.variance && !variances.contains(&Variance::Invariant);
        if opposite || own.kind != theirs.kind || own.sort != theirs.sort {
            let name = own.name.escape_debug();
            let message = format!(
                "`{older}` and `{newer}` are ordered, but their parameters `{name}` differ in variance, kind or sort"
            );
            return Err(SignatureError::new([newer, older], message));
        }
    }
    Ok(())
}

/// A parameter that only one of two ordered symbols has is usual, as with `Abs` and `Either`. If each has one, they
/// were probably meant to be the same.
fn never_compared(lower: &Symbol, upper: &Symbol) -> Option<SignatureWarning> {
    fn unmatched<'s>(own: &'s Symbol, other: &Symbol) -> Option<&'s Parameter> {
        own.parameters().iter().find(|own| other.parameters().iter().all(|theirs| theirs.name != own.name))
    }
    let below = unmatched(lower, upper)?.name.escape_debug();
    let above = unmatched(upper, lower)?.name.escape_debug();
    let message = format!(
        "`{lower}` is below `{upper}`, but its parameter `{below}` is never compared with `{above}` of `{upper}`: \
         only parameters of the same name are"
    );
    Some(SignatureWarning::new([lower, upper], message))
}
