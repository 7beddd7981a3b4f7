//! The laws. Each draws an input, and says what is wrong if it does not hold there.

#[cfg(feature = "lang")]
mod conditionals;
mod denotation;
mod errors;
#[cfg(feature = "lang")]
mod hovers;
mod lattice;
mod marks;
mod plain;
#[cfg(feature = "lang")]
mod programs;
mod rollback;
mod subsumption;

use quickcheck::{Arbitrary, Gen};

use super::dice::Dice;
use super::signatures::describe;
use super::{Event, ReferenceSolver, edits, member, mutant};
use crate::limits::{Limits, Meter};
use crate::model::Ground;
use crate::scheme::Tree;
use crate::signature::{Label, Signature};
use crate::subsumption::{Pair, Subsumption};
#[cfg(feature = "lang")]
pub(super) use conditionals::{CONDITIONALS, WIDENING};
pub(super) use denotation::{PASSES, SOLVING, STABILITY};
pub(super) use errors::{RIGIDITY, TOLERANCE};
#[cfg(feature = "lang")]
pub(super) use hovers::HOVERS;
pub(super) use lattice::LATTICE;
pub(super) use marks::{QUERIES, SOLUTION};
pub(super) use plain::PLAIN;
#[cfg(feature = "lang")]
pub(super) use programs::{ANNOTATIONS, INLINING, SOUNDNESS, UNKNOWN, WIDENED_PROGRAMS};
pub(super) use rollback::ROLLBACK;
pub(super) use subsumption::SUBSUMPTION;

/// What is wrong, if anything is.
type Verdict<T = ()> = Result<T, String>;

/// Fails with a message unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        if !$condition {
            return Err(format!($($message)+));
        }
    };
}
use ensure;

pub(super) struct Property<Input> {
    pub(super) draw: fn(&mut Gen, &Signature) -> Input,
    pub(super) test: fn(&Input, &mut Trial) -> Verdict,
}

pub(super) trait Input: Sized {
    fn smaller(&self) -> Vec<Self>;
    fn describe(&self) -> String;
}

impl Input for Tree {
    fn smaller(&self) -> Vec<Self> {
        self.shrink().collect()
    }

    fn describe(&self) -> String {
        format!("{self}\nover {}", describe(self.signature()))
    }
}

/// Schemes over one signature.
impl<const N: usize> Input for [Tree; N] {
    fn smaller(&self) -> Vec<Self> {
        one_smaller(self, |tree| edits::smaller(tree).collect())
    }

    fn describe(&self) -> String {
        format!("{}\nover {}", self.each_ref().map(Tree::to_string).join("\n"), describe(self[0].signature()))
    }
}

fn one_smaller<T: Clone, const N: usize>(items: &[T; N], smaller: impl Fn(&T) -> Vec<T>) -> Vec<[T; N]> {
    let put = |position, new: T| std::array::from_fn(|at| if at == position { &new } else { &items[at] }.clone());
    (0..N).flat_map(|position| smaller(&items[position]).into_iter().map(move |new| put(position, new))).collect()
}

/// One try of a law on one input.
pub(super) struct Trial {
    pub(super) dice: Gen,
    pub(super) events: Vec<Event>,
}

impl Trial {
    fn note(&mut self, event: Event, is_reached: bool) {
        self.events.extend(is_reached.then_some(event));
    }

    /// Members of a scheme, each with a mutant and a mutant of that.
    fn probes(&mut self, scheme: &ReferenceSolver, members: usize) -> Vec<Ground> {
        let mut probes = Vec::new();
        for _ in 0..members {
            let Some(inside) = member(&mut self.dice, scheme) else { break };
            let near = mutant(&mut self.dice, &inside);
            probes.extend([mutant(&mut self.dice, &near), near, inside]);
        }
        probes
    }

    /// Fails if some ground type tells `input` from what one of `outputs`, which have names, reads back as.
    fn same_denotation(&mut self, input: &Tree, outputs: &[(&str, Tree)]) -> Verdict {
        let mut texts = vec![input.to_string()];
        let mut distinct = Vec::new();
        for (name, tree) in outputs {
            if !texts.contains(&tree.to_string()) {
                texts.push(tree.to_string());
                distinct.push((name, read_back(input.signature(), tree)?));
            }
        }
        let Some((_, last)) = distinct.last() else { return Ok(()) };
        let expected = reference(input);
        let references: Vec<ReferenceSolver> = distinct.iter().map(|(_, tree)| reference(tree)).collect();
        let mut probes = self.probes(&expected, 2);
        for output in [&references[references.len() - 1], &references[self.dice.below(references.len())]] {
            probes.extend(self.probes(output, 1));
        }
        // The search for a witness aims at what chance seldom hits. Only the reference solver judges what it finds.
        for (general, specific) in [(input, last), (last, input)] {
            match compare(general, specific) {
                Subsumption::Yes => {}
                Subsumption::No(witness) => probes.push(witness),
                Subsumption::Unknown => self.note(Event::Undecided, true),
            }
        }
        for probe in &probes {
            let is_inside = expected.contains(probe);
            self.note(Event::CrossesBoundary, !is_inside);
            for ((name, tree), output) in distinct.iter().zip(&references) {
                let verb = if is_inside { "loses" } else { "gains" };
                ensure!(output.contains(probe) == is_inside, "{name} gives `{tree}`, which {verb} `{probe}`");
            }
        }
        Ok(())
    }
}

/// The reference solver, with a label that the scheme does not name, so that its members may have one.
fn reference(tree: &Tree) -> ReferenceSolver {
    ReferenceSolver::over(tree, &[Label::from(super::grounds::OTHER_LABEL)])
}

/// Enough for any generated case, and little enough that one which runs away is soon stopped.
fn limits() -> Limits {
    Limits::new().with_work(2_000_000, 200)
}

fn compare(general: &Tree, specific: &Tree) -> Subsumption {
    let mut meter = Meter::new(&limits());
    let answer = Pair::new::<()>(general, specific, &mut meter).and_then(|mut pair| Ok(pair.decide()?));
    answer.unwrap_or(Subsumption::Unknown)
}

/// What the text of `tree` reads back as.
fn read_back(signature: &Signature, tree: &Tree) -> Verdict<Tree> {
    signature.parse(&tree.to_string()).map_err(|error| format!("`{tree}` does not read back: {error}"))
}
