/** The chart of a comparison. Each panel is a table with a bar in each row, so it can be read aloud too. */

import { make } from "../dom";
import { STRATEGIES, type Strategy, type Trial } from "../engine/protocol";

/** The strategy that the others are measured against, as in `lamprey compare`. */
const BASE: Strategy = "combined";

const PANELS = [
  ["nodes", "Nodes made by reduction"],
  ["bytes", "Bytes allocated by reduction"],
  ["totalBytes", "Bytes allocated in all"],
  ["betaSteps", "β-steps"],
  ["peakBytes", "Peak heap, in bytes"],
] as const;

type Measure = (typeof PANELS)[number][0];

const counts = new Intl.NumberFormat("en");
const ratios = new Intl.NumberFormat("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 });

/** The panels and notes for the trials so far. */
export function chart(trials: Trial[]): HTMLElement[] {
  const finished = trials.filter((trial) => trial.error === null);
  const panels = PANELS.map(([measure, title]) => panel(title, measure, finished));
  const notes = trials.flatMap(({ strategy, error }) =>
    error === null ? [] : `${strategy} did not finish: ${error}.`,
  );
  if (finished.length > 0 && finished.every((trial) => trial.betaSteps === 0)) {
    notes.push("This query applies no abstraction, so it gives the strategies no work.");
  }
  notes.push(`Ratios are to ${BASE}, and less is better.`);
  return [make("div", "panels", ...panels), make("figcaption", "", ...notes.map((note) => make("p", "", note)))];
}

function panel(title: string, measure: Measure, finished: Trial[]): HTMLElement {
  const count = (strategy: Strategy) => finished.find((trial) => trial.strategy === strategy)?.[measure];
  const [base, most] = [count(BASE), Math.max(1, ...finished.map((trial) => trial[measure]))];
  const rows = STRATEGIES.map((strategy) => {
    const value = count(strategy);
    const bar = make("div", strategy === BASE ? "bar base" : "bar");
    bar.style.width = `${(100 * (value ?? 0)) / most}%`;
    const name = make("th", "", strategy);
    name.scope = "row";
    return make(
      "tr",
      "",
      name,
      make("td", "track", bar),
      make("td", "count", value === undefined ? "–" : counts.format(value)),
      make("td", "ratio", value !== undefined && base ? `${ratios.format(value / base)}×` : ""),
    );
  });
  return make("table", "", make("caption", "", title), make("tbody", "", ...rows));
}
