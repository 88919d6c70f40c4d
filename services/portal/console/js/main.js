// Signs in, and then opens the console.

import { get, send, session } from "./api.js";
import { form } from "./dialogs.js";
import { badge, field, h } from "./dom.js";
import { brand, openShell } from "./shell.js";
import { play } from "./sound.js";

const RETRY_MS = 2000;

let closeShell = null;

async function start() {
  try {
    const installation = await get("/installation");
    session.simulated = installation.simulated;
    await get("/session").then(enter, (fault) => {
      if (fault.status !== 401) throw fault;
      askToSignIn(installation);
    });
  } catch (fault) {
    if (fault.status === undefined) throw fault;
    const waiting = h("form", brand(), h("p.error", `${fault.message} Trying again.`));
    document.body.replaceChildren(h(".sign-in", waiting));
    setTimeout(start, RETRY_MS);
  }
}

async function enter(user) {
  Object.assign(session, { region: await get("/region") }, user);
  closeShell = openShell();
}

function askToSignIn({ needs_admin, simulated }) {
  const name = h("input", { required: true, autocomplete: "username", autocapitalize: "none" });
  const password = h("input", {
    required: true,
    type: "password",
    autocomplete: "current-password",
  });
  const contents = [
    brand(),
    h("p.dim", "Earthquake early warning: the operators' console"),
    simulated && h("p", badge("drill", "Simulation"), " The terminal shows the name and password."),
    needs_admin &&
      h(
        "p",
        "There is no admin yet. On the server, run ",
        h("code", "forewave users add NAME"),
        ".",
      ),
    field("Name", name),
    field("Password", password),
  ];
  const signIn = async () =>
    enter(await send("POST", "/session", { name: name.value, password: password.value }));
  document.body.replaceChildren(
    h(".sign-in", form(contents, h("button.primary", "Sign in"), signIn)),
  );
  document.title = "Sign in · Forewave";
  name.focus();
}

addEventListener("signed-out", () => {
  if (!closeShell) return;
  closeShell();
  [closeShell, session.name] = [null, null];
  play("trouble"); // nobody is watching the system from here any more
  askToSignIn(session);
});

start();
