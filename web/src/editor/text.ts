/** What the editor of the program and that of the query share. */

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { type Action, type Diagnostic, setDiagnostics } from "@codemirror/lint";
import type { Extension, Text } from "@codemirror/state";
import { EditorView, highlightSpecialChars, keymap } from "@codemirror/view";
import type { LineColumn, Location, Problem } from "../engine/protocol";
import { lambdaProlog } from "./language";

/** Tab is left to the browser, so that it always moves on. */
export function basics(label: string, onChange: () => void): Extension {
  return [
    lambdaProlog,
    history(),
    bracketMatching(),
    highlightSpecialChars(),
    keymap.of([...defaultKeymap, ...historyKeymap]),
    EditorView.contentAttributes.of({ "aria-label": label }),
    EditorView.updateListener.of((update) => update.docChanged && onChange()),
  ];
}

/** The engine counts characters, and the editor UTF-16 units. */
function offset(text: Text, place: LineColumn): number {
  if (place.line > text.lines) return text.length;
  const line = text.line(place.line);
  return line.from + [...line.text].slice(0, place.column - 1).join("").length;
}

function range(text: Text, location: Location): { from: number; to: number } {
  return { from: offset(text, location.start), to: offset(text, location.end) };
}

export function select(view: EditorView, location: Location): void {
  const { from, to } = range(view.state.doc, location);
  view.dispatch({ selection: { anchor: from, head: to }, scrollIntoView: true });
  view.focus();
}

/** Underlines those of the problems that are in `file`, which the view shows. */
export function underline(view: EditorView, file: string, problems: Problem[]): void {
  const text = view.state.doc;
  const diagnostics = problems.flatMap(({ severity, message, details, location, fix }): Diagnostic[] => {
    if (location?.file !== file) return [];
    const actions = fix?.location.file === file ? [mend(text, fix.location, fix.replacement)] : [];
    return [{ ...range(text, location), severity, message: [message, ...details].join("\n"), actions }];
  });
  view.dispatch(setDiagnostics(view.state, diagnostics));
}

function mend(text: Text, location: Location, insert: string): Action {
  return {
    name: "Fix",
    // After an edit the location is stale, and a new check is on its way.
    apply: (view) => view.state.doc === text && view.dispatch({ changes: { ...range(text, location), insert } }),
  };
}
