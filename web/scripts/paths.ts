import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const WEB = fileURLToPath(new URL("..", import.meta.url));
export const ROOT = join(WEB, "..");
/** The page, ready to open or to publish. */
export const DIST = join(WEB, "dist");
/** What is built for the tests, and their screenshots. */
export const OUT = join(WEB, "out");
