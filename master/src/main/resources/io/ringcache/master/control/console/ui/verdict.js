// The card at the top: the verdict, the progress of copying, and the masters.

import { badge, byId, draw, html, svg } from "./dom.js";
import { percent, printable } from "./format.js";
import { judge } from "./judge.js";

/** @type {Record<Tone, string>} */
const SIGNS = {
  good: "M7 12.5l3.5 3.5 6.5-7.5",
  busy: "M6.5 12h11M13 7.5l4.5 4.5-4.5 4.5",
  warn: "M12 6.5v6.5M12 17.3v.1",
  bad: "M8 8l8 8M16 8l-8 8",
  idle: "M7.5 12h9",
};

/** @type {Record<MasterLine["role"], Tone>} */
const ROLE_TONES = { primary: "busy", standby: "idle", unreachable: "bad" };

/** @param {import("./judge.js").Verdict} verdict */
export function showVerdict({ tone, title, text, concerns }) {
  document.title = `${title} · Ringcache`;
  byId("verdict").dataset.tone = tone;
  const sign = svg(
    "svg",
    { class: "sign", viewBox: "0 0 24 24", "aria-hidden": "true" },
    svg("circle", { cx: 12, cy: 12, r: 12 }),
    svg("path", { d: SIGNS[tone] }),
  );
  draw(byId("headline"), [
    html("h2", {}, sign, title),
    html("p", {}, text),
    concerns.length > 0 && html("ul", {}, ...concerns.map((it) => html("li", {}, it))),
  ]);
}

/** @param {ClusterReport} report */
export function showStatus(report) {
  showVerdict(judge(report));
  const isCopying =
    report.status === "rebalancing" || (report.status === "degraded" && report.progress < 1);
  draw(byId("progress"), [
    isCopying &&
      html(
        "label",
        {},
        html("progress", { value: report.progress }),
        `${percent(report.progress)} copied`,
      ),
  ]);
  // The primary first, whichever master answered.
  const masters = [...report.masters].sort(
    (a, b) => a.role.localeCompare(b.role) || a.addr.localeCompare(b.addr),
  );
  draw(byId("masters"), masters.map(masterLine));
}

/** @param {MasterLine} master */
function masterLine({ addr, role, zone }) {
  return html(
    "li",
    {},
    badge(ROLE_TONES[role], role),
    html("code", {}, addr),
    zone !== "" && html("span", { class: "faint" }, printable(zone)),
  );
}
