// Keeps the outbox moving while the app is open, and asks the browser to do so when it is not.

import { anyWaiting, enqueue, flush } from "./outbox.js";
import { state, update, watch } from "./state.js";
import { read } from "./store.js";

const RETRY_MS = 8000;

let flushing = Promise.resolve();
let retry;

export function sendWaiting() {
  const show = (outbox) => update("outbox", outbox);
  flushing = flushing.catch(reportError).then(async () => {
    clearTimeout(retry);
    show(await flush(show));
    if (!anyWaiting(state.outbox)) return;
    retry = setTimeout(sendWaiting, RETRY_MS * (0.5 + Math.random()));
    navigator.serviceWorker?.ready.then((worker) => worker.sync?.register("outbox")).catch(() => {});
  });
}

export async function keep(name, method, path, body) {
  update("outbox", await enqueue(name, method, path, body));
}

export async function send(name, method, path, body) {
  await keep(name, method, path, body);
  sendWaiting();
}

export async function startSending() {
  update("outbox", (await read("outbox")) ?? {});
  watch(["link"], () => state.link === "open" && anyWaiting(state.outbox) && sendWaiting());
  if (anyWaiting(state.outbox)) sendWaiting();
}
