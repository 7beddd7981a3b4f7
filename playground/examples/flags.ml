// Simon, "Optimal Inference of Fields in Row-Polymorphic Records".
// Move the cursor from one definition to the next, and compare the systems.

// One branch writes a field and reads it. The other leaves the record alone.
let sometimes s = if true then (fun t -> let v = t.foo in t) {s with foo = 42} else s

// Unifying the flags, as `remy` does, demands the field of every caller.
let on_empty = sometimes {}
let read_missing = (sometimes {}).foo  // error: in every system

let n_or_zero x = when n in x then x.n else 0
let absent = n_or_zero {}
