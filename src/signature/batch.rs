//! Puts the symbols of one step into the order, and checks that each kind is still a lattice, with the older symbols
//! as a sublattice. See `spec/signatures.md`.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashSet;

use super::order::{Both, Direction, Position};
use super::runs::Runs;
use super::{SignatureError, SymbolId, Tables};
use crate::index::{Id, Table};

/// A count of the pairs of symbols that one step has compared or stored.
#[derive(Default)]
pub(super) struct Pairs(usize);

impl Pairs {
    /// Enough for any order on 8,192 symbols.
    const MOST: usize = 6 << 26;

    pub(super) fn spend(&mut self, pairs: usize) -> Result<(), SignatureError> {
        self.0 += pairs;
        if self.0 <= Self::MOST {
            return Ok(());
        }
        let message =
            format!("checking this order needs more than {} comparisons; declare it in smaller steps", Self::MOST);
        Err(SignatureError::new::<&str>([], message))
    }
}

/// A new symbol while it is placed.
#[derive(Default)]
pub(super) struct Member {
    /// The older symbols that it is declared to be below and above.
    older: Both<Vec<SymbolId>>,
    /// Its neighbours in the batch. Once it is placed, none of them is implied by another.
    pub(super) near: Both<Vec<SymbolId>>,
    /// Its place in an order of the batch in which each symbol comes before those above it.
    rank: usize,
    /// Whether its ceiling is a neighbour too, since no neighbour in the batch has that ceiling.
    touches_ceiling: bool,
}

/// The last symbols of the tables, from `first` on.
pub(super) struct Batch {
    first: SymbolId,
    members: Vec<Member>,
}

impl Index<SymbolId> for Batch {
    type Output = Member;

    fn index(&self, symbol: SymbolId) -> &Member {
        &self.members[symbol.index() - self.first.index()]
    }
}

impl IndexMut<SymbolId> for Batch {
    fn index_mut(&mut self, symbol: SymbolId) -> &mut Member {
        &mut self.members[symbol.index() - self.first.index()]
    }
}

impl Batch {
    pub(super) fn new(first: SymbolId, count: usize) -> Self {
        Self { first, members: std::iter::repeat_with(Member::default).take(count).collect() }
    }

    pub(super) fn symbols(&self) -> impl Iterator<Item = SymbolId> + use<> {
        (self.first.index()..self.first.index() + self.members.len()).map(SymbolId::new)
    }

    pub(super) fn contains(&self, symbol: SymbolId) -> bool {
        symbol >= self.first
    }

    /// Declares `lower <= upper`, where at least one of the two is in the batch.
    pub(super) fn relate(&mut self, lower: SymbolId, upper: SymbolId) {
        if !self.contains(upper) {
            self[lower].older.up.push(upper);
        } else if !self.contains(lower) {
            self[upper].older.down.push(lower);
        } else if lower != upper {
            self[lower].near.up.push(upper);
        }
    }

    pub(super) fn place(&mut self, tables: &mut Tables, pairs: &mut Pairs) -> Result<(), SignatureError> {
        let from_above = self.sort(tables)?;
        for &symbol in &from_above {
            self.place_under_ancestors(tables, symbol, pairs)?;
        }
        for &symbol in from_above.iter().rev() {
            self.place_over_floor(tables, symbol)?;
        }
        self.symbols().for_each(|symbol| self.record_neighbours(tables, symbol));
        self.check_joins(tables, pairs)
    }

    /// Ranks the symbols, and returns them with each after those above it.
    fn sort(&mut self, tables: &Tables) -> Result<Vec<SymbolId>, SignatureError> {
        let first = self.first.index();
        let node = |symbol: SymbolId| NodeIndex::new(symbol.index() - first);
        let mut graph = DiGraph::<SymbolId, ()>::default();
        for symbol in self.symbols() {
            graph.add_node(symbol);
        }
        for lower in self.symbols() {
            for &upper in &self[lower].near.up {
                graph.add_edge(node(lower), node(upper), ());
            }
        }
        let mut sorted = Vec::with_capacity(self.members.len());
        for mut component in kosaraju_scc(&graph) {
            component.sort_unstable();
            if let [older, newer, ..] = component[..] {
                return Err(cycle(tables, graph[newer], graph[older]));
            }
            let symbol = graph[component[0]];
            sorted.push(symbol);
            self[symbol].rank = self.members.len() - sorted.len();
        }
        Ok(sorted)
    }

    fn place_under_ancestors(
        &mut self,
        tables: &mut Tables,
        symbol: SymbolId,
        pairs: &mut Pairs,
    ) -> Result<(), SignatureError> {
        let mut parents = std::mem::take(&mut self[symbol].near.up);
        parents.sort_unstable_by_key(|&parent| self[parent].rank);
        let mut ancestors = Runs::default();
        parents.retain(|&parent| {
            let is_implied = ancestors.contains(parent);
            if !is_implied {
                ancestors.add(parent, &tables.position(parent).ancestors);
            }
            !is_implied
        });
        pairs.spend(4 * ancestors.count_runs())?;
        parents.iter().for_each(|&parent| self[parent].near.down.push(symbol));
        self[symbol].near.up = parents;

        let ceiling = self.nearest_older(tables, symbol, Direction::Up)?;
        let has_ceiling = |&parent: &SymbolId| tables.position(parent).older.up.next == ceiling;
        self[symbol].touches_ceiling = !self[symbol].near.up.iter().any(has_ceiling);
        let link = tables.link_to(ceiling, Direction::Up);
        let position = position_mut(tables, symbol);
        position.batch = self.first;
        position.older.up = link;
        position.ancestors = ancestors;
        Ok(())
    }

    fn place_over_floor(&self, tables: &mut Tables, symbol: SymbolId) -> Result<(), SignatureError> {
        let floor = self.nearest_older(tables, symbol, Direction::Down)?;
        let ceiling = tables.position(symbol).older.up.next;
        if tables.leq(ceiling, floor) {
            return Err(cycle(tables, symbol, floor));
        } else if !tables.leq(floor, ceiling) {
            return Err(changes_base(tables, symbol, "order", floor, ceiling));
        }
        position_mut(tables, symbol).older.down = tables.link_to(floor, Direction::Down);
        Ok(())
    }

    /// The ceiling or the floor. It must be among the older symbols that `symbol` is put beyond, or else it would be
    /// a new meet or join of two of them.
    fn nearest_older(
        &self,
        tables: &Tables,
        symbol: SymbolId,
        direction: Direction,
    ) -> Result<SymbolId, SignatureError> {
        let inherited = self[symbol].near[direction].iter().map(|&near| tables.position(near).older[direction].next);
        let bounds = self[symbol].older[direction].iter().copied().chain(inherited);
        let nearer = |nearest, bound| if tables.reaches(bound, direction, nearest) { bound } else { nearest };
        let nearest = bounds.clone().fold(tables.extreme(symbol, direction), nearer);
        let Some(other) = bounds.into_iter().find(|&bound| !tables.reaches(nearest, direction, bound)) else {
            return Ok(nearest);
        };
        let change = if direction == Direction::Up { "meet" } else { "join" };
        Err(changes_base(tables, symbol, change, nearest.min(other), nearest.max(other)))
    }

    fn record_neighbours(&self, tables: &mut Tables, symbol: SymbolId) {
        let older = tables.position(symbol).older.clone();
        let mut edges: Vec<_> = self[symbol].near.up.iter().map(|&parent| (symbol, parent)).collect();
        if self[symbol].touches_ceiling && older.up.next != tables.extreme(symbol, Direction::Up) {
            edges.push((symbol, older.up.next));
        }
        if older.down.next != tables.extreme(symbol, Direction::Down) {
            edges.push((older.down.next, symbol));
        }
        for (lower, upper) in edges {
            tables.symbols[lower].neighbours.up.push_front_mut(upper);
            tables.symbols[upper].neighbours.down.push_front_mut(lower);
        }
    }

    /// A finite order with a least element is a lattice if every two elements have a join. If some two have several
    /// minimal upper bounds, then so have a fork and another symbol, and one of the bounds is bypassed from the fork.
    fn check_joins(&self, tables: &mut Tables, pairs: &mut Pairs) -> Result<(), SignatureError> {
        let is_fork = |&symbol: &SymbolId| self[symbol].near.up.len() + usize::from(self[symbol].touches_ceiling) > 1;
        let mut rivals = Table::<SymbolId, Vec<SymbolId>>::default();
        for fork in self.symbols().filter(is_fork) {
            let ancestors: Vec<SymbolId> = tables.position(fork).ancestors.iter().collect();
            pairs.spend(2 * ancestors.len())?;
            ancestors.iter().for_each(|&ancestor| position_mut(tables, ancestor).forks_below.push(fork));
            let mut checked = FxHashSet::default();
            for bypassed in self.bypassed(fork, ancestors) {
                let others = rivals.entry(bypassed).or_insert_with(|| under_floor(tables, bypassed));
                for &other in others.iter().filter(|&&other| checked.insert(other)) {
                    check_join(tables, other, fork)?;
                }
                others.push(fork);
            }
            pairs.spend(checked.len())?;
        }
        Ok(())
    }

    /// The ancestors of `fork` that some path from it to its ceiling may miss.
    fn bypassed(&self, fork: SymbolId, mut ancestors: Vec<SymbolId>) -> Vec<SymbolId> {
        let reach = |symbol: SymbolId| match self[symbol].touches_ceiling {
            true => usize::MAX,
            false => self[symbol].near.up.iter().map(|&parent| self[parent].rank).max().unwrap_or(0),
        };
        ancestors.sort_unstable_by_key(|&ancestor| self[ancestor].rank);
        let mut furthest = reach(fork);
        ancestors.retain(|&ancestor| {
            let is_bypassed = furthest > self[ancestor].rank;
            furthest = furthest.max(reach(ancestor));
            is_bypassed
        });
        ancestors
    }
}

/// The floor of `symbol` and all that is below it, but for the least symbol.
fn under_floor(tables: &Tables, symbol: SymbolId) -> Vec<SymbolId> {
    let floor = tables.position(symbol).older.down.next;
    if floor == tables.extreme(symbol, Direction::Down) {
        return Vec::new();
    }
    let mut found = tables.beyond(floor, Direction::Down);
    found.push(floor);
    found
}

fn position_mut(tables: &mut Tables, symbol: SymbolId) -> &mut Position {
    Arc::make_mut(&mut tables.symbols[symbol].position)
}

fn check_join(tables: &Tables, left: SymbolId, right: SymbolId) -> Result<(), SignatureError> {
    let least = tables.nearest(left, right, Direction::Up);
    let mut is_least = true;
    tables.common_bounds(left, right, Direction::Up, |bound| is_least &= tables.leq(least, bound));
    if is_least {
        return Ok(());
    }
    let older = tables.symbol(left.min(right));
    let newer = tables.symbol(left.max(right));
    let kind = newer.kind();
    let message =
        format!("kind `{kind}` is not a lattice: `{older}` and `{newer}` have no join: no least symbol is above both");
    Err(SignatureError::new([newer, older], message))
}

fn cycle(tables: &Tables, new: SymbolId, other: SymbolId) -> SignatureError {
    let [new, other] = [new, other].map(|symbol| tables.symbol(symbol));
    SignatureError::new([new, other], format!("`{new}` and `{other}` are each below the other"))
}

fn changes_base(tables: &Tables, new: SymbolId, change: &str, left: SymbolId, right: SymbolId) -> SignatureError {
    let [new, left, right] = [new, left, right].map(|symbol| tables.symbol(symbol));
    let message = format!("`{new}` would change the {change} of the existing symbols `{left}` and `{right}`");
    SignatureError::new([new, left, right], message)
}
