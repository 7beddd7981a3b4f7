//! What the systems print and explain, on the papers' examples and on inputs that have gone wrong.

use subrow::flags::{Flag, Formula, Literal};
use subrow::lang::{Code, Evaluator, Program, Source};
use subrow::systems::System::{self, Flags, FlagsInSrc, HenseSmolka, Remy, Sizes};
use subrow::systems::{Comparison, Typing, Verdict, infer};
use subrow::{Limits, Solver, Style};

use super::{answers, code, typings, with_program};

const LIMITS: &Limits = &Limits::new();

/// Checks the answer for the last name of each text.
#[track_caller]
fn expect(systems: &[System], cases: &[(&str, &str)]) {
    for (&system, (text, expected)) in systems.iter().flat_map(|system| cases.iter().map(move |case| (system, case))) {
        assert_eq!(answers(system, text).last().unwrap(), expected, "{system}: {text}");
    }
}

fn last_typing(system: System, text: &str) -> Typing {
    with_program(text, LIMITS, |program, _| infer(system, program).unwrap().last().unwrap().1.unwrap())
}

/// The message of the last error, and the text and note of each of its places.
fn explanation(system: System, text: &str) -> Vec<String> {
    with_program(text, LIMITS, |program, source| {
        let error = typings(system, program).pop().unwrap().unwrap_err();
        let places = error.places(source).map(|place| {
            let line = text.lines().nth(place.line - 1).unwrap();
            format!("{}: {}", &line[place.column - 1..][..place.length], place.note)
        });
        [error.message().to_owned()].into_iter().chain(places).chain(error.notes().map(String::from)).collect()
    })
}

const INTRODUCTION: &str = "let f s = if true then (let t = {s with foo = 42} in let v = t.foo in t) else s";

#[test]
fn the_function_of_simons_introduction_prints_as_he_gives_it() {
    for system in [Flags, FlagsInSrc] {
        let typing = last_typing(system, INTRODUCTION);
        let presence = "{foo.f1: int; 'a.f2} -> {foo.f3: int; 'a.f4} where f3 -> f1 and f4 -> f2";
        assert_eq!(typing.to_string(), format!("{presence} and not a3 and a4 -> a2 and c4 -> c2"));
        let (whole, projected) = (typing.formula().unwrap().clone(), typing.into_presence_only());
        assert_eq!((projected.to_string().as_str(), projected.size()), (presence, 12));
        let expected = whole.project([3, 6, 9, 12].map(Flag::new), LIMITS).unwrap();
        assert_eq!(projected.formula().unwrap(), &expected);
    }
}

#[test]
fn expansion_turns_the_flow_around_in_an_argument() {
    expect(
        &[Flags, FlagsInSrc],
        &[
            ("let id x = x let id_id = id id", "'a.f1 -> 'a.f2 where f2 -> f1"),
            (
                "let id x = x let at f = let u = f 1 in id (fun x -> f x)",
                "(int -> 'a.f1) -> int -> 'a.f2 where f2 -> f1",
            ),
            ("let id x = x let bad = id (fun r -> r.a) {}", "! clash"),
            ("let id x = x let good = id (fun r -> r.a) {a = 1}", "int"),
            ("let bad = (fun x -> when n in x then (fun r -> r.a) else (fun r -> 0)) {n = 1} {}", "! clash"),
            ("let good = (fun x -> when n in x then (fun r -> r.a) else (fun r -> 0)) {} {}", "int"),
        ],
    );
}

#[test]
fn the_operations_of_section_five() {
    expect(
        &[Flags, FlagsInSrc],
        &[
            ("let rename r = {{r with b = r.a} without a} let x = (rename {a = 1}).b", "int"),
            ("let rename r = {{r with b = r.a} without a} let x = (rename {a = 1}).a", "! clash"),
            ("let x = ({x = {}} @ {x = {a = 1}}).x.a", "int"),
            ("let over l r = l @ r let x = (over {x = {}} {x = {a = 1}}).x.a", "int"),
            ("let over l r = l @ r let x = (over {x = {a = 1}} {x = {}}).x.a", "! clash"),
            ("let x = ({a = 1} @@ {{a = 2} without a}).a", "int"),
            ("let x = {a = 1} @@ (if true then {a = 2} else {})", "! clash"),
            ("let x = (@@) {z = 1} {z = 2}", "! clash"),
            ("let add r = when a in r then r else r @@ {a = 0} let x = (add {a = 1}).a + (add {}).a", "int"),
            ("let rec n x = when n in x then x.n else n {x with n = 42} let x = n {}", "int"),
        ],
    );
}

/// Read literally, each sketch of section 5 gives a satisfiable formula for a program that goes wrong.
#[test]
fn the_sketches_of_section_five_accept_programs_that_fail() {
    let [left, right, result, tested] = [0, 1, 2, 3].map(Flag::new);
    let sketches: [(&str, Vec<Vec<Literal>>); 3] = [
        // An update leaves its flag free.
        ("{a = 1} @@ {a = 2}", vec![vec![!left, !right]]),
        // `left` and `right` are the `a` of the branches.
        (
            "(let x = {n = 1} in when n in x then {} else {a = 1}).a",
            vec![
                vec![!left],
                vec![!tested, !result, left.into()],
                vec![tested.into(), !result, right.into()],
                vec![result.into()],
            ],
        ),
        // The flags are those of `a` inside `x`, with the copy of the clause for `@`.
        (
            "({x = {a = 1}} @ {x = {}}).x.a",
            vec![vec![!right], vec![!result, left.into(), right.into()], vec![result.into()]],
        ),
    ];
    for (expression, clauses) in sketches {
        assert_eq!(Formula::from_iter(clauses).is_satisfiable(LIMITS), Ok(true));
        let text = format!("let x = {expression}");
        let value = with_program(&text, LIMITS, |program, _| code(&Evaluator::new(program).next().unwrap().1));
        assert_eq!(value, Some(Code::Stuck), "{text}");
        expect(&[Flags, FlagsInSrc], &[(&text, "! clash")]);
    }
}

#[test]
fn recursion_iterates_on_types_and_on_formulas() {
    let parameters: Vec<_> = (0..20).map(|number| format!("x{number}")).collect();
    let rotated = format!("let rec f {} = x0 + f {} x0", parameters.join(" "), parameters[1..].join(" "));
    expect(
        &[Flags, FlagsInSrc, Sizes],
        &[
            (&rotated, &["int"; 21].join(" -> ")),
            ("let rec grows x = grows (x 1)", "! diverges"),
            ("let rec doubles x = (doubles x, doubles x, doubles x, doubles x, doubles x)", "! diverges"),
            ("let rec even x = odd x && odd 1 and odd y = even (y, y) let x = even ()", "bool"),
        ],
    );
    expect(
        &[Flags, FlagsInSrc],
        &[
            ("let rec f x y z = if true then x.a else f y z x let r = {a = 1} let x = f r r {r without a}", "! clash"),
            ("let rec f r = if true then r.a else g r and g r = f {r without a}", "! clash"),
            // The inner formula once took turns between a clause on `g` and the clause that it subsumes.
            (
                "let rec f x g = if true then x else let rec h y = if true then g y else if true then h {a = 1} else x \
             in h (f {} (fun z -> z)) let x = f 1 (fun r -> 2)",
                "int",
            ),
        ],
    );
}

#[test]
fn inner_definitions_bind_enclosing_variables() {
    expect(
        &[Flags, FlagsInSrc, Remy, HenseSmolka],
        &[
            ("let x = (fun r -> let unused = fun u -> r.a in 0) {}", "! clash"),
            ("let x = (fun k -> let h v = k v in h {}) (fun r -> r.a)", "! clash"),
            ("let x = (fun r -> let get u = r in (get 1).a + (get true).a) {a = 1}", "int"),
            ("let x = let (id, ()) = ((fun x -> x), ()) in (id 1, (id {a = true}).a)", "int * bool"),
            ("let x = let (a, b) = 1 in 2", "! clash"),
        ],
    );
}

#[test]
fn a_missing_field_is_explained_from_the_record_to_the_access() {
    let text = "let get r = r.pos.x\nlet make u = {pos = {y = u}}\nlet keep r = r\nlet bad = get (keep (make 1))";
    let expected = [
        "the field `x` is read from a record that may lack it",
        "x: the field `x` is read here",
        "{y = u}: this record is made without the field `x`",
        "make: the record passes through here",
        "keep: the record passes through here",
        "get: the record passes through here",
    ];
    assert_eq!([explanation(Flags, text), explanation(FlagsInSrc, text)], [expected; 2]);
    assert_eq!(
        explanation(Remy, text),
        [
            "the flag of the field `x` must be both `Pre` and `Abs`",
            "(keep (make 1)): they meet here",
            "{y = u}: this record has no field `x`",
            "x: `x` is needed here",
        ]
    );
    assert_eq!(
        explanation(HenseSmolka, text),
        [
            "`{y: int}` and `{x: 'a; 'b}` differ in the field `x`, in the field `pos`",
            "(keep (make 1)): they meet here",
            "{y = u}: this record is closed, and has no `x`",
            "x: this needs `x`",
        ]
    );
    assert_eq!(
        explanation(Flags, "let x = {a = 1} @@ {b = 2; a = 3}"),
        [
            "both sides of `@@` may have the field `a`",
            "@@: these records must be disjoint",
            "{a = 1}: the field `a` is given here",
            "{b = 2; a = 3}: the field `a` is given here",
        ]
    );
}

#[test]
fn written_schemes_are_read_as_far_as_they_can_be_expressed() {
    expect(
        &[Flags, FlagsInSrc, Remy, HenseSmolka, Sizes],
        &[
            ("val f : 'a * top -> 'a list let x = f (1, ())", "int list"),
            ("val stop : string -> bot let x = stop \"\" + 1", "int"),
            ("let id : int -> int = fun x -> x", "int -> int"),
            ("let id : 'a -> 'a = fun x -> x + 1", "! annotation"),
            ("let id : 'a -> 'b = fun x -> x", "! annotation"),
            ("let f y = let x : 'a = y in x", "! annotation"),
            ("val x : top", "! unsupported"),
            ("val f : 'a -> 'a where 'a <= int", "! unsupported"),
            ("val x : [A: Pre int]", "! unsupported"),
            ("val x : {a: 'a} -> 'a list", "! kind"),
        ],
    );
    expect(
        &[Flags, FlagsInSrc, Remy, HenseSmolka],
        &[
            ("val o : {z: Pre int} let x = o.z", "int"),
            ("val o : {z: Pre int} let x = o.a", "! clash"),
            ("let get : {a: Pre 'a; Any} -> 'a = fun r -> r.a let x = get {a = 1; b = 2}", "int"),
            ("let get : {a: Pre int; Any} -> int = fun r -> r.b", "! annotation"),
            ("val keep : {'r} -> {'r} let x = (keep {a = 1}).a", "int"),
            ("val keep : {'r} -> {'r} let x = (keep {a = 1}).b", "! clash"),
            ("val o : {a: Any}", "! unsupported"),
        ],
    );
    expect(
        &[Flags, FlagsInSrc],
        &[
            ("let r : {a: Pre int} = {{a = 1; b = 2} without b} let x = r.a", "int"),
            ("let r : {a: Pre int} = {a = 1; b = 2}", "! annotation"),
            ("let r : {a: Pre int} = if true then {a = 1} else {}", "! annotation"),
            ("let r : {a: Either int} = {a = 1} let x = r.a", "! clash"),
            ("let id : {} -> {} = fun r -> r let x = id {a = 1}", "! clash"),
            ("let f : {'r} -> int = fun r -> {r with b = 1}.b let x = f {}", "int"),
            ("let f r = let s : {a: Pre int} = r in s.a let x = f {a = 1}", "int"),
            ("let f r = let s : {a: Pre int} = r in s.a let x = f {a = 1; b = 2}", "! annotation"),
        ],
    );
    expect(&[Remy], &[("let r : {a: Pre int} = {a = 1; b = 2}", "! unsupported")]);
    expect(&[Sizes], &[("val v : bits", "! unsupported")]);
}

#[test]
fn a_construct_with_no_rule_is_unsupported() {
    let variants = ["let x = A 1", "let f = function A -> 1", "let f o m = o # m", "let f = (#)"];
    expect(&[Flags, FlagsInSrc, Remy, HenseSmolka, Sizes], &variants.map(|text| (text, "! unsupported")));
    let relations = ["let f x = x @ x", "let f = (@@)", "let f x = when a in x then 1 else 2"];
    expect(&[Remy, HenseSmolka, Sizes], &relations.map(|text| (text, "! unsupported")));
    expect(
        &[HenseSmolka, Sizes],
        &[("let f x = {x with a = 1}", "! unsupported"), ("let f x = {x without a}", "! unsupported")],
    );
    expect(&[Sizes], &[("let x = {}", "! unsupported"), ("let f x = x.a", "! unsupported")]);
}

#[test]
fn hense_and_smolka_infer_principal_typings_over_regular_trees() {
    expect(
        &[HenseSmolka],
        &[
            ("let f o = o.m o", "({m: 'a -> 'b; 'c} as 'a) -> 'b"),
            ("let rec r = {next = r; one = 1} let x = r.next.next.one", "int"),
            ("let r = {{a = 1; c = ()} without c} @ {a = true} @@ {b = 2}", "{a: bool; b: int}"),
            ("let r = {a = 1 + true} @ {a = 1}", "! clash"),
            ("let r = x.a", "! unbound"),
        ],
    );
    let source = Source::new("-e", "let get u = x.a.b in (get 1, y (get ()) x.c)", LIMITS).unwrap();
    let program = Program::parse_expression(&source).unwrap();
    let typing = infer(HenseSmolka, &program).unwrap().next().unwrap().1.unwrap();
    assert_eq!(typing.to_string(), "x : {a: {b: 'a; 'b}; c: 'c; 'd}, y : 'a -> 'c -> 'e |- 'a * 'e");
    assert_eq!(typing.assumptions().map(|(name, ty)| format!("{name}{ty}")).last().unwrap(), "y'a -> 'c -> 'e");
    assert_eq!(code(&typings(Remy, &program)[0]), Some(Code::Unbound));
}

#[test]
fn sizes_are_solved_exactly() {
    let doubled = |times| format!("let d x = x ^ x let v = 0b1 {}", "let v = d v ".repeat(times));
    expect(
        &[Sizes],
        &[
            ("let f x = let g y = x ^ y in g (g 0b11)", "|'a| -> |'b| where 'b = 2 * 'a + 2"),
            ("let f x = x ^ 0b", "|'a| -> |'a|"),
            ("let f x = (x ^ x, x ^ x)", "|'a| -> |'b| * |'b| where 'b = 2 * 'a"),
            ("let f x = let unused = if true then x ^ x else 0b1111 in x", "|2| -> |2|"),
            ("let f x y = x ^ x = y ^ y ^ y", "|'a| -> |'b| -> bool where 3 * 'b = 2 * 'a"),
            ("let f x y = x ^ x = y ^ y ^ 0b1", "! clash"),
            ("let rec f x = if true then x else f (x ^ x)", "|0| -> |0|"),
            ("let rec f x = if true then 0 else f (x ^ x)", "|'a| -> int"),
            ("let rec f x y = if true then x ^ y else f (x ^ y) 0b", "|'a| -> |'b| -> |'c| where 'c = 'a + 'b"),
            ("let x = (fun f -> 1) (fun x -> x ^ x)", "! clash"),
            ("let x = let (f, g) = ((^), (^)) in f 0b1 0b1", "|2|"),
            (&doubled(63), "|9223372036854775808|"),
            (&doubled(100), "|'a| where 'a = 1267650600228229401496703205376"),
            (&doubled(127), "! limit"),
        ],
    );
    assert_eq!(
        explanation(Sizes, "let f x = if true then x ^ x else 0b111"),
        [
            "the size equation `3 = 'a + 'a` needs a fractional size",
            "^: this needs 3 = 'a + 'a",
            "0b111: this gives the size 3",
            "with what else is known, it comes to `2 * 'a = 3`",
        ]
    );
}

/// Applying the encoded types in SRC gives the verdicts that the flags give.
#[test]
fn a_flagged_type_encodes_to_a_scheme_that_behaves_like_it() {
    let encoded = |text: &str| last_typing(Flags, &format!("let x = {text}")).encode(LIMITS).unwrap().unwrap();
    assert_eq!(encoded("fun x -> x").to_string(), "'a -> 'a");
    assert!(last_typing(Remy, "let x = 1").encode(LIMITS).unwrap().is_none());
    let functions =
        ["fun x y -> (x @ y).a", "(@@)", "fun x y -> (x @ y).r.a", "fun x y -> (when a in x then x else y).a"];
    let records = ["{}", "{a = 1}", "{b = 1}", "{r = {}}", "{r = {a = 1}}", "(if true then {a = 1} else {})"];
    let mut verdicts = Vec::new();
    for (function, arguments) in
        functions.iter().flat_map(|f| records.iter().flat_map(move |x| records.map(|y| (f, [*x, y]))))
    {
        let scheme = encoded(function);
        let mut solver = Solver::new(scheme.signature());
        let mut ty = solver.instantiate(&scheme, ()).unwrap();
        let applied = arguments.iter().try_for_each(|argument| {
            let (argument, result) = (solver.instantiate(&encoded(argument), ())?, solver.variable());
            let arrow = solver.term("->", &[argument, result])?;
            solver.subtype(std::mem::replace(&mut ty, result), arrow, ())
        });
        let text = format!("let x = ({function}) {}", arguments.join(" "));
        assert_eq!(applied.is_ok(), answers(Flags, &text)[0] != "! clash", "{text}: {applied:?}");
        verdicts.push(applied.is_ok());
    }
    assert!((40..100).contains(&verdicts.iter().filter(|&&is_accepted| is_accepted).count()));
}

#[test]
fn a_comparison_shows_no_vacuous_yes() {
    let text =
        "let v = A 1 let user = v let far = (user, 1) let own = v + true let v = 1 let later = v let hides user = user";
    with_program(text, LIMITS, |program, _| {
        let comparison = Comparison::new(program, Style::Constraints).unwrap();
        let verdicts = |system| comparison.rows().iter().map(|row| row.verdict(system)).collect::<Vec<_>>();
        use Verdict::*;
        assert_eq!(verdicts(Remy), [Unsupported, Depends, Depends, Rejected, Accepted, Accepted, Accepted]);
        assert_eq!(verdicts(System::Src), [Accepted, Accepted, Accepted, Rejected, Accepted, Accepted, Accepted]);
        assert_eq!(comparison.rows()[2].outcome(Remy).unwrap_err().message(), "uses `user`, which is not accepted");
        assert!(comparison.rows().iter().all(|row| !row.is_disputed()));
    });
}
