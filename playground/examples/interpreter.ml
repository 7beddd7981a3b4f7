// Recursive types are inferred.
let rec eval = function
  | Num n -> n + 0
  | Neg e -> 0 - eval e
  | Add (a, b) -> eval a + eval b

// This pass removes Sub, and its type says so.
let rec desugar = function
  | Num n -> Num n
  | Neg e -> Neg (desugar e)
  | Add (a, b) -> Add (desugar a, desugar b)
  | Sub (a, b) -> Add (desugar a, Neg (desugar b))

let program = Sub (Num 5, Neg (Num 2))
let seven = eval (desugar program)
let too_soon = eval program  // error: eval has no case for Sub
