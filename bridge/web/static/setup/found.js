// One module that a scan found, with what the file still has to be told of it.

import { known } from "../bridge/known.js";
import { h } from "../parts/dom.js";
import { field, input, select, tick } from "../parts/forms.js";
import { badge, notice } from "../parts/notices.js";
import { sentence } from "../parts/words.js";

const FACTORY_ADDRESS = 1;
const AT_FACTORY = "Every new module answers here. Move this one before you connect the next.";

export function foundModule(device, takenIds, onChange) {
  const { address, protocol, timeout, note } = device;
  const model = known.catalogue.models.find(
    ({ id }) => id.toLowerCase() === device.model?.toLowerCase(),
  );
  const title = [h("strong", device.model ?? "Unknown"), h("span.muted", ` at address ${address}`)];
  const element = h("div.found", { role: "group", "aria-label": `Address ${address}` });
  const entry = { element, read: () => null };
  const remark = note && h("p.muted", sentence(note));

  if (device.id) {
    element.append(h("header", h("span", title), badge("good", `In the file as ${device.id}`)));
    return entry;
  }
  if (!model) {
    const cure = device.model
      ? "Another maker’s device: describe its registers in the file."
      : "Its replies cannot be read.";
    element.append(h("header", h("span", title)), remark || h("p.muted", cure));
    return entry;
  }

  const id = input({
    value: freeId(`${model.id}_${address}`.toLowerCase(), takenIds),
    required: true,
  });
  const range =
    model.ranges.length > 0 && select([["", "Choose…"], ...model.ranges], "", { required: true });
  const fields = h(
    "fieldset.pairs",
    field("Id", id, "For its topics; keep it short"),
    range && field("Range", range, "As on the module’s label"),
  );
  const onchange = () => {
    fields.disabled = fields.hidden = !wanted.checked;
    onChange();
  };
  const wanted = h("input", { type: "checkbox", checked: true, onchange });
  const move = h("button", { onclick: () => entry.onMove() }, "Move it…");
  const factory =
    address <= FACTORY_ADDRESS &&
    notice(
      "info",
      address ? "At the factory address" : "In INIT",
      address ? AT_FACTORY : "Give it an address of its own.",
      move,
    );

  element.append(
    ...[h("header", tick(wanted, title), badge("plain", protocol)), remark, factory, fields].filter(
      Boolean,
    ),
  );
  entry.read = () =>
    wanted.checked
      ? {
          id: id.value.trim(),
          model: model.id,
          address,
          protocol,
          ...(range && { range: range.value }),
          ...(timeout && { timeout }),
        }
      : null;
  return entry;
}

const freeId = (id, taken) => (taken.includes(id) ? freeId(`${id}b`, taken) : id);
