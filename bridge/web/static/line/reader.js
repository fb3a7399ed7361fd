// Reads a device's registers, and shows what they would be in each format.

import { ask } from "../bridge/api.js";
import { known, on } from "../bridge/known.js";
import { card, fill, h } from "../parts/dom.js";
import { field, form, input, select } from "../parts/forms.js";
import { table } from "../parts/table.js";
import { FORMATS, decode, hex, ORDERS } from "./formats.js";

const TABLES = ["holding", "input", "coil", "discrete"];
const BIT_TABLES = ["coil", "discrete"];

export function registerReader(signal) {
  const device = h("select", { required: true });
  const source = select(TABLES, "holding");
  const register = input({ value: "0", required: true });
  const count = h("input", { type: "number", min: 1, value: 4, required: true });
  const result = h("div.stack");

  function listDevices() {
    const ids = known.house.devices.map(({ id }) => id);
    const chosen = ids.includes(device.value) ? device.value : ids[0];
    fill(device, [...select(ids, chosen).options]);
    device.value = chosen;
  }

  async function read() {
    fill(result);
    const request = {
      device: device.value,
      table: source.value,
      register: register.value,
      count: count.value,
    };
    const { values } = await ask("read", request);
    const show = BIT_TABLES.includes(request.table) ? bits : registers;
    fill(result, show(Number(request.register), values));
  }

  listDevices();
  on("house", listDevices, signal);
  const reader = form(
    "Read",
    read,
    field("Device", device),
    field("Table", source),
    field("Register", register),
    field("Count", count),
  );
  reader.classList.replace("stack", "inline");
  const aside = h("span.muted", "Registers count from 0");
  return card("Register reader", aside, h("div.padded.stack", reader, result));
}

const cell = (address, value) => [h("small", address), h("code", value)];

function bits(first, values) {
  return h(
    "div.cells",
    values.map((bit, index) => h("span.cell", cell(first + index, String(Number(bit))))),
  );
}

function registers(first, values) {
  const formats = table("Formats", ["Format", ...ORDERS.map(({ title }) => title)]);
  const cells = values.map((value, index) =>
    h("button.cell", { onclick: () => startAt(index) }, cell(first + index, hex(value))),
  );

  function startAt(start) {
    cells.forEach((each, index) => (each.ariaPressed = index === start));
    const words = values.slice(start);
    const fitting = Object.keys(FORMATS).filter(
      (format) => (FORMATS[format].width ?? 1) <= words.length,
    );
    formats.show(
      fitting.map((format) => [
        format,
        ...ORDERS.map((order) => h("code", decode(words, format, order))),
      ]),
    );
  }

  startAt(0);
  const hint = h("p.muted", "Choose the register at which the value begins.");
  return [hint, h("div.cells", cells), formats.element];
}
