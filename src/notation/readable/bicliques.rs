//! Covering the flows from inputs to outputs with few variables.
//!
//! A variable joins each of some inputs to each of some outputs, so this is a cover of a bipartite graph by
//! bicliques, which is NP-hard. States with the same neighbours are taken as one. A small component gets the best
//! of several heuristics, by the size of what would be printed, and a large one is covered by stars.

use petgraph::unionfind::UnionFind;

use super::Style;
use crate::scheme::graph::StateId;

/// A set of the groups on one side of a small component.
type Set = u64;

/// The inputs and the outputs of one variable.
type Biclique = [Set; 2];

/// States of one side that have the same neighbours.
struct Group {
    states: Vec<StateId>,
    neighbours: Vec<usize>,
}

/// What printing a state with one more variable costs.
pub(super) struct Costs<'a> {
    pub(super) style: Style,
    /// Whether the state is written with a bound or another variable anyway.
    pub(super) has_more: &'a dyn Fn(StateId) -> bool,
    pub(super) occurrences: &'a dyn Fn(StateId) -> usize,
}

/// Calls `variable` with the states of each variable. `flows` are sorted pairs of an input and an output.
pub(super) fn cover(
    flows: &[(StateId, StateId)],
    costs: &Costs<'_>,
    mut variable: impl FnMut(&mut dyn Iterator<Item = StateId>),
) {
    let sides = groups(flows);
    let mut components = UnionFind::<usize>::new(sides[0].len() + sides[1].len());
    for (input, group) in sides[0].iter().enumerate() {
        group.neighbours.iter().for_each(|&output| _ = components.union(input, sides[0].len() + output));
    }
    let side_of = |at: usize| at.checked_sub(sides[0].len()).map_or((0, at), |output| (1, output));
    let mut order: Vec<(usize, (usize, usize))> =
        components.into_labeling().into_iter().zip((0..).map(side_of)).collect();
    order.sort_unstable();
    for component in order.chunk_by(|left, right| left.0 == right.0) {
        let members =
            [0, 1].map(|side| component.iter().filter(|it| it.1.0 == side).map(|it| it.1.1).collect::<Vec<_>>());
        let mut emit = |groups: &mut dyn Iterator<Item = (usize, usize)>| {
            variable(&mut groups.flat_map(|(side, group)| sides[side][group].states.iter().copied()));
        };
        if component.len() == 2 {
            emit(&mut component.iter().map(|it| it.1));
        } else if members.iter().all(|side| side.len() <= Set::BITS as usize) {
            for biclique in Small::new(&sides, &members, costs).best() {
                emit(
                    &mut [0, 1]
                        .into_iter()
                        .flat_map(|side| bits(biclique[side]).map(move |bit| (side, bit)))
                        .map(|(side, bit)| (side, members[side][bit])),
                );
            }
        } else {
            stars(&sides, component.iter().map(|it| it.1).collect())
                .into_iter()
                .for_each(|it| emit(&mut it.into_iter()));
        }
    }
}

/// Covers a component with stars: around its inputs, its outputs, or its busiest groups first, whichever takes fewest.
fn stars(sides: &[Vec<Group>; 2], groups: Vec<(usize, usize)>) -> Vec<Vec<(usize, usize)>> {
    let mut busiest = groups.clone();
    busiest.sort_by_key(|&(side, group)| std::cmp::Reverse(sides[side][group].neighbours.len()));
    let orders = [busiest, groups.iter().rev().copied().collect(), groups];
    let covers = orders.into_iter().map(|centres| {
        let mut done = rustc_hash::FxHashSet::default();
        let star = |(side, group): (usize, usize)| {
            done.insert((side, group));
            let rays = sides[side][group].neighbours.iter().map(|&it| (1 - side, it)).filter(|it| !done.contains(it));
            Some(rays.chain([(side, group)]).collect::<Vec<_>>()).filter(|star| star.len() > 1)
        };
        centres.into_iter().filter_map(star).collect::<Vec<_>>()
    });
    covers.min_by_key(Vec::len).unwrap_or_default()
}

/// The groups of inputs and of outputs, each side in the order of its states.
fn groups(flows: &[(StateId, StateId)]) -> [Vec<Group>; 2] {
    let mut reversed: Vec<_> = flows.iter().map(|&(input, output)| (output, input)).collect();
    reversed.sort_unstable();
    let twins = [flows, &reversed].map(|edges| {
        let mut twins = crate::index::Table::<Vec<StateId>, Vec<StateId>>::default();
        for own in edges.chunk_by(|left, right| left.0 == right.0) {
            twins.entry(own.iter().map(|edge| edge.1).collect()).or_default().push(own[0].0);
        }
        twins
    });
    let leaders = twins.each_ref().map(|side| side.values().map(|states| states[0]).collect::<Vec<_>>());
    let mut others = leaders.iter().rev();
    twins.map(|side| {
        let leaders = others.next().map_or(&[][..], Vec::as_slice);
        let group = |(neighbours, states): (Vec<StateId>, _)| Group {
            states,
            neighbours: neighbours.iter().filter_map(|state| leaders.binary_search(state).ok()).collect(),
        };
        side.into_iter().map(group).collect()
    })
}

fn bits(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(bit)
    })
}

#[derive(Clone, Copy)]
struct Member {
    neighbours: Set,
    states: usize,
    with_more: usize,
    occurrences: usize,
}

/// A component that fits in bit sets.
struct Small {
    style: Style,
    sides: [Vec<Member>; 2],
}

impl Small {
    fn new(sides: &[Vec<Group>; 2], members: &[Vec<usize>; 2], costs: &Costs<'_>) -> Self {
        let member = |side: usize, group: &Group| Member {
            neighbours: group
                .neighbours
                .iter()
                .filter_map(|it| members[1 - side].binary_search(it).ok())
                .map(|bit| 1 << bit)
                .sum(),
            states: group.states.len(),
            with_more: group.states.iter().filter(|&&state| (costs.has_more)(state)).count(),
            occurrences: group.states.iter().map(|&state| (costs.occurrences)(state)).sum(),
        };
        let sides = [0, 1].map(|side| members[side].iter().map(|&group| member(side, &sides[side][group])).collect());
        Self { style: costs.style, sides }
    }

    fn best(&self) -> Vec<Biclique> {
        let oriented = |side: usize, own: Set, other: Set| if side == 0 { [own, other] } else { [other, own] };
        let stars = |side: usize| {
            self.sides[side].iter().enumerate().map(move |(bit, it)| oriented(side, 1 << bit, it.neighbours))
        };
        let widened = |side: usize| {
            stars(side).map(move |star| {
                let other = star[1 - side];
                let all = self.sides[side].iter().enumerate().filter(|(_, it)| it.neighbours & other == other);
                oriented(side, all.map(|(bit, _)| 1 << bit).sum(), other)
            })
        };
        let maximal: Vec<Biclique> = widened(0).chain(widened(1)).collect();
        let starts =
            [widened(0).collect(), widened(1).collect(), self.greedy(&maximal), stars(0).collect(), stars(1).collect()];
        let trimmed =
            starts.iter().flat_map(|start: &Vec<Biclique>| [0, 1].map(|side| Self::trim(start.clone(), side)));
        trimmed.min_by_key(|cover| (self.cost(cover), cover.len())).unwrap_or_default()
    }

    /// Takes the biclique that covers the most new flows, until all are covered.
    fn greedy(&self, candidates: &[Biclique]) -> Vec<Biclique> {
        let (mut open, mut cover): (Vec<Set>, _) = (self.sides[0].iter().map(|it| it.neighbours).collect(), Vec::new());
        loop {
            let gain =
                |[inputs, outputs]: &Biclique| bits(*inputs).map(|it| (open[it] & outputs).count_ones()).sum::<u32>();
            let Some(&best) = candidates.iter().rev().max_by_key(|it| gain(it)).filter(|it| gain(it) > 0) else {
                return cover;
            };
            bits(best[0]).for_each(|input| open[input] &= !best[1]);
            cover.push(best);
        }
    }

    /// Drops whole bicliques that the others cover, then single members, those of side `first` before the rest.
    fn trim(mut cover: Vec<Biclique>, first: usize) -> Vec<Biclique> {
        let is_spare = |cover: &[Biclique], at: usize, side: usize, bit: usize| {
            let others = cover.iter().enumerate().filter(|&(other, it)| other != at && it[side] >> bit & 1 == 1);
            cover[at][1 - side] & !others.fold(0, |covered, (_, it)| covered | it[1 - side]) == 0
        };
        for at in (0..cover.len()).rev() {
            if bits(cover[at][0]).all(|bit| is_spare(&cover, at, 0, bit)) {
                cover.remove(at);
            }
        }
        for side in [first, 1 - first] {
            for at in 0..cover.len() {
                for bit in bits(cover[at][side]) {
                    cover[at][side] &= !(Set::from(is_spare(&cover, at, side, bit)) << bit);
                }
            }
        }
        cover.retain(|biclique| !biclique.contains(&0));
        cover
    }

    /// The size of the output, up to a constant.
    fn cost(&self, cover: &[Biclique]) -> usize {
        let mut cost = cover.len();
        let mut taken = vec![false; cover.len()];
        for (side, members) in self.sides.iter().enumerate() {
            for (bit, member) in members.iter().enumerate() {
                let parts = cover.iter().filter(|it| it[side] >> bit & 1 == 1).count();
                if self.style == Style::Algebraic {
                    cost += parts * member.occurrences;
                    continue;
                }
                // A state with several parts needs a variable and a constraint for each, unless it owns one of them.
                let compound = if parts > 1 { member.states } else { member.with_more };
                cost += compound * (parts + 1) + member.with_more;
                let own = (0..cover.len()).find(|&at| !taken[at] && cover[at][side] == 1 << bit);
                if let Some(at) = own.filter(|_| compound == 1 && member.states == 1) {
                    (taken[at], cost) = (true, cost - 2);
                }
            }
        }
        cost
    }
}
