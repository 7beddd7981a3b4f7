//! The typing rules. The origin of each constraint is the expression that makes it.

use std::collections::{BTreeMap, HashMap, HashSet};

use rnix::ast::BinOpKind::{self, *};
use subrow::{Error, Notation, Presence, Scheme, Signature, Solver, Sort, Test, Tree, Ty, lang::Code};

use super::{explain, facts::Fact, facts::Facts, facts::MOST_UNFOLDINGS, link::Group, program::*};

/// The nodes of a scheme beyond which its deepest parts are unknown.
const CUTOFF: usize = 256;
const ARITHMETIC: &str = "int | 'f:float where 'l <= int | 'f:float and 'r <= int | 'f:float";

const SUM: &str = "'l | 'f:float where 'l <= 'n:int | 'n:float | 't:string | 't:path | 't:set \
                   and 'r <= int | 'f:float if 'n and 'r <= text if 't";

type Typed<T = Ty> = Result<T, Error<ExprId>>;

pub struct Checker<'p> {
    program: &'p Program,
    solver: Solver<ExprId>,
    pub schemes: HashMap<DefId, Scheme<ExprId>>,
    pub faults: Vec<Fault>,
    /// The types of parameters, and of the definitions whose group is being typed.
    variables: HashMap<DefId, Ty>,
    /// What the conditions around the current expression show.
    facts: Facts,
    /// The selections from a set whose other attributes were tested.
    after_test: HashSet<ExprId>,
    rules: HashMap<&'static str, Tree>,
}

impl<'p> Checker<'p> {
    /// Types groups of global definitions. One that reaches a limit stays unknown.
    pub fn run(program: &'p Program, signature: &Signature, groups: &[Group]) -> Self {
        let (schemes, faults, variables, facts, after_test, rules) = Default::default();
        let mut solver = Solver::with_limits(signature, subrow::Limits::new().with_work(100_000_000, 1000));
        solver.set_tolerant(true);
        solver.set_cutoff(Some(CUTOFF));
        let mut checker = Self { program, solver, schemes, faults, variables, facts, after_test, rules };
        for group in groups {
            let Err(error) = checker.define(group) else { continue };
            (0..checker.solver.scope_depth()).for_each(|_| checker.solver.abandon_scope());
            checker.variables.clear();
            let values = group.0.iter().filter_map(|&it| program[it].value);
            checker.faults.extend(values.map(|at| Fault::new(Code::Limit, error.to_string(), at)));
        }
        checker
    }

    fn define(&mut self, (members, is_recursive): &Group) -> Typed<()> {
        let values: Vec<ExprId> = members.iter().filter_map(|&it| self.program[it].value).collect();
        let other = self.program.variable(values[0]).filter(|_| self.facts.is_empty());
        if let Some(scheme) = other.and_then(|other| self.schemes.get(&other)) {
            self.schemes.insert(members[0], scheme.clone());
            return Ok(());
        }
        self.solver.enter_scope();
        self.variables.extend(members.iter().filter(|_| *is_recursive).map(|&it| (it, self.solver.variable())));
        let types = self.all(&values)?;
        for ((member, &ty), &at) in members.iter().zip(&types).zip(&values) {
            self.variables.remove(member).map_or(Ok(()), |variable| self.solver.subtype(ty, variable, at))?;
        }
        self.schemes.extend(members.iter().copied().zip(self.solver.generalize_all(&types)?));
        if self.program[members[0]].level > Level::Inner {
            let (clashes, tested) = (self.solver.take_clashes(), &self.after_test);
            self.faults.extend(clashes.iter().filter_map(|it| explain::fault(self.program, it, members, tested)));
        }
        Ok(())
    }

    /// An instance of a scheme in the plain notation, in which `'l`, `'r` and `'f` are the `operands`.
    fn rule(&mut self, text: &'static str, operands: &[Ty], at: ExprId) -> Typed {
        if !self.rules.contains_key(text) {
            self.rules.insert(text, self.solver.signature().parse_in(Notation::Plain, text, &Default::default())?);
        }
        let bindings = Vec::from_iter(["l", "r", "f"].into_iter().zip(operands.iter().copied()));
        self.solver.instantiate_tree(&self.rules[text], &bindings, at)
    }

    /// The `rule` with the type of `operand` for `'l`.
    fn unary(&mut self, rule: &'static str, operand: ExprId, at: ExprId) -> Typed {
        self.infer(operand).and_then(|ty| self.rule(rule, &[ty], at))
    }

    fn all(&mut self, exprs: &[ExprId]) -> Typed<Vec<Ty>> {
        exprs.iter().map(|&expr| self.infer(expr)).collect()
    }

    fn join(&mut self, types: &[Ty], at: ExprId) -> Typed {
        let joined = self.solver.variable();
        types.iter().try_for_each(|&ty| self.solver.subtype(ty, joined, at)).map(|()| joined)
    }

    fn knowing<T>(&mut self, facts: Facts, rule: impl FnOnce(&mut Self) -> T) -> T {
        let known = self.facts.len();
        self.facts.extend(facts);
        let result = rule(self);
        self.facts.truncate(known);
        result
    }

    /// The type of `expr` where `condition` has the value `holds`.
    fn assuming(&mut self, condition: ExprId, holds: bool, expr: ExprId) -> Typed {
        self.knowing(self.program.facts(condition, holds, MOST_UNFOLDINGS), |it| it.infer(expr))
    }

    fn facts_of(&self, expr: ExprId) -> Vec<Fact> {
        let place = (!self.facts.is_empty()).then(|| self.program.place(expr)).flatten();
        self.facts.iter().filter(|it| Some(&it.0) == place.as_ref()).map(|it| it.1.clone()).collect()
    }

    fn narrow(&mut self, ty: Ty, facts: impl IntoIterator<Item = Fact>, at: ExprId) -> Typed {
        facts.into_iter().try_fold(ty, |ty, fact| match fact {
            Fact::Is(tags) => self.solver.narrow(ty, Test::Is(&tags), at),
            Fact::IsNot(tag) => self.solver.narrow(ty, Test::IsNot(&[tag]), at),
            Fact::Has(name) => self.solver.narrow(ty, Test::Has(&name), at),
            Fact::Lacks(name) => self.solver.narrow(ty, Test::Lacks(&name), at),
            Fact::Examined => Ok(ty),
            Fact::Chosen => self.rule("{..?}", &[], at),
        })
    }

    fn infer(&mut self, expr: ExprId) -> Typed {
        self.unnarrowed(expr).and_then(|ty| self.narrow(ty, self.facts_of(expr), expr))
    }

    fn unnarrowed(&mut self, at: ExprId) -> Typed {
        let (program, position) = (self.program, self.program[at].position);
        match *program.kind(at) {
            Kind::Unknown => Ok(self.solver.unknown()),
            Kind::Builtins | Kind::Module(_) => self.rule("{..?}", &[], at),
            Kind::Builtin(_, scheme) => self.rule(scheme, &[], at),
            Kind::Missing(ref name) => {
                let fault = Fault::new(Code::Unbound, format!("the attribute `{name}` is missing"), at);
                self.faults.extend(self.facts.iter().all(|it| it.1 != Fact::Has(name.clone())).then_some(fault));
                Ok(self.solver.unknown())
            }
            Kind::Literal(tag, _, ref parts) => self.all(parts).and_then(|_| self.solver.tagged(tag, &[], at)),
            Kind::Interpolation(inner) => self.unary("'l where 'l <= text", inner, at),
            Kind::Var(_) if program.is_pipe(at) => self.rule("_ -> function list -> ?", &[], at),
            // A method that calls its own constructor would need polymorphic recursion.
            Kind::Var(it) => match (self.variables.get(&it), self.schemes.get(&it)) {
                (Some(&ty), _) if program[it].level != Level::Global || position != Position::InMethod => Ok(ty),
                (_, Some(scheme)) => self.solver.instantiate(scheme, at),
                _ => Ok(self.solver.unknown()),
            },
            Kind::Scoped(ref name, ref sets) => {
                let sets = self.all(sets)?.into_iter();
                let found = sets.rev().try_fold(None, |outer, set| self.solver.select(set, name, outer, at).map(Some));
                Ok(found?.unwrap_or_else(|| self.solver.unknown()))
            }
            Kind::List(ref items) => {
                let item = self.all(items).and_then(|items| self.join(&items, at))?;
                self.solver.tagged("list", &[item], at)
            }
            // Nothing reads this set, and its attributes are typed as definitions.
            Kind::Set(_, ref computed) if position == Position::Result => self.set(&BTreeMap::new(), computed, at),
            Kind::Set(ref named, ref computed) => self.set(named, computed, at),
            Kind::Select(set, key, default) => self.select(set, key, default, at),
            Kind::Has(set, key) => self.infer(set).and_then(|_| self.unary("bool where 'l <= string", key, at)),
            Kind::Lambda(whole, ref pattern, body) => {
                let argument = self.solver.variable();
                self.variables.insert(whole, argument);
                pattern.iter().try_for_each(|(formals, is_open)| self.pattern(argument, formals, *is_open, at))?;
                self.infer(body).and_then(|result| self.solver.tagged("function", &[argument, result], at))
            }
            Kind::Apply(function, argument) => self.apply(function, argument, at),
            Kind::Let(ref definitions, body) => {
                for group in program.groups(definitions.iter().copied().collect()) {
                    self.knowing(program.facts_at_uses(&group.0, body), |it| it.define(&group))?;
                }
                self.infer(body)
            }
            Kind::If(condition, yes, no) => {
                self.unary("'l where 'l <= bool", condition, condition)?;
                let mut branches = vec![self.assuming(condition, true, yes)?];
                branches.extend(no.map(|no| self.assuming(condition, false, no)).transpose()?);
                self.join(&branches, at)
            }
            Kind::Not(inner) => self.unary("bool where 'l <= bool", inner, at),
            Kind::Binary(operator, left, right) => self.binary(operator, left, right, at),
        }
    }

    fn set(&mut self, named: &BTreeMap<Name, ExprId>, computed: &[[ExprId; 2]], at: ExprId) -> Typed {
        let fields = named.iter().map(|(name, &value)| Ok((&**name, Presence::Present(self.infer(value)?))));
        let mut fields: BTreeMap<&str, Presence> = fields.collect::<Typed<_>>()?;
        for &[key, value] in computed {
            self.unary("'l where 'l <= null | string", key, key)?;
            // `${if condition then name else null} = value`
            let condition = if let Kind::If(condition, ..) = *self.program.kind(key) { condition } else { key };
            self.assuming(condition, true, value)?;
        }
        // Either attribute makes a set text, so a demand for text names only one.
        if fields.contains_key("__toString") {
            fields.entry("outPath").or_insert(Presence::Unknown);
        }
        let others = if computed.is_empty() { Presence::Absent } else { Presence::Unknown };
        let set = self.solver.record(fields.clone(), others, at)?;
        let Some(Presence::Present(functor)) = fields.remove("__functor") else { return Ok(set) };
        // It has both tags, and `is_excused` lets either meet a demand. `//` may yet add to what `self` has.
        let itself = self.solver.record(fields, Presence::Unknown, at)?;
        self.solver.call(functor, itself, at).and_then(|function| self.join(&[set, function], at))
    }

    fn select(&mut self, set: ExprId, key: ExprId, default: Option<ExprId>, at: ExprId) -> Typed {
        let default = self.knowing(self.program.has(set, key, false), |it| default.map(|e| it.infer(e)).transpose())?;
        let Some(name) = self.program.text(key).filter(|&it| &**it != "__functor") else {
            self.unary("'l where 'l <= string", key, at)?;
            return match (self.program.follow(set), default) {
                (Kind::Set(..), _) => self.unary("'a where 'l <= {_?: 'a}", set, at),
                (_, None) => self.unary("? where 'l <= set", set, at),
                (_, Some(_)) => self.infer(set).map(|_| self.solver.unknown()),
            };
        };
        let facts = self.facts_of(set);
        if facts.contains(&Fact::Has(name.clone())) || facts.contains(&Fact::Chosen) {
            let (set, never) = (self.unnarrowed(set)?, self.solver.variable());
            return self.solver.select(set, name, default.or(Some(never)), at);
        }
        self.after_test.extend(facts.iter().any(|it| matches!(it, Fact::Lacks(_) | Fact::Examined)).then_some(at));
        self.infer(set).and_then(|set| self.solver.select(set, name, default, at))
    }

    fn pattern(&mut self, argument: Ty, formals: &[Formal], is_open: bool, at: ExprId) -> Typed<()> {
        self.variables.extend(formals.iter().map(|formal| (formal.1, self.solver.variable())));
        let presence = |&(_, own, default): &Formal| match default {
            Some(_) => Presence::Optional(self.variables[&own]),
            None => Presence::Present(self.variables[&own]),
        };
        let others = if is_open { Presence::Any } else { Presence::Absent };
        let demand = self.solver.record(formals.iter().map(|it| (&it.0, presence(it))), others, at)?;
        for (name, own, at) in formals.iter().filter_map(|(name, own, default)| Some((name, own, (*default)?))) {
            self.infer(at).and_then(|ty| self.solver.when(argument, Test::Lacks(name), ty, self.variables[own], at))?;
        }
        self.solver.subtype(argument, demand, at)
    }

    fn apply(&mut self, function: ExprId, argument: ExprId, at: ExprId) -> Typed {
        let program = self.program;
        let (outer, first) = if let Kind::Apply(f, x) = *program.kind(function) { (f, x) } else { (at, at) };
        let passed = match (program.follow(outer), program.kind(argument), program.guards_when(outer)) {
            (_, Kind::List(steps), _) if outer != at && program.is_pipe(outer) => {
                let (value, functions) = (self.infer(first)?, self.all(steps)?);
                return steps.iter().zip(functions).try_fold(value, |it, (&at, step)| self.solver.call(step, it, at));
            }
            (Kind::Builtin("getAttr", _), ..) => return self.select(argument, first, None, at),
            (Kind::Builtin("removeAttrs", _), Kind::List(all), _) if all.iter().all(|&a| program.text(a).is_some()) => {
                let names: HashSet<&Name> = all.iter().filter_map(|&it| program.text(it)).collect();
                let (set, rest) = (self.infer(first)?, Presence::Field(self.solver.variable_of("R", Sort::Row)?));
                let demand = self.solver.record(names.iter().map(|name| (name, Presence::Any)), rest, at)?;
                self.solver.subtype(set, demand, at)?;
                return self.solver.record(names.iter().map(|name| (name, Presence::Absent)), rest, at);
            }
            (.., Some(holds)) => self.assuming(first, holds, argument)?,
            _ => self.infer(argument)?,
        };
        match (program.follow(function), program.kind(argument)) {
            (Kind::Builtin("filter", _), _) => {
                let facts = program.predicate(argument, true, MOST_UNFOLDINGS).into_iter().filter(|it| it.0.is_empty());
                let item = self.solver.variable();
                let kept = self.narrow(item, facts.map(|it| it.1), at)?;
                self.rule("'l list -> 'r list where 'f <= 'l -> bool", &[item, kept, passed], at)
            }
            // `map (x: [ (key x) x ])` makes tuples, whose items have a type each.
            (Kind::Builtin("map", _), &Kind::Lambda(.., body)) if matches!(program.kind(body), Kind::List(_)) => {
                self.rule("'a list -> ? list list where 'l <= 'a -> _", &[passed], at)
            }
            _ => self.infer(function).and_then(|function| self.solver.call(function, passed, at)),
        }
    }

    /// The tag that `expr` has by its form, which chooses among the meanings of `+` and `<`.
    fn evident(&self, expr: ExprId, fuel: usize) -> Option<&'static str> {
        match *self.program.follow(expr) {
            Kind::Literal("int" | "float", ..) | Kind::Binary(Sub | Mul | Div, ..) => Some("number"),
            Kind::Literal(tag, ..) => Some(tag),
            Kind::Binary(Add, left, right) if fuel > 0 => self.evident(left, fuel - 1).or(self.evident(right, 0)),
            _ => None,
        }
    }

    fn binary(&mut self, operator: BinOpKind, left: ExprId, right: ExprId, at: ExprId) -> Typed {
        let is_logical = matches!(operator, And | Or | Implication);
        let facts = if is_logical { self.program.facts(left, operator != Or, MOST_UNFOLDINGS) } else { Vec::new() };
        let operands = [self.infer(left)?, self.knowing(facts, |it| it.infer(right))?];
        let rule = match (operator, [left, right].map(|it| self.evident(it, MOST_NAMES))) {
            (Equal | NotEqual, _) => return self.solver.tagged("bool", &[], at),
            _ if is_logical => "bool where 'l <= bool and 'r <= bool",
            (Concat, _) => "'a list where 'l <= 'a list and 'r <= 'a list",
            (Update, _) => "{..'a // 'b} where 'l <= {..'a} and 'r <= {..'b}",
            (Sub | Mul | Div, _) | (Add, [Some("number"), _] | [None, Some("number")]) => ARITHMETIC,
            (Add, [Some("string"), _] | [None, Some("string")]) => "string where 'l <= text and 'r <= text",
            (Add, [Some(_), _] | [_, Some(_)]) => "'l where 'l <= text and 'r <= text",
            (Add, _) => SUM,
            (_, [Some("number"), _] | [None, Some("number")]) => "bool where 'l <= number and 'r <= number",
            (_, [Some("string"), _] | [_, Some("string")]) => "bool where 'l <= string and 'r <= string",
            _ => "bool where 'l <= ordered and 'r <= ordered",
        };
        self.rule(rule, &operands, at)
    }
}
