// The track's outline and the series over time, with the findings marked on them.
import uPlot from "uplot";
import { element, fill } from "./dom.js";

/** @typedef {import("./contents.js").Series} Series */
/** @typedef {import("./contents.js").Spot & {label: string, severity: string}} Mark */

const HEIGHT = 170;
const OUTLINE = { width: 400, height: 190, margin: 12 };
const PLOTS_SHOWN = 12;

/** @type {uPlot[]} */
let plots = [];
const resizer = new ResizeObserver(() => {
  for (const plot of plots) plot.setSize({ width: plot.root.parentElement?.clientWidth ?? 0, height: HEIGHT });
});
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => plots.forEach((it) => it.redraw(false)));

/** @param {string} name */
function colour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

export function clearPlots() {
  resizer.disconnect();
  plots.forEach((plot) => plot.destroy());
  plots = [];
  fill("plots");
}

/**
 * @param {Series[]} allSeries
 * @param {number[][]} track
 * @param {Mark[]} marks
 */
export function showPlots(allSeries, track, marks) {
  clearPlots();
  const series = allSeries.slice(0, PLOTS_SHOWN);
  if (series.length === 0 && track.length < 2) return;
  /** @type {(caption: string, content: Node) => HTMLElement} */
  const figure = (caption, content) => element("figure", {}, element("figcaption", {}, caption), content);
  const holders = series.map(({ label }) => element("div", { role: "img", ariaLabel: `A plot of ${label}` }));
  const figures = element(
    "div",
    { className: "figures" },
    track.length > 1 && figure("Track, north up", outline(track, marks)),
    ...series.map(({ label }, index) => figure(label, holders[index])),
  );
  const hint = element(
    "p",
    { className: "dim" },
    marks.some((mark) => mark.time !== undefined) && "Numbers mark the findings. ",
    series.length > 0 && element("span", { className: "mouse" }, "Drag across a plot to zoom in, and double-click to zoom out."),
  );
  fill("plots", element("h2", {}, "What it recorded"), hint, figures);
  const start = Math.min(...series.map(({ times }) => times[0]));
  const end = Math.max(...series.map(({ times }) => times[times.length - 1]));
  // A summary is often written a little after the last sample, and is then marked at the edge.
  const inside = marks.map((mark) => ({ ...mark, time: Math.max(start, Math.min(end, Number(mark.time))) }));
  plots = series.map((it, index) => plot(it, [start, end], inside, holders[index]));
  resizer.observe(figures);
}

/**
 * A duration as 1:02:03 or 2:03.
 * @param {number} seconds
 */
function clock(seconds) {
  const pad = (/** @type {number} */ number) => (number < 10 ? `0${number}` : `${number}`);
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  return `${hours ? `${hours}:${pad(minutes)}` : minutes}:${pad(Number((seconds % 60).toFixed(2)))}`;
}

/**
 * @param {Series} series
 * @param {number[]} span The times that all the plots run between. The first is shown as 0:00.
 * @param {Mark[]} marks
 * @param {HTMLElement} holder
 */
function plot({ times, values }, [start, end], marks, holder) {
  const line = { stroke: () => colour("line"), width: 1 };
  const axis = { stroke: () => colour("dim"), grid: line, ticks: line };
  const days = [1, 2, 5].flatMap((it) => [1, 10, 100, 1000, 10_000].map((scale) => it * scale * 86_400));
  const steps = [0.01, 0.05, 0.1, 0.5, 1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21_600, 43_200];
  const incrs = [...steps, ...days].sort((a, b) => a - b);
  const elapsed = times.map((time) => time - start);
  // A value between two pauses makes no line, so it gets a dot.
  const alone = [...values.keys()].filter((at) => values[at] !== null && (values[at - 1] ?? values[at + 1] ?? null) === null);
  /** @type {uPlot.Options} */
  const options = {
    width: holder.clientWidth,
    height: HEIGHT,
    cursor: { sync: { key: "time" } },
    scales: {
      x: {
        time: false,
        // Unless it is zoomed, a series that starts late or ends early lines up with the others.
        range: (_, from, to) => (from === elapsed[0] && to === elapsed.at(-1) ? [0, end - start || 1] : [from, to]),
      },
    },
    axes: [{ ...axis, size: 30, space: 70, incrs, values: (_, ticks) => ticks.map(clock) }, { ...axis, size: 60 }],
    series: [
      { label: "Time", value: (_, time) => (time === null ? "–" : clock(time)) },
      { label: "Value", stroke: () => colour("accent"), width: 1.25, points: { show: false, filter: alone } },
    ],
    hooks: { draw: [(drawn) => marks.forEach((mark) => drawMark(drawn, mark, start))] },
  };
  return new uPlot(options, [elapsed, values], holder);
}

/**
 * @param {uPlot} drawn
 * @param {Mark} mark
 * @param {number} start
 */
function drawMark(drawn, { time, label, severity }, start) {
  const { ctx: pen, bbox: box } = drawn;
  const x = drawn.valToPos(Number(time) - start, "x", true);
  // A mark without a time fails this too.
  if (!(x >= box.left - 1 && x <= box.left + box.width + 1)) return;
  const scale = devicePixelRatio;
  pen.save();
  pen.fillStyle = colour(severity);
  pen.fillRect(x - scale / 2, box.top, scale, box.height);
  pen.beginPath();
  pen.arc(x, box.top - 4 * scale, 8 * scale, 0, 2 * Math.PI);
  pen.fill();
  pen.fillStyle = colour("card");
  Object.assign(pen, { font: `bold ${11 * scale}px sans-serif`, textAlign: "center", textBaseline: "middle" });
  pen.fillText(label, x, box.top - 4 * scale);
  pen.restore();
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/**
 * @param {number[][]} track
 * @param {Mark[]} marks
 */
function outline(track, marks) {
  const { width, height, margin } = OUTLINE;
  const [[firstLatitude, firstLongitude]] = track;
  // East of the start, so that a track may cross the date line. Degrees of longitude shrink northwards.
  const flatten = (/** @type {number[]} */ [latitude, longitude]) => [
    (((longitude - firstLongitude + 540) % 360) - 180) * Math.cos((firstLatitude * Math.PI) / 180),
    -latitude,
  ];
  const placed = marks.flatMap((mark) => (mark.position ? [{ ...mark, position: mark.position }] : []));
  const all = [...track, ...placed.map((mark) => mark.position)].map(flatten);
  const [across, down] = [0, 1].map((axis) => {
    const values = all.map((point) => point[axis]);
    const [least, most] = [Math.min(...values), Math.max(...values)];
    return { middle: (least + most) / 2, size: most - least || 1e-6 };
  });
  const scale = Math.min((width - 2 * margin) / across.size, (height - 2 * margin) / down.size);
  const place = (/** @type {number[]} */ position) => {
    const [x, y] = flatten(position);
    return [width / 2 + (x - across.middle) * scale, height / 2 + (y - down.middle) * scale];
  };
  const pins = placed.map(({ position, severity, label }) => {
    const [x, y] = place(position);
    return shape("g", { class: severity }, shape("circle", { cx: x, cy: y, r: 8 }), shape("text", { x, y }, label));
  });
  const path = shape("polyline", { points: track.map(place).join(" ") });
  return shape("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": "The track's outline" }, path, ...pins);
}
