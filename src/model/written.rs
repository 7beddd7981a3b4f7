//! Ground types to and from the trees that are read and printed.
//!
//! A large or recursive subtree that occurs twice is named with `as`, so a tree is linear in the graph.

use super::{Family, Graph, Ground, Node, NodeId};
use crate::index::{Arena, Run};
use crate::scheme::{Polarity, Tree};
use crate::signature::terms::{TermData, TermId, VarData, VarId, VarName};
use crate::signature::{Label, Slot, Sort};
use crate::stack::deeper;

/// A subtree of at most this many symbols is repeated, not named.
const LARGEST_REPEATED: usize = 8;

impl Ground {
    /// The type that `tree` spells out.
    ///
    /// There is none if it has a constraint, a `|` or a `&`, or a variable that `as` does not define exactly once.
    pub fn from_tree(tree: &Tree) -> Option<Self> {
        let (signature, terms) = (&tree.signature, &tree.terms);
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
        let graph = &self.graph;
        let mut uses: Arena<NodeId, usize> = graph.nodes.ids().map(|node| usize::from(node == self.root)).collect();
        for node in graph.nodes.values() {
            let written = (0..node.arguments.len()).filter(|&position| !repeats_half(graph, node, position));
            written.flat_map(|position| node.arguments[position].values()).for_each(|&child| uses[child] += 1);
        }
        let is_named = uses.iter().map(|(node, &uses)| uses > 1 && !is_small(graph, node)).collect();
        let names = graph.nodes.ids().map(|_| None).collect();
        let mut writer = Writer { graph, is_named, names, tree: Tree::new(&graph.signature) };
        let mut root = writer.term(self.root, Sort::Plain);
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
    let (mut labels, mut pending, mut seen) = (Vec::new(), vec![row], rustc_hash::FxHashSet::default());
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

fn is_small(graph: &Graph, node: NodeId) -> bool {
    let mut pending = vec![node];
    for _ in 0..LARGEST_REPEATED {
        let Some(node) = pending.pop() else { break };
        pending.extend(graph.nodes[node].children().take(LARGEST_REPEATED));
    }
    pending.is_empty()
}

struct Writer<'g> {
    graph: &'g Graph,
    is_named: Arena<NodeId, bool>,
    names: Arena<NodeId, Option<VarId>>,
    tree: Tree,
}

impl Writer<'_> {
    /// Writes a node as a type, or as the row that has it at every label.
    fn term(&mut self, id: NodeId, sort: Sort) -> TermId {
        let (graph, node) = (self.graph, &self.graph.nodes[id]);
        let symbol = graph.signature.symbol_at(node.symbol);
        if sort == Sort::Row && (self.is_named[id] || !symbol.lifts()) {
            let inner = self.term(id, Sort::Plain);
            return self.tree.terms.data.push(TermData::Uniform(inner));
        } else if let Some(name) = self.names[id] {
            return self.tree.terms.data.push(TermData::Var(name));
        } else if self.is_named[id] {
            let vars = &mut self.tree.terms.vars;
            let name = VarName::Numbered(vars.len() as u32);
            self.names[id] = Some(vars.push(VarData { name, kind: symbol.kind_id(), sort }));
        }
        let mut arguments = Vec::new();
        for (position, (slot, family)) in symbol.slots().iter().zip(&node.arguments).enumerate() {
            arguments.push(match repeats_half(graph, node, position) {
                true => arguments[position - 1],
                false => deeper(|| self.family(family, sort.max(slot.sort))),
            });
        }
        let term = self.tree.terms.apply(node.symbol, arguments);
        self.names[id].map_or(term, |name| self.tree.terms.data.push(TermData::Named(term, name)))
    }

    fn family(&mut self, family: &Family<NodeId>, sort: Sort) -> TermId {
        let field = |(label, field): &(Label, NodeId)| (label.clone(), self.term(*field, Sort::Plain));
        let fields: Vec<_> = family.fields.iter().map(field).collect();
        let tail = self.term(family.rest, sort);
        if fields.is_empty() {
            return tail;
        }
        let fields = Run::append(&mut self.tree.terms.fields, fields);
        self.tree.terms.data.push(TermData::Row(fields, tail))
    }
}
