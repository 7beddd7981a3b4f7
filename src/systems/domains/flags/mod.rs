//! Simon's inference of record fields (*Optimal Inference of Fields in Row-Polymorphic Records*, Figs. 3 and 4).
//!
//! Type terms never depend on flags. So the walk's events are only recorded, and the flags of an item are laid out
//! once its types are final. That leaves one expansion for each use of a definition, from a formula that is already
//! projected, in place of one for each substitution. `spec/flags.md` has the rules, and `spec/equations.md`
//! those of conditional equations.

mod backend;
mod equations;
mod explain;
mod ground;
mod layout;
mod path;
mod records;
mod replay;
mod scheme;

pub(in crate::systems) use backend::Backend;

use self::replay::Replay;
use crate::index::Id;
use crate::limits::Limit;
use crate::systems::domain::{Checked, Definition, Domain, Event, Mark, Place, Records, Recursion, Rules};
use crate::systems::flagged::{FieldFlags, Flagged, WrittenEquation};
use crate::systems::labels::Labels;
use crate::systems::typing::Condition;
use crate::systems::unifier::{Mismatch, Trees, Ty, Types};
use crate::systems::written::{Piece, Writer};

pub(super) fn rules(records: Records) -> Rules {
    Rules { trees: Trees::Finite, recursion: Recursion::Polymorphic, records, open_terms: false }
}

pub(in crate::systems) struct Flags {
    /// The place that an event makes is its position here.
    events: Vec<Event>,
    replay: Replay,
}

impl Flags {
    pub(in crate::systems) fn new(backend: Backend, field_flags: FieldFlags) -> Self {
        Self { events: Vec::new(), replay: Replay::new(backend, field_flags) }
    }
}

impl Domain for Flags {
    fn rules(&self) -> Rules {
        rules(match self.replay.layouts.field_flags {
            FieldFlags::Presence => Records::Relational,
            FieldFlags::PresenceAndRead => Records::Conditional,
        })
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

    fn has_certain_equations(&self, definition: Definition) -> bool {
        self.replay.schemes[definition].certain_equations().next().is_some()
    }

    fn substitute(&mut self, types: &mut Types, labels: &Labels, definition: Definition, ty: Ty) -> Checked {
        for kept in self.replay.schemes[definition].certain_equations() {
            let variable = kept.own_path().follow(ty, types)?;
            let ground = self.replay.grounds.make(kept.equation.ground, types, kept.equation.origin);
            // They do not clash, or projection would have found the empty clause.
            if let Err(Mismatch::Limit(limit)) = types.unify(variable, ground) {
                return Err(limit.into());
            }
        }
        self.replay.specialize(definition, ty, types, labels)
    }

    fn condition(&self, definition: Definition, pieces: &[Piece], writer: &mut Writer<'_>) -> Result<Condition, Limit> {
        let scheme = &self.replay.schemes[definition];
        let equations = scheme.equations.iter().map(|kept| {
            let variable = writer.number(kept.own_path().follow_in_scheme(writer.scheme));
            Ok(WrittenEquation { variable, ground: self.replay.grounds.pieces(kept.equation.ground, writer.meter)? })
        });
        let equations = equations.collect::<Result<_, Limit>>()?;
        Ok(Condition::Flags(Flagged::new(pieces, &scheme.formula, self.replay.layouts.field_flags, equations)))
    }
}
