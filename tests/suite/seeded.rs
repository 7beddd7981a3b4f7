//! Seeded runs of a law, which count what the generator reaches.
//!
//! `SUBROW_SCALE` multiplies the number of cases, and `SUBROW_SEED` draws others.

use std::collections::BTreeMap;
use std::fmt::Debug;

use quickcheck::{Arbitrary, Gen};

/// How often each kind of case came up.
#[derive(Debug, Default)]
pub struct Reach(BTreeMap<String, usize>);

impl Reach {
    pub fn count(&mut self, what: impl Into<String>) {
        *self.0.entry(what.into()).or_default() += 1;
    }

    #[track_caller]
    pub fn assert(&self, least: &[(&str, usize)]) {
        println!("{self:?}");
        for &(what, least) in least {
            assert!(self.0.get(what).is_some_and(|&count| count >= least), "too few of `{what}`: {self:?}");
        }
    }
}

pub fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

/// A number below `bound`.
pub fn below(random: &mut Gen, bound: usize) -> usize {
    // Integers are drawn with a bias to their extremes, which `choose` does not have.
    *random.choose(&Vec::from_iter(0..bound)).unwrap()
}

/// Checks a law on so many inputs, and shrinks a counterexample.
#[track_caller]
pub fn check<T: Arbitrary + Debug>(inputs: usize, law: impl Fn(&T, &mut Reach) -> Result<(), String>) -> Reach {
    let (mut random, mut reach) = (Gen::from_size_and_seed(8, setting("SUBROW_SEED", 0)), Reach::default());
    for _ in 0..inputs * setting("SUBROW_SCALE", 1) as usize {
        let mut input = T::arbitrary(&mut random);
        let Err(mut complaint) = law(&input, &mut reach) else { continue };
        let fails = |smaller: T| law(&smaller, &mut Reach::default()).err().map(|complaint| (smaller, complaint));
        while let Some(smaller) = input.shrink().find_map(fails) {
            (input, complaint) = smaller;
        }
        panic!("{complaint}\n{input:?}");
    }
    reach
}

/// `Ok` if the claim holds.
pub fn ensure(claim: bool, complaint: impl FnOnce() -> String) -> Result<(), String> {
    if claim { Ok(()) } else { Err(complaint()) }
}
