// The bar at the top, and the navigation, which a phone shows at the bottom.

import { logOut } from "./bridge/connection.js";
import { known, on } from "./bridge/known.js";
import { fill, h } from "./parts/dom.js";
import { icon } from "./parts/icons.js";

export const brand = () =>
  h("span.brand", h("img", { src: "static/icon.svg", alt: "" }), "bus2mqtt");

export function header() {
  const nav = h("nav", { "aria-label": "Views" });
  const pulse = h("span.badge", "Connecting");
  const leave = h(
    "button.quiet",
    { hidden: true, onclick: logOut, title: "Log out", "aria-label": "Log out" },
    icon("leave"),
  );
  on("connection", () => {
    pulse.textContent = known.isLive ? "Live" : "No connection";
    pulse.dataset.tone = known.isLive ? "good" : "bad";
    pulse.title = known.status ? `bus2mqtt ${known.status.version}` : "";
  });
  on("session", () => (leave.hidden = !known.session.has_password));

  const link = ({ id, title }, isCurrent) =>
    h("a", { href: `#${id}`, "aria-current": isCurrent ? "page" : null }, icon(id), title);
  return {
    element: h("header.top", brand(), nav, pulse, leave),
    offer: (views, current) =>
      fill(
        nav,
        views.map((view) => link(view, view === current)),
      ),
  };
}
