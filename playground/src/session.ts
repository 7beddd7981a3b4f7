// All that a visitor has typed and chosen, and the link that carries it.
//
// The link's fragment is the session as JSON, deflated, in base64url. A browser sends no fragment to a server.

import { FORMS, LANGUAGES, NOTATIONS, type Options, WIDENINGS } from "./protocol.ts";

export const TABS = [...LANGUAGES, "signature"] as const;
export type Tab = (typeof TABS)[number];

export type Session = Options & Record<Tab, string> & { tab: Tab };

const PREFIX = "#v1:";

/** A short link can inflate to gigabytes. */
const MOST_BYTES = 4 << 20;

export async function toFragment(session: Session): Promise<string> {
  const json = new Blob([JSON.stringify(session)]);
  if (json.size > MOST_BYTES) throw new Error("The text is too long for a link.");
  const deflated = await new Response(json.stream().pipeThrough(new CompressionStream("deflate"))).arrayBuffer();
  const base64 = btoa(Array.from(new Uint8Array(deflated), (byte) => String.fromCharCode(byte)).join(""));
  return PREFIX + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

async function inflate(base64url: string): Promise<string> {
  const bytes = Uint8Array.from(atob(base64url.replaceAll("-", "+").replaceAll("_", "/")), (it) => it.charCodeAt(0));
  let length = 0;
  const bounded = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, output) {
      length += chunk.length;
      if (length > MOST_BYTES) output.error(new Error("too long"));
      else output.enqueue(chunk);
    },
  });
  const inflated = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Response(inflated.pipeThrough(bounded)).text();
}

export function oneOf<T>(choices: readonly T[], value: unknown): T {
  const choice = choices.find((it) => it === value);
  if (choice === undefined) throw new Error(`not one of ${choices.join(", ")}`);
  return choice;
}

function text(value: unknown): string {
  if (typeof value !== "string") throw new Error("not a text");
  return value;
}

/** The session of a link, or nothing if the link is damaged or too long. */
export async function fromFragment(fragment: string): Promise<Session | undefined> {
  if (!fragment.startsWith(PREFIX)) return undefined;
  try {
    const stored: Record<keyof Session, unknown> = JSON.parse(await inflate(fragment.slice(PREFIX.length)));
    return {
      tab: oneOf(TABS, stored.tab),
      program: text(stored.program),
      constraints: text(stored.constraints),
      signature: text(stored.signature),
      form: oneOf(FORMS, stored.form),
      widening: oneOf(WIDENINGS, stored.widening),
      notation: oneOf(NOTATIONS, stored.notation),
    };
  } catch {
    return undefined;
  }
}
