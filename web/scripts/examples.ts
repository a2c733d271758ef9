/** The programs in the menu, read from `examples/` and `bench-programs/`. */

import { existsSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { DEFAULTS, type Example } from "../src/project";
import { ROOT } from "./paths";

/** The path of each module, and what it is. */
const EXAMPLES = {
  "examples/typecheck": "infer the type of a λ-term",
  "examples/evaluate": "a functional language",
  "examples/prover": "proofs in intuitionistic logic",
  "examples/sequents": "decide a logic, by tabling",
  "examples/calculator/calculator": "a program of several modules",
};

const STUDY = {
  "bench-programs/compiler": "compile a language with objects",
  "bench-programs/typeinf": "type schemes for a small ML",
  "bench-programs/hilbert": "Diophantine equations",
  "bench-programs/funtrans": "transform functional programs",
  "bench-programs/ski": "normalise S, K and I",
  "bench-programs/church": "arithmetic on Church numerals",
};

/** The texts of a module, its signature and all that they name, with the module's first. */
export function moduleTexts(path: string): string[] {
  const [names, texts] = [new Set([basename(path)]), [] as string[]];
  for (const name of names) {
    for (const file of ["mod", "sig"].map((end) => join(ROOT, dirname(path), `${name}.${end}`)).filter(existsSync)) {
      const text = readFileSync(file, "utf8");
      texts.push(text);
      for (const [, list = ""] of text.matchAll(/^(?:accumulate|import|accum_sig|use_sig)\s([^.]*)/gm)) {
        list.split(",").forEach((needed) => names.add(needed.trim()));
      }
    }
  }
  return texts;
}

/** A module's opening comment says how to run it. The study's programs all have a `main`. */
function example(group: string, [path, about]: [string, string]): Example {
  const files = moduleTexts(path);
  const [opening = ""] = files[0]?.split(/^module /m) ?? [];
  const query = / -s '(.*)'/.exec(opening)?.[1] ?? "main.";
  const project = { ...DEFAULTS, files, query, huet: opening.includes("--unify huet") };
  return { name: basename(path), group, about, project };
}

export function examples(): Example[] {
  return [
    ...Object.entries(EXAMPLES).map((entry) => example("Examples", entry)),
    ...Object.entries(STUDY).map((entry) => example("The study's programs", entry)),
  ];
}
