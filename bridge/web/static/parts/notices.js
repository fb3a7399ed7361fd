import { h } from "./dom.js";
import { icon } from "./icons.js";
import { prose, sentence } from "./words.js";

/** The tone is good, info, warn or bad. */
export const notice = (tone, title, text, ...actions) =>
  h(
    "div.notice",
    { "data-tone": tone },
    icon(tone),
    h("div.said", title && h("strong", title), text && h("p", prose(text))),
    actions.some(Boolean) && h("div.tools", actions),
  );

export function refused({ message, data }) {
  const reasons = data.mistakes?.length ? data.mistakes.map((each) => each.message) : [message];
  return notice("bad", null, reasons.map(sentence).join("\n"));
}

export const badge = (tone, text) => h("span.badge", { "data-tone": tone }, text);

export const empty = (...content) => h("p.empty", content);
