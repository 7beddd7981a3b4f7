//! A type checker for Nix. `docs/nix.md` describes it.

mod builtins;
mod explain;
mod facts;
mod infer;
mod link;
mod program;
mod read;
mod report;

use std::collections::{HashMap, HashSet};
use std::io::{self, IsTerminal, Write};
use std::{ffi::OsString, path::PathBuf, process::ExitCode};

use program::{DefId, Fault, FileId, Program};
use report::json_line;
use subrow::{Limits, Scheme, Style, Widening, lang::Code, lang::Color};

const USAGE: &str = "usage: nix [--lib DIR] [--format text|json] [--elide N] PATH…";

/// The rules recurse on the syntax, and a chain of operators may be as deep as a file is long.
const STACK_BYTES: usize = 1 << 30;

pub(crate) struct Options {
    lib: Option<PathBuf>,
    is_json: bool,
    elide: usize,
    color: Color,
    paths: Vec<PathBuf>,
}

pub(crate) fn options(mut arguments: impl Iterator<Item = OsString>) -> Option<Options> {
    let is_colored = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    let color = if is_colored { Color::Ansi } else { Color::Plain };
    let mut options = Options { lib: None, is_json: false, elide: 200, color, paths: Vec::new() };
    while let Some(argument) = arguments.next() {
        match argument.to_str() {
            Some("--lib") => options.lib = Some(PathBuf::from(arguments.next()?).join("default.nix")),
            Some("--format") => options.is_json = arguments.next().filter(|it| it == "json" || it == "text")? == "json",
            Some("--elide") => options.elide = arguments.next()?.to_str()?.parse().ok()?,
            Some(other) if other.starts_with('-') => return None,
            _ => options.paths.push(argument.into()),
        }
    }
    (!options.paths.is_empty()).then_some(options)
}

/// `path`, or the `.nix` files under it. Links to folders are not followed.
fn files_at(path: PathBuf) -> Vec<PathBuf> {
    let Ok(entries) = path.read_dir() else { return vec![path] };
    let mut entries: Vec<PathBuf> = entries.flatten().map(|it| it.path()).collect();
    entries.retain(|it| if it.is_dir() { !it.is_symlink() } else { it.extension().is_some_and(|it| it == "nix") });
    entries.sort();
    entries.into_iter().flat_map(files_at).collect()
}

/// Does all that the command does, and returns its exit status.
pub(crate) fn run(options: &Options, out: &mut dyn Write, errors: &mut dyn Write) -> io::Result<u8> {
    let mut program = Program { has_lib: options.lib.is_some(), ..Program::default() };
    let (mut named, mut status) = (HashSet::new(), 0);
    let files = options.paths.iter().cloned().flat_map(files_at).map(|it| (it, true));
    for (path, is_named) in options.lib.clone().map(|it| (it, false)).into_iter().chain(files) {
        let Err(error) = program.read(&path).map(|file| named.extend(is_named.then_some(file))) else { continue };
        let message = format!("cannot read {}: {error}", path.display());
        let error = format!(r#"{{"code":"io","message":{},"spans":[]}}"#, report::quoted(&message));
        match options.is_json {
            true => writeln!(out, "{}", json_line([path.to_str(), None, None], &[error]))?,
            false => writeln!(errors, "error[io]: {message}")?,
        }
        program.has_lib &= is_named;
        status = 2;
    }
    // An imported file is checked too, unless it is in the library, but only its faults are shown.
    let lib = program.files.first().filter(|_| program.has_lib).and_then(|it| it.path.parent());
    let is_checked = |file: &FileId| named.contains(file) || lib.is_none_or(|it| !program[*file].path.starts_with(it));
    let checked: Vec<FileId> = (0..program.files.len()).map(FileId).filter(is_checked).collect();
    let definitions = (0..program.definitions.len()).map(DefId);
    let groups = program.link(definitions.filter(|&it| checked.binary_search(&program[it].file).is_ok()).collect());
    let found = infer::Checker::run(&program, &builtins::signature().map_err(io::Error::other)?, &groups);

    let (mut faults, mut seen, mut texts) = (HashMap::<FileId, Vec<&Fault>>::new(), HashSet::new(), HashMap::new());
    for fault in program.faults.iter().chain(&found.faults).filter(|it| seen.insert((it.labels[0].0, &it.message))) {
        faults.entry(program.file_of(fault.labels[0].0)).or_default().push(fault);
    }
    let brief = |scheme: &Scheme<_>| {
        let widened = scheme.widen(Widening::Always, &Limits::new()).unwrap_or(scheme.clone());
        widened.tree(Style::Plain).elided(options.elide).to_string()
    };
    let status_of = |code| if code == Code::Limit { 3 } else { 1 + u8::from(code == Code::Syntax) };
    for file in checked {
        let mut lines = program.lines(file, faults.remove(&file).unwrap_or_default());
        lines.retain(|line| named.contains(&file) || !line.2.is_empty());
        if !options.is_json && named.len() > 1 && !lines.is_empty() {
            writeln!(out, "# {}", program[file].source.name())?;
        }
        for (name, definition, faults) in lines {
            let scheme = definition.and_then(|it| found.schemes.get(&it));
            let scheme = scheme.map(|it| texts.entry(it).or_insert_with(|| brief(it)).as_str());
            status = faults.iter().map(|it| status_of(it.code)).fold(status, u8::max);
            if options.is_json {
                let errors = Vec::from_iter(faults.iter().map(|it| program.json(it)));
                writeln!(out, "{}", json_line([Some(program[file].source.name()), name.as_deref(), scheme], &errors))?;
                continue;
            }
            scheme.map_or(Ok(()), |scheme| writeln!(out, "{} : {scheme}", name.as_deref().unwrap_or("-")))?;
            let mut rendered = faults.iter().map(|it| program.render(it, options.color));
            rendered.try_for_each(|text| out.flush().and(writeln!(errors, "{text}\n")))?;
        }
    }
    out.flush().map(|()| status)
}

fn main() -> ExitCode {
    let work = || {
        let options = options(std::env::args_os().skip(1)).ok_or(io::Error::other(USAGE))?;
        run(&options, &mut io::BufWriter::new(io::stdout().lock()), &mut io::stderr())
    };
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work);
    let outcome = thread.and_then(|it| it.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
    let outcome = outcome.or_else(|it| if it.kind() == io::ErrorKind::BrokenPipe { Ok(0) } else { Err(it) });
    ExitCode::from(outcome.inspect_err(|error| eprintln!("error: {error}")).unwrap_or(2))
}
