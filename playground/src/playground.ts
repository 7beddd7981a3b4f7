// Joins the editors, the switches and the panels. Each change asks the engine again, and drops the answers in flight.

import { byId, counted } from "./dom.ts";
import { Editor, type Listener } from "./editor.ts";
import { type Code, Engine } from "./engine.ts";
import type { Example } from "./examples.ts";
import { referenceLanguage, signatureLanguage } from "./highlight.ts";
import { Inspector } from "./inspector.ts";
import { problemView } from "./panels/problem.ts";
import { declarationsView } from "./panels/tables.ts";
import { TypeList } from "./panels/types.ts";
import {
  type Definition,
  FORMS,
  type Hover,
  type Input,
  type Language,
  NOTATIONS,
  type Options,
  type Problem,
  WIDENINGS,
} from "./protocol.ts";
import { oneOf, type Session, TABS, type Tab } from "./session.ts";
import { Tabs } from "./tabs.ts";

/** How long typing must pause before the text is checked. */
const PAUSE_MS = 80;

export class Playground {
  readonly #checker: Engine;
  readonly #hoverer: Engine;
  readonly #inspector: Inspector;
  readonly #editors: Record<Tab, Editor>;
  readonly #onChange: () => void;
  readonly #tabs = new Tabs(TABS, () => this.#changed());
  readonly #switches = byId("switches", HTMLFormElement);
  readonly #results = byId("results", HTMLElement);
  readonly #types = new TypeList(byId("types", HTMLElement));
  /** The answer for the input as it stands. There is none while it is being checked, or if it does not parse. */
  #checked: { input: Input; definitions: Definition[] } | undefined;
  /** The tab that the panels show an answer for. */
  #answered: Tab | undefined;
  #timer: number | undefined;

  constructor(code: Code, onChange: () => void) {
    this.#checker = new Engine(code);
    this.#hoverer = new Engine(code);
    this.#inspector = new Inspector(new Engine(code));
    this.#onChange = onChange;
    const listener: Listener = {
      edited: () => this.#changed(),
      moved: () => this.#followCursor(),
      typeAt: (offset) => this.#typeAt(offset),
    };
    const panel = (tab: Tab) => byId(`${tab}-panel`, HTMLElement);
    this.#editors = {
      program: new Editor(panel("program"), "Program", referenceLanguage, listener),
      constraints: new Editor(panel("constraints"), "Constraints", referenceLanguage, listener),
      signature: new Editor(panel("signature"), "Signature file", signatureLanguage, listener),
    };
    this.#switches.addEventListener("change", () => this.#changed());
  }

  get session(): Session {
    const { program, constraints, signature } = this.#editors;
    const texts = { program: program.text, constraints: constraints.text, signature: signature.text };
    return { tab: this.#tabs.current, ...texts, ...this.#options };
  }

  set session(session: Session) {
    this.#tabs.show(session.tab);
    for (const tab of TABS) this.#editors[tab].text = session[tab];
    for (const name of ["form", "widening", "notation"] as const) {
      (this.#switches.elements.namedItem(name) as RadioNodeList | HTMLSelectElement).value = session[name];
    }
    this.#answered = undefined;
    this.#changed();
  }

  open({ session, view }: Example): void {
    this.#inspector.choose(view);
    this.session = { ...this.session, ...session };
  }

  get #options(): Options {
    const chosen = new FormData(this.#switches);
    return {
      form: oneOf(FORMS, chosen.get("form")),
      widening: oneOf(WIDENINGS, chosen.get("widening")),
      notation: oneOf(NOTATIONS, chosen.get("notation")),
    };
  }

  get #editor(): Editor {
    return this.#editors[this.#tabs.current];
  }

  #changed(): void {
    this.#checked = undefined;
    this.#checker.cancel();
    this.#hoverer.cancel();
    this.#inspector.suspend();
    this.#results.ariaBusy = "true";
    byId("at-cursor", HTMLElement).replaceChildren();
    clearTimeout(this.#timer);
    this.#timer = window.setTimeout(() => {
      const tab = this.#tabs.current;
      void (tab === "signature" ? this.#checkSignature() : this.#check(tab));
    }, PAUSE_MS);
    this.#onChange();
  }

  async #check(language: Language): Promise<void> {
    const input = { text: this.#editor.text, language, signature: this.#editors.signature.text, ...this.#options };
    if (language === "constraints") input.notation = "standard";
    const reply = await this.#checker.ask({ kind: "check", input });
    if (!reply) return;
    if ("Err" in reply) {
      // Half-typed text seldom parses, so the last types of this text stay, dimmed.
      if (this.#answered !== language) this.#types.show([], 0, this.#editor.reveal);
      this.#inspector.show(undefined);
      return this.#conclude("Not checked", [reply.Err], reply.Err);
    }
    const definitions = reply.Ok;
    const problems = definitions.flatMap((definition) => definition.problems);
    this.#checked = { input, definitions };
    this.#conclude(`${counted(definitions.length, "definition")}, ${counted(problems.length, "error")}`, problems);
    this.#followCursor();
  }

  async #checkSignature(): Promise<void> {
    const reply = await this.#checker.ask({ kind: "signature", text: this.#editor.text });
    if (!reply) return;
    byId("declarations", HTMLElement).replaceChildren(...("Ok" in reply ? declarationsView(reply.Ok) : []));
    if ("Err" in reply) this.#conclude("The signature is refused", [reply.Err], reply.Err);
    else this.#conclude("The other two tabs are checked over this signature", []);
  }

  /** `obstacle` is a problem of the whole text. */
  #conclude(summary: string, problems: Problem[], obstacle?: Problem): void {
    this.#answered = this.#tabs.current;
    this.#editor.underline(problems);
    byId("summary", HTMLElement).textContent = summary;
    byId("obstacle", HTMLElement).replaceChildren(...(obstacle ? [problemView(obstacle, this.#editor.reveal)] : []));
    document.body.dataset.answered = this.#answered;
    this.#results.ariaBusy = "false";
  }

  #followCursor(): void {
    if (!this.#checked) return;
    const { input, definitions } = this.#checked;
    const { selection, reveal } = this.#editor;
    const index = definitionAt(input.text, definitions, selection.from);
    const definition = definitions[index];
    this.#types.show(definitions, index, reveal);
    this.#inspector.show(definition && { input, definition, index, reveal });
    // A keyboard and a touch screen have no hover.
    byId("at-cursor", HTMLElement).replaceChildren();
    const isAfterWord = /^\S(\s|$)/.test(input.text.slice(Math.max(0, selection.from - 1), selection.from + 1));
    void this.#typeAt(Math.max(0, selection.from - Number(isAfterWord))).then((hover) => {
      if (hover) byId("at-cursor", HTMLElement).replaceChildren(this.#editor.describe(hover));
    });
  }

  async #typeAt(at: number): Promise<Hover | undefined> {
    const reply = this.#checked && (await this.#hoverer.ask({ kind: "hover", input: this.#checked.input, at }));
    return (reply && "Ok" in reply && reply.Ok) || undefined;
  }
}

/** The definition that holds an offset; or else the first that starts on its line; or else the last before it. */
function definitionAt(text: string, definitions: Definition[], offset: number): number {
  const next = definitions.findIndex(({ range }) => offset <= range.to);
  if (next < 0) return Math.max(0, definitions.length - 1);
  const isOnLaterLine = text.slice(offset, definitions[next]?.range.from).includes("\n");
  return isOnLaterLine ? Math.max(0, next - 1) : next;
}
