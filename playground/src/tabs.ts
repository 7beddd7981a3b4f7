// A list of tabs, which the arrow keys move through. The tab `x` is the element `#x-tab`.

import { byId } from "./dom.ts";

export class Tabs<Name extends string> {
  readonly #names: readonly Name[];
  #current: Name;

  constructor(names: readonly [Name, ...Name[]], onChoice: () => void) {
    this.#names = names;
    this.#current = names[0];
    const choose = (name: Name | undefined) => {
      if (name === undefined) return;
      this.show(name);
      this.#tab(name).focus();
      onChoice();
    };
    for (const [index, name] of names.entries()) {
      const moves: Record<string, number> = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: -1 };
      this.#tab(name).addEventListener("click", () => choose(name));
      this.#tab(name).addEventListener("keydown", (event) => {
        const target = moves[event.key];
        if (target === undefined || event.altKey || event.metaKey) return;
        event.preventDefault();
        choose(names.at(target % names.length));
      });
    }
    this.show(this.#current);
  }

  get current(): Name {
    return this.#current;
  }

  show(current: Name): void {
    this.#current = current;
    for (const name of this.#names) {
      this.#tab(name).ariaSelected = `${name === current}`;
      this.#tab(name).tabIndex = name === current ? 0 : -1;
      byId(`${name}-panel`, HTMLElement).hidden = name !== current;
    }
  }

  #tab(name: Name): HTMLElement {
    return byId(`${name}-tab`, HTMLElement);
  }
}
