/** Someone at the page, which is served on the loopback address. */

import assert from "node:assert/strict";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { basename, extname, join } from "node:path";
import { after, test } from "node:test";
import type { BrowserContextOptions, Page } from "playwright-core";
import { launch } from "../scripts/browser";
import { DIST, OUT } from "../scripts/paths";

const TYPES: Record<string, string> = { ".html": "text/html", ".css": "text/css", ".js": "text/javascript" };

const server = createServer((request, response) => {
  const name = basename(request.url ?? "") || "index.html";
  readFile(join(DIST, name)).then(
    (body) => response.writeHead(200, { "content-type": TYPES[extname(name)] ?? "text/plain" }).end(body),
    () => response.writeHead(404).end(),
  );
}).listen(0, "127.0.0.1");
await once(server, "listening");
export const HOME = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;

const browser = await launch();
after(async () => {
  await browser.close();
  server.close();
});

export class Visitor {
  constructor(readonly page: Page) {}

  get program() {
    return this.page.getByRole("textbox", { name: "Program" });
  }

  get query() {
    return this.page.getByRole("textbox", { name: "Query" });
  }

  async anotherTab(address = HOME): Promise<Visitor> {
    const page = await this.page.context().newPage();
    await page.goto(address);
    return new Visitor(page);
  }

  async press(name: string): Promise<void> {
    await this.page.getByRole("button", { name, exact: true }).click();
  }

  async choose(example: string): Promise<void> {
    await this.page.selectOption("#menu", example);
  }

  /** Replaces the text of the program or of the query. */
  async write(editor: "program" | "query", text: string): Promise<void> {
    await this[editor].press("ControlOrMeta+a");
    await this.page.keyboard.insertText(text);
  }

  /** Starts a new project with this text. */
  async start(program: string): Promise<void> {
    await this.press("New");
    await this.write("program", program);
  }

  /** Writes a query, presses a button, and gives the results without the echo of the query. */
  async ask(query: string, button = "Run"): Promise<string[]> {
    await this.write("query", query);
    await this.press(button);
    return this.results();
  }

  async results(): Promise<string[]> {
    await this.page.locator('#results[aria-busy="false"]').waitFor();
    return this.page.locator("#results > :not(.asked)").allTextContents();
  }

  async problems(): Promise<string[]> {
    await this.page.locator('#problems[aria-busy="false"]').waitFor({ state: "attached" });
    return this.page.locator("#problems li").allTextContents();
  }

  /** The lines of the program that are in view. */
  async text(): Promise<string> {
    return (await this.program.locator(".cm-line").allTextContents()).join("\n");
  }

  async status(): Promise<string> {
    return (await this.page.textContent("#status")) ?? "";
  }

  async screenshot(name: string): Promise<void> {
    await this.page.screenshot({ path: join(OUT, `${name}.png`), fullPage: true });
  }
}

/** A test in a browser with empty storage. It fails if the page throws, logs an error or asks another site. */
export function visit(
  name: string,
  body: (visitor: Visitor) => Promise<void>,
  options: BrowserContextOptions = {},
): void {
  test(name, async () => {
    const context = await browser.newContext(options);
    const faults: string[] = [];
    context.setDefaultTimeout(120_000);
    context.on("weberror", (error) => faults.push(String(error.error())));
    context.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    context.on(
      "request",
      (request) => /^(blob:|file:)/.test(request.url()) || request.url().startsWith(HOME) || faults.push(request.url()),
    );
    try {
      const page = await context.newPage();
      await page.goto(HOME);
      await body(new Visitor(page));
      assert.deepEqual(faults, []);
    } finally {
      await context.close();
    }
  });
}
