// Whether this phone is protected right now, and what would mend it.

import { startDemo } from "../alarm.js";
import { standingCall, usualStatus } from "../answers.js";
import { button, fill, h, icon, live, row } from "../dom.js";
import { askForPush } from "../push.js";
import { canSound } from "../sound.js";
import { state } from "../state.js";
import { placeName, t } from "../words.js";

const SIGNS = {
  checking: ["waiting", "clock"],
  offline: ["bad", "shield-off"],
  stopped: ["bad", "shield-off"],
  broken: ["bad", "shield-off"],
  practice: ["partly", "shield-partly"],
  open_only: ["partly", "shield-partly"],
  full: ["good", "shield"],
};

export const isPushed = () => state.push === "subscribed" && state.outbox.push?.result === "sent";

function protection() {
  if (state.link === "lost") return "offline";
  if (state.link !== "open") return "checking";
  if (state.server.stopped) return "stopped";
  if (state.config.practice_only) return "practice";
  if (!state.server.can_warn) return "broken";
  return isPushed() ? "full" : "open_only";
}

/** What stands between this phone and warnings while the app is closed. */
export function pushRemedy() {
  if (state.push === "unasked") return button("primary", t("push.allow"), askForPush, "bell");
  if (state.push === "subscribed") return state.outbox.push?.result === "refused" && h("p", t("push.failed"));
  return state.push !== "unknown" && h("p", t(`push.${state.push}`));
}

function sign() {
  const level = protection();
  const [tone, iconName] = SIGNS[level];
  return h(
    `div.sign.${tone}`,
    icon(iconName),
    h("h1", { tabindex: -1 }, t(`protection.${level}`)),
    h("p", t(`protection.${level}.detail`)),
    level === "open_only" && pushRemedy(),
  );
}

function shareRow() {
  const url = new URL(".", location.href).href;
  const text = t("share.text");
  const holder = h("div", { "aria-live": "polite" });
  async function share() {
    if (navigator.share) return navigator.share({ text, url }).catch(() => {});
    const copied = await navigator.clipboard?.writeText(`${text} ${url}`).then(() => true, () => false);
    fill(holder, row("share", t("share"), copied ? t("share.copied") : url, { onclick: share }));
  }
  return fill(holder, row("share", t("share"), null, { onclick: share }));
}

export function homePage() {
  const calling = () => standingCall(usualStatus());
  const rows = () => [
    // Any tap lets the page sound.
    !canSound() && row("sound", t("sound.allow"), t("sound.allow.detail"), { type: "button" }),
    row("pin", placeName(), t(state.me.place ? "place.title" : "place.needed"), { href: "#/place" }),
    state.install && row("install", t("install"), null, { onclick: state.install }),
  ];
  return [
    live(h("div", { role: "status" }), ["link", "server", "push", "outbox", "config"], sign),
    live(h("div"), ["outbox"], () =>
      h("a.button.danger", { href: "#/help" }, icon("help"), t(calling() ? "help.under_way" : "help.sos")),
    ),
    h(
      "div.list",
      row("play", t("demo"), t("demo.detail"), { onclick: startDemo }),
      shareRow(),
      live(h("div"), ["sound", "me", "install"], rows),
    ),
  ];
}
