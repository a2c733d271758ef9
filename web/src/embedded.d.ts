/** What `scripts/bundle.ts` builds into the page, so that it fetches nothing and opens from a disk. */
declare module "embedded:engine" {
  /** The WebAssembly module, gzipped and then in base 64. */
  export const packedModule: string;
  /** `engine/worker.ts`, compiled. */
  export const workerScript: string;
}

declare module "embedded:examples" {
  export const examples: import("./project").Example[];
}
