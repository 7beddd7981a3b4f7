//! Classes: how they are declared, read, printed and blamed.

use subrow::{
    Class, Constructor, Error, Ground, Limit, Limits, ParseErrorKind, Signature, Solver, Step, Style, Subsumption,
};

use crate::support::{on_small_stack, simplified_in};

fn java() -> Signature {
    let list =
        |name, base: &str| Class::new(name).invariant("e").extends(base).extends("Cloneable").extends("Serializable");
    let classes = [
        Class::new("Serializable"),
        Class::new("Cloneable"),
        Class::new("RandomAccess"),
        Class::new("Comparable").contravariant("t"),
        Class::new("Iterable").covariant("e"),
        Class::new("List").invariant("e").extends("'e Iterable"),
        Class::new("AbstractList").invariant("e").extends("'e List"),
        list("ArrayList", "'e AbstractList").extends("RandomAccess"),
        list("LinkedList", "'e AbstractList"),
        Class::new("String").extends("String Comparable").extends("Serializable"),
        Class::new("Enum").invariant("e").extends("'e Comparable"),
        Class::new("Day").extends("Day Enum"),
        Class::new("Map").invariant("k").covariant("v").extends("('k * 'v) Iterable"),
        Class::new("HashMap").invariant("k").invariant("v").extends("('k, 'v) Map").extends("Serializable"),
        Class::new("Set").covariant("e").extends("'e Iterable").extends("top Set Comparable"),
    ];
    Signature::standard().with_classes(classes).unwrap()
}

fn is_subtype(signature: &Signature, lower: &str, upper: &str) -> bool {
    signature.parse(&format!("unit where {lower} <= {upper}")).unwrap().simplify().is_ok()
}

#[test]
fn a_class_is_below_its_ancestors_with_their_arguments() {
    let java = java();
    for (lower, upper, holds) in [
        ("int ArrayList", "int List", true),
        ("int ArrayList", "top List", false),
        ("int ArrayList", "top Iterable", true),
        ("int List", "int ArrayList", false),
        ("String", "String Comparable", true),
        ("String", "Serializable Comparable", false),
        ("Day", "Day Comparable", true),
        ("(int, String) HashMap", "(int * Serializable) Iterable", true),
        ("String", "any_class", true),
        ("int", "any_class", false),
        ("Cloneable & String", "String Comparable & Cloneable", true),
    ] {
        assert_eq!(is_subtype(&java, lower, upper), holds, "{lower} <= {upper}");
    }
    assert!(
        java.is_below("ArrayList", "Iterable") && !java.is_below("List", "ArrayList") && java.is_below("Day", "top")
    );
    assert_eq!(java.join("List", "ArrayList"), java.symbol("List"));
    assert_eq!((java.join("Day", "String"), java.join("Day", "int")), (None, java.symbol("top")));
}

#[test]
fn types_print_as_classes_and_read_back() {
    let java = java();
    for (text, printed) in [
        ("int ArrayList | int LinkedList", "int AbstractList & Cloneable & Serializable"),
        ("int ArrayList | bool LinkedList", "(-bot +top) AbstractList & Cloneable & Serializable"),
        ("String | int ArrayList", "Serializable"),
        ("String | Day", "('a Comparable & Day & String) Comparable as 'a"),
        ("Cloneable | String", "any_class"),
        ("String | int", "top"),
        ("'e ArrayList -> 'e Iterable * String", "'a ArrayList -> 'a Iterable * String"),
        ("'e ArrayList & 'e List & Cloneable -> 'e", "'a ArrayList -> 'a"),
        ("top Set & 'e Iterable -> 'e", "'a Iterable & top Set -> 'a"),
        ("'x & Cloneable & RandomAccess -> 'x", "'a & Cloneable & RandomAccess -> 'a"),
        ("'x -> 'x | int ArrayList | int LinkedList", "'a -> 'a | int AbstractList & Cloneable & Serializable"),
        ("'t -> 't -> 't where 't <= 't Comparable", "'a & 'a Comparable -> 'a & 'a Comparable -> 'a"),
        ("(int, Day) HashMap Set Set list", "(int, Day) HashMap Set Set list"),
        (
            "{a: Pre String; Pre (all Day)} -> [K: Pre (Day Enum)]",
            "{a: Pre String; Pre (all Day)} -> [K: Pre (Day Enum)]",
        ),
        ("'e -> 'e List & 'e Set", "'a -> 'a List & 'a Set"),
        ("'a Set as 'a", "'a Set as 'a"),
    ] {
        let scheme = java.parse(text).unwrap().simplify().unwrap();
        assert_eq!(scheme.tree(Style::Algebraic).to_string(), printed);
        for style in [Style::Algebraic, Style::Constraints] {
            let back = java.parse(&scheme.tree(style).to_string()).unwrap().simplify().unwrap();
            let both_ways = [scheme.subsumes(&back, &Limits::new()), back.subsumes(&scheme, &Limits::new())];
            assert_eq!(both_ways, [Ok(Subsumption::Yes), Ok(Subsumption::Yes)], "{text}");
        }
    }
    assert_eq!(java.parse("String & int").unwrap_err().kind(), ParseErrorKind::Polarity);
    assert!(java.parse("int List & bool Set").unwrap().simplify().is_err());
}

#[test]
fn a_witness_is_written_with_classes() {
    let java = java();
    let [general, specific] = ["Serializable", "String"].map(|text| java.parse(text).unwrap().simplify().unwrap());
    let Ok(Subsumption::No(witness)) = general.subsumes(&specific, &Limits::new()) else { panic!() };
    assert_eq!(witness.to_string(), "String");
    assert_eq!(Ground::from_tree(&java.parse("String").unwrap()), Some(witness));
}

#[test]
fn a_clash_speaks_of_classes() {
    let mut solver = Solver::new(&java());
    let (string, int) = (solver.term_at("String", &[], "text").unwrap(), solver.term("int", &[]).unwrap());
    let list = solver.term("List", &[int]).unwrap();
    let Err(Error::Clash(clash)) = solver.subtype(string, list, "loop") else { panic!() };
    assert_eq!(clash.to_string(), "`String` is not a subtype of `int List`");
    let sides = [clash.lower(), clash.upper()].map(|side| (side.symbol().name(), *side.origin().unwrap()));
    assert_eq!((sides, clash.path()), ([("String", "text"), ("List", "loop")], &[][..]));

    let Err(Error::Clash(clash)) = solver.subtype(int, string, "call") else { panic!() };
    assert_eq!(
        (clash.to_string().as_str(), clash.upper().symbol().name()),
        ("`int` is not a subtype of `String`", "String")
    );

    let strings = solver.term("Set", &[string]).unwrap();
    let numbers = solver.term("Iterable", &[int]).unwrap();
    let Err(Error::Clash(clash)) = solver.subtype(strings, numbers, "sum") else { panic!() };
    assert_eq!(clash.path(), [Step::Parameter(java().symbol("Iterable").unwrap().clone(), 0)]);
    assert!(
        clash.to_string().ends_with("in the e of `Iterable`: expected `int Iterable`, found `String Set`"),
        "{clash}"
    );

    solver.set_tolerant(true);
    let array = solver.term("ArrayList", &[int]).unwrap();
    solver.subtype(string, array, "many markers").unwrap();
    assert_eq!(solver.take_clashes().len(), 1);
}

#[test]
fn bad_classes_are_refused() {
    let new = || Class::new("C");
    for (class, cause) in [
        (new().extends("D"), "cannot extend `D`: `D` is not a type constructor"),
        (new().extends("C"), "a supertype is a class that is declared before it"),
        (new().extends("int list"), "a supertype is a class that is declared before it"),
        (new().extends("List"), "`List` takes 1 argument, not 0"),
        (new().extends("'e List"), "`'e` is not one of its parameters"),
        (new().extends("(int | bool) Set"), "a supertype has no `|`, `&` or `as`"),
        (new().covariant("e").extends("'e List"), "`'e` is covariant, but stands where a type is consumed"),
        (new().contravariant("e").extends("'e Set"), "`'e` is contravariant, but stands where a type is produced"),
        (new().covariant("e").extends("{'e} Set"), "`'e` is used at another kind or sort"),
        (new().covariant("e").extends("'e list C Set"), "would grow at each unfolding"),
        (new().covariant("a").covariant("b").extends("('b list, 'a) C Set"), "would grow at each unfolding"),
        (
            new().extends("int List").extends("bool Set"),
            "`Iterable` with different arguments, by way of `List` and `Set`",
        ),
        (Class::new("int"), "`int` is declared twice"),
        (Class::new("List"), "`List` is declared twice"),
        (Class::new("a..b"), "needs a name that is an identifier"),
    ] {
        let error = java().with_classes([class]).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    let settles = new().covariant("a").covariant("b").extends("('b list, int) C Set");
    assert!(is_subtype(&java().with_classes([settles]).unwrap(), "(unit, unit) C", "(int list, int) C Set Set"));
    let below = java().extend().symbol(Constructor::new("s").below("String")).build().unwrap_err();
    assert!(below.to_string().ends_with("a class; only a class can extend one"));
}

#[test]
fn names_may_be_qualified() {
    let classes = [
        Class::new("java.util.List").covariant("e"),
        Class::new("m::T").extends("m::T java.util.List"),
        Class::new("m"),
    ];
    let signature = Signature::standard().with_classes(classes).unwrap();
    let signature = signature.extend().symbol(Constructor::new("a::b.c")).build().unwrap();
    assert_eq!(simplified_in(&signature, "m::T | a::b.c java.util.List"), "top java.util.List");
    assert_eq!(simplified_in(&signature, "(m::N) -> (m::T::N)"), "m -> m::T");
    let error = signature.parse("int java.util.Lsit").unwrap_err();
    assert_eq!(error.message(), "`java.util.Lsit` is not a type constructor of this signature");
}

#[test]
fn modules_with_classes_merge() {
    let module =
        |base: &Signature, name: &str, supertype| base.with_classes([Class::new(name).extends(supertype)]).unwrap();
    let (left, right) = (module(&java(), "Path", "String Iterable"), module(&java(), "Lines", "String Set"));
    let lines = Solver::<()>::new(&right).parse("Lines").unwrap();
    let merged = left.merge(&right).unwrap();
    assert_eq!(simplified_in(&merged, "Path | Lines"), "String Iterable");
    let mut solver = Solver::new(&merged);
    let instance = solver.instantiate(&lines, ()).unwrap();
    assert_eq!(solver.generalize(instance).unwrap().to_string(), "Lines");
    assert!(left.merge(&module(&java(), "Path", "Cloneable")).unwrap_err().to_string().ends_with(
        "in the first as a class that extends `String Iterable`, and as a class that extends `Cloneable` in the second"
    ));
    let [first, second] = ["A", "B"].map(|name| Signature::standard().with_classes([Class::new(name)]).unwrap());
    assert_eq!(simplified_in(&first.merge(&second).unwrap(), "A | B"), "any_class");
    assert_eq!(lines.with_signature(&module(&left, "Lines", "String Set")).unwrap().to_string(), "Lines");
    assert!(lines.with_signature(&module(&left, "Lines", "Path")).is_err());
}

#[cfg(feature = "serde")]
#[test]
fn classes_are_stored() {
    let aliased = java().with_alias("names", &[], "String Set").unwrap();
    let signature = aliased.with_classes([Class::new("Team").extends("names")]).unwrap();
    let scheme = Solver::<()>::new(&signature).parse("Team -> 'e ArrayList -> 'e ArrayList | 'e LinkedList").unwrap();
    let loaded: subrow::Scheme = postcard::from_bytes(&postcard::to_allocvec(&scheme).unwrap()).unwrap();
    assert_eq!((loaded.to_string(), loaded.signature()), (scheme.to_string(), &signature));
    let fixture: Signature = serde_json::from_str(include_str!("../fixtures/classes-v2.json")).unwrap();
    assert_eq!(fixture, java());
}

#[cfg(feature = "toml")]
#[test]
fn a_signature_file_declares_classes() {
    let file = "extends = 'standard'\n[[class]]\nname = 'List'\nparameters = [{ name = 'e', variance = 'covariant' }]\n\
                [[class]]\nname = 'Tree'\nextends = ['Tree List']\n[[alias]]\nname = 'forest'\nbody = 'Tree List'";
    assert_eq!(simplified_in(&Signature::from_toml(file).unwrap(), "Tree | Tree List"), "forest");
    let error = Signature::from_toml(&file.replace("['Tree List']", "['Lsit']")).unwrap_err();
    assert!(error.to_string().starts_with("line 6, column 8: class `Tree` cannot extend `Lsit`"), "{error}");
}

#[test]
fn deep_and_doubling_hierarchies_end() {
    on_small_stack(|| {
        let chain = (1..5000).map(|number| Class::new(&format!("C{number}")).extends(&format!("C{}", number - 1)));
        let chain = Signature::standard().with_classes([Class::new("C0")].into_iter().chain(chain)).unwrap();
        assert_eq!(simplified_in(&chain, "C4999 | C4000"), "C4000");

        let class = |number: usize| Class::new(&format!("D{number}")).covariant("e");
        let doubling = (1..60).map(|it| class(it).extends(&format!("('e list D{0} * ('e * int) D{0}) D0", it - 1)));
        let doubling = Signature::standard().with_classes([class(0)].into_iter().chain(doubling)).unwrap();
        let closed = doubling.parse("int D59").unwrap().close(&Limits::new().with_work(100_000, 200));
        assert!(matches!(closed, Err(Error::Limit(Limit::Work(_)))));
    });
}
