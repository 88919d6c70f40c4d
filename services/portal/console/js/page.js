// What a page is given. All that it starts through this ends when the user leaves it.

import { Refusal } from "./api.js";
import { fill, h } from "./dom.js";
import { listen } from "./live.js";

export class Page {
  open = true;
  #endings = [];
  #errors = new Map();
  #title = h("h1");
  #tools = h(".row");
  #error = h("p.error", { role: "alert" });

  constructor(root, title) {
    this.root = root;
    this.title = title;
    root.replaceChildren(h("header", this.#title, this.#tools), this.#error);
  }

  set title(text) {
    this.#title.textContent = text;
  }

  tools(...contents) {
    fill(this.#tools, contents);
  }

  add(...contents) {
    if (this.open) this.root.append(...contents.filter(Boolean));
  }

  on(kind, callback) {
    if (this.open) this.atEnd(listen(kind, callback));
  }

  repeat(everyS, action) {
    const timer = setInterval(action, everyS * 1000);
    this.atEnd(() => clearInterval(timer));
  }

  // Runs it now, and again after each pause. Returns how to run it sooner. Runs never overlap.
  poll(pauseS, action) {
    let timer, running, again;
    const run = async () => {
      clearTimeout(timer);
      if (running) again = true;
      if (running || !this.open) return;
      [running, again] = [true, false];
      await this.attempt(action).finally(() => {
        running = false;
        timer = setTimeout(run, again ? 0 : pauseS * 1000);
      });
    };
    timer = setTimeout(run);
    return run;
  }

  // A refusal is shown at the top of the page, until the same subject next succeeds.
  async attempt(action, subject = action) {
    try {
      await action();
      this.#errors.delete(subject);
    } catch (fault) {
      if (!(fault instanceof Refusal)) throw fault;
      this.#errors.set(subject, fault.message);
    }
    this.#error.textContent = [...new Set(this.#errors.values())].join(" ");
  }

  atEnd(ending) {
    if (this.open) this.#endings.push(ending);
    else ending();
  }

  close() {
    this.open = false;
    for (const ending of this.#endings) ending();
  }
}
