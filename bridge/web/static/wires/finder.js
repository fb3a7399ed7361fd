// Scans a running bus, and adds what it finds to the file.

import { ask } from "../bridge/api.js";
import { known } from "../bridge/known.js";
import { openDialog } from "../parts/dialogs.js";
import { h } from "../parts/dom.js";
import { field, form, select } from "../parts/forms.js";
import { readOnlyNotice } from "../parts/read-only.js";
import { scanner } from "../setup/scanner.js";

export function openFinder() {
  const { buses, devices } = known.house;
  const bus = select(
    buses.map(({ id }) => id),
    buses[0]?.id,
    { onchange: () => scan.forget() },
  );
  const scan = scanner({
    request: "scan",
    where: () => ({ bus: bus.value }),
    takenIds: devices.map(({ id }) => id),
    onChange: () => (adding.hidden = !scan.chosen().length),
  });

  async function add() {
    const { revision } = await ask("values", { path: ["buses"] });
    const onBus = buses.length > 1 && { bus: bus.value };
    const changes = scan
      .chosen()
      .map((device) => ({ path: ["devices", "-"], value: { ...device, ...onBus } }));
    await ask("edit", { changes, revision });
    dialog.close();
  }

  const adding = form("Add to the file", () => scan.isComplete() && add());
  adding.hidden = true;
  const content = [readOnlyNotice(), buses.length > 1 && field("Bus", bus), scan.element, adding];
  const dialog = openDialog(
    "Find modules",
    "A scan only reads, and the house goes on working.",
    h("div.stack", content),
  );
}
