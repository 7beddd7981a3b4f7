let rec map f = function [] -> [] | x :: rest -> f x :: map f rest
let rec fold f acc = function [] -> acc | x :: rest -> fold f (f acc x) rest
let reverse l = fold (fun acc x -> x :: acc) [] l

let rec zip a b = match a, b with
  | x :: xs, y :: ys -> (x, y) :: zip xs ys
  | [], _ | _, [] -> []

let rec merge a b = match a, b with
  | [], rest | rest, [] -> rest
  | x :: xs, y :: _ when x <= y -> x :: merge xs b
  | _, y :: ys -> y :: merge a ys

let rec fib = function 0 | 1 -> 1 | n -> fib (n - 1) + fib (n - 2)

let names people = map (fun {name} -> name) people
let both = names [{name = "Ada"; born = 1815}; {name = "Alan"}]

// Values of different types may meet.
let mixed = [1; true]

let only = function [x] -> x  // error: the other lengths have no case
