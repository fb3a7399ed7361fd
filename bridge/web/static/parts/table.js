import { h } from "./dom.js";

/** A table that scrolls sideways, by keyboard too. `show` keeps the cells that are the same. */
export function table(title, columns) {
  const body = h("tbody");
  const head = h(
    "tr",
    columns.map((column) => h("th", { scope: "col" }, column)),
  );
  const region = { tabIndex: 0, role: "group", "aria-label": title };
  return {
    element: h("div.table", region, h("table", h("thead", head), body)),
    show(rows) {
      rows.forEach(([name, ...cells], index) => {
        const data = cells.map((cell) => h("td", cell));
        const row = h("tr", h("th", { scope: "row" }, name), data);
        const old = body.rows[index];
        if (!old) body.append(row);
        else if (!old.isEqualNode(row)) old.replaceWith(row);
      });
      while (body.rows.length > rows.length) body.deleteRow(-1);
    },
  };
}
