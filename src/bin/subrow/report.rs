//! Where results and errors go, and the exit status that they add up to.

use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};
use std::process::ExitCode;

use clap::ColorChoice;
use serde::Serialize;
use subrow::lang::{Code, Color, Diagnostic, Source};

use crate::options::{Common, Format};

/// An exit status. The greatest one that occurs is the command's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Accepted = 0,
    Rejected = 1,
    Refused = 2,
    Limited = 3,
}

impl From<Code> for Status {
    fn from(code: Code) -> Self {
        match code {
            Code::Stopped => Self::Accepted,
            Code::Syntax | Code::Encoding => Self::Refused,
            Code::Limit | Code::Undecided => Self::Limited,
            _ => Self::Rejected,
        }
    }
}

/// What ends a command early.
#[derive(Debug)]
pub enum Failure {
    /// An error with no place in a program: its code, its message and its status.
    Call(&'static str, String, Status),
    /// An error of the whole file.
    File(Box<(Source, Diagnostic)>),
    Output(io::Error),
}

impl Failure {
    pub fn call(code: &'static str, message: impl Into<String>) -> Self {
        Self::Call(code, message.into(), Status::Refused)
    }

    pub fn undecodable(name: &str, error: &Diagnostic) -> Self {
        Self::Call(error.code().as_str(), format!("{name}: {error}"), error.code().into())
    }

    pub fn file(source: &Source, error: Diagnostic) -> Self {
        Self::File(Box::new((source.clone(), error)))
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

/// A line of JSON about one name.
#[derive(Debug, Default, Serialize)]
pub struct Line<'a> {
    pub name: Option<&'a str>,
    pub ok: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scheme: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub trace: Vec<JsonStage>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<JsonError<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub errors: Vec<JsonError<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hovers: Option<&'a [JsonHover]>,
    /// Why `hovers` is empty, if a limit was reached.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hovers_error: Option<JsonError<'a>>,
}

#[derive(Debug, Serialize)]
pub struct JsonHover {
    pub line: usize,
    pub column: usize,
    pub length: usize,
    #[serde(rename = "type")]
    pub ty: String,
}

#[derive(Debug, Serialize)]
pub struct JsonStage {
    pub pass: &'static str,
    pub size: usize,
    pub scheme: String,
}

#[derive(Debug, Serialize)]
pub struct JsonError<'a> {
    code: &'static str,
    message: &'a str,
    spans: Vec<JsonSpan<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    notes: Vec<&'a str>,
}

#[derive(Debug, Serialize)]
struct JsonSpan<'a> {
    line: usize,
    column: usize,
    length: usize,
    note: &'a str,
}

impl<'a> JsonError<'a> {
    pub fn new(source: &'a Source, error: &'a Diagnostic) -> Self {
        let spans = error.places(source).map(|it| JsonSpan {
            line: it.line,
            column: it.column,
            length: it.length,
            note: it.note,
        });
        Self {
            code: error.code().as_str(),
            message: error.message(),
            spans: spans.collect(),
            notes: error.notes().collect(),
        }
    }
}

/// Buffered standard output, and the status so far.
#[derive(Debug)]
pub struct Report {
    pub out: BufWriter<StdoutLock<'static>>,
    /// The columns that a scheme is wrapped to.
    pub width: usize,
    /// Whether JSON has `errors` beside `error`.
    pub lists_errors: bool,
    json: bool,
    color: bool,
    status: Status,
    /// The names of a recursive group share an error, which is shown once.
    last_shown: Option<Diagnostic>,
}

impl Report {
    pub fn new(common: &Common) -> Self {
        Self::with_output(common.format, common.color, common.width)
    }

    pub fn with_output(format: Format, color: ColorChoice, width: Option<usize>) -> Self {
        let wanted = || std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        Self {
            out: BufWriter::with_capacity(1 << 16, io::stdout().lock()),
            width: width.unwrap_or(if io::stdout().is_terminal() { 80 } else { usize::MAX }),
            lists_errors: false,
            json: format == Format::Json,
            color: color == ColorChoice::Always || color == ColorChoice::Auto && io::stderr().is_terminal() && wanted(),
            status: Status::Accepted,
            last_shown: None,
        }
    }

    pub fn raise(&mut self, status: Status) {
        self.status = self.status.max(status);
    }

    pub fn json(&mut self, line: &impl Serialize) -> io::Result<()> {
        serde_json::to_writer(&mut self.out, line)?;
        self.out.write_all(b"\n")
    }

    /// Reports the error of a name, or of the whole file.
    pub fn reject(&mut self, name: Option<&str>, source: &Source, error: Diagnostic) -> io::Result<()> {
        self.reject_in(Line { name, ..Line::default() }, source, error)
    }

    /// Like [`reject`](Self::reject), with what else the `line` of JSON has.
    pub fn reject_in(&mut self, line: Line<'_>, source: &Source, error: Diagnostic) -> io::Result<()> {
        let all = || std::iter::once(&error).chain(error.others());
        for each in all() {
            self.raise(each.code().into());
        }
        if self.json {
            let errors = all().filter(|_| self.lists_errors).map(|each| JsonError::new(source, each)).collect();
            return self.json(&Line { error: Some(JsonError::new(source, &error)), errors, ..line });
        }
        if self.last_shown.as_ref() != Some(&error) {
            for each in all() {
                self.complain(&(each.render(source, if self.color { Color::Ansi } else { Color::Plain }) + "\n"))?;
            }
            self.last_shown = Some(error);
        }
        Ok(())
    }

    /// Writes a line to standard error, after the results that came before it.
    fn complain(&mut self, text: &str) -> io::Result<()> {
        self.out.flush()?;
        // The results still count if nobody reads the errors.
        let _ = io::stderr().write_all(format!("{text}\n").as_bytes());
        Ok(())
    }

    fn fail(&mut self, failure: Failure) -> io::Result<()> {
        match failure {
            Failure::Output(error) => Err(error),
            Failure::File(file) => {
                self.raise(Status::Refused);
                self.reject(None, &file.0, file.1)
            }
            Failure::Call(code, message, status) => {
                self.raise(status);
                // The message may quote a path or a signature file.
                let escape = |c: char| if "\\\"'".contains(c) { c.to_string() } else { c.escape_debug().to_string() };
                let message: String = message.chars().map(escape).collect();
                let error = Some(JsonError { code, message: &message, spans: Vec::new(), notes: Vec::new() });
                if self.json {
                    self.json(&Line { error, ..Line::default() })
                } else {
                    self.complain(&format!("error[{code}]: {message}"))
                }
            }
        }
    }

    /// Reports what ended the command, if anything did. A closed pipe is no error.
    pub fn finish(mut self, done: Result<(), Failure>) -> ExitCode {
        if let Err(error) = done.or_else(|failure| self.fail(failure)).and_then(|()| self.out.flush())
            && error.kind() != io::ErrorKind::BrokenPipe
        {
            self.raise(Status::Refused);
            let _ = writeln!(io::stderr(), "error[io]: cannot write the output: {error}");
        }
        ExitCode::from(self.status as u8)
    }
}

/// Refuses the formats that only a scheme of SRC has.
pub fn text_or_json(common: &Common, what: &str) -> Result<(), Failure> {
    match common.format {
        Format::Text | Format::Json => Ok(()),
        Format::Latex | Format::Dot => {
            Err(Failure::call("usage", format!("{what} prints only `--format text` or `json`")))
        }
    }
}
