// Starts the page: loads the engine, fills the menu, and keeps the address and the session in step.

import { byId, html } from "./dom.ts";
import { loadCode } from "./engine.ts";
import { EXAMPLES, FIRST_SESSION } from "./examples.ts";
import { Playground } from "./playground.ts";
import { fromFragment, toFragment } from "./session.ts";

/** Browsers refuse to change the address many times a second. */
const ADDRESS_PAUSE_MS = 500;

const menu = byId("examples", HTMLSelectElement);

function notify(message: string): void {
  byId("notice", HTMLElement).textContent = message;
}

function offerExamples(playground: Playground): void {
  for (const [label, examples] of Object.entries(EXAMPLES)) {
    menu.append(html("optgroup", { label }, ...examples.map(({ title }) => html("option", {}, title))));
  }
  menu.addEventListener("change", () => {
    const example = Object.values(EXAMPLES).flat()[menu.selectedIndex - 1];
    if (!example) return;
    const { selectedIndex } = menu;
    playground.open(example);
    menu.selectedIndex = selectedIndex;
  });
}

async function start(): Promise<void> {
  let timer: number | undefined;
  const playground = new Playground(await loadCode(), () => {
    menu.selectedIndex = 0;
    notify("");
    clearTimeout(timer);
    timer = window.setTimeout(() => updateAddress().catch((error) => notify(error.message)), ADDRESS_PAUSE_MS);
  });

  async function updateAddress(): Promise<void> {
    history.replaceState(null, "", await toFragment(playground.session));
  }

  async function followAddress(): Promise<void> {
    clearTimeout(timer);
    const session = await fromFragment(location.hash);
    playground.session = session ?? FIRST_SESSION;
    clearTimeout(timer);
    if (!session && location.hash) notify("This link is damaged, cut short or too long. Here is the first example.");
  }

  async function copyLink(): Promise<void> {
    await updateAddress();
    try {
      await navigator.clipboard.writeText(location.href);
      notify("The link is copied.");
    } catch {
      notify("The link is in the address bar.");
    }
  }

  offerExamples(playground);
  byId("copy", HTMLElement).addEventListener("click", () => copyLink().catch((error) => notify(error.message)));
  addEventListener("hashchange", followAddress);
  await followAddress();
}

start().catch((error) => {
  const advice = location.protocol === "file:" ? " It must be served over HTTP, as playground/serve.sh does." : "";
  notify(`The checker did not load (${error}).${advice}`);
});
