//! Running a law on many random cases, and shrinking the first that breaks it.

use std::hash::BuildHasher;
use std::panic::{AssertUnwindSafe, catch_unwind};

use quickcheck::{Arbitrary, Gen};
use rustc_hash::FxBuildHasher;

use super::laws::{self, Property, Trial};
use super::{Event, Reach};
use crate::signature::Signature;

/// The size of the generators: about five constraints in a scheme.
const SIZE: usize = 100;

/// A law makes random choices of its own, so a smaller case gets several tries at breaking it.
const TRIES: u64 = 6;

/// A property that the library has over every signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Law {
    /// The order on ground types is a lattice (theorem 1).
    Lattice,
    /// The engine and the reference solver agree on satisfiability and membership, and the solution satisfies the
    /// constraints (theorem 2).
    Solving,
    /// Each pass, printed and read back, keeps the denotation (theorems 3 to 5).
    Passes,
    /// Simplifying again, putting the constraints in another order, and storing and loading give an equal scheme.
    Stability,
    /// A program of the reference language that is accepted never hits a run-time type error.
    #[cfg(feature = "lang")]
    Soundness,
    /// Inlining a `let` whose name occurs gives an equivalent scheme.
    #[cfg(feature = "lang")]
    Inlining,
    /// A rollback, or a call that fails, restores every answer.
    Rollback,
    /// `Yes` is never refuted by a ground type, and each `No` has a true witness.
    Subsumption,
    /// Tolerant solving finds a clash exactly when strict solving does, and else gives the same scheme.
    Tolerance,
    /// If a scheme gives no clash below another whose variables are rigid, it is at least as general.
    Rigidity,
    /// Putting `unknown` in the place of a part of a program adds no error.
    #[cfg(feature = "lang")]
    Unknown,
    /// A program that is dense in annotations and ascriptions, and is accepted, never hits a run-time type error.
    #[cfg(feature = "lang")]
    Annotations,
    /// The plain notation reads back with the same meaning, whatever fields, templates and operators are declared.
    Plain,
    /// What `Passes` and `Stability` say holds of schemes and programs that are dense in conditionals.
    #[cfg(feature = "lang")]
    Conditionals,
    /// A scheme subsumes its widening, and widening twice changes nothing.
    #[cfg(feature = "lang")]
    Widening,
    /// A program that is accepted with widening has no clash without it, and its exact scheme subsumes the other.
    #[cfg(feature = "lang")]
    WidenedPrograms,
    /// Peeking, marking and preferring change no later answer, and a peek sees what would be known without scopes.
    Queries,
    /// The solution of the marks satisfies the constraints, for all values of the variables of the scheme.
    Solution,
    /// An expression outside `e` has the same hover whether `e` stands in place or is bound by a `let` that is used once.
    #[cfg(feature = "lang")]
    Hovers,
}

impl Law {
    /// Every law.
    pub const ALL: &[Self] = &[
        Self::Lattice,
        Self::Solving,
        Self::Passes,
        Self::Stability,
        #[cfg(feature = "lang")]
        Self::Soundness,
        #[cfg(feature = "lang")]
        Self::Inlining,
        Self::Rollback,
        Self::Subsumption,
        Self::Tolerance,
        Self::Rigidity,
        #[cfg(feature = "lang")]
        Self::Unknown,
        #[cfg(feature = "lang")]
        Self::Annotations,
        Self::Plain,
        #[cfg(feature = "lang")]
        Self::Conditionals,
        #[cfg(feature = "lang")]
        Self::Widening,
        #[cfg(feature = "lang")]
        Self::WidenedPrograms,
        Self::Queries,
        Self::Solution,
        #[cfg(feature = "lang")]
        Self::Hovers,
    ];

    /// Sets the law's cases apart from those of the others. Unlike the discriminant, it is the same under all features.
    fn stream(self) -> u64 {
        match self {
            Self::Lattice => 0,
            Self::Solving => 1,
            Self::Passes => 2,
            Self::Stability => 3,
            #[cfg(feature = "lang")]
            Self::Soundness => 4,
            #[cfg(feature = "lang")]
            Self::Inlining => 5,
            Self::Rollback => 6,
            Self::Subsumption => 7,
            Self::Plain => 140,
            #[cfg(feature = "lang")]
            Self::Conditionals => 130,
            #[cfg(feature = "lang")]
            Self::Widening => 141,
            #[cfg(feature = "lang")]
            Self::WidenedPrograms => 142,
            Self::Tolerance => 150,
            Self::Rigidity => 151,
            #[cfg(feature = "lang")]
            Self::Unknown => 152,
            #[cfg(feature = "lang")]
            Self::Annotations => 153,
            Self::Queries => 170,
            Self::Solution => 171,
            #[cfg(feature = "lang")]
            Self::Hovers => 172,
        }
    }
}

/// A case that breaks a [`Law`], shrunk as far as it would go. It displays as a report.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the law {law:?} fails at case {case} of seed {seed}\n{input}\n{complaint}")]
pub struct Counterexample {
    law: Law,
    seed: u64,
    case: usize,
    input: String,
    complaint: String,
}

impl Counterexample {
    /// The law that fails.
    pub fn law(&self) -> Law {
        self.law
    }

    /// The seed that draws the case again.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// How many cases passed before it.
    pub fn case(&self) -> usize {
        self.case
    }
}

/// How to run a [`Law`]. The same settings give the same cases, whichever features are on.
#[derive(Clone, Debug)]
#[must_use]
pub struct LawCheck {
    signature: Option<Signature>,
    seed: u64,
    cases: usize,
}

impl Default for LawCheck {
    fn default() -> Self {
        Self::new()
    }
}

impl LawCheck {
    /// A thousand cases from seed 0, each over an arbitrary signature.
    pub fn new() -> Self {
        Self { signature: None, seed: 0, cases: 1000 }
    }

    /// Draws every case over `signature`. The laws about programs always use the standard one.
    pub fn with_signature(self, signature: &Signature) -> Self {
        Self { signature: Some(signature.clone()), ..self }
    }

    /// Draws other cases.
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets how many cases are drawn.
    pub fn with_cases(self, cases: usize) -> Self {
        Self { cases, ..self }
    }

    /// Tries `law` on each case, and tells what the cases reached.
    ///
    /// # Errors
    ///
    /// The first case on which the law fails or the library panics.
    pub fn run(&self, law: Law) -> Result<Reach, Counterexample> {
        match law {
            Law::Lattice => self.run_property(law, &laws::LATTICE),
            Law::Solving => self.run_property(law, &laws::SOLVING),
            Law::Passes => self.run_property(law, &laws::PASSES),
            Law::Stability => self.run_property(law, &laws::STABILITY),
            #[cfg(feature = "lang")]
            Law::Soundness => self.run_property(law, &laws::SOUNDNESS),
            #[cfg(feature = "lang")]
            Law::Inlining => self.run_property(law, &laws::INLINING),
            Law::Plain => self.run_property(law, &laws::PLAIN),
            #[cfg(feature = "lang")]
            Law::Conditionals => self.run_property(law, &laws::CONDITIONALS),
            #[cfg(feature = "lang")]
            Law::Widening => self.run_property(law, &laws::WIDENING),
            #[cfg(feature = "lang")]
            Law::WidenedPrograms => self.run_property(law, &laws::WIDENED_PROGRAMS),
            Law::Rollback => self.run_property(law, &laws::ROLLBACK),
            Law::Subsumption => self.run_property(law, &laws::SUBSUMPTION),
            Law::Tolerance => self.run_property(law, &laws::TOLERANCE),
            Law::Rigidity => self.run_property(law, &laws::RIGIDITY),
            #[cfg(feature = "lang")]
            Law::Unknown => self.run_property(law, &laws::UNKNOWN),
            #[cfg(feature = "lang")]
            Law::Annotations => self.run_property(law, &laws::ANNOTATIONS),
            Law::Queries => self.run_property(law, &laws::QUERIES),
            Law::Solution => self.run_property(law, &laws::SOLUTION),
            #[cfg(feature = "lang")]
            Law::Hovers => self.run_property(law, &laws::HOVERS),
        }
    }

    fn run_property<Input: laws::Input>(&self, law: Law, property: &Property<Input>) -> Result<Reach, Counterexample> {
        let mut reach = Reach::default();
        for case in 0..self.cases {
            let dice = |round: u64| {
                Gen::from_size_and_seed(SIZE, FxBuildHasher.hash_one((self.seed, law.stream(), case as u64, round)))
            };
            let mut source = dice(TRIES);
            let signature = self.signature.clone().unwrap_or_else(|| Signature::arbitrary(&mut source));
            let report = |input, complaint| Counterexample { law, seed: self.seed, case, input, complaint };
            let drawn = unless_it_panics(|| (property.draw)(&mut source, &signature));
            let mut input = drawn.map_err(|complaint| report("while the case was drawn".to_owned(), complaint))?;
            let mut complaint = match attempt(property, &input, dice(0)) {
                Ok(events) => {
                    reach.add_case(events);
                    continue;
                }
                Err(complaint) => complaint,
            };
            let breaks = |input: Input| {
                (0..TRIES).find_map(|round| attempt(property, &input, dice(round)).err()).map(|it| (input, it))
            };
            while let Some(smaller) = input.smaller().into_iter().find_map(breaks) {
                (input, complaint) = smaller;
            }
            return Err(report(input.describe(), complaint));
        }
        Ok(reach)
    }
}

fn attempt<Input>(property: &Property<Input>, input: &Input, dice: Gen) -> Result<Vec<Event>, String> {
    let mut trial = Trial { dice, events: Vec::new() };
    unless_it_panics(|| (property.test)(input, &mut trial))??;
    Ok(trial.events)
}

fn unless_it_panics<T>(job: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(job)).map_err(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        format!("the library panicked: {}", message.unwrap_or("no message"))
    })
}
