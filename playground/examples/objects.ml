// Hense and Smolka, "Principal Types for Object-Oriented Languages".
// Their types are regular trees, so an object may be passed to its own method.
let send_self o = o.m o

// Their records are closed or open, and two closed ones must have the same labels.
let other_labels = if true then {a = 1} else {a = 1; b = 2}

// This term has no principal type in their system.
let wand f x = f {x with a = 3} + f {a = 3}
