# A small library for the cases, in the layout that `--lib` expects.
let
  tie = body: let all = body all; in all;
in
tie (self:
  let load = file: import file { lib = self; };
  in {
    control = load ./control.nix;
    sequences = load ./sequences.nix;
    inherit (self.control) fix extends optionalAttrs textIf failUnless thread isRecord;
    inherit (self.sequences) foldr range concatMapStringsSep;
  })
