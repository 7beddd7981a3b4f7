//! What one world knows of one part of the unknown instance.

use super::fact::{Projection, Rigid};
use super::system::{At, TermAt};
use super::world::{Assumption, Bounds, World, Worlds};
use crate::limits::Limit;
use crate::scheme::Polarity;
use crate::signature::SymbolId;

/// The members at one point of a path, and their bounds.
struct Level {
    members: Vec<TermAt>,
    bounds: Bounds,
}

pub(super) struct View<'r> {
    rigid: &'r Rigid,
    /// One for the start of the path, and one after each step.
    levels: Vec<Level>,
    /// The greatest symbol that an input can have, or the least that an output can.
    pub(super) head: SymbolId,
}

impl<'r> View<'r> {
    /// An input is negative, and an output positive.
    pub(super) fn new(worlds: &mut Worlds, world: &World, rigid: &'r Rigid, polarity: Polarity) -> Result<Self, Limit> {
        let mut at = rigid.path.iter().fold(polarity, |polarity, step| polarity.flipped_if(step.slot.contravariant));
        let mut last = Level { bounds: worlds.bounds(world, &rigid.members, at)?, members: rigid.members.clone() };
        let mut levels = Vec::new();
        for step in &rigid.path {
            at = at.flipped_if(step.slot.contravariant);
            let members = worlds.children(&last.bounds.terms, &step.slot, step.at);
            levels.push(std::mem::replace(&mut last, Level { bounds: worlds.bounds(world, &members, at)?, members }));
        }
        let head = worlds.head(&last.bounds.terms, rigid.kind, polarity);
        levels.push(last);
        Ok(Self { rigid, levels, head })
    }

    pub(super) fn bounds(&self) -> &Bounds {
        &self.levels[self.levels.len() - 1].bounds
    }

    /// Whether it may differ from one instance to the next.
    pub(super) fn has_variable(&self) -> bool {
        self.levels.iter().any(|level| !level.bounds.variables.is_empty())
    }

    /// Whether this input is below `output` with no need to look inside: one of its members is below one of the
    /// output's, here or before a common end of their paths.
    pub(super) fn flows_to(&self, output: &Self) -> bool {
        let mut steps = self.rigid.path.iter().rev().zip(output.rigid.path.iter().rev());
        let mut flipped = false;
        for (ours, theirs) in self.levels.iter().rev().zip(output.levels.iter().rev()) {
            let (lower, upper) = if flipped { (theirs, ours) } else { (ours, theirs) };
            let mut above = lower.bounds.variables.iter().chain(&lower.bounds.terms);
            if above.any(|place| upper.members.binary_search(place).is_ok()) {
                return true;
            }
            match steps.next() {
                Some((ours, theirs)) if ours == theirs => flipped ^= ours.slot.contravariant,
                _ => break,
            }
        }
        false
    }

    /// `given`, and that the symbol of this input is at least `symbol`.
    pub(super) fn assume(&self, worlds: &Worlds, symbol: SymbolId, given: &[Assumption]) -> Vec<Assumption> {
        let members = self.levels[self.levels.len() - 1].members.iter();
        let variables = members.filter(|&&member| worlds.system.head(member).is_none());
        let mut given: Vec<_> =
            variables.map(|&variable| Assumption { variable, symbol }).chain(given.to_vec()).collect();
        given.sort_unstable();
        given.dedup();
        given
    }

    /// The part one step further, with a path of at most `memory` steps. A member is dropped if it has a generic
    /// label beyond `free`, since the member at `free` says the same.
    pub(super) fn child(&self, worlds: &Worlds, step: Projection, memory: usize, free: u8) -> Rigid {
        let mut path = self.rigid.path.clone();
        path.push(step);
        let mut members = self.rigid.members.clone();
        if path.len() > memory {
            let oldest = path.remove(0);
            members = worlds.children(&self.levels[0].bounds.terms, &oldest.slot, oldest.at);
            members.retain(|member| member.at <= At::Generic(free));
        }
        Rigid { members, path, kind: step.slot.kind }
    }
}
