//! A checker for a language with a numeric tower, overloaded operators, and types that the program declares as it goes.
//!
//! A number has the type `'r number`, where the rank `'r` is of a kind of its own: `Nat` < `Int` < `Float`. In a chain
//! each symbol above the least is prime, so a rank can guard a conditional. Among ordinary types it could not, since
//! `bool | string` is `top`, which is above every number.

use std::collections::HashMap;

use subrow::{Constructor, Error, Parameter, Scheme, Signature, Solver, Ty, Variance};

type Name = &'static str;
type Fallible<T> = Result<T, Box<dyn std::error::Error>>;

enum Expr {
    Var(Name),
    Fun(Name, Box<Expr>),
    Call(Name, Vec<Expr>),
}

/// A name that is listed twice is overloaded.
const BUILT_INS: [(Name, &str); 8] = [
    ("1", "nat"),
    ("0.5", "real"),
    ("'text'", "string"),
    ("+", "'r number -> 'r number -> 'r number"),
    ("+", "string -> string -> string"),
    ("-", "'r number -> 'r number -> 'r number where Int <= 'r"),
    ("abs", "'r number -> 's number where Nat <= 's and Float <= 'r ? Float <= 's"),
    ("repeat", "nat -> string -> string"),
];

struct Checker {
    solver: Solver<Name>,
    globals: HashMap<Name, Vec<Scheme<Name>>>,
}

impl Checker {
    fn new() -> Fallible<Self> {
        let signature = Signature::builder()
            .kind("Type", "never", "any")
            .kind("Rank", "Nothing", "Float")
            .symbol(Constructor::new("Nat").of_kind("Rank").below("Int"))
            .symbol(Constructor::new("Int").of_kind("Rank"))
            .symbol(Constructor::new("number").parameter(Parameter::new("rank", Variance::Covariant).of_kind("Rank")))
            .symbol(Constructor::new("string"))
            .symbol(Constructor::new("->").contravariant("argument").covariant("result"))
            .build()?
            .with_alias("nat", &[], "Nat number")?
            .with_alias("real", &[], "Float number")?;
        let mut checker = Self { solver: Solver::new(&signature), globals: HashMap::new() };
        BUILT_INS.iter().try_for_each(|(name, scheme)| checker.assume(name, scheme))?;
        Ok(checker)
    }

    fn assume(&mut self, name: Name, scheme: &str) -> Fallible<()> {
        self.globals.entry(name).or_default().push(self.solver.parse(scheme)?);
        Ok(())
    }

    /// Declares a type. The schemes from before stay valid.
    fn declare(&mut self, constructor: Constructor) -> Fallible<()> {
        let signature = self.solver.signature().extend().symbol(constructor).build()?;
        Ok(self.solver.set_signature(&signature)?)
    }

    fn define(&mut self, name: Name, value: &Expr) -> String {
        self.solver.enter_scope();
        let scheme = self.infer(value, &[]).and_then(|ty| self.solver.generalize(ty));
        match scheme.inspect_err(|_| self.solver.abandon_scope()) {
            Ok(scheme) => {
                self.globals.insert(name, vec![scheme.clone()]);
                format!("{name} : {scheme}")
            }
            Err(Error::Clash(clash)) => format!("{name}: {} is not {}", clash.lower().symbol(), clash.upper().symbol()),
            Err(error) => format!("{name}: {error}"),
        }
    }

    fn infer(&mut self, expr: &Expr, locals: &[(Name, Ty)]) -> Result<Ty, Error<Name>> {
        match expr {
            Expr::Var(name) => match locals.iter().rfind(|(local, _)| local == name) {
                Some(&(_, ty)) => Ok(ty),
                None => self.solver.instantiate(&self.globals[name][0], name),
            },
            Expr::Fun(name, body) => {
                let parameter = self.solver.variable();
                let result = self.infer(body, &[locals, &[(name, parameter)]].concat())?;
                self.solver.term("->", &[parameter, result])
            }
            Expr::Call(name, arguments) => {
                let arguments: Vec<Ty> = arguments.iter().map(|e| self.infer(e, locals)).collect::<Result<_, _>>()?;
                let result = self.solver.variable();
                let call = arguments.iter().try_rfold(result, |rest, &ty| self.solver.term("->", &[ty, rest]))?;
                self.resolve(name, call).map(|()| result)
            }
        }
    }

    /// Takes the first overload that fits `call`. If none does, the error is that of the last.
    fn resolve(&mut self, name: Name, call: Ty) -> Result<(), Error<Name>> {
        let mut outcome = Ok(());
        for scheme in &self.globals[name] {
            let attempt = self.solver.snapshot();
            outcome = self.solver.instantiate(scheme, name).and_then(|ty| self.solver.subtype(ty, call, name));
            // Inside an inner `let`, only `check` sees what the scopes around it know of the arguments.
            outcome = outcome.and_then(|()| self.solver.check());
            match outcome {
                Ok(()) => return self.solver.commit(attempt),
                Err(Error::Clash(_)) => self.solver.rollback(attempt)?,
                Err(_) => break,
            }
        }
        outcome
    }
}

fn report() -> Fallible<Vec<String>> {
    use Expr::{Call, Fun, Var};
    let zero = || Call("-", vec![Var("1"), Var("1")]);
    let mut checker = Checker::new()?;
    let mut lines = vec![
        checker.define("double", &Fun("x", Call("+", vec![Var("x"), Var("x")]).into())),
        checker.define("sum", &Call("+", vec![Call("double", vec![Var("1")]), Var("0.5")])),
        checker.define("twice", &Call("+", vec![Var("'text'"), Var("'text'")])),
        checker.define("distance", &Call("abs", vec![zero()])),
        checker.define("padding", &Call("repeat", vec![zero()])),
    ];
    checker.declare(Constructor::new("shape"))?;
    checker.declare(Constructor::new("square").covariant("side").below("shape"))?;
    checker.assume("Square", "'r number -> 'r number square")?;
    checker.assume("area", "shape -> real")?;
    lines.push(checker.define("tile", &Call("Square", vec![Var("distance")])));
    lines.push(checker.define("floor", &Call("double", vec![Call("area", vec![Var("tile")])])));
    Ok(lines)
}

fn main() -> Fallible<()> {
    report().map(|lines| println!("{}", lines.join("\n")))
}

#[test]
fn arithmetic_keeps_the_least_rank_across_declarations() {
    let expected = "double : 'a number -> 'a number; sum : real; twice : string; distance : nat; \
                    padding: Int is not Nat; tile : nat square; floor : real";
    assert_eq!(report().unwrap().join("; "), expected);
}
