{ lib }:
let
  inherit (builtins) head tail;
in
rec {
  foldr = combine: last: items: if items == [ ] then last else combine (head items) (foldr combine last (tail items));
  count = foldr (_: n: n + 1) 0;
  range = from: to: builtins.genList (n: from + n) (to - from + 1);
  concatMapStringsSep = between: show: items: builtins.concatStringsSep between (map show items);
  numbered = items: lib.textIf (items != [ ]) "${toString (count items)} items";
}
