//! Type classes, elaborated to dictionary passing and then run. The solver carries `Show 'a` through schemes. Here one
//! whose argument has a lower bound gets the instance of that symbol, and any other becomes a parameter of its `let`.
//! A program is `(fun x e)`, `(let x e e)`, `(e e …)`, a number or a name. A class has one method, its dictionary.

use std::collections::BTreeMap;

use subrow::{Polarity, Scheme, Shape, Signature, Solver, Style, Ty};

#[derive(Clone)]
enum Expr {
    Name(String),
    Form(Vec<Expr>),
}
use Expr::{Form, Name};

fn read<'t>(tokens: &mut impl Iterator<Item = &'t str>) -> Option<Expr> {
    match tokens.next().filter(|&token| token != ")")? {
        "(" => Some(Form(std::iter::from_fn(|| read(tokens)).collect())),
        name => Some(Name(name.into())),
    }
}

const PRELUDE: [(&str, &str); 5] = [
    ("show", "'a -> string where Show 'a"),
    ("size", "'a -> int where Size 'a"),
    ("cons", "'a -> 'a list -> 'a list"),
    ("nil", "bot list"),
    ("join", "string -> string -> string"),
];

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;
/// The scheme of each name, or else its one type.
type Environment = BTreeMap<String, Result<Scheme, Ty>>;
type Found = BTreeMap<String, Expr>;
/// The class, the type and the name of a dictionary that is not found yet.
type Wanted = (String, Ty, String);

struct Elaborator {
    solver: Solver,
    /// The definition of each name that stands for a dictionary. A parameter of that name hides it.
    dictionaries: Found,
    wanted: Vec<Wanted>,
}

impl Elaborator {
    fn want(&mut self, class: &str, ty: Ty) -> Expr {
        let name = format!("#{}", self.dictionaries.len());
        self.wanted.push((class.into(), ty, name.clone()));
        self.dictionaries.insert(name.clone(), Form(Vec::new()));
        Name(name)
    }

    fn infer(&mut self, expr: &Expr, names: &Environment) -> Outcome<(Expr, Ty)> {
        let with = |name: &String, meaning| names.clone().into_iter().chain([(name.clone(), meaning)]).collect();
        let parts = match expr {
            Name(name) if name.parse::<usize>().is_ok() => return Ok((expr.clone(), self.solver.term("int", &[])?)),
            Name(name) => {
                let ty = match names.get(name).ok_or(format!("`{name}` is not defined"))? {
                    Ok(scheme) => self.solver.instantiate(scheme, ())?,
                    Err(parameter) => *parameter,
                };
                let wanted = self.solver.take_predicates().into_iter();
                let dictionaries = wanted.map(|it| self.want(it.name.as_str(), it.arguments[0]));
                return Ok((Form([expr.clone()].into_iter().chain(dictionaries).collect()), ty));
            }
            Form(parts) => &parts[..],
        };
        match parts {
            [Name(keyword), Name(name), body] if keyword == "fun" => {
                let parameter = self.solver.variable();
                let (body, result) = self.infer(body, &with(name, Err(parameter)))?;
                Ok((function(name, body), self.solver.term("->", &[parameter, result])?))
            }
            [Name(keyword), Name(name), value, body] if keyword == "let" => {
                let (value, scheme) = self.define(value, names)?;
                let (body, ty) = self.infer(body, &with(name, Ok(scheme)))?;
                Ok((Form(vec![function(name, body), value]), ty))
            }
            [only] => self.infer(only, names),
            [callee @ .., argument] => {
                let (callee, found) = self.infer(&Form(callee.to_vec()), names)?;
                let (argument, given) = self.infer(argument, names)?;
                let result = self.solver.variable();
                let call = self.solver.term("->", &[given, result])?;
                self.solver.subtype(found, call, ())?;
                Ok((Form(vec![callee, argument]), result))
            }
            [] => Err("a form is empty".into()),
        }
    }

    /// Generalizes `value`, and makes it a function of the dictionaries that cannot be found inside it.
    fn define(&mut self, value: &Expr, names: &Environment) -> Outcome<(Expr, Scheme)> {
        let outer = std::mem::take(&mut self.wanted);
        self.solver.enter_scope();
        let (value, ty) = self.infer(value, names)?;
        let open = self.resolve()?;
        open.iter().try_for_each(|(class, argument, _)| self.solver.require(class, &[*argument], ()))?;
        self.wanted = outer;
        Ok((open.iter().rfold(value, |body, (.., name)| function(name, body)), self.solver.generalize(ty)?))
    }

    /// Finds each wanted dictionary whose type has a symbol by now, and returns the others.
    fn resolve(&mut self) -> Outcome<Vec<Wanted>> {
        let mut open = Vec::new();
        while let Some((class, ty, name)) = self.wanted.pop() {
            let known = self.solver.peek(ty, Polarity::Positive)?.tree(Style::Algebraic);
            match known.root().shape() {
                Shape::Apply(symbol, _) if symbol.name() == "bot" => open.push((class, ty, name)),
                Shape::Apply(symbol, parts) if ["int", "list"].contains(&symbol.name()) => {
                    let parts: Vec<Ty> = parts.iter().map(|_| self.solver.variable()).collect();
                    let head = self.solver.term(symbol, &parts)?;
                    self.solver.subtype(ty, head, ())?;
                    let mut instance = vec![Name(format!("{class} {symbol}"))];
                    instance.extend(parts.into_iter().map(|part| self.want(&class, part)));
                    self.dictionaries.insert(name, Form(instance));
                }
                _ => return Err(format!("there is no instance of `{class}` for `{known}`").into()),
            }
        }
        Ok(open)
    }
}

fn function(name: &str, body: Expr) -> Expr {
    Form(vec![Name("fun".into()), Name(name.into()), body])
}

/// A value has no type at run time. A number is its digits.
#[derive(Clone)]
enum Value {
    Text(String),
    List(Vec<Value>),
    Closure(String, Expr, BTreeMap<String, Value>),
    Primitive(String, Vec<Value>),
}
use Value::{Closure, List, Primitive, Text};

fn eval(expr: &Expr, names: &BTreeMap<String, Value>, found: &Found) -> Value {
    match expr {
        Name(name) if names.contains_key(name) => names[name].clone(),
        Name(name) => found.get(name).map_or_else(|| primitive(name, Vec::new(), found), |it| eval(it, names, found)),
        Form(parts) => match &parts[..] {
            [Name(it), Name(name), body] if it == "fun" => Closure(name.clone(), body.clone(), names.clone()),
            _ => parts.iter().map(|it| eval(it, names, found)).reduce(|f, x| apply(&f, x, found)).expect("not empty"),
        },
    }
}

fn apply(function: &Value, argument: Value, found: &Found) -> Value {
    match function.clone() {
        Closure(name, body, names) => eval(&body, &names.into_iter().chain([(name, argument)]).collect(), found),
        Primitive(name, given) => primitive(&name, [given, vec![argument]].concat(), found),
        _ => unreachable!("the program is well typed"),
    }
}

fn primitive(name: &str, given: Vec<Value>, found: &Found) -> Value {
    let text = |value| if let Text(text) = value { text } else { unreachable!("each method gives a text") };
    let each = |method, xs: &[Value]| Vec::from_iter(xs.iter().map(|x| text(apply(method, x.clone(), found))));
    let sum = |sizes: Vec<String>| sizes.iter().flat_map(|size| size.parse::<u64>()).sum::<u64>();
    match (name, &given[..]) {
        ("show" | "size" | "Show int", [only]) => only.clone(),
        ("Size int", [_]) => Text("1".into()),
        ("Show list", [item, List(xs)]) => Text(format!("[{}]", each(item, xs).join("; "))),
        ("Size list", [item, List(xs)]) => Text(sum(each(item, xs)).to_string()),
        ("cons", [head, List(tail)]) => List([head].into_iter().chain(tail).cloned().collect()),
        ("join", [Text(left), Text(right)]) => Text(format!("{left}{right}")),
        ("nil", []) => List(Vec::new()),
        _ if name.parse::<usize>().is_ok() => Text(name.into()),
        _ => Primitive(name.into(), given.clone()),
    }
}

/// The scheme of a program, and its value if that is a text.
fn run(text: &str) -> Outcome<String> {
    let program = read(&mut text.replace('(', " ( ").replace(')', " ) ").split_whitespace()).ok_or("no program")?;
    let solver = Solver::new(&Signature::standard());
    let names = PRELUDE.map(|(name, text)| (name.to_owned(), Ok(solver.parse(text).expect("it is a scheme")))).into();
    let mut elaborator = Elaborator { solver, dictionaries: Found::new(), wanted: Vec::new() };
    let (program, scheme) = elaborator.define(&program, &names)?;
    let value = eval(&program, &BTreeMap::new(), &elaborator.dictionaries);
    Ok(if let Text(value) = value { format!("{value} : {scheme}") } else { scheme.to_string() })
}

const TWICE: &str = "(let twice (fun x (join (show x) (show (cons x nil)))) (join (twice 1) (twice (cons 2 nil))))";

fn main() -> Outcome<()> {
    run(&std::env::args().nth(1).unwrap_or(TWICE.into())).map(|answer| println!("{answer}"))
}

#[test]
fn programs_are_elaborated_and_run() {
    let answer = |text| run(text).unwrap_or_else(|error| error.to_string());
    assert_eq!(answer(TWICE), "1[1][2][[2]] : string");
    assert_eq!(answer("(fun x (show (cons x nil)))"), "'a -> string where Show 'a");
    assert_eq!(answer("((fun w (let f (fun y (show (size w))) (f 0))) (cons 7 (cons 8 nil)))"), "2 : string");
    assert_eq!(answer("(size (fun x 1))"), "there is no instance of `Size` for `top -> int`");
}
