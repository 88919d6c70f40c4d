// A Leaflet map of the region, with place names and no national borders.

import { load } from "./load.js";

const FILES = ["/assets/leaflet/leaflet.js", "/assets/leaflet/leaflet.css", "/assets/map.css"];
const DEEPEST_BUILT_IN_ZOOM = 10;
const LABEL_HEIGHT_PX = 16;
const LETTER_WIDTH_PX = 6.5;

export async function createMap(
  element,
  { theme = "light", language = "en", around = "region" } = {},
) {
  const [response] = await Promise.all([fetch("/api/v1/map"), ...FILES.map(load)]);
  if (!response.ok) throw new Error("The map is unavailable");
  const region = await response.json();
  const { L } = window;

  element.classList.add(`map-${theme}`);
  // Without animations a map can be removed at any moment.
  const map = L.map(element, { zoomSnap: 0.25, minZoom: 2, maxZoom: 16, zoomAnimation: false });
  const credit = Object.assign(document.createElement("span"), { textContent: region.attribution });
  map.attributionControl.setPrefix("Leaflet").addAttribution(credit.innerHTML);
  const builtIn = `/assets/tiles/${theme}/{z}/{x}/{y}.jpg`;
  L.tileLayer(region.tile_url ?? builtIn, {
    maxNativeZoom: region.tile_url ? undefined : DEEPEST_BUILT_IN_ZOOM,
  }).addTo(map);
  L.control.scale({ imperial: false }).addTo(map);

  const wanted = (around === "network" && region.network_bounds) || region.bounds;
  const [south, west, north, east] = wanted ?? [-50, -120, 60, 150];
  const bounds = L.latLngBounds([south, west], [north, east]);
  map.fitBounds(bounds, { padding: [24, 24], maxZoom: 10, animate: false });
  labelPlaces(L, map, region.places, language);
  return { map, L };
}

// Names come in order of importance, and each is shown only where it covers no earlier one.
function labelPlaces(L, map, places, language) {
  map.createPane("places").classList.add("map-places");
  const labels = L.layerGroup().addTo(map);
  const relabel = () => {
    labels.clearLayers();
    const taken = [];
    for (const place of places) {
      const position = L.latLng(place.latitude, place.longitude);
      if (!map.getBounds().contains(position)) continue;
      const name = place.names[language] ?? place.name;
      const corner = map.latLngToContainerPoint(position);
      const room = place.own ? 0 : LABEL_HEIGHT_PX;
      const size = [name.length * LETTER_WIDTH_PX + 8 + room, LABEL_HEIGHT_PX + room];
      const box = L.bounds(corner.subtract([room, room]), corner.add(size));
      if (taken.some((other) => other.intersects(box))) continue;
      taken.push(box);
      const html = Object.assign(document.createElement("span"), { textContent: name });
      const className = place.own ? "map-place own" : "map-place";
      const icon = L.divIcon({ html, className, iconSize: [4, 4] });
      L.marker(position, { icon, pane: "places", interactive: false, keyboard: false }).addTo(
        labels,
      );
    }
  };
  map.on("moveend", relabel);
  map.on("unload", () => map.off("moveend", relabel)); // a resize may still have one due
  relabel();
}
