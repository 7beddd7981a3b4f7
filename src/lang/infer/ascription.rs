//! Ascriptions, `(e : t)` and `(p : t)`, and what their variables mean.
//!
//! A variable is that of the nearest annotation around it that has the name. Any other is to be inferred, and is
//! shared within the item, so it is made when the item's scope opens.

use rustc_hash::{FxHashMap, FxHashSet};

use super::annotation::origin_in;
use super::origin::Role;
use super::written::place;
use super::{Inference, Typed};
use crate::index::Table;
use crate::lang::{Code, Diagnostic, Span};
use crate::{Error, Kind, Misuse, Quantifier, Shape, Sort, Term, Tree, Ty, Variable};

#[derive(Default)]
pub(super) struct TypeVariables {
    /// The rigid variables of each name, innermost last.
    rigid: FxHashMap<String, Vec<Ty>>,
    /// How many annotated definitions the walk is inside.
    annotations: usize,
    /// Each way in which the item's ascriptions use a name.
    uses: Table<(String, Kind, Sort), Use>,
    /// The variable of each name that an ascription has mentioned so far. Its first use decides its kind and sort.
    inferred: FxHashMap<String, Ty>,
}

struct Use {
    /// From the first such ascription to the last.
    extent: Span,
    variable: Option<Ty>,
}

impl TypeVariables {
    pub(super) fn is_under_annotation(&self) -> bool {
        self.annotations > 0
    }

    pub(super) fn enter_annotation(&mut self, variables: &[(String, Ty)]) {
        self.annotations += 1;
        for (name, variable) in variables {
            self.rigid.entry(name.clone()).or_default().push(*variable);
        }
    }

    pub(super) fn leave_annotation(&mut self, variables: &[(String, Ty)]) {
        self.annotations -= 1;
        for (name, _) in variables {
            self.rigid.get_mut(name).and_then(Vec::pop);
        }
    }

    fn meaning(&mut self, variable: Variable<'_>) -> Option<(String, Ty)> {
        let key = key_of(variable);
        let ty = match self.rigid.get(&key.0).and_then(|stack| stack.last()) {
            Some(&rigid) => rigid,
            None => *self.inferred.entry(key.0.clone()).or_insert(self.uses.get(&key)?.variable?),
        };
        Some((key.0, ty))
    }
}

fn key_of(variable: Variable<'_>) -> (String, Kind, Sort) {
    (variable.to_string().split_off(1), variable.kind().clone(), variable.sort())
}

/// Each part of `tree`, once.
fn parts(tree: &Tree) -> Vec<Term<'_>> {
    let sides = tree.constraints().flat_map(|it| [it.lower, it.upper].into_iter().chain(it.guard.map(|guard| guard.1)));
    let mut pending: Vec<Term<'_>> = sides.chain([tree.root()]).collect();
    let mut seen = FxHashSet::default();
    let mut parts = Vec::new();
    while let Some(term) = pending.pop() {
        if !seen.insert(term) {
            continue;
        }
        parts.push(term);
        match term.shape() {
            Shape::Apply(_, inner) | Shape::Join(inner) | Shape::Meet(inner) => pending.extend(inner),
            Shape::Row(fields, tail) => pending.extend(fields.into_iter().map(|(_, field)| field).chain([tail])),
            Shape::Uniform(inner) | Shape::Named(inner, _) | Shape::Kinded(inner, _) | Shape::Alias(_, _, inner) => {
                pending.push(inner);
            }
            _ => {}
        }
    }
    parts
}

/// The variables among `parts` that `text` spells. The others come from aliases, and belong to this type alone.
fn variables<'t>(parts: &[Term<'t>], text: &str) -> Vec<Variable<'t>> {
    let spelt = parts.iter().filter_map(|part| {
        let (Shape::Variable(variable) | Shape::Named(_, variable)) = part.shape() else { return None };
        text[part.span()?.range()].ends_with(&variable.to_string()[1..]).then_some(variable)
    });
    let mut variables: Vec<_> = spelt.collect();
    variables.sort_unstable_by_key(|variable| variable.index());
    variables.dedup();
    variables
}

impl Inference<'_> {
    /// Notes which variables the ascriptions of the item at `item` have.
    pub(super) fn survey_type_variables(&mut self, item: Span) {
        self.type_variables = TypeVariables::default();
        for &text in self.program.ascriptions_in(item) {
            let Ok(tree) = self.written.tree(text) else { continue };
            for variable in variables(&parts(tree), self.program.source().slice(text)) {
                let known =
                    self.type_variables.uses.entry(key_of(variable)).or_insert(Use { extent: text, variable: None });
                known.extent = known.extent.to(text);
            }
        }
    }

    /// Makes, in the current scope, the variables to be inferred that occur only inside `region`.
    pub(super) fn declare_type_variables(&mut self, region: Span) -> Typed<()> {
        for ((_, kind, sort), known) in &mut self.type_variables.uses {
            if region.holds(known.extent) {
                known.variable = Some(self.solver.variable_of(kind, *sort)?);
            }
        }
        Ok(())
    }

    /// The type whose text is at `text`. A faulty one that is tolerated is unknown.
    pub(super) fn ascribed(&mut self, text: Span) -> Typed<Ty> {
        let read = self.read_ascription(text);
        Ok(self.tolerate(read)?.unwrap_or_else(|| self.solver.unknown()))
    }

    fn read_ascription(&mut self, text: Span) -> Typed<Ty> {
        let tree = self.written.tree(text)?;
        let parts = parts(tree);
        if let Some(span) =
            parts.iter().find(|it| matches!(it.shape(), Shape::Join(_) | Shape::Meet(_))).and_then(|it| it.span())
        {
            let message = "an ascription cannot have `|` or `&`, since its type is both consumed and produced";
            return Err(Diagnostic::new(Code::Polarity, message).with_label(place(text, span), "here").into());
        }
        let mentioned = variables(&parts, self.program.source().slice(text));
        let meanings: Vec<_> = mentioned.into_iter().filter_map(|it| self.type_variables.meaning(it)).collect();
        let bindings: Vec<_> = meanings.iter().map(|(name, ty)| (name.as_str(), *ty)).collect();
        let read = self.solver.read_type(tree, Quantifier::Exists, &bindings, |it| origin_in(text, it, Role::Promised));
        let (code, message) = match read {
            Ok(written) => return Ok(written.ty),
            Err(Error::Misuse(Misuse::Kind { expected, found })) => (
                Code::Kind,
                format!("a variable of this type has kind `{expected}` here, and kind `{found}` elsewhere"),
            ),
            Err(Error::Misuse(Misuse::Sort)) => {
                (Code::Sort, "a variable of this type is a plain type here, and a row elsewhere".to_owned())
            }
            Err(other) => return Err(other.into()),
        };
        let note = "an ascription shares its variables with the annotations around it, and with the rest of the item";
        Err(Diagnostic::new(code, message).with_label(text, "here").with_note(note).into())
    }
}
