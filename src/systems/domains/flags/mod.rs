//! Simon's inference of record fields (*Optimal Inference of Fields in Row-Polymorphic Records*, Figs. 3 and 4).
//!
//! Type terms never depend on flags. So the walk's events are only recorded, and the flags of an item are laid out
//! once its types are final. That leaves one expansion for each use of a definition, from a formula that is already
//! projected, in place of one for each substitution. `spec/flags.md` has the rules.

mod backend;
mod explain;
mod layout;
mod records;
mod replay;
mod scheme;

pub(in crate::systems) use backend::Backend;

use self::replay::Replay;
use crate::index::Id;
use crate::systems::domain::{Checked, Definition, Domain, Event, Mark, Place, Records, Recursion, Rules};
use crate::systems::labels::Labels;
use crate::systems::typing::Condition;
use crate::systems::unifier::{Trees, Types};
use crate::systems::written::{Piece, Writer};

pub(super) const RULES: Rules =
    Rules { trees: Trees::Finite, recursion: Recursion::Polymorphic, records: Records::Relational, open_terms: false };

pub(in crate::systems) struct Flags {
    /// The place that an event makes is its position here.
    events: Vec<Event>,
    replay: Replay,
}

impl Flags {
    pub(in crate::systems) fn new(backend: Backend) -> Self {
        Self { events: Vec::new(), replay: Replay::new(backend) }
    }
}

impl Domain for Flags {
    fn rules(&self) -> Rules {
        RULES
    }

    fn observe(&mut self, event: Event) -> Place {
        self.events.push(event);
        Place::new(self.events.len() - 1)
    }

    fn mark(&self) -> Mark {
        Mark(self.events.len(), 0)
    }

    fn rewind(&mut self, mark: Mark) {
        self.events.truncate(mark.0);
    }

    fn forget(&mut self, definition: Definition) {
        self.replay.schemes.replace(definition, Default::default());
    }

    fn finish(&mut self, types: &mut Types, labels: &Labels) -> Checked {
        self.replay.item(&self.events, types, labels)
    }

    fn condition(&self, definition: Definition, pieces: &[Piece], _: &mut Writer<'_>) -> Condition {
        Condition::flags(pieces, &self.replay.schemes[definition].formula)
    }
}
