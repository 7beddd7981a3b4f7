//! Merging signatures, and storing the schemes of a module together.

use subrow::{Constructor, Error, Ground, Limits, Parameter, Scheme, Signature, Solver, Subsumption, Variance};

fn extended(base: &Signature, symbol: Constructor) -> Signature {
    base.extend().symbol(symbol).build().unwrap()
}

fn scheme(signature: &Signature, text: &str) -> Scheme<String> {
    Solver::new(signature).parse(text).unwrap()
}

/// Two modules with a kind each, so that a merge changes the numbers of symbols and of kinds.
fn modules() -> [Signature; 2] {
    let base = extended(&Signature::standard(), Constructor::new("nat").below("int"));
    [("time", "Unit", "Seconds"), ("file", "Mode", "Read")].map(|(name, kind, symbol)| {
        let tagged = Constructor::new(name).parameter(Parameter::new(kind, Variance::Covariant).of_kind(kind));
        let builder = base.extend().kind(kind, &format!("No{kind}"), &format!("Any{kind}"));
        let built = builder.symbol(tagged).symbol(Constructor::new(symbol).of_kind(kind)).build().unwrap();
        built.with_alias(&format!("{name}s"), &[], &format!("{symbol} {name} list")).unwrap()
    })
}

const READ: &str = "'a file -> 'b where Read <= 'a ? files <= 'b";

#[test]
fn the_schemes_of_both_modules_serve_as_they_are() {
    let [time, file] = modules();
    for merged in [time.merge(&file).unwrap(), file.merge(&time).unwrap()] {
        assert!(merged.is_extension_of(&time) && merged.is_extension_of(&file) && !time.is_extension_of(&merged));
        assert_eq!(merged.symbol("file"), file.symbol("file"));
        let mut solver = Solver::new(&merged);
        let read = solver.instantiate(&scheme(&file, READ), String::new()).unwrap();
        let mode = solver.term(file.symbol("Read").unwrap(), &[]).unwrap();
        let (argument, result) = (solver.term("file", &[mode]).unwrap(), solver.variable());
        let call = solver.term("->", &[argument, result]).unwrap();
        solver.subtype(read, call, String::new()).unwrap();
        let times = solver.instantiate_tree(&time.parse("times").unwrap(), &[], String::new()).unwrap();
        let both = solver.term("*", &[result, times]).unwrap();
        assert_eq!(solver.generalize(both).unwrap().to_string(), "files * times");

        let limits = Limits::new();
        let instance = scheme(&merged, "Read file -> files");
        assert_eq!(scheme(&file, READ).subsumes(&instance, &limits), Ok(Subsumption::Yes));
        assert_eq!(solver.check_annotation(&scheme(&file, READ), &instance, String::new()), Ok(()));
        let [small, large] = [&file, &merged].map(|it| Ground::from_tree(&it.parse("files").unwrap()).unwrap());
        assert!(small == large && scheme(&merged, "files").contains(&small, &limits).unwrap());
        let same_number = scheme(&time, "Seconds time").subsumes(&scheme(&merged, "Read file"), &limits);
        assert!(matches!(same_number, Ok(Subsumption::No(_))));
    }
}

#[test]
fn a_solver_of_either_module_goes_on_under_the_merge() {
    let [time, file] = modules();
    let mut solver = Solver::new(&file);
    let before = solver.instantiate(&scheme(&file, "files"), String::new()).unwrap();
    let merged = time.merge(&file).unwrap();
    solver.set_signature(&merged).unwrap();
    let later = extended(&merged, Constructor::new("date"));
    solver.set_signature(&later).unwrap();
    let after = solver.instantiate(&scheme(&later, "times * date"), String::new()).unwrap();
    assert!(matches!(solver.subtype(before, after, String::new()), Err(Error::Clash(_))));
    let both = solver.term("*", &[before, after]).unwrap();
    let both = solver.generalize(both).unwrap();
    assert_eq!(both.to_string(), "files * times * date");
    assert!(Solver::new(&later).instantiate(&both, String::new()).is_ok());
}

#[test]
fn a_module_that_is_reached_twice_is_declared_once() {
    let [time, file] = modules();
    let left = extended(&time.merge(&file).unwrap(), Constructor::new("log"));
    let right = extended(&file.merge(&time).unwrap(), Constructor::new("cache").below("nat"));
    let all = left.merge(&right).unwrap();
    assert_eq!(all.symbols().len(), left.symbols().len() + 1);
    assert!(all.is_below("cache", "int") && all.is_extension_of(&right));
    assert_eq!((all.merge(&time).unwrap(), Signature::standard().merge(&all).unwrap()), (all.clone(), all));
}

#[test]
fn a_conflict_names_both_declarations() {
    let with = |symbol| extended(&Signature::standard(), symbol);
    let conflict = |left: &Signature, right: &Signature| left.merge(right).unwrap_err().to_string();
    let point = with(Constructor::new("Point").below("int"));
    assert_eq!(
        conflict(&point, &with(Constructor::new("Point").covariant("a"))),
        "the signatures conflict: `Point` is declared in the first as a symbol of kind `N` below `int`, and as a \
         symbol of kind `N` with the parameters `a` in the second"
    );
    let alias = |body| Signature::standard().with_alias("Point", &[], body).unwrap();
    assert!(conflict(&alias("int"), &point).contains("in the first as an alias, and as a symbol of kind `N`"));
    assert!(conflict(&point, &alias("int")).contains("below `int`, and as an alias in the second"));
    assert!(conflict(&alias("int"), &alias("bool")).ends_with("each has its own `Point`, which is an alias in both"));
    let [nil, empty] = ["nil", "empty"].map(|name| with(Constructor::new(name).below("list")));
    assert!(conflict(&nil, &empty).contains("`list` is the join of `nil` and `empty`"));
    let apart = Signature::builder().kind("K", "bot", "top").build().unwrap();
    assert!(conflict(&point, &apart).contains("no common base"));
}

#[cfg(feature = "serde")]
mod stored {
    use serde_json::json;
    use subrow::{Bundle, Cancel, Limit, LoadError, Misuse, Precedence, StoredBundle, StoredScheme};

    use super::*;

    fn through_both_formats<T: serde::Serialize + serde::de::DeserializeOwned>(value: &T) -> [T; 2] {
        let json = serde_json::from_value(serde_json::to_value(value).unwrap()).unwrap();
        [json, postcard::from_bytes(&postcard::to_allocvec(value).unwrap()).unwrap()]
    }

    fn merged() -> Signature {
        let [time, file] = modules();
        let file = file.with_template("file", "File<'Mode>", Precedence::default()).unwrap();
        extended(&time.merge(&file).unwrap(), Constructor::new("log"))
    }

    fn bundle() -> Bundle<String> {
        let [time, file] = modules();
        let mut bundle = Bundle::new(&merged());
        for (name, signature, text) in [("read", &file, READ), ("now", &time, "unit -> times")] {
            let scheme = signature.parse(text).unwrap().simplify().unwrap();
            bundle.insert(name, scheme.map_origins(|span| format!("{name}:{}", span.range().start))).unwrap();
        }
        bundle
    }

    #[test]
    fn signatures_and_schemes_come_back_the_same() {
        for signature in [Signature::standard(), modules()[0].clone(), merged()] {
            assert_eq!(through_both_formats(&signature), [signature.clone(), signature.clone()]);
            let original = scheme(&signature, "{'r} -> 'a where Pre <= 'r ? all int <= all 'a");
            assert!(through_both_formats(&original).iter().all(|it| it.to_string() == original.to_string()));
        }
    }

    #[test]
    fn a_bundle_keeps_its_names_and_origins() {
        for loaded in through_both_formats(&bundle()) {
            assert!(loaded.iter().map(|(name, _)| name).eq(["read", "now"]) && *loaded.signature() == merged());
            assert_eq!(loaded.get("read").unwrap().to_string(), scheme(&merged(), READ).to_string());
            let mut solver = Solver::new(&modules()[0]);
            let now = solver.instantiate(loaded.get("now").unwrap(), "use".to_owned()).unwrap();
            let int = solver.term("int", &[]).unwrap();
            let Err(Error::Clash(clash)) = solver.subtype(now, int, "plus".to_owned()) else { panic!() };
            assert_eq!(clash.lower().origin().unwrap(), "now:0");
        }
        let foreign = scheme(&extended(&Signature::standard(), Constructor::new("other")), "other");
        assert_eq!(bundle().insert("other", foreign).unwrap_err(), Misuse::Signature);
    }

    #[test]
    fn the_fixtures_of_a_bundle_load() {
        let json: Bundle<String> = serde_json::from_str(include_str!("../fixtures/bundle-v1.json")).unwrap();
        let binary: Bundle<String> = postcard::from_bytes(include_bytes!("../fixtures/bundle-v1.postcard")).unwrap();
        for loaded in [json, binary] {
            assert_eq!(*loaded.signature(), merged());
            assert_eq!(loaded.get("now").unwrap().to_string(), "unit -> times");
        }
    }

    /// The bytes are the fields of version 1 in order, as release 0.1.0 wrote them.
    #[test]
    fn a_binary_scheme_of_version_1_loads() {
        let signature = b"\x01\x01\x00\x01\x00\x01\x03nat\x00\x00\x01\x03int\x00\x00\x00";
        let bytes = [b"\x01", &signature[..], b"\x12'a where nat <= 'a\x01\x02'a\x00\x00"].concat();
        let loaded: Scheme = postcard::from_bytes(&bytes).unwrap();
        assert!(loaded.to_string() == "nat" && modules()[0].is_extension_of(loaded.signature()));
    }

    #[test]
    fn a_limit_is_not_damage() {
        let stored = serde_json::to_value(bundle()).unwrap();
        let load = |value, limits: &Limits| serde_json::from_value::<StoredBundle<String>>(value).unwrap().load(limits);
        let cancel = Cancel::new();
        cancel.cancel();
        for (limits, limit) in [
            (Limits::new().with_work(3, 0), Limit::Work(3)),
            (Limits::new().with_input_bytes(5), Limit::Input(5)),
            (Limits::new().with_cancel(cancel), Limit::Cancelled),
        ] {
            assert_eq!(load(stored.clone(), &limits).unwrap_err(), LoadError::Limit(limit));
            let read = scheme(&merged(), READ);
            let alone: StoredScheme<String> = serde_json::from_value(serde_json::to_value(&read).unwrap()).unwrap();
            assert_eq!(alone.load(&limits).unwrap_err(), LoadError::Limit(limit));
            if limit != Limit::Input(5) {
                assert_eq!(read.with_signature_under(&merged(), &limits).unwrap_err(), Error::Limit(limit));
            }
        }
        for (pointer, value, cause) in [
            ("/schemes/1/constraints", json!("'a where"), "the stored scheme `now` is damaged: expected a type"),
            ("/schemes/1/name", json!("read"), "`read` is damaged: another has the same name"),
            ("/signature/additions/steps/0/bases", json!([9]), "step 3 must build on earlier steps"),
        ] {
            let mut damaged = stored.clone();
            *damaged.pointer_mut(pointer).unwrap() = value;
            let error = load(damaged, &Limits::new()).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }
}
