//! Measures whole processes: wall time, peak memory and the bytes printed.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// A command is repeated until it has run this often or this long, and its fastest run counts.
const RUNS: usize = 9;
const ENOUGH: Duration = Duration::from_secs(4);

/// A command line, whose last argument is the file that it reads.
#[derive(Clone, Debug)]
pub struct Job {
    program: PathBuf,
    arguments: Vec<String>,
    input: PathBuf,
}

#[derive(Clone, Copy, Debug)]
pub struct Cost {
    pub seconds: f64,
    /// `None` without GNU time.
    pub mebibytes: Option<f64>,
    /// Read and printed.
    pub bytes: f64,
}

impl Job {
    pub fn subrow(options: &[&str], input: &Path) -> Self {
        Self::new(env!("CARGO_BIN_EXE_subrow"), &[&["infer"], options].concat(), input)
    }

    pub fn this_program(arguments: &[&str], input: &Path) -> io::Result<Self> {
        Ok(Self::new(std::env::current_exe()?, arguments, input))
    }

    pub fn ocaml(input: &Path) -> Self {
        Self::new("ocamlc.opt", &["-w", "-a", "-i"], input)
    }

    fn new(program: impl Into<PathBuf>, arguments: &[&str], input: &Path) -> Self {
        Self {
            program: program.into(),
            arguments: arguments.iter().map(|&argument| argument.into()).collect(),
            input: input.into(),
        }
    }

    fn output(&self) -> PathBuf {
        self.input.with_extension("out")
    }

    /// Runs `command`, which is this job's program or a wrapper of it, on this job's arguments.
    fn run(&self, command: &mut Command) -> io::Result<Duration> {
        command.args(&self.arguments).arg(&self.input).stdout(File::create(self.output())?).stderr(Stdio::null());
        let start = Instant::now();
        let status = command.status()?;
        if status.success() { Ok(start.elapsed()) } else { Err(io::Error::other(format!("{}: {status}", self.name()))) }
    }

    fn name(&self) -> std::borrow::Cow<'_, str> {
        self.program.file_name().unwrap_or_default().to_string_lossy()
    }

    /// A child's peak includes its parent's size at the fork, so a small process in between takes the reading.
    fn peak_mebibytes(&self) -> Option<f64> {
        let report = self.input.with_extension("peak");
        self.run(Command::new("time").args(["-f", "%M", "-o"]).arg(&report).arg(&self.program)).ok()?;
        Some(fs::read_to_string(report).ok()?.trim().parse::<f64>().ok()? / 1024.0)
    }
}

pub fn installed(program: &str) -> bool {
    Command::new(program).arg("--version").output().is_ok_and(|output| output.status.success())
}

/// Measures jobs in turns, so that a change in the machine's load falls on all of them alike.
pub fn side_by_side<const N: usize>(jobs: [Job; N]) -> io::Result<[Cost; N]> {
    let mut costs = [Cost { seconds: f64::INFINITY, mebibytes: None, bytes: 0.0 }; N];
    let start = Instant::now();
    for _ in (0..RUNS).take_while(|&round| round < 2 || start.elapsed() < ENOUGH) {
        for (job, cost) in jobs.iter().zip(&mut costs) {
            cost.seconds = cost.seconds.min(job.run(&mut Command::new(&job.program))?.as_secs_f64());
            cost.bytes = (fs::metadata(&job.input)?.len() + fs::metadata(job.output())?.len()) as f64;
        }
    }
    for (job, cost) in jobs.iter().zip(&mut costs) {
        cost.mebibytes = job.peak_mebibytes();
    }
    Ok(costs)
}
