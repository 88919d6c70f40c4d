import { isDrill } from "../banners.js";
import { button, choice, field, h } from "../dom.js";
import { live } from "../live.js";
import { distanceKm } from "../maps.js";
import { traces } from "../traces.js";

const ROWS = 12;

export default function waveforms(page) {
  let [first, centre, names] = [0, null, []];
  const turnTo = (row) => {
    first = Math.max(row, 0);
    view.refresh();
  };
  const search = h("input", { type: "search", size: 12, oninput: () => turnTo(0) });
  const order = choice(
    [
      ["near", "Nearest to an earthquake"],
      ["name", "By name"],
    ],
    () => turnTo(0),
  );
  const [back, on] = [
    button("Previous", () => turnTo(first - ROWS)),
    button("Next", () => turnTo(first + ROWS)),
  ];
  const where = h("span.dim");
  page.tools(field("Find", search), field("Order", order), where, back, on);

  const view = traces(page, () => {
    // The rows stay still while the estimate wavers.
    const quake = live.earthquakes?.find((each) => !isDrill(each));
    if (quake && (!centre || distanceKm(quake, centre) > 15)) centre = quake;
    const wanted = search.value.trim().toUpperCase();
    const stations = (live.stations ?? []).filter(({ station }) =>
      station.toUpperCase().includes(wanted),
    );
    if (centre && order.value === "near")
      stations.sort((one, other) => distanceKm(one, centre) - distanceKm(other, centre));
    names = stations.slice(first, first + ROWS).map(({ station }) => station);
    where.textContent = names.length
      ? `${first + 1}–${first + names.length} of ${stations.length}`
      : "";
    [back.disabled, on.disabled] = [first === 0, first + ROWS >= stations.length];
    return names;
  });
  page.add(view);
}
