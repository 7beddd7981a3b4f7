//! Def. 1: what a signature may be, and how it may grow.

use subrow::{Constructor, Error, Misuse, Parameter, Signature, SignatureBuilder, Solver, Variance};

use crate::support::simplified_in;

fn with(builder: SignatureBuilder, symbols: impl IntoIterator<Item = Constructor>) -> SignatureBuilder {
    symbols.into_iter().fold(builder, SignatureBuilder::symbol)
}

fn refusal(builder: SignatureBuilder, symbols: impl IntoIterator<Item = Constructor>) -> String {
    with(builder, symbols).build().unwrap_err().to_string()
}

fn fresh() -> SignatureBuilder {
    Signature::builder().kind("K", "bot", "top")
}

fn standard() -> SignatureBuilder {
    Signature::standard().extend()
}

fn new(name: &str) -> Constructor {
    Constructor::new(name)
}

#[test]
fn primes_are_computed() {
    let primes = |signature: &Signature| {
        let primes = signature.symbols().filter(|&symbol| signature.is_prime(symbol));
        primes.map(|symbol| format!("{}.{symbol}", symbol.kind())).collect::<Vec<_>>()
    };
    assert_eq!(primes(&Signature::standard()), ["R.Any", "V.Any", "R.Abs", "R.Pre", "V.Pre"]);
    assert_eq!(primes(&with(fresh(), [new("a"), new("b")]).build().unwrap()), ["K.a", "K.b"]);
    assert_eq!(primes(&with(fresh(), [new("a").below("b"), new("b")]).build().unwrap()), ["K.top", "K.a", "K.b"]);
}

#[test]
fn an_order_that_is_no_lattice_is_refused() {
    assert_eq!(refusal(fresh(), [new("a").below("b"), new("b").below("a")]), "`b` and `a` are each below the other");
    let crown = [new("a"), new("b"), new("c").above("a").above("b"), new("d").above("a").above("b")];
    assert_eq!(
        refusal(fresh(), crown),
        "kind `K` is not a lattice: `a` and `b` have no join: no least symbol is above both"
    );
}

#[test]
fn the_arity_conditions_are_checked() {
    let gap = [new("a").covariant("p"), new("b").above("a"), new("c").above("b").covariant("p")];
    assert_eq!(refusal(fresh(), gap), "`b` lies between `a` and `c`, but lacks their parameter `p`");
    let invented = [new("a"), new("b"), new("c").above("a").above("b").covariant("p")];
    assert_eq!(refusal(fresh(), invented), "`c` is the join of `a` and `b`, but neither has its parameter `p`");
    let opposite = [new("a").covariant("p"), new("b").above("a").contravariant("p")];
    assert!(refusal(fresh(), opposite).contains("parameters `p` differ"));
}

#[test]
fn bad_declarations_name_the_symbol() {
    let row = Parameter::new("r", Variance::Covariant).row();
    for (symbol, cause) in [
        (new("int"), "symbol `int` is declared twice in kind `N`"),
        (new("a b"), "symbol `a b` is not an identifier, `->`, `*`, `{}` or `[]`"),
        (new("where"), "symbol `where` has the name of a keyword"),
        (new("t").of_kind("Q"), "symbol `t` uses the kind `Q`, which is not declared"),
        (new("t").below("Abs"), "symbol `t` is ordered with `Abs`, which is not a symbol of kind `N`"),
        (new("t").covariant("p").invariant("p"), "symbol `t` has two parameters `p`"),
        (new("t").prefix(), "symbol `t` needs one parameter, for its notation"),
        (new("Pre").parameter(row), "symbol `Pre` has other parameters than its namesake of kind `R`"),
    ] {
        assert_eq!(refusal(standard(), [symbol]), cause);
    }
    assert!(Signature::builder().build().is_err());
}

#[test]
fn an_extension_may_not_change_its_base() {
    let change = |what| format!("`t` would change the {what} of the existing symbols `int` and `bool`");
    assert_eq!(refusal(standard(), [new("t").above("int").above("bool")]), change("join"));
    assert_eq!(refusal(standard(), [new("t").below("int").below("bool")]), change("meet"));
    assert_eq!(refusal(standard(), [new("t").above("int").below("bool")]), change("order"));
}

#[test]
fn schemes_survive_an_extension() {
    let mut solver = Solver::<()>::new(&Signature::standard());
    let (succ, result) = (solver.parse("int -> int").unwrap(), solver.variable());
    let larger = standard().symbol(new("nat").below("int")).build().unwrap();
    solver.set_signature(&larger).unwrap();
    let (function, nat) = (solver.instantiate(&succ, ()).unwrap(), solver.term("nat", &[]).unwrap());
    let call = solver.term("->", &[nat, result]).unwrap();
    solver.subtype(function, call, ()).unwrap();
    let scheme = solver.generalize(result).unwrap();
    assert_eq!(scheme.to_string(), "int");

    let other = standard().symbol(new("nat")).build().unwrap();
    assert_eq!(solver.set_signature(&other), Err(Error::Misuse(Misuse::Signature)));
    assert!(Solver::new(&other).instantiate(&scheme, ()).is_ok());
    assert_eq!(
        Solver::new(&other).instantiate(&solver.parse("nat").unwrap(), ()),
        Err(Error::Misuse(Misuse::Signature))
    );
    assert!(matches!(solver.term(other.symbol("nat").unwrap(), &[]), Err(Error::Misuse(Misuse::UnknownSymbol(_)))));
}

#[test]
fn users_constructors_read_and_print_naturally() {
    let symbols = [
        new("map").contravariant("key").covariant("value"),
        new("ref").invariant("cell").below("source"),
        new("source").covariant("cell"),
    ];
    let signature = with(standard(), symbols).build().unwrap();
    for text in
        ["('a, 'b) map -> 'a -> 'b", "'a ref -> 'a", "(-bot +int) ref", "(int -> int) ref list", "('a list as 'a) ref"]
    {
        assert_eq!(simplified_in(&signature, text), text);
    }
    assert_eq!(simplified_in(&signature, "int ref | bool ref"), "(-bot +top) ref");
    assert_eq!(simplified_in(&signature, "int ref | int source"), "int source");
}

#[test]
fn a_symbol_that_does_not_lift_merges_with_one_that_does() {
    let columns = Parameter::new("columns", Variance::Covariant).of_kind("R").row();
    let symbols = [new("bag").covariant("item"), new("table").covariant("item").parameter(columns).below("bag")];
    let signature = with(standard(), symbols).build().unwrap();
    let printed = simplified_in(&signature, "{Pre 'r} -> {Pre 'x} where 'r <= 'x bag and 'r <= all ((top, Abs) table)");
    assert_eq!(printed, "{Pre (all ((top, Abs) table) & 'a bag)} -> {Pre 'a}");
    let mut solver = Solver::<()>::new(&signature);
    let instance = solver.parse(&printed).map(|scheme| solver.instantiate(&scheme, ())).unwrap().unwrap();
    assert_eq!(solver.generalize(instance).unwrap().to_string(), printed);
}

#[test]
fn aliases_are_read_and_printed() {
    let signature = Signature::standard()
        .with_alias("point", &[], "{x: Pre int; y: Pre int}")
        .and_then(|it| it.with_alias("stream", &["a"], "'a * (unit -> 's) as 's"))
        .and_then(|it| it.with_alias("segment", &[], "point * point"))
        .and_then(|it| it.with_alias("named", &["r"], "{name: Pre string; 'r}"))
        .unwrap();
    for (text, printed) in [
        ("{y: Pre int; x: Pre int} -> point list", "point -> point list"),
        ("point * {x: Pre int; y: Pre int}", "segment"),
        ("'a -> 's where 'a * (unit -> 'a * (unit -> 's)) <= 's", "'a -> 'a stream"),
        ("'a stream -> 'a stream stream", "'a stream -> 'a stream stream"),
        ("{Pre (all point)}", "{Pre (all point)}"),
        ("'r named -> 'r named", "'a named -> 'a named"),
        ("{x: Pre int; y: Pre bool}", "{x: Pre int; y: Pre bool}"),
    ] {
        assert_eq!(simplified_in(&signature, text), printed);
    }
    let refusal = |name, parameters, body| signature.with_alias(name, parameters, body).unwrap_err().to_string();
    assert_eq!(refusal("t", &[], "'a list"), "alias `t` uses `'a`, which is not a parameter");
    assert_eq!(refusal("t", &["a"], "int"), "alias `t` must use `'a` as a parameter, and list it once");
    assert_eq!(refusal("point", &[], "int"), "alias `point` has the name of a symbol or of another alias");
}
