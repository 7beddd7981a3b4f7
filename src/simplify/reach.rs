//! What a variable reaches along edges: the transitive closure, computed only where collection asks for it.
//!
//! Each search is a plain walk. If the walks add up to much more than the graph, many variables share long paths.
//! Cycles are then collapsed, and each plain variable that leads to only a few things gets them as a shortcut.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::polarity::{Polarities, Region};
use crate::closure::{Engine, GuardId, NodeId};
use crate::index::{Id, Run};
use crate::scheme::Polarity;
use crate::scheme::graph::Across;
use crate::signature::Sort;

/// Shortcuts are made once the searches have taken this many steps for each node, and are no longer than `SHORT`.
const STEPS_BEFORE_SHORTCUTS: usize = 16;
const SHORT: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Found {
    Bound(NodeId),
    /// A negative variable, found from a positive one.
    Input(NodeId),
    /// A plain stand-in. What lies behind it is the enclosing scope's business.
    StandIn(NodeId),
    Conditional(GuardId),
    /// A variable to go on from. A rigid one leads to its approximation. Searches do not return these.
    Via(NodeId),
}

#[derive(Clone, Copy, Debug, Default)]
struct Marks {
    /// The last search that came here, for each value of [`Across`].
    search: [u32; 2],
    stand_in: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Reach {
    first: usize,
    count: usize,
    marks: Vec<Marks>,
    stand_ins: Vec<usize>,
    search: u32,
    steps: usize,
    pending: Vec<(Found, Across)>,
    /// Two a node, once they are made.
    shortcuts: Vec<Option<Run<Found>>>,
    targets: Vec<Found>,
}

impl Reach {
    pub(super) fn reset(&mut self, engine: &Engine, region: Region<'_>) {
        (self.first, self.count, self.steps) = (region.first.index(), engine.nodes.len() - region.first.index(), 0);
        self.stand_ins.drain(..).for_each(|at| self.marks[at].stand_in = false);
        // Searches are numbered on from run to run, so old marks need no clearing.
        if self.search > u32::MAX / 2 {
            (self.search, self.marks) = (0, Vec::new());
        }
        self.marks.resize(self.marks.len().max(self.count), Marks::default());
        self.shortcuts.clear();
        self.targets.clear();
        let plain = region.stand_ins.iter().filter(|&&stand_in| engine.nodes[stand_in].sort == Sort::Plain);
        self.stand_ins.extend(plain.map(|stand_in| stand_in.index() - self.first));
        self.stand_ins.iter().for_each(|&at| self.marks[at].stand_in = true);
    }

    #[inline]
    pub(super) fn is_stand_in(&self, node: NodeId) -> bool {
        self.marks[node.index() - self.first].stand_in
    }

    /// What a search learns on coming to `node`.
    #[inline]
    pub(super) fn classify(&self, engine: &Engine, node: NodeId) -> Found {
        match engine.is_variable(node) {
            true if self.is_stand_in(node) => Found::StandIn(node),
            true => Found::Via(node),
            false if engine.is_rigid(node) => Found::Via(node),
            false => Found::Bound(node),
        }
    }

    /// Calls `visit` with what lies one step from `variable`.
    #[inline]
    fn step(
        &self,
        engine: &Engine,
        signs: &Polarities,
        variable: NodeId,
        polarity: Polarity,
        mut visit: impl FnMut(Found, Across),
    ) {
        if let Some(structure) = engine.structure(variable, polarity) {
            return visit(Found::Bound(structure), Across::SameLabel);
        }
        if let Some(approximation) = engine.approximation(variable, polarity) {
            return visit(self.classify(engine, approximation), Across::SameLabel);
        }
        if polarity == Polarity::Negative {
            // Flows are found from their other end.
            if !engine.is_checked(variable) {
                return;
            }
            engine.waiting(variable).for_each(|guard| visit(Found::Conditional(guard), Across::SameLabel));
            engine.above(variable).for_each(|(upper, across)| visit(self.classify(engine, upper), across));
            return;
        }
        if signs.has(variable, Polarity::Negative) && !self.is_stand_in(variable) {
            visit(Found::Input(variable), Across::SameLabel);
        }
        engine.below(variable).for_each(|(lower, across)| visit(self.classify(engine, lower), across));
    }

    /// Puts in `found` what `start` reaches, downstream if it is negative, and returns the cost.
    pub(super) fn search(
        &mut self,
        engine: &Engine,
        signs: &Polarities,
        start: (Found, Across),
        polarity: Polarity,
        found: &mut Vec<(Found, Across)>,
    ) -> usize {
        if self.shortcuts.is_empty() && self.steps > 1024 + STEPS_BEFORE_SHORTCUTS * self.count {
            self.make_shortcuts(engine, signs);
        }
        self.search += 1;
        let mut pending = std::mem::take(&mut self.pending);
        let before = self.steps;
        pending.push(start);
        while let Some((item, across)) = pending.pop() {
            self.steps += 1;
            let (Found::Via(node) | Found::Bound(node)) = item else {
                found.push((item, across));
                continue;
            };
            let across = across.between(engine.nodes[node].sort, Sort::Row);
            let searches = &mut self.marks[node.index() - self.first].search;
            if searches[Across::AllLabels as usize] == self.search
                || std::mem::replace(&mut searches[across as usize], self.search) == self.search
            {
                continue;
            }
            if let Found::Bound(_) = item {
                found.push((item, across));
            } else if let Some(&Some(shortcut)) = self.shortcuts.get(self.slot(node, polarity)) {
                pending.extend(shortcut.of(&self.targets).iter().map(|&target| (target, across)));
            } else {
                self.step(engine, signs, node, polarity, |next, edge| pending.push((next, across.min(edge))));
            }
        }
        self.pending = pending;
        self.steps - before
    }

    fn slot(&self, node: NodeId, polarity: Polarity) -> usize {
        2 * (node.index() - self.first) + polarity as usize
    }

    fn make_shortcuts(&mut self, engine: &Engine, signs: &Polarities) {
        let first = self.first;
        let node = |index: NodeIndex| NodeId::new(first + index.index());
        let is_inner = |it: NodeId| engine.nodes[it].sort == Sort::Plain && self.classify(engine, it) == Found::Via(it);
        let mut edges = DiGraph::<(), ()>::with_capacity(self.count, self.count);
        (0..self.count).for_each(|_| _ = edges.add_node(()));
        for lower in edges.node_indices().filter(|&lower| is_inner(node(lower))) {
            for (upper, _) in engine.above(node(lower)).filter(|&(upper, _)| is_inner(upper)) {
                edges.add_edge(lower, NodeIndex::new(upper.index() - first), ());
            }
        }
        // Downstream components come first.
        let mut components = kosaraju_scc(&edges);
        components.retain(|component| is_inner(node(component[0])));
        self.shortcuts.resize(2 * self.count, None);
        let mut direct = Vec::new();
        for polarity in [Polarity::Negative, Polarity::Positive] {
            for component in &mut components {
                component.sort_unstable();
                direct.clear();
                for &member in component.iter() {
                    self.step(engine, signs, node(member), polarity, |next, _| direct.push(next));
                }
                let is_member = |it: NodeId| component.binary_search(&NodeIndex::new(it.index() - first)).is_ok();
                direct.retain(|&next| !matches!(next, Found::Via(it) if is_member(it)));
                let own = self.shorten(engine, &direct, polarity);
                let to_leader = Run::append(&mut self.targets, [Found::Via(node(component[0]))]);
                for (position, &member) in component.iter().enumerate() {
                    let slot = self.slot(node(member), polarity);
                    self.shortcuts[slot] = Some(if position == 0 || own.len() <= SHORT { own } else { to_leader });
                }
            }
            components.reverse();
        }
    }

    /// `direct` with short shortcuts put in place of their variables, if that is short or no longer than it was.
    fn shorten(&mut self, engine: &Engine, direct: &[Found], polarity: Polarity) -> Run<Found> {
        let mut spliced = Vec::new();
        for &next in direct {
            let shortcut = if let Found::Via(it) = next { self.shortcuts[self.slot(it, polarity)] } else { None };
            spliced.extend(shortcut.filter(|it| it.len() <= SHORT).map_or(&[next][..], |it| it.of(&self.targets)));
        }
        // Of equal atoms, one is enough.
        let atom = |found: &Found| match found {
            Found::Bound(term) => {
                engine.head(*term).filter(|(_, arguments)| arguments.is_empty()).map(|it| it.0).ok_or(*found)
            }
            _ => Err(*found),
        };
        spliced.sort_by_key(atom);
        spliced.dedup_by_key(|found| atom(found));
        let best = if spliced.len() <= SHORT.max(direct.len()) { &spliced } else { direct };
        Run::append(&mut self.targets, best.iter().copied())
    }
}
