// Runs the engine off the page's thread, one request at a time.

import { layOut } from "./layout.ts";
import { failure, type Graph, type Reply, type Request, type ToWorker } from "./protocol.ts";

/** `engine/src/exports.rs` defines these. */
interface Exports {
  memory: WebAssembly.Memory;
  buffer_new(length: number): number;
  buffer_start(buffer: number): number;
  buffer_length(buffer: number): number;
  buffer_free(buffer: number): void;
  answer(buffer: number): void;
}

/** The memory of an instance never shrinks, so one that has grown beyond this is given up. */
const MOST_IDLE_BYTES = 64 << 20;

let idle: Exports | undefined;

function call(engine: Exports, request: Request): Reply<unknown> {
  // A lone surrogate is not text for Rust. Its replacement is as long, so places stay right.
  const json = JSON.stringify(request, (_, value) => (typeof value === "string" ? value.toWellFormed() : value));
  const bytes = new TextEncoder().encode(json);
  const buffer = engine.buffer_new(bytes.length);
  const contents = () =>
    new Uint8Array(engine.memory.buffer, engine.buffer_start(buffer) >>> 0, engine.buffer_length(buffer));
  contents().set(bytes);
  engine.answer(buffer);
  const answer = new TextDecoder().decode(contents());
  engine.buffer_free(buffer);
  return JSON.parse(answer);
}

async function reply({ module, request }: ToWorker): Promise<Reply<unknown>> {
  const engine = idle ?? ((await WebAssembly.instantiate(module)).exports as unknown as Exports);
  // A call that traps leaves the instance in no known state, so it is kept only after one that returns.
  idle = undefined;
  const outcome = call(engine, request);
  if (engine.memory.buffer.byteLength <= MOST_IDLE_BYTES) idle = engine;
  return request.kind === "graph" && "Ok" in outcome && outcome.Ok ? { Ok: layOut(outcome.Ok as Graph) } : outcome;
}

function explain(error: unknown): Reply<never> {
  // Browsers agree on no class for this error.
  return /call stack|too much recursion/i.test(String(error))
    ? failure("limit", "the input nests deeper than the browser's call stack allows")
    : failure("internal", `the checker ran out of memory or failed, and was restarted (${error})`);
}

self.onmessage = async ({ data }: MessageEvent<ToWorker>) => postMessage(await reply(data).catch(explain));
