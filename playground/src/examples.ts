// The menu of examples. The tests open each, and compare its errors with its lines that say "error:".

import effectsSignature from "../../spec/cases/effects.toml";
import numbersSignature from "../../spec/cases/numbers.toml";
import annotations from "../examples/annotations.ml";
import classes from "../examples/classes.sub";
import classesSignature from "../examples/classes.toml";
import concatenation from "../examples/concatenation.ml";
import conditionals from "../examples/conditionals.sub";
import effects from "../examples/effects.sub";
import equations from "../examples/equations.ml";
import flags from "../examples/flags.ml";
import interpreter from "../examples/interpreter.ml";
import lists from "../examples/lists.ml";
import matching from "../examples/matching.ml";
import messages from "../examples/messages.ml";
import numbers from "../examples/numbers.sub";
import objects from "../examples/objects.ml";
import passes from "../examples/passes.sub";
import results from "../examples/results.ml";
import sizes from "../examples/sizes.ml";
import standard from "../examples/standard.toml";
import tour from "../examples/tour.ml";
import type { View } from "./inspector.ts";
import type { Language, Options } from "./protocol.ts";
import type { Session } from "./session.ts";

export interface Example {
  title: string;
  /** What it replaces. The text of the other language stays. */
  session: Partial<Session>;
  view: View;
}

function example(
  title: string,
  tab: Language,
  text: string,
  form: Options["form"],
  view: View,
  signature = standard,
): Example {
  return { title, view, session: { tab, [tab]: text, signature, form, widening: "never", notation: "plain" } };
}

export const EXAMPLES: Record<string, Example[]> = {
  "Everyday code": [
    example("A tour", "program", tour, "brief", "passes"),
    example("Lists and patterns", "program", lists, "brief", "passes"),
    example("Results and errors", "program", results, "brief", "passes"),
    example("An interpreter", "program", interpreter, "brief", "graph"),
    example("Annotations and aliases", "program", annotations, "brief", "passes"),
  ],
  "From the papers": [
    example("Pottier: accurate matching", "program", matching, "constraints", "graph"),
    example("Pottier: record concatenation", "program", concatenation, "plain", "passes"),
    example("Pottier: first-class messages", "program", messages, "plain", "passes"),
    example("Simon: flags", "program", flags, "plain", "systems"),
    example("Simon: conditional equations", "program", equations, "plain", "systems"),
    example("Simon: vector sizes", "program", sizes, "plain", "systems"),
    example("Hense and Smolka: objects", "program", objects, "plain", "systems"),
  ],
  "Constraints and signatures": [
    example("The passes", "constraints", passes, "constraints", "passes"),
    example("Rows and conditionals", "constraints", conditionals, "constraints", "graph"),
    example("A numeric tower", "constraints", numbers, "constraints", "passes", numbersSignature),
    example("Classes", "constraints", classes, "algebraic", "passes", classesSignature),
    example("Effects", "constraints", effects, "plain", "passes", effectsSignature),
  ],
};

export const FIRST_SESSION: Session = {
  tab: "program",
  program: tour,
  constraints: passes,
  signature: standard,
  form: "brief",
  widening: "never",
  notation: "plain",
};
