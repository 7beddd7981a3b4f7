//! Types with no variable and no record, and so with no flag. Equal ones have one number, in every item.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::index::{Id, id};
use crate::lang::Span;
use crate::limits::{Limit, Meter};
use crate::stack::deeper;
use crate::systems::unifier::{Atom, Binary, Level, Shape, Ty, Types, Unary};
use crate::systems::written::{Piece, STEPS_PER_PIECE};

id! {
    /// A type of [`Grounds`].
    pub(super) Ground
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Node {
    Atom(Atom),
    Unary(Unary, Ground),
    Binary(Binary, Ground, Ground),
}

#[derive(Debug, Default)]
pub(super) struct Grounds {
    nodes: IndexSet<Node, FxBuildHasher>,
    /// The types of the current item that have been numbered.
    known: FxHashMap<Ty, Ground>,
}

impl Grounds {
    pub(super) fn start_item(&mut self) {
        self.known = FxHashMap::default();
    }

    /// The number of a type for which [`Types::is_ground`] holds.
    pub(super) fn of(&mut self, ty: Ty, types: &mut Types) -> Ground {
        let ty = types.find(ty);
        if let Some(&ground) = self.known.get(&ty) {
            return ground;
        }
        let node = deeper(|| match types.shape(ty) {
            Shape::Atom(atom) => Node::Atom(atom),
            Shape::Unary(constructor, argument) => Node::Unary(constructor, self.of(argument, types)),
            Shape::Binary(constructor, first, second) => {
                Node::Binary(constructor, self.of(first, types), self.of(second, types))
            }
            Shape::Variable | Shape::AbsentRow | Shape::Record(..) => unreachable!("a ground type stays ground"),
        });
        let ground = Ground::new(self.nodes.insert_full(node).0);
        self.known.insert(ty, ground);
        ground
    }

    /// Calls `each` with what the variables of `ty` must be for it to equal `ground`. Returns whether the rest agrees.
    pub(super) fn decompose(
        &self,
        ty: Ty,
        ground: Ground,
        types: &mut Types,
        mut each: impl FnMut(Ty, Ground),
    ) -> Result<bool, Limit> {
        if types.shape(ty) == Shape::Variable {
            each(types.find(ty), ground);
            return types.meter.spend(1).map(|()| true);
        }
        let mut pending = Vec::new();
        let mut seen = FxHashSet::default();
        let mut next = Some((ty, ground));
        while let Some((ty, ground)) = next {
            types.meter.spend(1)?;
            let ty = types.find(ty);
            let arguments = match (types.shape(ty), self.nodes[ground.index()]) {
                (Shape::Variable, _) => {
                    each(ty, ground);
                    [None, None]
                }
                (Shape::Atom(left), Node::Atom(right)) if left == right => [None, None],
                (Shape::Unary(left, argument), Node::Unary(right, other)) if left == right => {
                    [Some((argument, other)), None]
                }
                (Shape::Binary(left, first, second), Node::Binary(right, one, other)) if left == right => {
                    [Some((first, one)), Some((second, other))]
                }
                _ => return Ok(false),
            };
            pending.extend(arguments.into_iter().flatten().filter(|&pair| seen.insert(pair)));
            next = pending.pop();
        }
        Ok(true)
    }

    /// A copy of a ground type among the types of the item.
    pub(super) fn make(&self, ground: Ground, types: &mut Types, origin: Span) -> Ty {
        self.make_shared(ground, types, origin, &mut FxHashMap::default())
    }

    fn make_shared(&self, ground: Ground, types: &mut Types, origin: Span, made: &mut FxHashMap<Ground, Ty>) -> Ty {
        if let Some(&ty) = made.get(&ground) {
            return ty;
        }
        types.meter.charge(1);
        let mut make = |argument| deeper(|| self.make_shared(argument, types, origin, made));
        let shape = match self.nodes[ground.index()] {
            Node::Atom(atom) => Shape::Atom(atom),
            Node::Unary(constructor, argument) => Shape::Unary(constructor, make(argument)),
            Node::Binary(constructor, first, second) => Shape::Binary(constructor, make(first), make(second)),
        };
        *made.entry(ground).or_insert(types.make_at(Level::ITEM, shape, origin))
    }

    /// A ground type as it is written.
    pub(super) fn pieces(&self, ground: Ground, meter: &mut Meter) -> Result<Vec<Piece>, Limit> {
        let mut pieces = Vec::new();
        let mut pending = Vec::new();
        let mut root = Some(ground);
        while let Some(ground) = root.take().or_else(|| pending.pop()) {
            meter.spend(STEPS_PER_PIECE)?;
            pieces.push(match self.nodes[ground.index()] {
                Node::Atom(atom) => Piece::Atom(atom),
                Node::Unary(constructor, argument) => {
                    pending.push(argument);
                    Piece::Unary(constructor)
                }
                Node::Binary(constructor, first, second) => {
                    pending.extend([second, first]);
                    Piece::Binary(constructor)
                }
            });
        }
        Ok(pieces)
    }
}
