//! Random functions that are dense in `match`, `when` and `@`.
//!
//! Each part is drawn as a variant, a record or an integer, so most are accepted, and results of one test are the
//! subjects of the next.

use quickcheck::Gen;

use super::dice::Dice;
use crate::lang::{Checker, Pass, Program, Source};
use crate::limits::Limits;
use crate::scheme::Tree;
use crate::signature::Signature;

const TAGS: [&str; 2] = ["A", "B"];
const LABELS: [&str; 2] = ["a", "b"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Class {
    Variant,
    Record,
    Integer,
    /// Nothing is asked of it.
    Any,
}

const CLASSES: [Class; 4] = [Class::Variant, Class::Record, Class::Integer, Class::Any];

struct Drawing<'d> {
    dice: &'d mut Gen,
    /// The names in scope, each with the class of its value or of its result.
    values: Vec<(String, Class)>,
    functions: Vec<(String, Class)>,
}

/// The text of a function of a few parameters.
pub(crate) fn function(dice: &mut Gen) -> String {
    let mut drawing = Drawing { dice, values: Vec::new(), functions: Vec::new() };
    let mut text = "fun".to_owned();
    for class in [Class::Variant, Class::Record, Class::Variant, Class::Record, Class::Any] {
        if drawing.values.len() < 2 || drawing.dice.chance(40) {
            text = format!("{text} {}", drawing.bind(class));
        }
    }
    if drawing.dice.chance(25) {
        drawing.functions.push(("f".to_owned(), drawing.dice.one_of(&CLASSES)));
        text.push_str(" f");
    }
    let class = drawing.dice.one_of(&CLASSES);
    let depth = 2 + drawing.dice.below(2);
    format!("{text} -> {}", drawing.compound(class, depth))
}

/// The closed constraints of an accepted [`function`].
pub(crate) fn constraints(dice: &mut Gen) -> Tree {
    loop {
        let closed = Source::new("generated", function(dice), &Limits::new()).ok().and_then(|source| {
            let program = Program::parse_expression(&source).ok()?;
            let mut checker = Checker::new(&program, &Signature::standard()).ok()?.without_simplification();
            let (_, tree) = checker.next()?.1.ok()?.stages().iter().find(|stage| stage.0 == Pass::Close)?.clone();
            Signature::standard().parse(&tree.to_string()).ok()
        });
        if let Some(tree) = closed {
            return tree;
        }
    }
}

impl Drawing<'_> {
    fn bind(&mut self, class: Class) -> String {
        let name = format!("x{}", self.values.len());
        self.values.push((name.clone(), class));
        name
    }

    /// A name, and an expression in which it is bound.
    fn under(&mut self, own: Class, class: Class, depth: usize) -> (String, String) {
        let name = self.bind(own);
        let body = self.expression(class, depth);
        self.values.pop();
        (name, body)
    }

    fn expression(&mut self, class: Class, depth: usize) -> String {
        if depth > 0 && self.dice.chance(70) {
            return format!("({})", self.compound(class, depth));
        }
        let fitting =
            self.values.iter().filter(|value| value.1 == class || value.1 == Class::Any || class == Class::Any);
        if let Some((name, _)) = self.dice.pick(fitting).filter(|_| self.dice.chance(60)) {
            return name.clone();
        }
        let inner = depth.saturating_sub(1);
        match class {
            Class::Variant => format!("({} {})", self.dice.one_of(&TAGS), self.expression(Class::Any, inner)),
            Class::Record if self.dice.chance(25) => "{}".to_owned(),
            Class::Record => format!("{{{} = {}}}", self.dice.one_of(&LABELS), self.expression(Class::Any, inner)),
            Class::Any if self.dice.chance(40) => "true".to_owned(),
            Class::Integer | Class::Any => "1".to_owned(),
        }
    }

    fn compound(&mut self, class: Class, depth: usize) -> String {
        let inner = depth - 1;
        let label = self.dice.one_of(&LABELS);
        match (self.dice.below(20), class) {
            (0..7, _) => {
                let subject = self.expression(Class::Variant, inner);
                let (first, left) = self.under(Class::Any, class, inner);
                let (second, right) = self.under(Class::Any, class, inner);
                let tag = if self.dice.chance(15) { "" } else { TAGS[1] };
                format!("match {subject} with {} {first} -> {left} | {tag} {second} -> {right}", TAGS[0])
            }
            (7..11, _) => {
                let value = self.expression(Class::Record, inner);
                let name = self.bind(Class::Record);
                let present =
                    if self.dice.chance(30) { format!("{name}.{label}") } else { self.expression(class, inner) };
                let absent = self.expression(class, inner);
                self.values.pop();
                format!("match {value} with {name} -> when {label} in {name} then {present} else {absent}")
            }
            (11, _) => format!("if true then {} else {}", self.expression(class, inner), self.expression(class, inner)),
            (12, _) => {
                let own = self.dice.one_of(&CLASSES[..2]);
                let (parameter, body) = self.under(own, own, inner.max(1));
                let name = format!("g{}", self.functions.len());
                let argument = self.expression(own, 0);
                self.functions.push((name.clone(), own));
                let (result, rest) = self.under(own, class, inner);
                self.functions.pop();
                format!(
                    "let rec {name} {parameter} = {body} in match {name} ({name} {argument}) with {result} -> {rest}"
                )
            }
            (13, _) if self.functions.iter().any(|function| function.1 == class) => {
                let name = self.dice.pick(self.functions.iter().filter(|it| it.1 == class)).map(|it| it.0.clone());
                format!("{} {}", name.unwrap_or_default(), self.expression(class, inner))
            }
            (14, _) => format!("{}.{label}", self.expression(Class::Record, inner)),
            (15, Class::Record) => {
                format!("{{{} with {label} = {}}}", self.expression(class, inner), self.expression(Class::Any, inner))
            }
            (roll, Class::Record) => {
                let operator = if roll == 16 { "@@" } else { "@" };
                format!("{} {operator} {}", self.expression(class, inner), self.expression(class, inner))
            }
            (_, Class::Variant) => format!("{} {}", self.dice.one_of(&TAGS), self.expression(Class::Any, inner)),
            (_, Class::Integer) => format!("1 + {}", self.expression(class, inner)),
            (15, Class::Any) => format!("{}, {}", self.expression(class, inner), self.expression(class, inner)),
            (16, Class::Any) => {
                format!("{} # {}", self.expression(Class::Record, 0), self.expression(Class::Variant, inner))
            }
            (_, Class::Any) => {
                let own = self.dice.one_of(&CLASSES[..3]);
                self.compound(own, depth)
            }
        }
    }
}
