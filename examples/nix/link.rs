//! Finds the definitions that `lib.lists.map` and `with lib; map` name, and orders them.
//!
//! So a use depends on one definition and not on the whole set, and gets its own instance of that definition's scheme.

use std::collections::{BTreeSet, HashSet};

use rnix::ast::BinOpKind;
use subrow::{lang::Code, petgraph::algo::kosaraju_scc, petgraph::graph::DiGraph, petgraph::graph::NodeIndex};

use super::{builtins, program::*};

/// What is known of an attribute before any type is.
enum Member {
    Found(Kind),
    Absent,
    /// It is absent from a set that has no type to tell so.
    Missing,
}

/// Definitions that depend on each other, and whether any does.
pub type Group = (Vec<DefId>, bool);

impl Program {
    /// Links the global definitions that are `needed` and those that they need, in an order to type them in.
    pub fn link(&mut self, mut needed: Vec<DefId>) -> Vec<Group> {
        let (done, own, mut seen): (_, _, BTreeSet<DefId>) = Default::default();
        let mut linker = Linker { program: self, done, own };
        while let Some(definition) = needed.pop() {
            let is_new = linker.program[definition].level == Level::Global && seen.insert(definition);
            let mut pending = Vec::from_iter(linker.program[definition].value.filter(|_| is_new));
            while let Some(expr) = pending.pop() {
                linker.link(expr);
                needed.extend(linker.program.variable(expr));
                pending.extend(linker.program.parts(expr));
            }
        }
        let imported: HashSet<DefId> = (0..self.exprs.len()).filter_map(|it| self.variable(ExprId(it))).collect();
        let results = self.exprs.iter_mut().filter(|it| it.position == Position::Result);
        results.filter(|it| imported.contains(&it.owner)).for_each(|it| it.position = Position::Elsewhere);
        self.groups(seen)
    }

    /// The strongly connected components of `definitions`, each after those that it uses.
    pub fn groups(&self, definitions: BTreeSet<DefId>) -> Vec<Group> {
        let (sorted, mut graph) = (Vec::from_iter(definitions), DiGraph::<DefId, ()>::new());
        let nodes: Vec<NodeIndex> = sorted.iter().map(|&definition| graph.add_node(definition)).collect();
        for &user in &nodes {
            let used = self[graph[user]].value.into_iter().flat_map(|value| self.mentions(value));
            graph.extend_with_edges(used.filter_map(|it| sorted.binary_search(&it).ok()).map(|it| (user, nodes[it])));
        }
        let is_cycle = |nodes: &[NodeIndex]| nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]);
        let group = |nodes: Vec<NodeIndex>| (nodes.iter().map(|&it| graph[it]).collect(), is_cycle(&nodes));
        kosaraju_scc(&graph).into_iter().map(group).collect()
    }
}

struct Linker<'p> {
    program: &'p mut Program,
    done: HashSet<ExprId>,
    own: HashSet<Name>,
}

impl Linker<'_> {
    /// Replaces `expr` by the definition that it names, if that is known.
    fn link(&mut self, expr: ExprId) {
        let linked = match *self.program[expr].kind.clone() {
            Kind::Select(set, key, default) if self.done.insert(expr) => self.select(set, key, default),
            Kind::Scoped(ref name, ref sets) if self.done.insert(expr) => Some(self.scoped(name, sets, expr)),
            Kind::Apply(function, argument) if self.done.insert(expr) => self.module(function, argument),
            _ => None,
        };
        self.program.exprs[expr.0].kind = linked.map_or(self.program[expr].kind.clone(), Into::into);
    }

    fn select(&mut self, set: ExprId, key: ExprId, default: Option<ExprId>) -> Option<Kind> {
        let name = self.program.text(key)?.clone();
        match (self.member(set, &name, 0), &*self.program[set].kind) {
            (Some(Member::Found(kind)), _) => Some(kind),
            (Some(Member::Missing), _) => Some(default.map_or(Kind::Missing(name), |it| Kind::Let(Vec::new(), it))),
            // A caller may have extended the library with a set of its own. So `lib.own.name` is reported once.
            (_, kind) => matches!(kind, Kind::Missing(it) if !self.own.insert(it.clone())).then_some(Kind::Unknown),
        }
    }

    fn scoped(&mut self, name: &Name, sets: &[ExprId], at: ExprId) -> Kind {
        let mut open = Vec::new();
        for &set in sets {
            match self.member(set, name, 0) {
                Some(Member::Found(kind)) => return if open.is_empty() { kind } else { Kind::Unknown },
                member => open.extend(member.is_none().then_some(set)),
            }
        }
        let unbound = || Fault::new(Code::Unbound, format!("`{name}` is not defined"), at);
        self.program.faults.extend(open.is_empty().then(unbound));
        Kind::Scoped(name.clone(), open)
    }

    /// `call ./file.nix`, where `call` is `file: import file …` in the first file of the library.
    fn module(&mut self, call: ExprId, file: ExprId) -> Option<Kind> {
        let program = &mut *self.program;
        let Kind::Literal("path", Some(path), _) = program.kind(file) else { return None };
        let Kind::Lambda(_, None, body) = *program.follow(call) else { return None };
        let import = *program.parts(*program.parts(body).first()?).first()?;
        let is_in_lib = program.has_lib && program.file_of(body) == FileId(0);
        let path = (is_in_lib && matches!(program.kind(import), Kind::Builtin("import", _))).then(|| path.clone())?;
        let value = program.import(&path, file).and_then(|root| program[root].value).map(|it| program.follow(it));
        Some(if let Some(&Kind::Lambda(_, _, body)) = value { Kind::Module(body) } else { Kind::Unknown })
    }

    /// `None` if only a type can tell.
    fn member(&mut self, set: ExprId, name: &Name, depth: usize) -> Option<Member> {
        self.link(set);
        match *self.program[set].kind.clone() {
            _ if depth > MOST_NAMES => None,
            Kind::Var(definition) => self.member(self.program[definition].value?, name, depth + 1),
            Kind::Let(_, body) | Kind::If(_, body, None) => self.member(body, name, depth),
            Kind::Builtins => Some(builtins::lookup(name, false).map_or(Member::Missing, Member::Found)),
            // The fixed point may add an attribute that is defined elsewhere in the first file.
            Kind::Module(body) => match self.member(body, name, depth + 1)? {
                Member::Absent if self.program.files[0].source.text().contains(&format!(" {name} = ")) => None,
                Member::Absent => Some(Member::Missing),
                member => Some(member),
            },
            Kind::Set(ref named, ref computed) => {
                let Some(&value) = named.get(name) else { return computed.is_empty().then_some(Member::Absent) };
                let definition = self.program.variable(value).filter(|&it| self.program[it].level == Level::Global)?;
                Some(Member::Found(Kind::Var(definition)))
            }
            Kind::Apply(function, _) => {
                self.link(function);
                let Kind::Lambda(_, _, body) = *self.program.follow(function) else { return None };
                self.member(body, name, depth + 1)
            }
            // A chain of `//` leans to the right. The depth grows fast, since both sides may be searched.
            Kind::Binary(BinOpKind::Update, left, right) => match self.member(right, name, depth + 3)? {
                Member::Absent => self.member(left, name, depth + 3),
                member => Some(member),
            },
            _ => None,
        }
    }
}
