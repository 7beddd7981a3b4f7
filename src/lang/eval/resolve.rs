//! Finds, for every use of a variable, where its value is kept at run time.
//!
//! Variables are counted in the order in which the machine binds them: a pattern's from left to right.

use crate::index::Arena;
use crate::lang::Program;
use crate::lang::syntax::{Expr, ExprId, Head, ItemKind, Name, Pattern, PatternId};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Address {
    /// No definition of the program: a predefined name, or an unbound one.
    Outside,
    /// The top-level name with this number.
    Global(u32),
    /// The variable at this depth of the environment.
    Local(u32),
}

enum Task {
    Visit(ExprId),
    Bind(Name),
    Destructure(PatternId),
    /// Drops the variables deeper than this.
    Leave(usize),
}

pub(crate) fn resolve(program: &Program<'_>) -> Arena<ExprId, Address> {
    let mut resolver = Resolver {
        program,
        addresses: vec![Address::Outside; program.expr_count()].into(),
        scope: vec![Address::Outside; program.name_count()].into(),
        shadowed: Vec::new(),
        tasks: Vec::new(),
        children: Vec::new(),
    };
    let mut globals = 0..;
    for item in program.items() {
        if let ItemKind::Let(binding) = item.kind {
            resolver.walk(program[binding].value);
        }
        for (ident, number) in program.defined(item).zip(&mut globals) {
            resolver.scope[ident.name] = Address::Global(number);
        }
        if let ItemKind::LetRec(group) = item.kind {
            for binding in &program[group] {
                resolver.walk(binding.value);
            }
        }
    }
    resolver.addresses
}

struct Resolver<'p> {
    program: &'p Program<'p>,
    addresses: Arena<ExprId, Address>,
    scope: Arena<Name, Address>,
    /// One entry for each local variable.
    shadowed: Vec<(Name, Address)>,
    tasks: Vec<Task>,
    children: Vec<ExprId>,
}

impl Resolver<'_> {
    fn walk(&mut self, root: ExprId) {
        self.tasks.push(Task::Visit(root));
        while let Some(task) = self.tasks.pop() {
            let first = self.tasks.len();
            match task {
                Task::Visit(expr) => self.visit(expr),
                Task::Bind(name) => self.bind(name),
                Task::Destructure(pattern) => match self.program[pattern] {
                    Pattern::Var(name) => self.bind(name),
                    Pattern::Pair(left, right) => self.tasks.extend([left, right].map(Task::Destructure)),
                    Pattern::Ascribed(inner, _) => self.tasks.push(Task::Destructure(inner)),
                    Pattern::Wildcard | Pattern::Unit => {}
                },
                Task::Leave(depth) => {
                    for (name, address) in self.shadowed.drain(depth..).rev() {
                        self.scope[name] = address;
                    }
                }
            }
            self.tasks[first..].reverse();
        }
    }

    fn bind(&mut self, name: Name) {
        self.shadowed.push((name, self.scope[name]));
        self.scope[name] = Address::Local(self.shadowed.len() as u32);
    }

    /// Adds the tasks of one node, in the order in which they run.
    fn visit(&mut self, expr: ExprId) {
        use Task::{Bind, Destructure, Leave, Visit};
        let program = self.program;
        let tasks = &mut self.tasks;
        let depth = self.shadowed.len();
        match program[expr] {
            Expr::Var(name) => self.addresses[expr] = self.scope[name],
            Expr::Fun(pattern, body) => tasks.extend([Destructure(pattern), Visit(body), Leave(depth)]),
            Expr::Let(binding, body) => {
                tasks.extend([
                    Visit(program[binding].value),
                    Bind(program[binding].name.name),
                    Visit(body),
                    Leave(depth),
                ]);
            }
            Expr::LetPattern { pattern, value, body } => {
                tasks.extend([Visit(value), Destructure(pattern), Visit(body), Leave(depth)]);
            }
            Expr::LetRec(group, body) => {
                tasks.extend(program[group].iter().map(|binding| Bind(binding.name.name)));
                tasks.extend(program[group].iter().map(|binding| Visit(binding.value)));
                tasks.extend([Visit(body), Leave(depth)]);
            }
            Expr::Match(subject, cases) => {
                tasks.push(Visit(subject));
                for case in &program[cases] {
                    match case.head {
                        Head::Nil | Head::Literal(_) | Head::Missing(_) => {}
                        Head::Tag(_, pattern) | Head::Default(pattern) => tasks.push(Destructure(pattern)),
                        Head::Cons(head, tail) => tasks.extend([head, tail].map(Destructure)),
                    }
                    tasks.extend([Visit(case.body), Leave(depth)]);
                }
            }
            _ => {
                program.push_children(expr, &mut self.children);
                tasks.extend(self.children.drain(..).map(Visit));
            }
        }
    }
}
