// "Are you safe?", and what becomes of a call for help.

import { callForHelp, saySafe, smsLink } from "../answers.js";
import { button, h, icon, live } from "../dom.js";
import { state } from "../state.js";
import { authority, t, when } from "../words.js";

export const emergencyCall = (kind) =>
  h(
    `a.button.${kind}`,
    { href: `tel:${state.config.emergency_number}` },
    icon("phone"),
    t("help.call", { number: state.config.emergency_number }),
  );

/** A system that gives no real warnings takes no real calls. */
const usualStatus = () => (state.config.practice_only ? "test" : "actual");

export function checkInScreen({ status, event_id, issued_at }, close) {
  const answer = (send) => async () => {
    const helping = send === callForHelp;
    if (status !== "demo") await send(status, event_id);
    if (helping && status !== "demo") location.hash = "#/help";
    close();
  };
  const element = h(
    "main",
    h("h1", { tabindex: -1 }, t("ask.title")),
    h("p", t(status === "demo" ? "ask.demo" : "ask.when", { time: when(issued_at) })),
    button("huge.safe", t("ask.safe"), answer(saySafe), "check"),
    button("huge.danger", t("ask.help"), answer(callForHelp), "help"),
    h("div.actions", button("plain", t("close"), close)),
  );
  return { element };
}

function progress(answer) {
  const slot = state.outbox[`answer/${answer.status}`];
  const result = slot?.result ?? "waiting";
  const [tone, iconName] = { sent: ["good", "check"], waiting: ["partly", "clock"], refused: ["bad", "warning"] }[result];
  return h(
    `div.sign.${tone}`,
    icon(iconName),
    h("h2", t(`help.${result}`)),
    h("p", t(`help.${result}.detail`, { authority: authority() })),
    answer.latitude == null && h("p", t("help.no_position")),
    slot?.reply?.texts_sent > 0 && h("p", t("help.texted")),
  );
}

function underWay(answer) {
  const real = answer.status === "actual";
  const sms = real && smsLink(answer);
  return [
    !real && h("p.practice", t(`practice.${answer.status}`)),
    progress(answer),
    sms && h("a.button.primary", { href: sms }, icon("message"), t("help.sms")),
    real && emergencyCall("danger"),
    button("outline", t("help.safe_now"), () => saySafe(answer.status, answer.event_id), "check"),
    real ? h("p.note", t("help.trapped")) : offer(),
  ];
}

const offer = () => [
  button("huge.danger", t("ask.help"), () => callForHelp(usualStatus(), null), "help"),
  h("p", t("help.explain", { authority: authority() })),
];

export function helpPage() {
  const draw = () => {
    if (state.answer?.state === "help") return underWay(state.answer);
    return [offer(), emergencyCall("outline")];
  };
  return [h("h1", t("help.title")), live(h("div.stack", { "aria-live": "polite" }), ["answer", "outbox"], draw)];
}
