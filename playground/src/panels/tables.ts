// The passes of one definition, its verdicts, and the declarations of a signature.

import { type Child, html, prose, remark } from "../dom.ts";
import type { Declarations, Judgement, Stage } from "../protocol.ts";

/** The symbols that are listed of one kind. */
const MOST_SYMBOLS = 500;

function table(columns: string[], rows: [string, ...Child[]][]): HTMLElement {
  const head = html("tr", {}, ...columns.map((column) => html("th", { scope: "col" }, column)));
  const body = rows.map(([name, ...cells]) =>
    html("tr", {}, html("th", { scope: "row" }, name), ...cells.map((cell) => html("td", {}, cell))),
  );
  return html("table", {}, html("thead", {}, head), html("tbody", {}, ...body));
}

export function passesView(stages: Stage[]): HTMLElement {
  return table(
    ["after", "size", "scheme"],
    stages.map(({ pass, size, scheme }) => [pass, `${size}`, html("code", {}, scheme)]),
  );
}

export function verdictsView(judgements: Judgement[]): HTMLElement {
  return table(
    ["system", "verdict", "scheme or reason"],
    judgements.map(({ system, verdict, text }) => [
      system,
      html("span", { class: `verdict ${verdict}` }, verdict),
      verdict === "accepted" ? html("code", {}, text) : html("span", {}, ...prose(text)),
    ]),
  );
}

export function declarationsView({ kinds, warnings }: Declarations): HTMLElement[] {
  const listed = (symbols: string[]) =>
    html("code", {}, [...symbols.slice(0, MOST_SYMBOLS), ...(symbols.length > MOST_SYMBOLS ? ["…"] : [])].join("\n"));
  return [
    ...warnings.map((warning) => remark(`Warning: ${warning}`)),
    table(
      ["kind", "symbols, with the variance of each parameter"],
      kinds.map(({ name, symbols }) => [name, listed(symbols)]),
    ),
  ];
}
