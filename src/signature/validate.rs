//! The conditions of Def. 1, and the conditions under which an extension leaves its base alone.
//!
//! The base is valid, and keeps its joins and meets, so only pairs with a new symbol are looked at.

use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::lattice::members;
use super::{SignatureError, Slot, Symbol, SymbolId, Tables, Variance};
use crate::index::Id;

type Checked = Result<(), SignatureError>;

/// Each pair of symbols of one kind, once, whose first is new.
fn new_pairs<'t>(base: &Tables, tables: &'t Tables) -> impl Iterator<Item = (&'t Symbol, &'t Symbol)> {
    let all = tables.symbols.values();
    all[base.symbols.len()..].iter().flat_map(move |new| {
        all[..new.id().index()].iter().filter(|other| other.kind_id() == new.kind_id()).map(move |other| (new, other))
    })
}

/// Every kind is a lattice, and the base is a sublattice of it.
pub(super) fn lattices(base: &Tables, tables: &Tables) -> Checked {
    let order = &tables.order;
    for (new, other) in new_pairs(base, tables) {
        if order.leq(new.id(), other.id()) && order.leq(other.id(), new.id()) {
            return Err(SignatureError::new([new, other], format!("`{new}` and `{other}` are each below the other")));
        }
    }
    for new in &tables.symbols.values()[base.symbols.len()..] {
        keeps_base(base, tables, new)?;
    }
    for (new, other) in new_pairs(base, tables) {
        let missing = match (order.join(new.id(), other.id()), order.meet(new.id(), other.id())) {
            (None, _) => "join: no least symbol is above both",
            (_, None) => "meet: no greatest symbol is below both",
            _ => continue,
        };
        let message = format!("kind `{}` is not a lattice: `{other}` and `{new}` have no {missing}", new.kind());
        return Err(SignatureError::new([new, other], message));
    }
    Ok(())
}

/// The old symbols below `new` have their old join below it, and likewise above; and it orders no old symbols.
fn keeps_base(base: &Tables, tables: &Tables, new: &Symbol) -> Checked {
    let old = |cone| members(cone).take_while(|symbol| symbol.index() < base.symbols.len());
    let refuse = |left: SymbolId, right: SymbolId, change: &str| {
        let (left, right) = (&tables.symbols[left], &tables.symbols[right]);
        let message = format!("`{new}` would change the {change} of the existing symbols `{left}` and `{right}`");
        SignatureError::new([new, left, right], message)
    };
    let (order, id) = (&tables.order, new.id());
    let mut greatest = None;
    for lower in old(&order.below[id]) {
        let so_far = greatest.unwrap_or(lower);
        let joined = base.order.join(so_far, lower).filter(|&joined| order.leq(joined, id));
        greatest = Some(joined.ok_or_else(|| refuse(so_far, lower, "join"))?);
    }
    let mut least = None;
    for upper in old(&order.above[id]) {
        let so_far = least.unwrap_or(upper);
        let met = base.order.meet(so_far, upper).filter(|&met| order.leq(id, met));
        least = Some(met.ok_or_else(|| refuse(so_far, upper, "meet"))?);
    }
    match (greatest, least) {
        (Some(lower), Some(upper)) if !base.order.leq(lower, upper) => Err(refuse(lower, upper, "order")),
        _ => Ok(()),
    }
}

/// The two conditions on arities hold, and every prime of the base is still one.
pub(super) fn parameters_and_primes(base: &Tables, tables: &Tables) -> Checked {
    for (new, other) in new_pairs(base, tables) {
        namesakes_agree(tables, new, other)?;
        let bounds =
            [("join", tables.order.join(new.id(), other.id())), ("meet", tables.order.meet(new.id(), other.id()))];
        for (operation, bound) in bounds {
            let Some(bound) = bound.map(|bound| &tables.symbols[bound]) else { continue };
            if let Some(slot) = bound.slots().iter().find(|slot| !has(new, slot) && !has(other, slot)) {
                let parameter = bound.parameters()[slot.parameter].name.escape_debug();
                let message = format!(
                    "`{bound}` is the {operation} of `{other}` and `{new}`, but neither has its parameter `{parameter}`"
                );
                return Err(SignatureError::new([bound, new, other], message));
            }
        }
    }
    parameters_are_convex(tables)?;
    match base.symbols.iter().find(|&(id, _)| base.primes[id] && !tables.primes[id]) {
        Some((_, lost)) => {
            let culprits = tables.symbols.values()[base.symbols.len()..].iter().filter(|new| new.kind() == lost.kind());
            let names: Vec<String> = culprits.clone().map(|new| format!("`{new}`")).collect();
            let message = format!("with {}, the existing symbol `{lost}` would no longer be prime", names.join(", "));
            Err(SignatureError::new(culprits.chain([lost]), message))
        }
        None => Ok(()),
    }
}

fn has(symbol: &Symbol, slot: &Slot) -> bool {
    symbol.slots().iter().any(|own| own.key == slot.key)
}

/// Parameters of one name that could never be compared are a mistake, though Def. 1 would take them for two.
fn namesakes_agree(tables: &Tables, new: &Symbol, other: &Symbol) -> Checked {
    if !tables.order.leq(new.id(), other.id()) && !tables.order.leq(other.id(), new.id()) {
        return Ok(());
    }
    for own in new.parameters() {
        let Some(theirs) = other.parameters().iter().find(|theirs| theirs.name == own.name) else { continue };
        let variances = [own.variance, theirs.variance];
        let opposite = own.variance != theirs.variance && !variances.contains(&Variance::Invariant);
        if opposite || own.kind != theirs.kind || own.sort != theirs.sort {
            let name = own.name.escape_debug();
            let message = format!(
                "`{other}` and `{new}` are ordered, but their parameters `{name}` differ in variance, kind or sort"
            );
            return Err(SignatureError::new([new, other], message));
        }
    }
    Ok(())
}

/// A symbol between two that share a parameter has it too; else the order on types is not transitive.
fn parameters_are_convex(tables: &Tables) -> Checked {
    let mut holders = IndexMap::<_, Vec<(&Symbol, &Slot)>, FxBuildHasher>::default();
    for symbol in tables.symbols.values() {
        symbol.slots().iter().for_each(|slot| holders.entry(slot.key).or_default().push((symbol, slot)));
    }
    let order = &tables.order;
    for holders in holders.values().filter(|holders| holders.len() > 1) {
        let (mut between, mut below) = (FixedBitSet::new(), FixedBitSet::new());
        for (symbol, _) in holders {
            between.union_with(&order.above[symbol.id()]);
            below.union_with(&order.below[symbol.id()]);
        }
        between.intersect_with(&below);
        let Some(middle) = members(&between).find(|&middle| !has(&tables.symbols[middle], holders[0].1)) else {
            continue;
        };
        let lower = holders.iter().find(|(symbol, _)| order.leq(symbol.id(), middle));
        let upper = holders.iter().find(|(symbol, _)| order.leq(middle, symbol.id()));
        if let (Some(&(lower, slot)), Some(&(upper, _))) = (lower, upper) {
            let (middle, name) = (&tables.symbols[middle], lower.parameters()[slot.parameter].name.escape_debug());
            let message =
                format!("`{middle}` lies between `{lower}` and `{upper}`, but lacks their parameter `{name}`");
            return Err(SignatureError::new([middle, lower, upper], message));
        }
    }
    Ok(())
}
