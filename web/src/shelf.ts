/**
 * The projects in the menu. Each has a slot of its own in the browser's storage, so opening one
 * never overwrites another. An example's slot holds the user's changes to it.
 */

import { examples } from "embedded:examples";
import { parseProject, type Project, title } from "./project";

const SLOT = "lamprey.project.";
const OPEN = "lamprey.open";

export interface Entry {
  id: string;
  group: string;
  label: string;
}

/** The browser may refuse storage, or have no room in it. */
function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

export class Shelf {
  /** What the browser would not store lasts as long as the page. */
  private readonly unsaved = new Map<string, Project>();

  /** `onChange` hears of a slot that another tab has changed. */
  constructor(onChange: (id: string) => void) {
    addEventListener("storage", ({ key }) => {
      if (key?.startsWith(SLOT)) onChange(key.slice(SLOT.length));
    });
  }

  static example(id: string): Project | undefined {
    return examples.find(({ name }) => name === id)?.project;
  }

  entries(): Entry[] {
    const keys = attempt(() => Object.keys(localStorage)) ?? [];
    const stored = keys.filter((key) => key.startsWith(SLOT)).map((key) => key.slice(SLOT.length));
    const ids = [...new Set([...stored, ...this.unsaved.keys()])].filter((id) => !Shelf.example(id)).sort();
    const uses = new Map<string, number>();
    const own = ids.flatMap((id) => {
      const project = this.get(id);
      if (!project) return [];
      const name = title(project);
      const use = (uses.get(name) ?? 0) + 1;
      uses.set(name, use);
      return { id, group: "Yours", label: use > 1 ? `${name} (${use})` : name };
    });
    const given = examples.map(({ name, group, about, project }) => {
      const isEdited = JSON.stringify(this.get(name)?.files) !== JSON.stringify(project.files);
      return { id: name, group, label: `${name}${isEdited ? " (edited)" : ""}: ${about}` };
    });
    return [...own, ...given];
  }

  get(id: string): Project | undefined {
    const stored = () => parseProject(localStorage.getItem(SLOT + id) ?? "");
    return this.unsaved.get(id) ?? attempt(stored) ?? Shelf.example(id);
  }

  /** Whether the project will outlast the page. */
  put(id: string, project: Project): boolean {
    this.unsaved.set(id, project);
    attempt(() => {
      localStorage.setItem(SLOT + id, JSON.stringify(project));
      this.unsaved.delete(id);
    });
    return !this.unsaved.has(id);
  }

  newId(): string {
    return `own-${Date.now()}`;
  }

  /** Deletes a project, or the changes to an example. */
  discard(id: string): void {
    this.unsaved.delete(id);
    attempt(() => localStorage.removeItem(SLOT + id));
  }

  /** The project that this tab had open, or else the one that any had last, or else the first example. */
  lastOpened(): string {
    const ids = [attempt(() => sessionStorage.getItem(OPEN)), attempt(() => localStorage.getItem(OPEN))];
    return ids.find((id) => id && this.get(id)) ?? examples[0]?.name ?? "";
  }

  noteOpened(id: string): void {
    attempt(() => [sessionStorage, localStorage].forEach((storage) => storage.setItem(OPEN, id)));
  }
}
