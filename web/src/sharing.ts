/** The dialogs that give a link and take one. */

import { byId, make } from "./dom";
import { fromLink, toLink } from "./link";
import { type Project, toJob } from "./project";

/** How much of each text the offer shows. */
const PREVIEW_LENGTH = 5000;

export async function share(project: Project): Promise<void> {
  const [field, note] = [byId("link", HTMLInputElement), byId("link-note", HTMLElement)];
  field.value = await toLink(project);
  note.textContent = "";
  byId("sharing", HTMLDialogElement).showModal();
  field.select();
  try {
    await navigator.clipboard.writeText(field.value);
    note.textContent = "It has been copied.";
  } catch {
    note.textContent = "Copy it from the field.";
  }
}

/**
 * If the page's address holds a project, shows it as plain text and asks. Until the user accepts,
 * neither the engine nor the storage sees it.
 */
export async function offerLink(onAccept: (project: Project) => void): Promise<void> {
  const project = await fromLink(location.hash);
  if (!project) return;
  const { files, query } = toJob(project);
  const parts = [{ name: "Query", text: query }, ...files];
  const shortened = (text: string) => (text.length > PREVIEW_LENGTH ? `${text.slice(0, PREVIEW_LENGTH)}…` : text);
  byId("preview", HTMLElement).replaceChildren(
    ...parts.flatMap(({ name, text }) => [make("h3", "", name), make("pre", "", shortened(text))]),
  );
  const dialog = byId("offer", HTMLDialogElement);
  dialog.returnValue = "";
  dialog.onclose = () => {
    history.replaceState(null, "", location.pathname + location.search);
    if (dialog.returnValue === "open") onAccept(project);
  };
  if (!dialog.open) dialog.showModal();
}
