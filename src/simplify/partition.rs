//! The coarsest stable refinement of a partition, in O(m log n): Hopcroft's algorithm for edges that an element has
//! one of, with the counts of Paige and Tarjan for those that form a set.

use rustc_hash::FxHashMap;

/// What an edge is to its source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    /// The source's child at this position.
    Child(u32),
    /// One of a set, where only the blocks of the targets count.
    Member,
    /// A `Member` edge that is the source's last into what the splitter was split from. Callers do not give these.
    LastMember,
}

#[derive(Clone, Copy, Debug)]
struct Block {
    start: u32,
    end: u32,
    /// The marked elements lie before this.
    marked: u32,
}

/// Elements are the numbers from 0, so that states and other things can be refined together.
#[derive(Clone, Debug, Default)]
pub(crate) struct Partition {
    keys: Vec<u64>,
    elements: Vec<u32>,
    position: Vec<u32>,
    block_of: Vec<u32>,
    blocks: Vec<Block>,
    /// Target, role and source.
    edges: Vec<(u32, Role, u32)>,
    first_edge: Vec<u32>,
    pending: Vec<u32>,
    touched: Vec<u32>,
    sources: Vec<(Role, u32)>,
}

impl Partition {
    /// Starts with no edge, and a block for each class of `same`. Elements that are the same have the same `hash`.
    pub(crate) fn reset(&mut self, count: usize, hash: impl Fn(usize) -> u64, same: impl Fn(usize, usize) -> bool) {
        self.edges.clear();
        self.blocks.clear();
        // The hash is in the high half and the element in the low half, so plain integers are sorted.
        self.keys.clear();
        self.keys.extend((0..count).map(|element| hash(element) << 32 | element as u64));
        self.keys.sort_unstable();
        self.elements.clear();
        self.elements.extend(self.keys.iter().map(|&key| key as u32));
        self.position.resize(count, 0);
        self.block_of.resize(count, 0);
        let mut start = 0;
        for run in self.keys.chunk_by(|left, right| left >> 32 == right >> 32) {
            let last = start + run.len();
            while start < last {
                let mut end = start + 1;
                for next in start + 1..last {
                    if same(self.elements[start] as usize, self.elements[next] as usize) {
                        self.elements.swap(end, next);
                        end += 1;
                    }
                }
                for (position, &element) in (start as u32..).zip(&self.elements[start..end]) {
                    self.position[element as usize] = position;
                    self.block_of[element as usize] = self.blocks.len() as u32;
                }
                self.blocks.push(Block { start: start as u32, end: end as u32, marked: start as u32 });
                start = end;
            }
        }
    }

    pub(crate) fn add_edge(&mut self, source: usize, role: Role, target: usize) {
        let block = self.blocks[self.block_of[source] as usize];
        if block.end - block.start > 1 {
            self.edges.push((target as u32, role, source as u32));
        }
    }

    pub(crate) fn block(&self, element: usize) -> usize {
        self.block_of[element] as usize
    }

    /// Splits blocks until the elements of each have their edges into the same blocks.
    pub(crate) fn refine(&mut self) {
        if self.edges.is_empty() {
            return;
        }
        self.edges.sort_unstable();
        self.first_edge.clear();
        for (position, &(target, ..)) in self.edges.iter().enumerate() {
            self.first_edge.resize(target as usize + 1, position as u32);
        }
        self.first_edge.resize(self.elements.len() + 1, self.edges.len() as u32);
        // The target of a `Member` edge belongs to the splitter that it was last in, and each source counts its own.
        let mut group_of = FxHashMap::<u32, u32>::default();
        let mut counts = FxHashMap::<(u32, u32), u32>::default();
        for &(_, _, source) in self.edges.iter().filter(|edge| edge.1 == Role::Member) {
            *counts.entry((source, 0)).or_default() += 1;
        }
        self.pending.clear();
        self.pending.extend(0..self.blocks.len() as u32);
        let mut sources = std::mem::take(&mut self.sources);
        let mut group = 0;
        while let Some(splitter) = self.pending.pop() {
            group += 1;
            let Block { start, end, .. } = self.blocks[splitter as usize];
            for &target in &self.elements[start as usize..end as usize] {
                let edges = self.first_edge[target as usize] as usize..self.first_edge[target as usize + 1] as usize;
                let mut former = None;
                for &(_, role, source) in &self.edges[edges] {
                    sources.push((role, source));
                    if role == Role::Member {
                        let former = *former.get_or_insert_with(|| group_of.insert(target, group).unwrap_or(0));
                        *counts.entry((source, group)).or_default() += 1;
                        if counts
                            .get_mut(&(source, former))
                            .is_some_and(|count| std::mem::replace(count, *count - 1) == 1)
                        {
                            sources.push((Role::LastMember, source));
                        }
                    }
                }
            }
            sources.sort_unstable();
            sources.dedup();
            for same_role in sources.chunk_by(|left, right| left.0 == right.0) {
                same_role.iter().for_each(|&(_, source)| self.mark(source));
                self.split();
            }
            sources.clear();
        }
        self.sources = sources;
    }

    fn mark(&mut self, element: u32) {
        let id = self.block_of[element as usize];
        let from = self.position[element as usize];
        let block = &mut self.blocks[id as usize];
        if block.marked == block.start {
            self.touched.push(id);
        }
        self.elements.swap(from as usize, block.marked as usize);
        self.position[self.elements[from as usize] as usize] = from;
        self.position[element as usize] = block.marked;
        block.marked += 1;
    }

    /// Parts the marked elements of each block from the others. The smaller part becomes a new, pending block.
    fn split(&mut self) {
        while let Some(id) = self.touched.pop() {
            let new = self.blocks.len() as u32;
            let block = &mut self.blocks[id as usize];
            let Block { start, end, marked, .. } = *block;
            let (smaller, larger) = if marked - start <= end - marked {
                (start..marked, marked..end)
            } else {
                (marked..end, start..marked)
            };
            (block.start, block.end, block.marked) = (larger.start, larger.end, larger.start);
            if !smaller.is_empty() {
                smaller.clone().for_each(|position| self.block_of[self.elements[position as usize] as usize] = new);
                self.blocks.push(Block { start: smaller.start, end: smaller.end, marked: smaller.start });
                self.pending.push(new);
            }
        }
    }
}
