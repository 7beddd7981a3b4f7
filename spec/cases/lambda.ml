(* Over lambda.toml. *)

let id x = x
(*= 'a -> 'a *)
let first x y = x
(*= 'a -> top -> 'a *)
let twice f x = f (f x)
(*: ('a -> 'b) -> 'a -> 'b where 'b <= 'a *)
let omega = (fun x -> x x) (fun x -> x x)
(*= bot *)
val anything : top
let not_a_function = anything id
(*! *)
let no_integers = 1
(*! *)
val no_lists : 'a list
(*! *)
val joined : 'a where bot -> top <= 'a and top -> bot <= 'a
(*= bot -> top *)
