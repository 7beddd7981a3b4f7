//! The bounds of each node of a closed constraint graph, as a set, and the bounds of the parts of such a set.
//!
//! A positive set holds lower bounds and stands for their join; a negative one holds upper bounds. A member is a term,
//! a rigid variable or the unknown type. The argument of a row parameter is a set of rows, taken as they are written.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::sets::{Member, Set, SetId, Sets, Split};
use crate::closure::{Engine, NodeId};
use crate::limits::Limit;
use crate::scheme::Polarity;
use crate::scheme::graph::{Across, LabelId, combined, neutral};
use crate::signature::{KindId, Slot, SlotKey, Sort, SymbolId};
use crate::stack::deeper;

/// A way from one set to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Descent {
    Argument(SlotKey),
    /// From rows to what they are at a label.
    Field(LabelId),
    /// From rows to what they are at the labels that none of them lists.
    Tail,
    /// From the bounds of a tail to what they are at a label.
    AtLabel(LabelId),
    /// From bounds at one label to the same at all labels.
    AtAllLabels,
}

/// The outermost level of a set of bounds.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Outline {
    /// The join or meet of the symbols of its terms.
    pub(super) symbol: Option<SymbolId>,
    /// Whether that is the symbol of none of them.
    pub(super) is_merged: bool,
    /// The members that are not terms.
    pub(super) opaque: Set,
}

#[derive(Clone, Copy, Debug)]
enum Search {
    /// It is at this place on the stack of Tarjan's algorithm.
    Open(usize),
    Done(Set),
}

#[derive(Debug)]
pub(super) struct Bounds {
    pub(super) engine: Engine,
    pub(super) sets: Sets,
    of_node: FxHashMap<(NodeId, Polarity), Search>,
    open: Vec<NodeId>,
    /// Upper bounds that closure is not told of.
    unchecked: FxHashMap<NodeId, NodeId>,
    /// The one node that stands for each symbol without arguments, and for the unknown type of each kind.
    constants: FxHashMap<(KindId, Option<SymbolId>), NodeId>,
    outlines: FxHashMap<(SetId, Polarity), Outline>,
    descents: FxHashMap<(SetId, Polarity, Descent), Set>,
    labels: FxHashMap<SetId, Arc<[LabelId]>>,
}

impl Bounds {
    pub(super) fn new(engine: Engine) -> Self {
        Self {
            engine,
            sets: Sets::default(),
            of_node: FxHashMap::default(),
            open: Vec::new(),
            unchecked: FxHashMap::default(),
            constants: FxHashMap::default(),
            outlines: FxHashMap::default(),
            descents: FxHashMap::default(),
            labels: FxHashMap::default(),
        }
    }

    /// The lower bounds of `node` if `polarity` is positive, and else its upper bounds.
    pub(super) fn of(&mut self, node: NodeId, polarity: Polarity) -> Result<Set, Limit> {
        Ok(self.search(node, polarity)?.0)
    }

    /// A new variable that has the upper bound `bound` here, and not for closure.
    pub(super) fn variable_below(&mut self, bound: NodeId) -> NodeId {
        let variable = self.engine.variable(self.engine.nodes[bound].kind, Sort::Plain);
        self.unchecked.insert(variable, bound);
        variable
    }

    /// The set that has just `node`, as it is.
    pub(super) fn single(&mut self, node: NodeId) -> SetId {
        self.sets.single(Member { node, across: Across::SameLabel.between(self.engine.nodes[node].sort, Sort::Row) })
    }

    /// What `node` reaches so far, and the lowest place on the stack that it does. A cycle of variables has one set.
    fn search(&mut self, node: NodeId, polarity: Polarity) -> Result<(Set, usize), Limit> {
        let engine = &self.engine;
        let is_made_up = engine.is_rigid(node) && engine.rigid_name(node).is_none();
        // A rigid variable without a name is the join or the meet of what is assumed of it.
        let mut members = if is_made_up { self.engine.own_bounds(node, !polarity) } else { Vec::new() };
        if is_made_up && self.engine.own_bounds(node, polarity).last().is_some_and(|body| members.last() == Some(body))
        {
            // It is bound by `as`, and all else that is assumed of it follows.
            members.drain(..members.len() - 1);
        }
        if members.is_empty() && !self.engine.is_variable(node) {
            return Ok((self.leaf(node, polarity), usize::MAX));
        }
        match self.of_node.get(&(node, polarity)) {
            Some(&Search::Done(set)) => return Ok((set, usize::MAX)),
            Some(&Search::Open(place)) => return Ok((None, place)),
            None => {}
        }
        let place = self.open.len();
        self.open.push(node);
        self.of_node.insert((node, polarity), Search::Open(place));
        let mut neighbours: Vec<_> = members.into_iter().map(|member| (member, Across::SameLabel)).collect();
        match polarity {
            Polarity::Positive => neighbours.extend(self.engine.below(node)),
            Polarity::Negative => {
                let unchecked = self.unchecked.get(&node).map(|&bound| (bound, Across::AllLabels));
                neighbours.extend(self.engine.above(node).chain(unchecked));
            }
        }
        self.engine.meter.spend(1 + neighbours.len())?;
        let mut set = None;
        let mut lowest = usize::MAX;
        for (neighbour, across) in neighbours {
            let (mut own, low) = deeper(|| self.search(neighbour, polarity))?;
            if across == Across::AllLabels {
                own = self.at_all_labels(own, polarity)?;
            }
            set = self.sets.union(set, own);
            lowest = lowest.min(low);
        }
        if lowest < place {
            return Ok((set, lowest));
        }
        if self.open[place..].iter().any(|&member| self.engine.nodes[member].sort == Sort::Plain) {
            set = self.at_all_labels(set, polarity)?;
        }
        self.of_node.extend(self.open.drain(place..).map(|member| ((member, polarity), Search::Done(set))));
        Ok((set, usize::MAX))
    }

    /// The set of a node that is no variable. It is empty if the node says nothing.
    fn leaf(&mut self, mut node: NodeId, polarity: Polarity) -> Set {
        let engine = &self.engine;
        let kind = engine.nodes[node].kind;
        match engine.head(node) {
            Some((symbol, _)) if symbol == neutral(&engine.signature, kind, polarity) => return None,
            Some((symbol, arguments)) if arguments.is_empty() => {
                node = *self.constants.entry((kind, Some(symbol))).or_insert(node);
            }
            None if engine.is_unknown(node) => node = *self.constants.entry((kind, None)).or_insert(node),
            _ => {}
        }
        Some(self.single(node))
    }

    pub(super) fn outline(&mut self, set: Set, polarity: Polarity) -> Outline {
        let Some(set) = set else { return Outline::default() };
        let (left, right) = match self.sets.split(set) {
            Split::Halves(left, right) => (left, right),
            Split::One(member) => {
                let symbol = self.engine.head(member.node).map(|(symbol, _)| symbol);
                return Outline { symbol, is_merged: false, opaque: symbol.is_none().then_some(set) };
            }
        };
        if let Some(&outline) = self.outlines.get(&(set, polarity)) {
            return outline;
        }
        let halves = [left, right].map(|half| self.outline(Some(half), polarity));
        let symbol = halves
            .iter()
            .filter_map(|half| half.symbol)
            .reduce(|left, right| combined(&self.engine.signature, polarity, left, right));
        let is_merged = halves.iter().all(|half| half.symbol != symbol || half.is_merged);
        let outline = Outline { symbol, is_merged, opaque: self.sets.union(halves[0].opaque, halves[1].opaque) };
        self.outlines.insert((set, polarity), outline);
        outline
    }

    /// The image of `set` under a map that keeps unions. `whole` may answer for a set, and must for one member.
    fn descend(
        &mut self,
        set: Set,
        key: (Polarity, Descent),
        whole: &impl Fn(&mut Self, SetId, Option<Member>) -> Result<Option<Set>, Limit>,
    ) -> Result<Set, Limit> {
        let Some(set) = set else { return Ok(None) };
        let (left, right) = match self.sets.split(set) {
            Split::One(member) => return Ok(deeper(|| whole(self, set, Some(member)))?.flatten()),
            Split::Halves(left, right) => (left, right),
        };
        if let Some(&image) = self.descents.get(&(set, key.0, key.1)) {
            return Ok(image);
        } else if let Some(image) = whole(self, set, None)? {
            return Ok(image);
        }
        self.engine.meter.spend(1)?;
        let left = self.descend(Some(left), key, whole)?;
        let right = self.descend(Some(right), key, whole)?;
        let image = self.sets.union(left, right);
        self.descents.insert((set, key.0, key.1), image);
        Ok(image)
    }

    /// The bounds of the arguments at `slot`, or the rows there. They have the other polarity if it is contravariant.
    pub(super) fn arguments(&mut self, set: Set, polarity: Polarity, slot: Slot) -> Result<Set, Limit> {
        let inner = polarity.flipped_if(slot.contravariant);
        self.descend(set, (polarity, Descent::Argument(slot.key)), &|bounds, _, member| {
            let Some(Member { mut node, across }) = member else { return Ok(None) };
            // What is below a rigid variable was compared with its lower bound. That is a variable if it is recursive.
            if polarity == Polarity::Negative {
                node = bounds.approximate(node, polarity)?;
            }
            if bounds.engine.is_variable(node) {
                let own = bounds.of(node, polarity)?;
                let terms = Vec::from_iter(bounds.sets.members(own).filter(|it| bounds.engine.head(it.node).is_some()));
                let mut set = None;
                for term in terms {
                    let term = bounds.sets.single(Member { across: across.min(term.across), ..term });
                    set = bounds.sets.union(set, Some(term));
                }
                return bounds.arguments(set, polarity, slot).map(Some);
            }
            Ok(Some(match bounds.argument(node, &slot) {
                None => None,
                Some(row) if slot.sort == Sort::Row => Some(bounds.single(row)),
                Some(argument) => {
                    let own = bounds.of(argument, inner)?;
                    if across == Across::AllLabels { bounds.at_all_labels(own, inner)? } else { own }
                }
            }))
        })
    }

    /// The argument of a term at `slot`, if its symbol has that slot.
    pub(super) fn argument(&self, term: NodeId, slot: &Slot) -> Option<NodeId> {
        let (symbol, arguments) = self.engine.head(term)?;
        Some(arguments.of(&self.engine.arguments)[self.engine.signature.position(symbol, slot)?])
    }

    fn approximate(&mut self, node: NodeId, polarity: Polarity) -> Result<NodeId, Limit> {
        if !self.engine.is_rigid(node) {
            return Ok(node);
        }
        let approximation = self.engine.approximate(node, polarity);
        self.engine.close_past_clashes().map(|()| approximation)
    }

    /// The bounds that `set` puts on a plain type.
    pub(super) fn at_all_labels(&mut self, set: Set, polarity: Polarity) -> Result<Set, Limit> {
        if set.is_none_or(|set| !self.sets.varies(set)) {
            return Ok(set);
        }
        self.descend(set, (polarity, Descent::AtAllLabels), &|bounds, set, member| {
            if !bounds.sets.varies(set) {
                return Ok(Some(Some(set)));
            }
            Ok(member.map(|member| Some(bounds.sets.single(Member { across: Across::AllLabels, ..member }))))
        })
    }

    /// The labels that one of `rows` lists or is expanded at, sorted.
    pub(super) fn labels(&mut self, rows: Set) -> Result<Arc<[LabelId]>, Limit> {
        let Some(rows) = rows else { return Ok(Arc::default()) };
        if let Some(labels) = self.labels.get(&rows) {
            return Ok(labels.clone());
        }
        let mut labels: Vec<LabelId> = match self.sets.split(rows) {
            Split::One(row) => self.engine.all_fields(row.node).map(|(label, _)| label).collect(),
            Split::Halves(left, right) => [self.labels(Some(left))?, self.labels(Some(right))?].concat(),
        };
        self.engine.meter.spend(1 + labels.len() / 8)?;
        labels.sort();
        labels.dedup();
        Ok(self.labels.entry(rows).or_insert(labels.into()).clone())
    }

    /// The bounds of the tails of `rows`.
    pub(super) fn tails(&mut self, rows: Set, polarity: Polarity) -> Result<Set, Limit> {
        self.descend(rows, (polarity, Descent::Tail), &|bounds, _, row| {
            row.map(|row| bounds.of(bounds.engine.split(row.node).1, polarity)).transpose()
        })
    }

    /// The bounds of the fields of `rows` at `label`.
    pub(super) fn fields(&mut self, rows: Set, polarity: Polarity, label: LabelId) -> Result<Set, Limit> {
        self.descend(rows, (polarity, Descent::Field(label)), &|bounds, rows, row| {
            if bounds.labels(Some(rows))?.binary_search(&label).is_err() {
                let tails = bounds.tails(Some(rows), polarity)?;
                return bounds.at_label(tails, polarity, label).map(Some);
            }
            row.map(|row| bounds.projection(row.node, polarity, label)).transpose()
        })
    }

    fn at_label(&mut self, tails: Set, polarity: Polarity, label: LabelId) -> Result<Set, Limit> {
        self.descend(tails, (polarity, Descent::AtLabel(label)), &|bounds, set, member| match member {
            _ if !bounds.sets.varies(set) => Ok(Some(Some(set))),
            _ => member.map(|member| bounds.projection(member.node, polarity, label)).transpose(),
        })
    }

    fn projection(&mut self, row: NodeId, polarity: Polarity, label: LabelId) -> Result<Set, Limit> {
        let field = self.engine.project(row, label);
        self.engine.close_past_clashes()?;
        self.of(field, polarity)
    }
}
