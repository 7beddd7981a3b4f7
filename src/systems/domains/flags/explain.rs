//! Why a clause is there, and the path from a record that lacks a field to the place that reads it.
//!
//! Projection knows nothing of reasons. A projected clause that denies or demands a flag gets its reason afterwards,
//! by propagation in the clauses that it came from, so the same code explains both backends. Across items only the
//! end of a path is kept, and the use of the name stands for the rest.

use super::replay::Clauses;
use crate::flags::{Formula, Literal, Propagation};
use crate::index::{Arena, id};
use crate::lang::{Code, Diagnostic, Span};
use crate::limits::Meter;
use crate::systems::domain::{Checked, Presence};
use crate::systems::labels::{LabelId, Labels};

/// How many places a message shows at each end of a path.
const SHOWN: usize = 4;

/// What a construct does to a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cause {
    Lacks,
    Removes,
    Gives,
    Unpromised(Presence),
    Read,
    Disjoint,
    Required(Presence),
    /// A written scheme takes the field, at its written type.
    Consumed,
    /// `when` tests it, and the branch for this outcome may be taken.
    Tested(Presence),
    Annotation,
}

#[derive(Clone, Copy, Debug)]
struct Origin {
    cause: Cause,
    label: Option<LabelId>,
    at: Span,
}

id! {
    /// The position of an origin in one of the two tables.
    Position
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum OriginId {
    OfItem(Position),
    /// One that the scheme of a top-level name keeps.
    Kept(Position),
}

id! {
    /// A path of the current item.
    PathId
}

#[derive(Clone, Copy, Debug)]
enum Path {
    Through(Span),
    /// A second source, whose help was needed.
    Also(OriginId),
    Then(PathId, PathId),
}

id! {
    /// A [`Difference`] of any item.
    DifferenceId
}

/// The two sides of an equation that cannot hold, and where each got its shape.
#[derive(Debug)]
struct Difference {
    texts: [String; 2],
    origins: [Span; 2],
}

/// The construct that denies or demands a flag, and the places between it and the clause.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reason {
    origin: Option<OriginId>,
    path: Option<PathId>,
    /// The equation that fails unless the clause holds.
    difference: Option<DifferenceId>,
}

impl Reason {
    pub(super) const NONE: Self = Self { origin: None, path: None, difference: None };
}

#[derive(Debug, Default)]
pub(super) struct Reasons {
    origins: Arena<Position, Origin>,
    kept: Arena<Position, Origin>,
    paths: Arena<PathId, Path>,
    differences: Arena<DifferenceId, Difference>,
    propagation: Propagation,
    /// Why each false flag is so.
    falsehoods: Vec<Reason>,
}

impl Reasons {
    pub(super) fn start_item(&mut self) {
        self.origins.clear();
        self.paths.clear();
    }

    /// What stays of a reason once its item is over.
    pub(super) fn keep(&mut self, reason: Reason) -> Reason {
        let origin = reason.origin.map(|origin| match origin {
            OriginId::OfItem(position) => OriginId::Kept(self.kept.push(self.origins[position])),
            OriginId::Kept(_) => origin,
        });
        Reason { origin, path: None, ..reason }
    }

    pub(super) fn origin(&mut self, cause: Cause, label: Option<LabelId>, at: Span) -> Reason {
        Reason { origin: Some(OriginId::OfItem(self.origins.push(Origin { cause, label, at }))), ..Reason::NONE }
    }

    pub(super) fn through(&mut self, at: Span) -> Reason {
        Reason { path: Some(self.paths.push(Path::Through(at))), ..Reason::NONE }
    }

    pub(super) fn difference(&mut self, texts: [String; 2], origins: [Span; 2]) -> Reason {
        Reason { difference: Some(self.differences.push(Difference { texts, origins })), ..Reason::NONE }
    }

    /// The reason of what is left of two clauses whose equations exclude each other.
    pub(super) fn of_exclusion(&mut self, [first, second]: [Reason; 2], difference: Reason) -> Reason {
        Reason { difference: difference.difference, ..self.join(first, second) }
    }

    /// The reason of a clause of a scheme, at a use of it.
    #[inline]
    pub(super) fn used(&mut self, reason: Reason, through: Reason) -> Reason {
        let is_demand = self.find(reason.origin).is_some_and(|origin| origin.cause.is_demand());
        let path = if is_demand { self.then(through.path, reason.path) } else { self.then(reason.path, through.path) };
        Reason { path, ..reason }
    }

    fn find(&self, origin: Option<OriginId>) -> Option<Origin> {
        origin.map(|origin| match origin {
            OriginId::OfItem(position) => self.origins[position],
            OriginId::Kept(position) => self.kept[position],
        })
    }

    fn then(&mut self, first: Option<PathId>, second: Option<PathId>) -> Option<PathId> {
        first.zip(second).map(|(first, second)| self.paths.push(Path::Then(first, second))).or(first).or(second)
    }

    /// The reasons of the clauses that those from `from` on were projected to. Fails if one is the empty clause.
    pub(super) fn of_projection(
        &mut self,
        projected: &Formula,
        clauses: &Clauses,
        from: usize,
        flags: u32,
        labels: &Labels,
        meter: &mut Meter,
    ) -> Checked<Vec<Reason>> {
        let is_flow = |clause: &[Literal]| clause.len() > 1 && clause.iter().any(|literal| literal.is_negated());
        let has_difference =
            self.differences.len() > 0 && clauses.reasons[from..].iter().any(|reason| reason.difference.is_some());
        if !has_difference && projected.clauses().all(is_flow) {
            return Ok(vec![Reason::NONE; projected.len()]);
        }
        if self.falsehoods.len() < flags as usize {
            self.falsehoods.resize(flags as usize, Reason::NONE);
        }
        let conflict = self.propagation.start(&clauses.formula, from, flags as usize);
        let known = self.follow(0, clauses);
        if let Some(conflict) = conflict {
            let source = self.premises(clauses.formula.clause(conflict));
            let demand = clauses.reasons[conflict];
            return Err(self.refute(source, demand, labels).into());
        }
        let mut reasons = Vec::with_capacity(projected.len());
        for clause in projected.clauses() {
            reasons.push(match clause {
                _ if is_flow(clause) && has_difference => self.of_flow(clause, known, clauses, meter)?,
                _ if is_flow(clause) => Reason::NONE,
                [denied] if denied.is_negated() => self.falsehoods[denied.flag().index()],
                _ => {
                    let conflict =
                        self.propagation.assume(&clauses.formula, clause.iter().map(|literal| literal.flag()));
                    meter.spend(self.follow(known, clauses) - known)?;
                    self.propagation.retract(known);
                    conflict.map_or(Reason::NONE, |conflict| {
                        let before = self.premises(clauses.formula.clause(conflict));
                        let demand = clauses.reasons[conflict];
                        let difference = before.difference.or(demand.difference);
                        Reason { origin: demand.origin, path: self.then(before.path, demand.path), difference }
                    })
                }
            });
        }
        Ok(reasons)
    }

    /// The reason of a clause that passes a flag on. It has one only if a false equation was resolved into it.
    fn of_flow(&mut self, clause: &[Literal], known: usize, clauses: &Clauses, meter: &mut Meter) -> Checked<Reason> {
        let flags = |negated| clause.iter().filter(move |each| each.is_negated() == negated).map(|each| each.flag());
        self.propagation.assume(&clauses.formula, flags(false));
        meter.spend(self.follow(known, clauses) - known)?;
        let denied = flags(true).find(|&flag| self.propagation.is_false(flag));
        self.propagation.retract(known);
        let reason = denied.map(|flag| self.falsehoods[flag.index()]);
        Ok(reason.filter(|reason| reason.difference.is_some()).unwrap_or(Reason::NONE))
    }

    /// Finds the reasons of the false flags from `start` on, and returns how many there are in all.
    fn follow(&mut self, start: usize, clauses: &Clauses) -> usize {
        let end = self.propagation.falsified().len();
        for position in start..end {
            let (flag, clause) = self.propagation.falsified()[position];
            self.falsehoods[flag.index()] = clause.map_or(Reason::NONE, |clause| {
                let before = self.premises(clauses.formula.clause(clause));
                self.join(before, clauses.reasons[clause])
            });
        }
        end
    }

    /// Why the plain flags of a clause are false.
    fn premises(&mut self, clause: &[Literal]) -> Reason {
        let plain = clause.iter().filter(|literal| !literal.is_negated());
        plain.fold(Reason::NONE, |all, literal| self.join(all, self.falsehoods[literal.flag().index()]))
    }

    fn join(&mut self, mut first: Reason, second: Reason) -> Reason {
        if let Some((_, other)) = first.origin.zip(second.origin).filter(|(one, other)| one != other) {
            let also = self.paths.push(Path::Also(other));
            first.path = self.then(first.path, Some(also));
        }
        let difference = first.difference.or(second.difference);
        Reason { origin: first.origin.or(second.origin), path: self.then(first.path, second.path), difference }
    }

    /// The first few places of a path, or the last few from the end.
    fn ends(&self, path: Option<PathId>, from_end: bool) -> Vec<Path> {
        let mut pending = Vec::from_iter(path);
        let mut found = Vec::new();
        while let Some(path) = pending.pop().filter(|_| found.len() < SHOWN) {
            match self.paths[path] {
                Path::Then(first, second) => pending.extend(if from_end { [first, second] } else { [second, first] }),
                place => found.push(place),
            }
        }
        found
    }

    #[cold]
    pub(super) fn refute(&mut self, source: Reason, demand: Reason, labels: &Labels) -> Diagnostic {
        let path = self.then(source.path, demand.path);
        let mut places = self.ends(path, false);
        places.extend(self.ends(path, true).into_iter().rev());
        let difference = source.difference.or(demand.difference).map(|difference| &self.differences[difference]);
        let [source, demand] = [source, demand].map(|reason| self.find(reason.origin));
        let field = field(demand.and_then(|origin| origin.label).or(source.and_then(|origin| origin.label)), labels);
        let cause = demand.map_or(Cause::Annotation, |origin| origin.cause);
        let (code, message) = match cause {
            Cause::Annotation => (Code::Annotation, "a definition is less general than its annotation".to_owned()),
            _ => (Code::Clash, cause.message(&field, difference)),
        };
        let has_one_source = !places.iter().any(|place| matches!(place, Path::Also(_)));
        let field = if has_one_source { field } else { self::field(None, labels) };
        let describe = |origin: Origin| (origin.at, origin.describe(&field, labels));
        let steps = places.into_iter().filter_map(|place| match place {
            Path::Through(at) => Some((at, "the record passes through here".to_owned())),
            Path::Also(origin) => self.find(Some(origin)).map(describe),
            Path::Then(..) => None,
        });
        let mut error = Diagnostic::new(code, message);
        let mut shown = Vec::new();
        let sides = difference.into_iter().flat_map(Difference::notes);
        for (at, note) in demand.map(describe).into_iter().chain(sides).chain(source.map(describe)).chain(steps) {
            if !shown.contains(&at) {
                shown.push(at);
                error = error.with_label(at, note);
            }
        }
        error
    }

    /// The error for a clause of a definition that its annotation, at `at`, does not grant.
    #[cold]
    pub(super) fn refute_annotation(&self, reason: Reason, at: Span, labels: &Labels) -> Diagnostic {
        let error = Diagnostic::new(Code::Annotation, "the definition is less general than its annotation");
        if let Some(difference) = reason.difference {
            let notes = self.differences[difference].notes();
            return notes.fold(error.with_label(at, "the annotation"), |error, (at, note)| error.with_label(at, note));
        }
        match self.find(reason.origin) {
            Some(origin) => error
                .with_label(at, "the annotation")
                .with_label(origin.at, origin.describe(&field(None, labels), labels)),
            None => error.with_label(at, "the definition passes on fields in a way that this does not allow"),
        }
    }
}

fn field(label: Option<LabelId>, labels: &Labels) -> String {
    label.map_or("a field".to_owned(), |label| format!("the field `{}`", labels.text(label)))
}

impl Difference {
    fn notes(&self) -> impl Iterator<Item = (Span, String)> {
        self.origins.into_iter().zip(&self.texts).map(|(at, text)| (at, format!("`{text}` comes from here")))
    }
}

impl Cause {
    fn is_demand(self) -> bool {
        !matches!(self, Self::Lacks | Self::Removes | Self::Gives | Self::Unpromised(_))
    }

    /// What is wrong, if this demand on a field is not met.
    fn message(self, field: &str, difference: Option<&Difference>) -> String {
        let since = |cause: &str| match difference {
            Some(Difference { texts: [one, other], .. }) => {
                format!("`{one}` and `{other}` must be the same type, since {field} {cause}")
            }
            None => format!("{field} {cause}"),
        };
        match self {
            Self::Read if difference.is_none() => since("is read from a record that may lack it"),
            Self::Read => since("is read"),
            Self::Disjoint => format!("both sides of `@@` may have {field}"),
            Self::Required(Presence::Present) => since("is required, and may be missing"),
            Self::Required(Presence::Absent) => since("must be absent, and may be there"),
            Self::Tested(Presence::Present) => since("is tested, and may be there"),
            Self::Tested(Presence::Absent) => since("is tested, and may be missing"),
            _ => since("is passed to a written scheme"),
        }
    }
}

impl Origin {
    /// The note at its place. `unnamed` stands for the field if the construct names none.
    fn describe(self, unnamed: &str, labels: &Labels) -> String {
        let field = if self.label.is_some() { field(self.label, labels) } else { unnamed.to_owned() };
        match self.cause {
            Cause::Lacks => format!("this record is made without {field}"),
            Cause::Removes => format!("{field} is removed here"),
            Cause::Gives => format!("{field} is given here"),
            Cause::Unpromised(Presence::Present) => format!("this does not promise {field}"),
            Cause::Unpromised(Presence::Absent) => format!("this allows {field}"),
            Cause::Read => format!("{field} is read here"),
            Cause::Disjoint => "these records must be disjoint".to_owned(),
            Cause::Required(Presence::Present) => format!("this requires {field}"),
            Cause::Required(Presence::Absent) => format!("this forbids {field}"),
            Cause::Consumed => format!("this may read {field}"),
            Cause::Tested(_) => format!("{field} is tested here"),
            Cause::Annotation => "the annotation".to_owned(),
        }
    }
}
