// The definition under the cursor in detail. Only the view that is shown is computed.

import { byId, remark } from "./dom.ts";
import type { Engine } from "./engine.ts";
import { graphView } from "./panels/graph.ts";
import { problemView, type Reveal } from "./panels/problem.ts";
import { passesView, verdictsView } from "./panels/tables.ts";
import { type Definition, type Input, PASSES, type Reply } from "./protocol.ts";
import { oneOf } from "./session.ts";
import { Tabs } from "./tabs.ts";

const VIEWS = ["passes", "graph", "systems"] as const;
export type View = (typeof VIEWS)[number];

export interface Subject {
  input: Input;
  definition: Definition;
  /** The position of the definition among all. */
  index: number;
  reveal: Reveal;
}

export class Inspector {
  readonly #engine: Engine;
  readonly #tabs = new Tabs(VIEWS, () => this.#refresh());
  readonly #pass = byId("pass", HTMLSelectElement);
  readonly #section = byId("inspector", HTMLElement);
  #subject: Subject | undefined;

  constructor(engine: Engine) {
    this.#engine = engine;
    // A view may have nothing to focus, and the keyboard must scroll it.
    for (const view of VIEWS) byId(`${view}-panel`, HTMLElement).tabIndex = 0;
    this.#pass.addEventListener("change", () => this.#refresh());
  }

  choose(view: View): void {
    this.#tabs.show(view);
  }

  show(subject: Subject | undefined): void {
    if (subject && subject.definition === this.#subject?.definition && this.#section.ariaBusy !== "true") return;
    this.#subject = subject;
    void this.#refresh();
  }

  /** Stops working on a text that has changed. What is shown stays, dimmed. */
  suspend(): void {
    this.#engine.cancel();
    this.#section.ariaBusy = "true";
  }

  async #refresh(): Promise<void> {
    const subject = this.#subject;
    const target = byId(`${this.#tabs.current}-view`, HTMLElement);
    this.suspend();
    const view = subject ? await this.#view(subject) : remark("There is no definition to look at.");
    if (!view) return;
    byId("subject", HTMLElement).textContent = subject?.definition.name ?? "";
    for (const name of VIEWS) byId(`${name}-view`, HTMLElement).replaceChildren();
    target.append(view);
    this.#section.ariaBusy = "false";
  }

  /** There is none if the request was replaced. */
  async #view({ input, definition: { name, scheme }, index: definition, reveal }: Subject): Promise<Node | undefined> {
    const shown = <T>(reply: Reply<T> | undefined, view: (answer: T) => Node) =>
      reply && ("Ok" in reply ? view(reply.Ok) : problemView(reply.Err, reveal));
    if (this.#tabs.current === "systems") {
      return shown(await this.#engine.ask({ kind: "verdicts", input, definition }), verdictsView);
    }
    if (scheme === null) return remark(`\`${name}\` is rejected, so it has no scheme. Another system may accept it.`);
    if (this.#tabs.current === "passes") {
      return shown(await this.#engine.ask({ kind: "passes", input, definition }), passesView);
    }
    const pass = oneOf(PASSES, this.#pass.value);
    return shown(await this.#engine.ask({ kind: "graph", input, definition, pass }), (picture) =>
      picture
        ? graphView(picture, `The constraint graph of ${name}`)
        : remark("This graph is too large to draw. The command prints it with `--format dot`."),
    );
  }
}
