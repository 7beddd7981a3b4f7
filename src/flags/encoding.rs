//! Formulas as SRC constraints over the two symbols `Present < Missing`, and back.
//!
//! A flag is a variable, and is true when that is `Present`. A clause with one negated flag at most says that some
//! flags being `Missing` makes another so, which is what a conditional says; no other clause can be encoded.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::formula::write_clause;
use super::{Flag, Formula, Literal};
use crate::{Error, Limit, Limits, Polarity, Shape, Signature, Solver, Sort, Style, Term, Tree, Ty};

/// The kind of flags, and its two symbols.
pub(crate) const KIND: &str = "Flag";
pub(crate) const PRESENT: &str = "Present";
pub(crate) const MISSING: &str = "Missing";

/// The signature of the encoding: one kind, `Flag`, whose symbols are `Present < Missing`.
pub fn signature() -> Signature {
    Signature::builder().kind(KIND, PRESENT, MISSING).build().expect("two ordered symbols meet Def. 1")
}

/// Why a formula cannot be encoded, or a scheme decoded.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EncodingError<O = ()> {
    /// This clause has more than one negated flag.
    #[error("the clause `{}` has more than one negated flag, so SRC cannot express it", show(.0))]
    Clause(Vec<Literal>),
    /// A term of a scheme is neither `Present`, `Missing` nor a plain variable of their kind.
    #[error("the term `{text}` is not a flag")]
    Term {
        /// The term as it prints.
        text: String,
    },
    /// A scheme was not given one flag for each of its roots.
    #[error("the scheme needs a flag for each of its {roots} roots")]
    Roots {
        /// How many it has.
        roots: usize,
    },
    /// The solver refused. [`Error::Clash`] means that the formula has no model.
    #[error(transparent)]
    Solver(#[from] Error<O>),
}

impl<O> From<Limit> for EncodingError<O> {
    fn from(limit: Limit) -> Self {
        Self::Solver(limit.into())
    }
}

fn show(clause: &[Literal]) -> String {
    let mut text = String::new();
    write_clause(&mut text, clause, |text, flag| std::fmt::Write::write_fmt(text, format_args!("{flag}"))).ok();
    text
}

/// The variable that stands for a flag.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Operand {
    pub(crate) ty: Ty,
    pub(crate) sort: Sort,
    /// The least and the greatest symbol of its kind, which stand for true and false.
    pub(crate) ends: [&'static str; 2],
}

impl Operand {
    pub(crate) fn flag<O: Clone>(solver: &mut Solver<O>, sort: Sort) -> Result<Self, Error<O>> {
        Ok(Self { ty: solver.variable_of(KIND, sort)?, sort, ends: [PRESENT, MISSING] })
    }
}

/// Adds the constraints of one clause. The flags that are not of the kind `Flag`, two at most, form its conclusion.
pub(crate) fn constrain<O: Clone>(
    solver: &mut Solver<O>,
    clause: &[Literal],
    operand: impl Fn(Flag) -> Operand,
    origin: &O,
) -> Result<(), EncodingError<O>> {
    let side =
        |negated| clause.iter().filter(move |each| each.is_negated() == negated).map(|each| operand(each.flag()));
    if side(true).nth(1).is_some() {
        return Err(EncodingError::Clause(clause.to_vec()));
    }
    let (upper, mut guards) = (side(true).next(), side(false).collect::<Vec<_>>());
    guards.sort_by_key(|guard| guard.ends[0] != PRESENT);
    let lower = guards.pop_if(|last| upper.is_none_or(|upper| upper.ends == last.ends));
    let [least, greatest] = lower.or(upper).map_or([PRESENT, MISSING], |operand| operand.ends);
    let lower = lower.map_or_else(|| solver.term(greatest, &[]), |lower| Ok(lower.ty))?;
    let upper = upper.map_or_else(|| solver.term(least, &[]), |upper| Ok(upper.ty))?;
    Ok(unless_any(solver, guards, &[[lower, upper]], origin)?)
}

/// Adds inequalities, each of a lower and an upper type, that hold unless one of the flags is true.
pub(crate) fn unless_any<O: Clone>(
    solver: &mut Solver<O>,
    mut guards: Vec<Operand>,
    inequalities: &[[Ty; 2]],
    origin: &O,
) -> Result<(), Error<O>> {
    let mut inequalities = inequalities.iter();
    let Some(mut all) = guards.pop() else {
        return inequalities.try_for_each(|&[lower, upper]| solver.subtype(lower, upper, origin.clone()));
    };
    for guard in guards {
        let both = Operand::flag(solver, if guard.sort == Sort::Row { Sort::Row } else { all.sort })?;
        solver.conditional(MISSING, guard.ty, all.ty, both.ty, origin.clone())?;
        all = both;
    }
    inequalities.try_for_each(|&[lower, upper]| solver.conditional(MISSING, all.ty, lower, upper, origin.clone()))
}

/// Adds the constraints of some clauses, and returns the variable of each flag.
fn encode<'f, O: Clone>(
    clauses: impl Iterator<Item = &'f [Literal]>,
    solver: &mut Solver<O>,
    origin: &O,
) -> Result<FxHashMap<Flag, Operand>, EncodingError<O>> {
    let mut operands = FxHashMap::default();
    for clause in clauses {
        for flag in clause.iter().map(|literal| literal.flag()) {
            if let std::collections::hash_map::Entry::Vacant(entry) = operands.entry(flag) {
                entry.insert(Operand::flag(solver, Sort::Plain)?);
            }
        }
        constrain(solver, clause, |flag| operands[&flag], origin)?;
    }
    Ok(operands)
}

/// Closes and simplifies the encoding of some clauses in a scope of its own, and decodes what is left.
///
/// `fresh` names the variables that simplification keeps besides the roots.
pub(crate) fn simplify<'f>(
    clauses: impl Iterator<Item = &'f [Literal]>,
    is_kept: impl Fn(Flag) -> bool,
    fresh: impl Iterator<Item = Flag>,
    solver: &mut Solver<()>,
) -> Result<Formula, EncodingError> {
    solver.enter_scope();
    let simplified = encode(clauses, solver, &()).and_then(|operands| {
        let mut kept: Vec<_> = operands.into_iter().filter(|&(flag, _)| is_kept(flag)).collect();
        kept.sort_unstable_by_key(|&(flag, _)| flag);
        let both = |&(flag, operand): &(Flag, Operand)| {
            [Polarity::Negative, Polarity::Positive].map(|each| (flag, (operand.ty, each)))
        };
        let (flags, roots): (Vec<_>, Vec<_>) = kept.iter().flat_map(both).unzip();
        if roots.is_empty() {
            Ok(Formula::new())
        } else {
            decode(&solver.simplify(&roots)?.tree(Style::Constraints), &flags, fresh)
        }
    });
    solver.abandon_scope();
    match simplified {
        Err(EncodingError::Solver(Error::Clash(_))) => Ok(Formula::contradiction()),
        other => other,
    }
}

fn decode(tree: &Tree, flags: &[Flag], mut fresh: impl Iterator<Item = Flag>) -> Result<Formula, EncodingError> {
    if tree.roots().len() != flags.len() {
        return Err(EncodingError::Roots { roots: tree.roots().len() });
    }
    let mut formula = Formula::new();
    let mut variables = FxHashMap::default();
    // A term as a literal that is plain or negated, or as its truth value.
    let mut read = |mut term: Term<'_>, negated: bool| loop {
        match term.shape() {
            Shape::Kinded(inner, _) => term = inner,
            Shape::Apply(symbol, _) if [PRESENT, MISSING].contains(&symbol.name()) => {
                return Ok(Err((symbol.name() == PRESENT) != negated));
            }
            Shape::Variable(variable) if variable.kind().name() == KIND && variable.sort() == Sort::Plain => {
                if let Some(flag) = *variables.entry(variable.index()).or_insert_with(|| fresh.next()) {
                    return Ok(Ok(Literal::new(flag, negated)));
                }
                return Err(EncodingError::Term { text: term.to_string() });
            }
            _ => return Err(EncodingError::Term { text: term.to_string() }),
        }
    };
    let mut add = |clause: &[Result<Literal, bool>]| {
        if !clause.contains(&Err(true)) {
            formula.add_clause(clause.iter().flatten().copied());
        }
    };
    for ((term, polarity), &flag) in tree.roots().zip(flags) {
        let is_output = polarity == Polarity::Positive;
        add(&[Ok(Literal::new(flag, is_output)), read(term, !is_output)?]);
    }
    for constraint in tree.constraints() {
        let guard = constraint.guard.map_or(Ok(Err(false)), |(_, subject)| read(subject, false))?;
        add(&[guard, read(constraint.lower, false)?, read(constraint.upper, true)?]);
    }
    Ok(formula)
}

/// The flags that are not among these.
fn unused(flags: &FxHashSet<Flag>) -> impl Iterator<Item = Flag> {
    (0..=u32::MAX).map(Flag::new).filter(|flag| !flags.contains(flag))
}

impl Formula {
    /// Adds this formula to a solver whose signature has the kind of [`signature`], and returns each flag's variable.
    ///
    /// | clause | constraint |
    /// |---|---|
    /// | `f` | `f <= Present` |
    /// | `not f` | `Missing <= f` |
    /// | `f -> g` | `g <= f` |
    /// | `f -> g or h` | `Missing <= g ? h <= f`, and longer clauses chain through fresh variables |
    ///
    /// # Errors
    /// [`EncodingError::Clause`], before anything is added. Or the solver's error, which is a clash exactly when the
    /// formula has no model; the clauses before it then stay.
    pub fn encode<O: Clone>(&self, solver: &mut Solver<O>, origin: O) -> Result<BTreeMap<Flag, Ty>, EncodingError<O>> {
        self.check_encodable()?;
        Ok(encode(self.clauses(), solver, &origin)?.into_iter().map(|(flag, operand)| (flag, operand.ty)).collect())
    }

    /// The formula of a scheme over [`signature`], in [`Style::Constraints`], with a flag for each of its roots.
    ///
    /// Name a flag at two roots, one of each polarity, to keep all that is known of it. The variables of the scheme get
    /// the least flags that are not in `roots`.
    ///
    /// # Errors
    /// [`EncodingError::Term`] or [`EncodingError::Roots`].
    pub fn decode(tree: &Tree, roots: &[Flag]) -> Result<Self, EncodingError> {
        decode(tree, roots, unused(&roots.iter().copied().collect()))
    }

    /// Like [`project`](Self::project), with the work done by SRC: encodes, simplifies with `keep` as roots of both
    /// polarities, and decodes. The few variables that a simplified scheme still names are then resolved away.
    ///
    /// ```
    /// use subrow::flags::{Flag, Formula};
    ///
    /// let [f, g, h, inner] = [0, 1, 2, 3].map(Flag::new);
    /// let formula = Formula::from_iter([vec![!f, inner.into()], vec![!inner, g.into(), h.into()]]);
    /// assert_eq!(formula.project_in_src([f, g, h], &subrow::Limits::new())?.to_string(), "f0 -> f1 or f2");
    /// # Ok::<(), subrow::flags::EncodingError>(())
    /// ```
    ///
    /// # Errors
    /// [`EncodingError::Clause`], or a limit.
    pub fn project_in_src(&self, keep: impl IntoIterator<Item = Flag>, limits: &Limits) -> Result<Self, EncodingError> {
        self.check_encodable()?;
        let keep: Vec<_> = keep.into_iter().collect();
        let kept = keep.iter().copied().collect::<FxHashSet<_>>();
        let mut solver = Solver::with_limits(&signature(), limits.clone());
        Ok(simplify(self.clauses(), |flag| kept.contains(&flag), unused(&kept), &mut solver)?.project(keep, limits)?)
    }

    fn check_encodable<O>(&self) -> Result<(), EncodingError<O>> {
        let refused = self.clauses().find(|clause| clause.iter().filter(|literal| literal.is_negated()).count() > 1);
        refused.map_or(Ok(()), |clause| Err(EncodingError::Clause(clause.to_vec())))
    }
}
