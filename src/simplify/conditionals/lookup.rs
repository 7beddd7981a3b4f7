//! The facts by the states at their ends.

use super::atoms::{Assumptions, TestId};
use super::facts::{FactId, Facts, Sink, Source, Status};
use crate::index::{Arena, Id};
use crate::scheme::Polarity;
use crate::scheme::graph::StateId;

/// A list is searched by its atoms if it is longer than this, and else read whole.
const SHORT: usize = 8;

/// For each polarity, the facts with each state as their output or input, sorted by the first test of the condition.
#[derive(Clone, Debug, Default)]
pub(super) struct Lookup {
    entries: [Vec<(StateId, Option<TestId>, FactId)>; 2],
    starts: [Arena<StateId, u32>; 2],
}

impl Lookup {
    pub(super) fn build(&mut self, facts: &Facts, states: usize) {
        self.entries.iter_mut().for_each(Vec::clear);
        for (id, fact) in facts.all.iter() {
            let test = fact.condition.iter().next().map(|atom| atom.test());
            if let Sink::Output(state) = fact.sink {
                self.entries[Polarity::Positive as usize].push((state, test, id));
            }
            if let Source::Input(state) = fact.source {
                self.entries[Polarity::Negative as usize].push((state, test, id));
            }
        }
        for (entries, starts) in self.entries.iter_mut().zip(&mut self.starts) {
            entries.sort_unstable();
            starts.reset(states + 1, 0);
            let starts = starts.values_mut();
            for entry in entries.iter() {
                starts[entry.0.index() + 1] += 1;
            }
            for index in 0..states {
                starts[index + 1] += starts[index];
            }
        }
    }

    #[inline]
    fn entries(&self, state: StateId, polarity: Polarity) -> &[(StateId, Option<TestId>, FactId)] {
        let starts = &self.starts[polarity as usize].values()[state.index()..];
        &self.entries[polarity as usize][starts[0] as usize..starts[1] as usize]
    }

    /// The facts with `state` as their output (positive) or as their input (negative), whatever their status.
    #[inline]
    pub(super) fn at(&self, state: StateId, polarity: Polarity) -> impl ExactSizeIterator<Item = FactId> {
        self.entries(state, polarity).iter().map(|entry| entry.2)
    }

    /// Calls `visit` with those of them that are stated and hold under `assumed`. Returns how many it looked at.
    #[inline]
    pub(super) fn holding(
        &self,
        facts: &Facts,
        (state, polarity): (StateId, Polarity),
        assumed: &Assumptions,
        mut visit: impl FnMut(FactId),
    ) -> usize {
        let entries = self.entries(state, polarity);
        let mut steps = 0;
        let mut consider = |id: FactId| {
            steps += 1;
            if facts.status[id] == Status::Stated && assumed.implies_all(&facts.all[id].condition) {
                visit(id);
            }
        };
        if entries.len() <= SHORT {
            entries.iter().for_each(|entry| consider(entry.2));
        } else {
            for test in std::iter::once(None).chain(assumed.iter().map(|atom| Some(atom.test()))) {
                let own = &entries[entries.partition_point(|entry| entry.1 < test)..];
                own.iter().take_while(|entry| entry.1 == test).for_each(|entry| consider(entry.2));
            }
        }
        steps
    }
}
