//! Families of well-typed programs whose text grows linearly with a size `n`.

/// A named generator, and the smaller of the two sizes at which its growth is measured.
#[derive(Clone, Copy, Debug)]
pub struct Family {
    pub name: &'static str,
    pub size: usize,
    pub generate: fn(usize) -> String,
}

/// The last three are aimed at this engine's design, and the others at the known weak spots of its peers.
pub const FAMILIES: [Family; 11] = [
    Family { name: "library", size: 500, generate: library },
    Family { name: "tower", size: 10_000, generate: tower },
    Family { name: "chain", size: 10_000, generate: chain },
    Family { name: "objects", size: 2_000, generate: objects },
    Family { name: "wide", size: 10_000, generate: wide },
    Family { name: "state", size: 200, generate: state },
    Family { name: "dispatch", size: 10_000, generate: dispatch },
    Family { name: "mixins", size: 1_000, generate: mixins },
    Family { name: "hourglass", size: 50, generate: hourglass },
    Family { name: "nested", size: 1_000, generate: nested },
    Family { name: "guards", size: 100, generate: guards },
];

/// Knuth's linear congruential generator, so that a size always gives the same program.
struct Random(u64);

impl Random {
    /// A number below `bound`, or 0 if there is none.
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound.max(1)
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
        let (a, b, field) = (i - 1 - random.below(i.min(20)), random.below(i), random.below(200));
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
