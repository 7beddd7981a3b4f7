// Pottier, "A Versatile Constraint-Based Type Inference System", section 6.
// An object is a record of functions, a message is a tag, and # sends one to the other.
let send o message = o # message

val iter : ('a -> unit) -> 'a list -> unit
let field = {getText = (fun () -> "text"); setText = (fun (s : string) -> ()); select = (fun (a, b) -> ())}

let text = field # `getText ()
let commands = iter (send field) [`setText "Hello!"; `select (0, 5)]
let inherited = (field @ {getText = fun () -> 7}) # `getText ()

let not_understood = field # `close ()  // error: no such method
let wrong_argument = field # `setText 3  // error: not a string
