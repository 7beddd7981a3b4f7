//! The closure rules (Def. 19) for constraints that are plain, or stand for one label.
//!
//! Lower bounds move forward along edges, toward variables that have a check downstream, and meet upper bounds and
//! guards there. That does the work of rules 1 and 2 without storing what transitivity gives.

use indexmap::map::Entry;

use super::{
    Arrival, ArrivalId, Change, Edge, EdgeId, Ends, Engine, Guard, GuardId, Links, NodeId, NodeShape, Reason,
    Statement, Stop, Value,
};
use crate::index::Id;
use crate::scheme::Polarity;
use crate::scheme::graph::Across;
use crate::signature::Sort;

impl Engine {
    /// Applies the rules until nothing new follows. After an error the engine must be rolled back, unless it is a
    /// clash that is then [tolerated](Self::tolerate).
    pub(crate) fn close(&mut self) -> Result<(), Stop> {
        loop {
            let steps = if self.done.edges < self.edges.len() {
                self.done.edges += 1;
                self.follow_edge(EdgeId::new(self.done.edges - 1))?
            } else if self.done.arrivals < self.arrivals.len() {
                self.done.arrivals += 1;
                self.push_on(ArrivalId::new(self.done.arrivals - 1))
            } else if let Some(&change) = self.changes.get(self.done.changes) {
                self.done.changes += 1;
                if let Change::Checked(variable) = change { self.pull_into(variable) } else { 0 }
            } else if self.expand_next()? {
                0
            } else if let Some((&(variable, _), ())) = self.kept_apart.get_index(self.done.kept_apart) {
                self.done.kept_apart += 1;
                self.pull_into(variable)
            } else {
                return Ok(self.meter.spend(0)?);
            };
            self.meter.spend(1 + steps)?;
        }
    }

    pub(super) fn state_at_one_label(&mut self, Statement { guard, lower, upper, reason }: Statement) {
        if self.holds_trivially(lower, upper) || lower == upper {
            return;
        }
        let Some((symbol, subject)) = guard else { return self.add_edge(lower, upper, Across::SameLabel, reason) };
        let id = self.guards.next_id();
        let next = self.links_mut(subject).and_then(|links| links.guards.replace(id));
        self.guards.push(Guard { symbol, subject, lower, upper, reason, fired: false, next });
        if !self.is_variable(subject) {
            return self.test(id, subject);
        }
        self.mark_checked(subject);
        let mut next = self.first_arrival(subject);
        while let Some(arrival) = next.map(|arrival| self.arrival(arrival)) {
            self.meter.charge(1);
            self.test(id, arrival.term);
            next = arrival.next;
        }
    }

    /// Whether the symbols alone make `lower <= upper` true.
    #[inline]
    pub(super) fn holds_trivially(&self, lower: NodeId, upper: NodeId) -> bool {
        match (self.head(lower), self.head(upper)) {
            (Some((lower, left)), Some((upper, right))) => {
                (left.is_empty() || right.is_empty()) && self.signature.leq(lower, upper)
            }
            (Some((lower, arguments)), None) => arguments.is_empty() && self.signature.is_bottom(lower),
            (None, Some((upper, arguments))) => arguments.is_empty() && self.signature.is_top(upper),
            (None, None) => false,
        }
    }

    #[inline]
    pub(super) fn add_edge(&mut self, lower: NodeId, upper: NodeId, across: Across, reason: Reason) {
        let sort = self.nodes[lower].sort;
        let across = across.between(sort, self.nodes[upper].sort);
        let reflexive = lower == upper && (sort == Sort::Plain || across == Across::SameLabel);
        if reflexive || self.holds_trivially(lower, upper) {
            return;
        }
        let id = EdgeId::new(self.edges.len());
        let Entry::Vacant(entry) = self.edges.entry(Ends { lower, upper, across }) else { return };
        let edge = entry.insert(Edge { reason, next_below: None, next_above: None });
        if let NodeShape::Variable(links) = &mut self.nodes[lower].shape {
            edge.next_above = links.above.replace(id);
        }
        if let NodeShape::Variable(links) = &mut self.nodes[upper].shape {
            edge.next_below = links.below.replace(id);
        }
    }

    #[inline]
    fn first_arrival(&self, variable: NodeId) -> Option<ArrivalId> {
        self.links(variable).and_then(|links| links.arrivals)
    }

    #[inline]
    fn mark_checked(&mut self, variable: NodeId) {
        if self.links_mut(variable).is_some_and(|links| !std::mem::replace(&mut links.checked, true)) {
            self.changes.push(Change::Checked(variable));
        }
    }

    fn follow_edge(&mut self, edge: EdgeId) -> Result<usize, Stop> {
        let ends = self.ends(edge);
        match self.links(ends.upper) {
            None if !self.is_variable(ends.lower) => self.decompose(edge, ends),
            Some(links) if !links.checked => Ok(0),
            _ => Ok(self.send_along(edge, ends)),
        }
    }

    /// Sends all that is known to be below the lower end of an edge to its upper end, which is checked.
    fn send_along(&mut self, edge: EdgeId, ends: Ends) -> usize {
        if !self.is_variable(ends.lower) {
            self.deliver(ends.lower, Across::SameLabel, None, edge, ends);
            return 0;
        }
        self.mark_checked(ends.lower);
        let mut next = self.first_arrival(ends.lower);
        let mut steps = 0;
        while let Some(id) = next {
            let (across, arrival) = self.carried(id);
            self.deliver(arrival.term, across, Some(id), edge, ends);
            next = arrival.next;
            steps += 1;
        }
        steps
    }

    /// Fetches what lies below a variable that has become checked, or that now keeps some of its bounds apart.
    fn pull_into(&mut self, variable: NodeId) -> usize {
        let mut next = self.links(variable).and_then(|links| links.below);
        let mut steps = 0;
        while let Some(id) = next {
            let (ends, edge) = self.edge(id);
            next = edge.next_below;
            steps += 1 + self.send_along(id, ends);
        }
        steps
    }

    #[inline]
    fn carried(&self, id: ArrivalId) -> (Across, Arrival) {
        let across = match self.arrivals.keys()[id.index()].1 {
            Value::Term(_, across) => across,
            Value::Atom(_) | Value::Unknown => Across::AllLabels,
        };
        (across, self.arrival(id))
    }

    /// Sends a bound that has just arrived along each edge that leads to a check, and past each guard.
    fn push_on(&mut self, id: ArrivalId) -> usize {
        let (across, arrival) = self.carried(id);
        let variable = self.arrivals.keys()[id.index()].0;
        let Some(&links) = self.links(variable) else { return 0 };
        let is_alone = arrival.next.is_none() && links.arrivals == Some(id);
        let mut steps = if is_alone { 0 } else { self.give_structure(variable, arrival.term, links.arrivals) };
        let mut edges = links.above;
        while let Some(edge) = edges {
            let (ends, data) = self.edge(edge);
            if self.links(ends.upper).is_none_or(|links| links.checked) {
                self.deliver(arrival.term, across, Some(id), edge, ends);
            }
            edges = data.next_above;
            steps += 1;
        }
        let mut guards = links.guards;
        while let Some(guard) = guards {
            self.test(guard, arrival.term);
            guards = self.guards[guard].next;
            steps += 1;
        }
        steps
    }

    /// Takes the lower bound `term` over one edge. Once it has passed a plain variable, it mixes labels.
    #[inline]
    fn deliver(&mut self, term: NodeId, across: Across, previous: Option<ArrivalId>, edge: EdgeId, ends: Ends) {
        if self.is_stopped_by_structure(term, ends) {
            return;
        }
        let across = across.min(ends.across).between(self.nodes[term].sort, Sort::Row);
        let Some(&Links { arrivals: next, .. }) = self.links(ends.upper) else {
            if let Some(arrival) = previous {
                self.add_edge(term, ends.upper, across, Reason::Met(arrival, edge));
            }
            return;
        };
        let value = match self.nodes[term].shape {
            NodeShape::Apply(symbol, arguments) if arguments.is_empty() => {
                if self.keeps_apart(ends.upper, symbol) {
                    self.kept_apart.insert((ends.lower, symbol), ());
                    Value::Term(term, across)
                } else {
                    Value::Atom(symbol)
                }
            }
            NodeShape::Unknown => Value::Unknown,
            _ => Value::Term(term, across),
        };
        let id = ArrivalId::new(self.arrivals.len());
        let Entry::Vacant(entry) = self.arrivals.entry((ends.upper, value)) else { return };
        entry.insert(Arrival { term, edge, previous, next });
        if let Some(links) = self.links_mut(ends.upper) {
            links.arrivals = Some(id);
        }
    }

    /// Rule 3. A rigid variable fires the guard if some type that it may be does.
    fn test(&mut self, id: GuardId, term: NodeId) {
        let guard = self.guards[id];
        if guard.fired {
            return;
        }
        let greatest = if self.is_rigid(term) { self.approximate(term, Polarity::Positive) } else { term };
        if self.is_unknown(greatest) {
            self.supply_unknown(guard.upper, Sort::Plain);
        } else if self.head(greatest).is_none_or(|(symbol, _)| self.signature.leq(guard.symbol, symbol)) {
            self.fire(id, Reason::Fired(id, term));
        }
    }

    /// Adds the conclusion of a conditional, whether its guard holds or not.
    pub(crate) fn conclude(&mut self, id: GuardId) {
        if !self.guards[id].fired {
            self.fire(id, self.guards[id].reason);
        }
    }

    fn fire(&mut self, id: GuardId, reason: Reason) {
        self.guards[id].fired = true;
        self.changes.push(Change::Fired(id));
        self.add_edge(self.guards[id].lower, self.guards[id].upper, Across::SameLabel, reason);
    }

    /// Def. 18.
    fn decompose(&mut self, edge: EdgeId, ends: Ends) -> Result<usize, Stop> {
        let (Some((lower, left)), Some((upper, right))) = (self.head(ends.lower), self.head(ends.upper)) else {
            if self.is_unknown(ends.lower) {
                return Ok(self.decompose_unknown(ends.upper));
            }
            if !self.is_unknown(ends.upper) {
                self.compare_rigid(edge, ends);
            }
            return Ok(0);
        };
        if !self.signature.leq(lower, upper) {
            return Err(Stop::Clash(edge));
        }
        for (position, at) in left.range().enumerate() {
            let slot = self.signature.slots(lower)[position];
            let other = if lower == upper { Some(position) } else { self.signature.position(upper, &slot) };
            let Some(other) = other else { continue };
            let mut lower = self.arguments[at];
            let mut upper = right.of(&self.arguments)[other];
            if slot.contravariant {
                std::mem::swap(&mut lower, &mut upper);
            }
            let reason = Reason::Argument(edge, position as u32);
            match slot.sort {
                Sort::Plain => self.add_edge(lower, upper, ends.across, reason),
                Sort::Row => drop(self.row_constraints.push(Statement { guard: None, lower, upper, reason })),
            }
        }
        Ok(left.len())
    }
}
