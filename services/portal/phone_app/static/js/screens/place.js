// The phone's place: its own position, or else a town.

import { button, fill, h, live } from "../dom.js";
import { useOwnPosition, useTown } from "../position.js";
import { state } from "../state.js";
import { language, placeName, t, townName } from "../words.js";

export function placeChooser() {
  const towns = [...state.config.towns].sort((one, other) => townName(one).localeCompare(townName(other), language));
  const outcome = h("p.note", { role: "status" });
  const picker = h(
    "select",
    { onchange: () => picker.value && useTown(towns[picker.value]).then(() => fill(outcome)) },
    h("option", { value: "" }, t("place.choose")),
    towns.map((town, index) => h("option", { value: index, selected: town.name === state.me.place?.town }, townName(town))),
  );
  async function locate() {
    fill(outcome, t("place.finding"));
    const found = await useOwnPosition();
    fill(outcome, !found && t(towns.length ? "place.refused" : "place.not_found"));
    if (found) picker.value = "";
    else picker.focus();
  }
  return [
    live(h("p.chosen", { role: "status" }), ["me"], () => state.me.place && `✓ ${placeName()}`),
    button("primary", t("place.own"), locate, "pin"),
    outcome,
    towns.length > 0 && h("label.field", t("place.town"), picker),
  ];
}

export const placePage = () => [
  h("h1", t("place.title")),
  h("p", t("place.why")),
  placeChooser(),
  h("a.button.outline", { href: "#/home" }, t("done")),
];
