// Pottier, "A Versatile Constraint-Based Type Inference System", example 4 and section 5.
let extract default r = ({l = default} @ r).l
let defaulted = extract 0 {m = 1}
let default_unused = extract true {l = 1}

// With @ the right side wins. With @@ no field may be on both sides.
let override = {a = 1; b = true} @ {b = "s"; c = ()}
let perhaps = {a = 1} @ (if true then {a = 2; b = 3} else {})
let overlapping = {a = 1} @@ {a = 2}  // error: a is on both sides

// The field may come from either argument.
let either_side x y = (x @ y).a
let from_left = either_side {a = 1} {}
let from_neither = either_side {b = 1} {c = 1}  // error: no a
