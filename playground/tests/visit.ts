// A visitor of the built page. Every wait is for a state of the page, never for a time.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import type { Browser, BrowserContextOptions, Locator, Page } from "playwright-core";
import { launch } from "../scripts/browser.ts";
import { type Server, serve } from "../scripts/server.ts";

/** Only a page that is dead takes this long. */
const GIVE_UP_MS = 90_000;

let browser: Browser;
let server: Server;

before(async () => {
  server = await serve(0);
  browser = await launch();
});

after(async () => {
  await browser?.close();
  await server?.close();
});

export class Visit {
  constructor(readonly page: Page) {}

  get editor(): Locator {
    return this.page.locator("#texts > :not([hidden]) .cm-content");
  }

  /** Loads the page afresh. */
  async open(fragment = ""): Promise<void> {
    await this.page.goto("about:blank");
    await this.page.goto(server.url + fragment);
    await this.answered();
  }

  async answered(): Promise<void> {
    await this.page.locator('#results[aria-busy="false"]').waitFor();
  }

  /** Replaces the text, and does not wait for the answer. */
  async paste(text: string): Promise<void> {
    await this.editor.press("ControlOrMeta+a");
    await this.editor.evaluate((editor, pasted) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", pasted);
      editor.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
    }, text);
  }

  async enter(text: string): Promise<void> {
    await this.paste(text);
    await this.answered();
  }

  async tab(name: string): Promise<void> {
    await this.page.getByRole("tab", { name }).click();
    await this.answered();
  }

  async texts(selector: string): Promise<string[]> {
    await this.answered();
    return this.page.locator(selector).allTextContents();
  }

  types(): Promise<string[]> {
    return this.texts("#types > ol > li:not(.rejected)");
  }

  /** The texts of some elements of the inspector. */
  async inspected(selector: string): Promise<string[]> {
    await this.page.locator('#inspector[aria-busy="false"]').waitFor();
    return this.page.locator(`#inspector ${selector}`).allTextContents();
  }

  /** Moves the pointer onto the last occurrence of a word in the editor. */
  async pointAt(word: string): Promise<void> {
    const { x, y } = await this.editor.evaluate((editor, wanted) => {
      const [walker, range] = [document.createTreeWalker(editor, NodeFilter.SHOW_TEXT), new Range()];
      while (walker.nextNode()) {
        const start = walker.currentNode.textContent?.lastIndexOf(wanted) ?? -1;
        if (start < 0) continue;
        range.setStart(walker.currentNode, start);
        range.setEnd(walker.currentNode, start + wanted.length);
      }
      const box = range.getBoundingClientRect();
      return { x: box.x + box.width / 2, y: box.y + box.height / 2 };
    }, word);
    await this.page.mouse.move(x, y);
  }
}

/** A test that starts on a fresh page, which must raise no error and ask no other site for anything. */
export function visit(name: string, body: (visit: Visit) => Promise<void>, options: BrowserContextOptions = {}): void {
  test(name, async () => {
    const context = await browser.newContext(options);
    try {
      context.setDefaultTimeout(GIVE_UP_MS);
      const [page, faults] = [await context.newPage(), [] as string[]];
      page.on("pageerror", (error) => faults.push(`${error}`));
      page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
      page.on(
        "request",
        (request) =>
          request
            .url()
            .replace(/^blob:/, "")
            .startsWith(server.url) || faults.push(request.url()),
      );
      const visitor = new Visit(page);
      await visitor.open();
      await body(visitor);
      assert.deepEqual(faults, []);
    } finally {
      await context.close();
    }
  });
}
