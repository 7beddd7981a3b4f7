//! Remembering rewritings. A program has many definitions with the same minimal graph, since a graph has neither the
//! names of its labels nor the code that made it.
//!
//! A rewriting is a function of the signature and of the graph, in which sites are only compared. So it is always
//! computed on a graph whose sites are numbered in order, and its result is given the true sites afterwards. A result
//! that is remembered counts the steps that it once took, so nothing but time tells it from one that is computed.

use rustc_hash::FxHashMap;

use crate::index::{Id, Table, shorten};
use crate::scheme::graph::{Graph, MergeId, OriginId, Site};
use crate::signature::Signature;
use crate::simplify::Sites;
use crate::simplify::canonize::Merges;

/// The greatest weight of all the graphs that are remembered. That is about two megabytes.
const CAPACITY: usize = 1 << 15;

/// A graph whose sites are the origins from zero on, in the order of its bounds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Question {
    pub(super) graph: Graph,
    pub(super) sites: Sites,
    /// The most that each attempt may take.
    pub(super) steps: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Answer {
    pub(super) lighter: Option<Graph>,
    /// What the sites of `lighter` refer to, besides those of the question.
    pub(super) merges: Merges,
    pub(super) steps: usize,
}

/// The true sites of a question, by their numbers.
#[derive(Clone, Debug, Default)]
pub(super) struct TrueSites(Table<Site, ()>);

impl TrueSites {
    /// Numbers the sites of `graph`.
    pub(super) fn take_from(&mut self, graph: &mut Graph) {
        shorten(&mut self.0, 0);
        for site in graph.bounds.iter_mut().filter_map(|bound| bound.site.as_mut()) {
            *site = Site::Origin(OriginId::new(self.0.insert_full(*site, ()).0));
        }
    }

    /// Gives a copy of an answer's graph its true sites, and adds the answer's merges to `merges`.
    pub(super) fn give_to(&self, graph: &mut Graph, answer: &Answer, merges: &mut Merges) {
        let earlier = merges.len();
        let true_site = |site: Site| match site {
            Site::Origin(number) => self.0.keys()[number.index()],
            Site::Merge(merge) => Site::Merge(MergeId::new(earlier + merge.index())),
        };
        for parts in answer.merges.values() {
            merges.push(parts.iter().map(|&(symbol, site)| (symbol, true_site(site))).collect());
        }
        graph.bounds.iter_mut().for_each(|bound| bound.site = bound.site.map(true_site));
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Memo {
    signature: Option<Signature>,
    answers: FxHashMap<Question, Answer>,
    weight: usize,
}

impl Memo {
    pub(super) fn get(&self, signature: &Signature, question: &Question) -> Option<&Answer> {
        self.answers.get(question).filter(|_| self.signature.as_ref() == Some(signature))
    }

    /// Forgets all other answers if they are over another signature, or if there is no room.
    pub(super) fn insert(&mut self, signature: &Signature, question: &Question, answer: &Answer) {
        let weight = question.graph.weight() + answer.lighter.as_ref().map_or(0, Graph::weight) + answer.merges.len();
        if weight > CAPACITY {
            return;
        }
        if self.weight + weight > CAPACITY || self.signature.as_ref() != Some(signature) {
            *self = Self { signature: Some(signature.clone()), ..Self::default() };
        }
        self.weight += weight;
        self.answers.insert(question.clone(), answer.clone());
    }
}
