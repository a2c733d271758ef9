/** Running, stopping, explaining and comparing. */

import assert from "node:assert/strict";
import { examples } from "../scripts/examples";
import { STRATEGIES } from "../src/engine/protocol";
import { visit } from "./visitor";

const PROGRAM = `module m.
kind nat type. type z nat. type s nat -> nat. type two nat -> nat -> nat.
type nat nat -> o. type spin, climb, shout o. type make, double int -> nat -> o. type depth nat -> int -> o.
nat z.
nat (s N) :- nat N.
spin :- spin.
climb :- climb, fail.
shout :- print "a", shout.
make 0 z :- !.
make N (s T) :- M is N - 1, make M T.
double 0 z :- !.
double N (two T T) :- M is N - 1, double M T.
depth z 0.
depth (s T) N :- depth T M, N is M + 1.`;

visit("answers come one at a time", async (visitor) => {
  await visitor.start(PROGRAM);
  assert.deepEqual(await visitor.ask("nat N"), ["N = z"]);
  await visitor.press("Next");
  assert.deepEqual(await visitor.results(), ["N = z", "N = s z"]);
  assert.match(await visitor.status(), /^2 answers, and there may be more/);
  await visitor.ask("X = 1 ; fail. % one");
  await visitor.press("Next");
  assert.deepEqual(await visitor.results(), ["X = 1", "no more answers"]);
  assert.deepEqual(await visitor.ask("nat (two z z)."), ["no"]);
  assert.match((await visitor.ask("sigma F\\ F z = s z.")).join(), /^yes, if .*\n<.* z, s z>/);
});

visit("a program reads the input and the clock, and no file", async (visitor) => {
  await visitor.page.click("summary");
  await visitor.page.fill("#input", "first\nsecond");
  assert.deepEqual(await visitor.ask("input_line std_in A, input_line std_in B."), ['B = "second"\nA = "first\n"']);
  const seconds = Number(/S = (\d+)/.exec((await visitor.ask("time S _.")).join())?.[1]);
  assert.ok(Math.abs(seconds - Date.now() / 1000) < 600, `${seconds}`);
  assert.match((await visitor.ask('open_in "a" S.')).join(), /sandbox/);
  assert.deepEqual(await visitor.ask("halt."), ["The program called halt."]);
});

visit("Stop ends an endless query, and the page works meanwhile", async (visitor) => {
  const { page } = visitor;
  await visitor.start(PROGRAM);
  const counting = "X is 1, pi loop\\ (pi N\\ loop N :- sigma M\\ M is N + 1, loop M) => loop X.";
  for (const [query, button] of [
    ["spin.", "Run"],
    [counting, "Run"],
    ["spin.", "Why?"],
    ["spin.", "Compare"],
  ] as const) {
    await visitor.write("query", query);
    await visitor.press(button);
    await visitor.write("query", "spun.");
    assert.match((await visitor.problems()).join(), /`spun`/);
    await visitor.press("Stop");
    assert.equal((await visitor.results()).at(-1), "Stopped.");
  }
  await visitor.write("query", 'print "started", spin.');
  await visitor.press("Run");
  await page.locator(".printed", { hasText: "started" }).waitFor();
  const closings = page.workers().map((worker) => worker.waitForEvent("close"));
  await page.keyboard.press("Escape");
  await Promise.any(closings);
  assert.deepEqual(await visitor.ask("nat z."), ["yes"]);
  assert.equal(await visitor.text(), PROGRAM);
});

visit("endless output and a vast answer are cut short", async (visitor) => {
  await visitor.start(PROGRAM);
  await visitor.write("query", "shout.");
  await visitor.press("Run");
  await visitor.page.getByText("too much output").waitFor();
  await visitor.press("Stop");
  assert.equal((await visitor.results())[0], "a".repeat(100_000));
  const [answer, remark] = await visitor.ask("double 60 T.");
  assert.match(answer ?? "", /^T = two \(two/);
  assert.match(remark ?? "", /too long/);
});

visit("a deep query needs no stack, and a bottomless one meets the memory limit", async (visitor) => {
  await visitor.start(PROGRAM);
  await visitor.page.click("summary");
  const deep =
    "sigma A\\ sigma B\\ sigma F\\ make 200000 A, make 200000 B, A = B, (pi x\\ F x = two x A), F z = two _ B, depth B N.";
  for (const strategy of STRATEGIES) {
    await visitor.page.selectOption("#strategy", strategy);
    assert.deepEqual(await visitor.ask(deep), ["N = 200000"], strategy);
  }
  assert.equal((await visitor.ask("make 20000 T."))[0], `T = ${"s (".repeat(19_999)}s z${")".repeat(19_999)}`);
  assert.match((await visitor.ask("sigma T\\ make 20000 T, depth T 0.", "Why?")).join(), /^no,.*depth/s);
  assert.match((await visitor.ask("climb.")).join(), /the memory limit of 256M was reached/);
  assert.deepEqual(await visitor.ask("nat z."), ["yes"]);
  assert.equal(await visitor.text(), PROGRAM);
});

visit("Why? gives the derivation of the answer in view, or the cause of a no", async (visitor) => {
  await visitor.start(PROGRAM);
  await visitor.ask("nat N.");
  await visitor.press("Next");
  await visitor.results();
  await visitor.press("Why?");
  assert.match((await visitor.results()).join(), /^N = s z,.*nat \(s z\).*m\.mod:5.*nat z.*m\.mod:4/s);
  await visitor.press("Next");
  assert.match((await visitor.results()).at(-1) ?? "", /nat \(s \(s z\)\).*nat z/s);
  await visitor.page.click("summary");
  await visitor.page.fill("#depth", "1");
  assert.doesNotMatch((await visitor.ask("nat (s (s (s z))).", "Why?")).join(), /nat z/);
  await visitor.page.fill("#depth", "");
  assert.match((await visitor.ask("nat (s (two z z)).", "Why?")).join(), /nat \(two z z\).*m\.mod:4/s);
  await visitor.choose("typecheck");
  await visitor.press("Why?");
  await visitor.results();
  await visitor.screenshot("why");
});

visit("each program in the menu is free of errors, and its query succeeds", async (visitor) => {
  const names = await visitor.page
    .locator("#menu option")
    .evaluateAll((all) => all.map((one) => one.getAttribute("value")));
  assert.deepEqual(
    names,
    examples().map(({ name }) => name),
  );
  for (const { name } of examples()) {
    await visitor.choose(name);
    assert.deepEqual(await visitor.problems(), [], name);
    await visitor.press("Run");
    const results = await visitor.results();
    assert.match(await visitor.status(), /^1 answer/, `${name}: ${results.join()}`);
  }
});

visit("Compare draws a bar for each strategy, as long as its count", async (visitor) => {
  await visitor.choose("evaluate");
  await visitor.press("Compare");
  await visitor.results();
  assert.equal(await visitor.status(), "Compared on 1 answer.");
  const panels = await visitor.page.getByRole("table").all();
  assert.equal(panels.length, 5);
  for (const panel of panels) {
    assert.deepEqual(await panel.locator("th").allTextContents(), STRATEGIES);
    const counts = (await panel.locator(".count").allTextContents()).map((count) => Number(count.replaceAll(",", "")));
    const widths = await panel
      .locator(".bar")
      .evaluateAll((bars) => bars.map((bar) => bar.getBoundingClientRect().width));
    const scale = Math.max(...widths) / Math.max(...counts);
    assert.ok(scale > 0 && counts.every((count) => count > 0), `${counts}`);
    counts.forEach((count, index) => assert.ok(Math.abs(count * scale - (widths[index] ?? NaN)) < 1));
  }
  await visitor.screenshot("compare");

  assert.match((await visitor.ask("X is 1 div 0.", "Compare")).join(), /memo did not finish: .*zero/);
  assert.match((await visitor.ask("nonesuch.", "Compare")).join(), /not declared/);
});
