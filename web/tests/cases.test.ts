/** The project's cases, in the browser's worker. `tests/cases/README.md` describes their format. */

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { after, test } from "node:test";
import { parse } from "smol-toml";
import { launch, pageWithEngine } from "../scripts/browser";
import { ROOT } from "../scripts/paths";
import { workloads } from "../scripts/workloads";
import { type Job, type Output, STRATEGIES } from "../src/engine/protocol";
import { DEFAULTS } from "../src/project";
import { canonical } from "./canonical";

interface Case {
  about: string;
  module: string;
  query: string;
  answers?: string[];
  any_order?: boolean;
  max?: number;
  prints?: string;
  stdin?: string;
  error?: boolean;
  at?: string;
}

const browser = await launch();
const page = await pageWithEngine(browser);
after(() => browser.close());

const under = (folder: string) => readdirSync(folder, { recursive: true, encoding: "utf8" });

const listings = ["tests", "examples"]
  .flatMap((top) => under(join(ROOT, top)).map((path) => join(ROOT, top, path)))
  .filter((path) => basename(path) === "cases.toml")
  .map((path) => {
    const folder = dirname(path);
    const listed = parse(readFileSync(path, "utf8")) as { case?: Case[]; reject?: Case[] };
    const names = under(folder).filter((name) => /\.(mod|sig)$/.test(name));
    const files = names.map((name) => ({ name, text: readFileSync(join(folder, name), "utf8") }));
    return { name: relative(ROOT, folder), files, cases: listed.case ?? [], rejects: listed.reject ?? [] };
  });

type Listing = (typeof listings)[number];

/** Runs each case, and gives what it printed before its first answer, its answers and its error. */
function solve(files: Job["files"], cases: Case[], settings: Partial<Job>) {
  return page.evaluate(
    async ({ files, cases, settings }) => {
      const outputs: Output[] = [];
      const engine = new lamprey.Engine();
      engine.onOutput = outputs.push.bind(outputs);
      const seen = [];
      for (const { module, query = "true.", stdin = "", max = Infinity } of cases) {
        const root = files.filter(({ name }) => name === `${module}.mod`);
        const job = { ...settings, query, input: stdin, files: [...root, ...files] } as Job;
        outputs.length = 0;
        let reply = await engine.ask({ command: "solve", job });
        const printed = outputs.map((one) => (one.stream === "out" ? one.text : ""));
        const answers = [];
        while (reply.kind === "answer" && answers.push(reply.text) < max && reply.hasMore) {
          reply = await engine.ask({ command: "nextAnswer" });
        }
        seen.push({ printed: printed.join(""), answers, error: reply.kind === "error" ? reply.text : undefined });
      }
      engine.close();
      return seen;
    },
    { files, cases, settings: { ...DEFAULTS, ...settings } },
  );
}

/** The number of cases that passed, and of those that were left out for opening a file or the like. */
async function pass({ name, files, cases }: Listing, settings: Partial<Job>): Promise<[number, number]> {
  const seen = await solve(files, cases, { ...settings, huet: basename(name).startsWith("huet") });
  const kept = seen
    .map((one, index) => ({ ...one, wanted: cases[index] as Case }))
    .filter(({ error }) => !error?.includes("sandbox"));
  for (const { printed, answers, error, wanted } of kept) {
    const context = `${name}: ${wanted.about}\n${wanted.query}\n${answers.join("\n")}\n${error ?? ""}`;
    const shown = (texts: string[]) => {
      // The page, unlike the engine, shows the delayed pairs of a query without variables.
      const forms = texts.map((text) => canonical(text.startsWith("yes, if") ? "" : text));
      return wanted.any_order ? forms.sort() : forms;
    };
    assert.equal(error !== undefined, wanted.error === true, context);
    assert.doesNotMatch(error ?? "", /broke down/, context);
    assert.deepEqual(shown(answers), shown(wanted.answers ?? []), context);
    assert.equal(printed, wanted.prints ?? printed, context);
  }
  return [kept.length, seen.length - kept.length];
}

for (const strategy of STRATEGIES) {
  test(`the cases pass under ${strategy}`, async (context) => {
    let [passed, leftOut] = [0, 0];
    for (const listing of listings) {
      const counts = await pass(listing, { strategy });
      [passed, leftOut] = [passed + counts[0], leftOut + counts[1]];
    }
    context.diagnostic(`${passed} passed; ${leftOut} need files, commands or the environment`);
    assert.ok(passed > 400 && leftOut < passed / 20);
  });
}

test("wrong modules are refused at the right line", async (context) => {
  for (const { name, files, rejects } of listings) {
    for (const [index, { error }] of (await solve(files, rejects, {})).entries()) {
      const { about, at } = rejects[index] as Case;
      assert.ok(
        error?.includes(at ? `${at}:` : "error") && !error.includes("broke down"),
        `${name}: ${about}\n${error}`,
      );
    }
  }
  context.diagnostic(`${listings.flatMap(({ rejects }) => rejects).length} refused`);
});

test("the workloads reach their checksums", async () => {
  for (const { name, job } of workloads()) {
    const [seen] = await solve(job.files, [{ about: name, module: name, query: job.query }], {});
    assert.deepEqual([seen?.answers, seen?.error], [[""], undefined], name);
  }
});

test("answers are compared up to line order and variable names only", () => {
  assert.deepEqual(canonical("X = f A B\nY = A"), canonical("Y = _T2\nX = f _T2 _T1\n"));
  assert.notDeepEqual(canonical("X = f A B"), canonical("X = f A A"));
  assert.notDeepEqual(canonical("X = W1\\ W2\\ W1"), canonical("X = W1\\ W2\\ W2"));
  assert.notDeepEqual(canonical('X = "A"'), canonical('X = "B"'));
});
