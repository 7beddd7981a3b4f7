// Edit anything. Point at an expression for its type.

// A function asks only for the fields that it reads.
let area shape = shape.width * shape.height
let door = area {width = 2; height = 5; colour = "red"}

// An update keeps the fields that it does not know of.
let resize by shape = {shape with width = shape.width + by}

// Tags need no declaration, and patterns nest.
let rec last = function
  | [] -> None
  | [x] -> Some x
  | _ :: rest -> last rest

// Concatenation: the right side wins.
let server tls = {port = 80} @ (if tls then {port = 443; key = "k"} else {})

// An error shows where the value was made, and where it is needed.
let line = {width = 3}
let oops = area (resize 1 line)  // error: no height
