// Pottier, "A Versatile Constraint-Based Type Inference System", example 3.
// A case adds to the result only if its tag can reach it.
// That is the conditional, which is written with `?`.
let car = function N u -> E u | C (x, rest) -> x

let of_list = car (C (1, C (true, N)))
let of_nil = car N
let of_other = car (D 1)  // error: no case for D

// Set Widen to "always": without the conditional, this is an error too.
let two = succ of_list
