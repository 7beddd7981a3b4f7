//! Fresh copies of a simplified [`Graph`] in the constraint graph.

use super::{Engine, NodeId, Reason, Statement};
use crate::index::{Arena, Id};
use crate::limits::Limit;
use crate::scheme::Polarity;
use crate::scheme::graph::{Across, Bound, Graph, LabelId, OriginId, Site, StateId, StateShape};
use crate::signature::{Label, Sort};
use crate::stack::deeper;

/// Buffers that are kept between copies.
#[derive(Clone, Debug, Default)]
pub(super) struct Scratch {
    copies: Arena<StateId, Progress>,
    labels: Arena<LabelId, LabelId>,
    arguments: Vec<NodeId>,
    variables: Vec<StateId>,
}

#[derive(Clone, Copy, Debug)]
enum Progress {
    NotYet,
    /// Its term is being built, so meeting it again means that it is recursive.
    Underway,
    Done(NodeId),
}

/// What the tables of a graph stand for in the engine.
#[derive(Clone, Copy)]
pub(crate) struct Placement<'a> {
    pub(crate) labels: &'a [Label],
    /// Where the graph's own origins start in the solver's table.
    pub(crate) first_origin: OriginId,
    /// The origin of the copy, for all that has none of its own.
    pub(crate) origin: Option<OriginId>,
}

struct Loader<'a> {
    engine: &'a mut Engine,
    graph: &'a Graph,
    placement: Placement<'a>,
    scratch: &'a mut Scratch,
}

impl Engine {
    /// Copies `graph`, and appends the node of each of its roots to `roots`.
    pub(crate) fn load_graph(
        &mut self,
        graph: &Graph,
        placement: Placement<'_>,
        roots: &mut Vec<NodeId>,
    ) -> Result<(), Limit> {
        self.meter.spend(graph.weight())?;
        let writable = graph.with_writable_bounds(&self.signature);
        let graph = writable.as_ref().unwrap_or(graph);
        let mut scratch = std::mem::take(&mut self.loaded);
        scratch.copies.reset(graph.states.len(), Progress::NotYet);
        scratch.labels.clear();
        for label in placement.labels {
            scratch.labels.push(self.intern_shared(label));
        }
        let mut loader = Loader { engine: self, graph, placement, scratch: &mut scratch };
        roots.extend(graph.roots.iter().map(|root| loader.node(root.state)));
        loader.constrain();
        for root in graph.roots.iter().filter(|root| root.is_unknown()) {
            loader.tie_to_unknown(root.state);
        }
        self.loaded = scratch;
        Ok(())
    }
}

impl Loader<'_> {
    /// A state becomes a term if it can, and else a variable that [`constrain`](Self::constrain) deals with.
    fn node(&mut self, state: StateId) -> NodeId {
        let graph = self.graph;
        let data = graph.states[state];
        let recursive = match self.scratch.copies[state] {
            Progress::Done(node) => return node,
            Progress::Underway => true,
            Progress::NotYet => false,
        };
        let node = match data.shape {
            StateShape::Row(fields, tail) => {
                let fields = fields.of(&graph.fields).iter();
                let fields: Vec<_> =
                    fields.map(|&(label, field)| (self.scratch.labels[label], self.node(field))).collect();
                let tail = self.node(tail);
                self.engine.row(fields, tail)
            }
            StateShape::Bounds(bounds) if recursive || bounds.len() > 1 || graph.is_linked(state) => {
                self.variable(state)
            }
            StateShape::Bounds(_) => {
                self.scratch.copies[state] = Progress::Underway;
                let symbol = graph.symbol(&self.engine.signature, state);
                let neutral = Bound { symbol, arguments: crate::index::Run::EMPTY, site: None };
                let term = deeper(|| self.term(graph.bound(state).unwrap_or(neutral)));
                if let Progress::Done(variable) = self.scratch.copies[state] { variable } else { term }
            }
        };
        self.scratch.copies[state] = Progress::Done(node);
        node
    }

    fn variable(&mut self, state: StateId) -> NodeId {
        let graph = self.graph;
        let data = graph.states[state];
        // A state whose one constraint is a flow can be the variable at its other end.
        if let ([flow], [], []) = (graph.flows_of(state), graph.bounds_of(state), graph.conditionals_of(state))
            && data.sort == graph.states[flow.other].sort
            && (data.sort == Sort::Plain || flow.across == Across::SameLabel)
            && (data.polarity == Polarity::Negative || !self.is_mere_flow(flow.other))
        {
            return self.node(flow.other);
        }
        self.scratch.variables.push(state);
        self.engine.variable(data.kind, data.sort)
    }

    fn tie_to_unknown(&mut self, root: StateId) {
        let data = self.graph.states[root];
        let own = self.node(root);
        let unknown = self.engine.unknown(data.kind);
        let (lower, upper) = if data.polarity == Polarity::Negative { (unknown, own) } else { (own, unknown) };
        self.engine.subtype(lower, upper, Reason::Given(None));
    }

    fn is_mere_flow(&self, state: StateId) -> bool {
        let graph = self.graph;
        graph.flows_of(state).len() == 1 && graph.bounds_of(state).is_empty() && graph.conditionals_of(state).is_empty()
    }

    fn term(&mut self, bound: Bound) -> NodeId {
        let start = self.scratch.arguments.len();
        for &argument in bound.arguments.of(&self.graph.arguments) {
            let node = self.node(argument);
            self.scratch.arguments.push(node);
        }
        let origin = match bound.site {
            Some(Site::Origin(own)) => Some(OriginId::new(self.placement.first_origin.index() + own.index())),
            _ => self.placement.origin,
        };
        let term = self.engine.apply(bound.symbol, &self.scratch.arguments[start..], origin);
        self.scratch.arguments.truncate(start);
        term
    }

    /// Gives each variable its bounds, flows and conditionals, which may call for more variables.
    fn constrain(&mut self) {
        let graph = self.graph;
        let reason = Reason::Given(self.placement.origin);
        while let Some(state) = self.scratch.variables.pop() {
            let own = self.node(state);
            let negative = graph.states[state].polarity == Polarity::Negative;
            for &bound in graph.bounds_of(state) {
                let term = self.term(bound);
                let (lower, upper) = if negative { (own, term) } else { (term, own) };
                self.engine.subtype(lower, upper, reason);
            }
            if !negative {
                continue;
            }
            // Where all labels are mixed, they pass through one plain variable.
            let mut plain = None;
            let mut source = |engine: &mut Engine, across| match across {
                Across::AllLabels if graph.has_sort_row(state) => *plain.get_or_insert_with(|| {
                    let plain = engine.variable(graph.states[state].kind, Sort::Plain);
                    engine.subtype(own, plain, reason);
                    plain
                }),
                _ => own,
            };
            for flow in graph.flows_of(state) {
                let (lower, upper) = (source(self.engine, flow.across), self.node(flow.other));
                if lower != upper {
                    self.engine.subtype(lower, upper, reason);
                }
            }
            for conditional in graph.conditionals_of(state) {
                let guard = Some((conditional.guard, source(self.engine, conditional.across)));
                let (lower, upper) = (self.node(conditional.lower), self.node(conditional.upper));
                self.engine.state(Statement { guard, lower, upper, reason });
            }
        }
    }
}
