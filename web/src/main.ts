/** The page: it joins the editors, the shelf and the runner. */

import { byId, make, onClick } from "./dom";
import { Checker } from "./editor/checker";
import { FilesEditor } from "./editor/files";
import { QUERY_FILE, QueryEditor } from "./editor/query";
import { DEFAULTS, type Project, title, toJob } from "./project";
import { Runner } from "./results/runner";
import { SettingsForm } from "./settings";
import { offerLink, share } from "./sharing";
import { Shelf } from "./shelf";

const BLANK: Project = { ...DEFAULTS, files: ["module main.\n\n"], query: "" };

const menu = byId("menu", HTMLSelectElement);
const runner = new Runner();
const files = new FilesEditor(onEdit);
const query = new QueryEditor({ onChange: onEdit, onRun: run, onNext: next });
const settings = new SettingsForm(onEdit);
const checker = new Checker(
  (problems) => [files, query].forEach((editor) => editor.mark(problems)),
  (location) => (location.file === QUERY_FILE ? query : files).reveal(location),
);
// If two tabs show one project, each follows the other, so that neither saves an old text over a new.
const shelf = new Shelf((id) => (id === openId && shelf.get(id) ? show(id) : drawMenu()));
let openId = shelf.lastOpened();

function project(): Project {
  return { ...settings.value, files: files.texts, query: query.text };
}

function run(): void {
  void runner.run(toJob(project()));
}

function next(): void {
  void runner.next();
}

function warn(text: string): void {
  byId("notice", HTMLElement).textContent = text;
}

function save(id: string, saved: Project): void {
  const isKept = shelf.put(id, saved);
  warn(isKept ? "" : "This browser will not store the text, so a reload loses it. Share makes a link that keeps it.");
}

function onEdit(): void {
  const edited = project();
  save(openId, edited);
  drawMenu();
  checker.request(toJob(edited));
}

function show(id: string): void {
  const shown = shelf.get(id) ?? BLANK;
  openId = id;
  [files.texts, query.text, settings.value] = [shown.files, shown.query, shown];
  drawMenu();
  checker.request(toJob(project()));
}

function open(id: string): void {
  runner.reset();
  shelf.noteOpened(id);
  show(id);
}

function openNew(added: Project): void {
  const id = shelf.newId();
  save(id, added);
  open(id);
  files.focus();
}

function discard(): void {
  const isExample = Shelf.example(openId) !== undefined;
  if (!confirm(isExample ? `Undo all your changes to ${openId}?` : `Delete ${title(project())} for good?`)) return;
  shelf.discard(openId);
  open(shelf.lastOpened());
}

function drawMenu(): void {
  const groups = new Map<string, HTMLElement>();
  for (const { id, group, label } of shelf.entries()) {
    const options = groups.get(group) ?? Object.assign(make("optgroup", ""), { label: group });
    options.append(new Option(label, id));
    groups.set(group, options);
  }
  menu.replaceChildren(...groups.values());
  menu.value = openId;
  byId("discard", HTMLElement).textContent = Shelf.example(openId) ? "Reset" : "Delete";
}

function takeLink(): void {
  offerLink(openNew).catch(() => warn("This link is damaged or too large. It may have been cut short on its way."));
}

function onKey(event: KeyboardEvent): void {
  if (document.querySelector("dialog[open]")) return;
  if (event.key === "Escape") runner.stop();
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    event.stopPropagation();
    (event.shiftKey ? next : run)();
  }
}

onClick("run", run);
onClick("next", next);
onClick("stop", () => runner.stop());
onClick("why", () => void runner.explain(toJob(project())));
onClick("compare", () => void runner.compare(toJob(project())));
onClick("new", () => openNew(BLANK));
onClick("discard", discard);
onClick("share", () => void share(project()).catch(() => warn("This program is too large for a link.")));
menu.addEventListener("change", () => open(menu.value));
// Ahead of the editors, which have uses of their own for these keys.
addEventListener("keydown", onKey, { capture: true });
addEventListener("hashchange", takeLink);

shelf.noteOpened(openId);
show(openId);
takeLink();
