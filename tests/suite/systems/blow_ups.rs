//! Long inputs take linear work and little stack, and exponential ones end at the limit.

use subrow::lang::Code;
use subrow::systems::System::{self, Flags, FlagsInSrc, HenseSmolka, Remy, Sizes};
use subrow::{Cancel, Limits};

use super::{code, typings, with_program};

const UNIFYING: &[System] = &[Flags, FlagsInSrc, Remy, HenseSmolka, Sizes];

fn each(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

/// The codes of the errors, in order.
fn errors(system: System, text: &str, limits: &Limits) -> Vec<Code> {
    with_program(text, limits, |program, _| typings(system, program).iter().filter_map(code).collect())
}

#[test]
fn long_chains_fit_a_linear_budget() {
    let (n, linear) = (20_000, Limits::new().with_work(1000, 100));
    let records = &UNIFYING[..4];
    let cases = [
        (
            UNIFYING,
            format!("let f x0 y = {} x{n}", each(n, |i| format!("let x{} = if true then x{i} else y in ", i + 1))),
        ),
        (UNIFYING, format!("let f {} = x0", each(n, |i| format!("x{i} ")))),
        (UNIFYING, format!("let f x = {} []", "x :: ".repeat(n))),
        (UNIFYING, format!("let f x = {} x", "x, ".repeat(n))),
        (UNIFYING, format!("let f x = {} x", "x ^ ".repeat(n))),
        (UNIFYING, format!("let f g = g {}", "1 ".repeat(n))),
        (UNIFYING, format!("let f x = {} x {}", "let y = ".repeat(n), "in y ".repeat(n))),
        (records, format!("let f r = {{{}}}", each(n, |i| format!("g{i} = r.f{i}; ")))),
        (records, format!("let f r = r{}", ".a".repeat(n))),
        (&[Flags, FlagsInSrc, HenseSmolka], format!("let r = {} {{}}", "{a = 1} @ ".repeat(n))),
    ];
    for (systems, text) in cases {
        for &system in systems {
            assert_eq!(errors(system, &text, &linear), [], "{system}: {}", &text[..40]);
        }
    }
}

/// With a fixed budget for each item, the work cannot grow with what came before.
#[test]
fn an_item_costs_the_same_however_many_precede_it() {
    let passes = each(300, |i| {
        format!("let p{} s = let t = p{i} {{s with f{} = 1}} in if true then p{i} t else t\n", i + 1, i % 10)
    });
    let maps = each(300, |i| {
        format!("let rec m{} f l = match l with [] -> m{i} f [] | h :: t -> f h :: m{} f t\n", i + 1, i + 1)
    });
    let (passes, maps) = (format!("let p0 s = s\n{passes}"), format!("let m0 f l = []\n{maps}"));
    for (systems, text) in [(&UNIFYING[..3], passes), (UNIFYING, maps)] {
        for &system in systems {
            assert_eq!(errors(system, &text, &Limits::new().with_work(4000, 0)), [], "{system}");
        }
    }
}

#[test]
fn exponential_inputs_end_at_the_limit() {
    let small = Limits::new().with_work(100_000, 0);
    let relational = &UNIFYING[..2];
    let cases = [
        (UNIFYING, format!("let p = 1 {}", "let p = (p, p) ".repeat(40))),
        (UNIFYING, format!("let d x = (x, x) let f x = {} x {}", "d (".repeat(40), ")".repeat(40))),
        (UNIFYING, format!("let d x = (x, x) {}", "let d x = d (d x) ".repeat(40))),
        (
            &[Flags, FlagsInSrc, Sizes],
            format!("let f = {} 1 {}", "let rec f x = let u = f x in ".repeat(40), "in f ".repeat(40)),
        ),
        (
            relational,
            format!(
                "let f {} = ({} {{}}).a",
                each(40, |i| format!("x{i} y{i} ")),
                each(40, |i| format!("(if true then x{i} else y{i}) @ "))
            ),
        ),
    ];
    for (systems, text) in cases {
        for &system in systems {
            let errors = errors(system, &text, &small);
            assert!(
                !errors.is_empty() && errors.iter().all(|&code| code == Code::Limit),
                "{system}: {text}: {errors:?}"
            );
        }
    }
}

#[test]
fn the_use_of_a_large_definition_earns_its_budget() {
    let text = format!("let big = {{{}}} let x = big.f0", each(5000, |i| format!("f{i} = 1; ")));
    for &system in &UNIFYING[..4] {
        assert_eq!(errors(system, &text, &Limits::new().with_work(1000, 100)), [], "{system}");
    }
}

#[test]
fn a_cancelled_check_stops() {
    let cancel = Cancel::new();
    cancel.cancel();
    for &system in UNIFYING {
        assert_eq!(errors(system, "let x = 1", &Limits::new().with_cancel(cancel.clone())), [Code::Limit]);
    }
}
