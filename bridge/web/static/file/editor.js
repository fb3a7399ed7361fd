// A transparent text area over a coloured copy of its text, which also bears the line numbers.

import { h } from "../parts/dom.js";

const TOKENS = /((?<=^|\s)#.*)|("[^"]*"|'[^']*')|([\w-]+(?=:(?:\s|$)))|((?<=^|\s)[!&*][\w-]+)/g;
const COLOURS = ["comment", "quoted", "key", "tag"];

export function editor(onInput) {
  const copy = h("div.copy", { "aria-hidden": true });
  const area = h("textarea", {
    "aria-label": "The configuration",
    spellcheck: false,
    autocapitalize: "off",
    oninput: () => {
      colour();
      onInput();
    },
  });
  area.setAttribute("autocorrect", "off");
  let lines = [];

  /** Redraws only the lines between the first and the last that differ. */
  function colour() {
    const next = area.value.split("\n");
    const most = Math.min(lines.length, next.length);
    let [head, tail] = [0, 0];
    while (head < most && lines[head] === next[head]) head += 1;
    while (head + tail < most && lines.at(-1 - tail) === next.at(-1 - tail)) tail += 1;
    for (const old of [...copy.children].slice(head, lines.length - tail)) old.remove();
    const fresh = document.createDocumentFragment();
    for (const line of next.slice(head, next.length - tail)) fresh.append(coloured(line));
    copy.insertBefore(fresh, copy.children[head] ?? null);
    lines = next;
  }

  return {
    element: h("div.editor", copy, area),
    area,
    set(text) {
      area.value = text;
      colour();
    },
    mark(findings) {
      for (const line of copy.querySelectorAll("[data-tone]")) delete line.dataset.tone;
      for (const { line, tone } of findings.toReversed())
        copy.children[line - 1]?.setAttribute("data-tone", tone);
    },
    goTo(line) {
      const start = lines.slice(0, line - 1).reduce((sum, each) => sum + each.length + 1, 0);
      area.setSelectionRange(start, start);
      area.focus({ preventScroll: true });
      copy.children[line - 1]?.scrollIntoView({ block: "center" });
    },
  };
}

function coloured(line) {
  const parts = [];
  let end = 0;
  for (const match of line.matchAll(TOKENS)) {
    const colour = COLOURS[match.slice(1).findIndex(Boolean)];
    parts.push(line.slice(end, match.index), h(`span.${colour}`, match[0]));
    end = match.index + match[0].length;
  }
  return h("div", parts, line.slice(end));
}
