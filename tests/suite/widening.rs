//! Widening: which conditionals stay, the policies of the solver, and what the command says of them.

use subrow::lang::{Checker, Program, Source};
use subrow::{Error, Limit, Limits, Scheme, Signature, Span, Style, Subsumption, Widening};

use crate::command::subrow;
use crate::support::{scoped, solver, ty};

const IS_SOME: &str = "[None: 'a; Some: 'b] -> 'c where 'a <= Pre unit and 'b <= Pre top \
                       and Pre <= 'a ? bool <= 'c and Pre <= 'b ? bool <= 'c";

fn scheme(text: &str) -> Scheme<Span> {
    Signature::standard().parse(text).unwrap().simplify().unwrap()
}

fn brief(expression: &str) -> String {
    let ran = subrow(&["infer", "--brief", "-e", expression], "");
    assert_eq!(ran.status, 0, "{ran:?}");
    ran.stdout.trim_end().to_owned()
}

/// The size of the scheme of each item, or `None` if it is rejected.
fn sizes(text: &str, widening: Widening) -> Vec<Option<usize>> {
    let source = Source::new("test", text, &Limits::new()).unwrap();
    let program = Program::parse(&source).unwrap();
    let checker = Checker::new(&program, &Signature::standard()).unwrap().with_widening(widening);
    checker.map(|(_, answer)| answer.ok().map(|it| it.tree(Style::Constraints).size())).collect()
}

/// Each function tests what the one before it has made of its argument, twice, so that no exact scheme is small.
fn doublings(count: usize) -> String {
    let first = "let f0 p = match fst p with A -> (snd p, B) | B -> (A, fst p)\n".to_owned();
    let step = |i: usize| format!("let f{i} p = (f{0} (fst p), f{0} (snd p))\n", i - 1);
    (1..=count).map(step).fold(first, |all, line| all + &line)
}

#[test]
fn a_conditional_that_does_not_matter_goes() {
    assert_eq!(brief("function None -> false | Some _ -> true"), "[None, Some _] -> bool");
    assert_eq!(
        brief("fun f -> function None -> None | Some x -> Some (f x)"),
        "('a -> 'b) -> [None, Some 'a] -> [None, Some 'b]"
    );
}

#[test]
fn a_conditional_that_matters_stays() {
    for expression in ["function A -> 1 | B -> true", "fun x y -> (x @ y).a", "fun x y -> x @ y"] {
        let [exact, widened] =
            ["--widen=never", "--widen=always"].map(|it| subrow(&["infer", it, "-e", expression], ""));
        assert!(widened.stdout.contains(" ? "), "{expression}: {widened:?}");
        let answer = scheme(&exact.stdout).subsumes(&scheme(&widened.stdout), &Limits::new());
        assert_eq!(answer, Ok(Subsumption::Yes), "{expression}");
    }
}

#[test]
fn the_operators_of_the_language_print_by_name() {
    for (operator, expected) in [("@", "{..'a} -> {..'b} -> {..'a @ 'b}"), ("@@", "{..'a} -> {..'b} -> {..'a @@ 'b}")] {
        assert_eq!(brief(&format!("fun x y -> x {operator} y")), expected);
    }
    assert!(brief("fun x y -> x # y").contains(" # "));
}

#[test]
fn each_policy_widens_what_it_says() {
    let exact = scheme(IS_SOME);
    let [never, large, always] =
        [Widening::Never, Widening::Large, Widening::Always].map(|it| exact.widen(it, &Limits::new()).unwrap());
    assert_eq!((&never, &large), (&exact, &exact));
    assert_eq!(always, scheme("[None: Pre unit; Some: Pre top] -> bool"));
    assert!(matches!(always.subsumes(&exact, &Limits::new()), Ok(Subsumption::No(_))));
}

#[test]
fn widening_obeys_the_limits() {
    assert_eq!(scheme(IS_SOME).widen(Widening::Always, &Limits::new().with_work(3, 0)), Err(Limit::Work(3)));
}

#[test]
fn large_keeps_small_schemes_exact_and_makes_large_ones_smaller() {
    let [exact, large] = [Widening::Never, Widening::Large].map(|it| sizes(&doublings(8), it));
    assert_eq!(exact[..2], large[..2]);
    assert!(large.iter().zip(&exact).all(|(large, exact)| large.is_some() && large <= exact), "{large:?} {exact:?}");
}

#[test]
fn a_clash_says_whether_a_widened_scheme_is_involved() {
    for (widening, is_accepted) in [(Widening::Never, true), (Widening::Always, false)] {
        let mut solver = solver();
        solver.set_widening(widening);
        let text = "[A: 'p; B: 'q] -> 'c where Pre <= 'p ? [X: Pre unit] <= 'c and Pre <= 'q ? [Y: Pre unit] <= 'c";
        let function = scoped(&mut solver, |solver| ty(solver, text, &[], "definition"));
        let instance = solver.instantiate(&function, "use").unwrap();
        let call = ty(&mut solver, "[A: Pre unit] -> [X: Pre unit]", &[], "call");
        match solver.subtype(instance, call, "call") {
            Ok(()) => assert!(is_accepted),
            Err(Error::Clash(clash)) => assert!(!is_accepted && clash.is_widened(), "{clash}"),
            Err(other) => panic!("{other}"),
        }
        let [int, bool] = ["int", "bool"].map(|name| solver.term(name, &[]).unwrap());
        assert!(matches!(solver.subtype(int, bool, "other"), Err(Error::Clash(clash)) if !clash.is_widened()));
    }
}

#[test]
fn a_diagnostic_says_that_a_type_was_widened() {
    let program = "let flip x = match x with A -> B | B -> A\nlet it = match flip A with B -> 1\n";
    assert_eq!(subrow(&["infer", "-"], program).status, 0);
    let ran = subrow(&["infer", "-", "--widen=always"], program);
    assert!(ran.status == 1 && ran.stderr.contains("`--widen never`"), "{ran:?}");
}

#[test]
fn a_refusal_suggests_widening_only_where_that_helps() {
    let advice = |program: &str| {
        let ran = subrow(&["infer", "-", "--max-work=30000"], program);
        assert_eq!(ran.status, 3, "{ran:?}");
        ran.stderr.contains("`--widen large`")
    };
    let step = |i: usize| format!("let f{i} x = f{0} (f{0} x)\n", i - 1);
    assert!(!advice(&(1..=20).map(step).fold("let f0 x = (x, x)\n".to_owned(), |all, line| all + &line)));
    let step = |i: usize| format!("let f{i} p = f{0} (fst p) @ f{0} (snd p)\n", i - 1);
    let first = "let f0 o = match o with A -> {a = 1} | B -> {a = 2; b = 3} | C -> {}\n".to_owned();
    assert!(advice(&(1..=7).map(step).fold(first, |all, line| all + &line)));
}

/// Removing the inner variables of this recursive function would take many times the budget.
#[test]
fn a_rewriting_that_is_given_up_causes_no_refusal() {
    let case = |i: usize| {
        format!(
            " | Op{i} (a, b) -> bind (eval a) (fun x -> bind (eval b) (fun y -> if x < y then Err E{i} else Ok y))\n"
        )
    };
    let program = format!(
        "let bind r f = match r with Ok x -> f x | Err e -> Err e\nlet rec eval e = match e with Int n -> Ok n\n{}",
        (0..40).map(case).collect::<String>()
    );
    let ran = subrow(&["infer", "-", "--max-work=60000"], &program);
    assert_eq!(ran.status, 0, "{ran:?}");
}
