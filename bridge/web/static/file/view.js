// The configuration file, checked as it is typed.

import { ask, unlessRefused } from "../bridge/api.js";
import { known, on } from "../bridge/known.js";
import { confirmed } from "../parts/dialogs.js";
import { fill, h, heading } from "../parts/dom.js";
import { attempt } from "../parts/forms.js";
import { notice } from "../parts/notices.js";
import { readOnlyNotice } from "../parts/read-only.js";
import { draft } from "./draft.js";
import { editor } from "./editor.js";
import { findings } from "./findings.js";

const CHECK_AFTER = 500;

export default function fileView(signal) {
  const text = editor(typed);
  const found = findings(text);
  const notices = h("div.stack.outcome");
  const outcome = h("div.outcome", { role: "alert" });
  const discard = h("button.quiet", { onclick: shelve, hidden: true }, "Discard");
  const save = h("button.primary", { onclick: trySaving, disabled: true }, "Save");
  let stored, pause;

  const isStale = () => draft.get().base !== stored.text;

  async function read() {
    stored = await ask("config");
    if (!draft.isUnsaved() || draft.get().text === stored.text)
      draft.set({ text: stored.text, base: stored.text });
    show();
  }

  function show() {
    if (text.area.value !== draft.get().text) text.set(draft.get().text);
    text.area.readOnly = !stored.writable;
    fill(notices, readOnlyNotice(stored), isStale() && staleNotice(), shelf());
    offerButtons();
    check();
  }

  function offerButtons() {
    discard.hidden = !draft.isUnsaved();
    // A file that is broken by what it refers to may be worth another try as it is.
    save.disabled = !stored.writable || (!draft.isUnsaved() && known.status.mode !== "broken");
  }

  function typed() {
    draft.set({ text: text.area.value });
    fill(outcome);
    offerButtons();
    found.wait();
    clearTimeout(pause);
    pause = setTimeout(check, CHECK_AFTER);
  }

  async function check() {
    const checked = text.area.value;
    const report = await ask("check", { text: checked }).catch(unlessRefused);
    if (checked === text.area.value) found.show(report);
  }

  function trySaving() {
    if (!save.disabled) attempt(save, outcome, write);
  }

  /** Stale goes by the text, since a revision does not outlast a restart of the bridge. */
  async function write() {
    await read();
    const consequence = "The file has changed since you began. Saving undoes those changes.";
    if (isStale() && !(await confirmed("Overwrite the file?", consequence, "Overwrite"))) return;
    const sent = text.area.value;
    const { warnings = [] } = await ask("save", { text: sent, revision: stored.revision });
    stored = await ask("config");
    // Passwords come back masked; and typing may have gone on.
    draft.set({ base: stored.text, ...(text.area.value === sent && { text: stored.text }) });
    show();
    fill(outcome, notice(warnings.length ? "warn" : "good", "Saved", warnings.join("\n")));
  }

  function shelve() {
    draft.set({ shelved: draft.get().text, text: stored.text, base: stored.text });
    fill(outcome);
    show();
  }

  function staleNotice() {
    const advice =
      "Your text is still here. Save it over the file, or load the file and keep yours aside to copy from.";
    return notice(
      "warn",
      "The file has changed meanwhile",
      advice,
      h("button", { onclick: shelve }, "Load the file"),
    );
  }

  function shelf() {
    const { shelved } = draft.get();
    return (
      shelved &&
      h("details.card.shelf", h("summary", "The text that you put aside"), h("pre", shelved))
    );
  }

  function onKey(event) {
    if (event.key !== "s" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    trySaving();
  }

  text.area.readOnly = true;
  attempt(text.element, outcome, read);
  on("house", () => read().catch(unlessRefused), signal);
  addEventListener("keydown", onKey, { signal });
  const bar = h("div.savebar", found.list, outcome, h("div.actions", found.verdict, discard, save));
  return h(
    "div",
    heading("The file", h("code", known.status.file)),
    h("div.stack", notices, h("div.card.sheet", text.element, bar)),
  );
}
