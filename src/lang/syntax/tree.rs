//! The syntax tree of a file.
//!
//! Nodes live in flat vectors, so dropping a tree never recurses. A node's children come before it, and the nodes
//! of one item are neighbours. Sugar is gone: a function has one parameter, `function` is a `fun` around a `match`,
//! a match looks at one level of its subject, and a bare tag carries `()`. A chain of `let`, operators or applications may be a million nodes deep, so a walk
//! must loop or use [`deeper`](crate::stack::deeper).

use std::borrow::Cow;
use std::ops::Index;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::index::{Arena, Id, Run, id};
use crate::lang::{Code, Diagnostic, Source, Span};

id! {
    /// An interned variable, label or tag. Names are dense, from 0 to [`Program::name_count`].
    pub(crate) Name
}
id! {
    /// An expression of a [`Program`].
    pub(crate) ExprId
}
id! {
    /// A pattern of a [`Program`].
    pub(crate) PatternId
}
id! {
    /// A binding of a [`Program`].
    pub(crate) BindingId
}

impl Name {
    /// The parameter that `function` takes. No program can spell it.
    pub(crate) const ARGUMENT: Self = Self(std::num::NonZeroU32::MIN.saturating_add(Builtin::ALL.len() as u32));

    /// The predefined name `unknown`, which has the unknown type and no value.
    pub(crate) const UNKNOWN: Self = Self(Self::ARGUMENT.0.saturating_add(1));

    /// The predefined function that this name means where nothing shadows it.
    pub(crate) fn builtin(self) -> Option<Builtin> {
        Builtin::ALL.get(self.index()).copied()
    }
}

/// A predefined function. Its name is interned first, in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Builtin {
    Not,
    Succ,
    Add,
    Failwith,
    Fst,
    Snd,
}

impl Builtin {
    pub(crate) const ALL: [Self; 6] = [Self::Not, Self::Succ, Self::Add, Self::Failwith, Self::Fst, Self::Snd];

    pub(crate) fn text(self) -> &'static str {
        ["not", "succ", "add", "failwith", "fst", "snd"][self as usize]
    }
}

/// An infix operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    /// `,`
    Pair,
    Or,
    And,
    /// `=` and `==`
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    /// `@`, asymmetric concatenation of records.
    Override,
    /// `@@`, symmetric concatenation of records.
    Merge,
    /// `^`, concatenation of bit vectors.
    Append,
    Cons,
    Add,
    Subtract,
    Multiply,
    /// `#`, which sends a message.
    Send,
}

/// A name where it is written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ident {
    pub(crate) name: Name,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Expr {
    Var(Name),
    Int(i64),
    Bool(bool),
    /// A string, with its escapes resolved, interned like a name.
    String(Name),
    Unit,
    /// A bit vector: the span of its digits, which is as long as the vector.
    Bits(Span),
    Apply(ExprId, ExprId),
    Fun(PatternId, ExprId),
    /// `let x = … in body`, perhaps annotated.
    Let(BindingId, ExprId),
    /// `let p = value in body`, where `p` is not a variable.
    LetPattern {
        pattern: PatternId,
        value: ExprId,
        body: ExprId,
    },
    /// `let rec … in body`
    LetRec(Run<Binding>, ExprId),
    If(ExprId, ExprId, ExprId),
    /// The cases are tags, or literals of one type, with an optional default; or two of `[]`, `::` and a default; or a
    /// default alone. A default is last. Where a nested match fails, there is [`Head::Missing`] or no case at all.
    Match(ExprId, Run<Case>),
    Record(Run<Field>),
    Select(ExprId, Ident),
    With(ExprId, Run<Field>),
    Without(ExprId, Run<Ident>),
    /// `when label in subject then present else absent`. The subject is an [`Expr::Var`].
    When {
        label: Name,
        subject: ExprId,
        present: ExprId,
        absent: ExprId,
    },
    Tag(Name, ExprId),
    List(Run<ExprId>),
    /// `left operator right`, with the span of the operator.
    Binary {
        operator: Operator,
        at: Span,
        left: ExprId,
        right: ExprId,
    },
    /// `(operator)`
    Operator(Operator),
    /// `(e : t)`, with the span of the type's text.
    Ascribed(ExprId, Span),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Pattern {
    Var(Name),
    Wildcard,
    Unit,
    Pair(PatternId, PatternId),
    /// `(p : t)`, with the span of the type's text.
    Ascribed(PatternId, Span),
}

/// `label = value`
#[derive(Clone, Copy, Debug)]
pub(crate) struct Field {
    pub(crate) label: Ident,
    pub(crate) value: ExprId,
}

/// `head -> body`, with the span of the head.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Case {
    pub(crate) head: Head,
    pub(crate) span: Span,
    pub(crate) body: ExprId,
}

/// What a case matches.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Head {
    Tag(Name, PatternId),
    Nil,
    Cons(PatternId, PatternId),
    Literal(Literal),
    Default(PatternId),
    /// Nothing. The match as it is written has no case for the value with this text.
    Missing(Name),
}

/// A constant in a pattern. The text of a string and the digits of a bit vector are interned like names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Literal {
    Int(i64),
    Bool(bool),
    String(Name),
    Bits(Name),
}

impl Literal {
    /// The values of its type.
    pub(crate) fn describe(self) -> &'static str {
        match self {
            Self::Int(_) => "an integer",
            Self::Bool(_) => "a Boolean",
            Self::String(_) => "a string",
            Self::Bits(_) => "a bit vector",
        }
    }
}

/// `type parameters name = body`, as spans. The parser has not looked inside the body.
#[derive(Clone, Debug)]
pub(crate) struct Alias {
    pub(crate) name: Span,
    pub(crate) parameters: Vec<Span>,
    pub(crate) body: Span,
    /// The members of a body that is written `A | B of t`. Any other body has none.
    pub(crate) tags: Vec<TagDeclaration>,
    /// Where the body repeats `parameters name`.
    pub(crate) own_uses: Vec<Span>,
}

/// `tag of payload`, as spans.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TagDeclaration {
    pub(crate) tag: Span,
    pub(crate) payload: Option<Span>,
}

/// `name = value`, or `name : scheme = value` with the span of the scheme's text.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Binding {
    pub(crate) name: Ident,
    pub(crate) annotation: Option<Span>,
    pub(crate) value: ExprId,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum ItemKind {
    /// `val name : scheme`, with the span of the scheme's text.
    Val(Ident, Span),
    Let(BindingId),
    LetRec(Run<Binding>),
}

#[derive(Clone, Debug)]
pub(crate) struct Item {
    pub(crate) kind: ItemKind,
    /// A fault that rejects the item under every type system: a label or a name given twice.
    pub(crate) flaw: Option<Box<Diagnostic>>,
}

/// A parsed file, or a lone expression or scheme.
#[derive(Clone, Debug)]
pub struct Program<'s> {
    pub(super) source: &'s Source,
    pub(super) items: Vec<Item>,
    pub(super) names: IndexSet<Cow<'s, str>, FxBuildHasher>,
    pub(super) exprs: Arena<ExprId, (Expr, Span)>,
    pub(super) patterns: Arena<PatternId, (Pattern, Span)>,
    pub(super) bindings: Vec<Binding>,
    pub(super) fields: Vec<Field>,
    pub(super) cases: Vec<Case>,
    pub(super) labels: Vec<Ident>,
    pub(super) elements: Vec<ExprId>,
    pub(super) schemes: Vec<Span>,
    pub(super) ascriptions: Vec<Span>,
    pub(super) aliases: Vec<Alias>,
    pub(super) made_up: super::made_up::MadeUp,
}

impl<'s> Program<'s> {
    pub(super) fn empty(source: &'s Source) -> Self {
        Self {
            source,
            items: Vec::new(),
            names: Builtin::ALL
                .map(Builtin::text)
                .into_iter()
                .chain(["the argument", "unknown"])
                .map(Cow::Borrowed)
                .collect(),
            exprs: Arena::default(),
            patterns: Arena::default(),
            bindings: Vec::new(),
            fields: Vec::new(),
            cases: Vec::new(),
            labels: Vec::new(),
            elements: Vec::new(),
            schemes: Vec::new(),
            ascriptions: Vec::new(),
            aliases: Vec::new(),
            made_up: Default::default(),
        }
    }

    /// The text that it was parsed from.
    pub fn source(&self) -> &'s Source {
        self.source
    }

    pub(crate) fn items(&self) -> &[Item] {
        &self.items
    }

    /// The names that an item defines, in order.
    pub(crate) fn defined(&self, item: &Item) -> impl Iterator<Item = Ident> + use<'_> {
        let (one, group) = match item.kind {
            ItemKind::Val(name, _) => (Some(name), Run::EMPTY),
            ItemKind::Let(binding) => (Some(self[binding].name), Run::EMPTY),
            ItemKind::LetRec(group) => (None, group),
        };
        one.into_iter().chain(self[group].iter().map(|binding| binding.name))
    }

    /// The text of every `val`, annotation and ascription, in order. The parser has not looked inside them.
    pub(crate) fn schemes(&self) -> &[Span] {
        &self.schemes
    }

    /// The aliases, in order.
    pub(crate) fn aliases(&self) -> &[Alias] {
        &self.aliases
    }

    /// The error for a case that is [`Head::Missing`].
    pub(crate) fn missing_case(&self, value: Name, at: Span) -> Diagnostic {
        Diagnostic::new(Code::Clash, format!("this match has no case for `{}`", &self[value]))
            .with_label(at, "it can fail on a value of its argument's type")
    }

    /// The text of the type of each ascription inside `region`, in order.
    pub(crate) fn ascriptions_in(&self, region: Span) -> &[Span] {
        let before = |offset: usize| self.ascriptions.partition_point(|text| text.start() < offset);
        &self.ascriptions[before(region.start())..before(region.end())]
    }

    /// From the first name of an item to its end.
    pub(crate) fn item_span(&self, item: &Item) -> Span {
        match item.kind {
            ItemKind::Val(name, text) => name.span.to(text),
            ItemKind::Let(binding) => self[binding].name.span.to(self.span(self[binding].value)),
            ItemKind::LetRec(group) => self[group][0].name.span.to(self.span(self[group][group.len() - 1].value)),
        }
    }

    /// Appends the expressions that are directly inside `expr`, in order.
    pub(crate) fn push_children(&self, expr: ExprId, out: &mut Vec<ExprId>) {
        let values = |fields: Run<Field>| self[fields].iter().map(|field| field.value);
        match self[expr] {
            Expr::Var(_)
            | Expr::Int(_)
            | Expr::Bool(_)
            | Expr::String(_)
            | Expr::Unit
            | Expr::Bits(_)
            | Expr::Operator(_) => {}
            Expr::Fun(_, only)
            | Expr::Select(only, _)
            | Expr::Without(only, _)
            | Expr::Tag(_, only)
            | Expr::Ascribed(only, _) => out.push(only),
            Expr::Apply(left, right) | Expr::Binary { left, right, .. } => out.extend([left, right]),
            Expr::If(subject, present, absent) | Expr::When { subject, present, absent, .. } => {
                out.extend([subject, present, absent])
            }
            Expr::Let(binding, body) => out.extend([self[binding].value, body]),
            Expr::LetPattern { value, body, .. } => out.extend([value, body]),
            Expr::LetRec(group, body) => out.extend(self[group].iter().map(|binding| binding.value).chain([body])),
            Expr::Match(subject, cases) => {
                out.extend([subject].into_iter().chain(self[cases].iter().map(|case| case.body)))
            }
            Expr::Record(fields) => out.extend(values(fields)),
            Expr::With(record, fields) => out.extend([record].into_iter().chain(values(fields))),
            Expr::List(elements) => out.extend(&self[elements]),
        }
    }

    pub(crate) fn name_count(&self) -> usize {
        self.names.len()
    }

    pub(crate) fn expr_count(&self) -> usize {
        self.exprs.len()
    }

    pub(crate) fn span(&self, expr: ExprId) -> Span {
        self.exprs[expr].1
    }

    pub(crate) fn pattern_span(&self, pattern: PatternId) -> Span {
        self.patterns[pattern].1
    }
}

macro_rules! index {
    ($($key:ty => $value:ty, |$program:ident, $id:ident| $place:expr;)*) => {$(
        impl Index<$key> for Program<'_> {
            type Output = $value;
            #[inline]
            fn index(&self, $id: $key) -> &$value {
                let $program = self;
                $place
            }
        }
    )*};
}

index! {
    Name => str, |program, name| &program.names[name.index()];
    ExprId => Expr, |program, expr| &program.exprs[expr].0;
    PatternId => Pattern, |program, pattern| &program.patterns[pattern].0;
    BindingId => Binding, |program, binding| &program.bindings[binding.index()];
    Run<Binding> => [Binding], |program, run| run.of(&program.bindings);
    Run<Field> => [Field], |program, run| run.of(&program.fields);
    Run<Case> => [Case], |program, run| run.of(&program.cases);
    Run<Ident> => [Ident], |program, run| run.of(&program.labels);
    Run<ExprId> => [ExprId], |program, run| run.of(&program.elements);
}
