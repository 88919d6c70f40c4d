// Forms that show their own errors, questions that must be answered, and passing news.

import { Refusal } from "./api.js";
import { button, h } from "./dom.js";

const TOAST_MS = 6000;

// It cannot be sent twice at once, and on a refusal keeps what was typed.
export function form(contents, buttons, submit) {
  const error = h("p.error", { role: "alert" });
  const element = h("form", contents, error, h(".row", buttons));
  let busy = false;
  element.onsubmit = async (event) => {
    event.preventDefault();
    if (busy) return;
    [busy, error.textContent] = [true, ""];
    try {
      await submit();
    } catch (fault) {
      if (!(fault instanceof Refusal)) throw fault;
      error.textContent = fault.message;
    } finally {
      busy = false;
    }
  };
  return element;
}

// Resolves with whether `action` was done. A stray Enter goes back, unless something must be typed.
export function ask(title, contents, verb, action, kind = "primary") {
  return new Promise((resolve) => {
    const back = button(action ? "Go back" : verb, () => dialog.close());
    const go = action && h(`button.${kind}`, verb);
    const dialog = h(
      "dialog",
      { "aria-label": title },
      form([h("h2", title), contents], [back, go], async () => {
        await action();
        dialog.close("done");
      }),
    );
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue === "done");
    };
    document.body.append(dialog);
    dialog.showModal();
  });
}

export const tell = (title, contents) => ask(title, contents, "Close", null);

export function toast(text) {
  document.querySelector(".toast")?.remove();
  const element = document.body.appendChild(h(".toast", { role: "status" }, text));
  setTimeout(() => element.remove(), TOAST_MS);
}
