//! Huge inputs end in an answer or a refusal, on a 2 MiB stack.

use subrow::{Cancel, Charset, Error, Limit, Limits, ParseErrorKind, Signature, Solver, Style};

use crate::support::{on_small_stack, scoped, simplified, solver};

/// The canonical form must remember which of the last `depth` steps went left, so it has 2^depth states.
fn exponential(depth: usize) -> String {
    let steps: String = (1..depth).map(|at| format!(" and 'q{0} * 'q{0} <= 'q{at}", at + 1)).collect();
    format!("'q0 where 'q0 * 'q0 <= 'q0 and 'q1 * bot <= 'q0{steps} and int <= 'q{depth}")
}

#[test]
fn brackets_nest_to_the_limit_and_no_further() {
    on_small_stack(|| {
        let nested = |depth| format!("{}int{}", "{a: Pre ".repeat(depth), "}".repeat(depth));
        assert_eq!(simplified(&nested(10_000)), nested(10_000));
        let error = Signature::standard().parse(&"(".repeat(1_000_000)).unwrap_err();
        assert_eq!((error.kind(), error.span().range()), (ParseErrorKind::Limit(Limit::Depth(10_000)), 10_000..10_001));
    });
}

#[test]
fn long_chains_need_no_stack() {
    on_small_stack(|| {
        for text in ["int -> ".repeat(100_000) + "int", "int".to_owned() + &" list".repeat(100_000)] {
            let tree = Signature::standard().parse(&text).unwrap().simplify().unwrap().tree(Style::Constraints);
            let mut wrapped = String::new();
            tree.write_text(&mut wrapped, 80, Charset::Ascii);
            assert!(wrapped.split_whitespace().eq(text.split_whitespace()));
        }
    });
}

#[test]
fn a_long_chain_under_a_conditional_is_answered() {
    let chain = format!("[K: 'a] -> 'b -> {}'c where ", "int -> ".repeat(50_000));
    let conditional = "'a <= Pre top and Pre <= 'a ? 'b <= 'c";
    assert!(simplified(&format!("{chain}{conditional}")).strip_prefix(&chain) == Some(conditional));
}

#[test]
fn an_exponential_canonical_form_is_refused() {
    on_small_stack(|| {
        assert!(simplified(&exponential(6)).len() > 64);
        let result = Signature::standard().parse(&exponential(40)).unwrap().simplify();
        assert!(matches!(result, Err(Error::Limit(Limit::Work(_)))), "{result:?}");
    });
}

#[test]
fn forty_doublings_are_refused_and_the_solver_goes_on() {
    on_small_stack(|| {
        let mut solver = Solver::with_limits(&Signature::standard(), Limits::new().with_work(100_000, 10));
        let mut double = solver.parse("'a -> 'a * 'a").unwrap();
        let stopped = (0..40).try_for_each(|_| {
            solver.enter_scope();
            let [x, y, z] = [(); 3].map(|()| solver.variable());
            for (argument, result) in [(x, y), (y, z)] {
                let (function, call) = (solver.instantiate(&double, ())?, solver.term("->", &[argument, result])?);
                solver.subtype(function, call, ())?;
            }
            let twice = solver.term("->", &[x, z])?;
            solver.generalize(twice).map(|scheme| double = scheme)
        });
        assert!(matches!(stopped, Err(Error::Limit(Limit::Work(_)))), "{stopped:?}");
        solver.abandon_scope();
        let int = solver.term("int", &[]).unwrap();
        assert_eq!(solver.generalize(int).unwrap().to_string(), "int");
    });
}

#[test]
fn users_set_the_limits() {
    let refusal = |limits| Signature::standard().parse_with("((int))", &limits).unwrap_err().kind();
    assert_eq!(refusal(Limits::new().with_depth(1)), ParseErrorKind::Limit(Limit::Depth(1)));
    assert_eq!(refusal(Limits::new().with_input_bytes(6)), ParseErrorKind::Limit(Limit::Input(6)));
}

#[test]
fn a_host_cancels_a_running_call() {
    let cancel = Cancel::new();
    let limits = Limits::new().with_work(u64::MAX, 0).with_cancel(cancel.clone());
    let closed = Signature::standard().parse(&exponential(40)).unwrap().close(&limits).unwrap();
    let running = std::thread::spawn(move || closed.simplify().err());
    cancel.cancel();
    assert_eq!(running.join().unwrap(), Some(Limit::Cancelled));
}

#[test]
fn a_solver_goes_on_after_a_cancellation() {
    let cancel = Cancel::new();
    let mut solver = Solver::<()>::with_limits(&Signature::standard(), Limits::new().with_cancel(cancel.clone()));
    let x = solver.variable();
    cancel.cancel();
    assert_eq!(solver.generalize(x).unwrap_err(), Error::Limit(Limit::Cancelled));
    solver.set_limits(Limits::new());
    assert_eq!(solver.generalize(x).unwrap().to_string(), "bot");
}

/// The steps that `work` takes at size `10 * n`, over ten times those at size `n`.
fn growth(n: usize, work: fn(&mut Solver<&'static str>, usize) -> subrow::Ty) -> f64 {
    let steps = |n| {
        let mut solver = solver();
        scoped(&mut solver, |solver| work(solver, n));
        solver.steps() as f64 / n as f64
    };
    steps(10 * n) / steps(n)
}

#[test]
fn many_outputs_along_one_path_take_linear_work() {
    let growth = growth(1000, |solver, n| {
        let (first, mut result) = (solver.variable(), solver.term("unit", &[]).unwrap());
        let mut last = first;
        for _ in 0..n {
            let (next, int) = (solver.variable(), solver.term("int", &[]).unwrap());
            solver.subtype(last, next, "").and_then(|()| solver.subtype(int, next, "")).unwrap();
            (last, result) = (next, solver.term("*", &[next, result]).unwrap());
        }
        solver.term("->", &[first, result]).unwrap()
    });
    assert!(growth < 1.2, "{growth}");
}

#[test]
fn a_long_cycle_of_inputs_takes_linear_work() {
    let growth = growth(1000, |solver, n| {
        let cycle: Vec<_> = (0..n).map(|_| solver.variable()).collect();
        let int = solver.term("int", &[]).unwrap();
        (0..n).fold(cycle[0], |result, at| {
            solver
                .subtype(cycle[at], cycle[(at + 1) % n], "")
                .and_then(|()| solver.subtype(cycle[at], int, ""))
                .unwrap();
            solver.term("->", &[cycle[at], result]).unwrap()
        })
    });
    assert!(growth < 1.2, "{growth}");
}
