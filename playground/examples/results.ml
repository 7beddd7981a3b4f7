// The type of a function lists the errors that it can give.
let bind r f = match r with Ok x -> f x | Err e -> Err e

let positive n = if n > 0 then Ok (n + 0) else Err (Not_positive n)
let named user = if user.name = "" then Err No_name else Ok user

let validate user =
  bind (named user) (fun user ->
  bind (positive user.age) (fun age ->
  Ok {name = user.name; age = age}))

let report user = match validate user with
  | Ok {name} -> name
  | Err No_name -> "who?"
  | Err (Not_positive _) -> "too young"

let forgetful = match validate {name = "Ada"; age = 36} with  // error: Not_positive has no case
  | Ok {name} -> name
  | Err No_name -> "who?"
