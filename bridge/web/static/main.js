// Shows the view that the address and the bridge's mode call for.

import { connect } from "./bridge/connection.js";
import { known, on } from "./bridge/known.js";
import { fileView } from "./file/view.js";
import { houseView } from "./house/view.js";
import { lineView } from "./line/view.js";
import { loginForm } from "./login.js";
import { h } from "./parts/dom.js";
import { firstRunView } from "./setup/view.js";
import { header } from "./shell.js";
import { troubles } from "./troubles.js";
import { wiresView } from "./wires/view.js";

// A view is a function of an AbortSignal, which tells it when it has been left.
const VIEWS = [
  { id: "house", title: "House", draw: houseView, modes: ["running"] },
  { id: "wires", title: "Wires", draw: wiresView, modes: ["running"] },
  { id: "line", title: "Line", draw: lineView, modes: ["running"] },
  { id: "setup", title: "Set up", draw: firstRunView, modes: ["first_run"] },
  { id: "file", title: "File", draw: fileView, modes: ["running", "first_run", "broken"] },
];

const top = header();
const main = h("main", { tabIndex: -1 });
const app = h("div.app", top.element, troubles(), main);
const login = loginForm();
let shown;

function route() {
  if (!known.status) return;
  const offered = VIEWS.filter((view) => view.modes.includes(known.status.mode));
  const view = offered.find(({ id }) => location.hash === `#${id}`) ?? offered[0];
  top.offer(offered, view);
  if (view === shown?.view) return;
  shown?.visit.abort();
  shown = { view, visit: new AbortController() };
  history.replaceState(null, "", `#${view.id}`);
  document.title = `${view.title} · bus2mqtt`;
  main.replaceChildren(view.draw(shown.visit.signal));
  main.focus({ preventScroll: true });
  scrollTo(0, 0);
}

// The login only hides the view, so that what was typed there is kept.
on("session", () => {
  app.hidden = !known.session.logged_in;
  login.show(app.hidden);
});
on("house", route);
addEventListener("hashchange", route);
document.body.append(app, login.element);
connect();
