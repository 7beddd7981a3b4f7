//! Who does the Boolean work: the domain's own projection, or SRC's closure and simplifier through the encoding.

use std::ops::Range;

use crate::flags::{self, EncodingError, Flag, Formula, Projector, encoding};
use crate::lang::{Code, Diagnostic};
use crate::limits::{Limits, Meter};
use crate::systems::domain::Checked;
use crate::{Error, Solver};

/// SRC takes about this many times the steps of the projector, and should not run out of them sooner.
const STEPS_OF_SRC: u64 = 16;

#[derive(Debug, Default)]
pub(in crate::systems) struct Backend {
    projector: Projector,
    src: Option<Solver<()>>,
}

impl Backend {
    pub(in crate::systems) fn in_src(limits: &Limits) -> Self {
        Self { projector: Projector::default(), src: Some(Solver::with_limits(&flags::signature(), limits.clone())) }
    }

    /// Eliminates the flags in `local` from the clauses from `from` on. The result is in canonical form.
    pub(super) fn project(
        &mut self,
        formula: &Formula,
        from: usize,
        local: Range<usize>,
        meter: &mut Meter,
    ) -> Checked<Formula> {
        let Some(solver) = self.src.as_mut().filter(|_| from < formula.len()) else {
            return Ok(self.projector.project(formula, from, local, meter)?);
        };
        let before = solver.steps();
        let mut fresh = local.start..;
        let names = fresh.by_ref().map(|number| Flag::new(number as u32));
        let simplified =
            encoding::simplify(formula.clauses_from(from), |flag| flag.index() < local.start, names, solver);
        meter.spend(((solver.steps() - before) / STEPS_OF_SRC) as usize)?;
        match simplified {
            // Expansion would tie together the copies of a variable that is not in the type (Simon, section 6).
            Ok(simplified) => Ok(self.projector.project(&simplified, 0, local.start..fresh.start, meter)?),
            Err(EncodingError::Solver(Error::Limit(limit))) => Err(limit.into()),
            Err(error) => Err(Diagnostic::new(Code::Unsupported, error.to_string()).into()),
        }
    }
}
