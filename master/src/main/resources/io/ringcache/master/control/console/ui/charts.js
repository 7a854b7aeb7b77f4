// The four charts, and the history behind them, which starts when the page is opened.

import { byId, draw, html } from "./dom.js";
import { bytes, duration, NOTHING, percent, rate } from "./format.js";
import { plot } from "./plot.js";
import { ratesBetween, sum } from "./rates.js";

const WINDOW_MILLIS = 120_000;

/** @typedef {import("./rates.js").Rates} Rates */

/** @type {{atMillis: number, rates: Rates | null}[]} */
let traffic = [];
/** @type {import("./plot.js").Point[]} */
let memory = [];
let memoryMaxBytes = 0;
/** @type {MasterStats[]} */
let lastStats = [];

/** @param {MasterStats[]} masters empty if the call failed */
export function noteStats(masters) {
  if (lastStats.length > 0) {
    traffic = [
      ...recent(traffic),
      { atMillis: Date.now(), rates: ratesBetween(lastStats, masters) },
    ];
  }
  if (masters.length > 0) lastStats = masters;
  show();
}

/** @param {NodeLine[]} nodes */
export function noteMemory(nodes) {
  const alive = nodes.filter((node) => node.state !== "down");
  memory = [
    ...recent(memory),
    { atMillis: Date.now(), value: sum(alive.map((it) => it.usedBytes)) },
  ];
  memoryMaxBytes = sum(alive.map((node) => node.maxBytes));
  show();
}

function show() {
  const now = traffic.at(-1)?.rates;
  const usedBytes = memory.at(-1)?.value;
  const errors = lineOf("errors", "bad");
  // A red line along the floor would be an alarm about nothing.
  errors.points = errors.points.filter((point) => point.value);
  draw(byId("charts"), [
    card(
      ["Traffic", shown(now && now.reads + now.writes, rate), "keys/s"],
      [
        legend(0, "reads", now?.reads, rate),
        legend(2, "writes", now?.writes, rate),
        !!now?.errors && legend("bad", "errors", now.errors, rate),
      ],
      plot([lineOf("reads", 0), lineOf("writes", 2), errors], rate),
    ),
    card(
      ["Latency", shown(now?.p99Millis, duration), "p99"],
      [
        legend(0, "p99", now?.p99Millis, duration),
        legend(2, "median", now?.medianMillis, duration),
      ],
      plot([lineOf("p99Millis", 0), lineOf("medianMillis", 2)], duration),
    ),
    card(
      ["Hit ratio", shown(now?.hitRatio, percent), "of reads"],
      [
        html(
          "li",
          {},
          now?.reads ? `${rate(now.reads * (1 - (now.hitRatio ?? 0)))} misses/s` : "no reads",
        ),
      ],
      plot([lineOf("hitRatio", 0)], percent, 1),
    ),
    card(
      ["Memory", shown(usedBytes, bytes), `of ${bytes(memoryMaxBytes)}`],
      [html("li", {}, `${percent((usedBytes ?? 0) / (memoryMaxBytes || 1))} full`)],
      plot([{ hue: 0, points: recent(memory) }], bytes, memoryMaxBytes || 1),
    ),
  ]);
}

/** @type {(heading: [string, string, string], notes: import("./dom.js").Child[], drawing: Element[]) => Element} */
function card([title, value, unit], notes, drawing) {
  return html(
    "div",
    { class: "card chart", "data-key": title },
    html("h2", {}, title),
    html("p", { class: "now" }, `${value} `, html("small", {}, unit)),
    html("ul", {}, ...notes),
    ...drawing,
  );
}

/** @type {(hue: number | "bad", name: string, value: number | null | undefined, format: (value: number) => string) => Element} */
function legend(hue, name, value, format) {
  return html(
    "li",
    { "data-hue": hue },
    html("span", { class: "swatch" }),
    `${name} ${shown(value, format)}`,
  );
}

/** @type {(name: keyof Rates, hue: number | "bad") => import("./plot.js").Line} */
function lineOf(name, hue) {
  return {
    hue,
    points: recent(traffic).map(({ atMillis, rates }) => ({
      atMillis,
      value: rates?.[name] ?? null,
    })),
  };
}

/** @type {(value: number | null | undefined, format: (value: number) => string) => string} */
function shown(value, format) {
  return typeof value === "number" ? format(value) : NOTHING;
}

/** @type {<T extends {atMillis: number}>(samples: T[]) => T[]} */
function recent(samples) {
  return samples.filter((sample) => Date.now() - sample.atMillis < WINDOW_MILLIS);
}
