// Charts, on uPlot.

import { load } from "/assets/load.js";
import { Refusal } from "./api.js";
import { h } from "./dom.js";
import { clock, day, moment } from "./format.js";

export const COLOURS = [
  "#5cadff",
  "#f5b83d",
  "#3ecf8e",
  "#b79bff",
  "#ff8fa3",
  "#5fd9d9",
  "#c5d0dc",
];

const FILES = ["/assets/uplot/uplot.iife.min.js", "/assets/uplot/uplot.min.css"];
const LEGEND_PX = 24;
const AXIS = {
  stroke: "#93a3b6",
  font: "11px system-ui, sans-serif",
  grid: { stroke: "#1b2735", width: 1 },
  ticks: { show: false },
};

// `show(xs, series)` draws. A series is {label, values}, and perhaps `colour`, `dots` or `dashed`.
// With no `xUnit`, x is the time.
export function chart(page, { xUnit, fromZero = true, leastTop = 1, look = "" } = {}) {
  const element = h(`.chart.${look}`);
  const size = () => ({ width: element.clientWidth, height: element.clientHeight - LEGEND_PX });
  let plot, labels;
  const resizing = new ResizeObserver(() => plot?.setSize(size()));
  resizing.observe(element);
  page.atEnd(() => {
    resizing.disconnect();
    plot?.destroy();
  });

  const yRange = (_, least, most) =>
    fromZero ? [Math.min(least, 0), 1.1 * Math.max(most, leastTop)] : [least - 0.3, most + 0.3];
  const xLabels = (_, ticks) =>
    xUnit ? ticks.map((tick) => (tick == null ? "" : `${tick} ${xUnit}`)) : timeLabels(ticks);
  const options = (series) => ({
    ...size(),
    padding: [8, 18, 0, 0],
    cursor: { y: false, drag: { x: false } },
    scales: { x: { time: !xUnit }, y: { range: yRange } },
    axes: [
      { ...AXIS, size: 26, space: 70, values: xLabels },
      { ...AXIS, size: 46 },
    ],
    series: [
      {
        label: "At",
        value: (_, x) => (x == null ? "" : xUnit ? `${x.toFixed(1)} ${xUnit}` : moment(x)),
      },
      ...series.map(styled),
    ],
  });

  element.show = async (xs, series) => {
    await Promise.all(FILES.map(load)).catch(() => {
      throw new Refusal(0, "The charts could not be loaded.");
    });
    if (!page.open) return;
    const data = [xs, ...series.map(({ values }) => values)];
    const fresh = series.map(({ label }) => label).join();
    if (fresh === labels) return plot.setData(data);
    plot?.destroy();
    [plot, labels] = [new window.uPlot(options(series), data, element), fresh];
  };
  return element;
}

function styled({ label, colour, dots, dashed }, index) {
  const stroke = colour ?? COLOURS[index % COLOURS.length];
  return {
    label,
    stroke,
    width: 1.6,
    dash: dashed ? [4, 4] : undefined,
    value: (_, y) => (y == null ? "" : String(Number(y.toFixed(3)))),
    points: { size: 3, fill: stroke },
    ...(dots ? { paths: () => null, points: { show: true, size: 5, fill: stroke } } : {}),
  };
}

function timeLabels(ticks) {
  const stepS = ticks[1] - ticks[0];
  if (stepS >= 43200) return ticks.map((tick) => day(tick).replace(/,? \d+$/, ""));
  return ticks.map((tick) => clock(tick).slice(0, stepS >= 60 ? 5 : 8));
}
