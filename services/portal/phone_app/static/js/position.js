// Where the phone is. It is kept on the phone.

import { now } from "./clock.js";
import { state, updateMe } from "./state.js";

const TOWN_SIZE_M = 5000;

/** Null if refused, or not found in time. */
export function findPosition(options) {
  return new Promise((resolve) => {
    if (!navigator.geolocation) return resolve(null);
    const found = ({ coords: { latitude, longitude, accuracy } }) =>
      resolve({ latitude, longitude, accuracy_m: accuracy, found_at: now() });
    navigator.geolocation.getCurrentPosition(found, () => resolve(null), options);
  });
}

export async function useOwnPosition() {
  const place = await findPosition({ timeout: 20_000, maximumAge: 60_000 });
  if (place) await updateMe({ place });
  return Boolean(place);
}

export const useTown = ({ name, latitude, longitude }) =>
  updateMe({ place: { town: name, latitude, longitude, accuracy_m: TOWN_SIZE_M } });

/** Follows a user who travels, but never asks for permission unprompted. */
export function followPosition() {
  const refresh = async () => {
    if (document.hidden || !state.me.place || state.me.place.town) return;
    const permission = await navigator.permissions?.query({ name: "geolocation" }).catch(() => null);
    if (permission?.state !== "granted") return;
    const place = await findPosition({ timeout: 20_000, maximumAge: 60_000 });
    if (place && !state.me.place.town) updateMe({ place });
  };
  document.addEventListener("visibilitychange", refresh);
  setInterval(refresh, 600_000);
  refresh();
}
