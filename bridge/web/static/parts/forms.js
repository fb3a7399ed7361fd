import { unlessRefused } from "../bridge/api.js";
import { fill, h, newId } from "./dom.js";
import { refused } from "./notices.js";
import { prose } from "./words.js";

export function field(title, control, hint) {
  control.id = newId();
  const about = hint && h("small", { id: newId() }, prose(hint));
  if (about) control.setAttribute("aria-describedby", about.id);
  return h("div.field", h("label", { htmlFor: control.id }, title), control, about);
}

/** For names and addresses, which a phone must not correct. */
export const input = (properties) =>
  h("input", { autocomplete: "off", autocapitalize: "off", spellcheck: false, ...properties });

/** A choice is a value, or a value and its label. */
export function select(choices, chosen, properties = {}) {
  const options = choices.map((choice) => {
    const [value, text = value] = [choice].flat();
    return h("option", { value, selected: value === chosen }, text);
  });
  return h("select", properties, options);
}

export const tick = (box, ...content) => h("label.tick", box, h("span", content));

/** Runs a task, with its button busy meanwhile and its refusal shown in `outcome`. */
export async function attempt(button, outcome, task) {
  if (button.ariaBusy) return;
  button.ariaBusy = "true";
  fill(outcome);
  try {
    await task();
  } catch (error) {
    unlessRefused(error);
    fill(outcome, refused(error));
    outcome.scrollIntoView({ block: "nearest" });
  } finally {
    button.ariaBusy = null;
  }
}

/** Its `outcome` holds what came of it, and its `actions` take further buttons. */
export function form(verb, submit, ...content) {
  const button = h("button.primary", { type: "submit" }, verb);
  const outcome = h("div.outcome", { role: "alert" });
  const actions = h("div.actions", button);
  const onsubmit = (event) => {
    event.preventDefault();
    attempt(button, outcome, submit);
  };
  const element = h("form.stack", { onsubmit }, content, outcome, actions);
  return Object.assign(element, { outcome, actions });
}
