// Whether an alert sounds on this phone, and how far its earthquake has got.

import { concerns, distanceKm, intensityAt, isShaken, sArrivalAt } from "./reach.js";

const PAUSE_S = 60; // so that nobody answers while still taking cover
const SHORTEST_SHAKING_S = 20;
const UNKNOWN_SHAKING_S = 45;

/** The dispatcher's rule for a loud push. A phone with no place is always warned. */
export function isLoud(alert, place, threshold, loudWithinKm) {
  if (alert.kind !== "warning") return false;
  if (!place) return true;
  if (!concerns(alert, place)) return false;
  if (alert.status === "exercise") return true;
  const shaken = isShaken(alert, place);
  if (!shaken && distanceKm(alert, place) > loudWithinKm) return false;
  return !(shaken || alert.by_distance.length) || intensityAt(alert, place) >= threshold;
}

/** Twice the source and path durations of the stochastic method (Boore 2003), at 100 bar. */
function shakingS(alert, place) {
  if (alert.magnitude == null) return SHORTEST_SHAKING_S;
  const sourceS = 10 ** ((Math.min(alert.magnitude, 9.5) - 5.1) / 2);
  return Math.max(2 * (sourceS + 0.05 * distanceKm(alert, place)), SHORTEST_SHAKING_S);
}

export function timeline(alert, ownPlace) {
  // A drill counts down alike everywhere, so it needs no place.
  const place = ownPlace ?? (alert.status === "exercise" && alert.magnitude == null ? alert : null);
  const arrival = place && sArrivalAt(alert, place);
  const passed = arrival
    ? arrival + shakingS(alert, place)
    : Math.max(alert.issued_at + UNKNOWN_SHAKING_S, alert.expires_at);
  return { arrival, passed, ask: passed + PAUSE_S };
}

/** "countdown", "shaking", "passed" or "ask". */
export function phaseAt(now, alert, place) {
  const { arrival, passed, ask } = timeline(alert, place);
  if (arrival && now < Math.min(arrival, alert.expires_at)) return "countdown";
  return now < passed ? "shaking" : now < ask ? "passed" : "ask";
}
