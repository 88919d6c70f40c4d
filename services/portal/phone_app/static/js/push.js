// Warnings for when the app is closed. `state.push` says how that stands:
// "unoffered" by the server, "unsupported" here, "unasked", "denied", "failed" or "subscribed".

import { registrationOf } from "./registration.js";
import { send } from "./sending.js";
import { state, update, watch } from "./state.js";

let renewed = false; // once in each visit, in case the server has lost it

async function subscribe() {
  if (!state.me.agreed) return "unasked";
  if (!state.config.push_key) return "unoffered";
  if (!(navigator.serviceWorker && self.PushManager && self.Notification)) return "unsupported";
  if (Notification.permission === "default") return "unasked";
  if (Notification.permission === "denied") return "denied";
  try {
    const { pushManager } = await navigator.serviceWorker.ready;
    const body = await registrationOf(pushManager, state.me, state.config);
    if (!renewed || JSON.stringify(body) !== JSON.stringify(state.outbox.push?.body)) {
      renewed = true;
      await send("push", "PUT", "push", body);
    }
    return "subscribed";
  } catch {
    return "failed";
  }
}

const refresh = async () => update("push", await subscribe());

/** Must follow a tap. */
export async function askForPush() {
  await Notification.requestPermission();
  await refresh();
}

export function startPush() {
  watch(["me", "config", "link"], refresh);
  document.addEventListener("visibilitychange", refresh);
  refresh();
}
