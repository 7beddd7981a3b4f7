//! What the constraints of the less general scheme entail, once some of its guards are assumed.
//!
//! A [`World`] is the closure (Def. 19) of those constraints and a few more. It stores only what it adds to the
//! closure of the scheme alone. Whatever it holds is true in every solution that meets the assumptions.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::system::{At, Spread, System, TermAt};
use crate::limits::{Limit, Meter};
use crate::scheme::Polarity;
use crate::signature::terms::TermId;
use crate::signature::{KindId, Signature, Slot, Sort, SymbolId};

/// How many labels that neither scheme names can be told apart at once.
pub(super) const GENERICS: u8 = 4;
const OTHERS: [At; GENERICS as usize] = [At::Generic(0), At::Generic(1), At::Generic(2), At::Generic(3)];

/// The steps that one stored constraint counts for, so that the budget bounds memory too.
const STORED: usize = 4;

/// The symbol of a variable is at least this one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Assumption {
    pub(super) variable: TermAt,
    pub(super) symbol: SymbolId,
}

/// What is known of one variable.
#[derive(Default)]
struct Entry {
    /// All its constructed lower bounds.
    lower: Vec<TermAt>,
    /// The variables and terms that are directly above it.
    upper: Vec<TermAt>,
    conditionals: Vec<(SymbolId, TermAt, TermAt)>,
}

#[derive(Default)]
pub(super) struct World {
    entries: FxHashMap<TermAt, Entry>,
    known: FxHashSet<(TermAt, TermAt)>,
    /// No solution meets the assumptions.
    pub(super) is_empty: bool,
}

/// The variables and the constructed terms that bound some places on one side, with those places themselves.
#[derive(Default)]
pub(super) struct Bounds {
    pub(super) terms: Vec<TermAt>,
    /// Variables below the places are left out.
    pub(super) variables: Vec<TermAt>,
    /// Whether a conditional bears on one of `variables`.
    pub(super) is_guarded: bool,
}

pub(super) struct Worlds<'m> {
    pub(super) system: System,
    pub(super) meter: &'m mut Meter,
    /// How many labels are named.
    pub(super) named: usize,
    base: World,
    assuming: FxHashMap<Vec<Assumption>, Rc<World>>,
    least: FxHashMap<SymbolId, TermId>,
}

impl<'m> Worlds<'m> {
    pub(super) fn new(system: System, named: usize, meter: &'m mut Meter) -> Result<Self, Limit> {
        let (base, assuming, least) = Default::default();
        let mut worlds = Self { system, meter, named, base, assuming, least };
        let mut world = World::default();
        let mut pending = Vec::new();
        let system = &worlds.system;
        for constraint in &system.constraints {
            for at in system.spread_of(constraint).map_or(vec![At::Plain], |spread| spread.labels(named, &OTHERS)) {
                worlds.meter.spend(STORED)?;
                let (lower, upper) = (system.place(constraint.lower, at), system.place(constraint.upper, at));
                let Some((guard, subject)) = constraint.guard else {
                    pending.push((lower, upper));
                    continue;
                };
                let subject = system.place(subject, at);
                match system.head(subject) {
                    Some(head) => pending.extend(system.signature.leq(guard, head).then_some((lower, upper))),
                    None => world.entries.entry(subject).or_default().conditionals.push((guard, lower, upper)),
                }
            }
        }
        worlds.base = worlds.close(world, pending)?;
        Ok(worlds)
    }

    pub(super) fn assuming(&mut self, given: &[Assumption]) -> Result<Rc<World>, Limit> {
        if let Some(world) = self.assuming.get(given) {
            return Ok(world.clone());
        }
        let bound = |&Assumption { variable, symbol }: &Assumption| {
            let least = *self.least.entry(symbol).or_insert_with(|| self.system.extreme(symbol, true, None));
            (TermAt { term: least, at: At::Plain }, variable)
        };
        let pending = given.iter().map(bound).collect();
        let world = Rc::new(self.with(pending)?);
        self.assuming.insert(given.to_vec(), world.clone());
        Ok(world)
    }

    /// The world with these constraints more.
    pub(super) fn with(&mut self, constraints: Vec<(TermAt, TermAt)>) -> Result<World, Limit> {
        self.close(World { is_empty: self.base.is_empty, ..World::default() }, constraints)
    }

    fn close(&mut self, mut world: World, mut pending: Vec<(TermAt, TermAt)>) -> Result<World, Limit> {
        let system = &self.system;
        let signature = &self.system.signature;
        while let Some((lower, upper)) = pending.pop().filter(|_| !world.is_empty) {
            self.meter.spend(STORED)?;
            let (small, large) = (system.head(lower), system.head(upper));
            let is_trivial =
                small.is_some_and(|it| signature.is_bottom(it)) || large.is_some_and(|it| signature.is_top(it));
            if is_trivial
                || lower == upper
                || self.base.known.contains(&(lower, upper))
                || !world.known.insert((lower, upper))
            {
                continue;
            }
            let before = pending.len();
            match (small, large) {
                (None, _) => {
                    let bounds = entries(&self.base, &world, lower).flat_map(|entry| &entry.lower);
                    pending.extend(bounds.map(|&bound| (bound, upper)));
                    world.entries.entry(lower).or_default().upper.push(upper);
                }
                (Some(small), None) => {
                    for entry in entries(&self.base, &world, upper) {
                        self.meter.spend(entry.conditionals.len())?;
                        pending.extend(entry.upper.iter().map(|&next| (lower, next)));
                        let fired = entry.conditionals.iter().filter(|(guard, ..)| signature.leq(*guard, small));
                        pending.extend(fired.map(|&(_, lower, upper)| (lower, upper)));
                    }
                    world.entries.entry(upper).or_default().lower.push(lower);
                }
                (Some(small), Some(large)) => {
                    world.is_empty = !signature.leq(small, large);
                    for slot in signature.slots(small) {
                        for at in self.labels(&[lower, upper], slot) {
                            let pair = system.child(lower, slot, at).zip(system.child(upper, slot, at));
                            pending.extend(
                                pair.map(|(our, their)| if slot.contravariant { (their, our) } else { (our, their) }),
                            );
                        }
                    }
                }
            }
            self.meter.spend(pending.len() - before)?;
        }
        Ok(world)
    }

    /// The labels at which the arguments of `terms` may differ. The last ones stand for all the others.
    pub(super) fn labels(&self, terms: &[TermAt], slot: &Slot) -> Vec<At> {
        if slot.sort == Sort::Plain {
            return vec![At::Plain];
        }
        let mut spread = Spread::default();
        self.spread(terms, slot, &mut spread);
        spread.labels(self.named, &OTHERS)
    }

    pub(super) fn spread(&self, terms: &[TermAt], slot: &Slot, spread: &mut Spread) {
        let rows = terms.iter().filter_map(|&term| self.system.argument(term, slot));
        rows.for_each(|row| self.system.spread(row, spread));
    }

    /// What lies below `places` if `polarity` is positive, and else what lies above.
    pub(super) fn bounds(&mut self, world: &World, places: &[TermAt], polarity: Polarity) -> Result<Bounds, Limit> {
        if let [only] = *places
            && self.system.head(only).is_some()
        {
            return Ok(Bounds { terms: vec![only], ..Bounds::default() });
        }
        let mut bounds = Bounds::default();
        let mut reached: IndexSet<TermAt, FxBuildHasher> = places.iter().copied().collect();
        while let Some(&place) = reached.get_index(bounds.terms.len() + bounds.variables.len()) {
            if self.system.head(place).is_some() {
                bounds.terms.push(place);
                continue;
            }
            bounds.variables.push(place);
            for entry in entries(&self.base, world, place) {
                let next = if polarity == Polarity::Positive { &entry.lower } else { &entry.upper };
                self.meter.spend(1 + next.len())?;
                reached.extend(next);
                bounds.is_guarded |= !entry.conditionals.is_empty();
            }
        }
        Ok(bounds)
    }

    /// The join of the symbols of `terms` if `polarity` is positive, and else their meet.
    pub(super) fn head(&self, terms: &[TermAt], kind: KindId, polarity: Polarity) -> SymbolId {
        let signature = &self.system.signature;
        let (neutral, combine): (_, fn(&Signature, _, _) -> _) = match polarity {
            Polarity::Positive => (signature.bottom_of(kind), Signature::lub),
            Polarity::Negative => (signature.top_of(kind), Signature::glb),
        };
        terms
            .iter()
            .filter_map(|&term| self.system.head(term))
            .fold(neutral, |head, next| combine(signature, head, next))
    }

    /// The arguments of `terms` at one slot and label, sorted.
    pub(super) fn children(&self, terms: &[TermAt], slot: &Slot, at: At) -> Vec<TermAt> {
        let mut children: Vec<TermAt> = terms.iter().filter_map(|&term| self.system.child(term, slot, at)).collect();
        children.sort_unstable();
        children.dedup();
        children
    }
}

fn entries<'w>(base: &'w World, world: &'w World, variable: TermAt) -> impl Iterator<Item = &'w Entry> {
    [base, world].into_iter().filter_map(move |layer| layer.entries.get(&variable))
}
