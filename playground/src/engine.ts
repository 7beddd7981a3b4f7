// The page's side of a worker. Only the latest request matters, and none may run for ever.

import { type Answers, failure, type Reply, type Request, type ToWorker } from "./protocol.ts";

/** A request that was replaced may run until it is this old. Most end sooner, which saves starting a worker. */
const GRACE_MS = 300;
const TIME_LIMIT_SECONDS = 30;

/** What a worker is made from. It is loaded once, so that starting another needs no network. */
export interface Code {
  module: WebAssembly.Module;
  script: string;
}

async function load(path: string): Promise<Response> {
  const response = await fetch(path);
  if (!response.ok) throw new Error(`${path}: status ${response.status}`);
  return response;
}

export async function loadCode(): Promise<Code> {
  const [module, script] = await Promise.all([
    load("engine.wasm").then(async (response) => WebAssembly.compile(await response.arrayBuffer())),
    load("worker.js").then((response) => response.text()),
  ]);
  return { module, script: URL.createObjectURL(new Blob([script], { type: "text/javascript" })) };
}

interface Job {
  request: Request;
  /** Only its first call counts. */
  settle(reply: Reply<unknown> | undefined): void;
}

export class Engine {
  readonly #code: Code;
  #worker: Worker | undefined;
  #running: (Job & { since: number }) | undefined;
  #waiting: Job | undefined;
  #timer: number | undefined;

  constructor(code: Code) {
    this.#code = code;
  }

  /** The reply, or nothing if the request is replaced or cancelled first. */
  ask<R extends Request>(request: R): Promise<Reply<Answers[R["kind"]]> | undefined> {
    this.cancel();
    return new Promise((settle) => {
      this.#waiting = { request, settle: settle as Job["settle"] };
      if (!this.#running) this.#next();
    });
  }

  cancel(): void {
    this.#waiting?.settle(undefined);
    this.#waiting = undefined;
    if (!this.#running) return;
    this.#running.settle(undefined);
    this.#stopIn(this.#running.since + GRACE_MS - performance.now());
  }

  #next(): void {
    const job = this.#waiting;
    this.#waiting = undefined;
    if (!job) return;
    this.#running = { ...job, since: performance.now() };
    this.#worker ??= this.#start();
    this.#worker.postMessage({ module: this.#code.module, request: job.request } satisfies ToWorker);
    this.#stopIn(TIME_LIMIT_SECONDS * 1000);
  }

  #start(): Worker {
    const worker = new Worker(this.#code.script);
    worker.onmessage = ({ data }) => this.#finish(data);
    worker.onerror = ({ message }) => this.#stop(failure("internal", `the checker's worker failed (${message})`));
    return worker;
  }

  #finish(reply: Reply<unknown>): void {
    clearTimeout(this.#timer);
    this.#running?.settle(reply);
    this.#running = undefined;
    this.#next();
  }

  #stop(reply: Reply<never>): void {
    if (this.#worker) {
      this.#worker.onmessage = null;
      this.#worker.onerror = null;
      this.#worker.terminate();
      this.#worker = undefined;
    }
    this.#finish(reply);
  }

  #stopIn(milliseconds: number): void {
    clearTimeout(this.#timer);
    const reply = failure("limit", `checking was stopped after ${TIME_LIMIT_SECONDS} seconds`);
    this.#timer = window.setTimeout(() => this.#stop(reply), milliseconds);
  }
}
