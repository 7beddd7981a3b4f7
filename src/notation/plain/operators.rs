//! Finding the constraints of the signature's operators among those of a tree, by their shape.
//!
//! A search starts at each conditional, and goes on to the constraints that share a variable with those it has.

use rustc_hash::FxHashSet;

use super::mentions::Mentions;
use super::{Clause, LowerSide, Operation, PlainText};
use crate::index::{Arena, Table};
use crate::notation::polarities::{Polarities, sides, spread};
use crate::signature::Sort;
use crate::signature::syntax::Operator;
use crate::signature::terms::{ConstraintData, TermData, TermId, VarId};
use crate::stack::deeper;

/// How many constraints one search may try, so that printing is linear. A search that gives up finds no operator.
const MOST_TRIES: usize = 512;

/// `bounds`, which are the constraints of the tree, with each group that is an operator made one bound.
pub(super) fn recognize<'t>(plan: &mut PlainText<'t>, mentions: &Mentions, bounds: Vec<Clause<'t>>) -> Vec<Clause<'t>> {
    let tree = plan.tree;
    let index = Neighbours::new(plan);
    let mut bounds: Vec<Option<Clause<'t>>> = bounds.into_iter().map(Some).collect();
    let mut is_taken = vec![false; bounds.len()];
    // A symmetric operator gets the result of another as its left operand, so that a chain needs no parentheses.
    let results: FxHashSet<VarId> = tree.constraints.iter().filter_map(|it| plan.variable(it.upper)).collect();
    let tests_result =
        |it: &ConstraintData| it.guard.and_then(|it| plan.variable(it.1)).is_some_and(|it| results.contains(&it));
    let mut starts: Vec<usize> = (0..bounds.len()).collect();
    starts.sort_by_key(|&start| !tests_result(&tree.constraints[start]));
    // One operator may have all the constraints of another, so the largest are looked for first.
    let mut patterns: Vec<Definition<'t>> =
        tree.signature.syntax().operators.values().map(|it| Definition::new(plan, it)).collect();
    patterns.sort_by_key(|pattern| std::cmp::Reverse(pattern.order.len()));
    for pattern in &patterns {
        for &start in &starts {
            let mut search = Matcher { plan, mentions, index: &index, pattern, is_taken: &is_taken, tries: 0 };
            let Some((found, bound)) = search.with_constraint(&Embedding::default(), 0, start) else { continue };
            for &position in &found.constraints {
                is_taken[position] = true;
                bounds[position] = None;
            }
            bounds[start] = Some(bound);
            plan.absorbed.extend(found.members);
        }
    }
    bounds.into_iter().flatten().collect()
}

/// Where to look for the neighbours of a variable.
struct Neighbours {
    /// The positions of the constraints that have it, other than under a row or a symbol with a row parameter.
    constraints: Table<VarId, Vec<usize>>,
    /// The join or meet that each term is a member of.
    parents: Table<TermId, TermId>,
}

impl Neighbours {
    fn new(plan: &PlainText<'_>) -> Self {
        let terms = &plan.tree.terms;
        let mut index = Self { constraints: Table::default(), parents: Table::default() };
        for (position, constraint) in plan.tree.constraints.iter().enumerate() {
            let mut pending: Vec<TermId> = sides(constraint).map(|side| side.0).collect();
            for _ in 0..MOST_TRIES {
                let Some(term) = pending.pop() else { break };
                if let TermData::Var(var) = terms.data[term] {
                    index.constraints.entry(var).or_default().push(position);
                }
                pending.extend(terms.children(term).take(MOST_TRIES));
            }
        }
        for (term, data) in terms.data.iter() {
            if matches!(data, TermData::Join(_) | TermData::Meet(_)) {
                index.parents.extend(terms.children(term).map(|member| (member, term)));
            }
        }
        index
    }
}

struct Definition<'t> {
    operator: &'t Operator,
    /// Its constraints, conditionals first, each with its variables.
    order: Vec<(ConstraintData, Vec<VarId>)>,
    polarities: Arena<VarId, Polarities>,
    lifts: bool,
}

impl<'t> Definition<'t> {
    fn new(plan: &PlainText<'t>, operator: &'t Operator) -> Self {
        let signature = &plan.tree.signature;
        let terms = &operator.alias.terms;
        let mut polarities: Arena<VarId, Polarities> = terms.vars.ids().map(|_| Polarities::default()).collect();
        let mut order = Vec::new();
        for constraint in &operator.constraints {
            let mut variables = Vec::new();
            for (term, &own) in spread(signature, terms, sides(constraint)).iter() {
                if let TermData::Var(var) = terms.data[term]
                    && own != Polarities::default()
                {
                    variables.push(var);
                    polarities[var].positive |= own.positive;
                    polarities[var].negative |= own.negative;
                }
            }
            order.push((*constraint, variables));
        }
        order.sort_by_key(|(constraint, _)| constraint.guard.is_none());
        Self { operator, order, polarities, lifts: operator.alias.lifts(signature) }
    }
}

/// The part of a pattern that has been found.
#[derive(Clone, Default)]
struct Embedding {
    /// The term for each variable of the pattern, and how many of its mentions have been met.
    terms: Table<VarId, (TermId, usize)>,
    constraints: Vec<usize>,
    /// Members of joins and meets that stand for unconditional constraints.
    members: Vec<TermId>,
}

struct Matcher<'a, 't> {
    plan: &'a PlainText<'t>,
    mentions: &'a Mentions,
    index: &'a Neighbours,
    pattern: &'a Definition<'t>,
    is_taken: &'a [bool],
    tries: usize,
}

type Found<'t> = Option<(Embedding, Clause<'t>)>;

impl<'t> Matcher<'_, 't> {
    /// Goes on with the constraint at `position` of the tree for the one at `step` of the pattern.
    fn with_constraint(&mut self, so_far: &Embedding, step: usize, position: usize) -> Found<'t> {
        self.tries += 1;
        let wanted = self.pattern.order[step].0;
        let given = self.plan.tree.constraints[position];
        let has_other_guard = wanted.guard.map(|it| it.0) != given.guard.map(|it| it.0);
        if has_other_guard || self.is_taken[position] || so_far.constraints.contains(&position) {
            return None;
        }
        let mut found = so_far.clone();
        found.constraints.push(position);
        let fits = sides(&wanted).zip(sides(&given)).all(|(wanted, given)| self.fits(&mut found, wanted.0, given.0));
        if fits { self.from(found, step + 1) } else { None }
    }

    fn from(&mut self, so_far: Embedding, step: usize) -> Found<'t> {
        let Some((wanted, variables)) = self.pattern.order.get(step) else { return self.finish(so_far) };
        if wanted.guard.is_none() {
            let sides = [(wanted.lower, wanted.upper, true), (wanted.upper, wanted.lower, false)];
            for (side, other, is_meet) in sides {
                if let Some(found) =
                    self.with_members(&so_far, side, other, is_meet).and_then(|it| self.from(it, step + 1))
                {
                    return Some(found);
                }
            }
        }
        let known = variables.iter().filter_map(|var| self.plan.variable(so_far.terms.get(var)?.0));
        let neighbours = known.filter_map(|var| self.index.constraints.get(&var)).min_by_key(|list| list.len());
        let count = neighbours.map_or(self.is_taken.len(), Vec::len);
        for position in (0..count).map(|it| neighbours.map_or(it, |list| list[it])) {
            if self.tries > MOST_TRIES {
                break;
            } else if let Some(found) = self.with_constraint(&so_far, step, position) {
                return Some(found);
            }
        }
        None
    }

    /// Finds `'v <= t` as a member `t` of every meet in which `'v` is consumed, or `t <= 'v` likewise in joins.
    fn with_members(&mut self, so_far: &Embedding, side: TermId, other: TermId, is_meet: bool) -> Option<Embedding> {
        let terms = &self.plan.tree.terms;
        let TermData::Var(own) = self.pattern.operator.alias.terms.data[self.bare(side)] else { return None };
        let var = self.plan.variable(so_far.terms.get(&own)?.0).filter(|&var| self.mentions.is_free[var])?;
        let mut found = so_far.clone();
        for &mention in &self.mentions.of[var] {
            self.tries += 1;
            let Polarities { positive, negative } = self.mentions.polarities[mention];
            if self.tries > MOST_TRIES {
                return None;
            } else if if is_meet { !negative } else { !positive } {
                continue;
            }
            let parent = *self.index.parents.get(&mention).filter(|_| self.mentions.times[mention] == 1)?;
            let members = self.plan.members(parent).filter(|&member| !matches!(terms.data[member], TermData::Var(_)));
            found = members.take(MOST_TRIES).find_map(|member| {
                let mut next = found.clone();
                next.members.push(member);
                let is_own = self.mentions.times[member] == 1 && !found.members.contains(&member);
                (is_own && self.fits(&mut next, other, member)).then_some(next)
            })?;
        }
        (found.members.len() > so_far.members.len()).then_some(found)
    }

    /// A term of the pattern without `all` and kinds around it.
    fn bare(&self, mut term: TermId) -> TermId {
        while let TermData::Uniform(inner) | TermData::Kinded(inner, _) = self.pattern.operator.alias.terms.data[term] {
            term = inner;
        }
        term
    }

    fn fits(&self, found: &mut Embedding, wanted: TermId, given: TermId) -> bool {
        let pattern = &self.pattern.operator.alias.terms;
        let terms = &self.plan.tree.terms;
        let wanted = self.bare(wanted);
        let given = self.plan.visible(given);
        let has_same_head = match (pattern.data[wanted], terms.data[given]) {
            (TermData::Var(var), _) => {
                let (earlier, count) = found.terms.entry(var).or_insert((given, 0));
                *count += 1;
                return self.is_same(*earlier, given);
            }
            (_, TermData::Alias(_, _, expansion)) => return deeper(|| self.fits(found, wanted, expansion)),
            (TermData::Apply(own, _), TermData::Apply(symbol, _)) => own == symbol,
            (TermData::Row(own, _), TermData::Row(fields, _)) => {
                own.of(&pattern.fields).iter().map(|it| &it.0).eq(fields.of(&terms.fields).iter().map(|it| &it.0))
            }
            _ => false,
        };
        let mut children = pattern.children(wanted).zip(terms.children(given));
        has_same_head && children.all(|(wanted, given)| deeper(|| self.fits(found, wanted, given)))
    }

    /// Whether two terms of the tree have one text, so that either may be left out.
    fn is_same(&self, left: TermId, right: TermId) -> bool {
        let terms = &self.plan.tree.terms;
        let [left, right] = [left, right].map(|term| self.plan.visible(term));
        let has_same_head = match (terms.data[left], terms.data[right]) {
            _ if left == right => return true,
            (TermData::Var(left), TermData::Var(right)) => left == right,
            (TermData::Apply(left, _), TermData::Apply(right, _)) => left == right,
            (TermData::Alias(left, ..), TermData::Alias(right, ..)) => left == right,
            (TermData::Join(_), TermData::Join(_)) | (TermData::Meet(_), TermData::Meet(_)) => {
                self.plan.members(left).count() == self.plan.members(right).count()
            }
            (TermData::Row(left, _), TermData::Row(right, _)) => {
                left.of(&terms.fields).iter().map(|it| &it.0).eq(right.of(&terms.fields).iter().map(|it| &it.0))
            }
            _ => false,
        };
        let mut children = self.plan.members(left).zip(self.plan.members(right));
        has_same_head && children.all(|(left, right)| deeper(|| self.is_same(left, right)))
    }

    /// Checks the sorts, and that each variable which the operator hides is mentioned nowhere else.
    fn finish(&self, found: Embedding) -> Found<'t> {
        let alias = &self.pattern.operator.alias;
        let TermData::Var(result) = alias.terms.data[alias.body] else { return None };
        let sorts = found.terms.values().map(|&(term, _)| self.plan.sorts[term]);
        let sort = sorts.max().filter(|_| self.pattern.lifts).unwrap_or(Sort::Plain);
        for (&own, &(term, count)) in &found.terms {
            let allowed = alias.terms.vars[own].sort.max(sort);
            let is_hidden = |var: VarId| {
                self.mentions.is_free[var]
                    && self.plan.sorts[term] == allowed
                    && self.mentions.count(self.mentions.of[var].iter().copied().take(count + 1)) == count
            };
            let is_shown = own == result || alias.parameters.contains(&own);
            let has_kind = self.plan.tree.terms.kind(&self.plan.tree.signature, term) == alias.terms.vars[own].kind;
            if !has_kind
                || self.plan.sorts[term] > allowed
                || !is_shown && !self.plan.variable(term).is_some_and(is_hidden)
            {
                return None;
            }
        }
        let term = |var: &VarId| found.terms.get(var).map(|&(term, _)| term);
        let operands = alias.parameters.iter().map(term).collect::<Option<_>>()?;
        let polarities = alias.parameters.iter().map(|&var| self.pattern.polarities[var]).collect();
        let lower = LowerSide::Operator(Operation { alias, operands, polarities, sort });
        let bound = Clause { guard: None, lower, upper: term(&result)? };
        Some((found, bound))
    }
}
