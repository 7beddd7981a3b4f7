//! Random programs that are mostly right in their shapes, so that the fields and the sizes decide the verdict.

use std::fmt;
use std::marker::PhantomData;

use quickcheck::{Arbitrary, Gen};

use crate::seeded::below;

const PRELUDE: &str = "\
let id x = x
let apply f x = f x
let twice f x = f (f x)
let choose x y = if true then x else y
let rec fold f a l = match l with [] -> a | h :: t -> fold f (f a h) t
";

/// The names that [`PRELUDE`] defines.
pub const PRELUDE_NAMES: usize = 5;

/// Which constructs a generator uses.
pub trait Dialect: Clone + 'static {
    const RECORDS: bool = true;
    const UPDATES: bool = true;
    /// `@`, `@@` and `when`, on any record.
    const RELATIONS: bool = true;
    const ANNOTATIONS: bool = false;
    /// Fields and branches of `when` that often have a type of their own.
    const MIXED: bool = false;
}

macro_rules! dialects {
    ($($name:ident { $($setting:ident: $value:expr),* })*) => {$(
        #[derive(Clone)]
        pub struct $name;
        impl Dialect for $name { $(const $setting: bool = $value;)* }
    )*};
}

dialects! {
    Everything {}
    Annotated { ANNOTATIONS: true }
    Mixed { MIXED: true }
    MixedAnnotated { MIXED: true, ANNOTATIONS: true }
    Extensible { RELATIONS: false }
    Literals { UPDATES: false, RELATIONS: false }
    Vectors { RECORDS: false, UPDATES: false, RELATIONS: false }
}

/// The shape of a type. The fields `a` and `b` hold integers; at depth 1, `r` holds a record and `f` a function on them.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Ty {
    Int,
    Bits,
    Record(u8),
    /// The parameter of a polymorphic function.
    Opaque(usize),
    List(Box<Ty>),
    Pair(Box<Ty>, Box<Ty>),
    Arrow(Box<Ty>, Box<Ty>),
}

fn arrow(from: &Ty, to: &Ty) -> Ty {
    Ty::Arrow(from.clone().into(), to.clone().into())
}

fn fields(depth: u8) -> Vec<(&'static str, Ty)> {
    let inner = [("r", Ty::Record(0)), ("f", arrow(&Ty::Record(0), &Ty::Record(0)))];
    [("a", Ty::Int), ("b", Ty::Int)].into_iter().chain(inner.into_iter().filter(|_| depth > 0)).collect()
}

impl Ty {
    fn with(&self, opaque: usize, actual: &Ty) -> Ty {
        let inner = |ty: &Ty| Box::new(ty.with(opaque, actual));
        match self {
            Ty::Opaque(number) if *number == opaque => actual.clone(),
            Ty::List(element) => Ty::List(inner(element)),
            Ty::Pair(first, second) => Ty::Pair(inner(first), inner(second)),
            Ty::Arrow(first, second) => Ty::Arrow(inner(first), inner(second)),
            _ => self.clone(),
        }
    }
}

struct Generator<'g, D> {
    random: &'g mut Gen,
    scope: Vec<(String, Ty)>,
    /// Functions from `Opaque(n)` and one more type to `Opaque(n)`.
    polymorphic: Vec<(String, usize, Ty)>,
    names: usize,
    dialect: PhantomData<D>,
}

impl<D: Dialect> Generator<'_, D> {
    fn below(&mut self, bound: usize) -> usize {
        below(self.random, bound)
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> Option<T> {
        self.random.choose(choices).cloned()
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("x{}", self.names)
    }

    fn ty(&mut self, depth: usize) -> Ty {
        match self.below(if depth == 0 { 6 } else { 10 }) {
            0 => Ty::Int,
            1..6 if !D::RECORDS => Ty::Bits,
            choice @ 1..6 => Ty::Record(u8::from(choice > 3)),
            6 => Ty::List(self.ty(depth - 1).into()),
            7 => Ty::Pair(self.ty(depth - 1).into(), self.ty(depth - 1).into()),
            _ => arrow(&self.ty(depth - 1), &self.ty(depth - 1)),
        }
    }

    /// An expression with more names in scope.
    fn under(&mut self, names: &[(&String, &Ty)], ty: &Ty, fuel: usize) -> String {
        let depth = self.scope.len();
        self.scope.extend(names.iter().map(|&(name, ty)| (name.clone(), ty.clone())));
        let text = self.expr(ty, fuel);
        self.scope.truncate(depth);
        text
    }

    fn variable(&mut self, is_wanted: impl Fn(&Ty) -> bool) -> Option<(String, Ty)> {
        let wanted: Vec<_> = self.scope.iter().rev().filter(|(_, ty)| is_wanted(ty)).take(3).cloned().collect();
        self.pick(&wanted)
    }

    fn expr(&mut self, ty: &Ty, fuel: usize) -> String {
        let ty = &if self.below(150) == 0 { self.ty(1) } else { ty.clone() };
        let known = self.variable(|other| other == ty).filter(|_| self.below(if fuel == 0 { 1 } else { 3 }) == 0);
        let text = known.map(|(name, _)| name).or_else(|| if fuel > 0 { self.general(ty, fuel - 1) } else { None });
        format!("({})", text.unwrap_or_else(|| self.construct(ty, fuel.saturating_sub(1))))
    }

    /// What is stored in a field, or is a branch of `when`.
    fn guarded(&mut self, text: String) -> String {
        let strays = ["true", "\"s\"", "1", "succ", "[true]"];
        if D::MIXED && self.below(7) == 0 { self.pick(&strays).unwrap().to_owned() } else { text }
    }

    fn field(&mut self, ty: &Ty, fuel: usize) -> String {
        let text = self.expr(ty, fuel);
        self.guarded(text)
    }

    /// A form that can have any type.
    fn general(&mut self, ty: &Ty, fuel: usize) -> Option<String> {
        let (x, y, other) = (self.name(), self.name(), self.ty(1));
        Some(match self.below(if matches!(ty, Ty::Record(_) | Ty::Bits) { 50 } else { 26 }) {
            0 | 1 => format!("if true then {} else {}", self.expr(ty, fuel), self.expr(ty, fuel)),
            2 | 3 => {
                let annotation = self.annotation(&other);
                format!(
                    "let {x}{annotation} = {} in {}",
                    self.expr(&other, fuel),
                    self.under(&[(&x, &other)], ty, fuel)
                )
            }
            4 => format!("{} {}", self.expr(&arrow(&other, ty), fuel + 1), self.expr(&other, fuel)),
            22 | 23 => {
                format!("(fun {x} -> {}) {}", self.under(&[(&x, &other)], ty, fuel + 1), self.expr(&other, fuel))
            }
            5..9 => match self.variable(|known| matches!(known, Ty::Arrow(_, result) if **result == *ty))? {
                (name, Ty::Arrow(from, _)) => format!("{name} {}", self.expr(&from, fuel)),
                _ => return None,
            },
            9 => match self.below(5) {
                0 => format!("id {}", self.expr(ty, fuel)),
                1 => format!("apply {} {}", self.expr(&arrow(&other, ty), fuel), self.expr(&other, fuel)),
                2 => format!("twice {} {}", self.expr(&arrow(ty, ty), fuel), self.expr(ty, fuel)),
                3 => format!("choose {} {}", self.expr(ty, fuel), self.expr(ty, fuel)),
                _ => {
                    let (step, list) = (arrow(ty, &arrow(&other, ty)), Ty::List(other.into()));
                    format!("fold {} {} {}", self.expr(&step, fuel), self.expr(ty, fuel), self.expr(&list, fuel))
                }
            },
            10 => {
                let pair = self.expr(&Ty::Pair(ty.clone().into(), other.clone().into()), fuel);
                match self.below(2) {
                    0 => format!("fst {pair}"),
                    _ => format!("let ({x}, {y}) = {pair} in {}", self.under(&[(&x, ty), (&y, &other)], ty, fuel)),
                }
            }
            11 => {
                let (list, empty) = (self.expr(&Ty::List(other.clone().into()), fuel), self.expr(ty, fuel));
                format!("match {list} with [] -> {empty} | {x} :: _ -> {}", self.under(&[(&x, &other)], ty, fuel))
            }
            12 => {
                let (function, call) = (arrow(&other, ty), self.expr(&other, fuel));
                let [stop, more] = [0, 1].map(|count| self.under(&[(&y, &other), (&x, &function)][..=count], ty, fuel));
                let again = self.under(&[(&y, &other)], &other, fuel);
                format!("let rec {x} {y} = if true then {stop} else if true then {x} {again} else {more} in {x} {call}")
            }
            13 => {
                let definition = self.define_polymorphic(fuel);
                let text = format!("{definition} in {}", self.call_polymorphic(ty, fuel)?);
                self.polymorphic.pop();
                text
            }
            14 | 15 => self.call_polymorphic(ty, fuel)?,
            16 | 17 if D::RELATIONS => {
                let (name, record @ Ty::Record(depth)) = self.variable(|known| matches!(known, Ty::Record(_)))? else {
                    return None;
                };
                let (label, content) = self.pick(&fields(depth))?;
                let present = self.under(&[(&x, &record), (&format!("{x}.{label}"), &content)], ty, fuel);
                let absent = self.under(&[(&x, &record)], ty, fuel);
                let text = format!("when {label} in {x} then {} else {}", self.guarded(present), self.guarded(absent));
                format!("let {x} = {name} in {text}")
            }
            18..22 if D::RECORDS => {
                let depth = if *ty == Ty::Int { self.below(2) as u8 } else { 1 };
                let labels: Vec<_> = fields(depth).into_iter().filter(|field| field.1 == *ty).collect();
                let (label, _) = self.pick(&labels)?;
                format!("{}.{label}", self.expr(&Ty::Record(depth), fuel))
            }
            _ => return None,
        })
    }

    fn define_polymorphic(&mut self, fuel: usize) -> String {
        let (name, x, y, number) = (self.name(), self.name(), self.name(), self.names);
        let opaque = Ty::Opaque(number);
        let others = [opaque.clone(), arrow(&opaque, &opaque), arrow(&self.ty(0), &opaque), self.ty(0), self.ty(0)];
        let (other, is_recursive) = (self.pick(&others).unwrap(), self.below(3) == 0);
        self.polymorphic.extend(is_recursive.then(|| (name.clone(), number, other.clone())));
        let body = self.under(&[(&x, &opaque), (&y, &other)], &opaque, fuel + 1);
        self.polymorphic.extend((!is_recursive).then(|| (name.clone(), number, other)));
        if is_recursive {
            format!("let rec {name} {x} {y} = if true then {x} else {body}")
        } else {
            format!("let {name} {x} {y} = {body}")
        }
    }

    fn call_polymorphic(&mut self, ty: &Ty, fuel: usize) -> Option<String> {
        let (name, number, other) = self.polymorphic.last()?.clone();
        Some(format!("{name} {} {}", self.expr(ty, fuel), self.expr(&other.with(number, ty), fuel)))
    }

    /// A form that is particular to a type.
    fn construct(&mut self, ty: &Ty, fuel: usize) -> String {
        match ty {
            Ty::Int if fuel > 0 => format!("{} + {}", self.expr(ty, fuel), self.expr(ty, fuel)),
            Ty::Int => "1".to_owned(),
            Ty::Bits if fuel > 0 && self.below(3) > 0 => format!("{} ^ {}", self.expr(ty, fuel), self.expr(ty, fuel)),
            Ty::Bits => self.pick(&["0b", "0b1", "0b0", "0b1", "0b10"]).unwrap().to_owned(),
            Ty::Opaque(_) => self.variable(|other| other == ty).map_or("failwith \"\"".to_owned(), |(name, _)| name),
            Ty::List(element) if self.below(2) == 0 => format!("[{}]", self.expr(element, fuel)),
            Ty::List(element) if fuel > 0 => format!("{} :: {}", self.expr(element, fuel), self.expr(ty, fuel)),
            Ty::List(_) => "[]".to_owned(),
            Ty::Pair(first, second) => format!("{}, {}", self.expr(first, fuel), self.expr(second, fuel)),
            Ty::Arrow(from, to) => {
                let (name, fuel) = (self.name(), fuel + self.below(2));
                format!("fun {name} -> {}", self.under(&[(&name, from)], to, fuel))
            }
            &Ty::Record(depth) => self.record(depth, fuel),
        }
    }

    fn record(&mut self, depth: u8, fuel: usize) -> String {
        let (ty, (label, content)) = (&Ty::Record(depth), self.pick(&fields(depth)).unwrap());
        match if fuel == 0 { 9 } else { self.below(10) } {
            0..3 if D::UPDATES => format!("{{{} with {label} = {}}}", self.expr(ty, fuel), self.field(&content, fuel)),
            3 if D::UPDATES => format!("{{{} without {label}}}", self.expr(ty, fuel)),
            4 if D::RELATIONS => format!("{} @ {}", self.expr(ty, fuel), self.expr(ty, fuel)),
            5 if D::RELATIONS => format!("(@) {} {}", self.expr(ty, fuel), self.expr(ty, fuel)),
            6 if D::RELATIONS => format!("{} @@ {{{label} = {}}}", self.expr(ty, fuel), self.field(&content, fuel)),
            // Unification of flags takes the demand on one branch to the other.
            8 => {
                let (name, other) = (self.name(), self.expr(ty, fuel));
                format!(
                    "(fun {name} -> let _ = {name}.{label} in if true then {name} else {other}) {}",
                    self.expr(ty, fuel)
                )
            }
            7 if !D::UPDATES => format!("{} @ {}", self.record(depth, 0), self.record(depth, 0)),
            _ => {
                let given: Vec<_> =
                    fields(depth).into_iter().filter(|_| self.below(if D::UPDATES { 3 } else { 8 }) > 0).collect();
                let given: Vec<_> =
                    given.iter().map(|(label, ty)| format!("{label} = {}", self.field(ty, fuel / 2))).collect();
                format!("{{{}}}", given.join("; "))
            }
        }
    }

    fn annotation(&mut self, ty: &Ty) -> String {
        if D::ANNOTATIONS && self.below(3) == 0 { format!(" : {}", self.scheme(ty, true)) } else { String::new() }
    }

    fn scheme(&mut self, ty: &Ty, is_produced: bool) -> String {
        match ty {
            Ty::Int => "int".to_owned(),
            Ty::Bits | Ty::Opaque(_) => "'a".to_owned(),
            Ty::List(element) => format!("{} list", self.scheme(element, is_produced)),
            Ty::Pair(first, second) => {
                format!("({} * {})", self.scheme(first, is_produced), self.scheme(second, is_produced))
            }
            Ty::Arrow(from, to) => format!("({} -> {})", self.scheme(from, !is_produced), self.scheme(to, is_produced)),
            &Ty::Record(depth) => {
                let mut text = String::from("{");
                for (label, content) in fields(depth) {
                    let content = self.scheme(&content, is_produced);
                    text += &match self.below(8) {
                        0 => format!("{label}: Abs; "),
                        1..3 => format!("{label}: Pre ({content}); "),
                        3..6 if !is_produced => format!("{label}: Pre ({content}); "),
                        _ => format!("{label}: Either ({content}); "),
                    };
                }
                let tails = [format!("'r{depth}"), "Abs".to_owned(), "Abs".to_owned(), "Any".to_owned()];
                text + &self.pick(&tails[..if is_produced { 3 } else { 4 }]).unwrap() + "}"
            }
        }
    }
}

/// The items of a program, one a line, each of which defines one name.
#[derive(Clone)]
pub struct Sample<D> {
    pub items: Vec<String>,
    dialect: PhantomData<D>,
}

impl<D> Sample<D> {
    pub fn text(&self) -> String {
        format!("{PRELUDE}{}", self.items.join("\n"))
    }
}

impl<D> fmt::Debug for Sample<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text())
    }
}

impl<D: Dialect> Arbitrary for Sample<D> {
    fn arbitrary(random: &mut Gen) -> Self {
        let (scope, polymorphic) = Default::default();
        let mut generator = Generator::<D> { random, scope, polymorphic, names: 0, dialect: PhantomData };
        let item = |position| {
            if position == 0 {
                return generator.define_polymorphic(2);
            }
            let ty = match position {
                1..4 => arrow(&generator.ty(1), &generator.ty(1)),
                4 | 5 => generator.ty(1),
                _ if D::RECORDS => Ty::Int,
                _ => Ty::Bits,
            };
            let (name, annotation, fuel) = (generator.name(), generator.annotation(&ty), 2 + generator.below(3));
            let value = match generator.below(3) {
                0 if ty == Ty::Int && D::RECORDS => format!("{}.a", generator.expr(&Ty::Record(0), fuel)),
                _ => generator.expr(&ty, fuel),
            };
            let text = format!("let {name}{annotation} = {value}");
            generator.scope.push((name, ty));
            text
        };
        Self { items: (0..9).map(item).collect(), dialect: PhantomData }
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let sample = self.clone();
        Box::new((0..self.items.len()).rev().map(move |dropped| {
            let mut smaller = sample.clone();
            smaller.items.remove(dropped);
            smaller
        }))
    }
}

/// A first-order program over integer fields, in which every function is called where it is defined.
#[derive(Clone, Debug)]
pub struct FirstOrder(pub String);

fn first_order(random: &mut Gen, records: &[String], functions: &[String], fuel: usize) -> String {
    let (label, name) = (["a", "b", "c"][below(random, 3)], format!("x{}", records.len() + functions.len()));
    let with = |names: &[String], name: String| [names, &[name]].concat();
    let part = |random: &mut Gen| first_order(random, records, functions, fuel - 1);
    match below(random, if fuel == 0 { 4 } else { 18 }) {
        0..3 if !records.is_empty() => random.choose(records).unwrap().clone(),
        0..4 => {
            (*random.choose(&["{}", "{a = 1}", "{a = 1; b = 2}", "{b = 1; c = 2}", "{a = 1; b = 2; c = 3}"]).unwrap())
                .into()
        }
        4 | 5 => format!("{{{} with {label} = 0}}", part(random)),
        6 | 7 => format!("{{{} with {label} = {}.{}}}", part(random), part(random), ["a", "b"][below(random, 2)]),
        8 => format!("{{{} without {label}}}", part(random)),
        9 | 10 => format!("(if true then {} else {})", part(random), part(random)),
        11 | 12 => format!("({} @ {})", part(random), part(random)),
        13 | 14 if !functions.is_empty() => format!("({} {})", random.choose(functions).unwrap(), part(random)),
        13..16 => format!(
            "(let {name} = {} in {})",
            part(random),
            first_order(random, &with(records, name.clone()), functions, fuel - 1)
        ),
        _ => {
            let (records, function) = (with(records, name.clone()), format!("f{name}"));
            let (body, argument) = (first_order(random, &records, functions, fuel - 1), part(random));
            let rest = first_order(random, &records, &with(functions, function.clone()), fuel - 1);
            format!("(let {function} {name} = {body} in let {name} = {function} {argument} in {rest})")
        }
    }
}

impl Arbitrary for FirstOrder {
    fn arbitrary(random: &mut Gen) -> Self {
        Self(format!("let result = {}.a", first_order(random, &[], &[], 4)))
    }
}
