/** A worker's script: it holds one instance of the engine, and passes requests to it. */

import { Printer } from "./printer";
import type { FromWorker, Reply, Request, ToWorker } from "./protocol";

/** As in `web/engine/src/platform/mod.rs`. */
enum Channel {
  Reply,
  StandardOutput,
  StandardError,
  Panic,
}

interface Exports {
  memory: WebAssembly.Memory;
  lamprey_respond(length: number): void;
}

const post: (message: FromWorker) => void = (message) => postMessage(message);

class Instance {
  private readonly exports: Exports;
  private request = new Uint8Array();
  private printer?: Printer;
  private panic?: string;

  constructor(module: WebAssembly.Module) {
    const host = {
      take_request: (start: number, length: number) => this.bytes(start, length).set(this.request),
      send: (channel: Channel, start: number, length: number) => this.receive(channel, this.bytes(start, length)),
      milliseconds_since_epoch: () => performance.timeOrigin + performance.now(),
    };
    this.exports = new WebAssembly.Instance(module, { host }).exports as unknown as Exports;
  }

  respond(request: Request): void {
    this.request = new TextEncoder().encode(JSON.stringify(request, wellFormed));
    this.printer = new Printer((output) => post({ output }));
    try {
      this.exports.lamprey_respond(this.request.length);
    } catch (trap) {
      throw this.panic ?? trap;
    }
  }

  /** An address above 2 GiB arrives as a negative number. */
  private bytes(start: number, length: number): Uint8Array {
    return new Uint8Array(this.exports.memory.buffer, start >>> 0, length >>> 0);
  }

  private receive(channel: Channel, bytes: Uint8Array): void {
    switch (channel) {
      case Channel.Reply:
        this.printer?.flush();
        return post({ reply: JSON.parse(new TextDecoder().decode(bytes)) as Reply });
      case Channel.StandardOutput:
        return this.printer?.write("out", bytes);
      case Channel.StandardError:
        return this.printer?.write("err", bytes);
      case Channel.Panic:
        this.panic = new TextDecoder().decode(bytes);
    }
  }
}

/** JavaScript's strings may hold half a character, and Rust's may not. */
function wellFormed(_key: string, value: unknown): unknown {
  return typeof value === "string" ? value.replace(/\p{Surrogate}/gu, "\uFFFD") : value;
}

let compiled: WebAssembly.Module;
let instance: Instance | undefined;

onmessage = ({ data }: MessageEvent<ToWorker>) => {
  try {
    if (data instanceof WebAssembly.Module) compiled = data;
    instance ??= new Instance(compiled);
    if ("command" in data) instance.respond(data as Request);
  } catch (cause) {
    // A trap leaves the instance's memory in no known state.
    instance = undefined;
    post({ reply: { kind: "error", text: `error: the engine broke down\n${String(cause)}` } });
  }
};
