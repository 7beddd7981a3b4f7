// One text in CodeMirror, with its errors underlined and its types on hover.

import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { type Diagnostic, nextDiagnostic, previousDiagnostic, setDiagnostics } from "@codemirror/lint";
import type { Extension } from "@codemirror/state";
import { EditorView, hoverTooltip, keymap, lineNumbers, type Tooltip } from "@codemirror/view";
import { html, prose } from "./dom.ts";
import { problemView } from "./panels/problem.ts";
import type { Hover, Problem, Range } from "./protocol.ts";

export interface Listener {
  edited(): void;
  moved(): void;
  /** The type of the expression around the character at an offset. */
  typeAt(offset: number): Promise<Hover | undefined>;
}

/** The problems that are underlined. The list beside the editor has the rest. */
const MOST_UNDERLINED = 1000;

export class Editor {
  readonly #view: EditorView;

  constructor(parent: HTMLElement, label: string, language: Extension, listener: Listener) {
    const tooltip = async (_: EditorView, position: number, side: number): Promise<Tooltip | null> => {
      const hover = await listener.typeAt(side < 0 ? position - 1 : position);
      if (!hover) return null;
      // The tooltip of a long expression would stand far from the pointer, and hide those of its parts.
      const word = this.#view.state.wordAt(position) ?? { from: position, to: position };
      return { pos: word.from, end: word.to, above: true, create: () => ({ dom: this.describe(hover) }) };
    };
    this.#view = new EditorView({
      parent,
      extensions: [
        language,
        lineNumbers(),
        history(),
        bracketMatching(),
        hoverTooltip(tooltip, { hideOnChange: true }),
        keymap.of([...defaultKeymap, ...historyKeymap, { key: "F8", run: nextDiagnostic, shift: previousDiagnostic }]),
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ "aria-label": label }),
        EditorView.updateListener.of((update) => {
          if (update.docChanged) listener.edited();
          else if (update.selectionSet) listener.moved();
        }),
      ],
    });
  }

  get text(): string {
    return this.#view.state.doc.toString();
  }

  /** One step of undoing brings the old text back. */
  set text(insert: string) {
    if (insert === this.text) return;
    const changes = { from: 0, to: this.#view.state.doc.length, insert };
    this.#view.dispatch({
      changes,
      selection: { anchor: 0 },
      scrollIntoView: true,
      annotations: isolateHistory.of("full"),
    });
    this.underline([]);
  }

  get selection(): Range {
    return this.#view.state.selection.main;
  }

  /** Selects a range and gives the editor the keyboard. */
  reveal = (range: Range): void => {
    const { from, to } = this.#within(range);
    this.#view.dispatch({ selection: { anchor: from, head: to }, scrollIntoView: true });
    this.#view.focus();
  };

  describe({ range, type }: Hover): HTMLElement {
    const expression = this.#view.state.sliceDoc(range.from, range.to).replace(/\s+/g, " ");
    const short = expression.length > 40 ? `${expression.slice(0, 39).toWellFormed()}…` : expression;
    return html("code", { class: "hover" }, html("span", {}, `${short} : `), type);
  }

  underline(problems: Problem[]): void {
    const diagnostics = problems.slice(0, MOST_UNDERLINED).flatMap((problem) =>
      problem.places.map(
        ({ range, note }, index): Diagnostic => ({
          ...this.#within(range),
          severity: index === 0 ? "error" : "info",
          message: index === 0 ? problem.message : note,
          renderMessage: () =>
            index === 0
              ? problemView(problem, this.reveal)
              : html("span", {}, ...prose(`${note} (for the error on line ${problem.places[0]?.line})`)),
        }),
      ),
    );
    this.#view.dispatch(setDiagnostics(this.#view.state, diagnostics));
  }

  /** A range may be of an earlier text. */
  #within({ from, to }: Range): Range {
    const { length } = this.#view.state.doc;
    return { from: Math.min(from, length), to: Math.min(to, length) };
  }
}
