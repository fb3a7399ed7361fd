import { isOnline, known } from "../bridge/known.js";
import { isActive } from "../house/features.js";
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
  const level = h("span.unseen");
  const element = h(
    owner ? "button.tile" : "button.tile.spare",
    { onclick: open, title: name },
    h("span.lamp"),
    h("code", h("span.unseen", `${device.id}/`), terminal.id),
    " ",
    h("span.name", name ?? "Not used"),
    level,
  );
  let fading;
  return {
    element,
    ref,
    name,
    open,
    /** An input shows what is on its wire; an output, its channel's state. */
    show(sensed) {
      const state = isOwn ? known.state.channels[ref]?.state : null;
      const isLit =
        isOnline(device) &&
        Boolean(terminal.kind === "di" ? sensed : isOwn && isActive(owner, state));
      element.classList.toggle("lit", isLit);
      level.textContent = isLit ? ", on" : "";
    },
    flash() {
      element.classList.add("changed");
      clearTimeout(fading);
      fading = setTimeout(() => element.classList.remove("changed"), AFTERGLOW);
    },
  };
}
