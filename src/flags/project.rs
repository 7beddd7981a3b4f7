//! Projection: a formula over some of the flags, whose models are those of the whole, restricted to them.
//!
//! Where the flags that go are tied by implications alone, this is a search for paths between the kept ones.
//! Anything else goes to [`resolution`](super::resolution). Either way the clauses come out sorted, and none contains
//! another. That form is canonical when no kept flag occurs both plain and negated, as in the scheme of a definition.

use std::ops::Range;

use super::formula::Numbering;
use super::propagate::Propagation;
use super::{Flag, Formula, Literal, resolution};
use crate::limits::{Limit, Limits, Meter};

/// The end of a list.
const END: u32 = u32::MAX;

/// The searches may take this many steps for each clause read or written. Past that they are walking the same paths
/// over and over, which resolution would shorten once.
const MOST_STEPS_PER_CLAUSE: usize = 16;

impl Formula {
    /// Eliminates every flag but those of `keep`.
    ///
    /// # Errors
    /// The work went over the limit, or the call was cancelled. The result can be exponential, and quadratic for a
    /// formula of implications.
    pub fn project(&self, keep: impl IntoIterator<Item = Flag>, limits: &Limits) -> Result<Self, Limit> {
        let mut numbering = Numbering::default();
        for flag in keep {
            numbering.dense(flag.into());
        }
        let kept = numbering.len();
        let dense = self.renamed(|literal| numbering.dense(literal));
        let projected = Projector::default().project(&dense, 0, kept..numbering.len(), &mut self.meter(limits))?;
        Ok(projected.renamed(|literal| numbering.original(literal)))
    }
}

/// What a negated flag implies in one clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Target {
    False,
    Flag(Flag),
    Disjunction,
}

/// A clause of at most two literals. They are packed into one number, which sorts as the clause does, and faster.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct ShortClause(u64);

impl ShortClause {
    const EMPTY: Self = Self(0);

    /// Flags are numbered densely here, so this has 32 bits.
    fn code(literal: Literal) -> u64 {
        2 * u64::from(literal.flag().number() + 1) + u64::from(literal.is_negated())
    }

    fn unit(literal: Literal) -> Self {
        Self(Self::code(literal) << 32)
    }

    fn implication(premise: Flag, conclusion: Flag) -> Self {
        let [left, right] = [!premise, conclusion.into()].map(Self::code);
        Self(left.min(right) << 32 | left.max(right))
    }

    fn literals(self) -> impl Iterator<Item = Literal> {
        let codes = [(self.0 >> 32) as u32, self.0 as u32].into_iter().take_while(|&code| code != 0);
        codes.map(|code| Literal::new(Flag::new(code / 2 - 1), code % 2 == 1))
    }
}

/// The buffers of a projection, kept for the next one.
#[derive(Debug, Default)]
pub(crate) struct Projector {
    /// For each flag that goes, its latest entry in `edges`, and the last search that reached it.
    nodes: Vec<(u32, u32)>,
    /// What a flag that goes implies, and its entry before this one.
    edges: Vec<(Target, u32)>,
    /// What a kept flag implies, or with `None` what simply holds.
    starts: Vec<(Option<Flag>, Target)>,
    pending: Vec<Target>,
    /// The kept flags that one search reached, and those that must be true.
    reached: Vec<Flag>,
    required: Vec<Flag>,
    found: Vec<ShortClause>,
    propagation: Propagation,
}

impl Projector {
    /// Eliminates the flags in `local` from the clauses from `from` on.
    pub(crate) fn project(
        &mut self,
        formula: &Formula,
        from: usize,
        local: Range<usize>,
        meter: &mut Meter,
    ) -> Result<Formula, Limit> {
        meter.spend(formula.len() - from)?;
        if self.read(formula, from, local.clone()).is_none() {
            return resolution::eliminate(formula.clauses_from(from), local, meter);
        }
        if self.search(local.clone(), formula.len() - from, meter)?.is_none() {
            let simpler = self.without_false_flags(formula, from, local.clone());
            self.read(&simpler, 0, local.clone());
            if self.search(local.clone(), simpler.len(), meter)?.is_none() {
                return resolution::eliminate(simpler.clauses(), local, meter);
            }
        }
        self.found.sort_unstable();
        Ok(self.found.iter().map(|clause| clause.literals()).collect())
    }

    /// Takes the flags that must be false out of dual Horn clauses. A disjunction is then often an implication, as when
    /// one side of a concatenation is a literal.
    fn without_false_flags(&mut self, formula: &Formula, from: usize, local: Range<usize>) -> Formula {
        let propagation = &mut self.propagation;
        let flags = formula.clauses_from(from).flatten().map(|literal| literal.flag().index() + 1).max();
        if propagation.start(formula, from, flags.unwrap_or(0)).is_some() {
            return Formula::contradiction();
        }
        let kept = propagation.falsified().iter().filter(|(flag, _)| !local.contains(&flag.index()));
        let mut simpler: Formula = kept.map(|&(flag, _)| [!flag]).collect();
        let is_false = |literal: &Literal| propagation.is_false(literal.flag());
        let open =
            formula.clauses_from(from).filter(|clause| !clause.iter().any(|each| each.is_negated() && is_false(each)));
        simpler.extend(open.map(|clause| clause.iter().copied().filter(|literal| !is_false(literal))));
        simpler
    }

    /// Builds the graph, unless a clause has two negated flags.
    fn read(&mut self, formula: &Formula, from: usize, local: Range<usize>) -> Option<()> {
        self.nodes.clear();
        self.nodes.resize(local.len(), (END, END));
        self.edges.clear();
        self.starts.clear();
        for clause in formula.clauses_from(from) {
            let mut premise = None;
            let mut target = Target::False;
            for literal in clause {
                if !literal.is_negated() {
                    target = if target == Target::False { Target::Flag(literal.flag()) } else { Target::Disjunction };
                } else if premise.replace(literal.flag()).is_some() {
                    return None;
                }
            }
            match premise.filter(|flag| local.contains(&flag.index())).map(|flag| flag.index() - local.start) {
                Some(node) => {
                    let previous = std::mem::replace(&mut self.nodes[node].0, self.edges.len() as u32);
                    self.edges.push((target, previous));
                }
                None => self.starts.push((premise, target)),
            }
        }
        Some(())
    }

    /// Fills `found`, unless a search meets a disjunction or they take too long.
    fn search(&mut self, local: Range<usize>, clauses: usize, meter: &mut Meter) -> Result<Option<()>, Limit> {
        let Self { nodes, edges, starts, pending, reached, required, found, .. } = self;
        starts.sort_unstable_by_key(|start| start.0);
        required.clear();
        found.clear();
        let mut all_steps = 0;
        for (search, group) in (0..).zip(starts.chunk_by(|left, right| left.0 == right.0)) {
            let premise = group[0].0;
            let mut steps = 0;
            let mut is_false = false;
            reached.clear();
            pending.clear();
            pending.extend(group.iter().map(|start| start.1));
            while let (false, Some(target)) = (is_false, pending.pop()) {
                steps += 1;
                match target {
                    Target::False => is_false = true,
                    Target::Disjunction => return Ok(None),
                    Target::Flag(flag) if !local.contains(&flag.index()) => reached.push(flag),
                    Target::Flag(flag) => {
                        let (latest, visitor) = &mut nodes[flag.index() - local.start];
                        let mut entry = if std::mem::replace(visitor, search) == search { END } else { *latest };
                        while let Some(&(target, previous)) = edges.get(entry as usize) {
                            pending.push(target);
                            entry = previous;
                        }
                    }
                }
            }
            reached.sort_unstable();
            reached.dedup();
            match (premise, is_false) {
                (None, true) => {
                    found.push(ShortClause::EMPTY);
                    break;
                }
                (None, false) => {
                    found.extend(reached.iter().map(|&flag| ShortClause::unit(flag.into())));
                    std::mem::swap(required, reached);
                }
                (Some(premise), true) => found.push(ShortClause::unit(!premise)),
                (Some(premise), false) => {
                    let news =
                        reached.iter().filter(|&&flag| flag != premise && required.binary_search(&flag).is_err());
                    found.extend(news.map(|&flag| ShortClause::implication(premise, flag)));
                }
            }
            steps += pending.len();
            meter.spend(steps)?;
            all_steps += steps;
            if all_steps > MOST_STEPS_PER_CLAUSE * (clauses + found.len()) {
                return Ok(None);
            }
        }
        Ok(Some(()))
    }
}
