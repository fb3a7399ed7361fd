// One terminal: blink it, and say what it is.

import { ask } from "../bridge/api.js";
import { openAt } from "../bridge/edits.js";
import { channelAt } from "../bridge/known.js";
import { closed, confirmed, openDialog } from "../parts/dialogs.js";
import { fill, h } from "../parts/dom.js";
import { attempt } from "../parts/forms.js";
import { icon } from "../parts/icons.js";
import { notice } from "../parts/notices.js";
import { readOnlyNotice } from "../parts/read-only.js";
import { channelForm } from "./channel-form.js";
import { KINDS } from "./tile.js";

export function openTerminal(device, terminal) {
  const ref = `${device.id}/${terminal.id}`;
  const body = h("div", { role: "status" });
  const blink = ["do", "ao"].includes(terminal.kind) && blinker(ref);
  const dialog = openDialog(
    ref,
    `${KINDS[terminal.kind]} of ${device.name}`,
    blink,
    readOnlyNotice(),
    body,
  );

  if (terminal.owner && terminal.owner !== ref) {
    const { name } = channelAt(terminal.owner);
    fill(body, notice("info", `Part of ${name}`, `Change it at \`${terminal.owner}\`.`));
  } else {
    attempt(dialog, body, async () => {
      const place = await openAt(["devices", device.id, "channels", terminal.id]);
      body.replaceWith(channelForm(ref, terminal.kind, place, () => dialog.close()));
    });
  }
  return closed(dialog);
}

function blinker(ref) {
  const outcome = h("div.outcome", { role: "status" });
  const blink = async () => {
    const warning =
      "Whatever is wired to it is switched for a moment: a lamp, but also a motor, a lock or a heater. Make sure that this harms nobody.";
    if (!(await confirmed(`Blink ${ref}?`, warning, "Blink"))) return;
    await attempt(button, outcome, async () => {
      await ask("blink", { channel: ref, confirmed: true });
      fill(outcome, notice("good", null, "It has blinked."));
    });
  };
  const button = h("button", { onclick: blink }, icon("bolt"), "Blink it");
  return [h("div.inset", h("span.muted", "Not sure what it switches?"), button), outcome];
}
