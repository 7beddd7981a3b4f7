//! The rules for `let`, and for `let rec` with Mycroft's iteration (Simon 2014, rule LETREC).
//!
//! A round checks each body against an instance of its own scheme, so schemes only get less general, and a round that
//! changes none has proved them all.

use super::declared::Purpose;
use super::expression::Role;
use super::{Meaning, Value, Walk};
use crate::index::Id;
use crate::lang::syntax::{Binding, ExprId, Pattern, PatternId};
use crate::lang::{Code, Diagnostic, Span};
use crate::stack::deeper;
use crate::systems::domain::{Checked, Closed, Definition, Event, Failure, Mark, Recursion};
use crate::systems::unifier::{Binary, Instance, Ty};

/// The rounds of Mycroft's iteration, after which the monomorphic rule is tried.
const ROUNDS: usize = 12;

/// It is tried sooner if a round makes this many times the nodes of the first, and this many more.
const GROWTH: (usize, usize) = (64, 1 << 16);

/// A definition whose value is being checked.
#[derive(Clone, Copy)]
pub(super) struct Open {
    definition: Definition,
    pub(super) target: Value,
    since: Mark,
    /// How many conditional equations were waiting before it.
    waiting: usize,
}

/// The definitions of a group, with their bindings.
fn members(first: Definition, group: &[Binding]) -> impl Iterator<Item = (Definition, &Binding)> {
    (first.index()..).map(Definition::new).zip(group)
}

impl Walk<'_> {
    pub(super) fn instantiate(&mut self, definition: Definition, at: Span) -> Checked<Instance> {
        let instance = self.types.instantiate(&self.definitions[definition].scheme)?;
        self.domain.expand(&mut self.types, definition, instance, at)?;
        Ok(instance)
    }

    /// Opens a definition, at the type that `ty` makes inside it.
    pub(super) fn open(&mut self, definition: Definition, ty: impl FnOnce(&mut Self) -> Checked<Ty>) -> Checked<Open> {
        let since = self.domain.mark();
        self.types.enter();
        let ty = ty(self)?;
        let place = self.domain.observe(Event::Define { definition, ty });
        Ok(Open { definition, target: Value { ty, place }, since, waiting: self.waiting.len() })
    }

    /// Closes a definition, and returns whether the domain's part of it has changed.
    fn project(&mut self, Open { definition, target, since, waiting }: Open, is_part: bool) -> Checked<bool> {
        self.state_equations(waiting)?;
        self.types.leave();
        self.domain.observe(Event::End);
        self.domain.project(&mut self.types, Closed { definition, ty: target.ty, since, is_part })
    }

    /// Closes a definition, and gives it its scheme.
    pub(super) fn close(&mut self, open: Open, is_part: bool) -> Checked {
        self.project(open, is_part)?;
        self.definitions[open.definition].scheme = self.types.generalize(open.target.ty)?;
        Ok(())
    }

    /// Opens a definition, and checks its value.
    fn open_with(&mut self, definition: Definition, value: ExprId) -> Checked<Open> {
        let open = self.open(definition, |walk| Ok(walk.types.variable(walk.program.span(value))))?;
        self.check(value, open.target)?;
        Ok(open)
    }

    pub(super) fn define(&mut self, definition: Definition, binding: Binding) -> Checked {
        if let Some(annotation) = binding.annotation {
            return self.define_annotated(definition, binding, annotation);
        }
        let mut open = self.open_with(definition, binding.value)?;
        if let Some(free) = self.free.as_ref().filter(|_| definition.index() == 0) {
            // This is the lone expression itself. Its scheme is its whole typing.
            let free: Vec<_> = free.iter().map(|&(_, ty)| ty).collect();
            open.target.ty = self.tuple(&free, open.target.ty, binding.name.span);
        }
        self.close(open, false)
    }

    fn define_annotated(&mut self, declared: Definition, binding: Binding, at: Span) -> Checked {
        let rigid = self.declare(declared, at, Purpose::Promised)?;
        let granted = self.new_definition(at);
        self.declare(granted, at, Purpose::Granted)?;
        let checked = self.new_definition(at);
        let open = self.open_with(checked, binding.value)?;
        let ty = open.target.ty;
        let instance = self.instantiate(declared, at)?;
        let refuted = |cause: &str| {
            let message = format!("`{}` is less general than its annotation", &self.program[binding.name.name]);
            let error = Diagnostic::new(Code::Annotation, message).with_label(at, "the annotation");
            Failure::from(error.with_label(self.program.span(binding.value), cause))
        };
        if let Err(mismatch) = self.types.unify(ty, instance.root) {
            let cause = self.explain(mismatch, at);
            return Err(if cause.0.code() == Code::Limit { cause } else { refuted(cause.0.message()) });
        }
        self.project(open, false)?;
        let [variables, rows] = [rigid.variables, rigid.rows]
            .map(|nodes| nodes.into_iter().map(|node| instance.copy(node)).collect::<Vec<_>>());
        if !self.types.are_rigid(variables, &rows)? {
            return Err(refuted("this does not work at every type that the annotation allows"));
        }
        self.domain.observe(Event::Ascribe { checked, ty, declared: granted, at });
        Ok(())
    }

    /// `let pattern = value`, which generalizes each variable of the pattern.
    pub(super) fn define_pattern(&mut self, pattern: PatternId, value: ExprId) -> Checked {
        let whole = self.new_definition(self.program.span(value));
        let depth = self.hidden.len();
        let open = self.open_with(whole, value)?;
        self.destructure(pattern, open.target)?;
        self.unbind(depth);
        self.close(open, false)?;
        self.define_parts(pattern, whole)
    }

    fn define_parts(&mut self, pattern: PatternId, whole: Definition) -> Checked {
        let at = self.program.pattern_span(pattern);
        match self.program[pattern] {
            Pattern::Var(name) => self.bind(name, Meaning::Defined(whole)),
            Pattern::Wildcard | Pattern::Unit => {}
            Pattern::Ascribed(..) => return Err(self.unsupported("ascriptions", at)),
            Pattern::Pair(left, right) => {
                for (side, pattern) in [left, right].into_iter().enumerate() {
                    let part = self.new_definition(at);
                    let open = self.open(part, |walk| Ok(walk.types.variable(at)))?;
                    let pair = self.use_definition(whole, at)?;
                    let half = self.halves(pair, Binary::Pair, Role::Takes, at)?[side];
                    self.flow(half, open.target, at, None)?;
                    self.close(open, true)?;
                    deeper(|| self.define_parts(pattern, part))?;
                }
            }
        }
        Ok(())
    }

    /// `let rec`. The definitions from `first` on are new, one for each binding. Their names stay in scope.
    pub(super) fn define_group(&mut self, first: Definition, group: &[Binding]) -> Checked {
        if let Some(annotation) = group.iter().find_map(|binding| binding.annotation) {
            return Err(self.unsupported("an annotated `let rec`", annotation));
        }
        for (definition, binding) in members(first, group) {
            self.bind(binding.name.name, Meaning::Defined(definition));
        }
        if self.rules.recursion == Recursion::Monomorphic {
            return self.monomorphic(first, group);
        }
        let since = self.domain.mark();
        let mut allowance = None;
        for _ in 0..ROUNDS {
            let before = self.types.len();
            if self.round(first, group, since)? {
                return Ok(());
            }
            let made = self.types.len() - before;
            if made > *allowance.get_or_insert(GROWTH.0 * made + GROWTH.1) {
                break;
            }
        }
        self.monomorphic(first, group).map_err(|cause| diverges(group[0].name.span, cause))?;
        // The types are now a fixpoint, and the domain's part, which is finite, finds its own from them.
        for (definition, _) in members(first, group) {
            self.domain.forget(definition);
        }
        while !self.round(first, group, since)? {}
        Ok(())
    }

    /// One round, in place of those before it. Returns whether the schemes are final.
    fn round(&mut self, first: Definition, group: &[Binding], since: Mark) -> Checked<bool> {
        self.domain.rewind(since);
        self.definitions.truncate(first.index() + group.len());
        self.domain.observe(Event::Group { first, count: group.len() as u32 });
        let mut is_stable = true;
        for (definition, binding) in members(first, group) {
            let mut instance = None;
            let open = self
                .open(definition, |walk| Ok(instance.insert(walk.instantiate(definition, binding.name.span)?).root))?;
            self.check(binding.value, open.target)?;
            is_stable &= !self.project(open, false)?;
            let scheme = &mut self.definitions[definition].scheme;
            is_stable &= instance.is_some_and(|instance| self.types.is_renaming(scheme, instance));
            *scheme = self.types.generalize(open.target.ty)?;
        }
        self.domain.observe(Event::End);
        Ok(is_stable || !members(first, group).any(|(definition, _)| self.definitions[definition].last_use > 0))
    }

    /// The rule of ML. It gives the definitions their type terms only.
    fn monomorphic(&mut self, first: Definition, group: &[Binding]) -> Checked {
        let depth = self.hidden.len();
        let waiting = self.waiting.len();
        self.types.enter();
        let targets: Vec<_> = group.iter().map(|binding| self.fresh(binding.name.span)).collect();
        for (binding, &target) in group.iter().zip(&targets) {
            self.bind(binding.name.name, Meaning::Monomorphic(target));
        }
        group.iter().zip(&targets).try_for_each(|(binding, &target)| self.check(binding.value, target))?;
        self.state_equations(waiting)?;
        self.types.leave();
        self.unbind(depth);
        for ((definition, _), target) in members(first, group).zip(targets) {
            self.definitions[definition].scheme = self.types.generalize(target.ty)?;
        }
        Ok(())
    }
}

fn diverges(at: Span, cause: Failure) -> Failure {
    if cause.0.code() != Code::Clash {
        return cause;
    }
    Diagnostic::new(Code::Diverges, format!("polymorphic recursion finds no type within {ROUNDS} rounds"))
        .with_label(at, "the type of this definition keeps growing")
        .with_note(format!("the monomorphic rule fails too: {}", cause.0.message()))
        .into()
}
