//! Writing subterms out as a tree: the roots, then the constraints of each variable in the order of their names.

use super::subterms::{Head, SubtermId, Subterms};
use super::variables::{CLASSES, VariableId, Variables};
use crate::index::{Arena, Id};
use crate::notation::sharing::{Naming, Unfolding, choose_names};
use crate::notation::writer::Writer;
use crate::scheme::graph::{Graph, Root, StateId};
use crate::scheme::predicates::{PredicateHead, root_count};
use crate::scheme::{Notation, Polarity, Tree};
use crate::signature::terms::{TermData, TermId, VarData, VarId, VarName};
use crate::signature::{Label, Signature, Sort, SymbolId};

/// A scheme with all its choices made.
#[derive(Clone, Copy)]
pub(super) struct Plan<'a> {
    pub(super) signature: &'a Signature,
    pub(super) graph: &'a Graph,
    pub(super) labels: &'a [Label],
    pub(super) variables: &'a Variables<'a>,
    pub(super) subterms: &'a Subterms,
    pub(super) predicates: &'a [PredicateHead],
    pub(super) notation: Notation,
}

/// A constraint between subterms: the guard and its subject, then the two sides.
type Line = (Option<(SymbolId, SubtermId)>, SubtermId, SubtermId);

impl Plan<'_> {
    /// The constraints that `variable` carries.
    fn lines(&self, variable: VariableId, lines: &mut Vec<Line>) {
        let data = self.variables.all[variable];
        let own = Subterms::of_variable(variable);
        let oriented = |state: StateId, part| match self.graph.states[state].polarity {
            Polarity::Positive => (None, part, own),
            Polarity::Negative => (None, own, part),
        };
        for state in data.is.into_iter().flatten() {
            let others = self.variables.parts(state).filter(|&part| part != variable).map(Subterms::of_variable);
            lines.extend(
                others
                    .chain(self.graph.bound(state).map(|_| self.subterms.of_bound(state)))
                    .map(|it| oriented(state, it)),
            );
        }
        if data.is_enclosing && data.sort == Sort::Row {
            let rows = self.variables.enclosing.iter().filter(|it| it.1 == variable);
            lines.extend(rows.map(|&(state, _)| oriented(state, self.subterms.of_state(state))));
        }
        let conditionals = data.subject.into_iter().flat_map(|subject| self.graph.conditionals_of(subject));
        for it in conditionals.filter(|it| CLASSES.contains(&(it.across, data.sort))) {
            lines.push((Some((it.guard, own)), self.subterms.of_state(it.lower), self.subterms.of_state(it.upper)));
        }
    }

    /// The tree of `roots`. With `whole`, they are all the roots, and it has all the predicates and constraints. Else it
    /// has the constraints that bear on the roots.
    pub(super) fn emit(self, roots: &[Root], whole: bool, names: &mut Names) -> Tree {
        let mut lines = Vec::new();
        self.variables.all.ids().for_each(|variable| self.lines(variable, &mut lines));
        let sides = lines.iter().flat_map(|&(_, lower, upper)| [lower, upper]);
        let predicates = if whole { self.predicates } else { &[] };
        let own = roots.len() - root_count(predicates);
        let subterm = |position: usize| self.subterms.of_state(roots[position].state);
        // The two roots of an argument are written once if they read alike.
        let is_repeated = |it: usize| it > own && (it - own) % 2 == 1 && subterm(it) == subterm(it - 1);
        let namings = choose_names(&self, (0..roots.len()).filter(|&it| !is_repeated(it)).map(subterm).chain(sides));
        let mut emitter = Emitter {
            plan: self,
            writer: Writer::new(self.signature),
            namings,
            vars: self.subterms.all.ids().map(|_| None).collect(),
            mentioned: Vec::new(),
            stack: Vec::new(),
            names,
        };
        for (position, root) in roots.iter().enumerate() {
            let repeated = emitter.writer.tree.roots.last().filter(|_| is_repeated(position)).map(|last| last.0);
            let term = repeated.unwrap_or_else(|| emitter.term(subterm(position), Sort::Plain));
            emitter.writer.tree.roots.push((term, self.graph.states[root.state].polarity));
        }
        emitter.writer.set_predicates(predicates);
        if !lines.is_empty() {
            emitter.constraints(whole, &mut lines);
        }
        emitter.writer.tree.presentation.notation = self.notation;
        let tree = emitter.writer.finish();
        if whole && self.notation == Notation::Plain { tree.renumbered() } else { tree }
    }
}

/// Finds the enclosing variables and the subjects of conditionals whose constraints mention a given variable. No root
/// need lead to them, yet they say what that variable is.
struct Sources<'a> {
    plan: Plan<'a>,
    /// Each subterm with one that contains it, or with the variable of a constraint that it is a side of. Sorted.
    containers: Vec<(SubtermId, SubtermId)>,
    seen: Arena<SubtermId, bool>,
    pending: Vec<SubtermId>,
    /// How many of the mentioned variables have been looked for.
    done: usize,
}

impl<'a> Sources<'a> {
    fn new(plan: Plan<'a>) -> Self {
        let subterms = plan.subterms;
        let mut containers = Vec::new();
        for subterm in subterms.all.ids() {
            containers.extend(subterms.children(subterm).iter().map(|&child| (child, subterm)));
        }
        for variable in plan.variables.all.ids() {
            let mut lines = Vec::new();
            plan.lines(variable, &mut lines);
            let sides = lines.iter().flat_map(|&(_, lower, upper)| [lower, upper]);
            containers.extend(sides.map(|side| (side, Subterms::of_variable(variable))));
        }
        containers.sort_unstable();
        Self { plan, containers, seen: subterms.all.ids().map(|_| false).collect(), pending: Vec::new(), done: 0 }
    }

    fn next(&mut self, mentioned: &[VariableId]) -> Option<VariableId> {
        self.pending.extend(mentioned[self.done..].iter().map(|&variable| Subterms::of_variable(variable)));
        self.done = mentioned.len();
        while let Some(subterm) = self.pending.pop() {
            if std::mem::replace(&mut self.seen[subterm], true) {
                continue;
            }
            let own = &self.containers[self.containers.partition_point(|it| it.0 < subterm)..];
            self.pending.extend(own.iter().take_while(|it| it.0 == subterm).map(|it| it.1));
            if let Head::Variable(variable) = self.plan.subterms.all[subterm].head {
                let data = self.plan.variables.all[variable];
                if data.is_enclosing || data.subject.is_some() {
                    return Some(variable);
                }
            }
        }
        None
    }
}

/// The numbers that subterms were named with in earlier trees of one scheme.
#[derive(Default)]
pub(super) struct Names {
    numbers: crate::index::Table<SubtermId, u32>,
    counts: [u32; 2],
    is_kept: bool,
    /// The name of each variable, if they are not to be numbered.
    given: Arena<VariableId, VarName>,
    /// The enclosing variables that have been written.
    pub(super) enclosing: Vec<(VarId, VariableId)>,
}

impl Names {
    /// The variables have these names, and `as` binds those from the number `first_unused` on.
    pub(super) fn given(given: Arena<VariableId, VarName>, first_unused: u32) -> Self {
        Self { given, counts: [first_unused, 0], ..Self::kept() }
    }

    pub(super) fn kept() -> Self {
        Self { is_kept: true, ..Self::default() }
    }
}

struct Emitter<'a> {
    plan: Plan<'a>,
    writer: Writer,
    namings: Arena<SubtermId, Naming>,
    vars: Arena<SubtermId, Option<VarId>>,
    /// The variables in the order of their first mention.
    mentioned: Vec<VariableId>,
    stack: Vec<TermId>,
    names: &'a mut Names,
}

impl Emitter<'_> {
    fn constraints(&mut self, whole: bool, lines: &mut Vec<Line>) {
        let variables = self.plan.variables;
        let subterms = self.plan.subterms;
        let mut rest = variables.enclosing.iter().map(|it| it.1).chain(variables.all.ids()).filter(|_| whole);
        let mut sources = (!whole).then(|| Sources::new(self.plan));
        let mut next = 0;
        let mut done = variables.all.ids().map(|_| false).collect::<Arena<VariableId, bool>>();
        loop {
            let mentioned = self.mentioned.get(next).copied();
            next += usize::from(mentioned.is_some());
            let source = || sources.as_mut()?.next(&self.mentioned);
            let Some(variable) = mentioned.or_else(|| rest.next()).or_else(source) else { return };
            lines.clear();
            if !std::mem::replace(&mut done[variable], true) {
                self.plan.lines(variable, lines);
            }
            for &(guard, lower, upper) in lines.iter() {
                let sides = guard.map(|(_, subject)| subject).into_iter().chain([lower, upper]);
                let sort = sides.map(|side| subterms.all[side].sort).max().unwrap_or(Sort::Plain);
                let guard = guard.map(|(symbol, subject)| (symbol, self.term(subject, sort)));
                let (lower, upper) = (self.term(lower, sort), self.term(upper, sort));
                self.writer.constrain(guard, lower, upper);
            }
        }
    }

    fn term(&mut self, subterm: SubtermId, wanted: Sort) -> TermId {
        if let Head::Variable(_) = self.plan.subterms.all[subterm].head {
            let var = self.name(subterm);
            return self.writer.mention(var, wanted);
        }
        self.unfold(subterm, wanted)
    }
}

impl Unfolding for Emitter<'_> {
    type Node = SubtermId;

    fn writer(&mut self) -> &mut Writer {
        &mut self.writer
    }

    fn naming(&mut self, subterm: SubtermId) -> &mut Naming {
        &mut self.namings[subterm]
    }

    fn name(&mut self, subterm: SubtermId) -> VarId {
        if let Some(var) = self.vars[subterm] {
            return var;
        }
        let data = self.plan.subterms.all[subterm];
        let variable = if let Head::Variable(variable) = data.head { Some(variable) } else { None };
        self.mentioned.extend(variable);
        let is_enclosing = variable.is_some_and(|variable| self.plan.variables.all[variable].is_enclosing);
        let is_unknown = variable.is_some_and(|variable| self.plan.variables.all[variable].is_unknown);
        let var = if is_unknown {
            self.writer.unknown(data.kind)
        } else if let Some(name) = variable.and_then(|variable| self.names.given.get(variable)) {
            self.writer.tree.terms.vars.push(VarData { name: name.clone(), kind: data.kind, sort: data.sort })
        } else if self.names.is_kept {
            let count = &mut self.names.counts[usize::from(is_enclosing)];
            let number = *self.names.numbers.entry(subterm).or_insert_with(|| std::mem::replace(count, *count + 1));
            self.writer.numbered(data.kind, data.sort, is_enclosing, number)
        } else {
            self.writer.variable(data.kind, data.sort, is_enclosing)
        };
        self.vars[subterm] = Some(var);
        self.names.enclosing.extend(variable.filter(|_| is_enclosing && !is_unknown).map(|variable| (var, variable)));
        var
    }

    fn sort(&self, subterm: SubtermId) -> (Sort, bool) {
        let data = self.plan.subterms.all[subterm];
        let lifts = match data.head {
            Head::Apply(symbol) => self.plan.signature.symbol_at(symbol).lifts(),
            Head::Alias(_) => false,
            _ => true,
        };
        (data.sort, lifts)
    }

    fn compound(&mut self, subterm: SubtermId, sort: Sort) -> TermId {
        let Plan { signature, graph, labels, subterms, .. } = self.plan;
        let head = subterms.all[subterm].head;
        let mut children = subterms.children(subterm);
        let start = self.stack.len();
        let mut ordered = Vec::new();
        if let Head::Lattice(_) = head {
            ordered.extend(children);
            let rank = |&it: &SubtermId| {
                (!matches!(subterms.all[it].head, Head::Variable(_)), self.vars[it].is_none(), self.vars[it])
            };
            ordered.sort_by_key(rank);
            children = &ordered;
        }
        for (position, &child) in children.iter().enumerate() {
            let wanted = match head {
                Head::Apply(symbol) => signature.slots(symbol)[position].sort.max(sort),
                Head::Row(_) if position + 1 < children.len() => Sort::Plain,
                Head::Alias(alias) => signature.aliases()[alias].sort_of(position).max(sort),
                _ => sort,
            };
            let repeated = self.stack.last().copied().filter(|_| self.plan.is_other_half(subterm, position));
            let term = repeated.unwrap_or_else(|| self.term(child, wanted));
            self.stack.push(term);
        }
        let terms = &mut self.writer.tree.terms;
        if let Head::Row(state) = head {
            let listed =
                graph.row(state).map_or(&[][..], |(fields, _)| fields).iter().map(|it| labels[it.0.index()].clone());
            let fields = listed.zip(self.stack[start..].iter().copied()).collect();
            let tail = self.stack[self.stack.len() - 1];
            self.stack.truncate(start);
            return self.writer.row(fields, tail);
        }
        let list = terms.list(self.stack.drain(start..));
        let data = match head {
            Head::Apply(symbol) => TermData::Apply(symbol, list),
            Head::Alias(alias) => {
                let arguments = list.of(&terms.lists).to_vec();
                let first_hidden = terms.vars.len();
                let expansion = terms.expand(&signature.aliases()[alias], &arguments);
                for hidden in &mut terms.vars.values_mut()[first_hidden..] {
                    hidden.sort = hidden.sort.max(sort);
                }
                TermData::Alias(alias, list, expansion)
            }
            Head::Lattice(Polarity::Positive) => TermData::Join(list),
            _ => TermData::Meet(list),
        };
        self.writer.add(data)
    }
}
