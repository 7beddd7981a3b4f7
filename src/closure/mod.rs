//! The constraint graph and its closure (Defs. 18 and 19).
//!
//! Every table only grows, and a cursor in each marks what has been processed, so the tables are their own worklists
//! and undoing is cutting them back. After [`Engine::close`] succeeds, every lower bound has been compared with every
//! upper bound and guard that it reaches along edges. Transitive edges are not stored.
//!
//! A row variable stands for itself at any label that it has not been expanded at, and a plain node where a row is
//! expected is uniform. `expand` turns constraints on rows into plain ones; `propagate` closes the plain ones. `rigid`,
//! `structure`, `unknown` and `tolerate` hold the rules that are not in the paper.

mod expand;
mod load;
mod propagate;
mod record;
mod rigid;
mod rows;
mod structure;
mod tolerate;
mod undo;
mod unknown;
mod written;

use crate::index::{Arena, Id, Run, Table, id};
use crate::limits::{Limit, Limits, Meter};
use crate::scheme::Polarity;
use crate::scheme::graph::{Across, LabelId, OriginId};
pub(crate) use crate::scheme::simplified::NodeId;
use crate::signature::{KindId, Label, Signature, Sort, SymbolId};
use expand::Round;
pub(crate) use load::Placement;
pub(crate) use record::{Copies, Record};
use rigid::{Assumption, AssumptionId, Rigid, RigidId};
pub(crate) use undo::Mark;
pub(crate) use written::Variables;

id!(pub(crate) EdgeId);
id!(pub(crate) ArrivalId);
id!(pub(crate) GuardId);
id!(pub(crate) RowConstraintId);
id!(ProjectionId);
id!(MentionId);

#[derive(Clone, Copy, Debug)]
pub(crate) enum NodeShape {
    Variable(Links),
    /// One argument for each slot. Unless the slot takes a row, the argument is not of shape `Row`.
    Apply(SymbolId, Run<NodeId>),
    /// Plain fields sorted by label, which override the tail. The tail is not of this shape.
    Row(Run<(LabelId, NodeId)>, NodeId),
    Rigid(RigidId),
    Unknown,
}

/// The heads of a variable's linked lists.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Links {
    below: Option<EdgeId>,
    above: Option<EdgeId>,
    arrivals: Option<ArrivalId>,
    guards: Option<GuardId>,
    /// Whether an upper bound or a guard lies downstream. Lower bounds are pushed only to such variables.
    checked: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    pub(crate) shape: NodeShape,
    pub(crate) kind: KindId,
    pub(crate) sort: Sort,
    pub(crate) origin: Option<OriginId>,
    /// Whether this term or one inside it has no origin.
    pub(crate) lacks_origin: bool,
    /// How many structures deep it was made. It is 0 for all that the caller makes.
    depth: u8,
    projections: Option<ProjectionId>,
    mentions: Option<MentionId>,
}

/// Why a constraint holds.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Reason {
    Given(Option<OriginId>),
    /// The edge is between two terms, and this is what it asks of a slot of the lower one.
    Argument(EdgeId, u32),
    /// What a constraint on rows asks at a label, or at all those that are not expanded.
    Field(RowConstraintId, Option<LabelId>),
    /// A lower bound has arrived at the variable that the edge bounds from above.
    Met(ArrivalId, EdgeId),
    /// A term has fired a conditional.
    Fired(GuardId, NodeId),
    /// A rigid variable at an end of the edge has been replaced by what is assumed of it.
    Assumed(EdgeId),
}

/// `lower <= upper`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Ends {
    pub(crate) lower: NodeId,
    pub(crate) upper: NodeId,
    pub(crate) across: Across,
}

#[derive(Clone, Copy, Debug)]
struct Edge {
    reason: Reason,
    next_below: Option<EdgeId>,
    next_above: Option<EdgeId>,
}

/// What makes two lower bounds the same to the checks downstream.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Value {
    Atom(SymbolId),
    Unknown,
    Term(NodeId, Across),
}

/// A lower bound that has reached a variable.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arrival {
    term: NodeId,
    /// The last edge that it took, and where it was before.
    pub(crate) edge: EdgeId,
    pub(crate) previous: Option<ArrivalId>,
    next: Option<ArrivalId>,
}

/// `symbol <= subject ? lower <= upper`
#[derive(Clone, Copy, Debug)]
pub(crate) struct Guard {
    pub(crate) symbol: SymbolId,
    pub(crate) subject: NodeId,
    pub(crate) lower: NodeId,
    pub(crate) upper: NodeId,
    pub(crate) reason: Reason,
    pub(crate) fired: bool,
    next: Option<GuardId>,
}

/// A constraint of either form, before it is known whether it is on rows.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Statement {
    pub(crate) guard: Option<(SymbolId, NodeId)>,
    pub(crate) lower: NodeId,
    pub(crate) upper: NodeId,
    pub(crate) reason: Reason,
}

/// Why closure stopped.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Stop {
    /// The edge is between two terms whose symbols are not ordered.
    Clash(EdgeId),
    Limit(Limit),
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

/// A change to an older entry, which cutting the tables back would not undo.
#[derive(Clone, Copy, Debug)]
enum Change {
    Checked(NodeId),
    Fired(GuardId),
}

/// How much of each table has been processed.
#[derive(Clone, Copy, Debug, Default)]
struct Cursors {
    edges: usize,
    arrivals: usize,
    changes: usize,
    row_constraints: usize,
    projections: usize,
    kept_apart: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Engine {
    pub(crate) signature: Signature,
    pub(crate) meter: Meter,
    pub(crate) labels: Table<Label, ()>,
    pub(crate) nodes: Arena<NodeId, Node>,
    pub(crate) arguments: Vec<NodeId>,
    pub(crate) fields: Vec<(LabelId, NodeId)>,
    edges: Table<Ends, Edge>,
    arrivals: Table<(NodeId, Value), Arrival>,
    pub(crate) guards: Arena<GuardId, Guard>,
    changes: Vec<Change>,
    pub(crate) row_constraints: Arena<RowConstraintId, Statement>,
    /// For each row variable, the constraints on rows that mention it.
    mentions: Arena<MentionId, (NodeId, RowConstraintId, Option<MentionId>)>,
    /// What a row variable or a lifted term is at a label.
    projections: Table<(NodeId, LabelId), (NodeId, Option<ProjectionId>)>,
    /// The last round of expansion in which each constraint on rows was stated, once it is open.
    last_rounds: Arena<RowConstraintId, Round>,
    round: Round,
    /// A buffer for the labels of the constraint on rows that is being opened.
    open_labels: Vec<LabelId>,
    rigids: Arena<RigidId, Rigid>,
    assumptions: Arena<AssumptionId, Assumption>,
    /// The meet or join of each set of terms that bound one rigid variable.
    merged_bounds: Table<(Box<[NodeId]>, Polarity), NodeId>,
    /// The nodes that have been put above the unknown type, at one label or as whole rows.
    above_unknown: Table<(NodeId, Sort), ()>,
    /// The variables at which lower bounds of a constant symbol do not count as one.
    kept_apart: Table<(NodeId, SymbolId), ()>,
    /// The structure of each variable that has one, as a lower bound and as an upper bound.
    structures: Table<NodeId, [NodeId; 2]>,
    /// While constraints are being assumed: the first rigid variable that they may be assumed of.
    assuming_from: Option<NodeId>,
    done: Cursors,
    loaded: load::Scratch,
}

impl Engine {
    pub(crate) fn new(signature: &Signature, limits: &Limits) -> Self {
        Self {
            signature: signature.clone(),
            meter: Meter::new(limits),
            labels: Table::default(),
            nodes: Arena::default(),
            arguments: Vec::new(),
            fields: Vec::new(),
            edges: Table::default(),
            arrivals: Table::default(),
            guards: Arena::default(),
            changes: Vec::new(),
            row_constraints: Arena::default(),
            mentions: Arena::default(),
            projections: Table::default(),
            last_rounds: Arena::default(),
            round: Round::default(),
            open_labels: Vec::new(),
            rigids: Arena::default(),
            assumptions: Arena::default(),
            merged_bounds: Table::default(),
            above_unknown: Table::default(),
            kept_apart: Table::default(),
            structures: Table::default(),
            assuming_from: None,
            done: Cursors::default(),
            loaded: load::Scratch::default(),
        }
    }

    pub(crate) fn intern(&mut self, label: &str) -> LabelId {
        LabelId::new(self.labels.get_index_of(label).unwrap_or_else(|| self.labels.insert_full(label.into(), ()).0))
    }

    fn intern_shared(&mut self, label: &Label) -> LabelId {
        LabelId::new(self.labels.get_index_of(label).unwrap_or_else(|| self.labels.insert_full(label.clone(), ()).0))
    }

    pub(crate) fn label(&self, label: LabelId) -> &Label {
        self.labels.get_index(label.index()).expect("labels are cut back with all that refers to them").0
    }

    #[inline]
    fn add_node(&mut self, shape: NodeShape, kind: KindId, sort: Sort) -> NodeId {
        self.nodes.push(Node {
            shape,
            kind,
            sort,
            origin: None,
            lacks_origin: false,
            depth: 0,
            projections: None,
            mentions: None,
        })
    }

    #[inline]
    pub(crate) fn variable(&mut self, kind: KindId, sort: Sort) -> NodeId {
        self.add_node(NodeShape::Variable(Links::default()), kind, sort)
    }

    /// The term `symbol(arguments)`, which must be well-kinded and well-sorted.
    pub(crate) fn apply(&mut self, symbol: SymbolId, arguments: &[NodeId], origin: Option<OriginId>) -> NodeId {
        let mut sort = Sort::Plain;
        let mut lacks_origin = origin.is_none();
        for &argument in arguments {
            sort = sort.max(self.nodes[argument].sort);
            lacks_origin |= self.nodes[argument].lacks_origin;
        }
        if sort == Sort::Row {
            if !self.signature.symbol_at(symbol).lifts() {
                sort = Sort::Plain;
                for &argument in arguments {
                    self.align(argument);
                }
            } else if arguments.iter().any(|&argument| !self.split(argument).0.is_empty()) {
                return self.distribute(symbol, arguments, origin);
            }
        }
        let shape = NodeShape::Apply(symbol, Run::append(&mut self.arguments, arguments.iter().copied()));
        let kind = self.signature.kind_of(symbol);
        self.nodes.push(Node { shape, kind, sort, origin, lacks_origin, depth: 0, projections: None, mentions: None })
    }

    /// A term or row like `node`, with `origin`, and with what `child` gives for each node directly inside it.
    pub(crate) fn copy_term(
        &mut self,
        node: NodeId,
        origin: Option<OriginId>,
        mut child: impl FnMut(&mut Self, NodeId) -> NodeId,
    ) -> NodeId {
        self.meter.charge(1 + self.split(node).0.len());
        match self.nodes[node].shape {
            NodeShape::Variable(_) | NodeShape::Rigid(_) => node,
            NodeShape::Unknown => self.unknown(self.nodes[node].kind),
            NodeShape::Apply(symbol, arguments) => {
                let arguments: Vec<NodeId> = arguments.range().map(|at| child(self, self.arguments[at])).collect();
                self.apply(symbol, &arguments, origin)
            }
            NodeShape::Row(fields, tail) => {
                let fields: Vec<_> =
                    fields.range().map(|at| (self.fields[at].0, child(self, self.fields[at].1))).collect();
                let tail = child(self, tail);
                self.overriding_row(&fields, tail)
            }
        }
    }

    /// Adds a constraint, to be processed by the next [`close`](Self::close).
    #[inline]
    pub(crate) fn state(&mut self, statement: Statement) {
        let is_row = |node| self.nodes[node].sort == Sort::Row;
        if is_row(statement.lower) || is_row(statement.upper) || statement.guard.is_some_and(|(_, it)| is_row(it)) {
            self.row_constraints.push(statement);
        } else {
            self.state_at_one_label(statement);
        }
    }

    #[inline]
    pub(crate) fn subtype(&mut self, lower: NodeId, upper: NodeId, reason: Reason) {
        self.state(Statement { guard: None, lower, upper, reason });
    }

    #[inline]
    pub(crate) fn links(&self, node: NodeId) -> Option<&Links> {
        match &self.nodes[node].shape {
            NodeShape::Variable(links) => Some(links),
            _ => None,
        }
    }

    #[inline]
    fn links_mut(&mut self, node: NodeId) -> Option<&mut Links> {
        match &mut self.nodes[node].shape {
            NodeShape::Variable(links) => Some(links),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn is_variable(&self, node: NodeId) -> bool {
        self.links(node).is_some()
    }

    /// Whether an upper bound or a guard lies on a variable or downstream of it.
    #[inline]
    pub(crate) fn is_checked(&self, node: NodeId) -> bool {
        self.links(node).is_some_and(|links| links.checked)
    }

    #[inline]
    pub(crate) fn head(&self, node: NodeId) -> Option<(SymbolId, Run<NodeId>)> {
        match self.nodes[node].shape {
            NodeShape::Apply(symbol, arguments) => Some((symbol, arguments)),
            _ => None,
        }
    }

    #[inline]
    fn edge(&self, edge: EdgeId) -> (Ends, Edge) {
        let (&ends, &edge) =
            self.edges.get_index(edge.index()).expect("edges are cut back with all that refers to them");
        (ends, edge)
    }

    pub(crate) fn ends(&self, edge: EdgeId) -> Ends {
        self.edge(edge).0
    }

    pub(crate) fn reason(&self, edge: EdgeId) -> Reason {
        self.edge(edge).1.reason
    }

    pub(crate) fn arrival(&self, arrival: ArrivalId) -> Arrival {
        self.arrivals[arrival.index()]
    }

    pub(crate) fn all_ends(&self) -> impl Iterator<Item = Ends> + Clone {
        self.edges.keys().copied()
    }

    /// The edges into a variable, newest first.
    pub(crate) fn edges_below(&self, variable: NodeId) -> impl Iterator<Item = EdgeId> {
        std::iter::successors(self.links(variable).and_then(|links| links.below), |&edge| self.edge(edge).1.next_below)
    }

    /// What lies directly below a variable, newest first.
    #[inline]
    pub(crate) fn below(&self, variable: NodeId) -> impl Iterator<Item = (NodeId, Across)> {
        let mut next = self.links(variable).and_then(|links| links.below);
        std::iter::from_fn(move || {
            let (ends, edge) = self.edge(next?);
            next = edge.next_below;
            Some((ends.lower, ends.across))
        })
    }

    /// What lies directly above a variable, newest first.
    #[inline]
    pub(crate) fn above(&self, variable: NodeId) -> impl Iterator<Item = (NodeId, Across)> {
        let mut next = self.links(variable).and_then(|links| links.above);
        std::iter::from_fn(move || {
            let (ends, edge) = self.edge(next?);
            next = edge.next_above;
            Some((ends.upper, ends.across))
        })
    }

    /// The conditionals on a variable that have not fired, newest first.
    #[inline]
    pub(crate) fn waiting(&self, variable: NodeId) -> impl Iterator<Item = GuardId> {
        let first = self.links(variable).and_then(|links| links.guards);
        std::iter::successors(first, |&guard| self.guards[guard].next).filter(|&guard| !self.guards[guard].fired)
    }
}
