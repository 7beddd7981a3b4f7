//! The choices of the plain notation: which constraints are operators, and which are written in place.
//!
//! The plain notation is another text for the same [`Tree`]. `spec/display.md` says why each choice keeps its meaning.

mod mentions;
mod operators;
mod roles;
pub(super) mod unions;

use rustc_hash::FxHashSet;

use super::pieces::Piece;
use super::polarities::Polarities;
use super::walk::Walk;
use super::writer::annotate;
use crate::index::{Arena, Id, Table};
use crate::scheme::{Notation, Polarity, Tree};
use crate::signature::terms::{Alias, TermData, TermId, VarId, VarName};
use crate::signature::{Sort, SymbolId, is_identifier};
use mentions::Mentions;
pub(super) use roles::FieldRole;
use unions::Unions;

/// An operator with its operands.
pub(super) struct Operation<'t> {
    pub(super) alias: &'t Alias,
    pub(super) operands: Vec<TermId>,
    /// The polarities of each operand in the constraints of the operator.
    polarities: Vec<Polarities>,
    /// The sort of the result.
    pub(super) sort: Sort,
}

impl Operation<'_> {
    pub(super) fn is_infix(&self) -> bool {
        !is_identifier(&self.alias.name)
    }
}

pub(super) enum LowerSide<'t> {
    Term(TermId),
    Operator(Operation<'t>),
}

/// A constraint, or the constraints of an operator. An operator has no guard.
pub(super) struct Clause<'t> {
    pub(super) guard: Option<(SymbolId, TermId)>,
    pub(super) lower: LowerSide<'t>,
    pub(super) upper: TermId,
}

/// The lower bounds of a variable that are written where it is produced.
pub(super) struct InPlace<'t> {
    pub(super) bounds: Vec<Clause<'t>>,
    /// Whether the variable is consumed too, and so is joined with them.
    pub(super) keeps_variable: bool,
    /// Whether it is produced in several places, and so names them with `as` at the first.
    pub(super) is_named: bool,
}

pub(super) struct PlainText<'t> {
    tree: &'t Tree,
    /// The sort of each term, if it is not made a row by `all`.
    sorts: Arena<TermId, Sort>,
    polarities: Arena<TermId, Polarities>,
    /// Members of joins and meets that an operator says.
    pub(super) absorbed: FxHashSet<TermId>,
    pub(super) in_place: Table<VarId, InPlace<'t>>,
    pub(super) after_where: Vec<Clause<'t>>,
    pub(super) unions: Unions<'t>,
}

impl<'t> PlainText<'t> {
    pub(super) fn new(tree: &'t Tree) -> Self {
        let mut plan = Self {
            tree,
            sorts: super::read::own_sorts(tree, |_| Sort::Plain),
            polarities: Arena::default(),
            absorbed: FxHashSet::default(),
            in_place: Table::default(),
            after_where: Vec::new(),
            unions: Unions::default(),
        };
        let given = tree.constraints.iter().map(|it| Clause {
            guard: it.guard,
            lower: LowerSide::Term(it.lower),
            upper: it.upper,
        });
        let mut bounds: Vec<Clause<'t>> = given.collect();
        if !bounds.is_empty() && !tree.signature.syntax().operators.is_empty() {
            let mentions = plan.mentions(&bounds);
            bounds = operators::recognize(&mut plan, &mentions, bounds);
        }
        let mentions = plan.mentions(&bounds);
        if !bounds.is_empty() {
            plan.place(bounds, &mentions);
        }
        if let Some(tags) = tree.signature.tags() {
            plan.unions = plan.unions(tags, &mentions);
        }
        plan.polarities = mentions.polarities;
        plan
    }

    fn mentions(&self, bounds: &[Clause<'t>]) -> Mentions {
        let mut starts: Vec<_> = self.tree.roots.iter().map(|&(root, polarity)| (root, polarity.into())).collect();
        for bound in bounds {
            starts.extend(bound.guard.map(|(_, subject)| (subject, Polarity::Positive.into())));
            match &bound.lower {
                LowerSide::Term(term) => starts.push((*term, Polarity::Positive.into())),
                LowerSide::Operator(it) => {
                    starts.extend(it.operands.iter().copied().zip(it.polarities.iter().copied()))
                }
            }
            starts.push((bound.upper, Polarity::Negative.into()));
        }
        Mentions::new(self.tree, &starts, &self.absorbed)
    }

    /// The variable that `term` is written as.
    fn variable(&self, term: TermId) -> Option<VarId> {
        if let TermData::Var(var) = self.tree.terms.data[self.visible(term)] { Some(var) } else { None }
    }

    /// The variable in whose place `bound` could be written.
    fn bounded(&self, bound: &Clause<'t>) -> Option<VarId> {
        let var = self.variable(bound.upper)?;
        match &bound.lower {
            LowerSide::Term(_) => bound.guard.map(|_| var),
            LowerSide::Operator(operator) => (operator.sort == self.tree.terms.vars[var].sort).then_some(var),
        }
    }

    fn place(&mut self, bounds: Vec<Clause<'t>>, mentions: &Mentions) {
        let mut counts = Table::<VarId, usize>::default();
        for var in bounds.iter().filter_map(|bound| self.bounded(bound)) {
            *counts.entry(var).or_default() += 1;
        }
        let tested: FxHashSet<VarId> = bounds.iter().filter_map(|bound| self.variable(bound.guard?.1)).collect();
        for (var, count) in counts {
            let (produced, consumed): (Vec<TermId>, Vec<TermId>) =
                mentions.of[var].iter().partition(|&&term| mentions.polarities[term].positive);
            let is_no_place = |&term: &TermId| mentions.polarities[term].negative;
            if !mentions.is_free[var]
                || tested.contains(&var)
                || produced.is_empty()
                || produced.iter().any(is_no_place)
            {
                continue;
            }
            let keeps_variable = mentions.count(consumed) > count;
            let is_named = mentions.count(produced) > 1;
            if !(keeps_variable && is_named) {
                self.in_place.insert(var, InPlace { bounds: Vec::new(), keeps_variable, is_named });
            }
        }
        for bound in bounds {
            match self.bounded(&bound).and_then(|var| self.in_place.get_mut(&var)) {
                Some(in_place) => in_place.bounds.push(bound),
                None => self.after_where.push(bound),
            }
        }
    }

    /// The members of a join or a meet that are written.
    pub(super) fn members(&self, term: TermId) -> impl Iterator<Item = TermId> {
        self.tree.terms.children(term).filter(|member| !self.absorbed.contains(member))
    }

    /// What is written for `term`: neither `all`, nor a join or a meet of one member.
    pub(super) fn visible(&self, mut term: TermId) -> TermId {
        loop {
            term = match self.tree.terms.data[term] {
                TermData::Uniform(inner) => inner,
                TermData::Join(_) | TermData::Meet(_) if self.members(term).nth(1).is_none() => {
                    let Some(only) = self.members(term).next() else { return term };
                    only
                }
                _ => return term,
            };
        }
    }

    pub(super) fn is_row(&self, term: TermId) -> bool {
        self.sorts[term] == Sort::Row
    }

    pub(super) fn is_produced(&self, term: TermId) -> bool {
        self.polarities[term].positive
    }

    pub(super) fn is_absent(&self, term: TermId) -> bool {
        matches!(self.tree.terms.data[self.visible(term)], TermData::Apply(symbol, _)
            if FieldRole::of(&self.tree.signature, symbol) == Some(FieldRole::Absent))
    }

    /// Whether `term` is the greatest type, and is only consumed.
    pub(super) fn is_wildcard(&self, term: TermId) -> bool {
        let signature = &self.tree.signature;
        matches!(self.tree.terms.data[term], TermData::Apply(symbol, _) if symbol == signature.top_of(Id::new(0)))
            && !self.is_produced(term)
            && !signature.has_name("_")
    }
}

impl Tree {
    /// The same scheme, to be written in `notation`. Its terms, constraints and names stay as they are.
    ///
    /// ```
    /// let tree = subrow::Signature::standard().parse("{x: Pre 'a; Any} -> [None: Pre unit; Some: Pre 'a]")?;
    /// assert_eq!(tree.in_notation(subrow::Notation::Plain).to_string(), "{x: 'a, ..} -> [None, Some 'a]");
    /// # Ok::<(), subrow::ParseError>(())
    /// ```
    #[must_use]
    pub fn in_notation(mut self, notation: Notation) -> Self {
        self.presentation.notation = notation;
        annotate(self)
    }

    /// Numbers the variables again, in the order of the text. Those that it does not show come last.
    pub(in crate::notation) fn renumbered(mut self) -> Self {
        if self.constraints.is_empty() && self.terms.vars.len() < 2 {
            return self;
        }
        let shown = |piece: &Piece<'_>| if let Piece::Variable(var, _) = piece { Some(*var) } else { None };
        let order: Table<VarId, ()> = Walk::scheme(&self, Vec::new())
            .iter()
            .filter_map(shown)
            .chain(self.terms.vars.ids())
            .map(|it| (it, ()))
            .collect();
        let mut numbers = 0..;
        for &var in order.keys() {
            if let VarName::Numbered(number) = &mut self.terms.vars[var].name {
                *number = numbers.next().unwrap_or_default();
            }
        }
        self
    }
}
