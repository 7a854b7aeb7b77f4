// The list of recent events.

import { byId, draw, html } from "./dom.js";
import { clock, printable } from "./format.js";

/** @param {ClusterEvent[]} events */
export function showEvents(events) {
  draw(
    byId("events"),
    events.length > 0 ? events.map(lineOf) : [html("li", { class: "faint" }, "None yet.")],
  );
}

/** @param {ClusterEvent} event */
function lineOf({ atMillis, level, text }) {
  return html(
    "li",
    { "data-key": `${atMillis} ${text}` },
    html("time", { datetime: new Date(atMillis).toISOString() }, clock(atMillis)),
    html("span", { "data-tone": level === "warning" ? "bad" : "idle" }, printable(text)),
  );
}
