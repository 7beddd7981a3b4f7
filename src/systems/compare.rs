//! One program under every system, side by side.

use std::fmt;
use std::time::{Duration, Instant};

use super::system::infer_in_style;
use super::{System, Typing};
use crate::Style;
use crate::lang::eval::resolve::{Address, resolve};
use crate::lang::syntax::ItemKind;
use crate::lang::{Code, Diagnostic, Program, Span};

/// `Instant::now` panics in WebAssembly without an operating system.
const HAS_CLOCK: bool = !cfg!(all(target_family = "wasm", target_os = "unknown"));

/// What every [`System`] says of every name of a program.
///
/// A system that accepts an item only because a name in it, which it did not accept, stands for a value of every type,
/// has proved nothing. That item gets an error with [`Code::Depends`].
///
/// ```
/// use subrow::lang::{Program, Source};
/// use subrow::systems::{Comparison, System};
///
/// let source = Source::new("demo", "let r = if true then {a = 1} else {}", &subrow::Limits::new())?;
/// let program = Program::parse(&source)?;
/// let comparison = Comparison::new(&program, subrow::Style::Constraints)?;
/// let row = &comparison.rows()[0];
/// assert!(row.is_disputed() && row.outcome(System::Remy).is_ok() && row.outcome(System::HenseSmolka).is_err());
/// # Ok::<(), subrow::lang::Diagnostic>(())
/// ```
#[derive(Clone, Debug)]
pub struct Comparison<'p> {
    rows: Vec<Compared<'p>>,
    times: Vec<Duration>,
}

/// What every [`System`] says of one name.
#[derive(Clone, Debug)]
pub struct Compared<'p> {
    name: &'p str,
    outcomes: Vec<Result<Typing, Diagnostic>>,
}

/// The class of an outcome in a [`Comparison`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// The item has a type.
    Accepted,
    /// It has none.
    Rejected,
    /// The system has no rule for one of its constructs.
    Unsupported,
    /// It uses a name that the system did not accept.
    Depends,
    /// The system reached a limit, or could not decide an annotation.
    Undecided,
}

impl Verdict {
    /// Every verdict.
    pub const ALL: &[Self] = &[Self::Accepted, Self::Rejected, Self::Unsupported, Self::Depends, Self::Undecided];

    /// Its name, such as `accepted`.
    pub const fn as_str(self) -> &'static str {
        ["accepted", "rejected", "unsupported", "depends", "undecided"][self as usize]
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.as_str())
    }
}

impl<'p> Compared<'p> {
    /// The name.
    pub fn name(&self) -> &'p str {
        self.name
    }

    /// Its typing under a system, or why it has none.
    ///
    /// # Errors
    /// Whenever the verdict is not [`Verdict::Accepted`].
    pub fn outcome(&self, system: System) -> Result<&Typing, &Diagnostic> {
        self.outcomes[system as usize].as_ref()
    }

    /// The class of that outcome.
    pub fn verdict(&self, system: System) -> Verdict {
        match self.outcome(system).map_err(Diagnostic::code) {
            Ok(_) => Verdict::Accepted,
            Err(Code::Unsupported) => Verdict::Unsupported,
            Err(Code::Depends) => Verdict::Depends,
            Err(Code::Limit | Code::Undecided) => Verdict::Undecided,
            Err(_) => Verdict::Rejected,
        }
    }

    /// Whether one system accepts it and another rejects it. The other verdicts take no side.
    pub fn is_disputed(&self) -> bool {
        let is_given = |verdict| System::ALL.iter().any(|&system| self.verdict(system) == verdict);
        is_given(Verdict::Accepted) && is_given(Verdict::Rejected)
    }
}

impl<'p> Comparison<'p> {
    /// Checks a program under every system. The schemes of [`System::Src`] are written and sized in `style`.
    ///
    /// # Errors
    /// The first syntax error in the text of a scheme.
    pub fn new(program: &'p Program<'p>, style: Style) -> Result<Self, Diagnostic> {
        let names = program.items().iter().flat_map(|item| program.defined(item));
        let mut rows: Vec<_> =
            names.map(|ident| Compared { name: &program[ident.name], outcomes: Vec::new() }).collect();
        let uses = uses(program);
        let mut times = Vec::new();
        for &system in System::ALL {
            let start = HAS_CLOCK.then(Instant::now);
            for (row, (_, outcome)) in rows.iter_mut().zip(infer_in_style(system, program, style)?) {
                row.outcomes.push(outcome);
            }
            times.push(start.map_or(Duration::ZERO, |start| start.elapsed()));
            for (defined, used) in &uses {
                let Some(&(position, at)) = used.iter().find(|used| rows[used.0].outcome(system).is_err()) else {
                    continue;
                };
                let message = format!("uses `{}`, which is not accepted", rows[position].name);
                let error = Diagnostic::new(Code::Depends, message).with_label(at, "here");
                let outcomes = rows[defined.clone()].iter_mut().map(|row| &mut row.outcomes[system as usize]);
                for outcome in outcomes.filter(|outcome| outcome.is_ok()) {
                    *outcome = Err(error.clone());
                }
            }
        }
        Ok(Self { rows, times })
    }

    /// A row for each name that the program defines, in order.
    pub fn rows(&self) -> &[Compared<'p>] {
        &self.rows
    }

    /// How long a system took to infer all its typings. This serves the command, and is exempt from compatibility.
    #[doc(hidden)]
    pub fn time(&self, system: System) -> Duration {
        self.times[system as usize]
    }
}

/// The positions of the names of an item, and of the earlier names that it uses, each with the place of a use.
type Uses = (std::ops::Range<usize>, Vec<(usize, Span)>);

fn uses(program: &Program<'_>) -> Vec<Uses> {
    let addresses = resolve(program);
    let mut first = 0;
    let uses = program.items().iter().map(|item| {
        let mut pending = match item.kind {
            ItemKind::Val(..) => Vec::new(),
            ItemKind::Let(binding) => vec![program[binding].value],
            ItemKind::LetRec(group) => program[group].iter().map(|binding| binding.value).collect(),
        };
        let defined = first..first + program.defined(item).count();
        let mut used = Vec::new();
        while let Some(expr) = pending.pop() {
            match addresses[expr] {
                Address::Global(position) if (position as usize) < first => {
                    used.push((position as usize, program.span(expr)))
                }
                _ => program.push_children(expr, &mut pending),
            }
        }
        used.sort_unstable_by_key(|&(_, at)| at);
        first = defined.end;
        (defined, used)
    });
    uses.collect()
}
