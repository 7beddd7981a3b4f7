//! Choosing a type between a set of lower bounds and a set of upper bounds. See `spec/solutions.md`.
//!
//! The head is the join of the lower bounds. Each argument is chosen in the same way, between the arguments of the two
//! sets, which change places under a contravariant parameter.

use rustc_hash::{FxHashMap, FxHashSet};

use super::bounds::{Bounds, Outline};
use super::sets::{Member, Set, SetId};
use crate::closure::{Node, NodeId};
use crate::limits::Limit;
use crate::scheme::Polarity::{self, Negative, Positive};
use crate::scheme::graph::{Across, LabelId, neutral};
use crate::scheme::value::{Value, ValueHead, ValueId, Values};
use crate::signature::{KindId, Slot, Sort, SymbolId};
use crate::stack::deeper;

/// An invariant argument is looked for among at most this many lower bounds.
const MOST_COMPARED: usize = 16;

/// A field is compared with its tail down to this depth. One that is deeper stays listed.
const DEEPEST_FOLDED: usize = 8;

/// What is chosen where there is no lower bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Choice {
    /// The least type.
    Solution,
    /// For a type of the first kind, the meet of the upper bounds.
    Hover,
    /// The least type, but [`Hover`](Self::Hover) for the argument of a function. This is the choice inside a value.
    Part,
    /// That meet for any kind. This is the choice inside a type that was found in that way.
    Demand,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Interval {
    lower: Set,
    upper: Set,
    kind: KindId,
    choice: Choice,
}

/// A value, and whether the upper bounds had a part in choosing it.
#[derive(Clone, Copy, Debug)]
struct Chosen {
    value: ValueId,
    needs_upper: bool,
}

#[derive(Clone, Copy, Debug)]
enum Progress {
    /// It has a number once it has been met inside itself.
    Underway(Option<ValueId>),
    Done(ValueId),
}

#[derive(Debug)]
pub(super) struct Chooser {
    pub(super) bounds: Bounds,
    pub(super) values: Values,
    /// The value of each term that was made from one.
    pub(super) known: FxHashMap<SetId, ValueId>,
    /// The variables of open schemes that are no input. They stand for what comes from enclosing variables.
    pub(super) results: FxHashSet<NodeId>,
    numbers: FxHashMap<Value, ValueId>,
    intervals: FxHashMap<Interval, Progress>,
    /// The values that are the same whatever the upper bounds.
    of_lower: FxHashMap<(SetId, Choice), ValueId>,
}

impl Chooser {
    pub(super) fn new(bounds: Bounds) -> Self {
        Self {
            bounds,
            values: Values::default(),
            known: FxHashMap::default(),
            results: FxHashSet::default(),
            numbers: FxHashMap::default(),
            intervals: FxHashMap::default(),
            of_lower: FxHashMap::default(),
        }
    }

    /// The value of a plain node.
    pub(super) fn of_type(&mut self, node: NodeId, choice: Choice) -> Result<ValueId, Limit> {
        let lower = self.bounds.of(node, Positive)?;
        if let Some(value) = self.by_lower_bounds(lower, choice) {
            return Ok(value);
        }
        let upper = self.bounds.of(node, Negative)?;
        Ok(self.between(Interval { lower, upper, kind: self.bounds.engine.nodes[node].kind, choice })?.value)
    }

    /// The value of a node as a whole row.
    pub(super) fn of_row(&mut self, node: NodeId, choice: Choice) -> Result<ValueId, Limit> {
        let row = Some(self.bounds.single(node));
        Ok(self.row(Interval { lower: row, upper: row, kind: self.bounds.engine.nodes[node].kind, choice })?.value)
    }

    fn by_lower_bounds(&self, lower: Set, choice: Choice) -> Option<ValueId> {
        self.of_lower.get(&(lower?, choice)).or_else(|| self.known.get(&lower?)).copied()
    }

    fn number(&mut self, value: Value) -> ValueId {
        if let Some(&known) = self.numbers.get(&value) {
            return known;
        }
        let id = self.values.push(value.clone());
        self.numbers.insert(value, id);
        id
    }

    fn between(&mut self, interval: Interval) -> Result<Chosen, Limit> {
        if let Some(value) = self.by_lower_bounds(interval.lower, interval.choice) {
            return Ok(Chosen { value, needs_upper: false });
        }
        match self.intervals.get_mut(&interval) {
            Some(&mut (Progress::Done(value) | Progress::Underway(Some(value)))) => {
                return Ok(Chosen { value, needs_upper: interval.lower.is_some() || self.falls_back(interval) });
            }
            Some(Progress::Underway(number)) => {
                let varies = interval.lower.or(interval.upper).is_some_and(|set| self.bounds.sets.varies(set));
                let sort = if varies { Sort::Row } else { Sort::Plain };
                let unfinished =
                    Value { head: ValueHead::Lattice(Positive), children: [].into(), kind: interval.kind, sort };
                return Ok(Chosen { value: *number.insert(self.values.push(unfinished)), needs_upper: true });
            }
            None => {}
        }
        self.bounds.engine.meter.spend(1)?;
        self.intervals.insert(interval, Progress::Underway(None));
        let mut chosen = deeper(|| self.choose(interval))?;
        if let Some(&Progress::Underway(Some(number))) = self.intervals.get(&interval) {
            self.values[number] = self.values[chosen.value].clone();
            self.numbers.insert(self.values[number].clone(), number);
            chosen.value = number;
        }
        self.intervals.insert(interval, Progress::Done(chosen.value));
        if let Some(lower) = interval.lower.filter(|_| !chosen.needs_upper) {
            self.of_lower.insert((lower, interval.choice), chosen.value);
        }
        Ok(chosen)
    }

    /// Whether the upper bounds are shown if there is no lower one.
    fn falls_back(&self, interval: Interval) -> bool {
        interval.choice == Choice::Demand || interval.choice == Choice::Hover && interval.kind == KindId::FIRST
    }

    fn choose(&mut self, interval: Interval) -> Result<Chosen, Limit> {
        if interval.lower.is_none() && self.falls_back(interval) {
            return Ok(Chosen { value: self.demanded(interval)?, needs_upper: true });
        }
        let Outline { mut symbol, is_merged, opaque } = self.bounds.outline(interval.lower, Positive);
        let is_top = symbol.is_some_and(|symbol| self.bounds.engine.signature.is_top(symbol));
        let mut variables: Vec<Member> = self.bounds.sets.members(opaque).collect();
        let is_compound = variables.len() + usize::from(symbol.is_some()) > 1;
        let is_lossy = is_merged && is_top && interval.choice != Choice::Solution;
        if is_compound || is_lossy {
            // A variable that is above all the lower bounds is their join if it is among them, and says more than `top`.
            let above = self.bounds.outline(interval.upper, Negative).opaque;
            let exact = self
                .bounds
                .sets
                .members(above)
                .filter(|&it| self.is_named(it))
                .find(|it| variables.contains(it) || is_lossy && !self.results.contains(&it.node));
            if let Some(variable) = exact {
                return Ok(Chosen { value: self.opaque(variable, interval.choice)?, needs_upper: true });
            }
            symbol = self.absorb(&mut variables, symbol)?;
        }
        let mut members = Vec::with_capacity(variables.len() + 1);
        for variable in variables {
            members.push(self.opaque(variable, interval.choice)?);
        }
        let mut needs_upper = is_compound || is_lossy;
        if let Some(symbol) = symbol {
            let choice = if interval.choice == Choice::Solution { Choice::Solution } else { Choice::Part };
            let term = self.term(symbol, Interval { choice, ..interval })?;
            members.push(term.value);
            needs_upper |= term.needs_upper;
        }
        Ok(Chosen { value: self.lattice(members, Positive, interval.kind), needs_upper })
    }

    /// The meet of the upper bounds. A result of an open scheme is as small as what reaches it, which is nothing.
    fn demanded(&mut self, interval: Interval) -> Result<ValueId, Limit> {
        let Outline { symbol, opaque, .. } = self.bounds.outline(interval.upper, Negative);
        let mut members = Vec::new();
        if self.bounds.sets.members(opaque).any(|it| self.results.contains(&it.node)) {
            return Ok(self.lattice(members, Positive, interval.kind));
        } else if let Some(symbol) = symbol {
            members.push(self.term(symbol, Interval { choice: Choice::Demand, ..interval })?.value);
        } else {
            for variable in Vec::from_iter(self.bounds.sets.members(opaque)) {
                members.push(self.opaque(variable, interval.choice)?);
            }
        }
        Ok(self.lattice(members, Negative, interval.kind))
    }

    /// Drops each member of a join that the assumptions put below another, and returns the symbol if its term stays.
    fn absorb(&mut self, variables: &mut Vec<Member>, symbol: Option<SymbolId>) -> Result<Option<SymbolId>, Limit> {
        let signature = self.bounds.engine.signature.clone();
        let constant = symbol.filter(|&symbol| signature.slots(symbol).is_empty());
        let mut kept: FxHashSet<NodeId> = variables.iter().filter(|&&it| self.is_exact(it)).map(|it| it.node).collect();
        let mut is_term_absorbed = false;
        for node in Vec::from_iter(variables.iter().rev().map(|it| it.node).filter(|node| kept.contains(node))) {
            self.bounds.engine.meter.spend(1)?;
            let engine = &mut self.bounds.engine;
            let above = engine.assumed_beyond(node, Positive);
            let below = engine.assumed_beyond(node, Negative);
            let symbol_of = |bound: &NodeId| engine.head(*bound).map(|(symbol, _)| symbol);
            let is_below_term = constant.is_some_and(|constant| {
                signature.is_top(constant) && !engine.is_unknown(node)
                    || above.keys().filter_map(symbol_of).any(|own| signature.leq(own, constant))
            });
            if is_below_term || above.keys().any(|other| *other != node && kept.contains(other)) {
                kept.remove(&node);
            } else if let Some(constant) = constant {
                is_term_absorbed |= below.keys().filter_map(symbol_of).any(|own| signature.leq(constant, own));
            }
        }
        variables.retain(|&it| kept.contains(&it.node) || !self.is_exact(it));
        Ok(symbol.filter(|_| !is_term_absorbed))
    }

    /// Whether `member` stands for just its node. No term says what a row is at all labels together.
    fn is_exact(&self, Member { node, across }: Member) -> bool {
        across == Across::SameLabel || self.bounds.engine.nodes[node].sort == Sort::Plain
    }

    fn is_named(&self, member: Member) -> bool {
        self.is_exact(member) && self.bounds.engine.rigid_name(member.node).is_some()
    }

    /// The value of the unknown type or of a rigid variable. If that has no name, it is the meet of its upper bounds.
    fn opaque(&mut self, member: Member, choice: Choice) -> Result<ValueId, Limit> {
        let Member { node, across } = member;
        let Node { kind, sort, .. } = self.bounds.engine.nodes[node];
        let is_unknown = self.bounds.engine.is_unknown(node);
        if is_unknown || self.is_named(member) {
            let head = if is_unknown { ValueHead::Unknown } else { ValueHead::Variable(node) };
            return Ok(self.number(Value { head, children: [].into(), kind, sort }));
        }
        let engine = &mut self.bounds.engine;
        let mut polarity = Negative;
        let mut bounds = engine.own_bounds(node, Positive);
        if bounds.is_empty() && engine.rigid_name(node).is_none() {
            polarity = Positive;
            bounds = engine.own_bounds(node, Negative);
        }
        engine.close_past_clashes()?;
        let mut members = Vec::with_capacity(bounds.len());
        for bound in bounds.into_iter().rev() {
            let mut lower = self.bounds.of(bound, Positive)?;
            let mut upper = self.bounds.of(bound, Negative)?;
            if across == Across::AllLabels {
                lower = self.bounds.at_all_labels(lower, Positive)?;
                upper = self.bounds.at_all_labels(upper, Negative)?;
            }
            members.push(self.between(Interval { lower, upper, kind, choice })?.value);
        }
        Ok(self.lattice(members, polarity, kind))
    }

    fn lattice(&mut self, mut members: Vec<ValueId>, polarity: Polarity, kind: KindId) -> ValueId {
        members.dedup();
        let head = match members[..] {
            [only] => return only,
            [] => ValueHead::Apply(neutral(&self.bounds.engine.signature, kind, polarity)),
            _ => ValueHead::Lattice(polarity),
        };
        let sort = members.iter().map(|&member| self.values[member].sort).max().unwrap_or(Sort::Plain);
        self.number(Value { head, children: members.into(), kind, sort })
    }

    fn term(&mut self, symbol: SymbolId, interval: Interval) -> Result<Chosen, Limit> {
        let count = self.bounds.engine.signature.slots(symbol).len();
        let lifts = self.bounds.engine.signature.symbol_at(symbol).lifts();
        let mut children = Vec::with_capacity(count);
        let mut needs_upper = false;
        let mut of_results = interval.choice;
        while children.len() < count {
            let slots = &self.bounds.engine.signature.slots(symbol)[children.len()..];
            let slot = slots[0];
            let other_half = slots.get(1).copied().filter(|next| next.parameter == slot.parameter);
            if let Some(other_half) = other_half
                && let Some(whole) = self.invariant_argument([slot, other_half], interval)?
            {
                children.extend([whole; 2]);
                continue;
            }
            let mut lower = self.bounds.arguments(interval.lower, Positive, slot)?;
            let mut upper = self.bounds.arguments(interval.upper, Negative, slot)?;
            let mut choice = of_results;
            if slot.contravariant {
                std::mem::swap(&mut lower, &mut upper);
            }
            // Where nothing is written to a cell, `top` would claim that anything may be.
            if slot.contravariant && interval.choice == Choice::Part && other_half.is_none() {
                choice = Choice::Hover;
                // What a function that is never called gives back must be as great as what it is shown to take.
                of_results = if lower.is_none() { Choice::Hover } else { of_results };
            }
            if !lifts && slot.sort == Sort::Plain {
                lower = self.bounds.at_all_labels(lower, Positive)?;
                upper = self.bounds.at_all_labels(upper, Negative)?;
            }
            let inner = Interval { lower, upper, kind: slot.kind, choice };
            let chosen = if slot.sort == Sort::Row { self.row(inner)? } else { self.between(inner)? };
            children.push(chosen.value);
            needs_upper |= chosen.needs_upper || slot.contravariant;
        }
        let sort = children.iter().map(|&child| self.values[child].sort).max().filter(|_| lifts).unwrap_or(Sort::Plain);
        let value = Value { head: ValueHead::Apply(symbol), children: children.into(), kind: interval.kind, sort };
        Ok(Chosen { value: self.number(value), needs_upper })
    }

    /// The one value that both halves of an invariant argument have in every lower bound, if there is one.
    fn invariant_argument(&mut self, halves: [Slot; 2], interval: Interval) -> Result<Option<ValueId>, Limit> {
        let terms: Vec<Member> = self.bounds.sets.members(interval.lower).take(MOST_COMPARED + 1).collect();
        if terms.len() > MOST_COMPARED {
            return Ok(None);
        }
        let mut common = None;
        for term in terms {
            let [Some(written), Some(read)] = halves.map(|slot| self.bounds.argument(term.node, &slot)) else {
                continue;
            };
            if written != read || self.bounds.engine.nodes[term.node].sort == Sort::Row {
                return Ok(None);
            }
            let value = match halves[0].sort {
                Sort::Plain => self.of_type(read, interval.choice)?,
                Sort::Row => self.of_row(read, interval.choice)?,
            };
            if *common.get_or_insert(value) != value {
                return Ok(None);
            }
        }
        Ok(common)
    }

    /// The row between two sets of rows. It lists no label at which it is what its tail says.
    fn row(&mut self, rows: Interval) -> Result<Chosen, Limit> {
        let lower = self.bounds.tails(rows.lower, Positive)?;
        let upper = self.bounds.tails(rows.upper, Negative)?;
        let tail = self.between(Interval { lower, upper, ..rows })?;
        let mut labels = self.bounds.labels(rows.lower)?.to_vec();
        if tail.needs_upper {
            labels.extend(self.bounds.labels(rows.upper)?.iter());
            labels.sort();
            labels.dedup();
        }
        self.bounds.engine.meter.spend(labels.len())?;
        let mut listed = Vec::new();
        let mut children = Vec::new();
        let mut needs_upper = tail.needs_upper;
        for label in labels {
            let lower = self.bounds.fields(rows.lower, Positive, label)?;
            let upper = self.bounds.fields(rows.upper, Negative, label)?;
            let field = self.between(Interval { lower, upper, ..rows })?;
            needs_upper |= field.needs_upper;
            if !self.is_tail_at(field.value, tail.value, label, DEEPEST_FOLDED) {
                listed.push(label);
                children.push(field.value);
            }
        }
        if listed.is_empty() {
            return Ok(Chosen { value: tail.value, needs_upper });
        }
        children.push(tail.value);
        let value =
            Value { head: ValueHead::Row(listed.into()), children: children.into(), kind: rows.kind, sort: Sort::Row };
        Ok(Chosen { value: self.number(value), needs_upper })
    }

    /// Whether `field` is what `tail` is at `label`.
    fn is_tail_at(&self, field: ValueId, tail: ValueId, label: LabelId, depth: usize) -> bool {
        let own = &self.values[field];
        let its = &self.values[tail];
        if its.sort == Sort::Plain || depth == 0 {
            return field == tail;
        }
        let is_at = |(&field, &tail)| self.is_tail_at(field, tail, label, depth - 1);
        match (&own.head, &its.head) {
            (&ValueHead::Variable(field), &ValueHead::Variable(row)) => {
                self.bounds.engine.row_of_rigid(field) == Some((row, label))
            }
            (own_head, its_head) if own_head != its_head || own.children.len() != its.children.len() => false,
            (ValueHead::Lattice(_), _) => {
                !own.children.is_empty()
                    && its.children.iter().all(|tail| own.children.iter().any(|field| is_at((field, tail))))
            }
            _ => own.children.iter().zip(&its.children).all(is_at),
        }
    }
}
