//! Tables of which a changed copy shares all but a logarithmic part with its original.

use std::hash::Hash;
use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use rpds::{HashTrieMapSync, VectorSync};
use rustc_hash::FxBuildHasher;

use crate::index::Id;

/// Each node of a table has 2³ children. Wider nodes are faster to search, and more is copied at each change.
const BITS: u8 = 3;

pub(super) type Map<K, V> = HashTrieMapSync<K, V, FxBuildHasher>;

pub(super) fn map<K: Eq + Hash, V>() -> Map<K, V> {
    Map::new_with_hasher_and_degree_and_ptr_kind(FxBuildHasher, 1 << BITS)
}

/// A vector indexed by `I`.
#[derive(Clone)]
pub(crate) struct Vector<I, T> {
    items: VectorSync<T>,
    index: PhantomData<fn(I)>,
}

impl<I, T> Default for Vector<I, T> {
    fn default() -> Self {
        Self { items: VectorSync::new_with_bits(BITS), index: PhantomData }
    }
}

impl<I: Id, T> Vector<I, T> {
    pub(super) fn push(&mut self, item: T) -> I {
        let id = self.next_id();
        self.items.push_back_mut(item);
        id
    }

    pub(super) fn next_id(&self) -> I {
        I::new(self.len())
    }

    pub(crate) fn len(&self) -> usize {
        self.items.len()
    }

    pub(crate) fn iter(&self) -> impl DoubleEndedIterator<Item = (I, &T)> + ExactSizeIterator {
        (0..self.len()).map(|index| (I::new(index), &self.items[index]))
    }

    pub(crate) fn values(&self) -> impl DoubleEndedIterator<Item = &T> + ExactSizeIterator {
        self.iter().map(|(_, item)| item)
    }
}

impl<I: Id, T> Index<I> for Vector<I, T> {
    type Output = T;

    fn index(&self, id: I) -> &T {
        &self.items[id.index()]
    }
}

impl<I: Id, T: Clone> IndexMut<I> for Vector<I, T> {
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.items[id.index()]
    }
}
