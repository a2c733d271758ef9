/** Errors as the user types. The checker has a worker of its own, so a running query does not hold it up. */

import { byId, make } from "../dom";
import { Engine } from "../engine/client";
import type { Job, Location, Problem } from "../engine/protocol";

/** How long typing must pause, in milliseconds. */
const PAUSE = 250;
/** A check that has taken this long is given up, if a newer text is waiting. */
const PATIENCE = 3000;

export class Checker {
  private readonly list = byId("problems", HTMLElement);
  private engine = new Engine();
  private latest?: Job;
  private timer?: ReturnType<typeof setTimeout>;
  private busySince?: number;

  constructor(
    private readonly onProblems: (problems: Problem[]) => void,
    private readonly onReveal: (location: Location) => void,
  ) {}

  request(job: Job): void {
    this.latest = job;
    this.list.ariaBusy = "true";
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.check(job), PAUSE);
  }

  private async check(job: Job): Promise<void> {
    if (this.busySince !== undefined) {
      if (performance.now() - this.busySince < PATIENCE) return this.request(job);
      this.engine.close();
      this.engine = new Engine();
    }
    this.busySince = performance.now();
    const reply = await this.engine.ask({ command: "check", job });
    this.busySince = undefined;
    if (job !== this.latest) return;
    const found = reply.kind === "checked" ? reply.problems : [unlocated(reply.text)];
    const problems = [...namesakes(job), ...found];
    this.list.replaceChildren(...problems.map((problem) => this.item(problem)));
    this.list.ariaBusy = "false";
    this.onProblems(problems);
  }

  private item({ severity, message, details, location }: Problem): HTMLElement {
    const item = make("li", severity, make("strong", "", severity), " ");
    if (location) {
      const link = make("button", "link", `${location.file}:${location.start.line}:${location.start.column}`);
      link.onclick = () => this.onReveal(location);
      item.append(link, " ");
    }
    item.append(message, ...details.map((detail) => make("div", "detail", detail)));
    return item;
  }
}

function unlocated(message: string): Problem {
  return { severity: "error", message, details: [], location: null, fix: null };
}

/** Two tabs can have one header, which two files in a folder cannot. */
function namesakes({ files }: Job): Problem[] {
  const names = files.map(({ name }) => name);
  const repeated = new Set(names.filter((name, index) => names.indexOf(name) < index));
  return [...repeated].map((name) => ({
    ...unlocated(`several files are named ${name}, and only the last is read`),
    severity: "warning",
  }));
}
