/** Chromium, for the tests and the benchmark. */

import { join } from "node:path";
import { type Browser, chromium, type Page } from "playwright-core";
import type * as client from "../src/engine/client";
import { OUT } from "./paths";

declare global {
  /** In a page from `pageWithEngine`. */
  const lamprey: typeof client;
}

/** The browser looks up no name, so it can reach nothing but this machine. */
export function launch(): Promise<Browser> {
  const args = ["--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"];
  return chromium.launch({ executablePath: process.env.CHROMIUM, args });
}

/** An empty page with the playground's engine and worker. */
export async function pageWithEngine(browser: Browser): Promise<Page> {
  const page = await browser.newPage();
  await page.addScriptTag({ path: join(OUT, "client.js") });
  return page;
}
