//! The rules for `let`.
//!
//! A definition is typed in a scope of its own and generalized. A *first-order* one is not: with no `fun` and no
//! polymorphic name in it, nothing can flow into its type from a use. Its variables then have a least solution, which
//! serves every use, so copies of them would be equivalent to sharing them.

use super::annotation::Nesting;
use super::environment::Meaning;
use super::{Inference, Typed};
use crate::Ty;
use crate::lang::syntax::{Binding, Expr, ExprId, Name};

impl Inference<'_> {
    /// Binds the names of a `let … in`.
    #[inline(never)]
    pub(super) fn local_definition(&mut self, expr: ExprId) -> Typed<()> {
        let program = self.program;
        match program[expr] {
            Expr::Let(binding, _) => {
                let meaning = self.definition(program[binding])?;
                self.environment.bind(program[binding].name.name, meaning);
            }
            Expr::LetPattern { pattern, value, .. } => {
                let shared = self.is_first_order(value);
                let height = self.environment.height();
                if !shared {
                    self.solver.enter_scope();
                }
                let found = self.infer(value)?;
                let demand = self.pattern(pattern)?;
                self.deliver(found, Some(demand), program.pattern_span(pattern))?;
                if !shared {
                    let typed = |name| {
                        if let Meaning::Type(ty) = *self.environment.get(name) { Some((name, ty)) } else { None }
                    };
                    let (names, mut types): (Vec<Name>, Vec<Ty>) =
                        self.environment.bound_since(height).filter_map(typed).unzip();
                    self.environment.leave(height);
                    // A scope is closed on at least one root, even if the pattern names nothing.
                    types.extend(names.is_empty().then_some(found));
                    self.generalize_names(names, &types)?;
                }
            }
            Expr::LetRec(group, _) => self.bind_group(&program[group], Nesting::Local)?,
            _ => {}
        }
        Ok(())
    }

    /// Binds the names of a recursive group. An annotated name has its scheme throughout. So the others, which are
    /// monomorphic among themselves, are generalized first, and are polymorphic in the annotated definitions.
    pub(super) fn bind_group(&mut self, group: &[Binding], nesting: Nesting) -> Typed<()> {
        let mut annotated = Vec::new();
        let mut others = Vec::new();
        for &binding in group {
            match self.annotation(binding)? {
                Some(annotation) => {
                    self.environment.bind(binding.name.name, Meaning::Scheme(annotation.scheme.clone()));
                    annotated.push((binding.value, annotation));
                }
                None => others.push(binding),
            }
        }
        if !others.is_empty() {
            self.solver.enter_scope();
            let types = self.recursive(&others)?;
            self.generalize_names(others.iter().map(|binding| binding.name.name), &types)?;
        }
        annotated.iter().try_for_each(|(value, annotation)| self.check_annotated(*value, annotation, nesting))
    }

    fn definition(&mut self, binding: Binding) -> Typed<Meaning> {
        let value = binding.value;
        if let Some(annotation) = self.annotation(binding)? {
            self.check_annotated(value, &annotation, Nesting::Local)?;
            return Ok(Meaning::Scheme(annotation.scheme));
        }
        if self.is_first_order(value) {
            // Behind a variable, a large type is not copied into the scopes that use it.
            let own = self.solver.variable();
            self.mark(binding.name.span, own)?;
            return self.expression(value, Some(own)).map(Meaning::Type);
        }
        if self.is_marking() && !self.program.can_spell(binding.name.name) {
            // This is a rule that several leaves of a match share. Its variables show the values of all of them.
            return self.infer(value).map(Meaning::Type);
        }
        self.solver.enter_scope();
        let found = self.defined_value(binding)?;
        Ok(Meaning::Scheme(self.solver.generalize(found)?))
    }

    /// A type of the value of `binding`, which is the hover of its name too.
    pub(super) fn defined_value(&mut self, binding: Binding) -> Typed<Ty> {
        let found = self.infer(binding.value)?;
        self.mark(binding.name.span, found)?;
        Ok(found)
    }

    fn generalize_names(&mut self, names: impl IntoIterator<Item = Name>, types: &[Ty]) -> Typed<()> {
        for (name, scheme) in names.into_iter().zip(self.solver.generalize_all(types)?) {
            self.environment.bind(name, Meaning::Scheme(scheme));
        }
        Ok(())
    }

    /// The types of a recursive group without annotations, in the scope that the caller has opened.
    pub(super) fn recursive(&mut self, group: &[Binding]) -> Typed<Vec<Ty>> {
        let height = self.environment.height();
        let types: Vec<Ty> = group.iter().map(|_| self.solver.variable()).collect();
        for (binding, &own) in group.iter().zip(&types) {
            self.environment.bind(binding.name.name, Meaning::Type(own));
        }
        for (binding, &own) in group.iter().zip(&types) {
            self.mark(binding.name.span, own)?;
            self.check(binding.value, own)?;
        }
        self.environment.leave(height);
        Ok(types)
    }

    /// A nested `let` gives `false`, so that no node is looked at twice. So may a name that a case will shadow.
    fn is_first_order(&mut self, value: ExprId) -> bool {
        let program = self.program;
        let base = self.chain.len();
        self.chain.push(value);
        while self.chain.len() > base
            && let Some(expr) = self.chain.pop()
        {
            match program[expr] {
                Expr::Var(name) if matches!(self.environment.get(name), Meaning::Type(_)) => {}
                Expr::Var(_)
                | Expr::Operator(_)
                | Expr::Fun(..)
                | Expr::Let(..)
                | Expr::LetPattern { .. }
                | Expr::LetRec(..) => {
                    self.chain.truncate(base);
                    return false;
                }
                _ => program.push_children(expr, &mut self.chain),
            }
        }
        true
    }
}
