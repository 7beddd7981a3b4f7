//! From the edge that failed to a [`Clash`], by following the reasons that closure recorded.

use rustc_hash::FxHashSet;

use super::classes::Markers;
use super::{Clash, ComparedTypes, Side, Solver, Step, Trigger, whole_types};
use crate::closure::{ArrivalId, EdgeId, Ends, NodeId, Reason, Statement};
use crate::scheme::Polarity;
use crate::scheme::graph::{LabelId, OriginId};
use crate::scheme::simplified::Provenance;
use crate::signature::{Label, Slot, Symbol, SymbolId};

/// Two nodes that were compared, and the step from them toward the clash.
struct Level {
    lower: NodeId,
    upper: NodeId,
    step: Step,
    label: Option<LabelId>,
    /// The edge between them, unless they are rows.
    edge: Option<EdgeId>,
}

/// An edge between two classes, of which the lower lacks an ancestor of the upper.
struct ClassClash {
    edge: EdgeId,
    missing: Option<SymbolId>,
}

impl<O: Clone> Solver<O> {
    /// Must be called before the failed work is rolled back.
    pub(super) fn explain(&self, edge: EdgeId) -> Clash<O> {
        let engine = &self.engine;
        let (levels, classes) = self.without_markers(self.levels(edge));
        let outermost = classes.as_ref().map_or(edge, |classes| classes.edge);
        let failed = engine.ends(outermost);
        let compared = engine.ends(engine.before_assumptions(outermost));
        let mut lower = self.side(failed.lower, compared.lower);
        let mut upper = self.side(failed.upper, compared.upper);
        self.name_class(&mut lower, failed.lower, Polarity::Positive, None);
        self.name_class(&mut upper, failed.upper, Polarity::Negative, classes.and_then(|classes| classes.missing));
        if let Some(rows) = levels.last().filter(|level| level.label.is_some()) {
            let signature = self.signature();
            lower.labels =
                whole_types::labels(engine, rows.lower, Polarity::Positive, |it| signature.leq(it, upper.symbol.id()));
            upper.labels =
                match signature.tags().filter(|tags| signature.kind_of(tags.present) == upper.symbol.kind().id()) {
                    Some(tags) if upper.symbol.id() == tags.absent => whole_types::taken_tags(engine, rows.upper, tags),
                    _ => whole_types::labels(engine, rows.upper, Polarity::Negative, |it| {
                        signature.leq(lower.symbol.id(), it)
                    }),
                };
        }
        let comparison = |lower, upper, focus| {
            let found = whole_types::tree(engine, lower, Polarity::Positive, focus);
            ComparedTypes::new(found, whole_types::tree(engine, upper, Polarity::Negative, focus))
        };
        let mut types = vec![comparison(compared.lower, compared.upper, None)];
        let mut focus = None;
        for level in levels.iter().rev() {
            focus = level.label.or(focus);
            types.push(comparison(level.lower, level.upper, focus));
        }
        types.reverse();
        let (flow, triggers) = self.flow(edge);
        let terms = levels.iter().flat_map(|level| [level.lower, level.upper]).chain([failed.lower, failed.upper]);
        let mut involved = terms.filter_map(|term| engine.nodes[term].origin).chain(flow.iter().copied());
        let is_widened = involved.any(|origin| self.widened.contains(origin));
        let place =
            |origin: &OriginId| if let Provenance::At(it) = &self.origins[*origin] { Some(it.clone()) } else { None };
        let flow = flow.iter().filter_map(place).collect();
        let path = levels.into_iter().map(|level| level.step).collect();
        Clash { lower, upper, path, flow, triggers, types, is_widened }
    }

    /// Makes the three steps into an argument of a marker one step into that of its class. Steps that end at a marker
    /// are dropped, and what they start from is returned.
    fn without_markers(&self, levels: Vec<Level>) -> (Vec<Level>, Option<ClassClash>) {
        let signature = self.signature();
        let Some(rows) = signature.class_rows() else { return (levels, None) };
        let mut kept = Vec::new();
        let mut levels = levels.into_iter();
        while let Some(level) = levels.next() {
            let is_class = matches!(&level.step, Step::Parameter(symbol, _) if symbol.id() == rows.row);
            let Some(edge) = level.edge.filter(|_| is_class) else {
                kept.push(level);
                continue;
            };
            let label = levels.next().and_then(|row| row.label).map(|label| self.engine.label(label).as_str());
            let class = label.and_then(|name| signature.symbol(name));
            let (Some(class), Some(Step::Parameter(_, position))) = (class, levels.next().map(|marker| marker.step))
            else {
                return (kept, Some(ClassClash { edge, missing: class.map(Symbol::id) }));
            };
            kept.push(Level { step: Step::Parameter(class.clone(), position), ..level });
        }
        (kept, None)
    }

    /// If `term` is a row of markers, gives its side the symbol of a least class: one below `ancestor`, if it has one.
    fn name_class(&self, side: &mut Side<O>, term: NodeId, polarity: Polarity, ancestor: Option<SymbolId>) {
        let signature = self.signature();
        let Some(rows) = signature.class_rows() else { return };
        for (symbol, _) in side.merged.iter_mut().filter(|part| part.0.id() == rows.row) {
            *symbol = signature.symbol_at(rows.any).clone();
        }
        if let Some(markers) = Markers::of(&self.engine, term, polarity) {
            let least = markers.least(&self.engine);
            let below = least.iter().find(|&&class| ancestor.is_some_and(|it| signature.is_subclass(class, it)));
            side.symbol = signature.symbol_at(*below.unwrap_or(&least[0])).clone();
        }
    }

    fn symbol_of(&self, term: NodeId) -> &Symbol {
        let top = || self.signature().top_of(self.engine.nodes[term].kind);
        self.signature().symbol_at(self.engine.head(term).map_or_else(top, |(symbol, _)| symbol))
    }

    /// The side of `term`, which is `written` itself or what is assumed of that rigid variable.
    fn side(&self, term: NodeId, written: NodeId) -> Side<O> {
        let mut side = Side {
            symbol: self.symbol_of(term).clone(),
            origin: None,
            merged: Vec::new(),
            rigid: self.engine.rigid_name(written).map(|name| name.to_string()),
            labels: Vec::new(),
        };
        match self.engine.nodes[term].origin.map(|origin| &self.origins[origin]) {
            Some(Provenance::Merged(parts)) => {
                let named =
                    |(symbol, origin): &(SymbolId, O)| (self.signature().symbol_at(*symbol).clone(), origin.clone());
                side.merged = parts.iter().map(named).collect();
            }
            Some(Provenance::At(origin)) => side.origin = Some(origin.clone()),
            None => {}
        }
        side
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
    fn levels(&self, edge: EdgeId) -> Vec<Level> {
        let engine = &self.engine;
        let depth = |reason: &Reason| match *reason {
            Reason::Argument(..) => 0,
            Reason::Field(row, _) if matches!(engine.row_constraints[row].reason, Reason::Argument(..)) => 0,
            Reason::Field(_, Some(_)) => 1,
            Reason::Fired(..) | Reason::Field(_, None) => 2,
            Reason::Met(..) | Reason::Given(_) | Reason::Assumed(_) => 3,
        };
        let mut levels = Vec::new();
        let mut reason = Some(engine.reason(edge));
        while let Some(current) = reason {
            reason = match current {
                Reason::Given(_) => None,
                Reason::Argument(parent, position) => {
                    let (symbol, slot) = self.slot(parent, position);
                    let Ends { lower, upper, .. } = engine.ends(parent);
                    levels.push(Level {
                        lower,
                        upper,
                        step: Step::Parameter(symbol.clone(), slot.parameter),
                        label: None,
                        edge: Some(parent),
                    });
                    Some(engine.reason(parent))
                }
                Reason::Field(row, label) => {
                    let Statement { lower, upper, .. } = engine.row_constraints[row];
                    let step = label.map_or(Step::OtherLabels, |label| Step::Label(engine.label(label).clone()));
                    levels.push(Level { lower, upper, step, label, edge: None });
                    Some(engine.row_constraints[row].reason)
                }
                Reason::Met(arrival, last) => {
                    self.route(arrival, last).into_iter().map(|it| engine.reason(it)).min_by_key(depth)
                }
                Reason::Fired(guard, _) => Some(engine.guards[guard].reason),
                Reason::Assumed(earlier) => Some(engine.reason(earlier)),
            };
        }
        levels.reverse();
        levels
    }

    fn flow(&self, edge: EdgeId) -> (Vec<OriginId>, Vec<Trigger<O>>) {
        let engine = &self.engine;
        let mut flow = Vec::new();
        let mut triggers = Vec::new();
        let mut edges = FxHashSet::default();
        let mut origins = FxHashSet::default();
        // Under a contravariant parameter, the value runs against the flow of the terms around it.
        let mut pending = vec![(engine.reason(edge), false)];
        while let Some((reason, backwards)) = pending.pop() {
            match reason {
                Reason::Given(origin) => flow.extend(origin.filter(|&it| origins.insert(it))),
                Reason::Argument(parent, position) if edges.insert(parent) => {
                    pending.push((engine.reason(parent), backwards != self.slot(parent, position).1.contravariant));
                }
                Reason::Argument(..) => {}
                Reason::Assumed(earlier) => pending.push((engine.reason(earlier), backwards)),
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
                        value: self.side(value, value),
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
