//! Ground types to and from the trees that are read and printed.

use super::{Family, Graph, Ground, Node, NodeId};
use crate::index::Arena;
use crate::notation::Style;
use crate::notation::sharing::{Naming, TermGraph, Unfolding, choose_names};
use crate::notation::writer::Writer;
use crate::scheme::{Polarity, Tree};
use crate::signature::terms::{TermData, TermId, VarId};
use crate::signature::{Label, Slot, Sort};

impl Ground {
    /// The type that `tree` spells out.
    ///
    /// There is none if it has a constraint, a `|`, a `&` of other types than classes, or a variable that `as` does not define exactly once.
    pub fn from_tree(tree: &Tree) -> Option<Self> {
        let tree = &*tree.without_classes_unmetered();
        let signature = &tree.signature;
        let terms = &tree.terms;
        let mut definitions: Arena<VarId, Option<TermId>> = terms.vars.ids().map(|_| None).collect();
        for &data in terms.data.values() {
            if matches!(data, TermData::Named(inner, var) if definitions[var].replace(inner).is_some()) {
                return None;
            }
        }
        // Follows a term at a label, to a symbol. It gives up on a variable that is defined as itself.
        let follow = |mut term: TermId, mut label: Option<Label>| {
            for _ in terms.data.ids() {
                term = match terms.data[term] {
                    TermData::Apply(symbol, arguments) => return Some((symbol, arguments, label)),
                    TermData::Var(var) => definitions[var]?,
                    TermData::Row(fields, tail) => {
                        let fields = fields.of(&terms.fields);
                        let found = label.as_ref().and_then(|it| fields.binary_search_by(|(own, _)| own.cmp(it)).ok());
                        found.map_or(tail, |position| fields[position].1)
                    }
                    TermData::Uniform(inner) => {
                        label = None;
                        inner
                    }
                    TermData::Named(inner, _) | TermData::Kinded(inner, _) | TermData::Alias(_, _, inner) => inner,
                    TermData::Join(_) | TermData::Meet(_) => return None,
                };
            }
            None
        };
        let mut graph = Graph::new(signature);
        let root = graph.try_unfold((tree.roots[0].0, None), |_, (term, label)| {
            let (symbol, arguments, label) = follow(*term, label.clone()).ok_or(())?;
            let argument = |(slot, &argument): (&Slot, &TermId)| match slot.sort {
                Sort::Plain => Family::constant((argument, label.clone())),
                Sort::Row => Family::tabulate(labels_of(tree, &definitions, argument), |at| (argument, at.cloned())),
            };
            let arguments = signature.slots(symbol).iter().zip(arguments.of(&terms.lists));
            Ok::<_, ()>(Node { symbol, arguments: arguments.map(argument).collect() })
        });
        root.ok().filter(|_| tree.constraints.is_empty()).map(|root| Self::new(&graph, root))
    }

    /// The type as a scheme with no constraint.
    pub fn to_tree(&self) -> Tree {
        let with_classes = self.with_classes().filter(|tree| Self::from_tree(tree).as_ref() == Some(self));
        with_classes.unwrap_or_else(|| self.spelled())
    }

    /// The type as the printer of schemes writes it, which knows classes, if it has a row of markers.
    fn with_classes(&self) -> Option<Tree> {
        let row = self.signature().class_rows()?.row;
        self.graph.nodes.values().iter().find(|node| node.symbol == row)?;
        Some(self.spelled().simplify().ok()?.tree(Style::Algebraic))
    }

    /// A type like this one, in which each ancestor has the arguments that the least classes give it. A search for a
    /// witness changes single markers, and so may leave a row that is no class.
    pub(crate) fn with_whole_classes(&self) -> Option<Self> {
        let mut tree = self.with_classes()?;
        for term in tree.terms.data.ids() {
            let TermData::Meet(members) = tree.terms.data[term] else { continue };
            let classes = tree.meet_of_classes(term)?;
            let is_least = |class| classes.iter().all(|it| it.0 == class || !tree.signature.is_subclass(it.0, class));
            let least = members.of(&tree.terms.lists).iter().zip(&classes).filter(|(_, it)| is_least(it.0));
            let least: Vec<TermId> = least.map(|(&member, _)| member).collect();
            tree.terms.data[term] = TermData::Meet(tree.terms.list(least));
        }
        Self::from_tree(&tree)
    }

    /// The type symbol by symbol, with each class as its row of markers.
    pub(crate) fn spelled(&self) -> Tree {
        let graph = &self.graph;
        let namings = choose_names(graph, [self.root].into_iter());
        let names = graph.nodes.ids().map(|_| None).collect();
        let mut spelling = Spelling { graph, namings, names, writer: Writer::new(&graph.signature) };
        let mut root = spelling.unfold(self.root, Sort::Plain);
        let mut writer = spelling.writer;
        if graph.signature.symbol(self.head().name()) != Some(self.head()) {
            root = writer.tree.terms.data.push(TermData::Kinded(root, self.kind().id()));
        }
        writer.tree.roots.push((root, Polarity::Positive));
        writer.tree
    }
}

/// The labels at which a row may differ from its rest.
fn labels_of<'t>(tree: &'t Tree, definitions: &Arena<VarId, Option<TermId>>, row: TermId) -> Vec<&'t Label> {
    let terms = &tree.terms;
    let mut labels = Vec::new();
    let mut pending = vec![row];
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some(term) = pending.pop() {
        match terms.data[term] {
            _ if !seen.insert(term) => {}
            TermData::Var(var) => pending.extend(definitions[var]),
            TermData::Apply(_, arguments) => pending.extend(arguments.of(&terms.lists)),
            TermData::Row(fields, tail) => {
                labels.extend(fields.of(&terms.fields).iter().map(|(label, _)| label));
                pending.push(tail);
            }
            TermData::Named(inner, _) | TermData::Kinded(inner, _) | TermData::Alias(_, _, inner) => {
                pending.push(inner)
            }
            TermData::Uniform(_) | TermData::Join(_) | TermData::Meet(_) => {}
        }
    }
    labels
}

/// Whether this is the second half of an invariant parameter, and equals the first.
fn repeats_half(graph: &Graph, node: &Node, position: usize) -> bool {
    let slots = graph.signature.slots(node.symbol);
    position > 0
        && slots[position - 1].parameter == slots[position].parameter
        && node.arguments[position - 1] == node.arguments[position]
}

impl TermGraph for Graph {
    type Node = NodeId;

    fn nodes(&self) -> impl Iterator<Item = NodeId> {
        self.nodes.ids()
    }

    fn parts(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let node = &self.nodes[node];
        let written = (0..node.arguments.len()).filter(|&position| !repeats_half(self, node, position));
        written.flat_map(|position| node.arguments[position].values()).copied()
    }
}

struct Spelling<'g> {
    graph: &'g Graph,
    namings: Arena<NodeId, Naming>,
    names: Arena<NodeId, Option<VarId>>,
    writer: Writer,
}

impl Unfolding for Spelling<'_> {
    type Node = NodeId;

    fn writer(&mut self) -> &mut Writer {
        &mut self.writer
    }

    fn naming(&mut self, node: NodeId) -> &mut Naming {
        &mut self.namings[node]
    }

    fn name(&mut self, node: NodeId) -> VarId {
        let kind = self.graph.signature.kind_of(self.graph.nodes[node].symbol);
        *self.names[node].get_or_insert_with(|| self.writer.variable(kind, Sort::Plain, false))
    }

    fn sort(&self, node: NodeId) -> (Sort, bool) {
        (Sort::Plain, self.graph.signature.symbol_at(self.graph.nodes[node].symbol).lifts())
    }

    fn compound(&mut self, node: NodeId, sort: Sort) -> TermId {
        let graph = self.graph;
        let node = &graph.nodes[node];
        let mut arguments = Vec::new();
        for (position, (slot, family)) in graph.signature.slots(node.symbol).iter().zip(&node.arguments).enumerate() {
            if repeats_half(graph, node, position) {
                arguments.push(arguments[position - 1]);
                continue;
            }
            let field = |(label, field): &(Label, NodeId)| (label.clone(), self.unfold(*field, Sort::Plain));
            let fields = family.fields.iter().map(field).collect();
            let tail = self.unfold(family.rest, sort.max(slot.sort));
            arguments.push(self.writer.row(fields, tail));
        }
        self.writer.tree.terms.apply(node.symbol, arguments)
    }
}
