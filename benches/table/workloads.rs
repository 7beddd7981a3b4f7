//! Families of well-typed programs whose text grows linearly with a size `n`.

/// A named generator, and the smaller of the two sizes at which its growth is measured.
#[derive(Clone, Copy, Debug)]
pub struct Family {
    pub name: &'static str,
    pub size: usize,
    pub generate: fn(usize) -> String,
}

/// Families that are aimed at the known weak spots of this engine's peers. `mixins` and `dispatch` have conditionals.
pub const GENERAL: [Family; 8] = [
    Family { name: "library", size: 500, generate: library },
    Family { name: "tower", size: 10_000, generate: tower },
    Family { name: "chain", size: 10_000, generate: chain },
    Family { name: "objects", size: 2_000, generate: objects },
    Family { name: "wide", size: 10_000, generate: wide },
    Family { name: "state", size: 200, generate: state },
    Family { name: "dispatch", size: 10_000, generate: dispatch },
    Family { name: "mixins", size: 1_000, generate: mixins },
];

/// Families in which each definition calls earlier ones that have conditionals.
pub const CONDITIONAL: [Family; 5] = [
    Family { name: "results", size: 2_000, generate: results },
    Family { name: "options", size: 2_000, generate: options },
    Family { name: "passes", size: 200, generate: passes },
    Family { name: "combinators", size: 200, generate: combinators },
    Family { name: "merges", size: 1_000, generate: merges },
];

/// Families of one definition, in which a row of `n` labels goes through `n` steps.
pub const QUADRATIC: [Family; 2] = [
    Family { name: "updates", size: 50, generate: updates },
    Family { name: "defaults", size: 50, generate: defaults },
];

/// Families that are aimed at this engine's design.
pub const HOSTILE: [Family; 5] = [
    Family { name: "hourglass", size: 50, generate: hourglass },
    Family { name: "nested", size: 1_000, generate: nested },
    Family { name: "guards", size: 100, generate: guards },
    Family { name: "counter", size: 1_000, generate: counter },
    Family { name: "renamings", size: 350, generate: renamings },
];

pub fn families() -> impl Iterator<Item = Family> {
    GENERAL.into_iter().chain(CONDITIONAL).chain(QUADRATIC).chain(HOSTILE)
}

/// Knuth's linear congruential generator, so that a size always gives the same program.
struct Random(u64);

impl Random {
    /// A number below `bound`, or 0 if there is none.
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound.max(1)
    }

    /// Two numbers below `bound`, of which the first is one of the last `recent`.
    fn earlier(&mut self, bound: usize, recent: usize) -> (usize, usize) {
        (bound - 1 - self.below(bound.min(recent)), self.below(bound))
    }
}

fn each(range: impl Iterator<Item = usize>, piece: impl FnMut(usize) -> String) -> String {
    range.map(piece).collect()
}

fn record(n: usize, field: impl Fn(usize) -> String) -> String {
    format!("{{{}}}", (0..n).map(field).collect::<Vec<_>>().join("; "))
}

/// `#` stands for this module's number, and `$` for that of an earlier one.
const MODULE: &str = "\
let rec append# = fun a -> fun b -> match a with [] -> b | h :: t -> h :: append# t b
let rec map# = fun f -> fun l -> match l with [] -> [] | h :: t -> f h :: map# f t
let rec fold# = fun f -> fun a -> fun l -> match l with [] -> a | h :: t -> fold# f (f a h) t
let rev# = fun l -> fold$ (fun a -> fun x -> x :: a) [] l
let bind# = fun l -> fun f -> fold# (fun a -> fun x -> append$ a (f x)) [] (rev$ l)
let filter# = fun p -> fun l -> bind$ l (fun x -> if p x then [x] else [])
let rec sort# = fun less -> fun l -> match l with [] -> [] | h :: t ->
  append# (sort# less (filter$ (fun x -> less x h) t)) (h :: sort# less (filter# (fun x -> less h x) t))
let total# = fun l -> fold$ (fun a -> fun b -> a + b) 0 (map$ (fun x -> x + 1) (sort$ (fun a -> fun b -> a < b) l))
";

/// Ordinary list code, nine lines a module. It is valid OCaml.
fn library(n: usize) -> String {
    let mut random = Random(1);
    each(0..n, |i| {
        let module = MODULE.replace('#', &format!("_{i}"));
        let pieces = module.split_inclusive('$');
        pieces.map(|piece| piece.replace('$', &format!("_{}", random.below(i)))).collect()
    })
}

/// Each function applies the one before it twice: exponential without simplification. It is valid OCaml.
fn tower(n: usize) -> String {
    format!("let f0 = fun x -> x\n{}", each(1..=n, |i| format!("let f{i} = fun x -> f{0} (f{0} x)\n", i - 1)))
}

/// One long path of data flow: quadratic if transitive edges are stored. It is valid OCaml.
fn chain(n: usize) -> String {
    let links = each(1..=n, |i| format!("  let x{i} = if true then x{} else y in\n", i - 1));
    format!("let chain = fun x0 -> fun y ->\n{links}  x{n}\n")
}

/// Small records that pass through polymorphic functions.
fn objects(n: usize) -> String {
    let mut random = Random(2);
    let steps = each(1..=n, |i| {
        let (a, b) = (random.below(i), random.below(i));
        format!("let step{i} = fun o -> if true then step{a} (step{b} o) else step{b} {{count = 0; item = o.item}}\n")
    });
    format!("let step0 = fun o -> {{count = succ o.count; item = o.item; next = fun u -> o.item}}\n{steps}")
}

/// One record of `n` fields, and a function that reads each of them.
fn wide(n: usize) -> String {
    let (big, copy) = (record(n, |i| format!("f{i} = {i}")), record(n, |i| format!("g{i} = succ r.f{i}")));
    format!("let big = {big}\nlet copy = fun r -> {copy}\nlet result = (copy big).g0\n")
}

/// A record of up to 200 fields, threaded through `n` passes that set and read them.
fn state(n: usize) -> String {
    let mut random = Random(3);
    let passes = each(1..=n, |i| {
        let ((a, b), field) = (random.earlier(i, 20), random.below(200));
        format!(
            "let pass{i} = fun s -> let t = pass{a} {{s with f{field} = {i}}} in \
             if t.f{field} < t.f0 then pass{b} t else t\n"
        )
    });
    format!("let pass0 = fun s -> {{s with f0 = 0}}\n{passes}let result = (pass{n} {{}}).f0\n")
}

/// One match of `n` cases, and an object of `n` methods that receives first-class messages.
fn dispatch(n: usize) -> String {
    let cases = each(0..n, |i| format!("  | `op{i} x -> `m{i} (x + {i})\n"));
    let server = record(n, |i| format!("m{i} = fun x -> x + {i}"));
    format!("let decode = function\n{cases}let server = {server}\nlet result = server # decode (`op0 1)\n")
}

/// `n` concatenations with a record whose field may be absent: exponential with disjunctions.
fn mixins(n: usize) -> String {
    let mixed = each(0..n, |i| format!("  @ (if true then {{f{} = {i}}} else {{}})\n", i % 100));
    format!("let mix = fun base -> base\n{mixed}let result = (mix {{id = 1}}).id\n")
}

/// Steps that can fail, each of which runs two earlier ones through `bind`. It is valid OCaml.
fn results(n: usize) -> String {
    let mut random = Random(4);
    let steps = each(1..=n, |i| {
        let ((a, b), tag) = (random.earlier(i, 10), i % 20);
        format!("let step{i} = fun x -> bind (step{a} x) (fun y -> if y < {i} then `Err (`E{tag} y) else step{b} y)\n")
    });
    format!(
        "let bind = fun r -> fun f -> match r with `Ok x -> f x | `Err e -> `Err e\n\
         let step0 = fun x -> if x < 0 then `Err (`Negative x) else `Ok (x + 1)\n{steps}"
    )
}

/// Each function passes an option through two earlier ones. It is valid OCaml.
fn options(n: usize) -> String {
    let mut random = Random(5);
    let steps = each(1..=n, |i| {
        let (a, b) = random.earlier(i, 10);
        format!("let f{i} = fun o -> f{a} (f{b} o)\n")
    });
    format!("let f0 = fun o -> match o with `None u -> `None u | `Some x -> `Some (x + 1)\n{steps}")
}

/// A compiler of `n` passes over a syntax tree of eight forms, and each prefix of its pipeline. It is valid OCaml.
fn passes(n: usize) -> String {
    const TAGS: [&str; 6] = ["Add", "Sub", "Mul", "Let", "App", "If"];
    each(0..n, |i| {
        let case = |k: usize| format!(" | `{} p -> `{} (pass{i} (fst p), pass{i} (snd p))", TAGS[k], TAGS[(k + i) % 6]);
        let input = i.checked_sub(1).map_or("e".into(), |before| format!("(compile{before} e)"));
        format!(
            "let rec pass{i} = fun e -> match e with `Num n -> `Num (n + 1) | `Var v -> `Var v{}\n\
             let compile{i} = fun e -> pass{i} {input}\n",
            each(0..6, case)
        )
    })
}

/// Parser combinators that take a parser, each built from two earlier ones. It is valid OCaml.
fn combinators(n: usize) -> String {
    let mut random = Random(6);
    let steps = each(1..=n, |i| {
        let (a, b) = random.earlier(i, 10);
        format!("let w{i} = fun p -> fun s -> alt (bind (w{a} p) (fun x -> w{b} p)) p s\n")
    });
    format!(
        "let bind = fun p -> fun q -> fun s -> match p s with `Fail e -> `Fail e | `Done r -> q (fst r) (snd r)\n\
         let alt = fun p -> fun q -> fun s -> match p s with `Fail e -> q s | `Done r -> `Done r\n\
         let w0 = fun p -> fun s -> p s\n{steps}"
    )
}

/// Functions that lay one record over another through two earlier ones. Each has the scheme of `@`.
fn merges(n: usize) -> String {
    let mut random = Random(7);
    let steps = each(1..=n, |i| {
        let (a, b) = random.earlier(i, 10);
        format!("let m{i} = fun x -> fun y -> m{a} (m{b} x y) y\n")
    });
    format!("let m0 = fun a -> fun b -> a @ b\n{steps}")
}

/// One function that may set each of `n` fields in turn.
fn updates(n: usize) -> String {
    let steps = each(0..n, |i| format!("  let r = if c then {{r with k{i} = {i}}} else r in\n"));
    format!("let configure = fun c -> fun r ->\n{steps}  r\n")
}

/// One function that puts `n` defaults under its argument, one at a time.
fn defaults(n: usize) -> String {
    format!("let complete = fun o ->\n{}  o\n", each(0..n, |i| format!("  let o = {{k{i} = {i}}} @ o in\n")))
}

/// One function that may set the same field `n` times.
fn counter(n: usize) -> String {
    let steps = each(0..n, |i| format!("  let r = if c then {{r with k = {i}}} else r in\n"));
    format!("let count = fun c -> fun r ->\n{steps}  r\n")
}

/// Two matches of `n` tags each, and their composition.
fn renamings(n: usize) -> String {
    let cases = |from: char, to: char| each(0..n, |i| format!("  | `{from}{i} x -> `{to}{i} (x + 1)\n"));
    let (first, second) = (cases('a', 'b'), cases('b', 'c'));
    format!("let first = function\n{first}let second = function\n{second}let both = fun x -> second (first x)\n")
}

/// `n` functions flow along one path of length `n` to `n` calls: each function meets each call.
fn hourglass(n: usize) -> String {
    let sources = each(0..n, |i| format!("  if c then (fun x -> {{a = x; b = {i}}}) else\n"));
    let neck = each(0..n, |i| format!("  match (if c then g{i} else fun x -> failwith \"\") with g{} ->\n", i + 1));
    let sinks = each(0..n, |i| format!("  + (g{n} {i}).a\n"));
    format!("let hourglass = fun c -> match\n{sources}  failwith \"\" with g0 ->\n{neck}  0\n{sinks}")
}

/// `n` definitions, each inside the one before, each using its neighbour's parameter and the outermost one.
fn nested(n: usize) -> String {
    let openings = each(1..=n, |i| format!("  let f{i} = fun x{i} ->\n"));
    let closings = each((1..=n).rev(), |i| format!("  in if true then f{i} x{} else x0\n", i - 1));
    format!("let nested = fun x0 ->\n{openings}  x{n}\n{closings}")
}

/// A record of `n` fields goes through `n` concatenations, each of whose conditionals holds at every label.
fn guards(n: usize) -> String {
    let (big, layers) = (
        record(n, |i| format!("f{i} = {i}")),
        each(0..n, |i| format!("  @ (if true then {{g{i} = {i}}} else {{}})\n")),
    );
    format!("let big = {big}\nlet layer = fun base -> base\n{layers}let result = (layer big).f0\n")
}
