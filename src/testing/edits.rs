//! Small changes to a scheme: those that shrink it, one that changes a symbol, and one that keeps its meaning.
//!
//! A change is made in the arena, printed and read again, so only well-sorted schemes come out.

use quickcheck::{Arbitrary, Gen};

use super::dice::Dice;
use crate::index::Run;
use crate::model::Ground;
use crate::scheme::Tree;
use crate::signature::terms::{TermData, TermId, VarName};
use crate::signature::{Signature, Slot};

/// A [`scheme`](super::scheme) over an arbitrary signature. Shrinking drops constraints, subterms, fields and symbols.
impl Arbitrary for Tree {
    fn arbitrary(dice: &mut Gen) -> Self {
        let signature = Signature::arbitrary(dice);
        super::scheme(dice, &signature)
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let text = self.to_string();
        let over_fewer_symbols = self.signature.shrink().filter_map(move |smaller| smaller.parse(&text).ok());
        Box::new(smaller(self).chain(over_fewer_symbols))
    }
}

fn edited(tree: &Tree, edit: impl FnOnce(&mut Tree)) -> Option<Tree> {
    let mut copy = tree.clone();
    edit(&mut copy);
    tree.signature.parse(&copy.to_string()).ok()
}

/// The schemes over the same signature that are one step smaller.
pub(super) fn smaller(tree: &Tree) -> impl Iterator<Item = Tree> + use<> {
    let mut found = Vec::new();
    for position in 0..tree.constraints.len() {
        found.push(edited(tree, |copy| copy.constraints.drain(position..=position).for_each(drop)));
        found.push(edited(tree, |copy| copy.constraints[position].guard = None));
    }
    for (term, &data) in tree.terms.data.iter().rev() {
        let terms = &tree.terms;
        let kind = tree.terms.kind(&tree.signature, term);
        let parts: Vec<TermId> = match data {
            TermData::Var(_) => Vec::new(),
            TermData::Apply(_, run) if run.is_empty() => continue,
            TermData::Apply(_, run) | TermData::Join(run) | TermData::Meet(run) => run.of(&terms.lists).to_vec(),
            TermData::Row(fields, tail) => {
                let fields = fields.of(&terms.fields);
                found.extend((0..fields.len()).filter(|_| fields.len() > 1).map(|dropped| {
                    edited(tree, |copy| {
                        let kept = [&fields[..dropped], &fields[dropped + 1..]].concat();
                        copy.terms.data[term] = TermData::Row(Run::append(&mut copy.terms.fields, kept), tail);
                    })
                }));
                vec![tail]
            }
            TermData::Uniform(it) | TermData::Named(it, _) | TermData::Kinded(it, _) | TermData::Alias(_, _, it) => {
                vec![it]
            }
        };
        let extremes = [tree.signature.bottom_of(kind), tree.signature.top_of(kind)];
        let replacements = extremes.map(|symbol| TermData::Apply(symbol, Run::EMPTY));
        let replacements = parts.into_iter().map(|part| terms.data[part]).chain(replacements);
        found.extend(replacements.map(|data| edited(tree, |copy| copy.terms.data[term] = data)));
    }
    let before = weight(tree);
    found.into_iter().flatten().filter(move |smaller| weight(smaller) < before)
}

/// What shrinking lowers, so that it ends.
fn weight(tree: &Tree) -> usize {
    let variables = tree.terms.data.values().iter().filter(|data| matches!(data, TermData::Var(_))).count();
    2 * tree.terms.data.len() + variables + tree.constraints.len()
}

/// The scheme with one symbol changed, in a term or a guard. Arguments that the new symbol lacks are dropped, and
/// those that it adds are least or greatest.
pub(super) fn with_symbol_changed(dice: &mut Gen, tree: &Tree) -> Option<Tree> {
    let signature = &tree.signature;
    let applied = tree.terms.data.iter().filter_map(|(term, &data)| match data {
        TermData::Apply(symbol, arguments) => Some((symbol, Ok((term, arguments)))),
        _ => None,
    });
    let guards = tree.constraints.iter().enumerate().filter_map(|(at, it)| Some((it.guard?.0, Err(at))));
    let (old, place) = dice.pick(applied.chain(guards))?;
    let others = signature.symbols().filter(|new| new.id() != old && new.kind_id() == signature.kind_of(old));
    let new = dice.pick(others.filter(|new| place.is_ok() || signature.is_prime(*new)))?;
    edited(tree, |copy| match place {
        Ok((term, arguments)) => {
            let mut kept = signature.slots(old).iter().zip(arguments.of(&tree.terms.lists));
            let argument = |slot: &Slot| match kept.next() {
                Some((own, &argument)) if (own.kind, own.sort) == (slot.kind, slot.sort) => argument,
                _ => copy.terms.apply(dice.one_of(&[signature.bottom_of(slot.kind), signature.top_of(slot.kind)]), []),
            };
            let arguments: Vec<TermId> = new.slots().iter().map(argument).collect();
            copy.terms.data[term] = TermData::Apply(new.id(), copy.terms.list(arguments));
        }
        Err(at) => copy.constraints[at].guard = copy.constraints[at].guard.map(|(_, subject)| (new.id(), subject)),
    })
}

/// The scheme with its constraints in another order.
pub(super) fn shuffled(dice: &mut Gen, tree: &Tree) -> Option<Tree> {
    edited(tree, |copy| dice.shuffle(&mut copy.constraints))
}

/// The scheme in which the variable `name` is `value`.
pub(super) fn pinned(tree: &Tree, name: &str, value: &Ground) -> Option<Tree> {
    let mut value = value.to_tree();
    for (number, variable) in value.terms.vars.values_mut().iter_mut().enumerate() {
        variable.name = VarName::Written(format!("pinned{number}").into());
    }
    let keyword = if tree.constraints.is_empty() { "where" } else { "and" };
    tree.signature.parse(&format!("{tree} {keyword} (({value}) as {name}) <= {name}")).ok()
}
