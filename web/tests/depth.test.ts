/** A browser's stack cannot grow, so a source that is nested too deeply must get a message and not a trap. */

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { launch, pageWithEngine } from "../scripts/browser";
import { DEFAULTS, toJob } from "../src/project";

const browser = await launch();
const page = await pageWithEngine(browser);
after(() => browser.close());

const HEADER = "module m. kind t type. type z t. type s t -> t. type lam (t -> t) -> t. type p A -> o. type q o. q.\n";
const nest = (open: string, core: string, close: string) => (depth: number) => open.repeat(depth) + core + close.repeat(depth);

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
  reading: ['p X :- string_to_term "#" Y, X = s Y.', nest("(s ", "z", ")")],
};

for (const [shape, [statement, filling]] of Object.entries(SHAPES)) {
  test(`deep ${shape} run, or get a located error`, async (context) => {
    let deepest = 0;
    for (const depth of [100, 200, 300, 450, 700, 990, 3000, 50_000]) {
      const job = toJob({ ...DEFAULTS, files: [HEADER + statement.replace("#", filling(depth))], query: "sigma X\\ p X." });
      const reply = await page.evaluate(async (job) => {
        const engine = new lamprey.Engine();
        return engine.ask({ command: "solve", job }).finally(() => engine.close());
      }, job);
      if (reply.kind === "error" && depth > 100) assert.match(reply.text, /deep.*m\.mod:2:/s, `at ${depth}: ${reply.text}`);
      else assert.equal(reply.kind, "answer", `at ${depth}: ${JSON.stringify(reply)}`);
      if (reply.kind === "answer") deepest = depth;
    }
    context.diagnostic(`ran at depth ${deepest}`);
  });
}
