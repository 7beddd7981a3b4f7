//! Programs that are dense in annotations and ascriptions, inside functions whose parameters they may use.

use quickcheck::Gen;

use super::{ANNOTATIONS, Aim, Annotates, Expression, Fragment, SHAPES, Writer, text};
use crate::testing::dice::Dice;

/// Schemes of functions that a rigid variable can leave, with the shapes of their argument and result.
const POLYMORPHIC: [(&str, Aim, Aim); 9] = [
    ("'a -> 'a", Aim::Any, Aim::Any),
    ("'a -> top", Aim::Any, Aim::Any),
    ("'a -> 'a list", Aim::Any, Aim::List),
    ("'a -> 'a | int", Aim::Any, Aim::Int),
    ("'a -> 'a where 'a <= int", Aim::Int, Aim::Int),
    ("'a -> 'b where 'a <= 'b and 'a <= {a: Pre 'b; Any}", Aim::Record, Aim::Any),
    ("{a: Any; 'r} -> {a: Either top; 'r}", Aim::Record, Aim::Record),
    ("{'r} -> {'r} where 'r <= Either top", Aim::Record, Aim::Record),
    ("[a: Pre 'a; 'r] -> top", Aim::Variant, Aim::Any),
];

/// Types for ascriptions, with their shapes.
const TYPES: [(&str, Aim); 9] = [
    ("'a", Aim::Any),
    ("'c", Aim::Any),
    ("top", Aim::Any),
    ("int", Aim::Int),
    ("'c * top", Aim::Pair),
    ("'a list", Aim::List),
    ("{a: 'f; 'r}", Aim::Record),
    ("['v]", Aim::Variant),
    ("'c -> 'd", Aim::Function),
];

impl Expression {
    /// An annotated form in a function, which is applied at once.
    pub(in crate::testing) fn annotated(dice: &mut Gen) -> Self {
        let shape = dice.one_of(&SHAPES);
        let depth = dice.below(3);
        let mut writer = Writer { dice, scope: Vec::new(), names: 1, annotates: Annotates::Often };
        let argument = writer.form(shape, depth.min(1));
        writer.scope.push((1, shape));
        Self(text("((fun x1 -> $) $)", [writer.annotated(Aim::Any, depth), argument]))
    }
}

impl Writer<'_> {
    pub(super) fn annotated(&mut self, aim: Aim, depth: usize) -> Fragment {
        let name = self.name();
        let (ty, shape) = self.dice.one_of(&TYPES);
        match self.dice.below(8) {
            0 => self.fill(format!("($ : {ty})"), [shape], depth),
            1 => {
                let body = self.under(&[(name, shape)], aim, depth);
                text(format!("((fun (x{name} : {ty}) -> $) $)"), [body, self.form(shape, depth)])
            }
            choice => {
                let (scheme, from, to) =
                    if self.dice.chance(75) { self.dice.one_of(&POLYMORPHIC) } else { self.dice.one_of(&ANNOTATIONS) };
                let keyword = if choice < 4 { "let rec" } else { "let" };
                let outside = self.scope.len();
                if choice < 4 {
                    self.scope.push((name, Aim::Function));
                }
                let value =
                    if self.dice.chance(50) { self.function(from, to, depth) } else { self.identity(from, depth) };
                self.scope.truncate(outside);
                let call = text("($ $)", [Fragment::Name(name), self.form(from, depth.min(1))]);
                let result = self.name();
                let body = self.under(&[(name, Aim::Function), (result, to)], aim, depth);
                text(
                    format!("({keyword} x{name} : {scheme} = $ in $)"),
                    [value, Fragment::Let(result, Box::new([call, body]))],
                )
            }
        }
    }

    /// A function that does something else first, and then gives its argument back, perhaps in one case of a match.
    fn identity(&mut self, from: Aim, depth: usize) -> Fragment {
        let name = self.name();
        let own = [(name, from)];
        let aside = self.under(&own, Aim::Any, depth.max(1));
        let result = match self.dice.chance(30) {
            true => {
                let parts = [self.form(Aim::Variant, 0), Fragment::Name(name), self.under(&own, Aim::Any, 0)];
                text("(match $ with `a _ -> $ | `b _ -> $)", parts)
            }
            false => Fragment::Name(name),
        };
        text(format!("(fun x{name} -> let _ = $ in $)"), [aside, result])
    }
}
