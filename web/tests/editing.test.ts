/** The editors, the storage and links. */

import assert from "node:assert/strict";
import { deflateSync } from "node:zlib";
import { HOME, visit, type Visitor } from "./visitor";

const FACTS = "module facts.\ntype p int -> o.\np 1.\np 2.";

const linkTo = (json: string) => `${HOME}#program=${deflateSync(json).toString("base64url")}`;
const storage = ({ page }: Visitor) => page.evaluate(() => JSON.stringify({ ...localStorage }));

visit("tokens are highlighted by kind", async (visitor) => {
  await visitor.start('module m. /* a /* b */ c */\ntype p string -> o. % d\np X :- pi y\\ X = "%". tabled p.');
  const tokens = (kind: string) => visitor.program.locator(`.token-${kind}`).allTextContents();
  assert.deepEqual(await tokens("comment"), ["/* a /* b */ c */", "% d"]);
  assert.deepEqual(await tokens("keyword"), ["module", "type", "pi", "tabled"]);
  assert.deepEqual(await tokens("variable"), ["X", "y", "X"]);
  assert.deepEqual(await tokens("head"), ["p"]);
  assert.deepEqual(await tokens("literal"), ['"%"']);
  const colour = (kind: string) =>
    visitor.program
      .locator(`.token-${kind}`)
      .first()
      .evaluate((token) => getComputedStyle(token).color);
  assert.notEqual(await colour("keyword"), await colour("variable"));
});

visit("errors come and go as one types, at the right place, with a fix", async (visitor) => {
  const { page } = visitor;
  await visitor.start('module m.\ntype p o.\np :- print "😀😀", prnt "a".');
  assert.match((await visitor.problems()).join(), /^error m\.mod:3:18 .*`prnt`.*did you mean `print`/);
  assert.equal(await page.textContent(".cm-lintRange-error"), "prnt");
  await page.hover(".cm-lintRange-error");
  await page.locator(".cm-diagnosticAction").waitFor();
  await visitor.screenshot("error");
  await page.click(".cm-diagnosticAction");
  assert.deepEqual(await visitor.problems(), []);
  assert.match(await visitor.text(), /, print "a"/);

  await visitor.write("query", "p, q");
  assert.match((await visitor.problems()).join(), /^error query:1:4/);
  assert.equal(await page.textContent("#query .cm-lintRange-error"), "q");
});

visit("a file is named by its header, and an error leads to its tab", async (visitor) => {
  const tabs = () => visitor.page.getByRole("tab").allTextContents();
  await visitor.start("% module no.\n/* /* */ sig no. */ module top.\naccumulate facts.");
  await visitor.press("Add a file");
  await visitor.write("program", `${FACTS}\np "three".`);
  assert.deepEqual(await tabs(), ["top.mod", "facts.mod"]);
  await visitor.page.getByRole("tab").first().click();
  await visitor.press("facts.mod:5:3");
  await visitor.page.keyboard.type("3");
  assert.deepEqual(await visitor.problems(), []);
  assert.deepEqual(await visitor.ask("p 3."), ["yes"]);

  visitor.page.once("dialog", (dialog) => dialog.accept());
  await visitor.press("Remove this file");
  assert.deepEqual(await tabs(), ["top.mod"]);
  assert.match((await visitor.problems()).join(), /cannot find the module `facts`/);
});

visit("the text, the query and the settings survive a reload", async (visitor) => {
  await visitor.start(FACTS);
  await visitor.write("query", "p X.");
  await visitor.page.click("summary");
  await visitor.page.selectOption("#strategy", "dag");
  await visitor.page.reload();
  assert.equal(await visitor.text(), FACTS);
  assert.equal(await visitor.query.textContent(), "p X.");
  assert.equal(await visitor.page.inputValue("#strategy"), "dag");
});

visit("changes to an example outlast a look at another, until they are reset", async (visitor) => {
  const original = await visitor.text();
  await visitor.write("program", FACTS);
  await visitor.choose("prover");
  await visitor.choose("typecheck");
  assert.match((await visitor.page.textContent("#menu option:checked")) ?? "", /edited/);
  visitor.page.once("dialog", (dialog) => dialog.dismiss());
  await visitor.press("Reset");
  assert.equal(await visitor.text(), FACTS);
  visitor.page.once("dialog", (dialog) => dialog.accept());
  await visitor.press("Reset");
  assert.equal(await visitor.text(), original);
});

visit("a second tab does not save an old text over a new one", async (first) => {
  await first.start("module old.");
  const second = await first.anotherTab();
  await second.write("program", FACTS);
  await first.page.getByRole("tab", { name: "facts.mod" }).waitFor();
  await first.write("query", "p X.");
  await second.page.reload();
  assert.equal(await second.text(), FACTS);
});

visit("full storage is reported, and the text stays", async (visitor) => {
  await visitor.page.evaluate(() => {
    for (let size = 1 << 23; size > 0; size >>= 1) {
      try {
        localStorage.setItem(`${size}`, "x".repeat(size));
      } catch {
        continue;
      }
    }
  });
  await visitor.write("program", FACTS);
  assert.match((await visitor.page.textContent("#notice")) ?? "", /will not store/);
  await visitor.choose("prover");
  await visitor.choose("typecheck");
  assert.equal(await visitor.text(), FACTS);
});

visit("a link carries a program, and changes nothing until it is accepted", async (visitor) => {
  const { page } = visitor;
  const shared = 'module sent.\ntype go o.\ngo :- print "ran λ".';
  await visitor.start(shared);
  await visitor.write("query", "go.");
  await visitor.press("Share");
  await page.locator("#sharing[open]").waitFor();
  const link = await page.inputValue("#link");
  await visitor.press("Close");
  await visitor.write("program", FACTS);
  const stored = await storage(visitor);

  const reader = await visitor.anotherTab(link);
  await reader.page.locator("#offer[open]").waitFor();
  assert.match((await reader.page.textContent("#preview")) ?? "", /go\..*ran λ/s);
  await reader.screenshot("link");
  await reader.press("Ignore it");
  await reader.page.waitForURL(HOME);
  assert.deepEqual([await reader.text(), await storage(reader)], [FACTS, stored]);

  await reader.page.goto(link);
  await reader.press("Open it");
  await reader.page.getByRole("tab", { name: "sent.mod" }).waitFor();
  assert.deepEqual([await reader.problems(), await reader.results(), await reader.text()], [[], [], shared]);
  await reader.press("Run");
  assert.deepEqual(await reader.results(), ["ran λ", "yes"]);
  await reader.page.selectOption("#menu", { label: "facts" });
  assert.equal(await reader.text(), FACTS);
});

visit("a damaged link is refused", async (visitor) => {
  const stored = await storage(visitor);
  const whole = linkTo(JSON.stringify({ files: [FACTS], query: "p X." }));
  const inflating = linkTo(JSON.stringify({ files: [" ".repeat(5e6)], query: "" }));
  for (const link of [
    whole.slice(0, -9),
    `${HOME}#program=!`,
    linkTo('{"files":[1],"query":""}'),
    linkTo("null"),
    inflating,
  ]) {
    await visitor.page.goto(HOME);
    await visitor.page.goto(link);
    await visitor.page.getByText("This link is damaged").waitFor();
    assert.equal(await storage(visitor), stored);
  }
});

visit("markup is shown as text, wherever it comes from", async (visitor) => {
  const markup = "<img id=planted src=data:,><b id=planted>";
  const project = { files: [`module <b>.\n% ${markup}`], query: markup };
  await visitor.page.goto(linkTo(JSON.stringify(project)));
  await visitor.page.locator("#preview", { hasText: markup }).waitFor();
  await visitor.press("Open it");
  await visitor.page.getByRole("tab", { name: "<b>.mod" }).waitFor();
  await visitor.write("program", "module m.");
  const printing = `X = "${markup}", print X, output std_err X.`;
  assert.deepEqual(await visitor.ask(printing), [markup + markup, `X = "${markup}"`]);
  assert.ok((await visitor.ask(`1 = "${markup}".`)).join().includes(markup));
  assert.ok((await visitor.ask(`"a" = "${markup}".`, "Why?")).join().includes(markup));
  assert.equal(await visitor.page.locator("#planted").count(), 0);
});
