// The first step: where the modules are.

import { ask, repeat } from "../bridge/api.js";
import { fill, h } from "../parts/dom.js";
import { field, form, input, select } from "../parts/forms.js";

const BAUDRATES = [
  "300",
  "600",
  "1200",
  "2400",
  "4800",
  "9600",
  "19200",
  "38400",
  "57600",
  "115200",
];
const OTHER = "A gateway as `tcp://host:4196` or `modbus-tcp://host:502`, or a device’s path";

export function portStep(next, signal) {
  const port = input({ required: true, oninput: mark });
  const baudrate = select(BAUDRATES, "9600");
  const offers = h("div.offers", { role: "group", "aria-label": "Ports found" });
  let listed;

  function mark() {
    for (const offer of offers.querySelectorAll("button"))
      offer.ariaPressed = offer.value === port.value;
  }

  function offer({ port: path, description }) {
    const onclick = () => {
      port.value = path;
      mark();
    };
    return h("button.offer", { value: path, onclick }, h("strong", description), h("code", path));
  }

  async function look() {
    const { ports } = await ask("ports");
    if (JSON.stringify(ports) === listed) return;
    listed = JSON.stringify(ports);
    const none = h("p.inset.muted", "No serial adapter found. Plug one in, and it appears here.");
    fill(offers, ports.length ? ports.map(offer) : none);

    mark();
  }

  repeat(look, 2, signal);
  const fields = [
    field("Port or gateway", port, OTHER),
    field("Baud rate", baudrate, "New modules come at 9600"),
  ];
  return {
    element: form("Continue", next, offers, fields),
    read: () => ({ port: port.value.trim(), baudrate: Number(baudrate.value) }),
    summary: () => `${port.value} at ${baudrate.value} baud`,
  };
}
