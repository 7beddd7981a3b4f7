//! The size of a written scheme.

use super::pieces::{Piece, Sink, Walk};
use crate::index::{Id, Table};
use crate::scheme::Tree;
use crate::signature::terms::VarName;

struct Counter<'t> {
    tree: &'t Tree,
    size: usize,
    /// By address, which is where the name stands in the tree's table of variables.
    variables: Table<*const VarName, ()>,
    after_double_colon: bool,
}

impl<'t> Sink<'t> for Counter<'t> {
    fn put(&mut self, piece: Piece<'t>) {
        match piece {
            Piece::Variable(name) => drop(self.variables.insert(name, ())),
            Piece::Label(_) | Piece::Sign("->" | "*" | "|" | "&") => self.size += 1,
            Piece::Sign("::") => self.after_double_colon = true,
            Piece::Name(name) if !std::mem::take(&mut self.after_double_colon) => {
                self.size += usize::from(self.tree.signature.symbol(name).is_none_or(|it| it.kind_id().index() == 0));
            }
            _ => {}
        }
    }
}

impl Tree {
    /// How much there is to read: the distinct variables, plus every label, constraint, `|`, `&`, alias, and symbol of
    /// the first kind other than `{}` and `[]`. So `{a: Pre 'a; Any} -> 'a` has size 3.
    pub fn size(&self) -> usize {
        let counter = Counter { tree: self, size: 0, variables: Table::default(), after_double_colon: false };
        let counter = Walk::new(self, counter).scheme();
        counter.size + counter.variables.len() + self.constraints.len()
    }
}
