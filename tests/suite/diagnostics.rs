//! Diagnostics as a user sees them.

use crate::command::subrow;

macro_rules! diagnostics {
    ($($name:ident: $file:expr,)*) => {$(
        #[test]
        fn $name() {
            insta::with_settings!({omit_expression => true}, {
                insta::assert_snapshot!(subrow(&["infer", "-"], $file).stderr);
            });
        }
    )*};
}

diagnostics! {
    deep_error: "let use r = r.pos.x + 1\nlet deep_error = use {pos = {x = true}}",
    wrong_twin: "let twins r = r.p.x + 1 + r.q.x * 2\n\n\nlet wrong_twin = twins {p = {x = 1}; q = {x = true}}",
    missing_field: "let area r = r.width * r.height\nlet a = area {width = 2}",
    field_in_one_branch: "let pick c = if c then {a = 1} else {}\nlet a = (pick true).a",
    removed_field: "let x = {{a = 1} without a}.a",
    joined_to_top: "let pick c = if c then 1 else \"one\"\nlet n = succ (pick true)",
    met_to_bot: "let both x = if x then x + 1 else 0\nlet n = both 1",
    unhandled_tag: "let show = function Some n -> n | None -> 0\nlet n = show (Other 1)",
    fired_conditional: "let get = function Some n -> n | None -> \"none\"\nlet n = get None + 1",
    overlapping_records: "let r = {a = 1; b = 2} @@ {b = 3}",
    missing_method: "let counter = {get = fun () -> 0}\nlet n = counter # `reset ()",
    wrong_message_argument: "let counter = {add = fun n -> n + 1}\nlet n = counter # `add true",
    too_many_arguments: "let n = succ 1 2",
    condition: "let n = if 0 then 1 else 2",
    pair_pattern: "let swap (a, b) = (b, a)\nlet p = swap [1]",
    declared_demand: "val print : string -> unit\nlet u = print 42",
    unsatisfiable_scheme: "val s : 'f where int -> int <= 'f and 'f <= bool -> top",
    guard_not_prime: "val s : {'r} -> 'a where Either <= 'r ? all int <= all 'a",
    ill_kinded: "val s : {a: 'f} -> 'f",
    unbound_name: "let n = lenght []",
    repeated_label: "let r = {a = 1; b = 2; a = 3}",
    unclosed_bracket: "let a = (1 +\n  2\n\nlet b = 3",
    missing_in: "let f x =\n\tlet y = x\n\ty + 1 ;;",
    long_line: format!("let r = {{a = true; {}}}.a + 1", (0..500).map(|i| format!("f{i} = {i}; ")).collect::<String>()),
    annotation_too_general: "let f : 'a -> 'a = fun x -> x + 1",
    annotation_escapes: "let f y = let g : 'a -> 'a = fun x -> y in g\nlet n = f 5",
}
