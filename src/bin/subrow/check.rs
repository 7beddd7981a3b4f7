//! `subrow simplify` and `subrow infer`.

use std::collections::HashMap;
use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::sync::Arc;

use subrow::lang::{Accepted, Checker, Diagnostic, Pass, Place, Program, Source};
use subrow::{Notation, Style, Tree, Widening};

use crate::input;
use crate::options::{Common, Format, Infer, Simplify};
use crate::report::{Failure, JsonError, JsonHover, JsonStage, Line, Report};

pub fn simplify(options: &Simplify, common: &Common, report: &mut Report) -> Result<(), Failure> {
    let source = options.input.source(common)?;
    let program = options.input.parse(&source, Program::parse_scheme)?;
    check(&program, Checker::declarations_only, false, options, common, report)
}

pub fn infer(options: &Infer, common: &Common, report: &mut Report) -> Result<(), Failure> {
    if options.hovers && common.format != Format::Json {
        return Err(Failure::call("usage", "`--hovers` needs `--format json`"));
    }
    let source = options.passes.input.source(common)?;
    let program = options.passes.input.parse(&source, Program::parse_expression)?;
    let configure = |checker| {
        let checker = if options.no_simplify { Checker::without_simplification(checker) } else { checker };
        if options.all_errors { checker.with_all_errors() } else { checker }
    };
    check(&program, configure, options.hovers, &options.passes, common, report)
}

fn check<'p>(
    program: &'p Program<'p>,
    configure: impl FnOnce(Checker<'p>) -> Checker<'p>,
    wants_hovers: bool,
    options: &Simplify,
    common: &Common,
    report: &mut Report,
) -> Result<(), Failure> {
    let checker =
        Checker::new(program, &input::signature(common)?).map_err(|error| Failure::file(program.source(), error))?;
    let checker = checker.with_widening(options.widen.policy());
    let last_stage = options.until.map(Pass::from).or(options.trace.then_some(Pass::Minimize));
    let mut printer = Printer { options, common, text: String::new() };
    // The process is about to end, which frees the schemes faster than dropping them would.
    let mut checker = ManuallyDrop::new(last_stage.into_iter().fold(configure(checker), Checker::with_stages));
    while let Some((name, answer)) = checker.next() {
        let hovers = wants_hovers.then(|| printer.hovers(&mut checker, program.source()));
        let mut line = Line { name: Some(name), ..Line::default() };
        match &hovers {
            Some(Ok(hovers)) => line.hovers = Some(hovers),
            Some(Err(error)) => {
                report.raise(error.code().into());
                line.hovers = Some(&[]);
                line.hovers_error = Some(JsonError::new(program.source(), error));
            }
            None => {}
        }
        match answer {
            Ok(accepted) => printer.print(name, &accepted, line, report)?,
            Err(error) => report.reject_in(line, program.source(), error)?,
        }
    }
    Ok(())
}

/// Prints accepted names in the format that was asked for.
struct Printer<'a> {
    options: &'a Simplify,
    common: &'a Common,
    /// A buffer that every name reuses.
    text: String,
}

impl Printer<'_> {
    fn hovers(&self, checker: &mut Checker<'_>, source: &Source) -> Result<Vec<JsonHover>, Diagnostic> {
        let hovers = match self.options.brief {
            true => checker.hovers(Style::Plain, Widening::Always)?,
            false => checker.hovers(self.common.style(), Widening::Never)?,
        };
        let mut texts = HashMap::new();
        let text = |tree: &Tree| {
            let mut text = String::new();
            self.options.elide.into_iter().fold(tree.clone(), Tree::elided).write_text(
                &mut text,
                usize::MAX,
                self.common.charset(),
            );
            text
        };
        let json = hovers.iter().filter_map(|hover| {
            let Place { line, column, length, .. } = hover.place(source)?;
            let ty = texts.entry(Arc::as_ptr(&hover.ty)).or_insert_with(|| text(&hover.ty)).clone();
            Some(JsonHover { line, column, length, ty })
        });
        Ok(json.collect())
    }

    /// `line` is what JSON has beside the scheme.
    fn print(&mut self, name: &str, accepted: &Accepted, line: Line<'_>, report: &mut Report) -> io::Result<()> {
        let notation = if self.options.brief { Notation::Plain } else { self.common.notation_of_output() };
        let passes = accepted.stages().iter().map(|(pass, tree)| (pass.as_str(), tree.clone().in_notation(notation)));
        let simplified = self.options.until.is_none().then(|| match self.options.brief {
            true => ("simplify", accepted.brief(&self.common.limits())),
            false => ("simplify", accepted.tree(self.common.style())),
        });
        let elided = |(pass, tree): (_, Tree)| (pass, self.options.elide.into_iter().fold(tree, Tree::elided));
        let stages: Vec<(&str, Tree)> = passes.chain(simplified).map(elided).collect();
        let stages = stages.iter().map(|(pass, tree)| (*pass, tree));
        let Some((_, result)) = stages.clone().next_back() else { return Ok(()) };
        let trace = stages.filter(|_| self.options.trace);
        let lone = self.options.input.is_lone();
        let charset = self.common.charset();
        let one_line = |tree: &Tree| {
            let mut text = String::new();
            tree.write_text(&mut text, usize::MAX, charset);
            text
        };
        self.text.clear();
        match self.common.format {
            Format::Json => {
                let trace =
                    trace.map(|(pass, tree)| JsonStage { pass, size: tree.size(), scheme: one_line(tree) }).collect();
                result.write_text(&mut self.text, usize::MAX, charset);
                return report.json(&Line { ok: true, scheme: Some(&self.text), trace, ..line });
            }
            Format::Text => {
                for (pass, tree) in trace {
                    writeln!(report.out, "// {pass:<8}  size {:<3}  {}", tree.size(), one_line(tree))?;
                }
                self.text.extend(["val ", name, " : "].into_iter().filter(|_| !lone));
                result.write_text(&mut self.text, report.width, charset);
                self.text.push('\n');
            }
            Format::Latex => {
                let paragraph = |head: &str, tree: &Tree| {
                    format!(
                        "{{\\raggedright\\hangindent2em\\noindent\\ensuremath{{{head} : {}}}\\par}}\n",
                        tree.to_latex()
                    )
                };
                self.text.extend(
                    trace.map(|(pass, tree)| paragraph(&format!("\\textit{{{pass}, size {}}}", tree.size()), tree)),
                );
                self.text += &match lone {
                    true => format!("\\ensuremath{{{}}}\n", result.to_latex()),
                    false => paragraph(&format!("\\texttt{{{}}}", name.replace('_', "\\symbol{95}")), result),
                };
            }
            Format::Dot if self.options.trace => {
                let name = if lone { String::new() } else { format!("{name}: ") };
                self.text.extend(trace.map(|(pass, tree)| tree.to_dot(&format!("{name}{pass}, size {}", tree.size()))));
            }
            Format::Dot => self.text = result.to_dot(if lone { "" } else { name }),
        }
        report.out.write_all(self.text.as_bytes())
    }
}
