// What the page asks and what it is answered. `engine/src` has the same types for Rust.

export const LANGUAGES = ["program", "constraints"] as const;
export const FORMS = ["brief", "plain", "algebraic", "constraints"] as const;
export const WIDENINGS = ["never", "large", "always"] as const;
export const NOTATIONS = ["standard", "plain"] as const;
export const PASSES = ["close", "collect", "canonize", "minimize", "result"] as const;

export type Language = (typeof LANGUAGES)[number];
export type Pass = (typeof PASSES)[number];

export interface Options {
  form: (typeof FORMS)[number];
  widening: (typeof WIDENINGS)[number];
  notation: (typeof NOTATIONS)[number];
}

export interface Input extends Options {
  text: string;
  language: Language;
  signature: string;
}

/** A part of the editor's text, in units of UTF-16. */
export interface Range {
  from: number;
  to: number;
}

export interface Place {
  range: Range;
  line: number;
  column: number;
  note: string;
}

export interface Problem {
  code: string;
  message: string;
  /** The primary place, and then the rest of the flow. */
  places: Place[];
  notes: string[];
}

export interface Definition {
  name: string;
  range: Range;
  /** A rejected name has none. */
  scheme: string | null;
  problems: Problem[];
}

export interface Hover {
  range: Range;
  type: string;
}

export interface Stage {
  pass: Pass;
  size: number;
  scheme: string;
}

export interface Judgement {
  system: string;
  verdict: string;
  text: string;
}

export interface Declarations {
  kinds: { name: string; symbols: string[] }[];
  warnings: string[];
}

export interface GraphNode {
  caption: string;
  kind: "variable" | "term" | "conditional";
  root: boolean;
  positive: boolean;
  negative: boolean;
}

export interface GraphEdge {
  source: number;
  target: number;
  caption: string;
  kind: "part" | "subtype" | "guard" | "conclusion";
}

export interface Graph {
  nodes: GraphNode[];
  edges: GraphEdge[];
}

export interface Point {
  x: number;
  y: number;
}

export interface Size {
  width: number;
  height: number;
}

/** A graph that is laid out. The point of a node is its centre, and that of an edge the centre of its caption. */
export interface Picture extends Size {
  nodes: (GraphNode & Point & Size)[];
  edges: (GraphEdge & Point & { points: Point[] })[];
}

/** A `definition` is a position in the answer to `check`. */
export type Request =
  | { kind: "check"; input: Input }
  | { kind: "hover"; input: Input; at: number }
  | { kind: "passes"; input: Input; definition: number }
  | { kind: "graph"; input: Input; definition: number; pass: Pass }
  | { kind: "verdicts"; input: Input; definition: number }
  | { kind: "signature"; text: string };

export interface Answers {
  check: Definition[];
  hover: Hover | null;
  passes: Stage[];
  /** The engine gives a `Graph`, which the worker lays out. There is none if it is too large to draw. */
  graph: Picture | null;
  verdicts: Judgement[];
  signature: Declarations;
}

/** An answer, or the problem that stands in the way of any. */
export type Reply<T> = { Ok: T } | { Err: Problem };

export function failure(code: string, message: string): { Err: Problem } {
  return { Err: { code, message, places: [], notes: [] } };
}

export interface ToWorker {
  module: WebAssembly.Module;
  request: Request;
}
