// The server's time, whatever the phone's clock says. In seconds since 1970.

import { read, write } from "./store.js";

const MOST_SAMPLES = 12;
const JUMP_S = 1;

let offset = 0;
let samples = [];
let skew = null;

const phoneTime = () => Date.now() / 1000;
const currentSkew = () => phoneTime() - performance.now() / 1000;

export const now = () => phoneTime() + offset;

/** False until the server is heard, and again once the phone has slept or its clock was set. */
export const isSynced = () => skew !== null && Math.abs(currentSkew() - skew) < JUMP_S;

export async function loadClock() {
  offset = (await read("clock_offset")) ?? 0;
}

/** With no link, a push still shows that it is no earlier than when that was made. */
export function hearTimePassed(time) {
  if (!isSynced() && now() < time) offset = time - phoneTime();
}

/** Every reading is late by its time on the way, so the one that gives the latest time is best. */
export function hearTime(serverTime) {
  if (!isSynced()) [samples, skew] = [[], currentSkew()];
  samples = [...samples.slice(1 - MOST_SAMPLES), serverTime - phoneTime()];
  const best = Math.max(...samples);
  if (Math.abs(best - offset) > 0.05) write("clock_offset", best);
  offset = best;
}
