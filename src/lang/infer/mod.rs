//! Type inference for the reference language under HM(SRC).
//!
//! This folder is a client of the library like any other: it reaches the solver through the public interface alone.
//! Between two items the solver has no open scope, and each top-level name holds a closed scheme.

mod alias;
mod annotation;
mod ascription;
mod binding;
mod checker;
mod environment;
mod explain;
mod expression;
mod hovers;
mod matching;
mod operators;
mod origin;
mod quote;
mod record;
mod suggest;
mod vocabulary;
pub(crate) mod written;

pub use checker::{Accepted, Checker, Pass};
pub use hovers::Hover;

use self::ascription::TypeVariables;
use self::environment::Environment;
use self::origin::Origin;
use self::vocabulary::Vocabulary;
use self::written::Written;
use super::syntax::{ExprId, Name};
use super::{Code, Diagnostic, Program};
use crate::{Error, Solver, Ty};

/// Why an item is rejected.
enum Fault {
    /// The solver's answer, not yet put in the programmer's terms.
    Solver(Error<Origin>),
    Program(Diagnostic),
}

type Typed<T> = Result<T, Box<Fault>>;

impl From<Error<Origin>> for Box<Fault> {
    fn from(error: Error<Origin>) -> Self {
        Box::new(Fault::Solver(error))
    }
}

impl From<Diagnostic> for Box<Fault> {
    fn from(error: Diagnostic) -> Self {
        Box::new(Fault::Program(error))
    }
}

/// The state of the walk over a program.
struct Inference<'p> {
    program: &'p Program<'p>,
    solver: Solver<Origin>,
    vocabulary: Vocabulary,
    written: Written,
    environment: Environment,
    type_variables: TypeVariables,
    /// The faults of the current item that were tolerated, but for clashes, which the solver keeps.
    errors: Vec<Diagnostic>,
    /// Whether the current item may give a label twice.
    is_flawed: bool,
    /// Whether the items other than `val` are checked.
    checks_definitions: bool,
    marks: hovers::ItemMarks,
    /// Stacks that the whole walk shares, so that a node allocates nothing: the links of chains that are being
    /// typed, the types that wait for their siblings, and the fields of unfinished rows.
    chain: Vec<ExprId>,
    types: Vec<Ty>,
    fields: Vec<(Name, Ty)>,
}

impl<'p> Inference<'p> {
    fn new(program: &'p Program<'p>, signature: &crate::Signature) -> Result<Self, Diagnostic> {
        let signature = &operators::with_operators(signature);
        Ok(Self {
            program,
            solver: Solver::with_limits(signature, program.source().limits().clone()),
            vocabulary: Vocabulary::new(signature),
            written: Written::read(program, signature)?,
            environment: Environment::new(program.name_count()),
            type_variables: TypeVariables::default(),
            errors: Vec::new(),
            is_flawed: false,
            checks_definitions: true,
            marks: None,
            chain: Vec::new(),
            types: Vec::new(),
            fields: Vec::new(),
        })
    }

    /// If all errors are wanted, records a fault of the program and gives `None`, so that the walk goes on.
    fn tolerate<T>(&mut self, outcome: Typed<T>) -> Typed<Option<T>> {
        match outcome.map_err(|fault| *fault) {
            Ok(value) => Ok(Some(value)),
            Err(Fault::Program(error)) if self.solver.is_tolerant() && error.code() != Code::Limit => {
                self.errors.push(error);
                Ok(None)
            }
            Err(fault) => Err(Box::new(fault)),
        }
    }

    /// Drops what a rejected item has left open.
    fn recover(&mut self) {
        while self.solver.scope_depth() > 0 {
            self.solver.abandon_scope();
        }
        self.environment.leave_all();
        self.chain.clear();
        self.types.clear();
        self.fields.clear();
    }
}
