// A scan with its progress, and the modules that it found, ready to be written to the file.

import { ask, follow, unlessRefused } from "../bridge/api.js";
import { fill, h } from "../parts/dom.js";
import { field, form, input } from "../parts/forms.js";
import { notice } from "../parts/notices.js";
import { count } from "../parts/words.js";
import { foundModule } from "./found.js";
import { moveModule } from "./move.js";

const NOTHING_FOUND =
  "Check the modules’ power, try A and B the other way round, and check the baud rate. Or scan more addresses, up to 255.";

/** `where` gives the port or the bus, as the request takes it. */
export function scanner({ request, where, takenIds = [], onChange }) {
  const addresses = input({ value: "1-32", required: true });
  const bar = h("progress", { "aria-label": "Scan", max: 1, value: 0 });
  const tally = h("span.muted");
  const stop =
    request === "survey" &&
    h("button.quiet", { onclick: () => ask("cancel").catch(unlessRefused) }, "Stop");
  const progress = h("div.progress", { hidden: true }, bar, tally, stop);
  const list = h("form.stack", { onsubmit: (event) => event.preventDefault() });
  const start = form("Scan", scan, field("Addresses", addresses));
  start.classList.replace("stack", "inline");
  const entries = new Map(); // a second scan keeps what was typed after the first
  let shown = [];

  async function scan() {
    show([]);
    report({ done: 0, total: 1, devices: [] });
    progress.hidden = false;
    try {
      const { devices } = await follow(request, { ...where(), addresses: addresses.value }, report);
      show(devices);
      if (!devices.length) fill(list, notice("warn", "Nothing answered", NOTHING_FOUND));
    } finally {
      progress.hidden = true;
    }
  }

  function report({ done, total, devices }) {
    bar.value = done / total;
    tally.textContent = `${Math.round(100 * bar.value)} % · ${count(devices.length, "module")} so far`;
  }

  function show(devices) {
    const taken = devices.map(({ address }) => address);
    shown = devices.map((device) => {
      const key = JSON.stringify(device);
      if (!entries.has(key)) entries.set(key, foundModule(device, takenIds, onChange));
      const entry = entries.get(key);
      entry.onMove = () => move(device, taken);
      return entry;
    });
    fill(
      list,
      shown.map((entry) => entry.element),
    );
    onChange();
  }

  async function move(device, taken) {
    const to = await moveModule(where(), device, taken);
    if (!to) return;
    if (!covers(addresses.value, to)) addresses.value += `,${to}`;
    start.requestSubmit();
  }

  return {
    element: h("div.stack", start, progress, list),
    forget: () => show([]),
    chosen: () => shown.flatMap((entry) => entry.read() ?? []),
    isComplete: () => list.reportValidity(),
  };
}

function covers(addresses, address) {
  const spans = addresses.split(",").map((span) => span.split("-").map(Number));
  return spans.some(([first, last = first]) => first <= address && address <= last);
}
