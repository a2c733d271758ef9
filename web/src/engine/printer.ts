/**
 * Passes what a program prints to the page, during one request. A program can print faster than the
 * page reads, and Stop would then wait behind the queue.
 */

import type { Output } from "./protocol";

const MOST_BYTES = 100_000;
/** A busy worker has no timer to send what it holds back, so this many writes are sent at once. */
const PROMPT_WRITES = 5000;
/** Later writes are held until they make this many characters, or the request ends. */
const BATCH_LENGTH = 2000;

type Stream = "out" | "err";

export class Printer {
  /** A character may be split between two writes, so each stream keeps its decoder. */
  private readonly decoders = { out: new TextDecoder(), err: new TextDecoder() };
  private readonly held: { stream: Stream; text: string } = { stream: "out", text: "" };
  private room = MOST_BYTES;
  private writes = 0;

  constructor(private readonly send: (output: Output) => void) {}

  write(stream: Stream, bytes: Uint8Array): void {
    if (this.room < 0) return;
    if (stream !== this.held.stream) this.flush();
    this.held.stream = stream;
    this.held.text += this.decoders[stream].decode(bytes.subarray(0, this.room), { stream: true });
    this.room -= bytes.length;
    if (++this.writes <= PROMPT_WRITES || this.held.text.length >= BATCH_LENGTH || this.room < 0) this.flush();
    if (this.room < 0) this.send({ stream: "cut" });
  }

  flush(): void {
    if (this.held.text) this.send({ ...this.held });
    this.held.text = "";
  }
}
