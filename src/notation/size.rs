//! The size of a written scheme.

use fixedbitset::FixedBitSet;

use crate::index::{Arena, Id};
use crate::scheme::Tree;
use crate::signature::terms::{TermData, TermId};
use crate::signature::{Fixity, SymbolId};

impl Tree {
    /// How much there is to read: the distinct variables, plus every label, constraint, `|`, `&`, alias, and symbol of
    /// the first kind other than `{}` and `[]`. So `{a: Pre 'a; Any} -> 'a` has size 3, in either notation.
    pub fn size(&self) -> usize {
        let terms = &self.terms;
        let mut times: Arena<TermId, usize> = terms.data.ids().map(|_| 0).collect();
        let arguments = self.roots[self.own_roots().len()..].iter().step_by(2);
        let sides = self.constraints.iter().flat_map(super::polarities::sides);
        for (term, _) in self.own_roots().iter().chain(arguments).copied().chain(sides) {
            times[term] += 1;
        }
        let guards = self.constraints.iter().filter_map(|constraint| constraint.guard);
        let mut size = self.predicates.len()
            + self.constraints.len()
            + guards.map(|(symbol, _)| self.size_of(symbol)).sum::<usize>();
        let mut variables = FixedBitSet::with_capacity(terms.vars.len());
        for (term, &data) in terms.data.iter().rev() {
            let own = times[term];
            if own == 0 {
                continue;
            }
            let head = match data {
                TermData::Var(var) | TermData::Named(_, var) => {
                    variables.insert(var.index());
                    0
                }
                TermData::Apply(symbol, _) => self.size_of(symbol),
                TermData::Alias(..) => 1,
                TermData::Row(fields, _) => fields.len(),
                TermData::Join(members) | TermData::Meet(members) => members.len() - 1,
                TermData::Uniform(_) | TermData::Kinded(..) => 0,
            };
            size = size.saturating_add(head.saturating_mul(own));
            for part in self.parts(term) {
                times[part] = times[part].saturating_add(own);
            }
        }
        size.saturating_add(variables.count_ones(..))
    }

    fn size_of(&self, symbol: SymbolId) -> usize {
        let symbol = self.signature.symbol_at(symbol);
        usize::from(match symbol.fixity() {
            Fixity::Braces | Fixity::Brackets => false,
            Fixity::Arrow | Fixity::Star => true,
            Fixity::Postfix | Fixity::Prefix => symbol.kind_id().index() == 0,
        })
    }

    /// The subterms that are written: the arguments of an alias, and equal halves of an invariant argument once.
    fn parts(&self, term: TermId) -> Vec<TermId> {
        match self.terms.data[term] {
            TermData::Alias(_, arguments, _) => arguments.of(&self.terms.lists).to_vec(),
            TermData::Apply(symbol, _) => {
                let parameters = self.signature.slots(symbol).iter().map(|slot| slot.parameter);
                let mut halves: Vec<_> = parameters.zip(self.terms.children(term)).collect();
                halves.dedup();
                halves.into_iter().map(|(_, half)| half).collect()
            }
            _ => self.terms.children(term).collect(),
        }
    }
}
