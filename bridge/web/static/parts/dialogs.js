import { h } from "./dom.js";
import { icon } from "./icons.js";
import { prose } from "./words.js";

export function openDialog(title, subtitle, ...content) {
  const close = h(
    "button.quiet",
    { "aria-label": "Close", onclick: () => dialog.close() },
    icon("close"),
  );
  const head = h("header", h("div", h("h2", title), h("p.muted", subtitle)), close);
  const dialog = h("dialog", { "aria-label": title }, head, h("div.stack", content));
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

export const closed = (dialog) => new Promise((resume) => dialog.addEventListener("close", resume));

/** Whether the person agrees. A stray Enter declines, and the rest of a double click is no yes. */
export function confirmed(question, consequence, verb, ...content) {
  const cancel = h("button", { autofocus: true, onclick: () => dialog.close() }, "Cancel");
  const agree = h(
    "button.primary",
    { onclick: ({ detail }) => detail > 1 || dialog.close("yes") },
    verb,
  );
  const actions = h("div.actions", cancel, agree);
  const dialog = openDialog(question, "", h("p", prose(consequence)), content, actions);
  dialog.classList.add("question");
  return closed(dialog).then(() => dialog.returnValue === "yes");
}
