//! The files of one run as one tree, in which each name stands for its definition.

use std::collections::{BTreeMap, HashMap};
use std::{iter::successors, ops::Range, path::PathBuf, rc::Rc};

use rnix::ast::BinOpKind;
use subrow::lang::{Code, Source};

pub type Name = Rc<str>;

/// How many names are followed to find what one stands for. It ends `let a = a`.
pub const MOST_NAMES: usize = 32;

#[derive(Default)]
pub struct Program {
    pub files: Vec<File>,
    pub exprs: Vec<Expr>,
    pub definitions: Vec<Definition>,
    pub by_path: HashMap<PathBuf, FileId>,
    /// Whether the first file is what a file's parameter `lib` stands for.
    pub has_lib: bool,
    /// How many inner functions are being read, in all files. An import in one waits for a call.
    pub delays: usize,
    pub faults: Vec<Fault>,
}

macro_rules! ids {
    ($($id:ident: $list:ident of $item:ty),*) => {$(
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(pub usize);

        impl std::ops::Index<$id> for Program {
            type Output = $item;
            fn index(&self, id: $id) -> &$item { &self.$list[id.0] }
        }
    )*};
}

ids!(FileId: files of File, ExprId: exprs of Expr, DefId: definitions of Definition);

pub struct File {
    pub path: PathBuf,
    pub source: Source,
    /// The whole file. It has no value while the file is being read.
    pub root: DefId,
    /// How many functions stood between it and the first file that was being read.
    pub delays: usize,
}

/// A binding of `let`, an attribute, a file, or with no value a parameter.
pub struct Definition {
    pub file: FileId,
    pub value: Option<ExprId>,
    pub level: Level,
    pub owner: Option<DefId>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Inner,
    /// At the top of a file, but under a parameter. It is typed where it stands, and its faults are its own.
    Top,
    /// At the top of a file, and under no parameter but `lib`. These are ordered and typed across all files.
    Global,
}

pub struct Expr {
    pub kind: Rc<Kind>,
    pub bytes: Range<usize>,
    /// The innermost definition around it that is not [`Level::Inner`].
    pub owner: DefId,
    pub position: Position,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Position {
    #[default]
    Elsewhere,
    /// It is the set that its file gives, and no file imports that.
    Result,
    /// In an attribute of an inner set, and in a function there.
    InAttribute,
    InMethod,
}

pub enum Kind {
    Unknown,
    /// A tag, the text if it is known, and what is interpolated.
    Literal(&'static str, Option<Name>, Vec<ExprId>),
    Interpolation(ExprId),
    Var(DefId),
    /// A name that only a `with` may bind, and the sets of those around it, innermost first.
    Scoped(Name, Vec<ExprId>),
    /// A name and a scheme.
    Builtin(&'static str, &'static str),
    Builtins,
    /// `lib`, or one of its files. Only the attributes that are selected from it by name have types.
    Module(ExprId),
    /// An attribute that `builtins` or a module does not have.
    Missing(Name),
    List(Vec<ExprId>),
    /// The attributes, and the pairs of a computed name and a value.
    Set(BTreeMap<Name, ExprId>, Vec<[ExprId; 2]>),
    /// `set.name or default`. `a.b.c or d` is `(a.b or { }).c or d`.
    Select(ExprId, ExprId, Option<ExprId>),
    Has(ExprId, ExprId),
    /// The whole argument, its pattern and whether that has `...`, and the body.
    Lambda(DefId, Option<(Vec<Formal>, bool)>, ExprId),
    Apply(ExprId, ExprId),
    /// The definitions that are not global, and the body.
    Let(Vec<DefId>, ExprId),
    /// With no `else`, an assertion.
    If(ExprId, ExprId, Option<ExprId>),
    Not(ExprId),
    Binary(BinOpKind, ExprId, ExprId),
}

/// A name in a pattern, what it binds, and its default.
pub type Formal = (Name, DefId, Option<ExprId>);

pub struct Fault {
    pub code: Code,
    pub message: String,
    /// The first is where the fault is reported.
    pub labels: Vec<(ExprId, String)>,
}

impl Fault {
    pub fn new(code: Code, message: impl Into<String>, at: ExprId) -> Self {
        Self { code, message: message.into(), labels: vec![(at, "here".into())] }
    }
}

impl Program {
    pub fn kind(&self, expr: ExprId) -> &Kind {
        &self[expr].kind
    }

    pub fn file_of(&self, expr: ExprId) -> FileId {
        self[self[expr].owner].file
    }

    /// The text of a string with no interpolation, such as the name in `set.name`.
    pub fn text(&self, expr: ExprId) -> Option<&Name> {
        if let Kind::Literal("string", text, _) = self.follow(expr) { text.as_ref() } else { None }
    }

    pub fn variable(&self, expr: ExprId) -> Option<DefId> {
        if let Kind::Var(definition) = *self.kind(expr) { Some(definition) } else { None }
    }

    pub fn is(&self, expr: ExprId, builtin: &str) -> bool {
        matches!(*self.follow(expr), Kind::Builtin(name, _) if name == builtin)
    }

    /// What `expr` is, past names and `let`.
    pub fn follow(&self, expr: ExprId) -> &Kind {
        let body = |expr| if let Kind::Let(_, body) = *self.kind(expr) { Some(body) } else { None };
        let next = |&expr: &ExprId| body(expr).or_else(|| self[self.variable(expr)?].value);
        self.kind(successors(Some(expr), next).take(MOST_NAMES).last().unwrap_or(expr))
    }

    /// The expressions directly inside `expr`, with the values of its own definitions.
    pub fn parts(&self, expr: ExprId) -> Vec<ExprId> {
        match *self.kind(expr) {
            Kind::Literal(_, _, ref all) | Kind::Scoped(_, ref all) | Kind::List(ref all) => all.clone(),
            Kind::Interpolation(only) | Kind::Not(only) | Kind::Lambda(_, None, only) => vec![only],
            Kind::Set(ref named, ref computed) => named.values().chain(computed.as_flattened()).copied().collect(),
            Kind::Select(a, b, c) | Kind::If(a, b, c) => [a, b].into_iter().chain(c).collect(),
            Kind::Has(left, right) | Kind::Apply(left, right) | Kind::Binary(_, left, right) => vec![left, right],
            Kind::Lambda(_, Some((ref all, _)), body) => all.iter().filter_map(|it| it.2).chain([body]).collect(),
            Kind::Let(ref own, body) => own.iter().filter_map(|&it| self[it].value).chain([body]).collect(),
            _ => Vec::new(),
        }
    }

    /// The definitions that `expr` names.
    pub fn mentions(&self, expr: ExprId) -> Vec<DefId> {
        let (mut pending, mut found) = (vec![expr], Vec::new());
        while let Some(expr) = pending.pop() {
            found.extend(self.variable(expr));
            pending.extend(self.parts(expr));
        }
        found
    }
}
