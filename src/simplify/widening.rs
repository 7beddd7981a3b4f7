//! Which conditionals matter, so that widening keeps them. See `spec/widening.md`.
//!
//! The walk builds the sets of states that canonization would merge if every conclusion held. A set *loses* something
//! if its join or meet says less than a reader would take it for, and the conditionals that bring its members there
//! matter. The choice affects only how general the result is: any choice is sound.

use fixedbitset::FixedBitSet;

use crate::index::{Arena, Id, Table, id};
use crate::limits::{Limit, Meter};
use crate::scheme::Polarity;
use crate::scheme::graph::{Graph, LabelId, StateId, combined};
use crate::signature::{KindId, Signature, SymbolId};

/// The walk stops after this many steps for each part of the graph, and as many for `SPARE_PARTS` more.
const STEPS_PER_PART: usize = 32;
const SPARE_PARTS: usize = 256;

id!(
    /// A state as a member of one set.
    MemberId
);

#[derive(Clone, Debug, Default)]
struct Member {
    /// The members that it is an argument of, or that it reaches through the conditional at a position.
    parents: Vec<(MemberId, Option<usize>)>,
}

struct Walk<'a> {
    signature: &'a Signature,
    graph: &'a Graph,
    /// Each side of each conclusion, with the position of its conditional. Sorted.
    sides: Vec<(StateId, usize)>,
    /// The first states of each set, with the member that the first of them is. The others follow it.
    sets: Table<Vec<StateId>, MemberId>,
    members: Arena<MemberId, Member>,
    losing: Vec<MemberId>,
    primes: Table<KindId, Vec<SymbolId>>,
}

/// The positions of the conditionals that matter.
pub(crate) fn mattering(signature: &Signature, graph: &Graph, meter: &mut Meter) -> Result<FixedBitSet, Limit> {
    let numbered = graph.conditionals.iter().enumerate();
    let mut sides: Vec<_> = numbered.flat_map(|(position, it)| [(it.lower, position), (it.upper, position)]).collect();
    sides.sort_unstable();
    let (sets, members, losing, primes) = Default::default();
    let mut walk = Walk { signature, graph, sides, sets, members, losing, primes };
    meter.attempt(meter.spare(STEPS_PER_PART * (graph.weight() + SPARE_PARTS)), |meter| walk.run(meter))?;
    let mut mattering = FixedBitSet::with_capacity(graph.conditionals.len());
    while let Some(member) = walk.losing.pop() {
        for (parent, conditional) in std::mem::take(&mut walk.members[member].parents) {
            walk.losing.push(parent);
            mattering.extend(conditional);
        }
    }
    Ok(mattering)
}

/// The positions of the conditionals that test what comes from an enclosing variable.
pub(crate) fn on_enclosing_variables(graph: &Graph) -> FixedBitSet {
    let mut reached = FixedBitSet::with_capacity(graph.states.len());
    let mut pending: Vec<_> = graph.roots.iter().filter(|root| root.variable().is_some()).map(|it| it.state).collect();
    while let Some(state) = pending.pop() {
        if !reached.put(state.index()) {
            pending.extend(graph.children(state));
            pending.extend(graph.conditionals_of(state).iter().flat_map(|it| [it.lower, it.upper]));
        }
    }
    let mut positions = FixedBitSet::with_capacity(graph.conditionals.len());
    positions
        .extend((0..graph.conditionals.len()).filter(|&at| reached.contains(graph.conditionals[at].subject.index())));
    positions
}

impl Walk<'_> {
    fn run(&mut self, meter: &mut Meter) -> Result<(), Limit> {
        for root in &self.graph.roots {
            self.add_set(vec![(root.state, None)]);
        }
        let mut next = 0;
        while let Some((states, first)) = self.sets.get_index(next) {
            let mut set: Table<StateId, MemberId> =
                states.iter().copied().zip((first.index()..).map(MemberId::new)).collect();
            let given = set.len();
            self.add_conclusions(&mut set, meter)?;
            let set: Vec<(StateId, MemberId)> = set.into_iter().collect();
            if self.graph.row(set[0].0).is_some() {
                self.add_fields(&set, meter)?;
            } else {
                if set.len() > 1 && self.loses(&set, given, meter)? {
                    self.losing.extend(set.iter().map(|it| it.1));
                }
                self.add_arguments(&set);
            }
            next += 1;
        }
        Ok(())
    }

    /// Adds a set of states, each with the member that it is an argument or a field of.
    fn add_set(&mut self, mut states: Vec<(StateId, Option<MemberId>)>) {
        states.retain(|it| !self.graph.is_neutral(it.0));
        states.sort_unstable();
        let groups = || states.chunk_by(|left, right| left.0 == right.0);
        if states.is_empty() {
            return;
        }
        let first = *self.sets.entry(groups().map(|own| own[0].0).collect()).or_insert_with(|| {
            let first = self.members.next_id();
            groups().for_each(|_| _ = self.members.push(Member::default()));
            first
        });
        for (index, own) in (first.index()..).zip(groups()) {
            self.members[MemberId::new(index)].parents.extend(own.iter().filter_map(|it| Some((it.1?, None))));
        }
    }

    /// Adds the far side of each conclusion whose near side has a flow with a member.
    fn add_conclusions(&mut self, set: &mut Table<StateId, MemberId>, meter: &mut Meter) -> Result<(), Limit> {
        let mut next = 0;
        while let Some((&state, &parent)) = set.get_index(next) {
            next += 1;
            meter.spend(1 + self.graph.flows_of(state).len())?;
            for near in self.graph.flows_of(state).iter().map(|flow| flow.other) {
                let own = &self.sides[self.sides.partition_point(|side| side.0 < near)..];
                for &(_, position) in own.iter().take_while(|side| side.0 == near) {
                    let conditional = self.graph.conditionals[position];
                    let far = if conditional.lower == near { conditional.upper } else { conditional.lower };
                    let member = *set.entry(far).or_insert_with(|| self.members.push(Member::default()));
                    self.members[member].parents.push((parent, Some(position)));
                    meter.spend(1)?;
                }
            }
        }
        Ok(())
    }

    /// The join of the symbols of positive states, or the meet of those of negative ones.
    fn merged(&self, set: &[(StateId, MemberId)]) -> SymbolId {
        let polarity = self.graph.states[set[0].0].polarity;
        let symbols = set.iter().map(|it| self.graph.symbol(self.signature, it.0));
        symbols.fold(self.graph.symbol(self.signature, set[0].0), |left, right| {
            combined(self.signature, polarity, left, right)
        })
    }

    fn add_arguments(&mut self, set: &[(StateId, MemberId)]) {
        let signature = self.signature;
        let graph = self.graph;
        for slot in signature.slots(self.merged(set)) {
            let argument = |&(state, member): &(StateId, MemberId)| {
                let bound = graph.bound(state)?;
                Some((bound.arguments.of(&graph.arguments)[signature.position(bound.symbol, slot)?], Some(member)))
            };
            self.add_set(set.iter().filter_map(argument).collect());
        }
    }

    fn add_fields(&mut self, set: &[(StateId, MemberId)], meter: &mut Meter) -> Result<(), Limit> {
        let graph = self.graph;
        let rows = || set.iter().filter_map(|&(state, member)| Some((graph.row(state)?, Some(member))));
        let mut by_label = Table::<LabelId, Vec<_>>::default();
        for ((fields, _), member) in rows() {
            meter.spend(fields.len())?;
            fields.iter().for_each(|&(label, field)| by_label.entry(label).or_default().push((field, member)));
        }
        let open: Vec<_> = rows().filter(|((_, tail), _)| !graph.is_neutral(*tail)).collect();
        for (label, mut fields) in by_label {
            meter.spend(open.len())?;
            let lacking = open.iter().filter(|((own, _), _)| crate::scheme::graph::lookup(own, label).is_none());
            fields.extend(lacking.map(|&((_, tail), member)| (tail, member)));
            self.add_set(fields);
        }
        self.add_set(open.iter().map(|&((_, tail), member)| (tail, member)).collect());
        Ok(())
    }

    /// Whether merging `set` loses something. Its first `given` members come there by no conditional of their own.
    fn loses(&mut self, set: &[(StateId, MemberId)], given: usize, meter: &mut Meter) -> Result<bool, Limit> {
        let signature = self.signature;
        let graph = self.graph;
        let data = graph.states[set[0].0];
        let merged = self.merged(set);
        if set.iter().all(|it| graph.symbol(signature, it.0) != merged) {
            return Ok(true);
        }
        let always = self.merged(&set[..given]);
        let primes = self.primes.entry(data.kind).or_insert_with(|| {
            signature.primes_of(signature.kind_at(data.kind)).iter().map(|prime| prime.id()).collect()
        });
        if data.polarity == Polarity::Negative {
            let rules_out_a_prime = primes.iter().any(|&it| signature.leq(it, always) && !signature.leq(it, merged));
            let is_met = |it: &(StateId, MemberId)| graph.bound(it.0).is_some_and(|bound| bound.symbol != merged);
            return Ok(rules_out_a_prime || signature.is_bottom(merged) && set.iter().any(is_met));
        }
        // The symbols that each member may bring, with the one member that does, or `None` if several do.
        let mut symbols = Table::<SymbolId, Option<MemberId>>::default();
        for &(state, member) in set {
            let mut bring = |symbol| {
                let known = symbols.entry(symbol).or_insert(Some(member));
                *known = known.filter(|&other| other == member);
            };
            if graph.bound(state).is_some() {
                bring(merged);
            }
            for bound in graph.flows_of(state).iter().map(|flow| graph.symbol(signature, flow.other)) {
                primes.iter().filter(|&&prime| signature.leq(prime, bound)).for_each(|&prime| bring(prime));
                bring(bound);
            }
        }
        meter.spend(symbols.len() * symbols.len())?;
        Ok(symbols.iter().any(|(&left, own)| {
            let is_apart = |right| !signature.leq(left, right) && !signature.leq(right, left);
            symbols.iter().any(|(&right, its)| is_apart(right) && (own.is_none() || own != its))
        }))
    }
}
