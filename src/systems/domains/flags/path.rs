//! Where a variable stands in a type, so that it can be found again in any instance of that type.

use rustc_hash::FxHashMap;

use crate::limits::Limit;
use crate::systems::domain::Selector;
use crate::systems::unifier::{Entry, Shape, Ty, Types};

/// The steps from the root of a type to one of its nodes. The argument of a list is [`Selector::First`].
#[derive(Clone, Debug, Default)]
pub(super) struct Path(Vec<Selector>);

/// The node one step below one of this shape, among `entries` if it is a record.
fn below(shape: Shape, entries: &[Entry], step: Selector) -> Option<Ty> {
    match (shape, step) {
        (Shape::Unary(_, node) | Shape::Binary(_, node, _), Selector::First) => Some(node),
        (Shape::Binary(_, _, node), Selector::Second) => Some(node),
        (Shape::Record(..), Selector::Field(label)) => {
            entries.binary_search_by_key(&label, |entry| entry.0).ok().map(|position| entries[position].1)
        }
        _ => None,
    }
}

impl Path {
    /// Its end in an instance of the type that it was found in.
    pub(super) fn follow(&self, root: Ty, types: &mut Types) -> Result<Ty, Limit> {
        types.meter.spend(self.0.len())?;
        self.0.iter().try_fold(root, |node, &step| {
            let shape = types.shape(node);
            let first = if let Shape::Record(entries, _) = shape { types.entries(entries) } else { &[] };
            if let Some(child) = below(shape, first, step) {
                return Ok(child);
            }
            let (all, _) = types.row(node)?;
            Ok(below(shape, types.entries(all), step).expect("an instance has every path of its type"))
        })
    }

    /// Its end in the scheme of that type.
    pub(super) fn follow_in_scheme(&self, scheme: &crate::systems::unifier::Scheme) -> Ty {
        self.0.iter().fold(scheme.root(), |node, &step| {
            let shape = scheme.shape(node);
            let entries = if let Shape::Record(entries, _) = shape { entries.of(scheme.entries()) } else { &[] };
            below(shape, entries, step).expect("a scheme has every path of its type")
        })
    }
}

/// One path to each node of a type, other than the tails of its records.
#[derive(Default)]
pub(super) struct Paths(FxHashMap<Ty, Option<(Ty, Selector)>>);

impl Paths {
    pub(super) fn new(root: Ty, types: &mut Types) -> Result<Self, Limit> {
        let mut parents = FxHashMap::default();
        let mut pending = vec![(root, None)];
        while let Some((node, parent)) = pending.pop() {
            types.meter.spend(1)?;
            let node = types.find(node);
            let std::collections::hash_map::Entry::Vacant(entry) = parents.entry(node) else { continue };
            entry.insert(parent);
            let child = |child, step| (child, Some((node, step)));
            match types.shape(node) {
                Shape::Variable | Shape::AbsentRow | Shape::Atom(_) => {}
                Shape::Unary(_, argument) => pending.push(child(argument, Selector::First)),
                Shape::Binary(_, first, second) => {
                    pending.extend([child(first, Selector::First), child(second, Selector::Second)]);
                }
                Shape::Record(..) => {
                    let (entries, _) = types.row(node)?;
                    parents.reserve(entries.len());
                    pending.extend(types.entries(entries).iter().map(|&(label, ty)| child(ty, Selector::Field(label))));
                }
            }
        }
        Ok(Self(parents))
    }

    /// Whether the type has this representative.
    pub(super) fn reach(&self, node: Ty) -> bool {
        self.0.contains_key(&node)
    }

    /// The path to a representative, if the type has it.
    pub(super) fn to(&self, node: Ty, types: &mut Types) -> Result<Option<Path>, Limit> {
        let Some(&last) = self.0.get(&node) else { return Ok(None) };
        let links = std::iter::successors(last, |(parent, _)| self.0[parent]);
        let mut steps: Vec<_> = links.map(|(_, step)| step).collect();
        types.meter.spend(steps.len())?;
        steps.reverse();
        Ok(Some(Path(steps)))
    }
}
