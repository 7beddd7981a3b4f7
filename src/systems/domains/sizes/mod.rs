//! Bit vectors that are polymorphic in their length (Simon, *Deriving a Complete Type Inference for Hindley-Milner and
//! Vector Sizes using Expansion*, section 5).
//!
//! A size is a node of the unifier. Equations between sizes wait until their definition is closed. They are then
//! solved, those that unification can hold are fed back to it, and the sizes that go out of scope are eliminated.

mod affine;
mod explain;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

use self::affine::{Affine, Equation, Fault, add_product};
use crate::index::Id;
use crate::lang::Span;
use crate::limits::Limit;
use crate::systems::domain::{Checked, Closed, Definition, Domain, Mark, Parts, Records, Recursion, Rules};
use crate::systems::labels::Labels;
use crate::systems::typing::Condition;
use crate::systems::unifier::{Atom, Instance, Shape, Trees, Ty, Types, Unary};
use crate::systems::written::{Piece, Writer};

/// A size as seen from a definition that was just closed. The greater is eliminated first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Size {
    Enclosing(Ty),
    /// The node at this position of its scheme.
    Own(usize),
    /// Local to it, but not in its type.
    Hidden(Ty),
}

impl Size {
    /// Its node, given those of the scheme.
    fn node(self, own: impl FnOnce(usize) -> Ty) -> Ty {
        match self {
            Self::Own(position) => own(position),
            Self::Enclosing(ty) | Self::Hidden(ty) => ty,
        }
    }
}

/// An equation, and the `^` or the use of a name that asks for it.
type Asked = (Equation<Ty>, Span);

/// An equation in reduced form, and the position of the last one asked that it comes from.
type Solved = (Equation<Size>, usize);

#[derive(Debug, Default)]
pub(in crate::systems) struct Sizes {
    /// The equations of the open definitions.
    asked: Vec<Asked>,
    /// Where a size was left undetermined. That is an error only if the round that found it is the last.
    ambiguous: Vec<Span>,
    parts: Parts<Vec<Equation<Size>>>,
}

impl Domain for Sizes {
    fn rules(&self) -> Rules {
        Rules { trees: Trees::Finite, recursion: Recursion::Polymorphic, records: Records::None, open_terms: false }
    }

    fn vector(&self, types: &mut Types, length: u64, at: Span) -> Ty {
        let size = types.make(Shape::Atom(Atom::Size(length)), at);
        types.make(Shape::Unary(Unary::Vector, size), at)
    }

    fn append(&mut self, types: &mut Types, at: Span) -> [Ty; 3] {
        let sizes = [(); 3].map(|()| types.variable(at));
        self.asked.push((Equation { terms: sizes.into_iter().zip([-1, -1, 1]).collect(), constant: 0 }, at));
        sizes.map(|size| types.make(Shape::Unary(Unary::Vector, size), at))
    }

    fn mark(&self) -> Mark {
        Mark(self.asked.len(), self.ambiguous.len())
    }

    fn rewind(&mut self, mark: Mark) {
        self.asked.truncate(mark.0);
        self.ambiguous.truncate(mark.1);
    }

    fn project(&mut self, types: &mut Types, closed: Closed) -> Checked<bool> {
        let mut asked = self.asked.split_off(closed.since.0);
        let mut own = Vec::new();
        while !asked.is_empty() {
            let locals = types.locals(closed.ty)?;
            let node = |size: Size| size.node(|position| locals[position]);
            let mut solved = solve(&asked, &locals, types)?;
            let is_hidden = |term: &(Size, i128)| matches!(term.0, Size::Hidden(_));
            let undetermined = solved.iter().find(|(equation, _)| equation.terms.iter().rev().skip(1).any(is_hidden));
            self.ambiguous.extend(undetermined.filter(|_| !closed.is_part).map(|&(_, source)| asked[source].1));
            solved.retain(|(equation, _)| !equation.terms.iter().any(is_hidden));
            asked = solved.iter().map(|(equation, source)| (equation.renamed(node), asked[*source].1)).collect();
            if !unify_determined(&asked, types) {
                let enclosing =
                    solved.partition_point(|(equation, _)| equation.terms.last() < Some(&(Size::Own(0), 0)));
                own.extend(solved.drain(enclosing..).map(|(equation, _)| equation));
                self.asked.extend(asked.drain(..).take(enclosing));
            }
        }
        // A round starts from the equations of the last, so it has changed nothing unless it has more.
        let count = own.len();
        Ok(self.parts.replace(closed.definition, own).len() != count)
    }

    fn forget(&mut self, definition: Definition) {
        self.parts.replace(definition, Vec::new());
    }

    fn expand(&mut self, types: &mut Types, definition: Definition, instance: Instance, at: Span) -> Checked {
        for equation in &self.parts[definition] {
            types.meter.spend(affine::STEPS_PER_TERM * equation.terms.len())?;
            self.asked.push((equation.renamed(|size| size.node(|position| instance.copy(position))), at));
        }
        Ok(())
    }

    fn finish(&mut self, _: &mut Types, _: &Labels) -> Checked {
        self.ambiguous.first().map_or(Ok(()), |&at| Err(explain::ambiguous(at).into()))
    }

    fn condition(&self, definition: Definition, _: &[Piece], writer: &mut Writer<'_>) -> Result<Condition, Limit> {
        let show = |equation: &Equation<Size>| {
            let own = equation.terms.iter().filter_map(|&(size, coefficient)| match size {
                Size::Own(position) => Some((explain::name(writer.number(Ty::new(position))), coefficient)),
                Size::Enclosing(_) | Size::Hidden(_) => None,
            });
            affine::show(&own.collect::<Vec<_>>(), equation.constant)
        };
        Ok(Condition::Equations(self.parts[definition].iter().map(show).collect()))
    }
}

/// The reduced form of some equations, with what the unifier knows put into them.
fn solve(asked: &[Asked], locals: &[Ty], types: &mut Types) -> Checked<Vec<Solved>> {
    let positions: FxHashMap<Ty, usize> = locals.iter().copied().zip(0..).collect();
    let mut system = Affine::new();
    // An operator asks before its operands do. From the last to the first, each equation is about known sizes.
    let added = asked.iter().enumerate().rev().try_for_each(|(source, (equation, _))| {
        let known = substitute(equation, &positions, types);
        known.and_then(|known| system.add(known, source, &mut types.meter)).map_err(|fault| (fault, source))
    });
    let solved = added.and_then(|()| system.reduce(&mut types.meter));
    solved.map_err(|(fault, source)| explain::fault(fault, &asked[source], locals, types).into())
}

fn substitute(
    equation: &Equation<Ty>,
    positions: &FxHashMap<Ty, usize>,
    types: &mut Types,
) -> Result<Equation<Size>, Fault<Size>> {
    types.meter.spend(equation.terms.len())?;
    let mut known = Equation { terms: Vec::new(), constant: equation.constant };
    for &(size, coefficient) in &equation.terms {
        let size = types.find(size);
        match (types.shape(size), positions.get(&size)) {
            (Shape::Atom(Atom::Size(value)), _) => {
                known.constant = add_product(known.constant, coefficient, value.into())?
            }
            (_, Some(&position)) => known.terms.push((Size::Own(position), coefficient)),
            _ if types.is_local(size) => known.terms.push((Size::Hidden(size), coefficient)),
            _ => known.terms.push((Size::Enclosing(size), coefficient)),
        }
    }
    Ok(known)
}

/// Gives the unifier each `a = 3` and `a = b` that reduced equations imply. Returns whether there was one.
fn unify_determined(reduced: &[Asked], types: &mut Types) -> bool {
    let mut pivots = FxHashMap::default();
    let mut has_unified = false;
    for (Equation { terms, constant }, at) in reduced {
        let Some((&(pivot, coefficient), rest)) = terms.split_last() else { continue };
        // A pivot is a variable that nothing else here binds, so only the meter can fail, and it will again.
        has_unified |= match (coefficient, rest, u64::try_from(-constant)) {
            (1, [], Ok(value)) => types.atom(pivot, Atom::Size(value), *at).is_ok(),
            (1, &[(other, -1)], Ok(0)) => types.unify(pivot, other).is_ok(),
            _ => pivots
                .insert((coefficient, rest, constant), pivot)
                .is_some_and(|other| types.unify(pivot, other).is_ok()),
        };
    }
    has_unified
}
