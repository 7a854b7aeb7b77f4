// The ring. A node's thousand scattered points are drawn as one arc.

import { byId, draw, html, svg } from "./dom.js";
import { counted, nameOf, percent } from "./format.js";

const RADIUS = 68;
const LABEL_RADIUS = 88;
const GAP = 0.006;
const MIN_LABELLED = 0.07;
const MAX_LABEL_LENGTH = 8;
/** Shares come rounded, so they do not add up exactly. */
const ROUNDING = 0.02;

/** @typedef {{name: string, share: number, hue: number | "bad"}} Arc */

/** @param {NodeLine} node */
const isRead = (node) => node.state !== "down" && node.share > 0;

/** @type {(report: ClusterReport, nodes: import("./hues.js").ShownNode[]) => void} */
export function showRing(report, nodes) {
  /** @type {Arc[]} */
  const arcs = nodes
    .filter(isRead)
    .map((node) => ({ name: nameOf(node), share: node.share, hue: node.hue }));
  const held = arcs.reduce((sum, arc) => sum + arc.share, 0);
  const owners = nodes.filter((node) => node.id && node.state !== "joining").length;
  const copies = Math.max(1, Math.min(report.replicationFactor, owners));
  const isShort = report.status !== "healthy" && copies - held > ROUNDING;
  if (isShort) {
    // In the place of the first node that holds nothing, so that the others stay where they were.
    const place = nodes.findIndex((node) => !isRead(node));
    arcs.splice(Math.max(0, place), 0, { name: "missing", share: copies - held, hue: "bad" });
  }

  const whole = isShort ? copies : held;
  let start = 0;
  const drawn = arcs.map((arc) => {
    const from = start;
    start += arc.share / whole;
    return arcOf(arc, from, start);
  });
  const alive = nodes.filter((node) => node.state !== "down").length;
  const label = arcs.map((arc) => `${arc.name} ${percent(arc.share)}`).join(", ");
  draw(byId("ring"), [
    svg(
      "svg",
      { viewBox: "-145 -106 290 212", role: "img", "aria-label": `Shares of the keys: ${label}` },
      ...drawn,
      svg("text", { class: "count", y: -8 }, `${alive}/${nodes.length}`),
      svg("text", { class: "note", y: 16 }, "nodes alive"),
    ),
    html(
      "p",
      { class: "faint" },
      isShort
        ? `${percent((copies - held) / copies)} of the copies are down or behind.`
        : `Shares of the keys, in ${counted(Math.round(held), "copy", "copies")}.`,
    ),
  ]);
}

/**
 * `from` and `to` are in turns, clockwise from the top.
 *
 * @type {(arc: Arc, from: number, to: number) => Element}
 */
function arcOf({ name, share, hue }, from, to) {
  const length = to - from < 1 ? Math.max(to - from - GAP, 0) : 1;
  const angle = (from + to) * Math.PI;
  const side = Math.sin(angle);
  const letters = [...name];
  // Names such as ringcache-node-12 differ at their ends.
  const short =
    letters.length > MAX_LABEL_LENGTH ? `…${letters.slice(2 - MAX_LABEL_LENGTH).join("")}` : name;
  return svg(
    "g",
    { "data-hue": hue, class: hue === "bad" ? "missing" : "held" },
    svg("title", {}, `${name}: ${percent(share)} of the keys`),
    svg("circle", {
      r: RADIUS,
      pathLength: 1,
      "stroke-dasharray": `${length} 1`,
      transform: `rotate(${(from + GAP / 2) * 360 - 90})`,
    }),
    to - from >= MIN_LABELLED &&
      svg(
        "text",
        {
          class: Math.abs(side) < 0.25 ? "middle" : side > 0 ? "right" : "left",
          x: side * LABEL_RADIUS,
          y: -Math.cos(angle) * (LABEL_RADIUS + 4),
        },
        short,
      ),
  );
}
