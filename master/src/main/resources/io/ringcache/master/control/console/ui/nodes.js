// The table of nodes.

import { badge, byId, draw, html } from "./dom.js";
import { bytes, count, NOTHING, nameOf, percent, printable } from "./format.js";
import { keyOf } from "./hues.js";

/** @typedef {import("./hues.js").ShownNode} ShownNode */

/** @type {Record<NodeLine["state"], Tone>} */
const STATE_TONES = { up: "good", syncing: "busy", joining: "busy", draining: "busy", down: "bad" };

/** @param {ShownNode[]} nodes */
export function showNodes(nodes) {
  draw(byId("nodes"), nodes.map(rowOf));
}

/** @param {ShownNode} node */
function rowOf(node) {
  const isDown = node.state === "down";
  /**
   * The last figures of a node that is down are left out: they are not true any more.
   *
   * @type {(label: string, style: string, ...content: import("./dom.js").Child[]) => Element}
   */
  const figure = (label, style, ...content) =>
    html("td", { "data-label": label, class: style }, ...(isDown ? [NOTHING] : content));
  const lookups = (node.hits ?? 0) + (node.misses ?? 0);
  const place = [node.id ? node.addr : "has never answered", printable(node.zone)];
  const done = !isDown && node.progress < 1 ? ` ${percent(node.progress)}` : "";
  return html(
    "tr",
    { "data-key": keyOf(node), "data-hue": node.hue, class: node.state },
    html(
      "th",
      { scope: "row" },
      html("span", { class: "swatch" }),
      html("bdi", {}, nameOf(node)),
      html("small", {}, place.filter(Boolean).join(" · ")),
    ),
    html("td", { class: "state" }, badge(STATE_TONES[node.state], node.state + done)),
    figure("Share", "number", percent(node.share)),
    figure("Entries", "number", count(node.entries)),
    figure("Memory", "memory", ...usage(node.usedBytes, node.maxBytes)),
    figure("Disk", "disk", ...diskOf(node)),
    figure("Hits", "number", lookups > 0 ? percent((node.hits ?? 0) / lookups) : NOTHING),
    html(
      "td",
      { class: "action" },
      node.id !== "" && node.state !== "draining" && removeButton(node),
    ),
  );
}

/** @param {NodeLine} node */
function diskOf({ disk = "ok", diskUsedBytes = 0, diskMaxBytes = 0 }) {
  if (disk !== "ok") return [badge(disk === "slow" ? "warn" : "bad", disk)];
  return diskMaxBytes > 0 ? usage(diskUsedBytes, diskMaxBytes) : ["ok"];
}

/** @type {(usedBytes: number, maxBytes: number) => import("./dom.js").Child[]} */
function usage(usedBytes, maxBytes) {
  return [
    bytes(usedBytes),
    html("span", { class: "faint" }, ` of ${bytes(maxBytes)}`),
    html("progress", { value: usedBytes, max: Math.max(1, maxBytes), "aria-hidden": "true" }),
  ];
}

/** @param {NodeLine} node */
function removeButton(node) {
  const verb = node.state === "down" ? "Remove" : "Drain";
  const about = { value: node.addr, "data-name": nameOf(node), "data-state": node.state };
  return html(
    "button",
    { type: "button", class: "small", "aria-label": `${verb} ${nameOf(node)}`, ...about },
    verb,
  );
}
