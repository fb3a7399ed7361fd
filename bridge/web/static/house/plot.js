// A sensor's last minutes, with a gap wherever it was unknown.

import { h, svg } from "../parts/dom.js";
import { amount } from "../parts/words.js";

const [WIDTH, HEIGHT] = [300, 40];
const [SHORTEST, LONGEST] = [10, 300]; // seconds across
const SAMPLED_EVERY = 6; // at the longest, in the bridge's history

export function sparkline(name, feature) {
  const area = svg("path", { class: "area" });
  const line = svg("path", { class: "trace" });
  const box = {
    viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
    preserveAspectRatio: "none",
    "aria-hidden": true,
  };
  const [period, extent] = [h("span"), h("span")];
  const picture = svg("svg", box, area, line);
  const element = h(
    "figure.plot",
    { "aria-label": `${name}, lately` },
    picture,
    h("figcaption", period, extent),
  );
  let points = [];

  function draw() {
    const now = Date.now() / 1000;
    while (points[1]?.[0] < now - LONGEST) points.shift();
    const values = points.map(([, value]) => value).filter((value) => value !== null);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const span = Math.min(LONGEST, Math.max(SHORTEST, now - points[0][0]));
    const x = (time) => Math.max(0, WIDTH * (1 - (now - time) / span)).toFixed(1);
    const y = (value) =>
      (3 + (HEIGHT - 9) * (high > low ? (high - value) / (high - low) : 0.5)).toFixed(1);

    const runs = stretches(points, now).map((run) => ({
      start: x(run[0][0]),
      path: `M${run.map(([time, value]) => `${x(time)} ${y(value)}`).join("L")}`,
    }));
    line.setAttribute("d", runs.map(({ path }) => path).join(""));
    area.setAttribute("d", runs.map(({ path, start }) => `${path}V${HEIGHT}H${start}z`).join(""));
    period.hidden = !values.length;
    period.textContent = span < 60 ? `${Math.round(span)} s` : `${Math.round(span / 60)} min`;
    const lowest = amount(low, { precision: feature.precision });
    extent.textContent = high > low ? `${lowest} to ${amount(high, feature)}` : "";
  }

  return {
    element,
    draw,
    begin(earlier) {
      points = [...earlier.filter(([time]) => time < points[0][0]), ...points];
      draw();
    },
    add(value) {
      const now = Date.now() / 1000;
      if (points.length > 1 && now - points.at(-2)[0] < 1) points.pop();
      points.push([now, value]);
      if (!document.hidden) draw();
      else if (points.length > 2 * LONGEST) points.shift();
    },
  };
}

/** Only changes are told, so a value holds until just before the next. */
function stretches(points, now) {
  const runs = [[]];
  points.forEach(([time, value], index) => {
    const until = points[index + 1] ? Math.max(time, points[index + 1][0] - SAMPLED_EVERY) : now;
    if (value === null) runs.push([]);
    else runs.at(-1).push([time, value], [until, value]);
  });
  return runs.filter((run) => run.length);
}
