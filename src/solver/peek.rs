//! Looking at a type through all the open scopes. See `spec/solutions.md`.
//!
//! A second constraint graph holds what the open scopes were given, with each stand-in replaced by its variable. It is
//! brought up to date at each peek, so a constraint is stated there once and not once for each peek.

use rustc_hash::FxHashMap;

use super::export::Tables;
use super::transaction::Checkpoint;
use super::{Error, Solver};
use crate::closure::{Copies, Engine, Mark, NodeId};
use crate::index::{Arena, Id};
use crate::limits::Limit;
use crate::scheme::{Polarity, Scheme, Ty};
use crate::simplify::polarity::Region;

/// The constraints of the open scopes, as a solver without scopes would have them.
pub(super) struct Flat {
    engine: Engine,
    copies: Copies,
    /// Points of the solver, oldest first, each with the same point of `engine`. The first is the start.
    points: Vec<(Checkpoint, Mark)>,
}

impl Flat {
    /// Forgets what the solver does by going back to `checkpoint`.
    pub(super) fn cut_back(&mut self, checkpoint: &Checkpoint) {
        let kept = self.points.partition_point(|(point, _)| !checkpoint.engine.is_before(&point.engine));
        if kept < self.points.len() {
            self.points.truncate(kept);
            self.go_to_last_point();
        }
    }

    fn go_to_last_point(&mut self) {
        let (point, own) = &self.points[self.points.len() - 1];
        self.engine.roll_back(own);
        self.copies.truncate(point.engine.first_node());
    }
}

impl<O: Clone> Solver<O> {
    /// What is known of `ty` so far, in the current scope and all those around it: the join of its lower bounds if
    /// `polarity` is positive, and else the meet of its upper bounds. It changes nothing, and has a budget of its own.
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
        self.expect_plain(self.live_node(ty)?)?;
        let mut flat = self.flat.take().unwrap_or_else(|| {
            let engine = Engine::new(self.signature(), self.limits());
            let points = vec![(self.scopes[0], engine.mark())];
            Box::new(Flat { engine, copies: Copies::from(NodeId::new(0)), points })
        });
        flat.engine.signature = self.signature().clone();
        flat.engine.meter.set_limits(self.limits().clone());
        let seen = self.bring_up_to_date(&mut flat).and_then(|()| {
            let root = flat.copies[ty.node];
            self.scheme_in(&mut flat.engine, root, polarity)
        });
        flat.go_to_last_point();
        self.flat = Some(flat);
        Ok(seen?)
    }

    /// States in `flat` what it lacks. It gets a point wherever the solver may go back to.
    fn bring_up_to_date(&self, flat: &mut Flat) -> Result<(), Limit> {
        let mut from = flat.points[flat.points.len() - 1].0;
        let is_new = |point: &Checkpoint| from.engine.is_before(&point.engine);
        let mut points: Vec<Checkpoint> = self.scopes.iter().rev().copied().take_while(is_new).collect();
        points.extend(self.snapshots.iter().rev().map(|open| open.checkpoint).take_while(is_new));
        points.push(self.checkpoint());
        points.sort_by_key(|point| point.engine.progress());
        for to in points {
            if !from.engine.is_before(&to.engine) {
                continue;
            }
            let record = self.engine.record(&from.engine, &to.engine);
            let imports = self.imports[from.imports..to.imports].iter();
            let outer: FxHashMap<NodeId, NodeId> = imports.map(|(&(_, outer), &local)| (local, outer)).collect();
            flat.engine.meter.earn(record.len());
            flat.engine.replay(&record, &mut flat.copies, |node, copies| outer.get(&node).map(|&it| copies[it]))?;
            flat.engine.close_past_clashes()?;
            flat.points.push((to, flat.engine.mark()));
            from = to;
        }
        Ok(())
    }

    /// The scheme of `root` in `engine`, whose origins are the solver's.
    fn scheme_in(&mut self, engine: &mut Engine, root: NodeId, polarity: Polarity) -> Result<Scheme<O>, Limit> {
        let first = NodeId::new(0);
        while engine.has_rigids_since(first) {
            let ready = engine.approximate_rigids(first)?;
            engine.close_past_clashes()?;
            if ready == engine.rigid_count() {
                break;
            }
        }
        let Self { simplifier, graph, origins, .. } = self;
        let mut meter = engine.meter.clone();
        let region = Region { first, roots: &[(root, polarity)], stand_ins: &[] };
        simplifier.merges.clear();
        simplifier.collector.run(engine, region, graph, &mut meter)?;
        let tables = Tables { signature: &engine.signature, label: |it| engine.label(it), origins };
        Ok(Scheme(tables.simplify(simplifier, graph, Arena::default(), &mut meter)?.into()))
    }
}
