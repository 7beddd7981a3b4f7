//! Random matches with nested patterns.

use super::{Aim, Fragment, Writer, text};
use crate::testing::dice::Dice;

impl Writer<'_> {
    /// A match of up to three rules that look at a value of one shape, and mostly a default.
    pub(super) fn nested_matching(&mut self, aim: Aim, depth: usize) -> Fragment {
        let shape = self.dice.one_of(&[Aim::Int, Aim::Bool, Aim::Pair, Aim::List, Aim::Record, Aim::Variant]);
        let inner = self.dice.one_of(&[Aim::Any, Aim::Int, Aim::List, Aim::Record, Aim::Variant]);
        let mut template = String::from("(match $ with");
        let mut parts = vec![self.form(shape, depth)];
        for _ in 0..=self.dice.below(3) {
            let name = self.name();
            let mut patterns = vec![self.pattern(shape, inner, name)];
            if self.dice.chance(25) {
                patterns.push(self.pattern(shape, inner, name));
            }
            template += &format!(" | {} -> $", patterns.join(" | "));
            parts.push(self.under(&[(name, Aim::Any)], aim, depth));
        }
        if self.dice.chance(80) {
            template += " | _ -> $";
            parts.push(self.form(aim, depth));
        }
        text(template + ")", parts)
    }

    /// A pattern for values of one shape whose parts have another. It binds `name`, and nothing else.
    fn pattern(&mut self, shape: Aim, inner: Aim, name: usize) -> String {
        let label = self.label();
        let template = match shape {
            Aim::Any | Aim::Function => return format!("x{name}"),
            Aim::Int => return format!("({} as x{name})", self.dice.below(3)),
            Aim::Bool => return format!("({} as x{name})", self.dice.chance(50)),
            Aim::Pair => self.dice.one_of(&["($, 0)", "(0, $)", "($, \"s\")"]).to_owned(),
            Aim::List => self.dice.one_of(&["[$]", "($ :: _)", "(_ :: $ :: _)"]).to_owned(),
            Aim::Record => format!("{{{label} = $}}"),
            Aim::Variant => format!("(`{label} $)"),
        };
        template.replace('$', &self.pattern(inner, Aim::Any, name))
    }
}
