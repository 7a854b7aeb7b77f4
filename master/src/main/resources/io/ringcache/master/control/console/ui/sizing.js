// What the memory buys: the misses at other sizes, and how much has a second copy.

import { byId, draw, html } from "./dom.js";
import { bytes, percent } from "./format.js";

/** @param {ClusterReport} report */
export function showSizing({ nodes, sizing = [], secondCopy }) {
  const total = nodes.reduce((sum, node) => sum + node.maxBytes, 0);
  const estimates = sizing.map(({ memory, missRatio }) =>
    line(`${nameOf(memory)}: ${bytes(memory * total)}`, `${(missRatio * 100).toFixed(1)}% misses`),
  );
  draw(byId("sizing"), estimates.length > 0 ? estimates : [notice("Too few reads to tell.")]);
  draw(
    byId("second-copies"),
    secondCopy
      ? [
          line("Entries that have one", percent(secondCopy.entries)),
          line("Hits that have one", percent(secondCopy.hits)),
        ]
      : [notice("No entry is known.")],
  );
}

/** @param {number} factor */
const nameOf = (factor) => (factor === 1 ? "As now" : factor === 0.5 ? "Half" : `${factor} times`);

/** @type {(label: string, figure: string) => Element} */
const line = (label, figure) =>
  html("li", {}, html("span", {}, label), html("span", { class: "number" }, figure));

/** @param {string} text */
const notice = (text) => html("li", { class: "faint" }, text);
