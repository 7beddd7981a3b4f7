# Under `nix-instantiate --eval --strict`, each `ok_` attribute gives a value and each `bad_` one a type error.
{ lib }:
let
  inherit (builtins) isString isList typeOf head length filter;
  maybe = n: if n > 0 then "text" else null;
  parse = n: if n > 0 then { ok = n; } else { error = "negative"; };
  attempt = n: if n > 0 then { good = true; value = n; } else { good = false; reason = "negative"; };
  size = shape: if shape.kind == "square" then shape.side else shape.radius;
  even = n: n == 0 || odd (n - 1);
  odd = n: n != 0 && even (n - 1);
  isText = x: isString x || builtins.isPath x;
  counter = n: { value = n; next = _: counter (n + 1); };
in
{
  ok_guard = let x = maybe 0; in lib.textIf (x != null) "<${x}>";
  bad_wrong_guard = let x = maybe 0; in lib.textIf (x == null) "<${x}>";
  ok_guarded_message = let x = maybe 0; in lib.failUnless (x == null) "found ${x}";
  ok_assertion = let x = maybe 1; in assert x != null; "<${x}>";
  ok_conjunction = let x = maybe 0; in x != null && builtins.stringLength x > 0;
  bad_disjunction = let x = maybe 0; in x != null || builtins.stringLength x > 0;
  ok_implication = let x = maybe 0; in x != null -> builtins.stringLength x > 0;
  ok_named_condition = let x = maybe 0; known = x != null; in if known then "<${x}>" else "";
  ok_lazy_let = let x = maybe 0; shown = "<${x}>"; in if x == null then "" else shown;
  bad_lazy_let = let x = maybe 0; shown = "<${x}>"; in if x == null then shown else "";
  ok_narrowed_path = let r.a.b = maybe 0; in if r.a.b == null then "" else "<${r.a.b}>";
  bad_other_path = let r = { a = maybe 1; b = maybe 0; }; in if r.a == null then "" else "<${r.b}>";
  ok_narrowed_call = let n = 0; in if maybe n != null then "<${maybe n}>" else "";
  ok_own_predicate = map (x: if isText x then "${x}" else "") [ "a" 1 ];
  ok_predicate_of_lib = map (x: if lib.isRecord x then x.a else 0) [ { a = 1; } 1 ];
  ok_type_of = map (x: if typeOf x == "list" then length x else 0) [ [ ] 1 ];
  bad_type_of = map (x: if typeOf x == "int" then length x else 0) [ [ ] 1 ];
  ok_filter = map (x: "<${x}>") (filter (x: x != null) [ "a" null ]);
  bad_filter = map (x: "<${x}>") (filter (x: x != "") [ "a" null ]);

  ok_other_case = let r = parse 1; in if r ? error then 0 else r.ok;
  bad_misspelt_case = let r = parse 1; in if r ? error then 0 else r.okay;
  bad_wrong_case = let r = parse 1; in if r ? ok then r.error else "";
  ok_flag = let r = attempt 1; in if r.good then r.value else 0;
  ok_kind = size { kind = "circle"; radius = 1; side = 2; };
  ok_demand_on_a_branch = (r: if r ? ok then r.ok else r.error) { ok = 1; };
  bad_demand_on_a_branch = (r: if r ? ok then r.ok else r.error) { other = 1; };
  ok_deep_test = let r = { a = { }; }; in if r ? a.b then r.a.b else 0;
  ok_has_attr = let r = parse 0; in if builtins.hasAttr "ok" r then r.ok else 0;
  ok_unused_default = ({ a = 1; }.a or "text") * 2;
  bad_used_default = ({ a = 1; }.b or "text") * 2;
  ok_default_of_no_set = (1).a or 2;

  ok_default_from_another = ({ a, b ? a + 1 }: b) { a = 1; };
  bad_default_from_another = ({ a, b ? a + 1 }: b) { a = "text"; };
  ok_whole_argument = ({ a, ... }@all: a + all.b) { a = 1; b = 2; };
  bad_default_in_whole = ({ a ? 1 }@all: all.a) { };
  ok_merged_paths = { a.b = 1; a.c = 2; a = { d = 3; }; }.a.c;
  bad_merged_paths = { a.b = 1; a.c = 2; }.a.d;
  ok_polymorphic_rec = (rec { id = x: x; n = id 1 + 1; s = id "a" + "b"; }).s;
  ok_inherit = let r = { a = 1; }; s = { inherit (r) a; inherit r; }; in s.a + s.r.a;
  bad_inherit = let r = { a = 1; }; in { inherit (r) b; };
  ok_computed_name = let name = toString 1; in { ${name} = 1; }."1";
  ok_table = { a = 1; b = 2; }.${if even 2 then "a" else "b"} * 2;
  bad_table = { a = "one"; b = "two"; }.${if even 2 then "a" else "b"} * 2;
  ok_removed = (removeAttrs { a = 1; b = 2; } [ "a" ]).b;
  bad_removed = (removeAttrs { a = 1; b = 2; } [ "a" ]).a;
  ok_mapped = (builtins.mapAttrs (_: n: n + 1) { a = 1; }).a;
  bad_mapped = (builtins.mapAttrs (_: n: n + 1) { a = 1; }).b;
  ok_nested_with = with { a = 1; }; with { b = 2; }; a + b;
  bad_shadowed_with = with { a = 1; }; with { a = "text"; }; a * 2;
  ok_with_lib = with lib; foldr (a: b: a + b) 0 (range 1 2);
  bad_name_in_lib = lib.foldrr;
  bad_name_in_module = lib.sequences.foldl;
  bad_builtin = builtins.lenght [ ];
  ok_newer_builtin = (builtins.notYet or length) [ ];
  ok_old_let = let { body = a; a = 1; };

  ok_text = "${{ outPath = "a"; }} ${{ __toString = _: "b"; }}";
  bad_text = "${{ name = "a"; }}";
  bad_list_in_string = "${[ "a" ]}";
  ok_sums = [ (1 + 2.5) ("a" + "b") (toString (./. + "/a")) (-1) ];
  bad_sum = 1 + "a";
  bad_sum_of_names = let add = a: b: a + b; in add 1 "a";
  bad_comparison = 1 < "a";
  bad_index = builtins.elemAt [ 1 ] (1.5 * 2);
  bad_condition = if 1 then 2 else 3;
  bad_concatenation = [ 1 ] ++ 2;
  bad_match = head (builtins.match "a" "b");
  ok_mutual = even 4;
  bad_mutual = even "four";
  ok_method = ((counter 0).next null).value;
  ok_thread = lib.thread 1 [ toString (s: s + "!") builtins.stringLength ];
  bad_thread = lib.thread 1 [ toString (s: s * 2) ];
  ok_tuples = map (pair: builtins.elemAt pair 1 + "!") (map (s: [ (builtins.stringLength s) s ]) [ "a" ]);
  ok_callable_attribute = let f = { __functor = _: x: x; step = 1; }; in f f.step;
  bad_callable_argument = { __functor = _: x: x * 2; } "text";
}
