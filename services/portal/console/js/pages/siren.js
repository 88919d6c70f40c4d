import { get, path } from "../api.js";
import { badge, fill, h, panel, tile } from "../dom.js";
import { ago, duration, moment, named, position, sirenState, state } from "../format.js";
import { live } from "../live.js";
import { table } from "../table.js";
import { sirenButtons } from "./sirens.js";

export default function siren(page, id) {
  const tiles = h(".tiles");
  const history = table(
    [
      ["Time", (each) => moment(each.at), "nowrap"],
      [
        "State",
        (each) => [badge(...sirenState(each)), h("small", each.faults.join("; "))],
        "words",
      ],
      ["Running for", (each) => (each.online ? duration(each.uptime_s) : ""), "number"],
    ],
    "Nothing is recorded yet.",
  );
  const answers = table(
    [
      ["Time", (each) => moment(each.at), "nowrap"],
      [
        "Message",
        (each) => named(each.kind === "warning" && each.status !== "actual" ? "drill" : each.kind),
      ],
      ["Answer", (each) => [state(each.result), h("small", each.detail)], "words"],
    ],
    "It has been sent nothing.",
  );
  page.add(
    tiles,
    h(".columns", panel("Changes of state", history), panel("Alerts and orders", answers)),
  );

  page.on("status", () => {
    if (!live.sirens) return;
    const siren = live.sirens.find((each) => each.siren_id === id);
    page.title = `Siren ${siren?.name ?? id}`;
    page.tools(siren && sirenButtons(siren));
    if (!siren) return fill(tiles, h("p.dim", "No such siren is registered."));
    const [tone, words] = sirenState(siren);
    fill(
      tiles,
      tile("State", words.split(":")[0], siren.faults.join("; ") || siren.sounding, tone),
      tile("Heard", ago(siren.at), position(siren)),
      tile("Tested", ago(siren.last_test_at), ""),
      tile("Running for", duration(siren.uptime_s), `Version ${siren.version}`),
    );
  });
  page.poll(3, async () => {
    const [changes, deliveries] = await Promise.all([
      get(path`/sirens/${id}/history`),
      get(path`/sirens/${id}/deliveries`),
    ]);
    history.show(changes.slice(0, 100));
    answers.show(deliveries);
  });
}
