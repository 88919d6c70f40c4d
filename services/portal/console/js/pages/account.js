import { get, may, path, send, session } from "../api.js";
import { ask, form, tell } from "../dialogs.js";
import { button, choice, field, h, panel } from "../dom.js";
import { day, named } from "../format.js";
import { table } from "../table.js";

const LIFETIMES = [
  [90, "90 days"],
  [365, "A year"],
  ["", "Until revoked"],
];

export const newPassword = () =>
  h("input", { type: "password", required: true, minLength: 12, autocomplete: "new-password" });

export default function account(page) {
  page.title = `Account of ${session.name}`;
  const revoke = (token) =>
    ask(
      `Revoke ${token.label}?`,
      h("p", "Whatever uses it is refused from now on."),
      "Revoke",
      () => send("DELETE", path`/tokens/${token.token_id}`),
      "danger",
    );
  const tokens = table(
    [
      ["Label", (token) => [token.label, h("small", token.token_id)], "words"],
      ["User", (token) => token.user_name],
      ["Role", (token) => named(token.role)],
      ["Expires", (token) => (token.expires_at ? day(token.expires_at) : "Never"), "nowrap"],
      [
        "",
        (token) =>
          h(
            ".row",
            button("Revoke", () => revoke(token).then(refresh), { subject: token.token_id }),
          ),
      ],
    ],
    "There is no token.",
  );
  const refresh = page.poll(30, async () => tokens.show(await get("/tokens")));
  page.tools(h("a.button", { href: "/api/v1/openapi.json" }, "OpenAPI"));
  page.add(
    h(
      ".columns",
      panel("New API token", tokenForm(refresh)),
      panel("Your password", passwordForm()),
    ),
    panel("API tokens", tokens),
  );
}

function tokenForm(done) {
  const [label, days] = [h("input", { required: true, maxLength: 100 }), choice(LIFETIMES)];
  const role = choice(
    ["viewer", "operator", "rescue", "admin"].filter(may).map((name) => [name, named(name)]),
  );
  const fields = [
    field("What it is for", label),
    h(".fields", field("Role", role), field("Lasts", days)),
  ];
  return form(fields, h("button.primary", "Make the token"), async () => {
    const token = await send("POST", "/tokens", {
      label: label.value,
      role: role.value,
      days: Number(days.value) || null,
    });
    label.value = "";
    done();
    tell("Copy the token now", [
      h("blockquote", h("code", token.secret)),
      h("p.dim", "It is never shown again. Send it as Authorization: Bearer TOKEN."),
    ]);
  });
}

function passwordForm() {
  const [old, fresh] = [
    h("input", { type: "password", required: true, autocomplete: "current-password" }),
    newPassword(),
  ];
  const fields = [
    field("Present password", old),
    field(
      "New password",
      fresh,
      h("small", "At least 12 characters. You will be signed out everywhere."),
    ),
  ];
  return form(fields, h("button.primary", "Change the password"), async () => {
    await send("PUT", "/password", { old_password: old.value, new_password: fresh.value });
    dispatchEvent(new Event("signed-out"));
  });
}
