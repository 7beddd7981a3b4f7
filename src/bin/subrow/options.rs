//! The grammar of the command line, and its help.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum};
use subrow::lang::{Evaluator, Pass};
use subrow::systems::System;
use subrow::{Charset, Limits, Notation, Style, Widening};

const EXAMPLES: &str = "\
Examples:
  subrow simplify -e \"'a -> 'c where 'a <= 'b and 'b <= 'c\"
  subrow infer -e 'fun r -> {r with b = r.a}'
  subrow infer program.ml --format json
  subrow subsumes \"'a -> 'a\" 'int -> top'
  subrow run program.ml
  subrow compare program.ml

Exit status:
  0  every item is accepted, or the answer is yes
  1  some item is rejected, or the answer is no
  2  wrong call, unreadable file, bad signature or syntax error
  3  a limit was reached, or the answer is unknown";

const SIMPLIFY_EXAMPLES: &str = "\
Examples:
  subrow simplify schemes.sub
  subrow simplify --read plain -e \"{x: 'a, ..} -> [None, Some 'a]\"
  subrow simplify -e \"'a where {x: Pre int} <= 'a and {} <= 'a\" --trace
  subrow simplify schemes.sub --until collect --format dot | dot -Tsvg -O";

const INFER_EXAMPLES: &str = "\
Examples:
  subrow infer program.ml --brief
  subrow infer program.ml --widen large
  subrow infer -e 'fun f x -> f (f x)' --style algebraic
  subrow infer -e 'fun r -> r.a' --system flags";

const SUBSUMES_EXAMPLES: &str = "\
Examples:
  subrow subsumes \"'a -> 'a\" 'int -> top'
  subrow subsumes 'int -> int' \"'a -> 'a\" --format json

The answer is `yes`, `unknown`, or `no` with a witness: a ground type that B has and A lacks.";

const RUN_EXAMPLES: &str = "\
Examples:
  subrow run program.ml
  subrow run -e '({a = 1} @ {a = 2}).a'
  subrow run -e '{}.a' --unchecked";

const COMPARE_EXAMPLES: &str = "\
Examples:
  subrow compare program.ml --disagree
  subrow compare -e 'fun r -> if true then {r with a = 1} else r'
  subrow compare program.ml --format json --totals";

/// Solves and simplifies subtyping constraints with rows and conditionals
#[derive(Debug, Parser)]
#[command(version, after_help = EXAMPLES)]
pub struct Call {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Simplify the scheme of each `val`
    #[command(after_help = SIMPLIFY_EXAMPLES)]
    Simplify(Simplify),
    /// Infer a simplified scheme for each item of a program
    #[command(after_help = INFER_EXAMPLES)]
    Infer(Infer),
    /// Ask whether scheme A is at least as general as scheme B
    #[command(after_help = SUBSUMES_EXAMPLES)]
    Subsumes(Subsumes),
    /// Check a program, then evaluate the items that are accepted
    #[command(after_help = RUN_EXAMPLES)]
    Run(Run),
    /// Show every item of a program under every type system
    #[command(after_help = COMPARE_EXAMPLES)]
    Compare(Compare),
}

#[derive(Debug, Args)]
#[group(required = true, multiple = false)]
pub struct Input {
    /// The file to read, or `-` for standard input
    pub file: Option<PathBuf>,
    /// One scheme or expression, in place of a file
    #[arg(short = 'e', value_name = "TEXT", allow_hyphen_values = true)]
    pub text: Option<OsString>,
}

#[derive(Debug, Args)]
pub struct Simplify {
    #[command(flatten)]
    pub input: Input,
    /// Stop after this pass, and print the constraints as they stand
    #[arg(long, value_name = "PASS")]
    pub until: Option<Until>,
    /// Show the scheme and its size after every pass
    #[arg(long)]
    pub trace: bool,
    /// Print each scheme widened and in the plain notation; what is checked does not change
    #[arg(long, conflicts_with = "until", help_heading = "Output")]
    pub brief: bool,
    /// Print about this many characters of each scheme, with … for the rest
    #[arg(long, value_name = "N", help_heading = "Output")]
    pub elide: Option<usize>,
    #[command(flatten)]
    pub widen: Widen,
}

#[derive(Debug, Args)]
pub struct Widen {
    /// Which schemes lose the conditionals that do not matter, when they are generalized
    #[arg(long, value_name = "WHEN", default_value = "never")]
    widen: WideningName,
}

#[derive(Debug, Args)]
pub struct Infer {
    #[command(flatten)]
    pub passes: Simplify,
    /// Copy all the constraints of a top-level definition at each use, to see what simplification buys
    #[arg(long, conflicts_with_all = ["until", "trace"])]
    pub no_simplify: bool,
    /// Report every fault of an item, and bind it to what is known of its type
    #[arg(long)]
    pub all_errors: bool,
    /// With `--format json`, give the type of every expression and parameter
    #[arg(long, conflicts_with_all = ["until", "no_simplify"])]
    pub hovers: bool,
    /// The type system
    #[arg(long, default_value_t, value_parser = system_parser())]
    pub system: System,
    /// Project a flagged type onto the flags that say that a field is there
    #[arg(long, requires = "system")]
    pub presence: bool,
}

fn system_parser() -> impl TypedValueParser<Value = System> {
    PossibleValuesParser::new(System::ALL.iter().map(|system| system.as_str())).try_map(|name| name.parse::<System>())
}

#[derive(Debug, Args)]
pub struct Compare {
    #[command(flatten)]
    pub input: Input,
    /// Show only the items that one system accepts and another rejects
    #[arg(long)]
    pub disagree: bool,
    /// End JSON output with a line of totals and times, which text always has
    #[arg(long)]
    pub totals: bool,
    /// Leave the times out, so that every run prints the same
    #[arg(long)]
    pub no_times: bool,
}

#[derive(Debug, Args)]
pub struct Subsumes {
    /// The scheme that may be more general
    #[arg(value_name = "A")]
    pub general: OsString,
    /// The scheme that may be an instance of it
    #[arg(value_name = "B")]
    pub specific: OsString,
}

#[derive(Debug, Args)]
pub struct Run {
    #[command(flatten)]
    pub input: Input,
    /// Skip the type check
    #[arg(long)]
    pub unchecked: bool,
    /// The steps that each item may take
    #[arg(long, value_name = "STEPS", default_value_t = Evaluator::DEFAULT_FUEL)]
    pub fuel: u64,
    #[command(flatten)]
    pub widen: Widen,
}

#[derive(Debug, Args)]
pub struct Common {
    /// A ground signature in TOML, in place of the standard one
    #[arg(long, global = true, value_name = "FILE")]
    pub signature: Option<PathBuf>,
    /// The notation of the schemes in the input
    #[arg(long, global = true, value_name = "NOTATION", default_value = "standard")]
    read: NotationName,

    /// What to print; with `json`, errors go to standard output too
    #[arg(long, global = true, default_value = "text", help_heading = "Output")]
    pub format: Format,
    /// How to write schemes: with `where`, with `|` and `&`, or in the plain notation
    #[arg(long, global = true, default_value = "constraints", help_heading = "Output")]
    style: StyleName,
    /// Wrap schemes to this many columns [default: 80 on a terminal, and no wrapping elsewhere]
    #[arg(long, global = true, value_name = "N", help_heading = "Output")]
    pub width: Option<usize>,
    /// Write → × ≤ ⊤ ⊥ ∂ ∨ ∧
    #[arg(long, global = true, help_heading = "Output")]
    unicode: bool,
    /// When to colour diagnostics
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", help_heading = "Output")]
    pub color: ColorChoice,

    /// The longest input
    #[arg(long, global = true, value_name = "BYTES", default_value_t = Limits::new().input_bytes(), help_heading = "Limits")]
    max_input: usize,
    /// How deep brackets may nest
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::new().depth(), help_heading = "Limits")]
    max_depth: usize,
    /// A fixed budget for each item [default: one that grows with the item]
    #[arg(long, global = true, value_name = "STEPS", help_heading = "Limits")]
    max_work: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Latex,
    Dot,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Until {
    Close,
    Collect,
    Canonize,
    Minimize,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum StyleName {
    Constraints,
    Algebraic,
    Plain,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum NotationName {
    Standard,
    Plain,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum WideningName {
    Never,
    Large,
    Always,
}

impl Widen {
    pub fn policy(&self) -> Widening {
        [Widening::Never, Widening::Large, Widening::Always][self.widen as usize]
    }
}

impl From<Until> for Pass {
    fn from(until: Until) -> Self {
        [Self::Close, Self::Collect, Self::Canonize, Self::Minimize][until as usize]
    }
}

impl Common {
    pub fn style(&self) -> Style {
        [Style::Constraints, Style::Algebraic, Style::Plain][self.style as usize]
    }

    pub fn notation_of_input(&self) -> Notation {
        [Notation::Standard, Notation::Plain][self.read as usize]
    }

    pub fn notation_of_output(&self) -> Notation {
        if self.style() == Style::Plain { Notation::Plain } else { Notation::Standard }
    }

    pub fn charset(&self) -> Charset {
        if self.unicode { Charset::Unicode } else { Charset::Ascii }
    }

    pub fn limits(&self) -> Limits {
        let limits = Limits::new().with_input_bytes(self.max_input).with_depth(self.max_depth);
        self.max_work.into_iter().fold(limits, |limits, steps| limits.with_work(steps, 0))
    }
}
