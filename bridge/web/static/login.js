import { logIn } from "./bridge/connection.js";
import { h } from "./parts/dom.js";
import { field, form } from "./parts/forms.js";
import { brand } from "./shell.js";

export function loginForm() {
  const password = h("input", {
    type: "password",
    autocomplete: "current-password",
    required: true,
  });
  // Password managers want a name to file it under.
  const user = h("input", { autocomplete: "username", value: "bus2mqtt", hidden: true });
  const hint = "It is under `web` in the configuration. A first run prints it in the log.";
  const submit = async () => {
    await logIn(password.value);
    password.value = "";
  };
  const element = h(
    "main.login",
    { hidden: true },
    h(
      "div.card.padded",
      h("h1", brand()),
      form("Log in", submit, user, field("Password", password, hint)),
    ),
  );
  return {
    element,
    show(isShown) {
      element.hidden = !isShown;
      if (isShown) password.focus();
    },
  };
}
