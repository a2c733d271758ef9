/** A project in a link. It follows the `#`, so no server sees it. */

import { fromBase64, pipe, toBase64 } from "./bytes";
import { parseProject, type Project } from "./project";

const PREFIX = "#program=";

/** A short link can inflate to gigabytes. */
const MOST_BYTES = 2_000_000;

export async function toLink(project: Project): Promise<string> {
  const json = new TextEncoder().encode(JSON.stringify(project));
  if (json.length > MOST_BYTES) throw new RangeError(`it holds more than ${MOST_BYTES} bytes`);
  const packed = await pipe(json, new CompressionStream("deflate"));
  return new URL(PREFIX + toBase64(packed), location.href).href;
}

/** The project in the fragment of a link, if it is meant to hold one. A damaged one is an error. */
export async function fromLink(fragment: string): Promise<Project | undefined> {
  if (!fragment.startsWith(PREFIX)) return undefined;
  const packed = fromBase64(fragment.slice(PREFIX.length));
  const json = await pipe(packed, new DecompressionStream("deflate"), MOST_BYTES);
  return parseProject(new TextDecoder().decode(json));
}
