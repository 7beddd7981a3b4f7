//! Constraints as they stand after one of the paper's passes, with nothing done to make them readable.

use super::sharing::{Naming, Unfolding};
use super::writer::Writer;
use crate::closure::{Engine, NodeId, NodeShape};
use crate::index::{Arena, Id, Table};
use crate::scheme::graph::{Across, EnclosingId, Graph, OriginId, Site, StateId};
use crate::scheme::predicates::{PredicateHead, root_count, roots_of};
use crate::scheme::simplified::SchemeData;
use crate::scheme::{Polarity, Tree};
use crate::signature::terms::{TermId, VarId};
use crate::signature::{Label, Sort};
use crate::simplify::polarity::Region;

/// A variable for each state, with its bounds, flows and conditionals.
pub(crate) fn of_graph<O>(scheme: &SchemeData<O>) -> Tree {
    list(scheme).0.finish()
}

/// A listing that a text can say: the first root is the type, and each other is mentioned in a constraint.
pub(crate) struct Listing {
    pub(crate) tree: Tree,
    pub(crate) roots: Vec<(TermId, Polarity)>,
    /// The origin of the bound in the constraint at each position.
    pub(crate) sites: Vec<(usize, OriginId)>,
}

pub(crate) fn with_one_root<O>(scheme: &SchemeData<O>) -> Listing {
    let (mut writer, origins) = list(scheme);
    writer.tree.presentation.ignores_templates = true;
    let roots = writer.tree.own_roots().to_vec();
    writer.tree.roots.drain(1..roots.len());
    roots[1..].iter().for_each(|&(root, _)| writer.constrain(None, root, root));
    Listing { tree: writer.finish(), roots, sites: origins }
}

fn list<O>(scheme: &SchemeData<O>) -> (Writer, Vec<(usize, OriginId)>) {
    let writable = scheme.graph.with_writable_bounds(&scheme.signature);
    let graph = writable.as_ref().unwrap_or(&scheme.graph);
    let writer = Writer::new(&scheme.signature);
    let mut states = States { writer, graph, labels: &scheme.labels, names: Table::default(), origins: Vec::new() };
    let mut enclosing = Table::<EnclosingId, VarId>::default();
    for root in &graph.roots {
        let data = graph.states[root.state];
        let Some(id) = root.enclosing else {
            let term = states.term(root.state, data.sort);
            states.writer.tree.roots.push((term, data.polarity));
            continue;
        };
        let outer = *enclosing.entry(id).or_insert_with(|| match id.is_unknown() {
            true => states.writer.unknown(data.kind),
            false => states.writer.variable(data.kind, data.sort, true),
        });
        let (outer, inner) = (states.writer.mention(outer, data.sort), states.term(root.state, data.sort));
        let (lower, upper) = if data.polarity == Polarity::Negative { (outer, inner) } else { (inner, outer) };
        states.writer.constrain(None, lower, upper);
    }
    let mut next = 0;
    while let Some((&state, _)) = states.names.get_index(next) {
        states.constrain(state);
        next += 1;
    }
    states.writer.set_predicates(&scheme.predicates);
    (states.writer, states.origins)
}

struct States<'a> {
    writer: Writer,
    graph: &'a Graph,
    labels: &'a [Label],
    names: Table<StateId, VarId>,
    origins: Vec<(usize, OriginId)>,
}

impl States<'_> {
    fn term(&mut self, state: StateId, sort: Sort) -> TermId {
        if let Some((fields, tail)) = self.graph.row(state) {
            let fields = fields
                .iter()
                .map(|&(label, it)| (self.labels[label.index()].clone(), self.term(it, Sort::Plain)))
                .collect();
            let tail = self.term(tail, Sort::Row);
            return self.writer.row(fields, tail);
        }
        let data = self.graph.states[state];
        let var = *self.names.entry(state).or_insert_with(|| self.writer.variable(data.kind, data.sort, false));
        self.writer.mention(var, sort)
    }

    fn constrain(&mut self, state: StateId) {
        let graph = self.graph;
        let data = self.graph.states[state];
        for bound in graph.bounds_of(state) {
            let slots = self.writer.tree.signature.slots(bound.symbol).to_vec();
            let own = if self.writer.tree.signature.symbol_at(bound.symbol).lifts() { data.sort } else { Sort::Plain };
            let arguments = slots.iter().zip(bound.arguments.of(&graph.arguments));
            let arguments: Vec<TermId> = arguments.map(|(slot, &it)| self.term(it, slot.sort.max(own))).collect();
            let term = self.writer.tree.terms.apply(bound.symbol, arguments);
            let term = self.writer.at_sort(term, own, data.sort);
            let variable = self.term(state, data.sort);
            let (lower, upper) = if data.polarity == Polarity::Positive { (term, variable) } else { (variable, term) };
            if let Some(Site::Origin(origin)) = bound.site {
                self.origins.push((self.writer.tree.constraints.len(), origin));
            }
            self.writer.constrain(None, lower, upper);
        }
        let mut plain = None;
        for flow in graph.flows_of(state).iter().filter(|_| data.polarity == Polarity::Negative) {
            let sort = data.sort.max(graph.states[flow.other].sort);
            let (lower, upper) =
                (self.source(state, flow.across, &[flow.other], sort, &mut plain), self.term(flow.other, sort));
            self.writer.constrain(None, lower, upper);
        }
        for it in graph.conditionals_of(state) {
            let sort = data.sort.max(graph.states[it.lower].sort).max(graph.states[it.upper].sort);
            let subject = self.source(state, it.across, &[it.lower, it.upper], sort, &mut plain);
            let (lower, upper) = (self.term(it.lower, sort), self.term(it.upper, sort));
            self.writer.constrain(Some((it.guard, subject)), lower, upper);
        }
    }

    /// `state`, or a `plain` variable above it if it is a row whose labels all reach all labels of `others`.
    fn source(
        &mut self,
        state: StateId,
        across: Across,
        others: &[StateId],
        sort: Sort,
        plain: &mut Option<VarId>,
    ) -> TermId {
        if across == Across::SameLabel
            || !self.graph.has_sort_row(state)
            || !others.iter().any(|&it| self.graph.has_sort_row(it))
        {
            return self.term(state, sort);
        }
        let var = *plain.get_or_insert_with(|| {
            let var = self.writer.variable(self.graph.states[state].kind, Sort::Plain, false);
            let (lower, upper) = (self.term(state, Sort::Row), self.writer.mention(var, Sort::Row));
            self.writer.constrain(None, lower, upper);
            var
        });
        self.writer.mention(var, sort)
    }
}

/// The edges and waiting conditionals of a region, with rows as they have been expanded; and each node's variable.
pub(crate) fn of_engine(
    engine: &Engine,
    region: Region<'_>,
    predicates: &[PredicateHead],
) -> (Tree, Vec<(NodeId, VarId)>) {
    let is_local = |node: NodeId| node >= region.first;
    let edges = engine
        .all_ends()
        .filter(|it| is_local(it.lower) && (engine.is_variable(it.lower) || engine.is_variable(it.upper)));
    let guards =
        engine.guards.values().iter().filter(|it| is_local(it.subject) && !it.fired && engine.is_variable(it.subject));
    let mut uses: Arena<NodeId, usize> = engine.nodes.ids().map(|_| 0).collect();
    let sides =
        edges.clone().flat_map(|it| [it.lower, it.upper]).chain(guards.clone().flat_map(|it| [it.lower, it.upper]));
    let inner = engine.arguments.iter().copied().chain(engine.fields.iter().map(|&(_, field)| field));
    sides.chain(inner).chain(region.roots.iter().map(|root| root.0)).for_each(|node| uses[node] += 1);
    // Terms are finite, so there is no cycle to cut. A listing shows what is shared, unless it is a small term.
    let is_small = |node: NodeId| {
        let is_leaf = |&it: &NodeId| engine.head(it).is_none_or(|(_, inner)| inner.is_empty());
        engine.head(node).is_none_or(|(symbol, arguments)| {
            engine.signature.symbol_at(symbol).lifts() && arguments.of(&engine.arguments).iter().all(is_leaf)
        })
    };
    let naming = |(node, &uses)| if uses > 1 && !is_small(node) { Naming::Pending } else { Naming::Repeated };
    let namings = uses.iter().map(naming).collect();
    let mut nodes = Nodes { writer: Writer::new(&engine.signature), engine, region, namings, names: Table::default() };
    let (own, arguments) = region.roots.split_at(region.roots.len() - root_count(predicates));
    for &(root, polarity) in own {
        let term = nodes.unfold(root, Sort::Plain);
        nodes.writer.tree.roots.push((term, polarity));
    }
    for &(argument, _) in arguments.iter().step_by(2) {
        let term = nodes.unfold(argument, Sort::Plain);
        nodes.writer.tree.roots.extend(roots_of(term));
    }
    nodes.writer.set_predicates(predicates);
    let sort = |node: NodeId| engine.nodes[node].sort;
    for edge in edges {
        let own = sort(edge.lower).max(sort(edge.upper));
        let mut lower = nodes.unfold(edge.lower, own);
        if edge.across == Across::AllLabels && sort(edge.lower).min(sort(edge.upper)) == Sort::Row {
            let plain = nodes.writer.variable(engine.nodes[edge.lower].kind, Sort::Plain, false);
            let upper = nodes.writer.mention(plain, Sort::Row);
            nodes.writer.constrain(None, lower, upper);
            lower = nodes.writer.mention(plain, Sort::Row);
        }
        let upper = nodes.unfold(edge.upper, own);
        nodes.writer.constrain(None, lower, upper);
    }
    for guard in guards {
        let own = sort(guard.subject).max(sort(guard.lower)).max(sort(guard.upper));
        let [subject, lower, upper] = [guard.subject, guard.lower, guard.upper].map(|node| nodes.unfold(node, own));
        nodes.writer.constrain(Some((guard.symbol, subject)), lower, upper);
    }
    (nodes.writer.finish(), nodes.names.into_iter().collect())
}

struct Nodes<'a> {
    writer: Writer,
    engine: &'a Engine,
    region: Region<'a>,
    namings: Arena<NodeId, Naming>,
    names: Table<NodeId, VarId>,
}

impl Unfolding for Nodes<'_> {
    type Node = NodeId;

    fn writer(&mut self) -> &mut Writer {
        &mut self.writer
    }

    fn naming(&mut self, node: NodeId) -> &mut Naming {
        &mut self.namings[node]
    }

    fn name(&mut self, node: NodeId) -> VarId {
        let data = self.engine.nodes[node];
        *self.names.entry(node).or_insert_with(|| match self.engine.is_unknown(node) {
            true => self.writer.unknown(data.kind),
            false => self.writer.variable(data.kind, data.sort, self.region.stand_ins.contains(&node)),
        })
    }

    fn sort(&self, node: NodeId) -> (Sort, bool) {
        let lifts = self.engine.head(node).is_some_and(|(symbol, _)| self.engine.signature.symbol_at(symbol).lifts());
        (self.engine.nodes[node].sort, lifts)
    }

    fn compound(&mut self, node: NodeId, sort: Sort) -> TermId {
        let engine = self.engine;
        let NodeShape::Apply(symbol, arguments) = engine.nodes[node].shape else {
            let var = self.name(node);
            return self.writer.mention(var, Sort::Plain);
        };
        let arguments = arguments.of(&engine.arguments);
        let slots = engine.signature.slots(symbol);
        let mut terms = Vec::new();
        for (position, (slot, &argument)) in slots.iter().zip(arguments).enumerate() {
            let is_other_half =
                position > 0 && arguments[position - 1] == argument && slot.parameter == slots[position - 1].parameter;
            terms.push(match slot.sort {
                _ if is_other_half => terms[position - 1],
                Sort::Plain => self.unfold(argument, sort),
                Sort::Row => self.row(argument),
            });
        }
        self.writer.tree.terms.apply(symbol, terms)
    }
}

impl Nodes<'_> {
    fn row(&mut self, row: NodeId) -> TermId {
        let engine = self.engine;
        let mut fields: Vec<_> = engine.all_fields(row).map(|(label, field)| (engine.label(label), field)).collect();
        fields.sort_unstable();
        let fields =
            fields.into_iter().map(|(label, field)| (label.clone(), self.unfold(field, Sort::Plain))).collect();
        let tail = self.unfold(engine.split(row).1, Sort::Row);
        self.writer.row(fields, tail)
    }
}
