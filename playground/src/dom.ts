// Makes elements. A string always becomes a text node: nothing on the page is parsed as HTML.

type Attributes = Record<string, string | number>;
export type Child = Node | string;

function filled<E extends Element>(element: E, attributes: Attributes, children: Child[]): E {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
  element.append(...children);
  return element;
}

export function html<T extends keyof HTMLElementTagNameMap>(tag: T, attributes: Attributes, ...children: Child[]) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg<T extends keyof SVGElementTagNameMap>(tag: T, attributes: Attributes, ...children: Child[]) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function button(className: string, onClick: () => void, ...children: Child[]): HTMLButtonElement {
  const element = html("button", { type: "button", class: className }, ...children);
  element.addEventListener("click", onClick);
  return element;
}

export function byId<E extends HTMLElement>(id: string, type: new () => E): E {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new Error(`index.html has no ${type.name} #${id}`);
  return element;
}

/** A message, with what stands between backticks as code. A tag may start with one more. */
export function prose(message: string): Child[] {
  return message.split(/`(`?[^`]+)`/).map((part, index) => (index % 2 ? html("code", {}, part) : part));
}

export function remark(text: string): HTMLElement {
  return html("p", { class: "remark" }, ...prose(text));
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}
