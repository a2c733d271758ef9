/**
 * User processor time for each workload, natively and in Chromium, in turns. The browser's is that of the
 * page's whole process, so it includes compiling on other threads. It is read from Linux's `/proc`.
 */

import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import type { Page } from "playwright-core";
import type { Job } from "../src/engine/protocol";
import { DEFAULTS, toJob } from "../src/project";
import { launch, pageWithEngine } from "./browser";
import { workloads } from "./workloads";

const RUNS = 5;
/** The least share of native speed that passes. */
const TARGET = 1 / 3;

const [command, ...chosen] = process.argv.slice(2);
if (!command) throw new Error("usage: bench.ts LAMPREY [WORKLOAD]...");

const browser = await launch();
const system = await browser.newBrowserCDPSession();

function nativeSeconds(path: string): number {
  const script = 'TIMEFORMAT=%3U; time "$0" "$1" -b -s main. -e 1 >/dev/null 2>&1';
  const { status, stderr } = spawnSync("bash", ["-c", script, command ?? "", path], { encoding: "utf8" });
  if (status !== 0) throw new Error(`${path} failed natively`);
  return Number(stderr);
}

async function renderersSeconds(): Promise<number> {
  const { processInfo } = await system.send("SystemInfo.getProcessInfo");
  const renderers = processInfo.filter(({ type }) => type === "renderer");
  // The twelfth field after the name is the user time, in hundredths of a second.
  const ticks = renderers.map(({ id }) => readFileSync(`/proc/${id}/stat`, "utf8").split(") ").at(-1)?.split(" ")[11]);
  return ticks.reduce((sum, count) => sum + Number(count), 0) / 100;
}

async function browserSeconds(page: Page, job: Job): Promise<number> {
  // The page too has a worker ready before the user presses Run.
  const engine = await page.evaluateHandle(() => new lamprey.Engine());
  const empty = toJob({ ...DEFAULTS, files: ["module empty."], query: "" });
  await engine.evaluate((engine, job) => engine.ask({ command: "check", job }), empty);
  const before = await renderersSeconds();
  const reply = await engine.evaluate((engine, job) => engine.ask({ command: "solve", job }), job);
  const seconds = (await renderersSeconds()) - before;
  await engine.evaluate((engine) => engine.close());
  if (reply.kind !== "answer") throw new Error(`${job.files[0]?.name} gave ${JSON.stringify(reply)}`);
  return seconds;
}

const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1] ?? NaN;
const spread = (values: number[]) => `${Math.min(...values).toFixed(2)}–${Math.max(...values).toFixed(2)}`;

const page = await pageWithEngine(browser);
const shares: number[] = [];
console.log(
  "| workload | native, s | browser, s | share of native speed | its range | first run, s |\n|---|--:|--:|--:|--:|--:|",
);
for (const { name, path, job } of workloads().filter(({ name }) => chosen.length === 0 || chosen.includes(name))) {
  // The browser optimises a function once it has run for a while, so the first run is set apart.
  const first = await browserSeconds(page, job);
  const runs: { native: number; web: number }[] = [];
  while (runs.length < RUNS) runs.push({ native: nativeSeconds(path), web: await browserSeconds(page, job) });
  const [native, web] = [median(runs.map((run) => run.native)), median(runs.map((run) => run.web))];
  shares.push(native / web);
  const figures = [native, web, native / web].map((figure) => figure.toFixed(2));
  console.log(
    `| ${[name, ...figures, spread(runs.map((run) => run.native / run.web)), first.toFixed(2)].join(" | ")} |`,
  );
}
await browser.close();

const mean = Math.exp(shares.reduce((sum, share) => sum + Math.log(share), 0) / shares.length);
console.log(`\ngeometric mean ${mean.toFixed(2)}, least ${Math.min(...shares).toFixed(2)}`);
process.exitCode = shares.every((share) => share >= TARGET) ? 0 : 1;
