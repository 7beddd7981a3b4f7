//! The one walk of the unification-based systems (Simon 2014, Fig. 2), item by item.
//!
//! An expression is checked against the type and the place that its value goes to, so a constructor never copies the
//! flags of its arguments. A finished item leaves only its schemes: the types are emptied for the next one.

mod conditional;
mod declared;
mod definition;
mod expression;
mod mismatch;
mod operator;
mod record;

use std::rc::Rc;

use self::conditional::Waiting;
use self::declared::Purpose;
use super::domain::{Checked, Definition, Domain, Event, Failure, Mark, Place, Rules, Selector};
use super::labels::Labels;
use super::typing::{Typing, TypingData, Unified};
use super::unifier::{Binary, Scheme, Shape, Ty, Types};
use super::written::Writer;
use crate::index::{Arena, Id};
use crate::lang::infer::written::Written;
use crate::lang::syntax::{Ident, Item, ItemKind, Name};
use crate::lang::{Code, Diagnostic, Program, Span};
use crate::{Signature, Tree};

/// The type and the place of an expression.
#[derive(Clone, Copy, Debug)]
struct Value {
    ty: Ty,
    place: Place,
}

/// What a name means.
#[derive(Clone, Copy, Debug)]
enum Meaning {
    Monomorphic(Value),
    Defined(Definition),
}

#[derive(Debug)]
struct Defined {
    scheme: Scheme,
    /// The size of its item, if that is over. An item that uses it has that much more input.
    size: usize,
    /// The number of the last item that has used it, or 0.
    last_use: usize,
}

pub(super) struct Walk<'p> {
    program: &'p Program<'p>,
    /// The name of the system, for messages.
    system: &'static str,
    domain: Box<dyn Domain>,
    rules: Rules,
    types: Types,
    labels: Labels,
    written: Rc<Written>,
    scope: Arena<Name, Option<Meaning>>,
    /// What the local names hide.
    hidden: Vec<(Name, Option<Meaning>)>,
    definitions: Arena<Definition, Defined>,
    /// The free variables so far, if the item may have some.
    free: Option<Vec<(Name, Ty)>>,
    /// The conditional equations of the open definitions, and the innermost one whose value is being checked.
    waiting: Vec<Waiting>,
    guarded: Option<Waiting>,
    /// How many items and expressions there have been, with the current item's.
    items: usize,
    expressions: usize,
}

impl<'p> Walk<'p> {
    pub(super) fn new(
        program: &'p Program<'p>,
        system: &'static str,
        domain: Box<dyn Domain>,
    ) -> Result<Self, Diagnostic> {
        let source = program.source();
        let rules = domain.rules();
        let written = Written::read(program, &Signature::standard())?;
        let declared = program.schemes().iter().filter_map(|&text| written.tree(text).ok().map(Tree::root));
        Ok(Self {
            program,
            system,
            domain,
            rules,
            types: Types::new(rules.trees, source.limits()),
            labels: Labels::new(program, declared),
            written: Rc::new(written),
            scope: vec![None; program.name_count()].into(),
            hidden: Vec::new(),
            definitions: Arena::default(),
            free: None,
            waiting: Vec::new(),
            guarded: None,
            items: 0,
            expressions: 0,
        })
    }

    /// Checks the next item, and returns the typing of each of its names. If it fails they get the scheme `'a`.
    pub(super) fn item(&mut self, item: &Item) -> Result<Vec<Typing>, Diagnostic> {
        let names: Vec<Ident> = self.program.defined(item).collect();
        let size = self.size(item);
        self.items += 1;
        self.types.reset(size);
        self.domain.rewind(Mark::default());
        self.waiting.clear();
        self.guarded = None;
        self.free = (self.rules.open_terms && self.program.is_lone(item)).then(Vec::new);
        let first = self.definitions.next_id();
        let definitions: Vec<_> = names.iter().map(|name| self.new_definition(name.span)).collect();
        let typings = self.define_item(item, first).and_then(|()| {
            self.domain.finish(&mut self.types, &self.labels)?;
            definitions.iter().map(|&definition| self.typing(definition)).collect()
        });
        self.unbind(0);
        self.definitions.truncate(first.index() + names.len());
        for (name, definition) in names.iter().zip(definitions) {
            self.scope[name.name] = Some(Meaning::Defined(definition));
            self.definitions[definition].size = size;
            if typings.is_err() {
                self.definitions[definition].scheme = Scheme::anything(name.span);
                self.domain.forget(definition);
            }
        }
        typings.map_err(|Failure(error)| match error.code() {
            Code::Limit => error.with_label(names[0].span, "while checking this"),
            _ => *error,
        })
    }

    /// How much input an item is, for the budget. The expressions of an item are numbered after the last item's.
    fn size(&mut self, item: &Item) -> usize {
        let last = match item.kind {
            ItemKind::Val(_, scheme) => return scheme.len(),
            ItemKind::Let(binding) => Some(self.program[binding].value),
            ItemKind::LetRec(group) => self.program[group].last().map(|binding| binding.value),
        };
        let end = last.map_or(self.expressions, |last| last.index() + 1);
        end - std::mem::replace(&mut self.expressions, end)
    }

    fn define_item(&mut self, item: &Item, first: Definition) -> Checked {
        match (&item.flaw, item.kind) {
            (Some(flaw), _) => Err(Failure(flaw.clone())),
            (None, ItemKind::Val(_, scheme)) => self.declare(first, scheme, Purpose::Assumed).map(drop),
            (None, ItemKind::Let(binding)) => self.define(first, self.program[binding]),
            (None, ItemKind::LetRec(group)) => self.define_group(first, &self.program[group]),
        }
    }

    fn typing(&mut self, definition: Definition) -> Checked<Typing> {
        self.substitute_equations(definition)?;
        // The free variables of an open term share its variables, so they are kept in one scheme with its type.
        let free = self.free.take().unwrap_or_default();
        let mut writer = Writer::new(&self.definitions[definition].scheme, &self.labels, &mut self.types.meter);
        let mut types = writer.types(free.len() + 1).map_err(too_large)?;
        let pieces = types.pop().unwrap_or_default();
        let condition = self.domain.condition(definition, &pieces, &mut writer).map_err(too_large)?;
        let assumptions = free.iter().map(|&(name, _)| self.program[name].to_owned()).zip(types).collect();
        Ok(Typing(TypingData::Unification(Unified { assumptions, pieces, variables: writer.variables(), condition })))
    }

    /// One type that holds several, as [`Writer::types`] takes them apart.
    fn tuple(&mut self, others: &[Ty], last: Ty, at: Span) -> Ty {
        others.iter().rfold(last, |rest, &ty| self.types.make(Shape::Binary(Binary::Pair, ty, rest), at))
    }

    fn new_definition(&mut self, at: Span) -> Definition {
        let definition = self.definitions.push(Defined { scheme: Scheme::anything(at), size: 0, last_use: 0 });
        self.domain.forget(definition);
        definition
    }

    fn bind(&mut self, name: Name, meaning: Meaning) {
        self.hidden.push((name, self.scope[name].replace(meaning)));
    }

    /// Takes the local names out of scope, all but the first `depth`.
    fn unbind(&mut self, depth: usize) {
        for (name, meaning) in self.hidden.drain(depth..).rev() {
            self.scope[name] = meaning;
        }
    }

    /// A new place for values of a type.
    fn place(&mut self, ty: Ty) -> Value {
        Value { ty, place: self.domain.observe(Event::New(ty)) }
    }

    /// A new place for values of any one type.
    fn fresh(&mut self, at: Span) -> Value {
        let ty = self.types.variable(at);
        self.place(ty)
    }

    fn part(&mut self, whole: Value, step: Selector, ty: Ty) -> Value {
        Value { ty, place: self.domain.observe(Event::Part(whole.place, step)) }
    }

    fn unsupported(&self, what: &str, at: Span) -> Failure {
        let message = format!("`{}` has no rule for {what}", self.system);
        Diagnostic::new(Code::Unsupported, message).with_label(at, "not supported").into()
    }
}

fn too_large(limit: crate::Limit) -> Failure {
    Diagnostic::limit(limit).with_note("the type is too large to write out").into()
}
