//! The loop of an editor: after each edit it checks one definition against stored schemes, and answers a hover.
//!
//! The rest of the program is never checked again. Its schemes come from JSON, with their origins, so an error can
//! still point into a file that is not open.

use std::collections::BTreeMap;
use std::error::Error as StdError;

use subrow::{Error, Polarity, Scheme, Signature, Solver, Style, Ty};

/// The origin of a type. An editor would use a file and a range; here it is the text of the expression.
type Place = String;
type Interface = BTreeMap<String, Scheme<Place>>;

enum Expr {
    Var(&'static str),
    Fun(&'static str, Box<Expr>),
    Call(&'static str, Box<Expr>),
}

impl Expr {
    fn place(&self) -> Place {
        match self {
            Self::Var(name) => name.to_string(),
            Self::Fun(name, body) => format!("fun {name} -> {}", body.place()),
            Self::Call(name, argument) => format!("{name}({})", argument.place()),
        }
    }
}

/// One check of one definition. A solver is cheap to make, so each check has its own.
struct Check<'a> {
    solver: Solver<Place>,
    interface: &'a Interface,
    types: BTreeMap<Place, Ty>,
}

impl<'a> Check<'a> {
    fn new(interface: &'a Interface) -> Self {
        Self { solver: Solver::new(&Signature::standard()), interface, types: BTreeMap::new() }
    }

    fn infer(&mut self, expr: &Expr, locals: &[(&str, Ty)]) -> Result<Ty, Error<Place>> {
        let ty = match expr {
            Expr::Var(name) => match locals.iter().rfind(|(local, _)| local == name) {
                Some(&(_, ty)) => ty,
                None => self.solver.instantiate(&self.interface[*name], expr.place())?,
            },
            Expr::Fun(name, body) => {
                let parameter = self.solver.variable();
                let result = self.infer(body, &[locals, &[(name, parameter)]].concat())?;
                self.solver.term_at("->", &[parameter, result], expr.place())?
            }
            Expr::Call(name, argument) => {
                let (function, argument) = (self.infer(&Expr::Var(name), locals)?, self.infer(argument, locals)?);
                let result = self.solver.variable();
                let call = self.solver.term("->", &[argument, result])?;
                self.solver.subtype(function, call, expr.place())?;
                result
            }
        };
        self.types.insert(expr.place(), ty);
        Ok(ty)
    }

    fn scheme(mut self, definition: &Expr) -> Result<Scheme<Place>, Error<Place>> {
        let ty = self.infer(definition, &[])?;
        self.solver.generalize(ty)
    }

    /// The type of `definition`, and within it that of the expression at `cursor`.
    fn hover(mut self, definition: &Expr, cursor: &str) -> Result<String, Error<Place>> {
        let ty = self.infer(definition, &[])?;
        let (scheme, inner) =
            self.solver.generalize_with(ty, &[(self.types[cursor], Polarity::Positive)], Style::default())?;
        Ok(format!("{scheme}, with {cursor} : {}", inner[0]))
    }
}

/// What an earlier run of the compiler leaves on disk.
fn compile_library() -> Result<String, Box<dyn StdError>> {
    let solver = Solver::new(&Signature::standard());
    let mut interface = Interface::new();
    for (name, text) in [("succ", "int -> int"), ("wrap", "'a -> 'a list"), ("age", "{age: Pre 'a; Any} -> 'a")] {
        interface.insert(name.into(), solver.parse(text)?);
    }
    let next_age = Expr::Fun("p", Expr::Call("succ", Expr::Call("age", Expr::Var("p").into()).into()).into());
    interface.insert("next_age".into(), Check::new(&interface).scheme(&next_age)?);
    Ok(serde_json::to_string(&interface)?)
}

fn report() -> Result<Vec<String>, Box<dyn StdError>> {
    let interface: Interface = serde_json::from_str(&compile_library()?)?;
    let edits = [("wrap", "age", "age(x)"), ("wrap", "next_age", "wrap"), ("next_age", "wrap", "x")];
    let mut lines = Vec::new();
    for (outer, inner, cursor) in edits {
        let definition = Expr::Fun("x", Expr::Call(outer, Expr::Call(inner, Expr::Var("x").into()).into()).into());
        lines.push(match Check::new(&interface).hover(&definition, cursor) {
            Ok(answer) => answer,
            Err(Error::Clash(clash)) => {
                let [value, demand] = [clash.lower(), clash.upper()].map(|side| side.origin().map_or("?", |o| o));
                format!("{clash}: the value is from `{value}`, and the demand from `{demand}`")
            }
            Err(other) => return Err(other.into()),
        });
    }
    Ok(lines)
}

fn main() -> Result<(), Box<dyn StdError>> {
    println!("{}", report()?.join("\n"));
    Ok(())
}

#[test]
fn edits_are_checked_against_reloaded_schemes() {
    let expected = [
        "{age: Pre 'a; Any} -> 'a list, with age(x) : 'a",
        "{age: Pre int; Any} -> int list, with wrap : 'a -> 'a list where int <= 'a",
        "`'a list` is not a subtype of `{age: int, ..}`, in the result of `->`: expected `'a -> {age: int, ..}`, \
         found `'a -> 'a list`: the value is from `wrap`, and the demand from `age`",
    ];
    assert_eq!(report().unwrap(), expected);
}
