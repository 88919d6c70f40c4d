// Putting the app on the home screen.

import { update } from "./state.js";

export function offerInstall() {
  addEventListener("beforeinstallprompt", (offer) => {
    offer.preventDefault();
    update("install", () => offer.prompt().finally(() => update("install", null)));
  });
}
