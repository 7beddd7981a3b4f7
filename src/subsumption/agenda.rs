//! The facts found so far, where each came from, and those that are still to be looked at.
//!
//! Facts with few assumptions come first, so a fact that holds under fewer is usually known before one that holds
//! under more, and then the latter is dropped.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::fact::{Claim, Fact, Projection, follows};
use super::system::TermAt;
use crate::index::{Arena, Id, id};
use crate::limits::{Limit, Meter};
use crate::scheme::Polarity;
use crate::signature::{Signature, SymbolId};

id!(pub(super) FactId);
id!(pub(super) PathId);
id!(ClaimId);

/// The steps that one fact counts for, so that the budget bounds memory too.
const STORED: usize = 16;

/// A way from the root of the instance to one of its parts. The root itself is `None`.
#[derive(Clone, Copy)]
pub(super) struct Path {
    pub(super) parent: Option<PathId>,
    /// The symbol that the parent was taken to have, and whether the parent is an output.
    pub(super) through: (SymbolId, Polarity),
    pub(super) step: Projection,
}

/// What an instance must look like for a fact to arise.
#[derive(Clone, Copy, Default)]
pub(super) struct Cause {
    pub(super) premises: [Option<FactId>; 2],
    /// Where the lower and the upper side are in the instance, if they are rigid.
    pub(super) paths: [Option<PathId>; 2],
    /// The guard that the lower side of the first premise was taken to meet.
    pub(super) guard: Option<SymbolId>,
}

pub(super) struct Record {
    pub(super) fact: Rc<Fact>,
    pub(super) cause: Cause,
    /// A generic label that the fact does not use.
    pub(super) free: u8,
}

#[derive(Default)]
pub(super) struct Agenda {
    pub(super) records: Arena<FactId, Record>,
    pub(super) paths: Arena<PathId, Path>,
    claims: FxHashMap<Claim, ClaimId>,
    /// The facts that were new, by their claim and the variable of their first assumption.
    taken: FxHashMap<(ClaimId, Option<TermAt>), Vec<FactId>>,
    waiting: BinaryHeap<Reverse<(usize, FactId)>>,
}

impl Agenda {
    pub(super) fn add(&mut self, mut fact: Fact, cause: Cause, meter: &mut Meter) -> Result<(), Limit> {
        meter.spend(STORED + fact.weight())?;
        let free = fact.normalize();
        let rank = fact.given.len();
        self.waiting.push(Reverse((rank, self.records.push(Record { fact: Rc::new(fact), cause, free }))));
        Ok(())
    }

    /// The next fact that says something new.
    pub(super) fn next(&mut self, signature: &Signature, meter: &mut Meter) -> Result<Option<FactId>, Limit> {
        while let Some(Reverse((_, id))) = self.waiting.pop() {
            let fact = &self.records[id].fact;
            let fresh = ClaimId::new(self.claims.len());
            let claim = *self.claims.entry(fact.claim.clone()).or_insert(fresh);
            let variables = fact.given.iter().map(|given| Some(given.variable)).chain([None]);
            let alike = variables.filter_map(|variable| self.taken.get(&(claim, variable)));
            meter.spend(alike.clone().map(Vec::len).sum())?;
            if !alike.flatten().any(|&earlier| follows(signature, &self.records[earlier].fact.given, &fact.given)) {
                self.taken.entry((claim, fact.given.first().map(|given| given.variable))).or_default().push(id);
                return Ok(Some(id));
            }
        }
        Ok(None)
    }
}
