/** Who can use the page: without a server, on a slow line, without a mouse, on a phone. */

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { DIST } from "../scripts/paths";
import { visit } from "./visitor";

const TWICE = "T = (_T1 --> _T1) --> _T1 --> _T1";

test("the download is under 1.5 MB compressed", (context) => {
  const bytes = readdirSync(DIST).reduce((sum, name) => sum + gzipSync(readFileSync(join(DIST, name))).length, 0);
  context.diagnostic(`${bytes} bytes with gzip`);
  assert.ok(bytes < 1_500_000);
});

visit("the page runs from a disk, with no network", async (visitor) => {
  await visitor.page.context().setOffline(true);
  await visitor.page.goto(pathToFileURL(join(DIST, "index.html")).href);
  await visitor.press("Run");
  assert.deepEqual(await visitor.results(), [TWICE]);
  await visitor.screenshot("desktop");
});

visit("it all works by keyboard", async (visitor) => {
  const { keyboard } = visitor.page;
  const focused = () =>
    visitor.page.evaluate(
      () => document.activeElement?.id || document.activeElement?.ariaLabel || document.activeElement?.textContent,
    );
  const order = [];
  while (order.at(-1) !== "results" && order.length < 30) {
    await keyboard.press("Tab");
    order.push(await focused());
  }
  const toSource = ["menu", "new", "discard", "share", "typecheck.mod", "add-file", "remove-file", "Program"];
  assert.deepEqual(order, [
    ...toSource,
    "Query",
    "run",
    "next",
    "stop",
    "why",
    "compare",
    "Settings and input",
    "results",
  ]);
  const back = async (goal: string) => {
    while ((await focused()) !== goal) await keyboard.press("Shift+Tab");
  };

  await back("compare");
  await keyboard.press("Space");
  assert.match((await visitor.results()).join(), /β-steps/);
  await back("Query");
  await keyboard.press("ControlOrMeta+a");
  await keyboard.type("X = 1 ; X = 2 ; X = 3 ; X = 4\n");
  await visitor.results();
  await keyboard.press("Shift+Enter");
  await visitor.results();
  await keyboard.press("ControlOrMeta+Shift+Enter");
  await visitor.results();
  await keyboard.press("Escape");
  assert.deepEqual(await visitor.results(), ["X = 1", "X = 2", "X = 3", "Stopped."]);

  await back("Program");
  const text = await visitor.text();
  await keyboard.press("ControlOrMeta+Enter");
  assert.deepEqual([await visitor.results(), await visitor.text()], [["X = 1"], text]);
  await back("typecheck.mod");
  await keyboard.press("ArrowRight");
  assert.match(await visitor.text(), /^sig typecheck/);
  await back("menu");
  await keyboard.press("ArrowDown");
  await keyboard.press("ArrowDown");
  assert.match(await visitor.text(), /module prover/);
});

const PHONE = { viewport: { width: 360, height: 740 }, deviceScaleFactor: 2, isMobile: true, hasTouch: true };

visit(
  "nothing spills over the edge of a phone",
  async (visitor) => {
    const { page } = visitor;
    const fits = async (name: string) => {
      await visitor.results();
      await visitor.screenshot(name);
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), PHONE.viewport.width);
      assert.ok(await page.locator("#results").evaluate((pane) => pane.scrollWidth <= pane.clientWidth));
    };
    await page.tap("#run");
    assert.deepEqual(await visitor.results(), [TWICE]);
    await fits("phone");
    await page.tap("#why");
    await fits("phone-why");
    await page.emulateMedia({ colorScheme: "dark" });
    await visitor.choose("calculator");
    await page.tap("summary");
    await page.tap("#compare");
    await fits("phone-compare");
  },
  PHONE,
);
