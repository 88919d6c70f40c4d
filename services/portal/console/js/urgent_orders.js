// The two orders that are offered on every page.

import { send } from "./api.js";
import { ask, toast } from "./dialogs.js";
import { field, h } from "./dom.js";
import { magnitude, moment } from "./format.js";

const reasonBox = () => h("input", { required: true, maxLength: 200, autocomplete: "off" });

export async function cancelAlert(alert) {
  const reason = reasonBox();
  const what = { actual: "alert", exercise: "drill", test: "test alert" }[alert.status];
  const size = alert.magnitude == null ? "" : `${magnitude(alert.magnitude)} `;
  const contents = [
    h("p", `The ${size}${what} of ${moment(alert.origin_time)} will be taken back.`),
    h("p.dim", "Sirens fall silent, and everyone who was alerted gets the regret message."),
    field("Reason", reason),
  ];
  const order = () =>
    send("POST", "/cancellations", { event_id: alert.event_id, reason: reason.value });
  if (await ask(`Cancel this ${what}?`, contents, "Send the cancel", order, "danger")) {
    toast("The cancel has been sent.");
  }
}

export async function stopAlerts() {
  const reason = reasonBox();
  const contents = [
    h(
      "p",
      "No siren, phone or partner will be warned until someone resumes, even of a real earthquake.",
    ),
    h("p.dim", "Cancels, notices and the team's alerts still go out."),
    field("Reason", reason),
  ];
  const order = () => send("PUT", "/stop-switch", { active: true, reason: reason.value });
  await ask("Stop all public alerts?", contents, "Stop alerts", order, "danger");
}

export async function resumeAlerts() {
  const order = () => send("PUT", "/stop-switch", { active: false });
  await ask(
    "Resume public alerts?",
    h("p", "Warnings will go out again at once."),
    "Resume",
    order,
  );
}
