//! Nested patterns and aliases: their types, their errors, their cost, and a law against a plain matcher.

use quickcheck::{Arbitrary, Gen};
use subrow::lang::{Code, Diagnostic, Evaluator, Program, Source};
use subrow::systems::{System, infer};
use subrow::{Limits, Notation};

use crate::seeded::{below, check, ensure};
use crate::support::on_small_stack;

type Outcome = Result<String, Diagnostic>;

/// The type and the value of the last name of a file.
fn outcomes(system: System, source: &Source) -> Result<[Outcome; 2], Diagnostic> {
    let program = Program::parse(source)?;
    let typing = infer(system, &program)?.last().unwrap().1.map(|typing| typing.to_string());
    Ok([typing, Evaluator::new(&program).last().unwrap().1])
}

fn source(text: &str) -> Source {
    Source::new("test.ml", text, &Limits::new()).unwrap()
}

fn shown(outcome: Outcome) -> String {
    outcome.unwrap_or_else(|error| format!("{}: {error}", error.code()))
}

fn typed(text: &str) -> String {
    shown(outcomes(System::Src, &source(text)).and_then(|[typing, _]| typing))
}

#[test]
fn every_form_of_pattern_is_typed_and_evaluated() {
    for (text, ty, value) in [
        ("match Some (Ok 1) with Some (Ok n) -> n | Some (Error _) | None -> 0", "int", "1"),
        ("match [1; 2] with [] -> 0 | [x] -> x | [x; y] -> x + y | _ :: _ :: _ -> 9", "int", "3"),
        ("match -1, \"b\" with 0, _ -> 0 | -1, \"a\" -> 1 | -1, \"b\" -> 2 | _ -> 3", "int", "2"),
        ("match 0b10, true with 0b1, _ | _, false -> 0 | 0b10, true -> 1 | _ -> 2", "int", "1"),
        ("(fun {x; y = (a, _); _} -> x + a) {x = 1; y = (2, ()); z = 3}", "int", "3"),
        ("(function {a = A} -> 1 | {a = B n} -> n) {a = B 2}", "int", "2"),
        ("(fun {} -> 1) {a = 1}", "int", "1"),
        ("let f (A n | B n) {m} = n + m in f (B 1) {m = 2}", "int", "3"),
        ("let (A n | B n) = B 4 in n", "int", "4"),
        ("let {id} = {id = fun x -> x} in id 1, id true", "int * bool", "(1, true)"),
        ("match [3; 4] with x :: (_ :: _ as rest) when x > 2 -> rest | _ -> []", "int list", "[4]"),
        ("(function None, _ -> 0 | _, None -> 1 | Some x, Some y -> x + y) (Some 1, Some 2)", "int", "3"),
        ("match (A 1 : [A: Pre int]) with (A 0 : [A: Pre top]) -> 0 | A n -> n", "int", "1"),
        ("match [], [1] with [], l -> l | l, _ :: _ -> l | _ -> []", "int list", "[1]"),
        ("match [(1, 2)] with [] -> 0 | a, b :: _ -> a + b", "int", "3"),
        // A rule's variables do not hide those of the same name from a later rule.
        ("let x = 7 in match 1, 2 with x, 0 -> x | x, _ when x < 0 -> x | _ -> x", "int", "7"),
        // Only the branches that can be taken give the type.
        ("(function A (B _) -> 1 | A (C _) -> true | D -> ()) (A (C 1))", "bool", "true"),
    ] {
        let found = outcomes(System::Src, &source(&format!("let it = {text}"))).unwrap();
        assert_eq!(found.map(shown), [ty, value], "{text}");
    }
}

#[test]
fn a_match_that_can_fail_is_a_clash_that_names_a_value() {
    for (text, value) in [
        ("function [] -> 0", "_ :: _"),
        ("function [] -> 0 | [_] -> 1", "_ :: _ :: _"),
        ("fun (x :: _) -> x", "[]"),
        ("function 0 -> 0 | 1 -> 1", "2"),
        ("function true, _ -> 0 | _, true -> 1", "false, false"),
        ("function None -> 0 | Some \"a\" -> 1", "Some \"0\""),
        ("function {a = 0b00} -> 0", "{a = 0b01}"),
        ("function n when n > 0 -> 0", "_"),
        ("let [x] = [1] in x", "_ :: _ :: _"),
    ] {
        let expected = format!("clash: this match has no case for `{value}`");
        assert_eq!(typed(&format!("let it = {text}")), expected, "{text}");
    }
    for text in
        ["(function A B -> 0) (A C)", "(function 0 -> 0 | _ -> 1) \"s\"", "(fun {a} -> a) {}", "(fun {} -> 0) 1"]
    {
        assert!(typed(&format!("let it = {text}")).starts_with("clash"), "{text}");
    }
}

#[test]
fn a_faulty_pattern_rejects_its_item() {
    for (text, error) in [
        ("function A x | B y -> 0", "unbound: `x` must be bound on both sides of `|`"),
        ("function [x; x] -> 0 | _ -> 1", "duplicate: the name `x` is given twice"),
        ("function {a; a = _} -> 0", "duplicate: the field `a` is given twice"),
        ("function A 0 -> 0 | A \"s\" -> 1", "clash: one value is matched as an integer and as a string"),
        // A rule that is never chosen is checked too.
        ("function true -> 0 | false -> 1 | _ -> missing", "unbound: `missing` is not defined"),
    ] {
        assert_eq!(typed(&format!("let it = {text}")), error, "{text}");
    }
}

#[test]
fn other_systems_take_the_patterns_that_they_have_rules_for() {
    let verdicts = |text: &str| {
        let verdict = |&system| outcomes(system, &source(text)).unwrap()[0].as_ref().err().map(Diagnostic::code);
        [System::Flags, System::FlagsEq, System::Remy, System::HenseSmolka, System::Sizes].each_ref().map(verdict)
    };
    let unsupported = Some(Code::Unsupported);
    assert_eq!(verdicts("let f = function [0; x] | [x] -> x | _ -> 0"), [None; 5]);
    assert_eq!(verdicts("let f = function [x] -> x"), [Some(Code::Clash); 5]);
    assert_eq!(verdicts("let f {a = (x, _)} = x"), [None, None, None, None, unsupported]);
    assert_eq!(verdicts("let f = function [A] -> 0 | _ -> 1"), [unsupported; 5]);
}

#[test]
fn large_patterns_are_compiled_or_refused_without_overflow() {
    const N: usize = 3000;
    let numbered = |each: &dyn Fn(usize) -> String, count| (0..count).map(each).collect::<Vec<_>>();
    let linear = [
        format!("match 7 with {} | _ -> 0", numbered(&|i| format!("{i} -> {i}"), N).join(" | ")),
        format!("match 7 with {} -> 7 | _ -> 0", numbered(&|i| i.to_string(), N).join(" | ")),
        format!("match [] with [{}] -> 0 | _ -> 7", numbered(&|i| format!("x{i}"), N / 3).join("; ")),
        format!("match 7 with {}0{} -> 0 | n -> n", "(".repeat(N), " | 1)".repeat(N)),
    ];
    // Rule i asks for two Booleans of its own, so each rule doubles the tree.
    let rule = |i| numbered(&|j| if j / 2 == i { "true" } else { "_" }.to_owned(), 60).join(", ") + " -> 0";
    let exponential = format!("let it = function {} | _ -> 1", numbered(&rule, 30).join(" | "));
    on_small_stack(|| {
        for text in linear {
            let found = outcomes(System::Src, &source(&format!("let it = {text}"))).unwrap();
            assert_eq!(found.map(shown), ["int", "7"], "{}", &text[..40]);
        }
        assert!(typed(&exponential).starts_with("limit"));
    });
}

#[test]
fn an_alias_stands_for_its_body_from_there_on() {
    for (text, expected) in [
        ("type n = int let f = (succ : n -> n) type m = n let it = (f 1 : m)", "int"),
        ("type ('a, 'b) swapped = 'b * 'a\nval p : (int, bool) swapped\ntype t = int\nlet it = fst p", "bool"),
        ("type 'a s = 'a * (unit -> 'a s)\nval s : int s\nlet it = fst (snd s ())", "int"),
        ("type t = {t: Pre int}\nlet it = ({t = 1} : t).t", "int"),
        ("type 'a t = int\nlet it = 1", "syntax: alias `t` must use `'a` as a parameter, and list it once"),
        ("type t = nothing\nlet it = 1", "unbound"),
        ("let it = (1 : t)\ntype t = int", "unbound"),
        // `type` stays a label, and a name in a file that binds it.
        ("type t = int\nlet it = ({type = 1}.type : t)", "int"),
        ("let f a b = a\nlet type = 1\nlet t = 2\nlet it = f type t = 1", "bool"),
        ("let it = let rec g x = fst type x = x and type y = g y in 1", "clash"),
    ] {
        assert!(typed(text).starts_with(expected), "{text}: {}", typed(text));
    }
    let plain = source(
        "type 'a tree = [Leaf, Node ('a * 'a tree)]\nlet it = match (Leaf : int tree) with Node (n, _) -> n | Leaf -> 0",
    );
    assert_eq!(outcomes(System::Src, &plain.with_notation(Notation::Plain)).unwrap().map(shown), ["int", "0"]);
}

#[test]
fn an_alias_may_list_its_tags_as_ocaml_does() {
    let text = "type 'a tree = | Leaf | Node of 'a tree * 'a * 'a tree  type side = Left | Right  type n = N of int
        let rec sum (t : int tree) : int = match t with Leaf -> 0 | Node (l, n, r) -> sum l + n + sum r
        let it = match (Left : side), (N 4 : n) with Left, N n | Right, N n -> sum (Node (Leaf, n, Leaf))";
    for notation in [Notation::Standard, Notation::Plain] {
        assert_eq!(outcomes(System::Src, &source(text).with_notation(notation)).unwrap().map(shown), ["int", "4"]);
    }
    assert!(typed("type side = Left | Right  let it = (Up : side)").starts_with("clash"));
}

#[test]
fn an_error_in_an_alias_has_its_place_in_the_file() {
    for (text, message, at) in [
        ("type 'a l = N | C of 'a * 'a l * éé", "`éé` is not a type constructor", "éé"),
        ("type 'a s = 'a * (unit -> 'a s) * nat", "`nat` is not a type constructor", "nat"),
        ("type s = int s", "found `s`", "s"),
        ("type t = A of | B", "expected a type", "|"),
        ("type t = A | b", "expected a tag", "b"),
    ] {
        let source = source(text);
        let error = outcomes(System::Src, &source).unwrap_err();
        let place = error.places(&source).next().unwrap();
        let marked: String = text.chars().skip(place.column - 1).take(place.length).collect();
        assert!(error.message().contains(message) && marked == at, "{text}: {error} at {marked}");
    }
}

#[test]
fn an_item_may_bind_a_pattern_and_a_function_may_state_its_result() {
    for (text, ty, value) in [
        ("let a = 1 let b = true let (a, b) = b, a let it = a, b", "bool * int", "(true, 1)"),
        ("let {id; n = (m, _)} = {id = fun x -> x; n = 1, 2} let it = id m, id true", "int * bool", "(1, true)"),
        ("let _, b = 1, 2", "int", "2"),
        ("let () = ()", "unit", "()"),
        ("let point x y = {x; y} let z = 3 let it = {point 1 2 with z}.z + {z}.z", "int", "6"),
        ("let f x : top = x let it = f 1", "top", "1"),
    ] {
        assert_eq!(outcomes(System::Src, &source(text)).unwrap().map(shown), [ty, value], "{text}");
    }
    let [typing, _] = outcomes(System::Flags, &source("let a, f = 1, fun x -> x let it = f a, f true")).unwrap();
    assert_eq!(shown(typing), "int * bool");
    for (text, code) in
        [("let [x] = [1]", Code::Clash), ("let a, a = 1, 2", Code::Duplicate), ("let f x : int = ()", Code::Clash)]
    {
        let source = source(text);
        let program = Program::parse(&source).unwrap();
        assert_eq!(infer(System::Src, &program).unwrap().next().unwrap().1.unwrap_err().code(), code, "{text}");
    }
}

/// A pattern, or with no variable and no alternative a value.
#[derive(Clone, Debug, PartialEq)]
enum Term {
    /// `x` where the pattern has an integer for it, and `_` elsewhere.
    Any(&'static str),
    Or(Box<[Term; 2]>),
    /// A text with a `$` for each argument.
    Apply(&'static str, Vec<Term>),
}

#[derive(Clone, Debug)]
enum Shape {
    Int,
    Bool,
    List(Box<Shape>),
    Variant(Box<Shape>),
    /// A pair or a record, by its text.
    Product(&'static str, Box<[Shape; 2]>),
}

impl Shape {
    fn new(random: &mut Gen, depth: usize) -> Self {
        let choice = below(random, if depth == 0 { 2 } else { 8 });
        let mut inner = || Self::new(random, depth - 1);
        match choice {
            0 => Self::Int,
            1 => Self::Bool,
            2 | 3 => Self::List(inner().into()),
            4 => Self::Variant(inner().into()),
            5 => Self::Product("{a = $; b = $}", [inner(), inner()].into()),
            _ => Self::Product("($, $)", [inner(), inner()].into()),
        }
    }

    /// `unbound` is set while a pattern may still bind `x`.
    fn term(&self, random: &mut Gen, is_pattern: bool, unbound: &mut bool) -> Term {
        let choice = if is_pattern { below(random, 10) } else { 9 };
        if choice < 6 && matches!(self, Self::Int) && std::mem::take(unbound) {
            return Term::Any("x");
        }
        let shape = below(random, 3);
        let mut term = |shape: &Self| shape.term(random, is_pattern, unbound);
        match (self, choice, shape) {
            (_, 0..3, _) => Term::Any("_"),
            (_, 3, _) => Term::Or([(); 2].map(|()| self.term(random, true, &mut false)).into()),
            (Self::Int, ..) => Term::Apply(["0", "1", "2"][shape], Vec::new()),
            (Self::Bool, ..) => Term::Apply(["true", "false"][shape % 2], Vec::new()),
            (Self::List(_), _, 0) => Term::Apply("[]", Vec::new()),
            (Self::List(element), ..) => Term::Apply("($ :: $)", vec![term(element), term(self)]),
            (Self::Variant(payload), ..) => Term::Apply(["(A $)", "(B $)", "(C $)"][shape], vec![term(payload)]),
            (Self::Product(text, halves), ..) => Term::Apply(text, halves.iter().map(term).collect()),
        }
    }
}

impl Term {
    fn text(&self) -> String {
        match self {
            Self::Any(name) => (*name).to_owned(),
            Self::Or(sides) => format!("({} | {})", sides[0].text(), sides[1].text()),
            Self::Apply(text, arguments) => {
                arguments.iter().fold((*text).to_owned(), |text, argument| text.replacen('$', &argument.text(), 1))
            }
        }
    }

    fn matches(&self, value: &Self, x: &mut String) -> bool {
        match (self, value) {
            (Self::Any("x"), _) => {
                *x = value.text();
                true
            }
            (Self::Or(sides), _) => sides.iter().any(|side| side.matches(value, x)),
            (Self::Apply(own, patterns), Self::Apply(other, values)) => {
                own == other && patterns.iter().zip(values).all(|(pattern, value)| pattern.matches(value, x))
            }
            _ => true,
        }
    }
}

/// Rules, each with or without the guard `x < 1`, and a value of their shape.
#[derive(Clone, Debug)]
struct Match(Vec<(Term, bool)>, Term);

impl Arbitrary for Match {
    fn arbitrary(random: &mut Gen) -> Self {
        let shape = Shape::new(random, 3);
        let mut rules = Vec::new();
        for _ in 0..=below(random, 6) {
            let rule = (shape.term(random, true, &mut true), below(random, 6) == 0);
            // Nothing may follow a rule that takes everything.
            let is_last = !rule.1 && !rule.0.text().contains(|letter| !"_x(), ".contains(letter));
            rules.push(rule);
            if is_last {
                break;
            }
        }
        Self(rules, shape.term(random, false, &mut false))
    }
}

#[test]
fn a_compiled_match_chooses_the_first_rule_that_matches_and_is_accepted_only_if_there_is_one() {
    let reach = check(2000, |Match(rules, value), reach| {
        let rule = |(position, (pattern, has_guard)): (usize, &(Term, bool))| {
            format!("{}{} -> ({position}, x)", pattern.text(), if *has_guard { " when x < 1" } else { "" })
        };
        let written: Vec<_> = rules.iter().enumerate().map(rule).collect();
        let text = format!("let x = 9\nlet it = match {} with {}", value.text(), written.join(" | "));
        let expected = rules.iter().enumerate().find_map(|(position, (pattern, has_guard))| {
            let mut x = "9".to_owned();
            (pattern.matches(value, &mut x) && (!has_guard || x == "0")).then(|| format!("({position}, {x})"))
        });
        for system in [System::Src, System::Flags, System::Remy] {
            let [typing, found] = outcomes(system, &source(&text)).map_err(|error| format!("{text}: {error}"))?;
            let complaint = || format!("{text}: {system} gives {typing:?} and {found:?}, not {expected:?}");
            match found.as_ref().map_err(Diagnostic::code) {
                Ok(found) => ensure(Some(found) == expected.as_ref(), complaint)?,
                // A variant that was closed may have a tag that only the dropped default takes.
                Err(Code::Stuck) => {
                    ensure(typing.is_err() && (expected.is_none() || text.contains(['A', 'B', 'C'])), complaint)?
                }
                Err(code) => ensure(code == Code::Duplicate, complaint)?,
            }
            let verdict = if typing.is_ok() { "accepted" } else { "rejected" };
            reach.count(format!("{system} {verdict} {}", if found.is_ok() { "matches" } else { "fails" }));
        }
        Ok(())
    });
    reach.assert(&[("src accepted matches", 700), ("src rejected fails", 100), ("remy accepted matches", 400)]);
}
