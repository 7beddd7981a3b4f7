//! Making variables, terms and rows, with their kinds and sorts checked (Figs. 2 and 3).

mod aliases;

use rustc_hash::FxHashMap;

use super::{Error, Misuse, Solver};
use crate::closure::{Engine, NodeId, NodeShape};
use crate::index::Id;
use crate::scheme::Ty;
use crate::scheme::graph::OriginId;
use crate::scheme::simplified::Provenance;
use crate::signature::{AsKind, AsSymbol, KindId, Sort, Symbol};
use crate::stack::deeper;

impl<O: Clone> Solver<O> {
    /// A fresh plain variable of the signature's first kind, in the current scope.
    pub fn variable(&mut self) -> Ty {
        self.fresh(KindId::new(0), Sort::Plain)
    }

    /// A fresh variable of any kind and sort, in the current scope.
    ///
    /// # Errors
    ///
    /// [`Misuse::UnknownKind`].
    pub fn variable_of(&mut self, kind: impl AsKind, sort: Sort) -> Result<Ty, Error<O>> {
        let found = kind.find(self.signature()).ok_or_else(|| Misuse::UnknownKind(kind.spelling().to_owned()))?;
        Ok(self.fresh(found.id(), sort))
    }

    fn fresh(&mut self, kind: KindId, sort: Sort) -> Ty {
        self.engine.meter.earn(1);
        let variable = self.engine.variable(kind, sort);
        self.eras.handle(variable)
    }

    /// The term `symbol(arguments)`. In each constraint that it is used in, it has the origin of that constraint.
    ///
    /// There is one argument for each parameter. To pull the halves of invariant parameters apart, give two for each
    /// of them: what may be written, then what is read. A plain type for a row parameter is a uniform row. A symbol
    /// with no row parameter may be given rows, and then makes a row, label by label.
    ///
    /// `symbol` may also be the name of an alias or an operator, whose body is then copied.
    ///
    /// # Errors
    ///
    /// [`Error::Misuse`] if the symbol is unknown or ambiguous, or the arguments do not fit it; [`Error::Limit`].
    pub fn term(&mut self, symbol: impl AsSymbol, arguments: &[Ty]) -> Result<Ty, Error<O>> {
        self.transaction(|solver| solver.apply(&symbol, arguments, None))
    }

    /// Like [`term`](Self::term), with an origin of its own, such as the literal or the operator that it is the type
    /// of. Terms inside it that have no origin get this one.
    ///
    /// # Errors
    ///
    /// As for [`term`](Self::term).
    pub fn term_at(&mut self, symbol: impl AsSymbol, arguments: &[Ty], origin: O) -> Result<Ty, Error<O>> {
        self.transaction(|solver| {
            let origin = solver.origins.push(Provenance::At(origin));
            solver.apply(&symbol, arguments, Some(origin))
        })
    }

    pub(super) fn apply(
        &mut self,
        symbol: &impl AsSymbol,
        arguments: &[Ty],
        origin: Option<OriginId>,
    ) -> Result<Ty, Error<O>> {
        let found = match self.resolve(symbol) {
            Err(Misuse::UnknownSymbol(name)) if symbol.is_name() => return self.apply_alias(&name, arguments, origin),
            found => found?,
        };
        let id = found.id();
        let slots = found.slots().len();
        let lifts = found.lifts();
        if arguments.len() != slots && arguments.len() != found.parameters().len() {
            return Err(Misuse::Arity { symbol: found.clone(), found: arguments.len() }.into());
        }
        self.nodes.clear();
        for position in 0..slots {
            let slot = self.signature().slots(id)[position];
            let mut node = self.node(arguments[if arguments.len() == slots { position } else { slot.parameter }])?;
            self.expect_kind(node, slot.kind)?;
            if !lifts && slot.sort == Sort::Plain {
                self.expect_plain(node)?;
            }
            if let Some(origin) = origin {
                node = self.with_origin(node, origin);
            }
            self.nodes.push(node);
        }
        self.engine.meter.earn(1);
        let term = match self.signature().symbol_at(id).is_class() {
            true => self.apply_class(id, origin)?,
            false => self.engine.apply(id, &self.nodes, origin),
        };
        Ok(self.eras.handle(term))
    }

    /// The row that has these plain `fields`, and is `tail` at every other label. The tail may be any row, or a plain
    /// type, which is then the same at all labels.
    ///
    /// Give all the fields at once: a row that is built one field at a time is copied each time.
    ///
    /// # Errors
    ///
    /// [`Error::Misuse`] if a label is given twice, a field is a row, or the kinds differ; [`Error::Limit`].
    pub fn row<L: AsRef<str>>(&mut self, fields: impl IntoIterator<Item = (L, Ty)>, tail: Ty) -> Result<Ty, Error<O>> {
        self.transaction(|solver| {
            let tail = solver.node(tail)?;
            let mut listed = Vec::new();
            for (label, field) in fields {
                let field = solver.node(field)?;
                solver.expect_kind(field, solver.engine.nodes[tail].kind)?;
                solver.expect_plain(field)?;
                listed.push((solver.engine.intern(label.as_ref()), field));
            }
            listed.sort_unstable();
            if let Some(pair) = listed.windows(2).find(|pair| pair[0].0 == pair[1].0) {
                return Err(Misuse::RepeatedLabel(solver.engine.label(pair[0].0).clone()).into());
            }
            solver.engine.meter.earn(listed.len());
            solver.engine.meter.spend(solver.engine.split(tail).0.len())?;
            let row = solver.engine.overriding_row(&listed, tail);
            Ok(solver.eras.handle(row))
        })
    }

    #[inline]
    pub(super) fn resolve(&self, symbol: &impl AsSymbol) -> Result<&Symbol, Misuse> {
        if symbol.is_name() && self.signature().is_ambiguous(symbol.spelling()) {
            return Err(Misuse::AmbiguousSymbol(symbol.spelling().to_owned()));
        }
        symbol.find(self.signature()).ok_or_else(|| Misuse::UnknownSymbol(symbol.spelling().to_owned()))
    }

    #[inline]
    pub(super) fn expect_kind(&self, node: NodeId, kind: KindId) -> Result<(), Misuse> {
        let found = self.engine.nodes[node].kind;
        let named = |kind| self.signature().kind_at(kind).clone();
        if found == kind { Ok(()) } else { Err(Misuse::Kind { expected: named(kind), found: named(found) }) }
    }

    pub(super) fn expect_plain(&self, node: NodeId) -> Result<(), Misuse> {
        if self.engine.nodes[node].sort == Sort::Plain { Ok(()) } else { Err(Misuse::Sort) }
    }

    /// `node`, with a copy of each term in it that has no origin. One term may be used in many constraints.
    #[inline]
    pub(super) fn with_origin(&mut self, node: NodeId, origin: OriginId) -> NodeId {
        if self.engine.nodes[node].lacks_origin {
            stamp(&mut self.engine, node, origin, &mut FxHashMap::default())
        } else {
            node
        }
    }
}

fn stamp(engine: &mut Engine, node: NodeId, origin: OriginId, copies: &mut FxHashMap<NodeId, NodeId>) -> NodeId {
    let data = engine.nodes[node];
    match data.shape {
        _ if !data.lacks_origin => node,
        NodeShape::Apply(symbol, arguments) if arguments.is_empty() => engine.apply(symbol, &[], Some(origin)),
        _ if copies.contains_key(&node) => copies[&node],
        _ => {
            let copy = engine.copy_term(node, data.origin.or(Some(origin)), |engine, it| {
                deeper(|| stamp(engine, it, origin, copies))
            });
            copies.insert(node, copy);
            copy
        }
    }
}
