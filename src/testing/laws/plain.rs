//! The plain notation is exact, whatever syntax the signature declares.

use super::denotation::simplify;
use super::{Input, Property, Trial, Verdict, ensure, limits};
use crate::notation::{Charset, Style};
use crate::scheme::{Notation, Tree};
use crate::testing::dice::Dice;
use crate::testing::syntax::{with_operators, with_syntax};
use crate::testing::{Event, scheme};

/// A scheme over a signature with fields, templates and operators.
pub(crate) struct Decorated(Tree);

pub(crate) const PLAIN: Property<Decorated> = Property {
    draw: |dice, signature| {
        let signature = with_syntax(dice, signature);
        let tree = scheme(dice, &signature);
        Decorated(with_operators(dice, tree))
    },
    test: reads_back,
};

impl Input for Decorated {
    fn smaller(&self) -> Vec<Self> {
        self.0.smaller().into_iter().map(Self).collect()
    }

    fn describe(&self) -> String {
        format!("{}\nstored as {}", self.0.describe(), serde_json::to_string(self.0.signature()).unwrap_or_default())
    }
}

fn reads_back(Decorated(tree): &Decorated, trial: &mut Trial) -> Verdict {
    let Some(simplified) = simplify(tree)? else { return Ok(()) };
    trial.note(Event::Satisfiable, true);
    let mut texts = Vec::new();
    for plain in [tree.clone().in_notation(Notation::Plain), simplified.tree(Style::Plain)] {
        let mut text = String::new();
        plain.write_text(&mut text, trial.dice.one_of(&[20, usize::MAX]), Charset::Ascii);
        texts.push(text);
    }
    let has = |sign: &str| texts.iter().any(|text| text.contains(sign));
    trial.note(Event::KeepsConditional, has("if "));
    trial.note(Event::HasOperator, has("@") || has("merge"));
    let mut outputs = Vec::new();
    for text in &texts {
        let read = tree.signature().parse_in(Notation::Plain, text, &limits());
        let read = read.map_err(|error| format!("`{text}` does not read back: {error}"))?;
        ensure!(!text.contains("all "), "`{text}` has an `all`");
        outputs.push((text.as_str(), read.in_notation(Notation::Standard)));
    }
    outputs.chunks(1).try_for_each(|output| trial.same_denotation(tree, output))
}
