// What a module is called, and where it is.

import { openAt } from "../bridge/edits.js";
import { known } from "../bridge/known.js";
import { openDialog } from "../parts/dialogs.js";
import { h, newId } from "../parts/dom.js";
import { field, form } from "../parts/forms.js";
import { readOnlyNotice } from "../parts/read-only.js";

export function openModule(device) {
  const areas = new Set(known.house.devices.flatMap(({ area }) => area ?? []));
  const suggestions = h(
    "datalist",
    { id: newId() },
    [...areas].map((value) => h("option", { value })),
  );
  const boxes = {
    name: h("input", { defaultValue: device.name }),
    area: h("input", { defaultValue: device.area ?? "" }),
  };
  boxes.area.setAttribute("list", suggestions.id);

  async function save() {
    const changed = Object.entries(boxes)
      .filter(([, box]) => box.value !== box.defaultValue)
      .map(([key, box]) => [key, box.value.trim() || undefined]);
    if (changed.length)
      await (await openAt(["devices", device.id])).set(Object.fromEntries(changed));
    dialog.close();
  }

  const fields = [
    field("Name", boxes.name),
    field("Area", boxes.area, "Such as Ground floor"),
    suggestions,
  ];
  const subtitle = `${device.model} at address ${device.address} of bus ${device.bus}`;
  const dialog = openDialog(device.id, subtitle, readOnlyNotice(), form("Save", save, fields));
}
