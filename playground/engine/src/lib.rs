//! The playground's side of the library: a request in JSON, and its answer in JSON.
//!
//! Each request holds the whole input, and nothing is kept from one to the next. So the page may discard an instance
//! of the module at any time. `../src/protocol.ts` has the same types for TypeScript.

mod check;
mod exports;
mod graph;
mod hover;
mod input;
mod inspect;
mod positions;
mod problem;
mod signature;

use serde::{Deserialize, Serialize};

use crate::input::Input;
use crate::problem::Problem;

/// A `definition` is a position in the answer to `Check`.
#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Request {
    Check { input: Input },
    Hover { input: Input, at: usize },
    Passes { input: Input, definition: usize },
    Graph { input: Input, definition: usize, pass: String },
    Verdicts { input: Input, definition: usize },
    Signature { text: String },
}

/// The answer, or the problem that stands in the way of any.
fn reply(outcome: Result<impl Serialize, Problem>) -> Vec<u8> {
    serde_json::to_vec(&outcome).expect("an answer has no map and no serializer that can fail")
}

fn answer(request: &[u8]) -> Vec<u8> {
    match serde_json::from_slice(request) {
        Ok(Request::Check { input }) => reply(input.read(check::check)),
        Ok(Request::Hover { input, at }) => reply(input.read(|it| hover::hover(it, at))),
        Ok(Request::Passes { input, definition }) => reply(input.read(|it| inspect::passes(it, definition))),
        Ok(Request::Graph { input, definition, pass }) => reply(input.read(|it| inspect::graph(it, definition, &pass))),
        Ok(Request::Verdicts { input, definition }) => reply(input.read(|it| inspect::verdicts(it, definition))),
        Ok(Request::Signature { text }) => reply(signature::describe(&text)),
        Err(error) => reply(Err::<(), _>(Problem::without_place("usage", error))),
    }
}
