//! The sorts of records (Hense and Smolka, Def. 3.1), and their greatest lower bounds (propositions 3.5 and 3.6).

use std::collections::BTreeSet;

use crate::systems::labels::LabelId;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Sort {
    /// The records with exactly these labels.
    Closed(BTreeSet<LabelId>),
    /// The records with none of `lacks` and all of `has`, which are disjoint.
    Open { lacks: BTreeSet<LabelId>, has: BTreeSet<LabelId> },
}

impl Sort {
    /// The greatest lower bound. If that is the inconsistent sort, a label that one side has and the other cannot.
    pub(super) fn meet(&self, other: &Self) -> Result<Self, LabelId> {
        let mut demands = [(self, other), (other, self)].into_iter();
        if let Some(&label) = demands.find_map(|(one, other)| one.has().iter().find(|label| other.excludes(label))) {
            return Err(label);
        }
        Ok(match (self, other) {
            (closed @ Self::Closed(_), _) | (_, closed @ Self::Closed(_)) => closed.clone(),
            (Self::Open { lacks, has }, Self::Open { lacks: other_lacks, has: other_has }) => {
                Self::Open { lacks: lacks | other_lacks, has: has | other_has }
            }
        })
    }

    fn has(&self) -> &BTreeSet<LabelId> {
        let (Self::Closed(has) | Self::Open { has, .. }) = self;
        has
    }

    fn excludes(&self, label: &LabelId) -> bool {
        match self {
            Self::Closed(labels) => !labels.contains(label),
            Self::Open { lacks, .. } => lacks.contains(label),
        }
    }
}
