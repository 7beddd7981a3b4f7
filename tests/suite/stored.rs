//! Stored schemes and signatures. The files of `tests/fixtures` must load in every release: never edit them.

use serde_json::{Value, json};
use subrow::{Constructor, Error, Limits, LoadError, Misuse, Polarity, Scheme, Signature, Solver, Span, StoredError};

use crate::support::{scoped, solver, ty};

const SCHEME: &str = include_str!("../fixtures/scheme-v1.json");
const SIGNATURE: &str = include_str!("../fixtures/signature-v1.json");
const ERROR: &str = include_str!("../fixtures/error-v1.json");

fn signature() -> Signature {
    let first = Signature::standard().extend().symbol(Constructor::new("nat").below("int")).build().unwrap();
    let second = first.extend().kind("E", "pure", "impure").symbol(Constructor::new("ref").invariant("cell"));
    second.build().unwrap().with_alias("stream", &["a"], "'a * (unit -> 's) as 's").unwrap()
}

fn scheme() -> Scheme<String> {
    let mut solver = Solver::new(&signature());
    let text = "{'r} -> nat ref -> {'o} * 'a stream * (nat | bool) where Abs <= 'r ? Pre (all 'a) <= 'o and 'r <= (x: Pre 'a; Any)";
    let root = solver.instantiate_tree(&signature().parse(text).unwrap(), &[], "here".to_owned()).unwrap();
    solver.generalize(root).unwrap()
}

#[test]
fn version_1_files_load() {
    let (loaded, stored): (Signature, Scheme<String>) =
        (serde_json::from_str(SIGNATURE).unwrap(), serde_json::from_str(SCHEME).unwrap());
    assert!(loaded.is_extension_of(&signature()) && signature().is_extension_of(&loaded));
    assert!(loaded.parse("nat stream").is_ok());
    assert_eq!(stored.to_string(), scheme().to_string());
    assert!(Solver::new(&signature()).instantiate(&stored, String::new()).is_ok());
}

#[cfg(feature = "toml")]
#[test]
fn a_version_1_signature_file_loads() {
    let signature = Signature::from_toml(include_str!("../fixtures/signature-v1.toml")).unwrap();
    let text = "nat ref -> (a: Set int; Unset) table -> nat stream";
    assert_eq!(crate::support::simplified_in(&signature, text), text);
}

#[test]
fn the_format_is_that_of_the_fixtures() {
    let parsed = |text| serde_json::from_str::<Value>(text).unwrap();
    assert_eq!(serde_json::to_value(signature()).unwrap(), parsed(SIGNATURE));
    let keys = |value: Value| value.as_object().unwrap().keys().cloned().collect::<Vec<_>>();
    assert_eq!(keys(serde_json::to_value(scheme()).unwrap()), keys(parsed(SCHEME)));
}

#[test]
fn origins_and_roots_survive() {
    let mut solver = solver();
    let (members, x) = ([ty(&mut solver, "int", &[], "one"), ty(&mut solver, "bool", &[], "true")], solver.variable());
    let (join, demand) = (ty(&mut solver, "'a | 'b", &members, "if"), ty(&mut solver, "(Abs :: V)", &[], "other"));
    let roots =
        [(join, Polarity::Positive), (x, Polarity::Negative), (demand, Polarity::Negative), (x, Polarity::Positive)];
    let original = solver.simplify(&roots).unwrap();
    let loaded: Scheme<String> = serde_json::from_str(&serde_json::to_string(&original).unwrap()).unwrap();
    assert_eq!(loaded.to_string(), "top, 'a, (Abs :: V), 'a");
    let mut other = Solver::new(&Signature::standard());
    let (value, int) = (other.instantiate(&loaded, "use".into()).unwrap(), other.term("int", &[]).unwrap());
    let Err(Error::Clash(clash)) = other.subtype(value, int, "plus".into()) else { panic!() };
    assert!(clash.lower().merged().iter().map(|it| &it.1).eq(["one", "true"]));
    assert_eq!(
        serde_json::to_value(&clash).unwrap()["upper"],
        json!({"symbol": "int", "origin": "plus", "merged": []})
    );
}

#[test]
fn damage_gets_a_clear_error() {
    for (pointer, value, cause) in [
        ("/version", json!(2), "the format has version 2, and this library reads version 1"),
        (
            "/signature/steps/0/symbols/0/below",
            json!(["float"]),
            "in the scheme's signature: symbol `nat` is ordered with `float`",
        ),
        ("/signature/steps/0/symbols/0/name", json!("natural"), "damaged: `nat` is not a type constructor"),
        ("/constraints", json!("'a where"), "damaged: expected a type"),
        ("/constraints", json!("'a"), "damaged: constraint 0 has an origin but no bound"),
        ("/roots/0/0", json!("'zz"), "damaged: the scheme has no variable `'zz`"),
        ("/roots", json!([]), "damaged: a scheme needs at least one root"),
    ] {
        let mut stored: Value = serde_json::from_str(SCHEME).unwrap();
        *stored.pointer_mut(pointer).unwrap() = value;
        let error = serde_json::from_value::<Scheme<String>>(stored).unwrap_err().to_string();
        assert!(error.contains(cause), "{pointer}: {error}");
    }
}

#[test]
fn a_scheme_under_enclosing_variables_is_not_stored() {
    let mut solver = solver();
    let x = solver.variable();
    let error = serde_json::to_string(&scoped(&mut solver, |_| x)).unwrap_err();
    assert_eq!(error.to_string(), Misuse::OpenScheme.to_string());
}

#[test]
fn a_scheme_moves_to_a_signature_with_the_same_symbols() {
    let with = |nat: Constructor| {
        let symbols = [Constructor::new("other"), Constructor::new("ref").invariant("cell"), nat];
        symbols.into_iter().fold(Signature::standard().extend(), |builder, it| builder.symbol(it)).build().unwrap()
    };
    let scheme = signature().parse("nat ref -> int").unwrap().simplify().unwrap();
    let same = with(Constructor::new("nat").below("int"));
    let moved = scheme.with_signature(&same).unwrap();
    assert_eq!((moved.to_string(), same.is_extension_of(moved.signature())), ("nat ref -> int".into(), true));
    for different in [with(Constructor::new("nat")), with(Constructor::new("natural"))] {
        assert!(matches!(scheme.with_signature(&different), Err(Error::Misuse(Misuse::Incompatible(_)))));
    }
}

#[test]
fn a_scheme_keeps_the_symbols_that_fail_its_guards() {
    let tentative = Constructor::new("tentative").of_kind("V").covariant("content").below("Pre");
    let signature = Signature::standard().extend().symbol(tentative).build().unwrap();
    let scheme = signature.parse("['a] -> bot where Pre <= 'a ? top <= bot").unwrap().simplify().unwrap();
    let loaded: Scheme<subrow::Span> = serde_json::from_str(&serde_json::to_string(&scheme).unwrap()).unwrap();
    assert_eq!([scheme.to_string(), loaded.to_string()], ["[top tentative] -> bot"; 2]);
}

fn error_of(text: &str) -> Error<Span> {
    signature().parse(text).map_or_else(Error::from, |tree| tree.simplify().unwrap_err())
}

const FIRED: &str = "int where {a: Pre (nat ref)} <= {'r} and Pre <= 'r ? 'r <= Either (all (bool ref))";

#[test]
fn errors_load_as_they_were_stored() {
    let mut solver = Solver::<Span>::new(&signature());
    let errors = [
        error_of(FIRED),
        error_of("int where {a: Pre int} <= {b: Pre 'b; Any}"),
        error_of("int where ('a list as 'a) | (bool -> 'b) <= 'c and 'c <= nat & 'd"),
        error_of("int where int -> 'a <= (['r] -> 'a as 'b) and [Pre int] <= ['r]"),
        error_of("int where"),
        signature()
            .parse("int list")
            .unwrap()
            .close(&Limits::new().with_work(0, 0))
            .map_or_else(|error| error, |closed| closed.simplify().unwrap_err().into()),
        solver.term("list", &[]).unwrap_err(),
        solver.term("float", &[]).unwrap_err(),
    ];
    for error in errors {
        let stored = StoredError::from(&error);
        let from_json: StoredError<Span> = serde_json::from_str(&serde_json::to_string(&stored).unwrap()).unwrap();
        let from_bytes: StoredError<Span> = postcard::from_bytes(&postcard::to_allocvec(&stored).unwrap()).unwrap();
        for loaded in [from_json, from_bytes].map(|it| it.load(&signature()).unwrap()) {
            assert_eq!((loaded.to_string(), &loaded), (error.to_string(), &error));
        }
    }
}

#[test]
fn a_version_1_error_loads() {
    let stored: StoredError<Span> = serde_json::from_str(ERROR).unwrap();
    assert_eq!(stored.clone().load(&signature()).unwrap().to_string(), error_of(FIRED).to_string());
    assert!(matches!(stored.load(&Signature::standard()), Err(LoadError::Unfit(cause)) if cause.contains("nat")));
}

#[test]
fn a_damaged_error_is_refused() {
    for (pointer, value) in [
        ("/error/clash/types", json!([])),
        ("/error/clash/types/0/0/terms", json!([])),
        ("/error/clash/types/0/0/terms", json!([{"variable": 9}])),
        ("/error/clash/types/0/0/terms", json!([{"join": 2}])),
        ("/error/clash/lower/symbol/1", json!("float")),
    ] {
        let mut stored: Value = serde_json::from_str(ERROR).unwrap();
        *stored.pointer_mut(pointer).unwrap() = value;
        let loaded = serde_json::from_value::<StoredError<Span>>(stored).unwrap().load(&signature());
        assert!(matches!(loaded, Err(LoadError::Unfit(_))), "{pointer}");
    }
}
