//! Theorem 1: the ground types of one kind are a lattice.

use quickcheck::{Arbitrary, Gen};

use super::{Input, Property, Trial, Verdict, describe, ensure, one_smaller, read_back};
use crate::model::Ground;
use crate::signature::Signature;
use crate::testing::dice::Dice;
use crate::testing::{Event, ground, mutant};

pub(crate) const LATTICE: Property<[Ground; 3]> = Property { draw, test };

impl Input for [Ground; 3] {
    fn smaller(&self) -> Vec<Self> {
        one_smaller(self, |ground| ground.shrink().collect())
    }

    fn describe(&self) -> String {
        format!("{}\nover {}", self.each_ref().map(Ground::to_string).join("\n"), describe(self[0].signature()))
    }
}

/// Mostly near one another, since unrelated types differ at the root.
fn draw(dice: &mut Gen, signature: &Signature) -> [Ground; 3] {
    let kinds: Vec<_> = signature.kinds().collect();
    let kind = if dice.chance(60) { kinds[0] } else { dice.one_of(&kinds) };
    let first = ground(dice, signature, kind);
    let mut near = |other| if dice.chance(75) { mutant(dice, other) } else { ground(dice, signature, kind) };
    let second = near(&first);
    let third = near(&second);
    [first, second, third]
}

fn test([a, b, c]: &[Ground; 3], trial: &mut Trial) -> Verdict {
    let join = |left: &Ground, right| left.join(right).ok_or("two types of one kind have no join");
    let meet = |left: &Ground, right| left.meet(right).ok_or("two types of one kind have no meet");
    let (above, below) = (join(a, b)?, meet(a, b)?);
    trial.note(Event::Ordered, a != b && (a.is_below(b) || b.is_below(a)));
    trial.note(Event::Recursive, petgraph::algo::is_cyclic_directed(&edges(a)));
    ensure!(a.is_below(a), "the order is not reflexive");
    ensure!(a.is_below(&above) && b.is_below(&above), "the join `{above}` is not above both");
    ensure!(below.is_below(a) && below.is_below(b), "the meet `{below}` is not below both");
    ensure!((a == b) == (a.to_string() == b.to_string()), "the order is not antisymmetric");
    ensure!(a.is_below(b) == (above == *b) && a.is_below(b) == (below == *a), "the order and the bounds disagree");
    ensure!(above == join(b, a)? && below == meet(b, a)?, "the bounds do not commute");
    ensure!(join(&above, c)? == join(a, &join(b, c)?)?, "the join is not associative");
    ensure!(meet(&below, c)? == meet(a, &meet(b, c)?)?, "the meet is not associative");
    let near = [&above, &below].map(|bound| mutant(&mut trial.dice, bound));
    for other in near.iter().chain([c]) {
        ensure!(above.is_below(other) == (a.is_below(other) && b.is_below(other)), "`{other}` refutes the join");
        ensure!(other.is_below(&below) == (other.is_below(a) && other.is_below(b)), "`{other}` refutes the meet");
        ensure!(!a.is_below(b) || !b.is_below(other) || a.is_below(other), "`{other}` refutes transitivity");
    }
    ensure!(
        Ground::from_tree(&read_back(a.signature(), &a.to_tree())?).as_ref() == Some(a),
        "`{a}` reads back as another type"
    );
    Ok(())
}

fn edges(ground: &Ground) -> petgraph::graphmap::DiGraphMap<crate::model::NodeId, ()> {
    ground.graph.nodes.iter().flat_map(|(id, node)| node.children().map(move |&child| (id, child))).collect()
}
