//! A scheme as it is written: what the reader gives, and what the printers take.
//!
//! A [`Tree`] is well-kinded and well-sorted (Figs. 2 and 3), and its guards are prime. It may be unsatisfiable.

use std::fmt;

use super::predicates::PredicateHead;
use super::{Polarity, Span};
use crate::index::{Arena, Id};
pub(crate) use crate::signature::terms::ConstraintData;
use crate::signature::terms::{TermData, TermId, Terms, VarId, VarName};
use crate::signature::{Kind, Label, Signature, Sort, Symbol};

/// A type and its constraints, in the form in which they are read or printed.
///
/// Walk it from [`root`](Self::root) and [`constraints`](Self::constraints) to write a printer of your own.
#[derive(Clone)]
pub struct Tree {
    pub(crate) signature: Signature,
    pub(crate) terms: Terms,
    /// At least one, and then those of the predicates.
    pub(crate) roots: Vec<(TermId, Polarity)>,
    pub(crate) predicates: Vec<PredicateHead>,
    pub(crate) constraints: Vec<ConstraintData>,
    /// Where each term stands in the text. Empty unless the tree was read.
    pub(crate) spans: Arena<TermId, Span>,
    pub(crate) presentation: Presentation,
}

/// A way to write schemes. The same text may mean different things in the two.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Notation {
    /// Pottier's, for the author of a checker: `{x: Pre 'a; Any} -> [Some: Pre 'a]`.
    #[default]
    Standard,
    /// For that checker's users: `{x: 'a, ..} -> [Some 'a]`.
    Plain,
}

/// How a tree is written. It has no bearing on what the tree means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Presentation {
    pub(crate) notation: Notation,
    /// Whether the text must be read by signatures that lack the templates of this one.
    pub(crate) ignores_templates: bool,
    /// The characters that it is elided to.
    pub(crate) room: Option<usize>,
}

impl Tree {
    /// All that equality and hashing look at, but for the signature.
    fn structure(&self) -> impl Eq + std::hash::Hash {
        (&self.roots, &self.predicates, &self.constraints, &self.terms, self.presentation)
    }
}

/// Trees are equal when they have equal signatures and are built and written alike, with the same names for their
/// variables. [Spans](Term::span) do not count. It takes linear time at most.
impl PartialEq for Tree {
    fn eq(&self, other: &Self) -> bool {
        self.structure() == other.structure() && self.signature == other.signature
    }
}

impl Eq for Tree {}

impl std::hash::Hash for Tree {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.structure().hash(state);
    }
}

/// A type or a row in a [`Tree`].
///
/// Two terms are equal when they are the same node of the same tree.
#[derive(Clone, Copy)]
pub struct Term<'t> {
    pub(crate) tree: &'t Tree,
    pub(crate) id: TermId,
}

/// A variable of a [`Tree`]. It displays as its name, with the quote.
#[derive(Clone, Copy)]
pub struct Variable<'t> {
    tree: &'t Tree,
    id: VarId,
}

/// The outermost form of a [`Term`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Shape<'t> {
    /// `'a`
    Variable(Variable<'t>),
    /// A symbol with one argument for each parameter, and two for an invariant one: what may be written, then what
    /// is read. The two are equal unless a join or a meet has pulled them apart.
    Apply(&'t Symbol, Vec<Term<'t>>),
    /// The fields of a row, sorted by label, and its tail.
    Row(Vec<(&'t Label, Term<'t>)>, Term<'t>),
    /// `all t`: the row that has `t` at every label.
    Uniform(Term<'t>),
    /// `s | t`
    Join(Vec<Term<'t>>),
    /// `s & t`
    Meet(Vec<Term<'t>>),
    /// `t as 'a`. The variable may occur anywhere in the tree, inside `t` too.
    Named(Term<'t>, Variable<'t>),
    /// `(t :: K)`
    Kinded(Term<'t>, &'t Kind),
    /// An alias of the signature: its name, its arguments, and the term that it stands for.
    Alias(&'t str, Vec<Term<'t>>, Term<'t>),
    /// `?`, the [unknown](crate::Solver::unknown) type.
    Unknown,
}

/// `lower <= upper`, or the conditional `symbol <= subject ? lower <= upper`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Constraint<'t> {
    /// The symbol and the subject of a conditional.
    pub guard: Option<(&'t Symbol, Term<'t>)>,
    /// The smaller side.
    pub lower: Term<'t>,
    /// The greater side.
    pub upper: Term<'t>,
}

impl Tree {
    #[cfg(feature = "testing")]
    pub(crate) fn has_conditional(&self) -> bool {
        self.constraints.iter().any(|constraint| constraint.guard.is_some())
    }

    pub(crate) fn new(signature: &Signature) -> Self {
        Self {
            signature: signature.clone(),
            terms: Terms::default(),
            roots: Vec::new(),
            predicates: Vec::new(),
            constraints: Vec::new(),
            spans: Arena::default(),
            presentation: Presentation::default(),
        }
    }

    pub(crate) fn term(&self, id: TermId) -> Term<'_> {
        Term { tree: self, id }
    }

    /// The signature of its symbols.
    pub fn signature(&self) -> &Signature {
        &self.signature
    }

    /// The type. If there are several roots, the first.
    pub fn root(&self) -> Term<'_> {
        self.term(self.roots[0].0)
    }

    /// Every root, in the order in which they were asked for.
    pub fn roots(&self) -> impl ExactSizeIterator<Item = (Term<'_>, Polarity)> {
        self.own_roots().iter().map(|&(root, polarity)| (self.term(root), polarity))
    }

    /// The constraints after `where`, but for the [predicates](Self::predicates).
    pub fn constraints(&self) -> impl ExactSizeIterator<Item = Constraint<'_>> {
        self.constraints.iter().map(|constraint| Constraint {
            guard: constraint.guard.map(|(symbol, subject)| (self.signature.symbol_at(symbol), self.term(subject))),
            lower: self.term(constraint.lower),
            upper: self.term(constraint.upper),
        })
    }
}

impl<'t> Term<'t> {
    /// The outermost form.
    pub fn shape(self) -> Shape<'t> {
        let tree = self.tree;
        let terms = &self.tree.terms;
        let list = |run: crate::index::Run<TermId>| run.of(&terms.lists).iter().map(|&id| tree.term(id)).collect();
        match terms.data[self.id] {
            TermData::Var(id) if terms.vars[id].name.is_unknown() => Shape::Unknown,
            TermData::Var(id) => Shape::Variable(Variable { tree, id }),
            TermData::Apply(symbol, arguments) => Shape::Apply(tree.signature.symbol_at(symbol), list(arguments)),
            TermData::Row(fields, tail) => {
                let fields = fields.of(&terms.fields).iter().map(|(label, field)| (label, tree.term(*field)));
                Shape::Row(fields.collect(), tree.term(tail))
            }
            TermData::Uniform(inner) => Shape::Uniform(tree.term(inner)),
            TermData::Join(members) => Shape::Join(list(members)),
            TermData::Meet(members) => Shape::Meet(list(members)),
            TermData::Named(inner, id) => Shape::Named(tree.term(inner), Variable { tree, id }),
            TermData::Kinded(inner, kind) => Shape::Kinded(tree.term(inner), tree.signature.kind_at(kind)),
            TermData::Alias(alias, arguments, expansion) => {
                Shape::Alias(&tree.signature.aliases()[alias].name, list(arguments), tree.term(expansion))
            }
        }
    }

    /// The fields that it lists, sorted by label, if it is a row or has one as an argument, as a record does. It looks
    /// through names and aliases, and at each member of a join or a meet.
    ///
    /// ```
    /// let tree = subrow::Signature::standard().parse("'r & {y: Abs; x: Pre int; Any} -> 'r")?;
    /// let subrow::Shape::Apply(_, sides) = tree.root().shape() else { unreachable!() };
    /// let fields: Vec<_> = sides[0].fields().iter().map(|(label, field)| format!("{label}: {field}")).collect();
    /// assert_eq!(fields, ["x: Pre int", "y: Abs"]);
    /// # Ok::<(), subrow::ParseError>(())
    /// ```
    pub fn fields(self) -> Vec<(&'t Label, Self)> {
        let Tree { signature, terms, .. } = self.tree;
        let mut fields = Vec::new();
        let mut pending = vec![self.id];
        while let Some(term) = pending.pop() {
            match terms.data[term] {
                TermData::Row(own, tail) => {
                    fields.extend(own.of(&terms.fields).iter().map(|(label, field)| (label, self.tree.term(*field))));
                    pending.push(tail);
                }
                TermData::Apply(symbol, arguments) => {
                    let arguments = signature.slots(symbol).iter().zip(arguments.of(&terms.lists));
                    pending.extend(arguments.rev().find(|(slot, _)| slot.sort == Sort::Row).map(|(_, row)| row));
                }
                TermData::Uniform(_) => {}
                _ => pending.extend(terms.children(term)),
            }
        }
        fields.sort_by_key(|field| field.0);
        fields
    }

    /// The kind.
    pub fn kind(self) -> &'t Kind {
        self.tree.signature.kind_at(self.tree.terms.kind(&self.tree.signature, self.id))
    }

    /// Where it stands in the text, if the tree was read from one.
    pub fn span(self) -> Option<Span> {
        self.tree.spans.get(self.id).copied()
    }
}

impl<'t> Variable<'t> {
    /// A small number that no other variable of the tree has.
    pub fn index(self) -> usize {
        self.id.index()
    }

    /// The kind.
    pub fn kind(self) -> &'t Kind {
        self.tree.signature.kind_at(self.tree.terms.vars[self.id].kind)
    }

    /// The sort.
    pub fn sort(self) -> Sort {
        self.tree.terms.vars[self.id].sort
    }

    /// Whether it belongs to an enclosing scope, and so is not quantified.
    pub fn is_enclosing(self) -> bool {
        matches!(self.tree.terms.vars[self.id].name, VarName::Enclosing(_))
    }
}

impl fmt::Display for Variable<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.tree.terms.vars[self.id].name.fmt(formatter)
    }
}

/// Views are compared by identity, and debugged as their text.
macro_rules! view {
    ($view:ident) => {
        impl PartialEq for $view<'_> {
            fn eq(&self, other: &Self) -> bool {
                std::ptr::eq(self.tree, other.tree) && self.id == other.id
            }
        }

        impl Eq for $view<'_> {}

        impl std::hash::Hash for $view<'_> {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                self.id.hash(state);
            }
        }

        impl fmt::Debug for $view<'_> {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(formatter, "{}({self})", stringify!($view))
            }
        }
    };
}

view!(Term);
view!(Variable);

impl fmt::Debug for Tree {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Tree({self})")
    }
}
