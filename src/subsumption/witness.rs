//! From a failure of the search to a ground type that may tell the two schemes apart.
//!
//! The type has the symbols that the failure's derivation met, along the paths that it took, and is otherwise as
//! small at each place as the less general scheme allows (theorem 2). The caller checks it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::agenda::{Agenda, PathId};
use super::fact::Endpoint;
use super::search::Failure;
use super::system::{At, Labels, TermAt, TermForm};
use super::world::{World, Worlds};
use crate::index::Id;
use crate::limits::Limit;
use crate::model::{Closed, Family, Graph, Ground, solve};
use crate::scheme::Polarity;
use crate::signature::terms::TermId;
use crate::signature::{KindId, Label, Signature, SymbolId};

/// How many plainer symbols are tried before the one that failed.
const ALTERNATIVES: usize = 2;

/// The steps that one edge of a witness counts for, so that the budget bounds memory too.
const STORED: usize = 8;

/// The symbols to try at the input that failed. A type such as `int` reads better than `top`, and hides less.
pub(super) fn symbols(signature: &Signature, agenda: &Agenda, failure: Failure) -> Vec<Option<SymbolId>> {
    let (Endpoint::Rigid(_), Some((small, large))) = (&agenda.records[failure.fact].fact.claim.lower, failure.symbols)
    else {
        return vec![None];
    };
    let below = signature.symbols_below(small).into_iter();
    let failing = below.filter(|&symbol| symbol != small && !signature.leq(symbol, large));
    failing.take(ALTERNATIVES).chain([small]).map(Some).collect()
}

/// An instance in which the failure arises, with `symbol` at the input that failed.
pub(super) fn instance(
    worlds: &mut Worlds,
    agenda: &Agenda,
    (labels, kind): (&Labels, KindId),
    failure: Failure,
    symbol: Option<SymbolId>,
) -> Result<Option<Ground>, Limit> {
    let root = worlds.system.push(TermForm::Variable { is_enclosing: false }, false);
    let constraints = vec![(worlds.system.root, root)];
    let mut outline = Outline { worlds, agenda, root, parts: FxHashMap::default(), constraints };
    outline.at_least(symbol, agenda.records[failure.fact].cause.paths[0]);
    let mut seen = FxHashSet::default();
    let mut pending = vec![failure.fact];
    while let Some(fact) = pending.pop() {
        outline.worlds.meter.spend(1)?;
        let cause = agenda.records[fact].cause;
        for path in cause.paths {
            outline.part(path);
        }
        outline.at_least(cause.guard, cause.premises[0].and_then(|premise| agenda.records[premise].cause.paths[0]));
        pending.extend(cause.premises.into_iter().flatten().filter(|&premise| seen.insert(premise)));
    }
    let Outline { worlds, constraints, .. } = outline;
    let place = |term| worlds.system.place(term, At::Plain);
    let root = place(root);
    let constraints = constraints.into_iter().map(|(lower, upper)| (place(lower), place(upper)));
    let constraints = constraints.collect();
    solution(worlds, (labels, kind), root, constraints)
}

/// The instance in which no guard holds unless it must.
pub(super) fn least(worlds: &mut Worlds, names: (&Labels, KindId)) -> Result<Option<Ground>, Limit> {
    solution(worlds, names, worlds.system.place(worlds.system.root, At::Plain), Vec::new())
}

fn solution(
    worlds: &mut Worlds,
    (labels, kind): (&Labels, KindId),
    root: TermAt,
    constraints: Vec<(TermAt, TermAt)>,
) -> Result<Option<Ground>, Limit> {
    let world = worlds.with(constraints)?;
    if world.is_empty {
        return Ok(None);
    }
    let mut graph = Graph::new(&worlds.system.signature);
    let root = solve(&mut Solved { worlds, world, labels }, (root, kind), Polarity::Positive, &mut graph)?;
    Ok(Some(Ground::new(&graph, root)))
}

/// Constraints that give a variable above the scheme's type the shape of some paths.
struct Outline<'o, 'm> {
    worlds: &'o mut Worlds<'m>,
    agenda: &'o Agenda,
    root: TermId,
    parts: FxHashMap<PathId, TermId>,
    constraints: Vec<(TermId, TermId)>,
}

impl Outline<'_, '_> {
    /// The variable for what a path leads to.
    fn part(&mut self, path: Option<PathId>) -> TermId {
        let mut missing = Vec::new();
        let mut next = path;
        while let Some(id) = next.filter(|id| !self.parts.contains_key(id)) {
            missing.push(id);
            next = self.agenda.paths[id].parent;
        }
        missing.into_iter().rfold(next.map_or(self.root, |id| self.parts[&id]), |parent, id| {
            let path = self.agenda.paths[id];
            let system = &mut self.worlds.system;
            let part = system.push(TermForm::Variable { is_enclosing: false }, false);
            let is_input = path.through.1 == Polarity::Negative;
            let term = system.extreme(path.through.0, is_input, Some((&path.step.slot, path.step.at, part)));
            self.constraints.push(if is_input { (term, parent) } else { (parent, term) });
            self.parts.insert(id, part);
            part
        })
    }

    fn at_least(&mut self, symbol: Option<SymbolId>, input: Option<PathId>) {
        if let Some(symbol) = symbol {
            let constraint = (self.worlds.system.extreme(symbol, true, None), self.part(input));
            self.constraints.push(constraint);
        }
    }
}

struct Solved<'s, 'm> {
    worlds: &'s mut Worlds<'m>,
    world: World,
    labels: &'s Labels,
}

impl Closed for Solved<'_, '_> {
    type Type = TermAt;

    fn bounds(&mut self, types: &[TermAt], polarity: Polarity) -> Result<Vec<TermAt>, Limit> {
        let terms = self.worlds.bounds(&self.world, types, polarity)?.terms;
        let signature = &self.worlds.system.signature;
        let slots =
            terms.iter().flat_map(|&term| signature.slots(self.symbol(term)).iter().map(move |slot| (term, slot)));
        let arguments: usize = slots.map(|(term, slot)| self.worlds.labels(&[term], slot).len()).sum();
        self.worlds.meter.spend(STORED * (1 + arguments))?;
        Ok(terms)
    }

    fn symbol(&self, term: TermAt) -> SymbolId {
        self.worlds.system.head(term).expect("a bound is constructed")
    }

    fn argument(&self, term: TermAt, position: usize) -> Family<TermAt> {
        let system = &self.worlds.system;
        let labels = self.labels;
        let slot = &system.signature.slots(self.symbol(term))[position];
        let name = |at| if let At::Named(label) = at { labels.get_index(label.index()) } else { None };
        let number = |label: &Label| labels.get_index_of(label).map(|number| At::Named(Id::new(number)));
        Family::tabulate(self.worlds.labels(&[term], slot).into_iter().filter_map(name), |label| {
            system.child(term, slot, label.and_then(number).unwrap_or(At::Generic(0))).expect("it has its own slot")
        })
    }
}
