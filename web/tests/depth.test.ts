/** A browser's stack cannot grow, so a source that is nested too deeply must get a message and not a trap. */

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { launch, pageWithEngine } from "../scripts/browser";
import type { Output } from "../src/engine/protocol";
import { DEFAULTS, toJob } from "../src/project";

const browser = await launch();
after(() => browser.close());

const HEADER = "module m. kind t type. type z t. type s t -> t. type lam (t -> t) -> t. type p A -> o. type q o. q.\n";
const nest = (open: string, core: string, close: string) => (depth: number) =>
  open.repeat(depth) + core + close.repeat(depth);

/** For each way to nest: a statement with a hole, and what fills the hole to a depth. */
const SHAPES: Record<string, [string, (depth: number) => string]> = {
  brackets: ["p #.", nest("(", "z", ")")],
  applications: ["p #.", nest("(s ", "z", ")")],
  abstractions: ["p #.", nest("(lam x\\ ", "x", ")")],
  redexes: ["p #.", nest("((x\\ s x) ", "z", ")")],
  lists: ["p #.", nest("[", "z", "]")],
  conses: ["p (#).", nest("z :: ", "nil", "")],
  elements: ["p [#].", nest("z, ", "z", "")],
  sums: ["p X :- X is #.", nest("1 + ", "1", "")],
  conjunctions: ["p z :- #.", nest("q, ", "q", "")],
  disjunctions: ["p z :- #.", nest("q ; ", "q", "")],
  quantifiers: ["p z :- #.", nest("pi x\\ p x => ", "q", "")],
  negations: ["p z :- #.", nest("not (not (", "q", "))")],
  premises: ["#.", nest("q => ", "p z", "")],
  arrows: ["type c #. p c.", nest("t -> ", "t", "")],
  types: ["type c #. p c.", nest("(list ", "t", ")")],
  reading: ['p X :- string_to_term "#." Y, X = s Y.', nest("(s ", "z", ")")],
};

for (const [shape, [statement, filling]] of Object.entries(SHAPES)) {
  test(`deep ${shape} run, or get a located error`, async (context) => {
    // A new page compiles the engine afresh, and its first code has the largest frames.
    const page = await pageWithEngine(browser);
    context.after(() => page.close());
    let deepest = 0;
    for (const depth of [100, 200, 300, 400, 500, 600, 700, 800, 900, 990, 3000, 50_000]) {
      const job = toJob({
        ...DEFAULTS,
        files: [HEADER + statement.replace("#", filling(depth))],
        query: "sigma X\\ p X.",
      });
      const { reply, outputs } = await page.evaluate(async (job) => {
        const outputs: Output[] = [];
        const engine = new lamprey.Engine();
        engine.onOutput = outputs.push.bind(outputs);
        return { reply: await engine.ask({ command: "solve", job }).finally(() => engine.close()), outputs };
      }, job);
      // A term that is read at run time has its error printed, and the goal fails.
      const said = JSON.stringify([reply, outputs]);
      if (reply.kind !== "answer")
        assert.ok(depth > 200 && /too deep.*--> \S+:\d+:\d+/.test(said), `at ${depth}: ${said}`);
      if (reply.kind === "answer") deepest = depth;
    }
    context.diagnostic(`ran at depth ${deepest}`);
  });
}
