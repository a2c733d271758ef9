/** The page's end of a worker. */

import { packedModule, workerScript } from "embedded:engine";
import { fromBase64, pipe } from "../bytes";
import type { Failure, FromWorker, Output, Replies, Reply, Request, ToWorker } from "./protocol";

const workerUrl = URL.createObjectURL(new Blob([workerScript], { type: "text/javascript" }));

/** All the workers share it, and with it the code that the browser has optimised so far. */
let compiled: Promise<WebAssembly.Module> | undefined;

async function compile(): Promise<WebAssembly.Module> {
  return WebAssembly.compile(await pipe(fromBase64(packedModule), new DecompressionStream("gzip")));
}

/** An engine in a worker of its own, which starts at once. It takes one request at a time. */
export class Engine {
  onOutput?: (output: Output) => void;
  private readonly worker = new Worker(workerUrl);
  private readonly started = (compiled ??= compile()).then((module) => this.send(module));
  private settle?: (reply: Reply) => void;

  constructor() {
    this.worker.onmessage = ({ data }: MessageEvent<FromWorker>) =>
      "reply" in data ? this.settle?.(data.reply) : this.onOutput?.(data.output);
    this.worker.onerror = (event) => this.fail(event.message);
  }

  ask<R extends Request>(request: R): Promise<Replies[R["command"]] | Failure> {
    return new Promise((resolve) => {
      this.settle = resolve as (reply: Reply) => void;
      this.started.then(() => this.send(request)).catch((cause) => this.fail(String(cause)));
    });
  }

  /** Ends the worker, whatever it is doing, and frees its memory. No reply or output follows. */
  close(): void {
    this.settle = undefined;
    this.worker.onmessage = null;
    this.worker.terminate();
  }

  private send(message: ToWorker): void {
    this.worker.postMessage(message);
  }

  private fail(cause: string): void {
    this.settle?.({ kind: "error", text: `error: this browser cannot start the engine: ${cause}` });
  }
}
