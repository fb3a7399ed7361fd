// Which wire is this? Every terminal of every module, named or not.

import { ask, repeat, unlessRefused } from "../bridge/api.js";
import { isOnline, known, on } from "../bridge/known.js";
import { card, fill, h, heading } from "../parts/dom.js";
import { icon } from "../parts/icons.js";
import { badge, empty } from "../parts/notices.js";
import { readOnlyNotice } from "../parts/read-only.js";
import { openFinder } from "./finder.js";
import { openModule } from "./module.js";
import { openTerminal } from "./terminal.js";
import { KINDS, terminalTile } from "./tile.js";

const WATCH_AGAIN_AFTER = 5; // seconds; the bridge stops watching by itself

export default function wiresView(signal) {
  const cards = h("div.stack");
  const latest = h("div.latest", { role: "status" });
  const levels = new Map();
  const toldMeanwhile = new Set(); // by events, which may be newer than an answer on its way
  let tiles = new Map();
  let badges = [];

  function build() {
    const focused = [...tiles.values()].find((tile) => tile.element === document.activeElement);
    [tiles, badges] = [new Map(), []];
    const modules = known.house.devices.map(moduleCard);
    fill(cards, readOnlyNotice(), modules.length ? modules : empty("No modules yet."));
    fill(latest, icon("press"), h("span.said", "Press a wall switch to light it up here."));
    update();
    refocus(focused?.ref);
  }

  // A save draws every tile anew, and the keyboard must not lose its place.
  function refocus(ref) {
    tiles.get(ref)?.element.focus({ preventScroll: true });
  }

  function moduleCard(device) {
    const offline = badge("bad", "Offline");
    badges.push([device, offline]);
    const edit = { "aria-label": `Edit ${device.name}`, onclick: () => openModule(device) };
    const note = `${device.model} · address ${device.address}`;
    const aside = [offline, h("span.muted", note), h("button.quiet", edit, icon("pencil"))];
    const strips = Object.entries(KINDS).map(([kind, title]) => {
      const strip = device.terminals
        .filter((terminal) => terminal.kind === kind)
        .map((terminal) => {
          const open = () => openTerminal(device, terminal).then(() => refocus(tile.ref));
          const tile = terminalTile(device, terminal, open);
          tiles.set(tile.ref, tile);
          return tile.element;
        });
      return strip.length > 0 && h("div.strip", h("h3", `${title}s`), h("div.tiles", strip));
    });
    return card(device.name, aside, strips);
  }

  function update() {
    for (const [ref, tile] of tiles) tile.show(levels.get(ref));
    for (const [device, offline] of badges) offline.hidden = !known.isLive || isOnline(device);
  }

  function sensed({ terminal: ref, value }) {
    const [before, tile] = [levels.get(ref) ?? null, tiles.get(ref)];
    levels.set(ref, value);
    toldMeanwhile.add(ref);
    tile?.show(value);
    if (!tile || before === null || value === null || before === value) return;
    tile.flash();
    const said = h("span.said", h("code", ref), " has just changed", tile.name && `: ${tile.name}`);
    const button = h("button.primary", { onclick: tile.open }, tile.name ? "Edit it" : "Name it");
    if (latest.querySelector("code")?.textContent !== ref) fill(latest, icon("bolt"), said, button);
  }

  async function watch() {
    toldMeanwhile.clear();
    const { terminals } = await ask("watch");
    for (const [ref, value] of Object.entries(terminals)) {
      if (!toldMeanwhile.has(ref)) levels.set(ref, value);
    }
    update();
  }

  // Out of sight the watch runs out, and the lamps would be as they were then.
  function catchUp() {
    if (document.hidden || !known.isLive) return;
    levels.clear();
    update();
    watch().catch(unlessRefused);
  }

  document.addEventListener("visibilitychange", catchUp, { signal });
  on("terminal", sensed, signal);
  on("state", ({ channel }) => tiles.get(channel)?.show(levels.get(channel)), signal);
  on("availability", update, signal);
  on("connection", () => known.isLive || (levels.clear(), update()), signal);
  on("house", build, signal);
  build();
  repeat(async () => known.isLive && watch(), WATCH_AGAIN_AFTER, signal);

  const find = h("button", { onclick: openFinder }, icon("plus"), "Find modules");
  const lead = "Choose a terminal to name it, link it or blink it.";
  return h("div", heading("Which wire is this?", lead, find), cards, latest);
}
