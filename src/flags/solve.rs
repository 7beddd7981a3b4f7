//! Satisfiability by the class of the formula, and entailment on top of it.

use batsat::{Callbacks, ClauseKind, Lit, SolverInterface, lbool};
use petgraph::graph::DiGraph;

use super::formula::Numbering;
use super::propagate::Propagation;
use super::{Class, Flag, Formula, Literal};
use crate::limits::{Limit, Limits, Meter};

/// The steps that `batsat` is charged for each literal of a clause that it learns.
const STEPS_PER_LEARNT_LITERAL: usize = 10;

impl Formula {
    /// A model, as one true literal for each flag that occurs, in ascending order; or `None` if there is none.
    ///
    /// # Errors
    /// The search for a model of a [general](Class::General) formula went over the limit on work, or was cancelled.
    pub fn solve(&self, limits: &Limits) -> Result<Option<Vec<Literal>>, Limit> {
        let mut numbering = Numbering::default();
        let dense = self.renamed(|literal| numbering.dense(literal));
        let Some(values) = solve(&dense, numbering.len(), &mut self.meter(limits))? else { return Ok(None) };
        let literals = (0..).zip(values).map(|(number, value)| Literal::new(Flag::new(number), !value));
        let mut model: Vec<_> = literals.map(|literal| numbering.original(literal)).collect();
        model.sort_unstable();
        Ok(Some(model))
    }

    /// Whether the formula has a model.
    ///
    /// # Errors
    /// As for [`solve`](Self::solve).
    pub fn is_satisfiable(&self, limits: &Limits) -> Result<bool, Limit> {
        Ok(self.solve(limits)?.is_some())
    }

    /// Whether every model of this formula is one of `other`. This solves once for each clause of `other`.
    ///
    /// # Errors
    /// The work went over the limit, or the call was cancelled.
    pub fn entails(&self, other: &Self, limits: &Limits) -> Result<bool, Limit> {
        let mut meter = self.meter(limits);
        meter.earn(other.len());
        let mut numbering = Numbering::default();
        let [mut known, claims] = [self, other].map(|formula| formula.renamed(|literal| numbering.dense(literal)));
        for claim in claims.clauses() {
            // Clauses of one literal leave a formula in its class.
            known.extend(claim.iter().map(|&literal| [!literal]));
            if solve(&known, numbering.len(), &mut meter)?.is_some() {
                return Ok(false);
            }
            known.truncate(self.len());
        }
        Ok(true)
    }

    /// A meter whose budget grows with this formula.
    pub(super) fn meter(&self, limits: &Limits) -> Meter {
        let mut meter = Meter::new(limits);
        meter.earn(self.clauses().map(|clause| clause.len() + 1).sum());
        meter
    }
}

/// The value of each flag below `flags` in some model.
fn solve(formula: &Formula, flags: usize, meter: &mut Meter) -> Result<Option<Vec<bool>>, Limit> {
    meter.spend(formula.len() + flags)?;
    Ok(match formula.class() {
        Class::TwoLiteral => two_literal(formula, flags),
        Class::Horn => dual_horn(&formula.renamed(|literal| !literal), flags)
            .map(|values| values.into_iter().map(|value| !value).collect()),
        Class::DualHorn => dual_horn(formula, flags),
        Class::General => general(formula, flags, meter)?,
    })
}

/// Aspvall, Plass and Tarjan: there is a model unless a flag and its negation imply each other.
fn two_literal(formula: &Formula, flags: usize) -> Option<Vec<bool>> {
    let mut implications = DiGraph::<(), (), usize>::with_capacity(2 * flags, 2 * formula.len());
    let nodes: Vec<_> = (0..2 * flags).map(|_| implications.add_node(())).collect();
    for clause in formula.clauses() {
        let (&first, &last) = (clause.first()?, clause.last()?);
        implications.add_edge(nodes[(!first).index()], nodes[last.index()], ());
        implications.add_edge(nodes[(!last).index()], nodes[first.index()], ());
    }
    // Unlike its `tarjan_scc`, this one of petgraph's does not recurse. What a literal implies is ranked before it.
    let mut ranks = vec![0; nodes.len()];
    for (rank, component) in petgraph::algo::kosaraju_scc(&implications).into_iter().enumerate() {
        for node in component {
            ranks[node.index()] = rank;
        }
    }
    ranks.chunks(2).map(|ranks| (ranks[0] != ranks[1]).then_some(ranks[0] < ranks[1])).collect()
}

fn dual_horn(formula: &Formula, flags: usize) -> Option<Vec<bool>> {
    let mut propagation = Propagation::default();
    let is_satisfiable = propagation.start(formula, 0, flags).is_none();
    is_satisfiable.then(|| (0..flags as u32).map(|number| !propagation.is_false(Flag::new(number))).collect())
}

/// Stops `batsat` when the meter runs out.
struct Budget<'m> {
    meter: &'m mut Meter,
    state: Result<(), Limit>,
}

impl Callbacks for Budget<'_> {
    fn on_new_clause(&mut self, clause: &[Lit], kind: ClauseKind) {
        if matches!(kind, ClauseKind::Learnt) {
            self.state = self.state.and(self.meter.spend(STEPS_PER_LEARNT_LITERAL * clause.len()));
        }
    }

    fn stop(&self) -> bool {
        self.state.is_err()
    }
}

fn general(formula: &Formula, flags: usize, meter: &mut Meter) -> Result<Option<Vec<bool>>, Limit> {
    let mut solver = batsat::Solver::new(batsat::SolverOpts::default(), Budget { meter, state: Ok(()) });
    let variables: Vec<_> = (0..flags).map(|_| solver.new_var_default()).collect();
    let mut buffer = Vec::new();
    for clause in formula.clauses() {
        buffer.clear();
        buffer.extend(clause.iter().map(|literal| Lit::new(variables[literal.flag().index()], !literal.is_negated())));
        if !solver.add_clause_reuse(&mut buffer) {
            return Ok(None);
        }
    }
    let answer = solver.solve_limited(&[]);
    solver.cb().state?;
    let values = variables.iter().map(|&variable| solver.value_var(variable) == lbool::TRUE);
    Ok((answer == lbool::TRUE).then(|| values.collect()))
}
