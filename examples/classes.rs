//! A type checker for a small language with classes, interfaces and bounded generics, module by module.
//!
//! `cargo run --example classes --no-default-features --features serde`

use subrow::{Bundle, Class, Error, Quantifier, Signature, Solver, Ty};

/// A parameter, or a function of this module or an imported one, applied to arguments.
struct Call(&'static str, Vec<Call>);

struct Function {
    name: &'static str,
    /// A bounded generic is a variable with a constraint: `<T extends Shape>` is `where 't <= Shape`.
    declared: &'static str,
    /// The parameters and the body, unless the function is native.
    body: Option<(&'static [&'static str], Call)>,
}

/// What a module exports. It is stored, and loaded by the modules that import it.
type Interface = Bundle<String>;
type Failure = Box<dyn std::error::Error>;

struct Checker {
    solver: Solver<String>,
    visible: Interface,
}

impl Checker {
    /// Starts a module that has `imports` and declares `classes`. An interface is a class too.
    fn new(imports: &[&str], classes: Vec<Class>) -> Result<Self, Failure> {
        let imports: Vec<Interface> =
            imports.iter().map(|json| serde_json::from_str(json)).collect::<Result<_, _>>()?;
        let imported = imports.iter().try_fold(Signature::standard(), |all, module| all.merge(module.signature()))?;
        let signature = imported.with_classes(classes)?;
        let mut visible = Bundle::new(&signature);
        for (name, scheme) in imports.iter().flat_map(Bundle::iter) {
            visible.insert(name, scheme.clone())?;
        }
        Ok(Self { solver: Solver::new(&signature), visible })
    }

    fn define(&mut self, Function { name, declared, body }: &Function) -> Result<(), Failure> {
        if let Some((parameters, body)) = body {
            self.solver.enter_scope();
            let checked = self.check(declared, parameters, body);
            self.solver.abandon_scope();
            checked?;
        }
        self.visible.insert(*name, self.solver.parse(declared)?)?;
        Ok(())
    }

    /// The generics are rigid, so the body may rely on their bounds and on nothing else.
    fn check(&mut self, declared: &str, parameters: &[&'static str], body: &Call) -> Result<(), Error<String>> {
        let tree = self.solver.signature().parse(declared)?;
        let declared =
            self.solver.read_type(&tree, Quantifier::ForAll, &[], |term| format!("the declared `{term}`"))?;
        let scope: Vec<(&str, Ty)> = parameters.iter().map(|&name| (name, self.solver.variable())).collect();
        let mut function = self.infer(body, &scope)?;
        for &(_, parameter) in scope.iter().rev() {
            function = self.solver.term("->", &[parameter, function])?;
        }
        self.solver.subtype(function, declared.ty, "the declaration".to_owned())
    }

    fn infer(&mut self, Call(name, arguments): &Call, scope: &[(&str, Ty)]) -> Result<Ty, Error<String>> {
        let mut callee = match scope.iter().find(|(own, _)| own == name) {
            Some(&(_, parameter)) => parameter,
            None => self.solver.instantiate(self.visible.get(name).expect("names are bound"), format!("`{name}`"))?,
        };
        for argument in arguments {
            let argument = self.infer(argument, scope)?;
            let result = self.solver.variable();
            let needed = self.solver.term("->", &[argument, result])?;
            self.solver.subtype(callee, needed, format!("a call of `{name}`"))?;
            callee = result;
        }
        Ok(callee)
    }
}

/// Checks a module, adds a line to `report` for each function with a body, and returns its stored interface.
fn compile(
    imports: &[&str],
    classes: Vec<Class>,
    functions: &[Function],
    report: &mut String,
) -> Result<String, Failure> {
    let mut checker = Checker::new(imports, classes)?;
    for function in functions {
        match checker.define(function) {
            Ok(()) if function.body.is_none() => {}
            Ok(()) => *report += &format!("{}: accepted\n", function.name),
            Err(error) => *report += &format!("{}: {error}\n", function.name),
        }
    }
    Ok(serde_json::to_string(&checker.visible)?)
}

fn run() -> Result<String, Failure> {
    let native = |name, declared| Function { name, declared, body: None };
    let function = |name, declared, parameters, body| Function { name, declared, body: Some((parameters, body)) };
    let [a, b] = ["a", "b"].map(|name| move || Call(name, vec![]));
    let choose = || Call("if", vec![Call("less", vec![a(), b()]), b(), a()]);
    let mut report = String::new();

    let classes = vec![
        Class::new("util.Comparable").contravariant("t"),
        Class::new("util.List").covariant("e"),
        Class::new("util.ArrayList").invariant("e").extends("'e util.List"),
        Class::new("util.String").extends("util.String util.Comparable"),
    ];
    let functions = [
        native("if", "bool -> 'a -> 'a -> 'a"),
        native("less", "'t util.Comparable -> 't -> bool"),
        native("first", "'e util.List -> 'e"),
        function("max", "'t -> 't -> 't where 't <= 't util.Comparable", &["a", "b"], choose()),
        function("unbounded_max", "'t -> 't -> 't", &["a", "b"], choose()),
    ];
    let util = compile(&[], classes, &functions, &mut report)?;

    let classes = vec![
        Class::new("geo.Shape").extends("geo.Shape util.Comparable"),
        Class::new("geo.Circle").extends("geo.Shape"),
        Class::new("geo.Square").extends("geo.Shape"),
    ];
    let first = |list| Call("first", vec![list]);
    let functions = [
        function("larger", "geo.Circle -> geo.Square -> geo.Shape", &["a", "b"], Call("max", vec![a(), b()])),
        function("head", "'s util.ArrayList -> geo.Shape where 's <= geo.Circle", &["a"], first(a())),
        function("initial", "util.String -> top", &["a"], first(a())),
    ];
    compile(&[&util], classes, &functions, &mut report)?;
    Ok(report)
}

fn main() -> Result<(), Failure> {
    run().map(|report| print!("{report}"))
}

#[test]
fn bounds_and_supertypes_are_checked_across_modules() {
    let report = run().unwrap();
    let lines: Vec<&str> = report.lines().collect();
    assert_eq!([lines[0], lines[2], lines[3]], ["max: accepted", "larger: accepted", "head: accepted"]);
    assert!(lines[1].starts_with("unbounded_max: `'t` is not a subtype of `") && lines[1].contains("util.Comparable`"));
    assert!(lines[4].starts_with("initial: `util.String` is not a subtype of `") && lines[4].contains("util.List`"));
}
