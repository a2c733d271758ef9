/**
 * Processor time for each workload, natively and in Chromium, in turns. The browser's is that of the
 * page's whole process, so it includes starting the worker, and compiling on other threads.
 */

import { spawnSync } from "node:child_process";
import type { Page } from "playwright-core";
import type { Job } from "../src/engine/protocol";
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
  const script = 'TIMEFORMAT="%3U %3S"; time "$0" "$1" -b -s main. -e 1 >/dev/null 2>&1';
  const { status, stderr } = spawnSync("bash", ["-c", script, command ?? "", path], { encoding: "utf8" });
  if (status !== 0) throw new Error(`${path} failed natively`);
  return stderr.split(" ").reduce((sum, part) => sum + Number(part), 0);
}

async function renderersSeconds(): Promise<number> {
  const { processInfo } = await system.send("SystemInfo.getProcessInfo");
  return processInfo.filter(({ type }) => type === "renderer").reduce((sum, { cpuTime }) => sum + cpuTime, 0);
}

async function browserSeconds(page: Page, job: Job): Promise<number> {
  const before = await renderersSeconds();
  const reply = await page.evaluate(async (job) => {
    const engine = new lamprey.Engine();
    return engine.ask({ command: "solve", job }).finally(() => engine.close());
  }, job);
  if (reply.kind !== "answer") throw new Error(`${job.files[0]?.name} gave ${JSON.stringify(reply)}`);
  return (await renderersSeconds()) - before;
}

const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1] ?? NaN;
const spread = (values: number[]) => `${Math.min(...values).toFixed(2)}–${Math.max(...values).toFixed(2)}`;

const page = await pageWithEngine(browser);
const shares: number[] = [];
console.log("| workload | native, s | browser, s | share of native speed | its range | first run, s |\n|---|--:|--:|--:|--:|--:|");
for (const { name, path, job } of workloads().filter(({ name }) => chosen.length === 0 || chosen.includes(name))) {
  // The browser optimises a function once it has run for a while, so the first run is set apart.
  const first = await browserSeconds(page, job);
  const runs: { native: number; web: number }[] = [];
  while (runs.length < RUNS) runs.push({ native: nativeSeconds(path), web: await browserSeconds(page, job) });
  const [native, web] = [median(runs.map((run) => run.native)), median(runs.map((run) => run.web))];
  shares.push(native / web);
  const figures = [native, web, native / web].map((figure) => figure.toFixed(2));
  console.log(`| ${[name, ...figures, spread(runs.map((run) => run.native / run.web)), first.toFixed(2)].join(" | ")} |`);
}
await browser.close();

const mean = Math.exp(shares.reduce((sum, share) => sum + Math.log(share), 0) / shares.length);
console.log(`\ngeometric mean ${mean.toFixed(2)}, least ${Math.min(...shares).toFixed(2)}`);
process.exitCode = shares.every((share) => share >= TARGET) ? 0 : 1;
