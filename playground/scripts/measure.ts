// Prints the size of the built page, and its time to check a program beside that of the command.
//
// Usage: measure.ts SUBROW PROGRAM

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { type Session, toFragment } from "../src/session.ts";
import { launch } from "./browser.ts";
import { serve } from "./server.ts";
import { compressedBytes } from "./size.ts";

const RUNS = 20;

const [command, file] = process.argv.slice(2);
if (!command || !file) throw new Error("usage: npm run measure SUBROW PROGRAM");

const session: Session = {
  tab: "program",
  program: readFileSync(file, "utf8"),
  constraints: "",
  signature: 'extends = "standard"',
  form: "brief",
  widening: "never",
  notation: "standard",
};

/** Runs in the page before its own script, and notes the time from each request for a check to its answer. */
const STOPWATCH = `
  globalThis.times = [];
  const post = Worker.prototype.postMessage;
  Worker.prototype.postMessage = function (message) {
    const start = performance.now();
    const stop = ({ data }) => times.push(data.Ok ? performance.now() - start : NaN);
    if (message.request.kind === "check") {
      const answer = this.onmessage;
      this.onmessage = (event) => (stop(event), (this.onmessage = answer)(event));
    }
    post.call(this, message);
  };`;

const server = await serve(0);
const browser = await launch();
const page = await browser.newPage();
await page.addInitScript(STOPWATCH);
await page.goto(server.url + (await toFragment(session)));

const native: number[] = [];
for (let run = 0; run < RUNS; run++) {
  await page.locator('#inspector[aria-busy="false"]').waitFor();
  await page.waitForTimeout(500);
  const start = performance.now();
  execFileSync(command, ["infer", file, "--brief", "--all-errors", "--format", "json"], { stdio: "ignore" });
  native.push(performance.now() - start);
  await page.locator("#program-panel .cm-content").press("Space");
}
const [first = NaN, ...later] = await page.evaluate<number[]>("times");
await browser.close();
await server.close();

function median(times: number[]): number {
  return times.toSorted((a, b) => a - b)[times.length >> 1] ?? NaN;
}

function report(what: string, time: number, nativeTime: number): void {
  console.log(
    `${what}: ${time.toFixed(1)} ms, against ${nativeTime.toFixed(1)} ms: ${(time / nativeTime).toFixed(1)} times`,
  );
}

console.log(`the page: ${compressedBytes()} bytes with gzip`);
report("after a keystroke, fastest", Math.min(...later), Math.min(...native));
report("after a keystroke, median", median(later), median(native));
report("the first check, with the start of the worker", first, median(native));
