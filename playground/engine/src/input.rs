//! What the visitor has typed and chosen, and the program that it is read as.

use serde::Deserialize;
use subrow::lang::{Accepted, Checker, Diagnostic, Program, Source};
use subrow::{Charset, Limits, Notation, Signature, Style, Tree, Widening};

use crate::positions::Positions;
use crate::problem::Problem;

/// The call stack of WebAssembly cannot grow. A worker of Chromium has room for brackets of this depth.
const DEPTH: usize = 200;

/// The characters that are shown of one scheme.
pub const LONGEST_SCHEME: usize = 10_000;

#[derive(Deserialize)]
pub struct Input {
    text: String,
    language: Language,
    /// The text of a signature file.
    signature: String,
    form: Form,
    widening: WideningName,
    notation: NotationName,
}

/// What a text is if it has no items: one expression, or one scheme.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Language {
    Program,
    Constraints,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Form {
    Brief,
    Plain,
    Algebraic,
    Constraints,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum WideningName {
    Never,
    Large,
    Always,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum NotationName {
    Standard,
    Plain,
}

fn limits() -> Limits {
    Limits::new().with_depth(DEPTH)
}

impl Input {
    /// Parses the text and the signature, and answers with `job`.
    pub fn read<T>(&self, job: impl FnOnce(&Parsed<'_>) -> Result<T, Diagnostic>) -> Result<T, Problem> {
        let signature = Signature::from_toml(&self.signature)
            .map_err(|error| Problem::without_place("signature", format!("the signature is refused: {error}")))?;
        let source = self.source(&self.text).map_err(|error| Problem::without_place(error.code().as_str(), error))?;
        let positions = Positions::new(&source, &self.text);
        let problem = |error: Diagnostic| Problem::new(&error, &positions);
        let program = self.parse(&source).map_err(problem)?;
        job(&Parsed { input: self, signature, program: &program, positions: &positions }).map_err(problem)
    }

    pub fn source(&self, text: &str) -> Result<Source, Diagnostic> {
        let notation = match self.notation {
            NotationName::Standard => Notation::Standard,
            NotationName::Plain => Notation::Plain,
        };
        Ok(Source::new("playground", text, &limits())?.with_notation(notation))
    }

    /// A file of items, or else a lone expression or scheme. If it is neither, the reading that gets further is at fault.
    pub fn parse<'s>(&self, source: &'s Source) -> Result<Program<'s>, Diagnostic> {
        let reach = |error: &Diagnostic| error.places(source).next().map(|place| (place.line, place.column));
        Program::parse(source).or_else(|as_file| {
            let lone = match self.language {
                Language::Program => Program::parse_expression(source),
                Language::Constraints => Program::parse_scheme(source),
            };
            lone.map_err(|as_lone| if reach(&as_lone) > reach(&as_file) { as_lone } else { as_file })
        })
    }

    pub fn style(&self) -> Style {
        match self.form {
            Form::Brief | Form::Plain => Style::Plain,
            Form::Algebraic => Style::Algebraic,
            Form::Constraints => Style::Constraints,
        }
    }

    /// What is widened only to be shown.
    pub fn shown_widening(&self) -> Widening {
        if matches!(self.form, Form::Brief) { Widening::Always } else { Widening::Never }
    }

    /// The scheme of a name, in the chosen form.
    pub fn tree(&self, accepted: &Accepted) -> Tree {
        match self.form {
            Form::Brief => accepted.brief(&limits()),
            _ => accepted.tree(self.style()),
        }
    }
}

/// An input without a syntax error.
pub struct Parsed<'p> {
    pub input: &'p Input,
    pub program: &'p Program<'p>,
    pub positions: &'p Positions<'p>,
    signature: Signature,
}

impl<'p> Parsed<'p> {
    pub fn checker(&self) -> Result<Checker<'p>, Diagnostic> {
        let widening = match self.input.widening {
            WideningName::Never => Widening::Never,
            WideningName::Large => Widening::Large,
            WideningName::Always => Widening::Always,
        };
        Ok(Checker::new(self.program, &self.signature)?.with_widening(widening).with_all_errors())
    }

    /// What a checker says of one definition. `configure` applies from the item of that definition on, so that the
    /// items before it do not pay for what it asks.
    pub fn outcome(
        &self,
        definition: usize,
        configure: impl FnOnce(Checker<'p>) -> Checker<'p>,
    ) -> Result<Option<Result<Accepted, Diagnostic>>, Diagnostic> {
        let Some(wanted) = self.program.definitions().nth(definition) else { return Ok(None) };
        let earlier = self.program.definitions().take_while(|it| it.item < wanted.item).count();
        let mut checker = self.checker()?;
        checker.by_ref().take(earlier).for_each(drop);
        Ok(configure(checker).nth(definition - earlier).map(|(_, outcome)| outcome))
    }
}

/// A tree on one line, which the page wraps.
pub fn text(tree: &Tree) -> String {
    let mut text = String::new();
    tree.write_text(&mut text, usize::MAX, Charset::Ascii);
    if text.len() > LONGEST_SCHEME { tree.clone().elided(LONGEST_SCHEME).to_string() } else { text }
}
