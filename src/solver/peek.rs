//! Looking at a type through all the open scopes. See `spec/solutions.md`.

use super::export::Tables;
use super::{Error, Misuse, Solver};
use crate::closure::NodeId;
use crate::index::{Arena, Id};
use crate::limits::Limit;
use crate::scheme::{Polarity, Scheme, Ty};
use crate::simplify::polarity::Region;

impl<O: Clone> Solver<O> {
    /// What is known of `ty` so far, in the current scope and all those around it: the join of its lower bounds if
    /// `polarity` is positive, and else the meet of its upper bounds. It changes nothing, and spends none of the budget.
    ///
    /// The scheme is closed and simplified. A [rigid](Self::rigid) variable shows as its bound.
    ///
    /// ```
    /// # use subrow::{Polarity, Signature, Solver};
    /// let mut solver = Solver::new(&Signature::standard());
    /// let (w, record) = (solver.variable(), solver.instantiate(&solver.parse("{a: Pre int}")?, ())?);
    /// solver.subtype(record, w, ())?;
    ///
    /// solver.enter_scope();
    /// let field = solver.variable();
    /// let demand = solver.instantiate_tree(&solver.signature().parse("{a: Pre 'f; Any}")?, &[("f", field)], ())?;
    /// solver.subtype(w, demand, ())?;
    /// assert_eq!(solver.peek(field, Polarity::Positive)?.to_string(), "int");
    /// assert_eq!(solver.peek(w, Polarity::Negative)?.to_string(), "{a: Pre top; Any}");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Misuse`] if `ty` is stale or a row; [`Error::Limit`]. A clash between two scopes is passed over.
    pub fn peek(&mut self, ty: Ty, polarity: Polarity) -> Result<Scheme<O>, Error<O>> {
        if !self.is_live(ty) {
            return Err(Misuse::StaleType.into());
        }
        self.expect_plain(ty.node)?;
        let meter = self.engine.meter.clone();
        let mark = self.engine.mark();
        let seen = self.tied_scheme(ty.node, polarity);
        self.engine.roll_back(&mark);
        self.engine.meter = meter;
        Ok(seen?)
    }

    /// Ties each stand-in to its variable, and simplifies what `root` then reaches. The caller undoes the ties.
    fn tied_scheme(&mut self, root: NodeId, polarity: Polarity) -> Result<Scheme<O>, Limit> {
        for stand_in in self.stand_ins(0) {
            self.tie(stand_in.outer, stand_in.local, Polarity::Negative, None);
            self.tie(stand_in.outer, stand_in.local, Polarity::Positive, None);
        }
        let first = NodeId::new(0);
        let Self { engine, simplifier, graph, origins, .. } = self;
        engine.close_past_clashes()?;
        while engine.has_rigids_since(first) {
            let ready = engine.approximate_rigids(first)?;
            engine.close_past_clashes()?;
            if ready == engine.rigid_count() {
                break;
            }
        }
        let mut meter = engine.meter.clone();
        simplifier.merges.clear();
        simplifier.collector.run(
            engine,
            Region { first, roots: &[(root, polarity)], stand_ins: &[] },
            graph,
            &mut meter,
        )?;
        let tables = Tables { signature: &engine.signature, label: |it| engine.label(it), origins };
        Ok(Scheme(tables.simplify(simplifier, graph, Arena::default(), &mut meter)?.into()))
    }
}
