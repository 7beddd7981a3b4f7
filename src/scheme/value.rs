//! The types that a solution gives to marks: regular trees over rigid variables, with joins and meets anywhere.
//!
//! Unlike a state of a graph, a value has no polarity. It is one type, for each choice of the variables.

use super::Polarity;
use super::graph::LabelId;
use super::simplified::NodeId;
use crate::index::{Arena, id};
use crate::signature::{KindId, Sort, SymbolId};

id!(pub(crate) ValueId);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ValueHead {
    /// A rigid variable that has a name.
    Variable(NodeId),
    Unknown,
    /// The children are the arguments.
    Apply(SymbolId),
    /// At least one label, in the order of their numbers. The children are the fields, then the tail.
    Row(Box<[LabelId]>),
    /// The join of the children if the polarity is positive, and else their meet.
    Lattice(Polarity),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Value {
    pub(crate) head: ValueHead,
    pub(crate) children: Box<[ValueId]>,
    pub(crate) kind: KindId,
    pub(crate) sort: Sort,
}

pub(crate) type Values = Arena<ValueId, Value>;
