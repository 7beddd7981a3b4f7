//! Values and environments, and the heap that holds them.
//!
//! The heap only grows while an item runs. A value refers to older values alone, except through an environment,
//! so data is never cyclic.

use crate::index::{Arena, Id, Run, id};
use crate::lang::syntax::{Builtin, ExprId, Name, Operator};

id! {
    /// Two values on the heap.
    pub(crate) CellId
}
id! {
    /// The innermost variable of an environment, and through it all the others.
    pub(crate) Env
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Value {
    Unit,
    Bool(bool),
    Int(i64),
    String(Name),
    Bits(Run<bool>),
    Pair(CellId),
    Nil,
    Cons(CellId),
    /// The payload is the first half of the cell.
    Tag(Name, CellId),
    /// Fields in the order of their names' numbers.
    Record(Run<(Name, Value)>),
    /// An [`Expr::Fun`](crate::lang::syntax::Expr::Fun) in its environment.
    Closure(ExprId, Env),
    Builtin(Builtin),
    Operator(Operator),
    /// An operator with its left operand, which is the first half of the cell.
    Section(Operator, CellId),
    /// What a name holds while its `let rec` runs.
    Unfinished,
    /// What a name holds if it is only declared, or its item has stopped.
    Missing,
}

impl Value {
    /// The rank of this value's shape in the order of shapes, and its name.
    pub(super) fn shape(self) -> (u8, &'static str) {
        match self {
            Self::Unit => (0, "`()`"),
            Self::Bool(_) => (1, "a Boolean"),
            Self::Int(_) => (2, "an integer"),
            Self::String(_) => (3, "a string"),
            Self::Bits(_) => (4, "a bit vector"),
            Self::Pair(_) => (5, "a pair"),
            Self::Nil | Self::Cons(_) => (6, "a list"),
            Self::Tag(..) => (7, "a tag"),
            Self::Record(_) => (8, "a record"),
            Self::Closure(..) | Self::Builtin(_) | Self::Operator(_) | Self::Section(..) => (9, "a function"),
            Self::Unfinished | Self::Missing => (10, "no value"),
        }
    }
}

/// One variable. Environments are Myers's applicative random-access stacks: `jump` reaches any depth in
/// logarithmic time, which a long chain of `let` needs.
#[derive(Clone, Copy, Debug)]
struct Slot {
    value: Value,
    parent: Env,
    jump: Env,
    depth: u32,
}

#[derive(Debug)]
pub(super) struct Heap {
    pub(super) cells: Arena<CellId, (Value, Value)>,
    pub(super) fields: Vec<(Name, Value)>,
    pub(super) bits: Vec<bool>,
    slots: Arena<Env, Slot>,
}

/// The length of each part of a [`Heap`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Extent([usize; 4]);

impl Heap {
    pub(super) fn new() -> Self {
        let root = Slot { value: Value::Missing, parent: Self::empty_env(), jump: Self::empty_env(), depth: 0 };
        Self { cells: Arena::default(), fields: Vec::new(), bits: Vec::new(), slots: vec![root].into() }
    }

    pub(super) fn empty_env() -> Env {
        Env::new(0)
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(self.cells.values())
            + size_of_val(&self.fields[..])
            + self.bits.len()
            + size_of_val(self.slots.values())
    }

    pub(super) fn extent(&self) -> Extent {
        Extent([self.cells.len(), self.fields.len(), self.bits.len(), self.slots.len()])
    }

    pub(super) fn shrink(&mut self, Extent([cells, fields, bits, slots]): Extent) {
        self.cells.truncate(cells);
        self.fields.truncate(fields);
        self.bits.truncate(bits);
        self.slots.truncate(slots);
    }

    pub(super) fn boxed(&mut self, value: Value) -> CellId {
        self.cells.push((value, Value::Unit))
    }

    pub(super) fn field(&self, record: Run<(Name, Value)>, label: Name) -> Option<Value> {
        let fields = record.of(&self.fields);
        fields.binary_search_by_key(&label, |field| field.0).ok().map(|index| fields[index].1)
    }

    /// Makes a record of the fields from `start` on. Of two with one label, the later is kept.
    pub(super) fn finish_record(&mut self, start: usize) -> Run<(Name, Value)> {
        self.fields[start..].sort_by_key(|field| field.0);
        let mut kept = start;
        for index in start..self.fields.len() {
            if self.fields.get(index + 1).is_none_or(|next| next.0 != self.fields[index].0) {
                self.fields[kept] = self.fields[index];
                kept += 1;
            }
        }
        self.fields.truncate(kept);
        Run::since(start, &self.fields)
    }

    pub(super) fn extend(&mut self, parent: Env, value: Value) -> Env {
        let above = self.slots[parent];
        let landing = self.slots[above.jump];
        let even = above.depth - landing.depth == landing.depth - self.slots[landing.jump].depth;
        self.slots.push(Slot { value, parent, jump: if even { landing.jump } else { parent }, depth: above.depth + 1 })
    }

    pub(super) fn depth(&self, env: Env) -> u32 {
        self.slots[env].depth
    }

    /// The variable of `env` that was bound `depth`-th, counting from 1.
    pub(super) fn variable(&mut self, mut env: Env, depth: u32) -> &mut Value {
        while self.slots[env].depth > depth {
            let slot = &self.slots[env];
            env = if self.slots[slot.jump].depth >= depth { slot.jump } else { slot.parent };
        }
        &mut self.slots[env].value
    }
}
