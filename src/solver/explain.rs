//! From the edge that failed to a [`Clash`], by following the reasons that closure recorded.

use rustc_hash::FxHashSet;

use super::{Clash, Error, Side, Solver, Step, Trigger};
use crate::closure::{ArrivalId, EdgeId, NodeId, Reason, Stop};
use crate::index::Id;
use crate::scheme::simplified::Provenance;
use crate::signature::{Label, Slot, Symbol, SymbolId};

impl<O: Clone> Solver<O> {
    /// Must be called before the failed work is rolled back.
    pub(super) fn explain(&self, stop: Stop) -> Error<O> {
        match stop {
            Stop::Limit(limit) => Error::Limit(limit),
            Stop::Clash(edge) => {
                let (ends, (flow, triggers)) = (self.engine.ends(edge), self.flow(edge));
                let (lower, upper, path) = (self.side(ends.lower), self.side(ends.upper), self.path(edge));
                Error::Clash(Box::new(Clash { lower, upper, path, flow, triggers }))
            }
        }
    }

    fn symbol_of(&self, term: NodeId) -> &Symbol {
        self.signature().symbol_at(self.engine.head(term).map_or(SymbolId::new(0), |(symbol, _)| symbol))
    }

    fn side(&self, term: NodeId) -> Side<O> {
        let (symbol, named) = (self.symbol_of(term).clone(), |it| self.signature().symbol_at(it).clone());
        match self.engine.nodes[term].origin.map(|origin| &self.origins[origin]) {
            Some(Provenance::Merged(parts)) => Side {
                symbol,
                origin: None,
                merged: parts.iter().map(|(part, it)| (named(*part), it.clone())).collect(),
            },
            Some(Provenance::At(origin)) => Side { symbol, origin: Some(origin.clone()), merged: Vec::new() },
            None => Side { symbol, origin: None, merged: Vec::new() },
        }
    }

    fn slot(&self, parent: EdgeId, position: u32) -> (&Symbol, &Slot) {
        let symbol = self.symbol_of(self.engine.ends(parent).lower);
        (symbol, &symbol.slots()[position as usize])
    }

    /// The edges that a lower bound took to meet an upper bound, in order.
    fn route(&self, arrival: ArrivalId, last: EdgeId) -> Vec<EdgeId> {
        let arrivals = std::iter::successors(Some(self.engine.arrival(arrival)), |it| {
            it.previous.map(|it| self.engine.arrival(it))
        });
        let mut route: Vec<EdgeId> = std::iter::once(last).chain(arrivals.map(|it| it.edge)).collect();
        route.reverse();
        route
    }

    /// Of several edges on a route, the first that came from taking terms apart tells where the value stands.
    fn path(&self, edge: EdgeId) -> Vec<Step> {
        let engine = &self.engine;
        let depth = |reason: &Reason| match *reason {
            Reason::Argument(..) => 0,
            Reason::Field(row, _) if matches!(engine.row_constraints[row].reason, Reason::Argument(..)) => 0,
            Reason::Field(_, Some(_)) => 1,
            Reason::Fired(..) | Reason::Field(_, None) => 2,
            Reason::Met(..) | Reason::Given(_) => 3,
        };
        let (mut path, mut reason) = (Vec::new(), Some(engine.reason(edge)));
        while let Some(current) = reason {
            reason = match current {
                Reason::Given(_) => None,
                Reason::Argument(parent, position) => {
                    let (symbol, slot) = self.slot(parent, position);
                    path.push(Step::Parameter(symbol.clone(), slot.parameter));
                    Some(engine.reason(parent))
                }
                Reason::Field(row, label) => {
                    path.push(label.map_or(Step::OtherLabels, |label| Step::Label(engine.label(label).clone())));
                    Some(engine.row_constraints[row].reason)
                }
                Reason::Met(arrival, last) => {
                    self.route(arrival, last).into_iter().map(|it| engine.reason(it)).min_by_key(depth)
                }
                Reason::Fired(guard, _) => Some(engine.guards[guard].reason),
            };
        }
        path.reverse();
        path
    }

    fn flow(&self, edge: EdgeId) -> (Vec<O>, Vec<Trigger<O>>) {
        let engine = &self.engine;
        let (mut flow, mut triggers) = (Vec::new(), Vec::new());
        let (mut edges, mut origins) = (FxHashSet::default(), FxHashSet::default());
        // Under a contravariant parameter, the value runs against the flow of the terms around it.
        let mut pending = vec![(engine.reason(edge), false)];
        while let Some((reason, backwards)) = pending.pop() {
            match reason {
                Reason::Given(origin) => {
                    if let Some(Provenance::At(origin)) =
                        origin.filter(|&it| origins.insert(it)).map(|it| &self.origins[it])
                    {
                        flow.push(origin.clone());
                    }
                }
                Reason::Argument(parent, position) if edges.insert(parent) => {
                    pending.push((engine.reason(parent), backwards != self.slot(parent, position).1.contravariant));
                }
                Reason::Argument(..) => {}
                Reason::Field(row, _) => pending.push((engine.row_constraints[row].reason, backwards)),
                Reason::Met(arrival, last) => {
                    let mut route = self.route(arrival, last);
                    if !backwards {
                        route.reverse();
                    }
                    pending.extend(
                        route.into_iter().filter(|&it| edges.insert(it)).map(|it| (engine.reason(it), backwards)),
                    );
                }
                Reason::Fired(guard, value) => {
                    let guard = engine.guards[guard];
                    let label = self.label_of(guard.reason).or_else(|| {
                        engine.edges_below(guard.subject).find_map(|edge| self.label_of(engine.reason(edge)))
                    });
                    triggers.push(Trigger {
                        guard: self.signature().symbol_at(guard.symbol).clone(),
                        value: self.side(value),
                        label,
                    });
                    pending.push((guard.reason, backwards));
                }
            }
        }
        (flow, triggers)
    }

    fn label_of(&self, reason: Reason) -> Option<Label> {
        if let Reason::Field(_, Some(label)) = reason { Some(self.engine.label(label).clone()) } else { None }
    }
}
