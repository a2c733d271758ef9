/**
 * Runs, explains and compares queries. Each gets a new worker, which is ended with it. So Stop needs
 * nothing of the engine, and memory, which WebAssembly never gives back, is freed.
 */

import { byId, make } from "../dom";
import { Engine } from "../engine/client";
import { type Failure, type Job, type Solved, STRATEGIES, type Trial } from "../engine/protocol";
import { chart } from "./chart";
import { Transcript } from "./transcript";

/** How many answers each strategy is asked for, since a query may have no last one. */
const COMPARED_ANSWERS = 100;

/** `paused` is between two answers. */
type State = "idle" | "busy" | "paused";

export class Runner {
  private readonly transcript = new Transcript();
  private engine?: Engine;
  /** The next query's worker, started ahead so that Run does not wait for it. */
  private spare = new Engine();
  private state: State = "idle";
  /** The query whose answers are shown, as JSON, and how many it has given. */
  private shown?: string;
  private answers = 0;

  constructor() {
    this.enter("idle", "");
  }

  async run(job: Job): Promise<void> {
    const engine = this.begin(job, "Running…");
    this.shown = JSON.stringify(job);
    this.showSolved(await engine.ask({ command: "solve", job }));
  }

  async next(): Promise<void> {
    if (this.state !== "paused" || !this.engine) return;
    this.enter("busy", "Running…");
    this.showSolved(await this.engine.ask({ command: "nextAnswer" }));
  }

  /** Runs the query again with explanations, from the last answer shown if that was to this very query. */
  async explain(job: Job): Promise<void> {
    const skipped = this.shown === JSON.stringify(job) ? Math.max(this.answers - 1, 0) : 0;
    const engine = this.begin(job, "Running…");
    [this.shown, this.answers] = [JSON.stringify(job), skipped];
    this.showSolved(await engine.ask({ command: "explain", job, skipped }));
  }

  async compare(job: Job): Promise<void> {
    const progress = (done: number) => (done < STRATEGIES.length ? `Running under ${STRATEGIES[done]}…` : "Comparing…");
    const engine = this.begin(job, progress(0));
    const [figure, trials] = [make("figure", "chart"), [] as Trial[]];
    this.transcript.add(figure);
    let reply = await engine.ask({ command: "compare", job, maxAnswers: COMPARED_ANSWERS });
    while (reply.kind === "trial") {
      trials.push(reply);
      figure.replaceChildren(...chart(trials));
      this.enter("busy", progress(trials.length));
      reply = await engine.ask({ command: "nextTrial" });
    }
    if (reply.kind === "error") return this.fail(reply);
    if (reply.disagreement) return this.fail({ kind: "error", text: `error: ${reply.disagreement}` });
    const answers = Math.max(...trials.map((trial) => trial.answers));
    this.enter("idle", `Compared on ${answers === COMPARED_ANSWERS ? "the first " : ""}${counted(answers)}.`);
  }

  stop(): void {
    if (this.state === "idle") return;
    this.transcript.say("remark", "Stopped.");
    this.enter("idle", "Stopped.");
  }

  /** Ends the query and empties the pane. */
  reset(): void {
    this.enter("idle", "");
    this.transcript.clear();
    [this.shown, this.answers] = [undefined, 0];
  }

  private begin(job: Job, status: string): Engine {
    this.reset();
    this.transcript.say("asked", `?- ${job.query}`);
    this.enter("busy", status);
    [this.engine, this.spare] = [this.spare, new Engine()];
    this.engine.onOutput = (output) => this.transcript.print(output);
    return this.engine;
  }

  private showSolved(reply: Solved | Failure): void {
    switch (reply.kind) {
      case "error":
        return this.fail(reply);
      case "halted":
        this.transcript.say("remark", "The program called halt.");
        return this.enter("idle", "Halted.");
      case "exhausted":
        this.transcript.say("verdict", this.answers > 0 ? "no more answers" : "no");
        this.showExplanation(reply.explanation);
        return this.enter("idle", `${counted(this.answers)}.`);
      case "answer":
        this.answers++;
        this.transcript.say("answer", reply.text || "yes");
        if (reply.isCut) this.transcript.annotate("remark", "The answer is too long to show the rest.");
        this.showExplanation(reply.explanation);
        if (reply.hasMore) return this.enter("paused", `${counted(this.answers)}, and there may be more.`);
        return this.enter("idle", `${counted(this.answers)}.`);
    }
  }

  private showExplanation(explanation: string | null): void {
    if (explanation) this.transcript.annotate("explanation", explanation.trimEnd());
  }

  private fail({ text }: Failure): void {
    this.transcript.say("failure", text);
    this.enter("idle", "Ended with an error.");
  }

  private enter(state: State, status: string): void {
    this.state = state;
    if (state === "idle") {
      this.engine?.close();
      this.engine = undefined;
    }
    byId("status", HTMLElement).textContent = status;
    byId("results", HTMLElement).ariaBusy = String(state === "busy");
    // A button that is really disabled would drop the keyboard's focus.
    byId("next", HTMLElement).ariaDisabled = String(state !== "paused");
    byId("stop", HTMLElement).ariaDisabled = String(state === "idle");
  }
}

function counted(answers: number): string {
  return `${answers} answer${answers === 1 ? "" : "s"}`;
}
