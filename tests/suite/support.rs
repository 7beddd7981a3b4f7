//! Shorthands for the tests of the core.

use subrow::{Scheme, Signature, Solver, Ty};

/// The simplified form of `text` over `signature`.
pub fn simplified_in(signature: &Signature, text: &str) -> String {
    signature.parse(text).unwrap().simplify().unwrap().to_string()
}

pub fn simplified(text: &str) -> String {
    simplified_in(&Signature::standard(), text)
}

pub fn solver() -> Solver<&'static str> {
    Solver::new(&Signature::standard())
}

/// An instance of `text`, in which `'a`, `'b`, … are the given types.
pub fn ty(solver: &mut Solver<&'static str>, text: &str, types: &[Ty], origin: &'static str) -> Ty {
    let bindings: Vec<_> = ["a", "b", "c", "d"].into_iter().zip(types.iter().copied()).collect();
    let tree = solver.signature().parse(text).unwrap();
    solver.instantiate_tree(&tree, &bindings, origin).unwrap()
}

/// The scheme of what `body` makes in a scope of its own.
pub fn scoped(
    solver: &mut Solver<&'static str>,
    body: impl FnOnce(&mut Solver<&'static str>) -> Ty,
) -> Scheme<&'static str> {
    solver.enter_scope();
    let root = body(solver);
    solver.generalize(root).unwrap()
}

/// Runs `job` on the stack that a spawned thread gets by default.
pub fn on_small_stack<T: Send>(job: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(2 << 20).spawn_scoped(scope, job).unwrap().join().unwrap()
    })
}
