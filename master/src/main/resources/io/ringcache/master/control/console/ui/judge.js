// Puts a report into the few words that someone on call needs.

import { counted, nameOf, printable } from "./format.js";

/** @typedef {{tone: Tone, title: string, text: string, concerns: string[]}} Verdict */

const MAX_NAMES = 3;

/**
 * A healthy cluster is green only if there is nothing to look into: its status ignores a dead
 * master and a failing disk.
 *
 * @param {ClusterReport} report
 * @returns {Verdict}
 */
export function judge(report) {
  const concerns = concernsIn(report);
  const down = those(report, "down");
  switch (report.status) {
    case "healthy": {
      const up = report.nodes.filter((node) => node.state === "up").length;
      const copies = counted(Math.min(report.replicationFactor, up), "copy", "copies");
      const text = `${counted(up, "node is", "nodes are")} up, and every key has ${copies}.`;
      if (down) concerns.push(`${down} No key depends on that.`);
      return concerns.length === 0
        ? { tone: "good", title: "Healthy", text, concerns }
        : { tone: "warn", title: "Healthy, but look into this", text, concerns };
    }
    case "rebalancing": {
      const moves = [
        those(report, "joining"),
        those(report, "draining"),
        those(report, "syncing"),
        down,
      ];
      const text = [...moves.filter(Boolean), "Every key can be read while copies are made."].join(
        " ",
      );
      return { tone: "busy", title: "Rebalancing", text, concerns };
    }
    case "degraded": {
      const text = `${down} Every key can still be read, but some have fewer copies.`;
      return { tone: "warn", title: "Degraded", text, concerns };
    }
    default: {
      const text = `Some or all keys cannot be read or written. ${down}`.trim();
      return { tone: "bad", title: "Unavailable", text, concerns };
    }
  }
}

/** @param {ClusterReport} report */
function concernsIn(report) {
  return [
    ...report.problems.map((it) => printable(it.charAt(0).toUpperCase() + it.slice(1))),
    ...report.masters
      .filter((master) => master.role === "unreachable")
      .map((master) => `Master ${master.addr} does not answer; the other has no standby.`),
    ...report.nodes
      .filter((node) => node.disk === "slow")
      .map((node) => `Node ${nameOf(node)} has a slow disk.`),
    ...report.nodes
      .filter((node) => node.disk === "failed")
      .map((node) => `The disk of node ${nameOf(node)} has failed.`),
  ];
}

/**
 * A sentence about the nodes in a state, or nothing.
 *
 * @type {(report: ClusterReport, state: NodeLine["state"]) => string}
 */
function those(report, state) {
  const names = report.nodes.filter((node) => node.state === state).map(nameOf);
  if (names.length === 0) return "";
  if (names.length === 1) return `Node ${names[0]} is ${state}.`;
  if (names.length > MAX_NAMES) return `${names.length} nodes are ${state}.`;
  return `Nodes ${new Intl.ListFormat("en-GB").format(names)} are ${state}.`;
}
