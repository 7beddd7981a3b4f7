{ lib }:
{
  fix = step: let point = step point; in point;
  extends = layer: under: self: let super = under self; in super // layer self super;
  optionalAttrs = wanted: set: if wanted then set else { };
  textIf = wanted: text: if wanted then text else "";
  failUnless = holds: message: holds || throw message;
  thread = builtins.foldl' (value: next: next value);
  isRecord = value: builtins.isAttrs value && lib.sequences.count (builtins.attrNames value) > 0;
}
