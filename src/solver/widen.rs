//! Widening: the conclusions of some conditionals are made to hold always. See `spec/widening.md`.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::Solver;
use super::export::Tables;
use crate::closure::{Engine, NodeId, Placement, Reason, Stop};
use crate::index::{Id, Run};
use crate::limits::{Limit, Limits, Meter};
use crate::scheme::Scheme;
use crate::scheme::graph::{Graph, LabelId, OriginId, Root, StateShape};
use crate::scheme::simplified::SchemeData;
use crate::signature::Sort;
use crate::simplify::polarity::Region;
use crate::simplify::{Simplifier, widening};

/// A scheme is large if it is this many times as heavy as its widening, plus `ALLOWANCE`.
const FACTOR: usize = 3;
const ALLOWANCE: usize = 128;

/// Which schemes are widened.
///
/// To widen a scheme is to let the conclusions of its conditionals hold whatever their guards say. The result is less
/// general and still a true type, much as a system without conditionals would give. A conditional stays if it matters:
/// without it `function A -> 1 | B -> true` would return `top`. Even those go if the scheme is still large.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Widening {
    /// None. Every scheme is exact.
    #[default]
    Never,
    /// Those that their conditionals make several times as large. Ordinary programs keep their exact types.
    Large,
    /// All. This is the fastest, and gives the shortest types.
    Always,
}

/// What becomes of the conditionals that test enclosing variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Enclosing {
    /// They are left until the scope of those variables closes, unless the scheme is still large.
    Leave,
    Widen,
}

impl<O: Clone> Scheme<O> {
    /// This scheme widened, if `widening` says so. It [subsumes](Self::subsumes) the result.
    ///
    /// Show users the widened scheme in the plain notation, and go on checking with the exact one. To check with
    /// widened schemes, see [`Solver::set_widening`](crate::Solver::set_widening).
    ///
    /// ```
    /// use subrow::{Limits, Signature, Widening};
    ///
    /// let text = "[None: 'a; Some: 'b] -> 'c where 'a <= Pre unit and 'b <= Pre top \
    ///             and Pre <= 'a ? bool <= 'c and Pre <= 'b ? bool <= 'c";
    /// let exact = Signature::standard().parse(text)?.simplify()?;
    /// let widened = exact.widen(Widening::Always, &Limits::new())?;
    /// assert_eq!(widened.to_string(), "[None: Pre unit; Some: Pre top] -> bool");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a limit is reached.
    pub fn widen(&self, widening: Widening, limits: &Limits) -> Result<Self, Limit> {
        let mut meter = Meter::new(limits);
        meter.earn(self.0.graph.weight());
        let mut widener = Widener { simplifier: &mut Simplifier::default(), meter: &mut meter };
        Ok(widener.apply(&self.0, widening, Enclosing::Widen)?.map_or_else(|| self.clone(), |data| Self(data.into())))
    }
}

impl<O: Clone> Solver<O> {
    /// Sets which schemes are [widened](Scheme::widen) when they are generalized. The default is [`Widening::Never`].
    ///
    /// With [`Widening::Large`], conditionals cannot make the work grow from definition to definition. Any program that
    /// is then accepted is accepted without widening too.
    pub fn set_widening(&mut self, widening: Widening) {
        self.widening = widening;
    }
}

/// The ranges of a solver's origins that belong to instances of widened schemes, in order.
#[derive(Clone, Debug, Default)]
pub(super) struct WidenedOrigins(Vec<Range<usize>>);

impl WidenedOrigins {
    pub(super) fn push(&mut self, origins: Range<usize>) {
        self.0.push(origins);
    }

    /// Forgets all but the first `kept` origins.
    #[inline]
    pub(super) fn truncate(&mut self, kept: usize) {
        while self.0.pop_if(|range| range.start >= kept).is_some() {}
    }

    pub(super) fn has_any_after(&self, count: usize) -> bool {
        self.0.last().is_some_and(|range| range.start >= count)
    }

    pub(super) fn contains(&self, origin: OriginId) -> bool {
        let before = &self.0[..self.0.partition_point(|range| range.start <= origin.index())];
        before.last().is_some_and(|range| range.contains(&origin.index()))
    }
}

pub(super) struct Widener<'a> {
    pub(super) simplifier: &'a mut Simplifier,
    pub(super) meter: &'a mut Meter,
}

fn weight<O>(scheme: &SchemeData<O>) -> usize {
    scheme.normal().graph.weight()
}

fn is_large<O>(scheme: &SchemeData<O>, widened: &SchemeData<O>) -> bool {
    weight(scheme) > ALLOWANCE + FACTOR * weight(widened)
}

impl Widener<'_> {
    /// The widening of `exact`, or `None` if it stays as it is.
    pub(super) fn apply<O: Clone>(
        &mut self,
        exact: &SchemeData<O>,
        widening: Widening,
        enclosing: Enclosing,
    ) -> Result<Option<SchemeData<O>>, Limit> {
        let may_be_large = |scheme: &SchemeData<O>| weight(scheme) > ALLOWANCE;
        if widening == Widening::Never || widening == Widening::Large && !may_be_large(exact) {
            return Ok(None);
        }
        let mut widened = self.repeatedly(exact, |scheme, meter| {
            let mut kept = widening::mattering(&scheme.signature, &scheme.graph, meter)?;
            if enclosing == Enclosing::Leave {
                kept.union_with(&widening::on_enclosing_variables(&scheme.graph));
            }
            Ok(kept)
        })?;
        let careful = widened.as_ref().unwrap_or(exact);
        if may_be_large(careful) {
            let blind = self.repeatedly(careful, |_, _| Ok(FixedBitSet::new()))?;
            widened = blind.filter(|blind| is_large(careful, blind)).or(widened);
        }
        Ok(widened.filter(|widened| widening == Widening::Always || is_large(exact, widened)))
    }

    /// Widens all but the conditionals that `kept` names, until the scheme stays the same.
    fn repeatedly<O: Clone>(
        &mut self,
        exact: &SchemeData<O>,
        kept: impl Fn(&SchemeData<O>, &mut Meter) -> Result<FixedBitSet, Limit>,
    ) -> Result<Option<SchemeData<O>>, Limit> {
        let mut widened: Option<SchemeData<O>> = None;
        loop {
            let scheme = widened.as_ref().unwrap_or(exact);
            if scheme.normal().graph.conditionals.is_empty() {
                return Ok(widened);
            }
            let kept = kept(scheme, self.meter)?;
            let chosen: Vec<usize> = (0..scheme.graph.conditionals.len()).filter(|&at| !kept.contains(at)).collect();
            match self.without_guards(scheme, chosen)? {
                Some(new) if new.normal() != scheme.normal() => widened = Some(new),
                _ => return Ok(widened),
            }
        }
    }

    /// `scheme` without the guards of the `chosen` conditionals, but for those whose conclusions would then clash.
    fn without_guards<O: Clone>(
        &mut self,
        scheme: &SchemeData<O>,
        mut chosen: Vec<usize>,
    ) -> Result<Option<SchemeData<O>>, Limit> {
        while !chosen.is_empty() {
            let mut graph = scheme.graph.clone();
            let sides = chosen.iter().flat_map(|&at| [graph.conditionals[at].lower, graph.conditionals[at].upper]);
            let sides: Vec<Root> = sides.map(|state| Root { state, enclosing: None }).collect();
            graph.roots.extend(sides);
            let mut positions = 0..;
            graph.conditionals.retain(|_| positions.next().is_some_and(|at| chosen.binary_search(&at).is_err()));
            graph.finish();

            let mut engine = Engine::new(&scheme.signature, self.meter.limits());
            std::mem::swap(&mut engine.meter, self.meter);
            let outcome = impose(&mut engine, scheme, &graph);
            std::mem::swap(&mut engine.meter, self.meter);
            let (roots, held) = outcome?;
            if held.iter().all(|&holds| holds) {
                return self.collect(scheme, &engine, &roots).map(Some);
            }
            let mut held = held.into_iter();
            chosen.retain(|_| held.next() == Some(true));
        }
        Ok(None)
    }

    /// The scheme of `engine`, in which the roots of `model` are `nodes`.
    fn collect<O: Clone>(
        &mut self,
        model: &SchemeData<O>,
        engine: &Engine,
        nodes: &[NodeId],
    ) -> Result<SchemeData<O>, Limit> {
        let polarities = model.graph.roots.iter().map(|root| model.graph.states[root.state].polarity);
        let roots: Vec<_> = nodes.iter().copied().zip(polarities).collect();
        let mut graph = Graph::default();
        self.simplifier.merges.clear();
        let region = Region { first: NodeId::new(0), roots: &roots, stand_ins: &[] };
        self.simplifier.collector.run(engine, region, &mut graph, self.meter)?;
        for (position, old) in model.graph.roots.iter().enumerate() {
            let mut state = graph.roots[position].state;
            // A row that is the same at every label comes back as a plain type.
            if model.graph.has_sort_row(old.state) && !graph.has_sort_row(state) {
                let tail = state;
                state = graph.add_state(graph.states[tail].polarity, graph.states[tail].kind, Sort::Row);
                graph.states[state].shape = StateShape::Row(Run::EMPTY, tail);
            }
            graph.roots[position] = Root { state, ..*old };
        }
        let label = |label: LabelId| engine.label(label);
        let tables = Tables { signature: &model.signature, label, origins: &model.origins };
        let scheme = tables.simplify(self.simplifier, &mut graph, model.enclosing.clone(), self.meter)?;
        Ok(SchemeData { is_widened: true, predicates: model.predicates.clone(), ..scheme })
    }
}

/// Loads `graph`, whose roots are those of `scheme` and then the two sides of some conclusions, and adds each of these
/// that does not clash. Returns the nodes of the roots, and whether each conclusion was added.
fn impose<O>(engine: &mut Engine, scheme: &SchemeData<O>, graph: &Graph) -> Result<(Vec<NodeId>, Vec<bool>), Limit> {
    let close = |engine: &mut Engine| match engine.close() {
        Ok(()) => Ok(true),
        Err(Stop::Limit(limit)) => Err(limit),
        Err(_) => Ok(false),
    };
    let mut nodes = Vec::new();
    engine.load_graph(
        graph,
        Placement { labels: &scheme.labels, first_origin: OriginId::new(0), origin: None },
        &mut nodes,
    )?;
    let is_closed = close(engine)?;
    let mut held = Vec::new();
    for sides in nodes.split_off(scheme.graph.roots.len()).chunks(2) {
        let holds = is_closed && {
            let mark = engine.mark();
            engine.subtype(sides[0], sides[1], Reason::Given(None));
            let holds = close(engine)?;
            if !holds {
                engine.roll_back(&mark);
            }
            holds
        };
        held.push(holds);
    }
    Ok((nodes, held))
}
