//! Random ground types: any at all, members of a denotation, and mutants that lie near its boundary.

use quickcheck::{Arbitrary, Gen};

use super::dice::Dice;
use super::schemes::LABELS;
use crate::index::Id;
use crate::model::reference::ReferenceSolver;
use crate::model::reference::closure::{Closure, Fact, Type, TypeData};
use crate::model::{Family, Graph, Ground, Node, NodeId};
use crate::signature::{Kind, KindId, Label, Signature, Slot, Sort, Symbol};

/// A label that no generated scheme names.
pub(super) const OTHER_LABEL: &str = "z";

/// A [`ground`] type of the first kind of an arbitrary signature. Shrinking cuts off subtrees and drops fields.
impl Arbitrary for Ground {
    fn arbitrary(dice: &mut Gen) -> Self {
        let signature = Signature::arbitrary(dice);
        ground(dice, &signature, signature.kind_at(KindId::new(0)))
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let graph = &self.graph;
        let mut found = Vec::new();
        for (id, node) in graph.nodes.iter() {
            let least = graph.signature.bottom_of(graph.signature.kind_of(node.symbol));
            let constant = node.arguments.iter().map(|family| Family::constant(family.rest)).collect();
            for smaller in [Node { symbol: least, arguments: Vec::new() }, Node { arguments: constant, ..*node }] {
                let mut copy = graph.clone();
                copy.nodes[id] = smaller;
                found.extend((copy.nodes[id] != *node).then(|| Self::new(&copy, self.root)));
            }
        }
        Box::new(found.into_iter())
    }
}

/// A ground type of `kind`, which may be recursive. A kind that `signature` lacks is taken for its first.
pub fn ground(dice: &mut Gen, signature: &Signature, kind: &Kind) -> Ground {
    let mut graph = Graph::new(signature);
    let kind = signature.bottom(kind).map_or(KindId::new(0), Symbol::kind_id);
    let root = grow(dice, &mut graph, kind, 3);
    Ground::new(&graph, root)
}

fn symbols_of(signature: &Signature, kind: KindId) -> impl Iterator<Item = &Symbol> {
    signature.symbols().filter(move |symbol| symbol.kind_id() == kind && !symbol.is_class())
}

fn any_label(dice: &mut Gen) -> Label {
    if dice.chance(20) { OTHER_LABEL } else { dice.one_of(&LABELS) }.into()
}

/// A new subtree, or one of those that the graph has, which may close a cycle.
fn grow(dice: &mut Gen, graph: &mut Graph, kind: KindId, depth: usize) -> NodeId {
    let signature = graph.signature.clone();
    let old = dice.pick(graph.nodes.ids().filter(|&node| signature.kind_of(graph.nodes[node].symbol) == kind));
    if let Some(old) = old.filter(|_| dice.chance(25)) {
        return old;
    }
    let weighted = symbols_of(&signature, kind).flat_map(|symbol| match symbol.slots().len() {
        0 => std::iter::repeat_n(symbol, 1),
        _ => std::iter::repeat_n(symbol, 2 * depth),
    });
    let symbol = dice.pick(weighted).expect("a least symbol has no argument");
    let node = graph.nodes.push(Node { symbol: symbol.id(), arguments: Vec::new() });
    let argument = |slot: &Slot| {
        let count = if slot.sort == Sort::Row { dice.below(3) } else { 0 };
        let labels: Vec<Label> = (0..count).map(|_| any_label(dice)).collect();
        Family::tabulate(&labels, |_| grow(dice, graph, slot.kind, depth - 1))
    };
    graph.nodes[node].arguments = symbol.slots().iter().map(argument).collect();
    node
}

/// A ground instance of a scheme, if it has any. It lies on the boundary of the denotation, or near it.
pub fn member(dice: &mut Gen, scheme: &ReferenceSolver) -> Option<Ground> {
    let mut closure = scheme.closure.clone();
    for _ in 0..dice.below(5) {
        let mut raised = closure.clone();
        let variables: Vec<Type> = raised.forms.ids().filter(|&it| raised.head(it).is_none()).collect();
        for _ in 0..=dice.below(variables.len() / 2 + 1) {
            if let Some(variable) = dice.pick(variables.iter().copied()) {
                raise(dice, scheme, &mut raised, variable);
            }
        }
        if raised.close() {
            closure = raised;
        }
    }
    scheme.instance_in(&closure)
}

/// Gives `variable` a lower bound that its upper bounds allow.
fn raise(dice: &mut Gen, scheme: &ReferenceSolver, closure: &mut Closure, variable: Type) {
    let (signature, TypeData::Variable(kind)) = (&scheme.closure.signature, &closure.forms[variable]) else { return };
    let allows = |symbol: &Symbol, fact: &Fact| match *fact {
        Fact::Below(_, upper) => closure.head(upper).is_none_or(|head| signature.leq(symbol.id(), head)),
        Fact::When { .. } => true,
    };
    let allowed =
        symbols_of(signature, *kind).filter(|it| closure.facts_on(variable).iter().all(|fact| allows(it, fact)));
    let Some(symbol) = dice.pick(allowed.filter(|symbol| !signature.is_bottom(symbol.id()))) else { return };
    let argument =
        |slot: &Slot| (0..scheme.width(slot.sort)).map(|_| closure.make(TypeData::Variable(slot.kind))).collect();
    let arguments = symbol.slots().iter().map(argument).collect();
    let bound = closure.make(TypeData::Term(symbol.id(), arguments));
    closure.add(Fact::Below(bound, variable));
}

/// `ground` with one symbol changed, at the end of one path.
pub fn mutant(dice: &mut Gen, ground: &Ground) -> Ground {
    let mut graph = ground.graph.clone();
    let root = mutate(dice, &mut graph, ground.root, 12);
    Ground::new(&graph, root)
}

/// Copies the nodes along a random path, so that other paths to them stay as they are.
fn mutate(dice: &mut Gen, graph: &mut Graph, at: NodeId, depth: usize) -> NodeId {
    let signature = graph.signature.clone();
    let mut node = graph.nodes[at].clone();
    if !node.arguments.is_empty() && depth > 0 && dice.chance(88) {
        let position = dice.below(node.arguments.len());
        let family = &node.arguments[position];
        let mut labels: Vec<Label> = family.labels().cloned().collect();
        if signature.slots(node.symbol)[position].sort == Sort::Row {
            labels.push(any_label(dice));
        }
        let chosen = labels.get(dice.below(labels.len() + 1));
        let changed = mutate(dice, graph, *family.at(chosen), depth - 1);
        node.arguments[position] = Family::tabulate(&labels, |at| if at == chosen { changed } else { *family.at(at) });
    } else {
        let others = symbols_of(&signature, signature.kind_of(node.symbol)).filter(|it| it.id() != node.symbol);
        let symbol = dice.pick(others).expect("a kind has two symbols");
        let argument = |slot: &Slot| match graph.argument(at, slot) {
            Some(kept) => kept.clone(),
            None => Family::constant(grow(dice, graph, slot.kind, 0)),
        };
        node = Node { symbol: symbol.id(), arguments: symbol.slots().iter().map(argument).collect() };
    }
    graph.nodes.push(node)
}
