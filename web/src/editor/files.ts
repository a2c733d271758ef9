/** The editor of the program, with a tab for each file. */

import { lintGutter, lintKeymap } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { EditorState } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { byId, make, onClick } from "../dom";
import type { Location, Problem } from "../engine/protocol";
import { fileName, MOST_FILES } from "../project";
import { basics, select, underline } from "./text";

export class FilesEditor {
  private readonly view = new EditorView({ parent: byId("program", HTMLElement) });
  private readonly tabs = byId("tabs", HTMLElement);
  /** Each file keeps its cursor and its history. That of the shown file is in the view. */
  private states: EditorState[] = [];
  private shown = 0;
  private problems: Problem[] = [];

  constructor(private readonly onChange: () => void) {
    onClick("add-file", () => this.add());
    onClick("remove-file", () => this.remove());
    this.tabs.addEventListener("keydown", ({ key }) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
      if (step) this.showFromTab((this.shown + step + this.states.length) % this.states.length);
    });
  }

  get texts(): string[] {
    return this.states.map((state, index) => (index === this.shown ? this.view.state : state).doc.toString());
  }

  set texts(texts: string[]) {
    this.states = texts.map((text) => this.newState(text));
    this.problems = [];
    this.enter(0);
  }

  mark(problems: Problem[]): void {
    this.problems = problems;
    underline(this.view, this.names()[this.shown] ?? "", problems);
    this.drawTabs();
  }

  reveal(location: Location): void {
    const index = this.names().lastIndexOf(location.file);
    if (index < 0) return;
    this.show(index);
    select(this.view, location);
  }

  focus(): void {
    this.view.focus();
  }

  private names(): string[] {
    return this.texts.map(fileName);
  }

  private newState(doc: string): EditorState {
    const onEdit = () => {
      this.drawTabs();
      this.onChange();
    };
    const keys = keymap.of([...searchKeymap, ...lintKeymap]);
    return EditorState.create({ doc, extensions: [basics("Program", onEdit), lineNumbers(), lintGutter(), keys] });
  }

  private show(index: number): void {
    this.states[this.shown] = this.view.state;
    this.enter(index);
  }

  private showFromTab(index: number): void {
    this.show(index);
    (this.tabs.children[index] as HTMLElement).focus();
  }

  private enter(index: number): void {
    this.shown = index;
    this.view.setState(this.states[index] ?? this.newState(""));
    this.view.dispatch({ scrollIntoView: true });
    this.mark(this.problems);
  }

  private add(): void {
    if (this.states.length >= MOST_FILES) return;
    let number = this.states.length + 1;
    while (this.names().includes(`part${number}.mod`)) number++;
    this.states.push(this.newState(`module part${number}.\n`));
    this.show(this.states.length - 1);
    this.focus();
    this.onChange();
  }

  private remove(): void {
    if (this.states.length < 2 || !confirm(`Remove ${this.names()[this.shown]} and its text?`)) return;
    this.states.splice(this.shown, 1);
    this.enter(Math.max(this.shown - 1, 0));
    this.focus();
    this.onChange();
  }

  /** The buttons are kept, so that one with the focus does not lose it. */
  private drawTabs(): void {
    const names = this.names();
    while (this.tabs.children.length > names.length) this.tabs.lastChild?.remove();
    names.forEach((name, index) => {
      const tab = (this.tabs.children[index] ?? this.tabs.appendChild(make("button", ""))) as HTMLElement;
      const isFaulty = this.problems.some((one) => one.severity === "error" && one.location?.file === name);
      tab.textContent = name;
      tab.role = "tab";
      tab.ariaSelected = String(index === this.shown);
      tab.tabIndex = index === this.shown ? 0 : -1;
      tab.classList.toggle("faulty", isFaulty);
      tab.onclick = () => this.showFromTab(index);
    });
    byId("remove-file", HTMLButtonElement).disabled = names.length < 2;
  }
}
