// An error, with a button for each place of its flow.

import { button, html, prose } from "../dom.ts";
import type { Problem, Range } from "../protocol.ts";

export type Reveal = (range: Range) => void;

export function problemView({ code, message, places, notes }: Problem, reveal: Reveal): HTMLElement {
  const flow = places.map(({ range, line, column, note }) => {
    const place = button("place", () => reveal(range), `${line}:${column}`);
    return html("li", {}, place, " ", ...prose(note));
  });
  return html(
    "div",
    { class: "problem" },
    html("p", {}, html("strong", {}, code), " ", ...prose(message)),
    html("ul", {}, ...flow, ...notes.map((note) => html("li", {}, ...prose(note)))),
  );
}
