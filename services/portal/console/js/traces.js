// Scrolling waveforms with their picks.

import { get } from "./api.js";
import { fill, h, key, link } from "./dom.js";
import { clock, seconds } from "./format.js";
import { now } from "./live.js";

const SPAN_S = 60;
const GRID_S = 10;
const FRAME_S = 0.25;
const OVERLAP_S = 3; // a station's packets may be a little behind another's
const SAME_SHAKING_S = 20; // a further pick within it gets only a tick
const LEAST_SCALE = { gal: 0.5, "cm/s": 0.0001 };

// `namesNow` says which stations to show, and is asked each second.
export function traces(page, namesNow) {
  const rows = new Map();
  const list = h("ul");
  const axis = h("canvas");
  const empty = h("p.dim", "No station matches.");
  const legend = h(
    ".legend",
    key("line.bad", "P pick (short: a later one)"),
    key("line.caution", "S pick"),
    key("line.idle", "Rejected pick"),
    "Vertical channel, each to its own scale",
  );
  const element = h(
    "section.panel.traces",
    list,
    empty,
    h(".trace.axis", h("div"), h("span", axis)),
    legend,
  );

  element.refresh = page.poll(1, async () => {
    const names = namesNow();
    for (const name of rows.keys()) if (!names.includes(name)) rows.delete(name);
    for (const name of names) if (!rows.has(name)) rows.set(name, new Row(name));
    const wanted = names.map((name) => rows.get(name).element);
    if (
      wanted.length !== list.children.length ||
      wanted.some((row, index) => row !== list.children[index])
    ) {
      list.replaceChildren(...wanted);
    }
    empty.hidden = names.length > 0;
    const begun = [...rows.values()].filter((row) => row.newest);
    const fresh = [...rows.values()].filter((row) => !row.newest);
    const after = new Date(1000 * (Math.min(...begun.map((row) => row.newest), now()) - OVERLAP_S));
    await Promise.all([update(begun, `&after=${after.toISOString()}`), update(fresh, "")]);
  });
  page.repeat(FRAME_S, () => {
    const end = now();
    for (const row of rows.values()) row.draw(end);
    const { pen, x } = prepared(axis, end);
    for (const time of gridTimes(end)) pen.fillText(clock(time), x(time) - 22, 17);
  });
  return element;
}

async function update(rows, query) {
  if (!rows.length) return;
  const names = rows.map((row) => `station=${encodeURIComponent(row.name)}`).join("&");
  (await get(`/waveforms?${names}${query}`)).forEach((trace, index) => rows[index].take(trace));
}

const gridTimes = (end) =>
  Array.from({ length: SPAN_S / GRID_S }, (_, n) => (Math.floor(end / GRID_S) - n) * GRID_S);

function prepared(canvas, end) {
  const { clientWidth: width, clientHeight: height } = canvas;
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  [pen.font, pen.fillStyle] = ["11px system-ui, sans-serif", "#93a3b6"];
  return { pen, height, x: (time) => width * (1 - (end - time) / SPAN_S) };
}

class Row {
  newest = 0;
  #blocks = new Map();
  #picks = [];
  #unit = "gal";
  #note = h("small");
  #canvas = h("canvas", { role: "img" });

  constructor(name) {
    this.name = name;
    this.element = h(
      "li.trace",
      h("div", link(["stations", name], name), this.#note),
      h("span", this.#canvas),
    );
  }

  take({ unit, blocks, picks }) {
    [this.#unit, this.#picks] = [unit ?? this.#unit, picks];
    this.#canvas.ariaLabel = `${this.name}, picks: ${picks.length}`;
    for (const block of blocks) {
      const values = Float32Array.from(block.counts, (count) => count / block.counts_per_unit);
      this.#blocks.set(seconds(block.start_time), { values, rateHz: block.sample_rate_hz });
      this.newest = Math.max(this.newest, seconds(block.received_at));
    }
    for (const [start, { values, rateHz }] of this.#blocks) {
      if (start + values.length / rateHz < now() - SPAN_S) this.#blocks.delete(start);
    }
    if (!this.#blocks.size) this.newest = 0;
  }

  draw(end) {
    const { pen, height, x } = prepared(this.#canvas, end);
    pen.fillStyle = "#1b2735";
    for (const time of gridTimes(end)) pen.fillRect(x(time), 0, 1, height);

    // Each pixel's column gets the least and the most of its samples.
    const columns = new Map();
    let [sum, count] = [0, 0];
    for (const [start, { values, rateHz }] of this.#blocks) {
      values.forEach((value, index) => {
        const column = Math.floor(x(start + index / rateHz));
        const range = columns.get(column) ?? columns.set(column, [value, value]).get(column);
        [range[0], range[1]] = [Math.min(range[0], value), Math.max(range[1], value)];
        [sum, count] = [sum + value, count + 1];
      });
    }
    const mean = sum / count;
    const peak = Math.max(
      0,
      ...[...columns.values()].flat().map((value) => Math.abs(value - mean)),
    );
    const y = (value) =>
      (height / 2) * (1 - (0.9 * (value - mean)) / Math.max(peak, LEAST_SCALE[this.#unit]));
    pen.fillStyle = "#8cc6ff";
    for (const [column, [least, most]] of columns) {
      const [beforeLeast, beforeMost] = columns.get(column - 1) ?? [least, most];
      const [top, bottom] = [y(Math.max(most, beforeLeast)), y(Math.min(least, beforeMost))];
      pen.fillRect(column, top, 1, Math.max(bottom - top, 1));
    }
    fill(this.#note, count ? `peak ${Number(peak.toPrecision(3))} ${this.#unit}` : "no data");

    const mark = (time, colour, text) => {
      pen.fillStyle = colour;
      pen.fillRect(x(seconds(time)) - 1, 0, 2, height);
      pen.fillText(text, x(seconds(time)) - 5 - pen.measureText(text).width, 12);
    };
    let firstOnset = -Infinity;
    for (const { onset, s_onset, rejection } of this.#picks.toSorted(
      (a, b) => seconds(a.onset) - seconds(b.onset),
    )) {
      if (seconds(onset) < firstOnset + SAME_SHAKING_S) {
        pen.fillStyle = rejection ? "#93a3b6" : "#ff6b6b";
        pen.fillRect(x(seconds(onset)), height - 7, 1.5, 6);
        continue;
      }
      if (!rejection) firstOnset = seconds(onset);
      mark(onset, rejection ? "#93a3b6" : "#ff6b6b", rejection ?? "P");
      if (s_onset && !rejection) mark(s_onset, "#f5b83d", "S");
    }
  }
}
