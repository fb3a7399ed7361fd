import { isOnline, known } from "../bridge/known.js";
import { valueOf } from "../house/features.js";
import { h } from "../parts/dom.js";

export const KINDS = {
  di: "Digital input",
  ai: "Analog input",
  do: "Digital output",
  ao: "Analog output",
};

const AFTERGLOW = 2500; // for one who walks back from the switch

export function terminalTile(device, terminal, open) {
  const ref = `${device.id}/${terminal.id}`;
  const ownerDevice = known.house.devices.find(({ id }) => terminal.owner?.startsWith(`${id}/`));
  const owner = ownerDevice?.channels.find((channel) => channel.ref === terminal.owner);
  const isOwn = terminal.owner === ref;
  const name = owner && (isOwn ? owner.name : `Part of ${owner.name}`);
  const said = h("span.unseen");
  const element = h(
    owner ? "button.tile" : "button.tile.spare",
    { onclick: open, title: name },
    h("code", h("span.unseen", `${device.id}/`), terminal.id),
    h("span.lamp"),
    " ",
    h("span.name", name ?? "Not used"),
    said,
  );
  let fading;
  return {
    element,
    ref,
    name,
    open,
    /** An input shows what is on its wire; an output, its channel's state. No lamp, if unknown. */
    show(sensed) {
      const level = terminal.kind === "di" ? sensed : isOwn ? switchedOn(owner) : null;
      const isLit = isOnline(device) ? (level ?? null) : null;
      element.classList.toggle("lit", isLit === true);
      element.classList.toggle("dark", isLit === false);
      said.textContent = isLit ? ", on" : "";
    },
    flash() {
      element.classList.add("changed");
      clearTimeout(fading);
      fading = setTimeout(() => element.classList.remove("changed"), AFTERGLOW);
    },
  };
}

function switchedOn({ ref, exposes }) {
  const { state, available } = known.state.channels[ref] ?? {};
  const binary = exposes.find(({ type }) => type === "binary");
  const value = binary && available ? valueOf(binary, state) : null;
  return value === null ? null : value === binary.states[1];
}
