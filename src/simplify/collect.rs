//! Garbage collection (Def. 21), from a closed constraint graph to a [`Graph`].
//!
//! A positive variable keeps its lower bounds, a negative one its upper bounds and conditionals, and edges stay only
//! from negative to positive. A bipolar variable becomes two states with a flow between them. A row that is reached
//! through a plain variable becomes a plain state, which stands for all its labels at once. A rigid variable
//! is replaced by its approximation, and the unknown type by a flow from or to a root of its own.

use super::polarity::{Polarities, Region};
use super::reach::{Found, Reach};
use crate::closure::{Engine, NodeId};
use crate::index::{Id, Run};
use crate::limits::{Limit, Meter};
use crate::scheme::Polarity;
use crate::scheme::graph::{Across, Bound, Conditional, EnclosingId, Graph, Root, Site, StateId, StateShape, neutral};
use crate::signature::Sort;

/// How a state looks at its node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum View {
    /// As one type: for a row, the join or meet over all its labels.
    Plain,
    /// As a row at any one label that is not expanded.
    Tail,
    /// As a row with its fields. For a plain stand-in, as the root that has its bounds.
    Whole,
    /// As the root of the unknown type, which has flows and nothing else.
    Unknown,
}

/// Buffers that are kept between runs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Collector {
    pub(crate) polarities: Polarities,
    reach: Reach,
    /// For each node, its state for each polarity and view.
    states: Vec<[[Option<StateId>; 3]; 2]>,
    /// The entries of `states` to clear, so that a run costs no more than what it reaches.
    used: Vec<usize>,
    sources: Vec<(NodeId, View)>,
    found: Vec<(Found, Across)>,
    inputs: Vec<(NodeId, StateId, Across)>,
    skipped: Vec<NodeId>,
}

struct Collection<'a> {
    engine: &'a Engine,
    first: usize,
    buffers: &'a mut Collector,
    graph: &'a mut Graph,
    /// Where the roots of the unknown type start.
    first_unknown: usize,
}

impl Collector {
    pub(crate) fn run(
        &mut self,
        engine: &Engine,
        region: Region<'_>,
        graph: &mut Graph,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let first = region.first.index();
        meter.spend((engine.nodes.len() - first) / 256)?;
        self.polarities.compute(engine, region);
        self.reach.reset(engine, region);
        self.used.drain(..).for_each(|used| self.states[used] = Default::default());
        self.states.resize(self.states.len().max(engine.nodes.len() - first), Default::default());
        self.sources.clear();
        self.inputs.clear();
        graph.clear();
        let mut collection = Collection {
            engine,
            first,
            buffers: self,
            graph,
            first_unknown: region.roots.len() + 2 * region.stand_ins.len(),
        };
        collection.add_roots(region);
        let mut next = 0;
        while let Some(&(node, view)) = collection.buffers.sources.get(next) {
            meter.spend(1 + collection.fill(StateId::new(next), node, view))?;
            next += 1;
        }
        collection.add_flows();
        let Collection { first_unknown, .. } = collection;
        graph.roots[first_unknown..].sort_by_key(|root| (root.enclosing, graph.states[root.state].polarity));
        graph.finish();
        debug_assert!(graph.is_well_formed(&engine.signature));
        Ok(())
    }
}

impl Collection<'_> {
    fn add_roots(&mut self, region: Region<'_>) {
        for &(root, polarity) in region.roots {
            let view = if self.engine.nodes[root].sort == Sort::Row { View::Whole } else { View::Plain };
            let state = self.state(root, polarity, view);
            self.graph.roots.push(Root { state, enclosing: None });
        }
        for (position, &stand_in) in region.stand_ins.iter().enumerate() {
            for polarity in [Polarity::Negative, Polarity::Positive] {
                let state = self.state(stand_in, polarity, View::Whole);
                self.graph.roots.push(Root { state, enclosing: Some(EnclosingId::new(position)) });
            }
        }
    }

    #[inline]
    fn slot(&mut self, node: NodeId, polarity: Polarity, view: View) -> &mut Option<StateId> {
        &mut self.buffers.states[node.index() - self.first][polarity as usize][view as usize]
    }

    /// The one thing that a variable with one polarity is bounded by, if there is just one and it has the same sort.
    #[inline]
    fn only_bound(&self, variable: NodeId, polarity: Polarity) -> Option<NodeId> {
        let engine = self.engine;
        if !engine.is_variable(variable) || self.buffers.polarities.has(variable, !polarity) {
            return None;
        }
        let only = |bounds: &mut dyn Iterator<Item = _>| bounds.next().filter(|_| bounds.next().is_none());
        let (bound, across): (NodeId, Across) = match polarity {
            Polarity::Positive => only(&mut engine.below(variable))?,
            Polarity::Negative => {
                only(&mut engine.above(variable)).filter(|_| engine.waiting(variable).next().is_none())?
            }
        };
        let is_plain = |node| engine.nodes[node].sort == Sort::Plain;
        (across == Across::SameLabel || is_plain(variable) && is_plain(bound)).then_some(bound)
    }

    fn state(&mut self, mut node: NodeId, polarity: Polarity, view: View) -> StateId {
        let engine = self.engine;
        let view = if view == View::Tail && engine.nodes[node].sort == Sort::Plain { View::Plain } else { view };
        if let Some(state) = *self.slot(node, polarity, view) {
            return state;
        }
        // Each variable on the way claims the next state at once, so that a cycle of them ends.
        let fresh = self.graph.states.next_id();
        let mut state = fresh;
        self.buffers.skipped.clear();
        loop {
            *self.slot(node, polarity, view) = Some(fresh);
            self.buffers.used.push(node.index() - self.first);
            self.buffers.skipped.push(node);
            let Some(bound) = self.only_bound(node, polarity).filter(|_| view != View::Whole) else { break };
            node = bound;
            if let Some(known) = *self.slot(node, polarity, view) {
                state = known;
                break;
            }
        }
        if state == fresh {
            let is_row = view == View::Tail || view == View::Whole && !self.buffers.reach.is_stand_in(node);
            self.graph.add_state(polarity, engine.nodes[node].kind, if is_row { Sort::Row } else { Sort::Plain });
            self.buffers.sources.push((node, view));
        } else {
            while let Some(skipped) = self.buffers.skipped.pop() {
                *self.slot(skipped, polarity, view) = Some(state);
            }
        }
        state
    }

    /// Gives `state` its constraints, and returns the cost.
    fn fill(&mut self, state: StateId, node: NodeId, view: View) -> usize {
        let engine = self.engine;
        let polarity = self.graph.states[state].polarity;
        if view == View::Unknown {
            return 0;
        }
        if view == View::Whole && self.graph.has_sort_row(state) {
            return self.fill_row(state, node);
        }
        let start = self.graph.bounds.len();
        let across = if view == View::Tail { Across::SameLabel } else { Across::AllLabels };
        let origin = if view == View::Whole { Found::Via(node) } else { self.buffers.reach.classify(engine, node) };
        let mut found = std::mem::take(&mut self.buffers.found);
        let mut cost = 0;
        if let Found::Bound(_) = origin {
            found.push((origin, across));
        } else {
            cost = self.buffers.reach.search(engine, &self.buffers.polarities, (origin, across), polarity, &mut found);
            found.sort_unstable();
        }
        for (item, across) in found.drain(..) {
            match item {
                Found::Bound(term) if engine.is_unknown(term) => {
                    let root = self.unknown_root(term, !polarity);
                    self.graph.add_flow(state, root, across);
                }
                Found::Bound(term) => self.add_bound(term, polarity, across),
                Found::Input(variable) => self.buffers.inputs.push((variable, state, across)),
                Found::StandIn(stand_in) => {
                    let root = self.state(stand_in, !polarity, View::Whole);
                    if stand_in != node || view != View::Whole {
                        self.graph.add_flow(state, root, across);
                    }
                }
                Found::Conditional(guard) => {
                    let guard = engine.guards[guard];
                    let lower = self.state(guard.lower, Polarity::Positive, View::Tail);
                    let upper = self.state(guard.upper, Polarity::Negative, View::Tail);
                    self.graph.conditionals.push(Conditional {
                        subject: state,
                        guard: guard.symbol,
                        lower,
                        upper,
                        across,
                    });
                }
                Found::Via(_) => {}
            }
        }
        self.buffers.found = found;
        self.graph.states[state].shape = StateShape::Bounds(Run::since(start, &self.graph.bounds));
        cost
    }

    fn unknown_root(&mut self, unknown: NodeId, polarity: Polarity) -> StateId {
        let kind = self.engine.nodes[unknown].kind;
        let enclosing = Some(EnclosingId::unknown(kind));
        let is_it = |root: &&Root| root.enclosing == enclosing && self.graph.states[root.state].polarity == polarity;
        if let Some(root) = self.graph.roots[self.first_unknown..].iter().find(is_it) {
            return root.state;
        }
        let state = self.graph.add_state(polarity, kind, Sort::Plain);
        self.buffers.sources.push((unknown, View::Unknown));
        self.graph.roots.push(Root { state, enclosing });
        state
    }

    fn add_bound(&mut self, term: NodeId, polarity: Polarity, across: Across) {
        let engine = self.engine;
        let node = &self.engine.nodes[term];
        let Some((symbol, arguments)) = engine.head(term) else { return };
        if symbol == neutral(&engine.signature, node.kind, polarity) {
            return;
        }
        let start = self.graph.arguments.len();
        for (slot, &argument) in engine.signature.slots(symbol).iter().zip(arguments.of(&engine.arguments)) {
            let polarity = polarity.flipped_if(slot.contravariant);
            let state = match (slot.sort, across) {
                (Sort::Row, _) => self.row_state(argument, polarity),
                (Sort::Plain, Across::SameLabel) => self.state(argument, polarity, View::Tail),
                (Sort::Plain, Across::AllLabels) => self.state(argument, polarity, View::Plain),
            };
            self.graph.arguments.push(state);
        }
        let arguments = Run::since(start, &self.graph.arguments);
        self.graph.bounds.push(Bound { symbol, arguments, site: node.origin.map(Site::Origin) });
    }

    /// A plain stand-in has its whole view taken by its root, so as a uniform row it gets a state for each use.
    fn row_state(&mut self, row: NodeId, polarity: Polarity) -> StateId {
        if !self.buffers.reach.is_stand_in(row) {
            return self.state(row, polarity, View::Whole);
        }
        self.buffers.sources.push((row, View::Whole));
        self.graph.add_state(polarity, self.engine.nodes[row].kind, Sort::Row)
    }

    fn fill_row(&mut self, state: StateId, row: NodeId) -> usize {
        let engine = self.engine;
        let polarity = self.graph.states[state].polarity;
        let start = self.graph.fields.len();
        for (label, field) in engine.all_fields(row) {
            let field = self.state(field, polarity, View::Plain);
            self.graph.fields.push((label, field));
        }
        self.graph.fields[start..].sort_unstable();
        let tail = self.state(engine.split(row).1, polarity, View::Tail);
        self.graph.states[state].shape = StateShape::Row(Run::since(start, &self.graph.fields), tail);
        self.graph.fields.len() - start
    }

    fn add_flows(&mut self) {
        while let Some((variable, output, across)) = self.buffers.inputs.pop() {
            for view in [View::Plain, View::Tail] {
                if let Some(input) = *self.slot(variable, Polarity::Negative, view) {
                    self.graph.add_flow(input, output, across);
                }
            }
        }
    }
}
