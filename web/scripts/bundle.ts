/** Makes `dist/` from `src/` and the WebAssembly module that the argument names. */

import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { build, type BuildOptions, type Metafile, type Plugin } from "esbuild";
import { examples } from "./examples";
import { DIST, OUT, WEB } from "./paths";

/** Plain scripts, since a browser loads no module from a `file:` address. */
const SCRIPT: BuildOptions = { absWorkingDir: WEB, bundle: true, minify: true, format: "iife", target: "es2022" };

/** Supplies the modules that `src/embedded.d.ts` declares. */
function embedding(modules: Record<string, object>): Plugin {
  return {
    name: "embedded",
    setup(bundler) {
      bundler.onResolve({ filter: /^embedded:/ }, ({ path }) => ({ path, namespace: "embedded" }));
      bundler.onLoad({ filter: /^/, namespace: "embedded" }, ({ path }) => ({
        contents: JSON.stringify(modules[path]),
        loader: "json",
      }));
    },
  };
}

/** The licences of the bundled packages, which ask to travel with them. */
function licences({ inputs }: Metafile): string {
  const folders = Object.keys(inputs).flatMap((path) => /^node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []);
  const notice = (folder: string) =>
    `${folder.slice("node_modules/".length)}\n\n${readFileSync(join(WEB, folder, "LICENSE"), "utf8")}`;
  return [...new Set(folders)].sort().map(notice).join("\n\n");
}

const wasm = process.argv[2];
if (!wasm) throw new Error("usage: bundle.ts MODULE.wasm");

const worker = await build({ ...SCRIPT, entryPoints: ["src/engine/worker.ts"], write: false });
const plugins = [
  embedding({
    "embedded:engine": {
      packedModule: gzipSync(readFileSync(wasm), { level: 9 }).toString("base64"),
      workerScript: worker.outputFiles[0]?.text,
    },
    "embedded:examples": { examples: examples() },
  }),
];

rmSync(DIST, { recursive: true, force: true });
const page = await build({
  ...SCRIPT,
  plugins,
  entryPoints: ["src/index.html", "src/style.css", "src/main.ts"],
  loader: { ".html": "copy" },
  outdir: DIST,
  metafile: true,
});
writeFileSync(join(DIST, "licences.txt"), licences(page.metafile));

// The engine without the page, for the cases and the benchmark.
await build({ ...SCRIPT, plugins, entryPoints: ["src/engine/client.ts"], globalName: "lamprey", outdir: OUT });
