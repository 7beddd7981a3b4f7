// Simon, "Optimal Inference of Fields in Row-Polymorphic Records", section 5.
// Compare `flags` with `flags-eq`, whose equations hold only under a formula.

// A field needs one type only if it is read.
let mixed = if true then {f = 42; g = 1} else {f = "42"; g = 2}
let reads_g = succ mixed.g
let reads_f = succ mixed.f  // error: f may be a string

// The type of `when` depends on whether the field is there.
let pick r = when a in r then 1 else true
let both_ways = (succ (pick {a = 0}), not (pick {}))
let wrong_way = succ (pick {})  // error: this one is a bool
