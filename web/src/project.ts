/** What the user works on: some files, a query and the settings. */

import { type Job, type Settings, STRATEGIES } from "./engine/protocol";

export interface Project extends Settings {
  /** The texts, of which there is at least one. Each is named by its header. */
  files: string[];
  query: string;
}

export interface Example {
  name: string;
  group: string;
  about: string;
  project: Project;
}

export const DEFAULTS: Settings = { input: "", strategy: "combined", huet: false, textbook: false, depth: 0 };

const DEEPEST = 1000;

export const MOST_FILES = 100;

/** Skips what may come before a header: white space, and comments, which nest. */
function afterComments(text: string): string {
  const piece = /\/\*|\*\/|%|[^\s/*%]+|\S/g;
  let depth = 0;
  for (let found; (found = piece.exec(text));) {
    if (found[0] === "/*") depth++;
    else if (depth > 0) depth -= Number(found[0] === "*/");
    else if (found[0] === "%") piece.lastIndex = text.indexOf("\n", found.index) + 1 || text.length;
    else return text.slice(found.index);
  }
  return "";
}

/** `lists.mod` for a text that starts `module lists.`, and `lists.sig` for `sig lists.` */
export function fileName(text: string, index: number): string {
  const [, keyword, name] = /^(module|sig)\s+([^\s.%]{1,100})/.exec(afterComments(text)) ?? [];
  if (!name) return index === 0 ? "main.mod" : `part${index + 1}.mod`;
  return `${name}.${keyword === "sig" ? "sig" : "mod"}`;
}

export function title(project: Project): string {
  return fileName(project.files[0] ?? "", 0).slice(0, -".mod".length);
}

export function toJob(project: Project): Job {
  const files = project.files.map((text, index) => ({ name: fileName(text, index), text }));
  return { ...project, files, mayOmitStop: true };
}

/** Reads a project from a link or from storage, where anything may stand. Settings may be left out. */
export function parseProject(json: string): Project {
  const { files, query, input, strategy, huet, textbook, depth } = { ...DEFAULTS, ...JSON.parse(json) } as Record<
    string,
    unknown
  >;
  const isText = (value: unknown): value is string => typeof value === "string";
  const known = STRATEGIES.find((name) => name === strategy);
  const hasFiles = Array.isArray(files) && files.length > 0 && files.length <= MOST_FILES && files.every(isText);
  if (!hasFiles || !isText(query) || !isText(input) || !known) throw new TypeError("it holds no program");
  return {
    files,
    query,
    input,
    strategy: known,
    huet: huet === true,
    textbook: textbook === true,
    depth: toDepth(depth),
  };
}

export function toDepth(value: unknown): number {
  return typeof value === "number" && value >= 1 ? Math.min(Math.floor(value), DEEPEST) : 0;
}
