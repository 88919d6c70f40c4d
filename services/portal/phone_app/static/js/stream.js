// The live link to the server. It mends itself, and says when it is broken.

import { hearTime, isSynced } from "./clock.js";
import { receive } from "./inbox.js";
import { state, update } from "./state.js";

const SILENCE_MS = 25_000; // the server speaks every 10 s
const LONGEST_WAIT_MS = 10_000;

let source;
let heardAt;
let retry;
let failures = 0;

function connect() {
  clearTimeout(retry);
  source?.close();
  heardAt = performance.now();
  source = new EventSource("../api/v1/app/stream");
  source.addEventListener("state", (event) => {
    const server = JSON.parse(event.data);
    [heardAt, failures] = [performance.now(), 0];
    hearTime(server.now);
    update("server", server);
    if (state.link !== "open") update("link", "open");
  });
  source.onmessage = (event) => receive(JSON.parse(event.data));
  source.onerror = lose;
}

function lose() {
  source.close();
  clearTimeout(retry);
  update("link", "lost");
  // At random, so that a restarted portal is not met by every phone at once.
  const waitMs = Math.min(1000 * 2 ** failures++, LONGEST_WAIT_MS) * (0.5 + Math.random() / 2);
  retry = setTimeout(connect, waitMs);
}

function check() {
  if (source.readyState === EventSource.CLOSED) return;
  if (performance.now() - heardAt > SILENCE_MS) lose();
  else if (state.link === "open" && !isSynced()) {
    update("link", "connecting");
    connect();
  }
}

export function startStream() {
  connect();
  setInterval(check, 1000);
  addEventListener("online", connect);
  addEventListener("offline", lose);
  document.addEventListener("visibilitychange", () => {
    if (!document.hidden && state.link === "lost") connect();
  });
}
