// A control for each kind of feature. None changes its looks until `show` tells it to.

import { fill, h } from "../parts/dom.js";
import { select } from "../parts/forms.js";
import { label } from "../parts/words.js";
import { hasEnds } from "./features.js";
import { slider } from "./slider.js";

const MOST_STEPS = 1000; // beyond which no finger finds the value that it means

export function controlFor(feature, channel) {
  if (feature.type === "binary") return toggle(feature, channel);
  if (feature.type === "action") return { element: buttons(feature.words, channel) };
  if (feature.type === "choice") return menu(feature, channel);
  const isShort = hasEnds(feature) && (feature.max - feature.min) / feature.step <= MOST_STEPS;
  return (isShort ? slider : entry)(feature, channel);
}

function buttons(words, { send }) {
  const button = (word) => h("button", { onclick: () => send(word) }, label(word));
  return h("div.buttons", words.map(button));
}

/** A switch cannot look unknown, nor be switched off from there; so two buttons stand in. */
function toggle({ states, commands = states }, channel) {
  let isOn = false;
  const onclick = () => channel.send(commands[isOn ? 0 : 1]);
  const lever = h("button.switch", { role: "switch", "aria-label": channel.name, onclick });
  const element = h("div");
  return {
    element,
    show(value) {
      isOn = value === states[1];
      lever.ariaChecked = isOn;
      if (value === null) {
        if (!element.querySelector(".buttons")) fill(element, buttons(commands, channel));
      } else if (!lever.parentNode) fill(element, lever);
    },
  };
}

/** With a button, as arrow keys would send each option that they pass. */
function menu({ words }, channel) {
  const choices = [["", "Change to…"], ...words];
  return withButton(
    select(choices, "", { required: true, "aria-label": channel.name }),
    channel,
    String,
  );
}

function entry({ type, min, max, unit }, channel) {
  const isNumber = type === "numeric";
  const box = h("input", {
    ...(isNumber && { type: "number", min, max, step: "any" }),
    required: true,
    placeholder: unit ? `New value, in ${unit}` : "New value",
    "aria-label": channel.name,
  });
  return withButton(box, channel, isNumber ? Number : String);
}

function withButton(box, { send }, convert) {
  const onsubmit = (event) => {
    event.preventDefault();
    send(convert(box.value));
    box.value = "";
  };
  const element = h("form.entry", { onsubmit }, box, h("button", { type: "submit" }, "Set"));
  return { element, isWide: true };
}
