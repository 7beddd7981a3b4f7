//! A value that no rule of a match takes, written as a pattern.

use rustc_hash::{FxHashMap, FxHashSet};

use super::decision::{Branch, Decision, Outcome, Part};
use crate::lang::Program;
use crate::lang::syntax::{Literal, Name};

/// About how many parts of a value are shown.
const SHOWN: usize = 24;

/// What the path to a node of a decision tree has learnt of each part: the decision on it, and the branch if any.
pub(super) type Facts<'t> = FxHashMap<Part, (&'t Decision, Option<Outcome>)>;

pub(super) fn example(facts: &Facts<'_>, program: &Program<'_>) -> String {
    Example { facts, program, left: SHOWN }.text(Part::WHOLE, Tightness::Pair)
}

/// How tightly a form binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tightness {
    Pair,
    Cons,
    Tag,
    Atom,
}

struct Example<'e> {
    facts: &'e Facts<'e>,
    program: &'e Program<'e>,
    /// How many more parts may be shown.
    left: usize,
}

impl Example<'_> {
    fn text(&mut self, part: Part, context: Tightness) -> String {
        let Some(&fact) = self.facts.get(&part) else { return "_".to_owned() };
        let Some(left) = self.left.checked_sub(1) else { return "…".to_owned() };
        self.left = left;
        let (tightness, text) = match fact {
            (_, Some(Outcome::Literal(literal))) => (Tightness::Atom, self.literal(literal)),
            (_, Some(Outcome::Nil)) => (Tightness::Atom, "[]".to_owned()),
            (_, Some(Outcome::Cons(head, tail))) => (
                Tightness::Cons,
                format!("{} :: {}", self.text(head, Tightness::Tag), self.text(tail, Tightness::Cons)),
            ),
            (_, Some(Outcome::Tag(tag, payload))) => {
                let tag = &self.program[tag];
                let quote = if tag.starts_with(char::is_uppercase) { "" } else { "`" };
                (Tightness::Tag, format!("{quote}{tag} {}", self.text(payload, Tightness::Atom)))
            }
            (&Decision::Pair { halves: [left, right], .. }, _) => (
                Tightness::Pair,
                format!("{}, {}", self.text(left, Tightness::Cons), self.text(right, Tightness::Pair)),
            ),
            (Decision::Record { fields, .. }, _) => {
                let known = fields.iter().filter(|(_, field)| self.facts.contains_key(field)).take(SHOWN);
                let known: Vec<_> = known.collect();
                let field = |&(label, field): &(super::Ident, Part)| {
                    format!("{} = {}", &self.program[label.name], self.text(field, Tightness::Pair))
                };
                (Tightness::Atom, format!("{{{}}}", known.into_iter().map(field).collect::<Vec<_>>().join("; ")))
            }
            (Decision::Test { branches, .. }, _) => self.other(branches),
            (Decision::Fail | Decision::Rule { .. }, _) => (Tightness::Atom, "_".to_owned()),
        };
        if tightness < context { format!("({text})") } else { text }
    }

    fn literal(&self, literal: Literal) -> String {
        match literal {
            Literal::Int(number) => number.to_string(),
            Literal::Bool(truth) => truth.to_string(),
            Literal::String(text) => format!("{:?}", &self.program[text]),
            Literal::Bits(digits) => format!("0b{}", &self.program[digits]),
        }
    }

    /// A value that takes none of the branches of a test.
    fn other(&self, branches: &[Branch]) -> (Tightness, String) {
        let literal =
            |branch: &Branch| if let Outcome::Literal(literal) = branch.outcome { Some(literal) } else { None };
        let taken: FxHashSet<_> = branches.iter().filter_map(literal).map(|literal| self.literal(literal)).collect();
        let first_free = |candidate: &dyn Fn(usize) -> String| {
            (0..=taken.len()).map(candidate).find(|text| !taken.contains(text)).unwrap_or_default()
        };
        let width = |digits: Name| self.program[digits].len();
        let text = match branches[0].outcome {
            Outcome::Nil => return (Tightness::Cons, "_ :: _".to_owned()),
            Outcome::Cons(..) => "[]".to_owned(),
            Outcome::Tag(..) => "_".to_owned(),
            Outcome::Literal(Literal::Bool(truth)) => (!truth).to_string(),
            Outcome::Literal(Literal::Int(_)) => first_free(&|number| number.to_string()),
            Outcome::Literal(Literal::String(_)) => first_free(&|number| format!("\"{number}\"")),
            Outcome::Literal(Literal::Bits(digits)) => {
                first_free(&|number| format!("0b{number:0>0$b}", width(digits).min(SHOWN)))
            }
        };
        (Tightness::Atom, text)
    }
}
