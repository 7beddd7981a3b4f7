// Colours for the reference language and for signature files. The library, not this, decides what parses.

import { HighlightStyle, StreamLanguage, type StringStream, syntaxHighlighting } from "@codemirror/language";
import { toml } from "@codemirror/legacy-modes/mode/toml";
import { tags } from "@lezer/highlight";

const KEYWORDS = new Set(
  "and as else fun function if in let match rec then type val when where with without".split(" "),
);

interface State {
  openComments: number;
}

function comment(stream: StringStream, state: State): string {
  do {
    if (stream.match("(*")) state.openComments++;
    else if (stream.match("*)")) state.openComments--;
    else stream.next();
  } while (state.openComments > 0 && !stream.eol());
  return "comment";
}

function token(stream: StringStream, state: State): string | null {
  if (state.openComments > 0 || stream.match("(*", false)) return comment(stream, state);
  if (stream.match(/^\/\/.*/)) return "comment";
  if (stream.match(/^"(?:[^"\\]|\\.)*"?/)) return "string";
  if (stream.match(/^(?:\d\w*|true\b|false\b)/)) return "number";
  if (stream.match(/^'[\p{L}\p{N}_]+/u)) return "typeName";
  if (stream.match(/^[`\p{Lu}][\p{L}\p{N}_']*/u)) return "atom";
  if (stream.match(/^[\p{L}_][\p{L}\p{N}_']*/u)) return KEYWORDS.has(stream.current()) ? "keyword" : null;
  stream.next();
  return null;
}

const colours = syntaxHighlighting(
  HighlightStyle.define([
    { tag: tags.keyword, color: "var(--keyword)" },
    { tag: tags.comment, color: "var(--quiet)" },
    { tag: [tags.string, tags.number], color: "var(--literal)" },
    { tag: [tags.atom, tags.typeName, tags.propertyName], color: "var(--accent)" },
  ]),
);

export const referenceLanguage = [
  StreamLanguage.define<State>({
    startState: () => ({ openComments: 0 }),
    token,
    languageData: { commentTokens: { line: "//", block: { open: "(*", close: "*)" } } },
  }),
  colours,
];

export const signatureLanguage = [StreamLanguage.define(toml), colours];
