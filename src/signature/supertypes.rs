//! The supertypes of a class as types over its parameters, and the ancestors of a class with given arguments.

use indexmap::IndexSet;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxBuildHasher;

use super::{Label, Signature, SymbolId};
use crate::index::{Arena, Id, Table, id};

id!(pub(crate) TypeId);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    /// In [`Supertypes`], the class's slot at this position. Elsewhere, whatever the caller numbers so.
    Given(usize),
    /// A symbol or a class, with one argument for each slot.
    Apply(SymbolId, Box<[TypeId]>),
    Row(Box<[(Label, TypeId)]>, TypeId),
    Uniform(TypeId),
}

/// Finite types, of which equal ones have the same number. Each comes after its parts.
#[derive(Clone, Debug, Default)]
pub(crate) struct Types(IndexSet<Type, FxBuildHasher>);

impl std::ops::Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, id: TypeId) -> &Type {
        &self.0[id.index()]
    }
}

/// A class with its arguments, and all that it extends.
#[derive(Default)]
pub(crate) struct Ancestors {
    /// The first of each class.
    pub(crate) by_class: Table<SymbolId, TypeId>,
    /// Those that have other arguments than the first of their class.
    pub(crate) conflicts: Vec<TypeId>,
    /// The work that finding them took.
    pub(crate) steps: usize,
}

impl Types {
    pub(crate) fn add(&mut self, new: Type) -> TypeId {
        TypeId::new(self.0.insert_full(new).0)
    }

    /// The symbol and the arguments of an application.
    pub(crate) fn application(&self, id: TypeId) -> Option<(SymbolId, &[TypeId])> {
        match &self[id] {
            Type::Apply(symbol, arguments) => Some((*symbol, arguments)),
            _ => None,
        }
    }

    /// Copies `from`, with other symbols and with types for its given ones. Returns the copies.
    fn copy(
        &mut self,
        from: &Self,
        symbol: impl Fn(SymbolId) -> SymbolId,
        mut given: impl FnMut(&mut Self, usize) -> TypeId,
    ) -> Arena<TypeId, TypeId> {
        let mut copies = Arena::<TypeId, TypeId>::default();
        for original in &from.0 {
            let copy = match original {
                Type::Given(position) => given(self, *position),
                Type::Apply(head, parts) => {
                    self.add(Type::Apply(symbol(*head), parts.iter().map(|&it| copies[it]).collect()))
                }
                Type::Row(fields, tail) => {
                    let fields = fields.iter().map(|(label, field)| (label.clone(), copies[*field])).collect();
                    self.add(Type::Row(fields, copies[*tail]))
                }
                Type::Uniform(inner) => self.add(Type::Uniform(copies[*inner])),
            };
            copies.push(copy);
        }
        copies
    }

    /// The ancestors of `classes`, which are classes with their arguments.
    pub(crate) fn ancestors(&mut self, signature: &Signature, classes: &[TypeId]) -> Ancestors {
        let mut found = Ancestors::default();
        let mut pending: Vec<TypeId> = classes.iter().rev().copied().collect();
        while let Some(next) = pending.pop() {
            found.steps += 1;
            let Some((class, arguments)) = self.application(next) else { continue };
            if let Some(&first) = found.by_class.get(&class) {
                found.conflicts.extend((first != next).then_some(next));
                continue;
            }
            found.by_class.insert(class, next);
            let Some(supertypes) = signature.supertypes(class) else { continue };
            let arguments = arguments.to_vec();
            let copies = self.copy(&supertypes.types, |symbol| symbol, |_, position| arguments[position]);
            found.steps += copies.len();
            pending.extend(supertypes.direct.iter().rev().map(|&supertype| copies[supertype]));
        }
        found
    }
}

/// What a class directly extends.
#[derive(Clone, Debug, Default)]
pub(crate) struct Supertypes {
    pub(crate) types: Types,
    /// Each is a class with its arguments.
    pub(crate) direct: Vec<TypeId>,
}

impl Supertypes {
    pub(crate) fn classes(&self) -> impl Iterator<Item = SymbolId> {
        self.direct.iter().filter_map(|&supertype| Some(self.types.application(supertype)?.0))
    }

    pub(super) fn symbols(&self) -> impl Iterator<Item = SymbolId> {
        self.types.0.iter().filter_map(|it| if let Type::Apply(symbol, _) = it { Some(*symbol) } else { None })
    }

    pub(super) fn renumbered(&self, symbol: impl Fn(SymbolId) -> SymbolId) -> Self {
        let mut types = Types::default();
        let copies = types.copy(&self.types, symbol, |types, position| types.add(Type::Given(position)));
        Self { types, direct: self.direct.iter().map(|&supertype| copies[supertype]).collect() }
    }

    /// Whether the arguments of `class`, whose supertypes these are, grow for ever as its mentions of itself are
    /// unfolded. That is when a slot comes back to itself by way of an argument that has it strictly inside: the
    /// expansive inheritance of Kennedy and Pierce's "On Decidability of Nominal Subtyping with Variance".
    pub(crate) fn is_expansive(&self, class: SymbolId, slots: usize) -> bool {
        // An edge leads from a type to each that it is directly inside, and from an argument of `class` to its slot.
        let count = self.types.0.len();
        let mut graph = DiGraph::<(), ()>::default();
        for _ in 0..count + slots {
            graph.add_node(());
        }
        let mut edges = Vec::new();
        let mut growing = Vec::new();
        for (whole, data) in self.types.0.iter().enumerate() {
            let parts: Vec<TypeId> = match data {
                Type::Given(slot) => {
                    edges.push((count + slot, whole));
                    continue;
                }
                Type::Apply(_, parts) => parts.to_vec(),
                Type::Row(fields, tail) => fields.iter().map(|field| field.1).chain([*tail]).collect(),
                Type::Uniform(inner) => vec![*inner],
            };
            growing.extend(parts.iter().map(|part| (part.index(), whole)));
            if matches!(data, Type::Apply(symbol, _) if *symbol == class) {
                edges.extend(parts.iter().enumerate().map(|(slot, part)| (part.index(), count + slot)));
            }
        }
        for &(from, to) in edges.iter().chain(&growing) {
            graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), ());
        }
        let mut component = vec![0; count + slots];
        for (number, members) in kosaraju_scc(&graph).into_iter().enumerate() {
            members.into_iter().for_each(|member| component[member.index()] = number);
        }
        growing.into_iter().any(|(part, whole)| component[part] == component[whole])
    }
}
