//! Runs programs, typed or not.
//!
//! A run ends in a value or a [`Stop`]. Only [`Stop::TypeError`] is something that a type system must rule out.
//! Values, environments and the continuation are all in flat vectors, so nothing here recurses on a value, and the
//! time and the memory of an item are bounded by its fuel.

mod machine;
mod primitive;
pub(crate) mod resolve;
mod show;
mod value;

use std::collections::VecDeque;
use std::fmt;

pub(crate) use value::Value;

use self::machine::Machine;
use super::syntax::{Item, Name};
use super::{Code, Diagnostic, Program, Span};

/// Why an item has no value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// An operation met a value that it is not defined on.
    TypeError(String),
    Unbound(Name),
    /// `failwith`, with its argument.
    Failure(Name),
    OutOfFuel,
    OutOfMemory,
    ComparedFunctions,
    /// A name was used that is only declared, or whose item was rejected or stopped.
    NoValue(Name),
    /// A recursive value was read before it was made.
    TooEarly(Name),
}

/// Evaluates the items of a program in order, and yields each name with its printed value.
///
/// It does not check types: a run-time type error has the code [`Code::Stuck`]. A name declared with `val` yields
/// `<declared>`. A value is cut short after a mebibyte.
///
/// ```
/// use subrow::lang::{Evaluator, Program, Source};
///
/// let source = Source::new("demo", "let r = {a = 1} @ {b = [2]}", &subrow::Limits::new())?;
/// let program = Program::parse(&source)?;
/// let (name, value) = Evaluator::new(&program).next().unwrap();
/// assert_eq!((name, value?.as_str()), ("r", "{a = 1; b = [2]}"));
/// # Ok::<(), subrow::lang::Diagnostic>(())
/// ```
pub struct Evaluator<'p> {
    program: &'p Program<'p>,
    machine: Machine<'p>,
    fuel: u64,
    items: std::slice::Iter<'p, Item>,
    /// The rest of the names of the last item.
    ready: VecDeque<(&'p str, Result<String, Diagnostic>)>,
}

impl<'p> Evaluator<'p> {
    /// The steps that each item may take, unless [`with_fuel`](Self::with_fuel) says otherwise.
    /// A later release may change the number.
    pub const DEFAULT_FUEL: u64 = 100_000_000;

    /// An evaluator at the first item.
    pub fn new(program: &'p Program<'p>) -> Self {
        let machine = Machine::new(program);
        let items = program.items().iter();
        Self { program, machine, fuel: Self::DEFAULT_FUEL, items, ready: VecDeque::new() }
    }

    /// Sets the steps that each item may take.
    #[must_use]
    pub fn with_fuel(self, fuel: u64) -> Self {
        Self { fuel, ..self }
    }

    /// Lets `oracle` choose the branch of every `if`, to try paths that the data would not take.
    /// The test is still evaluated, and must be a Boolean.
    #[must_use]
    pub fn with_oracle(mut self, oracle: impl FnMut() -> bool + 'p) -> Self {
        self.machine.oracle = Some(Box::new(oracle));
        self
    }

    /// Passes over the next name without evaluating it, as for one that was rejected. A use of it stops its user.
    pub fn skip_name(&mut self) {
        if self.ready.is_empty()
            && let Some(item) = self.items.next()
        {
            self.machine.declare(item);
            self.ready.extend(self.program.defined(item).map(|ident| (&self.program[ident.name], Ok(String::new()))));
        }
        self.ready.pop_front();
    }

    /// Evaluates the next item, to one value for each name that it defines.
    pub(crate) fn next_item(&mut self) -> Option<Result<Vec<Value>, (Stop, Span)>> {
        let item = self.items.next()?;
        Some(self.machine.define(item, self.fuel))
    }

    fn explain(&self, stop: Stop, at: Span) -> Diagnostic {
        let program = self.program;
        let (code, message) = match stop {
            Stop::Unbound(name) => return Diagnostic::unbound(&program[name], at),
            Stop::TypeError(cause) => (Code::Stuck, format!("run-time type error: {cause}")),
            Stop::Failure(text) => (Code::Stopped, format!("the program failed: {}", &program[text])),
            Stop::OutOfFuel => (Code::Limit, format!("out of fuel after {} steps", self.fuel)),
            Stop::OutOfMemory => (Code::Limit, format!("values take over {} MiB", machine::MEMORY >> 20)),
            Stop::ComparedFunctions => (Code::Stopped, "functions cannot be compared".to_owned()),
            Stop::NoValue(name) => (Code::Stopped, format!("`{}` has no value", &program[name])),
            Stop::TooEarly(name) => (Code::Stopped, format!("`{}` is read while it is being defined", &program[name])),
        };
        Diagnostic::new(code, message).with_label(at, "evaluation stopped here")
    }
}

impl<'p> Iterator for Evaluator<'p> {
    type Item = (&'p str, Result<String, Diagnostic>);

    fn next(&mut self) -> Option<Self::Item> {
        if self.ready.is_empty() {
            let program = self.program;
            let item = self.items.as_slice().first()?;
            let names = program.defined(item);
            let values = if let Some(flaw) = &item.flaw {
                self.machine.declare(self.items.next()?);
                Err(Diagnostic::clone(flaw))
            } else {
                self.next_item()?.map_err(|(stop, at)| self.explain(stop, at))
            };
            for (index, ident) in names.enumerate() {
                let shown = values.as_ref().map(|values| show::show(program, &self.machine.heap, values[index]));
                let shown = shown.map_err(|error| match item.flaw {
                    Some(_) => error.clone(),
                    None => error.clone().within(program, item),
                });
                self.ready.push_back((&program[ident.name], shown));
            }
        }
        self.ready.pop_front()
    }
}

impl Diagnostic {
    /// Adds the item that was running, since it may have stopped inside an earlier one.
    fn within(self, program: &Program<'_>, item: &Item) -> Self {
        match program.defined(item).next() {
            Some(first) if self.labels[0].0.end() <= first.span.start() => {
                self.with_label(first.span, "while evaluating this")
            }
            _ => self,
        }
    }
}

impl std::iter::FusedIterator for Evaluator<'_> {}

impl fmt::Debug for Evaluator<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Evaluator").field("fuel", &self.fuel).finish_non_exhaustive()
    }
}
