//! Closure as Defs. 18 and 19 state it: a set of plain constraints, and three rules applied until nothing is new.
//!
//! It stores every consequence, so it is cubic. There are no rows here: a row argument is a list of plain types.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::index::{Arena, id};
use crate::signature::{KindId, Signature, SymbolId};

id!(pub(crate) Type);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TypeData {
    Variable(KindId),
    /// For each slot, its one argument, or its argument at each label.
    Term(SymbolId, Rc<[Vec<Type>]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Fact {
    Below(Type, Type),
    /// `guard <= subject ? lower <= upper`, where the subject is a variable.
    When {
        guard: SymbolId,
        subject: Type,
        lower: Type,
        upper: Type,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Closure {
    pub(crate) signature: Signature,
    pub(crate) forms: Arena<Type, TypeData>,
    facts: IndexSet<Fact, FxBuildHasher>,
    /// The facts that the rules have seen, under each variable that they bear on. The others are at the end of `facts`.
    seen: Arena<Type, Vec<Fact>>,
    next: usize,
    pub(crate) has_fired: bool,
    pub(crate) has_clashed: bool,
}

impl Closure {
    pub(crate) fn new(signature: &Signature) -> Self {
        let (forms, facts, seen) = Default::default();
        Self { signature: signature.clone(), forms, facts, seen, next: 0, has_fired: false, has_clashed: false }
    }

    pub(crate) fn make(&mut self, form: TypeData) -> Type {
        self.seen.push(Vec::new());
        self.forms.push(form)
    }

    pub(crate) fn add(&mut self, fact: Fact) {
        self.facts.insert(fact);
    }

    pub(crate) fn head(&self, of: Type) -> Option<SymbolId> {
        if let TypeData::Term(symbol, _) = self.forms[of] { Some(symbol) } else { None }
    }

    /// The constraints on a variable, once closed.
    pub(crate) fn facts_on(&self, variable: Type) -> &[Fact] {
        &self.seen[variable]
    }

    /// Applies the rules, and tells whether the constraints have a solution.
    pub(crate) fn close(&mut self) -> bool {
        while let Some(&fact) = self.facts.get_index(self.next).filter(|_| !self.has_clashed) {
            self.next += 1;
            let (first, second) = match fact {
                Fact::Below(lower, upper) => (lower, upper),
                Fact::When { subject, .. } => (subject, subject),
            };
            if self.head(first).is_some() && self.head(second).is_some() {
                self.decompose(first, second);
            }
            for variable in [first, second] {
                if self.head(variable).is_none() && self.seen[variable].last() != Some(&fact) {
                    self.seen[variable].push(fact);
                    for position in 0..self.seen[variable].len() {
                        let other = self.seen[variable][position];
                        self.apply_rules(fact, variable, other);
                        self.apply_rules(other, variable, fact);
                    }
                }
            }
        }
        !self.has_clashed
    }

    /// Def. 19, where `first` gives `variable` a lower bound and `second` bears on it.
    fn apply_rules(&mut self, first: Fact, variable: Type, second: Fact) {
        let Fact::Below(bound, above) = first else { return };
        match (second, self.head(bound)) {
            _ if above != variable => {}
            (Fact::Below(below, upper), _) if below == variable => self.add(Fact::Below(bound, upper)),
            (Fact::When { guard, lower, upper, .. }, None) => {
                self.add(Fact::When { guard, subject: bound, lower, upper });
            }
            (Fact::When { guard, lower, upper, .. }, Some(head)) if self.signature.leq(guard, head) => {
                self.has_fired = true;
                self.add(Fact::Below(lower, upper));
            }
            _ => {}
        }
    }

    /// Def. 18, on two constructed terms.
    fn decompose(&mut self, lower: Type, upper: Type) {
        let (TypeData::Term(small, ours), TypeData::Term(large, theirs)) = (&self.forms[lower], &self.forms[upper])
        else {
            return;
        };
        self.has_clashed |= !self.signature.leq(*small, *large);
        for (slot, ours) in self.signature.slots(*small).iter().zip(ours.iter()) {
            let Some(position) = self.signature.position(*large, slot) else { continue };
            for (&our, &their) in ours.iter().zip(&theirs[position]) {
                self.facts.insert(if slot.contravariant { Fact::Below(their, our) } else { Fact::Below(our, their) });
            }
        }
    }
}
