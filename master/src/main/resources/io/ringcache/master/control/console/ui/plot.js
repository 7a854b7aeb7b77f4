// Draws lines over time. The axis starts short, so a page just opened shows something, and grows.

import { html, svg } from "./dom.js";

const MIN_SPAN_MILLIS = 20_000;
const MAX_STEP_MILLIS = 5000;
const SIZE = 100;

/** @typedef {{atMillis: number, value: number | null}} Point */
/** @typedef {{hue: number | "bad", points: Point[]}} Line */

/**
 * @param {Line[]} lines the first is drawn on top, and filled
 * @param {(value: number) => string} format
 * @param {number} [top] the end of the scale; by default a round number above the lines
 */
export function plot(lines, format, top = roundAbove(lines)) {
  const nowMillis = Date.now();
  const spanMillis = Math.max(
    MIN_SPAN_MILLIS,
    nowMillis - (lines[0]?.points[0]?.atMillis ?? nowMillis),
  );
  /** @param {Point} point */
  const x = (point) => (SIZE * (1 - (nowMillis - point.atMillis) / spanMillis)).toFixed(2);
  /** @param {Point} point */
  const xy = (point) =>
    `${x(point)} ${(SIZE * (1 - Math.min(1, (point.value ?? 0) / top))).toFixed(2)}`;
  const drawn = lines.map(({ hue, points }, index) => {
    const runs = unbrokenRuns(points);
    const area = runs.map((run) => `M${run.map(xy).join("L")}V${SIZE}H${x(run[0])}Z`);
    const trace = runs.map((run) => `M${run.map(xy).join("L")}h0`);
    return svg(
      "g",
      { "data-hue": hue },
      index === 0 && svg("path", { class: "area", d: area.join("") }),
      svg("path", { class: "trace", d: trace.join("") }),
    );
  });
  return [
    html("p", { class: "axis", "aria-hidden": "true" }, format(top)),
    svg(
      "svg",
      { viewBox: `0 0 ${SIZE} ${SIZE}`, preserveAspectRatio: "none", "aria-hidden": "true" },
      svg("path", { class: "grid", d: [0, SIZE / 2, SIZE].map((y) => `M0 ${y}H${SIZE}`).join("") }),
      ...drawn.reverse(),
    ),
    html(
      "p",
      { class: "axis", "aria-hidden": "true" },
      html("span", {}, `${Math.round(spanMillis / 1000)} s ago`),
      html("span", {}, "now"),
    ),
  ];
}

/**
 * A line breaks where nothing was measured, or the page was not listening.
 *
 * @param {Point[]} points
 */
function unbrokenRuns(points) {
  /** @type {[Point, ...Point[]][]} */
  const runs = [];
  let lastMillis = -Infinity;
  for (const point of points.filter((it) => it.value !== null)) {
    if (point.atMillis - lastMillis > MAX_STEP_MILLIS) runs.push([point]);
    else runs.at(-1)?.push(point);
    lastMillis = point.atMillis;
  }
  return runs;
}

/** @param {Line[]} lines */
function roundAbove(lines) {
  const highest =
    Math.max(0, ...lines.flatMap((line) => line.points.map((it) => it.value ?? 0))) || 1;
  const power = 10 ** Math.floor(Math.log10(highest));
  return power * ([1, 2, 5].find((step) => step * power >= highest) ?? 10);
}
