/** The pane that shows what a query has printed and answered. */

import { byId, make } from "../dom";
import type { Output } from "../engine/protocol";

/** How much of what came before stays in view above a new block, in pixels. */
const MARGIN = 48;

export class Transcript {
  private readonly pane = byId("results", HTMLElement);
  /** Output comes in many small pieces, and is laid out once for each frame. */
  private waiting: Output[] = [];
  private frame?: number;

  clear(): void {
    this.waiting = [];
    this.pane.replaceChildren();
  }

  /** Adds a block, and brings its start into view. */
  add(block: HTMLElement): void {
    this.flush();
    this.pane.append(block);
    this.pane.scrollTop = block.offsetTop - MARGIN;
  }

  say(className: string, text: string): void {
    this.add(make("pre", className, text));
  }

  /** Adds text about the last block, which stays in view. */
  annotate(className: string, text: string): void {
    const last = this.pane.lastElementChild;
    this.pane.append(make("pre", className, text));
    if (last instanceof HTMLElement) this.pane.scrollTop = last.offsetTop - MARGIN;
  }

  print(output: Output): void {
    const last = this.waiting.at(-1);
    if (last && "text" in last && last.stream === output.stream) last.text += output.text;
    else this.waiting.push(output);
    this.frame ??= requestAnimationFrame(() => {
      this.frame = undefined;
      if (this.waiting.length === 0) return;
      this.flush();
      this.pane.scrollTop = this.pane.scrollHeight;
    });
  }

  private flush(): void {
    for (const output of this.waiting.splice(0)) {
      if (output.stream === "cut") {
        this.pane.append(make("pre", "remark", "There is too much output to show the rest."));
        continue;
      }
      const last = this.pane.lastElementChild;
      const block = last?.className === "printed" ? last : this.pane.appendChild(make("pre", "printed"));
      block.append(make("span", output.stream, output.text));
    }
  }
}
