/** The workloads of `bench-programs/workloads/`. Each one's `main` checks its own result. */

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "smol-toml";
import type { Job } from "../src/engine/protocol";
import { DEFAULTS, toJob } from "../src/project";
import { moduleTexts } from "./examples";
import { ROOT } from "./paths";

const FOLDER = "bench-programs/workloads";

export function workloads(): { name: string; path: string; job: Job }[] {
  const names = Object.keys(parse(readFileSync(join(ROOT, FOLDER, "workloads.toml"), "utf8")));
  return names.map((name) => ({
    name,
    path: join(ROOT, FOLDER, name),
    job: toJob({ ...DEFAULTS, files: moduleTexts(join(FOLDER, name)), query: "main." }),
  }));
}
