//! Values of run-time tags, and narrowing by a test. See `spec/unions.md`.

use super::{Error, Misuse, Solver};
use crate::closure::{NodeId, Reason, Statement};
use crate::scheme::Ty;
use crate::scheme::graph::OriginId;
use crate::scheme::simplified::Provenance;
use crate::signature::{KindId, Label, Sort, SymbolId};

/// What a program has found out about a value, as by `x == null` or `hasattr(x, "a")`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Test<'a> {
    /// It has one of these [tags](crate::Signature::with_tag).
    Is(&'a [&'a str]),
    /// It has none of these tags.
    IsNot(&'a [&'a str]),
    /// It is a record with this field.
    Has(&'a str),
    /// It is a record without this field, or no record.
    Lacks(&'a str),
}

impl Test<'_> {
    /// The test that holds where this one fails.
    #[must_use]
    pub fn negated(self) -> Self {
        match self {
            Self::Is(tags) => Self::IsNot(tags),
            Self::IsNot(tags) => Self::Is(tags),
            Self::Has(label) => Self::Lacks(label),
            Self::Lacks(label) => Self::Has(label),
        }
    }
}

/// What a [record](Solver::record) says of a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Presence {
    /// `x: t`
    Present(Ty),
    /// `x?: t`
    Optional(Ty),
    /// `!x`
    Absent,
    /// `x?`: anything.
    Any,
    /// Nothing is known, so it meets every demand.
    Unknown,
    /// `x = 'f`: a type of the kind of fields, such as a variable. For the other fields it may be a row.
    Field(Ty),
}

/// The symbols of unions.
#[derive(Clone, Copy)]
struct UnionSymbols {
    union: SymbolId,
    absent: SymbolId,
    present: SymbolId,
    any: SymbolId,
}

/// The tag of records, and the symbols of their fields.
struct RecordSymbols {
    tag: Label,
    record: SymbolId,
    absent: SymbolId,
    present: SymbolId,
    optional: SymbolId,
    any: SymbolId,
}

impl<O: Clone> Solver<O> {
    /// The type of the values with one [tag](crate::Signature::with_tag). It serves as a demand too.
    ///
    /// `arguments` are those of the tag's constructor. With none, nothing is said of what the values hold.
    ///
    /// # Errors
    ///
    /// [`Misuse::UnknownTag`]; else as for [`term`](Self::term).
    pub fn tagged(&mut self, tag: &str, arguments: &[Ty], origin: O) -> Result<Ty, Error<O>> {
        self.build(origin, tag, |builder| {
            let field = match (builder.constructor(tag)?, arguments) {
                (_, []) => builder.apply(builder.symbols.any, &[]),
                (Some(constructor), _) => {
                    let constructor = builder.solver.signature().symbol_at(constructor).clone();
                    let content = builder.solver.apply(&&constructor, arguments, Some(builder.origin))?;
                    builder.apply(builder.symbols.present, &[content.node])
                }
                (None, _) => {
                    return Err(Misuse::AliasArity { name: tag.to_owned(), expected: 0, found: arguments.len() }.into());
                }
            };
            let absent = builder.apply(builder.symbols.absent, &[]);
            Ok(builder.union(&[(tag, field)], absent))
        })
    }

    /// The type of the records with these `fields` and with `others` at every other label, under the tag that holds `{}`.
    /// It serves as a demand too.
    ///
    /// # Errors
    ///
    /// [`Misuse::UnknownTag`] if no tag holds the standard `{}`; else as for [`row`](Self::row).
    pub fn record<L: AsRef<str>>(
        &mut self,
        fields: impl IntoIterator<Item = (L, Presence)>,
        others: Presence,
        origin: O,
    ) -> Result<Ty, Error<O>> {
        self.build(origin, "{}", |builder| {
            let records = builder.records()?;
            let fields = fields.into_iter().map(|(label, presence)| Ok((label, builder.field(&records, presence)?)));
            let fields = fields.collect::<Result<Vec<_>, Misuse>>()?;
            let others = builder.field(&records, others)?;
            let row = builder.solver.row(fields, others)?;
            builder.solver.expect_kind(row.node, builder.solver.signature().kind_of(records.any))?;
            let row = builder.solver.with_origin(row.node, builder.origin);
            let absent = builder.apply(builder.symbols.absent, &[]);
            Ok(builder.holding(&records, row, absent))
        })
    }

    /// The type of the field `label` of the values of `ty`.
    ///
    /// With no `default`, each value must be a record with that field. With one, any value will do, and the default is
    /// part of the result only once a value may lack the field.
    ///
    /// ```
    /// use subrow::{Presence, Signature, Solver, Style};
    ///
    /// let signature = Signature::dynamic().with_tag("nil", None)?.with_tag("int", None)?.with_tag("table", Some("{}"))?;
    /// let mut solver = Solver::new(&signature);
    /// let (int, nil) = (solver.tagged("int", &[], ())?, solver.tagged("nil", &[], ())?);
    /// let table = solver.record([("size", Presence::Present(int))], Presence::Absent, ())?;
    /// let selected = [solver.select(table, "size", Some(nil), ())?, solver.select(table, "colour", Some(nil), ())?];
    /// let schemes = solver.generalize_all(&selected)?;
    /// assert_eq!([0, 1].map(|at| schemes[at].tree(Style::Plain).to_string()), ["int", "nil"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`narrow`](Self::narrow).
    pub fn select(&mut self, ty: Ty, label: &str, default: Option<Ty>, origin: O) -> Result<Ty, Error<O>> {
        self.build(origin, "{}", |builder| {
            let value = builder.ordinary(ty)?;
            let default = default.map(|default| builder.ordinary(default)).transpose()?;
            builder.selected(value, label, default)
        })
    }

    /// The type of the result of calling a value of `function`, which must have the tag that holds `->`.
    ///
    /// # Errors
    ///
    /// [`Misuse::UnknownTag`] if no tag holds `->`; else as for [`subtype`](Self::subtype).
    pub fn call(&mut self, function: Ty, argument: Ty, origin: O) -> Result<Ty, Error<O>> {
        self.build(origin, "->", |builder| {
            let signature = builder.solver.signature();
            let held = |arrow| Some((arrow, signature.tags()?.of_constructor(arrow)?.clone()));
            let is_binary = |&arrow: &SymbolId| signature.slots(arrow).len() == 2;
            let arrow = signature.named_in(KindId::FIRST, "->").filter(is_binary).and_then(held);
            let (arrow, tag) = arrow.ok_or_else(|| Misuse::UnknownTag("->".to_owned()))?;
            let function = builder.ordinary(function)?;
            let arguments = [builder.ordinary(argument)?, builder.variable(arrow, Sort::Plain)];
            let call = builder.apply(arrow, &arguments);
            let present = builder.apply(builder.symbols.present, &[call]);
            let absent = builder.apply(builder.symbols.absent, &[]);
            let demand = builder.union(&[(tag.as_str(), present)], absent);
            builder.state(None, function, demand);
            Ok(arguments[1])
        })
    }

    /// The type of those values of `ty` that pass `test`, for the branch in which it has held.
    ///
    /// No value reaches the result unless one may pass. So what the branch asks of it depends on the test too.
    ///
    /// ```
    /// use subrow::{Signature, Solver, Style, Test};
    ///
    /// // fun x -> if x is not nil then x else 0
    /// let mut solver = Solver::new(&Signature::dynamic().with_tag("nil", None)?.with_tag("int", None)?);
    /// let (x, result) = (solver.variable(), solver.variable());
    /// for branch in [solver.narrow(x, Test::IsNot(&["nil"]), ())?, solver.tagged("int", &[], ())?] {
    ///     solver.subtype(branch, result, ())?;
    /// }
    /// let function = solver.term("->", &[x, result])?;
    /// assert_eq!(solver.generalize(function)?.tree(Style::Plain).to_string(), "nil | int | 'a -> int | 'a");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Misuse::UnknownTag`], also for a test of a field if no tag holds the standard `{}`; else as for
    /// [`subtype`](Self::subtype).
    pub fn narrow(&mut self, ty: Ty, test: Test<'_>, origin: O) -> Result<Ty, Error<O>> {
        self.build(origin, test.first_tag(), |builder| {
            let value = builder.ordinary(ty)?;
            match test {
                Test::Is(tags) => builder.only(value, tags),
                Test::IsNot(tags) => builder.except(value, tags),
                Test::Has(label) => builder.having(value, label),
                Test::Lacks(label) => builder.lacking(value, label),
            }
        })
    }

    /// Adds `lower <= upper` once a value of `ty` may pass `test`. So the result of a branch counts only if it can run.
    ///
    /// # Errors
    ///
    /// As for [`narrow`](Self::narrow).
    pub fn when(&mut self, ty: Ty, test: Test<'_>, lower: Ty, upper: Ty, origin: O) -> Result<(), Error<O>> {
        let done = self.build(origin, test.first_tag(), |builder| {
            let value = builder.ordinary(ty)?;
            let (lower, upper) = (builder.solver.node(lower)?, builder.solver.node(upper)?);
            builder.solver.expect_kind(upper, builder.solver.engine.nodes[lower].kind)?;
            let lower = builder.solver.with_origin(lower, builder.origin);
            let upper = builder.solver.with_origin(upper, builder.origin);
            for guard in builder.guards(value, test)? {
                builder.state(Some(guard), lower, upper);
            }
            Ok(value)
        });
        done.map(drop)
    }

    /// Runs `make` in a transaction. If the signature has no tags, the error names `tag`.
    fn build(
        &mut self,
        origin: O,
        tag: &str,
        make: impl FnOnce(&mut Builder<'_, O>) -> Result<NodeId, Error<O>>,
    ) -> Result<Ty, Error<O>> {
        let tags = self.signature().tags().ok_or_else(|| Misuse::UnknownTag(tag.to_owned()))?;
        let symbols = UnionSymbols { union: tags.union, absent: tags.absent, present: tags.present, any: tags.any };
        let node = self.transaction(|solver| {
            let origin = solver.origins.push(Provenance::At(origin));
            make(&mut Builder { solver, symbols, origin })
        })?;
        Ok(self.eras.handle(node))
    }
}

impl<'a> Test<'a> {
    fn first_tag(self) -> &'a str {
        match self {
            Self::Is(tags) | Self::IsNot(tags) => tags.first().copied().unwrap_or_default(),
            Self::Has(_) | Self::Lacks(_) => "{}",
        }
    }
}

/// Makes terms and constraints that all have one origin.
struct Builder<'s, O> {
    solver: &'s mut Solver<O>,
    symbols: UnionSymbols,
    origin: OriginId,
}

impl<O: Clone> Builder<'_, O> {
    fn constructor(&self, tag: &str) -> Result<Option<SymbolId>, Misuse> {
        let found = self.solver.signature().tags().and_then(|tags| tags.constructors.get(tag));
        found.copied().ok_or_else(|| Misuse::UnknownTag(tag.to_owned()))
    }

    fn records(&self) -> Result<RecordSymbols, Misuse> {
        let signature = self.solver.signature();
        let find = || {
            let record = signature.named_in(KindId::FIRST, "{}")?;
            let kind = signature.slots(record).first()?.kind;
            let fields = signature.syntax().fields.get(&kind)?;
            let tag = signature.tags()?.of_constructor(record)?.clone();
            let (absent, optional) = (fields.absent?, fields.optional?);
            Some(RecordSymbols { tag, record, absent, present: fields.present, optional, any: signature.top_of(kind) })
        };
        find().ok_or_else(|| Misuse::UnknownTag("{}".to_owned()))
    }

    /// The node of a plain type of the first kind.
    fn ordinary(&mut self, ty: Ty) -> Result<NodeId, Misuse> {
        let node = self.solver.node(ty)?;
        self.solver.expect_kind(node, KindId::FIRST)?;
        self.solver.expect_plain(node)?;
        Ok(self.solver.with_origin(node, self.origin))
    }

    fn apply(&mut self, symbol: SymbolId, arguments: &[NodeId]) -> NodeId {
        self.solver.engine.meter.earn(1);
        self.solver.engine.apply(symbol, arguments, Some(self.origin))
    }

    /// A variable of the kind of `symbol`.
    fn variable(&mut self, symbol: SymbolId, sort: Sort) -> NodeId {
        let kind = self.solver.signature().kind_of(symbol);
        self.solver.engine.meter.earn(1);
        self.solver.engine.variable(kind, sort)
    }

    fn state(&mut self, guard: Option<(SymbolId, NodeId)>, lower: NodeId, upper: NodeId) {
        self.solver.engine.state(Statement { guard, lower, upper, reason: Reason::Given(Some(self.origin)) });
    }

    fn row(&mut self, fields: &[(&str, NodeId)], tail: NodeId) -> NodeId {
        let engine = &mut self.solver.engine;
        let mut listed: Vec<_> = fields.iter().map(|&(label, field)| (engine.intern(label), field)).collect();
        listed.sort_unstable();
        listed.dedup_by_key(|&mut (label, _)| label);
        engine.meter.earn(listed.len());
        let row = engine.overriding_row(&listed, tail);
        self.solver.with_origin(row, self.origin)
    }

    fn union(&mut self, fields: &[(&str, NodeId)], tail: NodeId) -> NodeId {
        let row = self.row(fields, tail);
        self.apply(self.symbols.union, &[row])
    }

    /// The union that has `field` at each of `tags`.
    fn union_of(&mut self, tags: &[&str], field: NodeId, tail: NodeId) -> Result<NodeId, Misuse> {
        let fields = tags.iter().map(|&tag| self.constructor(tag).map(|_| (tag, field)));
        Ok(self.union(&fields.collect::<Result<Vec<_>, _>>()?, tail))
    }

    /// `[record: Pre {label: field; others}; tail]`
    fn record(&mut self, symbols: &RecordSymbols, field: (&str, NodeId), others: NodeId, tail: NodeId) -> NodeId {
        let row = self.row(&[field], others);
        self.holding(symbols, row, tail)
    }

    /// `[record: Pre {row}; tail]`
    fn holding(&mut self, symbols: &RecordSymbols, row: NodeId, tail: NodeId) -> NodeId {
        let record = self.apply(symbols.record, &[row]);
        let present = self.apply(self.symbols.present, &[record]);
        self.union(&[(symbols.tag.as_str(), present)], tail)
    }

    fn field(&mut self, records: &RecordSymbols, presence: Presence) -> Result<Ty, Misuse> {
        let node = match presence {
            Presence::Present(content) | Presence::Optional(content) => {
                let symbol = if presence == Presence::Present(content) { records.present } else { records.optional };
                let content = self.ordinary(content)?;
                self.apply(symbol, &[content])
            }
            Presence::Absent => self.apply(records.absent, &[]),
            Presence::Any => self.apply(records.any, &[]),
            Presence::Unknown => self.solver.engine.unknown(self.solver.signature().kind_of(records.any)),
            Presence::Field(field) => return Ok(field),
        };
        Ok(self.solver.eras.handle(node))
    }

    fn selected(&mut self, value: NodeId, label: &str, default: Option<NodeId>) -> Result<NodeId, Error<O>> {
        let records = self.records()?;
        let result = self.variable(records.record, Sort::Plain);
        let (field, other_tags) = match default {
            None => (self.apply(records.present, &[result]), self.apply(self.symbols.absent, &[])),
            Some(default) => {
                let field = self.variable(records.any, Sort::Plain);
                let other_tags = self.variable(self.symbols.any, Sort::Plain);
                let optional = self.apply(records.optional, &[result]);
                self.state(None, field, optional);
                self.state(Some((records.absent, field)), default, result);
                self.state(Some((self.symbols.present, other_tags)), default, result);
                (field, other_tags)
            }
        };
        let others = self.apply(records.any, &[]);
        let taken = self.record(&records, (label, field), others, other_tags);
        self.state(None, value, taken);
        Ok(result)
    }

    fn only(&mut self, value: NodeId, tags: &[&str]) -> Result<NodeId, Error<O>> {
        let mut fields = Vec::new();
        for &tag in tags {
            self.constructor(tag)?;
            fields.push((tag, self.variable(self.symbols.any, Sort::Plain)));
        }
        let (any, absent) = (self.apply(self.symbols.any, &[]), self.apply(self.symbols.absent, &[]));
        let taken = self.union(&fields, any);
        self.state(None, value, taken);
        Ok(self.union(&fields, absent))
    }

    fn except(&mut self, value: NodeId, tags: &[&str]) -> Result<NodeId, Error<O>> {
        let rest = self.variable(self.symbols.any, Sort::Row);
        let (any, absent) = (self.apply(self.symbols.any, &[]), self.apply(self.symbols.absent, &[]));
        let taken = self.union_of(tags, any, rest)?;
        self.state(None, value, taken);
        Ok(self.union_of(tags, absent, rest)?)
    }

    fn having(&mut self, value: NodeId, label: &str) -> Result<NodeId, Error<O>> {
        let records = self.records()?;
        let (field, others) = (self.variable(records.any, Sort::Plain), self.variable(records.any, Sort::Row));
        let (content, result) =
            (self.variable(records.record, Sort::Plain), self.variable(records.record, Sort::Plain));
        let (any, absent) = (self.apply(self.symbols.any, &[]), self.apply(self.symbols.absent, &[]));
        let taken = self.record(&records, (label, field), others, any);
        self.state(None, value, taken);
        let optional = self.apply(records.optional, &[content]);
        self.state(None, field, optional);
        let present = self.apply(records.present, &[content]);
        let passing = self.record(&records, (label, present), others, absent);
        self.state(Some((records.present, field)), passing, result);
        Ok(result)
    }

    fn lacking(&mut self, value: NodeId, label: &str) -> Result<NodeId, Error<O>> {
        let records = self.records()?;
        let (field, others) = (self.variable(records.any, Sort::Plain), self.variable(records.any, Sort::Row));
        let (rest, result) = (self.variable(self.symbols.any, Sort::Row), self.variable(records.record, Sort::Plain));
        let taken = self.record(&records, (label, field), others, rest);
        self.state(None, value, taken);
        let (absent, missing) = (self.apply(self.symbols.absent, &[]), self.apply(records.absent, &[]));
        let no_record = self.union(&[(records.tag.as_str(), absent)], rest);
        self.state(None, no_record, result);
        let passing = self.record(&records, (label, missing), others, absent);
        self.state(Some((records.absent, field)), passing, result);
        Ok(result)
    }

    /// Guards of which one holds as soon as a value of `value` may pass `test`.
    fn guards(&mut self, value: NodeId, test: Test<'_>) -> Result<Vec<(SymbolId, NodeId)>, Misuse> {
        let any = self.apply(self.symbols.any, &[]);
        let passes = self.variable(self.symbols.any, Sort::Plain);
        let by_tag = (self.symbols.present, passes);
        let (taken, guards) = match test {
            Test::Is(tags) => (self.union_of(tags, passes, any)?, vec![by_tag]),
            Test::IsNot(tags) => (self.union_of(tags, any, passes)?, vec![by_tag]),
            Test::Has(label) | Test::Lacks(label) => {
                let records = self.records()?;
                let (field, others) = (self.variable(records.any, Sort::Plain), self.apply(records.any, &[]));
                let (tail, guards) = match test {
                    Test::Has(_) => (any, vec![(records.present, field)]),
                    _ => (passes, vec![(records.absent, field), by_tag]),
                };
                (self.record(&records, (label, field), others, tail), guards)
            }
        };
        self.state(None, value, taken);
        Ok(guards)
    }
}
