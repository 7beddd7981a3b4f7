//! Where the terms of a tree are produced and where they are consumed, by their places in the text (Def. 20).

use crate::index::Arena;
use crate::scheme::{Polarity, Tree};
use crate::signature::Signature;
use crate::signature::terms::{ConstraintData, TermData, TermId, Terms};

/// The polarities that a term has. An invariant argument has both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Polarities {
    pub(crate) positive: bool,
    pub(crate) negative: bool,
}

impl From<Polarity> for Polarities {
    fn from(polarity: Polarity) -> Self {
        Self { positive: polarity == Polarity::Positive, negative: polarity == Polarity::Negative }
    }
}

pub(crate) fn polarities(tree: &Tree) -> Arena<TermId, Polarities> {
    spread(&tree.signature, &tree.terms, tree.roots.iter().copied().chain(tree.constraints.iter().flat_map(sides)))
}

/// The terms of a constraint, each with its polarity.
pub(crate) fn sides(constraint: &ConstraintData) -> impl Iterator<Item = (TermId, Polarity)> + use<> {
    let subject = constraint.guard.map(|(_, subject)| (subject, Polarity::Positive));
    subject.into_iter().chain([(constraint.lower, Polarity::Positive), (constraint.upper, Polarity::Negative)])
}

/// The polarities that `starts` give to themselves and their subterms.
pub(crate) fn spread(
    signature: &Signature,
    terms: &Terms,
    starts: impl Iterator<Item = (TermId, Polarity)>,
) -> Arena<TermId, Polarities> {
    let mut all: Arena<TermId, Polarities> = terms.data.ids().map(|_| Polarities::default()).collect();
    for (term, polarity) in starts {
        all[term].positive |= polarity == Polarity::Positive;
        all[term].negative |= polarity == Polarity::Negative;
    }
    for (term, &data) in terms.data.iter().rev() {
        let Polarities { positive, negative } = all[term];
        for (position, child) in terms.children(term).enumerate() {
            let flips = matches!(data, TermData::Apply(symbol, _) if signature.slots(symbol)[position].contravariant);
            all[child].positive |= if flips { negative } else { positive };
            all[child].negative |= if flips { positive } else { negative };
        }
    }
    all
}
