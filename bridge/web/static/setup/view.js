// A first run: from no file to a running house, in three steps.

import { ask } from "../bridge/api.js";
import { h, heading } from "../parts/dom.js";
import { form } from "../parts/forms.js";
import { readOnlyNotice } from "../parts/read-only.js";
import { brokerStep } from "./broker.js";
import { portStep } from "./port.js";
import { scanner } from "./scanner.js";

export default function firstRunView(signal) {
  const port = portStep(() => open(1), signal);
  const broker = brokerStep(() => open(2));
  const scan = scanner({
    request: "survey",
    where: port.read,
    onChange: () => (finish.hidden = !scan.chosen().length),
  });
  const create = () =>
    ask("create", { bus: port.read(), mqtt: broker.read(), devices: scan.chosen() });
  const finish = form("Write the file and start", () => scan.isComplete() && create());
  finish.hidden = true;
  port.element.addEventListener("submit", scan.forget);

  const steps = [
    step("Port", port, () => open(0)),
    step("Broker", broker, () => open(1)),
    step("Modules", { element: h("div.stack", scan.element, finish) }),
  ];

  function open(current) {
    steps.forEach((each, index) => each.show(Math.sign(index - current)));
  }

  open(0);
  const lead = "Three steps, and your modules are on MQTT. The file is written at the end.";
  const list = h(
    "ol.steps",
    steps.map((each) => each.element),
  );
  return h("div.narrow", heading("Set up your house", lead), readOnlyNotice(), list);
}

function step(title, { element: body, summary }, reopen) {
  const name = h("h2", { tabIndex: -1 }, title);
  const said = h("p.muted");
  const change = h(
    "button.quiet",
    { onclick: reopen, "aria-label": `Change the ${title.toLowerCase()}` },
    "Change",
  );
  const element = h("li.card.step", h("header", h("div", name, said), change), body);
  return {
    element,
    /** Negative for a step that is done, positive for one to come. */
    show(distance) {
      element.ariaCurrent = distance ? null : "step";
      element.classList.toggle("done", distance < 0);
      body.hidden = distance !== 0;
      change.hidden = distance >= 0;
      said.textContent = distance < 0 ? summary() : "";
      if (!distance) name.focus();
    },
  };
}
