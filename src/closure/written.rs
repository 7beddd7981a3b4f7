//! Fresh copies of a written [`Tree`] in the constraint graph.

use super::{Engine, NodeId, Reason, Statement};
use crate::index::Arena;
use crate::limits::Limit;
use crate::scheme::graph::OriginId;
use crate::scheme::{Polarity, Tree};
use crate::signature::Sort;
use crate::signature::terms::{TermData, TermId, VarId};

/// What the variables of a tree become.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Variables {
    /// Its constraints are imposed.
    Flexible,
    /// Its constraints are assumed, as far as they are bounds of variables.
    Rigid,
}

/// The node of each part of a tree.
pub(crate) struct Loaded {
    pub(crate) terms: Arena<TermId, NodeId>,
    pub(crate) variables: Arena<VarId, NodeId>,
}

impl Engine {
    /// Copies `tree`, and returns the node of each of its terms. A variable in `given` is not copied but used.
    pub(crate) fn load_tree(
        &mut self,
        tree: &Tree,
        given: &Arena<VarId, Option<NodeId>>,
        origin_of: impl FnMut(TermId) -> Option<OriginId>,
    ) -> Result<Arena<TermId, NodeId>, Limit> {
        Ok(self.load_written(tree, given, Variables::Flexible, origin_of)?.terms)
    }

    /// Like [`load_tree`](Self::load_tree), with either sort of variable.
    pub(crate) fn load_written(
        &mut self,
        tree: &Tree,
        given: &Arena<VarId, Option<NodeId>>,
        mode: Variables,
        mut origin_of: impl FnMut(TermId) -> Option<OriginId>,
    ) -> Result<Loaded, Limit> {
        let Some(expansion) = tree.expand_classes(&mut self.meter)? else {
            return self.load_without_classes(tree, given, mode, origin_of);
        };
        let Loaded { terms, mut variables } =
            self.load_without_classes(&expansion.tree, given, mode, |term| origin_of(expansion.sources[term]))?;
        variables.truncate(tree.terms.vars.len());
        Ok(Loaded { terms: expansion.images.values().iter().map(|&image| terms[image]).collect(), variables })
    }

    fn load_without_classes(
        &mut self,
        tree: &Tree,
        given: &Arena<VarId, Option<NodeId>>,
        mode: Variables,
        mut origin_of: impl FnMut(TermId) -> Option<OriginId>,
    ) -> Result<Loaded, Limit> {
        let terms = &tree.terms;
        let first_own = self.nodes.next_id();
        let variables = self.load_variables(tree, given, mode, &mut origin_of);
        // The tree's own row variables lack the labels in front of them, but the caller's need not.
        let has_open_tails = given.values().iter().flatten().any(|&node| self.nodes[node].sort == Sort::Row);
        let mut nodes = Arena::<TermId, NodeId>::default();
        let mut list = Vec::new();
        let mut fields = Vec::new();
        for (term, &data) in terms.data.iter() {
            let origin = origin_of(term);
            let before = self.nodes.len() + self.fields.len();
            list.clear();
            let node = match data {
                TermData::Var(var) => variables[var],
                TermData::Apply(symbol, arguments) => {
                    list.extend(arguments.of(&terms.lists).iter().map(|&argument| nodes[argument]));
                    self.apply(symbol, &list, origin)
                }
                TermData::Row(listed, tail) => {
                    fields.clear();
                    fields.extend(
                        listed.of(&terms.fields).iter().map(|(it, field)| (self.intern_shared(it), nodes[*field])),
                    );
                    if has_open_tails {
                        self.overriding_row(&fields, nodes[tail])
                    } else {
                        self.row(fields.drain(..), nodes[tail])
                    }
                }
                TermData::Uniform(inner) | TermData::Kinded(inner, _) | TermData::Alias(_, _, inner) => nodes[inner],
                TermData::Join(members) | TermData::Meet(members) => {
                    list.extend(members.of(&terms.lists).iter().map(|&member| nodes[member]));
                    self.load_lattice(&list, matches!(data, TermData::Join(_)), mode, origin)
                }
                TermData::Named(inner, var) => {
                    // A variable that the caller gives is constrained, since nothing may be assumed of it.
                    if mode == Variables::Rigid && variables[var] >= first_own {
                        self.add_assumption(variables[var], Polarity::Positive, nodes[inner]);
                        self.add_assumption(variables[var], Polarity::Negative, nodes[inner]);
                    } else {
                        self.subtype(nodes[inner], variables[var], Reason::Given(origin));
                        self.subtype(variables[var], nodes[inner], Reason::Given(origin));
                    }
                    variables[var]
                }
            };
            nodes.push(node);
            self.meter.spend(1 + self.nodes.len() + self.fields.len() - before)?;
        }
        for constraint in &tree.constraints {
            let lower = nodes[constraint.lower];
            let upper = nodes[constraint.upper];
            match (mode, constraint.guard) {
                (Variables::Flexible, Some((symbol, subject))) => {
                    let reason = Reason::Given(origin_of(subject));
                    self.state(Statement { guard: Some((symbol, nodes[subject])), lower, upper, reason });
                }
                (Variables::Flexible, None) => self.subtype(lower, upper, Reason::Given(origin_of(constraint.lower))),
                (Variables::Rigid, Some(_)) => {}
                (Variables::Rigid, None) => {
                    for (node, polarity, bound) in
                        [(lower, Polarity::Positive, upper), (upper, Polarity::Negative, lower)]
                    {
                        if node >= first_own {
                            self.add_assumption(node, polarity, bound);
                        }
                    }
                }
            }
        }
        Ok(Loaded { terms: nodes, variables })
    }

    /// A rigid variable has the origin of its first occurrence. One that `as` binds is just its type, so it has no name.
    fn load_variables(
        &mut self,
        tree: &Tree,
        given: &Arena<VarId, Option<NodeId>>,
        mode: Variables,
        origin_of: &mut impl FnMut(TermId) -> Option<OriginId>,
    ) -> Arena<VarId, NodeId> {
        let terms = &tree.terms;
        let mut first_use = Arena::<VarId, Option<TermId>>::default();
        let mut is_defined = Arena::<VarId, bool>::default();
        if mode == Variables::Rigid {
            first_use.reset(terms.vars.len(), None);
            is_defined.reset(terms.vars.len(), false);
            for (term, &data) in terms.data.iter().rev() {
                if let TermData::Var(var) | TermData::Named(_, var) = data {
                    first_use[var] = Some(term);
                    is_defined[var] |= matches!(data, TermData::Named(..));
                }
            }
        }
        let mut variables = Arena::default();
        for (var, data) in terms.vars.iter() {
            variables.push(match given.get(var).copied().flatten() {
                Some(node) => node,
                None if data.name.is_unknown() => self.unknown(data.kind),
                None if mode == Variables::Flexible => self.variable(data.kind, data.sort),
                None => {
                    let name = (!is_defined[var]).then(|| data.name.to_string()[1..].into());
                    self.rigid(name, data.kind, data.sort, first_use[var].and_then(&mut *origin_of))
                }
            });
        }
        variables
    }

    /// A join is a variable above its members, and a meet is one below them.
    pub(crate) fn load_lattice(
        &mut self,
        members: &[NodeId],
        is_join: bool,
        mode: Variables,
        origin: Option<OriginId>,
    ) -> NodeId {
        let kind = self.nodes[members[0]].kind;
        if mode == Variables::Rigid {
            return self.lattice_rigid(members, kind, Polarity::Positive.flipped_if(is_join), origin);
        }
        let sort = members.iter().map(|&member| self.nodes[member].sort).max().unwrap_or(Sort::Plain);
        let variable = self.variable(kind, sort);
        for &member in members {
            let (lower, upper) = if is_join { (member, variable) } else { (variable, member) };
            self.subtype(lower, upper, Reason::Given(origin));
        }
        variable
    }
}
