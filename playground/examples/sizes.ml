// Simon, "Deriving a Complete Type Inference for Hindley-Milner and Vector Sizes using Expansion".
// Only `sizes` counts bits. It finds that the result has 2a + 2 of them.
let double x = let g y = x ^ y in g (g 0b11)

let four_bits = if true then double 0b1 else 0b0000
let three_bits = if true then double 0b1 else 0b000
let half_a_bit x = if true then x ^ x else 0b111
