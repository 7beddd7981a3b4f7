//! One definition in detail: its scheme and its graph after each pass, and the verdict of each type system.

use serde::Serialize;
use subrow::Tree;
use subrow::lang::{Diagnostic, Pass};
use subrow::systems::{Comparison, System};

use crate::graph::Graph;
use crate::input::{LONGEST_SCHEME, Parsed, text};

/// The scheme of a definition after each pass, and then as it is shown. There is none if it is rejected.
fn stages(parsed: &Parsed<'_>, definition: usize) -> Result<Vec<(&'static str, Tree)>, Diagnostic> {
    let outcome = parsed.outcome(definition, |checker| checker.with_stages(Pass::Minimize))?;
    let Some(accepted) = outcome.transpose()? else { return Ok(Vec::new()) };
    let stages = accepted.stages().iter().map(|(pass, tree)| (pass.as_str(), tree.clone()));
    Ok(stages.chain([("result", parsed.input.tree(&accepted))]).collect())
}

#[derive(Serialize)]
pub struct Stage {
    pass: &'static str,
    size: usize,
    scheme: String,
}

pub fn passes(parsed: &Parsed<'_>, definition: usize) -> Result<Vec<Stage>, Diagnostic> {
    let stage = |(pass, tree): (_, Tree)| Stage { pass, size: tree.size(), scheme: text(&tree) };
    Ok(stages(parsed, definition)?.into_iter().map(stage).collect())
}

/// There is none if it is too large to draw.
pub fn graph(parsed: &Parsed<'_>, definition: usize, pass: &str) -> Result<Option<Graph>, Diagnostic> {
    Ok(stages(parsed, definition)?.iter().find(|(name, _)| *name == pass).and_then(|(_, tree)| Graph::new(tree)))
}

#[derive(Serialize)]
pub struct Judgement {
    system: &'static str,
    verdict: &'static str,
    /// The scheme, or why there is none.
    text: String,
}

pub fn verdicts(parsed: &Parsed<'_>, definition: usize) -> Result<Vec<Judgement>, Diagnostic> {
    let Some(wanted) = parsed.program.definitions().nth(definition) else { return Ok(Vec::new()) };
    // Later items cannot change a verdict, and one of them may be slow in some system.
    let text = parsed.program.source().text();
    let ends = parsed.program.definitions().take_while(|it| it.item <= wanted.item).map(|it| it.bytes.end);
    let source = parsed.input.source(&text[..ends.max().unwrap_or(text.len())])?;
    let program = parsed.input.parse(&source)?;
    let comparison = Comparison::new(&program, parsed.input.style())?;
    let Some(row) = comparison.rows().get(definition) else { return Ok(Vec::new()) };
    let judge = |&system: &System| Judgement {
        system: system.as_str(),
        verdict: row.verdict(system).as_str(),
        text: shortened(row.outcome(system).map_or_else(ToString::to_string, ToString::to_string)),
    };
    Ok(System::ALL.iter().map(judge).collect())
}

fn shortened(mut text: String) -> String {
    if let Some((end, _)) = text.char_indices().nth(LONGEST_SCHEME) {
        text.replace_range(end.., "…");
    }
    text
}
