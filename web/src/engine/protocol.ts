/** What passes between the page, its workers and the Rust in `web/engine`. */

export const STRATEGIES = ["implicit", "explicit", "combined", "eager", "dag", "memo"] as const;
export type Strategy = (typeof STRATEGIES)[number];

export interface Settings {
  /** The program's standard input. */
  input: string;
  strategy: Strategy;
  huet: boolean;
  textbook: boolean;
  /** How many levels an explanation shows. With 0 it fits a screen. */
  depth: number;
}

/** A query on the module of the first file. */
export interface Job extends Settings {
  files: { name: string; text: string }[];
  query: string;
  /** Whether the query may lack its full stop. */
  mayOmitStop?: boolean;
}

/** Both count from 1, and a column counts Unicode scalar values. */
export interface LineColumn {
  line: number;
  column: number;
}

export interface Location {
  /** The name of a file, or `query`. */
  file: string;
  start: LineColumn;
  end: LineColumn;
}

export interface Problem {
  severity: "error" | "warning";
  message: string;
  details: string[];
  location: Location | null;
  fix: { location: Location; replacement: string } | null;
}

export interface Trial {
  kind: "trial";
  strategy: Strategy;
  nodes: number;
  bytes: number;
  /** With those of unification and building. */
  totalBytes: number;
  betaSteps: number;
  peakBytes: number;
  answers: number;
  /** The limit or error that ended it early. */
  error: string | null;
}

/** Any request can end in this. */
export interface Failure {
  kind: "error";
  text: string;
}

export type Solved =
  | { kind: "answer"; text: string; isCut: boolean; hasMore: boolean; explanation: string | null }
  | { kind: "exhausted"; explanation: string | null }
  | { kind: "halted" };

export type Compared = Trial | { kind: "compared"; disagreement: string | null };

export type Request =
  | { command: "check" | "solve"; job: Job }
  | { command: "compare"; job: Job; maxAnswers: number }
  /** As `solve`, but each result comes with its explanation, and the first answers are passed over. */
  | { command: "explain"; job: Job; skipped: number }
  | { command: "nextAnswer" | "nextTrial" };

export interface Replies {
  check: { kind: "checked"; problems: Problem[] };
  solve: Solved;
  nextAnswer: Solved;
  compare: Compared;
  nextTrial: Compared;
  explain: Solved;
}

export type Reply = Replies[keyof Replies] | Failure;

/** Some of what a program printed. `cut` says that the rest, until the reply, is left out. */
export type Output = { stream: "out" | "err"; text: string } | { stream: "cut" };

/** The module comes first, and once. */
export type ToWorker = WebAssembly.Module | Request;
export type FromWorker = { reply: Reply } | { output: Output };
