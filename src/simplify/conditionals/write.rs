//! From facts back to a graph.
//!
//! Facts with one condition share a conditional if they have the same sink, or the same sources. A condition of several
//! atoms is a chain through fresh variables. The chains to one sink share their last conditionals, and equal chains are
//! written once.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::atoms::{Atom, Condition, Test};
use super::facts::{Descent, DescentId, Fact, Facts, Sink, Source};
use crate::index::{Arena, Id, Run, Table};
use crate::limits::{Limit, Meter};
use crate::scheme::Polarity;
use crate::scheme::graph::{Across, Bound, Conditional, Graph, StateId, StateShape};
use crate::signature::{KindId, Signature, Sort};
use crate::simplify::Sites;

/// The lower side of a conclusion.
type Sources = SmallVec<[(Source, Across); 2]>;

/// The upper side of a conclusion.
type Sinks = SmallVec<[Sink; 2]>;

/// Sources that reach an upper side under a condition.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Branch {
    condition: Condition,
    sources: Sources,
}

impl Branch {
    fn is_tied(&self) -> bool {
        self.condition.at_label() > 0 || self.sources.iter().any(|source| source.1 == Across::SameLabel)
    }
}

struct Writer<'a> {
    signature: &'a Signature,
    old: &'a Graph,
    new: &'a mut Graph,
    facts: &'a Facts,
    /// In how many branches each test occurs.
    frequency: Vec<u32>,
    /// The variable that each list of branches leads to.
    chains: FxHashMap<Vec<Branch>, StateId>,
}

/// Makes `new` a graph with the states of `old` and the constraints `facts`. It must then be canonized.
pub(super) fn write(
    signature: &Signature,
    (old, facts): (&Graph, &Facts),
    sites: Sites,
    new: &mut Graph,
    meter: &mut Meter,
) -> Result<(), Limit> {
    meter.spend(old.states.len() + facts.all.len())?;
    new.copy_states(old);
    let mut writer =
        Writer { signature, old, new, facts, frequency: vec![0; facts.tests.len()], chains: FxHashMap::default() };
    let mut guarded = Vec::new();
    let mut links = Vec::new();
    let mut bounds = Vec::with_capacity(old.bounds.len());
    for (_, &fact) in facts.present() {
        match (fact.source, fact.sink) {
            // A clash explains itself better than the bound that rules it out.
            (Source::Input(subject), Sink::Fails(guard, clash)) if sites == Sites::KeepApart => {
                let sides = writer.clash(clash, meter)?;
                writer.forbid(Test { subject, guard }, &fact, sides);
            }
            _ if !fact.condition.is_empty() => guarded.push(fact),
            (Source::Input(input), sink @ Sink::Output(inner)) if sink.inner(old).is_some() => {
                links.push((input, inner))
            }
            (Source::Input(input), Sink::Output(output)) => writer.new.add_flow(input, output, fact.across),
            (Source::Input(input), sink) => bounds.extend(writer.demand(sink).map(|bound| (input, bound))),
            (Source::Term(term), Sink::Output(output)) => bounds.extend(old.bound(term).map(|bound| (output, bound))),
            (Source::Term(_), _) => unreachable!("a term meets a demand only under a condition"),
        }
    }
    bounds.sort_by_key(|&(state, _)| state);
    for own in bounds.chunk_by(|left, right| left.0 == right.0) {
        writer.new.set_bounds(own[0].0, own.iter().map(|&(_, bound)| bound));
    }
    writer.conditionals(guarded);
    new.finish();
    inherit(new, links, meter)
}

/// Gives each input the constraints of the inner variables that `links` put above it.
fn inherit(graph: &mut Graph, mut links: Vec<(StateId, StateId)>, meter: &mut Meter) -> Result<(), Limit> {
    if links.is_empty() {
        return Ok(());
    }
    links.sort_unstable();
    let model = graph.clone();
    for input in links.chunk_by(|left, right| left.0 == right.0).map(|own| own[0].0) {
        let mut above = Table::<StateId, ()>::from_iter([(input, ())]);
        let mut next = 0;
        while let Some((&state, ())) = above.get_index(next) {
            next += 1;
            let own = links[links.partition_point(|link| link.0 < state)..].iter().take_while(|link| link.0 == state);
            let (flows, conditionals) = (model.flows_of(state), model.conditionals_of(state));
            meter.spend(1 + own.clone().count() + flows.len() + conditionals.len())?;
            above.extend(own.map(|link| (link.1, ())));
            flows.iter().for_each(|flow| graph.add_flow(input, flow.other, flow.across));
            graph.conditionals.extend(conditionals.iter().map(|&it| Conditional { subject: input, ..it }));
        }
        graph.set_bounds(input, above.keys().flat_map(|&state| model.bounds_of(state)).copied());
    }
    graph.finish();
    Ok(())
}

impl Writer<'_> {
    fn demand(&mut self, sink: Sink) -> Option<Bound> {
        match sink {
            Sink::Output(_) => None,
            Sink::Demand(state) => self.old.bound(state),
            Sink::Fails(guard, _) => {
                let bare = Bound { symbol: self.signature.greatest_failing(guard), arguments: Run::EMPTY, site: None };
                Some(self.new.with_neutral_rest(self.signature, Polarity::Negative, bare, &[]))
            }
        }
    }

    fn conditionals(&mut self, mut guarded: Vec<Fact>) {
        let old = self.old;
        guarded.sort_unstable();
        guarded.dedup();
        // Rows may share a side only if a tie puts them in one component.
        let are_apart =
            |fact: &Fact| fact.across == Across::SameLabel && !fact.sink.varies(old) && fact.condition.at_label() == 0;
        let same_sink =
            |a: &Fact, b: &Fact| (a.condition, a.sink) == (b.condition, b.sink) && !are_apart(a) && !are_apart(b);
        let mut by_branch = Table::<(Branch, Option<Sink>), Sinks>::default();
        for own in guarded.chunk_by(same_sink) {
            let Fact { condition, sink, .. } = own[0];
            let branch = Branch { condition, sources: own.iter().map(|fact| (fact.source, fact.across)).collect() };
            let is_alone =
                sink.inner(old).is_some() || !branch.is_tied() && !matches!(sink, Sink::Output(_)) && sink.varies(old);
            by_branch.entry((branch, is_alone.then_some(sink))).or_default().push(sink);
        }
        let mut by_sinks = Table::<(Sinks, bool), Vec<Branch>>::default();
        for ((branch, _), sinks) in by_branch {
            branch.condition.iter().for_each(|atom| self.frequency[atom.test().index()] += 1);
            // Several outputs of sort row are in one component only by a tie.
            let is_plain = !branch.is_tied() && sinks.len() > 1;
            by_sinks.entry((sinks, is_plain)).or_default().push(branch);
        }
        for ((sinks, is_plain), mut branches) in by_sinks {
            let varies = !is_plain && sinks.iter().any(|sink| sink.varies(old));
            let upper = self.upper_side(&sinks, self.kind_of(branches[0].sources[0].0), varies);
            for apart in branches.extract_if(.., |it| it.is_tied() && !varies) {
                self.chain(vec![apart], upper);
            }
            self.chain(branches, upper);
        }
    }

    fn kind_of(&self, source: Source) -> KindId {
        let (Source::Term(state) | Source::Input(state)) = source;
        self.old.states[state].kind
    }

    fn upper_side(&mut self, sinks: &[Sink], kind: KindId, varies: bool) -> StateId {
        if let [sink] = *sinks
            && let Some(inner) = sink.inner(self.old)
        {
            return inner;
        }
        let upper = self.new.add_state(Polarity::Negative, kind, if varies { Sort::Row } else { Sort::Plain });
        let bounds: SmallVec<[Bound; 2]> = sinks.iter().filter_map(|&sink| self.demand(sink)).collect();
        self.new.set_bounds(upper, bounds);
        for &sink in sinks {
            if let Sink::Output(output) = sink {
                self.new.add_flow(upper, output, Across::SameLabel);
            }
        }
        upper
    }

    /// Writes the conditionals by which `branches` reach `upper`. The atom that most of them share comes last.
    fn chain(&mut self, branches: Vec<Branch>, upper: StateId) {
        let mut atoms: SmallVec<[Atom; 8]> = branches.iter().flat_map(|branch| branch.condition.iter()).collect();
        atoms.sort_unstable();
        let count = |atom: Atom| atoms.partition_point(|&it| it <= atom) - atoms.partition_point(|&it| it < atom);
        let rank = |atom: &Atom| (Reverse(count(*atom)), self.frequency[atom.test().index()], *atom);
        let split = |branch: Branch| {
            let last = branch.condition.iter().min_by_key(rank)?;
            Some((last, Branch { condition: branch.condition.without(last), ..branch }))
        };
        let mut rests: Vec<(Atom, Branch)> = branches.into_iter().filter_map(split).collect();
        rests.sort_unstable();
        let kind = self.new.states[upper].kind;
        for own in rests.chunk_by(|left, right| left.0 == right.0) {
            let (direct, longer) = own.split_at(own.partition_point(|rest| rest.1.condition.is_empty()));
            let is_row = own.iter().any(|rest| rest.1.is_tied());
            let lower = self.new.add_state(Polarity::Positive, kind, if is_row { Sort::Row } else { Sort::Plain });
            self.fill_lower_side(lower, direct.iter().flat_map(|rest| &rest.1.sources));
            if !longer.is_empty() {
                let variable = self.variable(longer.iter().map(|rest| rest.1.clone()).collect(), kind);
                self.new.add_flow(variable, lower, Across::SameLabel);
            }
            self.guard(self.facts.tests.of(own[0].0), own[0].0.across(), [lower, upper]);
        }
    }

    fn fill_lower_side<'s>(&mut self, lower: StateId, sources: impl Iterator<Item = &'s (Source, Across)> + Clone) {
        let old = self.old;
        let term = |source: &(Source, Across)| if let Source::Term(term) = source.0 { old.bound(term) } else { None };
        self.new.set_bounds(lower, sources.clone().filter_map(term));
        for &(source, across) in sources {
            if let Source::Input(input) = source {
                self.new.add_flow(input, lower, across);
            }
        }
    }

    /// A negative state that `branches` reach.
    fn variable(&mut self, branches: Vec<Branch>, kind: KindId) -> StateId {
        if let Some(&known) = self.chains.get(&branches) {
            return known;
        }
        let sort = if branches.iter().any(Branch::is_tied) { Sort::Row } else { Sort::Plain };
        let variable = self.new.add_state(Polarity::Negative, kind, sort);
        self.chains.insert(branches.clone(), variable);
        self.chain(branches, variable);
        variable
    }

    fn guard(&mut self, Test { subject, guard }: Test, across: Across, [lower, upper]: [StateId; 2]) {
        self.new.conditionals.push(Conditional { subject, guard, lower, upper, across });
    }

    /// Writes that the two sides of a clash meet when `test` and the condition of `fact` hold.
    fn forbid(&mut self, test: Test, fact: &Fact, [mut lower, upper]: [StateId; 2]) {
        let kind = self.new.states[lower].kind;
        let sort = if fact.tied_premises() > 1 { Sort::Row } else { Sort::Plain };
        for atom in fact.condition.iter() {
            let [input, output] = [Polarity::Negative, Polarity::Positive].map(|it| self.new.add_state(it, kind, sort));
            self.new.add_flow(input, output, Across::SameLabel);
            self.guard(self.facts.tests.of(atom), atom.across(), [lower, input]);
            lower = output;
        }
        self.guard(test, fact.across, [lower, upper]);
    }

    /// A positive state and a negative one that clash as the bounds of `clash` do, inside the same symbols and labels.
    /// They say nothing else.
    fn clash(&mut self, clash: DescentId, meter: &mut Meter) -> Result<[StateId; 2], Limit> {
        let descents: &Arena<DescentId, Descent> = &self.facts.descents;
        let mut descent = descents[clash];
        let mut sides = [descent.lower, descent.upper].map(|state| self.outline(state, None));
        while let Some(place) = descent.place {
            meter.spend(1)?;
            descent = descents[place.parent];
            let slot = self.signature.slots(self.old.symbol(self.signature, descent.lower))[place.slot as usize];
            if slot.sort == Sort::Row {
                sides = sides.map(|side| {
                    let data = self.new.states[side];
                    let row = self.new.add_state(data.polarity, data.kind, Sort::Row);
                    let tail = if place.label.is_some() {
                        self.new.add_state(data.polarity, data.kind, Sort::Plain)
                    } else {
                        side
                    };
                    let fields = Run::append(&mut self.new.fields, place.label.map(|label| (label, side)));
                    self.new.states[row].shape = StateShape::Row(fields, tail);
                    row
                });
            }
            if slot.contravariant {
                sides.reverse();
            }
            sides = [
                self.outline(descent.lower, Some((&slot, &sides[0]))),
                self.outline(descent.upper, Some((&slot, &sides[1]))),
            ];
        }
        Ok(sides)
    }

    /// A plain state with the symbol of `state`, and neutral arguments but for the one given.
    fn outline(&mut self, state: StateId, given: Option<(&crate::signature::Slot, &StateId)>) -> StateId {
        let data = self.old.states[state];
        let outline = self.new.add_state(data.polarity, data.kind, Sort::Plain);
        let model = self.old.bound(state);
        let bound =
            model.map(|model| self.new.with_neutral_rest(self.signature, data.polarity, model, given.as_slice()));
        self.new.set_bounds(outline, bound);
        outline
    }
}
