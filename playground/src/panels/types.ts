// The list of definitions, each with its scheme or its errors.

import { button, counted, html, remark } from "../dom.ts";
import type { Definition } from "../protocol.ts";
import { problemView, type Reveal } from "./problem.ts";

/** A longer list is shown a page at a time, since laying it all out at each keystroke would freeze the editor. */
const PAGE = 200;
const MOST_PROBLEMS = 20;

function row({ name, range, scheme, problems }: Definition, reveal: Reveal): HTMLElement {
  const head = button("name", () => reveal({ from: range.from, to: range.from }), name);
  if (scheme !== null) return html("li", {}, head, html("code", {}, ` : ${scheme}`));
  const shown = problems.slice(0, MOST_PROBLEMS).map((problem) => problemView(problem, reveal));
  const rest = problems.length - shown.length;
  return html(
    "li",
    { class: "rejected" },
    head,
    ...shown,
    ...(rest > 0 ? [remark(`And ${counted(rest, "more error")}.`)] : []),
    ...(shown.length === 0 ? [remark("Rejected with the rest of its `let rec`.")] : []),
  );
}

export class TypeList {
  readonly #element: HTMLElement;
  #shown: { definitions: Definition[]; start: number; rows: HTMLElement[] } | undefined;

  constructor(element: HTMLElement) {
    this.#element = element;
  }

  /** Shows the page that has the definition at `current`, and marks it. */
  show(definitions: Definition[], current: number, reveal: Reveal): void {
    const start = current - (current % PAGE);
    if (this.#shown?.definitions !== definitions || this.#shown.start !== start) {
      const rows = definitions.slice(start, start + PAGE).map((definition) => row(definition, reveal));
      const turn = (label: string, target: Definition | undefined) =>
        target ? [button("turn", () => reveal({ from: target.range.from, to: target.range.from }), label)] : [];
      this.#element.replaceChildren(
        ...turn("Earlier definitions", definitions[start - 1]),
        html("ol", {}, ...rows),
        ...turn("Later definitions", definitions[start + PAGE]),
      );
      this.#shown = { definitions, start, rows };
    }
    for (const [index, element] of this.#shown.rows.entries()) {
      element.ariaCurrent = start + index === current ? "true" : null;
    }
    this.#scrollTo(this.#shown.rows[current - start]);
  }

  /** `scrollIntoView` would move a narrow page too, away from the editor. */
  #scrollTo(element: HTMLElement | undefined): void {
    if (!element) return;
    const [inner, outer] = [element.getBoundingClientRect(), this.#element.getBoundingClientRect()];
    this.#element.scrollTop += Math.min(inner.top - outer.top, Math.max(0, inner.bottom - outer.bottom));
  }
}
