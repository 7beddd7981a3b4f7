//! From the rules of a match to its decision tree.
//!
//! Each step tests a part of the value that the first remaining rule looks at. No part is tested twice on one path.

use rustc_hash::{FxHashMap, FxHashSet};

use super::variables::spend;
use super::{Nested, Rule, Surface};
use crate::index::{Arena, Id, Table, id};
use crate::lang::syntax::cursor::{Parsed, Parser};
use crate::lang::syntax::{Ident, Literal, Name, PatternId};
use crate::lang::{Code, Diagnostic, Span};
use crate::limits::Meter;
use crate::stack::deeper;

/// What one node of the tree costs, since it becomes several expressions that are then typed.
const STEPS_PER_DECISION: usize = 40;

id! {
    /// A part of the value that is matched.
    pub(super) Part
}
id! {
    /// A node of a [`DecisionTree`].
    pub(super) DecisionId
}
id! {
    /// A [`Binding`], with all those before it.
    pub(super) Bindings
}

impl Part {
    pub(super) const WHOLE: Self = Self(std::num::NonZeroU32::MIN);
}

/// A way into a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Access {
    Payload(Name),
    Head,
    Tail,
    First,
    Second,
    Field(Name),
}

/// One outcome of a test.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Outcome {
    Literal(Literal),
    Tag(Name, Part),
    Nil,
    Cons(Part, Part),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Branch {
    pub(super) outcome: Outcome,
    /// The first pattern that asks for it.
    pub(super) span: Span,
    pub(super) next: DecisionId,
}

/// A simple pattern, and the part that it takes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Binding {
    pub(super) part: Part,
    pub(super) pattern: PatternId,
    pub(super) earlier: Option<Bindings>,
}

#[derive(Clone, Debug)]
pub(super) enum Decision {
    /// No rule matches.
    Fail,
    /// The rule at this position matches. If it has a guard, and that is false, the search goes on at `otherwise`.
    Rule {
        position: usize,
        bindings: Option<Bindings>,
        otherwise: Option<DecisionId>,
    },
    /// With no default, the outcomes are all that the type allows.
    Test {
        part: Part,
        branches: Vec<Branch>,
        default: Option<DecisionId>,
    },
    Pair {
        part: Part,
        halves: [Part; 2],
        span: Span,
        next: DecisionId,
    },
    Record {
        part: Part,
        fields: Vec<(Ident, Part)>,
        span: Span,
        next: DecisionId,
    },
}

/// A node comes after those below it, so the last is the root.
#[derive(Debug, Default)]
pub(super) struct DecisionTree {
    pub(super) nodes: Arena<DecisionId, Decision>,
    pub(super) bindings: Arena<Bindings, Binding>,
}

/// What is left to match of one alternative of a rule.
#[derive(Clone, Debug)]
struct Row {
    rule: usize,
    /// The leftmost pattern is last.
    tests: Vec<(Part, Surface)>,
    bindings: Option<Bindings>,
}

/// A row, and what it asks of the part that is tested next.
type Split = (Row, Option<(Nested, Span)>);

struct Builder<'b, 's> {
    parser: &'b Parser<'s>,
    rules: &'b [Rule],
    meter: &'b mut Meter,
    span: Span,
    parts: FxHashMap<(Part, Access), Part>,
    tree: DecisionTree,
}

impl DecisionTree {
    pub(super) fn new(parser: &Parser<'_>, rules: &[Rule], meter: &mut Meter, span: Span) -> Parsed<Self> {
        let mut builder = Builder { parser, rules, meter, span, parts: FxHashMap::default(), tree: Self::default() };
        let row = |(rule, each): (usize, &Rule)| {
            builder.with_test(Row { rule, tests: Vec::new(), bindings: None }, Part::WHOLE, each.pattern)
        };
        let rows = rules.iter().enumerate().map(row).collect();
        builder.decide(rows)?;
        builder.tree.close_variants();
        Ok(builder.tree)
    }

    pub(super) fn root(&self) -> DecisionId {
        DecisionId::new(self.nodes.len() - 1)
    }

    /// Drops the default of a test on tags unless it handles every value that the patterns suggest.
    ///
    /// The rules `None, _` and `_, None` and `Some x, Some y` leave a default for the first tag, which takes only `None`
    /// for the second. Its demand would hold in every branch. Without it the first variant is closed, as in OCaml.
    fn close_variants(&mut self) {
        let is_tag = |branch: &Branch| matches!(branch.outcome, Outcome::Tag(..));
        let mut mentioned = FxHashMap::<Part, FxHashSet<Outcome>>::default();
        for decision in self.nodes.values() {
            if let Decision::Test { part, branches, .. } = decision {
                mentioned.entry(*part).or_default().extend(branches.iter().map(|branch| branch.outcome));
            }
        }
        let mut is_total = Arena::<DecisionId, bool>::default();
        for decision in self.nodes.values_mut() {
            let mut lacks_a_tag = false;
            if let Decision::Test { part, branches, default } = decision
                && branches.iter().all(is_tag)
            {
                *default = default.filter(|&default| is_total[default]);
                lacks_a_tag = default.is_none() && branches.len() < mentioned[part].len();
            }
            let is_failure = matches!(decision, Decision::Fail);
            is_total.push(!is_failure && !lacks_a_tag && decision.children().all(|child| is_total[child]));
        }
    }
}

impl Decision {
    pub(super) fn children(&self) -> impl Iterator<Item = DecisionId> {
        let (branches, last) = match *self {
            Self::Fail => (&[][..], None),
            Self::Rule { otherwise, .. } => (&[][..], otherwise),
            Self::Test { ref branches, default, .. } => (&branches[..], default),
            Self::Pair { next, .. } | Self::Record { next, .. } => (&[][..], Some(next)),
        };
        branches.iter().map(|branch| branch.next).chain(last)
    }
}

impl Builder<'_, '_> {
    fn part(&mut self, whole: Part, step: Access) -> Part {
        let next = Part::new(self.parts.len() + 1);
        *self.parts.entry((whole, step)).or_insert(next)
    }

    fn with_test(&mut self, mut row: Row, part: Part, pattern: Surface) -> Row {
        match pattern {
            Surface::Nested(_) => row.tests.push((part, pattern)),
            Surface::Simple(pattern) => {
                row.bindings = Some(self.tree.bindings.push(Binding { part, pattern, earlier: row.bindings }));
            }
        }
        row
    }

    fn with_halves(&mut self, row: Row, parts: [Part; 2], [left, right]: [Surface; 2]) -> Row {
        let row = self.with_test(row, parts[1], right);
        self.with_test(row, parts[0], left)
    }

    fn copy(&mut self, row: &Row) -> Parsed<Row> {
        spend(self.meter, 1 + row.tests.len(), self.span)?;
        Ok(row.clone())
    }

    fn decide(&mut self, mut rows: Vec<Row>) -> Parsed<DecisionId> {
        spend(self.meter, STEPS_PER_DECISION + rows.len(), self.span)?;
        let decision = match rows.first().map(|first| first.tests.last()) {
            None => Decision::Fail,
            Some(None) => {
                let Row { rule, bindings, .. } = rows[0];
                let mut otherwise = None;
                if self.rules[rule].guard.is_some() {
                    rows.retain(|row| row.rule != rule);
                    otherwise = Some(deeper(|| self.decide(rows))?);
                }
                Decision::Rule { position: rule, bindings, otherwise }
            }
            Some(Some(&(part, _))) => {
                let rows = self.split(rows, part)?;
                match self.first_form(&rows)? {
                    None => return deeper(|| self.decide(rows.into_iter().map(|(row, _)| row).collect())),
                    Some((Nested::Pair(..), span)) => deeper(|| self.pair(rows, part, span))?,
                    Some((Nested::Record(_), span)) => deeper(|| self.record(rows, part, span))?,
                    Some(_) => deeper(|| self.test(rows, part))?,
                }
            }
        };
        Ok(self.tree.nodes.push(decision))
    }

    /// Takes out of each row what it asks of a part. An or-pattern gives a row for each alternative.
    fn split(&mut self, rows: Vec<Row>, part: Part) -> Parsed<Vec<Split>> {
        let mut split = Vec::with_capacity(rows.len());
        for mut row in rows {
            let position = row.tests.iter().rposition(|test| test.0 == part);
            spend(self.meter, row.tests.len() - position.unwrap_or(0), self.span)?;
            let Some((_, pattern)) = position.map(|position| row.tests.remove(position)) else {
                split.push((row, None));
                continue;
            };
            let mut pending = vec![(row, pattern)];
            while let Some((row, pattern)) = pending.pop() {
                match self.parser.form(pattern) {
                    None => split.push((self.with_test(row, part, pattern), None)),
                    Some(Nested::Or(left, right)) => pending.extend([(self.copy(&row)?, right), (row, left)]),
                    Some(Nested::Also(inner, simple)) => {
                        pending.push((self.with_test(row, part, Surface::Simple(simple)), inner));
                    }
                    Some(form) => split.push((row, Some((form, self.parser.surface_span(pattern))))),
                }
            }
        }
        Ok(split)
    }

    /// The first pattern on the part that is tested. The others must be for values of the same type.
    fn first_form(&self, rows: &[Split]) -> Parsed<Option<(Nested, Span)>> {
        let mut forms = rows.iter().filter_map(|(_, form)| *form);
        let Some((first, first_span)) = forms.next() else { return Ok(None) };
        let expected = describe(first);
        let Some((other, span)) = forms.find(|&(form, _)| describe(form) != expected) else {
            return Ok(Some((first, first_span)));
        };
        let found = describe(other);
        let error = Diagnostic::new(Code::Clash, format!("one value is matched as {expected} and as {found}"));
        let error = error.with_label(span, format!("this matches {found}"));
        Err(Box::new(error.with_label(first_span, format!("this matches {expected}"))))
    }

    fn pair(&mut self, rows: Vec<Split>, part: Part, span: Span) -> Parsed<Decision> {
        let halves = [Access::First, Access::Second].map(|step| self.part(part, step));
        let expand = |(row, form): Split| match form {
            Some((Nested::Pair(left, right), _)) => self.with_halves(row, halves, [left, right]),
            _ => row,
        };
        let rows = rows.into_iter().map(expand).collect();
        Ok(Decision::Pair { part, halves, span, next: self.decide(rows)? })
    }

    fn record(&mut self, rows: Vec<Split>, part: Part, span: Span) -> Parsed<Decision> {
        let mut selected = Table::<Part, Ident>::default();
        let mut expanded = Vec::with_capacity(rows.len());
        for (mut row, form) in rows {
            if let Some((Nested::Record(fields), _)) = form {
                spend(self.meter, STEPS_PER_DECISION * fields.len(), self.span)?;
                for &(label, pattern) in fields.of(&self.parser.nested.fields).iter().rev() {
                    let field = self.part(part, Access::Field(label.name));
                    selected.entry(field).or_insert(label);
                    row = self.with_test(row, field, pattern);
                }
            }
            expanded.push(row);
        }
        let mut fields: Vec<_> = selected.into_iter().map(|(field, label)| (label, field)).collect();
        fields.sort_unstable_by_key(|(label, _)| label.span);
        Ok(Decision::Record { part, fields, span, next: self.decide(expanded)? })
    }

    fn test(&mut self, rows: Vec<Split>, part: Part) -> Parsed<Decision> {
        let mut groups = Table::<Outcome, (Span, Vec<Row>)>::default();
        let mut others: Vec<Row> = Vec::new();
        for (row, form) in rows {
            let (outcome, span, row) = match form {
                Some((Nested::Literal(literal), span)) => (Outcome::Literal(literal), span, row),
                Some((Nested::Nil, span)) => (Outcome::Nil, span, row),
                Some((Nested::Tag(tag, pattern), span)) => {
                    let payload = self.part(part, Access::Payload(tag));
                    (Outcome::Tag(tag, payload), span, self.with_test(row, payload, pattern))
                }
                Some((Nested::Cons(head, tail), span)) => {
                    let halves = [Access::Head, Access::Tail].map(|step| self.part(part, step));
                    (Outcome::Cons(halves[0], halves[1]), span, self.with_halves(row, halves, [head, tail]))
                }
                _ => {
                    for (_, group) in groups.values_mut() {
                        group.push(self.copy(&row)?);
                    }
                    others.push(row);
                    continue;
                }
            };
            if !groups.contains_key(&outcome) {
                groups.insert(outcome, (span, others.iter().map(|row| self.copy(row)).collect::<Parsed<_>>()?));
            }
            groups[&outcome].1.push(row);
        }
        let has_two_outcomes = |outcome: &Outcome| {
            matches!(outcome, Outcome::Nil | Outcome::Cons(..) | Outcome::Literal(Literal::Bool(_)))
        };
        let is_complete = groups.len() == 2 && groups.keys().all(has_two_outcomes);
        let branch = |(outcome, (span, rows))| Ok(Branch { outcome, span, next: self.decide(rows)? });
        let branches = groups.into_iter().map(branch).collect::<Parsed<_>>()?;
        let default = if is_complete { None } else { Some(self.decide(others)?) };
        Ok(Decision::Test { part, branches, default })
    }
}

/// The values that a pattern is for.
fn describe(form: Nested) -> &'static str {
    match form {
        Nested::Literal(literal) => literal.describe(),
        Nested::Tag(..) => "a tag",
        Nested::Nil | Nested::Cons(..) => "a list",
        Nested::Pair(..) => "a pair",
        Nested::Record(_) => "a record",
        Nested::Or(..) | Nested::Also(..) => "a value",
    }
}
