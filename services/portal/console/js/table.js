import { getPage } from "./api.js";
import { button, fill, h } from "./dom.js";

const PAGE_SIZE = 50;

// A column is [heading, what a row shows in it, its class].
export function table(columns, empty, look = "") {
  const body = h("tbody");
  const note = h("p", "Loading…");
  const head = h(
    "tr",
    columns.map(([title, , kind = ""]) => h(`th.${kind}`, title)),
  );
  const element = h(`.table.${look}`, { tabIndex: 0 }, h("table", h("thead", head), body), note);
  element.show = (rows) => {
    const cells = (row) => columns.map(([, cell, kind = ""]) => h(`td.${kind}`, cell(row)));
    fill(
      body,
      rows.map((row) => h("tr", cells(row))),
    );
    note.textContent = empty;
    note.hidden = rows.length > 0;
  };
  return element;
}

// Buttons that page through an API list. `addressOf` gives its address, with a query begun.
export function pager(page, addressOf, show, { everyS = 5, size = PAGE_SIZE } = {}) {
  let offset = 0;
  const turn = (by) => () => {
    offset = Math.max(offset + by, 0);
    element.refresh();
  };
  const [back, on] = [button("Previous", turn(-size)), button("Next", turn(size))];
  const element = h(".row.pager", { hidden: true }, back, on);
  element.refresh = page.poll(everyS, async () => {
    const { items, more } = await getPage(`${addressOf()}&limit=${size}&offset=${offset}`);
    show(items);
    [back.disabled, on.disabled, element.hidden] = [!offset, !more, !offset && !more];
  });
  element.restart = turn(-Infinity);
  return element;
}
