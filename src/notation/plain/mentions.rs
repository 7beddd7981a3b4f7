//! Where the variables of a tree are written.

use rustc_hash::FxHashSet;

use crate::index::Arena;
use crate::notation::polarities::{Polarities, spread};
use crate::scheme::{Polarity, Tree};
use crate::signature::terms::{TermData, TermId, VarId, VarName};

pub(super) struct Mentions {
    /// How often each term is written. One that several others share is written in each.
    pub(super) times: Arena<TermId, usize>,
    pub(super) polarities: Arena<TermId, Polarities>,
    /// The terms that are each variable, and are written.
    pub(super) of: Arena<VarId, Vec<TermId>>,
    /// Whether nothing but its mentions constrains a variable: it is quantified, and `as` does not name it.
    pub(super) is_free: Arena<VarId, bool>,
}

impl Mentions {
    /// For a text that has `starts` at its top level, and leaves `absorbed` out. A start has one or both polarities.
    pub(super) fn new(tree: &Tree, starts: &[(TermId, Polarities)], absorbed: &FxHashSet<TermId>) -> Self {
        let terms = &tree.terms;
        let signed = starts.iter().flat_map(|&(term, it)| {
            let both = [(it.positive, Polarity::Positive), (it.negative, Polarity::Negative)];
            both.into_iter().filter_map(move |(has, polarity)| has.then_some((term, polarity)))
        });
        let is_quantified = |name: &VarName| !matches!(name, VarName::Enclosing(_)) && !name.is_unknown();
        let mut mentions = Self {
            times: terms.data.ids().map(|_| 0).collect(),
            polarities: spread(&tree.signature, terms, signed),
            of: terms.vars.ids().map(|_| Vec::new()).collect(),
            is_free: terms.vars.values().iter().map(|var| is_quantified(&var.name)).collect(),
        };
        for &(start, _) in starts {
            mentions.times[start] += 1;
        }
        for (term, &data) in terms.data.iter().rev() {
            let times = mentions.times[term];
            let mut count = |child: TermId| mentions.times[child] = mentions.times[child].saturating_add(times);
            match data {
                _ if times == 0 || absorbed.contains(&term) => {}
                TermData::Var(var) => mentions.of[var].push(term),
                TermData::Alias(_, arguments, _) => arguments.of(&terms.lists).iter().copied().for_each(count),
                TermData::Named(inner, var) => {
                    count(inner);
                    mentions.is_free[var] = false;
                }
                _ => terms.children(term).for_each(count),
            }
        }
        mentions
    }

    /// How often these terms are written, together.
    pub(super) fn count(&self, terms: impl IntoIterator<Item = TermId>) -> usize {
        terms.into_iter().map(|term| self.times[term]).fold(0, usize::saturating_add)
    }
}
