//! The types that a clash shows, read off the constraint graph as it stands.
//!
//! A variable is written as the join of its lower bounds where it is produced, as the meet of its upper bounds where
//! it is consumed, and by a name if it has none. Nothing is simplified, so `int | bool` does not become `top`. The work
//! for one type is bounded, and a part beyond that bound is written as a variable.

use std::collections::BTreeMap;

use super::classes::Markers;
use crate::closure::{Engine, NodeId, NodeShape};
use crate::index::{Run, Table};
use crate::scheme::graph::{LabelId, neutral};
use crate::scheme::{Polarity, Tree};
use crate::signature::tags::Tags;
use crate::signature::terms::{TermData, TermId, VarData, VarId, VarName};
use crate::signature::{Label, Sort, SymbolId};

/// The most terms that one type is written with, and how deep they nest.
const MOST_TERMS: usize = 200;
const MOST_DEPTH: usize = 12;

/// The most nodes that are visited to find the bounds of one variable.
const MOST_VISITS: usize = 256;

/// The type at `node`. A row that is too long keeps its field at `focus`.
pub(super) fn tree(engine: &Engine, node: NodeId, polarity: Polarity, focus: Option<LabelId>) -> Tree {
    let mut builder = Builder {
        engine,
        tree: Tree::new(&engine.signature),
        focus,
        variables: Table::default(),
        numbered: 0,
        open: Table::default(),
    };
    let root = match engine.nodes[node].sort {
        Sort::Row if !engine.split(node).0.is_empty() => builder.row(node, polarity),
        sort => builder.term(node, polarity, sort),
    };
    let root = builder.under_its_tag(root);
    builder.tree.roots.push((root, polarity));
    builder.tree
}

/// The labels at which `row` has a type whose symbol `fits`, sorted. The symbol is that of all its bounds together.
pub(super) fn labels(engine: &Engine, row: NodeId, polarity: Polarity, fits: impl Fn(SymbolId) -> bool) -> Vec<Label> {
    let has_fitting_type = |&(_, field): &(LabelId, NodeId)| {
        let heads: Vec<_> = bounds(engine, field, polarity).into_iter().filter_map(|it| engine.head(it)).collect();
        !heads.is_empty() && heads.iter().all(|&(symbol, _)| fits(symbol))
    };
    let mut labels: Vec<Label> =
        engine.all_fields(row).filter(has_fitting_type).map(|(label, _)| engine.label(label).clone()).collect();
    labels.sort_unstable();
    labels
}

/// The labels that the consumed `row` of a variant does not rule out, among its own and the declared tags, sorted.
pub(super) fn taken_tags(engine: &Engine, row: NodeId, tags: &Tags) -> Vec<Label> {
    let is_absent = |&bound: &NodeId| engine.head(bound).is_some_and(|(symbol, _)| symbol == tags.absent);
    let is_taken = |field| !bounds(engine, field, Polarity::Negative).iter().any(is_absent);
    let mut taken: BTreeMap<&Label, bool> =
        engine.all_fields(row).map(|(label, field)| (engine.label(label), is_taken(field))).collect();
    let takes_others = is_taken(engine.split(row).1);
    for tag in tags.constructors.keys() {
        taken.entry(tag).or_insert(takes_others);
    }
    taken.into_iter().filter(|&(_, is_taken)| is_taken).map(|(label, _)| label.clone()).collect()
}

/// The terms, rigid variables and unknowns that bound `node`, oldest first, without repeated constants.
pub(super) fn bounds(engine: &Engine, node: NodeId, polarity: Polarity) -> Vec<NodeId> {
    let mut reached = Table::from_iter([(node, ())]);
    let mut found = Vec::new();
    let mut next = 0;
    while let Some((&current, ())) = reached.get_index(next) {
        next += 1;
        let room = MOST_VISITS.saturating_sub(reached.len());
        if !engine.is_variable(current) {
            found.push(current);
        } else if polarity == Polarity::Positive {
            reached.extend(engine.below(current).take(room).map(|(lower, _)| (lower, ())));
        } else {
            reached.extend(engine.above(current).take(room).map(|(upper, _)| (upper, ())));
        }
    }
    found.sort_unstable();
    let mut constants = Table::<Option<SymbolId>, ()>::default();
    found.retain(|&bound| match engine.nodes[bound].shape {
        NodeShape::Unknown => constants.insert(None, ()).is_none(),
        NodeShape::Apply(symbol, arguments) if arguments.is_empty() => constants.insert(Some(symbol), ()).is_none(),
        _ => true,
    });
    found
}

struct Builder<'e> {
    engine: &'e Engine,
    tree: Tree,
    focus: Option<LabelId>,
    variables: Table<(NodeId, Sort), VarId>,
    numbered: u32,
    /// The terms that are being written, outermost first, each with its name if it has been met inside itself.
    open: Table<(NodeId, Polarity), Option<VarId>>,
}

impl Builder<'_> {
    fn add(&mut self, data: TermData) -> TermId {
        self.tree.terms.data.push(data)
    }

    /// The union that holds `term`, if that is an application of a tag's constructor, and else `term`.
    fn under_its_tag(&mut self, term: TermId) -> TermId {
        let terms = &mut self.tree.terms;
        let (Some(tags), TermData::Apply(symbol, _)) = (self.engine.signature.tags(), terms.data[term]) else {
            return term;
        };
        let Some(tag) = tags.of_constructor(symbol) else { return term };
        let (field, tail) = (terms.apply(tags.present, [term]), terms.apply(tags.absent, []));
        let fields = Run::append(&mut terms.fields, [(tag.clone(), field)]);
        let row = terms.data.push(TermData::Row(fields, tail));
        terms.apply(tags.union, [row])
    }

    fn is_full(&self) -> bool {
        self.tree.terms.data.len() >= MOST_TERMS
    }

    fn fresh(&mut self, like: NodeId, sort: Sort) -> VarId {
        let name = match self.engine.rigid_name(like) {
            Some(name) => VarName::Written(name.clone()),
            None if self.engine.is_unknown(like) => VarName::unknown(),
            None => self.unused_name(),
        };
        self.tree.terms.vars.push(VarData { name, kind: self.engine.nodes[like].kind, sort })
    }

    /// The next name of the usual sequence that none of the newest rigid variables has.
    fn unused_name(&mut self) -> VarName {
        loop {
            let name = VarName::Numbered(self.numbered);
            self.numbered += 1;
            let text = name.to_string();
            if !self.engine.rigid_names().take(MOST_VISITS).any(|taken| taken == Some(&text[1..])) {
                return name;
            }
        }
    }

    fn mention(&mut self, var: VarId, wanted: Sort) -> TermId {
        let term = self.add(TermData::Var(var));
        if self.tree.terms.vars[var].sort < wanted { self.add(TermData::Uniform(term)) } else { term }
    }

    fn variable(&mut self, node: NodeId, wanted: Sort) -> TermId {
        let sort = if self.engine.is_unknown(node) { wanted } else { wanted.min(self.engine.nodes[node].sort) };
        let var = match self.variables.get(&(node, sort)) {
            Some(&var) => var,
            None => self.fresh(node, sort),
        };
        self.variables.insert((node, sort), var);
        self.mention(var, wanted)
    }

    fn term(&mut self, node: NodeId, polarity: Polarity, wanted: Sort) -> TermId {
        let mut bounds = bounds(self.engine, node, polarity);
        if bounds.len() > 1 {
            let says_nothing = neutral(&self.engine.signature, self.engine.nodes[node].kind, polarity);
            bounds.retain(|&bound| self.engine.head(bound).is_none_or(|(symbol, _)| symbol != says_nothing));
        }
        self.lattice(node, bounds, polarity, wanted, |builder, bound| builder.bound(bound, polarity, wanted))
    }

    /// `node` as the join of `parts` if `direction` is positive, and else as their meet.
    fn lattice(
        &mut self,
        node: NodeId,
        parts: Vec<NodeId>,
        direction: Polarity,
        wanted: Sort,
        write: impl Fn(&mut Self, NodeId) -> TermId,
    ) -> TermId {
        let mut members = Vec::new();
        for part in parts {
            if !members.is_empty() && self.is_full() {
                members.push(self.variable(node, wanted));
                break;
            }
            members.push(write(self, part));
        }
        match members[..] {
            [] => self.variable(node, wanted),
            [only] => only,
            _ => {
                let members = self.tree.terms.list(members);
                self.add(if direction == Polarity::Positive {
                    TermData::Join(members)
                } else {
                    TermData::Meet(members)
                })
            }
        }
    }

    /// A rigid variable without a name is written as what is assumed of it.
    fn bound(&mut self, node: NodeId, polarity: Polarity, wanted: Sort) -> TermId {
        let engine = self.engine;
        let head = engine.head(node);
        if head.is_none() && (engine.is_unknown(node) || engine.rigid_name(node).is_some()) {
            return self.variable(node, wanted);
        }
        let lifts = head.is_none_or(|(symbol, _)| engine.signature.symbol_at(symbol).lifts());
        let sort = if lifts { wanted } else { Sort::Plain };
        if let Some(&name) = self.open.get(&(node, polarity)) {
            let var = name.unwrap_or_else(|| self.fresh(node, sort));
            self.open.insert((node, polarity), Some(var));
            return self.mention(var, wanted);
        }
        let is_constant = head.is_some_and(|(_, arguments)| arguments.is_empty());
        if !is_constant && (self.is_full() || self.open.len() >= MOST_DEPTH) {
            return self.variable(node, wanted);
        }
        self.open.insert((node, polarity), None);
        let mut term = match head {
            Some((symbol, arguments)) => match Markers::of(engine, node, polarity) {
                Some(markers) => self.classes(&markers, polarity),
                None => self.application(symbol, arguments, polarity, sort),
            },
            None => {
                let mut assumed: Vec<NodeId> = engine.assumed_bounds(node, polarity).take(MOST_TERMS).collect();
                assumed.reverse();
                self.lattice(node, assumed, !polarity, sort, |builder, part| builder.term(part, polarity, sort))
            }
        };
        if let Some((_, Some(var))) = self.open.pop() {
            term = self.add(TermData::Named(term, var));
        }
        if sort < wanted { self.add(TermData::Uniform(term)) } else { term }
    }

    fn classes(&mut self, markers: &Markers, polarity: Polarity) -> TermId {
        let least = markers.least(self.engine).into_iter().take(MOST_TERMS);
        let members: Vec<TermId> =
            least.map(|it| self.application(it, markers.arguments(self.engine, it), polarity, Sort::Plain)).collect();
        if let [only] = members[..] {
            return only;
        }
        let members = self.tree.terms.list(members);
        self.add(TermData::Meet(members))
    }

    fn application(&mut self, symbol: SymbolId, arguments: Run<NodeId>, polarity: Polarity, sort: Sort) -> TermId {
        let slots = self.engine.signature.slots(symbol);
        let arguments = arguments.of(&self.engine.arguments);
        let mut terms = Vec::new();
        while let Some(slot) = slots.get(terms.len()) {
            let argument = arguments[terms.len()];
            // The two halves of an invariant parameter are written as the one that is read, if they are one node.
            let is_whole = slots.get(terms.len() + 1).is_some_and(|next| next.parameter == slot.parameter)
                && arguments[terms.len() + 1] == argument;
            let polarity = polarity.flipped_if(slot.contravariant && !is_whole);
            let term = match slot.sort {
                Sort::Plain => self.term(argument, polarity, sort),
                Sort::Row => self.row(argument, polarity),
            };
            // So are two halves that are written alike.
            let text = |term| self.tree.term(term).to_string();
            let is_second_half = !terms.is_empty() && slots[terms.len() - 1].parameter == slot.parameter;
            let term =
                terms.last().copied().filter(|&first| is_second_half && text(first) == text(term)).unwrap_or(term);
            terms.extend(std::iter::repeat_n(term, 1 + usize::from(is_whole)));
        }
        self.tree.terms.apply(symbol, terms)
    }

    fn row(&mut self, row: NodeId, polarity: Polarity) -> TermId {
        let engine = self.engine;
        let tail = engine.split(row).1;
        let constant = |node: NodeId| match bounds(engine, node, polarity)[..] {
            [only] => engine.head(only).filter(|(_, arguments)| arguments.is_empty()).map(|(symbol, _)| symbol),
            _ => None,
        };
        let elsewhere = constant(tail);
        let mut listed: Vec<(LabelId, NodeId)> = engine.all_fields(row).collect();
        listed.sort_unstable_by_key(|&(label, _)| (Some(label) != self.focus, engine.label(label)));
        let mut fields = Vec::new();
        let mut is_cut = false;
        for (label, field) in listed {
            is_cut = !fields.is_empty() && self.is_full();
            if is_cut {
                break;
            }
            if elsewhere.is_none() || constant(field) != elsewhere {
                fields.push((engine.label(label).clone(), self.term(field, polarity, Sort::Plain)));
            }
        }
        let tail = if is_cut { self.variable(row, Sort::Row) } else { self.term(tail, polarity, Sort::Row) };
        if fields.is_empty() {
            return tail;
        }
        fields.sort_unstable();
        let fields = Run::append(&mut self.tree.terms.fields, fields);
        self.add(TermData::Row(fields, tail))
    }
}
