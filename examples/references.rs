//! A type checker for a small language with mutable references, on the core alone.
//!
//! `cargo run --example references --no-default-features`

use subrow::{Constructor, Error, Scheme, Signature, Solver, Ty};

enum Expr {
    Int,
    Bool,
    Var(&'static str),
    Fun(&'static str, Box<Expr>),
    Call(Box<Expr>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    Let(&'static str, Box<Expr>, Box<Expr>),
}

/// What a message says of a constraint. A real checker would use a place in the source.
type Origin = String;

#[derive(Clone)]
enum Binding {
    One(Ty),
    Many(Scheme<Origin>),
}

struct Checker {
    solver: Solver<Origin>,
    scope: Vec<(&'static str, Binding)>,
}

impl Checker {
    fn new() -> Result<Self, Box<dyn std::error::Error>> {
        let signature = Signature::builder()
            .kind("type", "never", "any")
            .symbol(Constructor::new("int"))
            .symbol(Constructor::new("bool"))
            .symbol(Constructor::new("->").contravariant("argument").covariant("result"))
            .symbol(Constructor::new("ref").invariant("contents"))
            .build()?;
        let solver = Solver::new(&signature);
        let mut scope = Vec::new();
        for (name, text) in
            [("succ", "int -> int"), ("ref", "'a -> 'a ref"), ("get", "'a ref -> 'a"), ("set", "'a ref -> 'a -> 'a")]
        {
            scope.push((name, Binding::Many(solver.parse(text)?)));
        }
        Ok(Self { solver, scope })
    }

    fn infer(&mut self, expr: &Expr) -> Result<Ty, Error<Origin>> {
        match expr {
            Expr::Int => self.solver.term_at("int", &[], "a number".into()),
            Expr::Bool => self.solver.term_at("bool", &[], "a truth value".into()),
            Expr::Var(name) => match &self.scope.iter().rfind(|(own, _)| own == name).expect("names are bound").1 {
                Binding::One(ty) => Ok(*ty),
                Binding::Many(scheme) => self.solver.instantiate(scheme, format!("`{name}`")),
            },
            Expr::Fun(name, body) => {
                let parameter = self.solver.variable();
                let result = self.under(name, Binding::One(parameter), body)?;
                self.solver.term_at("->", &[parameter, result], "a function".into())
            }
            Expr::Call(function, argument) => {
                let (function, argument, result) =
                    (self.infer(function)?, self.infer(argument)?, self.solver.variable());
                let needed = self.solver.term("->", &[argument, result])?;
                self.solver.subtype(function, needed, "a call".into())?;
                Ok(result)
            }
            Expr::If(test, yes, no) => {
                let (test, bool, result) = (self.infer(test)?, self.solver.term("bool", &[])?, self.solver.variable());
                self.solver.subtype(test, bool, "a test".into())?;
                for branch in [yes, no] {
                    let branch = self.infer(branch)?;
                    self.solver.subtype(branch, result, "a branch".into())?;
                }
                Ok(result)
            }
            // The value restriction: only a function is polymorphic, so a reference has one type.
            Expr::Let(name, value, body) => {
                let binding = match **value {
                    Expr::Fun(..) => Binding::Many(self.generalize(value)?),
                    _ => Binding::One(self.infer(value)?),
                };
                self.under(name, binding, body)
            }
        }
    }

    fn under(&mut self, name: &'static str, binding: Binding, body: &Expr) -> Result<Ty, Error<Origin>> {
        self.scope.push((name, binding));
        let result = self.infer(body);
        self.scope.pop();
        result
    }

    fn generalize(&mut self, expr: &Expr) -> Result<Scheme<Origin>, Error<Origin>> {
        self.solver.enter_scope();
        self.infer(expr).and_then(|ty| self.solver.generalize(ty)).inspect_err(|_| self.solver.abandon_scope())
    }
}

fn call<const N: usize>(name: &'static str, arguments: [Expr; N]) -> Expr {
    arguments.into_iter().fold(Expr::Var(name), |function, it| Expr::Call(function.into(), it.into()))
}

/// Each program, with its scheme or its error.
fn report() -> Result<Vec<String>, Box<dyn std::error::Error>> {
    use Expr::{Bool, Fun, If, Int, Let, Var};
    let read = || call("succ", [call("get", [Var("r")])]);
    let overwritten = Let("_", call("set", [Var("r"), Bool]).into(), read().into());
    let programs = [
        ("fun x -> ref x", Fun("x", call("ref", [Var("x")]).into())),
        ("fun r -> set r (succ (get r))", Fun("r", call("set", [Var("r"), read()]).into())),
        ("fun c -> if c then 1 else true", Fun("c", If(Var("c").into(), Int.into(), Bool.into()).into())),
        ("let r = ref 1 in set r true; succ (get r)", Let("r", call("ref", [Int]).into(), overwritten.into())),
    ];
    let (mut checker, mut lines) = (Checker::new()?, Vec::new());
    for (text, program) in programs {
        lines.push(match checker.generalize(&program) {
            Ok(scheme) => format!("{text} : {scheme}"),
            Err(Error::Clash(clash)) => {
                let [value, demand] =
                    [clash.lower(), clash.upper()].map(|side| side.origin().cloned().unwrap_or_default());
                format!("{text} : {value} reaches {demand}, which needs `{}`", clash.upper().symbol())
            }
            Err(other) => return Err(other.into()),
        });
    }
    Ok(lines)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    report().map(|lines| println!("{}", lines.join("\n")))
}

#[test]
fn types_and_errors() {
    let answers: Vec<String> = report().unwrap().iter().map(|line| line.split(" : ").nth(1).unwrap().into()).collect();
    let error = "a truth value reaches `succ`, which needs `int`";
    assert_eq!(answers, ["'a -> 'a ref", "int ref -> int", "bool -> any", error]);
}
