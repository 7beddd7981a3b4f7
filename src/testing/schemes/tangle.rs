//! Constraints whose conclusions feed each other through a few variables, so that rewriting one touches the others.

use super::{Draft, KindAndSort, primes};
use crate::index::Id;
use crate::scheme::Polarity;
use crate::scheme::tree::ConstraintData;
use crate::signature::Symbol;
use crate::signature::terms::{TermData, TermId, VarId};
use crate::testing::dice::Dice;

impl Draft<'_> {
    /// Adds about `count` such constraints, unless the type has no input to test or no output.
    pub(super) fn tangle(&mut self, count: usize) -> Option<()> {
        let inputs = self.uses.iter().filter(|it| it.1 != Some(Polarity::Positive)).map(|it| it.0);
        let tests: Vec<(VarId, &Symbol)> = inputs
            .flat_map(|var| primes(self.signature, self.places[var.index()].kind).map(move |guard| (var, guard)))
            .collect();
        let tests = [self.dice.pick(&tests)?, self.dice.pick(&tests)?];
        let &(output, _) = self.dice.pick(self.uses.iter().filter(|it| it.1 != Some(Polarity::Negative)))?;
        let place = self.places[output.index()];
        let mut pool = vec![output, self.fresh(place), self.fresh(place)];
        pool.extend(self.dice.pick(self.uses.iter().map(|it| it.0).filter(|var| self.places[var.index()] == place)));
        self.uses.retain(|(var, _)| self.places[var.index()] != place);
        self.uses.extend(pool.iter().map(|&var| (var, None)));
        for _ in 0..count {
            let [lower, upper] = [Polarity::Positive, Polarity::Negative].map(|polarity| match self.dice.below(10) {
                0..2 => self.constructed(place, 0, Some(polarity)),
                2 => self.term(place, 1, Some(polarity)),
                _ => {
                    let var = self.dice.one_of(&pool);
                    self.push(TermData::Var(var))
                }
            });
            let test = self.dice.pick(tests).filter(|_| self.dice.chance(55));
            let guarded = test.and_then(|&(var, guard)| self.guarded(var, guard, place, [lower, upper]));
            self.tree.constraints.push(guarded.unwrap_or(ConstraintData { guard: None, lower, upper }));
        }
        Some(())
    }

    /// The conclusion `sides`, which are of `place`, under a test of `var`, if the two can be given one sort.
    fn guarded(
        &mut self,
        var: VarId,
        guard: &Symbol,
        place: KindAndSort,
        sides: [TermId; 2],
    ) -> Option<ConstraintData> {
        let subject = self.subject(guard, var);
        let (subject, [lower, upper]) = match (self.places[var.index()].lacks, place.lacks) {
            (Some(_), None) => (subject, sides.map(|side| self.push(TermData::Uniform(side)))),
            (None, Some(_)) => (self.push(TermData::Uniform(subject)), sides),
            (own, its) => (own == its).then_some((subject, sides))?,
        };
        Some(ConstraintData { guard: Some((guard.id(), subject)), lower, upper })
    }
}
