/** The query line. */

import { EditorState } from "@codemirror/state";
import { EditorView, keymap, placeholder } from "@codemirror/view";
import { byId } from "../dom";
import type { Location, Problem } from "../engine/protocol";
import { basics, select, underline } from "./text";

/** The file name that the engine gives to a query. */
export const QUERY_FILE = "query";

export interface QueryEvents {
  onChange(): void;
  onRun(): void;
  onNext(): void;
}

export class QueryEditor {
  private readonly view = new EditorView({ parent: byId("query", HTMLElement) });

  constructor(private readonly events: QueryEvents) {}

  get text(): string {
    return this.view.state.doc.toString();
  }

  set text(doc: string) {
    const { onChange, onRun, onNext } = this.events;
    const handled = (action: () => void) => () => (action(), true);
    const extensions = [
      keymap.of([{ key: "Enter", run: handled(onRun), shift: handled(onNext) }]),
      basics("Query", onChange),
      placeholder("a query"),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ enterkeyhint: "go" }),
    ];
    this.view.setState(EditorState.create({ doc, extensions }));
  }

  mark(problems: Problem[]): void {
    underline(this.view, QUERY_FILE, problems);
  }

  reveal(location: Location): void {
    select(this.view, location);
  }
}
