//! Generalization and instantiation of type terms.
//!
//! A scheme is a copy of the nodes that are local to a definition, so instantiating it is one loop with no table, and
//! the scheme of an item outlives the types that it was inferred from.

use rustc_hash::FxHashSet;

use super::{Binary, Entry, Level, Shape, Ty, Types};
use crate::index::{Id, Run};
use crate::lang::Span;
use crate::limits::Limit;

/// A type whose own variables are all quantified.
///
/// Inside it, a [`Ty`] counts its own nodes and then the enclosing ones. The first of them all is its root.
#[derive(Clone, Debug, Default)]
pub(in crate::systems) struct Scheme {
    /// In the order in which a printer first meets them. No record has a record for its tail.
    nodes: Vec<(Shape, Span)>,
    entries: Vec<Entry>,
    enclosing: Vec<Ty>,
}

impl Scheme {
    /// The scheme `'a`, which has every type as an instance.
    pub(in crate::systems) fn anything(origin: Span) -> Self {
        Self { nodes: vec![(Shape::Variable, origin)], ..Self::default() }
    }

    pub(in crate::systems) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(in crate::systems) fn root(&self) -> Ty {
        Ty::new(0)
    }

    pub(in crate::systems) fn shape(&self, node: Ty) -> Shape {
        self.nodes[node.index()].0
    }

    pub(in crate::systems) fn entries(&self) -> &[Entry] {
        &self.entries
    }
}

/// A copy of a [`Scheme`].
#[derive(Clone, Copy, Debug)]
pub(in crate::systems) struct Instance {
    pub(in crate::systems) root: Ty,
    first: usize,
}

impl Instance {
    /// The copy of the scheme's own node at this position.
    pub(in crate::systems) fn copy(self, position: usize) -> Ty {
        Ty::new(self.first + position)
    }
}

impl Types {
    /// The nodes of a type that belong to the definition just closed, in the order that its scheme will have them.
    pub(in crate::systems) fn locals(&mut self, root: Ty) -> Result<Vec<Ty>, Limit> {
        self.nodes_above(self.level, root)
    }

    fn nodes_above(&mut self, level: Level, root: Ty) -> Result<Vec<Ty>, Limit> {
        let visit = self.start_visit();
        let mut found = Vec::with_capacity(16);
        self.pending.clear();
        self.pending.push(root);
        while let Some(next) = self.pending.pop() {
            self.meter.spend(1)?;
            let next = self.find(next);
            let node = &mut self.nodes[next];
            if node.level > level && node.visit != visit {
                (node.visit, node.number) = (visit, found.len() as u32);
                found.push(next);
                if let Shape::Record(..) = node.shape {
                    self.row(next)?;
                }
                self.pending.extend(self.nodes[next].shape.children(&self.entries).rev());
            }
        }
        Ok(found)
    }

    /// Quantifies the variables of the definition just closed.
    pub(in crate::systems) fn generalize(&mut self, root: Ty) -> Result<Scheme, Limit> {
        self.copy_above(self.level, root)
    }

    /// A copy of a whole type, with no enclosing nodes, to print.
    pub(in crate::systems) fn capture(&mut self, root: Ty) -> Result<Scheme, Limit> {
        self.copy_above(Level::TOP, root)
    }

    fn copy_above(&mut self, level: Level, root: Ty) -> Result<Scheme, Limit> {
        let own = self.nodes_above(level, root)?;
        let mut scheme = Scheme { nodes: Vec::with_capacity(own.len()), ..Scheme::default() };
        let Self { classes, nodes, entries, visit, .. } = self;
        let mut link = |ty| {
            let ty = classes.find(ty);
            if nodes[ty].visit == *visit {
                return Ty::new(nodes[ty].number as usize);
            }
            scheme.enclosing.push(ty);
            Ty::new(own.len() + scheme.enclosing.len() - 1)
        };
        link(root);
        for &ty in &own {
            scheme.nodes.push((relink(nodes[ty].shape, entries, &mut scheme.entries, &mut link), nodes[ty].origin));
        }
        Ok(scheme)
    }

    pub(in crate::systems) fn instantiate(&mut self, scheme: &Scheme) -> Result<Instance, Limit> {
        self.meter.spend(2 * scheme.nodes.len() + scheme.entries.len())?;
        let first = self.nodes.len();
        let link = |ty: Ty| match ty.index().checked_sub(scheme.nodes.len()) {
            Some(enclosing) => scheme.enclosing[enclosing],
            None => Ty::new(first + ty.index()),
        };
        for &(shape, origin) in &scheme.nodes {
            let shape = relink(shape, &scheme.entries, &mut self.entries, link);
            self.make(shape, origin);
        }
        Ok(Instance { root: link(Ty::new(0)), first })
    }

    /// Whether the instance has only renamed the scheme's variables, within the definition just closed.
    pub(in crate::systems) fn is_renaming(&mut self, scheme: &Scheme, instance: Instance) -> bool {
        let visit = self.start_visit();
        let mut variables = scheme.nodes.iter().enumerate().filter(|(_, node)| node.0.is_variable());
        variables.all(|(position, &(shape, _))| {
            let root = self.find(instance.copy(position));
            let node = &mut self.nodes[root];
            node.shape == shape && node.level > self.level && std::mem::replace(&mut node.visit, visit) != visit
        })
    }

    /// Whether these are still distinct variables of the definition just closed.
    ///
    /// Where a row gives every label a type, a row variable says no less once some labels are spelt out with fresh
    /// variables. Those in `rows` are allowed that.
    pub(in crate::systems) fn are_rigid(&mut self, mut variables: Vec<Ty>, rows: &[Ty]) -> Result<bool, Limit> {
        for &row in rows {
            let (entries, tail) = self.row(row)?;
            variables.push(tail);
            for position in entries.range() {
                let field = self.entries[position].1;
                match self.shape(field) {
                    Shape::Binary(Binary::Field, flag, content) => variables.extend([flag, content]),
                    _ => variables.push(field),
                }
            }
        }
        let mut seen = FxHashSet::default();
        Ok(variables
            .into_iter()
            .all(|ty| self.shape(ty) == Shape::Variable && self.is_local(ty) && seen.insert(self.find(ty))))
    }
}

/// A shape with `link(child)` for each child, and its entries copied from one pool to another.
#[inline]
fn relink(shape: Shape, from: &[Entry], to: &mut Vec<Entry>, mut link: impl FnMut(Ty) -> Ty) -> Shape {
    match shape {
        Shape::Variable | Shape::AbsentRow | Shape::Atom(_) => shape,
        Shape::Unary(constructor, argument) => Shape::Unary(constructor, link(argument)),
        Shape::Binary(constructor, first, second) => Shape::Binary(constructor, link(first), link(second)),
        Shape::Record(entries, tail) => {
            let entries = Run::append(to, entries.of(from).iter().map(|&(label, ty)| (label, link(ty))));
            Shape::Record(entries, link(tail))
        }
    }
}
