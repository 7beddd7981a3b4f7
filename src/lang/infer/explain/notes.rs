//! What a message says of rigid variables, of whole types, and of the labels that might have been meant.

use super::{End, Story, Topic, nouns};
use crate::lang::infer::origin::Role;
use crate::lang::infer::quote::quote;
use crate::lang::infer::suggest::nearest;
use crate::lang::infer::vocabulary::Word;
use crate::{ComparedTypes, Label, Shape, Step};

/// How many labels a note lists.
const MOST_LABELS: usize = 10;

/// Two types that take more bytes than this would bury the message.
const LONGEST_TYPES: usize = 240;

impl<O> Story<'_, O> {
    /// The name of the rigid variable at `end`, with its quote. It may have left its scope as `top` or `bot`.
    pub(super) fn rigid(&self, end: End) -> Option<String> {
        let side = self.side(end);
        let origin = side.origin().map(self.origin).filter(|origin| origin.role == Role::Rigid);
        side.rigid().map(|name| format!("'{name}")).or_else(|| Some(self.text(origin?).to_owned()))
    }

    /// The text of the join or meet at `end`, which only an annotation can put there.
    pub(super) fn written_lattice(&self, end: End) -> Option<String> {
        let types = self.clash.types().last()?;
        let tree = if end == End::Value { types.found() } else { types.expected() };
        matches!(tree.root().shape(), Shape::Join(_) | Shape::Meet(_)).then(|| quote(tree))
    }

    /// The message, if a side is a rigid variable and the usual words would speak of `top` or `bot`.
    pub(super) fn rigid_message(&self) -> Option<String> {
        let [value, demand] =
            [End::Value, End::Demand].map(|end| self.rigid(end).or_else(|| self.written_lattice(end)));
        let place = self.path().map(|path| format!(" at `{path}`")).unwrap_or_default();
        let are_two = self.origin_of(self.clash.lower()) != self.origin_of(self.clash.upper());
        match (&value, &demand) {
            (None, None) => None,
            (Some(value), Some(demand)) if value == demand && are_two => Some(format!(
                "expected `{demand}`, found another `{value}`{place}: they are two variables with one name"
            )),
            (Some(value), Some(demand)) if value == demand => {
                Some(format!("the variable `{value}` of the annotation would escape its scope"))
            }
            _ if self.topic(self.clash.lower().symbol()) == Topic::Type => {
                let words = |name: &Option<String>, end, conjunction| match name {
                    Some(name) => format!("`{name}`"),
                    None => nouns(self.side(end), conjunction),
                };
                let expected = words(&demand, End::Demand, " and ");
                Some(format!("expected {expected}, found {}{place}", words(&value, End::Value, " or ")))
            }
            (_, None) => None,
            (_, Some(demand)) => Some(match (self.topic(self.clash.lower().symbol()), self.last_label()) {
                (Topic::Tag, Some(tag)) => format!("tag {tag} may not be among the tags `{demand}`"),
                (Topic::Tag, None) => format!("expected the other tags to be `{demand}`"),
                (_, Some(field)) => format!("expected field {field} to be as it is in `{demand}`"),
                (_, None) => format!("expected the other fields to be `{demand}`"),
            }),
        }
    }

    /// Why a rigid variable has become `top` or `bot`, if one has.
    pub(super) fn escape(&self) -> Option<String> {
        let escaped = |end| self.rigid(end).filter(|_| self.side(end).rigid().is_none());
        match (escaped(End::Demand), escaped(End::Value)) {
            (Some(name), _) => Some(format!(
                "a name from outside the annotated definition has one type for all uses, so it cannot be every `{name}`"
            )),
            (None, Some(name)) => Some(format!("outside the annotated definition, nothing is known of `{name}`")),
            (None, None) => None,
        }
    }

    /// For a missing field or case: the nearest label that is there, and all of them.
    pub(super) fn other_labels(&self) -> Vec<String> {
        let Some(Step::Label(missing)) = self.clash.path().last() else { return Vec::new() };
        let upper = self.clash.upper();
        let (labels, what) = match self.topic(upper.symbol()) {
            Topic::Field if self.vocabulary.is(upper.symbol(), Word::Present) => {
                (self.clash.lower().labels(), "the record has")
            }
            Topic::Tag => (upper.labels(), "the tags allowed here are"),
            _ => return Vec::new(),
        };
        let labels: Vec<&Label> = labels.iter().filter(|&label| label != missing).collect();
        let mut listed: Vec<String> = labels.iter().take(MOST_LABELS).map(|label| format!("`{label}`")).collect();
        if labels.len() > MOST_LABELS {
            listed.push(format!("and {} more", labels.len() - MOST_LABELS));
        }
        let meant = nearest(missing, &labels).map(|label| format!("did you mean `{label}`?"));
        meant.into_iter().chain((!listed.is_empty()).then(|| format!("{what} {}", listed.join(", ")))).collect()
    }

    /// The two types in full, if they say more than the message. Those of a call's function are left out.
    pub(super) fn whole_types(&self) -> Option<String> {
        let path = self.clash.path();
        let is_call =
            |step: &&Step| matches!(step, Step::Parameter(symbol, _) if self.vocabulary.is(symbol, Word::Arrow));
        let level = path.iter().take_while(is_call).count();
        let types = self.clash.types().get(level).filter(|types| types.is_of_types())?;
        let is_at_a_label = matches!(path[level..], [Step::Parameter(..), Step::Label(_)]);
        let is_told =
            level == path.len() && [End::Value, End::Demand].iter().any(|&end| self.written_lattice(end).is_some());
        if is_at_a_label || is_told || are_constants(types) {
            return None;
        }
        let note = format!("in full: expected `{}`, found `{}`", quote(types.expected()), quote(types.found()));
        (note.len() <= LONGEST_TYPES).then_some(note)
    }
}

/// Whether neither type has a part that its head does not tell.
fn are_constants(types: &ComparedTypes) -> bool {
    [types.found(), types.expected()].iter().all(|tree| match tree.root().shape() {
        Shape::Apply(_, arguments) => arguments.iter().all(|argument| matches!(argument.shape(), Shape::Variable(_))),
        Shape::Variable(_) => true,
        _ => false,
    })
}
