// Types are written as they are shown. The switch "Annotations" chooses the notation of the paper.
type 'a option = [None, Some 'a]
type point = {x: int, y: int, ..}

val lookup : string -> point option

let norm ({x; y} : point) = x * x + y * y
let default : 'a -> 'a option -> 'a = fun d -> function None -> d | Some x -> x
let distance name = norm (default {x = 0; y = 0} (lookup name))

// An annotated name may call itself at another type.
let rec nest : 'a -> int -> int = fun x n -> if n = 0 then 0 else nest (x, x) (n - 1)

let not_generic : 'a -> 'a list = fun x -> [x; 7]  // error: 7 is not an 'a

// The unknown type meets every demand.
let later = norm unknown
