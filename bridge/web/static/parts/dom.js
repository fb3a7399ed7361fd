// Elements are made here, and from text alone: no string is ever parsed as HTML.

/** `h("button.primary", {onclick}, "Save")`. Children may be nested in lists, or false. */
export function h(selector, ...content) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  if (classes.length) element.className = classes.join(" ");
  if (tag === "button") element.type = "button";
  const properties = content[0]?.constructor === Object ? content.shift() : {};
  for (const [name, value] of Object.entries(properties)) {
    if (value === null || value === undefined) continue;
    if (name === "role" || name.includes("-")) element.setAttribute(name, value);
    else element[name] = value;
  }
  element.append(...present(content));
  return element;
}

export function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

export function fill(element, ...content) {
  element.replaceChildren(...present(content));
}

let lastId = 0;
export const newId = () => `id${++lastId}`;

export const heading = (title, lead, ...tools) =>
  h("div.heading", h("div", h("h1", title), h("p.muted", lead)), h("div.tools", tools));

export const card = (title, aside, ...content) =>
  h("section.card", { "aria-label": title }, h("header", h("h2", title), aside), content);

const present = (content) => content.flat(Infinity).filter((each) => each || each === 0);
