/** The form with the settings. */

import { byId } from "./dom";
import { type Settings, STRATEGIES, type Strategy } from "./engine/protocol";
import { toDepth } from "./project";

export class SettingsForm {
  private readonly strategy = byId("strategy", HTMLSelectElement);
  private readonly huet = byId("huet", HTMLInputElement);
  private readonly textbook = byId("textbook", HTMLInputElement);
  private readonly depth = byId("depth", HTMLInputElement);
  private readonly input = byId("input", HTMLTextAreaElement);

  constructor(onChange: () => void) {
    this.strategy.append(...STRATEGIES.map((name) => new Option(name)));
    byId("settings", HTMLElement).addEventListener("input", onChange);
  }

  get value(): Settings {
    return {
      input: this.input.value,
      strategy: this.strategy.value as Strategy,
      huet: this.huet.checked,
      textbook: this.textbook.checked,
      depth: toDepth(this.depth.valueAsNumber),
    };
  }

  set value({ input, strategy, huet, textbook, depth }: Settings) {
    this.input.value = input;
    this.strategy.value = strategy;
    this.huet.checked = huet;
    this.textbook.checked = textbook;
    this.depth.value = depth > 0 ? String(depth) : "";
  }
}
