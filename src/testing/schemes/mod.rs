//! Random well-sorted schemes.
//!
//! The type comes first and is full of variables. The constraints then mostly bear on those variables, since a
//! constraint that the type cannot reach is simply collected.

mod tangle;

use quickcheck::Gen;

use super::dice::Dice;
use crate::index::{Id, Run};
use crate::scheme::tree::ConstraintData;
use crate::scheme::{Polarity, Tree};
use crate::signature::terms::{TermData, TermId, VarData, VarId, VarName};
use crate::signature::{KindId, Label, Signature, Sort, Symbol, Variance};

/// Few, so that rows meet on them.
pub(super) const LABELS: [&str; 3] = ["a", "b", "c"];

/// A well-kinded and well-sorted scheme over `signature`, which may be unsatisfiable.
///
/// It has about one constraint for every 20 of the generator's size.
pub fn scheme(dice: &mut Gen, signature: &Signature) -> Tree {
    // Reading settles the kinds and sorts that the text leaves open.
    loop {
        if let Ok(tree) = signature.parse(&draft(dice, signature).to_string()) {
            return tree;
        }
    }
}

fn draft(dice: &mut Gen, signature: &Signature) -> Tree {
    let mut draft = Draft { dice, signature, tree: Tree::new(signature), places: Vec::new(), uses: Vec::new() };
    let is_tangled = draft.dice.chance(40);
    let depth = if is_tangled { 1 } else { 3 } + draft.dice.below(2);
    let root = draft.root(KindAndSort { kind: KindId::new(0), lacks: None }, depth, Some(Polarity::Positive));
    draft.tree.roots.push((root, Polarity::Positive));
    let count = draft.dice.below(draft.dice.size() / 10 + 1);
    if is_tangled && draft.tangle(3 + count / 2).is_some() {
        return draft.tree;
    }
    for _ in 0..count {
        let constraint = draft.constraint();
        draft.tree.constraints.push(constraint);
    }
    draft.tree
}

fn primes(signature: &Signature, kind: KindId) -> impl Iterator<Item = &Symbol> {
    signature.symbols().filter(move |it| it.kind_id() == kind && signature.is_prime(*it))
}

/// A kind and a sort (Figs. 2 and 3).
#[derive(Clone, Copy, PartialEq)]
struct KindAndSort {
    kind: KindId,
    /// For a row, whether it lacks each of [`LABELS`].
    lacks: Option<[bool; LABELS.len()]>,
}

impl KindAndSort {
    fn plain(self) -> Self {
        Self { lacks: None, ..self }
    }
}

struct Draft<'d> {
    dice: &'d mut Gen,
    signature: &'d Signature,
    tree: Tree,
    /// The place of each variable.
    places: Vec<KindAndSort>,
    uses: Vec<(VarId, Option<Polarity>)>,
}

impl<'d> Draft<'d> {
    fn push(&mut self, data: TermData) -> TermId {
        self.tree.terms.data.push(data)
    }

    fn fresh(&mut self, place: KindAndSort) -> VarId {
        let name = VarName::Numbered(self.places.len() as u32);
        let sort = place.lacks.map_or(Sort::Plain, |_| Sort::Row);
        self.places.push(place);
        self.tree.terms.vars.push(VarData { name, kind: place.kind, sort })
    }

    /// A variable, which is new with a chance of `novelty` in 100. An old one has mostly occurred with the other
    /// polarity, so that values flow through it.
    fn variable(&mut self, place: KindAndSort, novelty: usize, polarity: Option<Polarity>) -> TermId {
        let fitting = self.uses.iter().filter(|(var, _)| self.places[var.index()] == place);
        let opposite = self.dice.pick(fitting.clone().filter(|&&(_, own)| own != polarity));
        let old = opposite.filter(|_| self.dice.chance(75)).or_else(|| self.dice.pick(fitting)).map(|&(var, _)| var);
        let var = old.filter(|_| !self.dice.chance(novelty)).unwrap_or_else(|| self.fresh(place));
        self.occurrence(var, polarity)
    }

    fn occurrence(&mut self, var: VarId, polarity: Option<Polarity>) -> TermId {
        if !self.uses.contains(&(var, polarity)) {
            self.uses.push((var, polarity));
        }
        self.push(TermData::Var(var))
    }

    fn symbols(&self, place: KindAndSort) -> impl Iterator<Item = &'d Symbol> + use<'d> {
        let fits = move |symbol: &&Symbol| symbol.kind_id() == place.kind && (place.lacks.is_none() || symbol.lifts());
        self.signature.symbols().filter(fits)
    }

    /// A term that favours the symbols with the most room: several arguments, a row, or an input.
    fn root(&mut self, place: KindAndSort, depth: usize, polarity: Option<Polarity>) -> TermId {
        let weighted = self.symbols(place).flat_map(|symbol| {
            let weights = symbol.slots().iter().map(|it| 1 + 2 * usize::from(it.contravariant || it.sort == Sort::Row));
            std::iter::repeat_n(symbol, weights.sum())
        });
        match self.dice.pick(weighted) {
            Some(symbol) if depth > 0 && place.lacks.is_none() => {
                self.apply(symbol, place, polarity, |draft, place, polarity| match draft.dice.below(10) {
                    0..6 if place.kind == KindId::new(0) && place.lacks.is_none() => {
                        draft.root(place, depth - 1, polarity)
                    }
                    0..8 if place.lacks.is_none() => draft.variable(place, 60, polarity),
                    0..3 => draft.variable(place, 60, polarity),
                    _ => draft.term(place, 1, polarity),
                })
            }
            _ => self.term(place, 0, polarity),
        }
    }

    fn apply(
        &mut self,
        symbol: &Symbol,
        place: KindAndSort,
        polarity: Option<Polarity>,
        mut argument: impl FnMut(&mut Self, KindAndSort, Option<Polarity>) -> TermId,
    ) -> TermId {
        let mut arguments = Vec::new();
        for (position, slot) in symbol.slots().iter().enumerate() {
            if position < arguments.len() {
                continue;
            }
            let lacks = if slot.sort == Sort::Row { Some([false; LABELS.len()]) } else { place.lacks };
            let both = symbol.parameters()[slot.parameter].variance() == Variance::Invariant
                && slot.contravariant
                && self.dice.chance(60);
            let polarity = polarity.filter(|_| !both).map(|polarity| polarity.flipped_if(slot.contravariant));
            let term = argument(self, KindAndSort { kind: slot.kind, lacks }, polarity);
            arguments.extend(std::iter::repeat_n(term, 1 + usize::from(both)));
        }
        self.tree.terms.apply(symbol.id(), arguments)
    }

    /// Any term. `polarity` is `None` where a type is both produced and consumed.
    fn term(&mut self, place: KindAndSort, depth: usize, polarity: Option<Polarity>) -> TermId {
        match (self.dice.below(100), place.lacks, polarity) {
            (0..35, ..) => self.variable(place, 25, polarity),
            (35..75, None, _) if depth == 0 => self.variable(place, 25, polarity),
            (35..65, Some(lacks), _) if depth > 0 => self.row(place, lacks, depth, polarity),
            (35..55, Some(_), _) => self.variable(place, 25, polarity),
            (65..78, Some(_), _) => {
                let inner = self.term(place.plain(), depth.saturating_sub(1), polarity);
                self.push(TermData::Uniform(inner))
            }
            (94..97, _, Some(polarity)) if depth > 0 => {
                let members = [(); 2].map(|()| self.term(place, depth - 1, Some(polarity)));
                let members = self.tree.terms.list(members);
                self.push(if polarity == Polarity::Positive {
                    TermData::Join(members)
                } else {
                    TermData::Meet(members)
                })
            }
            (97.., ..) if depth > 0 => {
                let name = self.fresh(place);
                self.uses.push((name, None));
                let inner = self.constructed(place, depth, None);
                self.push(TermData::Named(inner, name))
            }
            _ => self.constructed(place, depth, polarity),
        }
    }

    fn constructed(&mut self, place: KindAndSort, depth: usize, polarity: Option<Polarity>) -> TermId {
        // Of two draws the one with more arguments, or a signature with many atoms would give little else.
        let draws = [(); 2].map(|()| self.dice.pick(self.symbols(place)).expect("a least symbol fits every sort"));
        let symbol = if depth > 0 && draws[1].slots().len() > draws[0].slots().len() { draws[1] } else { draws[0] };
        self.apply(symbol, place, polarity, |draft, place, polarity| match (depth, place.lacks) {
            (0, _) => draft.variable(place, 25, polarity),
            (_, None) => draft.term(place, depth - 1, polarity),
            (_, Some(_)) if symbol.lifts() => draft.term(place, depth - 1, polarity),
            (_, Some(_)) => draft.term(place, depth, polarity),
        })
    }

    fn row(
        &mut self,
        place: KindAndSort,
        mut lacks: [bool; LABELS.len()],
        depth: usize,
        polarity: Option<Polarity>,
    ) -> TermId {
        let mut fields = Vec::new();
        for (position, label) in LABELS.into_iter().enumerate() {
            if !lacks[position] && self.dice.chance([65, 30, 12][position]) {
                lacks[position] = true;
                let depth = depth - usize::from(self.dice.chance(75));
                fields.push((Label::from(label), self.term(place.plain(), depth, polarity)));
            }
        }
        let tail = self.term(KindAndSort { lacks: Some(lacks), ..place }, 0, polarity);
        if fields.is_empty() {
            return tail;
        }
        let fields = Run::append(&mut self.tree.terms.fields, fields);
        self.push(TermData::Row(fields, tail))
    }

    /// The place of some variable that `fits`.
    fn place(&mut self, fits: impl Fn(KindAndSort) -> bool) -> Option<KindAndSort> {
        self.dice.pick(self.places.iter().copied().filter(|&place| fits(place)))
    }

    fn constraint(&mut self) -> ConstraintData {
        let signature = self.signature;
        let subjects =
            self.uses.iter().filter(|(var, _)| primes(signature, self.places[var.index()].kind).next().is_some());
        let input = self.dice.pick(subjects.clone().filter(|(_, polarity)| *polarity != Some(Polarity::Positive)));
        let subject = input.filter(|_| self.dice.chance(75)).or_else(|| self.dice.pick(subjects)).map(|&(var, _)| var);
        let subject = subject.filter(|_| self.dice.chance(50));
        let guarded = subject.map(|var| self.places[var.index()]);
        let guard = subject.and_then(|var| {
            // A greatest symbol is often prime, and seldom holds.
            let draws = [(); 2].map(|()| self.dice.pick(primes(signature, self.places[var.index()].kind)));
            let symbol = draws.into_iter().flatten().min_by_key(|symbol| signature.is_top(symbol.id()))?;
            Some((symbol.id(), self.subject(symbol, var)))
        });
        let anywhere = KindAndSort { kind: KindId::new(0), lacks: None };
        let row = self.place(|place| place.lacks.is_some()).filter(|_| guarded.is_none() && self.dice.chance(35));
        let some = row.or_else(|| self.place(|place| guarded.is_none_or(|guard| guard.lacks == place.lacks)));
        let some = some.unwrap_or(anywhere);
        let other = self.place(|_| true).filter(|_| self.dice.chance(25)).unwrap_or(some);
        let place = KindAndSort { kind: other.kind, ..some };
        let (positive, negative) = (Some(Polarity::Positive), Some(Polarity::Negative));
        let depth = self.dice.one_of(&[1, 1, 1, 2]);
        let (lower, upper) = match self.dice.below(20) {
            0..6 => (self.variable(place, 8, positive), self.variable(place, 8, negative)),
            6..12 => (self.bound(place, depth, positive), self.variable(place, 5, negative)),
            12..19 => (self.variable(place, 5, positive), self.bound(place, depth, negative)),
            _ => (self.term(place, depth, positive), self.term(place, depth, negative)),
        };
        ConstraintData { guard, lower, upper }
    }

    /// The subject of a guard. As in the scheme of a `match`, it often has a bound that names its payload.
    fn subject(&mut self, guard: &Symbol, var: VarId) -> TermId {
        let signature = self.signature;
        let place = self.places[var.index()];
        if self.dice.chance(10) {
            return self.term(place, 1, Some(Polarity::Positive));
        }
        let subject = self.occurrence(var, Some(Polarity::Positive));
        let above = self.symbols(place).filter(|it| signature.leq(guard.id(), it.id()) && !it.slots().is_empty());
        if let Some(symbol) = self.dice.pick(above).filter(|_| self.dice.chance(35)) {
            let payload = |draft: &mut Self, place, polarity| draft.variable(place, 70, polarity);
            let upper = self.apply(symbol, place, Some(Polarity::Negative), payload);
            self.tree.constraints.push(ConstraintData { guard: None, lower: subject, upper });
        }
        subject
    }

    fn bound(&mut self, place: KindAndSort, depth: usize, polarity: Option<Polarity>) -> TermId {
        match (place.lacks, self.dice.below(100)) {
            (None, 0..85) => self.constructed(place, depth, polarity),
            (Some(lacks), 0..55) => self.row(place, lacks, depth, polarity),
            _ => self.term(place, depth, polarity),
        }
    }
}

#[cfg(test)]
mod tests {
    use quickcheck::Arbitrary;

    use super::*;

    #[test]
    fn the_reader_takes_every_draft() {
        let mut dice = Gen::from_size_and_seed(100, 1);
        for _ in 0..3000 {
            let signature = Signature::arbitrary(&mut dice);
            let text = draft(&mut dice, &signature).to_string();
            assert!(signature.parse(&text).is_ok(), "{text}: {:?}", signature.parse(&text));
        }
    }
}
