//! `subrow compare`, and `subrow infer` under the systems other than SRC.

use std::io::{self, Write};

use serde::Serialize;
use subrow::Widening;
use subrow::lang::{Program, Source};
use subrow::systems::{self, Compared, Comparison, System, Typing, Verdict};
use unicode_width::UnicodeWidthStr;

use crate::options::{Common, Compare, Format, Infer, Simplify};
use crate::report::{Failure, JsonError, Line, Report, text_or_json};

/// Refuses the options that only SRC has a use for.
fn check_options(common: &Common, what: &str) -> Result<(), Failure> {
    if common.signature.is_some() {
        return Err(Failure::call(
            "usage",
            format!("{what} has only the standard types, so it takes no `--signature`"),
        ));
    }
    text_or_json(common, what)
}

pub fn infer(options: &Infer, common: &Common, report: &mut Report) -> Result<(), Failure> {
    let input = &options.passes.input;
    let what = format!("`--system {}`", options.system);
    check_options(common, &what)?;
    let Simplify { brief, elide, widen, .. } = &options.passes;
    if *brief || elide.is_some() || widen.policy() != Widening::Never {
        return Err(Failure::call("usage", format!("{what} has no `--brief`, `--elide` or `--widen`")));
    }
    if options.hovers {
        return Err(Failure::call("usage", format!("{what} has no `--hovers`")));
    }
    if options.passes.until.is_some() || options.passes.trace || options.no_simplify {
        return Err(Failure::call(
            "usage",
            format!("{what} has no passes for `--until`, `--trace` or `--no-simplify`"),
        ));
    }
    let source = input.source(common)?;
    let program = input.parse(&source, Program::parse_expression)?;
    for (name, typing) in systems::infer(options.system, &program).map_err(|error| Failure::file(&source, error))? {
        match typing.map(|typing| if options.presence { typing.into_presence_only() } else { typing }) {
            Err(error) => report.reject(Some(name), &source, error)?,
            Ok(typing) if common.format == Format::Json => {
                report.json(&Line {
                    name: Some(name),
                    ok: true,
                    scheme: Some(&typing.to_string()),
                    ..Line::default()
                })?;
            }
            Ok(typing) if input.is_lone() => writeln!(report.out, "{typing}")?,
            Ok(typing) => writeln!(report.out, "val {name} : {typing}")?,
        }
    }
    Ok(())
}

pub fn compare(options: &Compare, common: &Common, report: &mut Report) -> Result<(), Failure> {
    check_options(common, "`compare`")?;
    let source = options.input.source(common)?;
    let program = options.input.parse(&source, Program::parse_expression)?;
    let comparison = Comparison::new(&program, common.style()).map_err(|error| Failure::file(&source, error))?;
    let rows: Vec<_> = comparison.rows().iter().filter(|row| !options.disagree || row.is_disputed()).collect();
    let totals = BySystem::new(|system| Totals::new(&comparison, system, !options.no_times));
    if common.format == Format::Text {
        return Ok(table(&rows, &totals, &mut report.out)?);
    }
    for row in rows {
        report.json(&JsonRow { name: row.name(), systems: BySystem::new(|system| Cell::new(row, system, &source)) })?;
    }
    if options.totals {
        report.json(&JsonTotals { name: (), totals })?;
    }
    Ok(())
}

/// Pairs that serialize as an object, in order.
struct Object<T>(Vec<(&'static str, T)>);

type BySystem<T> = Object<T>;

impl<T> BySystem<T> {
    fn new(mut each: impl FnMut(System) -> T) -> Self {
        Self(System::ALL.iter().map(|&system| (system.as_str(), each(system))).collect())
    }
}

impl<T: Serialize> Serialize for Object<T> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

#[derive(Serialize)]
struct JsonRow<'a> {
    name: &'a str,
    systems: BySystem<Cell<'a>>,
}

#[derive(Serialize)]
struct JsonTotals {
    /// Null, as for whatever is about the whole file.
    name: (),
    totals: BySystem<Totals>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Cell<'a> {
    Accepted { ok: bool, scheme: String, size: usize },
    Other { ok: bool, error: JsonError<'a> },
}

impl<'a> Cell<'a> {
    fn new(row: &'a Compared<'_>, system: System, source: &'a Source) -> Self {
        match row.outcome(system) {
            Ok(typing) => Self::Accepted { ok: true, scheme: typing.to_string(), size: typing.size() },
            Err(error) => Self::Other { ok: false, error: JsonError::new(source, error) },
        }
    }
}

/// What one system makes of the whole file.
#[derive(Serialize)]
struct Totals {
    #[serde(flatten)]
    verdicts: Object<usize>,
    size: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    seconds: Option<f64>,
}

impl Totals {
    fn new(comparison: &Comparison<'_>, system: System, is_timed: bool) -> Self {
        let rows = comparison.rows().iter();
        let count =
            |&verdict: &Verdict| (verdict.as_str(), rows.clone().filter(|row| row.verdict(system) == verdict).count());
        Self {
            verdicts: Object(Verdict::ALL.iter().map(count).collect()),
            size: rows.filter_map(|row| row.outcome(system).ok()).map(Typing::size).sum(),
            seconds: is_timed.then(|| comparison.time(system).as_secs_f64()),
        }
    }
}

/// A name longer than this pushes the rest of its line to the right.
const WIDEST_NAME: usize = 32;

fn table(rows: &[&Compared<'_>], totals: &BySystem<Totals>, out: &mut impl Write) -> io::Result<()> {
    let width = rows.iter().map(|row| row.name().width()).max().unwrap_or(0).clamp("item".len(), WIDEST_NAME);
    writeln!(out, "{:width$}  {:12}  {:11}  size  scheme or reason", "item", "system", "verdict")?;
    for row in rows {
        for (position, &system) in System::ALL.iter().enumerate() {
            let name = if position == 0 { row.name() } else { "" };
            let padding = width.saturating_sub(name.width());
            write!(out, "{name}{:padding$}  {system:12}  {:11}", "", row.verdict(system).as_str())?;
            match row.outcome(system) {
                Ok(typing) => writeln!(out, "  {:4}  {typing}", typing.size())?,
                Err(error) => writeln!(out, "  {:4}  {error}", "")?,
            }
        }
        writeln!(out)?;
    }
    write!(out, "{:12}", "in all")?;
    Verdict::ALL.iter().try_for_each(|verdict| write!(out, "  {}", verdict.as_str()))?;
    let is_timed = totals.0.iter().any(|(_, totals)| totals.seconds.is_some());
    writeln!(out, "     size{}", if is_timed { "        time" } else { "" })?;
    for (system, Totals { verdicts, size, seconds }) in &totals.0 {
        write!(out, "{system:12}")?;
        verdicts.0.iter().try_for_each(|(verdict, count)| write!(out, "  {count:width$}", width = verdict.len()))?;
        writeln!(
            out,
            "  {size:7}{}",
            seconds.map(|seconds| format!("  {:7.2} ms", seconds * 1000.0)).unwrap_or_default()
        )?;
    }
    Ok(())
}
