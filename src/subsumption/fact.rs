//! The constraints that arise when the general scheme is put below an unknown instance of the other.
//!
//! A [`Fact`] stands for many constraints: one for each instance that meets its assumptions, and each choice of its
//! generic labels. Forgetting an assumption or a member makes it stand for more, which is always sound.

use super::system::{At, TermAt};
use super::world::{Assumption, GENERICS};
use crate::signature::{KindId, Signature, Slot};

/// One step into a constructed type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Projection {
    pub(super) slot: Slot,
    pub(super) at: At,
}

/// A part of the unknown instance: what `path` leads to, in a type that `members` bound.
///
/// An input of the instance is below all its members, and an output is above them. Keeping the last steps as a path
/// lets assumptions that are made later sharpen the bounds that were passed on the way.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Rigid {
    pub(super) members: Vec<TermAt>,
    pub(super) path: Vec<Projection>,
    pub(super) kind: KindId,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Endpoint {
    /// A variable or a term of the general scheme.
    Own(TermAt),
    Rigid(Rigid),
    /// An upper side only: the conditional at this position in the general scheme, whose subject is the lower side.
    Guard(usize, At),
    /// Whatever the enclosing scope may produce or consume.
    Outside,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Claim {
    pub(super) lower: Endpoint,
    pub(super) upper: Endpoint,
    /// Whether it arose through a variable of the instance. Tracked only under an enclosing scope.
    pub(super) is_tainted: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Fact {
    pub(super) claim: Claim,
    /// Sorted.
    pub(super) given: Vec<Assumption>,
}

impl Endpoint {
    /// Renames each label. Where `rename` gives none, what depends on the label is forgotten.
    fn rename(&mut self, rename: &mut impl FnMut(At) -> Option<At>) {
        match self {
            Self::Own(TermAt { at, .. }) | Self::Guard(_, at) => *at = rename(*at).expect("these are renamed first"),
            Self::Rigid(rigid) => {
                if !rigid.path.iter_mut().all(|step| rename(step.at).map(|at| step.at = at).is_some()) {
                    (rigid.members, rigid.path) = Default::default();
                }
                rigid.members.retain_mut(|member| rename(member.at).map(|at| member.at = at).is_some());
                rigid.members.sort_unstable();
            }
            Self::Outside => {}
        }
    }
}

impl Fact {
    /// How many members and assumptions it has.
    pub(super) fn weight(&self) -> usize {
        let members = |side: &Endpoint| if let Endpoint::Rigid(rigid) = side { rigid.members.len() } else { 0 };
        members(&self.claim.lower) + members(&self.claim.upper) + self.given.len()
    }

    fn rename(&mut self, mut rename: impl FnMut(At) -> Option<At>) {
        let mut sides = [&mut self.claim.lower, &mut self.claim.upper];
        sides.sort_by_key(|side| matches!(side, Endpoint::Rigid(_)));
        sides.into_iter().for_each(|side| side.rename(&mut rename));
        self.given.retain_mut(|given| rename(given.variable.at).map(|at| given.variable.at = at).is_some());
    }

    /// Numbers the generic labels in order of occurrence, and forgets all but the first few, so that one is always
    /// free. Returns that one.
    pub(super) fn normalize(&mut self) -> u8 {
        let mut seen = Vec::new();
        self.rename(|at| {
            if !matches!(at, At::Generic(_)) {
                return Some(at);
            } else if !seen.contains(&at) && seen.len() + 1 < GENERICS.into() {
                seen.push(at);
            }
            seen.iter().zip(0..).find(|&(&own, _)| own == at).map(|(_, number)| At::Generic(number))
        });
        self.given.sort_unstable();
        self.given.dedup();
        seen.len() as u8
    }

    /// Transitivity: this fact ends in the variable that `next` starts from. They share that variable's label and no
    /// other, since a plain variable between two rows relates every label to every other.
    pub(super) fn then(&self, next: &Self) -> Self {
        let label = |side: &Endpoint| if let Endpoint::Own(place) = side { place.at } else { At::Plain };
        let (ours, theirs) = (label(&self.claim.upper), label(&next.claim.lower));
        let mut joined = next.clone();
        joined.rename(|at| match at {
            At::Generic(_) if at == theirs => Some(ours),
            At::Generic(number) => Some(At::Generic(number + GENERICS)),
            _ => Some(at),
        });
        joined.claim.lower = self.claim.lower.clone();
        joined.claim.is_tainted |= self.claim.is_tainted;
        joined.given.extend(&self.given);
        joined
    }
}

/// Whether every assumption of `weak` follows from one of `strong`. Both are sorted.
pub(super) fn follows(signature: &Signature, weak: &[Assumption], strong: &[Assumption]) -> bool {
    weak.iter().all(|weak| {
        let first = strong.partition_point(|strong| strong.variable < weak.variable);
        let mut same = strong[first..].iter().take_while(|strong| strong.variable == weak.variable);
        same.any(|strong| signature.leq(weak.symbol, strong.symbol))
    })
}
