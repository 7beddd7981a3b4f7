//! Sets of nodes that share their parts. Equal sets have one number, and so have their halves.
//!
//! They are Patricia trees (Okasaki and Gill, "Fast Mergeable Integer Maps"), hash-consed. What is computed of a set is
//! computed of its halves and remembered. So along a chain, where each set has one more member than the last, a set
//! costs its depth and not its size.

use crate::closure::NodeId;
use crate::index::{Id, Table, id};
use crate::scheme::graph::Across;

id!(pub(super) SetId);

/// A set, which may be empty.
pub(super) type Set = Option<SetId>;

/// A node, and whether a row in it is meant at the current label or at all labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Member {
    pub(super) node: NodeId,
    pub(super) across: Across,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Split {
    One(Member),
    Halves(SetId, SetId),
}

/// The keys of the members agree with `prefix` above `bit`, and the halves differ at it. For one member it is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Trie {
    prefix: u32,
    bit: u32,
    halves: Option<(SetId, SetId)>,
}

#[derive(Debug, Default)]
pub(super) struct Sets {
    /// Each with whether it [varies](Self::varies).
    tries: Table<Trie, bool>,
}

fn above(key: u32, bit: u32) -> u32 {
    key & !(bit | (bit - 1))
}

impl Sets {
    fn trie(&self, set: SetId) -> Trie {
        self.tries.keys()[set.index()]
    }

    pub(super) fn single(&mut self, Member { node, across }: Member) -> SetId {
        let varies = across == Across::SameLabel;
        let prefix = 2 * node.index() as u32 + u32::from(varies);
        SetId::new(self.tries.insert_full(Trie { prefix, bit: 0, halves: None }, varies).0)
    }

    /// Whether a member is a row at the current label.
    pub(super) fn varies(&self, set: SetId) -> bool {
        self.tries[set.index()]
    }

    pub(super) fn split(&self, set: SetId) -> Split {
        match self.trie(set) {
            Trie { halves: Some((left, right)), .. } => Split::Halves(left, right),
            Trie { prefix, .. } => {
                let across = if prefix % 2 == 1 { Across::SameLabel } else { Across::AllLabels };
                Split::One(Member { node: NodeId::new(prefix as usize / 2), across })
            }
        }
    }

    /// The members, oldest node first.
    pub(super) fn members(&self, set: Set) -> impl Iterator<Item = Member> {
        let mut next = set;
        let mut pending = Vec::new();
        std::iter::from_fn(move || {
            let mut set = next.take().or_else(|| pending.pop())?;
            loop {
                match self.split(set) {
                    Split::One(member) => return Some(member),
                    Split::Halves(left, right) => {
                        pending.push(right);
                        set = left;
                    }
                }
            }
        })
    }

    pub(super) fn union(&mut self, left: Set, right: Set) -> Set {
        match (left, right) {
            (Some(left), Some(right)) => Some(self.merge(left, right)),
            _ => left.or(right),
        }
    }

    fn merge(&mut self, mut wide: SetId, mut narrow: SetId) -> SetId {
        if wide == narrow {
            return wide;
        } else if self.trie(wide).bit < self.trie(narrow).bit {
            std::mem::swap(&mut wide, &mut narrow);
        }
        let outer = self.trie(wide);
        let inner = self.trie(narrow);
        let Some((left, right)) = outer.halves.filter(|_| above(inner.prefix, outer.bit) == outer.prefix) else {
            let bit = 1 << (outer.prefix ^ inner.prefix).ilog2();
            let halves = if outer.prefix & bit == 0 { (wide, narrow) } else { (narrow, wide) };
            return self.branch(above(outer.prefix, bit), bit, halves);
        };
        let halves = match inner.halves {
            Some((its_left, its_right)) if inner.bit == outer.bit => {
                (self.merge(left, its_left), self.merge(right, its_right))
            }
            _ if inner.prefix & outer.bit == 0 => (self.merge(left, narrow), right),
            _ => (left, self.merge(right, narrow)),
        };
        self.branch(outer.prefix, outer.bit, halves)
    }

    fn branch(&mut self, prefix: u32, bit: u32, halves: (SetId, SetId)) -> SetId {
        let varies = self.varies(halves.0) || self.varies(halves.1);
        SetId::new(self.tries.insert_full(Trie { prefix, bit, halves: Some(halves) }, varies).0)
    }
}
